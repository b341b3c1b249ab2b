//! Bounds on a task's response time, and the cores that a deadline needs.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::cover::{Cover, Figure, Method};
use crate::{Budget, Cores, Dag, DagError, NodeId, Time};

/// A way to bound the response time. Each is at most the one before it.
///
/// With volume C, length L, and W<sub>j</sub> the work in j + 1 disjoint chains, the response time
/// on m cores is at most L + (C − W<sub>j</sub>) / (m − j) for every j < m. In a *chain* each node
/// is an ancestor of the next. The bounds differ in the chains that they try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Bound {
    /// The longest path alone: L + (C − L) / m.
    Graham,
    /// The longest path, then the longest path through the work that is left, and so on.
    LongPath,
    /// For each j, the chains that cover the most work.
    #[default]
    MultiPath,
}

impl Bound {
    /// Every bound, loosest first.
    pub const ALL: [Bound; 3] = [Self::Graham, Self::LongPath, Self::MultiPath];

    /// The name that flags, settings and output use: `graham`, `long-path` or `multi-path`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Graham => "graham",
            Self::LongPath => "long-path",
            Self::MultiPath => "multi-path",
        }
    }

    /// The bound with this [name](Self::name).
    pub fn parse(name: &str) -> Option<Bound> {
        Self::ALL.into_iter().find(|bound| bound.name() == name)
    }

    /// Works out a figure from this bound's chains, or `None` if it has only the longest path.
    /// Past the budget optimal chains can lose to long paths, so then both are tried.
    pub(crate) fn least(self, mut figure: impl FnMut(Method) -> Figure) -> Option<Figure> {
        match self {
            Self::Graham => None,
            Self::LongPath => Some(figure(Method::LongPaths)),
            Self::MultiPath => {
                let mut best = figure(Method::Optimal);
                if !best.exact {
                    best.value = best.value.min(figure(Method::LongPaths).value);
                }
                Some(best)
            }
        }
    }
}

/// A graph, with the chains found in it so far.
///
/// Chains are found when a question first needs them, and kept. No answer depends on what was asked
/// before. Once the [`Budget`] is spent, the remaining work is split into chains by one cheap sweep:
/// figures stay sound and consistent with each other, but may not be the least that the bound
/// allows. A clone shares the graph and the chains.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) dag: Arc<Dag>,
    pub(crate) budget: Budget,
    long_paths: Arc<OnceLock<Box<Mutex<Cover>>>>,
    optimal: Arc<OnceLock<Box<Mutex<Cover>>>>,
    tails: Arc<OnceLock<Vec<u64>>>,
}

impl Analysis {
    /// Prepares to analyse a graph within the default budget.
    pub fn new(dag: Dag) -> Self {
        Self::with_budget(dag, Budget::default())
    }

    /// Prepares to analyse a graph, with this budget for each search for chains.
    pub fn with_budget(dag: Dag, budget: Budget) -> Self {
        Self {
            dag: Arc::new(dag),
            budget,
            long_paths: Arc::default(),
            optimal: Arc::default(),
            tails: Arc::default(),
        }
    }

    /// The analysis of the same nodes and edges when node `i` takes `times[i]`. If no time differs, it
    /// shares the chains found so far. Panics unless there is a time for each node.
    pub fn with_times(&self, times: &[Time]) -> Result<Self, DagError> {
        let by_position = self.dag.ids.iter().map(|id| times[id.index()].get());
        if by_position.clone().eq(self.dag.times.iter().copied()) {
            return Ok(self.clone());
        }
        let dag = self.dag.with_times(by_position.collect());
        Ok(Self::with_budget(
            dag.ok_or(DagError::Overflow)?,
            self.budget,
        ))
    }

    /// The graph.
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    /// A time that the task's response on dedicated cores never exceeds.
    pub fn response(&self, bound: Bound, cores: Cores) -> Time {
        Time::new(self.dag.length().get() + self.delay(bound, cores).value)
    }

    /// False if the budget ran out, so that [`Self::response`] may not be the least.
    pub fn response_is_exact(&self, bound: Bound, cores: Cores) -> bool {
        self.delay(bound, cores).exact
    }

    /// The fewest cores on which [`Self::response`] is at most the deadline, if any will do.
    pub fn cores_needed(&self, bound: Bound, deadline: Time) -> Option<u64> {
        self.core_count(bound, deadline).map(|cores| cores.value)
    }

    /// False if the budget ran out, so that [`Self::cores_needed`] may not be the least.
    pub fn cores_needed_is_exact(&self, bound: Bound, deadline: Time) -> bool {
        self.core_count(bound, deadline)
            .is_none_or(|cores| cores.exact)
    }

