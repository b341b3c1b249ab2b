//! Topological order, or the cycle that prevents one.

use super::Adjacency;
use crate::budget::Budget;

/// Orders nodes by depth and then by id, which keeps neighbours close together and does not depend
/// on the order of edges. Fails with a cycle.
pub(super) fn by_depth(children: &Adjacency) -> Result<Vec<u32>, Vec<u32>> {
    let count = children.node_count();
    let mut waiting = vec![0u32; count];
    for &child in children.targets() {
        waiting[child as usize] += 1;
    }
    let mut order = Vec::with_capacity(count);
    order.extend((0..count as u32).filter(|&node| waiting[node as usize] == 0));
    let mut done = 0;
    while done < order.len() {
        let level_end = order.len();
        for at in done..level_end {
            for &child in children.of(order[at] as usize) {
                waiting[child as usize] -= 1;
                if waiting[child as usize] == 0 {
                    order.push(child);
                }
            }
        }
        order[level_end..].sort_unstable();
        done = level_end;
    }
    if done == count {
        return Ok(order);
    }
    let unordered = waiting.iter().map(|&parents| parents > 0).collect();
    Err(shortest_cycle(children, unordered))
}

/// A shortest cycle among the `unordered` nodes, each of which has an unordered parent, starting
/// at its lowest id. Past the step budget it is the shortest one seen.
fn shortest_cycle(children: &Adjacency, unordered: Vec<bool>) -> Vec<u32> {
    let count = unordered.len();
    if let Some((node, _)) = children.pairs().find(|(from, to)| from == to) {
        return vec![node];
    }
    let parents = children.reversed().deduplicated();
    let children = parents.reversed();
    let first = node_on_cycle(&parents, &unordered);
    let mut search = CycleSearch {
        children: &children,
        open: unordered,
        reached_from: vec![None; count],
        steps: 0,
    };
    let allowance = Budget::default().allowance(0);
    let mut best = Vec::new();
    for start in first.into_iter().chain(0..count as u32) {
        let longest = best.len().checked_sub(1).unwrap_or(count);
        if let Some(cycle) = search.through(start, longest) {
            best = cycle;
        }
        if search.steps > allowance.left() {
            break;
        }
    }
    let lowest = (0..best.len()).min_by_key(|&at| best[at]);
    best.rotate_left(lowest.unwrap_or(0));
    best
}

/// Walks from parent to unordered parent until a node repeats.
fn node_on_cycle(parents: &Adjacency, unordered: &[bool]) -> Option<u32> {
    let mut seen = vec![false; unordered.len()];
    let mut node = unordered.iter().position(|&unordered| unordered)?;
    while !std::mem::replace(&mut seen[node], true) {
        node = *parents.of(node).iter().find(|&&p| unordered[p as usize])? as usize;
    }
    Some(node as u32)
}

struct CycleSearch<'a> {
    children: &'a Adjacency,
    /// Nodes that may still lie on a cycle shorter than any seen.
    open: Vec<bool>,
    reached_from: Vec<Option<u32>>,
    steps: u64,
}

impl CycleSearch<'_> {
    /// The shortest cycle through `start`, if it has at most `longest` nodes.
    fn through(&mut self, start: u32, longest: usize) -> Option<Vec<u32>> {
        if !std::mem::replace(&mut self.open[start as usize], false) {
            return None;
        }
        let mut queue = vec![(start, 1)];
        let mut next = 0;
        let mut last = None;
        while let Some(&(node, length)) = queue.get(next).filter(|entry| entry.1 <= longest) {
            next += 1;
            let children = self.children.of(node as usize);
            self.steps += children.len() as u64;
            if children.contains(&start) {
                last = Some(node);
                break;
            }
            for &child in children {
                if self.open[child as usize] && self.reached_from[child as usize].is_none() {
                    self.reached_from[child as usize] = Some(node);
                    queue.push((child, length + 1));
                }
            }
        }
        let mut cycle: Vec<u32> =
            std::iter::successors(last, |&node| self.reached_from[node as usize]).collect();
        cycle.reverse();
        for (node, _) in queue {
            self.reached_from[node as usize] = None;
        }
        last.map(|_| cycle)
    }
}
