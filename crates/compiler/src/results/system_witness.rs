//! The worst schedule of the whole system that was found for a failed check.

use dagc_analysis::{Deployment, Effort, Goal, NodeId, PoolId, Time, Workload};

use super::{TaskResults, what_if};

/// Systems up to this size get the thorough search.
const SMALL_SYSTEM: u64 = 120;

#[derive(Clone, Debug)]
pub(crate) struct SystemWitness {
    /// How long after its release the task reaches the goal.
    pub(crate) time: Time,
    pub(crate) goal: Goal,
    pub(crate) wait: Option<LongestWait>,
}

/// The longest wait on the way to the goal.
#[derive(Clone, Debug)]
pub(crate) struct LongestWait {
    pub(crate) node: NodeId,
    /// `None` for a core.
    pub(crate) pool: Option<PoolId>,
    pub(crate) time: Time,
    /// The tasks, by their index in the model, and the nodes that ran meanwhile, longest first.
    pub(crate) behind: Vec<(usize, NodeId)>,
}

impl SystemWitness {
    /// The search may stop once it is past `limit`.
    pub(super) fn search(
        task: TaskResults<'_>,
        workload: &Workload<'_>,
        goal: Goal,
        limit: Time,
    ) -> Option<SystemWitness> {
        let placements = &task.system().placements;
        let effort = match what_if::size(workload) <= SMALL_SYSTEM {
            true => Effort::Thorough { seed: 0 },
            false => Effort::Quick,
        };
        let found = Deployment::new(workload, &placements.bounds).worst_schedule(
            task.position(),
            goal,
            Some(limit),
            effort,
        )?;
        let wait = found.wait.map(|wait| LongestWait {
            node: wait.job.node,
            pool: wait.pool,
            time: wait.waited,
            behind: wait
                .behind
                .iter()
                .map(|it| (placements.order[it.task], it.node))
                .collect(),
        });
        Some(SystemWitness {
            time: found.reached,
            goal,
            wait,
        })
    }
}
