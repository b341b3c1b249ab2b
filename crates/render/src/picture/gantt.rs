//! A schedule as a Gantt chart.

use dagc_analysis::{Slice, Time};
use dagc_compiler::count;

use super::chart::scale::Scale;
use super::marks::Marks;
use super::markup::{Px, columns, put, shorten, tooltip};
use super::short_names::ShortNames;
use super::time_axis::TimeUnit;
use super::{COLUMN, Picture, centered, line, rect, text};
use crate::Simulation;

const LEFT: f64 = 80.0;

const TOP: f64 = 26.0;
const MOST_ROWS: usize = 160;
/// The most boxes in one chart. With more slices than this, short ones share a box.
pub(crate) const MOST_BOXES: usize = 6_000;

pub(crate) fn draw(run: &Simulation, marks: &Marks, width: f64, most_boxes: usize) -> Picture {
    let right = width - 28.0;
    let (base, response) = (marks.base, run.schedule.response());
    let rows = run.rows(marks, MOST_ROWS);
    let pitch: f64 = match rows.len() {
        0..=12 => 30.0,
        13..=32 => 20.0,
        33..=64 => 12.0,
        _ => 6.0,
    };
    let limit = run.near_limit();
    let deadline = limit.map(|limit| limit.time);
    let end = deadline.map_or(response, |deadline| deadline.max(response));
    let unit = TimeUnit::reaching(base, end);
    let scale = Scale::new((0.0, unit.of(end)), (LEFT, right), width as usize / 80);
    let at = |time: Time| scale.at(unit.of(time));
    let wait = run.wait.as_ref();
    let top = if wait.is_some() { TOP + 26.0 } else { TOP };
    let bottom = top + rows.len() as f64 * pitch + 4.0;
    let mut picture = Picture {
        title: run.headline(),
        width,
        height: bottom + 30.0,
        notes: run.remarks(rows.len()),
        ..Picture::default()
    };

    let out = &mut picture.shapes;
    for (x, label) in scale.ticks() {
        line(out, "grid", (x, TOP), (x, bottom + 4.0));
        text(
            out,
            "muted middle",
            (x, bottom + 18.0),
            &(label + unit.suffix),
        );
    }
    line(out, "axis", (LEFT, bottom), (right, bottom));
    if let Some(deadline) = deadline {
        rect(
            out,
            "late",
            (at(deadline), TOP),
            (right - at(deadline), bottom - TOP),
            0.0,
        );
    }
    let slices: usize = rows.values().map(Vec::len).sum();
    let least_width = match slices > most_boxes {
        true => (right - LEFT) * rows.len() as f64 / most_boxes as f64,
        false => 0.0,
    };
    let visible = rows
        .values()
        .flatten()
        .filter(|s| slices <= most_boxes || at(s.end) - at(s.start) >= 1.0);
    let names = ShortNames::new(visible.map(|slice| marks.task.nodes.name(slice.node)));
    let mut is_merged = false;
    for (index, (core, row)) in rows.iter().enumerate() {
        let y = top + index as f64 * pitch;
        if pitch >= 12.0 || (rows.len() - 1 - index).is_multiple_of(4) {
            let place = (LEFT - 8.0, y + pitch / 2.0 + 4.0);
            text(out, "small muted end", place, &format!("core {core}"));
        }
        let mut rest = row.as_slice();
        while let Some(first) = rest.first() {
            let short = rest
                .iter()
                .take_while(|s| at(s.end) - at(first.start) < least_width);
            let (block, later) = rest.split_at(short.count().max(1));
            let span = (at(first.start), at(block[block.len() - 1].end));
            draw_block(
                out,
                marks,
                &names,
                block,
                span,
                (y + pitch * 0.08, pitch * 0.84),
            );
            is_merged |= block.len() > 1;
            rest = later;
        }
    }
    if let Some(wait) = wait {
        let (from, until, y) = (at(wait.from), at(wait.until), top - 7.0);
        let [start, end, tick] = [from, until, y - 3.0].map(Px);
        put!(
            out,
            r#"<path class="wait" d="M{start} {tick}v6m0-3H{end}m0-3v6"/>"#
        );
        let label = format!("{} waits", shorten(&marks.task.nodes.name(wait.node), 48));
        centered(
            out,
            "longest-fill",
            width,
            ((from + until) / 2.0, y - 7.0),
            &label,
        );
    }
    if let Some((deadline, name)) = limit.map(|limit| (limit.time, limit.name)) {
        line(
            out,
            "limit",
            (at(deadline), TOP - 4.0),
            (at(deadline), bottom),
        );
        let label = format!("{name} {}", base.rounded_down(deadline));
        centered(out, "", width, (at(deadline), TOP - 10.0), &label);
    }

    picture.legend.add_line("longest", "on the longest path");
    marks.add_chains_to(&mut picture.legend);
    if is_merged {
        let note = "Short slices are drawn together, in grey, with any gaps between them.";
        picture.notes.insert(0, note.to_owned());
    }
    picture
}

fn draw_block(
    out: &mut String,
    marks: &Marks,
    names: &ShortNames,
    block: &[Slice],
    span: (f64, f64),
    row: (f64, f64),
) {
    let (first, last, (y, height)) = (block[0], block[block.len() - 1], row);
    let [start, end] = [first.start, last.end].map(|time| marks.base.rounded_down(time));
    let when = format!("core {}, from {start} to {end}", first.core);
    let width = (span.1 - span.0).max(1.2);
    if block.len() > 1 {
        put!(
            out,
            "<g>{}",
            tooltip(&[&count(block.len(), "slice"), &when])
        );
        rect(out, "slice fill0", (span.0, y), (width, height), 0.0);
        out.push_str("</g>\n");
        return;
    }
    let (node, name) = (first.node, marks.task.nodes.name(first.node));
    let tip = tooltip(&[&name, &when, &marks.describe(node)]);
    put!(out, r#"<g data-node="{}">{tip}"#, node.index());
    let radius = if height > 12.0 && width > 8.0 {
        3.0
    } else {
        0.0
    };
    rect(
        out,
        &format!("slice fill{}", marks.chain(node)),
        (span.0, y),
        (width, height),
        radius,
    );
    if marks.is_longest(node) {
        line(
            out,
            "longest",
            (span.0, y + height),
            (span.0 + width, y + height),
        );
    }
    let room = ((width - 4.0) / (COLUMN * 11.0 / 12.0)) as usize;
    let has_room = height > 12.0 && room >= columns(&name).min(4);
    if let Some(label) = has_room.then(|| names.fit(&name, room)).flatten() {
        let place = (span.0 + width / 2.0, y + height / 2.0 + 3.5);
        text(out, "name small middle on-hue", place, &label);
    }
    out.push_str("</g>\n");
}
