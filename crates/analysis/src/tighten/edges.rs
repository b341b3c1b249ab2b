//! The edges that make a schedule's nodes into one chain for each core.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::list::ListSchedule;
use crate::Dag;
use crate::budget::Steps;
use crate::dag::Adjacency;

/// An added edge, as the positions of its ends.
pub(super) type Edge = (u32, u32);

/// The steps, for all nodes together, of the search for a core that an ancestor has freed.
const ANCESTOR_SEARCH_STEPS: usize = 1 << 22;

/// The edges to add, sorted by when their second node starts. None follows from the graph and the
/// others.
pub(super) fn chain_edges(
    dag: &Dag,
    schedule: &ListSchedule,
    cores: u64,
    steps: &mut Steps,
) -> Vec<Edge> {
    let count = dag.node_count();
    let end = |node: u32| schedule.starts[node as usize] + dag.times[node as usize];
    let mut unused = cores;
    let mut running: BinaryHeap<Reverse<(u64, u32)>> = BinaryHeap::new();
    // The last node of each core that is free again.
    let mut free: BTreeSet<(u64, u32)> = BTreeSet::new();
    let mut is_free = vec![false; count];
    let mut added_parent: Vec<Option<u32>> = vec![None; count];
    let mut seen_by = vec![u32::MAX; count];
    let (mut edges, mut queue) = (Vec::new(), Vec::new());

    let mut order = schedule.order.clone();
    order.retain(|&node| dag.times[node as usize] > 0);
    for together in
        order.chunk_by(|&a, &b| schedule.starts[a as usize] == schedule.starts[b as usize])
    {
        while let Some(&Reverse(last)) = running.peek()
            && last.0 <= schedule.starts[together[0] as usize]
        {
            running.pop();
            free.insert(last);
            is_free[last.1 as usize] = true;
        }
        // A node that follows an ancestor needs no edge, so those choose first.
        let mut without_ancestor = Vec::new();
        for &node in together {
            let oldest = free.first().map_or(u64::MAX, |last| last.0);
            let (mut visits_left, mut next) = (16 + ANCESTOR_SEARCH_STEPS / count, 0);
            let mut ancestor = None;
            queue.clear();
            queue.push(node);
            while let Some(&from) = queue.get(next).filter(|_| ancestor.is_none()) {
                next += 1;
                let parents = dag.parents.of(from as usize).iter().rev().copied();
                for parent in added_parent[from as usize]
                    .into_iter()
                    .chain(parents)
                    .take(visits_left)
                {
                    visits_left -= 1;
                    steps.spend(1);
                    if is_free[parent as usize] {
                        ancestor = Some(parent);
                        break;
                    }
                    if end(parent) >= oldest && seen_by[parent as usize] != node {
                        seen_by[parent as usize] = node;
                        queue.push(parent);
                    }
                }
            }
            match ancestor {
                Some(last) => {
                    free.remove(&(end(last), last));
                    is_free[last as usize] = false;
                }
                None => without_ancestor.push(node),
            }
        }
        for node in without_ancestor {
            if unused > 0 {
                unused -= 1;
            } else if let Some((_, last)) = free.pop_first() {
                is_free[last as usize] = false;
                added_parent[node as usize] = Some(last);
                edges.push((last, node));
            }
        }
        running.extend(together.iter().map(|&node| Reverse((end(node), node))));
    }
    edges.retain(|(from, to)| dag.parents.of(*to as usize).binary_search(from).is_err());
    without_implied(dag, &schedule.order, &edges, steps)
}

/// Drops the edges that a longer path implies. One sweep serves 64 edges, a bit each, and covers
/// only the nodes that start between those edges' ends.
fn without_implied(dag: &Dag, order: &[u32], edges: &[Edge], steps: &mut Steps) -> Vec<Edge> {
    let count = order.len();
    let mut ranks = vec![0; count];
    for (rank, &node) in order.iter().enumerate() {
        ranks[node as usize] = rank;
    }
    let reversed = edges.iter().map(|&(from, to)| (to, from));
    let added_parents = Adjacency::group(count, edges.iter().map(|edge| edge.1), reversed);
    let (mut own, mut ancestors) = (vec![0u64; count], vec![0u64; count]);
    let mut kept = Vec::new();
    for batch in edges.chunks(u64::BITS as usize) {
        let (mut first, mut last) = (count, 0);
        for (bit, &(from, to)) in batch.iter().enumerate() {
            own[from as usize] = 1 << bit;
            (first, last) = (
                first.min(ranks[from as usize]),
                last.max(ranks[to as usize]),
            );
        }
        let parents = |node: usize| {
            let all = dag.parents.of(node).iter().chain(added_parents.of(node));
            all.map(|&parent| parent as usize)
        };
        let between = order[first..=last].iter().map(|&node| node as usize);
        for node in between.clone() {
            steps.spend(1 + dag.parents.of(node).len() as u64);
            ancestors[node] = parents(node).fold(0, |bits, v| bits | own[v] | ancestors[v]);
        }
        kept.extend(batch.iter().filter(|&&(from, to)| {
            parents(to as usize).all(|parent| ancestors[parent] & own[from as usize] == 0)
        }));
        between.for_each(|node| (own[node], ancestors[node]) = (0, 0));
    }
    kept
}
