//! The questions about one task.

use dagc_analysis::{Cores, NodeId, SharedPolicy, Time};

use super::deadline::{self, DeadlineFailure};
use super::placement::Placed;
use super::search_budget::SearchBudget;
use super::timing::{self, ExcessCores};
use super::{
    Answer, AssertionResult, Assignment, Assumptions, NoAnswer, Results, Scheduler, TimeBound,
    Verdict, assertions,
};
use crate::TaskModel;

/// What is proved of one task.
#[derive(Clone, Copy, Debug)]
pub struct TaskResults<'a> {
    results: &'a Results,
    index: usize,
}

/// The outcome of a task's checks.
#[derive(Debug)]
pub(crate) struct Checks {
    verdict: Option<Verdict>,
    /// A task that only lacks the platform's cores is unproven without a failure of its own.
    pub(crate) deadline_failure: Option<DeadlineFailure>,
    assertions: Vec<AssertionResult>,
    pub(crate) excess_cores: Option<ExcessCores>,
}

impl Checks {
    pub(super) fn run(
        task: TaskResults<'_>,
        searching_tasks: usize,
        wants_excess_cores: bool,
    ) -> Checks {
        let mut budget = SearchBudget::new(task.model().graph(), searching_tasks);
        let (verdict, deadline_failure) = deadline::check(task, &mut budget).unzip();
        let deadline_failure = deadline_failure.flatten();
        let assertions = assertions::check(task, &mut budget);
        let has_failure =
            deadline_failure.is_some() || assertions.iter().any(|it| it.failure.is_some());
        let excess_cores =
            (wants_excess_cores && !has_failure).then(|| timing::excess_cores(task, &mut budget));
        Checks {
            verdict,
            deadline_failure,
            assertions,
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

    /// What its bounds assume, if it has cores to run on.
    pub fn assumptions(self) -> Option<Assumptions> {
        let scheduler = match (
            &self.placed().assignment,
            self.results.model.platform.shared(),
        ) {
            (Assignment::None, _) => return None,
            (Assignment::Dedicated(_), _) => Scheduler::WorkConserving,
            (Assignment::ThreadPool(_), _) => Scheduler::ThreadPool,
            (Assignment::Shared(_), SharedPolicy::PartitionedEdf) => Scheduler::PartitionedEdf,
            (Assignment::Shared(_), SharedPolicy::GlobalEdf) => Scheduler::GlobalEdf,
        };
        Some(Assumptions {
            scheduler,
            ..Assumptions::ALONE
        })
    }

    /// A bound on its response time where it runs. The bound may be past the deadline.
    pub fn response(self) -> Answer<TimeBound> {
        let placed = self.placed();
        match placed.response.zip(self.assumptions()) {
            None if self.model().deadline.is_none() => Err(NoAnswer::NoDeadline),
            None => Err(NoAnswer::NoCoreCount),
            Some(_) if !placed.fits_platform => Err(NoAnswer::PlatformFull),
            Some(_) if self.depends_on_unread_tasks() => Err(NoAnswer::SystemHasErrors),
            Some((time, assumptions)) => Ok(TimeBound { time, assumptions }),
        }
    }

    /// A bound on when all these nodes have finished. On dedicated cores each call is a search.
    pub fn finish(self, nodes: &[NodeId]) -> Answer<TimeBound> {
        let response = self.response()?;
        let time = self
            .placed()
            .dedicated_cores()
            .map_or(response.time, |cores| {
                (self.model().analysis).finish_all(self.results.bound, nodes, cores)
            });
        Ok(TimeBound { time, ..response })
    }

    /// The time between its response bound and [the limit that is checked](TaskModel::limit).
    pub fn slack(self) -> Answer<Time> {
        let limit = self.met_limit()?;
        Ok(Time::new(limit.get() - self.response()?.time.get()))
    }

    /// The fewest dedicated cores that prove its deadline.
    pub fn cores_needed(self) -> Answer<u64> {
        let limit = self.model().limit().ok_or(NoAnswer::NoDeadline)?;
        let needed = (self.model().analysis).cores_needed(self.results.bound, limit.value);
        needed.ok_or(NoAnswer::NoCoreCount)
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

    /// On a shared core a task's figures depend on its neighbours, and one with an error is missing
    /// from the model.
    pub(super) fn depends_on_unread_tasks(self) -> bool {
        !self.results.model.is_well_formed
            && matches!(self.placed().assignment, Assignment::Shared(_))
    }

    pub(super) fn placed(self) -> &'a Placed {
        &self.results.placements.tasks[self.index]
    }

    pub(crate) fn checks(self) -> &'a Checks {
        &self.results.checks[self.index]
    }
}
