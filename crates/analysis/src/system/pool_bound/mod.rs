//! The pool bound for one task, given bounds for all the others. docs/theory-systems.md has the proof.
//!
//! Every node has an assumed bound on when it finishes. A pass derives a bound for each node from
//! the assumed ones. Once a whole pass derives none above what it assumed, they all hold.

mod chains;
mod graph;
mod interference;
mod one_release;
mod path;
#[cfg(test)]
mod tests;
mod wait;
mod window;
mod work;

use std::sync::Arc;

use crate::{Bound, Cores, Failure, Time};
use chains::Chains;
pub(super) use graph::TaskGraph;
pub(super) use interference::SharedPool;
use interference::{Profile, Window};
use one_release::OneRelease;
use path::PathSearch;
use window::Target;
use work::{Counting, Cut};

const NO_BOUND: u64 = u64::MAX;

/// Margins take every bound to its ceiling long before this many passes.
const MOST_PASSES: u32 = 400;

/// How often a pass raises one node's bound before it goes on to the next node.
const RAISES_PER_PASS: u32 = 2;

/// What a task's core nodes run on.
#[derive(Clone, Copy)]
pub(super) enum CoreSupply<'a> {
    Dedicated(u64),
    ThreadPool(&'a SharedPool),
}

/// Where a task runs, and what the other tasks do there.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) task: usize,
    pub(super) cores: CoreSupply<'a>,
    pub(super) pools: &'a [SharedPool],
    pub(super) bound: Bound,
}

/// Bounds for the nodes of one task, by position.
#[derive(Clone, Debug)]
pub(super) struct NodeBounds {
    /// When each node has finished, after the release.
    pub(super) finish: Vec<u64>,
    /// The longest that each node is ready without running.
    waits: Vec<u64>,
    /// Whether `finish` lets one release meet another.
    overlaps: bool,
    /// Each node's open releases when `splits` were made, or nothing if that is one for all.
    open_releases: Vec<u64>,
    /// For each group, ways to split it into chains.
    splits: Vec<Vec<Arc<Chains>>>,
    one_release: Option<OneRelease>,
    /// How many passes have raised them.
    pub(super) raises: u32,
}

impl NodeBounds {
    /// The longest paths, below which no bound lies.
    pub(super) fn least(graph: &TaskGraph) -> Self {
        let finish = graph.dag().heads.clone();
        Self {
            waits: vec![0; finish.len()],
            finish,
            overlaps: false,
            open_releases: Vec::new(),
            splits: graph
                .groups
                .iter()
                .map(|group| group.splits.clone())
                .collect(),
            one_release: None,
            raises: 0,
        }
    }

    /// Makes the splits agree with the finish bounds.
    fn update_splits(&mut self, graph: &TaskGraph) {
        if !graph.is_pipelined {
            return;
        }
        let open =
            (0..self.finish.len() as u32).map(|node| graph.open_releases(node, &self.finish));
        self.overlaps = open.clone().any(|open| open > 1);
        let open: Vec<u64> = open.take_while(|_| self.overlaps).collect();
        if open != self.open_releases {
            self.splits = graph
                .groups
                .iter()
                .map(|group| graph.splits(group, &open))
                .collect();
            self.open_releases = open;
        }
    }

    pub(super) fn response(&self) -> u64 {
        self.finish.iter().copied().fold(0, u64::max)
    }

    /// Whether every node on a pool ends no later than in `other`.
    pub(super) fn on_pools_within(&self, graph: &TaskGraph, other: &Self) -> bool {
        let on_pools = graph.groups.iter().filter(|group| group.pool.is_some());
        let mut nodes = on_pools.flat_map(|group| &group.nodes);
        nodes.all(|&node| self.finish[node as usize] <= other.finish[node as usize])
    }

    /// The task's cores, if the bounds for one release there hold as if no node ran on a pool.
    pub(super) fn as_if_on_cores(&self, graph: &TaskGraph) -> Option<Cores> {
        let one_release = self.one_release.as_ref()?;
        let on_pools = graph.groups.iter().filter(|group| group.pool.is_some());
        let mut nodes = on_pools.flat_map(|group| &group.nodes);
        let never_waits = nodes.all(|&node| self.waits[node as usize] == 0);
        (one_release.finish.is_some() && never_waits).then_some(one_release.cores)
    }
}

impl TaskGraph {
    /// Makes one pass, and tells whether it had to raise a bound. If not, the bounds hold at this site.
    pub(super) fn raise(&self, bounds: &mut NodeBounds, site: Site) -> Result<bool, Failure> {
        if bounds.raises >= MOST_PASSES {
            return Err(Failure::OutOfBudget);
        }
        let counting = match self.relatives {
            Some(_) => Counting::Exact,
            None => Counting::WholeJobs,
        };
        let was_raised = Pass::new(self, site, bounds, counting).raise()?;
        bounds.raises += u32::from(was_raised);
        Ok(was_raised)
    }

