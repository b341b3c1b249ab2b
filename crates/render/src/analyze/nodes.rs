//! The figures for single nodes, which `dagc analyze` leaves out of a large system.

use dagc_analysis::{NodeId, Time};
use dagc_compiler::{Assignment, Headroom, TaskResults};

use super::Figures;
use crate::describe::has_finish_bounds;

/// Without `--headroom`, a task with more nodes than this gets no figures per node.
const MAX_NODES: usize = 2_000;
/// Without `--headroom`, light tasks get none in a larger system: each is tested against all others.
const MAX_TASKS: usize = 200;

impl Figures<'_> {
    /// Every node's finish bound, by id.
    pub(super) fn finish_bounds(&self, task: TaskResults) -> Option<Vec<Time>> {
        let count = task.model().graph().node_count();
        if !has_finish_bounds(task) || count > MAX_NODES && !self.with_all_headroom {
            return None;
        }
        let finish = |node| Some(task.finish(&[NodeId::new(node)]).ok()?.time);
        (0..count as u32).map(finish).collect()
    }

    /// The result lists either every node, by id, or none.
    pub(super) fn headroom(&self, task: TaskResults) -> Option<Headroom> {
        let count = task.model().graph().node_count();
        if !self.with_all_headroom
            && task.system().tasks().len() > MAX_TASKS
            && matches!(task.assignment(), Assignment::Shared(_))
        {
            return None;
        }
        let count = if self.with_all_headroom || count <= MAX_NODES {
            count
        } else {
            0
        };
        task.headroom(&Vec::from_iter((0..count as u32).map(NodeId::new)))
            .ok()
    }
}
