//! What a task's pictures point out: its longest path and its chains.

use dagc_analysis::{Bound, Cores, Dag, NodeId, Time};
use dagc_compiler::{System, Task, TimeBase};

use super::legend::Legend;
use super::theme::HUES;

pub(crate) struct Marks<'a> {
    pub(crate) task: &'a Task,
    pub(crate) base: TimeBase,
    pub(crate) longest_path: Vec<NodeId>,
    /// Each node's place on the longest path, from 1; 0 if it is off it.
    steps: Vec<u32>,
    /// Each node's chain, from 1; 0 if it is in none.
    chains: Vec<u8>,
    chain_work: Vec<Time>,
}

impl<'a> Marks<'a> {
    /// Marks a chain for each core, as far as the hues go.
    pub(crate) fn new(system: &System, task: &'a Task, cores: Option<Cores>) -> Self {
        let dag = task.analysis.dag();
        let wanted = cores.map_or(HUES, |cores| HUES.min(cores.get() as usize));
        let mut marks = Marks {
            task,
            base: system.base,
            longest_path: dag.critical_path(),
            steps: vec![0; dag.node_count()],
            chains: vec![0; dag.node_count()],
            chain_work: Vec::new(),
        };
        for (step, node) in (1..).zip(&marks.longest_path) {
            marks.steps[node.index()] = step;
        }
        // Long paths are easier to follow, so they stand in where they cover as much.
        let covered = |bound| task.analysis.cover(bound, wanted).pop();
        let is_as_good = covered(Bound::LongPath) == covered(system.bound);
        let bound = if is_as_good {
            Bound::LongPath
        } else {
            system.bound
        };
        let chains = task.analysis.chains(bound, wanted);
        for (number, chain) in (1..).zip(chains.iter().filter(|chain| !chain.is_empty())) {
            for node in chain {
                marks.chains[node.index()] = number;
            }
            let work = chain.iter().map(|&node| dag.time(node).get()).sum();
            marks.chain_work.push(Time::new(work));
        }
        marks
    }

    pub(crate) fn dag(&self) -> &'a Dag {
        self.task.analysis.dag()
    }

    /// The node's chain, which is also its hue.
    pub(crate) fn chain(&self, node: NodeId) -> usize {
        self.chains[node.index()].into()
    }

    pub(crate) fn is_longest(&self, node: NodeId) -> bool {
        self.steps[node.index()] > 0
    }

    pub(crate) fn is_longest_edge(&self, from: NodeId, to: NodeId) -> bool {
        self.is_longest(from) && self.steps[to.index()] == self.steps[from.index()] + 1
    }

    pub(crate) fn is_order_edge(&self, from: NodeId, to: NodeId) -> bool {
        self.task.order_edges.binary_search(&(from, to)).is_ok()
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
        for (number, &work) in (1..).zip(&self.chain_work) {
            let label = format!("chain {number}: {}", self.base.rounded_up(work));
            legend.add_block(&format!("fill{number}"), &label);
        }
    }
}
