//! How much work a number of disjoint chains can cover, found one chain at a time.

mod cheap;
mod long;
mod optimal;

use crate::budget::Steps;
use crate::{Budget, Dag};
use cheap::CheapChains;
use long::LongPaths;
use optimal::Flow;

/// The positions of nodes of which each is an ancestor of the next.
pub(crate) type Chain = Vec<u32>;

/// How chains are chosen while the budget lasts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    LongPaths,
    Optimal,
}

#[derive(Debug)]
enum Search {
    LongPaths(LongPaths),
    Optimal(Box<Flow>),
}

/// A figure, and whether it is known that a larger budget would not lower it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure {
    pub(crate) value: u64,
    pub(crate) exact: bool,
}

impl Figure {
    pub(crate) fn exact(value: u64) -> Self {
        Self { value, exact: true }
    }
}

/// The work left uncovered by 0, 1, 2, … chains. The sequence is fixed by the graph, the weights
/// and the budget; it is computed only as far as callers need.
///
/// No chain gains more than the one before. That holds past the budget too: the cheap chains are
/// sorted, and none outweighs the chain that the search would have found next.
#[derive(Debug)]
pub(crate) struct Cover {
    uncovered: Vec<u64>,
    search: Search,
    steps: Steps,
    allowance: u64,
    /// How many chains the search found before the budget ran out, and the chains that follow.
    fallback: Option<(usize, CheapChains)>,
}

impl Cover {
    pub(crate) fn new(dag: &Dag, weights: Vec<u64>, method: Method, budget: Budget) -> Self {
        Self {
            uncovered: vec![weights.iter().sum()],
            search: match method {
                Method::LongPaths => Search::LongPaths(LongPaths::new(weights)),
                Method::Optimal => Search::Optimal(Box::new(Flow::new(dag, weights))),
            },
            steps: budget.allowance(dag.size()),
            allowance: budget.allowance(dag.size()).left(),
            fallback: None,
        }
    }

    /// The least of ⌈uncovered(k) / (slots − k)⌉ over `fewest` ≤ k < `slots`.
    pub(crate) fn least_delay(&mut self, dag: &Dag, fewest: usize, slots: u64) -> Figure {
        let (chains, exact) = self.best_count(dag, fewest, slots);
        let value = self.uncovered[chains].div_ceil(slots - chains as u64);
        Figure {
            value,
            exact: exact || value == 0,
        }
    }

    /// The k of [`Self::least_delay`], and whether the search alone settled it.
    pub(crate) fn best_count(&mut self, dag: &Dag, fewest: usize, slots: u64) -> (usize, bool) {
        // Another chain lowers the quotient only if it gains more than the quotient.
        self.grow_while(dag, fewest, |chains, uncovered, gain| {
            let share = slots.saturating_sub(chains as u64);
            share > 1 && gain > uncovered / share
        })
    }

    /// The steps taken so far.
    pub(crate) fn steps_used(&self) -> u64 {
        self.allowance - self.steps.left()
    }

    /// The fewest cores that keep the delay within `slack`: one for each chain but the first, and
    /// enough to share what is left.
    pub(crate) fn fewest_cores(&mut self, dag: &Dag, slack: u64) -> Figure {
        // Another chain costs a core, and a core is worth `slack` of uncovered work.
        let (chains, exact) = self.grow_while(dag, 1, |_, _, gain| gain > slack);
        let sharing = match self.uncovered[chains] {
            0 => 1,
            uncovered => uncovered.div_ceil(slack),
        };
        Figure {
            value: chains as u64 - 1 + sharing,
            exact,
        }
    }

    /// The work covered by 1, 2, … `count` chains, or by fewer once they cover all of it.
    pub(crate) fn covered(&mut self, dag: &Dag, count: usize) -> Vec<u64> {
        let (chains, _) = self.grow_while(dag, 0, |chains, _, _| chains < count);
        let uncovered = self.uncovered[1..=chains].iter();
        uncovered.map(|left| self.uncovered[0] - left).collect()
    }

    /// Whether the first `count` chains, as far as they are computed, all came from the search.
    pub(crate) fn is_exact(&self, count: usize) -> bool {
        self.fallback
            .as_ref()
            .is_none_or(|(searched, _)| count <= *searched)
    }

    /// The first `count` chains. No more may have been asked for, since a further optimal chain
    /// rearranges the others.
    pub(crate) fn into_chains(self, dag: &Dag, count: usize) -> Vec<Chain> {
        let mut chains = match self.search {
            Search::LongPaths(paths) => paths.chains,
            Search::Optimal(flow) => flow.chains(dag),
        };
        if let Some((searched, cheap)) = self.fallback {
            chains.extend(cheap.chains().take(count - searched));
        }
        chains
    }

    /// The first number of chains, from `fewest` on, that one more would not improve on, and
    /// whether the search alone settled that. `improves` is given the chains so far, the work that
    /// they leave and the next one's gain. Once false it must stay false for more chains or less gain.
    fn grow_while(
        &mut self,
        dag: &Dag,
        fewest: usize,
        improves: impl Fn(usize, u64, u64) -> bool,
    ) -> (usize, bool) {
        while self.uncovered.len() <= fewest {
            self.grow(dag);
        }
        // The last gain caps the next, which often saves computing it.
        let may_improve = |uncovered: &[u64], chains: usize| {
            let left = uncovered[chains];
            let last_gain = chains.checked_sub(1).map_or(left, |k| uncovered[k] - left);
            left > 0 && improves(chains, left, last_gain.min(left))
        };
        let does_improve = |uncovered: &[u64], chains: usize| {
            improves(
                chains,
                uncovered[chains],
                uncovered[chains] - uncovered[chains + 1],
            )
        };
        let mut low = fewest;
        loop {
            let known = self.uncovered.len() - 1;
            let mut high = known;
            while low < high {
                let middle = low.midpoint(high);
                if does_improve(&self.uncovered, middle) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            let needs_next = may_improve(&self.uncovered, low);
            if low < known || !needs_next {
                return (low, self.is_exact(low + usize::from(needs_next)));
            }
            self.grow(dag);
        }
    }

    /// Adds a chain, or all the rest once the budget is spent. The first is always searched for,
    /// so that no bound is worse than Graham's.
    fn grow(&mut self, dag: &Dag) {
        let chains = self.uncovered.len() - 1;
        let mut left = self.uncovered[chains];
        if chains == 0 || !self.steps.is_spent() {
            let gain = match &mut self.search {
                Search::LongPaths(paths) => paths.add_chain(dag, &mut self.steps),
                Search::Optimal(flow) => flow.add_chain(dag, &mut self.steps),
            };
            self.uncovered.push(left - gain);
            return;
        }
        let cheap = match &self.search {
            Search::LongPaths(paths) => CheapChains::new(dag, &paths.uncovered),
            Search::Optimal(flow) => CheapChains::new(dag, &flow.uncovered()),
        };
        for weight in cheap.weights() {
            left -= weight;
            self.uncovered.push(left);
        }
        self.fallback = Some((chains, cheap));
    }
}
