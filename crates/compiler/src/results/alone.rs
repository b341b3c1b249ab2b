//! Questions about one release of a task, alone on any number of identical cores.

use dagc_analysis::{Analysis, Bound, Cores, Effort, Goal, Policy, Schedule, Time};

use super::{Answer, NoAnswer, TaskResults};
use crate::TaskModel;

/// One release of a task alone on identical dedicated cores, under any work-conserving scheduler.
#[derive(Clone, Copy, Debug)]
pub struct Alone<'a> {
    pub(super) analysis: &'a Analysis,
    limit: Option<Time>,
}

impl<'a> TaskResults<'a> {
    /// The task on cores of its own, unless one release on identical cores does not describe it.
    pub fn alone(self) -> Answer<Alone<'a>> {
        let task = self.model();
        task.why_not_alone().map_or(Ok(()), Err)?;
        Ok(Alone {
            analysis: &task.analysis,
            limit: task.limit().map(|limit| limit.value),
        })
    }
}

impl TaskModel {
    pub(super) fn why_not_alone(&self) -> Option<NoAnswer> {
        match self.uses_pools() {
            true => Some(NoAnswer::UsesPools),
            false => self.is_pipelined().then_some(NoAnswer::Pipelined),
        }
    }
}

impl Alone<'_> {
    /// A bound on the response time.
    pub fn response(self, bound: Bound, cores: Cores) -> Time {
        self.analysis.response(bound, cores)
    }

    /// False if a step budget ran out, so that [`Self::response`] may not be the least.
    pub fn response_is_exact(self, bound: Bound, cores: Cores) -> bool {
        self.analysis.response_is_exact(bound, cores)
    }

    /// The fewest cores on which this bound proves the deadline, if there is one and any will do.
    pub fn cores_needed(self, bound: Bound) -> Option<u64> {
        self.analysis.cores_needed(bound, self.limit?)
    }

    /// False if a step budget ran out, so that [`Self::cores_needed`] may not be the least.
    pub fn cores_needed_is_exact(self, bound: Bound) -> bool {
        (self.limit).is_none_or(|limit| self.analysis.cores_needed_is_exact(bound, limit))
    }

    /// The work on each of the first `count` paths of the long-path bound.
    pub fn long_paths(self, count: usize) -> Vec<Time> {
        let mut before = Time::ZERO;
        (self.analysis.cover(Bound::LongPath, count).into_iter())
            .map(|covered| Time::new(covered.get() - std::mem::replace(&mut before, covered).get()))
            .collect()
    }

    /// The schedule found that reaches the goal latest. The search stops if it reaches `bound`. Like
    /// every schedule here it has passed the checker, and `None` means that none did.
    pub fn worst_schedule(
        self,
        bound: Bound,
        cores: Cores,
        goal: Goal,
        effort: Effort,
    ) -> Option<Schedule> {
        self.analysis
            .worst_schedule(bound, cores, goal, None, effort)
    }

    /// Like [`Self::worst_schedule`], with every node run for its full time and never preempted.
    pub fn worst_unbroken_schedule(
        self,
        bound: Bound,
        cores: Cores,
        goal: Goal,
        effort: Effort,
    ) -> Option<Schedule> {
        self.analysis
            .worst_unbroken_schedule(bound, cores, goal, effort)
    }

    /// The schedule that a plain scheduler gives.
    pub fn schedule(self, policy: Policy, cores: Cores) -> Option<Schedule> {
        let graph = self.analysis.dag();
        Some(policy.run(graph, cores)).filter(|schedule| schedule.check(graph).is_ok())
    }
}
