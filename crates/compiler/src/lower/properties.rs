//! A task's properties, and the rules on which of them go together.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::{CorePolicy, Cores, Time};
use dagc_syntax::limits;
use dagc_syntax::tree::{Block, Expr, PropertyKind, Statement};

use super::platform::LoweredPlatform;
use super::settings::{self, exact};
use crate::eval::Evaluator;
use crate::words::{cite, count};
use crate::{Code, Diagnostic, Location, Setting, TaskModel};

const RELEASES: &[(&str, bool)] = &[("exclusive", false), ("pipelined", true)];

#[derive(Clone, Copy, Default)]
pub(super) struct Properties {
    pub(super) period: Option<Setting<Time>>,
    pub(super) deadline: Option<Setting<Time>>,
    pub(super) max_period: Option<Setting<Time>>,
    pub(super) cores: Option<Setting<Cores>>,
    pub(super) pipelined: Option<Setting<bool>>,
    pub(super) priority: Option<Setting<i64>>,
    pub(super) pin: Option<Setting<u32>>,
    /// False if one of them has an error, which may be reported elsewhere.
    pub(super) is_complete: bool,
}

impl Properties {
    pub(super) fn new(
        evaluator: &mut Evaluator<'_>,
        block: &Block,
        statements: &[&Statement],
        platform: &LoweredPlatform,
    ) -> Self {
        let mut own = Properties {
            is_complete: true,
            ..Properties::default()
        };
        for (property, statement) in settings::properties(evaluator, statements.iter().copied()) {
            let (value, span) = (&property.value, property.value.span);
            let rounded = |(value, is_rounded)| Setting {
                value,
                statement,
                expression: span,
                is_rounded,
            };
            own.is_complete &= match property.kind {
                PropertyKind::Period => set(
                    &mut own.period,
                    evaluator.interval(property, "a period").map(rounded),
                ),
                PropertyKind::Deadline => set(
                    &mut own.deadline,
                    evaluator.interval(property, "a deadline").map(rounded),
                ),
                PropertyKind::MaxPeriod => set(
                    &mut own.max_period,
                    evaluator.max_period(value).map(rounded),
                ),
                PropertyKind::Cores => set(
                    &mut own.cores,
                    exact(evaluator.cores(value), statement, span),
                ),
                PropertyKind::Releases => {
                    let choice = settings::choice(evaluator, property, "kind of release", RELEASES);
                    set(&mut own.pipelined, exact(choice, statement, span))
                }
                PropertyKind::Priority => set(
                    &mut own.priority,
                    exact(evaluator.integer(value, "a priority"), statement, span),
                ),
                PropertyKind::Pin => {
                    set(&mut own.pin, exact(pin(evaluator, value), statement, span))
                }
                PropertyKind::Shared | _ => evaluator.unsupported::<()>(statement.span).is_some(),
            };
        }
        (own.period, own.deadline) = (own.period.or(own.deadline), own.deadline.or(own.period));
        let conflicts = [
            own.pin.and_then(|pin| own.pin_conflict(pin)),
            own.missing_period()
                .filter(|_| own.is_complete && block.is_intact),
            own.platform_conflict(platform),
        ];
        (evaluator.findings.diagnostics).extend(conflicts.into_iter().flatten());
        // Without its policy, there is no telling how such a task runs.
        own.is_complete &= !platform.has_errors || own.pin.is_none() && own.priority.is_none();
        own
    }

    fn pin_conflict(&self, pin: Setting<u32>) -> Option<Diagnostic> {
        let (other, message) = match (self.cores, self.pipelined.filter(|it| it.value)) {
            (Some(cores), _) => (
                cores.statement,
                "a task with `cores` has dedicated cores, so it cannot be pinned to a shared one",
            ),
            (None, Some(releases)) => (
                releases.statement,
                "a pinned task runs one node at a time, so its releases cannot be pipelined",
            ),
            (None, None) => return None,
        };
        let diagnostic = invalid(pin.statement, message).with_label(other, "conflicts with this");
        Some(diagnostic.with_help("remove one of the two"))
    }

