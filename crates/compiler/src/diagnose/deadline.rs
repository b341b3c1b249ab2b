//! The error for a deadline that is missed or unproven.

use dagc_analysis::{Failure, Goal, Time};

use super::findings::with_findings;
use super::in_system::lacks_period;
use super::path::{with_cause, with_path};
use super::{Context, MAY_NOT_BE_LEAST, can_or_may, set_cores};
use crate::results::deadline::{DeadlineFailure, TooFewCores};
use crate::results::investigate::Findings;
use crate::results::long_path::PathCause;
use crate::words::{cite, cores_prove, count};
use crate::{Code, Diagnostic, Setting, TaskModel, TaskResults, Verdict};

pub(super) fn diagnose(task: TaskResults<'_>, context: Context<'_>) -> Option<Diagnostic> {
    let (model, no_findings) = (task.model(), Findings::default());
    let findings = task.checks().findings.as_deref().unwrap_or(&no_findings);
    if let Some(Failure::NoPeriod { resource }) = task.failure() {
        return Some(with_findings(
            lacks_period(task, resource, context),
            findings,
            context,
        ));
    }
    let failure = task
        .checks()
        .deadline_failure
        .as_ref()
        .filter(|_| !task.fails_with_others())?;
    let failed = Failed {
        task: model,
        context,
        deadline: model.deadline?,
        limit: model.limit()?,
        is_missed: task.verdict() == Some(Verdict::Missed),
    };
    let with_longest_path = |diagnostic| with_path(diagnostic, model, Goal::Response, context);
    let diagnostic = match *failure {
        DeadlineFailure::PathTooLong(cause) => with_longest_path(failed.path_too_long(cause)),
        DeadlineFailure::BoundTooWeak { multi_path_cores } => {
            with_longest_path(failed.bound_too_weak(multi_path_cores))
        }
        DeadlineFailure::TooFewCores(ref failure) => {
            with_longest_path(failed.too_few_cores(failure))
        }
        DeadlineFailure::InSystem(failure) => failed.in_system(task, failure, findings),
    };
    Some(with_findings(diagnostic, findings, context))
}

/// A task whose deadline is not met.
pub(super) struct Failed<'a> {
    pub(super) task: &'a TaskModel,
    pub(super) context: Context<'a>,
    pub(super) deadline: Setting<Time>,
    pub(super) limit: Setting<Time>,
    pub(super) is_missed: bool,
}

impl Failed<'_> {
    pub(super) fn missed(&self, code: Code, message: String) -> Diagnostic {
        let deadline = self.context.base.rounded_down(self.deadline.value);
        Diagnostic::new(code, self.deadline.statement, message)
            .with_verdict(Verdict::Missed)
            .with_caption(format!("the deadline is {deadline}"))
    }

    pub(super) fn unproven(&self, message: String) -> Diagnostic {
        let limit = self.context.base.rounded_down(self.limit.value);
        let diagnostic = Diagnostic::new(Code::DeadlineUnproven, self.limit.statement, message)
            .with_verdict(Verdict::Unproven)
            .with_caption(format!("the {} is {limit}", self.task.limit_name()));
        match self.limit == self.deadline {
            true => diagnostic,
            false => diagnostic.with_note(
                "the deadline is later, but the proof needs each release to end before the next",
            ),
        }
    }

    fn shorten_path(&self) -> String {
        let overrun = self
            .context
            .overrun(self.task.graph().length(), self.limit.value);
        format!(
            "no number of cores helps: take {overrun} off the longest path, or split one of its nodes"
        )
    }

    fn path_too_long(&self, cause: PathCause) -> Diagnostic {
        let Failed { task, context, .. } = *self;
        let length = task.graph().length();
        let message = |limit: Time, limit_name: &str| {
            let (takes, overrun) = (
                context.base.rounded_up(length),
                context.overrun(length, limit),
            );
            format!(
                "the longest path of {} takes {takes}, {overrun} past its {limit_name}",
                cite(&task.name)
            )
        };
        let diagnostic = match self.is_missed {
            true => self.missed(
                Code::DeadlineInfeasible,
                message(self.deadline.value, "deadline"),
            ),
            false => self.unproven(message(self.limit.value, task.limit_name())),
        };
        if task.may_fit_unrounded(length) {
            return context.with_rounding_note(diagnostic);
        }
        with_cause(
            diagnostic,
            task,
            (Goal::Response, cause),
            Some(self.shorten_path()),
            context,
        )
    }

    fn bound_too_weak(&self, multi_path_cores: Option<u64>) -> Diagnostic {
        let (limit, name) = (self.task.limit_name(), cite(&self.task.name));
        self.unproven(format!(
            "Graham's bound proves the {limit} of {name} on no practical number of cores"
        ))
        .with_help(self.try_better_bound(multi_path_cores))
    }

    fn try_better_bound(&self, multi_path_cores: Option<u64>) -> String {
        match multi_path_cores {
            Some(cores) => format!("with `--bound multi-path`, {} it", cores_prove(cores)),
            None => self.shorten_path(),
        }
    }

    fn too_few_cores(&self, failure: &TooFewCores) -> Diagnostic {
        let Failed { task, context, .. } = *self;
        let (name, on) = (cite(&task.name), count(failure.cores.get(), "core"));
        let (base, bound) = (context.base, context.base.rounded_up(failure.response));
        let mut diagnostic = match &failure.worst {
            Some(worst) if self.is_missed => {
                let (takes, overrun) = (
                    base.rounded_up(worst.time),
                    context.overrun(worst.time, self.deadline.value),
                );
                let message = format!(
                    "{name} misses its deadline on {on}: a schedule takes {takes}, {overrun} too long"
                );
                let diagnostic =
                    worst.explain(self.missed(Code::DeadlineMissed, message), task, context);
                match worst.time < failure.response {
                    true => diagnostic.with_note(format!("no schedule takes more than {bound}")),
                    false => diagnostic,
                }
            }
            worst => {
                let overrun = context.overrun(failure.response, self.limit.value);
                let message = format!(
                    "{name} may take up to {bound} on {on}, {overrun} past its {}",
                    task.limit_name()
                );
                let found = (worst.iter()).map(|worst| {
                    format!(
                        "the worst schedule found takes {}",
                        base.rounded_down(worst.time)
                    )
                });
                found.fold(self.unproven(message), Diagnostic::with_note)
            }
        };
        if task.may_fit_unrounded(failure.response) {
            diagnostic = context.with_rounding_note(diagnostic);
        }
        if !failure.is_exact {
            diagnostic = diagnostic.with_note(MAY_NOT_BE_LEAST);
        }
        if let Some(setting) = task.cores {
            diagnostic = diagnostic.with_label(setting.statement, format!("it runs on {on}"));
        }
        if failure.is_tightenable {
            diagnostic.tightenable.push(task.location);
            let command = context.tighten_command(task, &["--task", &task.name]);
            diagnostic = diagnostic.with_further_help(format!(
                "{command} {} prove it on {on}, by adding `order` edges",
                can_or_may([task])
            ));
        }
        let Some((enough, response)) = failure.enough else {
            return diagnostic.with_help(self.try_better_bound(failure.multi_path_cores));
        };
        diagnostic
            .with_help(format!(
                "{} {}",
                cores_prove(enough.get().into()),
                base.rounded_up(response)
            ))
            .with_fix(task.cores.and_then(|setting| set_cores(setting, enough)))
    }
}
