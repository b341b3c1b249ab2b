//! Edge statements: their names, their count, and the edges that they stand for.

use std::ops::Range;
use std::sync::Arc;

use dagc_analysis::NodeId;
use dagc_syntax::Span;
use dagc_syntax::tree::{Block, Endpoint, Link, StatementKind};
use rayon::prelude::*;

use super::nodes::{Declared, Target};
use super::size::Size;
use crate::eval::Evaluator;
use crate::tighten::is_generated;
use crate::words::{cite, count};
use crate::{Code, File};

/// Fewer are not worth handing to another thread.
const LOOKUPS_PER_JOB: usize = 16_384;

/// A task's edge statements, resolved and not expanded.
pub(crate) struct Edges<'a> {
    file: &'a File,
    block: &'a Block,
    /// One for each endpoint, in the order written.
    pub(super) targets: Arc<Vec<Target>>,
    /// The edges that are written more than once, sorted. They are known once the graph is built.
    pub(crate) repeated: Vec<(NodeId, NodeId)>,
}

/// An edge, and where it was written.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) edge: (NodeId, NodeId),
    pub(crate) statement: Span,
    pub(crate) is_order: bool,
    /// Whether `dagc tighten` wrote it, and so may remove it.
    pub(crate) is_generated: bool,
    ends: [&'a Endpoint; 2],
}

impl Written<'_> {
    /// From the name at its start to the name at its end if they are neighbours, or else the latter.
    pub(crate) fn span(&self) -> Span {
        let [from, to] = self.ends.map(Endpoint::span);
        if to.start - from.end <= " -> ".len() as u32 {
            from.to(to)
        } else {
            to
        }
    }
}

/// The groups of one statement with their targets, each beside the next.
fn steps<'a, 'b>(
    endpoints: &'a [Endpoint],
    mut targets: &'b [Target],
) -> impl Iterator<Item = [(&'a [Endpoint], &'b [Target]); 2]> {
    let mut groups = endpoints
        .chunk_by(|_, next| next.link == Link::Comma)
        .map(move |group| {
            let (own, rest) = targets.split_at(group.len());
            targets = rest;
            (group, own)
        });
    let mut previous = groups.next();
    groups.filter_map(move |group| Some([previous.replace(group)?, group]))
}

/// Whether a statement is `a -> b` between single nodes, as most are.
#[inline]
fn is_one_edge(endpoints: &[Endpoint], targets: &[Target]) -> bool {
    matches!(targets, [from, to] if from.len() == 1 && to.len() == 1)
        && endpoints[1].link == Link::Arrow
}

pub(super) fn resolve<'a>(
    evaluator: &mut Evaluator<'_>,
    file: &'a File,
    block: &'a Block,
    declared: &Declared,
) -> (Edges<'a>, Size) {
    // Plain names need no evaluator, so they can be looked up on all cores.
    let plain = |endpoint: &Endpoint| match declared.declaration(file, endpoint) {
        Some(declaration) if endpoint.index.is_none() => declaration.ids.clone(),
        _ => 0..0,
    };
    let all = file.tree.endpoints_in(block).par_iter();
    let mut targets: Vec<Target> = all.with_min_len(LOOKUPS_PER_JOB).map(plain).collect();
    let (mut rest, mut size) = (targets.as_mut_slice(), Size::default());
    // An endpoint with an error still costs a step of the expansion.
    let nodes = |targets: &[Target]| {
        targets
            .iter()
            .map(|target| target.len().max(1) as u64)
            .sum::<u64>()
    };
    for statement in &block.statements {
        let StatementKind::Edges(edges) = &statement.kind else {
            continue;
        };
        let endpoints = file.tree.endpoints(edges);
        let own;
        (own, rest) = rest.split_at_mut(endpoints.len());
        for (endpoint, target) in endpoints.iter().zip(&mut *own) {
            if Range::is_empty(target) {
                *target = declared.resolve(evaluator, endpoint, statement.span);
            }
        }
        if is_one_edge(endpoints, own) {
            size.add(1, file.id.at(statement.span));
            continue;
        }
        let (mut edges, mut is_paired_validly) = (0_u64, true);
        for [(left, from), (right, to)] in steps(endpoints, own) {
            let fan = if right[0].link == Link::PairArrow {
                is_paired_validly = is_paired_validly
                    && check_pairing(evaluator, declared, left.iter().chain(right));
                to.len() as u64
            } else {
                nodes(to)
            };
            edges = edges.saturating_add(nodes(from).saturating_mul(fan));
        }
        if !is_paired_validly {
            own.fill(0..0);
        }
        size.add(edges, file.id.at(statement.span));
    }
    (Edges::new(file, block, Arc::new(targets)), size)
}

