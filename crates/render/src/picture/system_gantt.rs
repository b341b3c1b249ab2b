//! A schedule of the whole system as a Gantt chart: a row for each core and pool unit, and below
//! them a row for each task's releases.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use dagc_analysis::{NodeId, SystemSlice, Time};
use dagc_compiler::count;

use super::chart::scale::Scale;
use super::gantt::MOST_BOXES;
use super::markup::{Px, columns, put, shorten, tooltip};
use super::short_names::ShortNames;
use super::theme::HUES;
use super::time_axis::TimeUnit;
use super::{COLUMN, Picture, centered, line, rect, text};
use crate::SystemSimulation;

const TOP: f64 = 26.0;
const MAX_ROWS: usize = 64;
const MAX_TASKS: usize = 32;
const MAX_LABEL_COLUMNS: usize = 22;
/// A task with more releases than this in the chart has only its slowest drawn.
const MAX_RELEASES: usize = 400;
/// Releases that overlap are stacked, this many at most.
const MAX_LEVELS: usize = 6;
const LEVEL_HEIGHT: f64 = 9.0;
/// The width of a character in small type.
const SMALL_COLUMN: f64 = COLUMN * 11.0 / 12.0;

struct Chart<'a> {
    simulation: &'a SystemSimulation<'a>,
    window: Range<Time>,
    scale: Scale,
    unit: TimeUnit,
    left: f64,
    shapes: String,
}

/// Shortens the names of nodes so that they still differ, within a task and between tasks.
struct Labels {
    full_names: ShortNames,
    node_names: ShortNames,
    /// How many tasks have a node of each name.
    uses: BTreeMap<String, usize>,
}

impl Labels {
    fn new(simulation: &SystemSimulation, nodes: BTreeSet<(usize, NodeId)>) -> Labels {
        let mut uses = BTreeMap::new();
        for &(task, node) in &nodes {
            *uses
                .entry(simulation.task(task).nodes.name(node))
                .or_default() += 1;
        }
        Labels {
            full_names: ShortNames::new(
                nodes
                    .iter()
                    .map(|&(task, node)| simulation.node_name(task, node)),
            ),
            node_names: ShortNames::new(uses.keys().cloned()),
            uses,
        }
    }

    fn fit(&self, full_name: String, node_name: &str, room: usize) -> Option<String> {
        let (names, name) = match self.uses.get(node_name) {
            Some(1) if columns(&full_name) > room => (&self.node_names, node_name),
            _ => (&self.full_names, full_name.as_str()),
        };
        names
            .fit(name, room)
            .filter(|_| room >= columns(name).min(4))
    }
}

/// Each task has a hue or, if there is only one, each release.
fn fill(simulation: &SystemSimulation, task: usize, release: usize) -> String {
    let index = if simulation.has_one_task() {
        release
    } else {
        task
    };
    format!("fill{}", index % HUES + 1)
}

