//! The compiled system: its graphs, where each part was written, and what was proved of it.

use std::ops::Range;

use dagc_analysis::{Allocation, Analysis, Bound, Cores, NodeId, SharedPolicy, Time};
use dagc_syntax::Span;

use crate::{
    AssertionModel, Figure, Location, Measure, Model, Nodes, Setting, TaskModel, TimeBase,
};

/// What is known of a deadline or an assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It holds under every work-conserving scheduler.
    Met,
    /// A legal schedule breaks it.
    Missed,
    /// There is neither a proof nor a counter-example.
    Unproven,
}

impl Verdict {
    /// `met`, `missed` or `unproven`.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Met => "met",
            Verdict::Missed => "missed",
            Verdict::Unproven => "unproven",
        }
    }
}

/// A platform and the tasks that run on it.
#[derive(Debug)]
#[non_exhaustive]
pub struct System {
    /// What its times are counted in.
    pub base: TimeBase,
    /// The bound that its verdicts rest on.
    pub bound: Bound,
    /// The platform's cores, if the file or the options give them.
    pub cores_available: Option<Cores>,
    /// How light tasks share cores.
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
    /// The platform's `cores`, unless the options replace it.
    pub(crate) platform_cores: Option<Setting<Cores>>,
    pub(crate) allocation: Option<Allocation>,
}

/// A sporadic task that was read without an error.
#[derive(Debug)]
#[non_exhaustive]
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
    /// Its graph, and bounds on demand.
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
    /// Its place in the system's allocation.
    pub(crate) demand: Option<usize>,
}

impl Task {
    /// The time that it is held to: its deadline or, so that releases never overlap, its period.
    pub fn window(&self) -> Option<Time> {
        Some(self.deadline?.value.min(self.period?.value))
    }

    /// The cores that it names or, failing that, the fewest that prove its deadline.
    pub fn own_cores(&self) -> Option<Cores> {
        self.cores
            .map(|cores| cores.value)
            .or_else(|| self.enough_cores())
    }

    /// [`Task::cores_needed`], if a machine could have so many.
    pub(crate) fn enough_cores(&self) -> Option<Cores> {
        Cores::new(self.cores_needed?.try_into().ok()?)
    }
}

/// The cores that a task runs on, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Placement {
    /// None: it has no deadline, no count of cores proves it, or the platform is full.
    None,
    /// These, and nothing else runs there.
    Dedicated(Range<u64>),
    /// One node at a time, on these cores, beside other light tasks.
    Shared(Range<u64>),
}

/// An inline check and its outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    pub(crate) model: AssertionModel,
}

impl Assertion {
    /// If [`Assertion::limit`] is rounded, the numerator and denominator of the exact limit, a time
    /// being in [`TimeBase::unit`].
    pub fn limit_fraction(&self, base: TimeBase) -> Option<(u128, u128)> {
        self.model.limit_fraction(base)
    }

    /// The largest whole number of steps or cores that passes; negative if none does.
    pub(crate) fn most(&self) -> i128 {
        self.model.largest_passing()
    }

    /// Whether its value passes, even if its task's trouble leaves it unproven.
    pub fn is_within_limit(&self) -> bool {
        self.verdict == Verdict::Met
            || matches!(self.value, Some(Figure::Time(time)) if self.admits(time))
    }

    pub(crate) fn admits(&self, time: Time) -> bool {
        self.model.passes(time)
    }
}

impl System {
    pub(crate) fn new(model: &Model, bound: Bound) -> System {
        let assertion = |model: &AssertionModel| Assertion {
            location: model.location,
            measure: model.measure.clone(),
            is_strict: model.is_strict,
            limit: model.limit,
            on: model.on,
            value: None,
            verdict: Verdict::Unproven,
            model: model.clone(),
        };
        let task = |task: &TaskModel| Task {
            name: task.name.clone(),
            location: task.location,
            body: task.body,
            period: task.period,
            deadline: task.deadline,
            cores: task.cores,
            nodes: task.nodes.clone(),
            analysis: task.analysis.clone(),
            order_edges: task.order_edges.iter().map(|order| order.edge).collect(),
            assertions: task.assertions.iter().map(assertion).collect(),
            cores_needed: None,
            placement: Placement::None,
            response: None,
            verdict: None,
            demand: None,
        };
        System {
            base: model.base,
            bound,
            cores_available: model.platform.cores,
            shared: model.platform.shared,
            tasks: model.tasks.iter().map(task).collect(),
            assertions: model.assertions.iter().map(assertion).collect(),
            is_well_formed: model.is_well_formed,
            cores_needed: None,
            is_schedulable: false,
            platform_cores: model.platform.cores_setting,
            allocation: None,
        }
    }
}
