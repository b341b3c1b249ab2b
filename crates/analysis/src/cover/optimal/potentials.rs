//! Lowers the potentials until a path of tight arcs exists again. This is Dijkstra's algorithm, keyed by
//! how far the best gain found for a vertex falls short of its potential.

use std::ops::Range;

use super::Flow;
use super::node::{entry, exit, split};
use crate::dag::Dag;

/// How many nodes are read into the cache ahead of the search.
const READ_AHEAD: usize = 512;

impl Flow {
    pub(super) fn lower_potentials(&mut self, dag: &Dag) {
        let decline = self.search(dag);
        for node in &mut self.vertices.nodes {
            for vertex in &mut node.vertices {
                // Vertices that the search did not settle fall as far as the sinks do.
                let fallen = vertex.potential.saturating_sub(decline);
                vertex.potential = fallen.max(vertex.reached.saturating_sub(1));
                (vertex.reached, vertex.arcs_tried) = (0, 0);
            }
            node.visited = [false; 2];
        }
        self.gain -= decline;
        self.sinks_tried = 0;
    }

    /// Returns how much less than the last path the best one gains.
    fn search(&mut self, dag: &Dag) -> u64 {
        self.heap.clear();
        for at in 0..self.sources.len() {
            self.offer(entry(self.sources[at] as usize), 1);
        }
        let (mut decline, mut cached) = (self.gain, 0);
        while let Some((shortfall, vertex)) = self.heap.pop(|key, vertex| {
            let vertex = &self.vertices[vertex as usize];
            key + vertex.reached == vertex.potential + 1
        }) && shortfall < decline
        {
            let (at, is_exit) = split(vertex as usize);
            if cached < dag.node_count().min(at + READ_AHEAD) {
                let end = dag.node_count().min(at + 2 * READ_AHEAD);
                self.read_into_cache(dag, cached..end);
                cached = end;
            }
            let mut gain = self.vertices[vertex as usize].reached;
            let node = &self.vertices.nodes[at];
            match (node.backward_loss(), is_exit) {
                // Nothing else leads to the exit of a node without flow, so it is settled too.
                (None, _) => {
                    gain += node.weight;
                    self.vertices[exit(at)].reached = gain;
                }
                // Every vertex can be reached without loss, so paths of negative gain are of no use.
                (Some(loss), true) => self.offer(entry(at), gain.saturating_sub(loss)),
                (Some(_), false) => {
                    self.offer(exit(at), gain);
                    self.offer_to_used_parents(dag, at, gain);
                    continue;
                }
            }
            let children = dag.children.of(at);
            self.offer_to_children(children, gain);
            if children.is_empty() {
                decline = decline.min(self.gain + 1 - gain);
            }
        }
        decline
    }

    #[inline(always)]
    fn offer(&mut self, at: usize, gain: u64) {
        let vertex = &mut self.vertices[at];
        if gain > vertex.reached {
            vertex.reached = gain;
            self.heap.push(vertex.potential + 1 - gain, at as u32);
        }
    }

    /// Compares all children before it branches on any, so that their loads overlap.
    fn offer_to_children(&mut self, children: &[u32], gain: u64) {
        for children in children.chunks(u64::BITS as usize) {
            let mut improved = 0;
            for (bit, &child) in children.iter().enumerate() {
                improved |= u64::from(gain > self.vertices[entry(child as usize)].reached) << bit;
            }
            while improved != 0 {
                let child = children[improved.trailing_zeros() as usize];
                self.offer(entry(child as usize), gain);
                improved &= improved - 1;
            }
        }
    }

    /// Goes back along the edges by which units enter a node.
    fn offer_to_used_parents(&mut self, dag: &Dag, at: usize, gain: u64) {
        let parents = dag.parents.of(at);
        if self.vertices.nodes[at].through == 1 && !parents.is_empty() {
            return self.offer(exit(self.vertices[entry(at)].neighbour as usize), gain);
        }
        for (&parent, edge) in parents.iter().zip(dag.parents.start(at)..) {
            if self.along[edge] > 0 {
                self.offer(exit(parent as usize), gain);
            }
        }
    }

    /// The search moves through a long graph roughly from front to back, but too irregularly for the
    /// processor to fetch ahead. Reading each cache line once, in order, nearly halves its time.
    fn read_into_cache(&self, dag: &Dag, nodes: Range<usize>) {
        const PER_LINE: usize = 16;
        let (children, parents) = (&dag.children, &dag.parents);
        let lists = &children.targets()[children.start(nodes.start)..children.start(nodes.end)];
        let starts = nodes.clone().step_by(PER_LINE);
        let words = (self.vertices.nodes[nodes].iter().map(|node| node.through))
            .chain(lists.iter().copied().step_by(PER_LINE))
            .chain(starts.map(|at| (children.start(at) ^ parents.start(at)) as u32));
        std::hint::black_box(words.fold(0, u32::wrapping_add));
    }
}
