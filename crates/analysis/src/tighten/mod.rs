//! Extra edges that rule out bad schedules, so that a deadline needs fewer cores.
//!
//! The ordinary analysis checks every candidate, so a fault here cannot prove a deadline.

mod edges;
mod estimate;
mod list;
mod search;

use crate::{Analysis, Bound, Cores, NodeId, Time};

/// A request for edges that prove a deadline on fewer cores.
///
/// ```
/// use dagc_analysis::{Analysis, Bound, Dag, Tighten, Time};
///
/// // If the long node goes last, two cores are not enough.
/// let analysis = Analysis::new(Dag::new([1, 1, 2].map(Time::new).to_vec(), &[])?);
/// let deadline = Time::new(2);
/// assert_eq!(analysis.cores_needed(Bound::MultiPath, deadline), Some(3));
///
/// let tightened = Tighten::new(&analysis, Bound::MultiPath, deadline).run()?;
/// assert_eq!((tightened.cores().get(), tightened.edges().len()), (2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tighten<'a> {
    analysis: &'a Analysis,
    bound: Bound,
    deadline: Time,
    target: Option<Cores>,
    length: Time,
    due: Vec<(NodeId, Time)>,
}

impl<'a> Tighten<'a> {
    /// Asks for as few cores as can be found.
    pub fn new(analysis: &'a Analysis, bound: Bound, deadline: Time) -> Self {
        Self {
            analysis,
            bound,
            deadline,
            target: None,
            length: deadline,
            due: Vec::new(),
        }
    }

    /// Asks for a proof on these cores instead, with as few edges as can be found.
    pub fn on(mut self, cores: Cores) -> Self {
        self.target = Some(cores);
        self
    }

    /// Keeps the longest path within this time.
    pub fn length_at_most(mut self, length: Time) -> Self {
        self.length = self.length.min(length);
        self
    }

    /// Keeps the longest path to this node within this time, and schedules the node accordingly.
    /// That does not yet prove its finish time: check that in [`Self::run_if`].
    pub fn due(mut self, node: NodeId, time: Time) -> Self {
        self.due.push((node, time));
        self
    }

    /// Searches for the edges. The search is limited by steps, and always gives the same answer.
    pub fn run(&self) -> Result<Tightened, NotTightened> {
        self.run_if(|_, _| true)
    }

    /// Like [`Self::run`], but the answer is one that `accept` has agreed to. It is shown graphs
    /// that prove the deadline, each with the cores that it would get. When it refuses, the search
    /// goes on with fewer edges, other schedules and more cores.
    pub fn run_if(
        &self,
        mut accept: impl FnMut(&Analysis, Cores) -> bool,
    ) -> Result<Tightened, NotTightened> {
        search::run(self, &mut accept)
    }
}

/// Edges that prove a deadline on fewer cores.
#[derive(Debug)]
pub struct Tightened {
    edges: Vec<(NodeId, NodeId)>,
    cores: Cores,
    analysis: Analysis,
    minimal: bool,
}

impl Tightened {
    /// The edges to add, sorted. None follows from the graph and the others.
    pub fn edges(&self) -> &[(NodeId, NodeId)] {
        &self.edges
    }

    /// The cores that were asked for, or else the fewest that prove the deadline with these edges.
    pub fn cores(&self) -> Cores {
        self.cores
    }

    /// The analysis of the graph with these edges.
    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// Whether each edge was shown to be needed. False if the steps ran out first.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }
}

/// Why no edges are offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotTightened {
    /// The deadline is already proved on the cores asked for, or on the fewest that the volume
    /// allows.
    #[error("no edges are needed")]
    Unneeded,
    /// The longest path is past the deadline, or the cores asked for cannot do the work in time.
    #[error("no schedule meets the deadline")]
    Impossible,
    /// Graham's bound was asked for, which no edge can lower.
    #[error("added edges never lower Graham's bound")]
    GrahamBound,
    /// Edges that save cores were found, but all broke a further condition.
    #[error("the edges that would help break another requirement")]
    Refused,
    /// The search found none, though some may exist.
    #[error("no edges that help were found")]
    NotFound,
}
