//! The names and places of a task's nodes.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use dagc_analysis::NodeId;
use dagc_syntax::{Name, Span, quote_name};

use crate::Source;
use crate::words::arrows;

/// A `node` statement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// The name in it.
    pub name: Name,
    /// The whole statement.
    pub span: Span,
    /// Whether it has a size in brackets.
    pub is_array: bool,
    /// Whether its time was rounded up to the resolution.
    pub(crate) is_rounded: bool,
    pub(crate) ids: Range<u32>,
}

impl Declaration {
    /// The nodes that it declares.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        self.ids.clone().map(NodeId::new)
    }
}

/// A task's nodes. They are numbered by name, so that no result depends on the order of statements.
#[derive(Clone, Debug)]
pub struct Nodes {
    pub(crate) source: Arc<Source>,
    /// Sorted by [`sort_key`], and so by id.
    pub(crate) declarations: Arc<Vec<Declaration>>,
}

/// Shorter names come first, which keeps `n9` before `n10` and so neighbours close in memory.
pub(crate) fn sort_key(name: &str) -> (usize, &str) {
    (name.len(), name)
}

impl Nodes {
    /// The declarations, in the order of their ids.
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// The statement that declares a node.
    pub fn declaration(&self, node: NodeId) -> &Declaration {
        &self.declarations[self
            .declarations
            .partition_point(|declared| declared.ids.end as usize <= node.index())]
    }

    /// The declaration of a name.
    pub fn find(&self, name: &str) -> Option<&Declaration> {
        let order =
            |declared: &Declaration| sort_key(&self.declared_name(declared)).cmp(&sort_key(name));
        self.declarations
            .binary_search_by(order)
            .ok()
            .map(|at| &self.declarations[at])
    }

    /// The name that a declaration gives.
    pub fn declared_name(&self, declaration: &Declaration) -> Cow<'_, str> {
        declaration.name.text(self.source.text())
    }

    /// A node's name for people: `capture`, `tile[2]`, `publish/objects`.
    pub fn name(&self, node: NodeId) -> String {
        self.spell(node, |name| Cow::Borrowed(name))
    }

    /// The name of one node, or of the array if there are several `copies`.
    pub fn group_name(&self, first: NodeId, copies: u32) -> String {
        match copies {
            1 => self.name(first),
            _ => self.declared_name(self.declaration(first)).into_owned(),
        }
    }

    /// A node's name as an edge statement would have it, in quotes if need be.
    pub fn reference(&self, node: NodeId) -> String {
        self.spell(node, quote_name)
    }

    /// `a -> b -> c`, with the middle of a long path left out.
    pub fn draw(&self, path: &[NodeId]) -> String {
        arrows(path, |&node| self.name(node))
    }

    fn spell(&self, node: NodeId, quote: fn(&str) -> Cow<'_, str>) -> String {
        let declaration = self.declaration(node);
        let name = self.declared_name(declaration);
        if declaration.is_array {
            format!(
                "{}[{}]",
                quote(&name),
                node.index() - declaration.ids.start as usize
            )
        } else {
            quote(&name).into_owned()
        }
    }
}
