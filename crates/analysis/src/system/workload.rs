//! The description of a whole system: a platform and its tasks.

use crate::{Analysis, Cores, NodeId, SharedPolicy, Time};

/// How the tasks without dedicated cores share the remaining cores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CorePolicy {
    /// Each light task stays on one core, which runs the earliest deadline first.
    #[default]
    PartitionedEdf,
    /// The light tasks with the earliest deadlines run, on whichever shared cores are free.
    GlobalEdf,
    /// Each light task stays on one core, under preemptive fixed priorities.
    PartitionedFp,
    /// Every task, heavy or light, runs its nodes in parallel on all the shared cores, under any
    /// work-conserving scheduler.
    ThreadPool,
}

impl From<SharedPolicy> for CorePolicy {
    fn from(policy: SharedPolicy) -> Self {
        match policy {
            SharedPolicy::PartitionedEdf => Self::PartitionedEdf,
            SharedPolicy::GlobalEdf => Self::GlobalEdf,
        }
    }
}

/// A pool's index in [`Workload::pools`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PoolId(u32);

impl PoolId {
    /// The pool at this index.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// The pool's index.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A platform and the tasks that run on it. It borrows the graphs, so a changed copy is cheap.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workload<'a> {
    /// The platform's cores, if it states a count.
    pub cores: Option<Cores>,
    /// How the tasks without dedicated cores share the remaining cores.
    pub policy: CorePolicy,
    /// The number of identical units in each pool. All tasks share them, and no unit idles while
    /// one of the pool's nodes is ready.
    pub pools: Vec<Cores>,
    /// The tasks. Their order numbers the cores and breaks ties between equal light tasks.
    pub tasks: Vec<WorkloadTask<'a>>,
}

impl<'a> Workload<'a> {
    /// These tasks on a platform without pools or a core count.
    pub fn new(policy: CorePolicy, tasks: Vec<WorkloadTask<'a>>) -> Self {
        Self {
            cores: None,
            policy,
            pools: Vec::new(),
            tasks,
        }
    }
}

/// One task of a [`Workload`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WorkloadTask<'a> {
    /// The graph.
    pub analysis: &'a Analysis,
    /// The least time between releases. Without one, nothing bounds the task's work.
    pub period: Option<Time>,
    /// When a release is due. It may be later than the period.
    pub deadline: Option<Time>,
    /// The dedicated cores that the task asks for.
    pub cores: Option<Cores>,
    /// Whether a release may start before the last has ended. Each node then takes the releases in
    /// order, one at a time.
    pub pipelined: bool,
    /// The pool that each node runs on, by [`NodeId::index`], or `None` for a core. It may be empty
    /// if every node runs on a core.
    pub node_pools: &'a [Option<PoolId>],
    /// The priority under [`CorePolicy::PartitionedFp`]. Higher is more urgent.
    pub priority: Option<i64>,
    /// The shared core that the task runs on, under either partitioned policy.
    pub pin: Option<u32>,
}

impl<'a> WorkloadTask<'a> {
    /// A task with only a graph: no period, deadline, cores or pools.
    pub fn new(analysis: &'a Analysis) -> Self {
        Self {
            analysis,
            period: None,
            deadline: None,
            cores: None,
            pipelined: false,
            node_pools: &[],
            priority: None,
            pin: None,
        }
    }

    /// A task with a period and a deadline, whose releases do not overlap.
    pub fn sporadic(analysis: &'a Analysis, period: Time, deadline: Time) -> Self {
        Self {
            period: Some(period),
            deadline: Some(deadline),
            ..Self::new(analysis)
        }
    }

    /// The pool that the node runs on, or `None` for a core.
    pub fn pool_of(&self, node: NodeId) -> Option<PoolId> {
        self.node_pools.get(node.index()).copied().flatten()
    }

    /// Whether any node runs on a pool.
    pub fn uses_pools(&self) -> bool {
        self.node_pools.iter().any(Option::is_some)
    }

    /// What the response time is checked against: the deadline, or the period if that is sooner
    /// and releases may not overlap. `None` unless the task has both.
    pub fn limit(&self) -> Option<Time> {
        let (deadline, period) = self.deadline.zip(self.period)?;
        Some(match self.pipelined {
            true => deadline,
            false => deadline.min(period),
        })
    }
}
