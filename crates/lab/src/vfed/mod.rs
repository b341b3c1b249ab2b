//! Virtually-federated scheduling, for comparison only: no verdict of dagc rests on it.
//!
//! The idea is that of Jiang et al. (RTSS 2021): lend out what dedicated cores leave idle. The test
//! here is derived from that idea, not from their text.
//!
//! Each core holds an *active* processor, which runs its task first until a budget for each release
//! is spent, and a *passive* processor, which gives the rest of the core's time to one other task.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use dagc_analysis::{Demand, SharedPolicy, Time, allocate};

/// A sporadic task, with length ≤ volume and 0 < deadline ≤ period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub(crate) volume: u64,
    pub(crate) length: u64,
    pub(crate) deadline: u64,
    pub(crate) period: u64,
}

/// A core that heavy tasks use. Tasks are known by their index.
#[derive(Clone, Copy, Debug)]
struct Core {
    owner: usize,
    budget: u64,
    /// The task on its passive processor.
    borrower: Option<usize>,
}

/// Whether the test proves every deadline on this many cores.
pub(crate) fn accepts(tasks: &[Task], cores: usize) -> bool {
    let light = tasks.iter().filter(|task| task.volume < task.deadline);
    let light = light.map(|task| Demand::Light {
        volume: Time::new(task.volume),
        deadline: Time::new(task.deadline),
        period: Time::new(task.period),
    });
    let shared = allocate(&light.collect::<Vec<_>>(), SharedPolicy::PartitionedEdf).cores();
    place(tasks, cores, supply).is_some_and(|used| shared <= (cores - used.len()) as u64)
}

/// The least time that the owner's budget leaves free in any window of this length. At worst the budget is
/// spent at the very end of one release, and then at the start of each that follows.
fn supply(owner: &Task, budget: u64, window: u64) -> u64 {
    let Some(after) = window.checked_sub(budget) else {
        return 0;
    };
    let (periods, rest) = (after / owner.period, after % owner.period);
    let gap = owner.period - owner.deadline;
    periods * (owner.period - budget) + rest.min(gap) + rest.saturating_sub(gap + budget)
}

/// Gives the heavy tasks whole cores while they last, and then the best passive processors.
///
/// A task finishes once its processors must have done its volume. Its first active processor is
/// dispatched first, so it never idles and does D. Any other idles only while a critical path runs,
/// which is for at most L: an active one spends a budget of D − L, and a passive one does its supply
/// less L. Without an active processor, that path's own L takes the place of the first one's D.
fn place(
    tasks: &[Task],
    cores: usize,
    supply: impl Fn(&Task, u64, u64) -> u64,
) -> Option<Vec<Core>> {
    let mut heavy = Vec::new();
    for (index, task) in tasks.iter().enumerate() {
        if task.volume >= task.deadline {
            heavy.push((task.deadline.checked_sub(task.length)?, index));
        }
    }
    heavy.sort_unstable();

    let mut used: Vec<Core> = Vec::new();
    for (slack, index) in heavy {
        let (task, earlier) = (&tasks[index], used.len());
        let (mut left, mut max_budget) = (task.volume, task.deadline);
        while left > 0 && max_budget > 0 && used.len() < cores {
            used.push(Core {
                owner: index,
                budget: left.min(max_budget),
                borrower: None,
            });
            (left, max_budget) = (left.saturating_sub(max_budget), slack);
        }
        if left == 0 {
            continue;
        }
        if used.len() == earlier {
            left -= task.length;
        }
        let free = used[..earlier].iter_mut().filter(|c| c.borrower.is_none());
        let supply_of = |core: &Core| supply(&tasks[core.owner], core.budget, task.deadline);
        let mut supplies: Vec<_> = free.map(|core| (supply_of(core), core)).collect();
        supplies.sort_by_key(|supply_of| Reverse(supply_of.0));
        let mut supplies = supplies.into_iter();
        // Even a plain chain, with nothing left beyond L, needs one processor to run on.
        loop {
            let (supplied, core) = supplies.next()?;
            core.borrower = Some(index);
            left = left.saturating_sub(supplied.checked_sub(task.length)?);
            if left == 0 {
                break;
            }
        }
    }
    Some(used)
}
