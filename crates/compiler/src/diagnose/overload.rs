//! The error for a pool, or for shared cores, with more work than they can do.

use dagc_analysis::Resource;

use super::Context;
use super::findings::{NAMED_TASKS, with_findings};
use crate::results::investigate::Overload;
use crate::words::count;
use crate::{Code, Diagnostic, Load, Verdict};

pub(super) fn diagnose(overload: &Overload, context: Context<'_>) -> Diagnostic {
    let (results, platform) = (context.results, &context.results.model().platform);
    let first = &results.model().tasks[overload.tasks[0]];
    let (name, unit, load, statement) = match overload.resource {
        Resource::Pool(pool) => (
            context.pool_name(pool),
            "unit",
            Some(results.loads().pools[pool.index()].clone()),
            Some(platform.pool(pool).units.statement),
        ),
        Resource::SharedCore(core) => (
            format!("core {core}"),
            "core",
            None,
            first.pin.map(|pin| pin.statement),
        ),
        _ => (
            "the thread pool".to_owned(),
            "core",
            results.thread_pool(),
            platform.cores_setting.map(|cores| cores.statement),
        ),
    };
    let message = match &load {
        Some(load) => format!(
            "{name} is overloaded: its tasks need {} of its {}",
            load.load.percent_of(load.units),
            count(load.units, unit)
        ),
        None => format!(
            "{name} is overloaded by {}",
            context.task_names(&overload.tasks).unwrap_or_default()
        ),
    };
    let verdict = if overload.findings.is_missed {
        Verdict::Missed
    } else {
        Verdict::Unproven
    };
    let mut diagnostic = Diagnostic::new(
        Code::PlatformOverloaded,
        statement.unwrap_or(first.location),
        message,
    )
    .with_verdict(verdict);
    if let Some(load) = &load {
        diagnostic = with_shares(
            diagnostic.with_caption(format!("{} available", count(load.units, unit))),
            load,
            context,
        );
    }
    if overload.findings.is_missed {
        diagnostic = diagnostic.with_note("work arrives faster than it can be done, so under any scheduler some task falls ever further behind");
    }
    let diagnostic = with_findings(diagnostic, &overload.findings, context);
    match load.filter(|_| overload.findings.changes.is_empty()) {
        Some(load) => {
            let least = count(load.load.millionths().div_ceil(1_000_000), unit);
            diagnostic.with_further_help(format!(
                "the load alone needs {least}, and the deadlines may need more; or take work off it"
            ))
        }
        None => diagnostic,
    }
}

fn with_shares(mut diagnostic: Diagnostic, load: &Load, context: Context<'_>) -> Diagnostic {
    for share in load.shares.iter().take(NAMED_TASKS) {
        let task = &context.results.model().tasks[share.task];
        if let Some((part, period)) = share.load.zip(task.period) {
            let (work, period) = (
                context.base.rounded_up(share.work),
                context.base.rounded_down(period.value),
            );
            let label = format!(
                "{} needs {}: {work} every {period}",
                context.task_name(share.task),
                part.percent_of(load.units)
            );
            diagnostic = diagnostic.with_label(task.location, label);
        }
    }
    match load.shares.len().saturating_sub(NAMED_TASKS) {
        0 => diagnostic,
        more => diagnostic.with_note(format!("the rest is from {}", count(more, "more task"))),
    }
}
