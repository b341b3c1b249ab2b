//! Federated allocation: heavy tasks get cores of their own, and light tasks share the rest.

mod edf;
mod first_fit;
mod fixed_priority;
mod global;
pub(crate) mod load;
mod one_core;
mod partition;
mod shared;
mod sporadic;

use std::ops::Range;

pub use shared::{
    Delay, Overrun, SharedCores, SharedPlacement, SharedScheduler, SharedTask, share_cores,
};

use crate::{Analysis, Bound, Budget, Cores, Headroom, Time};

/// What a task asks of the platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// This many cores of its own.
    Dedicated(u64),
    /// Time on shared cores, where it runs one node after another. If the volume exceeds the
    /// deadline, or the deadline is zero, the task is placed as `Dedicated(1)` and gets no bound.
    /// It ends when its work does; see [`SharedTask::may_end_empty`] for a last node of no time.
    Light {
        /// The work in one release.
        volume: Time,
        /// When that work is due, after the release. If that is past the period, the task must
        /// still finish within the period, whichever of the two the scheduler is given.
        deadline: Time,
        /// The least time between releases.
        period: Time,
    },
}

impl Demand {
    /// Classifies a task, which must finish within the sooner of its deadline and its period.
    ///
    /// With `cores` it gets exactly those, enough or not. Otherwise it is light if its volume is
    /// below that limit, and heavy if not: it gets the cores that the bound needs, and `None`
    /// means that no number will do.
    pub fn of(
        analysis: &Analysis,
        bound: Bound,
        deadline: Time,
        period: Time,
        cores: Option<Cores>,
    ) -> Option<Self> {
        let volume = analysis.dag().volume();
        let limit = deadline.min(period);
        match cores {
            Some(cores) => Some(Self::Dedicated(cores.get().into())),
            None if volume < limit => Some(Self::Light {
                volume,
                deadline,
                period,
            }),
            None => analysis.cores_needed(bound, limit).map(Self::Dedicated),
        }
    }

    /// The task, if it can run on shared cores.
    fn shared_task(self) -> Option<SharedTask> {
        let Self::Light {
            volume,
            deadline,
            period,
        } = self
        else {
            return None;
        };
        let limit = deadline.min(period);
        (volume <= limit && limit > Time::ZERO).then(|| SharedTask::new(volume, deadline, period))
    }
}

/// How light tasks share their cores. Both are preemptive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SharedPolicy {
    /// Each task stays on one core, which runs the earliest deadline first.
    #[default]
    PartitionedEdf,
    /// The earliest deadlines run, on whichever shared cores are free.
    GlobalEdf,
}

/// Where a task runs. Cores are counted from zero, the dedicated ones first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Alone on these cores.
    Dedicated(Range<u64>),
    /// Beside other light tasks.
    Shared {
        /// One core under partitioned EDF; all shared cores under global EDF.
        cores: Range<u64>,
        /// A proved bound on its response time, at most its deadline.
        response: Time,
    },
}

/// The cores that a set of tasks needs, and each task's place on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocation {
    dedicated: u64,
    shared: SharedCores,
    placements: Vec<Placement>,
    /// For each demand that shares cores, its index in `shared`.
    shared_indices: Vec<Option<usize>>,
}

impl Allocation {
    /// All cores needed. Like every count here, it stops at `u64::MAX`.
    pub fn cores(&self) -> u64 {
        self.dedicated.saturating_add(self.shared.cores())
    }

    /// The cores that tasks have to themselves.
    pub fn dedicated_cores(&self) -> u64 {
        self.dedicated
    }

    /// The cores that light tasks share.
    pub fn shared_cores(&self) -> u64 {
        self.shared.cores()
    }

    /// The placement of each demand, in the order given.
    pub fn placements(&self) -> &[Placement] {
        &self.placements
    }

    /// False if the budget cut a test short, so that the policy might do with fewer shared cores.
    pub fn is_exact(&self) -> bool {
        self.shared.is_exact()
    }

    /// How much the volume of the task at this index may grow with every task left where it is: the
    /// task stays light, and its cores still pass the policy's test. `None` unless it shares cores.
    ///
    /// Each call has a budget of its own. A fresh allocation of the grown set may place it otherwise.
    pub fn headroom(&self, index: usize) -> Option<Headroom<Time>> {
        self.shared.headroom((*self.shared_indices.get(index)?)?)
    }
}

/// Places every task, on as few shared cores as the policy's test accepts. Ties go to the earlier
/// demand.
pub fn allocate(demands: &[Demand], policy: SharedPolicy) -> Allocation {
    allocate_within(demands, policy, Budget::default())
}

/// [`allocate`] with a budget of the caller's choice.
pub fn allocate_within(demands: &[Demand], policy: SharedPolicy, budget: Budget) -> Allocation {
    let light: Vec<SharedTask> = demands
        .iter()
        .filter_map(|demand| demand.shared_task())
        .collect();
    Allocation::new(demands, share_cores(&light, policy.into(), budget))
}

impl Allocation {
    /// Numbers the cores, given the places of the demands that share them.
    pub(crate) fn new(demands: &[Demand], shared: SharedCores) -> Self {
        let own_cores = |demand: &Demand| match *demand {
            Demand::Dedicated(count) => Some(count),
            Demand::Light { .. } => demand.shared_task().is_none().then_some(1),
        };
        let dedicated = demands
            .iter()
            .filter_map(own_cores)
            .fold(0, u64::saturating_add);
        let mut shared_placements = shared.placements().iter().enumerate();
        let mut next_core = 0u64;
        let place = |demand| match own_cores(demand) {
            Some(count) => {
                let first = next_core;
                next_core = next_core.saturating_add(count);
                Some((Placement::Dedicated(first..next_core), None))
            }
            None => {
                let (index, placed) = shared_placements.next()?;
                let Range { start, end } = placed.cores;
                let placement = Placement::Shared {
                    cores: dedicated.saturating_add(start)..dedicated.saturating_add(end),
                    response: (placed.response)
                        .expect("an unpinned light task goes where it passes"),
                };
                Some((placement, Some(index)))
            }
        };
        let (placements, shared_indices) = demands.iter().filter_map(place).unzip();
        Self {
            dedicated,
            shared,
            placements,
            shared_indices,
        }
    }
}
