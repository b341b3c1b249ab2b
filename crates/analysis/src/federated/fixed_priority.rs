//! Preemptive fixed priorities on one core. Tasks are given most urgent first, and each function
//! gives `None` when it runs out of steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::SharedTask;
use super::sporadic::{Sporadic, WorstCase, busy_period};
use crate::budget::Steps;

/// What one operation on a heap counts for in the budget.
pub(super) const HEAP_STEPS: usize = 8;

/// Each task's own priority or, if none has one, distinct priorities from 1 up that put the
/// shortest limit first.
pub(super) fn priorities(tasks: &[SharedTask]) -> Vec<i64> {
    let given = tasks.iter().map(|task| task.priority.unwrap_or(i64::MIN));
    let mut priorities: Vec<i64> = given.collect();
    if tasks.iter().all(|task| task.priority.is_none()) {
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        order.sort_by_key(|&index| tasks[index].deadline.min(tasks[index].period));
        for (priority, index) in (1..).zip(order.into_iter().rev()) {
            priorities[index] = priority;
        }
    }
    priorities
}

/// Whether no task can be delayed by one with a longer limit. The tasks may be in any order.
pub(super) fn is_deadline_monotonic(tasks: &[Sporadic]) -> bool {
    let mut keys: Vec<_> = (tasks.iter())
        .map(|task| (Reverse(task.priority), Reverse(task.limit)))
        .collect();
    keys.sort_unstable();
    keys.is_sorted_by_key(|&(_, Reverse(limit))| limit)
}

/// The busy period that starts when all tasks are released together. Adding a task only lengthens
/// it, so one pass serves every level of priority.
#[derive(Default)]
struct BusyPeriod {
    /// All work released so far.
    length: u128,
    /// Each task's next release, period and volume.
    releases: BinaryHeap<Reverse<(u128, u64, u64)>>,
}

impl BusyPeriod {
    fn add(&mut self, task: &Sporadic) {
        self.length += u128::from(task.volume);
        (self.releases).push(Reverse((task.period.into(), task.period, task.volume)));
    }

    /// Takes in the releases that come before the end plus `margin`, until there are none or the
    /// length passes `cap`.
    fn extend(&mut self, margin: u128, cap: u64, steps: &mut Steps) -> Option<u128> {
        while self.length <= cap.into()
            && let Some(mut first) = self.releases.peek_mut()
            && first.0.0 < self.length + margin
        {
            steps.try_spend(HEAP_STEPS)?;
            let Reverse((next, period, volume)) = &mut *first;
            let count = (self.length + margin - *next).div_ceil((*period).into());
            *next += count * u128::from(*period);
            self.length = (self.length).saturating_add(count.saturating_mul((*volume).into()));
            self.length = self.length.min(u128::from(u64::MAX) + 1);
        }
        Some(self.length)
    }
}

/// Calls `visit` with each task's position and its response time, or `None` for the time if that is
/// past its limit, for as long as `visit` returns true. Returns whether it always did.
///
/// The response is the least R = C + Σ ⌈R/T′⌉·C′ over the other tasks of higher or equal priority.
/// Within the period, that is the busy period of the task's level of priority.
pub(super) fn visit_responses(
    tasks: &[Sporadic],
    steps: &mut Steps,
    mut visit: impl FnMut(usize, Option<u64>) -> bool,
) -> Option<bool> {
    let mut busy = BusyPeriod::default();
    let mut first = 0;
    for level in tasks.chunk_by(|a, b| a.priority == b.priority) {
        steps.try_spend(HEAP_STEPS * level.len())?;
        level.iter().for_each(|task| busy.add(task));
        let cap = level.iter().map(|task| task.limit).max()?;
        // A last node of no time needs the core for an instant, so a release at the very end delays it.
        for ends_empty in [false, true] {
            for (position, task) in (first..).zip(level) {
                if task.may_end_empty == ends_empty {
                    let mut length = busy.extend(ends_empty.into(), cap, steps)?;
                    if ends_empty && length > task.limit.into() {
                        // That release may have been its own, which does not delay it.
                        length = response_among(&tasks[..first + level.len()], position, steps)?;
                    }
                    let response = (length <= task.limit.into()).then_some(length as u64);
                    if !visit(position, response) {
                        return Some(false);
                    }
                }
            }
        }
        first += level.len();
    }
    Some(true)
}

