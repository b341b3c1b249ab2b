//! Sums of volume over period, compared without rounding.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::eval::Exact;
use crate::time_base::MILLION;
use crate::{Assertion, Figure, Task};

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
    pub(super) fn of<'a>(tasks: impl IntoIterator<Item = &'a Task>) -> Utilization {
        let mut volumes = BTreeMap::new();
        for task in tasks {
            if let Some(period) = task.period {
                *volumes.entry(period.value.get()).or_insert(0) +=
                    u128::from(task.analysis.dag().volume().get());
            }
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

    pub(super) fn satisfies(&self, assertion: &Assertion) -> bool {
        let order = self.compare(assertion.model.exact_limit);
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
