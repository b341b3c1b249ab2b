//! The task graph.
//!
//! Inside the crate a node is known by its *position* in topological order, so that every pass is
//! a sweep over flat arrays. [`NodeId`]s appear only at the public surface.

mod adjacency;
mod order;
mod redundant;

use crate::{NodeId, Time};
pub(crate) use adjacency::Adjacency;

/// Two vertices for each node must be numbered in a `u32`.
const MAX_ITEMS: usize = i32::MAX as usize;

/// Why times and edges do not make a [`Dag`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DagError {
    /// Each of these nodes has an edge to the next, and the last to the first, which has the
    /// lowest id. No cycle is shorter, unless the graph is too large to search within the budget.
    #[error("the edges form a cycle of length {}", .0.len())]
    Cycle(Vec<NodeId>),
    /// The times add up to more than [`Time::MAX`], or there are 2³¹ nodes or edges, or more.
    #[error("the graph's total time or size is too large")]
    Overflow,
    /// The lowest id in an edge that has no time.
    #[error("an edge names node {}, which does not exist", .0.index())]
    UnknownNode(NodeId),
}

/// A directed acyclic graph with a worst-case execution time for each node.
///
/// Nothing about it depends on the order in which its edges were given. Methods that take a
/// [`NodeId`] panic if the graph has no such node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dag {
    /// The id at each position.
    pub(crate) ids: Vec<NodeId>,
    positions: Vec<u32>,
    pub(crate) times: Vec<u64>,
    pub(crate) parents: Adjacency,
    pub(crate) children: Adjacency,
    /// The longest path that ends with each node.
    pub(crate) heads: Vec<u64>,
    volume: u64,
    length: u64,
}

impl Dag {
    /// Builds the graph in which node `i` takes `times[i]`. Repeated edges count once.
    pub fn new(times: Vec<Time>, edges: &[(NodeId, NodeId)]) -> Result<Self, DagError> {
        let count = times.len();
        if count.max(edges.len()) > MAX_ITEMS {
            return Err(DagError::Overflow);
        }
        let ends = edges.iter().flat_map(|&(from, to)| [from, to]);
        if let Some(node) = ends.filter(|node| node.index() >= count).min() {
            return Err(DagError::UnknownNode(node));
        }
        let pairs = edges
            .iter()
            .map(|(from, to)| (from.index() as u32, to.index() as u32));
        let given = Adjacency::group(count, pairs.clone().map(|(from, _)| from), pairs);
        let order = if edges.iter().all(|(from, to)| from < to) {
            (0..count as u32).collect()
        } else {
            order::by_depth(&given)
                .map_err(|cycle| DagError::Cycle(cycle.into_iter().map(NodeId::new).collect()))?
        };
        let volume =
            checked_volume(times.iter().map(|time| time.get())).ok_or(DagError::Overflow)?;

        let mut positions = vec![0; count];
        for (position, &id) in order.iter().enumerate() {
            positions[id as usize] = position as u32;
        }
        let position_of = |&id: &u32| positions[id as usize];
        let by_parent = order.iter().zip(0..).flat_map(|(&id, parent)| {
            let children = given.of(id as usize).iter().map(position_of);
            children.map(move |child| (child, parent))
        });
        let parents = Adjacency::group(count, given.targets().iter().map(position_of), by_parent)
            .deduplicated();
        drop(given);

        let times: Vec<u64> = order.iter().map(|&id| times[id as usize].get()).collect();
        let mut heads = vec![0; count];
        let length = sweep_heads(&parents, &times, &mut heads);
        Ok(Self {
            ids: order.into_iter().map(NodeId::new).collect(),
            positions,
            times,
            children: parents.reversed(),
            parents,
            heads,
            volume,
            length,
        })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.ids.len()
    }

    /// The number of distinct edges.
    pub fn edge_count(&self) -> usize {
        self.parents.targets().len()
    }

    /// The node's worst-case execution time.
    pub fn time(&self, node: NodeId) -> Time {
        Time::new(self.times[self.position(node)])
    }

    /// The nodes with an edge to this one, in topological order.
    #[inline]
    pub fn parents(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> + Clone {
        self.ids_at(self.parents.of(self.position(node)))
    }

    /// The nodes with an edge from this one, in topological order.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> + Clone {
        self.ids_at(self.children.of(self.position(node)))
    }

    /// Every distinct edge, in topological order of its start and then of its end.
    pub fn edges(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.children
            .pairs()
            .map(|(from, to)| (self.ids[from as usize], self.ids[to as usize]))
    }

