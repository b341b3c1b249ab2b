//! One task's events in one trace, gathered into runs of its nodes.

use std::ops::Range;

use dagc_trace::{Event, EventKind};

use super::graph::{Graph, Seen};
use super::names::Target;
use crate::TaskModel;

/// An event of a task. Its `label` is the index of a node, and later that of a step.
pub(super) type Slice = Event;

/// One execution of a node, or the mark of a release. Times are those of the trace's clock.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) step: u32,
    pub(super) start: i64,
    pub(super) end: i64,
    /// Its part of [`Recording::slices`]: more than one if it was preempted.
    pub(super) slices: Range<u32>,
    pub(super) has_start: bool,
    pub(super) has_end: bool,
}

#[derive(Debug)]
pub(super) struct Recording {
    pub(super) graph: Graph,
    pub(super) slices: Vec<Slice>,
    /// Sorted by start.
    pub(super) runs: Vec<Run>,
}

/// A task's events, as they are read.
#[derive(Default)]
pub(super) struct Events {
    slices: Vec<Slice>,
    marks: Vec<Slice>,
    seen: Vec<Seen>,
}

impl Events {
    pub(super) fn add(&mut self, task: &TaskModel, target: Target, mut event: Event) {
        self.seen.resize(task.graph().node_count(), Seen::Never);
        let seen = &mut self.seen[target.node.index()];
        *seen = (*seen).max(match target.is_any_copy {
            true => Seen::AsAnyCopy,
            false => Seen::ByName,
        });
        event.label = target.node.index() as u32;
        self.slices.push(event);
    }

    pub(super) fn add_mark(&mut self, event: Event) {
        self.marks.push(event);
    }

    /// Nothing if no node of the task ran.
    pub(super) fn into_recording(mut self, task: &TaskModel) -> Option<Recording> {
        if self.slices.is_empty() {
            return None;
        }
        let graph = Graph::new(task, &self.seen, !self.marks.is_empty());
        let mut slices = self.slices;
        for slice in &mut slices {
            slice.label = graph.step_of[slice.label as usize]?;
        }
        // In CSV, every row of a release repeats its time.
        (self.marks).sort_unstable_by_key(|mark| (mark.release, mark.start));
        self.marks.dedup_by_key(|mark| (mark.release, mark.start));
        for mut mark in self.marks {
            mark.label = graph.mark?;
            slices.push(mark);
        }
        slices.sort_unstable_by_key(|it| (it.label, it.release, it.start, it.end));
        let mut runs = join_slices(&graph, &slices);
        runs.sort_unstable_by_key(|run| (run.start, run.end, run.slices.start));
        Some(Recording {
            graph,
            slices,
            runs,
        })
    }
}

/// Slices are one run if they have the same node and release, and follow one another.
fn join_slices(graph: &Graph, slices: &[Slice]) -> Vec<Run> {
    let continues = |before: &Slice, next: &Slice| {
        (before.label, before.release) == (next.label, next.release)
            && before.release.is_some()
            && before.kind != EventKind::Release
            && before.end <= next.start
            && graph.step(before.label).copies == 1
    };
    let mut first = 0;
    let run = |slices: &[Slice]| {
        let range = first..first + slices.len() as u32;
        first = range.end;
        Run {
            step: slices[0].label,
            start: slices[0].start,
            end: slices[slices.len() - 1].end,
            slices: range,
            has_start: slices.iter().all(|it| it.kind != EventKind::EndOnly),
            has_end: slices.iter().all(|it| it.kind != EventKind::StartOnly),
        }
    };
    slices.chunk_by(continues).map(run).collect()
}

impl Recording {
    pub(super) fn run(&self, index: u32) -> &Run {
        &self.runs[index as usize]
    }

    pub(super) fn slices(&self, run: &Run) -> &[Slice] {
        &self.slices[run.slices.start as usize..run.slices.end as usize]
    }

    /// The release that the run's events name.
    pub(super) fn number(&self, run: &Run) -> Option<u64> {
        self.slices[run.slices.start as usize].release
    }
}

/// What one release holds of a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Presence {
    pub(super) runs: usize,
    pub(super) first_start: i64,
    pub(super) last_end: i64,
}

/// The steps of one release at a time. Loading costs only the size of the release.
pub(super) struct Contents {
    by_step: Vec<Presence>,
    pub(super) present: Vec<u32>,
}

impl Contents {
    pub(super) fn new(graph: &Graph) -> Contents {
        Contents {
            by_step: vec![Presence::default(); graph.steps.len()],
            present: Vec::new(),
        }
    }

    pub(super) fn load(&mut self, recording: &Recording, runs: &[u32]) {
        for step in self.present.drain(..) {
            self.by_step[step as usize].runs = 0;
        }
        for run in runs.iter().map(|&run| recording.run(run)) {
            let presence = &mut self.by_step[run.step as usize];
            if presence.runs == 0 {
                self.present.push(run.step);
                (presence.first_start, presence.last_end) = (run.start, run.end);
            }
            presence.runs += 1;
            presence.first_start = presence.first_start.min(run.start);
            presence.last_end = presence.last_end.max(run.end);
        }
    }

    pub(super) fn get(&self, step: u32) -> Option<Presence> {
        Some(self.by_step[step as usize]).filter(|presence| presence.runs > 0)
    }

    pub(super) fn has_all(&self, graph: &Graph, step: u32) -> bool {
        self.by_step[step as usize].runs >= graph.step(step).copies
    }

    /// A step with more runs than a release has.
    pub(super) fn repeated(&self, graph: &Graph) -> Option<u32> {
        let is_repeated = |&step: &u32| self.by_step[step as usize].runs > graph.step(step).copies;
        self.present.iter().copied().find(is_repeated)
    }

    /// Each edge whose child started before its parent ended: parent, child and how early.
    pub(super) fn broken_edges(&self, graph: &Graph) -> impl Iterator<Item = (u32, u32, u64)> {
        self.present.iter().flat_map(move |&child| {
            let start = self.by_step[child as usize].first_start;
            (graph.step(child).parents.iter()).filter_map(move |&parent| {
                let end = self.get(parent)?.last_end;
                (start < end).then(|| (parent, child, end.abs_diff(start)))
            })
        })
    }

    /// Whether it could be the first part of a release: every step has its parents.
    pub(super) fn is_beginning(&self, graph: &Graph) -> bool {
        let has_parents = |&step: &u32| {
            (graph.step(step).parents.iter()).all(|&parent| self.has_all(graph, parent))
        };
        self.present.iter().all(has_parents)
    }

    /// Whether it could be the last part of a release: every step has its children.
    pub(super) fn is_ending(&self, graph: &Graph) -> bool {
        let has_children = |&step: &u32| {
            (graph.step(step).children.iter()).all(|&child| self.has_all(graph, child))
        };
        self.present.iter().all(has_children)
    }
}
