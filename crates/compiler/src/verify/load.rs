//! When a set of cores, or a pool, had a unit free.

use std::collections::BTreeMap;

use dagc_analysis::NodeId;
use dagc_trace::EventKind;

use super::observed::Observed;
use super::releases::overhead;
use crate::{Results, TaskResults};

/// The most intervals or slices that one question looks at.
const MAX_SCAN: usize = 10_000;

/// What nodes compete for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Resource {
    Cores { first: u64, count: u64 },
    Pool { index: usize, units: u64 },
}

impl Resource {
    /// Nothing if the node needs a core, and its task has none.
    pub(super) fn of(task: TaskResults<'_>, node: NodeId) -> Option<Resource> {
        if let Some(pool) = task.model().pool_of(node) {
            let units = task.system().model().platform.pool(pool).units.value;
            let (index, units) = (pool.index(), units.get().into());
            return Some(Resource::Pool { index, units });
        }
        task.assignment().cores().map(|cores| Resource::Cores {
            first: cores.start,
            count: cores.end - cores.start,
        })
    }

    pub(super) fn units(self) -> u64 {
        match self {
            Resource::Cores { count: units, .. } | Resource::Pool { units, .. } => units,
        }
    }

    pub(super) fn used_by(task: TaskResults<'_>) -> Vec<Resource> {
        let declarations = task.model().nodes.declarations().iter();
        let first_copies = declarations.filter_map(|declaration| declaration.ids().next());
        let mut used: Vec<_> = first_copies.flat_map(|it| Resource::of(task, it)).collect();
        used.sort_unstable();
        used.dedup();
        used
    }
}

#[derive(Clone, Copy)]
struct Busy {
    start: i64,
    end: i64,
    task: u32,
    thread: Option<u32>,
}

/// The use of one resource over one trace.
#[derive(Default)]
pub(super) struct Load {
    pub(super) tasks: usize,
    /// Whether some work on it is missing from the whole trace, so that it only seems to be free.
    pub(super) lacks_work: bool,
    /// The most nodes that ran at once.
    pub(super) peak: u64,
    /// Sorted by start.
    busy: Vec<Busy>,
    /// Where the events of a release are missing, and may have filled it.
    unknown: Vec<(i64, i64)>,
    /// The intervals with a free unit, sorted, without those that are as short as overhead.
    free: Vec<(i64, i64)>,
    shortest_period: Option<u64>,
    has_pipelined_task: bool,
}

pub(super) type Loads = BTreeMap<Resource, Load>;

/// `observed` has an entry for each task.
pub(super) fn measure(results: &Results, observed: &[Option<Observed>], tolerance: u64) -> Loads {
    let mut loads = Loads::new();
    for (task, observed) in results.tasks().zip(observed) {
        let period = task.model().period.map(|period| period.value.get());
        let unknown = observed.as_ref().map(|it| it.unknown_intervals(task));
        for resource in Resource::used_by(task) {
            let load = loads.entry(resource).or_default();
            load.tasks += 1;
            load.has_pipelined_task |= task.model().is_pipelined();
            load.lacks_work |= (observed.as_ref()).is_none_or(|it| it.recording.graph.lacks_work);
            load.shortest_period = load.shortest_period.into_iter().chain(period).min();
            load.unknown.extend(unknown.iter().flatten());
        }
        let Some(Observed { recording, .. }) = observed else {
            continue;
        };
        for slices in recording.slices.chunk_by(|a, b| a.label == b.label) {
            let node = recording.graph.step(slices[0].label).node;
            let resource = node.and_then(|node| Resource::of(task, node));
            if let Some(load) = resource.and_then(|resource| loads.get_mut(&resource)) {
                let complete = slices.iter().filter(|it| it.kind == EventKind::Complete);
                load.busy.extend(complete.map(|slice| Busy {
                    start: slice.start,
                    end: slice.end,
                    task: task.index() as u32,
                    thread: slice.thread,
                }));
            }
        }
    }
    for (resource, load) in &mut loads {
        // A task that has it to itself, and ends each release before the next, waits for nothing else.
        if load.tasks == 1 && !load.has_pipelined_task {
            load.unknown.clear();
        }
        let shortest = load.shortest_period.map_or(tolerance, overhead);
        load.find_free_intervals(resource.units(), shortest.min(tolerance));
    }
    loads
}

impl Load {
    fn find_free_intervals(&mut self, units: u64, shortest: u64) {
        self.busy.sort_unstable_by_key(|busy| busy.start);
        // At one moment, what ends comes first.
        let running = (self.busy.iter()).flat_map(|it| [(it.start, 1, 0), (it.end, -1, 0)]);
        let unknown = (self.unknown.iter()).flat_map(|&(from, to)| [(from, 0, 1), (to, 0, -1)]);
        let mut changes: Vec<(i64, i32, i32)> = running.chain(unknown).collect();
        changes.sort_unstable_by_key(|change| change.0);
        let (mut running, mut unknown, mut free_since) = (0, 0, Some(i64::MIN));
        for moment in changes.chunk_by(|a, b| a.0 == b.0) {
            let time = moment[0].0;
            running += moment.iter().map(|change| change.1).sum::<i32>();
            unknown += moment.iter().map(|change| change.2).sum::<i32>();
            self.peak = self.peak.max(running as u64);
            if (running as u64) < units && unknown == 0 {
                free_since.get_or_insert(time);
            } else if let Some(since) = free_since.take()
                && time.abs_diff(since) > shortest
            {
                self.free.push((since, time));
            }
        }
        self.free.extend(free_since.map(|since| (since, i64::MAX)));
    }

    /// The longest unbroken time between `from` and `to` for which a unit was free.
    pub(super) fn longest_free(&self, from: i64, to: i64) -> u64 {
        let first = self.free.partition_point(|&(_, end)| end <= from);
        let within = self.free[first..].iter().take_while(|it| it.0 < to);
        let lengths = within.map(|&(start, end)| (end.min(to) - start.max(from)).max(0) as u64);
        lengths.take(MAX_SCAN).max().unwrap_or(0)
    }

    /// Since when every unit had been busy just before `time`. That is `time` if one was free.
    pub(super) fn full_since(&self, time: i64) -> i64 {
        let later = self.free.partition_point(|&(start, _)| start < time);
        (later.checked_sub(1)).map_or(i64::MIN, |last| self.free[last].1.min(time))
    }

    /// How long other tasks ran within a slice, and how much of that on the slice's own thread.
    pub(super) fn time_of_others(
        &self,
        task: usize,
        (start, end): (i64, i64),
        thread: Option<u32>,
    ) -> (u64, u64) {
        let first = self.busy.partition_point(|busy| busy.start < start);
        let covered = |same_thread: bool| {
            let inside = self.busy[first..].iter().take_while(|it| it.start < end);
            let others = inside.take(MAX_SCAN).filter(|busy| {
                let is_on_thread = thread.is_some() && busy.thread == thread;
                busy.task as usize != task && busy.end <= end && (is_on_thread || !same_thread)
            });
            let (mut total, mut until) = (0, start);
            for busy in others {
                total += (busy.end - busy.start.max(until)).max(0) as u64;
                until = until.max(busy.end);
            }
            total
        };
        (covered(false), covered(true))
    }
}
