//! Checks a schedule against the model. It shares no logic with what makes schedules.

use super::Schedule;
use crate::{Dag, NodeId, Time};

/// The rule that a [`Schedule`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// A slice names a node that the graph lacks.
    #[error("node {} does not exist", .0.index())]
    UnknownNode(NodeId),
    /// A slice names a core that the schedule lacks.
    #[error("core {0} does not exist")]
    UnknownCore(u32),
    /// A slice of this node ends before it starts, or is empty without being its only one.
    #[error("node {} has a malformed slice", .0.index())]
    MalformedSlice(NodeId),
    /// This node has no slice.
    #[error("node {} never runs", .0.index())]
    NeverRuns(NodeId),
    /// This node runs for longer than its worst-case time.
    #[error("node {} runs for too long", .0.index())]
    Overrun(NodeId),
    /// Two slices of this node overlap.
    #[error("node {} runs twice at once", .0.index())]
    NodeOverlap(NodeId),
    /// Two slices on this core overlap.
    #[error("core {0} runs two nodes at once")]
    CoreOverlap(u32),
    /// This node starts before a parent has finished.
    #[error("node {} starts before a parent has finished", .0.index())]
    EarlyStart(NodeId),
    /// From this instant a core is idle while a ready node waits.
    #[error("a core is idle beside a ready node at time {}", .0.get())]
    IdleCore(Time),
}

/// When one node starts and ends, and how long it runs in between.
#[derive(Clone, Copy)]
struct Run {
    start: Time,
    end: Time,
    work: u64,
}

impl Schedule {
    /// Checks that a work-conserving scheduler could run the graph this way.
    pub fn check(&self, dag: &Dag) -> Result<(), ScheduleError> {
        let runs = self.runs(dag)?;
        self.check_cores()?;

        // Each event changes the number of nodes that could run, or the number that do.
        let mut events = Vec::with_capacity(2 * (runs.len() + self.slices.len()));
        for (run, node) in runs.iter().zip((0..).map(NodeId::new)) {
            let parent_ends = dag.parents(node).map(|parent| runs[parent.index()].end);
            let ready = parent_ends.max().unwrap_or_default();
            if run.start < ready {
                return Err(ScheduleError::EarlyStart(node));
            }
            events.extend([(ready, 1i8, 0i8), (run.end, -1, 0)]);
        }
        for slice in &self.slices {
            events.extend([(slice.start, 0, 1), (slice.end, 0, -1)]);
        }
        events.sort_unstable_by_key(|event| event.0);
        let (mut runnable, mut running) = (0i64, 0i64);
        for instant in events.chunk_by(|a, b| a.0 == b.0) {
            for &(_, could, do_run) in instant {
                runnable += i64::from(could);
                running += i64::from(do_run);
            }
            if running < runnable.min(i64::from(self.cores.get())) {
                return Err(ScheduleError::IdleCore(instant[0].0));
            }
        }
        Ok(())
    }

    /// Each node's run, by id, provided that it is sequential and within the node's time.
    fn runs(&self, dag: &Dag) -> Result<Vec<Run>, ScheduleError> {
        let mut runs: Vec<Option<Run>> = vec![None; dag.node_count()];
        for slice in &self.slices {
            let (node, start, end) = (slice.node, slice.start, slice.end);
            let run = runs
                .get_mut(node.index())
                .ok_or(ScheduleError::UnknownNode(node))?;
            let work = end.get().checked_sub(start.get());
            let work = work.ok_or(ScheduleError::MalformedSlice(node))?;
            let so_far = match *run {
                None => Run { start, end, work },
                Some(run) if run.work == 0 || work == 0 => {
                    return Err(ScheduleError::MalformedSlice(node));
                }
                Some(run) if start < run.end => return Err(ScheduleError::NodeOverlap(node)),
                Some(run) => Run {
                    start: run.start,
                    end,
                    work: run.work + work,
                },
            };
            if so_far.work > dag.time(node).get() {
                return Err(ScheduleError::Overrun(node));
            }
            *run = Some(so_far);
        }
        let by_id = runs.into_iter().zip((0..).map(NodeId::new));
        by_id
            .map(|(run, node)| run.ok_or(ScheduleError::NeverRuns(node)))
            .collect()
    }

    fn check_cores(&self) -> Result<(), ScheduleError> {
        let mut uses: Vec<_> = self
            .slices
            .iter()
            .map(|s| (s.core, s.start, s.end))
            .collect();
        uses.sort_unstable();
        if let Some(&(core, ..)) = uses.last().filter(|last| last.0 >= self.cores.get()) {
            return Err(ScheduleError::UnknownCore(core));
        }
        for (&(core, _, end), &(next_core, next_start, _)) in uses.iter().zip(uses.iter().skip(1)) {
            if core == next_core && next_start < end {
                return Err(ScheduleError::CoreOverlap(core));
            }
        }
        Ok(())
    }
}
