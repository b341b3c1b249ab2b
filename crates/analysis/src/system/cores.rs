//! Chooses the core counts that one task cannot choose alone.

use std::sync::Arc;

use super::iteration::Iteration;
use super::setup::{Role, Setup};
use crate::{CorePolicy, Failure, Workload};

/// A second placement may analyse so many nodes in all, and is tried at least twice.
const RETRY_NODES: usize = 1 << 13;

/// A workload with more nodes than this counts as large.
const LARGE_NODES: usize = 64;

/// With more nodes than this, each try costs so much that a count within 3% of the fewest will do.
const MOST_NODES_FOR_EXACT_COUNTS: usize = 1 << 12;

/// The bounds on the cores that were chosen.
pub(super) struct Chosen {
    pub(super) iteration: Iteration,
    /// The fewest cores for the thread pool. If no count proves every deadline on it, the fewest that
    /// prove as many as any count does.
    pub(super) fewest_threads: u64,
    /// The thread pool's cores that the figures hold for.
    pub(super) threads: u64,
    /// Whether a task on the thread pool is proved on no count.
    pub(super) threads_fall_short: bool,
}

/// How near a search for cores has to come to the fewest.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// It may be above by one in so many.
    one_in: u64,
}

impl Precision {
    pub(super) const EXACT: Self = Self { one_in: u64::MAX };

    pub(super) fn for_nodes(nodes: usize) -> Self {
        match nodes > MOST_NODES_FOR_EXACT_COUNTS {
            true => Self { one_in: 32 },
            false => Self::EXACT,
        }
    }

    pub(super) fn is_exact_at(self, count: u64) -> bool {
        count < self.one_in
    }
}

/// The least count from `low` to `high` for which `attempt` gives something, given that it does for
/// all higher ones. Small counts are tried first.
pub(super) fn fewest<T>(
    mut low: u64,
    high: u64,
    precision: Precision,
    mut attempt: impl FnMut(u64) -> Option<T>,
) -> Option<(u64, T)> {
    let mut step = 1;
    let mut count = low;
    let mut best = loop {
        match attempt(count) {
            Some(found) => break (count, found),
            None if count >= high => return None,
            None => (low, count) = (count + 1, high.min(count + step.max(count / 2))),
        }
        step *= 2;
    };
    while low + best.0 / precision.one_in < best.0 {
        let middle = low.midpoint(best.0);
        match attempt(middle) {
            Some(found) => best = (middle, found),
            None => low = middle + 1,
        }
    }
    Some(best)
}

/// Whether a rising bound is so far past its limit that taking back its margins would not help.
pub(super) fn is_hopeless(response: u64, limit: u64) -> bool {
    response.saturating_sub(limit) > limit / 4
}

pub(super) fn choose(workload: &Workload, setup: Setup) -> Chosen {
    let setup = Arc::new(setup);
    let mut iteration = Iteration::new(workload, setup.clone(), |task| setup.tasks[task].role);
    if setup.tasks.iter().any(|task| task.role == Role::ThreadPool) {
        return choose_threads(workload, iteration);
    }
    iteration.settle(workload);
    iteration.lower();
    if workload.policy != CorePolicy::ThreadPool {
        iteration = with_more_cores(workload, &iteration).unwrap_or(iteration);
    }
    Chosen {
        iteration,
        fewest_threads: 0,
        threads: 0,
        threads_fall_short: false,
    }
}

fn choose_threads(workload: &Workload, mut ample: Iteration) -> Chosen {
    let setup = ample.setup.clone();
    let load = &setup.loads[setup.thread_pool()];
    let least = load.least_units.clamp(1, u32::MAX.into());
    let widths = load
        .users()
        .filter_map(|task| Some(ample.graph(task)?.ample_cores()));
    let most = widths.sum::<u64>().clamp(least, u32::MAX.into());
    let dedicated = workload.tasks.iter().filter_map(|task| task.cores);
    let dedicated: u64 = dedicated.map(|cores| u64::from(cores.get())).sum();
    let left = workload
        .cores
        .map(|cores| u64::from(cores.get()).saturating_sub(dedicated));
    let left = left.filter(|&left| left > 0);

    ample.set_threads(workload, most);
    ample.settle(workload);
    let best = ample.standings(workload);
    let best = match best.contains(&Standing::Late) {
        true => ample.lowered().standings(workload),
        false => best,
    };
    let gives_up =
        |task: usize, response: Option<u64>| match response.zip(workload.tasks[task].limit()) {
            Some((response, limit)) => {
                best[task] == Standing::Met && is_hopeless(response, limit.get())
            }
            None => best[task] > Standing::Unbounded && response.is_none(),
        };
    // A large system starts each try from the bounds on the fewest cores that have passed. That
    // saves passes, but the result then depends a little on which counts were tried.
    let nodes = setup.node_count;
    let (is_large, precision) = (nodes > LARGE_NODES, Precision::for_nodes(nodes));
    let mut passed = ample.clone();
    let found = fewest(least, most, precision, |threads| {
        let mut iteration = if is_large { &passed } else { &ample }.clone();
        iteration.set_threads(workload, threads);
        let passes = iteration.settle_unless(workload, gives_up)
            && (iteration.reaches(workload, &best) || iteration.lowered().reaches(workload, &best));
        passes.then(|| passed = iteration)
    });
    let mut fewest_threads = found.map_or(most, |(threads, ())| threads);
    let threads = left.unwrap_or(fewest_threads);

    let mut iteration = passed;
    let on_platform = (threads != fewest_threads).then(|| {
        let mut iteration = ample;
        iteration.set_threads(workload, threads.min(most));
        iteration.settle(workload);
        iteration.lower();
        iteration
    });
    match on_platform {
        Some(on_platform) if on_platform.reaches(workload, &best) => {
            fewest_threads = fewest_threads.min(threads);
            iteration = on_platform;
        }
        Some(on_platform) if threads < fewest_threads => iteration = on_platform,
        // What the pool bound proves on fewer cores, it proves on more.
        _ => iteration.lower(),
    }
    iteration.is_exact &= precision.is_exact_at(fewest_threads);
    let falls_short =
        |task: usize| setup.tasks[task].role == Role::ThreadPool && best[task] < Standing::Met;
    Chosen {
        iteration,
        fewest_threads,
        threads,
        threads_fall_short: (0..best.len()).any(falls_short),
    }
}

