//! The questions about one task.

use dagc_analysis::{Assignment, CorePolicy, Cores, Failure, NodeId, TaskBounds, Time, Workload};

use super::deadline::{self, DeadlineFailure};
use super::investigate::Findings;
use super::search_budget::SearchBudget;
use super::timing::{self, ExcessCores};
use super::{
    Answer, AssertionResult, Assumptions, NoAnswer, Results, Scheduler, TimeBound, Verdict,
    assertions,
};
use crate::TaskModel;

/// What is proved of one task.
#[derive(Clone, Copy, Debug)]
pub struct TaskResults<'a> {
    results: &'a Results,
    index: usize,
}

/// A task's priority on its shared core. Higher is more urgent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Priority {
    /// The priority.
    pub value: i64,
    /// Whether dagc chose it, with the shortest deadline first, because no task has one.
    pub is_chosen: bool,
}

/// The outcome of a task's checks.
#[derive(Debug)]
pub(crate) struct Checks {
    pub(super) verdict: Option<Verdict>,
    /// A task that only lacks the platform's cores is unproven without a failure of its own.
    pub(crate) deadline_failure: Option<DeadlineFailure>,
    pub(super) assertions: Vec<AssertionResult>,
    /// What looking at the whole system adds to a failed deadline.
    pub(crate) findings: Option<Box<Findings>>,
    pub(crate) excess_cores: Option<ExcessCores>,
}

impl Checks {
    pub(super) fn run(
        task: TaskResults<'_>,
        workload: &Workload<'_>,
        searching_tasks: usize,
        wants_excess_cores: bool,
    ) -> Checks {
        let mut budget = SearchBudget::new(task.model().graph(), searching_tasks);
        let (verdict, deadline_failure) = deadline::check(task, &mut budget).unzip();
        let deadline_failure = deadline_failure.flatten();
        let assertions = assertions::check(task, workload, &mut budget);
        let has_failure =
            deadline_failure.is_some() || assertions.iter().any(|it| it.failure.is_some());
        let excess_cores =
            (wants_excess_cores && !has_failure).then(|| timing::excess_cores(task, &mut budget));
        Checks {
            verdict,
            deadline_failure,
            assertions,
            findings: None,
            excess_cores: excess_cores.flatten(),
        }
    }
}

impl<'a> TaskResults<'a> {
    pub(super) fn new(results: &'a Results, index: usize) -> Self {
        TaskResults { results, index }
    }

