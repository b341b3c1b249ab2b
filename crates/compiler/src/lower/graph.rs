//! Expands a task's outline into its graph.

use std::mem::take;

use dagc_analysis::{Analysis, Dag, DagError, NodeId, Time};
use rustc_hash::FxHashSet;

use super::Edges;
use super::cache::CachedTask;
use super::outline::Outline;
use crate::model::OrderEdge;
use crate::words::cite;
use crate::{Code, Diagnostic, FileId, Nodes, TaskModel, TimeBase};

const LABELLED_EDGES: usize = 8;

/// The task, unless it has an error. A cycle is looked for even then.
///
/// `cached` holds the last version of the task, if any, and gets this one.
pub(super) fn expand<'a>(
    outline: &mut Outline<'a>,
    base: TimeBase,
    cached: &mut Option<CachedTask>,
) -> Option<(TaskModel, Edges<'a>)> {
    let (file, mut edges) = (outline.file, outline.edges.take());
    let name = file.name(outline.block.name).into_owned();
    let location = file.id.at(outline.block.name.span);
    let nodes = Nodes {
        source: file.source.clone(),
        declarations: take(&mut outline.declarations).into(),
    };

    let mut times = Vec::with_capacity(outline.node_count.total as usize);
    for (declaration, time) in nodes.declarations.iter().zip(take(&mut outline.times)) {
        times.resize(declaration.ids.end as usize, time);
    }
    let same_edges = (cached.as_ref().zip(outline.statements.as_ref()))
        .and_then(|(old, new)| old.has_edges_of(new).then_some(old));
    let (pairs, mut order_edges) = match same_edges {
        Some(old) if !old.has_order_statements() => Default::default(),
        _ => list(&edges, outline.edge_count.total as usize),
    };
    let analysis = match same_edges {
        Some(old) => old.analysis.with_times(&times),
        None => Dag::new(times, &pairs).map(|dag| match &cached {
            Some(old) if *old.analysis.dag() == dag => old.analysis.clone(),
            _ => Analysis::new(dag),
        }),
    };
    let analysis = match analysis {
        Ok(analysis) => analysis,
        Err(DagError::Cycle(members)) => {
            outline
                .findings
                .report(cycle(file.id, &name, &nodes, &edges, &members));
            return None;
        }
        Err(_) => {
            let message = format!(
                "the times of {} overflow: together they pass {}",
                cite(&name),
                base.rounded_down(Time::MAX)
            );
            outline
                .findings
                .report(Diagnostic::new(Code::InvalidValue, location, message));
            return None;
        }
    };
    if !outline.is_complete || outline.findings.has_errors() {
        return None;
    }

    let dag = analysis.dag();
    edges.repeated =
        same_edges.map_or_else(|| repeated(pairs, dag), |old| old.repeated_edges.clone());
    *cached = outline.statements.take().map(|statements| CachedTask {
        statements,
        analysis: analysis.clone(),
        repeated_edges: edges.repeated.clone(),
    });
    order_edges.sort_unstable();
    order_edges.dedup_by_key(|order| order.edge);
    if !edges.repeated.is_empty() && !order_edges.is_empty() {
        drop_data_edges(&mut order_edges, &edges);
    }
    let mut node_pools = Vec::new();
    for (ids, pool) in take(&mut outline.pools) {
        node_pools.resize(dag.node_count(), None);
        node_pools[ids.start as usize..ids.end as usize].fill(Some(pool));
    }
    let properties = outline.properties;
    let task = TaskModel {
        name,
        location,
        body: outline.block.body,
        period: properties.period,
        deadline: properties.deadline,
        max_period: properties.max_period,
        cores: properties.cores,
        pipelined: properties.pipelined,
        priority: properties.priority,
        pin: properties.pin,
        node_pools: node_pools.into(),
        nodes,
        analysis,
        order_edges,
        assertions: take(&mut outline.assertions),
    };
    Some((task, edges))
}

/// Every edge in the order written, and those of `order` statements.
fn list(edges: &Edges<'_>, count: usize) -> (Vec<(NodeId, NodeId)>, Vec<OrderEdge>) {
    let (mut pairs, mut order_edges) = (Vec::with_capacity(count), Vec::new());
    edges.for_each(|written| {
        pairs.push(written.edge);
        if written.is_order {
            order_edges.push(OrderEdge {
                edge: written.edge,
                is_generated: written.is_generated,
                statement: written.statement,
            });
        }
    });
    (pairs, order_edges)
}

/// The edges that are written more than once, sorted.
fn repeated(mut pairs: Vec<(NodeId, NodeId)>, dag: &Dag) -> Vec<(NodeId, NodeId)> {
    if pairs.len() == dag.edge_count() {
        return Vec::new();
    }
    pairs.sort_unstable();
    pairs
        .chunk_by(|a, b| a == b)
        .filter(|run| run.len() > 1)
        .map(|run| run[0])
        .collect()
}

/// An edge that is also written without `order` carries data.
fn drop_data_edges(order_edges: &mut Vec<OrderEdge>, edges: &Edges<'_>) {
    let mut carries_data = vec![false; order_edges.len()];
    edges.for_each(|written| {
        if let (false, Ok(at)) = (
            written.is_order,
            order_edges.binary_search_by_key(&written.edge, |order| order.edge),
        ) {
            carries_data[at] = true;
        }
    });
    let mut carries_data = carries_data.into_iter();
    order_edges.retain(|_| carries_data.next() == Some(false));
}

fn cycle(
    file: FileId,
    task: &str,
    nodes: &Nodes,
    edges: &Edges<'_>,
    members: &[NodeId],
) -> Diagnostic {
    let closed: Vec<NodeId> = members.iter().chain(members.first()).copied().collect();
    let mut unseen: FxHashSet<_> = closed.windows(2).map(|pair| (pair[0], pair[1])).collect();
    let mut written = Vec::new();
    edges.for_each(|edge| {
        written.extend(unseen.remove(&edge.edge).then(|| (edge.span(), edge.edge)))
    });
    // The edge written last is the likeliest mistake.
    let (span, (from, to)) = written
        .pop()
        .unwrap_or((nodes.declaration(members[0]).span, (members[0], members[0])));
    let diagnostic = Diagnostic::new(
        Code::Cycle,
        file.at(span),
        format!(
            "the edges of {} form a cycle: {}",
            cite(task),
            nodes.draw(&closed)
        ),
    )
    .with_caption(format!("{} closes the cycle", nodes.draw(&[from, to])))
    .with_help("remove one of its edges; data that feeds the next release needs no edge");
    written
        .iter()
        .take(LABELLED_EDGES - 1)
        .fold(diagnostic, |diagnostic, &(span, (from, to))| {
            diagnostic.with_label(file.at(span), nodes.draw(&[from, to]))
        })
}
