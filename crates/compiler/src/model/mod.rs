//! The model: what the user wrote, with names resolved and arrays expanded. It never changes, and
//! holds no verdict.

mod assertion;
mod task;

use dagc_analysis::{Cores, SharedPolicy};
use dagc_syntax::Span;

use crate::{Location, TimeBase};
pub use assertion::{AssertionModel, Figure, Measure};
pub(crate) use task::OrderEdge;
pub use task::TaskModel;

/// A platform and the tasks that run on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// What its times are counted in.
    pub base: TimeBase,
    /// What the tasks run on.
    pub platform: Platform,
    /// The tasks that were read without an error: the checked file's first, in the order written.
    pub tasks: Vec<TaskModel>,
    /// The top-level assertions.
    pub assertions: Vec<AssertionModel>,
    /// Whether everything was read without an error. If not, tasks may be missing.
    pub is_well_formed: bool,
}

/// The hardware, and how tasks share it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Platform {
    /// The number of cores, if the file or the options give it.
    pub cores: Option<Cores>,
    /// How tasks share cores.
    pub shared: SharedPolicy,
    /// The `cores` statement, unless the options replace it.
    pub(crate) cores_setting: Option<Setting<Cores>>,
}

/// The value of a property, and where it comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The value.
    pub value: T,
    /// The statement that gives it. A defaulted deadline has the period's, and the other way round.
    pub statement: Location,
    /// The expression in that statement.
    pub expression: Span,
    /// Whether the value is a time that was rounded down to the resolution.
    pub(crate) is_rounded: bool,
}
