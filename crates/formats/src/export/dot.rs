//! Graphviz DOT, with the attributes that the importer reads.

use std::io::{self, Write};

use dagc_analysis::{CorePolicy, Time};
use dagc_compiler::{
    AssertionModel, AssertionResult, Figure, Model, Results, TaskModel, TaskResults, TimeBase,
};

use super::style::{self, CHAIN_FILLS, PATH_STROKE, STROKE};
use super::{finished_node, latency_steps, name_and_index, nodes, pool_name, system_assertions};
use crate::system::{assertion_text, fraction_text, reference, step_text};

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
        write_task(system, task, number, out)?;
    }
    // Last, or Graphviz would hand these down to the tasks.
    writeln!(out, "  dagc_system=true")?;
    if let Some(cores) = platform.cores {
        writeln!(out, "  cores={}", cores.get())?;
    }
    if platform.policy != CorePolicy::default() {
        writeln!(out, "  shared={}", platform.policy_name())?;
    }
    let pools = platform
        .pools
        .iter()
        .map(|it| format!("{}: {}", it.name, it.units.value.get()));
    if !platform.pools.is_empty() {
        writeln!(
            out,
            "  dagc_pools={}",
            quoted(&Vec::from_iter(pools).join("\n"))
        )?;
    }
    let assertions = system_assertions(results, tasks);
    write_assertions(system, None, assertions, "  ", out)?;
    write_caption(system, assertions, out)?;
    writeln!(out, "}}")
}

fn write_task(
    model: &Model,
    results: TaskResults,
    number: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (task, highlights) = (results.model(), style::highlights(results));
    let (base, dag) = (model.base, task.graph());
    let on_path = format!("color=\"{PATH_STROKE}\", penwidth=2.5");
    writeln!(out, "  subgraph cluster_{number} {{")?;
    writeln!(out, "    dagc_task={}", quoted(&task.name))?;
    let title = label(&task.name, &style::figures(results));
    writeln!(out, "    label={title}; color=\"{STROKE}\"")?;
    for (key, setting) in [
        ("period", task.period),
        ("max_period", task.max_period),
        ("deadline", task.deadline),
    ] {
        if let Some(setting) = setting {
            writeln!(out, "    {key}=\"{}\"", exact(base, setting.value))?;
        }
    }
    if let Some(cores) = task.cores {
        writeln!(out, "    cores={}", cores.value.get())?;
    }
    // A reader that knows no pins warns of `affinity`.
    let scheduling = [
        task.is_pipelined().then(|| "releases=pipelined".to_owned()),
        task.priority
            .map(|it| format!("dagc_priority={}", it.value)),
        task.pin.map(|it| format!("affinity={}", it.value)),
    ];
    for attribute in scheduling.into_iter().flatten() {
        writeln!(out, "    {attribute}")?;
    }
    write_assertions(model, Some(task), results.assertions(), "    ", out)?;

    for node in nodes(task) {
        let (name, index) = name_and_index(task, node);
        let mut attributes = vec![format!("dagc_name={}", quoted(&name))];
        attributes.extend(index.map(|index| format!("dagc_index={index}")));
        // The pool is part of the time, so that a reader that knows no pools refuses it.
        let on = pool_name(model, task, node).map_or(String::new(), |pool| format!(" on {pool}"));
        attributes.push(format!(
            "wcet={}",
            quoted(&(exact(base, dag.time(node)) + &on))
        ));
        let time = base.rounded_up(dag.time(node)) + &label_text(&on);
        attributes.push(format!("label={}", label(&task.nodes.name(node), &time)));
        attributes.extend((!on.is_empty()).then(|| "peripheries=2".to_owned()));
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
    model: &Model,
    task: Option<&TaskModel>,
    assertions: &[AssertionResult],
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let base = model.base;
    let line = |assertion: &AssertionModel| {
        let limit = match (assertion.limit_fraction(base), assertion.limit) {
            (Some(fraction), Figure::Time(_)) if base == TimeBase::Nanoseconds => {
                fraction_text(fraction, "ns")
            }
            (Some(fraction), _) => fraction_text(fraction, ""),
            (None, Figure::Time(time)) => exact(base, time),
            (None, figure) => figure.number(base),
        };
        let node =
            finished_node(task, &assertion.measure).map(|(name, index)| reference(&name, index));
        assertion_text(
            assertion.measure.name(),
            node.or_else(|| steps_text(model, assertion)),
            assertion.is_strict,
            &limit,
            assertion.on.map(|cores| cores.get()),
        )
    };
    let lines: Vec<String> = assertions.iter().map(|it| line(&it.model)).collect();
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(out, "{indent}dagc_assert={}", quoted(&lines.join("\n")))
}

fn steps_text(model: &Model, assertion: &AssertionModel) -> Option<String> {
    let steps = latency_steps(model, &assertion.measure)?;
    let texts = steps
        .iter()
        .map(|it| step_text(it.task, it.node.as_deref().zip(Some(it.index))));
    Some(Vec::from_iter(texts).join(" -> "))
}

/// Lists the pools and the first latencies under the picture.
fn write_caption(
    model: &Model,
    assertions: &[AssertionResult],
    out: &mut dyn Write,
) -> io::Result<()> {
    /// Keeps the label well within the 16 KiB that Graphviz allows.
    const MAX_LINES: usize = 12;
    let pools = model.platform.pools.iter().map(|pool| {
        let units = dagc_compiler::count(pool.units.value.get(), "unit");
        format!("pool {}: {units}\\l", label_text(&pool.name))
    });
    let latencies = assertions.iter().filter_map(|result| {
        let steps = label_text(&steps_text(model, &result.model)?);
        Some(format!(
            "{steps}: {}\\l",
            style::latency_figures(model.base, result)
        ))
    });
    let mut lines = pools.chain(latencies);
    let mut caption: String = lines.by_ref().take(MAX_LINES).collect();
    caption.extend(
        Some(lines.count())
            .filter(|&more| more > 0)
            .map(|more| format!("and {more} more\\l")),
    );
    if caption.is_empty() {
        return Ok(());
    }
    writeln!(out, "  label=\"{caption}\"")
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
fn label_text(text: &str) -> String {
    escape(&style::label(text)).replace('&', "&amp;")
}

fn label(name: &str, below: &str) -> String {
    format!("\"{}\\n{below}\"", label_text(name))
}
