//! What the analysis of a whole system finds.

use std::ops::Range;
use std::sync::Arc;

use super::iteration::Iteration;
use crate::{Allocation, Cores, NodeId, PoolId, PoolLoad, Time};

/// Where each task of a [`Workload`](crate::Workload) runs, and what is proved about it. A task is
/// known by its index in the workload. Methods that take a workload need the one that was analysed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorkloadBounds {
    /// One for each task.
    pub tasks: Vec<TaskBounds>,
    /// One for each pool.
    pub pools: Vec<PoolLoad>,
    /// The thread pool, if a task runs on one. Its units are the cores that the figures are for.
    pub thread_pool: Option<PoolLoad>,
    /// The dedicated and shared cores together. A thread pool counts for the fewest cores that prove
    /// every deadline.
    pub cores_needed: u64,
    /// The shared cores among `cores_needed`.
    pub shared_cores: u64,
    /// False if a task that leaves the choice of cores to the analysis is proved on no count. Then
    /// `cores_needed` is only a lower limit.
    pub places_every_task: bool,
    /// False if a budget ran out, so that fewer cores might do.
    pub exact: bool,
    /// The same placements as an [`Allocation`], if that can describe the workload.
    pub allocation: Option<Allocation>,
    pub(super) iteration: Arc<Iteration>,
    /// For each task that the pool bound covers, when its nodes finish, by position.
    pub(super) finish: Vec<Option<Arc<[u64]>>>,
}

/// Where one task runs, and what is proved about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaskBounds {
    /// Its cores.
    pub assignment: Assignment,
    /// Whether the platform has those cores, and those of the tasks that it shares pools with. If
    /// not, the figures are for a platform that does.
    pub fits_platform: bool,
    /// A bound on its response time, which may be past the deadline.
    pub response: Option<Time>,
    /// Whether `response` holds for every release. If not, it holds only for a release that finds the
    /// one before it finished.
    pub keeps_up: bool,
    /// Why there is no response, or none within the task's limit.
    pub failure: Option<Failure>,
    /// The priority that was given or chosen, on a shared core under fixed priorities.
    pub priority: Option<i64>,
    /// Whether the task runs one release at a time, on cores only and on no thread pool, so that the
    /// methods of its [`Analysis`](crate::Analysis) describe it.
    pub is_plain: bool,
    /// Whether its figures depend on no other task.
    pub is_independent: bool,
    /// Its index in [`WorkloadBounds::allocation`].
    pub demand: Option<usize>,
}

impl TaskBounds {
    /// Whether the task has a bound on this platform, within its limit if it has one.
    pub fn is_met(&self) -> bool {
        self.failure.is_none() && self.fits_platform
    }

    /// The number of cores that it has to itself.
    pub fn dedicated_cores(&self) -> Option<Cores> {
        match &self.assignment {
            Assignment::Dedicated(cores) => Cores::new((cores.end - cores.start).try_into().ok()?),
            _ => None,
        }
    }
}

/// The cores that a task runs on, counted from zero. Dedicated cores come first, unless a task is
/// pinned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assignment {
    /// It has none.
    None,
    /// It is alone on these.
    Dedicated(Range<u64>),
    /// It runs one node at a time beside other tasks: on one core, or on any under global EDF.
    Shared(Range<u64>),
    /// It runs its nodes in parallel, beside other tasks.
    ThreadPool(Range<u64>),
}

impl Assignment {
    /// The cores, if there are any.
    pub fn cores(&self) -> Option<Range<u64>> {
        match self {
            Self::None => None,
            Self::Dedicated(cores) | Self::Shared(cores) | Self::ThreadPool(cores) => {
                Some(cores.clone())
            }
        }
    }
}

/// Something that nodes wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resource {
    /// The units of a pool.
    Pool(PoolId),
    /// The cores of the thread pool.
    ThreadPool,
    /// The task's own cores.
    DedicatedCores,
    /// The shared core with this number.
    SharedCore(u64),
}

/// Why a task is not proved to end within its [limit](crate::WorkloadTask::limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// It has neither a deadline nor cores to run on.
    NotPlaced,
    /// Its longest path is past the limit.
    PathTooLong,
    /// It is pipelined, and a node takes longer than the period.
    Bottleneck {
        /// The longest node.
        node: NodeId,
    },
    /// More work arrives than the resource can do, so some task that uses it falls behind for good.
    Overloaded {
        /// The resource.
        resource: Resource,
    },
    /// It has no period, so nothing bounds its work on a resource that it shares.
    NoPeriod {
        /// The resource.
        resource: Resource,
    },
    /// It waits, directly or through others, for a task that has no bound.
    DependsOn {
        /// The task where that starts, which has another failure.
        task: usize,
        /// Where this task waits.
        resource: Resource,
    },
    /// Its bound is past the limit.
    PastLimit {
        /// The bound or, if the task has no response, the figure that it had climbed to.
        reached: Time,
    },
    /// It is pipelined, and a node with its waits is not proved to keep up with the releases.
    MayFallBehind {
        /// The node.
        node: NodeId,
    },
    /// No practical number of cores proves its deadline.
    NoCoreCount,
    /// It fails the test of the core that it is pinned to.
    SharedCoreMiss {
        /// A bound on its response time there, if there is one.
        reached: Option<Time>,
        /// Whether some legal schedule is known to take it past its deadline.
        exact: bool,
    },
    /// The bounds were still rising when the budget ran out.
    OutOfBudget,
    /// The task contradicts itself or the platform: it has a pin beside cores or pipelined releases
    /// or under a policy without pins, names a pool that does not exist, has only one of a period
    /// and a deadline, or needs the pool bound with a period of zero.
    Unsupported,
}
