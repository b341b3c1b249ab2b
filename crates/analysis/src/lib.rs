//! Response-time bounds, core counts and federated allocation for real-time task graphs.
//!
//! A task is a [`Dag`] whose nodes each run for anything up to their worst-case time, on dedicated
//! cores, under any scheduler that never leaves a core idle beside a ready node. An [`Analysis`]
//! bounds its response time from above, and finds bad [`Schedule`]s that bound it from below.
//! [`Tighten`] adds edges that lower it. A [`Workload`] bounds many tasks that share cores and pools.
//! All arithmetic is on whole numbers and rounds the safe way.
//! Work is limited by counting steps, so every machine gets the same answers.
//!
//! ```
//! use dagc_analysis::{Analysis, Bound, Cores, Dag, NodeId, Time};
//!
//! // One node forks into three, which join again.
//! let times = [1, 10, 10, 10, 1].map(Time::new).to_vec();
//! let edges = [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4)]
//!     .map(|(from, to)| (NodeId::new(from), NodeId::new(to)));
//! let analysis = Analysis::new(Dag::new(times, &edges)?);
//!
//! let deadline = Time::new(14);
//! assert_eq!(analysis.cores_needed(Bound::Graham, deadline), Some(10));
//! assert_eq!(analysis.cores_needed(Bound::MultiPath, deadline), Some(3));
//!
//! let three = Cores::new(3).unwrap();
//! assert_eq!(analysis.response(Bound::MultiPath, three), Time::new(12));
//! # Ok::<(), dagc_analysis::DagError>(())
//! ```

mod analysis;
mod budget;
mod cover;
mod dag;
mod federated;
mod finish;
mod headroom;
mod random;
mod schedule;
mod simulation;
mod system;
mod tighten;
mod units;

pub use analysis::{Analysis, Bound};
pub use budget::Budget;
pub use dag::{Dag, DagError};
pub use federated::{Allocation, Demand, Placement, SharedPolicy, allocate, allocate_within};
pub use federated::{
    Delay, Overrun, SharedCores, SharedPlacement, SharedScheduler, SharedTask, share_cores,
};
pub use headroom::Headroom;
pub use schedule::{Effort, Goal, Policy, Schedule, ScheduleError, Slice, Wait, witness};
pub use simulation::{
    CheckedSchedule, Deployment, Holder, Job, Processor, Scenario, SystemSchedule,
    SystemScheduleError, SystemSlice, SystemWait, SystemWitness, TaskScenario,
};
pub use system::{
    Assignment, CorePolicy, Failure, PoolId, PoolLoad, PoolShare, Resource, TaskBounds, Workload,
    WorkloadBounds, WorkloadTask,
};
pub use tighten::{NotTightened, Tighten, Tightened};
pub use units::{Cores, NodeId, Time};
