//! Schedules of a whole system over several releases: lower bounds on the worst case.
//!
//! A [`Deployment`] runs a [`Scenario`] to make a [`SystemSchedule`], and checks that to make a
//! [`CheckedSchedule`]. One node in one release is called a *job*.

mod check;
mod checked;
mod deployment;
mod engine;
mod scenario;
mod search;
mod witness;

pub use check::SystemScheduleError;
pub use checked::{CheckedSchedule, Holder, SystemWait};
pub use deployment::Deployment;
pub use scenario::{Scenario, TaskScenario};
pub use witness::SystemWitness;

use crate::{NodeId, PoolId, Time};

/// Something that runs one node at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Processor {
    /// A core of the platform, counted from zero.
    Core(u64),
    /// A unit of a pool, counted from zero.
    Unit(PoolId, u64),
}

/// One node in one release of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Job {
    /// The task's index in the workload.
    pub task: usize,
    /// The release, counted from zero.
    pub release: usize,
    /// The node.
    pub node: NodeId,
}

impl Job {
    /// This node of this release of this task.
    pub const fn new(task: usize, release: usize, node: NodeId) -> Self {
        Self {
            task,
            release,
            node,
        }
    }
}

/// A stretch of time for which one job runs on one processor. A job that takes no time has a single
/// empty slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemSlice {
    /// What runs.
    pub job: Job,
    /// Where it runs.
    pub processor: Processor,
    /// When it starts.
    pub start: Time,
    /// When it stops.
    pub end: Time,
}

/// A run of a whole system. Only [`Deployment::check`] says whether it is legal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemSchedule {
    /// For each task, the times of its releases.
    pub releases: Vec<Vec<Time>>,
    /// In the order in which they start.
    pub slices: Vec<SystemSlice>,
}