/// How far a task is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Unbounded,
    Late,
    Met,
}

impl Iteration {
    fn lowered(&self) -> Self {
        let mut lowered = self.clone();
        lowered.lower();
        lowered
    }

    pub(super) fn standings(&self, workload: &Workload) -> Vec<Standing> {
        self.each_standing(workload).collect()
    }

    /// Whether every task is proved at least as far as this.
    pub(super) fn reaches(&self, workload: &Workload, standings: &[Standing]) -> bool {
        let mut pairs = self.each_standing(workload).zip(standings);
        pairs.all(|(standing, &wanted)| standing >= wanted)
    }

    /// A task that is alone on its cores and uses no pool always counts as met, since nothing here
    /// changes its bound.
    fn each_standing(&self, workload: &Workload) -> impl Iterator<Item = Standing> {
        let mut is_behind = vec![false; self.tasks.len()];
        for (task, _) in self.behind_unbounded_tasks() {
            is_behind[task] = true;
        }
        (workload.tasks.iter().enumerate()).map(move |(index, task)| {
            let is_late = |response: u64| task.limit().is_some_and(|limit| response > limit.get());
            let is_late = match (self.placement(index), &self.tasks[index].bounds) {
                (Some(placement), _) => placement.response.is_err(),
                (None, Some(bounds)) => is_late(bounds.response()),
                (None, None) => false,
            };
            match self.tasks[index].failure.is_some() || is_behind[index] {
                true => Standing::Unbounded,
                false if is_late => Standing::Late,
                false => Standing::Met,
            }
        })
    }
}

/// A task on the fewest cores, or on a shared one, can end so late that its work bunches up on a
/// pool and another task is not proved. So this tries such tasks on ample cores, and then takes back
/// what is not needed. `None` if that proves no more.
fn with_more_cores(workload: &Workload, first: &Iteration) -> Option<Iteration> {
    let setup = &first.setup;
    if !(0..setup.tasks.len()).any(|task| setup.shares_a_pool(task)) {
        return None;
    }
    let before = first.standings(workload);
    // Whether each group of linked tasks has one that is not proved, and can have bounds at all.
    let mut is_failing = vec![false; before.len()];
    let mut is_hopeless = vec![false; before.len()];
    let mut pinned_task_fails = false;
    for (index, known) in setup.tasks.iter().enumerate() {
        let failure = first.tasks[index].failure;
        let is_overloaded = matches!(failure, Some(Failure::Overloaded { .. }));
        is_failing[known.component] |= before[index] < Standing::Met;
        is_hopeless[known.component] |= known.failure.is_some() || is_overloaded;
        pinned_task_fails |= before[index] < Standing::Met && workload.tasks[index].pin.is_some();
    }
    let movable = (setup.tasks.iter().enumerate()).filter(|&(index, known)| {
        matches!(known.role, Role::Shared | Role::Fewest(_))
            && workload.tasks[index].pin.is_none()
            && setup.shares_a_pool(index)
            && (is_failing[known.component] || pinned_task_fails)
            && !is_hopeless[known.component]
    });
    let movable: Vec<(usize, u64)> = movable
        .filter_map(|(index, _)| Some((index, first.graph(index)?.ample_cores())))
        .collect();
    if movable.is_empty() {
        return None;
    }

    let run = |roles: &[Role]| {
        let mut iteration = Iteration::new(workload, setup.clone(), |task| roles[task]);
        iteration.settle(workload);
        iteration.lower();
        iteration
    };
    let mut roles: Vec<Role> = setup.tasks.iter().map(|task| task.role).collect();
    for &(task, ample) in &movable {
        roles[task] = Role::Dedicated(ample);
    }
    let mut best = run(&roles);
    let wanted = best.standings(workload);
    let pairs = || wanted.iter().zip(&before);
    let proves_more = pairs().any(|(&now, &before)| now == Standing::Met && before < now);
    let leaves_one_late = movable
        .iter()
        .any(|&(task, _)| wanted[task] < Standing::Met);
    if !proves_more || leaves_one_late || pairs().any(|(now, before)| now < before) {
        return None;
    }

    let mut runs_left = (RETRY_NODES / setup.node_count.max(1)).max(2);
    for (task, ample) in movable {
        let mut attempt = |role: Role| {
            runs_left = runs_left.checked_sub(1)?;
            let kept = std::mem::replace(&mut roles[task], role);
            let iteration = run(&roles);
            let passes = iteration.reaches(workload, &wanted);
            match passes {
                true => best = iteration,
                false => roles[task] = kept,
            }
            passes.then_some(())
        };
        if attempt(setup.tasks[task].role).is_none() && ample > 1 {
            fewest(1, ample - 1, Precision::EXACT, |cores| {
                attempt(Role::Dedicated(cores))
            });
        }
    }
    best.is_exact &= runs_left > 0;
    Some(best)
}
