//! Sums of volume over period, compared without rounding.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::eval::Exact;
use crate::time_base::MILLION;
use crate::{AssertionModel, Figure, TaskModel, Verdict};

/// The bits after the point in the estimate that settles nearly every comparison.
const PRECISION: u32 = 128;

pub(super) struct Utilization {
    /// The volume for each period.
    terms: Vec<(u64, u128)>,
    /// The sum is at least this, in units of 2^−PRECISION, and less than one unit a term above it.
    floor: BigUint,
}

impl Utilization {
    /// Tasks without a period count for nothing.
    pub(super) fn of(tasks: &[TaskModel]) -> Utilization {
        Utilization::sum(
            tasks
                .iter()
                .filter_map(|task| Some((task.period?.value.get(), task.graph().volume().get()))),
        )
    }

    /// The value and the verdict of an assertion on the utilization of these tasks.
    pub(super) fn check(
        &self,
        tasks: &[TaskModel],
        assertion: &AssertionModel,
    ) -> (Figure, Verdict) {
        if self.satisfies(assertion) {
            return (self.figure(), Verdict::Met);
        }
        // With rounding undone the other way, the sum is at most the exact one.
        let least = Utilization::sum(tasks.iter().filter_map(|task| {
            let period = task.period?;
            let volume = task.graph().volume().get() - task.rounded_nodes();
            Some((period.value.get() + u64::from(period.is_rounded), volume))
        }));
        (
            self.figure(),
            Verdict::missed_if(!least.satisfies(assertion)),
        )
    }

    pub(super) fn sum(periods_and_volumes: impl Iterator<Item = (u64, u64)>) -> Utilization {
        let mut volumes = BTreeMap::new();
        for (period, volume) in periods_and_volumes {
            *volumes.entry(period).or_insert(0) += u128::from(volume);
        }
        let floor = volumes
            .iter()
            .map(|(&period, &volume)| (BigUint::from(volume) << PRECISION) / period)
            .sum();
        Utilization {
            terms: volumes.into_iter().collect(),
            floor,
        }
    }

    fn satisfies(&self, assertion: &AssertionModel) -> bool {
        let order = self.compare(assertion.exact_limit);
        if assertion.is_strict {
            order.is_lt()
        } else {
            order.is_le()
        }
    }

    /// Rounded up.
    pub(super) fn figure(&self) -> Figure {
        let below = i128::try_from((&self.floor * MILLION) >> PRECISION).unwrap_or(i128::MAX - 1);
        let is_above = self.compare(Exact::new(below, MILLION.into())).is_gt();
        Figure::Millionths(below.unsigned_abs() + u128::from(is_above))
    }

    fn compare(&self, limit: Exact) -> Ordering {
        let (numerator, denominator) = (limit.numer().unsigned_abs(), limit.denom().unsigned_abs());
        let scaled = BigUint::from(numerator) << PRECISION;
        if &self.floor * denominator > scaled {
            Ordering::Greater
        } else if (&self.floor + self.terms.len()) * denominator < scaled {
            Ordering::Less
        } else {
            let (sum, common) = exact_sum(&self.terms);
            (sum * denominator).cmp(&(common * numerator))
        }
    }
}

/// By halves, which keeps the factors of each product about equal in size.
fn exact_sum(terms: &[(u64, u128)]) -> (BigUint, BigUint) {
    match terms {
        [] => (0_u8.into(), 1_u8.into()),
        [(period, volume)] => ((*volume).into(), (*period).into()),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            let ((a, b), (c, d)) = (exact_sum(left), exact_sum(right));
            (a * &d + c * &b, b * d)
        }
    }
}
