//! The verdict after each task's name, the value after each assertion, and the load after each pool.

use dagc_compiler::{Assignment, FileId, TaskResults, Verdict, count};
use dagc_syntax::Span;
use tower_lsp::lsp_types::InlayHint;

use crate::context::Context;
use crate::figures::{
    assertion_value, checked_assertions, cores_of, depends_on_errors, pool_loads,
};

pub(crate) fn hints(context: &Context, within: Span) -> Vec<InlayHint> {
    let results = context.results();
    let is_shown = |offset: u32| Span::at(offset).touches(within);
    let of_tasks = (results.tasks().map(|task| (task.model().location, task)))
        .filter(|(name, _)| name.file == FileId::ROOT && is_shown(name.span.end))
        .map(|(name, task)| (name.span.end, summary(task)));
    let of_assertions = checked_assertions(results).map(|assertion| {
        let failure = Some(assertion.verdict).filter(|verdict| *verdict != Verdict::Met);
        let failure = failure.map(|verdict| verdict.name().to_owned());
        let parts = [assertion_value(assertion, results.model().base), failure];
        (
            assertion.model.location.span.end,
            parts.into_iter().flatten().collect(),
        )
    });
    let of_pools = pool_loads(results)
        .filter(|(pool, _)| pool.location.file == FileId::ROOT)
        .map(|(pool, load)| {
            let busy = format!("{} busy", load.load.percent_of(load.units));
            let overloaded = load.is_overloaded.then(|| "overloaded".to_owned());
            (
                pool.units.statement.span.end,
                std::iter::once(busy).chain(overloaded).collect(),
            )
        });
    let mut hints: Vec<InlayHint> = (of_tasks.chain(of_assertions).chain(of_pools))
        .filter(|(offset, parts)| is_shown(*offset) && !parts.is_empty())
        .map(|(offset, parts)| InlayHint {
            position: context.position(offset),
            label: parts.join(" · ").into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
        .collect();
    hints.sort_by_key(|hint| hint.position);
    hints
}

/// `3 cores`, `≤ 55.2ms`, `4.8ms spare`.
fn summary(task: TaskResults<'_>) -> Vec<String> {
    let base = task.system().model().base;
    let needs = || {
        Some(format!(
            "needs {}",
            count(task.cores_needed().ok()?, "core")
        ))
    };
    if depends_on_errors(task) {
        return needs().into_iter().collect();
    }
    let time = match task.response() {
        Ok(response) => format!("≤ {}", base.rounded_up(response.time)),
        Err(_) => format!(
            "longest path {}",
            base.rounded_up(task.model().graph().length())
        ),
    };
    let outcome = match task.slack() {
        Ok(slack) => Some(format!("{} spare", base.rounded_down(slack))),
        Err(_) => (task.verdict()).map(|verdict| format!("deadline {}", verdict.name())),
    };
    let cores = match task.assignment() {
        Assignment::ThreadPool(_) => Some("thread pool".to_owned()),
        _ => cores_of(task).or_else(needs),
    };
    let chosen = task.priority().filter(|priority| priority.is_chosen);
    let priority = chosen.map(|priority| format!("priority {}", priority.value));
    let parts = [cores, priority, Some(time), outcome];
    parts.into_iter().flatten().collect()
}
