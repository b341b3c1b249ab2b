//! An `assert` statement as written.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::{Cores, NodeId, Time};

use crate::eval::Exact;
use crate::time_base::{MILLION, decimal};
use crate::{Location, TimeBase};

/// An inline check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AssertionModel {
    /// The whole statement.
    pub location: Location,
    /// What its left side measures.
    pub measure: Measure,
    /// Whether it compares with `<` rather than `<=`.
    pub is_strict: bool,
    /// Its right side, rounded down.
    pub limit: Figure,
    /// The N of `on N cores`.
    pub on: Option<Cores>,
    /// The right side, in steps of resolution if it is a time.
    pub(crate) exact_limit: Exact,
}

impl AssertionModel {
    /// If [`AssertionModel::limit`] is rounded, the numerator and denominator of the exact limit, a
    /// time being in [`TimeBase::unit`].
    pub fn limit_fraction(&self, base: TimeBase) -> Option<(u128, u128)> {
        let (limit, million) = (self.exact_limit, i128::from(MILLION));
        let (is_exact, fraction) = match (self.limit, base) {
            (Figure::Time(_), TimeBase::Nanoseconds) => (limit.is_integer(), limit),
            // The limit was written in ticks, so this undoes a product and cannot overflow.
            (Figure::Time(_), TimeBase::Ticks) => {
                (limit.is_integer(), limit / Exact::from(million))
            }
            (Figure::Millionths(_), _) => (million % limit.denom() == 0, limit),
        };
        (!is_exact).then(|| {
            (
                fraction.numer().unsigned_abs(),
                fraction.denom().unsigned_abs(),
            )
        })
    }

    /// The largest whole number of steps or cores that passes; negative if none does.
    pub(crate) fn largest_passing(&self) -> i128 {
        let floor = self.exact_limit.to_integer();
        floor - i128::from(self.is_strict && self.exact_limit.is_integer())
    }

    pub(crate) fn passes(&self, time: Time) -> bool {
        i128::from(time.get()) <= self.largest_passing()
    }
}

/// The left side of an assertion.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Measure {
    /// `response`
    Response,
    /// `finish(node)`: `copies` nodes, numbered from `first`.
    Finish {
        /// The node, or an array's first copy.
        first: NodeId,
        /// 1, or the size of the array.
        copies: u32,
    },
    /// `cores`
    Cores,
    /// `length`
    Length,
    /// `volume`
    Volume,
    /// `utilization`
    Utilization,
    /// `latency(a.x -> b)`: at least one step, and no two neighbours in one task.
    Latency(Vec<LatencyStep>),
}

/// A task that reads the newest output of the step before, and writes one of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct LatencyStep {
    /// Its index in [`Model::tasks`](crate::Model::tasks).
    pub task: usize,
    /// The first of the nodes that write the output, and their number. `None` for the whole task.
    pub nodes: Option<(NodeId, u32)>,
    /// Where the step is written.
    pub location: Location,
}

impl Measure {
    /// Whether it is a time after a task's release, which depends on the task's cores.
    pub(crate) fn is_timing(&self) -> bool {
        matches!(self, Measure::Response | Measure::Finish { .. })
    }

    /// The steps of `latency`.
    pub(crate) fn steps(&self) -> &[LatencyStep] {
        if let Measure::Latency(steps) = self {
            steps
        } else {
            &[]
        }
    }

    /// The nodes of `finish`.
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        let ids = match *self {
            Measure::Finish { first, copies } => {
                first.index() as u32..first.index() as u32 + copies
            }
            Measure::Response
            | Measure::Cores
            | Measure::Length
            | Measure::Volume
            | Measure::Utilization
            | Measure::Latency(_) => 0..0,
        };
        ids.map(NodeId::new)
    }

    /// The word that it starts with.
    pub fn name(&self) -> &'static str {
        match self {
            Measure::Response => "response",
            Measure::Finish { .. } => "finish",
            Measure::Cores => "cores",
            Measure::Length => "length",
            Measure::Volume => "volume",
            Measure::Utilization => "utilization",
            Measure::Latency(_) => "latency",
        }
    }
}

/// A side of an assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Figure {
    /// A time.
    Time(Time),
    /// A count of cores or a utilization, in millionths.
    Millionths(u128),
}

impl Figure {
    pub(crate) fn whole(number: u64) -> Figure {
        Figure::Millionths(u128::from(number) * u128::from(MILLION))
    }

    /// A count or a load in millionths, or a time in steps of resolution.
    pub(crate) fn millionths(self) -> u128 {
        match self {
            Figure::Millionths(millionths) => millionths,
            Figure::Time(time) => time.get().into(),
        }
    }

    /// A load as a share of this many units, rounded up to a tenth of a percent: "42.4%".
    pub fn percent_of(self, units: u64) -> String {
        decimal(
            self.millionths().div_ceil(u128::from(units.max(1)) * 1_000),
            10,
        ) + "%"
    }

    /// The exact number, a time being in [`TimeBase::unit`].
    pub fn number(self, base: TimeBase) -> String {
        match self {
            Figure::Time(time) => base.number(time),
            Figure::Millionths(millionths) => decimal(millionths, MILLION),
        }
    }

    /// For people to read, never less than the truth.
    pub fn rounded_up(self, base: TimeBase) -> String {
        match self {
            Figure::Time(time) => base.rounded_up(time),
            Figure::Millionths(_) => self.number(base),
        }
    }

    /// For people to read, never more than the truth.
    pub fn rounded_down(self, base: TimeBase) -> String {
        match self {
            Figure::Time(time) => base.rounded_down(time),
            Figure::Millionths(_) => self.number(base),
        }
    }
}
