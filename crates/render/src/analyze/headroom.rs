//! Which headroom `dagc analyze` works out.

use dagc_analysis::NodeId;
use dagc_compiler::{Headroom, Placement, Task};

use super::Figures;

/// Without `--headroom`, a task with more nodes than this gets no headroom per node.
const MAX_NODES: usize = 2_000;
/// Without `--headroom`, light tasks get none in a larger system: each is tested against all others.
const MAX_TASKS: usize = 200;

impl Figures<'_> {
    /// The result lists either every node, by id, or none.
    pub(super) fn headroom(&self, task: &Task) -> Option<Headroom> {
        let (system, count) = (&self.compilation.system, task.analysis.dag().node_count());
        if !self.with_all_headroom
            && system.tasks.len() > MAX_TASKS
            && matches!(task.placement, Placement::Shared(_))
        {
            return None;
        }
        let count = if self.with_all_headroom || count <= MAX_NODES {
            count
        } else {
            0
        };
        system.headroom(
            task,
            &(0..count as u32).map(NodeId::new).collect::<Vec<_>>(),
        )
    }
}
