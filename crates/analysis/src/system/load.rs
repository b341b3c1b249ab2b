//! How much of a pool its tasks use in the long run.

use crate::Time;
use crate::budget::Steps;
use crate::federated::load::{FULL, Load, Ratio};

/// The steps for a load so near a whole number that rounding cannot settle it.
const TIE_STEPS: u64 = 1 << 24;

/// The load of a pool, or of the cores of a thread pool.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoolLoad {
    /// Its units.
    pub units: u64,
    /// Each task that has a node on it, by rising index.
    pub shares: Vec<PoolShare>,
    /// Whether the sum of work over period is above the units. It is compared exactly.
    pub is_overloaded: bool,
    /// That sum rounded up: with fewer units the pool is overloaded.
    pub least_units: u64,
}

/// One task's part of a [`PoolLoad`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoolShare {
    /// The task's index.
    pub task: usize,
    /// The time of its nodes on the pool.
    pub work: Time,
    /// Its period. A task without one does not count toward the load.
    pub period: Option<Time>,
}

impl PoolLoad {
    pub(super) fn new(units: u64, shares: Vec<PoolShare>) -> Self {
        let terms = shares.iter().filter_map(|share| {
            let period = share.period.filter(|&period| period > Time::ZERO)?;
            Some(Ratio::new(share.work.get(), period.get()))
        });
        let load: Load = terms.clone().map(Ratio::load).sum();
        let at_least = u64::try_from(load.low.div_ceil(FULL)).unwrap_or(u64::MAX);
        let is_more = load.fits(at_least, terms, &mut Steps::new(TIE_STEPS)) == Some(false);
        let least_units = at_least.saturating_add(is_more.into());
        Self {
            units,
            shares,
            is_overloaded: least_units > units,
            least_units,
        }
    }

    pub(super) fn with_units(&self, units: u64) -> Self {
        Self {
            units,
            is_overloaded: self.least_units > units,
            ..self.clone()
        }
    }

    pub(super) fn users(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.shares.iter().map(|share| share.task)
    }
}
