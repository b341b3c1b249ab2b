//! The error for an assertion that is missed or unproven.

use dagc_analysis::{Cores, Goal, Time};

use super::findings::{with_findings, with_loads};
use super::path::{with_cause, with_path};
use super::{Context, MAY_NOT_BE_LEAST, set_cores};
use crate::results::assertions::AssertionFailure;
use crate::results::timing_assertions::{Late, Remedy};
use crate::results::witness::Witness;
use crate::words::{cite, count};
use crate::{AssertionResult, Code, Diagnostic, Measure, TaskModel, TaskResults, Verdict};

pub(super) fn of_system(result: &AssertionResult, context: Context<'_>) -> Option<Diagnostic> {
    let failed = Failed { result, context };
    match *result.failure.as_deref()? {
        AssertionFailure::SystemCores { needed, is_final } => {
            let at_least = if is_final { "" } else { "at least " };
            let diagnostic = failed.above_limit(&format!(
                "the system needs {at_least}{}",
                count(needed, "core")
            ));
            Some(diagnostic.with_help("`dagc analyze` shows what each task takes"))
        }
        AssertionFailure::StepWithoutPeriod(step) => {
            Some(failed.step_without_period(&result.steps[step]))
        }
        AssertionFailure::Latency {
            reachable,
            ref change,
        } => Some(failed.latency(reachable, change.as_ref())),
        _ => failed.value_above_limit(&format!("the system's {}", result.model.measure.name())),
    }
}

pub(super) fn of_task(
    result: &AssertionResult,
    task: TaskResults<'_>,
    context: Context<'_>,
) -> Option<Diagnostic> {
    let (failure, failed, model) = (
        result.failure.as_deref()?,
        Failed { result, context },
        task.model(),
    );
    let name = cite(&model.name);
    Some(match failure {
        AssertionFailure::AboveLimit => {
            failed.value_above_limit(&format!("the {} of {name}", result.model.measure.name()))?
        }
        AssertionFailure::TooLong(cause) => {
            let diagnostic = failed.value_above_limit(&format!("the longest path of {name}"))?;
            cause.iter().fold(diagnostic, |diagnostic, &cause| {
                let diagnostic = with_path(diagnostic, model, Goal::Response, context);
                with_cause(diagnostic, model, (Goal::Response, cause), None, context)
            })
        }
        AssertionFailure::NoDeadline => failed.lacks_deadline(&name),
        AssertionFailure::TooManyCores {
            needed,
            allowed,
            missed,
        } => failed.too_many_cores(model, *needed, *allowed, missed.as_ref())?,
        AssertionFailure::Late(late) => failed.late(task, late),
        AssertionFailure::NoBound => {
            let cores = result
                .model
                .on
                .map_or("any number of dedicated cores".to_owned(), |on| {
                    count(on.get(), "core")
                });
            with_loads(
                failed.error(&format!("no bound on {name} is proved on {cores}")),
                task,
                context,
            )
        }
        AssertionFailure::OutOfBudget => failed
            .error("the system is too large to analyse again for this `on N cores`")
            .with_help("give the task those `cores:`, and leave `on N cores` out"),
        AssertionFailure::SystemCores { .. }
        | AssertionFailure::StepWithoutPeriod(_)
        | AssertionFailure::Latency { .. } => return of_system(result, context),
    })
}

/// An assertion that is not met.
pub(super) struct Failed<'a> {
    pub(super) result: &'a AssertionResult,
    pub(super) context: Context<'a>,
}