    /// The results of the whole system.
    pub fn system(self) -> &'a Results {
        self.results
    }

    /// The task's index in [`Model::tasks`](crate::Model::tasks).
    pub fn index(self) -> usize {
        self.index
    }

    /// The task as written.
    pub fn model(self) -> &'a TaskModel {
        &self.results.model.tasks[self.index]
    }

    /// The verdict on its deadline, if it has one.
    pub fn verdict(self) -> Option<Verdict> {
        self.checks().verdict
    }

    /// Its assertions, in the order written.
    pub fn assertions(self) -> &'a [AssertionResult] {
        &self.checks().assertions
    }

    /// Where it runs: nowhere if it has no deadline, no count of cores proves it, or the platform is
    /// full.
    pub fn assignment(self) -> &'a Assignment {
        match self.placed().fits_platform {
            true => &self.placed().assignment,
            false => &Assignment::None,
        }
    }

    /// Its priority, if it runs on a shared core under fixed priorities.
    pub fn priority(self) -> Option<Priority> {
        let is_chosen = self.model().priority.is_none();
        self.placed()
            .priority
            .map(|value| Priority { value, is_chosen })
    }

    /// What its bounds assume, if it has cores to run on.
    pub fn assumptions(self) -> Option<Assumptions> {
        let scheduler = match (
            &self.placed().assignment,
            self.results.model.platform.policy,
        ) {
            (Assignment::Dedicated(_), _) => Scheduler::WorkConserving,
            (Assignment::ThreadPool(_), _) => Scheduler::ThreadPool,
            (Assignment::Shared(_), CorePolicy::PartitionedEdf) => Scheduler::PartitionedEdf,
            (Assignment::Shared(_), CorePolicy::GlobalEdf) => Scheduler::GlobalEdf,
            (Assignment::Shared(_), CorePolicy::PartitionedFp) => Scheduler::PartitionedFp,
            // Nothing is proved under a scheduler that cannot be named.
            _ => return None,
        };
        Some(self.assumptions_under(scheduler))
    }

    pub(super) fn assumptions_under(self, scheduler: Scheduler) -> Assumptions {
        Assumptions {
            scheduler,
            uses_pools: self.model().uses_pools(),
            is_pipelined: self.model().is_pipelined(),
            is_latency_step: false,
        }
    }

    /// A bound on its response time where it runs. The bound may be past the deadline.
    pub fn response(self) -> Answer<TimeBound> {
        let placed = self.placed();
        let Some((time, assumptions)) = self.bound().zip(self.assumptions()) else {
            return Err(match placed.failure {
                _ if self.model().deadline.is_none() => NoAnswer::NoDeadline,
                Some(Failure::PathTooLong | Failure::NoCoreCount | Failure::Bottleneck { .. }) => {
                    NoAnswer::NoCoreCount
                }
                _ => NoAnswer::Unbounded,
            });
        };
        match placed.fits_platform {
            false => Err(NoAnswer::PlatformFull),
            true if self.depends_on_unread_tasks() => Err(NoAnswer::SystemHasErrors),
            true => Ok(TimeBound { time, assumptions }),
        }
    }

    /// A bound on when all these nodes have finished. On dedicated cores each call may be a search.
    pub fn finish(self, nodes: &[NodeId]) -> Answer<TimeBound> {
        let response = self.response()?;
        let time = match self.cores_alone() {
            Some(cores) => (self.model().analysis).finish_all(self.results.bound, nodes, cores),
            None => self.stored_finish(nodes).unwrap_or(response.time),
        };
        Ok(TimeBound { time, ..response })
    }

    /// The finish bound that the analysis of the whole system gives. No nodes stand for the task.
    pub(super) fn stored_finish(self, nodes: &[NodeId]) -> Option<Time> {
        match nodes {
            [] => self.bound(),
            _ => self
                .bound()
                .and((self.results.placements.bounds).stored_finish(self.position(), nodes)),
        }
    }

    /// Its response bound, even if on cores that the platform lacks. The figure for one release says
    /// nothing of a pipelined task that does not keep up with its period.
    pub(crate) fn bound(self) -> Option<Time> {
        let placed = self.placed();
        (placed.response).filter(|_| placed.keeps_up || !self.model().is_pipelined())
    }

    pub(crate) fn failure(self) -> Option<Failure> {
        self.placed().failure
    }

    /// The time of its nodes that run on no pool.
    pub(crate) fn work_on_cores(self) -> Time {
        let (model, graph) = (self.model(), self.model().graph());
        let nodes = graph
            .topological_order()
            .iter()
            .filter(|&&node| model.pool_of(node).is_none());
        Time::new(nodes.map(|&node| graph.time(node).get()).sum())
    }

    /// Its dedicated cores, if one release alone on them describes how it runs.
    pub(super) fn cores_alone(self) -> Option<Cores> {
        self.placed()
            .dedicated_cores()
            .filter(|_| self.placed().is_plain && self.bound().is_some())
    }

    /// The time between its response bound and [the limit that is checked](TaskModel::limit).
    pub fn slack(self) -> Answer<Time> {
        let limit = self.met_limit()?;
        Ok(Time::new(limit.get() - self.response()?.time.get()))
    }

    /// The fewest dedicated cores that prove its deadline, with the other tasks as they are.
    pub fn cores_needed(self) -> Answer<u64> {
        let results = self.results;
        self.cores_needed_by(|| {
            let all = results.dedicated_cores.get_or_init(|| {
                let workload = results.workload();
                let needs_search = |task: &TaskResults<'_>| task.alone().is_err();
                let search = |task| {
                    Some(task)
                        .filter(needs_search)?
                        .search_cores_needed(&workload)
                };
                results.tasks().map(search).collect()
            });
            all[self.index]
        })
    }

    /// `search` is called if the count depends on the rest of the system.
    pub(super) fn cores_needed_by(self, search: impl FnOnce() -> Option<u64>) -> Answer<u64> {
        self.model().deadline.ok_or(NoAnswer::NoDeadline)?;
        let needed = match self.alone() {
            Ok(alone) => alone.cores_needed(self.results.bound),
            Err(_) if self.depends_on_unread_tasks() => return Err(NoAnswer::SystemHasErrors),
            Err(_) => search(),
        };
        needed.ok_or(match self.placed().failure {
            Some(Failure::DependsOn { .. }) if self.alone().is_err() => NoAnswer::Unbounded,
            _ => NoAnswer::NoCoreCount,
        })
    }

    pub(super) fn search_cores_needed(self, workload: &Workload<'_>) -> Option<u64> {
        (self.results.placements.bounds).dedicated_cores_needed(workload, self.position())
    }

    /// The cores that it names or, failing that, the fewest that prove its deadline.
    pub fn own_cores(self) -> Option<Cores> {
        (self.model().cores.map(|cores| cores.value)).or_else(|| self.enough_cores())
    }

    /// [`Self::cores_needed`], if a machine could have so many.
    pub(crate) fn enough_cores(self) -> Option<Cores> {
        Cores::new(self.cores_needed().ok()?.try_into().ok()?)
    }

    pub(super) fn met_limit(self) -> Answer<Time> {
        let limit = self.model().limit().ok_or(NoAnswer::NoDeadline)?;
        self.response()?;
        (self.verdict() == Some(Verdict::Met))
            .then_some(limit.value)
            .ok_or(NoAnswer::DeadlineNotMet)
    }

    /// On a shared core or a pool a task's figures depend on the other tasks there, and one with an
    /// error is missing from the model.
    pub(super) fn depends_on_unread_tasks(self) -> bool {
        let shares_cores = matches!(
            self.placed().assignment,
            Assignment::Shared(_) | Assignment::ThreadPool(_)
        );
        !self.results.model.is_well_formed && (shares_cores || self.model().uses_pools())
    }

    pub(super) fn position(self) -> usize {
        self.results.placements.positions[self.index]
    }

    pub(super) fn placed(self) -> &'a TaskBounds {
        &self.results.placements.bounds.tasks[self.position()]
    }

    pub(crate) fn checks(self) -> &'a Checks {
        &self.results.checks[self.index]
    }
}
