//! Tries changes to a failing system, by analysing it again. Only a change that is seen to work is
//! ever suggested.

use dagc_analysis::{Cores, NodeId, PoolId, Time, Workload, WorkloadBounds};
use dagc_syntax::limits;

use super::{Results, TaskResults};

/// The analyses that one compilation may spend on suggestions are this over the system's size, but
/// within [`FEWEST_TRIALS`] and [`MOST_TRIALS`].
const TRIAL_STEPS: u64 = 40_000;
const FEWEST_TRIALS: u64 = 4;
const MOST_TRIALS: u64 = 96;
const STEPS_PER_TASK: u64 = 16;

/// A change that the author could make. Tasks are known by their index in the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    PoolUnits(PoolId, Cores),
    TaskCores(usize, Cores),
    Pipelined(usize),
    /// Most urgent first.
    Priorities(Vec<(usize, i64)>),
    Period(usize, Time),
    MaxPeriod(usize, Time),
}

impl Change {
    pub(super) fn apply(&self, workload: &mut Workload<'_>, results: &Results) {
        let position = |index: usize| results.placements.positions[index];
        match *self {
            Change::PoolUnits(pool, units) => workload.pools[pool.index()] = units,
            Change::TaskCores(index, cores) => {
                let task = &mut workload.tasks[position(index)];
                (task.cores, task.pin) = (Some(cores), None);
            }
            Change::Pipelined(index) => workload.tasks[position(index)].pipelined = true,
            Change::Priorities(ref priorities) => {
                for &(index, priority) in priorities {
                    workload.tasks[position(index)].priority = Some(priority);
                }
            }
            Change::Period(index, period) => {
                let (task, model) = (
                    &mut workload.tasks[position(index)],
                    &results.model.tasks[index],
                );
                task.period = Some(period);
                // One statement gives both.
                if model.period == model.deadline {
                    task.deadline = Some(period);
                }
            }
            // Only a latency uses it.
            Change::MaxPeriod(..) => {}
        }
    }
}

/// About the steps of one pass over the system.
pub(super) fn size(workload: &Workload<'_>) -> u64 {
    let graphs = workload.tasks.iter().map(|task| task.analysis.dag());
    graphs
        .map(|graph| (graph.node_count() + graph.edge_count()) as u64 + STEPS_PER_TASK)
        .sum()
}

/// A bound on these nodes, or on the task if there are none, that holds for every release.
pub(super) fn proved_finish(
    workload: &Workload<'_>,
    bounds: &WorkloadBounds,
    position: usize,
    nodes: &[NodeId],
) -> Option<Time> {
    let task = Some(&bounds.tasks[position]).filter(|task| task.keeps_up)?;
    match nodes {
        [] => task.response,
        _ => bounds.finish(workload, position, nodes),
    }
}

/// Says whether a changed system does what is wanted.
pub(super) type Test<'t> = &'t dyn Fn(&Workload<'_>, &WorkloadBounds) -> bool;

pub(super) struct WhatIf<'a> {
    results: &'a Results,
    pub(super) workload: Workload<'a>,
    trials_left: u64,
}

impl<'a> WhatIf<'a> {
    pub(super) fn new(results: &'a Results) -> Self {
        let workload = results.workload();
        let trials_left = (TRIAL_STEPS / size(&workload).max(1)).clamp(FEWEST_TRIALS, MOST_TRIALS);
        WhatIf {
            results,
            workload,
            trials_left,
        }
    }

    /// Takes one trial for other work that is as costly. False if there is none left.
    pub(super) fn spend(&mut self) -> bool {
        let has_trial = self.trials_left > 0;
        self.trials_left -= u64::from(has_trial);
        has_trial
    }

    pub(super) fn analyze(
        &mut self,
        change: impl FnOnce(&mut Workload<'a>),
    ) -> Option<(Workload<'a>, WorkloadBounds)> {
        let mut workload = self.spend().then(|| self.workload.clone())?;
        change(&mut workload);
        let bounds = workload.analyze(self.results.bound);
        Some((workload, bounds))
    }

    /// The changed system, if it still meets every deadline that is met today.
    pub(super) fn without_loss(
        &mut self,
        change: &Change,
    ) -> Option<(Workload<'a>, WorkloadBounds)> {
        let results = self.results;
        let changed = self.analyze(|workload| {
            change.apply(workload, results);
            // Whether the platform has further cores for a task that has some is another error's concern.
            if let Change::TaskCores(index, cores) = *change
                && let Some(before) = results.task(index).placed().dedicated_cores()
            {
                let more = cores.get().saturating_sub(before.get());
                workload.cores =
                    (workload.cores).and_then(|all| Cores::new(all.get().saturating_add(more)));
            }
        })?;
        let mut pairs = results.placements.bounds.tasks.iter().zip(&changed.1.tasks);
        pairs
            .all(|(before, after)| !before.is_met() || after.is_met())
            .then_some(changed)
    }

    /// The change, if the system then passes the test and loses nothing.
    pub(super) fn confirm(&mut self, change: Change, test: Test<'_>) -> Option<Change> {
        let (workload, bounds) = self.without_loss(&change)?;
        test(&workload, &bounds).then_some(change)
    }

    /// The least count from `first` to `last` that is confirmed, by doubling and then halving.
    pub(super) fn least(
        &mut self,
        (first, last): (u64, u64),
        change: impl Fn(Cores) -> Change,
        test: Test<'_>,
    ) -> Option<Change> {
        let last = last.min(limits::CORES.into());
        let mut confirm =
            |count: u64| self.confirm(change(Cores::new(count.try_into().ok()?)?), test);
        let (mut too_few, mut enough) = (first - 1, Some(first).filter(|&first| first <= last)?);
        let mut best = loop {
            match confirm(enough) {
                Some(change) => break change,
                None if enough == last => return None,
                None => (too_few, enough) = (enough, (2 * enough).min(last)),
            }
        };
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            match confirm(middle) {
                Some(change) => (best, enough) = (change, middle),
                None => too_few = middle,
            }
        }
        Some(best)
    }

    /// The fewest units of a pool that pass the test.
    pub(super) fn more_units(&mut self, pool: PoolId, test: Test<'_>) -> Option<Change> {
        let load = &self.results.placements.bounds.pools[pool.index()];
        // A node runs one release at a time, so with a unit for each nothing ever waits.
        let pools = self.workload.tasks.iter().flat_map(|task| task.node_pools);
        let nodes = pools.filter(|&&other| other == Some(pool)).count() as u64;
        self.least(
            (load.least_units.max(load.units + 1), nodes),
            |units| Change::PoolUnits(pool, units),
            test,
        )
    }

    /// Overlapping releases, for a task whose deadline is past its period.
    pub(super) fn pipelined(&mut self, task: TaskResults<'_>, test: Test<'_>) -> Option<Change> {
        let model = task.model();
        let could_overlap = model.limit() != model.deadline && model.pin.is_none();
        could_overlap.then(|| self.confirm(Change::Pipelined(task.index()), test))?
    }

    /// The dedicated cores that the task's deadline needs, if it does not have them.
    pub(super) fn own_cores(&mut self, task: TaskResults<'_>, test: Test<'_>) -> Option<Change> {
        if task.model().pin.is_some() || !self.spend() {
            return None;
        }
        let cores = Cores::new(task.search_cores_needed(&self.workload)?.try_into().ok()?)?;
        let is_more = task
            .placed()
            .dedicated_cores()
            .is_none_or(|now| now < cores);
        is_more.then(|| self.confirm(Change::TaskCores(task.index(), cores), test))?
    }
}
