//! Splits of a group's nodes into chains, with the units that each chain can hold at once.
//!
//! Within a release a chain has one ready node at most, and a node takes the releases one at a time.
//! So a chain holds no more units than it has nodes, nor than it has unfinished releases. Any split
//! is sound; the searches here only make the bound tighter.

use std::sync::Arc;

use super::graph::{Group, TaskGraph};
use crate::cover::{Cover, Method};
use crate::dag::sweep_heads;
use crate::{Budget, Dag};

/// The steps for long paths in one group. A larger graph gets one sweep for its remaining chains.
const SEARCH_STEPS: u64 = 1 << 16;

/// Disjoint chains that hold every node of a group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Chains {
    nodes: Vec<u32>,
    /// For each chain, where it ends in `nodes`, and its units.
    ends: Vec<(u32, u32)>,
    units: u64,
}

impl Chains {
    pub(super) fn single_nodes(nodes: &[u32]) -> Self {
        let mut chains = Self::default();
        chains.push_each(nodes);
        chains
    }

    /// Long paths first. A detailed search adds the fewest chains, if long paths need more.
    pub(super) fn splits(dag: &Dag, nodes: &[u32], is_detailed: bool) -> Vec<Self> {
        let search = |method| {
            let weights = weights(dag, nodes);
            let mut cover = Cover::new(dag, weights, method, Budget::steps(SEARCH_STEPS));
            let count = cover.covered(dag, usize::MAX).len();
            let mut chains = Self::default();
            for chain in cover.into_chains(dag, count) {
                chains.push(&chain, 1);
            }
            debug_assert_eq!(chains.nodes.len(), nodes.len());
            chains
        };
        let long_paths = search(Method::LongPaths);
        let fewest = (is_detailed && long_paths.units > 2).then(|| search(Method::Optimal));
        let fewest = fewest.filter(|fewest| fewest.units < long_paths.units);
        std::iter::once(long_paths).chain(fewest).collect()
    }

    fn push(&mut self, chain: &[u32], open_releases: u64) {
        if chain.is_empty() {
            return;
        }
        if chain.len() > 1 && open_releases >= chain.len() as u64 {
            return self.push_each(chain);
        }
        let units = open_releases.min(chain.len() as u64);
        self.nodes.extend(chain);
        self.ends.push((self.nodes.len() as u32, units as u32));
        self.units += units;
    }

    fn push_each(&mut self, nodes: &[u32]) {
        for &node in nodes {
            self.push(&[node], 1);
        }
    }

    /// The most units that all the chains hold at once.
    pub(super) fn units(&self) -> u64 {
        self.units
    }

    /// Each chain's nodes in order, and the most units that it holds at once.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&[u32], u64)> {
        let mut start = 0;
        self.ends.iter().map(move |&(end, units)| {
            let nodes = &self.nodes[std::mem::replace(&mut start, end as usize)..end as usize];
            (nodes, units.into())
        })
    }
}

/// A node of zero time needs a unit too, so it gets a weight that puts it in a chain.
fn weights(dag: &Dag, nodes: &[u32]) -> Vec<u64> {
    let mut weights = vec![0; dag.node_count()];
    for &node in nodes {
        weights[node as usize] = dag.times[node as usize].max(1);
    }
    weights
}

impl TaskGraph {
    /// The ways to split each group that hold if every node ends by its `finish`.
    pub(super) fn splits(&self, finish: &[u64]) -> Vec<Vec<Arc<Chains>>> {
        let of_group = |group| self.splits_of(group, |node| self.open_releases(node, finish));
        self.groups.iter().map(of_group).collect()
    }

    fn splits_of(&self, group: &Group, open: impl Fn(u32) -> u64) -> Vec<Arc<Chains>> {
        if group.nodes.len() == 1 || group.nodes.iter().all(|&node| open(node) == 1) {
            return group.splits.clone();
        }
        let most_open = |chain: &[u32]| chain.iter().map(|&node| open(node)).fold(1, u64::max);
        let mut splits = Vec::new();
        for split in &group.splits {
            let (mut early_part, mut whole) = (Chains::default(), Chains::default());
            for (chain, _) in split.iter() {
                let early = chain.iter().take_while(|&&node| open(node) == 1).count();
                early_part.push(&chain[..early], 1);
                early_part.push_each(&chain[early..]);
                whole.push(chain, most_open(chain));
            }
            splits.extend([early_part, whole]);
        }
        if self.relatives.is_some() {
            splits.push(self.by_work_per_unit(group, &open));
        }
        splits.dedup();
        splits.into_iter().map(Arc::new).collect()
    }

    /// Takes the chain or single node that holds the most work for each of its units, until no node
    /// is left.
    fn by_work_per_unit(&self, group: &Group, open: impl Fn(u32) -> u64) -> Chains {
        let dag = self.dag();
        let mut weights = weights(dag, &group.nodes);
        let mut heads = vec![0; weights.len()];
        let mut chains = Chains::default();
        loop {
            sweep_heads(&dag.parents, &weights, &mut heads);
            let left = group.nodes.iter().filter(|&&u| weights[u as usize] > 0);
            let candidates = left.flat_map(|&last| {
                let (path, own) = (heads[last as usize], weights[last as usize]);
                [(path / open(last), true, last), (own, false, last)]
            });
            let Some((_, is_path, last)) = candidates.max() else {
                return chains;
            };
            let mut chain = match is_path {
                true => dag.path_to(last as usize, &heads),
                false => vec![last],
            };
            chain.retain(|&node| std::mem::take(&mut weights[node as usize]) > 0);
            chains.push(&chain, chain.iter().map(|&u| open(u)).fold(1, u64::max));
        }
    }
}
