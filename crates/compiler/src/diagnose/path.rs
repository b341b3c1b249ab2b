//! What a diagnostic says of the path behind a failed check.

use dagc_analysis::{Goal, NodeId, Time};

use super::Context;
use crate::results::long_path::PathCause;
use crate::words::cite;
use crate::{Diagnostic, TaskModel};

const LABELLED_NODES: usize = 3;
const LABELLED_ORDER_STATEMENTS: usize = 3;

fn path_to(task: &TaskModel, goal: Goal) -> (Vec<NodeId>, &'static str) {
    match goal {
        Goal::Response => (task.graph().critical_path(), "the longest path"),
        Goal::Finish(node) => (task.graph().critical_path_to(node), "the path to it"),
    }
}

/// Labels the heaviest nodes of the longest path to the goal, and lists that path.
pub(super) fn with_path(
    diagnostic: Diagnostic,
    task: &TaskModel,
    goal: Goal,
    context: Context<'_>,
) -> Diagnostic {
    let (dag, (path, what)) = (task.graph(), path_to(task, goal));
    let length = context.base.rounded_up(Time::new(
        path.iter().map(|&node| dag.time(node).get()).sum(),
    ));
    let mut heaviest: Vec<NodeId> = Vec::new();
    for _ in 0..LABELLED_NODES {
        let labelled: Vec<_> = heaviest
            .iter()
            .map(|&node| task.nodes.declaration(node).ids.clone())
            .collect();
        let is_new = |node: &NodeId| {
            !labelled
                .iter()
                .any(|ids| ids.contains(&(node.index() as u32)))
        };
        let candidates = path
            .iter()
            .copied()
            .filter(is_new)
            .filter(|&node| dag.time(node) > Time::ZERO);
        heaviest.extend(candidates.min_by_key(|&node| std::cmp::Reverse(dag.time(node))));
    }
    let diagnostic = heaviest.iter().fold(diagnostic, |diagnostic, &node| {
        let location = task.location.file.at(task.nodes.declaration(node).span);
        diagnostic.with_label(
            location,
            format!(
                "{} of {what} ({length})",
                context.base.rounded_up(dag.time(node))
            ),
        )
    });
    match &path[..] {
        [] => diagnostic,
        [only] => {
            diagnostic.with_note(format!("{what} is {} alone", cite(&task.nodes.name(*only))))
        }
        _ => diagnostic.with_note(format!("{what} is {}", task.nodes.draw(&path))),
    }
}

/// For a path that is too long. If `order` edges are why, points at them; otherwise gives `help`.
pub(super) fn with_cause(
    mut diagnostic: Diagnostic,
    task: &TaskModel,
    (goal, cause): (Goal, PathCause),
    help: Option<String>,
    context: Context<'_>,
) -> Diagnostic {
    let (is_generated, without) = match cause {
        PathCause::Work => return help.into_iter().fold(diagnostic, Diagnostic::with_help),
        PathCause::GeneratedEdges(without) => (true, context.base.rounded_up(without)),
        PathCause::OrderEdges(without) => (false, context.base.rounded_up(without)),
    };
    let (path, what) = path_to(task, goal);
    let mut edges: Vec<_> = (path.windows(2))
        .filter_map(|pair| task.order_edge(pair[0], pair[1]))
        .filter(|edge| edge.is_generated || !is_generated)
        .collect();
    edges.dedup_by_key(|edge| edge.statement);
    for edge in edges.iter().take(LABELLED_ORDER_STATEMENTS) {
        let location = task.location.file.at(edge.statement);
        diagnostic = diagnostic.with_label(
            location,
            format!("{what} runs through this `order` statement"),
        );
    }
    if !is_generated {
        return diagnostic.with_help(format!(
            "without the task's `order` edges, {what} takes {without}: remove or change them"
        ));
    }
    diagnostic.tightenable.push(task.location);
    let command = context.tighten_command(task, &["--task", &task.name]);
    diagnostic.with_help(format!(
        "the edges that `dagc tighten` added no longer fit: without them {what} takes {without}. {command} replaces them"
    ))
}
