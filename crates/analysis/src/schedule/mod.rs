//! Concrete schedules: lower bounds on the worst case.

mod check;
mod exhaustive;
mod local_search;
mod plan;
mod policy;
mod recorder;
mod search;
mod simulate;
mod wait;
mod witness;

use crate::{Cores, NodeId, Time};
pub use check::ScheduleError;
pub use policy::Policy;
pub use search::Effort;
pub use wait::Wait;
pub(crate) use witness::starving_order;
pub use witness::{Goal, witness};

/// An interval for which one node runs on one core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slice {
    /// The node that runs.
    pub node: NodeId,
    /// The core, counted from zero.
    pub core: u32,
    /// When it starts, after the task's release.
    pub start: Time,
    /// When it stops.
    pub end: Time,
}

/// One run of a task on dedicated cores.
///
/// A node that runs for no time has a single empty slice. Like any other node it needs a core, if
/// only for an instant, and so it may wait while all cores are busy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    cores: Cores,
    slices: Vec<Slice>,
}

impl Schedule {
    /// Gathers slices, in any order. Only [`Self::check`] says whether they are legal.
    pub fn new(cores: Cores, mut slices: Vec<Slice>) -> Self {
        slices.sort_unstable_by_key(|slice| (slice.start, slice.core, slice.end, slice.node));
        Self { cores, slices }
    }

    /// The cores that the task had.
    pub fn cores(&self) -> Cores {
        self.cores
    }

    /// The slices, by start and then by core.
    pub fn slices(&self) -> &[Slice] {
        &self.slices
    }

    /// When the last node finishes.
    pub fn response(&self) -> Time {
        self.slices
            .iter()
            .map(|slice| slice.end)
            .max()
            .unwrap_or_default()
    }

    /// When this node finishes, found by a pass over the slices. Zero if it has none.
    pub fn finish(&self, node: NodeId) -> Time {
        let own = self.slices.iter().filter(|slice| slice.node == node);
        own.map(|slice| slice.end).max().unwrap_or_default()
    }

    /// Whether some node runs in more than one slice.
    pub fn is_preemptive(&self) -> bool {
        let mut nodes: Vec<NodeId> = self.slices.iter().map(|slice| slice.node).collect();
        nodes.sort_unstable();
        nodes.windows(2).any(|pair| pair[0] == pair[1])
    }
}
