//! Preemptive EDF on one core. Each function gives `None` when it runs out of steps.

use super::load::{FULL, Load};
use super::sporadic::{Sporadic, WorstCase, busy_period};
use crate::budget::Steps;

/// Whether every task finishes within its limit, for tasks whose `utilization` is at most one.
///
/// A task fares worst when the scheduler is given its deadline and the others' limits. Where its
/// own two are equal the demand test covers that, and the rest need their response times.
pub(super) fn passes(tasks: &[Sporadic], utilization: Load, steps: &mut Steps) -> Option<bool> {
    if tasks.iter().any(|task| task.limit < task.period) && !demand_fits(tasks, utilization, steps)?
    {
        return Some(false);
    }
    if !tasks.iter().any(Sporadic::has_late_deadline) {
        return Some(true);
    }
    let busy = busy_period(tasks, u128::MAX, steps)?;
    let is_tied = ends_at_a_release(tasks, busy);
    for (own, task) in tasks.iter().enumerate() {
        let limit = u128::from(task.limit);
        if task.has_late_deadline()
            && (busy > limit || task.may_end_empty && is_tied)
            && worst_case(tasks, own, busy, limit, steps)?.response() > limit
        {
            return Some(false);
        }
    }
    Some(true)
}

/// Whether no window holds more work than its length, for tasks whose `utilization` is at most one.
/// This is Zhang and Burns's QPA, which walks down from the longest window that can fail.
fn demand_fits(tasks: &[Sporadic], utilization: Load, steps: &mut Steps) -> Option<bool> {
    let demand = |window: u128, steps: &mut Steps| -> Option<u128> {
        steps.try_spend(tasks.len())?;
        Some(
            tasks
                .iter()
                .map(|task| task.work_of(task.due_within(window)))
                .sum(),
        )
    };
    // Most sets that fail do so at the first deadline of the task that was added last.
    let newest = tasks.last().map_or(0, |task| task.limit.into());
    if demand(newest, steps)? > newest {
        return Some(false);
    }
    let mut window = busy_period(tasks, longest_overload(tasks, utilization), steps)?;
    loop {
        let work = demand(window, steps)?;
        if work > window || work == 0 {
            return Some(work == 0);
        }
        // Windows from `work` up to this one hold no more than `work`.
        window = work - 1;
    }
}

/// Demand in a window t is at most U·t + Σ (T − D)·C/T, so only windows up to that sum over 1 − U
/// can be overloaded.
fn longest_overload(tasks: &[Sporadic], utilization: Load) -> u128 {
    let excess = tasks.iter().map(|task| {
        task.work_of((task.period - task.limit).into())
            .div_ceil(task.period.into())
    });
    let scaled = excess.sum::<u128>().checked_mul(FULL);
    let idle = FULL.saturating_sub(utilization.high);
    scaled
        .and_then(|scaled| scaled.checked_div(idle))
        .unwrap_or(u128::MAX)
}

/// Whether a release starts the next busy period in the instant that this one ends. Only then can a
/// job outlast it, by a last node that takes no time.
pub(super) fn ends_at_a_release(tasks: &[Sporadic], busy_period: u128) -> bool {
    (tasks.iter()).any(|task| task.volume > 0 && busy_period.is_multiple_of(task.period.into()))
}

/// Spuri's worst case for `tasks[own]`, or the first case found with a response above `stop_above`.
/// The task is scheduled by its deadline and the others by their limits, and ties go against it.
///
/// All other tasks start a busy period together. The job in question arrives some time into it, and
/// waits for all work that is due no later. Only arrivals that put its deadline on another matter.
pub(super) fn worst_case(
    tasks: &[Sporadic],
    own: usize,
    busy_period: u128,
    stop_above: u128,
    steps: &mut Steps,
) -> Option<WorstCase> {
    let task = tasks[own];
    let margin = u128::from(task.may_end_empty);
    if task.may_end_empty {
        steps.try_spend(tasks.len())?;
    }
    let may_outlast = task.may_end_empty && ends_at_a_release(tasks, busy_period);
    let (deadline, period) = (u128::from(task.deadline), u128::from(task.period));
    let others = || tasks[..own].iter().chain(&tasks[own + 1..]);
    let mut worst = WorstCase::first_job(task.volume.into());
    let WorstCase {
        mut arrival,
        mut finish,
    } = worst;
    while (arrival + worst.response() < busy_period || may_outlast && arrival < busy_period)
        && worst.response() <= stop_above
    {
        let due = arrival + deadline;
        let own_releases = arrival / period + 1;
        // A later arrival only adds work, so the search resumes from the last finish.
        loop {
            steps.try_spend(tasks.len())?;
            let ahead = others().map(|other| {
                other.work_of(
                    other
                        .due_within(due)
                        .min(other.arriving_within(finish + margin)),
                )
            });
            let work = task.work_of(own_releases) + ahead.sum::<u128>();
            if work == finish {
                break;
            }
            finish = work;
        }
        if finish > arrival + worst.response() {
            worst = WorstCase { arrival, finish };
        }
        arrival = others()
            .map(|other| other.deadline_after(due) - deadline)
            .fold(own_releases * period, u128::min);
    }
    Some(worst)
}
