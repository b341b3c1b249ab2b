//! rt-dag: one array for each property of the nodes, and an adjacency matrix, in microseconds.

use super::fields::set_graph_field;
use crate::context::ReadContext;
use crate::graph::{EdgeAttrs, Graph};
use crate::keys::{AFFINITIES, ENGINES, LOCAL_DEADLINES, PRIORITIES, Role, Words};
use crate::message::{RawMessage, Result, cite};
use crate::system::{Platform, SystemSettings, core_count};
use crate::time::{Time, Unit};
use crate::tree::{Record, Value};

/// Arrays that the language cannot express, each with the value that means "none".
const DROPPED: [(&str, Role, &str); 4] = [
    ("tasks_affinity", AFFINITIES, "-1"),
    ("tasks_type", ENGINES, "cpu"),
    ("tasks_rel_deadline", LOCAL_DEADLINES, "0"),
    ("tasks_prio", PRIORITIES, "0"),
];

pub(super) fn read<'a>(document: &Record, context: &'a ReadContext) -> Result<Graph<'a>> {
    let mut graph = Graph::new(context, document.at)?;
    graph.unit = Some(Unit::Microseconds);
    let time_key = context.options.wcet_attr.as_deref().unwrap_or("tasks_wcet");
    for &(key, value) in &document.fields {
        match key {
            "dag_name" => graph.set_name(value.text()),
            "n_cpus" => {
                let cores = Some(core_count(value.text(), value.at)?);
                let platform = Platform {
                    cores,
                    shared: None,
                };
                context.add_system_settings(SystemSettings {
                    platform,
                    ..SystemSettings::default()
                });
            }
            "cpus_freq" if !context.is_ignored(key) => {
                let first = value.list("frequencies")?.next().map(Value::text);
                if value
                    .list("frequencies")?
                    .any(|speed| Some(speed.text()) != first)
                {
                    graph.note(
                        value.at,
                        "core speeds are not imported (`cpus_freq`): all cores count as equal",
                    );
                }
            }
            _ if key == time_key || is_read_or_harmless(document, key, value, time_key) => {}
            _ => set_graph_field(&mut graph, key, value)?,
        }
    }

    let times = document.require(&[time_key])?;
    match document.get("tasks_name") {
        Some(names) => {
            for name in names.list("names")? {
                graph.declare(name.text(), name.at)?;
            }
        }
        None => {
            for (index, time) in times.list("times")?.enumerate() {
                graph.declare(&index.to_string(), time.at)?;
            }
        }
    }
    let count = graph.nodes.len();
    if let Some(stated) = document
        .get("n_tasks")
        .filter(|stated| stated.text() != count.to_string())
    {
        return Err(RawMessage::new(
            stated.at,
            format!(
                "`n_tasks` is {}, but {count} are listed",
                cite(stated.text())
            ),
        ));
    }
    for (node, time) in one_for_each(times, time_key, count)? {
        graph.set_as(node, Role::Time, time_key, time.text(), time.at);
    }
    for (key, role, none) in DROPPED {
        let Some(array) = document.get(key) else {
            continue;
        };
        for (node, value) in array.list("values")?.take(count).enumerate() {
            if value.text() != none {
                graph.set_as(node, role, key, value.text(), value.at);
            }
        }
    }
    add_edges(&mut graph, document.require(&["adjacency_matrix"])?)?;
    Ok(graph)
}

/// Whether a key is read elsewhere, only sets up rt-dag's own run, or has values that change nothing.
fn is_read_or_harmless(document: &Record, key: &str, value: Value, time_key: &str) -> bool {
    const KNOWN: Words = Words(
        "tasks_name n_tasks adjacency_matrix n_edges max_out_edges max_in_edges max_msg_len
         repetitions hyperperiod tasks_matrix_size tasks_ticks_per_us",
    );
    let numbers = |list: Value| {
        let items = list.list("numbers").ok()?;
        items
            .map(|it| it.text().parse().ok())
            .collect::<Option<Vec<f64>>>()
    };
    match key {
        "tasks_expected_wcet_ratio" => {
            numbers(value).is_some_and(|it| it.iter().all(|&it| it <= 1.0))
        }
        "tasks_omp_target" => numbers(value).is_some_and(|it| it.iter().all(|&it| it == 0.0)),
        "tasks_runtime" | "tasks_wcet" => {
            numbers(value) == document.get(time_key).and_then(numbers)
        }
        _ => KNOWN.has(key) || DROPPED.iter().any(|dropped| dropped.0 == key),
    }
}

fn add_edges(graph: &mut Graph, matrix: Value) -> Result<()> {
    let count = graph.nodes.len();
    let mut has_sizes = false;
    for (from, row) in one_for_each(matrix, "adjacency_matrix", count)? {
        for (to, cell) in one_for_each(row, "adjacency_matrix", count)? {
            let bytes = Time::parse(cell.text()).ok_or_else(|| {
                RawMessage::new(
                    cell.at,
                    format!("expected a number of bytes, found {}", cite(cell.text())),
                )
            })?;
            if !bytes.is_zero() {
                has_sizes |= cell.text() != "1";
                graph.connect(from, to, EdgeAttrs::default(), cell.at)?;
            }
        }
    }
    if has_sizes && !graph.context.is_ignored("adjacency_matrix") {
        graph.note(
            matrix.at,
            "edge costs are ignored: `adjacency_matrix` gives them in bytes, not as times",
        );
    }
    Ok(())
}

fn one_for_each<'t>(
    array: Value<'t>,
    key: &str,
    nodes: usize,
) -> Result<impl Iterator<Item = (usize, Value<'t>)> + use<'t>> {
    match array.list("values")?.count() {
        found if found == nodes => Ok(array.list("values")?.enumerate()),
        found => Err(RawMessage::new(
            array.at,
            format!(
                "{} needs {nodes} entries, one for each node, but has {found}",
                cite(key)
            ),
        )),
    }
}
