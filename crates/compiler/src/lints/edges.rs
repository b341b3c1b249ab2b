//! Warnings about edges that add nothing. A statement gets one of each at most.
//!
//! Edges that `dagc tighten` wrote are ignored: it may remove them, so they make no other edge needless.

use dagc_analysis::{Dag, NodeId, Time};
use dagc_syntax::Span;
use rayon::prelude::*;

use crate::fix::removal;
use crate::lower::Edges;
use crate::words::count;
use crate::{Code, Diagnostic, Fix, Model, Options, TaskModel};

type Edge = (NodeId, NodeId);

/// `edges` holds the edge statements of each of the model's tasks.
pub(crate) fn run(model: &Model, edges: Vec<Edges<'_>>, options: &Options) -> Vec<Diagnostic> {
    let lint = |(task, edges): (&TaskModel, Edges<'_>)| {
        let mut found = Vec::new();
        if !edges.repeated.is_empty() && options.reports(Code::DuplicateEdge) {
            duplicates(task, &edges, &mut found);
        }
        if options.reports(Code::RedundantEdge) {
            redundant(task, &edges, &mut found);
        }
        found
    };
    let tasks = model.tasks.par_iter().zip(edges);
    tasks.flat_map_iter(lint).collect()
}

/// The needless edges of one statement.
struct NeedlessEdges {
    statement: Span,
    /// The first of them, and where it stands.
    edge: Edge,
    span: Span,
    needless: usize,
    /// Whether the whole statement can be removed without loss.
    is_removable: bool,
}

impl NeedlessEdges {
    fn diagnostic(&self, task: &TaskModel, code: Code, predicate: &str) -> Diagnostic {
        let edge = task.nodes.draw(&[self.edge.0, self.edge.1]);
        let diagnostic = Diagnostic::new(
            code,
            task.location.file.at(self.span),
            format!("the edge `{edge}` {predicate}"),
        );
        match self.needless - 1 {
            0 => diagnostic,
            more => diagnostic.with_note(format!(
                "the same holds for {} of this statement",
                count(more, "more edge")
            )),
        }
    }

    /// There is no fix for a statement with a comment inside, since that would be deleted too.
    fn removal(&self, task: &TaskModel) -> Option<Fix> {
        let text = task.nodes.source.text();
        let has_comment = || {
            ["//", "/*"]
                .iter()
                .any(|opener| text[self.statement.range()].contains(opener))
        };
        (self.is_removable && !has_comment())
            .then(|| Fix::offer("Remove the statement", removal(text, self.statement), ""))
    }
}

/// `judge` says of an edge whether it is needless and, if so, whether it can be removed without loss.
fn by_statement(
    edges: &Edges<'_>,
    mut judge: impl FnMut(Edge, Span, bool) -> Option<bool>,
) -> Vec<NeedlessEdges> {
    let mut by_statement: Vec<NeedlessEdges> = Vec::new();
    let mut last_needed = None;
    edges.for_each(|written| {
        if written.is_generated {
            return;
        }
        let (edge, statement, span) = (written.edge, written.statement, written.span());
        let verdict = judge(edge, span, written.is_order);
        if verdict != Some(true) {
            last_needed = Some(statement);
        }
        let is_removable = last_needed != Some(statement);
        match by_statement
            .last_mut()
            .filter(|group| group.statement == statement)
        {
            Some(group) => {
                group.needless += usize::from(verdict.is_some());
                group.is_removable = is_removable;
            }
            None if verdict.is_some() => by_statement.push(NeedlessEdges {
                statement,
                edge,
                span,
                needless: 1,
                is_removable,
            }),
            None => {}
        }
    });
    by_statement
}

fn duplicates(task: &TaskModel, edges: &Edges<'_>, found: &mut Vec<Diagnostic>) {
    let repeated = &edges.repeated;
    // Where each was first written, and whether only as an `order` edge so far.
    let mut firsts: Vec<Option<(Span, bool)>> = vec![None; repeated.len()];
    let by_statement = by_statement(edges, |edge, span, is_order| {
        let first = &mut firsts[repeated.binary_search(&edge).ok()?];
        let Some((_, only_order)) = first else {
            *first = Some((span, is_order));
            return None;
        };
        // The first mention that says that the edge carries data has to stay.
        let is_removable = is_order || !*only_order;
        *only_order &= is_order;
        Some(is_removable)
    });
    found.extend(by_statement.iter().map(|group| {
        let diagnostic = (group.diagnostic(task, Code::DuplicateEdge, "is given twice"))
            .with_caption("again here")
            .with_fix(group.removal(task).map(|fix| fix.safe_if(true)));
        match repeated
            .binary_search(&group.edge)
            .ok()
            .and_then(|at| firsts[at])
        {
            Some((first, _)) => diagnostic.with_label(task.location.file.at(first), "first here"),
            None => diagnostic,
        }
    }));
}

/// The fix is not safe, since the edge may be there to show where data flows.
fn redundant(task: &TaskModel, edges: &Edges<'_>, found: &mut Vec<Diagnostic>) {
    let mut by_user = Vec::new();
    edges.for_each(|written| by_user.extend((!written.is_generated).then_some(written.edge)));
    let times = vec![Time::ZERO; task.graph().node_count()];
    let implied = Dag::new(times, &by_user).map_or(Vec::new(), |dag| dag.redundant_edges());
    let by_statement = by_statement(edges, |edge, _, _| {
        implied.binary_search(&edge).ok().map(|_| true)
    });
    found.extend(by_statement.iter().map(|group| {
        group
            .diagnostic(task, Code::RedundantEdge, "is implied by a longer path")
            .with_fix(group.removal(task))
    }));
}
