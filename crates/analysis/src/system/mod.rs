//! Whole systems: tasks that share cores and pools, and releases that overlap.

mod workload;

pub use workload::{CorePolicy, PoolId, Workload, WorkloadTask};
