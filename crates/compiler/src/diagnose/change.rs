//! The help and the fix for a change that was seen to prove a check.

use dagc_analysis::{Assignment, Time};
use dagc_syntax::Span;

use super::Context;
use crate::fix::statement_before;
use crate::results::what_if::Change;
use crate::words::{cite, count, list};
use crate::{Diagnostic, Edit, FileId, Setting, TaskModel};

const LISTED_PRIORITIES: usize = 12;

/// Puts the changes before any other help. `outcome` is a phrase such as "it is proved".
pub(super) fn with_changes(
    mut diagnostic: Diagnostic,
    changes: &[Change],
    outcome: &str,
    context: Context<'_>,
) -> Diagnostic {
    let other_help = diagnostic.help.take();
    let diagnostic = changes.iter().fold(diagnostic, |diagnostic, change| {
        let Suggestion {
            condition,
            title,
            edits,
        } = Suggestion::of(change, context);
        let diagnostic = diagnostic.with_further_help(format!("{outcome} with {condition}"));
        match edits {
            Some(edits) => diagnostic.with_edits(title, edits),
            None => diagnostic,
        }
    });
    other_help
        .into_iter()
        .fold(diagnostic, Diagnostic::with_further_help)
}

struct Suggestion {
    /// What follows "with".
    condition: String,
    title: String,
    /// `None` if no edit says it.
    edits: Option<Vec<(FileId, Edit)>>,
}

impl Suggestion {
    fn of(change: &Change, context: Context<'_>) -> Suggestion {
        let model = context.results.model();
        let time =
            |task: &TaskModel, property: &str, setting: Option<Setting<Time>>, time: Time| {
                let (name, time) = (cite(&task.name), context.base.exact(time));
                Suggestion {
                    condition: format!("`{property}: {time}` in {name}"),
                    title: format!("Set the `{property}` of {name} to {time}"),
                    edits: setting.map(|setting| vec![replace(setting, time)]),
                }
            };
        match *change {
            Change::PoolUnits(pool, units) => {
                let (pool, amount) = (model.platform.pool(pool), count(units.get(), "unit"));
                Suggestion {
                    condition: format!("{amount} in the pool {}", cite(&pool.name)),
                    title: format!("Give the pool {} {amount}", cite(&pool.name)),
                    edits: Some(vec![replace(pool.units, units.get().to_string())]),
                }
            }
            Change::TaskCores(index, cores) => {
                let (task, cores) = (&model.tasks[index], cores.get());
                let has_cores = matches!(
                    context.results.task(index).assignment(),
                    Assignment::Dedicated(_)
                );
                let effect = if has_cores {
                    ""
                } else {
                    ", which gives it dedicated cores"
                };
                Suggestion {
                    condition: format!("`cores: {cores}` in {}{effect}", cite(&task.name)),
                    title: format!(
                        "Give {} {}",
                        cite(&task.name),
                        count(cores, "dedicated core")
                    ),
                    edits: set_property(task, "cores", task.cores, cores.to_string(), context),
                }
            }
            Change::Pipelined(index) => {
                let task = &model.tasks[index];
                Suggestion {
                    condition: format!(
                        "`releases: pipelined` in {}, if the runtime can start a release before the last has ended",
                        cite(&task.name)
                    ),
                    title: format!("Let the releases of {} overlap", cite(&task.name)),
                    edits: set_property(
                        task,
                        "releases",
                        task.pipelined,
                        "pipelined".to_owned(),
                        context,
                    ),
                }
            }
            Change::Priorities(ref order) => {
                let name = |&(index, priority): &(usize, i64)| {
                    format!("{} {priority}", cite(&model.tasks[index].name))
                };
                let changed = (order.iter()).filter(|&&(index, priority)| {
                    model.tasks[index]
                        .priority
                        .is_none_or(|it| it.value != priority)
                });
                let edit = |&(index, priority): &(usize, i64)| {
                    Some(replace(model.tasks[index].priority?, priority.to_string()))
                };
                Suggestion {
                    condition: format!(
                        "these priorities: {}",
                        list(order, LISTED_PRIORITIES, name).unwrap_or_default()
                    ),
                    title: "Change the priorities to an order that passes".to_owned(),
                    edits: changed.map(edit).collect(),
                }
            }
            Change::Period(index, period) => {
                let task = &model.tasks[index];
                // A task with only a `deadline` has that as its period.
                let statement = task
                    .period
                    .map(|it| context.files[it.statement.file.index()].text(it.statement.span));
                let property = if statement.is_some_and(|text| text.starts_with("deadline")) {
                    "deadline"
                } else {
                    "period"
                };
                time(task, property, task.period, period)
            }
            Change::MaxPeriod(index, longest) => time(
                &model.tasks[index],
                "max_period",
                model.tasks[index].max_period,
                longest,
            ),
        }
    }
}

fn replace<T>(setting: Setting<T>, text: String) -> (FileId, Edit) {
    (
        setting.statement.file,
        Edit {
            span: setting.expression,
            text,
        },
    )
}

/// Replaces the property's value, or adds the property before the task's deadline.
fn set_property<T>(
    task: &TaskModel,
    property: &str,
    setting: Option<Setting<T>>,
    value: String,
    context: Context<'_>,
) -> Option<Vec<(FileId, Edit)>> {
    if let Some(setting) = setting {
        return Some(vec![replace(setting, value)]);
    }
    let before = task.deadline?.statement;
    let source = &context.files[before.file.index()].source;
    let text = statement_before(source, before.span.start, &format!("{property}: {value}"));
    Some(vec![(
        before.file,
        Edit {
            span: Span::at(before.span.start),
            text,
        },
    )])
}
