//! Holds recorded runs to the model.
//!
//! Events are matched to nodes (`names`), joined into runs (`runs`) and divided into releases
//! (`releases`). `checks` counts what contradicts the model, and `diagnose` words it. Times on a
//! trace's clock are nanoseconds, so a tick counts as a millisecond.

mod checks;
mod diagnose;
mod findings;
mod graph;
mod load;
mod names;
mod observed;
mod places;
mod releases;
mod runs;

use std::io::Read;

use dagc_analysis::{NodeId, Time};
use dagc_trace::{EventKind, Label, Trace, Unit};

use crate::words::cite;
use crate::{Code, Compilation, Diagnostic, Level, Options, Severity, TimeBase, allow};
use checks::Context;
use findings::Findings;
use names::{Names, Target};
use observed::Observed;
use runs::Events;

/// How traces are read and judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// How long a ready node may wait beside an idle core.
    pub tolerance: Time,
    /// The unit of times in CSV that name none.
    pub unit: Option<Unit>,
    /// Names of events, each with the `node` or `task.node` that it stands for.
    pub names: Vec<(String, String)>,
}

impl Default for VerifyOptions {
    fn default() -> VerifyOptions {
        VerifyOptions {
            tolerance: Time::new(1_000_000),
            unit: None,
            names: Vec::new(),
        }
    }
}

/// An entry of [`VerifyOptions::names`] that does not fit the model.
#[derive(Debug, thiserror::Error)]
#[error("cannot map {}: {reason}", cite(.event))]
pub struct MappingError {
    event: String,
    reason: String,
}

/// What traces showed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The findings, by file and place.
    pub diagnostics: Vec<Diagnostic>,
    /// The names of the traces, in the order read.
    pub traces: Vec<String>,
    /// One for each task of the model.
    pub tasks: Vec<RecordedTask>,
    /// Whether every node was seen, on no more cores than the model gives, and every release that
    /// is not cut off could be checked in full. This does not depend on the levels of warnings.
    pub is_complete: bool,
    /// What was assumed of all tasks.
    pub notes: Vec<String>,
}

/// What traces showed of one task.
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordedTask {
    /// The releases that were recorded in full.
    pub releases: u64,
    /// The one with the longest response.
    pub worst: Option<WorstRelease>,
    /// What was assumed or left out, each as a clause.
    pub notes: Vec<String>,
}

/// The recorded release of a task that took longest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorstRelease {
    /// From the release, or else its first start, to its last end.
    pub response: Time,
    /// If not, nodes are missing and the true response may be longer.
    pub is_complete: bool,
    /// An index into [`Verification::traces`].
    pub trace: usize,
    /// The number that its events give, or else its place in the trace, from 0.
    pub number: u64,
    /// What ran.
    pub slices: Vec<RecordedSlice>,
}

/// A stretch of time in which a node ran, counted from the release.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RecordedSlice {
    /// The node, or the first copy of an array.
    pub node: NodeId,
    /// Whether the trace leaves open which copy of the array it is.
    pub is_any_copy: bool,
    /// Its start.
    pub start: Time,
    /// Its end.
    pub end: Time,
    /// Equal for the slices of one thread, if the trace names threads.
    pub thread: Option<u32>,
}

/// What kept events of one trace from being matched.
enum Mismatch {
    /// No event belongs to a node. These have a node's name, but another task or index.
    Nothing(Vec<Label>),
    /// An event marks a release, and could be any task's.
    MarkWithoutTask,
    /// A name fits two nodes.
    Ambiguous(String, [Target; 2]),
    /// A node's name came with a task that does not have it, or with an index past its copies.
    Unknown(Label),
}

/// Reads traces one at a time. Each is a recording of its own, with its own clock.
pub struct Verifier<'a> {
    compilation: &'a Compilation,
    names: Names<'a>,
    tolerance: u64,
    unit: Option<Unit>,
    traces: Vec<String>,
    cut_short: Vec<usize>,
    /// For each trace, a few names of events that belong to no node.
    other_names: Vec<Vec<String>>,
    mismatches: Vec<(usize, Mismatch)>,
    findings: Vec<Findings>,
}

