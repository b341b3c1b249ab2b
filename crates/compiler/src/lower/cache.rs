//! What lowering keeps of each task for the next edit: its nodes, its edges, and its graph with the
//! chains found in it.
//!
//! Only work that depends on nothing but the task's own text is kept, and it is used again only where
//! that text is the same. So nothing here has to be invalidated. Properties, assertions, and nodes or
//! edges that use constants or samples are lowered every time.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use dagc_analysis::{Analysis, NodeId};
use dagc_syntax::tree::{Block, Expr, ExprKind, Statement, StatementKind};
use dagc_syntax::{Span, Unit};
use rustc_hash::FxHashMap;

use super::edges::{self, Edges};
use super::nodes::{Declared, Target};
use super::platform::LoweredPlatform;
use super::size::Size;
use crate::eval::Evaluator;
use crate::{Declaration, File, TimeBase};

const BASES: [TimeBase; 2] = [TimeBase::Ticks, TimeBase::Nanoseconds];

/// The last version of each task that had no error, by its name.
#[derive(Clone, Default)]
pub(crate) struct TaskCache(pub(super) FxHashMap<String, CachedTask>);

impl fmt::Debug for TaskCache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.0.keys()).finish()
    }
}

#[derive(Clone)]
pub(super) struct CachedTask {
    pub(super) statements: Statements,
    pub(super) analysis: Analysis,
    pub(super) repeated_edges: Vec<(NodeId, NodeId)>,
}

/// A task's node and edge statements, resolved.
#[derive(Clone)]
pub(super) struct Statements {
    nodes: Arc<CachedNodes>,
    edges: Arc<CachedEdges>,
}

/// A copy of part of a file, so that the cache keeps no old version of the whole file alive.
struct Excerpt {
    text: Box<str>,
    start: u32,
}

struct CachedNodes {
    body: Excerpt,
    /// See [`other_statements`] and [`edge_statements`].
    other_statements: Vec<usize>,
    edge_statements: Span,
    /// False if a value depends on more than its text, or has a warning to report.
    is_reusable: bool,
    declared: Declared,
    /// The platform's pools, which number those that nodes name.
    pool_names: Vec<String>,
    /// What evaluating the times added to the task's findings: the places of those in each of
    /// [`BASES`], and the first unit before and after.
    times: [Vec<Span>; 2],
    first_unit: [Option<Unit>; 2],
}

struct CachedEdges {
    /// From the first edge statement to the last.
    statements: Excerpt,
    /// False unless every index is a plain number.
    is_reusable: bool,
    has_order: bool,
    targets: Arc<Vec<Target>>,
    size: Size,
}

/// A task's nodes and edges, with names resolved.
pub(super) struct Resolved<'a> {
    pub(super) declared: Declared,
    pub(super) edges: Edges<'a>,
    pub(super) edge_count: Size,
    pub(super) edges_are_complete: bool,
    /// What to keep for the next edit, if anything is kept.
    pub(super) statements: Option<Statements>,
}

/// A task, and what the cache holds under its name.
pub(super) struct Lookup<'a, 'c> {
    file: &'a File,
    block: &'a Block,
    has_cache: bool,
    old: Option<&'c Statements>,
    /// `old`, if the task's text is the same.
    unchanged: Option<&'c Statements>,
}

impl<'a, 'c> Lookup<'a, 'c> {
    pub(super) fn new(file: &'a File, block: &'a Block, cache: Option<&'c TaskCache>) -> Self {
        let old = cache.and_then(|cache| Some(&cache.0.get(&*file.name(block.name))?.statements));
        Lookup {
            file,
            block,
            has_cache: cache.is_some(),
            old,
            unchanged: old
                .filter(|old| block.is_intact && *old.nodes.body.text == *file.text(block.body)),
        }
    }

