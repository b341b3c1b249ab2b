//! Lists of nodes and edges in JSON or YAML: networkx's node-link data, DAG-scheduling's task sets
//! and SAGA's task graphs, also inside other objects.

use super::fields::{add_field, edge_attrs, id, set_graph_field, set_node_field};
use crate::attrs::Attrs;
use crate::context::{Owner, ReadContext};
use crate::graph::{Graph, Node, is_true, undirected};
use crate::keys::Role;
use crate::message::{RawMessage, Result};
use crate::tree::{Record, Value};
use crate::unused::Place;

const NODE_LISTS: [&str; 3] = ["nodes", "vertices", "tasks"];
const EDGE_LISTS: [&str; 3] = ["links", "edges", "dependencies"];
/// These have `nodes` too, but they are computers.
const HARDWARE: [&str; 5] = ["network", "platform", "architecture", "hardware", "cluster"];

/// Reads a document that is a graph, or that holds graphs at any depth.
pub(super) fn read<'a>(document: &Record, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    if is_graph(document) {
        return Ok(vec![read_graph(document, context)?]);
    }
    if !document.fields.iter().any(|field| holds_graph(field.1)) {
        document.require(&NODE_LISTS[..2])?;
    }
    let (mut graphs, mut properties, mut name) = (Vec::new(), Attrs::default(), None);
    for &(key, value) in &document.fields {
        if context.is_ignored(key) {
            continue;
        } else if HARDWARE.contains(&key) && holds_graph(value) {
            context.report(Place::Graph, key, value.at);
        } else if holds_graph(value) {
            for inner in value.list("graphs").map_or(vec![value], Iterator::collect) {
                graphs.extend(read(&inner.record("a task")?, context)?);
            }
        } else if key == "name" {
            name = value.scalar();
        } else {
            add_field(context, Owner::Graph, &mut properties, key, value)?;
        }
    }
    if let ([only], Some(name)) = (&mut graphs[..], name)
        && only.name.is_none()
    {
        only.set_name(name);
    }
    Graph::inherit(&mut graphs, &properties, context)?;
    Ok(graphs)
}

/// `tasks` is a list of nodes, unless its items are graphs.
fn is_graph(record: &Record) -> bool {
    let has = |key| record.get(key).is_some();
    has("nodes") || has("vertices") || record.get("tasks").is_some_and(|it| !holds_graph(it))
}

pub(super) fn holds_graph(value: Value) -> bool {
    match (value.list("values"), value.pairs("a map")) {
        (Ok(mut items), _) => items.any(holds_graph),
        (_, Ok(mut pairs)) => pairs.any(|(key, inner)| {
            NODE_LISTS.contains(&key) && inner.scalar().is_none() || holds_graph(inner)
        }),
        _ => false,
    }
}

fn read_graph<'a>(document: &Record, context: &'a ReadContext) -> Result<Graph<'a>> {
    let mut graph = Graph::new(context, document.at)?;
    let node_list = NODE_LISTS.into_iter().find(|it| document.get(it).is_some());
    let node_list = node_list.unwrap_or_default();
    // `dependencies` may also list software.
    let has_source = |item: Value| {
        (item.pairs("an edge"))
            .is_ok_and(|mut pairs| pairs.any(|it| matches!(it.0, "source" | "from")))
    };
    let is_edge_list = |key: &str, value: Value| match key {
        "dependencies" => value.list("edges").is_ok_and(|mut it| it.all(has_source)),
        _ => EDGE_LISTS.contains(&key),
    };
    let mut by_node = None;
    for &(key, value) in &document.fields {
        match key {
            _ if key == node_list || is_edge_list(key, value) => {}
            "dependencies" if value.is_map() => by_node = Some(value),
            "graph" => read_own_attributes(&mut graph, value)?,
            _ => set_attribute(&mut graph, key, value)?,
        }
    }
    let is_saga = node_list == "tasks" && document.get("dependencies").is_some();
    add_nodes(&mut graph, document.require(&NODE_LISTS)?, is_saga)?;

    if let Some(map) = by_node.filter(|_| !context.is_ignored("dependencies")) {
        for (name, predecessors) in map.record("the dependencies")?.fields {
            match graph.nodes.get_index_of(name) {
                Some(node) => set_node_field(&mut graph, node, "dependencies", predecessors)?,
                None => context.report(Place::Graph, "dependencies", predecessors.at),
            }
        }
    }
    for &(_, list) in document.fields.iter().filter(|it| is_edge_list(it.0, it.1)) {
        graph.has_edge_list = true;
        for edge in list.list("edges")? {
            add_edge(&mut graph, &edge.record("an edge")?, &[])?;
        }
    }
    let lists_links = |node: &Node| node.attrs.iter().any(|it| matches!(it.role, Role::Link(_)));
    let has_links = !graph.links.is_empty() || graph.nodes.values().any(lists_links);
    if !graph.has_edge_list && !has_links && graph.nodes.len() > 1 {
        let help = match document.get("adjacency") {
            Some(_) => "write it with networkx's `node_link_data`, not `adjacency_data`",
            None => {
                "list the dependencies under `edges`, or under `depends_on` on each node; write \
                 `edges: []` only if the nodes are independent"
            }
        };
        let fault = RawMessage::new(document.at, "the graph has neither `links` nor `edges`");
        return Err(fault.help(help));
    }
    Ok(graph)
}

