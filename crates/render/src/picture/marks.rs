//! A task's highlights, as its pictures show them.

use dagc_analysis::{Cores, Dag, NodeId, PoolId, Time};
use dagc_compiler::{Highlights, TaskModel, TaskResults, TimeBase};

use super::legend::Legend;
use super::theme::HUES;
use crate::describe::{has_finish_bounds, pool_work, why_not_alone};

pub(crate) struct Marks<'a> {
    results: TaskResults<'a>,
    pub(crate) task: &'a TaskModel,
    pub(crate) base: TimeBase,
    pub(crate) highlights: Highlights,
}

impl<'a> Marks<'a> {
    /// The task as the system runs it. Without cores of its own it gets chains for `other_cores`.
    pub(crate) fn as_placed(results: TaskResults<'a>, other_cores: Option<Cores>) -> Self {
        match why_not_alone(results) {
            None => Marks::new(results, results.own_cores().or(other_cores)),
            Some(_) => Marks::with_highlights(results, results.highlights(None, 0)),
        }
    }

    /// Marks a chain for each core, up to the number of hues.
    pub(crate) fn new(results: TaskResults<'a>, cores: Option<Cores>) -> Self {
        Marks::with_highlights(results, results.highlights(cores, HUES as u8))
    }

    fn with_highlights(results: TaskResults<'a>, highlights: Highlights) -> Self {
        Marks {
            results,
            task: results.model(),
            base: results.system().model().base,
            highlights,
        }
    }

    pub(crate) fn dag(&self) -> &'a Dag {
        self.task.graph()
    }

    /// The number of the node's chain, which is also its hue. 0 if it is in none.
    pub(crate) fn chain(&self, node: NodeId) -> usize {
        self.highlights.chain_of(node).map_or(0, |index| index + 1)
    }

    /// The name and the hue of the pool that the node runs on. A task that uses pools has no chains,
    /// so their hues are free.
    pub(crate) fn pool(&self, node: NodeId) -> Option<(&'a str, usize)> {
        self.task.pool_of(node).map(|pool| self.name_and_hue(pool))
    }

    fn name_and_hue(&self, pool: PoolId) -> (&'a str, usize) {
        let name = &self.results.system().model().platform.pool(pool).name;
        (name, (pool.index() + 3) % HUES + 1)
    }

    /// When these nodes have all finished, if that is known without a search.
    pub(crate) fn finish(&self, nodes: &[NodeId]) -> Option<Time> {
        let finish = has_finish_bounds(self.results).then(|| self.results.finish(nodes))?;
        Some(finish.ok()?.time)
    }

    pub(crate) fn add_pools_to(&self, legend: &mut Legend) {
        for pool in pool_work(self.task).into_keys().take(HUES) {
            let (name, hue) = self.name_and_hue(pool);
            legend.add_block(
                &format!("tint{hue} stroke{hue} on-pool"),
                &format!("runs on {name}"),
            );
        }
    }

    pub(crate) fn is_longest(&self, node: NodeId) -> bool {
        self.highlights.is_on_longest_path(node)
    }

    /// "on the longest path, in chain 2"
    pub(crate) fn describe(&self, node: NodeId) -> String {
        match (self.is_longest(node), self.chain(node)) {
            (false, 0) => String::new(),
            (true, 0) => "on the longest path".to_owned(),
            (false, chain) => format!("in chain {chain}"),
            (true, chain) => format!("on the longest path, in chain {chain}"),
        }
    }

    pub(crate) fn add_chains_to(&self, legend: &mut Legend) {
        for (number, chain) in (1..).zip(&self.highlights.chains) {
            let label = format!("chain {number}: {}", self.base.rounded_up(chain.work));
            legend.add_block(&format!("fill{number}"), &label);
        }
    }
}