/// Whether the endpoints around a `=>` are whole arrays of one size.
fn check_pairing<'a>(
    evaluator: &mut Evaluator<'_>,
    declared: &Declared,
    endpoints: impl Iterator<Item = &'a Endpoint>,
) -> bool {
    let file = evaluator.file;
    let mut first = None;
    for endpoint in endpoints {
        let Some(declaration) = declared
            .declaration(file, endpoint)
            .filter(|declared| !declared.ids.is_empty())
        else {
            return false;
        };
        let name = || cite(file.text(endpoint.span()));
        let (other, size) = *first.get_or_insert((endpoint, declaration.ids.len()));
        let message = if !declaration.is_array || endpoint.index.is_some() {
            format!(
                "`=>` pairs the copies of two arrays, and {} is a single node",
                name()
            )
        } else if declaration.ids.len() != size {
            let (other, own) = (cite(file.text(other.span())), declaration.ids.len());
            format!(
                "`=>` pairs arrays of one size, but {other} has {} and {} has {own}",
                count(size, "node"),
                name()
            )
        } else {
            continue;
        };
        let diagnostic = (evaluator.diagnostic(Code::InvalidValue, endpoint.span(), message))
            .with_label(file.id.at(declaration.span), "declared here")
            .with_help("`->` joins every node on its left to every node on its right");
        evaluator.findings.report(diagnostic);
        return false;
    }
    true
}

impl<'a> Edges<'a> {
    pub(super) fn new(file: &'a File, block: &'a Block, targets: Arc<Vec<Target>>) -> Self {
        Edges {
            file,
            block,
            targets,
            repeated: Vec::new(),
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.targets.iter().all(|target| !target.is_empty())
    }

    /// Visits every edge in the order written, repeats included.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Written<'a>)) {
        let mut targets = self.targets.as_slice();
        for statement in &self.block.statements {
            let StatementKind::Edges(edges) = &statement.kind else {
                continue;
            };
            let endpoints: &'a [Endpoint] = self.file.tree.endpoints(edges);
            let is_generated =
                edges.is_order && is_generated(self.file, self.block, statement.span);
            let own;
            (own, targets) = targets.split_at(endpoints.len());
            let mut emit = |from, to, ends| {
                visit(Written {
                    edge: (NodeId::new(from), NodeId::new(to)),
                    statement: statement.span,
                    is_order: edges.is_order,
                    is_generated,
                    ends,
                });
            };
            if is_one_edge(endpoints, own) {
                emit(own[0].start, own[1].start, [&endpoints[0], &endpoints[1]]);
                continue;
            }
            for [(left, sources), (right, sinks)] in steps(endpoints, own) {
                let is_paired = right[0].link == Link::PairArrow;
                for (left, sources) in left.iter().zip(sources) {
                    for (right, sinks) in right.iter().zip(sinks) {
                        let mut emit = |from, to| emit(from, to, [left, right]);
                        if is_paired {
                            sources
                                .clone()
                                .zip(sinks.clone())
                                .for_each(|(from, to)| emit(from, to));
                        } else {
                            sources
                                .clone()
                                .for_each(|from| sinks.clone().for_each(|to| emit(from, to)));
                        }
                    }
                }
            }
        }
    }

    /// Moves the edges out of an outline.
    pub(super) fn take(&mut self) -> Edges<'a> {
        Edges::new(self.file, self.block, std::mem::take(&mut self.targets))
    }
}
