//! Keeps rounding from being called a miss.
//!
//! Execution times are rounded up and deadlines down, so a task can fail by a few steps of resolution
//! although its exact times fit. Cutting a moment out of a schedule leaves a legal one, so each
//! rounded node makes a path or a schedule less than one step too long.

use dagc_analysis::Time;

use crate::{AssertionModel, Setting, TaskModel};

impl TaskModel {
    pub(super) fn rounded_nodes(&self) -> u64 {
        let rounded = self.nodes.declarations().iter().filter(|it| it.is_rounded);
        rounded.map(|it| it.ids.len() as u64).sum()
    }

    /// A path or a schedule that takes longer than this misses the deadline as written.
    pub(super) fn miss_threshold(&self) -> Option<Time> {
        Some(self.with_rounding_error(self.deadline?))
    }

    /// Whether a time past the task's limit is so close to it that rounding may be why.
    pub(crate) fn may_fit_unrounded(&self, time: Time) -> bool {
        self.limit()
            .is_some_and(|limit| time <= self.with_rounding_error(limit))
    }

    fn with_rounding_error(&self, limit: Setting<Time>) -> Time {
        let error = self.rounded_nodes() + u64::from(limit.is_rounded);
        Time::new(limit.value.get() + error.saturating_sub(1))
    }
}

impl AssertionModel {
    /// A time that passes this breaks the assertion as written, if it is the sum of so many rounded
    /// times.
    pub(super) fn miss_threshold(&self, rounded_times: u64) -> i128 {
        match rounded_times {
            0 => self.largest_passing(),
            _ => self.exact_limit.ceil().to_integer() + i128::from(rounded_times - 1),
        }
    }
}
