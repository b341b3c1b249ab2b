//! Results: the questions that can be put to a model, and their answers.
//!
//! Every verdict starts as "unproven". It becomes "met" only beside a bound, and "missed" only beside
//! a schedule or a path that is too long. A failure is recorded as data; `diagnose` words it.

mod alone;
mod answer;
pub(crate) mod assertions;
pub(crate) mod deadline;
mod headroom;
mod highlights;
pub(crate) mod investigate;
pub(crate) mod latency;
mod load;
pub(crate) mod long_path;
mod placement;
mod rounding;
mod search_budget;
pub(crate) mod shortage;
mod simulation;
mod system_assertions;
pub(crate) mod system_witness;
mod task;
pub(crate) mod timing;
pub(crate) mod timing_assertions;
mod utilization;
pub(crate) mod what_if;
pub(crate) mod witness;

use std::sync::OnceLock;

use dagc_analysis::{Bound, Workload};
use rayon::prelude::*;

use crate::{Code, Model, Options, TaskModel};
pub use alone::Alone;
pub use answer::{Answer, Assumptions, NoAnswer, Scheduler, TimeBound, Verdict};
pub use assertions::AssertionResult;
pub use headroom::Headroom;
pub use highlights::{Chain, Highlights};
use investigate::Overload;
pub use latency::StepResult;
pub use load::{Load, Share};
use placement::Placements;
use shortage::Shortage;
pub use simulation::{Focus, Simulator, Strategy, SystemRun, TaskRun};
use task::Checks;
pub use task::{Priority, TaskResults};

/// What is proved of a [`Model`]. Verdicts are reached when it is built, and other questions are
/// answered when they are asked.
#[derive(Debug)]
pub struct Results {
    model: Model,
    bound: Bound,
    placements: Placements,
    /// One for each task.
    checks: Vec<Checks>,
    assertions: Vec<AssertionResult>,
    pub(crate) shortage: Option<Shortage>,
    pub(crate) overloads: Vec<Overload>,
    /// For each task that [`TaskResults::alone`] does not describe, the fewest dedicated cores.
    dedicated_cores: OnceLock<Vec<Option<u64>>>,
    loads: OnceLock<load::Loads>,
}

impl Results {
    pub(crate) fn new(model: Model, options: &Options) -> Results {
        let mut results = Results {
            placements: Placements::new(&model, options.bound),
            model,
            bound: options.bound,
            checks: Vec::new(),
            assertions: Vec::new(),
            shortage: None,
            overloads: Vec::new(),
            dedicated_cores: OnceLock::new(),
            loads: OnceLock::new(),
        };
        let may_search = |task: &&TaskModel| task.cores.is_some() || !task.assertions.is_empty();
        let searching_tasks = results.model.tasks.iter().filter(may_search).count();
        let wants_excess_cores = options.reports(Code::ExcessCores);
        let workload = results.workload();
        results.checks = (0..results.model.tasks.len())
            .into_par_iter()
            .map(|index| {
                Checks::run(
                    results.task(index),
                    &workload,
                    searching_tasks,
                    wants_excess_cores,
                )
            })
            .collect();
        results.shortage = Shortage::find(&results);
        results.assertions = system_assertions::check(&results);
        investigate::failures(&mut results);
        results
    }

    /// The system as the analysis takes it. Each call passes over all tasks.
    fn workload(&self) -> Workload<'_> {
        placement::workload(&self.model, &self.placements.order)
    }

    fn by_name(&self) -> impl Iterator<Item = TaskResults<'_>> {
        self.placements.order.iter().map(|&index| self.task(index))
    }

    fn task_at(&self, position: usize) -> TaskResults<'_> {
        self.task(self.placements.order[position])
    }

    /// The model that they are about.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The bound that the verdicts rest on.
    pub fn bound(&self) -> Bound {
        self.bound
    }

    /// The results of the task at this index of [`Model::tasks`].
    pub fn task(&self, index: usize) -> TaskResults<'_> {
        TaskResults::new(self, index)
    }

    /// The results of every task, in the order of [`Model::tasks`].
    pub fn tasks(&self) -> impl ExactSizeIterator<Item = TaskResults<'_>> + Clone {
        (0..self.model.tasks.len()).map(|index| self.task(index))
    }

    /// The top-level assertions, in the order written.
    pub fn assertions(&self) -> &[AssertionResult] {
        &self.assertions
    }

    /// The cores that the tasks take together.
    pub fn cores_needed(&self) -> Answer<u64> {
        if !self.model.is_well_formed {
            return Err(NoAnswer::SystemHasErrors);
        }
        let placements = &self.placements.bounds;
        (placements
            .places_every_task
            .then_some(placements.cores_needed))
        .ok_or(NoAnswer::NoCoreCount)
    }

    /// Whether the system is well formed, fits its platform, and meets every deadline.
    pub fn is_schedulable(&self) -> bool {
        let is_met = |task: TaskResults<'_>| task.verdict().is_none_or(|it| it == Verdict::Met);
        self.model.is_well_formed && self.shortage.is_none() && self.tasks().all(is_met)
    }

    /// What the deadlines and assertions that are met assume, each once and sorted.
    pub fn assumptions(&self) -> Vec<Assumptions> {
        let met_tasks = self
            .tasks()
            .filter(|task| task.verdict() == Some(Verdict::Met));
        let assertions = self
            .tasks()
            .flat_map(TaskResults::assertions)
            .chain(&self.assertions);
        let mut all: Vec<Assumptions> = assertions
            .filter(|assertion| assertion.verdict == Verdict::Met)
            .flat_map(|assertion| assertion.assumptions.iter().copied())
            .chain(met_tasks.filter_map(TaskResults::assumptions))
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}
