//! The error for a platform with too few cores.

use dagc_syntax::{Span, limits};

use super::change::with_changes;
use super::findings::with_delays;
use super::{Context, MAY_NOT_BE_LEAST, can_or_may};
use crate::results::shortage::Shortage;
use crate::words::{cite, count};
use crate::{Code, Diagnostic, FileId, Fix, TaskModel, Verdict};

const LABELLED_TASKS: usize = 6;

pub(super) fn diagnose(context: Context<'_>) -> Option<Diagnostic> {
    let (shortage, model) = (context.results.shortage.as_ref()?, context.results.model());
    let Shortage {
        needed, available, ..
    } = *shortage;
    let at_least = if context.results.cores_needed().is_ok() {
        ""
    } else {
        "at least "
    };
    let (needs, short) = (count(needed, "core"), needed - available);
    let message = format!(
        "the system needs {at_least}{needs} and the platform has {available}: it is {short} short"
    );

    // Under `--cores` there is no statement to point at, so the task with the most cores is used.
    let fallback = (shortage.dedicated.iter().map(|(task, _)| task))
        .chain(&shortage.sharing_tasks)
        .map(|&task| model.tasks[task].location)
        .find(|location| location.file == FileId::ROOT)
        .unwrap_or(FileId::ROOT.at(Span::at(0)));
    let setting = model.platform.cores_setting;
    let location = setting.map_or(fallback, |cores| cores.statement);
    let diagnostic = Diagnostic::new(Code::PlatformOverloaded, location, message)
        .with_verdict(Verdict::Unproven);

    let mut diagnostic = with_tasks(diagnostic, shortage, context);
    diagnostic = with_late_tasks(diagnostic, shortage, context);
    diagnostic = with_crowded_out_task(diagnostic, shortage, context);
    if !shortage.is_exact {
        diagnostic = diagnostic.with_note(MAY_NOT_BE_LEAST);
    }
    if let Some(cores) = setting {
        let fix = Fix::offer(
            format!("Raise the platform's cores to {needed}"),
            cores.expression,
            needed.to_string(),
        );
        diagnostic = diagnostic
            .with_caption(format!("{} available", count(available, "core")))
            .with_fix((needed <= limits::CORES.into()).then_some(fix));
    }
    diagnostic = with_changes(diagnostic, &shortage.changes, "the system fits", context);
    if let Some((tasks, saved)) = &shortage.tightenable {
        let tasks: Vec<&TaskModel> = tasks.iter().map(|&task| &model.tasks[task]).collect();
        diagnostic.tightenable = tasks.iter().map(|task| task.location).collect();
        diagnostic = diagnostic.with_further_help(tighten_help(&tasks, *saved, context));
    }
    Some(diagnostic.with_help(format!("give the platform {needs}, or take work off it")))
}

fn with_tasks(mut diagnostic: Diagnostic, shortage: &Shortage, context: Context<'_>) -> Diagnostic {
    let tasks = &context.results.model().tasks;
    let (labelled, rest) = shortage
        .dedicated
        .split_at(LABELLED_TASKS.min(shortage.dedicated.len()));
    for &(task, cores) in labelled {
        let task = &tasks[task];
        let verb = if task.cores.is_some() {
            "asks for"
        } else {
            "needs"
        };
        diagnostic = diagnostic.with_label(
            task.location,
            format!("{} {verb} {}", cite(&task.name), count(cores.get(), "core")),
        );
    }
    if !rest.is_empty() {
        let cores: u64 = rest.iter().map(|&(_, cores)| u64::from(cores.get())).sum();
        diagnostic = diagnostic.with_note(format!(
            "{} more for {}",
            count(cores, "core"),
            count(rest.len(), "other heavy task")
        ));
    }
    let highest_pin = tasks
        .iter()
        .filter_map(|task| task.pin)
        .max_by_key(|pin| pin.value);
    if let Some(pin) =
        highest_pin.filter(|pin| pin.value > 0 && u64::from(pin.value) + 1 == shortage.shared_cores)
    {
        diagnostic = diagnostic.with_label(
            pin.statement,
            format!(
                "this makes cores 0 to {} shared, even those that nothing runs on",
                pin.value
            ),
        );
    }
    let Some((&first, others)) = shortage.sharing_tasks.split_first() else {
        return diagnostic;
    };
    let (name, cores) = (
        cite(&tasks[first].name),
        count(shortage.shared_cores, "shared core"),
    );
    let label = match others.len() {
        0 => format!("{name} needs {cores}"),
        others => format!(
            "{name} and {} need {cores}",
            count(
                others,
                if context.results.loads().thread_pool.is_some() {
                    "other task"
                } else {
                    "other light task"
                }
            )
        ),
    };
    diagnostic.with_label(tasks[first].location, label)
}

