//! What the flow keeps for each node.

use std::ops::{Index, IndexMut};

pub(super) const fn entry(node: usize) -> usize {
    2 * node
}

pub(super) const fn exit(node: usize) -> usize {
    2 * node + 1
}

/// The node of a vertex, and whether the vertex is its exit.
pub(super) const fn split(vertex: usize) -> (usize, bool) {
    (vertex / 2, vertex % 2 == 1)
}

/// A node's entry or its exit.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vertex {
    /// An upper bound on the gain of reaching it, which no arc can improve on. An arc is *tight* if it
    /// gains exactly the difference of its ends' potentials.
    pub(super) potential: u64,
    /// While the potentials are lowered, the best gain found plus one. Zero if it was not reached.
    pub(super) reached: u64,
    /// The exclusive or of the parents that units come from, or of the children that they leave for.
    /// So where one unit passes, this is its neighbour.
    pub(super) neighbour: u32,
    /// How far the search for tight paths has got, since the potentials last changed.
    pub(super) arcs_tried: u32,
}

/// The searches spend most of their time waiting for memory, so a node fills exactly one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Node {
    /// The entry and the exit.
    pub(super) vertices: [Vertex; 2],
    pub(super) visited: [bool; 2],
    pub(super) weight: u64,
    /// The units that pass through it.
    pub(super) through: u32,
}

impl Node {
    /// A node without flow, which ends a path that gains `head`.
    pub(super) fn new(weight: u64, head: u64) -> Self {
        Self {
            vertices: [head - weight, head].map(|potential| Vertex {
                potential,
                ..Vertex::default()
            }),
            visited: [false; 2],
            weight,
            through: 0,
        }
    }

    /// What one more unit through the node gains.
    pub(super) fn forward_gain(&self) -> u64 {
        if self.through == 0 { self.weight } else { 0 }
    }

    /// What one unit fewer through the node loses, if it has any.
    pub(super) fn backward_loss(&self) -> Option<u64> {
        match self.through {
            0 => None,
            1 => Some(self.weight),
            _ => Some(0),
        }
    }
}

/// The nodes by position. Indexing takes an [`entry`] or an [`exit`].
#[derive(Debug)]
pub(super) struct Vertices {
    pub(super) nodes: Vec<Node>,
}

impl Vertices {
    pub(super) fn is_visited(&self, vertex: usize) -> bool {
        self.nodes[vertex / 2].visited[vertex % 2]
    }

    pub(super) fn set_visited(&mut self, vertex: usize, visited: bool) {
        self.nodes[vertex / 2].visited[vertex % 2] = visited;
    }
}

impl Index<usize> for Vertices {
    type Output = Vertex;

    fn index(&self, vertex: usize) -> &Vertex {
        &self.nodes[vertex / 2].vertices[vertex % 2]
    }
}

impl IndexMut<usize> for Vertices {
    fn index_mut(&mut self, vertex: usize) -> &mut Vertex {
        &mut self.nodes[vertex / 2].vertices[vertex % 2]
    }
}