    /// All nodes, each after its parents: by id if that will do, otherwise by depth and then id.
    pub fn topological_order(&self) -> &[NodeId] {
        &self.ids
    }

    /// The sum of all times.
    pub fn volume(&self) -> Time {
        Time::new(self.volume)
    }

    /// The time of the longest path.
    pub fn length(&self) -> Time {
        Time::new(self.length)
    }

    /// The time of the longest path that ends with this node: the soonest that it can finish when
    /// every node takes its full time.
    pub fn length_to(&self, node: NodeId) -> Time {
        Time::new(self.heads[self.position(node)])
    }

    /// A longest path, from a node without parents to one without children.
    pub fn critical_path(&self) -> Vec<NodeId> {
        let end = self.sinks().find(|&sink| self.heads[sink] == self.length);
        end.map_or_else(Vec::new, |end| self.critical_path_to(self.ids[end]))
    }

    /// A longest path that ends with this node, from one without parents.
    pub fn critical_path_to(&self, node: NodeId) -> Vec<NodeId> {
        let path = self.path_to(self.position(node), &self.heads);
        self.ids_at(&path).collect()
    }

    #[inline]
    pub(crate) fn position(&self, node: NodeId) -> usize {
        self.positions[node.index()] as usize
    }

    #[inline]
    pub(crate) fn ids_at(
        &self,
        positions: &[u32],
    ) -> impl ExactSizeIterator<Item = NodeId> + Clone {
        positions.iter().map(|&at| self.ids[at as usize])
    }

    /// The same edges with other times, by position. `None` if they add up to too much.
    pub(crate) fn with_times(&self, times: Vec<u64>) -> Option<Self> {
        let mut dag = self.clone();
        dag.volume = checked_volume(times.iter().copied())?;
        dag.length = sweep_heads(&dag.parents, &times, &mut dag.heads);
        dag.times = times;
        Some(dag)
    }

    /// The same graph, with the same positions, less its redundant edges.
    pub(crate) fn reduced(&self) -> Self {
        let redundant = self.redundant_edges();
        let kept = self.children.pairs().filter(|&(from, to)| {
            let edge = (self.ids[from as usize], self.ids[to as usize]);
            redundant.binary_search(&edge).is_err()
        });
        let kept: Vec<(u32, u32)> = kept.collect();
        let owners = kept.iter().map(|edge| edge.0);
        let children = Adjacency::group(self.node_count(), owners, kept.iter().copied());
        Self {
            parents: children.reversed(),
            children,
            ..self.clone()
        }
    }

    /// The steps in one pass over the graph.
    pub(crate) fn size(&self) -> u64 {
        (self.node_count() + self.edge_count()) as u64
    }

    pub(crate) fn sinks(&self) -> impl Iterator<Item = usize> {
        (0..self.node_count()).filter(|&node| self.children.of(node).is_empty())
    }

    /// The longest path to `end` according to `heads`. Ties go to the earliest parent.
    pub(crate) fn path_to(&self, end: usize, heads: &[u64]) -> Vec<u32> {
        let heaviest_parent = |&node: &u32| {
            let parents = self.parents.of(node as usize).iter().copied();
            parents.min_by_key(|&parent| std::cmp::Reverse(heads[parent as usize]))
        };
        let mut path: Vec<u32> = std::iter::successors(Some(end as u32), heaviest_parent).collect();
        path.reverse();
        path
    }

    /// The longest path strictly after each node.
    pub(crate) fn tails(&self) -> Vec<u64> {
        let mut tails = vec![0; self.node_count()];
        for node in (0..tails.len()).rev() {
            let children = self.children.of(node).iter().map(|&child| child as usize);
            tails[node] = children
                .map(|child| self.times[child] + tails[child])
                .fold(0, u64::max);
        }
        tails
    }
}

fn checked_volume(mut times: impl Iterator<Item = u64>) -> Option<u64> {
    let sum = times.try_fold(0u64, u64::checked_add)?;
    (sum <= Time::MAX.get()).then_some(sum)
}

/// Fills `heads` with the heaviest path that ends with each node, and returns the heaviest of all.
pub(crate) fn sweep_heads(parents: &Adjacency, weights: &[u64], heads: &mut [u64]) -> u64 {
    let mut length = 0;
    for (node, weight) in weights.iter().enumerate() {
        let mut before = 0;
        for &parent in parents.of(node) {
            before = before.max(heads[parent as usize]);
        }
        heads[node] = before + weight;
        length = length.max(before + weight);
    }
    length
}