impl<'a> Verifier<'a> {
    /// Prepares to verify a system, which should be well formed.
    ///
    /// # Errors
    ///
    /// If a name is mapped to something that is not a node, or to two different ones.
    pub fn new(
        compilation: &'a Compilation,
        options: &VerifyOptions,
    ) -> Result<Verifier<'a>, MappingError> {
        let model = compilation.results().model();
        let mut names = Names::new(model);
        for (event, node) in &options.names {
            names.map(event, node).map_err(|reason| MappingError {
                event: event.clone(),
                reason,
            })?;
        }
        let tick = (model.base == TimeBase::Ticks).then_some(Unit::Milliseconds);
        Ok(Verifier {
            compilation,
            names,
            tolerance: options.tolerance.min(Time::MAX).get(),
            unit: options.unit.or(tick),
            traces: Vec::new(),
            cut_short: Vec::new(),
            other_names: Vec::new(),
            mismatches: Vec::new(),
            findings: model.tasks.iter().map(|_| Findings::default()).collect(),
        })
    }

    /// Reads and checks one trace. Messages call it `name`.
    ///
    /// # Errors
    ///
    /// If it cannot be read.
    pub fn add(&mut self, name: &str, reader: impl Read) -> Result<(), dagc_trace::Error> {
        let trace = Trace::read(reader, self.unit, &|name| self.names.is_known(name))?;
        let index = self.traces.len();
        self.traces.push(name.to_owned());
        if trace.is_cut_short {
            self.cut_short.push(index);
        }
        self.other_names.push(trace.other_names.clone());
        let (results, end) = (self.compilation.results(), trace.end);
        let observed: Vec<Option<Observed>> = (results.tasks())
            .zip(self.sort_by_task(index, trace))
            .map(|(task, events)| Some(Observed::new(task, events.into_recording(task.model())?)))
            .collect();
        let runs = observed.iter().flatten().flat_map(|it| &it.recording.runs);
        let context = Context {
            trace: index,
            span: (
                runs.map(|run| run.start).min().unwrap_or(0),
                end.unwrap_or(0),
            ),
            loads: &load::measure(results, &observed, self.tolerance),
            tolerance: self.tolerance,
        };
        for ((task, observed), findings) in results.tasks().zip(&observed).zip(&mut self.findings) {
            if let Some(observed) = observed {
                checks::check(task, observed, context, findings);
            }
        }
        Ok(())
    }

    fn sort_by_task(&mut self, index: usize, trace: Trace) -> Vec<Events> {
        let tasks = &self.compilation.results().model().tasks;
        let targets: Vec<_> = (trace.labels.iter().map(|it| self.names.targets(it))).collect();
        let mut events: Vec<Events> = tasks.iter().map(|_| Events::default()).collect();
        let mut has_runs = vec![false; targets.len()];
        let mut unused_marks = false;
        for event in trace.events {
            let (label, targets) = (
                &trace.labels[event.label as usize],
                &targets[event.label as usize],
            );
            if event.kind == EventKind::Release {
                let of_row = targets.first().filter(|_| label.name != "release");
                let task = label.task.as_ref().and_then(|task| self.names.task(task));
                let only = (label.task.is_none() && tasks.len() == 1).then_some(0);
                match task.or(of_row.map(|target| target.task)).or(only) {
                    Some(task) => events[task].add_mark(event),
                    None => unused_marks |= label.task.is_none(),
                }
                continue;
            }
            has_runs[event.label as usize] = true;
            if let [target] = targets[..] {
                events[target.task].add(&tasks[target.task], target, event);
            }
        }
        if unused_marks {
            self.mismatches.push((index, Mismatch::MarkWithoutTask));
        }
        let labels = trace.labels.into_iter().zip(&targets).zip(has_runs);
        let (mut matches_any, mut foreign) = (false, Vec::new());
        for ((label, targets), _) in labels.filter(|&(_, has_runs)| has_runs) {
            matches_any |= !targets.is_empty();
            match targets[..] {
                [] => foreign.push(label),
                [_] => {}
                [first, second, ..] => {
                    (self.mismatches)
                        .push((index, Mismatch::Ambiguous(label.name, [first, second])));
                }
            }
        }
        let mismatch = match matches_any {
            true => foreign.into_iter().next().map(Mismatch::Unknown),
            false => Some(Mismatch::Nothing(foreign)),
        };
        self.mismatches.extend(mismatch.map(|it| (index, it)));
        events
    }

    /// Words the findings. `options` and the files' comments set the levels of warnings.
    pub fn finish(self, options: &Options) -> Verification {
        let mut diagnostics = diagnose::diagnostics(&self);
        let is_gap = |it: &Diagnostic| matches!(it.code, Code::NotVerified | Code::TraceMismatch);
        let is_partial = |it: &Findings| it.has_unchecked_waits || it.excess_parallelism.is_some();
        let is_complete = !diagnostics.iter().any(is_gap) && !self.findings.iter().any(is_partial);
        diagnostics.retain(|diagnostic| options.reports(diagnostic.code));
        allow::apply(&self.compilation.files, options, false, &mut diagnostics);
        diagnostics.retain(|diagnostic| diagnostic.code != Code::UnusedAllow);
        for diagnostic in &mut diagnostics {
            if options.level(diagnostic.code) == Level::Deny {
                diagnostic.severity = Severity::Error;
            }
        }
        diagnostics.sort_by_key(|diagnostic| (diagnostic.location, diagnostic.code));
        let notes = diagnose::general_notes(&self);
        let tasks = self.compilation.results().tasks().zip(self.findings);
        let tasks = tasks.map(|(task, findings)| RecordedTask {
            releases: findings.complete_releases,
            notes: diagnose::task_notes(task, &findings),
            worst: findings.worst,
        });
        Verification {
            diagnostics,
            tasks: tasks.collect(),
            traces: self.traces,
            is_complete,
            notes,
        }
    }
}
