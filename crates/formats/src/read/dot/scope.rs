//! Subgraphs, and the groups of nodes that they stand for in an edge.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;

use super::attributes::Defaults;
use super::clusters::GraphAttributes;
use crate::graph::{EdgeAttrs, Graph};

/// The graph or a subgraph. One with a name can be opened again and goes on where it stopped.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) id: usize,
    pub(super) attributes: GraphAttributes,
    pub(super) defaults: Defaults,
    pub(super) members: IndexSet<u32>,
    /// The parts of the parser's mentions that are not yet in `members`.
    pub(super) pending: Vec<Range<usize>>,
    pub(super) is_listed_as_task: bool,
}

pub(super) type Shared = Rc<RefCell<Scope>>;

impl Scope {
    pub(super) fn gather_members(&mut self, mentions: &[u32]) {
        for range in self.pending.drain(..) {
            self.members.extend(&mentions[range]);
        }
    }
}

/// One side of an edge statement.
#[derive(Clone)]
pub(super) enum Operand {
    Node(usize),
    /// The first so many members.
    Group(Shared, usize),
}

impl Operand {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Node(_) => 1,
            Self::Group(_, len) => *len,
        }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(move |index| match self {
            Self::Node(node) => *node,
            Self::Group(scope, _) => scope.borrow().members[index] as usize,
        })
    }
}

/// An edge from each source to each target.
pub(super) struct Bundle {
    pub(super) sources: Operand,
    pub(super) targets: Operand,
    pub(super) attrs: EdgeAttrs,
    pub(super) at: usize,
}

impl Bundle {
    pub(super) fn expand(&self, graph: &mut Graph) {
        for from in self.sources.nodes() {
            self.targets
                .nodes()
                .for_each(|to| graph.push_counted(from, to, self.attrs, self.at));
        }
    }
}
