//! Holds one task's releases in one trace to the model.

use dagc_analysis::{NodeId, Time};
use dagc_trace::EventKind;

use super::findings::{Case, Cause, Findings};
use super::load::{Load, Loads, Resource};
use super::observed::{Observed, horizon};
use super::releases::overhead;
use super::runs::{Contents, Run};
use super::{RecordedSlice, WorstRelease};
use crate::{Assignment, TaskResults};

/// What all tasks of one trace share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) trace: usize,
    /// The first start of any node, and the last time of any event at all.
    pub(super) span: (i64, i64),
    pub(super) loads: &'a Loads,
    pub(super) tolerance: u64,
}

/// What is known of the moment of a release.
#[derive(Clone, Copy)]
struct ReleaseTime {
    earliest: i64,
    /// The mark of the release or, without one, the first start.
    latest: i64,
}

struct Checker<'a> {
    task: TaskResults<'a>,
    observed: &'a Observed,
    context: Context<'a>,
    findings: &'a mut Findings,
    contents: Contents,
    /// The number of the release in hand.
    number: Option<u64>,
    previous_time: Option<ReleaseTime>,
    /// When the releases so far ended, as a whole and step by step.
    previous_end: i64,
    previous_ends: Vec<i64>,
}

pub(super) fn check(
    task: TaskResults<'_>,
    observed: &Observed,
    context: Context<'_>,
    findings: &mut Findings,
) {
    let graph = &observed.recording.graph;
    findings.has_run = true;
    if !graph.absent.is_empty() {
        findings.absent.extend(&graph.absent);
        findings.absent_from.get_or_insert(context.trace);
    }
    let arrays = graph.steps.iter().filter(|step| step.copies > 1);
    findings
        .any_copy
        .extend(arrays.filter_map(|step| step.node));
    findings.unnamed_copies.extend(&graph.unnamed_copies);
    findings.has_inferred_releases |= !observed.releases.is_numbered;
    let mut checker = Checker {
        task,
        observed,
        context,
        findings,
        contents: Contents::new(graph),
        number: None,
        previous_time: None,
        previous_end: i64::MIN,
        previous_ends: vec![i64::MIN; graph.steps.len()],
    };
    checker.check_unassigned();
    // Numbers may count down or wrap around, so the clock gives the order.
    let mut releases: Vec<&Vec<u32>> = observed.releases.list.iter().collect();
    releases.sort_by_key(|release| observed.recording.run(release[0]).start);
    for (index, release) in releases.iter().enumerate() {
        checker.number_release(index, release);
        checker.check_release(release, index == 0, index + 1 == releases.len());
    }
    checker.check_parallelism();
}

impl<'a> Checker<'a> {
    fn node(&self, step: u32) -> Option<NodeId> {
        self.observed.recording.graph.step(step).node
    }

    fn first_copy(&self, node: NodeId) -> NodeId {
        let declaration = self.task.model().nodes.declaration(node);
        declaration.ids().next().unwrap_or(node)
    }

