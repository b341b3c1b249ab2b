//! One task's releases in one trace, and what is missing from them.

use dagc_analysis::Time;

use super::graph::Graph;
use super::releases::{self, Expectation, Releases};
use super::runs::{Contents, Recording, Run};
use crate::{Assignment, TaskResults};

/// How many releases that lack their beginning are looked at closely. Each costs the whole graph.
const MAX_CUT_AT_START: usize = 64;

/// A task's runs in one trace, and the releases that they make up.
pub(super) struct Observed {
    pub(super) recording: Recording,
    pub(super) releases: Releases,
}

/// How long a release may be expected to last, if the model says.
pub(super) fn horizon(task: TaskResults<'_>) -> Option<u64> {
    let deadline = task.model().deadline.map(|deadline| deadline.value);
    let bound = task.response().ok().map(|bound| bound.time);
    deadline.max(bound).map(Time::get)
}

/// For the last part of a release, a time by which the steps that it lacks had ended.
fn missing_nodes_ended(graph: &Graph, contents: &Contents, end: i64) -> Option<i64> {
    let missing = (0..graph.steps.len() as u32).filter(|&step| !contents.has_all(graph, step));
    let ended = missing.filter_map(|step| {
        let children = &graph.step(step).children;
        let starts = children
            .iter()
            .filter_map(|&child| Some(contents.get(child)?.first_start));
        starts.min().or(children.is_empty().then_some(end))
    });
    contents
        .is_ending(graph)
        .then(|| ended.max().unwrap_or(end))
}

impl Observed {
    pub(super) fn new(task: TaskResults<'_>, recording: Recording) -> Observed {
        let is_dedicated = matches!(task.assignment(), Assignment::Dedicated(_));
        let expected = Expectation {
            period: task.model().period.map(|period| period.value.get()),
            is_pipelined: task.model().is_pipelined(),
            may_pause: !is_dedicated
                || !task.model().node_pools().is_empty()
                || recording.graph.lacks_work,
        };
        Observed {
            releases: releases::find(&recording, expected),
            recording,
        }
    }

    pub(super) fn runs<'a>(&'a self, release: &'a [u32]) -> impl Iterator<Item = &'a Run> + Clone {
        release.iter().map(|&run| self.recording.run(run))
    }

    pub(super) fn is_complete(&self, release: &[u32]) -> bool {
        release.len() == self.recording.graph.size
            && self.runs(release).all(|run| run.has_start && run.has_end)
    }

    /// The first start and the last end.
    pub(super) fn span(&self, release: &[u32]) -> (i64, i64) {
        let start = self.recording.run(release[0]).start;
        (
            start,
            self.runs(release).fold(start, |end, it| end.max(it.end)),
        )
    }

    /// Where the missing events of incomplete releases may lie.
    pub(super) fn unknown_intervals(&self, task: TaskResults<'_>) -> Vec<(i64, i64)> {
        let horizon = horizon(task).unwrap_or(task.model().graph().volume().get()) as i64;
        let incomplete = self.releases.list.iter().filter(|it| !self.is_complete(it));
        let graph = &self.recording.graph;
        let (mut contents, mut cut_at_start) = (Contents::new(graph), 0);
        let interval = |release: &Vec<u32>| {
            let (start, end) = self.span(release);
            contents.load(&self.recording, release);
            let has_source = |&step: &u32| contents.has_all(graph, step);
            let has_start = graph.first_steps.iter().all(has_source)
                && self.runs(release).all(|run| run.has_start);
            let from = if has_start {
                start
            } else {
                start.min(end - horizon)
            };
            let has_end = !has_start && self.runs(release).all(|run| run.has_end);
            let ended = (has_end && cut_at_start < MAX_CUT_AT_START).then(|| {
                cut_at_start += 1;
                missing_nodes_ended(graph, &contents, end)
            });
            (from, ended.flatten().unwrap_or(end.max(start + horizon)))
        };
        incomplete.map(interval).collect()
    }
}
