//! Edges that a longer path implies.

use super::Dag;
use crate::{Budget, NodeId};

impl Dag {
    /// The edges whose ends are also joined by a longer path, sorted. Removing all of them changes
    /// no node's ancestors. On a huge graph the step budget may leave some of them out.
    pub fn redundant_edges(&self) -> Vec<(NodeId, NodeId)> {
        let count = self.node_count();
        let mut steps = Budget::default().allowance(self.size());
        let forks: Vec<usize> = (0..count)
            .filter(|&node| self.children.of(node).len() > 1)
            .collect();
        // One sweep handles 64 nodes with several children, one bit for each, up to their last child.
        let mut own_bit = vec![0u64; count];
        let mut ancestors = vec![0u64; count];
        let mut found = Vec::new();
        for batch in forks.chunks(u64::BITS as usize) {
            if steps.is_spent() {
                break;
            }
            let first = batch[0];
            let mut last = first;
            for (bit, &fork) in batch.iter().enumerate() {
                own_bit[fork] = 1 << bit;
                last = last.max(self.children.of(fork).last().map_or(0, |&c| c as usize));
            }
            for node in first..=last {
                let parents = self.parents.of(node);
                steps.spend(1 + parents.len() as u64);
                let (mut direct, mut indirect) = (0, 0);
                for &parent in parents {
                    direct |= own_bit[parent as usize];
                    indirect |= ancestors[parent as usize];
                }
                ancestors[node] = direct | indirect;
                let mut both = direct & indirect;
                while both != 0 {
                    let fork = batch[both.trailing_zeros() as usize];
                    found.push((self.ids[fork], self.ids[node]));
                    both &= both - 1;
                }
            }
            own_bit[first..=last].fill(0);
            ancestors[first..=last].fill(0);
        }
        found.sort_unstable();
        found
    }
}
