//! Warnings about a task's properties and nodes.

use dagc_analysis::NodeId;

use crate::words::cite;
use crate::{Code, Diagnostic, TaskModel, TimeBase};

pub(super) fn no_deadline(task: &TaskModel) -> Option<Diagnostic> {
    task.deadline.is_none().then(|| {
        let effect = if task.cores.is_some() {
            "nothing is proved of it"
        } else {
            "it gets no cores"
        };
        let message = format!(
            "{} has neither a period nor a deadline, so {effect}",
            cite(&task.name)
        );
        Diagnostic::new(Code::NoDeadline, task.location, message)
            .with_help("add `period:` or `deadline:`")
    })
}

pub(super) fn deadline_exceeds_period(task: &TaskModel, base: TimeBase) -> Option<Diagnostic> {
    let (deadline, period) = task
        .deadline
        .zip(task.period)
        .filter(|(deadline, period)| deadline.value > period.value && !task.is_pipelined())?;
    let [late, held] = [deadline, period].map(|setting| base.rounded_down(setting.value));
    let message = format!(
        "the deadline of {}, {late}, is past its period of {held}",
        cite(&task.name)
    );
    let diagnostic = Diagnostic::new(Code::DeadlineExceedsPeriod, deadline.statement, message);
    Some(
        diagnostic
            .with_label(
                period.statement,
                "dagc checks the response time against this period",
            )
            .with_help(
                "if a release may start before the last has ended, add `releases: pipelined`",
            ),
    )
}

pub(super) fn empty(task: &TaskModel) -> Option<Diagnostic> {
    (task.graph().node_count() == 0).then(|| {
        Diagnostic::new(
            Code::EmptyTask,
            task.location,
            format!("{} has no nodes", cite(&task.name)),
        )
        .with_help("declare its work with `node name: time`")
    })
}

/// In a task with only `order` edges no node passes data, so none is reported.
pub(super) fn isolated_nodes(task: &TaskModel) -> impl Iterator<Item = Diagnostic> {
    let dag = task.graph();
    let is_isolated =
        |&node: &NodeId| dag.parents(node).len() == 0 && dag.children(node).len() == 0;
    let declarations = if dag.edge_count() > task.order_edges.len() {
        task.nodes.declarations()
    } else {
        &[]
    };
    // This runs on every node after every edit, and is faster as a filter of its own.
    let affected = (declarations.iter()).filter(move |it| it.ids().any(|node| is_isolated(&node)));
    affected.filter_map(move |declaration| {
        let mut isolated = declaration.ids().filter(is_isolated);
        let subject = match (isolated.next()?, isolated.count()) {
            (_, more) if more + 1 == declaration.ids().len() => {
                format!("{} has", cite(&task.nodes.declared_name(declaration)))
            }
            (first, 0) => format!("{} has", cite(&task.nodes.name(first))),
            (first, more) => format!(
                "{} and {more} more of its array have",
                cite(&task.nodes.name(first))
            ),
        };
        let location = task.location.file.at(declaration.name.span);
        let diagnostic =
            Diagnostic::new(Code::IsolatedNode, location, format!("{subject} no edges"));
        Some(
            diagnostic.with_help(
                "such a node may run beside every other; if it waits for one, add the edge",
            ),
        )
    })
}
