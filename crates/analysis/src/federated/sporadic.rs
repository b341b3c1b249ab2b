//! A task on a shared core, reduced to its times, and the sums that every policy needs.

use super::SharedTask;
use super::load::{Load, Ratio};
use crate::budget::Steps;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sporadic {
    /// Its index among the caller's tasks.
    pub(super) index: usize,
    pub(super) volume: u64,
    /// The time within which it must finish: the sooner of its deadline and its period.
    pub(super) limit: u64,
    /// The deadline as written. An EDF scheduler may be given anything from `limit` to this.
    pub(super) deadline: u64,
    /// Above zero.
    pub(super) period: u64,
    pub(super) priority: i64,
    pub(super) pin: Option<u32>,
    pub(super) suspends: bool,
    /// Whether a release in the instant that its work ends can still delay it.
    pub(super) may_end_empty: bool,
}

impl Sporadic {
    pub(super) fn new(index: usize, task: &SharedTask, priority: i64) -> Self {
        // A period of zero overloads any core, and so does this, which can be divided by.
        let (volume, period) = match task.period.get() {
            0 => (2, 1),
            period => (task.volume.get(), period),
        };
        Self {
            index,
            volume,
            limit: task.deadline.get().min(period),
            deadline: task.deadline.get(),
            period,
            priority,
            pin: task.pin,
            suspends: task.suspends,
            may_end_empty: task.may_end_empty || volume == 0,
        }
    }

    /// Whether it would pass on a core of its own, with a limit above zero.
    pub(super) fn is_light(&self) -> bool {
        self.volume <= self.limit && self.limit > 0
    }

    pub(super) fn has_late_deadline(&self) -> bool {
        self.deadline > self.limit
    }

    pub(super) fn utilization(&self) -> Ratio {
        Ratio::new(self.volume, self.period)
    }

    /// Only for a light task.
    pub(super) fn density(&self) -> Ratio {
        Ratio::new(self.volume, self.limit)
    }

    /// The most releases that can both arrive and reach their limits within a window.
    pub(super) fn due_within(&self, window: u128) -> u128 {
        let after_first = window.checked_sub(self.limit.into());
        after_first.map_or(0, |rest| rest / u128::from(self.period) + 1)
    }

    /// The most releases that can arrive before a window ends.
    pub(super) fn arriving_within(&self, window: u128) -> u128 {
        window.div_ceil(self.period.into())
    }

    pub(super) fn work_of(&self, releases: u128) -> u128 {
        releases * u128::from(self.volume)
    }

    /// The first limit after `instant`, if releases come as fast as they may from time zero.
    pub(super) fn deadline_after(&self, instant: u128) -> u128 {
        u128::from(self.limit) + self.due_within(instant) * u128::from(self.period)
    }
}

/// The job with the longest response, timed from the start of its busy period.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorstCase {
    pub(super) arrival: u128,
    pub(super) finish: u128,
}

impl WorstCase {
    pub(super) fn first_job(finish: u128) -> Self {
        Self { arrival: 0, finish }
    }

    pub(super) fn response(self) -> u128 {
        self.finish - self.arrival
    }
}

/// Whether the tasks ask for more than one core in the long run. `None` if the steps run out.
pub(super) fn overload(tasks: &[Sporadic], steps: &mut Steps) -> Option<bool> {
    if tasks.iter().any(|task| task.volume > task.period) {
        return Some(true);
    }
    let terms = tasks.iter().map(Sporadic::utilization);
    let utilization: Load = terms.clone().map(Ratio::load).sum();
    utilization.fits(1, terms, steps).map(|fits| !fits)
}

/// The longest that a core which is not overloaded can stay busy, or `cap` if that is less. `None`
/// if the steps run out.
pub(super) fn busy_period(tasks: &[Sporadic], cap: u128, steps: &mut Steps) -> Option<u128> {
    let mut length = 1;
    while length < cap {
        steps.try_spend(tasks.len())?;
        let work = tasks
            .iter()
            .map(|task| task.work_of(task.arriving_within(length)))
            .sum();
        if work <= length {
            return Some(work);
        }
        length = work;
    }
    Some(cap)
}
