//! Gives each node a name that the language can hold, and gathers the copies of arrays.

use std::collections::HashMap;

use crate::graph::Graph;
use crate::message::{RawMessage, Result, cite, listed};
use crate::system::{Names, Node, Work};

/// One node for each of the graph's, with its work.
pub(super) fn nodes(
    graph: &Graph,
    work: Vec<Work>,
    notes: &mut Vec<RawMessage>,
) -> Result<Vec<Node>> {
    let mut nodes: Vec<Node> = (work.into_iter().enumerate())
        .map(|(node, work)| Node {
            name: graph.name_of(node).to_owned(),
            index: graph.nodes[node].index,
            work,
            pool: graph.nodes[node].pool.clone(),
        })
        .collect();
    // Ids are distinct already.
    let are_ids = (graph.nodes.values()).all(|node| node.name.is_none() && node.index.is_none());
    if are_ids && nodes.iter().all(|node| Names::is_legal(&node.name)) {
        return Ok(nodes);
    }
    let mut taken = Names::default();
    reserve_arrays(graph, &nodes, &mut taken)?;
    let to_rename: Vec<usize> = (0..nodes.len())
        .filter(|&node| nodes[node].index.is_none() && !taken.reserve(&nodes[node].name))
        .collect();
    let Some(&first) = to_rename.first() else {
        return Ok(nodes);
    };
    for &node in &to_rename {
        nodes[node].name = taken.fresh(&nodes[node].name);
    }
    let changes = to_rename.iter().map(|&node| {
        let (old, new) = (cite(graph.name_of(node)), cite(&nodes[node].name));
        format!("{old} is now {new}")
    });
    let text = format!("a name must be unique and on one line: {}", listed(changes));
    notes.push(RawMessage::new(graph.nodes[first].at, text).lossless());
    Ok(nodes)
}

fn reserve_arrays(graph: &Graph, nodes: &[Node], taken: &mut Names) -> Result<()> {
    let mut copies: Vec<usize> = (0..nodes.len())
        .filter(|&node| nodes[node].index.is_some())
        .collect();
    copies.sort_by_key(|&node| nodes[node].index);
    // For each array, the copies so far and their work.
    let mut arrays = HashMap::new();
    for at in copies {
        let Node {
            name,
            index,
            work,
            pool,
        } = &nodes[at];
        let (seen, first, first_pool) = arrays.entry(name).or_insert((0, work, pool));
        let fault = if *index != Some(*seen) {
            "must be numbered from 0, each once"
        } else if !work.is_same_as(first) {
            "must all take the same time"
        } else if pool != *first_pool {
            "must all run on the same pool"
        } else if *seen == 0 && !taken.reserve(name) {
            "must have a name on one line"
        } else {
            *seen += 1;
            continue;
        };
        let text = format!("the copies of {} {fault}", cite(name));
        return Err(RawMessage::new(graph.nodes[at].at, text)
            .help("a copy that differs needs a name of its own, and no index"));
    }
    Ok(())
}
