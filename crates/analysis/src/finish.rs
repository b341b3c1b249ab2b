//! Bounds on when single nodes finish.
//!
//! Looking at a node's ancestors alone would be unsound, because unrelated nodes take cores too.
//! Only its descendants can be left out: they cannot start before it ends.

use std::cmp::Reverse;

use crate::cover::Cover;
use crate::{Analysis, Bound, Cores, NodeId, Time};

impl Analysis {
    /// A time after the task's release by which the node has always finished, on dedicated cores.
    ///
    /// Each call searches for chains anew, at the cost that [`Self::finish_steps`] gives.
    pub fn finish(&self, bound: Bound, node: NodeId, cores: Cores) -> Time {
        self.finish_all(bound, &[node], cores)
    }

    /// A time by which all these nodes have finished. It is the latest [`Self::finish`] if the
    /// budget covers a search for each node, and otherwise comes from one search for all of them.
    pub fn finish_all(&self, bound: Bound, nodes: &[NodeId], cores: Cores) -> Time {
        let mut quick: Vec<(Time, NodeId)> = nodes
            .iter()
            .map(|&node| (self.quick_finish(bound, node, cores), node))
            .collect();
        quick.sort_unstable_by_key(|&entry| Reverse(entry));
        if self.search_count(nodes.len(), cores) < nodes.len() as u64 {
            return self.searched_finish(bound, nodes, cores).min(quick[0].0);
        }
        let mut latest = Time::ZERO;
        for (quick, node) in quick {
            if quick <= latest {
                break;
            }
            latest = latest.max(self.searched_finish(bound, &[node], cores).min(quick));
        }
        latest
    }

    /// A bound like [`Self::finish`], and never below it, that needs no search of its own. After
    /// the first call for a number of cores it costs a look-up.
    pub fn quick_finish(&self, bound: Bound, node: NodeId, cores: Cores) -> Time {
        Time::new(self.quick_finish_at(bound, cores)(self.dag.position(node)))
    }

    /// [`Self::quick_finish`] for every node, by position.
    pub(crate) fn quick_finishes(&self, bound: Bound, cores: Cores) -> Vec<u64> {
        let positions = 0..self.dag.node_count();
        positions.map(self.quick_finish_at(bound, cores)).collect()
    }

    fn quick_finish_at(&self, bound: Bound, cores: Cores) -> impl Fn(usize) -> u64 {
        let response = self.response(bound, cores).get();
        // The task's own chains serve too, if one core is set aside for the node's ancestors.
        let chains_delay = Cores::new(cores.get() - 1).map(|rest| self.delay(bound, rest).value);
        let tails = self.tails();
        move |at| {
            let (head, tail) = (self.dag.heads[at], tails[at]);
            // The path after the node could still take its full time, within the task's bound.
            let by_response = response - tail;
            // That path is among the descendants, so it does not compete.
            let others = self.dag.volume().get() - head - tail;
            let by_volume = head + others.div_ceil(u64::from(cores.get()));
            let by_chains = chains_delay.map_or(u64::MAX, |delay| head + delay);
            by_response.min(by_volume).min(by_chains)
        }
    }

    /// About the most steps that [`Self::finish_all`] takes for so many nodes, for callers with
    /// a budget. A step is a visit to a node or an edge, and a search passes over the graph once
    /// for each core, within the budget.
    pub fn finish_steps(&self, bound: Bound, nodes: usize, cores: Cores) -> u64 {
        let each = match bound {
            Bound::Graham => self.dag.size(),
            Bound::LongPath | Bound::MultiPath => self.search_steps(cores),
        };
        each.saturating_mul(self.search_count(nodes, cores))
    }

    fn search_steps(&self, cores: Cores) -> u64 {
        let size = self.dag.size();
        let chains = u64::from(cores.get() - 1).min(self.dag.node_count() as u64);
        size + (size * chains).min(self.budget.allowance(size).left())
    }

    /// One search for each node if the budget allows, or else one for all. The choice is the same
    /// for every bound, which keeps them in order.
    fn search_count(&self, nodes: usize, cores: Cores) -> u64 {
        let separately = self.search_steps(cores).saturating_mul(nodes as u64);
        if separately <= self.budget.allowance(self.dag.size()).left() {
            nodes as u64
        } else {
            1
        }
    }

    /// The response-time formula, applied to an empty node placed after `nodes`. The longest path to it is the
    /// first chain, and the others cover what can run before it.
    fn searched_finish(&self, bound: Bound, nodes: &[NodeId], cores: Cores) -> Time {
        let dag = &self.dag;
        let targets: Vec<usize> = nodes.iter().map(|&node| dag.position(node)).collect();
        let Some(&last) = targets.iter().max_by_key(|&&at| (dag.heads[at], at)) else {
            return Time::ZERO;
        };
        let mut weights = dag.times.clone();
        for node in self.common_descendants(&targets) {
            weights[node] = 0;
        }
        for node in dag.path_to(last, &dag.heads) {
            weights[node as usize] = 0;
        }
        let cores = u64::from(cores.get());
        let delay = bound
            .least(|method| {
                Cover::new(dag, weights.clone(), method, self.budget).least_delay(dag, 0, cores)
            })
            .map_or_else(
                || weights.iter().sum::<u64>().div_ceil(cores),
                |delay| delay.value,
            );
        Time::new(dag.heads[last] + delay)
    }

    /// The children that all targets share, and their descendants.
    fn common_descendants(&self, targets: &[usize]) -> impl Iterator<Item = usize> {
        let count = self.dag.node_count();
        let mut is_target = vec![false; count];
        let mut distinct = 0;
        for &target in targets {
            distinct += usize::from(!std::mem::replace(&mut is_target[target], true));
        }
        let mut is_after = vec![false; count];
        (0..count).filter(move |&node| {
            let parents = self
                .dag
                .parents
                .of(node)
                .iter()
                .map(|&parent| parent as usize);
            is_after[node] = parents.clone().any(|parent| is_after[parent])
                || parents.filter(|&parent| is_target[parent]).count() == distinct;
            is_after[node]
        })
    }
}
