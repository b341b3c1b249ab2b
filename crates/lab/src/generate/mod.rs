//! The parameters of random systems.

mod draw;
mod shape;
mod text;

use std::num::NonZeroU32;

use dagc_analysis::{Cores, Time};
use dagc_syntax::limits;

use crate::interval::ONE;
use crate::{Error, Interval};
pub(crate) use draw::SpareUtilization;
pub use shape::Shape;

/// The cores of a task set, unless others are given.
pub(crate) const DEFAULT_CORES: Cores = Cores::new(32).unwrap();

/// How many tasks a system gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// Exactly this many.
    Tasks(NonZeroU32),
    /// As many as fit this share of the cores, which are 32 unless given. The first task that does
    /// not fit is left out and ends the set, so a set may be empty.
    Utilization(Interval),
}

/// A distribution of systems. The default is that of He et al., *Bounding the Response Time of DAG
/// Tasks Using Long Paths*. Each task draws its own values from the ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generator {
    /// How many tasks there are.
    pub size: Size,
    /// The platform's cores.
    pub cores: Option<Cores>,
    /// A task's nodes.
    pub nodes: Interval,
    /// A node's worst-case execution time, in whole ticks.
    pub wcet: Interval,
    /// The probability that [`Shape`] describes.
    pub pf: Interval,
    /// Sets deadline and period to L + α(C − L), for longest path L and volume C.
    pub alpha: Interval,
    /// How edges are drawn.
    pub shape: Shape,
}

impl Default for Generator {
    fn default() -> Generator {
        Generator {
            size: Size::Tasks(NonZeroU32::MIN),
            cores: None,
            nodes: Interval::new(50 * ONE, 250 * ONE),
            wcet: Interval::new(50 * ONE, 100 * ONE),
            pf: Interval::new(ONE / 10, 9 * ONE / 10),
            alpha: Interval::new(0, ONE / 2),
            shape: Shape::ErdosRenyi,
        }
    }
}

impl Generator {
    /// Checks the ends of the ranges, so that the answer does not depend on the seed.
    fn validate(&self) -> Result<(), Error> {
        let require = |holds: bool, message: String| holds.then_some(()).ok_or(Error(message));
        let Generator {
            nodes,
            wcet,
            pf,
            alpha,
            ..
        } = *self;
        let most = nodes.high / ONE;
        require(
            nodes.is_whole() && nodes.low > 0 && most <= limits::NODES,
            format!(
                "--nodes {nodes}: a task has a whole number of nodes, from 1 to {}",
                limits::NODES
            ),
        )?;
        require(
            wcet.is_whole() && wcet.low > 0,
            format!("--wcet {wcet}: an execution time is a whole number of ticks, at least 1"),
        )?;
        require(
            pf.high <= ONE,
            format!("--pf {pf}: a probability is from 0 to 1"),
        )?;
        let factors = [wcet.high / ONE, alpha.high.max(ONE)];
        let longest = factors.into_iter().try_fold(most, u64::checked_mul);
        require(
            longest.is_some_and(|longest| longest <= Time::MAX.get()),
            format!(
                "a volume or a deadline could pass {} ticks; lower --wcet, --nodes or --alpha",
                Time::MAX.get() / ONE
            ),
        )?;
        let edges = self.shape.expected_edges(most, pf.high);
        require(
            edges <= limits::EDGES,
            format!(
                "a task could have about {edges} edges, and a system may have {}; lower --nodes or --pf",
                limits::EDGES
            ),
        )?;
        match self.size {
            Size::Tasks(tasks) => require(
                u64::from(tasks.get()) * (nodes.low / ONE) <= limits::NODES,
                format!(
                    "{tasks} tasks would have more than the {} nodes that a system may have",
                    limits::NODES
                ),
            ),
            Size::Utilization(share) => require(
                share.high > 0 && share.high <= ONE,
                format!(
                    "--utilization {share}: it is a share of the cores, above 0 and at most 1; \
                     0.5 on 32 cores is a total of 16"
                ),
            ),
        }
    }
}