pub(crate) fn draw(simulation: &SystemSimulation, width: f64) -> Picture {
    let ((rows, all_rows), tasks) = (
        simulation.rows(MAX_ROWS),
        simulation.listed_tasks(MAX_TASKS),
    );
    let processors = rows
        .keys()
        .map(|&processor| simulation.processor_name(processor));
    let labels: Vec<String> = processors
        .chain(tasks.iter().map(|&task| simulation.task(task).name.clone()))
        .collect();
    let label_columns = labels
        .iter()
        .map(|label| columns(label))
        .fold(8, usize::max);
    let left = 28.0 + label_columns.min(MAX_LABEL_COLUMNS) as f64 * SMALL_COLUMN;
    let (window, right) = (simulation.window(), width - 28.0);
    let unit = TimeUnit::reaching(simulation.base(), window.end);
    let times = (unit.of(window.start), unit.of(window.end));
    let mut chart = Chart {
        simulation,
        window,
        scale: Scale::new(times, (left, right), width as usize / 80),
        unit,
        left,
        shapes: String::new(),
    };
    let short_labels = ShortNames::new(labels.iter().cloned());
    let mut labels = labels.iter().map(|label| {
        (short_labels.fit(label, MAX_LABEL_COLUMNS))
            .unwrap_or_else(|| shorten(label, MAX_LABEL_COLUMNS))
    });

    let mut y = TOP;
    if chart.draw_wait(y + 19.0, width).is_some() {
        y += 26.0;
    }
    let pitch = match rows.len() {
        0..=12 => 30.0,
        13..=32 => 20.0,
        _ => 12.0,
    };
    let slices = || rows.values().flatten();
    let least_width = match slices().count() > MOST_BOXES {
        true => (right - left) * rows.len() as f64 / MOST_BOXES as f64,
        false => 0.0,
    };
    let wide =
        slices().filter(|slice| chart.x(slice.end) - chart.x(slice.start) > 2.0 * SMALL_COLUMN);
    let names = Labels::new(
        simulation,
        wide.map(|slice| (slice.job.task, slice.job.node)).collect(),
    );
    for (row, label) in rows.values().zip(labels.by_ref()) {
        chart.draw_label(y + pitch / 2.0, &label);
        chart.draw_slices(row, &names, least_width, (y + pitch * 0.08, pitch * 0.84));
        y += pitch;
    }
    y += 4.0;
    line(&mut chart.shapes, "axis", (left, y), (right, y));
    y += 8.0;
    let mut is_crowded = false;
    for (&task, label) in tasks.iter().zip(labels) {
        let (height, shows_all) = chart.draw_releases(task, y);
        chart.draw_label(y + height / 2.0 - 3.0, &label);
        is_crowded |= !shows_all;
        y += height;
    }

    let mut picture = Picture {
        title: simulation.headline(),
        width,
        height: y + 30.0,
        notes: simulation.remarks((rows.len(), all_rows), tasks.len()),
        ..Picture::default()
    };
    let out = &mut picture.shapes;
    for (x, label) in chart.scale.ticks() {
        line(out, "grid", (x, TOP), (x, y + 4.0));
        text(out, "muted middle", (x, y + 18.0), &(label + unit.suffix));
    }
    line(out, "axis", (left, y), (right, y));
    out.push_str(&chart.shapes);
    if let Some(limit) = simulation.near_limit() {
        let x = chart.x(limit.time);
        line(out, "limit", (x, TOP - 4.0), (x, y));
        centered(out, "", width, (x, TOP - 10.0), limit.name);
    }
    let mut notes = vec!["The lower rows show each task's releases, from arrival to end."];
    notes.extend(is_crowded.then_some("Where they are too many to draw, a row shows the slowest."));
    notes.extend(
        (least_width > 0.0)
            .then_some("Short slices are drawn together, with any gaps between them."),
    );
    picture.notes.insert(0, notes.join(" "));
    if tasks.iter().any(|&task| {
        chart
            .releases(task)
            .any(|(_, span)| simulation.missed_deadline(task, span).is_some())
    }) {
        picture.legend.add_line("longest", "past its deadline");
    }
    picture
}

