//! The figures for single nodes, which `dagc analyze` leaves out of a large system.

use dagc_analysis::{NodeId, Time};
use dagc_compiler::{Headroom, TaskResults};

use super::Figures;
use crate::describe::has_finish_bounds;
use crate::headroom::{Detail, MAX_NODES, affordable_detail};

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
        let detail = match self.with_all_headroom {
            true => Detail::EachNode,
            false => affordable_detail(task),
        };
        let count = match detail {
            Detail::None => return None,
            Detail::Factor => 0,
            Detail::EachNode => task.model().graph().node_count(),
        };
        task.headroom(&Vec::from_iter((0..count as u32).map(NodeId::new)))
            .ok()
    }
}