/// The response of `tasks[own]` below all the others, or some time past its limit.
fn response_among(tasks: &[Sporadic], own: usize, steps: &mut Steps) -> Option<u128> {
    let task = &tasks[own];
    let mut finish = task.work_of(1);
    while finish <= task.limit.into() {
        steps.try_spend(tasks.len())?;
        let window = finish + u128::from(task.may_end_empty);
        let others = tasks[..own].iter().chain(&tasks[own + 1..]);
        let works = others.map(|other| {
            other
                .arriving_within(window)
                .saturating_mul(other.volume.into())
        });
        let work = works.fold(task.work_of(1), u128::saturating_add);
        if work == finish {
            break;
        }
        finish = work;
    }
    Some(finish)
}

/// Whether every task finishes within its limit.
pub(super) fn passes(tasks: &[Sporadic], steps: &mut Steps) -> Option<bool> {
    visit_responses(tasks, steps, |_, response| response.is_some())
}

/// The worst of the task's jobs in a busy period, where each waits for the one before, for all
/// releases of the tasks `ahead`, and once for `blocking`. Stops at a response above `stop_above`.
/// Together they must not overload the core.
pub(super) fn worst_case(
    task: &Sporadic,
    ahead: &[Sporadic],
    blocking: u128,
    stop_above: u128,
    steps: &mut Steps,
) -> Option<WorstCase> {
    let margin = u128::from(task.may_end_empty);
    let mut worst = WorstCase::first_job(0);
    let (mut jobs, mut finish) = (1, task.work_of(1));
    loop {
        steps.try_spend(ahead.len() + 1)?;
        let arrival = (jobs - 1) * u128::from(task.period);
        let others =
            (ahead.iter()).map(|other| other.work_of(other.arriving_within(finish + margin)));
        let work = blocking + task.work_of(jobs) + others.sum::<u128>();
        if work > arrival + worst.response() {
            worst = WorstCase {
                arrival,
                finish: work,
            };
        }
        let is_done = work == finish;
        if worst.response() > stop_above || (is_done && work <= arrival + u128::from(task.period)) {
            return Some(worst);
        }
        jobs += u128::from(is_done);
        finish = work;
    }
}

/// Audsley's method: the tasks with priorities under which all pass, or `None` if none were found.
/// The core must not be overloaded.
///
/// Each level from the lowest up goes to a task that passes below all that remain. Preferring the
/// one that is lowest already, and reusing the numbers, keeps the change small.
pub(super) fn passing_order(tasks: &[Sporadic], steps: &mut Steps) -> Option<Vec<Sporadic>> {
    let mut remaining = tasks.to_vec();
    let mut order: Vec<Sporadic> = Vec::new();
    steps.share(2, |steps| {
        while let Some(busy) = busy_period(&remaining, u128::from(u64::MAX) + 1, steps)
            && let Some(lowest) = (0..remaining.len()).rfind(|&own| {
                let Sporadic {
                    limit,
                    may_end_empty,
                    ..
                } = remaining[own];
                busy <= limit.into()
                    && (!may_end_empty
                        || response_among(&remaining, own, steps)
                            .is_some_and(|time| time <= limit.into()))
            })
        {
            order.push(remaining.remove(lowest));
        }
    });
    // If the steps ran out, the order by limit is the best guess.
    remaining.sort_by_key(|task| Reverse(task.limit));
    order.append(&mut remaining);

    let mut least = i64::MIN;
    for (task, old) in order.iter_mut().zip(tasks.iter().rev()) {
        task.priority = old.priority.max(least);
        least = task.priority.saturating_add(1);
    }
    order.reverse();
    passes(&order, steps)?.then_some(order)
}
