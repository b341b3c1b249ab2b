//! Sums of utilizations or densities, compared exactly.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::Add;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::budget::Steps;

/// One whole core, in the fixed-point units of a [`Load`].
pub(crate) const FULL: u128 = 1 << 64;

/// Work over a span of time that is above zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio {
    work: u64,
    span: u64,
}

impl Ratio {
    pub(crate) fn new(work: u64, span: u64) -> Self {
        Self { work, span }
    }

    pub(crate) fn compare(self, other: Self) -> Ordering {
        let cross = |a: Self, b: Self| u128::from(a.work) * u128::from(b.span);
        cross(self, other).cmp(&cross(other, self))
    }

    pub(crate) fn load(self) -> Load {
        let (low, rest) = (u128::from(self.work) * FULL).div_rem(&self.span.into());
        Load {
            low,
            high: low + u128::from(rest > 0),
        }
    }
}

/// A sum of ratios, rounded down and up. Those two decide nearly every comparison.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub(crate) low: u128,
    pub(crate) high: u128,
}

impl Load {
    pub(crate) fn times(self, factor: u64) -> Self {
        Self {
            low: self.low * u128::from(factor),
            high: self.high * u128::from(factor),
        }
    }

    /// This load times a span of time, rounded up.
    pub(crate) fn work_in(self, span: u64) -> u128 {
        let (whole, fraction) = self.high.div_rem(&FULL);
        whole * u128::from(span) + (fraction * u128::from(span)).div_ceil(FULL)
    }

    /// Whether this sum of `terms` is at most `cores`. `None` if that takes too many steps to tell.
    pub(crate) fn fits(
        self,
        cores: u64,
        terms: impl Iterator<Item = Ratio>,
        steps: &mut Steps,
    ) -> Option<bool> {
        let capacity = u128::from(cores) * FULL;
        if self.high <= capacity || self.low > capacity {
            return Some(self.high <= capacity);
        }
        let (mut sum, mut common) = (BigUint::ZERO, BigUint::from(1u8));
        for term in terms {
            steps.try_spend(common.iter_u64_digits().len())?;
            let remainder = (&common % term.span).iter_u64_digits().next().unwrap_or(0);
            let shared = remainder.gcd(&term.span);
            sum = sum * (term.span / shared) + &common / shared * term.work;
            common *= term.span / shared;
        }
        Some(sum <= common * cores)
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            low: self.low.saturating_add(other.low),
            high: self.high.saturating_add(other.high),
        }
    }
}

impl Sum for Load {
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::default(), Add::add)
    }
}