impl Failed<'_> {
    pub(super) fn error(&self, fact: &str) -> Diagnostic {
        let (location, verdict) = (self.result.model.location, self.result.verdict);
        Diagnostic::new(
            Code::AssertionFailed,
            location,
            format!("{}: {fact}", verdict.name()),
        )
        .with_verdict(verdict)
    }

    /// "`fact`, above the limit of 3".
    pub(super) fn above_limit(&self, fact: &str) -> Diagnostic {
        let model = &self.result.model;
        let relation = if model.is_strict {
            "not below"
        } else {
            "above"
        };
        self.error(&format!(
            "{fact}, {relation} the limit of {}",
            model.limit.rounded_down(self.context.base)
        ))
    }

    /// For a value that is not a bound, so that only rounding can leave it unproven.
    fn value_above_limit(&self, subject: &str) -> Option<Diagnostic> {
        let value = self.result.value?.rounded_up(self.context.base);
        let diagnostic = self.above_limit(&format!("{subject} is {value}"));
        Some(match self.result.verdict {
            Verdict::Unproven => self.context.with_rounding_note(diagnostic),
            Verdict::Met | Verdict::Missed => diagnostic,
        })
    }

    fn lacks_deadline(&self, name: &str) -> Diagnostic {
        let (lack, help) = match self.result.model.measure {
            Measure::Cores => ("deadline to count cores for", "give the task a `deadline:`"),
            Measure::Utilization => ("period", "give the task a `period:`"),
            Measure::Response
            | Measure::Finish { .. }
            | Measure::Length
            | Measure::Volume
            | Measure::Latency(_) => (
                "cores to run on",
                "end the assertion with `on N cores`, or give the task a `deadline:` or `cores:`",
            ),
        };
        self.error(&format!("{name} has no {lack}")).with_help(help)
    }

    fn too_many_cores(
        &self,
        task: &TaskModel,
        needed: u64,
        allowed: Option<(Cores, Time)>,
        missed: Option<&Witness>,
    ) -> Option<Diagnostic> {
        let (base, deadline, needed) = (self.context.base, task.deadline?, count(needed, "core"));
        let mut diagnostic = self
            .above_limit(&format!(
                "{} needs {needed} to prove its deadline",
                cite(&task.name)
            ))
            .with_label(
                deadline.statement,
                format!("the deadline is {}", base.rounded_down(deadline.value)),
            );
        if let Some((cores, response)) = allowed {
            let (takes, time) = missed.map_or(("it may take up to", response), |worst| {
                ("a schedule takes", worst.time)
            });
            diagnostic = diagnostic.with_caption(format!(
                "on {} {takes} {}",
                count(cores.get(), "core"),
                base.rounded_up(time)
            ));
            if task.may_fit_unrounded(response) {
                diagnostic = self.context.with_rounding_note(diagnostic);
            }
        }
        if let Some(worst) = missed {
            diagnostic = worst.explain(diagnostic, task, self.context);
        }
        Some(diagnostic.with_help(format!("it holds for {needed}")))
    }

    fn late(&self, task: TaskResults<'_>, late: &Late) -> Diagnostic {
        let (model, context, assertion) = (task.model(), self.context, &self.result.model);
        let is_missed = self.result.verdict == Verdict::Missed;
        let (subject, verbs) = match assertion.measure.nodes().next() {
            Some(first) => {
                let name = model
                    .nodes
                    .group_name(first, assertion.measure.nodes().len() as u32);
                (name, ("can finish at", "may finish as late as"))
            }
            None => (model.name.clone(), ("can take", "may take up to")),
        };
        let (verb, time) = if is_missed {
            (verbs.0, late.worst)
        } else {
            (verbs.1, late.bound)
        };
        let place = late.cores.map_or("shared cores".to_owned(), |cores| {
            count(cores.get(), "core")
        });
        let mut diagnostic = self
            .above_limit(&format!(
                "{} {verb} {} on {place}",
                cite(&subject),
                context.base.rounded_up(time)
            ))
            .with_caption(format!(
                "the bound is {}",
                context.base.rounded_up(late.bound)
            ));
        if let Some(witness) = late.witness.as_ref().filter(|_| is_missed) {
            diagnostic = witness.explain(diagnostic, model, context);
        }
        if let Some(witness) = late.findings.witness.as_ref().filter(|_| is_missed) {
            diagnostic = witness.explain(diagnostic, task, context);
        }
        diagnostic = with_findings(
            with_loads(diagnostic, task, context),
            &late.findings,
            context,
        );
        if !late.is_exact {
            diagnostic = diagnostic.with_note(MAY_NOT_BE_LEAST);
        }
        if !is_missed && !assertion.passes(late.worst) {
            return context.with_rounding_note(diagnostic);
        }
        match late.remedy {
            Some((goal, remedy)) => self.with_remedy(
                with_path(diagnostic, model, goal, context),
                task,
                goal,
                remedy,
            ),
            None => diagnostic,
        }
    }

    fn with_remedy(
        &self,
        diagnostic: Diagnostic,
        task: TaskResults<'_>,
        goal: Goal,
        remedy: Remedy,
    ) -> Diagnostic {
        let cores = match remedy {
            Remedy::Cores(cores) => cores,
            Remedy::InSystem => return diagnostic,
            Remedy::NoneFound => {
                return diagnostic
                    .with_help("this bound proves it on no practical number of cores");
            }
            Remedy::ShorterPath(time, cause) => {
                let help = format!(
                    "no number of cores helps: that path alone takes {}",
                    self.context.base.rounded_up(time)
                );
                return with_cause(
                    diagnostic,
                    task.model(),
                    (goal, cause),
                    Some(help),
                    self.context,
                );
            }
        };
        let holds = format!("it holds on {}", count(cores.get(), "core"));
        let with_deadline = cores.max(task.enough_cores().unwrap_or(cores));
        match (self.result.model.on, task.model().cores) {
            (Some(_), _) => diagnostic.with_help(holds),
            (None, Some(setting)) => diagnostic
                .with_help(holds)
                .with_fix(set_cores(setting, with_deadline)),
            (None, None) if !matches!(task.assignment(), crate::Assignment::Dedicated(_)) => diagnostic.with_help(format!(
                "it holds on {}, beside the shared ones; an assertion only checks, so add `cores: {}` to the task",
                count(cores.get(), "dedicated core"), with_deadline.get()
            )),
            (None, None) => diagnostic.with_help(format!(
                "{holds}; an assertion only checks, so add `cores: {}` to the task",
                with_deadline.get()
            )),
        }
    }
}
