//! Words for what the traces showed.

use dagc_analysis::{NodeId, Time};
use dagc_syntax::Span;

use super::findings::{Case, Cause, Finding, Findings};
use super::load::Resource;
use super::names::Target;
use super::places::Places;
use super::{Mismatch, Verifier};
use crate::words::{cite, count, list};
use crate::{
    AssertionModel, Assignment, Code, Diagnostic, FileId, Fix, Measure, Setting, TaskModel,
    TaskResults, TimeBase,
};

const LISTED: usize = 8;
const NUMBER_RELEASES: &str =
    "record the number of the release with each event, as `args.release` or a column `release`";
const MARK_RELEASES: &str = "record each release, as an instant event named `release` with \
                             `args.task`, or as a column `release_time`";

pub(super) fn diagnostics(verifier: &Verifier<'_>) -> Vec<Diagnostic> {
    let mismatches = verifier.mismatches.iter();
    let mut diagnostics: Vec<Diagnostic> = mismatches
        .map(|(trace, mismatch)| word_mismatch(verifier, *trace, mismatch))
        .collect();
    // That nothing matches says all there is to say.
    if !diagnostics.is_empty() && verifier.findings.iter().all(|it| !it.has_run) {
        return diagnostics;
    }
    // Nodes whose events are ambiguous did run.
    let is_ambiguous = |(_, it): &(usize, Mismatch)| matches!(it, Mismatch::Ambiguous(..));
    let has_ambiguity = verifier.mismatches.iter().any(is_ambiguous);
    for (task, findings) in (verifier.compilation.results().tasks()).zip(&verifier.findings) {
        let file = verifier.compilation.file(task.model().location.file);
        let mut wording = Wording {
            task,
            model: task.model(),
            findings,
            places: Places::new(task.model(), file),
            traces: &verifier.traces,
            other_names: &verifier.other_names,
        };
        if !has_ambiguity {
            diagnostics.extend(wording.gaps());
        }
        for (&cause, &finding) in &findings.by_cause {
            diagnostics.push(wording.finding(cause, finding));
        }
    }
    diagnostics
}

fn word_mismatch(verifier: &Verifier<'_>, trace: usize, mismatch: &Mismatch) -> Diagnostic {
    let tasks = &verifier.compilation.results().model().tasks;
    let first_task = (tasks.first()).map_or(FileId::ROOT.at(Span::at(0)), |task| task.location);
    let (names, trace) = (&verifier.other_names[trace], cite(&verifier.traces[trace]));
    let describe = |label: &dagc_trace::Label| match &label.task {
        Some(task) => format!("{} of task {}", cite(&label.name), cite(task)),
        None => cite(&label.name),
    };
    match mismatch {
        Mismatch::Nothing(labels) => {
            let seen = list(labels, LISTED, describe).or(list(names, LISTED, |name| cite(name)));
            let message = format!("no event in {trace} belongs to a node");
            Diagnostic::new(Code::TraceMismatch, first_task, message)
                .with_note(seen.map_or(
                    "it has no `X`, `B` or `E` event, or no row".into(),
                    |seen| format!("its events include {seen}"),
                ))
                .with_help("name each event after its node, or pass `--map EVENT=NODE`")
        }
        Mismatch::Unknown(label) => {
            let message = format!("{trace} has {}, and the model does not", describe(label));
            Diagnostic::new(Code::NotVerified, first_task, message)
                .with_note("its events are not checked, and no proof counts their work")
        }
        Mismatch::MarkWithoutTask => {
            let message =
                format!("the events named `release` in {trace} name no task, so they are not used");
            Diagnostic::new(Code::NotVerified, first_task, message)
                .with_help("give them `args.task`")
        }
        Mismatch::Ambiguous(name, [first, second]) => {
            let place = |target: &Target| {
                let task = &tasks[target.task];
                (task.location.file).at(task.nodes.declaration(target.node).span)
            };
            let task = &tasks[first.task];
            let node = task.nodes.declared_name(task.nodes.declaration(first.node));
            let qualified = cite(&format!("{}.{node}", task.name));
            let message = format!(
                "the events named {} in {trace} fit more than one node",
                cite(name)
            );
            Diagnostic::new(Code::TraceMismatch, place(first), message)
                .with_caption("they could be this one")
                .with_label(place(second), "or this one")
                .with_help(format!(
                    "name them like {qualified}, give them `args.task`, or pass `--map EVENT=TASK.NODE`"
                ))
        }
    }
}

