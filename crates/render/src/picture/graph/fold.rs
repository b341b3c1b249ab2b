//! Folds the nodes that play the same role into one box, for an overview of a large graph.
//!
//! Only nodes at the same depth share a role, so the folded graph has no cycle.

use std::hash::Hash;

use dagc_analysis::{Dag, NodeId};
use rustc_hash::FxHashMap;

use crate::picture::marks::Marks;

/// The boxes side by side, and one after another, that can be read without zooming.
const READABLE_WIDTH: usize = 16;
const READABLE_DEPTH: usize = 32;
/// Neighbours are not compared in a graph with more nodes and edges than this.
const MAX_SIZE_TO_COMPARE: usize = 300_000;

/// The nodes that one box stands for.
pub(super) struct Group {
    pub(super) nodes: Vec<NodeId>,
    /// Whether they run one after another, rather than side by side.
    pub(super) is_sequence: bool,
}

impl Group {
    pub(super) fn single(node: NodeId) -> Group {
        Group {
            nodes: vec![node],
            is_sequence: false,
        }
    }
}

/// Each node's class. Classes are numbered from 0.
type Classes = Vec<usize>;

/// How many edges lie on the path with the most edges to each node.
fn depths(dag: &Dag) -> Classes {
    let mut depths = vec![0; dag.node_count()];
    for &node in dag.topological_order() {
        let below_parents = dag.parents(node).map(|parent| depths[parent.index()] + 1);
        depths[node.index()] = below_parents.max().unwrap_or(0);
    }
    depths
}

/// The most nodes at one depth.
pub(super) fn width(dag: &Dag) -> usize {
    widest_layer(&depths(dag), &Vec::from_iter(0..dag.node_count()))
}

/// The most classes at one depth.
fn widest_layer(depths: &[usize], classes: &[usize]) -> usize {
    let mut is_counted = vec![false; classes.len()];
    let mut widths = vec![0; classes.len()];
    for (&depth, &class) in depths.iter().zip(classes) {
        widths[depth] += usize::from(!std::mem::replace(&mut is_counted[class], true));
    }
    widths.into_iter().max().unwrap_or(0)
}

/// Puts nodes with equal keys in one class.
fn classify<K: Hash + Eq>(dag: &Dag, key: impl Fn(NodeId) -> K) -> Classes {
    let mut numbers = FxHashMap::default();
    let class = |node| {
        let next = numbers.len();
        *numbers.entry(key(node)).or_insert(next)
    };
    (0..dag.node_count() as u32)
        .map(NodeId::new)
        .map(class)
        .collect()
}

/// Splits each class by the classes of its nodes' parents and children.
fn split_by_neighbors(dag: &Dag, classes: &[usize]) -> Classes {
    classify(dag, |node| {
        let neighbors = dag.parents(node).chain(dag.children(node));
        let mut neighbors = Vec::from_iter(neighbors.map(|other| classes[other.index()]));
        neighbors.sort_unstable();
        neighbors.dedup();
        (classes[node.index()], neighbors)
    })
}

/// The finest division into roles that is narrow enough to read. Nodes share a role if they have
/// the same depth, and as far as the width allows, like names and like neighbours.
fn roles(marks: &Marks, depths: &[usize]) -> Classes {
    let dag = marks.dag();
    let is_readable = |classes: &[usize]| widest_layer(depths, classes) <= READABLE_WIDTH;
    let unfolded = Vec::from_iter(0..dag.node_count());
    if is_readable(&unfolded) {
        return unfolded;
    }
    let nodes = &marks.task.nodes;
    let mut roles = classify(dag, |node| {
        let name = nodes.declared_name(nodes.declaration(node));
        (depths[node.index()], name.replace(char::is_numeric, ""))
    });
    if !is_readable(&roles) {
        roles = depths.to_vec();
    }
    if dag.node_count() + dag.edge_count() <= MAX_SIZE_TO_COMPARE {
        for _ in 0..3 {
            let finer = split_by_neighbors(dag, &roles);
            if !is_readable(&finer) {
                break;
            }
            roles = finer;
        }
    }
    roles
}

/// The boxes of the overview in topological order, or `None` if nothing needs folding.
pub(super) fn fold(marks: &Marks) -> Option<Vec<Group>> {
    let dag = marks.dag();
    let depths = depths(dag);
    let roles = roles(marks, &depths);
    // The longest path keeps its own boxes, so that it can be followed. No box mixes pools.
    let classes = classify(dag, |node| {
        (
            roles[node.index()],
            marks.task.pool_of(node),
            marks.is_longest(node),
        )
    });
    let mut members = vec![Vec::new(); classes.iter().max()? + 1];
    for (node, &class) in (0..).map(NodeId::new).zip(&classes) {
        members[class].push(node);
    }
    let is_alone = |node: NodeId| members[classes[node.index()]].len() == 1;
    let is_deep = depths.iter().any(|&depth| depth >= READABLE_DEPTH);
    let next_in_sequence = |&node: &NodeId| {
        let child = dag.children(node).next()?;
        let is_only_link = dag.children(node).len() == 1 && dag.parents(child).len() == 1;
        let is_same_pool = marks.task.pool_of(node) == marks.task.pool_of(child);
        (is_deep && is_only_link && is_same_pool && is_alone(node) && is_alone(child))
            .then_some(child)
    };

    let mut by_depth: Vec<&Vec<NodeId>> = members.iter().collect();
    by_depth.sort_by_key(|nodes| depths[nodes[0].index()]);
    let mut groups = Vec::new();
    for nodes in by_depth {
        let first = nodes[0];
        if dag
            .parents(first)
            .any(|parent| next_in_sequence(&parent).is_some())
        {
            continue;
        }
        let sequence = Vec::from_iter(std::iter::successors(Some(first), next_in_sequence));
        let is_sequence = sequence.len() > 1;
        groups.push(Group {
            nodes: if is_sequence { sequence } else { nodes.clone() },
            is_sequence,
        });
    }
    (groups.len() < dag.node_count()).then_some(groups)
}