/// networkx keeps the graph's attributes under `graph`, in version 1 as a list of pairs.
fn read_own_attributes(graph: &mut Graph, own: Value) -> Result<()> {
    if own.is_map() {
        let mut fields = own.record("a graph")?.fields.into_iter();
        return fields.try_for_each(|(key, value)| set_attribute(graph, key, value));
    }
    let Ok(pairs) = own.list("pairs") else {
        return Ok(());
    };
    for pair in pairs {
        match Vec::from_iter(pair.list("pair").into_iter().flatten())[..] {
            [key, value] => set_attribute(graph, key.text(), value)?,
            _ => graph.context.report(Place::Graph, "graph", pair.at),
        }
    }
    Ok(())
}

fn set_attribute(graph: &mut Graph, key: &str, value: Value) -> Result<()> {
    match key {
        "directed" if is_true(value.text()) => Ok(()),
        "directed" => Err(undirected(value.at, "set `directed` to true")),
        _ => set_graph_field(graph, key, value),
    }
}

/// The nodes are a list of records, or a map from ids to records.
fn add_nodes(graph: &mut Graph, nodes: Value, is_saga: bool) -> Result<()> {
    let count = nodes.list("nodes").map_or(0, Iterator::count);
    graph.context.expect(count, 0, nodes.at)?;
    let is_cost_time = is_saga && graph.context.options.wcet_attr.is_none();
    let mut add = |name: &str, node: Record| {
        let index = graph.declare(name, node.at)?;
        let is_time = |key| graph.context.role(Owner::Node, key) == Role::Time;
        let has_time = node.fields.iter().any(|field| is_time(field.0));
        for (key, value) in node.fields {
            if key == "cost" && is_cost_time && !has_time {
                graph.set_as(index, Role::Time, key, value.text(), value.at);
            } else {
                set_node_field(graph, index, key, value)?;
            }
        }
        Ok(())
    };
    if nodes.is_map() {
        let mut fields = nodes.record("the nodes")?.fields.into_iter();
        return fields.try_for_each(|(name, node)| add(name, node.record("a node")?));
    }
    for node in nodes.list("nodes")? {
        let node = node.record("a node")?;
        add(&id(node.require(&["id", "name"])?)?, node)?;
    }
    Ok(())
}

/// Adds an edge. Its fields in `harmless` are not read.
pub(super) fn add_edge(graph: &mut Graph, edge: &Record, harmless: &[&str]) -> Result<()> {
    let mut used = harmless.to_vec();
    let mut end = |keys: [&'static str; 2]| {
        let value = edge.require(&keys)?;
        used.extend(keys.into_iter().find(|key| edge.get(key).is_some()));
        graph.mention(&id(value)?, value.at)
    };
    let (from, to) = (end(["source", "from"])?, end(["target", "to"])?);
    if edge.get("directed").is_some_and(|it| !is_true(it.text())) {
        return Err(undirected(edge.at, "set `directed` to true"));
    }
    used.push("directed");
    let attrs = edge_attrs(graph.context, edge, &used)?;
    graph.connect(from, to, attrs, edge.at)
}