struct Wording<'a> {
    task: TaskResults<'a>,
    model: &'a TaskModel,
    findings: &'a Findings,
    places: Places<'a>,
    traces: &'a [String],
    other_names: &'a [Vec<String>],
}

impl Wording<'_> {
    fn base(&self) -> TimeBase {
        self.task.system().model().base
    }

    fn at_most(&self, nanoseconds: u64) -> String {
        self.base().rounded_up(Time::new(nanoseconds))
    }

    fn name(&self, node: NodeId) -> String {
        let nodes = &self.model.nodes;
        cite(&nodes.declared_name(nodes.declaration(node)))
    }

    /// "release 3, 201.5ms into `run.json`"
    fn when(&self, case: Case) -> String {
        let release = case.release.map(|number| format!("release {number}, "));
        let trace = cite(&self.traces[case.trace]);
        let time = match case.offset {
            0 => format!("at the start of {trace}"),
            offset => format!(
                "{} into {trace}",
                self.base().rounded_down(Time::new(offset))
            ),
        };
        release.unwrap_or_default() + &time
    }

    fn about_task(&self, code: Code, message: String) -> Diagnostic {
        Diagnostic::new(code, self.model.location, message)
    }

    fn about_setting(
        &self,
        code: Code,
        setting: Option<Setting<Time>>,
        message: String,
    ) -> Diagnostic {
        let location = setting.map_or(self.model.location, |setting| setting.statement);
        Diagnostic::new(code, location, message)
    }

    /// What no trace could show.
    fn gaps(&self) -> Vec<Diagnostic> {
        let (findings, nodes, task) = (self.findings, &self.model.nodes, cite(&self.model.name));
        let names = |ids: &[NodeId]| list(ids, LISTED, |&node| cite(&nodes.name(node)));
        let mut gaps = Vec::new();
        if !findings.has_run {
            let all = names(self.model.graph().topological_order());
            gaps.extend(all.map(|all| {
                self.about_task(Code::NotVerified, format!("{task} never ran"))
                    .with_note(format!("its nodes have no events: {all}"))
            }));
            return gaps;
        }
        let absent: Vec<NodeId> = findings.absent.iter().copied().collect();
        if let (Some(names), Some(trace)) = (names(&absent), findings.absent_from) {
            let others = list(&self.other_names[trace], LISTED, |name| cite(name));
            let others = others.map(|others| format!("; the trace also has {others}"));
            let trace = cite(&self.traces[trace]);
            let message = match self.traces.len() {
                1 => format!("{names} of {task} never ran in {trace}"),
                _ => format!("{names} of {task} never ran in some traces, such as {trace}"),
            };
            gaps.push(
                Diagnostic::new(Code::NotVerified, self.places.node(absent[0]), message)
                    .with_note(
                        "their times and edges are not checked, and responses may be too short",
                    )
                    .with_help(format!(
                        "if their events have other names, pass `--map EVENT=NODE`{}",
                        others.unwrap_or_default()
                    )),
            );
        }
        for &array in &findings.unnamed_copies {
            let message = format!(
                "the edges of single copies of {} are not checked: its events have no index",
                self.name(array)
            );
            gaps.push(
                Diagnostic::new(Code::NotVerified, self.places.node(array), message)
                    .with_help(format!("name the events like {}", cite(&nodes.name(array)))),
            );
        }
        if findings.complete_releases == 0 && !findings.by_cause.contains_key(&Cause::Unassigned) {
            let message = format!("no release of {task} is recorded in full");
            gaps.push(self.about_task(Code::NotVerified, message));
        }
        gaps
    }

    fn finding(&mut self, cause: Cause, finding: Finding) -> Diagnostic {
        match cause {
            Cause::TimeExceeded(node) => self.time_exceeded(node, finding),
            Cause::MaybePreempted(node) => self.maybe_preempted(node, finding),
            Cause::EdgeBroken(parent, child) => self.edge_broken(parent, child, finding),
            Cause::OutOfTurn(node) => {
                let what = "its run for the release before had ended";
                self.started_early(node, what, finding)
                    .with_help("each node of a pipelined task must take the releases one at a time")
            }
            Cause::BeforeRelease => {
                let node = finding.worst.node.unwrap_or(NodeId::new(0));
                self.started_early(node, "the event that marks its release", finding)
            }
            Cause::EarlyRelease => self.early_release(finding),
            Cause::DeadlineOverrun => self.deadline_overrun(finding),
            Cause::IdleCore(node) => self.idle_core(node, finding),
            Cause::Incomplete => self.incomplete(finding),
            Cause::Unassigned => self.unassigned(finding),
            Cause::ReleaseTimeUnknown => self.release_time_unknown(finding),
        }
    }

    fn worst_note(&self, finding: Finding) -> String {
        let copy = finding.worst.node.filter(|&node| {
            self.model.nodes.declaration(node).is_array && !self.findings.any_copy.contains(&node)
        });
        let copy = copy.map(|node| format!("{} in ", cite(&self.model.nodes.name(node))));
        let lead = if finding.count == 1 {
            "it was"
        } else {
            "the worst was"
        };
        format!(
            "{lead} {}{}",
            copy.unwrap_or_default(),
            self.when(finding.worst)
        )
    }

    fn share_of_runs(&self, node: NodeId, finding: Finding) -> String {
        let runs = self.findings.runs.get(&node).copied().unwrap_or(0);
        format!("{} of {}", finding.count, count(runs, "run"))
    }

    fn time_exceeded(&self, node: NodeId, finding: Finding) -> Diagnostic {
        let seen = self.at_most(finding.worst.amount);
        let time = self.base().exact(self.model.graph().time(node));
        let message = format!(
            "{} ran longer than its {time} in {}, for up to {seen}",
            self.name(node),
            self.share_of_runs(node, finding)
        );
        let fix = |span| Fix::offer(format!("Set the time to {seen}"), span, &seen);
        Diagnostic::new(Code::TimeExceeded, self.places.node(node), message)
            .with_caption(format!("every proof assumes at most {time}"))
            .with_note(self.worst_note(finding))
            .with_help(format!(
                "set the time to {seen} or more, and run `dagc check` again"
            ))
            .with_fix(self.places.time(node).map(fix))
    }

    fn maybe_preempted(&self, node: NodeId, finding: Finding) -> Diagnostic {
        let message = format!(
            "{} took up to {} in {}, but may have been preempted",
            self.name(node),
            self.at_most(finding.worst.amount),
            self.share_of_runs(node, finding)
        );
        Diagnostic::new(Code::NotVerified, self.places.node(node), message)
            .with_note("it keeps to its time if the tasks that ran meanwhile were on its core")
            .with_note(self.worst_note(finding))
            .with_help(
                "record the core as `tid` or a column `core`, or record each slice of the run",
            )
    }

    fn edge_broken(&mut self, parent: NodeId, child: NodeId, finding: Finding) -> Diagnostic {
        let (from, to) = (
            finding.worst.parent.unwrap_or(parent),
            finding.worst.node.unwrap_or(child),
        );
        let name = |node: NodeId| match self.findings.any_copy.contains(&node) {
            true => self.name(node),
            false => cite(&self.model.nodes.name(node)),
        };
        let (from_name, to_name) = (name(from), name(to));
        let parent_name = match parent == child {
            true => "another of its copies".to_owned(),
            false => self.name(parent),
        };
        let early = self.at_most(finding.worst.amount);
        let message = format!(
            "{} started before {parent_name} ended, {}, by up to {early}",
            self.name(child),
            count(finding.count, "time")
        );
        let location = self
            .places
            .edge(from, to)
            .unwrap_or(self.places.node(child));
        let diagnostic = Diagnostic::new(Code::EdgeBroken, location, message)
            .with_caption(format!("{to_name} must wait for {from_name}"))
            .with_note(self.worst_note(finding));
        let diagnostic = match self.model.is_order_edge(from, to) {
            true => diagnostic.with_help(
                "an `order` edge carries no data, but the proof needs it: the runtime must enforce it",
            ),
            false => diagnostic,
        };
        self.with_inference_note(diagnostic)
    }

    fn with_inference_note(&self, diagnostic: Diagnostic) -> Diagnostic {
        match self.findings.has_inferred_releases {
            true => diagnostic
                .with_note("the events have no release numbers, so runs were paired in order"),
            false => diagnostic,
        }
    }

    fn started_early(&self, node: NodeId, before: &str, finding: Finding) -> Diagnostic {
        let message = format!(
            "{} started before {before}, {}, by up to {}",
            self.name(node),
            count(finding.count, "time"),
            self.at_most(finding.worst.amount)
        );
        Diagnostic::new(Code::EdgeBroken, self.places.node(node), message)
            .with_note(self.worst_note(finding))
    }

    fn early_release(&self, finding: Finding) -> Diagnostic {
        let period = self.model.period.map_or(Time::ZERO, |period| period.value);
        let distance = Time::new(period.get().saturating_sub(finding.worst.amount));
        let message = format!(
            "{} of {} came early, as little as {} after the one before",
            count(finding.count, "release"),
            cite(&self.model.name),
            self.base().rounded_down(distance)
        );
        let statement = |setting: Option<Setting<Time>>| setting.map(|it| it.statement);
        let caption = match statement(self.model.period) == statement(self.model.deadline) {
            true => "this gives both the period and the deadline:",
            false => "the period is",
        };
        let diagnostic = self
            .about_setting(Code::EarlyRelease, self.model.period, message)
            .with_caption(format!("{caption} {}", self.base().exact(period)))
            .with_note(self.worst_note(finding))
            .with_help(
                "the period is the least time between releases, so subtract their jitter from it",
            );
        match self.findings.has_inferred_release_times {
            true => diagnostic
                .with_note("a release is taken to be the start of its first node")
                .with_further_help(format!("if only that start varies, {MARK_RELEASES}")),
            false => diagnostic,
        }
    }

    fn deadline_overrun(&self, finding: Finding) -> Diagnostic {
        let deadline = self.model.deadline.map_or(Time::ZERO, |it| it.value);
        let message = format!(
            "{} of {} ended past the deadline, after up to {}",
            count(finding.count, "release"),
            cite(&self.model.name),
            self.at_most(finding.worst.amount)
        );
        let diagnostic = self
            .about_setting(Code::DeadlineOverrun, self.model.deadline, message)
            .with_caption(format!("the deadline is {}", self.base().exact(deadline)))
            .with_note(self.worst_note(finding));
        let help = match self.task.response() {
            Ok(bound) if bound.time <= deadline => format!(
                "the model proves {}, so the run breaks one of its assumptions, or has overhead \
                 that the nodes' times lack",
                self.base().rounded_up(bound.time)
            ),
            _ => "the deadline is not proved either; see `dagc check`".to_owned(),
        };
        self.with_inference_note(diagnostic.with_help(help))
    }

    fn idle_core(&self, node: NodeId, finding: Finding) -> Diagnostic {
        let idle = match Resource::of(self.task, node) {
            Some(Resource::Pool { .. }) => "an idle unit of its pool",
            _ => "an idle core",
        };
        let message = format!(
            "{} was ready and waited beside {idle} in {}, for up to {}",
            self.name(node),
            self.share_of_runs(node, finding),
            self.at_most(finding.worst.amount)
        );
        Diagnostic::new(Code::IdleCore, self.places.node(node), message)
            .with_caption("this node waited")
            .with_note(self.worst_note(finding))
            .with_note("the bound holds only if no core idles while a node is ready")
            .with_help("look for too few threads, a lock, or other work on the same cores")
    }

    fn incomplete(&self, finding: Finding) -> Diagnostic {
        let message = format!(
            "{} of {} could be checked only in part: events are missing",
            count(finding.count, "release"),
            cite(&self.model.name)
        );
        let lacks = finding
            .worst
            .node
            .map_or("its mark".to_owned(), |it| self.name(it));
        self.about_task(Code::NotVerified, message)
            .with_note(format!("{}, lacks {lacks}", self.when(finding.worst)))
            .with_note("a frame was dropped, a node never ended, or the tracer lost events")
    }

    fn unassigned(&self, finding: Finding) -> Diagnostic {
        let message = format!(
            "the releases of {} cannot be told apart in {}",
            cite(&self.model.name),
            count(finding.count, "run")
        );
        let (cause, help) = match (finding.worst.node, self.findings.has_inferred_releases) {
            (Some(node), false) => (
                format!(
                    "{} has events that overlap, or too many, for one release",
                    self.name(node)
                ),
                "give each release a number of its own, and each copy of an array its index",
            ),
            (Some(node), true) => (
                format!(
                    "{} ran more than once between two releases",
                    self.name(node)
                ),
                NUMBER_RELEASES,
            ),
            (None, _) => (
                "late runs, broken edges and missing events would all look like this".to_owned(),
                NUMBER_RELEASES,
            ),
        };
        self.about_task(Code::TraceMismatch, message)
            .with_note(format!("the first is {}", self.when(finding.worst)))
            .with_note(cause)
            .with_note("their times are checked, but not their edges, period or deadline")
            .with_help(help)
    }

    fn release_time_unknown(&self, finding: Finding) -> Diagnostic {
        let message = format!(
            "{} of {} may have waited before the first node, so the period and the deadline are \
             not verified",
            count(finding.count, "release"),
            cite(&self.model.name)
        );
        self.about_task(Code::NotVerified, message)
            .with_note(format!("the first is {}", self.when(finding.worst)))
            .with_help(MARK_RELEASES)
    }
}

