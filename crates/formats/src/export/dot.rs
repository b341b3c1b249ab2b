//! Graphviz DOT, with the attributes that the importer reads.

use std::io::{self, Write};

use dagc_analysis::{CorePolicy, Time};
use dagc_compiler::{AssertionModel, Figure, Results, TaskModel, TaskResults, TimeBase};

use super::style::{self, CHAIN_FILLS, PATH_STROKE, STROKE};
use super::{finished_node, name_and_index, nodes};
use crate::system::{assertion_text, fraction_text};

pub(super) fn write(
    results: &Results,
    tasks: &[TaskResults],
    out: &mut dyn Write,
) -> io::Result<()> {
    let (system, platform) = (results.model(), &results.model().platform);
    writeln!(out, "digraph {{")?;
    writeln!(out, "  rankdir=LR; labeljust=l; fontname=Helvetica")?;
    writeln!(
        out,
        "  node [shape=box, style=\"rounded,filled\", fillcolor=white, color=\"{STROKE}\", fontname=Helvetica]"
    )?;
    writeln!(out, "  edge [color=\"{STROKE}\"]")?;
    for (number, &task) in tasks.iter().enumerate() {
        write_task(system.base, task, number, out)?;
    }
    // Last, or Graphviz would hand these down to the tasks.
    writeln!(out, "  dagc_system=true")?;
    if let Some(cores) = platform.cores {
        writeln!(out, "  cores={}", cores.get())?;
    }
    if platform.policy != CorePolicy::default() {
        writeln!(out, "  shared={}", platform.policy_name())?;
    }
    write_assertions(system.base, None, &system.assertions, "  ", out)?;
    writeln!(out, "}}")
}

fn write_task(
    base: TimeBase,
    results: TaskResults,
    number: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (task, highlights) = (results.model(), style::highlights(results));
    let dag = task.graph();
    let on_path = format!("color=\"{PATH_STROKE}\", penwidth=2.5");
    writeln!(out, "  subgraph cluster_{number} {{")?;
    writeln!(out, "    dagc_task={}", quoted(&task.name))?;
    let title = label(&task.name, &style::figures(results));
    writeln!(out, "    label={title}; color=\"{STROKE}\"")?;
    for (key, setting) in [("period", task.period), ("deadline", task.deadline)] {
        if let Some(setting) = setting {
            writeln!(out, "    {key}=\"{}\"", exact(base, setting.value))?;
        }
    }
    if let Some(cores) = task.cores {
        writeln!(out, "    cores={}", cores.value.get())?;
    }
    write_assertions(base, Some(task), &task.assertions, "    ", out)?;

    for node in nodes(task) {
        let (name, index) = name_and_index(task, node);
        let mut attributes = vec![format!("dagc_name={}", quoted(&name))];
        attributes.extend(index.map(|index| format!("dagc_index={index}")));
        attributes.push(format!("wcet=\"{}\"", exact(base, dag.time(node))));
        let text = label(&task.nodes.name(node), &base.rounded_up(dag.time(node)));
        attributes.push(format!("label={text}"));
        attributes.extend(
            (highlights.chain_of(node)).map(|at| format!("fillcolor=\"{}\"", CHAIN_FILLS[at])),
        );
        attributes.extend(highlights.is_on_longest_path(node).then(|| on_path.clone()));
        let (node, attributes) = (node.index(), attributes.join(", "));
        writeln!(out, "    t{number}n{node} [{attributes}]")?;
    }
    for edge in dag.edges() {
        let (from, to) = (edge.0.index(), edge.1.index());
        write!(out, "    t{number}n{from} -> t{number}n{to}")?;
        match (
            task.is_order_edge(edge.0, edge.1),
            highlights.is_longest_path_edge(edge.0, edge.1),
        ) {
            (false, false) => writeln!(out),
            (false, true) => writeln!(out, " [{on_path}]"),
            (true, false) => writeln!(out, " [order=true, style=dashed]"),
            (true, true) => writeln!(out, " [order=true, style=dashed, {on_path}]"),
        }?;
    }
    writeln!(out, "  }}")
}

/// Even zero keeps its unit, which may be the only one in the system.
fn exact(base: TimeBase, time: Time) -> String {
    match base {
        TimeBase::Nanoseconds if time == Time::ZERO => "0ns".to_owned(),
        _ => base.exact(time),
    }
}

fn write_assertions(
    base: TimeBase,
    task: Option<&TaskModel>,
    assertions: &[AssertionModel],
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let line = |assertion: &AssertionModel| {
        let limit = match (assertion.limit_fraction(base), assertion.limit) {
            (Some(fraction), Figure::Time(_)) if base == TimeBase::Nanoseconds => {
                fraction_text(fraction, "ns")
            }
            (Some(fraction), _) => fraction_text(fraction, ""),
            (None, Figure::Time(time)) => exact(base, time),
            (None, figure) => figure.number(base),
        };
        let node = finished_node(task, assertion);
        assertion_text(
            assertion.measure.name(),
            node.as_ref().map(|(name, index)| (&**name, *index)),
            assertion.is_strict,
            &limit,
            assertion.on.map(|cores| cores.get()),
        )
    };
    let lines: Vec<String> = assertions.iter().map(line).collect();
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(out, "{indent}dagc_assert={}", quoted(&lines.join("\n")))
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

/// Graphviz refuses a string of over 16 KiB, but joins any number of them.
fn quoted(mut text: &str) -> String {
    let mut pieces = Vec::new();
    while pieces.is_empty() || !text.is_empty() {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(4000));
        pieces.push(format!("\"{}\"", escape(piece)));
    }
    pieces.join(" + ")
}

/// Graphviz reads HTML entities even in a plain label.
fn label(name: &str, below: &str) -> String {
    let name = escape(&style::label(name)).replace('&', "&amp;");
    format!("\"{name}\\n{below}\"")
}
