//! Splits of a group's nodes into chains, with the units that each chain can hold at once.
//!
//! Within a release a chain has one ready node at most, and a node takes the releases one at a time.
//! So a chain holds no more units than it has nodes, nor than it has unfinished releases. Any split
//! is sound; the searches here only make the bound tighter.

use std::ops::Range;
use std::sync::Arc;

use super::graph::{Group, TaskGraph};
use super::work::compare_shares;
use crate::cover::{Cover, Method};
use crate::dag::sweep_heads;
use crate::{Budget, Dag};

/// The steps for long paths in one group. A larger graph gets one sweep for its remaining chains.
const SEARCH_STEPS: u64 = 1 << 16;

/// A group with more nodes than this gets just one split when its releases overlap.
const MOST_NODES_FOR_TWO_SPLITS: usize = 32;

/// Disjoint chains that hold every node of a group.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Chains {
    nodes: Vec<u32>,
    /// Where each chain starts in `nodes`, and where the last ends.
    starts: Vec<u32>,
    pub(super) bundles: Vec<Bundle>,
    /// The most units that all the chains hold at once.
    pub(super) units: u64,
    /// The volume of the last chain.
    pub(super) lightest: u64,
}

/// Chains that are set aside together or not at all. In a small system each is a bundle of its own.
/// In a large one bundles grow by half as the chains get lighter, so that there are few.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Bundle {
    chains: Range<usize>,
    /// The most units that it holds at once.
    pub(super) units: u64,
    pub(super) volume: u64,
    /// The part of the volume that is on the graph's longest path.
    pub(super) on_longest_path: u64,
}

impl Chains {
    pub(super) fn nodes(&self, bundle: &Bundle) -> &[u32] {
        let Range { start, end } = bundle.chains;
        &self.nodes[self.starts[start] as usize..self.starts[end] as usize]
    }

    /// Each chain of a bundle, with its nodes in order.
    pub(super) fn chains(&self, bundle: &Bundle) -> impl Iterator<Item = &[u32]> {
        let ends = self.starts[bundle.chains.start..=bundle.chains.end].windows(2);
        ends.map(|ends| &self.nodes[ends[0] as usize..ends[1] as usize])
    }

    fn all_chains(&self) -> impl Iterator<Item = &[u32]> {
        self.bundles.iter().flat_map(|bundle| self.chains(bundle))
    }

    pub(super) fn chain_count(&self) -> usize {
        self.starts.len() - 1
    }
}

/// Chains as they are found.
#[derive(Default)]
struct Found {
    nodes: Vec<u32>,
    /// Each chain's place in `nodes`, and its units.
    chains: Vec<(Range<usize>, u64)>,
}

impl Found {
    fn push(&mut self, chain: &[u32], open_releases: u64) {
        if open_releases >= chain.len() as u64 {
            return self.push_each(chain);
        }
        let start = self.nodes.len();
        self.nodes.extend(chain);
        self.chains.push((start..self.nodes.len(), open_releases));
    }

    fn push_each(&mut self, nodes: &[u32]) {
        for &node in nodes {
            self.chains
                .push((self.nodes.len()..self.nodes.len() + 1, 1));
            self.nodes.push(node);
        }
    }
}

impl TaskGraph {
    /// Sorts chains by their volume for each unit, and bundles them.
    fn bundled(&self, found: Found) -> Arc<Chains> {
        let time = |&node: &u32| self.dag().times[node as usize];
        let chains = found.chains.into_iter().map(|(place, units)| {
            let nodes = &found.nodes[place];
            (nodes.iter().map(time).sum::<u64>(), units, nodes)
        });
        let mut chains: Vec<_> = chains.collect();
        chains.sort_unstable_by(|a, b| {
            compare_shares((b.0.into(), b.1), (a.0.into(), a.1)).then(a.2[0].cmp(&b.2[0]))
        });
        let mut all = Chains {
            nodes: Vec::with_capacity(found.nodes.len()),
            starts: vec![0],
            bundles: Vec::new(),
            units: chains.iter().map(|&(_, units, _)| units).sum(),
            lightest: chains.last().map_or(0, |&(volume, ..)| volume),
        };
        while all.chain_count() < chains.len() {
            let first = all.chain_count();
            let size = if self.relatives.is_some() {
                1
            } else {
                first / 2
            };
            let mut bundle = Bundle {
                chains: first..chains.len().min(first + size.max(1)),
                units: 0,
                volume: 0,
                on_longest_path: 0,
            };
            for &(volume, units, nodes) in &chains[bundle.chains.clone()] {
                let on_path = nodes.iter().filter(|&&node| self.is_on_longest_path(node));
                bundle.on_longest_path += on_path.map(time).sum::<u64>();
                bundle.volume += volume;
                bundle.units += units;
                all.nodes.extend(nodes);
                all.starts.push(all.nodes.len() as u32);
            }
            all.bundles.push(bundle);
        }
        Arc::new(all)
    }

