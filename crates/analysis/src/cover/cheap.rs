//! A split of all remaining work into chains, in one sweep, for when the step budget is spent.

use std::cmp::Reverse;

use super::Chain;
use crate::Dag;

/// Disjoint chains that hold every node of some weight.
#[derive(Debug)]
pub(super) struct CheapChains {
    /// The weight and last node of each chain, heaviest first.
    ends: Vec<(u64, u32)>,
    previous: Vec<Option<u32>>,
}

impl CheapChains {
    /// Each node holds a stack of chains that end with it or an ancestor. A node extends the
    /// heaviest chain on top of a parent's stack, and a parent's last child inherits what is left,
    /// so that chains carry on through a join.
    pub(super) fn new(dag: &Dag, weights: &[u64]) -> Self {
        let mut ends: Vec<(u64, u32)> = Vec::new();
        let mut previous = vec![None; weights.len()];
        let mut stacks = Stacks {
            spans: vec![None; weights.len()],
            below: vec![0; weights.len()],
        };
        for (node, &weight) in weights.iter().enumerate() {
            let parents = dag.parents.of(node).iter().map(|&parent| parent as usize);
            if weight > 0 {
                let extended = parents
                    .clone()
                    .filter_map(|parent| Some((parent, stacks.spans[parent]?.0 as usize)))
                    .min_by_key(|&(_, chain)| Reverse(ends[chain].0));
                let chain = if let Some((parent, chain)) = extended {
                    stacks.pop(parent);
                    previous[node] = Some(ends[chain].1);
                    ends[chain] = (ends[chain].0 + weight, node as u32);
                    chain
                } else {
                    ends.push((weight, node as u32));
                    ends.len() - 1
                };
                stacks.spans[node] = Some((chain as u32, chain as u32));
            }
            for parent in parents {
                if dag.children.of(parent).last() == Some(&(node as u32)) {
                    stacks.move_beneath(parent, node);
                }
            }
        }
        ends.sort_unstable_by_key(|&(weight, last)| (Reverse(weight), last));
        Self { ends, previous }
    }

    pub(super) fn weights(&self) -> impl Iterator<Item = u64> {
        self.ends.iter().map(|&(weight, _)| weight)
    }

    pub(super) fn chains(&self) -> impl Iterator<Item = Chain> {
        self.ends.iter().map(|&(_, last)| {
            let mut chain: Chain =
                std::iter::successors(Some(last), |&node| self.previous[node as usize]).collect();
            chain.reverse();
            chain
        })
    }
}

/// A stack of chains for each node, as linked lists.
struct Stacks {
    /// The top and bottom chain of each node's stack.
    spans: Vec<Option<(u32, u32)>>,
    below: Vec<u32>,
}

impl Stacks {
    fn pop(&mut self, node: usize) {
        self.spans[node] = self.spans[node]
            .filter(|(top, bottom)| top != bottom)
            .map(|(top, bottom)| (self.below[top as usize], bottom));
    }

    /// Moves the whole stack of `from` beneath that of `to`.
    fn move_beneath(&mut self, from: usize, to: usize) {
        self.spans[to] = match (self.spans[to], self.spans[from].take()) {
            (Some((top, upper_bottom)), Some((next, bottom))) => {
                self.below[upper_bottom as usize] = next;
                Some((top, bottom))
            }
            (upper, lower) => upper.or(lower),
        };
    }
}
