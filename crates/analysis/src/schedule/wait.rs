//! What makes a schedule late.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Goal, Schedule};
use crate::{Dag, NodeId, Time};

/// An interval for which a node was ready and had no core.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// The node that waited.
    pub node: NodeId,
    /// When it became ready, or was preempted.
    pub from: Time,
    /// When it got a core.
    pub until: Time,
    /// The nodes that held the cores meanwhile, those that held them longest first.
    pub behind: Vec<NodeId>,
}

impl Schedule {
    /// The longest unbroken wait on the path that decides the goal, or the earliest of several.
    /// That path leads back from the goal through each node's last parent to finish. `None` if none
    /// of its nodes waits. The schedule must be one of this graph.
    pub fn longest_wait(&self, dag: &Dag, goal: Goal) -> Option<Wait> {
        let mut ends = vec![Time::ZERO; dag.node_count()];
        for slice in &self.slices {
            ends[slice.node.index()] = slice.end;
        }
        let lateness = |node: &NodeId| (ends[node.index()], dag.length_to(*node));
        let mut next = match goal {
            Goal::Response => dag.sinks().map(|sink| dag.ids[sink]).max_by_key(lateness),
            Goal::Finish(node) => Some(node),
        };
        let mut waiting_since = vec![None; ends.len()];
        while let Some(node) = next {
            next = dag.parents(node).max_by_key(lateness);
            waiting_since[node.index()] = Some(next.map_or(Time::ZERO, |last| ends[last.index()]));
        }
        let waits = self.slices.iter().filter_map(|slice| {
            let from = std::mem::replace(waiting_since[slice.node.index()].as_mut()?, slice.end);
            (from < slice.start).then_some((slice.node, from, slice.start))
        });
        let (node, from, until) =
            waits.min_by_key(|(_, from, until)| Reverse(until.get() - from.get()))?;

        let mut held: BTreeMap<NodeId, u64> = BTreeMap::new();
        for slice in &self.slices {
            let (start, end) = (slice.start.max(from), slice.end.min(until));
            if start < end {
                *held.entry(slice.node).or_default() += end.get() - start.get();
            }
        }
        let mut behind: Vec<NodeId> = held.keys().copied().collect();
        behind.sort_by_cached_key(|node| Reverse(held[node]));
        Some(Wait {
            node,
            from,
            until,
            behind,
        })
    }
}
