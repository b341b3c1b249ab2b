//! What tightening would give, from a few list schedules.

use super::edges::{Edge, chain_edges};
use super::list::{ListSchedule, ListScheduler};
use crate::budget::Steps;
use crate::{Analysis, Bound, Cores, Dag, Time};

/// The priority rules that an estimate tries.
const RULES: u64 = 2;

/// An estimate stops lowering the core count after so many steps, and so many passes.
const STEPS: u64 = 1 << 22;
const PASSES: u64 = 64;

/// The most passes over the graph that the search for one optimal chain takes.
const PASSES_PER_CHAIN: u64 = 12;

impl Analysis {
    /// The cores that the deadline needs once edges are added, at a small part of the cost of
    /// [`Tighten`](super::Tighten). It is at most [`Self::cores_needed`], and `None` where that is.
    /// Given no further conditions, `Tighten` needs no more.
    pub fn tightened_cores(&self, bound: Bound, deadline: Time) -> Option<u64> {
        let before = self.cores_needed(bound, deadline)?;
        Some(
            self.estimate(bound, deadline, before)
                .map_or(before, |found| found.0),
        )
    }

    /// A response bound on these cores once edges are added, as cheap as
    /// [`Self::tightened_cores`]. It is at most [`Self::response`].
    pub fn tightened_response(&self, bound: Bound, cores: Cores) -> Time {
        let (dag, count) = (&self.dag, u64::from(cores.get()));
        let before = self.response(bound, cores);
        let lower_bound = dag.length().get().max(dag.volume().get().div_ceil(count));
        if bound == Bound::Graham || before.get() == lower_bound {
            return before;
        }
        let steps = &mut Steps::new(u64::MAX);
        let schedule =
            shortest_schedule(&ListScheduler::new(dag, 0, &[]), count, lower_bound, steps);
        let after = match self.is_sure_to_find(bound, count) {
            true => Some(Time::new(schedule.makespan)),
            false => (self.with_edges(&chain_edges(dag, &schedule, count, steps)))
                .map(|tightened| tightened.response(bound, cores)),
        };
        after.map_or(before, |after| after.min(before))
    }

    /// The cores that a schedule's edges bring the task down to, if fewer than `before`; the cores
    /// that the schedule runs on; and the schedule.
    pub(super) fn estimate(
        &self,
        bound: Bound,
        deadline: Time,
        before: u64,
    ) -> Option<(u64, u64, ListSchedule)> {
        let (dag, lower_bound) = (&self.dag, self.min_cores(deadline));
        // Graham's bound only grows with the longest path, so no edge can lower it.
        if bound == Bound::Graham || before <= lower_bound {
            return None;
        }
        let scheduler = ListScheduler::new(dag, 0, &[]);
        let steps = &mut Steps::new(STEPS + PASSES * (dag.size() + 8 * dag.node_count() as u64));
        let (cores, schedule) = fewest(lower_bound, before, steps, |cores, steps| {
            Some(shortest_schedule(&scheduler, cores, deadline.get(), steps))
                .filter(|schedule| schedule.makespan <= deadline.get())
        })?;
        let proved = match self.is_sure_to_find(bound, cores) {
            true => cores,
            false => (self.with_edges(&chain_edges(dag, &schedule, cores, steps))?)
                .cores_needed(bound, deadline)?,
        };
        (proved < before).then_some((proved, cores, schedule))
    }

    /// The volume over the deadline: no schedule meets it on fewer cores.
    pub(super) fn min_cores(&self, deadline: Time) -> u64 {
        let volume = self.dag.volume().get();
        volume.div_ceil(deadline.get().max(1)).max(1)
    }

    /// The analysis of the graph with these edges added, unless that is too large.
    pub(super) fn with_edges(&self, edges: &[Edge]) -> Option<Self> {
        let dag = &self.dag;
        let mut times = vec![Time::ZERO; dag.node_count()];
        for (id, &time) in dag.ids.iter().zip(&dag.times) {
            times[id.index()] = Time::new(time);
        }
        let added = edges
            .iter()
            .map(|&(a, b)| (dag.ids[a as usize], dag.ids[b as usize]));
        let edges: Vec<_> = dag.edges().chain(added).collect();
        Some(Self::with_budget(
            Dag::new(times, &edges).ok()?,
            self.budget,
        ))
    }

    /// Whether the bound is certain to find so many chains that hold all work, where they exist.
    fn is_sure_to_find(&self, bound: Bound, chains: u64) -> bool {
        let size = self.dag.size() + self.dag.node_count() as u64;
        let steps = (PASSES_PER_CHAIN * size).saturating_mul(chains);
        bound == Bound::MultiPath && steps < self.budget.allowance(self.dag.size()).left()
    }
}

fn shortest_schedule(
    scheduler: &ListScheduler<'_>,
    cores: u64,
    enough: u64,
    steps: &mut Steps,
) -> ListSchedule {
    let mut best = scheduler.attempt(cores, 0, enough, steps);
    for rule in 1..RULES {
        if best.makespan > enough {
            let other = scheduler.attempt(cores, rule, enough, steps);
            best = std::cmp::min_by_key(best, other, |schedule| schedule.makespan);
        }
    }
    best
}

/// Bisects for the fewest cores, from `low` and below `high`, on which `find` succeeds. The lowest
/// count is tried first, because it often does.
pub(super) fn fewest<T>(
    mut low: u64,
    mut high: u64,
    steps: &mut Steps,
    mut find: impl FnMut(u64, &mut Steps) -> Option<T>,
) -> Option<(u64, T)> {
    let (mut best, mut cores) = (None, low);
    while low < high && !steps.is_spent() {
        match find(cores, steps) {
            Some(found) => (high, best) = (cores, Some((cores, found))),
            None => low = cores + 1,
        }
        cores = low.midpoint(high).min(low.saturating_mul(4));
    }
    best
}