    /// The work covered by 1, 2, … `count` chains: W<sub>0</sub>, W<sub>1</sub>, and so on. The
    /// list ends early when it reaches the volume, and for Graham's bound after the longest path.
    pub fn cover(&self, bound: Bound, count: usize) -> Vec<Time> {
        let covered = |method, count| {
            self.with_cover(method, |cover| {
                let covered = cover.covered(&self.dag, count);
                (cover.is_exact(covered.len()), covered)
            })
        };
        let work = match bound {
            Bound::Graham => covered(Method::LongPaths, count.min(1)).1,
            Bound::LongPath => covered(Method::LongPaths, count).1,
            Bound::MultiPath => match covered(Method::Optimal, count) {
                (true, optimal) => optimal,
                (false, optimal) => {
                    let long = covered(Method::LongPaths, count).1;
                    optimal
                        .into_iter()
                        .zip(long)
                        .map(|(a, b)| a.max(b))
                        .collect()
                }
            },
        };
        work.into_iter().map(Time::new).collect()
    }

    /// The disjoint chains behind the last entry of [`Self::cover`], heaviest first. They leave out
    /// nodes that take no time. Unlike the figures, they are searched for anew on each call.
    pub fn chains(&self, bound: Bound, count: usize) -> Vec<Vec<NodeId>> {
        let dag = &self.dag;
        let cover = self.cover(bound, count);
        let methods: &[Method] = match bound {
            Bound::MultiPath => &[Method::Optimal, Method::LongPaths],
            Bound::Graham | Bound::LongPath => &[Method::LongPaths],
        };
        let work = cover.last().map(|work| work.get());
        let found = methods.iter().find_map(|&method| {
            let mut fresh = self.new_cover(method);
            (fresh.covered(dag, cover.len()).pop() == work)
                .then(|| fresh.into_chains(dag, cover.len()))
        });
        let mut chains = found.unwrap_or_default();
        chains.sort_by_cached_key(|chain| {
            Reverse(
                chain
                    .iter()
                    .map(|&node| dag.times[node as usize])
                    .sum::<u64>(),
            )
        });
        chains
            .iter()
            .map(|chain| dag.ids_at(chain).collect())
            .collect()
    }

    /// How far the response can exceed the longest path.
    pub(crate) fn delay(&self, bound: Bound, cores: Cores) -> Figure {
        let cores = u64::from(cores.get());
        let off_path = self.off_path();
        let graham = Figure::exact(off_path.div_ceil(cores));
        if off_path == 0 || cores == 1 {
            return graham;
        }
        // The formula divides by m − j for j + 1 chains, so there is one slot more than cores.
        bound
            .least(|method| self.with_cover(method, |c| c.least_delay(&self.dag, 1, cores + 1)))
            .unwrap_or(graham)
    }

    fn core_count(&self, bound: Bound, deadline: Time) -> Option<Figure> {
        let slack = deadline.get().checked_sub(self.dag.length().get())?;
        let off_path = self.off_path();
        if off_path <= slack {
            return Some(Figure::exact(1));
        }
        bound
            .least(|method| self.with_cover(method, |cover| cover.fewest_cores(&self.dag, slack)))
            .or_else(|| (slack > 0).then(|| Figure::exact(off_path.div_ceil(slack))))
    }

    /// Roughly the steps spent so far on building the graph and searching for chains.
    pub(crate) fn steps_used(&self) -> u64 {
        let covers = [&self.long_paths, &self.optimal].into_iter();
        let used = covers.filter_map(|slot| slot.get()).map(|cover| {
            let cover = cover.lock().unwrap_or_else(PoisonError::into_inner);
            cover.steps_used()
        });
        used.sum::<u64>() + 2 * self.dag.size() + 64
    }

    /// The longest path strictly after each node, by position.
    pub(crate) fn tails(&self) -> &[u64] {
        self.tails.get_or_init(|| self.dag.tails())
    }

    /// The work that is not on the longest path.
    fn off_path(&self) -> u64 {
        self.dag.volume().get() - self.dag.length().get()
    }

    fn new_cover(&self, method: Method) -> Cover {
        Cover::new(&self.dag, self.dag.times.clone(), method, self.budget)
    }

    pub(crate) fn with_cover<T>(&self, method: Method, ask: impl FnOnce(&mut Cover) -> T) -> T {
        let slot = match method {
            Method::LongPaths => &self.long_paths,
            Method::Optimal => &self.optimal,
        };
        let cover = slot.get_or_init(|| Box::new(Mutex::new(self.new_cover(method))));
        ask(&mut cover.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
