//! The model and its [`Results`] as plain fields, for programs that were written against them.
//!
//! These types cannot describe every system. Where they cannot they say less, and never something false.

#![allow(deprecated)]

use std::ops::Range;

use dagc_analysis::{Analysis, Bound, Cores, Goal, NodeId, Schedule, SharedPolicy, Time};
use dagc_syntax::Span;

use crate::{
    AssertionResult, Assignment, Figure, Headroom, Location, Measure, Nodes, Results, Scheduler,
    Setting, TaskResults, TimeBase, Verdict,
};

/// A platform and the tasks that run on it.
#[derive(Debug)]
#[non_exhaustive]
#[deprecated = "use `Results` and its `Model`"]
pub struct System {
    /// What its times are counted in.
    pub base: TimeBase,
    /// The bound that its verdicts rest on.
    pub bound: Bound,
    /// The platform's cores, if the file or the options give them.
    pub cores_available: Option<Cores>,
    /// How light tasks share cores. Under a policy that this cannot name, it is the default and no
    /// task has a shared [`Placement`].
    pub shared: SharedPolicy,
    /// The tasks that were read without an error: the checked file's first, in the order written.
    pub tasks: Vec<Task>,
    /// The top-level assertions.
    pub assertions: Vec<Assertion>,
    /// Whether everything was read without an error. If not, the system as a whole has no verdict.
    pub is_well_formed: bool,
    /// The cores that the tasks take together, if every task that has a deadline can be placed.
    pub cores_needed: Option<u64>,
    /// Whether the system is well formed, fits its platform, and meets every deadline.
    pub is_schedulable: bool,
    results: Results,
}

impl System {
    pub(crate) fn new(results: Results) -> System {
        let model = results.model();
        System {
            base: model.base,
            bound: results.bound(),
            cores_available: model.platform.cores,
            shared: match model.platform.policy {
                dagc_analysis::CorePolicy::GlobalEdf => SharedPolicy::GlobalEdf,
                _ => SharedPolicy::PartitionedEdf,
            },
            tasks: results.tasks().map(Task::new).collect(),
            assertions: results.assertions().iter().map(Assertion::new).collect(),
            is_well_formed: model.is_well_formed,
            cores_needed: results.cores_needed().ok(),
            is_schedulable: results.is_schedulable(),
            results,
        }
    }

    /// The results that this is a view of.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The results that one of its tasks is a view of.
    pub fn results_of(&self, task: &Task) -> TaskResults<'_> {
        self.results.task(task.index)
    }

    /// The headroom of one of its tasks, if that task's deadline is met.
    pub fn headroom(&self, task: &Task, nodes: &[NodeId]) -> Option<Headroom> {
        self.results_of(task).headroom(nodes).ok()
    }
}

/// A sporadic task that was read without an error.
#[derive(Debug)]
#[non_exhaustive]
#[deprecated = "use `TaskResults` and its `TaskModel`"]
pub struct Task {
    /// Its name.
    pub name: String,
    /// Where the name stands.
    pub location: Location,
    /// Its block, from `{` to `}`.
    pub body: Span,
    /// The least time between releases. It is there exactly if the deadline is.
    pub period: Option<Setting<Time>>,
    /// The deadline as written, which may be past the period.
    pub deadline: Option<Setting<Time>>,
    /// The dedicated cores that it asks for.
    pub cores: Option<Setting<Cores>>,
    /// The names of its nodes.
    pub nodes: Nodes,
    /// Its graph, and bounds on demand. They are for one release with every node on a core, so they say
    /// nothing of a task that [`TaskResults::alone`] refuses.
    pub analysis: Analysis,
    /// The edges that only `order` statements give, sorted.
    pub order_edges: Vec<(NodeId, NodeId)>,
    /// Its assertions, in the order written.
    pub assertions: Vec<Assertion>,
    /// The fewest dedicated cores on which it is proved to finish within its [`Task::window`].
    pub cores_needed: Option<u64>,
    /// Where it runs.
    pub placement: Placement,
    /// A bound on its response time there.
    pub response: Option<Time>,
    /// The verdict on its deadline, if it has one.
    pub verdict: Option<Verdict>,
    index: usize,
}

