//! Why a path is too long: its work, or `order` edges that could go.

use dagc_analysis::{Goal, NodeId, Time};

use crate::TaskModel;
use crate::model::OrderEdge;

#[derive(Clone, Copy, Debug)]
pub(crate) enum PathCause {
    /// It is too long whatever becomes of the `order` edges.
    Work,
    /// Without the edges that `dagc tighten` wrote, it takes this time and fits.
    GeneratedEdges(Time),
    /// Without any `order` edges, it takes this time and fits.
    OrderEdges(Time),
}

impl PathCause {
    pub(super) fn of(task: &TaskModel, goal: Goal, fits: impl Fn(Time) -> bool) -> PathCause {
        let without = |is_removed: fn(&OrderEdge) -> bool| {
            (task.order_edges.iter().any(is_removed))
                .then(|| length_without(task, goal, is_removed))
                .filter(|&length| fits(length))
        };
        (without(|edge| edge.is_generated).map(PathCause::GeneratedEdges))
            .or_else(|| without(|_| true).map(PathCause::OrderEdges))
            .unwrap_or(PathCause::Work)
    }
}

fn length_without(task: &TaskModel, goal: Goal, is_removed: fn(&OrderEdge) -> bool) -> Time {
    let graph = task.graph();
    let mut lengths = vec![0; graph.node_count()];
    for &node in graph.topological_order() {
        let stays = |&parent: &NodeId| !task.order_edge(parent, node).is_some_and(is_removed);
        let before = graph
            .parents(node)
            .filter(stays)
            .map(|parent| lengths[parent.index()]);
        lengths[node.index()] = before.max().unwrap_or(0) + graph.time(node).get();
    }
    Time::new(match goal {
        Goal::Response => lengths.into_iter().max().unwrap_or(0),
        Goal::Finish(node) => lengths[node.index()],
    })
}