    pub(super) fn single_nodes(&self, nodes: &[u32]) -> Arc<Chains> {
        let mut found = Found::default();
        found.push_each(nodes);
        self.bundled(found)
    }

    /// Splits for releases that do not overlap: long paths and, in a small system, the fewest chains
    /// if long paths need more.
    pub(super) fn splits_of_one_release(&self, nodes: &[u32]) -> Vec<Arc<Chains>> {
        let dag = self.dag();
        let search = |method| {
            let weights = weights(dag, nodes);
            let mut cover = Cover::new(dag, weights, method, Budget::steps(SEARCH_STEPS));
            let count = cover.covered(dag, usize::MAX).len();
            let mut found = Found::default();
            for chain in cover.into_chains(dag, count) {
                found.push(&chain, 1);
            }
            assert_eq!(found.nodes.len(), nodes.len(), "chains hold every node");
            self.bundled(found)
        };
        let long_paths = search(Method::LongPaths);
        let may_be_fewer = self.relatives.is_some() && long_paths.units > 2;
        let fewest = may_be_fewer.then(|| search(Method::Optimal));
        let fewest = fewest.filter(|fewest| fewest.units < long_paths.units);
        std::iter::once(long_paths).chain(fewest).collect()
    }

    /// Splits that hold when each node can be unfinished in so many releases. The first has the most
    /// chains of one unit, and the last tends to need the fewest units.
    pub(super) fn splits(&self, group: &Group, open_releases: &[u64]) -> Vec<Arc<Chains>> {
        let open = |node: u32| open_releases.get(node as usize).copied().unwrap_or(1);
        if group.nodes.len() == 1 || group.nodes.iter().all(|&node| open(node) == 1) {
            return group.splits.clone();
        }
        let mut splits = Vec::new();
        if self.relatives.is_some() || group.nodes.len() <= MOST_NODES_FOR_TWO_SPLITS {
            let mut early_parts = Found::default();
            for chain in group.splits[0].all_chains() {
                let early = chain.iter().take_while(|&&node| open(node) == 1).count();
                early_parts.push(&chain[..early], 1);
                early_parts.push_each(&chain[early..]);
            }
            splits.push(early_parts);
        }
        for split in &group.splits {
            let mut whole = Found::default();
            for chain in split.all_chains() {
                whole.push(chain, most_open(chain, open));
            }
            splits.push(whole);
        }
        if self.relatives.is_some() {
            splits.push(self.by_work_per_unit(group, open));
        }
        let mut distinct = Vec::new();
        for split in splits.into_iter().map(|found| self.bundled(found)) {
            if !distinct.contains(&split) {
                distinct.push(split);
            }
        }
        distinct
    }

    /// Takes the chain or single node that holds the most work for each of its units, until no node
    /// is left.
    fn by_work_per_unit(&self, group: &Group, open: impl Fn(u32) -> u64 + Copy) -> Found {
        let dag = self.dag();
        let mut weights = weights(dag, &group.nodes);
        let mut heads = vec![0; weights.len()];
        let mut found = Found::default();
        loop {
            sweep_heads(&dag.parents, &weights, &mut heads);
            let left = group.nodes.iter().filter(|&&u| weights[u as usize] > 0);
            let candidates = left.flat_map(|&last| {
                let (path, own) = (heads[last as usize], weights[last as usize]);
                [(path / open(last), true, last), (own, false, last)]
            });
            let Some((_, is_path, last)) = candidates.max() else {
                return found;
            };
            let mut chain = match is_path {
                true => dag.path_to(last as usize, &heads),
                false => vec![last],
            };
            chain.retain(|&node| std::mem::take(&mut weights[node as usize]) > 0);
            found.push(&chain, most_open(&chain, open));
        }
    }
}

fn most_open(chain: &[u32], open: impl Fn(u32) -> u64) -> u64 {
    chain.iter().map(|&node| open(node)).fold(1, u64::max)
}

/// A node of zero time needs a unit too, so it gets a weight that puts it in a chain.
fn weights(dag: &Dag, nodes: &[u32]) -> Vec<u64> {
    let mut weights = vec![0; dag.node_count()];
    for &node in nodes {
        weights[node as usize] = dag.times[node as usize].max(1);
    }
    weights
}
