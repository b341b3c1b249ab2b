//! The verdicts on the system, its deadlines and its assertions.

use std::collections::BTreeSet;

use dagc_compiler::{AssertionResult, Assumptions, Compilation, Results, Severity, Verdict, count};

use super::{DrawnTasks, most_important, note_omitted, verdict_badge};
use crate::Page;
use crate::describe;
use crate::picture::markup::{Text, put, shorten};

const MAX_ROWS: usize = 200;

pub(super) fn banner(page: &mut Page, compilation: &Compilation) {
    let system = compilation.results();
    let verdicts = || system.tasks().filter_map(|task| task.verdict());
    let (deadlines, met) = (
        verdicts().count(),
        verdicts().filter(|&v| v == Verdict::Met).count(),
    );
    let severities = compilation
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.severity);
    let errors = severities
        .filter(|&severity| severity == Severity::Error)
        .count();
    let (class, verdict) = if !system.model().is_well_formed {
        ("missed", "✗ No verdict, because of errors".to_owned())
    } else if verdicts().any(|verdict| verdict == Verdict::Missed) {
        ("missed", "✗ A deadline can be missed".to_owned())
    } else if !system.is_schedulable() {
        ("unproven", "? Not proved schedulable".to_owned())
    } else if errors > 0 {
        (
            "missed",
            format!("✗ The check fails with {}", count(errors, "error")),
        )
    } else if deadlines == 0 {
        ("none", "No deadline to prove".to_owned())
    } else {
        ("met", "✓ Schedulable".to_owned())
    };

    let mut details = Vec::new();
    if !system.model().is_well_formed {
        details.push("Tasks with errors are left out, so nothing counts as met.".to_owned());
    } else if deadlines > 0 {
        let bound = describe::bound_name(system).map(|name| format!(", by the {name} bound"));
        let all = count(deadlines, "deadline");
        details.push(format!(
            "{met} of {all} proved{}.",
            bound.unwrap_or_default()
        ));
    }
    let assumed = Assumptions::describe(&system.assumptions());
    if let Some(assumed) = assumed.filter(|_| system.model().is_well_formed) {
        details.push(format!("The proofs assume {assumed}."));
    }
    if let Some(needed) = system.cores_needed().ok().filter(|&n| n > 0) {
        let available = (system.model().platform.cores)
            .map(|cores| format!("; the platform has {}", cores.get()));
        details.push(format!(
            "The system takes {}{}.",
            count(needed, "core"),
            available.unwrap_or_default()
        ));
    }
    put!(
        page.body,
        "<div class=\"card verdict {class}\"><strong>{verdict}</strong><p>{}</p></div>\n",
        details.join(" ")
    );
}

/// The cells are HTML, already escaped.
fn table<const N: usize>(
    page: &mut Page,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) {
    put!(
        page.body,
        "<div class=\"card table\"><table>\n<tr><th>{}</th></tr>\n",
        header.join("</th><th>")
    );
    for row in rows {
        put!(page.body, "<tr><td>{}</td></tr>\n", row.join("</td><td>"));
    }
    page.body.push_str("</table></div>\n");
}

pub(super) fn tasks(page: &mut Page, system: &Results, drawn: &DrawnTasks) {
    if system.model().tasks.is_empty() {
        return;
    }
    let base = system.model().base;
    let row = |index: usize| {
        let task = system.task(index);
        let model = task.model();
        let remark = if model.is_pipelined() {
            " <span class=\"note\">(pipelined)</span>"
        } else if model.limit() != model.deadline {
            " <span class=\"note\">(the limit)</span>"
        } else {
            ""
        };
        let mut runs_on = describe::placement(task);
        if let Some(priority) = describe::priority(task) {
            put!(runs_on, ", priority {priority}");
        }
        if let Some(pools) = describe::pools(task) {
            put!(runs_on, "; {}", Text(&shorten(&pools, 80)));
        }
        [
            Some(drawn.link(system, index)),
            Some(verdict_badge(system, task.verdict())),
            task.response()
                .ok()
                .map(|response| base.rounded_up(response.time)),
            model
                .deadline
                .map(|deadline| base.rounded_down(deadline.value)),
            describe::period(task).map(|period| period + remark),
            Some(runs_on),
        ]
        .map(|cell| cell.unwrap_or_else(|| "–".to_owned()))
    };
    let header = [
        "Task",
        "Verdict",
        "Response at most",
        "Deadline",
        "Period",
        "Runs on",
    ];
    table(
        page,
        header,
        most_important(system, MAX_ROWS).into_iter().map(row),
    );
    note_omitted(
        page,
        system.tasks().len().saturating_sub(MAX_ROWS),
        "task",
        "Not listed",
    );
}

pub(super) fn assertions(page: &mut Page, compilation: &Compilation) {
    let system = compilation.results();
    let of_tasks = system.tasks().flat_map(|task| {
        task.assertions()
            .iter()
            .map(move |assertion| (task.model().name.as_str(), assertion))
    });
    let of_system = system.assertions().iter().map(|assertion| ("–", assertion));
    let mut all: Vec<_> = of_tasks.chain(of_system).collect();
    if all.is_empty() {
        return;
    }
    all.sort_by_key(|(_, assertion)| assertion.verdict == Verdict::Met);
    let rows = all.iter().take(MAX_ROWS).map(|(owner, assertion)| {
        let quote = shorten(&describe::quote(compilation, assertion.model.location), 120);
        [
            format!("<code>{}</code>", Text(&quote)),
            verdict_badge(system, Some(assertion.verdict)),
            assertion.value.map_or("–".to_owned(), |value| {
                value.rounded_up(system.model().base)
            }),
            Text(&shorten(owner, 40)).to_string(),
            schedulers(assertion),
        ]
    });
    table(
        page,
        ["Assertion", "Verdict", "Value at most", "Task", "Scheduler"],
        rows,
    );
    note_omitted(
        page,
        all.len().saturating_sub(MAX_ROWS),
        "assertion",
        "Not listed",
    );
}

/// The short names of the schedulers that an assertion's value assumes, with the rest in a tooltip.
fn schedulers(assertion: &AssertionResult) -> String {
    let names = BTreeSet::from_iter(assertion.assumptions.iter().map(|it| it.scheduler.name()));
    match assertion
        .value
        .and(Assumptions::describe(&assertion.assumptions))
    {
        Some(assumed) => format!(
            "<code title=\"{assumed}\">{}</code>",
            Vec::from_iter(names).join(", ")
        ),
        None => "–".to_owned(),
    }
}
