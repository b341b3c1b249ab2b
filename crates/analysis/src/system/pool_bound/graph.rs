//! A task as the pool bound sees it: its nodes grouped by what they run on.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::chains::Chains;
use crate::{Analysis, Budget, Dag, PoolId, Time, WorkloadTask};

/// The most nodes, in all the tasks that share pools with each other, that get a window each.
const MOST_DETAILED_NODES: usize = u64::BITS as usize;

/// The most combinations of chains that are tried for one window.
pub(super) const MOST_COMBINATIONS: u64 = 256;

/// Stands for any longer period, or none. No window is this long.
const LONGEST_PERIOD: u64 = 1 << 63;

/// The groups of a task past this many, which are its lightest, get no search for chains.
pub(super) const SEARCHED_GROUPS: usize = 8;

/// The part of a task that no bound changes. Nodes are known by their positions in the graph.
#[derive(Debug)]
pub(in crate::system) struct TaskGraph {
    pub(super) analysis: Analysis,
    pub(super) period: u64,
    pub(super) is_pipelined: bool,
    pub(super) has_empty_node: bool,
    /// A bound past this counts as none.
    pub(super) ceiling: u64,
    /// Heaviest first.
    pub(super) groups: Vec<Group>,
    /// Whether each node is on the longest path.
    on_longest_path: Vec<bool>,
    /// Present if the system is small enough for each node to get a window of its own.
    pub(super) relatives: Option<Vec<Relatives>>,
    /// How many further combinations of chains are tried for one window.
    pub(super) combinations: u64,
}

/// The nodes of a task that run on one pool, or on cores.
#[derive(Debug)]
pub(super) struct Group {
    pub(super) pool: Option<PoolId>,
    pub(super) nodes: Vec<u32>,
    pub(super) longest_time: u64,
    /// At least the most of these nodes that lie on one path.
    pub(super) depth: u64,
    /// Ways to split the nodes into chains, for releases that do not overlap.
    pub(super) splits: Vec<Arc<Chains>>,
}

/// Sets of positions, as bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Relatives {
    /// With the node itself.
    pub(super) ancestors: u64,
    /// Without the node itself.
    pub(super) descendants: u64,
    /// A longest path that ends with the node.
    pub(super) longest_path: u64,
}

pub(super) fn contains(set: u64, node: u32) -> bool {
    set >> node & 1 == 1
}

impl TaskGraph {
    /// `linked_nodes` counts the nodes of all the tasks that pools link to this one, and its own.
    pub(in crate::system) fn new(task: &WorkloadTask, linked_nodes: usize, budget: Budget) -> Self {
        let dag = task.analysis.dag();
        let steps = budget.allowance(dag.size()).left();
        let is_detailed =
            linked_nodes <= MOST_DETAILED_NODES && steps > (linked_nodes as u64).pow(2);
        let pass_steps = (linked_nodes as u64)
            .saturating_pow(2)
            .saturating_mul(dag.size());
        let combinations = match is_detailed {
            true => (steps / (8 * pass_steps).max(1)).min(MOST_COMBINATIONS),
            false => 0,
        };
        let mut on_longest_path = vec![false; dag.node_count()];
        for node in dag.critical_path() {
            on_longest_path[dag.position(node)] = true;
        }
        let period =
            (task.period).map_or(LONGEST_PERIOD, |period| period.get().min(LONGEST_PERIOD));
        // A bound past the deadline is still of use to the task's neighbours, and in a message.
        let ceiling = match task.deadline.filter(|_| task.pipelined) {
            Some(deadline) => deadline.get().max(period).saturating_mul(4),
            None => period,
        };
        let mut graph = Self {
            analysis: task.analysis.clone(),
            period,
            is_pipelined: task.pipelined,
            has_empty_node: dag.times.contains(&0),
            ceiling: ceiling.min(Time::MAX.get()),
            groups: Vec::new(),
            on_longest_path,
            relatives: is_detailed.then(|| relatives(dag)),
            combinations,
        };
        graph.groups = graph.groups(task);
        graph
    }

