//! The error for a deadline that fails on a pool, on shared cores, or behind earlier releases.

use dagc_analysis::{Failure, Goal, NodeId, Resource};

use super::Context;
use super::deadline::Failed;
use super::findings::with_loads;
use super::path::with_path;
use crate::results::investigate::Findings;
use crate::words::{cite, count};
use crate::{Code, Diagnostic, TaskResults};

/// For a task without a period that shares something with tasks that have one.
pub(super) fn lacks_period(
    task: TaskResults<'_>,
    resource: Resource,
    context: Context<'_>,
) -> Diagnostic {
    let (model, place) = (task.model(), name_of(resource, context));
    let message = format!(
        "{} has no period, so nothing bounds the work that it puts on {place}",
        cite(&model.name)
    );
    Diagnostic::new(Code::DeadlineUnproven, model.location, message)
        .with_verdict(crate::Verdict::Unproven)
        .with_caption("this task has no period")
        .with_help("give it a `period:`, the least time between its releases")
}

fn name_of(resource: Resource, context: Context<'_>) -> String {
    match resource {
        Resource::Pool(pool) => context.pool_name(pool),
        Resource::SharedCore(core) => format!("core {core}"),
        Resource::ThreadPool => "the thread pool".to_owned(),
        _ => "its cores".to_owned(),
    }
}

impl Failed<'_> {
    pub(super) fn in_system(
        &self,
        task: TaskResults<'_>,
        failure: Failure,
        findings: &Findings,
    ) -> Diagnostic {
        let (model, context) = (self.task, self.context);
        let (name, base, limit_name) = (cite(&model.name), context.base, model.limit_name());
        let on = match (model.pin, task.assignment()) {
            (Some(pin), _) => format!(" on core {}", pin.value),
            (None, crate::Assignment::Dedicated(cores)) => {
                format!(" on {}", count(cores.end - cores.start, "core"))
            }
            _ => String::new(),
        };
        let witness = findings.witness.as_ref();
        let diagnostic = match (failure, witness.filter(|_| self.is_missed)) {
            (Failure::Bottleneck { node }, _) => return self.bottleneck(node),
            (Failure::Overloaded { .. }, _) => {
                let (work, period) = (task.work_on_cores(), model.period.unwrap_or(self.limit).value);
                let (work, period) = (base.rounded_up(work), base.rounded_down(period));
                self.either(Code::DeadlineMissed, format!("{name} falls ever further behind{on}: it has {work} of work every {period}"))
            }
            (_, Some(witness)) => {
                let (takes, overrun) = (base.rounded_up(witness.time), context.overrun(witness.time, self.deadline.value));
                self.missed(Code::DeadlineMissed, format!("{name} misses its deadline{on}: a schedule takes {takes}, {overrun} too long"))
            }
            (Failure::SharedCoreMiss { reached: None, .. }, _) => {
                self.either(Code::DeadlineMissed, format!("{name} has no bound{on}: its work, and any that goes before it, fills the core"))
            }
            (Failure::SharedCoreMiss { reached: Some(reached), .. }, _) if self.is_missed => {
                let (takes, overrun) = (base.rounded_up(reached), context.overrun(reached, self.deadline.value));
                self.missed(Code::DeadlineMissed, format!("{name} misses its deadline{on}: it takes up to {takes}, {overrun} too long"))
            }
            (Failure::SharedCoreMiss { reached: Some(reached), .. } | Failure::PastLimit { reached }, _) => {
                let (takes, overrun) = (base.rounded_up(reached), context.overrun(reached, self.limit.value));
                self.unproven(match task.bound().is_some() {
                    true => format!("{name} may take up to {takes}{on}, {overrun} past its {limit_name}"),
                    false => format!("the {limit_name} of {name} is unproven{on}: its bound rises to {takes} or more"),
                })
            }
            (Failure::MayFallBehind { node }, _) => self.unproven(format!(
                "{name} may fall behind{on}: with its waits, {} is not proved to keep up with the releases",
                cite(&model.nodes.name(node))
            )),
            (Failure::NoCoreCount, _) if model.uses_pools() => {
                let pools = crate::words::list(&model.pools(), 3, |&pool| context.pool_name(pool)).unwrap_or_default();
                self.unproven(format!("{name} may wait too long for {pools}: no number of cores proves its {limit_name}"))
            }
            (Failure::NoCoreCount, _) => self.unproven(format!("no practical number of cores proves the {limit_name} of {name}")),
            (Failure::OutOfBudget, _) => self.unproven(format!("the {limit_name} of {name} is unproven: the analysis stopped at its step budget")),
            _ => self.unproven(format!("the {limit_name} of {name} is unproven")),
        };
        let diagnostic = match witness {
            Some(witness) if self.is_missed => witness.explain(diagnostic, task, context),
            Some(witness) => diagnostic.with_note(format!(
                "the worst schedule found takes {}",
                base.rounded_down(witness.time)
            )),
            None => diagnostic,
        };
        let diagnostic = with_loads(diagnostic, task, context);
        // A task on a shared core runs one node at a time, so no path matters more than another.
        match model.pin {
            Some(pin) => diagnostic.with_label(
                pin.statement,
                format!(
                    "it has {} of work on this core",
                    base.rounded_up(task.work_on_cores())
                ),
            ),
            None => with_path(diagnostic, model, Goal::Response, context),
        }
    }

    fn either(&self, code: Code, message: String) -> Diagnostic {
        if self.is_missed {
            self.missed(code, message)
        } else {
            self.unproven(message)
        }
    }

    fn bottleneck(&self, node: NodeId) -> Diagnostic {
        let (task, context, period) = (
            self.task,
            self.context,
            self.task.period.unwrap_or(self.limit),
        );
        let (name, time) = (cite(&task.nodes.name(node)), task.graph().time(node));
        let (takes, overrun) = (
            context.base.rounded_up(time),
            context.overrun(time, period.value),
        );
        let message = format!(
            "{name} is the bottleneck of {}: it takes {takes}, {overrun} more than the period",
            cite(&task.name)
        );
        let declaration = task.location.file.at(task.nodes.declaration(node).span);
        let mut diagnostic = self
            .either(Code::DeadlineInfeasible, message)
            .with_label(declaration, format!("{takes} for each release"));
        if period.statement != self.deadline.statement {
            diagnostic = diagnostic.with_label(
                period.statement,
                format!(
                    "a release every {}",
                    context.base.rounded_down(period.value)
                ),
            );
        }
        let others = (task.graph().topological_order().iter())
            .filter(|&&other| other != node && task.graph().time(other) > period.value);
        let others: Vec<NodeId> = others.copied().collect();
        let also = crate::words::list(&others, super::findings::NAMED_TASKS, |&other| {
            cite(&task.nodes.name(other))
        });
        also.into_iter()
            .fold(diagnostic, |diagnostic, names| diagnostic.with_note(format!("also longer than the period: {names}")))
            .with_note("a node takes the releases one at a time, so its queue grows for ever")
            .with_help(format!("no number of cores helps: take {overrun} off it, split it into several nodes, or lengthen the period"))
    }
}