    /// The task's few statements that are neither nodes nor edges.
    pub(super) fn other_statements(&self) -> Vec<&'a Statement> {
        let statement = |index: usize| &self.block.statements[index];
        match self.unchanged {
            Some(old) => old
                .nodes
                .other_statements
                .iter()
                .copied()
                .map(statement)
                .collect(),
            None => other_statements(self.block).map(statement).collect(),
        }
    }

    /// Resolves the task's nodes and edges, and takes what it can from the cache.
    pub(super) fn resolve(
        &self,
        evaluator: &mut Evaluator<'_>,
        platform: &LoweredPlatform,
    ) -> Resolved<'a> {
        let (file, block) = (self.file, self.block);
        if !self.has_cache {
            let declared = Declared::new(evaluator, file, block, platform);
            return self.resolve_edges(evaluator, declared);
        }
        let same_nodes = self
            .unchanged
            .filter(|old| old.nodes.applies(evaluator, platform));
        let (declared, nodes) = match same_nodes {
            Some(old) => (old.nodes.restore(evaluator, block), old.nodes.clone()),
            None => CachedNodes::lower(evaluator, block, platform),
        };

        let span = nodes.body.moved(nodes.edge_statements, block.body);
        let same_edges = self.old.filter(|old| {
            old.edges.is_reusable
                && (same_nodes.is_some()
                    || !file.has_syntax_error_in(span)
                        && *old.edges.statements.text == *file.text(span)
                        && old.nodes.has_names_of(&declared, file))
        });
        let Some(Statements { edges, .. }) = same_edges else {
            let resolved = self.resolve_edges(evaluator, declared);
            let edges = Arc::new(CachedEdges::new(file, block, span, &resolved));
            return Resolved {
                statements: Some(Statements { nodes, edges }),
                ..resolved
            };
        };
        Resolved {
            declared,
            edges: Edges::new(file, block, edges.targets.clone()),
            edge_count: (edges.size).moved(|it| file.id.at(edges.statements.moved(it, span))),
            // A task with an error is never cached.
            edges_are_complete: true,
            statements: Some(Statements {
                nodes,
                edges: edges.clone(),
            }),
        }
    }

    fn resolve_edges(&self, evaluator: &mut Evaluator<'_>, declared: Declared) -> Resolved<'a> {
        let (edges, edge_count) = edges::resolve(evaluator, self.file, self.block, &declared);
        Resolved {
            declared,
            edges_are_complete: edges.is_complete(),
            edges,
            edge_count,
            statements: None,
        }
    }
}

impl CachedTask {
    /// Whether its graph has the nodes and edges of `statements`, if perhaps with other times.
    pub(super) fn has_edges_of(&self, statements: &Statements) -> bool {
        Arc::ptr_eq(&self.statements.edges, &statements.edges)
    }

    pub(super) fn has_order_statements(&self) -> bool {
        self.statements.edges.has_order
    }
}

impl Excerpt {
    fn new(file: &File, span: Span) -> Excerpt {
        Excerpt {
            text: file.text(span).into(),
            start: span.start,
        }
    }

    /// Where a span of the old file lies in the excerpt.
    fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.start) as usize..(span.end - self.start) as usize
    }

    /// Where a span of the old file lies in a file that has the excerpt's text at `place`.
    #[inline]
    fn moved(&self, span: Span, place: Span) -> Span {
        Span {
            start: span.start - self.start + place.start,
            end: span.end - self.start + place.start,
        }
    }
}

impl CachedNodes {
    fn lower(
        evaluator: &mut Evaluator<'_>,
        block: &Block,
        platform: &LoweredPlatform,
    ) -> (Declared, Arc<CachedNodes>) {
        let (file, unit_before) = (evaluator.file, evaluator.findings.first_unit);
        let before = BASES.map(|base| (base, evaluator.findings.times_in(base).len()));
        let reported = evaluator.findings.diagnostics.len();
        let declared = Declared::new(evaluator, file, block, platform);
        let has_no_warning = evaluator.findings.diagnostics.len() == reported;
        let has_literal_values = |statement: &Statement| match &statement.kind {
            StatementKind::Node(node) => {
                is_literal(&node.time) && node.copies.iter().all(|it| is_literal(&it.value))
            }
            _ => true,
        };
        let pools = platform
            .model
            .pools
            .iter()
            .filter(|_| !declared.pools.is_empty());
        let cached = CachedNodes {
            body: Excerpt::new(file, block.body),
            other_statements: other_statements(block).collect(),
            edge_statements: edge_statements(block),
            is_reusable: has_no_warning && block.statements.iter().all(has_literal_values),
            declared: declared.clone(),
            pool_names: pools.map(|pool| pool.name.clone()).collect(),
            times: before.map(|(base, before)| {
                let added = &evaluator.findings.times_in(base)[before..];
                added.iter().map(|time| time.span).collect()
            }),
            first_unit: [unit_before, evaluator.findings.first_unit],
        };
        (declared, Arc::new(cached))
    }