    /// Makes one pass over bounds that hold, and tells whether it proved lower ones.
    pub(super) fn lower(&self, bounds: &mut NodeBounds, site: Site) -> bool {
        Pass::new(self, site, bounds, Counting::Exact).lower()
    }

    /// How many passes of [`Self::lower`] are worth their cost.
    pub(super) fn lowering_passes(&self) -> u32 {
        match self.relatives {
            Some(_) => 12,
            None => 1 + u32::from(self.is_pipelined),
        }
    }

    /// Adds a margin to bounds that have been raised so often, which keeps the iteration from
    /// creeping. It starts at 0.1% in a small system and 3% in a large one, and doubles as the passes
    /// go on. It never makes releases overlap, nor in a small system one more of them.
    pub(super) fn margin(&self, raises: u32, overlaps: bool) -> impl Fn(u64) -> u64 {
        let halvings = match self.relatives {
            Some(_) => 10u32.saturating_sub(raises.saturating_sub(12) / 2),
            None => 5u32.saturating_sub(raises.saturating_sub(2) / 2),
        };
        let keeps_periods = self.relatives.is_some() || !overlaps;
        let spare = self.period - self.overlap_free_limit();
        move |bound| {
            let most = match keeps_periods {
                true if bound <= self.period => self.period - spare,
                true => bound.next_multiple_of(self.period) - spare,
                false => self.ceiling,
            };
            (bound + (bound >> halvings)).min(most.min(self.ceiling).max(bound))
        }
    }

    /// The core time that stands for a release that runs one node at a time and ends within its
    /// period: its volume and its waits for pools.
    pub(super) fn volume_with_waits(&self, bounds: &mut NodeBounds, site: Site) -> u64 {
        let mut pass = Pass::new(self, site, bounds, Counting::Exact);
        // Back from a pool, a node of zero time still has to get the core.
        let mut volume = self.dag().volume().get() + u64::from(self.has_empty_node);
        let groups = self.groups.iter().enumerate();
        for (at, group) in groups.filter(|(_, group)| group.pool.is_some()) {
            pass.update_waits(at, true);
            let waits = group.nodes.iter().map(|&u| pass.bounds.waits[u as usize]);
            let waits = match waits.fold(0, u64::saturating_add) {
                0 => 0,
                waits => waits.min(pass.blocking_in_a_period(at)),
            };
            volume = volume.saturating_add(waits);
        }
        volume
    }

    /// Finish bounds for a task that runs one node at a time: the path after a node could still
    /// take its full time within the response.
    pub(super) fn finish_within(&self, response: u64) -> Vec<u64> {
        let tails = self.analysis.tails().iter();
        tails.map(|tail| response - tail).collect()
    }

    /// Whether the task can have a bound with this response.
    pub(super) fn admits(&self, response: u64) -> bool {
        response <= self.ceiling
    }
}

/// One pass over a task's nodes.
struct Pass<'a> {
    graph: &'a TaskGraph,
    site: Site<'a>,
    bounds: &'a mut NodeBounds,
    counting: Counting,
}

impl<'a> Pass<'a> {
    fn new(
        graph: &'a TaskGraph,
        site: Site<'a>,
        bounds: &'a mut NodeBounds,
        counting: Counting,
    ) -> Self {
        Self {
            graph,
            site,
            bounds,
            counting,
        }
    }

    fn pool(&self, group: usize) -> Result<&SharedPool, u64> {
        match (self.graph.groups[group].pool, self.site.cores) {
            (Some(pool), _) => Ok(&self.site.pools[pool.index()]),
            (None, CoreSupply::ThreadPool(pool)) => Ok(pool),
            (None, CoreSupply::Dedicated(cores)) => Err(cores),
        }
    }

    fn units(&self, group: usize) -> u64 {
        self.pool(group)
            .map_or_else(|cores| cores, SharedPool::units)
    }

    fn held_by_others(&self, group: usize) -> u64 {
        let pool = self.pool(group);
        pool.map_or(0, |pool| pool.held_by_others(self.site.task))
    }

    fn work_of_others(&self, group: usize, mut window: Window) -> Profile {
        let Ok(pool) = self.pool(group) else {
            return Arc::new(vec![vec![Cut::default()]]);
        };
        // On one unit a window never ends inside a job, so whole jobs lose nothing.
        if pool.units() == 1 {
            window.counting = Counting::WholeJobs;
        }
        pool.work_of_others(self.site.task, window)
    }

    /// Brings everything that follows from the finish bounds up to date.
    fn prepare(&mut self, is_raising: bool) {
        self.bounds.update_splits(self.graph);
        for group in 0..self.graph.groups.len() {
            self.update_waits(group, is_raising);
        }
        self.update_one_release();
    }

