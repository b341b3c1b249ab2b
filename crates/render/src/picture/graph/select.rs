//! The part of a graph that is small enough to draw.

use dagc_analysis::NodeId;
use rustc_hash::FxHashMap;

use super::fold::{Group, fold, width};
use crate::picture::layout::{Edge, assign_layers};
use crate::picture::marks::Marks;

/// A graph with at most this many nodes is drawn whole, if the page has room.
pub(super) const MAX_NODES: usize = 2_000;
/// How many nodes are drawn of a graph that is too large.
const EXCERPT_NODES: usize = 150;
/// For each node drawn: the edges, and the gaps between layers that they may span together.
const EDGES_PER_NODE: usize = 4;
const SPANS_PER_NODE: usize = 16;
/// A smaller graph gets the same edge limits as one with this many nodes.
const MIN_GRAPH_SIZE: usize = 300;

pub(super) struct Selection {
    /// The boxes, in topological order.
    pub(super) groups: Vec<Group>,
    pub(super) layers: Vec<usize>,
    pub(super) edges: Vec<Edge>,
    pub(super) notes: Vec<String>,
}

impl Selection {
    /// The folded graph, if the graph needs folding and the result fits in `room` boxes.
    pub(super) fn overview(marks: &Marks, room: usize) -> Option<Selection> {
        let groups =
            fold(marks).filter(|groups| groups.len() <= room.clamp(EXCERPT_NODES, MAX_NODES))?;
        let note = format!(
            "{} nodes are folded into {}. A stacked box holds nodes with the same role, \
             and its edges are those of any of them.",
            marks.dag().node_count(),
            match groups.len() {
                1 => "one box".to_owned(),
                boxes => format!("{boxes} boxes"),
            }
        );
        Some(Selection::new(marks, groups, vec![note]))
    }

    /// A box for each node, or for those around the longest path.
    pub(super) fn nodes(marks: &Marks, room: usize, has_overview: bool) -> Selection {
        let dag = marks.dag();
        let mut nodes = dag.topological_order().to_vec();
        let mut notes = Vec::new();
        if nodes.len() > room.clamp(EXCERPT_NODES, MAX_NODES)
            || has_overview && width(dag) > EXCERPT_NODES
        {
            let is_kept = around_longest_path(marks);
            nodes.retain(|node| is_kept[node.index()]);
            let part = match marks.highlights.longest_path.len() > EXCERPT_NODES {
                true => "the start of the longest path",
                false => "the longest path and what is nearest to it",
            };
            let (drawn, all) = (nodes.len(), dag.node_count());
            notes.push(format!("Only {drawn} of {all} nodes are drawn: {part}."));
        }
        Selection::new(marks, nodes.into_iter().map(Group::single).collect(), notes)
    }

    fn new(marks: &Marks, groups: Vec<Group>, mut notes: Vec<String>) -> Selection {
        let mut edges = edges_between(marks, &groups);
        let layers = assign_layers(groups.len(), &edges);
        let all = edges.len();
        limit_edges(&mut edges, &layers);
        if edges.len() < all {
            let drawn = edges.len();
            notes.push(format!(
                "Only {drawn} of the {all} edges between these nodes are drawn; the longest are left out."
            ));
        }
        Selection {
            groups,
            layers,
            edges,
            notes,
        }
    }
}

/// One edge for each pair of groups that an edge joins, sorted. It is dashed if all are `order` edges.
fn edges_between(marks: &Marks, groups: &[Group]) -> Vec<Edge> {
    let dag = marks.dag();
    let mut group_of = vec![None; dag.node_count()];
    for (index, group) in groups.iter().enumerate() {
        for node in &group.nodes {
            group_of[node.index()] = Some(index);
        }
    }
    let mut edges = FxHashMap::default();
    for (from, group) in groups.iter().enumerate() {
        for &parent in &group.nodes {
            for child in dag.children(parent) {
                let Some(to) = group_of[child.index()].filter(|&to| to != from) else {
                    continue;
                };
                let edge = edges.entry((from, to)).or_insert(Edge {
                    from,
                    to,
                    is_dashed: true,
                    is_heavy: false,
                });
                edge.is_dashed &= marks.task.is_order_edge(parent, child);
                edge.is_heavy |= marks.highlights.is_longest_path_edge(parent, child);
            }
        }
    }
    let mut edges = Vec::from_iter(edges.into_values());
    edges.sort_unstable_by_key(|edge| (edge.from, edge.to));
    edges
}

/// The longest path, then its neighbours, a few of each node's at a time. Other nodes fill the rest.
fn around_longest_path(marks: &Marks) -> Vec<bool> {
    let dag = marks.dag();
    let mut is_kept = vec![false; dag.node_count()];
    let mut kept: Vec<NodeId> = marks
        .highlights
        .longest_path
        .iter()
        .copied()
        .take(EXCERPT_NODES)
        .collect();
    kept.iter().for_each(|node| is_kept[node.index()] = true);
    let mut visit = 0;
    while kept.len() < EXCERPT_NODES && visit < 10 * EXCERPT_NODES {
        let node = kept[visit % kept.len()];
        let neighbors = dag.parents(node).chain(dag.children(node));
        let fresh = neighbors.filter(|other| !is_kept[other.index()]);
        let fresh: Vec<NodeId> = fresh.take((EXCERPT_NODES - kept.len()).min(6)).collect();
        fresh.iter().for_each(|node| is_kept[node.index()] = true);
        kept.extend(fresh);
        visit += 1;
    }
    let others = is_kept.iter_mut().filter(|is_kept| !**is_kept);
    others
        .take(EXCERPT_NODES - kept.len())
        .for_each(|is_kept| *is_kept = true);
    is_kept
}

/// Keeps the marked edges and then the shortest, since a longer path often implies a long edge.
fn limit_edges(edges: &mut Vec<Edge>, layers: &[usize]) {
    let size = layers.len().max(MIN_GRAPH_SIZE);
    let span = |edge: &Edge| layers[edge.to] - layers[edge.from];
    // Among equals, by distance in the order, which leaves every node some of its edges.
    edges.sort_by_key(|edge| {
        (
            !edge.is_heavy,
            edge.is_plain(),
            span(edge),
            edge.to - edge.from,
        )
    });
    edges.truncate(EDGES_PER_NODE * size);
    let mut spanned = 0;
    edges.retain(|edge| {
        spanned += span(edge);
        spanned <= SPANS_PER_NODE * size
    });
    edges.sort_by_key(|edge| (edge.from, edge.to));
}