    /// Whether the same text gives the same nodes here.
    fn applies(&self, evaluator: &Evaluator<'_>, platform: &LoweredPlatform) -> bool {
        let pools = platform.model.pools.iter().map(|pool| &pool.name);
        self.is_reusable
            && self.first_unit[0] == evaluator.findings.first_unit
            && (self.pool_names.is_empty() || pools.eq(&self.pool_names))
    }

    fn restore(&self, evaluator: &mut Evaluator<'_>, block: &Block) -> Declared {
        let (file, moved) = (evaluator.file.id, |span| self.body.moved(span, block.body));
        for (base, times) in BASES.into_iter().zip(&self.times) {
            for &time in times {
                evaluator.findings.note_time(base, file.at(moved(time)));
            }
        }
        evaluator.findings.first_unit = self.first_unit[1];
        let mut declared = self.declared.clone();
        declared.size = declared.size.moved(|span| file.at(moved(span)));
        for Declaration {
            name,
            span,
            is_array: _,
            is_rounded: _,
            ids: _,
        } in &mut declared.declarations
        {
            (name.span, *span) = (moved(name.span), moved(*span));
        }
        declared
    }

    /// Whether every name means the same nodes in both.
    fn has_names_of(&self, declared: &Declared, file: &File) -> bool {
        let (old, new) = (&self.declared.declarations, &declared.declarations);
        old.len() == new.len()
            && old.iter().zip(new).all(|(old, new)| {
                (&old.ids, old.is_array) == (&new.ids, new.is_array)
                    && self.body.text[self.body.range(old.name.span)] == *file.text(new.name.span)
            })
    }
}

impl CachedEdges {
    fn new(file: &File, block: &Block, span: Span, resolved: &Resolved<'_>) -> CachedEdges {
        let mut statements = block.statements.iter().filter_map(|it| match &it.kind {
            StatementKind::Edges(edges) => Some(edges),
            _ => None,
        });
        let endpoints = statements
            .clone()
            .flat_map(|edges| file.tree.endpoints(edges));
        CachedEdges {
            statements: Excerpt::new(file, span),
            is_reusable: (endpoints.flat_map(|it| &it.index))
                .all(|index| matches!(index.value.kind, ExprKind::Number { .. })),
            has_order: statements.any(|edges| edges.is_order),
            targets: resolved.edges.targets.clone(),
            size: resolved.edge_count,
        }
    }
}

/// The indices of the statements that are neither nodes nor edges.
fn other_statements(block: &Block) -> impl Iterator<Item = usize> {
    (block.statements.iter().enumerate())
        .filter(|(_, it)| !matches!(it.kind, StatementKind::Node(_) | StatementKind::Edges(_)))
        .map(|(index, _)| index)
}

/// From the start of the first edge statement to the end of the last.
fn edge_statements(block: &Block) -> Span {
    let mut edges =
        (block.statements.iter()).filter(|it| matches!(it.kind, StatementKind::Edges(_)));
    let first = edges
        .next()
        .map_or(Span::at(block.body.start), |it| it.span);
    first.to(edges.next_back().map_or(first, |it| it.span))
}

/// Whether its value follows from its text alone.
fn is_literal(expression: &Expr) -> bool {
    let mut is_literal = true;
    expression.walk(&mut |part| {
        is_literal &= !matches!(part.kind, ExprKind::Name(_) | ExprKind::Measured(_));
    });
    is_literal
}