/// Says how the tasks on a thread pool fare on the cores that it has.
fn with_late_tasks(
    mut diagnostic: Diagnostic,
    shortage: &Shortage,
    context: Context<'_>,
) -> Diagnostic {
    let Some(note) = context
        .thread_pool_note()
        .filter(|_| !shortage.late_tasks.is_empty())
    else {
        return diagnostic;
    };
    diagnostic = diagnostic.with_note(note);
    let mut is_explained = false;
    for &index in shortage.late_tasks.iter().take(LABELLED_TASKS) {
        let task = context.results.task(index);
        let (name, base) = (context.task_name(index), context.base);
        let witness =
            (task.checks().findings.as_ref()).and_then(|findings| findings.witness.as_ref());
        let Some(limit) = task.model().limit() else {
            continue;
        };
        let label = match (witness, task.response()) {
            (Some(witness), _) if task.verdict() == Some(Verdict::Missed) => {
                if !std::mem::replace(&mut is_explained, true) {
                    let note = format!(
                        "{name} misses its deadline: a schedule takes {}",
                        base.rounded_up(witness.time)
                    );
                    diagnostic = witness.explain(
                        diagnostic.with_verdict(Verdict::Missed).with_note(note),
                        task,
                        context,
                    );
                }
                format!("missed: {name} can take {}", base.rounded_up(witness.time))
            }
            _ if task.verdict() == Some(Verdict::Missed) => {
                diagnostic = diagnostic.with_verdict(Verdict::Missed);
                format!("missed: {name} falls ever further behind")
            }
            (_, Ok(response)) => format!(
                "unproven: {name} may take up to {}",
                base.rounded_up(response.time)
            ),
            (_, Err(_)) => format!("unproven: {name} has no bound within this"),
        };
        diagnostic = diagnostic.with_label(limit.statement, label);
    }
    diagnostic
}

/// Says why a task cannot join the others on the platform's last shared core.
fn with_crowded_out_task(
    diagnostic: Diagnostic,
    shortage: &Shortage,
    context: Context<'_>,
) -> Diagnostic {
    let Some((index, interference)) = &shortage.crowded_out else {
        return diagnostic;
    };
    let (task, name) = (
        &context.results.model().tasks[*index],
        context.task_name(*index),
    );
    let takes = interference
        .response
        .map_or("never catch up".to_owned(), |time| {
            format!(
                "take up to {}, past its {}",
                context.base.rounded_up(time),
                task.limit_name()
            )
        });
    let note = format!("on the platform's last shared core, {name} would {takes}");
    with_delays(diagnostic.with_note(note), interference, context)
}

fn tighten_help(tasks: &[&TaskModel], saved: u64, context: Context<'_>) -> String {
    let mut commands: Vec<String> = tasks
        .iter()
        .map(|task| context.tighten_command(task, &[]))
        .collect();
    commands.sort();
    commands.dedup();
    let lower = match tasks.iter().any(|task| task.cores.is_some()) {
        true => "; then lower the task's `cores`",
        false => "",
    };
    let (commands, can, saved) = (
        commands.join(" and "),
        can_or_may(tasks.iter().copied()),
        count(saved, "core"),
    );
    format!("{commands} {can} free {saved}, by adding `order` edges{lower}")
}
