//! What traces showed: the findings, and each task's worst release beside the worst possible one.

use std::cmp::Reverse;

use dagc_analysis::{Cores, Effort, Goal, NodeId};
use dagc_compiler::{
    Assignment, Compilation, Severity, TaskResults, Verification, WorstRelease, count,
};
use rustc_hash::FxHashMap;

use super::{diagnostics, note_omitted};
use crate::Page;
use crate::check::verify::{describe, verdict};
use crate::picture::comparison::{self, Bar, Panel};
use crate::picture::marks::Marks;
use crate::picture::markup::{Text, put, shorten};
use crate::picture::{NARROW, WIDE};

const MAX_TASKS: usize = 12;
/// The tasks whose worst schedule is searched for with the full effort.
const THOROUGH_SEARCHES: usize = 4;

pub(super) fn section(
    page: &mut Page,
    compilation: &Compilation,
    verification: &Verification,
    effort: Effort,
) {
    let results = compilation.results();
    banner(page, compilation, verification);
    page.heading("Recorded runs");
    let recorded = (results.tasks().zip(&verification.tasks))
        .filter_map(|(task, recorded)| Some((task, recorded, recorded.worst.as_ref()?)));
    let mut recorded: Vec<_> = recorded.collect();
    // Those that came closest to their deadline go first.
    recorded.sort_by_key(|(task, _, worst)| {
        let deadline = task.model().deadline.map(|it| it.value.get().max(1));
        Reverse(deadline.map(|it| u128::from(worst.response.get()) * 1000 / u128::from(it)))
    });
    for (index, &(task, recorded, worst)) in recorded.iter().take(MAX_TASKS).enumerate() {
        let effort = if index < THOROUGH_SEARCHES {
            effort
        } else {
            Effort::Quick
        };
        let trace = &verification.traces[worst.trace];
        let panels = [
            Some(recorded_panel(task, worst, trace)),
            possible_panel(task, effort),
        ];
        let panels: Vec<Panel> = panels.into_iter().flatten().collect();
        let name = shorten(&task.model().name, 60);
        let title = format!("{name}: {}", describe(task, recorded));
        let marks = Marks::new(task, task.own_cores());
        for (width, class) in [(WIDE, "chart wide"), (NARROW, "chart narrow")] {
            let mut picture = comparison::draw(&title, &panels, &marks, width);
            (picture.notes).extend(recorded.notes.iter().map(|note| format!("Note: {note}.")));
            page.figure(&picture, class);
        }
    }
    note_omitted(
        page,
        recorded.len().saturating_sub(MAX_TASKS),
        "task",
        "Not drawn",
    );
    diagnostics::items(page, compilation, &verification.diagnostics, "dagc verify");
    page.heading("The model");
}

fn banner(page: &mut Page, compilation: &Compilation, verification: &Verification) {
    let with =
        |severity| (verification.diagnostics.iter()).filter(move |it| it.severity == severity);
    let (errors, warnings) = (
        with(Severity::Error).count(),
        with(Severity::Warning).count(),
    );
    let (_, sign, words) = verdict(compilation.results(), verification, warnings);
    let (class, verdict) = match (errors, sign) {
        (0, "✓") => ("met", format!("✓ Recorded: {words}")),
        (0, _) => ("unproven", format!("? Recorded: {words}")),
        _ => (
            "missed",
            format!("✗ The recorded runs fail with {}", count(errors, "error")),
        ),
    };
    let mut details = format!("From {}.", shorten(&verification.traces.join(", "), 300));
    for note in verification.notes.iter().take(MAX_TASKS) {
        put!(details, " Note: {note}.");
    }
    put!(
        page.body,
        "<div class=\"card verdict {class}\"><strong>{}</strong><p>{}</p></div>\n",
        Text(&verdict),
        Text(&details)
    );
}

fn recorded_panel(task: TaskResults<'_>, worst: &WorstRelease, trace: &str) -> Panel {
    let (model, base) = (task.model(), task.system().model().base);
    let mut totals: FxHashMap<NodeId, u64> = FxHashMap::default();
    for slice in worst.slices.iter().filter(|slice| !slice.is_any_copy) {
        *totals.entry(slice.node).or_default() += slice.end.get() - slice.start.get();
    }
    let bars = worst.slices.iter().map(|slice| {
        let (nodes, own) = (&model.nodes, slice.end.get() - slice.start.get());
        Bar {
            node: slice.node,
            name: match slice.is_any_copy {
                true => nodes
                    .declared_name(nodes.declaration(slice.node))
                    .into_owned(),
                false => nodes.name(slice.node),
            },
            start: slice.start,
            end: slice.end,
            lane: slice.thread,
            is_too_long: *totals.get(&slice.node).unwrap_or(&own)
                > model.graph().time(slice.node).get(),
        }
    });
    let has_threads = worst.slices.iter().all(|slice| slice.thread.is_some());
    Panel {
        heading: format!(
            "Worst recorded: {}{}, release {} of {trace}",
            if worst.is_complete { "" } else { "at least " },
            base.rounded_up(worst.response),
            worst.number
        ),
        row_name: if has_threads { "thread" } else { "row" },
        response: worst.response,
        bars: bars.collect(),
    }
}

/// The worst schedule found or, if one release alone does not describe the task, its bound.
fn possible_panel(task: TaskResults<'_>, effort: Effort) -> Option<Panel> {
    let (base, bound) = (task.system().model().base, task.response().ok()?.time);
    let schedule = match (task.assignment(), task.alone()) {
        (Assignment::Dedicated(cores), Ok(alone)) => Cores::new((cores.end - cores.start) as u32)
            .and_then(|it| alone.worst_schedule(task.system().bound(), it, Goal::Response, effort)),
        _ => None,
    };
    let at_most = base.rounded_up(bound);
    let Some(schedule) = schedule else {
        return Some(Panel {
            heading: format!("Worst possible: at most {at_most}, with the wait for other work"),
            row_name: "core",
            response: bound,
            bars: Vec::new(),
        });
    };
    let bars = schedule.slices().iter().map(|slice| Bar {
        node: slice.node,
        name: task.model().nodes.name(slice.node),
        start: slice.start,
        end: slice.end,
        lane: Some(slice.core),
        is_too_long: false,
    });
    let found = base.rounded_down(schedule.response());
    Some(Panel {
        heading: match schedule.response() == bound {
            true => format!("Worst possible: {at_most}"),
            false => format!("Worst possible: {found} in this schedule, and at most {at_most}"),
        },
        row_name: "core",
        response: schedule.response(),
        bars: bars.collect(),
    })
}
