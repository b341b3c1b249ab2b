//! The map of cores: which tasks run where, and how busy they keep them.

use std::collections::BTreeMap;
use std::ops::Range;

use dagc_compiler::{Results, TaskModel, count};

use super::{DrawnTasks, note_omitted};
use crate::Page;
use crate::describe::{kind_and_cores, pool_work, priority};
use crate::picture::markup::{Px, put};

const MAX_GROUPS: usize = 96;
const MAX_NAMES: usize = 12;
const MAX_SQUARES: u64 = 128;
const SQUARES_IN_A_ROW: u64 = 32;

pub(super) fn map(page: &mut Page, system: &Results, drawn: &DrawnTasks) {
    let mut groups: BTreeMap<(u64, u64, &str), Vec<usize>> = BTreeMap::new();
    let mut unplaced = Vec::new();
    for task in system.tasks() {
        match kind_and_cores(task.assignment()) {
            (_, cores) if cores.is_empty() => &mut unplaced,
            (kind, cores) => groups.entry((cores.start, cores.end, kind)).or_default(),
        }
        .push(task.index());
    }
    let available = system
        .model()
        .platform
        .cores
        .map_or(0, |cores| cores.get().into());
    if !system.model().is_well_formed || groups.is_empty() && available == 0 {
        return;
    }

    page.heading("Cores");
    let out = &mut page.body;
    out.push_str("<div class=\"cores\">\n");
    let mut next = 0;
    for (&(start, end, kind), tasks) in groups.iter().take(MAX_GROUPS) {
        free(out, next..start);
        let load = tasks
            .iter()
            .map(|&index| utilization(system.task(index).model()))
            .sum::<Option<f64>>();
        let load = load.map(|load| load / (end - start) as f64);
        let hue = match kind {
            "dedicated" => 1,
            "shared" => 2,
            _ => 3,
        };
        let list = match kind {
            "dedicated" => format!("<p>{}</p>", names(system, drawn, tasks)),
            _ => sharing_tasks(system, drawn, tasks, end - start),
        };
        let kind = kind.replace('_', " ");
        let busy = load.map(|load| format!(", {:.0}% busy", 100.0 * load));
        put!(
            out,
            "<div class=\"card\"><p><b>{}</b> <span class=\"note\">{kind}{}</span></p>{}{list}</div>\n",
            numbered(start..end),
            busy.unwrap_or_default(),
            squares(end - start, hue, load.unwrap_or(0.0)),
        );
        next = end;
    }
    let taken = groups.last_key_value().map_or(0, |(key, _)| key.1);
    free(out, taken..available);
    if !unplaced.is_empty() {
        let names = names(system, drawn, &unplaced);
        put!(
            out,
            "<div class=\"card unused\"><p><b>Without cores</b></p><p>{names}</p></div>\n"
        );
    }
    out.push_str("</div>\n");
    let hidden = groups.keys().skip(MAX_GROUPS).map(|key| key.1 - key.0);
    note_omitted(page, hidden.sum::<u64>() as usize, "busy core", "Not drawn");
}

/// How many cores the task keeps busy. Its nodes on pools hold none.
fn utilization(task: &TaskModel) -> Option<f64> {
    let on_pools: u64 = pool_work(task).values().map(|work| work.get()).sum();
    Some((task.graph().volume().get() - on_pools) as f64 / task.period?.value.get().max(1) as f64)
}

/// A row for each task that shares these cores: the most urgent first, and then the busiest.
fn sharing_tasks(system: &Results, drawn: &DrawnTasks, tasks: &[usize], cores: u64) -> String {
    let mut rows = Vec::from_iter(tasks.iter().map(|&index| {
        let task = system.task(index);
        (
            task.priority().map(|priority| priority.value),
            utilization(task.model()).unwrap_or(0.0),
            task,
        )
    }));
    rows.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let mut html = String::from("<table>");
    for &(_, load, task) in rows.iter().take(MAX_NAMES) {
        let remarks = [
            priority(task).map(|priority| format!("priority {priority}")),
            task.model().pin.map(|_| "pinned".to_owned()),
        ];
        put!(
            html,
            "<tr><td>{}</td><td class=\"note\">{:.0}%</td><td class=\"note\">{}</td></tr>",
            drawn.link(system, task.index()),
            100.0 * load / cores as f64,
            Vec::from_iter(remarks.into_iter().flatten()).join(", ")
        );
    }
    html += "</table>";
    if rows.len() > MAX_NAMES {
        put!(
            html,
            "<p class=\"note\">and {} more</p>",
            rows.len() - MAX_NAMES
        );
    }
    html
}

fn free(out: &mut String, cores: Range<u64>) {
    if !cores.is_empty() {
        let (squares, label) = (squares(cores.end - cores.start, 0, 0.0), numbered(cores));
        put!(
            out,
            "<div class=\"card unused\"><p><b>{label}</b> <span class=\"note\">free</span></p>{squares}</div>\n"
        );
    }
}

fn numbered(cores: Range<u64>) -> String {
    match cores.end - cores.start {
        1 => format!("Core {}", cores.start),
        _ => format!("Cores {}–{}", cores.start, cores.end - 1),
    }
}

fn names(system: &Results, drawn: &DrawnTasks, tasks: &[usize]) -> String {
    let links = tasks
        .iter()
        .take(MAX_NAMES)
        .map(|&index| drawn.link(system, index));
    let links = links.collect::<Vec<_>>().join(", ");
    match tasks.len().saturating_sub(MAX_NAMES) {
        0 => links,
        more => format!("{links} and {more} more"),
    }
}

/// A square for each core, filled as far as the cores are busy.
fn squares(cores: u64, hue: usize, load: f64) -> String {
    let (shown, side) = (cores.min(MAX_SQUARES), if cores > 12 { 14 } else { 28 });
    let level = Px(side as f64 * load.min(1.0));
    let (mut frames, mut fills) = (String::new(), String::new());
    for core in 0..shown {
        let [x, y] =
            [core % SQUARES_IN_A_ROW, core / SQUARES_IN_A_ROW].map(|at| at * (side + 4) + 1);
        put!(frames, "M{x} {y}h{side}v{side}h-{side}z");
        put!(fills, "M{x} {}h{side}v-{level}h-{side}z", y + side);
    }
    let [width, height] = [
        shown.min(SQUARES_IN_A_ROW),
        shown.div_ceil(SQUARES_IN_A_ROW),
    ]
    .map(|n| n * (side + 4));
    let mut svg = format!(
        "<svg class=\"picture\" aria-hidden=\"true\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\
         <path class=\"tint{hue} stroke{hue}\" d=\"{frames}\"/><path class=\"fill{hue}\" d=\"{fills}\"/></svg>"
    );
    if cores > shown {
        put!(
            svg,
            "<p class=\"note\">and {}</p>",
            count(cores - shown, "more core")
        );
    }
    svg
}
