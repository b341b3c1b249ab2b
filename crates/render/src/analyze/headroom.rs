//! Which headroom `dagc analyze` works out.

use dagc_analysis::NodeId;
use dagc_compiler::{Assignment, Headroom, TaskResults};

use super::Figures;

/// Without `--headroom`, a task with more nodes than this gets no headroom per node.
const MAX_NODES: usize = 2_000;
/// Without `--headroom`, light tasks get none in a larger system: each is tested against all others.
const MAX_TASKS: usize = 200;

impl Figures<'_> {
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
