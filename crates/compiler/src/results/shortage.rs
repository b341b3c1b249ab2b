//! A platform with too few cores, and whether `dagc tighten` would free enough.

use dagc_analysis::{Assignment, Cores, Time};

use super::Results;
use super::investigate::Interference;
use super::what_if::Change;
use crate::TaskModel;

/// Tightening is estimated for so many of the tasks with the most cores.
const ESTIMATED_TASKS: usize = 16;

#[derive(Debug)]
pub(crate) struct Shortage {
    pub(crate) needed: u64,
    pub(crate) available: u64,
    /// The tasks with dedicated cores, those with the most first.
    pub(crate) dedicated: Vec<(usize, Cores)>,
    pub(crate) sharing_tasks: Vec<usize>,
    pub(crate) shared_cores: u64,
    /// False if fewer cores might do with an unlimited step budget.
    pub(crate) is_exact: bool,
    /// The tasks that tightening is expected to free enough cores from, and how many it frees.
    pub(crate) tightenable: Option<(Vec<usize>, u64)>,
    /// The tasks on a thread pool that fail only because it has too few cores, and have no error of their own.
    pub(crate) late_tasks: Vec<usize>,
    /// Under fixed priorities, a task that fails on the one shared core that there is.
    pub(crate) crowded_out: Option<(usize, Interference)>,
    /// Other changes, each of which makes the system fit.
    pub(crate) changes: Vec<Change>,
}

impl Shortage {
    pub(super) fn find(results: &Results) -> Option<Shortage> {
        let (model, placements) = (&results.model, &results.placements.bounds);
        let (needed, available) = (placements.cores_needed, model.platform.cores?.get().into());
        if needed <= available || !model.is_well_formed {
            return None;
        }
        let mut dedicated: Vec<(usize, Cores)> = (results.tasks())
            .filter_map(|task| Some((task.index(), task.placed().dedicated_cores()?)))
            .collect();
        dedicated.sort_by_key(|&(_, cores)| std::cmp::Reverse(cores));
        let sharing = results.tasks().filter(|task| {
            matches!(
                task.placed().assignment,
                Assignment::Shared(_) | Assignment::ThreadPool(_)
            )
        });
        let is_exact = |&(index, _): &(usize, Cores)| {
            (results.task(index).alone().ok())
                .is_none_or(|alone| alone.cores_needed_is_exact(results.bound))
        };
        Some(Shortage {
            needed,
            available,
            sharing_tasks: sharing.map(|task| task.index()).collect(),
            shared_cores: placements.shared_cores,
            is_exact: placements.exact && dedicated.iter().all(is_exact),
            tightenable: tightenable(results, &dedicated, needed - available),
            dedicated,
            late_tasks: Vec::new(),
            crowded_out: None,
            changes: Vec::new(),
        })
    }
}

/// The fewest cores that could do the work in time.
pub(super) fn fewest_conceivable_cores(task: &TaskModel, limit: Time) -> u64 {
    task.graph().volume().get().div_ceil(limit.get()).max(1)
}

/// A cheap estimate decides; the edges are found only when somebody asks for them.
fn tightenable(
    results: &Results,
    dedicated: &[(usize, Cores)],
    short: u64,
) -> Option<(Vec<usize>, u64)> {
    let candidate = |&(index, cores): &(usize, Cores)| {
        let (task, cores) = (results.task(index), u64::from(cores.get()));
        let limit = task.model().limit()?.value;
        let most_saved = cores.checked_sub(fewest_conceivable_cores(task.model(), limit))?;
        (most_saved > 0 && task.alone().is_ok()).then_some((task, cores, limit, most_saved))
    };
    let candidates: Vec<_> = dedicated
        .iter()
        .filter_map(candidate)
        .take(ESTIMATED_TASKS)
        .collect();
    if candidates
        .iter()
        .map(|&(.., most_saved)| most_saved)
        .sum::<u64>()
        < short
    {
        return None;
    }
    let (mut saved, mut tasks) = (0, Vec::new());
    for (task, cores, limit, _) in candidates {
        let after = (task.model().analysis)
            .tightened_cores(results.bound, limit)
            .unwrap_or(cores);
        if after < cores.min(task.cores_needed().unwrap_or(0)) {
            saved += cores - after;
            tasks.push(task.index());
        }
    }
    (saved >= short).then_some((tasks, saved))
}
