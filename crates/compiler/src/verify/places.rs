//! Where a task's times and edges are written.

use std::borrow::Cow;

use dagc_analysis::NodeId;
use dagc_syntax::Span;
use dagc_syntax::tree::{Statement, StatementKind};
use rustc_hash::FxHashMap;

use crate::{File, Location, TaskModel};

/// A name in an edge statement: the statement's index, the group's index in it, and the name's place.
type Mention = (usize, usize, Span);

pub(super) struct Places<'a> {
    task: &'a TaskModel,
    file: &'a File,
    statements: &'a [Statement],
    /// Built when the first edge is asked for. Each list is sorted.
    mentions: Option<FxHashMap<Cow<'a, str>, Vec<Mention>>>,
}

fn containing(statements: &[Statement], span: Span) -> Option<&StatementKind> {
    let index = statements.partition_point(|statement| statement.span.end <= span.start);
    Some(&statements.get(index)?.kind)
}

impl<'a> Places<'a> {
    pub(super) fn new(task: &'a TaskModel, file: &'a File) -> Places<'a> {
        let statements = match containing(&file.tree.statements, task.location.span) {
            Some(StatementKind::Task(block)) => block.statements.as_slice(),
            _ => &[],
        };
        Places {
            task,
            file,
            statements,
            mentions: None,
        }
    }

    pub(super) fn node(&self, node: NodeId) -> Location {
        self.file.id.at(self.task.nodes.declaration(node).span)
    }

    /// The expression that gives a node's time.
    pub(super) fn time(&self, node: NodeId) -> Option<Span> {
        match containing(self.statements, self.node(node).span)? {
            StatementKind::Node(node) => Some(node.time.span),
            _ => None,
        }
    }

    /// The statement that joins two nodes, if they are joined directly.
    pub(super) fn edge(&mut self, from: NodeId, to: NodeId) -> Option<Location> {
        if let Some(order) = self.task.order_edge(from, to) {
            return Some(self.file.id.at(order.statement));
        }
        let (file, statements, nodes) = (self.file, self.statements, &self.task.nodes);
        let mentions = self.mentions.get_or_insert_with(|| {
            let mut mentions: FxHashMap<_, Vec<Mention>> = FxHashMap::default();
            for (index, statement) in statements.iter().enumerate() {
                if let StatementKind::Edges(edges) = &statement.kind {
                    for (group, endpoints) in file.tree.groups(edges).enumerate() {
                        for endpoint in endpoints {
                            let of_name = mentions.entry(file.name(endpoint.name)).or_default();
                            of_name.push((index, group, endpoint.span()));
                        }
                    }
                }
            }
            mentions
        });
        let of = |node| mentions.get(&nodes.declared_name(nodes.declaration(node)));
        let (parents, children) = (of(from)?, of(to)?);
        let span = children.iter().find_map(|&(statement, group, child)| {
            let before = (statement, group.checked_sub(1)?);
            let found = parents.binary_search_by_key(&before, |it| (it.0, it.1));
            Some(parents[found.ok()?].2.to(child))
        })?;
        Some(file.id.at(span))
    }
}
