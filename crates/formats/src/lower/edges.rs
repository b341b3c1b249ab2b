//! Repeated edges, cycles and edge costs.

use dagc_analysis::{Dag, DagError, NodeId, Time};

use super::TimeChecker;
use crate::EdgeCosts;
use crate::graph::{self, Graph};
use crate::keys::Role;
use crate::message::{RawMessage, Result, cite, counted};
use crate::system::{Edge, Names, Node, Task, Work};
use crate::unused::Place;

/// Sorts the edges and keeps one of each, with the largest cost.
pub(super) fn merge_repeats(graph: &mut Graph) {
    let context = graph.context;
    graph
        .edges
        .sort_unstable_by_key(|edge| (edge.from, edge.to, edge.at));
    graph.edges.dedup_by(|repeat, kept| {
        let same = (repeat.from, repeat.to) == (kept.from, kept.to);
        if same {
            kept.attrs.order &= repeat.attrs.order;
            kept.attrs.cost = context.costs.larger(kept.attrs.cost, repeat.attrs.cost);
        }
        same
    });
}

/// A lag on a node delays each edge into it.
pub(super) fn add_lags(graph: &mut Graph) {
    let costs = &graph.context.costs;
    let mut is_delayed = vec![false; graph.nodes.len()];
    for edge in &mut graph.edges {
        is_delayed[edge.to as usize] = true;
        for lag in graph.nodes[edge.to as usize].attrs.with_role(Role::Cost) {
            let lag = costs.add(&lag.key, lag.amount.clone());
            edge.attrs.cost = costs.sum(edge.attrs.cost, Some(lag));
        }
    }
    for (node, _) in graph.nodes.values().zip(is_delayed).filter(|it| !it.1) {
        let lags = node.attrs.with_role(Role::Cost);
        for lag in lags.filter(|lag| !lag.time().is_some_and(|time| time.is_zero())) {
            graph.context.report(Place::Node, &lag.key, lag.at);
        }
    }
}

pub(super) fn check_acyclic(graph: &Graph) -> Result<()> {
    let Some(cycle) = find_cycle(graph) else {
        return Ok(());
    };
    let name = |node: &u32| cite(graph.name_of(*node as usize));
    let (first, last) = (cycle[0], cycle[cycle.len() - 1]);
    let mut names: Vec<String> = cycle.iter().take(12).map(name).collect();
    if cycle.len() > names.len() {
        names.push(format!("({} more)", cycle.len() - names.len()));
    }
    names.push(name(&first));
    let closing = graph
        .edges
        .iter()
        .find(|edge| (edge.from, edge.to) == (last, first));
    let at = closing.map_or(graph.at, |edge| edge.at as usize);
    Err(
        RawMessage::new(at, format!("the graph has a cycle: {}", names.join(" -> ")))
            .help("remove the edge that carries data to the next release"),
    )
}

fn find_cycle(graph: &Graph) -> Option<Vec<u32>> {
    let ends = |edge: &graph::Edge| (NodeId::new(edge.from), NodeId::new(edge.to));
    let edges: Vec<_> = graph.edges.iter().map(ends).collect();
    match Dag::new(vec![Time::ZERO; graph.nodes.len()], &edges) {
        Err(DagError::Cycle(nodes)) => Some(nodes.iter().map(|node| node.index() as u32).collect()),
        _ => None,
    }
}

pub(super) fn add(
    graph: &Graph,
    checker: &mut TimeChecker,
    task: &mut Task,
    notes: &mut Vec<RawMessage>,
) -> Result<()> {
    let context = graph.context;
    let as_nodes = context.options.edge_costs == EdgeCosts::Nodes;
    let cost_of = |edge: &graph::Edge| {
        let cost = edge.attrs.cost.map(|id| context.costs.get(id));
        cost.filter(|cost| !cost.as_ref().is_some_and(|it| it.time.is_zero()))
    };
    let mut names = Names::default();
    if as_nodes {
        for node in &task.nodes {
            names.reserve(&node.name);
        }
    }
    task.edges.reserve(graph.edges.len());
    for edge in &graph.edges {
        let (from, to, at, order) = (edge.from, edge.to, edge.at as usize, edge.attrs.order);
        let Some(cost) = cost_of(edge).filter(|_| as_nodes) else {
            task.edges.push(Edge { order, from, to });
            continue;
        };
        let (source, target) = (
            &task.nodes[from as usize].name,
            &task.nodes[to as usize].name,
        );
        let cost = cost.ok_or_else(|| {
            let edge = format!("{} -> {}", cite(source), cite(target));
            RawMessage::new(
                at,
                format!("the cost of the edge {edge} is negative, not a time, or in mixed units"),
            )
            .help("correct it, or pass `--edge-costs ignore`")
        })?;
        context.count_nodes(1, at)?;
        context.count_edges(1, at)?;
        let name = names.fresh(&format!("{source:.200}_to_{target:.200}"));
        let between = task.nodes.len() as u32;
        task.nodes.push(Node {
            name,
            index: None,
            pool: None,
            work: Work::Fixed(checker.duration(&cost, "", at)?),
        });
        task.edges.extend([
            Edge {
                order,
                from,
                to: between,
            },
            Edge {
                order,
                from: between,
                to,
            },
        ]);
    }
    task.edges.sort_unstable();

    let mut costly = graph.edges.iter().filter(|edge| cost_of(edge).is_some());
    if let Some(first) = costly.next() {
        let (at, edges) = (first.at as usize, counted(1 + costly.count(), "edge"));
        let keys = Vec::from_iter(context.costs.keys().iter().map(|key| cite(key))).join(", ");
        notes.push(if as_nodes {
            let text = format!("edge costs are turned into nodes, which occupy a core ({edges})");
            RawMessage::new(at, format!("{text}: {keys}")).lossless()
        } else {
            RawMessage::new(at, format!("edge costs are ignored ({edges}): {keys}"))
                .help("count them with `--edge-costs nodes`, or name them with `--ignore-attr`")
        });
    }
    Ok(())
}
