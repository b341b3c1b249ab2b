//! Whole systems: tasks that share cores and pools, and releases that overlap.
//!
//! [`setup`] sorts the tasks by what they need, [`iteration`] raises their bounds until all hold
//! together, [`cores`] repeats that to choose core counts, and [`summary`] gives the results.

mod cores;
mod headroom;
mod iteration;
mod load;
mod pool_bound;
mod queries;
mod results;
mod setup;
mod shared_cores;
mod summary;
mod workload;

pub use load::{PoolLoad, PoolShare};
pub use results::{Assignment, Failure, Resource, TaskBounds, WorkloadBounds};
pub use workload::{CorePolicy, PoolId, Workload, WorkloadTask};

use crate::{Bound, Budget};
use setup::Setup;

impl Workload<'_> {
    /// Places every task and bounds its response time.
    ///
    /// `bound` is used wherever one release runs alone on its cores. Waits for pools, for a thread
    /// pool and for other releases are bounded in the same way whatever it is.
    pub fn analyze(&self, bound: Bound) -> WorkloadBounds {
        self.analyze_within(bound, Budget::default())
    }

    /// [`Self::analyze`] with a budget of the caller's choice.
    pub fn analyze_within(&self, bound: Bound, budget: Budget) -> WorkloadBounds {
        let setup = Setup::new(self, bound, budget);
        summary::summarize(self, cores::choose(self, setup))
    }
}
