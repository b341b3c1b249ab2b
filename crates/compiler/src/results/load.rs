//! How full each pool is.

use dagc_analysis::{PoolLoad, Time};

use super::Results;
use super::utilization::Utilization;
use crate::Figure;

/// The load of a pool, or of the cores of a thread pool.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Load {
    /// Its units.
    pub units: u64,
    /// The sum of work over period, rounded up: how many units are busy on average.
    pub load: Figure,
    /// Whether the load is above the units.
    pub is_overloaded: bool,
    /// The part of each task that uses it, largest first.
    pub shares: Vec<Share>,
}

/// One task's part of a [`Load`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Share {
    /// The task's index.
    pub task: usize,
    /// The time of its nodes there.
    pub work: Time,
    /// That work over its period, rounded up, if it has a period.
    pub load: Option<Figure>,
}

impl Results {
    /// The load of each of the platform's pools.
    pub fn pools(&self) -> Vec<Load> {
        self.placements
            .bounds
            .pools
            .iter()
            .map(|pool| self.load(pool))
            .collect()
    }

    /// The load of the thread pool, if a task runs on one.
    pub fn thread_pool(&self) -> Option<Load> {
        Some(self.load(self.placements.bounds.thread_pool.as_ref()?))
    }

    pub(crate) fn pool(&self, index: usize) -> Load {
        self.load(&self.placements.bounds.pools[index])
    }

    fn load(&self, pool: &PoolLoad) -> Load {
        let term = |share: &dagc_analysis::PoolShare| Some((share.period?.get(), share.work.get()));
        let share = |share: &dagc_analysis::PoolShare| Share {
            task: self.placements.order[share.task],
            work: share.work,
            load: term(share).map(|term| Utilization::sum([term].into_iter()).figure()),
        };
        let mut shares: Vec<Share> = pool.shares.iter().map(share).collect();
        shares.sort_by_key(|share| {
            std::cmp::Reverse(share.load.map_or(u128::MAX, Figure::millionths))
        });
        Load {
            units: pool.units,
            load: Utilization::sum(pool.shares.iter().filter_map(term)).figure(),
            is_overloaded: pool.is_overloaded,
            shares,
        }
    }
}

impl Figure {
    pub(crate) fn millionths(self) -> u128 {
        match self {
            Figure::Millionths(millionths) => millionths,
            Figure::Time(time) => time.get().into(),
        }
    }
}
