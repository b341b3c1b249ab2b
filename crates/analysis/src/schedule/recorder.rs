//! Turns "these nodes run next" into slices on cores.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Schedule, Slice};
use crate::{Cores, Dag, NodeId, Time};

/// A node keeps its core, and its slice, for as long as it keeps running.
pub(super) struct Recorder<'a> {
    dag: &'a Dag,
    cores: Cores,
    now: Time,
    slices: Vec<Slice>,
    /// The latest slice of each node.
    latest: Vec<Option<usize>>,
    /// The slices that end at `now`, and may be extended.
    open: Vec<usize>,
    free: BinaryHeap<Reverse<u32>>,
    /// Nodes that end now without having run.
    empty: Vec<NodeId>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(dag: &'a Dag, cores: Cores) -> Self {
        let usable = cores.get().min(dag.node_count() as u32);
        Self {
            dag,
            cores,
            now: Time::ZERO,
            slices: Vec::new(),
            latest: vec![None; dag.node_count()],
            open: Vec::new(),
            free: (0..usable).map(Reverse).collect(),
            empty: Vec::new(),
        }
    }

    /// Notes that a node ends now.
    pub(super) fn end(&mut self, node: usize) {
        if self.latest[node].is_none() {
            self.empty.push(self.dag.ids[node]);
        }
    }

    /// Runs these nodes, at most one for each core, for a time above zero.
    pub(super) fn run(&mut self, nodes: &[u32], time: u64) {
        let (start, end) = (self.now, Time::new(self.now.get() + time));
        // A node of no time needs a core between two slices, so one slice must end here.
        let mut extendable = self.cores.get() - u32::from(!self.empty.is_empty());
        let mut starting = Vec::new();
        for &node in nodes {
            match self.latest[node as usize].map(|at| &mut self.slices[at]) {
                Some(slice) if slice.end == start && extendable > 0 => {
                    slice.end = end;
                    extendable -= 1;
                }
                _ => starting.push(node as usize),
            }
        }
        self.open.retain(|&at| {
            let slice = self.slices[at];
            self.free
                .extend((slice.end != end).then_some(Reverse(slice.core)));
            slice.end == end
        });
        self.place_empty(self.free.peek().map_or(0, |core| core.0));
        for node in starting {
            self.latest[node] = Some(self.slices.len());
            self.open.push(self.slices.len());
            self.slices.push(Slice {
                node: self.dag.ids[node],
                core: self.free.pop().map_or(0, |core| core.0),
                start,
                end,
            });
        }
        self.now = end;
    }

    pub(super) fn finish(mut self) -> Schedule {
        self.place_empty(0);
        Schedule::new(self.cores, self.slices)
    }

    fn place_empty(&mut self, core: u32) {
        self.slices.extend(self.empty.drain(..).map(|node| Slice {
            node,
            core,
            start: self.now,
            end: self.now,
        }));
    }
}
