//! WfCommons workflows, in seconds.
//!
//! Up to schema 1.4 one list, `jobs` or `tasks`, holds everything and a task goes by its `name`.
//! From 1.5 `specification` has the graph, `execution` the times, and a task goes by its `id`.

use std::collections::HashMap;

use super::fields::{report_others, set_graph_field, set_node_field};
use crate::context::ReadContext;
use crate::graph::{EdgeAttrs, Graph};
use crate::keys::{Relation, Role, Words};
use crate::message::{RawMessage, Result, cite};
use crate::time::Unit;
use crate::tree::{Record, Value};
use crate::unused::Place;

/// The structure, and what only records where and how one run went.
const WORKFLOW_KEYS: Words = Words(
    "workflow specification execution tasks jobs files wms runtimeSystem machines executedAt makespan
     makespanInSeconds",
);
/// The same for a task.
const TASK_KEYS: Words = Words(
    "parents children category command arguments machine machines priority executedAt avgCPU
     memory memoryInBytes energy energyInKWh avgPower avgPowerInW bytesRead bytesWritten readBytes
     writtenBytes",
);

pub(super) fn read<'a>(document: &Record, context: &'a ReadContext) -> Result<Graph<'a>> {
    let mut graph = Graph::new(context, document.at)?;
    graph.unit = Some(Unit::Seconds);
    let workflow = document.require(&["workflow"])?.record("a workflow")?;
    let mut parts = Vec::new();
    for part in ["specification", "execution"]
        .map(|key| workflow.get(key))
        .into_iter()
        .flatten()
    {
        parts.push(part.record("a part of the workflow")?);
    }
    for &(key, value) in [document, &workflow]
        .into_iter()
        .chain(&parts)
        .flat_map(|it| &it.fields)
    {
        match key {
            "files" => {
                for file in value.list("files")? {
                    report_file(context, &file.record("a file")?);
                }
            }
            _ if WORKFLOW_KEYS.has(key) => {}
            _ => set_graph_field(&mut graph, key, value)?,
        }
    }
    let (tasks, keys) = match workflow.get("specification") {
        Some(part) => (
            part.record("a specification")?.require(&["tasks"])?,
            ["id", "name"],
        ),
        None => (workflow.require(&["tasks", "jobs"])?, ["name", "id"]),
    };

    // Some traces list parents by the other key. `None` marks a value that several tasks share.
    let mut aliases: HashMap<&str, Option<usize>> = HashMap::new();
    for task in tasks.list("tasks")? {
        let task = task.record("a task")?;
        let node = graph.declare(task.require(&keys)?.text(), task.at)?;
        if let Some(alias) = task.get(keys[1]) {
            aliases
                .entry(alias.text())
                .and_modify(|shared| *shared = None)
                .or_insert(Some(node));
        }
        set_fields(&mut graph, node, &task)?;
    }
    let find =
        |graph: &Graph, id: &str| graph.nodes.get_index_of(id).or_else(|| *aliases.get(id)?);

    if let Some(execution) = workflow.get("execution") {
        for run in execution
            .record("an execution")?
            .require(&["tasks"])?
            .list("tasks")?
        {
            let run = run.record("a task")?;
            let id = run.require(&keys)?;
            let fault = |cause: &str| {
                RawMessage::new(id.at, format!("the task {} {cause}", cite(id.text())))
            };
            let node =
                find(&graph, id.text()).ok_or_else(|| fault("is not in the specification"))?;
            if graph.nodes[node]
                .attrs
                .with_role(Role::Time)
                .next()
                .is_some()
            {
                return Err(fault("has two run times"));
            }
            set_fields(&mut graph, node, &run)?;
        }
    }

    for (node, task) in tasks.list("tasks")?.enumerate() {
        for (key, others) in task.record("a task")?.fields {
            if !matches!(key, "parents" | "children") {
                continue;
            }
            for other in others.list(key)? {
                let at = other.at;
                let other = find(&graph, other.text())
                    .map_or_else(|| graph.mention(other.text(), at), Ok)?;
                let (from, to) = if key == "parents" {
                    (other, node)
                } else {
                    (node, other)
                };
                graph.connect(from, to, EdgeAttrs::default(), at)?;
            }
        }
    }
    Ok(graph)
}

fn set_fields(graph: &mut Graph, node: usize, task: &Record) -> Result<()> {
    for &(key, value) in &task.fields {
        match key {
            "files" => (value.list("files")?).try_for_each(|file| add_file(graph, node, file))?,
            "inputFiles" | "outputFiles" => {
                let relation = if key == "inputFiles" {
                    Relation::Reads
                } else {
                    Relation::Writes
                };
                for file in value.list("files")? {
                    graph.add_file_use(node, relation, "files", file.text(), file.at)?;
                }
            }
            "type" if matches!(value.text(), "compute" | "transfer" | "auxiliary") => {}
            _ if TASK_KEYS.has(key) && !graph.context.is_chosen(key) => {}
            _ => set_node_field(graph, node, key, value)?,
        }
    }
    Ok(())
}

fn add_file(graph: &mut Graph, node: usize, file: Value) -> Result<()> {
    let file = file.record("a file")?;
    report_file(graph.context, &file);
    let relation = match file.get("link").map(Value::text) {
        Some("input") => Relation::Reads,
        Some("output") => Relation::Writes,
        _ => {
            graph.context.report(Place::Node, "files", file.at);
            return Ok(());
        }
    };
    let name = file.require(&["name", "id"])?;
    graph.add_file_use(node, relation, "files", name.text(), name.at)
}

fn report_file(context: &ReadContext, file: &Record) {
    for key in ["size", "sizeInBytes"] {
        if let Some(size) = file.get(key) {
            context.report(Place::FileSize, key, size.at);
        }
    }
    report_others(
        context,
        Place::Node,
        file,
        Words("link path size sizeInBytes"),
    );
}
