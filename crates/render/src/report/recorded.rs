//! What traces showed: the findings, and each task's worst release beside the worst possible one.

use std::cmp::Reverse;
use std::ops::Range;

use dagc_analysis::{Cores, Effort, Goal, NodeId, Time};
use dagc_compiler::{
    Assignment, Compilation, Severity, Strategy, TaskResults, Verification, WorstRelease, count,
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
/// A system whose nodes run more often than this in one schedule is not searched.
const MAX_JOBS: u64 = 3_000;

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

/// The worst release that a search finds or, failing that, just the bound.
fn possible_panel(task: TaskResults<'_>, effort: Effort) -> Option<Panel> {
    let (base, bound) = (task.system().model().base, task.response().ok()?.time);
    let found = match (task.assignment(), task.alone()) {
        (Assignment::Dedicated(cores), Ok(alone)) => {
            let cores = Cores::new((cores.end - cores.start) as u32)?;
            let schedule =
                alone.worst_schedule(task.system().bound(), cores, Goal::Response, effort);
            schedule.map(|schedule| {
                let slices = schedule.slices().iter();
                let bars = slices.map(|it| bar(task, it.node, it.start..it.end, it.core));
                (schedule.response(), bars.collect())
            })
        }
        _ => worst_in_system(task, effort),
    };
    let at_most = base.rounded_up(bound);
    let heading = match &found {
        Some((response, _)) if *response == bound => at_most,
        Some((response, _)) => {
            let response = base.rounded_down(*response);
            format!("{response} in this schedule, and at most {at_most}")
        }
        None => format!("at most {at_most}"),
    };
    let (response, bars) = found.unwrap_or((bound, Vec::new()));
    let is_dedicated = matches!(task.assignment(), Assignment::Dedicated(_));
    Some(Panel {
        heading: format!("Worst possible: {heading}"),
        row_name: if is_dedicated && task.alone().is_ok() {
            "core"
        } else {
            "row"
        },
        response,
        bars,
    })
}

/// The response and the slices of the task's worst release in a search over the whole system.
fn worst_in_system(task: TaskResults<'_>, effort: Effort) -> Option<(Time, Vec<Bar>)> {
    let Effort::Thorough { seed } = effort else {
        return None;
    };
    let simulator = task.system().simulator();
    let horizon =
        Some(simulator.default_horizon()).filter(|&it| simulator.job_count(it) <= MAX_JOBS)?;
    let run = simulator.run(horizon, Strategy::Worst { seed }, Some((task.index(), &[])))?;
    let focus = run.focus?;
    let released = run.tasks[focus.task].releases.get(focus.release)?.start;
    let own = (run.slices.iter())
        .filter(|it| (it.job.task, it.job.release) == (focus.task, focus.release));
    let since_release = |time: Time| Time::new(time.get().saturating_sub(released.get()));
    let bars = own.map(|slice| {
        let lane = (task.model().pool_of(slice.job.node)).map_or(0, |pool| pool.index() + 1);
        let span = since_release(slice.start)..since_release(slice.end);
        bar(task, slice.job.node, span, lane as u32)
    });
    Some((focus.time, bars.collect()))
}

fn bar(task: TaskResults<'_>, node: NodeId, span: Range<Time>, lane: u32) -> Bar {
    Bar {
        node,
        name: task.model().nodes.name(node),
        start: span.start,
        end: span.end,
        lane: Some(lane),
        is_too_long: false,
    }
}
