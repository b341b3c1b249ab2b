//! Which nodes get an edge.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::interval::ONE;
use crate::random::{Coin, NodeSet, Random};

const MAX_BRANCHES: usize = 6;

/// How a graph's edges are drawn. In each shape a higher `pf` leaves less to run in parallel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Each pair of nodes has an edge, from the lower to the higher, with probability `pf`.
    #[default]
    ErdosRenyi,
    /// About √n layers of random width. Each pair in neighbouring layers has an edge with
    /// probability `pf`, and a node that is left without a parent gets one.
    Layered,
    /// Nested blocks. With probability `pf` a block is two blocks in a row; otherwise it is a fork,
    /// two to six blocks side by side, and a join.
    ForkJoin,
}

impl Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Shape::ErdosRenyi => "erdos-renyi",
            Shape::Layered => "layered",
            Shape::ForkJoin => "fork-join",
        })
    }
}

impl Shape {
    /// Reports each edge once, as a parent and some of its children, which all have higher numbers.
    pub(super) fn draw(
        self,
        random: &mut Random,
        nodes: usize,
        pf: u64,
        mut edges: impl FnMut(usize, NodeSet),
    ) {
        match self {
            Shape::ErdosRenyi => {
                let coin = Coin::new(pf);
                for parent in 0..nodes {
                    coin.toss(random, parent + 1..nodes, |bits| edges(parent, bits));
                }
            }
            Shape::Layered => layered(random, nodes, pf, edges),
            Shape::ForkJoin => fork_join(random, nodes, pf, edges),
        }
    }

    /// Roughly how many edges to expect.
    pub(super) fn expected_edges(self, nodes: u64, pf: u64) -> u64 {
        match self {
            Shape::ErdosRenyi => nodes * (nodes - 1) / 2 * pf / ONE,
            Shape::Layered => nodes * nodes.isqrt() * pf / ONE,
            Shape::ForkJoin => 2 * nodes,
        }
    }
}

fn layered(random: &mut Random, nodes: usize, pf: u64, mut edges: impl FnMut(usize, NodeSet)) {
    let (coin, mut has_parent) = (Coin::new(pf), vec![false; nodes]);
    let mut above = 0..0;
    while above.end < nodes {
        let width = random.index(1..2 * nodes.isqrt());
        let layer = above.end..nodes.min(above.end + width);
        for parent in above.clone() {
            coin.toss(random, layer.clone(), |children| {
                children.for_each(|child| has_parent[child] = true);
                edges(parent, children);
            });
        }
        for child in layer.clone() {
            if !above.is_empty() && !has_parent[child] {
                edges(random.index(above.clone()), NodeSet::single(child));
            }
        }
        above = layer;
    }
}

/// A block is a range of nodes, entered at its first and left at its last.
fn fork_join(random: &mut Random, nodes: usize, pf: u64, mut edges: impl FnMut(usize, NodeSet)) {
    let mut blocks = Vec::new();
    blocks.push(0..nodes);
    while let Some(Range { start, end }) = blocks.pop() {
        let size = end - start;
        if size < 2 {
            continue;
        }
        if size < 4 || random.between(1, ONE) <= pf {
            let cut = random.index(start + 1..end);
            edges(cut - 1, NodeSet::single(cut));
            blocks.extend([start..cut, cut..end]);
            continue;
        }
        let (fork, join) = (start, end - 1);
        let branches = random.index(2..MAX_BRANCHES.min(size - 2) + 1);
        let mut cuts = vec![fork + 1, join];
        while cuts.len() <= branches {
            let cut = random.index(fork + 2..join);
            if let Err(place) = cuts.binary_search(&cut) {
                cuts.insert(place, cut);
            }
        }
        for branch in cuts.windows(2) {
            edges(fork, NodeSet::single(branch[0]));
            edges(branch[1] - 1, NodeSet::single(join));
            blocks.push(branch[0]..branch[1]);
        }
    }
}