impl Chart<'_> {
    fn x(&self, time: Time) -> f64 {
        (self.scale).at(self.unit.of(time.clamp(self.window.start, self.window.end)))
    }

    fn time(&self, time: Time) -> String {
        self.simulation.base().rounded_down(time)
    }

    fn draw_label(&mut self, middle: f64, label: &str) {
        text(
            &mut self.shapes,
            "small muted end",
            (self.left - 8.0, middle + 4.0),
            label,
        );
    }

    /// `None` if there is no wait to draw.
    fn draw_wait(&mut self, y: f64, width: f64) -> Option<()> {
        let (focus, _) = self.simulation.searched_release()?;
        let wait = focus
            .wait
            .as_ref()
            .filter(|wait| wait.until > self.window.start)?;
        let (from, until) = (self.x(wait.from), self.x(wait.until));
        let [start, end, tick] = [from, until, y - 3.0].map(Px);
        put!(
            self.shapes,
            r#"<path class="wait" d="M{start} {tick}v6m0-3H{end}m0-3v6"/>"#
        );
        let name = shorten(&self.simulation.node_name(focus.task, wait.job.node), 48);
        let label = format!("{name} waits {}", self.time(wait.waited));
        centered(
            &mut self.shapes,
            "longest-fill",
            width,
            ((from + until) / 2.0, y - 7.0),
            &label,
        );
        Some(())
    }

    /// Slices that together are narrower than `least_width` share a box, grey if their tasks differ.
    fn draw_slices(
        &mut self,
        mut rest: &[SystemSlice],
        names: &Labels,
        least_width: f64,
        (y, height): (f64, f64),
    ) {
        let simulation = self.simulation;
        while let Some(&first) = rest.first() {
            let x = self.x(first.start);
            let short = rest
                .iter()
                .take_while(|slice| self.x(slice.end) - x < least_width);
            let (block, later) = rest.split_at(short.count().max(1));
            rest = later;
            let (job, end) = (first.job, block[block.len() - 1].end);
            let width = (self.x(end) - x).max(1.2);
            let place = simulation.processor_name(first.processor);
            let when = format!(
                "{place}, from {} to {}",
                self.time(first.start),
                self.time(end)
            );
            let full_name = simulation.node_name(job.task, job.node);
            let what = match block.len() {
                1 => format!("{full_name}, release {}", job.release),
                slices => count(slices, "slice"),
            };
            let class = match block.iter().all(|slice| slice.job.task == job.task) {
                true => fill(simulation, job.task, job.release),
                false => "fill0".to_owned(),
            };
            // An outline would hide a thin box.
            let class = if width > 3.0 {
                format!("slice {class}")
            } else {
                class
            };
            let out = &mut self.shapes;
            put!(out, "<g>{}", tooltip(&[&what, &when]));
            rect(
                out,
                &class,
                (x, y),
                (width, height),
                if width > 8.0 { 3.0 } else { 0.0 },
            );
            let room = ((width - 4.0) / SMALL_COLUMN) as usize;
            let label = names.fit(
                full_name,
                &simulation.task(job.task).nodes.name(job.node),
                room,
            );
            if let Some(label) = label.filter(|_| height > 12.0 && block.len() == 1) {
                text(
                    out,
                    "name small middle on-hue",
                    (x + width / 2.0, y + height / 2.0 + 3.5),
                    &label,
                );
            }
            out.push_str("</g>\n");
        }
    }

    /// The task's releases that reach into the window, with their numbers.
    fn releases(&self, task: usize) -> impl Iterator<Item = (usize, &Range<Time>)> {
        let all = self.simulation.run.tasks[task].releases.iter().enumerate();
        all.filter(|(_, span)| span.start < self.window.end && span.end >= self.window.start)
    }

    /// Returns the row's height, and whether it shows every release.
    fn draw_releases(&mut self, task: usize, top: f64) -> (f64, bool) {
        let mut releases: Vec<_> = self
            .releases(task)
            .map(|(release, span)| (release, span.clone()))
            .collect();
        let length = |span: &Range<Time>| Time::new(span.end.get() - span.start.get());
        let shows_all = releases.len() <= MAX_RELEASES;
        if !shows_all {
            releases = Vec::from_iter(
                releases
                    .into_iter()
                    .rev()
                    .max_by_key(|(_, span)| length(span)),
            );
        }
        // When the last release on each level ends.
        let mut levels: Vec<Time> = Vec::new();
        for (release, span) in releases {
            let level = levels
                .iter()
                .position(|&end| end <= span.start)
                .unwrap_or_else(|| {
                    levels.extend((levels.len() < MAX_LEVELS).then_some(Time::ZERO));
                    (0..levels.len())
                        .min_by_key(|&level| levels[level])
                        .unwrap_or(0)
                });
            levels[level] = span.end;
            let (y, height) = (top + level as f64 * LEVEL_HEIGHT + 1.0, LEVEL_HEIGHT - 2.0);
            let (start, end) = (self.x(span.start), self.x(span.end));
            let what = format!("{}, release {release}", self.simulation.task(task).name);
            let when = format!(
                "arrives at {} and takes {}",
                self.time(span.start),
                self.time(length(&span))
            );
            let due = self
                .simulation
                .missed_deadline(task, &span)
                .map(|due| self.x(due));
            let out = &mut self.shapes;
            put!(out, "<g>{}", tooltip(&[&what, &when]));
            rect(
                out,
                &fill(self.simulation, task, release),
                (start, y),
                ((end - start - 1.0).max(1.2), height),
                0.0,
            );
            if let Some(due) = due.filter(|&due| due < end) {
                line(
                    out,
                    "longest",
                    (due.min(end - 2.0), y + height),
                    (end, y + height),
                );
            }
            out.push_str("</g>\n");
        }
        (levels.len().max(1) as f64 * LEVEL_HEIGHT + 7.0, shows_all)
    }
}
