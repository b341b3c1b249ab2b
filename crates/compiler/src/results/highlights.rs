//! What a picture of a task points out: its longest path, and the chains that its bound uses.

use dagc_analysis::{Bound, Cores, NodeId, Time};

use super::TaskResults;

/// A task's longest path and its chains.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Highlights {
    /// A longest path.
    pub longest_path: Vec<NodeId>,
    /// The chains, heaviest first. There are none for a task that [`TaskResults::alone`] does not
    /// describe.
    pub chains: Vec<Chain>,
    /// For each node, its place on the longest path and its chain.
    places: Vec<(Option<u32>, Option<u8>)>,
}

/// Nodes of which each is an ancestor of the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chain {
    /// The nodes, in order.
    pub nodes: Vec<NodeId>,
    /// The sum of their times.
    pub work: Time,
}

impl TaskResults<'_> {
    /// Its longest path and a chain for each core, but no more than `most_chains`.
    pub fn highlights(self, cores: Option<Cores>, most_chains: u8) -> Highlights {
        let (graph, bound) = (self.model().graph(), self.system().bound());
        let wanted = cores
            .map_or(usize::MAX, |cores| cores.get() as usize)
            .min(most_chains.into());
        let chains = self.alone().map_or(Vec::new(), |alone| {
            // Long paths are easier to follow, so they are shown where they cover as much.
            let covered = |bound| alone.analysis.cover(bound, wanted).pop();
            let is_as_good = covered(Bound::LongPath) == covered(bound);
            alone
                .analysis
                .chains(if is_as_good { Bound::LongPath } else { bound }, wanted)
        });
        let chain = |nodes: Vec<NodeId>| Chain {
            work: Time::new(nodes.iter().map(|&node| graph.time(node).get()).sum()),
            nodes,
        };
        let chains: Vec<Chain> = chains
            .into_iter()
            .filter(|nodes| !nodes.is_empty())
            .take(wanted)
            .map(chain)
            .collect();
        let (longest_path, mut places) = (
            graph.critical_path(),
            vec![(None, None); graph.node_count()],
        );
        for (step, node) in (0..).zip(&longest_path) {
            places[node.index()].0 = Some(step);
        }
        for (chain, number) in chains.iter().zip(0..=u8::MAX) {
            for node in &chain.nodes {
                places[node.index()].1 = Some(number);
            }
        }
        Highlights {
            longest_path,
            chains,
            places,
        }
    }
}

impl Highlights {
    /// The index of the chain that holds the node.
    pub fn chain_of(&self, node: NodeId) -> Option<usize> {
        self.places[node.index()].1.map(usize::from)
    }

    /// Whether the node is on [`Highlights::longest_path`].
    pub fn is_on_longest_path(&self, node: NodeId) -> bool {
        self.places[node.index()].0.is_some()
    }

    /// Whether the edge is a step of [`Highlights::longest_path`].
    pub fn is_longest_path_edge(&self, from: NodeId, to: NodeId) -> bool {
        let step = |node: NodeId| self.places[node.index()].0;
        step(from).is_some_and(|from| step(to) == Some(from + 1))
    }
}