pub(super) fn task_notes(task: TaskResults<'_>, findings: &Findings) -> Vec<String> {
    let (cut, skipped) = (findings.cut_releases, findings.skipped_releases);
    let notes = [
        (cut > 0).then(|| format!("the recording cuts off {}", count(cut, "release"))),
        (skipped > 0).then(|| format!("the events' numbers skip {}", count(skipped, "release"))),
        (findings.may_have_waited).then(|| {
            "responses count from the first node's start, and leave out any wait before it".into()
        }),
        (findings.has_unchecked_waits).then(|| match task.assignment() {
            Assignment::None => "idle cores are not checked: the model gives it no cores".into(),
            _ => "idle cores are not checked: the trace does not show all work on them".into(),
        }),
        (findings.excess_parallelism).map(|peak| {
            format!("{peak} nodes ran at once, which is more than the model has cores or units for")
        }),
    ];
    notes.into_iter().flatten().collect()
}

pub(super) fn general_notes(verifier: &Verifier<'_>) -> Vec<String> {
    let has_ticks = verifier.compilation.results().model().base == TimeBase::Ticks;
    let ticks = has_ticks.then(|| "the model has no units, so a tick counts as 1ms".to_owned());
    let cut = verifier.cut_short.iter().map(|&trace| {
        let trace = cite(&verifier.traces[trace]);
        format!("{trace} ends in the middle of an event, which is left out")
    });
    let model = verifier.compilation.results().model();
    let mut assertions =
        (model.tasks.iter().flat_map(|task| &task.assertions)).chain(&model.assertions);
    let is_about_time = |it: &AssertionModel| {
        matches!(
            it.measure,
            Measure::Response | Measure::Finish { .. } | Measure::Latency(_)
        )
    };
    let unchecked = (assertions.any(is_about_time)
        || model.tasks.iter().any(|it| it.max_period.is_some()))
    .then(|| "assertions and `max_period` are not checked against traces".to_owned());
    ticks.into_iter().chain(unchecked).chain(cut).collect()
}