    fn groups(&self, task: &WorkloadTask) -> Vec<Group> {
        let dag = self.dag();
        let mut by_pool: BTreeMap<Option<PoolId>, Vec<u32>> = BTreeMap::new();
        for (position, &id) in (0..).zip(&dag.ids) {
            by_pool.entry(task.pool_of(id)).or_default().push(position);
        }
        let mut by_pool: Vec<_> = by_pool.into_iter().collect();
        let time = |&node: &u32| dag.times[node as usize];
        by_pool.sort_by_cached_key(|(_, nodes)| {
            (Reverse(nodes.iter().map(time).sum::<u64>()), nodes[0])
        });
        let groups = by_pool
            .into_iter()
            .enumerate()
            .map(|(rank, (pool, nodes))| {
                let (splits, depth) = match rank < SEARCHED_GROUPS && nodes.len() > 1 {
                    true => (self.splits_of_one_release(&nodes), depth(dag, &nodes)),
                    false => (vec![self.single_nodes(&nodes)], nodes.len() as u64),
                };
                Group {
                    pool,
                    longest_time: nodes.iter().map(time).fold(0, u64::max),
                    nodes,
                    depth,
                    splits,
                }
            });
        groups.collect()
    }

    pub(in crate::system) fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub(super) fn dag(&self) -> &Dag {
        self.analysis.dag()
    }

    pub(super) fn is_on_longest_path(&self, node: u32) -> bool {
        self.on_longest_path[node as usize]
    }

    /// The fewest cores that keep up with the task's work.
    pub(in crate::system) fn least_cores(&self) -> u64 {
        let on_cores = self.groups.iter().filter(|group| group.pool.is_none());
        let bundles = on_cores.flat_map(|group| &group.splits[0].bundles);
        let work: u64 = bundles.map(|bundle| bundle.volume).sum();
        work.div_ceil(self.period).max(1)
    }

    /// So many cores that no node ever waits for one.
    pub(in crate::system) fn ample_cores(&self) -> u64 {
        let on_cores = self.groups.iter().find(|group| group.pool.is_none());
        on_cores.map_or(1, |group| match self.is_pipelined {
            true => group.nodes.len() as u64,
            false => group.splits[0].units,
        })
    }

    /// The window in which a node is bounded if it finishes by `finish`. A node of zero time can be
    /// held up by a release at the very end, so its window is a little longer.
    pub(super) fn window(&self, node: u32, finish: u64) -> u64 {
        finish + u64::from(self.dag().times[node as usize] == 0)
    }

    /// How many releases can have this node unfinished at once.
    pub(super) fn open_releases(&self, node: u32, finish: &[u64]) -> u64 {
        let window = self.window(node, finish[node as usize]);
        match self.is_pipelined && window > self.period {
            true => window.div_ceil(self.period),
            false => 1,
        }
    }

    /// The longest response with which a release never meets the next.
    pub(super) fn overlap_free_limit(&self) -> u64 {
        self.period - u64::from(self.is_pipelined && self.has_empty_node)
    }
}

/// The most of these nodes on one path.
fn depth(dag: &Dag, nodes: &[u32]) -> u64 {
    let mut weights = vec![0; dag.node_count()];
    for &node in nodes {
        weights[node as usize] = 1;
    }
    crate::dag::sweep_heads(&dag.parents, &weights, &mut vec![0; weights.len()])
}

fn relatives(dag: &Dag) -> Vec<Relatives> {
    let mut all = vec![Relatives::default(); dag.node_count()];
    for node in 0..all.len() {
        let parents = dag.parents.of(node).iter();
        all[node].ancestors = parents.fold(1 << node, |set, &u| set | all[u as usize].ancestors);
        let path = dag.path_to(node, &dag.heads).into_iter();
        all[node].longest_path = path.fold(0, |set, u| set | 1 << u);
    }
    for node in (0..all.len()).rev() {
        let children = dag.children.of(node).iter();
        all[node].descendants =
            children.fold(0, |set, &u| set | 1 << u | all[u as usize].descendants);
    }
    all
}
