//! A compiled system in other notations.

mod dot;
mod json;
mod json_layout;
mod mermaid;
mod style;

use std::io::{self, Write};

use dagc_analysis::NodeId;
use dagc_compiler::{AssertionModel, Measure, Results, TaskModel, TaskResults};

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
        Target::Mermaid => mermaid::write(system.model().base, tasks, out),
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

/// The argument of `finish(...)`: a name, and an index if it is one copy of several.
fn finished_node(
    task: Option<&TaskModel>,
    assertion: &AssertionModel,
) -> Option<(String, Option<usize>)> {
    let Measure::Finish { first, copies } = assertion.measure else {
        return None;
    };
    let (name, index) = name_and_index(task?, first);
    Some((name, index.filter(|_| copies == 1)))
}
