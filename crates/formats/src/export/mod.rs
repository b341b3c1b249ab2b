//! A compiled system in other notations.

mod dot;
mod json;
mod json_layout;
mod mermaid;
mod style;

use std::io::{self, Write};

use dagc_analysis::NodeId;
use dagc_compiler::{AssertionResult, Measure, Model, Results, TaskModel, TaskResults};

/// A notation that a system can be exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The graphs, the assertions and the allocation, for programs. It can be imported again.
    Json,
    /// A Graphviz picture. It can be imported again.
    Dot,
    /// A Mermaid flowchart.
    Mermaid,
}

/// Writes `tasks`, which are some or all of those of a well-formed `system`.
///
/// # Errors
///
/// Only those of `out`.
pub fn export_tasks(
    system: &Results,
    tasks: &[TaskResults],
    to: Target,
    out: &mut dyn Write,
) -> io::Result<()> {
    match to {
        Target::Json => json::write(system, tasks, out),
        Target::Dot => dot::write(system, tasks, out),
        Target::Mermaid => mermaid::write(system, tasks, out),
    }
}

fn nodes(task: &TaskModel) -> impl Iterator<Item = NodeId> + use<> {
    (0..task.graph().node_count() as u32).map(NodeId::new)
}

/// The declared name of a node, and which copy it is if that names an array.
fn name_and_index(task: &TaskModel, node: NodeId) -> (String, Option<usize>) {
    let declaration = task.nodes.declaration(node);
    let first = declaration.ids().next().filter(|_| declaration.is_array);
    (
        task.nodes.declared_name(declaration).into_owned(),
        first.map(|first| node.index() - first.index()),
    )
}

/// The name of `copies` nodes from `first`, with an index if that is one copy of several.
fn nodes_name(task: &TaskModel, first: NodeId, copies: u32) -> (String, Option<usize>) {
    let (name, index) = name_and_index(task, first);
    (name, index.filter(|_| copies == 1))
}

/// The argument of `finish(...)`.
fn finished_node(task: Option<&TaskModel>, measure: &Measure) -> Option<(String, Option<usize>)> {
    let &Measure::Finish { first, copies } = measure else {
        return None;
    };
    Some(nodes_name(task?, first, copies))
}

/// A step of `latency(...)`.
#[derive(serde::Serialize)]
struct Step<'a> {
    task: &'a str,
    node: Option<String>,
    index: Option<usize>,
}

fn latency_steps<'a>(model: &'a Model, measure: &Measure) -> Option<Vec<Step<'a>>> {
    let Measure::Latency(steps) = measure else {
        return None;
    };
    let steps = steps.iter().map(|step| {
        let task = &model.tasks[step.task];
        let (node, index) = (step
            .nodes
            .map(|(first, copies)| nodes_name(task, first, copies)))
        .unzip();
        Step {
            task: &task.name,
            node,
            index: index.flatten(),
        }
    });
    Some(steps.collect())
}

fn pool_name<'a>(model: &'a Model, task: &TaskModel, node: NodeId) -> Option<&'a str> {
    task.pool_of(node)
        .map(|pool| &*model.platform.pool(pool).name)
}

/// The top-level assertions. They are about all tasks, and would be met too easily by some.
fn system_assertions<'a>(results: &'a Results, tasks: &[TaskResults]) -> &'a [AssertionResult] {
    let is_whole = tasks.len() == results.model().tasks.len();
    if is_whole { results.assertions() } else { &[] }
}