    fn load(&self, node: NodeId) -> Option<&'a Load> {
        self.context.loads.get(&Resource::of(self.task, node)?)
    }

    fn period(&self) -> Option<u64> {
        self.task.model().period.map(|period| period.value.get())
    }

    fn case(&self, amount: u64, time: i64, node: Option<NodeId>) -> Case {
        Case {
            amount,
            trace: self.context.trace,
            offset: time.saturating_sub(self.context.span.0).max(0) as u64,
            release: self.number,
            node,
            parent: None,
        }
    }

    fn report(&mut self, cause: Cause, amount: u64, time: i64, node: Option<NodeId>) {
        let case = self.case(amount, time, node);
        self.findings.add(cause, case);
    }

    fn check_unassigned(&mut self) {
        let Observed {
            recording,
            releases,
        } = self.observed;
        let repeated = releases.repeated.and_then(|step| self.node(step));
        for run in self.observed.runs(&releases.unassigned) {
            self.number = recording.number(run);
            self.report(Cause::Unassigned, 0, run.start, repeated);
            self.check_time(run);
        }
        self.number = None;
    }

    fn number_release(&mut self, index: usize, release: &[u32]) {
        let recording = &self.observed.recording;
        let number = match self.observed.releases.is_numbered {
            true => recording.number(recording.run(release[0])),
            false => Some(index as u64),
        };
        if let Some((before, number)) = self.number.zip(number) {
            let skipped = &mut self.findings.skipped_releases;
            *skipped = skipped.saturating_add(number.saturating_sub(before).saturating_sub(1));
        }
        self.number = number;
    }

    fn check_release(&mut self, release: &[u32], is_first: bool, is_last: bool) {
        let observed = self.observed;
        self.contents.load(&observed.recording, release);
        observed.runs(release).for_each(|run| self.check_time(run));
        self.check_edges();
        let (start, end) = observed.span(release);
        let time = self.release_time(release);
        let time = time.map(|time| self.check_period(time, end));
        let is_complete = observed.is_complete(release);
        if is_complete {
            self.findings.complete_releases += 1;
            self.check_waits(release, time.map_or(start, |time| time.latest));
        } else if self.is_cut(release, is_first, is_last) {
            self.findings.cut_releases += 1;
        } else {
            let missing = self.first_missing(release);
            self.report(Cause::Incomplete, 0, start, missing);
        }
        self.check_response(release, is_complete);
        self.previous_time = time.or(self.previous_time);
        self.previous_end = self.previous_end.max(end);
        for run in observed.runs(release) {
            let previous = &mut self.previous_ends[run.step as usize];
            *previous = run.end.max(*previous);
        }
    }

    fn check_time(&mut self, run: &Run) {
        let Some(node) = self.node(run.step) else {
            return;
        };
        let slices = self.observed.recording.slices(run);
        let (limit, key) = (
            self.task.model().graph().time(node).get(),
            self.first_copy(node),
        );
        *self.findings.runs.entry(key).or_default() += 1;
        let mut time: u64 = slices.iter().map(|slice| slice.duration()).sum();
        // A tracer that does not see preemption records one long event around those that preempt it.
        let mut doubtful = 0;
        if time > limit
            && let Assignment::Shared(_) = self.task.assignment()
            && let Some(Resource::Cores { .. }) = Resource::of(self.task, node)
            && let Some(load) = self.load(node)
        {
            for slice in slices {
                let span = (slice.start, slice.end);
                let (all, nested) = load.time_of_others(self.task.index(), span, slice.thread);
                time -= nested;
                doubtful += all - nested;
            }
        }
        if time - doubtful > limit {
            self.report(Cause::TimeExceeded(key), time, run.start, Some(node));
        } else if time > limit {
            self.report(Cause::MaybePreempted(key), time, run.start, Some(node));
        }
    }

    fn check_edges(&mut self) {
        let graph = &self.observed.recording.graph;
        let broken: Vec<_> = self.contents.broken_edges(graph).collect();
        for (parent, child, early) in broken {
            let start = self.contents.get(child).unwrap_or_default().first_start;
            match (self.node(parent), self.node(child)) {
                (Some(parent), Some(child)) => {
                    let case = Case {
                        parent: Some(parent),
                        ..self.case(early, start, Some(child))
                    };
                    let cause = Cause::EdgeBroken(self.first_copy(parent), self.first_copy(child));
                    self.findings.add(cause, case);
                }
                // A mark is often written just after the work has been handed out.
                _ if early <= self.context.tolerance => {}
                (_, child) => self.report(Cause::BeforeRelease, early, start, child),
            }
        }
        if !self.task.model().is_pipelined() {
            return;
        }
        for step in self.contents.present.clone() {
            let start = self.contents.get(step).unwrap_or_default().first_start;
            let previous = self.previous_ends[step as usize];
            let is_single = graph.step(step).copies == 1;
            if let Some(node) = self.node(step).filter(|_| is_single && start < previous) {
                let cause = Cause::OutOfTurn(self.first_copy(node));
                self.report(cause, previous.abs_diff(start), start, Some(node));
            }
        }
    }

    /// Nothing if the release's first events may be missing.
    fn release_time(&mut self, release: &[u32]) -> Option<ReleaseTime> {
        let graph = &self.observed.recording.graph;
        // A node that starts before the sources has broken an edge, and says nothing of the release.
        let is_first = |run: &&Run| {
            let parents = &graph.step(run.step).parents;
            parents.iter().all(|&parent| Some(parent) == graph.mark)
        };
        let first = self.observed.runs(release).find(is_first)?;
        let (latest, (_, end)) = (first.start, self.observed.span(release));
        if graph.mark.is_some_and(|it| self.contents.get(it).is_some()) {
            let earliest = latest;
            return Some(ReleaseTime { earliest, latest });
        }
        let sources = &graph.first_steps;
        if !sources.iter().all(|&it| self.contents.has_all(graph, it))
            || self.observed.runs(release).any(|run| !run.has_start)
        {
            return None;
        }
        self.findings.has_inferred_release_times = true;
        // Its first node can have waited only for the release before, or while every unit was busy.
        let turn = match self.task.model().is_pipelined() {
            true => self.previous_ends[first.step as usize],
            false => self.previous_end,
        };
        let slack = self
            .period()
            .map_or(0, overhead)
            .min(self.context.tolerance);
        let load = self.node(first.step).and_then(|node| self.load(node));
        let earliest = match load {
            _ if turn <= latest && latest.abs_diff(turn) <= slack => i64::MIN,
            _ if graph.lacks_source => end - horizon(self.task).unwrap_or(0) as i64,
            Some(load) if load.lacks_work && load.tasks > 1 => {
                end - horizon(self.task).unwrap_or(0) as i64
            }
            Some(load) => load.full_since(latest),
            None => latest,
        };
        let earliest = earliest.min(latest);
        self.findings.may_have_waited |= earliest < latest;
        Some(ReleaseTime { earliest, latest })
    }

    /// Returns the time, narrowed by the period.
    fn check_period(&mut self, mut time: ReleaseTime, end: i64) -> ReleaseTime {
        let mut is_in_doubt = false;
        if let (Some(period), Some(previous)) = (self.period(), self.previous_time) {
            let due = previous.earliest.saturating_add(period as i64);
            let distance = time.latest.abs_diff(previous.latest);
            if time.latest < due {
                // A wait before the first node may have stretched the distance that was seen.
                let shortfall = period
                    .saturating_sub(distance)
                    .max(due.abs_diff(time.latest));
                self.report(Cause::EarlyRelease, shortfall, time.latest, None);
                time.earliest = time.latest;
            } else {
                is_in_doubt = distance < period;
                time.earliest = time.earliest.max(due);
            }
        }
        if let Some(deadline) = self.task.model().deadline {
            let is_late = |release: i64| end.abs_diff(release) > deadline.value.get();
            is_in_doubt |= is_late(time.earliest) && !is_late(time.latest);
        }
        if is_in_doubt {
            self.report(Cause::ReleaseTimeUnknown, 0, time.latest, None);
        }
        time
    }

    /// Even a part of a release can show that the whole was late.
    fn check_response(&mut self, release: &[u32], is_complete: bool) {
        let (start, end) = self.observed.span(release);
        let response = end.abs_diff(start);
        let deadline = self.task.model().deadline;
        let is_late = deadline.is_some_and(|deadline| response > deadline.value.get());
        if is_late {
            self.report(Cause::DeadlineOverrun, response, start, None);
        }
        let worst = self.findings.worst.as_ref();
        if (is_complete || is_late) && worst.is_none_or(|it| response > it.response.get()) {
            self.findings.worst = Some(self.describe(release, is_complete));
        }
    }

    fn describe(&self, release: &[u32], is_complete: bool) -> WorstRelease {
        let recording = &self.observed.recording;
        let (start, end) = self.observed.span(release);
        let slices = (self.observed.runs(release))
            .flat_map(|run| recording.slices(run))
            .filter(|slice| slice.kind == EventKind::Complete);
        let slices = slices.filter_map(|slice| {
            Some(RecordedSlice {
                node: self.node(slice.label)?,
                is_any_copy: recording.graph.step(slice.label).copies > 1,
                start: Time::new(slice.start.abs_diff(start)),
                end: Time::new(slice.end.abs_diff(start)),
                thread: slice.thread,
            })
        });
        WorstRelease {
            response: Time::new(end.abs_diff(start)),
            is_complete: is_complete && !recording.graph.lacks_work,
            trace: self.context.trace,
            number: self.number.unwrap_or(0),
            slices: slices.collect(),
        }
    }

    /// Whether the recording began or ended in the middle of this release.
    fn is_cut(&self, release: &[u32], is_first: bool, is_last: bool) -> bool {
        let graph = &self.observed.recording.graph;
        let ((start, end), trace) = (self.observed.span(release), self.context.span);
        let is_near = |from: i64, to: i64, is_outermost: bool| match horizon(self.task) {
            Some(horizon) => to - from <= horizon as i64,
            None => is_outermost,
        };
        // A release that is late when the recording ends is reported as such.
        let at_start = is_near(trace.0, end, is_first) || is_first && start <= trace.0;
        let at_end = is_near(start, trace.1, is_last) || is_last && end >= trace.1;
        let mut runs = self.observed.runs(release);
        // A node that was past its time when the recording ended may have hung.
        let may_have_hung = |run: &Run| {
            let time = self
                .node(run.step)
                .map(|node| self.task.model().graph().time(node));
            !run.has_end && time.is_some_and(|time| trace.1.abs_diff(run.end) > time.get())
        };
        let at_end = at_end && !runs.clone().any(may_have_hung);
        at_start && self.contents.is_ending(graph) && runs.clone().all(|run| run.has_end)
            || at_end && self.contents.is_beginning(graph) && runs.all(|run| run.has_start)
    }

    /// A node that an incomplete release lacks. Only the first such release is shown.
    fn first_missing(&self, release: &[u32]) -> Option<NodeId> {
        if self.findings.by_cause.contains_key(&Cause::Incomplete) {
            return None;
        }
        let graph = &self.observed.recording.graph;
        let steps = 0..graph.steps.len() as u32;
        let absent = steps.filter(|&step| !self.contents.has_all(graph, step));
        let partial = (self.observed.runs(release)).filter(|run| !run.has_start || !run.has_end);
        (absent.chain(partial.map(|run| run.step))).find_map(|step| self.node(step))
    }

    fn check_waits(&mut self, release: &[u32], released: i64) {
        let (observed, graph) = (self.observed, &self.observed.recording.graph);
        if graph.lacks_work || !graph.unnamed_copies.is_empty() {
            self.findings.has_unchecked_waits = true;
            return;
        }
        let is_sequential = matches!(self.task.assignment(), Assignment::Shared(_));
        let mut task_busy_until = i64::MIN;
        for run in observed.runs(release) {
            let Some(node) = self.node(run.step) else {
                continue;
            };
            let turn = match self.task.model().is_pipelined() {
                true => self.previous_ends[run.step as usize],
                false => self.previous_end,
            };
            let parents = graph.step(run.step).parents.iter();
            let ends = parents.filter_map(|&parent| Some(self.contents.get(parent)?.last_end));
            let mut ready = ends.fold(released.max(turn), i64::max);
            if is_sequential {
                ready = ready.max(task_busy_until);
                task_busy_until = task_busy_until.max(run.end);
            }
            let Some(load) = self.load(node).filter(|load| !load.lacks_work) else {
                self.findings.has_unchecked_waits = true;
                continue;
            };
            let mut longest = 0;
            for slice in observed.recording.slices(run) {
                if slice.start - ready > self.context.tolerance as i64 {
                    longest = longest.max(load.longest_free(ready, slice.start));
                }
                ready = ready.max(slice.end);
            }
            if longest > self.context.tolerance {
                let cause = Cause::IdleCore(self.first_copy(node));
                self.report(cause, longest, run.start, Some(node));
            }
        }
    }

    /// A run on more cores than the model gives says little about the model.
    fn check_parallelism(&mut self) {
        let is_shared = matches!(self.task.assignment(), Assignment::Shared(_));
        for resource in Resource::used_by(self.task) {
            // On a shared core, a preempted node's event overlaps those that preempt it.
            let may_preempt = is_shared && matches!(resource, Resource::Cores { .. });
            let load = self.context.loads.get(&resource);
            let peak = (load.filter(|load| !may_preempt || load.tasks == 1))
                .map(|load| load.peak)
                .filter(|&peak| peak > resource.units());
            self.findings.excess_parallelism = self.findings.excess_parallelism.max(peak);
        }
    }
}
