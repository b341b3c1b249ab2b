//! Results to diagnostics. Nothing is proved or searched for here.

mod assertions;
mod change;
mod deadline;
mod findings;
mod in_system;
mod latency;
mod overload;
mod path;
mod shortage;
mod warnings;
mod witness;

use std::path::Path;

use dagc_analysis::{Bound, Cores, Time};
use dagc_syntax::limits;

use crate::words::{cite, command};
use crate::{
    Code, Diagnostic, File, Fix, Measure, Results, Setting, TaskModel, TaskResults, TimeBase,
    Verdict,
};
pub(crate) use witness::longest_wait;

const MAY_NOT_BE_LEAST: &str =
    "the search stopped at its step budget, so this figure is safe but may not be the least";

pub(crate) fn run(results: &Results, files: &[File], found: &mut Vec<Diagnostic>) {
    let context = Context {
        files,
        results,
        base: results.model().base,
    };
    let earlier = found.len();
    for task in results.tasks() {
        found.extend(deadline::diagnose(task, context));
        found.extend(
            (task.assertions().iter()).filter_map(|it| assertions::of_task(it, task, context)),
        );
        found.extend(warnings::excess_cores(task, context));
        found.extend(warnings::tight_slack(task, context));
    }
    found.extend(shortage::diagnose(context));
    found.extend(
        results
            .overloads
            .iter()
            .map(|it| overload::diagnose(it, context)),
    );
    found.extend((results.assertions().iter()).filter_map(|it| assertions::of_system(it, context)));
    if results.model().is_well_formed && found[earlier..].iter().all(|it| it.code.is_lint()) {
        found.extend(unexplained(results));
    }
}

/// A check that fails through another has no error of its own. Should that other have none either,
/// this keeps the file from passing.
fn unexplained(results: &Results) -> Option<Diagnostic> {
    let task = results
        .tasks()
        .find(|task| task.verdict().is_some_and(|it| it != Verdict::Met));
    let of_task = task.map(|task| {
        let why = task
            .response()
            .err()
            .map_or(String::new(), |why| format!(": {why}"));
        let message = format!(
            "the deadline of {} is unproven{why}",
            cite(&task.model().name)
        );
        Diagnostic::new(Code::DeadlineUnproven, task.model().location, message)
            .with_verdict(Verdict::Unproven)
    });
    of_task.or_else(|| {
        let mut assertions = results
            .tasks()
            .flat_map(TaskResults::assertions)
            .chain(results.assertions());
        let failed = assertions.find(|it| it.verdict != Verdict::Met)?;
        let message = format!(
            "{}: a task that this is about has no bound that holds for every release",
            failed.verdict.name()
        );
        Some(
            Diagnostic::new(Code::AssertionFailed, failed.model.location, message)
                .with_verdict(failed.verdict),
        )
    })
}

/// What the diagnostics of one system have in common.
#[derive(Clone, Copy)]
struct Context<'a> {
    files: &'a [File],
    results: &'a Results,
    base: TimeBase,
}

impl<'a> Context<'a> {
    fn path_of(self, task: &TaskModel) -> &'a Path {
        &self.files[task.location.file.index()].path
    }

    /// The command that tightens the task's file under the same bound.
    fn tighten_command(self, task: &TaskModel, arguments: &[&str]) -> String {
        let bound: &[&str] = match self.results.bound() {
            Bound::LongPath => &["--bound", Bound::LongPath.name()],
            // Edges never help Graham's bound, so it is never suggested.
            Bound::Graham | Bound::MultiPath => &[],
        };
        command("tighten", self.path_of(task), &[arguments, bound].concat())
    }

    /// How far `time` is past `limit`.
    fn overrun(self, time: Time, limit: Time) -> String {
        self.base
            .rounded_up(Time::new(time.get().saturating_sub(limit.get())))
    }

    /// For a check that fails by so little that the exact times may pass it.
    fn with_rounding_note(self, diagnostic: Diagnostic) -> Diagnostic {
        let step = self.base.exact(Time::new(1));
        diagnostic
            .with_note(format!(
                "rounding may be the cause: execution times are rounded up to whole steps of {step}, and periods and deadlines down"
            ))
            .with_help("leave a little room, or write times that need no rounding")
    }
}

/// "can" or "may": the estimate of tightening knows nothing of assertions, which can prevent it.
fn can_or_may<'a>(tasks: impl IntoIterator<Item = &'a TaskModel>) -> &'static str {
    let mut assertions = tasks.into_iter().flat_map(|task| &task.assertions);
    match assertions.any(|it| it.measure.is_timing() || it.measure == Measure::Length) {
        true => "may",
        false => "can",
    }
}

/// Not safe: how many cores a task gets is the author's decision.
fn set_cores(setting: Setting<Cores>, cores: Cores) -> Option<Fix> {
    let cores = cores.get();
    (cores <= limits::CORES).then(|| {
        Fix::offer(
            format!("Set `cores` to {cores}"),
            setting.expression,
            cores.to_string(),
        )
    })
}