    fn missing_period(&self) -> Option<Diagnostic> {
        let pin = self.pin.map(|pin| {
            (
                pin.statement,
                "a pinned task needs a period, or nothing bounds its work on the core",
            )
        });
        let pipelined = (self.pipelined.filter(|it| it.value)).map(|it| {
            (
                it.statement,
                "a pipelined task needs a period, or any number of its releases may overlap",
            )
        });
        let max_period = self.max_period.map(|it| {
            (
                it.statement,
                "`max_period` needs a period, the least time between releases",
            )
        });
        let (statement, message) = pin
            .or(pipelined)
            .or(max_period)
            .filter(|_| self.period.is_none())?;
        Some(invalid(statement, message).with_help("add `period:`"))
    }

    fn platform_conflict(&self, platform: &LoweredPlatform) -> Option<Diagnostic> {
        let model = Some(&platform.model).filter(|_| !platform.has_errors)?;
        let policy = model.policy_name();
        let needs_policy = |statement, message: String, help| {
            let diagnostic = invalid(statement, message).with_help(help);
            Some(match model.policy_statement {
                Some(shared) => diagnostic.with_label(shared, "the policy"),
                None => diagnostic,
            })
        };
        if let Some(priority) = self.priority
            && model.policy != CorePolicy::PartitionedFp
        {
            let message = format!("a priority has no meaning under `{policy}`");
            let help = "set `shared: partitioned_fp` in the platform, or remove the priority";
            return needs_policy(priority.statement, message, help);
        }
        let pin = self.pin?;
        if !matches!(
            model.policy,
            CorePolicy::PartitionedEdf | CorePolicy::PartitionedFp
        ) {
            let message =
                format!("tasks move between cores under `{policy}`, so none can be pinned");
            let help =
                "set `shared: partitioned_edf` or `shared: partitioned_fp`, or remove the pin";
            return needs_policy(pin.statement, message, help);
        }
        let cores = model
            .cores_setting
            .filter(|cores| cores.value.get() <= pin.value)?;
        let message = format!(
            "there is no core {}: the platform has {}, numbered from 0",
            pin.value,
            count(cores.value.get(), "core")
        );
        Some(invalid(pin.statement, message).with_label(cores.statement, "the platform's cores"))
    }
}

fn set<T>(slot: &mut Option<T>, value: Option<T>) -> bool {
    *slot = value;
    slot.is_some()
}

fn invalid(statement: Location, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::InvalidValue, statement, message)
}

fn pin(evaluator: &mut Evaluator<'_>, value: &Expr) -> Option<u32> {
    let core = evaluator.whole(value, "the number of a core", 0)?;
    if core >= limits::CORES.into() {
        let message = format!("this is past the limit of {} cores", limits::CORES);
        return evaluator.fail(evaluator.diagnostic(Code::LimitExceeded, value.span, message));
    }
    Some(core as u32)
}

/// If one task on the shared cores has a priority, each of them needs one.
pub(super) fn missing_priorities(tasks: &[TaskModel]) -> Vec<Diagnostic> {
    let may_share_a_core = |task: &&TaskModel| {
        let is_light = |limit: Setting<Time>| task.graph().volume() <= limit.value;
        task.pin.is_some() || task.cores.is_none() && task.limit().is_some_and(is_light)
    };
    let with_priority = tasks
        .iter()
        .filter_map(|task| Some((&task.name, task.priority?.statement)));
    let Some((other, example)) = with_priority.min() else {
        return Vec::new();
    };
    let lacking = (tasks.iter().filter(may_share_a_core)).filter(|task| task.priority.is_none());
    let report = |task: &TaskModel| {
        let message = format!(
            "{} has no priority, but {} has one",
            cite(&task.name),
            cite(other)
        );
        invalid(task.location, message)
            .with_label(example, "this priority")
            .with_help("give every task on the shared cores a `priority`, or none: then the shortest deadline goes first")
    };
    lacking.map(report).collect()
}
