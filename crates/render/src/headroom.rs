//! How much headroom is worked out unless `--headroom` asks for all of it.

use dagc_compiler::{Assignment, TaskResults};

use crate::describe::is_in_thread_pool;

/// A task with more nodes than this gets no figures per node.
pub(crate) const MAX_NODES: usize = 2_000;
/// Light tasks get none in a larger system: each is tested against all others.
const MAX_TASKS: usize = 200;
/// On a pool or the thread pool each trial analyses the other tasks too, so these limits are lower.
/// They count the whole system's nodes.
const MAX_POOL_TASKS: usize = 20;
const MAX_POOL_NODES: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    None,
    /// Only the factor by which all times may grow together.
    Factor,
    EachNode,
}

pub(crate) fn affordable_detail(task: TaskResults) -> Detail {
    let tasks = &task.system().model().tasks;
    if is_in_thread_pool(task) || !task.model().node_pools().is_empty() {
        if tasks.len() > MAX_POOL_TASKS {
            return Detail::None;
        }
        return match tasks.iter().map(|task| task.graph().node_count()).sum() {
            0..=MAX_POOL_NODES => Detail::EachNode,
            nodes if nodes <= MAX_NODES => Detail::Factor,
            _ => Detail::None,
        };
    }
    if tasks.len() > MAX_TASKS && matches!(task.assignment(), Assignment::Shared(_)) {
        Detail::None
    } else if task.model().graph().node_count() > MAX_NODES {
        Detail::Factor
    } else {
        Detail::EachNode
    }
}