impl Task {
    fn new(results: TaskResults<'_>) -> Task {
        let model = results.model();
        let scheduler = results
            .assumptions()
            .map(|assumptions| assumptions.scheduler);
        let is_known = |scheduler| {
            matches!(
                scheduler,
                Scheduler::WorkConserving | Scheduler::PartitionedEdf | Scheduler::GlobalEdf
            )
        };
        let described =
            Some(results).filter(|task| task.alone().is_ok() && scheduler.is_none_or(is_known));
        Task {
            name: model.name.clone(),
            location: model.location,
            body: model.body,
            period: model.period,
            deadline: model.deadline,
            cores: model.cores,
            nodes: model.nodes.clone(),
            analysis: model.analysis.clone(),
            order_edges: model.order_edges.iter().map(|order| order.edge).collect(),
            assertions: results.assertions().iter().map(Assertion::new).collect(),
            cores_needed: results.alone().and_then(|_| results.cores_needed()).ok(),
            placement: match described.map_or(Assignment::None, |task| task.assignment().clone()) {
                Assignment::Dedicated(cores) => Placement::Dedicated(cores),
                Assignment::Shared(cores) => Placement::Shared(cores),
                _ => Placement::None,
            },
            response: described.and_then(|task| Some(task.response().ok()?.time)),
            verdict: results.verdict(),
            index: results.index(),
        }
    }

    /// The sooner of its deadline and its period.
    pub fn window(&self) -> Option<Time> {
        Some(self.deadline?.value.min(self.period?.value))
    }

    /// The cores that it names or, failing that, the fewest that prove its deadline.
    pub fn own_cores(&self) -> Option<Cores> {
        (self.cores.map(|cores| cores.value))
            .or_else(|| Cores::new(self.cores_needed?.try_into().ok()?))
    }

    /// See [`TaskModel::explain`](crate::TaskModel::explain).
    pub fn explain(&self, schedule: &Schedule, goal: Goal, base: TimeBase) -> Option<String> {
        crate::diagnose::longest_wait(self.analysis.dag(), &self.nodes, schedule, goal, base)
    }
}

/// The cores that a task runs on, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[deprecated = "use `Assignment`"]
pub enum Placement {
    /// None: it has no deadline, no count of cores proves it, the platform is full, or this type cannot
    /// describe how it runs.
    None,
    /// These, and nothing else runs there.
    Dedicated(Range<u64>),
    /// One node at a time, on these cores, beside other light tasks.
    Shared(Range<u64>),
}

/// An inline check and its outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[deprecated = "use `AssertionResult`"]
pub struct Assertion {
    /// The whole statement.
    pub location: Location,
    /// What its left side measures.
    pub measure: Measure,
    /// Whether it compares with `<` rather than `<=`.
    pub is_strict: bool,
    /// Its right side, rounded down.
    pub limit: Figure,
    /// The N of `on N cores`.
    pub on: Option<Cores>,
    /// Its left side, rounded up, if that has a value.
    pub value: Option<Figure>,
    /// Whether it holds.
    pub verdict: Verdict,
    result: AssertionResult,
}

impl Assertion {
    fn new(result: &AssertionResult) -> Assertion {
        let model = &result.model;
        Assertion {
            location: model.location,
            measure: model.measure.clone(),
            is_strict: model.is_strict,
            limit: model.limit,
            on: model.on,
            value: result.value,
            verdict: result.verdict,
            result: result.clone(),
        }
    }

    /// See [`AssertionModel::limit_fraction`](crate::AssertionModel::limit_fraction).
    pub fn limit_fraction(&self, base: TimeBase) -> Option<(u128, u128)> {
        self.result.model.limit_fraction(base)
    }

    /// See [`AssertionResult::is_within_limit`].
    pub fn is_within_limit(&self) -> bool {
        self.result.is_within_limit()
    }
}
