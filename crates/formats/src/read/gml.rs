//! GML graphs. Edges use a node's `id`; its `label` is its name.

use super::fields::{add_field, set_graph_field, set_node_field};
use super::node_link::add_edge;
use crate::attrs::Attrs;
use crate::context::{Owner, ReadContext};
use crate::graph::{Graph, is_true, undirected};
use crate::message::Result;
use crate::tree::{Tree, Value};

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    let tree = Tree::parse_gml(text)?;
    let (mut graphs, mut properties) = (Vec::new(), Attrs::default());
    for root in tree.roots() {
        for (key, value) in root.pairs("a file")? {
            match key {
                "graph" => graphs.push(read_graph(value, context)?),
                _ => add_field(context, Owner::Graph, &mut properties, key, value)?,
            }
        }
    }
    Graph::inherit(&mut graphs, &properties, context)?;
    Ok(graphs)
}

fn read_graph<'a>(source: Value, context: &'a ReadContext) -> Result<Graph<'a>> {
    let mut graph = Graph::new(context, source.at)?;
    let nodes = source.pairs("a graph")?.filter(|&(key, _)| key == "node");
    context.expect(nodes.count(), 0, source.at)?;
    // dag-gen-rnd adds the utilization and the workload that it aimed at, and labels each edge with
    // the time of its source.
    let is_dag_gen_rnd = source.pairs("a graph")?.any(|(key, _)| key == "W");
    let mut directed = false;
    for (key, value) in source.pairs("a graph")? {
        match key {
            "node" => add_node(&mut graph, value)?,
            "edge" => {}
            "directed" => directed = is_true(value.text()),
            "U" | "W" if is_dag_gen_rnd => {}
            // yEd's layout.
            "hierarchic" => {}
            _ => set_graph_field(&mut graph, key, value)?,
        }
    }
    for (_, edge) in source.pairs("a graph")?.filter(|&(key, _)| key == "edge") {
        let harmless: &[&str] = if is_dag_gen_rnd { &["label"] } else { &[] };
        add_edge(&mut graph, &edge.gml_record("an edge")?, harmless)?;
    }
    if !directed && !graph.edges.is_empty() {
        return Err(undirected(source.at, "write `directed 1`"));
    }
    graph.keep_names_if_distinct();
    Ok(graph)
}

fn add_node(graph: &mut Graph, source: Value) -> Result<()> {
    let node = source.gml_record("a node")?;
    let index = graph.declare(node.require(&["id"])?.text(), node.at)?;
    for (key, value) in node.fields {
        if key == "label" && !graph.context.is_chosen(key) {
            graph.nodes[index].name = Some(value.text().into());
        } else {
            set_node_field(graph, index, key, value)?;
        }
    }
    Ok(())
}