    /// A node is ready once its parents and its own job of the release before have ended. Then it
    /// ends within its time and its wait.
    #[inline]
    fn after_predecessors(&self, node: usize, finish: &[u64]) -> u64 {
        let (graph, bounds) = (self.graph, &self.bounds);
        let own = graph.dag().times[node].saturating_add(bounds.waits[node]);
        let may_fall_behind = bounds.finish[node] > graph.period && own > graph.period;
        let by_wait = match own == NO_BOUND || may_fall_behind {
            true => NO_BOUND,
            false => {
                let parents = graph.dag().parents.of(node).iter();
                let ready = parents.fold(0, |ready, &parent| finish[parent as usize].max(ready));
                ready.saturating_add(own)
            }
        };
        let one_release = bounds.one_release.as_ref();
        let by_one_release = one_release.and_then(|one| one.finish.as_ref());
        by_one_release.map_or(by_wait, |finish| finish[node].min(by_wait))
    }

    /// The least bound for a node with a window of its own, or any that is at most `enough`.
    fn derive_one(&self, node: usize, target: Target, enough: u64) -> u64 {
        let mut best = [self.after_predecessors(node, &self.bounds.finish)];
        if best[0] > enough {
            let window = self.graph.window(node as u32, self.bounds.finish[node]);
            PathSearch::run(self, target, window, &mut best, &[enough]);
        }
        best[0]
    }

    /// Bounds for all nodes from one window.
    fn derive_all(&self, enough: &[u64]) -> Vec<u64> {
        let mut best = vec![NO_BOUND; enough.len()];
        if self.bounds.waits.iter().any(|&wait| wait > 0) {
            let window = self.bounds.response() + u64::from(self.graph.has_empty_node);
            PathSearch::run(self, Target::All, window, &mut best, enough);
        }
        for node in 0..best.len() {
            best[node] = best[node].min(self.after_predecessors(node, &best));
        }
        best
    }

    /// Whether any bound had to be raised.
    fn raise(&mut self) -> Result<bool, Failure> {
        self.prepare(true);
        let Some(relatives) = &self.graph.relatives else {
            let derived = self.derive_all(&self.bounds.finish);
            let mut pairs = derived.iter().zip(&self.bounds.finish);
            let must_rise = pairs.any(|(derived, assumed)| derived > assumed);
            // All get their margins at once, or each would take a pass of its own.
            if must_rise {
                self.raise_to(0, &derived)?;
            }
            return Ok(must_rise);
        };
        let mut was_raised = false;
        for (node, &relatives) in relatives.iter().enumerate() {
            for _ in 0..RAISES_PER_PASS {
                let (target, assumed) = (
                    Target::Node(node as u32, relatives),
                    self.bounds.finish[node],
                );
                let derived = self.derive_one(node, target, assumed);
                if derived <= assumed {
                    break;
                }
                self.raise_to(node, &[derived])?;
                was_raised = true;
            }
        }
        Ok(was_raised)
    }

    /// Raises the bounds of the nodes from `first` on to at least these.
    fn raise_to(&mut self, first: usize, derived: &[u64]) -> Result<(), Failure> {
        let graph = self.graph;
        let pairs = (first..).zip(derived.iter().copied());
        let mut too_late = pairs.filter(|&(_, derived)| !graph.admits(derived));
        if let Some((node, _)) = too_late.clone().find(|&(_, derived)| derived == NO_BOUND)
            && graph.is_pipelined
        {
            let node = graph.dag().ids[node];
            return Err(Failure::MayFallBehind { node });
        }
        if let Some(node) = too_late.next() {
            let tails = graph.analysis.tails();
            let end =
                |(node, derived): (usize, u64)| derived.min(Time::MAX.get() + 1) + tails[node];
            let reached = Time::new(too_late.map(end).fold(end(node), u64::max));
            return Err(Failure::PastLimit { reached });
        }
        let with_margin = graph.margin(self.bounds.raises, self.bounds.overlaps);
        for (finish, &derived) in self.bounds.finish[first..].iter_mut().zip(derived) {
            *finish = with_margin(derived).max(*finish);
        }
        Ok(())
    }

    /// Whether any bound was lowered.
    fn lower(&mut self) -> bool {
        self.prepare(false);
        let before = self.bounds.finish.clone();
        let heads = &self.graph.dag().heads;
        match &self.graph.relatives {
            Some(relatives) => {
                for (node, &relatives) in relatives.iter().enumerate() {
                    let target = Target::Node(node as u32, relatives);
                    let derived = self.derive_one(node, target, heads[node]);
                    self.bounds.finish[node] = derived.min(before[node]);
                }
            }
            None => {
                let derived = self.derive_all(heads);
                for (finish, derived) in self.bounds.finish.iter_mut().zip(derived) {
                    *finish = derived.min(*finish);
                }
            }
        }
        self.bounds.finish != before
    }
}
