//! The chains that cover the most work, as a flow of greatest gain.
//!
//! Each chain is a unit of flow from a source to a sink. A node is split into an entry and an exit;
//! the first unit to pass between them gains the node's weight, and later units gain nothing. Each
//! new unit follows the path of greatest gain in the residual graph, where it may push earlier units
//! back. That graph is never built: its arcs follow from the flow on each node and edge.

mod node;
mod potentials;
mod radix_heap;

use super::Chain;
use crate::budget::Steps;
use crate::dag::{Dag, sweep_heads};
use node::{Node, Vertices, entry, exit, split};
use radix_heap::RadixHeap;

#[derive(Debug)]
pub(super) struct Flow {
    vertices: Vertices,
    /// The units on each edge, indexed like the graph's parent lists.
    along: Vec<u32>,
    /// The potential past the sinks: what a path of tight arcs gains.
    gain: u64,
    sources: Vec<u32>,
    sinks: Vec<u32>,
    /// How far the search for tight paths has got, since the potentials last changed.
    sinks_tried: usize,
    heap: RadixHeap,
}

impl Flow {
    pub(super) fn new(dag: &Dag, weights: Vec<u64>) -> Self {
        let mut heads = vec![0; weights.len()];
        let gain = sweep_heads(&dag.parents, &weights, &mut heads);
        let nodes = (weights.iter().zip(&heads)).map(|(&weight, &head)| Node::new(weight, head));
        let sources = (0..heads.len()).filter(|&node| dag.parents.of(node).is_empty());
        Self {
            vertices: Vertices {
                nodes: nodes.collect(),
            },
            along: vec![0; dag.edge_count()],
            gain,
            sources: sources.map(|source| source as u32).collect(),
            sinks: dag.sinks().map(|sink| sink as u32).collect(),
            sinks_tried: 0,
            heap: RadixHeap::new(),
        }
    }

    /// Sends one more unit and returns its gain. Some weight must still be uncovered.
    ///
    /// Paths of equal gain share one set of potentials, so many equal copies of a node cost a
    /// single pass.
    pub(super) fn add_chain(&mut self, dag: &Dag, steps: &mut Steps) -> u64 {
        loop {
            if let Some(path) = self.tight_path(dag, steps) {
                self.send(dag, &path);
                return self.gain;
            }
            steps.spend(dag.size());
            self.lower_potentials(dag);
        }
    }

    /// Each node's weight, or zero if a chain covers it.
    pub(super) fn uncovered(&self) -> Vec<u64> {
        self.vertices.nodes.iter().map(Node::forward_gain).collect()
    }

    /// Follows each unit back from its sink. A node belongs to the first chain that meets it.
    pub(super) fn chains(&self, dag: &Dag) -> Vec<Chain> {
        let mut along = self.along.clone();
        let mut weights: Vec<u64> = self.vertices.nodes.iter().map(|node| node.weight).collect();
        let mut next_edge: Vec<usize> = (0..weights.len()).map(|v| dag.parents.start(v)).collect();
        let mut chains = Vec::new();
        for &sink in &self.sinks {
            for _ in 0..self.vertices.nodes[sink as usize].through {
                let mut chain = Chain::new();
                let mut node = sink as usize;
                loop {
                    if std::mem::take(&mut weights[node]) > 0 {
                        chain.push(node as u32);
                    }
                    let mut edges = next_edge[node]..dag.parents.start(node + 1);
                    let Some(edge) = edges.find(|&edge| along[edge] > 0) else {
                        break;
                    };
                    along[edge] -= 1;
                    next_edge[node] = edge;
                    node = dag.parents.targets()[edge] as usize;
                }
                chain.reverse();
                chains.push(chain);
            }
        }
        chains
    }

    /// Searches depth first, from the sinks backwards, for a path of tight arcs from a source. The
    /// first search after the potentials change cannot fail. Later ones skip what was tried before.
    fn tight_path(&mut self, dag: &Dag, steps: &mut Steps) -> Option<Vec<usize>> {
        let mut path: Vec<usize> = Vec::new();
        loop {
            steps.spend(1);
            let Some(&vertex) = path.last() else {
                let end = exit(*self.sinks.get(self.sinks_tried)? as usize);
                if self.vertices[end].potential == self.gain && !self.vertices.is_visited(end) {
                    self.vertices.set_visited(end, true);
                    path.push(end);
                } else {
                    self.sinks_tried += 1;
                }
                continue;
            };
            let (node, is_exit) = split(vertex);
            if !is_exit && dag.parents.of(node).is_empty() {
                path.iter()
                    .for_each(|&on| self.vertices.set_visited(on, false));
                return Some(path);
            }
            match self.next_tight_arc(dag, vertex) {
                Some(from) => {
                    self.vertices.set_visited(from, true);
                    path.push(from);
                }
                None => drop(path.pop()),
            }
        }
    }

    /// The next unvisited vertex with a tight arc to this one. Arc 0 comes from the node's other
    /// vertex, and arc `i + 1` from its neighbour `i`.
    fn next_tight_arc(&mut self, dag: &Dag, vertex: usize) -> Option<usize> {
        let (at, is_exit) = split(vertex);
        let node = &self.vertices.nodes[at];
        let here = self.vertices[vertex];
        let neighbours = match (is_exit, node.through) {
            (false, _) => dag.parents.of(at),
            (true, 0) => &[],
            (true, _) => dag.children.of(at),
        };
        let tight_from = |arc: usize| match (arc.checked_sub(1), is_exit) {
            (None, true) => (self.vertices[entry(at)].potential + node.forward_gain()
                == here.potential)
                .then_some(entry(at)),
            (None, false) => (self.vertices[exit(at)].potential
                == here.potential + node.backward_loss()?)
            .then_some(exit(at)),
            (Some(index), true) => {
                // An edge in use has arcs both ways, so both are tight.
                let child = neighbours[index];
                let is_used = match node.through {
                    1 => child == here.neighbour,
                    _ => self.along[edge_index(dag, at, child as usize)] > 0,
                };
                is_used.then_some(entry(child as usize))
            }
            (Some(index), false) => {
                let from = exit(neighbours[index] as usize);
                (self.vertices[from].potential == here.potential).then_some(from)
            }
        };
        let (arc, from) = (here.arcs_tried as usize..=neighbours.len()).find_map(|arc| {
            Some((
                arc,
                tight_from(arc).filter(|&from| !self.vertices.is_visited(from))?,
            ))
        })?;
        self.vertices[vertex].arcs_tried = arc as u32;
        Some(from)
    }

    /// Sends a unit along a path that is listed from its sink to its source.
    fn send(&mut self, dag: &Dag, path: &[usize]) {
        for pair in path.windows(2) {
            let ((to, _), (from, from_exit)) = (split(pair[0]), split(pair[1]));
            match (from == to, from_exit) {
                (true, false) => self.vertices.nodes[from].through += 1,
                (true, true) => self.vertices.nodes[from].through -= 1,
                (false, true) => self.along[edge_index(dag, from, to)] += 1,
                (false, false) => self.along[edge_index(dag, to, from)] -= 1,
            }
            if from != to {
                let (parent, child) = (from.min(to), from.max(to));
                self.vertices[entry(child)].neighbour ^= parent as u32;
                self.vertices[exit(parent)].neighbour ^= child as u32;
            }
        }
    }
}

/// Where an edge stands in the graph's parent lists.
fn edge_index(dag: &Dag, parent: usize, child: usize) -> usize {
    let parents = dag.parents.of(child);
    dag.parents.start(child) + parents.partition_point(|&other| (other as usize) < parent)
}
