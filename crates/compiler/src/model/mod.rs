//! The model: what the user wrote, with names resolved and arrays expanded. It never changes, and
//! holds no verdict.

mod assertion;
mod platform;
mod task;

use dagc_analysis::Time;
use dagc_syntax::Span;

use crate::{Location, TimeBase};
pub use assertion::{AssertionModel, Figure, LatencyStep, Measure};
pub use platform::{Platform, Pool};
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
    /// The top-level assertions: the checked file's, then those of the file that gives it a platform.
    pub assertions: Vec<AssertionModel>,
    /// Whether everything was read without an error. If not, tasks may be missing.
    pub is_well_formed: bool,
}

impl Model {
    /// A step of a latency as it is written: `camera.track`, or `plan`.
    pub fn step_name(&self, step: LatencyStep) -> String {
        let task = &self.tasks[step.task];
        match step.nodes {
            Some((first, copies)) => {
                format!("{}.{}", task.name, task.nodes.group_name(first, copies))
            }
            None => task.name.clone(),
        }
    }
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
    /// Whether the value is a time that was rounded to the resolution: up for `max_period`, else down.
    pub(crate) is_rounded: bool,
}

impl Setting<Time> {
    /// A period or a deadline, rounded up in place of down.
    pub(crate) fn rounded_up(self) -> Time {
        Time::new(self.value.get() + u64::from(self.is_rounded))
    }
}
