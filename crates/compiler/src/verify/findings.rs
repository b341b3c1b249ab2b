//! What the traces showed of one task, counted by cause.

use std::collections::{BTreeMap, BTreeSet};

use dagc_analysis::NodeId;

use super::WorstRelease;

/// Nodes stand for their declarations here, and are the first copy of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    TimeExceeded(NodeId),
    /// Its event is too long, but other tasks on its core ran within it.
    MaybePreempted(NodeId),
    EdgeBroken(NodeId, NodeId),
    /// A node of a pipelined task started before its run for the release before had ended.
    OutOfTurn(NodeId),
    /// A node started before the event that marks its release.
    BeforeRelease,
    EarlyRelease,
    DeadlineOverrun,
    IdleCore(NodeId),
    /// A release lacks events, and the ends of the recording do not explain that.
    Incomplete,
    /// Runs that could belong to more than one release.
    Unassigned,
    /// A release may have waited before its first node, for long enough to matter.
    ReleaseTimeUnknown,
}

/// One time that a cause was seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    /// The larger, the worse. What it measures depends on the cause.
    pub(super) amount: u64,
    pub(super) trace: usize,
    /// Nanoseconds after the trace's first event.
    pub(super) offset: u64,
    pub(super) release: Option<u64>,
    pub(super) node: Option<NodeId>,
    pub(super) parent: Option<NodeId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    pub(super) count: u64,
    pub(super) worst: Case,
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    pub(super) by_cause: BTreeMap<Cause, Finding>,
    pub(super) has_run: bool,
    /// The runs of each declaration whose time was checked.
    pub(super) runs: BTreeMap<NodeId, u64>,
    /// The nodes that are missing from a trace in which the task ran.
    pub(super) absent: BTreeSet<NodeId>,
    /// The first such trace.
    pub(super) absent_from: Option<usize>,
    /// The arrays whose events have no index.
    pub(super) any_copy: BTreeSet<NodeId>,
    /// Those of them that have edges on single copies.
    pub(super) unnamed_copies: BTreeSet<NodeId>,
    pub(super) complete_releases: u64,
    pub(super) cut_releases: u64,
    /// The releases that the events' numbers skip.
    pub(super) skipped_releases: u64,
    pub(super) has_inferred_releases: bool,
    pub(super) has_inferred_release_times: bool,
    /// Whether such a release began while its cores were all busy.
    pub(super) may_have_waited: bool,
    pub(super) has_unchecked_waits: bool,
    /// The most nodes that ran at once, if its cores or one of its pools cannot run so many.
    pub(super) excess_parallelism: Option<u64>,
    pub(super) worst: Option<WorstRelease>,
}

impl Findings {
    pub(super) fn add(&mut self, cause: Cause, case: Case) {
        let finding = self.by_cause.entry(cause).or_insert(Finding {
            count: 0,
            worst: case,
        });
        finding.count += 1;
        if case.amount > finding.worst.amount {
            finding.worst = case;
        }
    }
}
