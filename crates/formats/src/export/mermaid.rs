//! A Mermaid flowchart.

use std::collections::HashMap;
use std::io::{self, Write};

use dagc_compiler::{Measure, Results, TaskResults};

use super::style::{self, CHAIN_FILLS, PATH_STROKE, STROKE};
use super::{nodes, pool_name, system_assertions};

pub(super) fn write(
    system: &Results,
    tasks: &[TaskResults],
    out: &mut dyn Write,
) -> io::Result<()> {
    let (model, base) = (system.model(), system.model().base);
    writeln!(out, "flowchart LR")?;
    let mut chains = CHAIN_FILLS.map(|_| Vec::new());
    let (mut path_nodes, mut path_edges, mut edges) = (Vec::new(), Vec::new(), 0_usize);
    for (number, &results) in tasks.iter().enumerate() {
        let (task, highlights) = (results.model(), style::highlights(results));
        let dag = task.graph();
        let title = [vec![text(&task.name)], style::scheduling(task)]
            .concat()
            .join(", ");
        writeln!(out, "  subgraph t{number}[\"{title}\"]")?;
        writeln!(out, "    direction LR")?;
        for node in nodes(task) {
            let id = format!("t{number}n{}", node.index());
            let name = text(&task.nodes.name(node));
            let time = base.rounded_up(dag.time(node));
            match pool_name(model, task, node).map(text) {
                Some(pool) => writeln!(out, "    {id}[[\"{name}<br>{time} on {pool}\"]]")?,
                None => writeln!(out, "    {id}(\"{name}<br>{time}\")")?,
            }
            if let Some(chain) = highlights.chain_of(node) {
                chains[chain].push(id.clone());
            }
            path_nodes.extend(highlights.is_on_longest_path(node).then_some(id));
        }
        for edge in dag.edges() {
            let arrow = if task.is_order_edge(edge.0, edge.1) {
                "-.->"
            } else {
                "-->"
            };
            let (from, to) = (edge.0.index(), edge.1.index());
            writeln!(out, "    t{number}n{from} {arrow} t{number}n{to}")?;
            path_edges.extend(
                highlights
                    .is_longest_path_edge(edge.0, edge.1)
                    .then(|| edges.to_string()),
            );
            edges += 1;
        }
        writeln!(out, "  end")?;
        writeln!(out, "  style t{number} fill:none,stroke:{STROKE}")?;
    }
    write_latencies(system, tasks, out)?;
    for (number, (fill, members)) in CHAIN_FILLS.iter().zip(chains).enumerate() {
        let style = format!("fill:{fill},color:#111827");
        write_class(&format!("chain{number}"), &style, &members, out)?;
    }
    let on_path = format!("stroke:{PATH_STROKE},stroke-width:3px");
    write_class("longest", &on_path, &path_nodes, out)?;
    if !path_edges.is_empty() {
        writeln!(out, "  linkStyle {} {on_path}", path_edges.join(","))?;
    }
    Ok(())
}

/// Draws each latency as arrows from task to task, with its figures on the last.
fn write_latencies(system: &Results, tasks: &[TaskResults], out: &mut dyn Write) -> io::Result<()> {
    let numbers: HashMap<_, _> = (tasks.iter().map(|task| task.index()))
        .zip(0_usize..)
        .collect();
    for assertion in system_assertions(system, tasks) {
        let Measure::Latency(steps) = &assertion.model.measure else {
            continue;
        };
        let ids: Vec<_> = steps
            .iter()
            .filter_map(|it| numbers.get(&it.task))
            .collect();
        for (index, pair) in ids.windows(2).enumerate() {
            let label = match index + 2 == ids.len() {
                true => format!(
                    "|\"{}\"|",
                    style::latency_figures(system.model().base, assertion)
                ),
                false => String::new(),
            };
            writeln!(out, "  t{} ==>{label} t{}", pair[0], pair[1])?;
        }
    }
    Ok(())
}

fn write_class(name: &str, style: &str, members: &[String], out: &mut dyn Write) -> io::Result<()> {
    if members.is_empty() {
        return Ok(());
    }
    writeln!(out, "  classDef {name} {style}")?;
    writeln!(out, "  class {} {name}", members.join(","))
}

/// A label may hold HTML, Markdown, icons and formulas, so almost everything but letters and digits is
/// escaped. Mermaid marks its entities with the ligature `ﬂ`, and finds `direction LR` even in quotes.
fn text(name: &str) -> String {
    // An empty label is a syntax error.
    let label = style::label(if name.is_empty() { "\u{A0}" } else { name });
    let is_letter = |character: char| character.is_alphanumeric() && character != 'ﬂ';
    let mut text = String::new();
    for (at, character) in label.char_indices() {
        let joins_words = matches!(character, '_' | '/' | '-' | ' ')
            && label[..at].ends_with(is_letter)
            && label[at + 1..].starts_with(is_letter)
            && !label[..at].ends_with("direction");
        if is_letter(character) || joins_words {
            text.push(character);
        } else {
            text += &format!("#{};", u32::from(character));
        }
        // `$$` and `\n` are looked for after entities are decoded. An invisible joiner separates them.
        if matches!(character, '$' | '\\') {
            text += "#8288;";
        }
    }
    text
}
