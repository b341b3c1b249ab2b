//! Global EDF: the fewest cores that one of three sufficient tests accepts.

use std::iter::repeat_n;

use super::load::{FULL, Load, Ratio};
use super::sporadic::Sporadic;
use crate::budget::Steps;

pub(super) struct Global {
    pub(super) cores: u64,
    /// A bound for each task.
    pub(super) responses: Vec<u64>,
    pub(super) is_exact: bool,
}

/// Every task must be light.
pub(super) fn share(tasks: &[Sporadic], allowance: Steps) -> Global {
    let count = tasks.len() as u64;
    let utilization: Load = tasks.iter().map(|task| task.utilization().load()).sum();
    let fewest = (utilization.low.div_ceil(FULL) as u64).max(1);

    // A core for each task always does. The count only ever moves to one that a test has accepted,
    // so it is sound even if the budget makes a test pass on fewer cores and fail on more.
    let (mut low, mut cores) = (fewest, count);
    let mut proved_slacks = vec![0; tasks.len()];
    let mut exact = true;
    while low < cores {
        let middle = low.midpoint(cores);
        let mut slacks = vec![0; tasks.len()];
        let verdict = accepts(tasks, middle, &mut slacks, &mut { allowance });
        if verdict == Some(true) {
            (cores, proved_slacks) = (middle, slacks);
        } else {
            exact &= verdict.is_some();
            low = middle + 1;
        }
    }

    // Deadlines are met on these cores, so a slack of zero is true and each round refines it.
    let mut steps = allowance;
    while cores < count
        && refine(tasks, cores, &mut proved_slacks, &mut steps).is_some_and(|round| round.improved)
    {
    }
    let responses = tasks.iter().zip(proved_slacks).map(|(task, slack)| {
        if cores == count {
            task.volume
        } else {
            task.limit - slack
        }
    });
    Global {
        cores,
        responses: responses.collect(),
        is_exact: exact,
    }
}

/// Whether one of the tests passes. `slacks` start at zero. `None` if the steps run out.
pub(super) fn accepts(
    tasks: &[Sporadic],
    cores: u64,
    slacks: &mut [u64],
    steps: &mut Steps,
) -> Option<bool> {
    if tasks.len() as u64 <= cores {
        return Some(true);
    }
    let by_density = steps.share(2, |steps| {
        Some(density_test(tasks, cores, steps)? && late_tasks_keep_up(tasks, cores, steps)?)
    });
    if by_density == Some(true)
        || steps.share(2, |steps| slack_test(tasks, cores, slacks, steps))?
    {
        return Some(true);
    }
    by_density
}

/// Goossens, Funk and Baruah: Σδ + (m − 1)·max δ ≤ m.
fn density_test(tasks: &[Sporadic], cores: u64, steps: &mut Steps) -> Option<bool> {
    let terms = tasks.iter().map(Sporadic::density);
    let densest = terms.clone().max_by(|a, b| a.compare(*b))?;
    let density: Load = terms.clone().map(Ratio::load).sum();
    let terms = terms.chain(repeat_n(densest, cores as usize - 1));
    (density + densest.load().times(cores - 1)).fits(cores, terms, steps)
}

/// The density test shows only that a task meets the deadline that the scheduler is given. One
/// whose deadline is past its period must also be shown to finish within the period.
fn late_tasks_keep_up(tasks: &[Sporadic], cores: u64, steps: &mut Steps) -> Option<bool> {
    let utilization: Load = tasks.iter().map(|task| task.utilization().load()).sum();
    let volume: u128 = tasks.iter().map(|task| u128::from(task.volume)).sum();
    for (own, task) in tasks.iter().enumerate() {
        // In a window t, all tasks together run for at most U·t + 2·ΣC.
        let most_work = utilization.work_in(task.limit).saturating_add(2 * volume);
        if task.has_late_deadline()
            && most_work.div_ceil(cores.into()) > (task.limit - task.volume).into()
        {
            steps.try_spend(tasks.len())?;
            if proved_slack(tasks, own, cores, |_| 0).is_none() {
                return Some(false);
            }
        }
    }
    Some(true)
}

/// The iterative test of Bertogna, Cirinei and Lipari. `None` if the steps run out.
fn slack_test(
    tasks: &[Sporadic],
    cores: u64,
    slacks: &mut [u64],
    steps: &mut Steps,
) -> Option<bool> {
    loop {
        let round = refine(tasks, cores, slacks, steps)?;
        if round.all_met || !round.improved {
            return Some(round.all_met);
        }
    }
}

struct Round {
    all_met: bool,
    improved: bool,
}

/// Raises each task's slack, the least time by which its jobs beat their limits, as far as the
/// others' slacks prove.
fn refine(tasks: &[Sporadic], cores: u64, slacks: &mut [u64], steps: &mut Steps) -> Option<Round> {
    steps.try_spend(tasks.len().saturating_mul(tasks.len()))?;
    let mut round = Round {
        all_met: true,
        improved: false,
    };
    for own in 0..tasks.len() {
        match proved_slack(tasks, own, cores, |other| slacks[other]) {
            None => round.all_met = false,
            Some(slack) if slack > slacks[own] => {
                slacks[own] = slack;
                round.improved = true;
            }
            Some(_) => {}
        }
    }
    Some(round)
}

/// The slack of `tasks[own]`, or `None` if it may pass its limit.
///
/// A job waits only while all cores run other jobs that are due no later. One task's interference is
/// capped just above the longest wait that the job can take. The published test rounds the
/// wait down, which is safe only if jobs arrive and end on whole units of time. This one rounds up.
fn proved_slack(
    tasks: &[Sporadic],
    own: usize,
    cores: u64,
    slack_of: impl Fn(usize) -> u64,
) -> Option<u64> {
    let task = &tasks[own];
    let max_wait = u128::from(task.limit - task.volume);
    let others = (0..tasks.len()).filter(|&other| other != own);
    let interference = others.map(|index| {
        let (other, slack) = (&tasks[index], slack_of(index));
        let mut work = u128::from(work_due(other, slack, task.deadline));
        if task.has_late_deadline() {
            // A last node of no time needs a core for an instant, so work just after the limit counts.
            let window = task.limit + u64::from(task.may_end_empty);
            work = work.min(work_within(other, slack, window));
        }
        work.min(max_wait + 1)
    });
    let wait = interference.sum::<u128>().div_ceil(cores.into());
    max_wait.checked_sub(wait).map(|slack| slack as u64)
}

/// The most that a task runs within a window, whenever its jobs are due: the first runs as late as
/// its slack allows, and the rest as early as they can.
fn work_within(task: &Sporadic, slack: u64, window: u64) -> u128 {
    let span = u128::from(window) + u128::from(task.limit - slack - task.volume);
    let period = u128::from(task.period);
    task.work_of(span / period) + (span % period).min(task.volume.into())
}

/// The most that a task runs within a window, on jobs that are due by its end: whole jobs counted
/// back from there, and part of one more, which ends `slack` before its deadline.
fn work_due(task: &Sporadic, slack: u64, window: u64) -> u64 {
    let carried_in = (window % task.period).saturating_sub(slack);
    window / task.period * task.volume + carried_in.min(task.volume)
}
