//! Schedules of one task, one above the other on the same axis of time.

use dagc_analysis::{NodeId, Time};
use rustc_hash::FxHashMap;

use super::chart::scale::Scale;
use super::marks::Marks;
use super::markup::{columns, put, shorten, tooltip};
use super::short_names::ShortNames;
use super::time_axis::TimeUnit;
use super::{COLUMN, Picture, centered, line, rect, text};

const LEFT: f64 = 80.0;
const TOP: f64 = 26.0;
const HEADING: f64 = 26.0;
const MAX_ROWS: usize = 48;
const MAX_BARS: usize = 1_500;

/// A stretch of time in which a node runs.
pub(crate) struct Bar {
    pub(crate) node: NodeId,
    pub(crate) name: String,
    pub(crate) start: Time,
    pub(crate) end: Time,
    /// Its thread or core, if that is known.
    pub(crate) lane: Option<u32>,
    /// Whether the node ran longer than its time.
    pub(crate) is_too_long: bool,
}

/// One schedule. Without bars, it is drawn as a single span.
pub(crate) struct Panel {
    pub(crate) heading: String,
    /// What its rows are called.
    pub(crate) row_name: &'static str,
    pub(crate) response: Time,
    pub(crate) bars: Vec<Bar>,
}

impl Panel {
    /// The bars of one lane share a row. Bars that overlap there, or have no lane, get further rows.
    fn rows(&self) -> Vec<Vec<&Bar>> {
        let mut bars: Vec<&Bar> = self.bars.iter().collect();
        // The longest are the ones to keep.
        bars.sort_by_key(|bar| std::cmp::Reverse(bar.end.get() - bar.start.get()));
        bars.truncate(MAX_BARS);
        bars.sort_by_key(|bar| (bar.lane, bar.start, bar.end));
        let mut rows: Vec<Vec<&Bar>> = Vec::new();
        let mut rows_of_lane: FxHashMap<Option<u32>, Vec<usize>> = FxHashMap::default();
        for bar in bars {
            let own = rows_of_lane.entry(bar.lane).or_default();
            let is_free = |&&row: &&usize| rows[row].last().is_none_or(|it| it.end <= bar.start);
            match own.iter().find(is_free) {
                Some(&row) => rows[row].push(bar),
                None => {
                    own.push(rows.len());
                    rows.push(vec![bar]);
                }
            }
        }
        rows.truncate(MAX_ROWS);
        rows
    }
}

pub(crate) fn draw(title: &str, panels: &[Panel], marks: &Marks, width: f64) -> Picture {
    let right = width - 28.0;
    let longest = panels
        .iter()
        .map(|it| it.response)
        .max()
        .unwrap_or(Time::ZERO);
    // A distant deadline would squeeze the schedules into a corner.
    let deadline = (marks.task.deadline.map(|deadline| deadline.value))
        .filter(|deadline| deadline.get() / 2 <= longest.get());
    let end = longest.max(deadline.unwrap_or(longest));
    let unit = TimeUnit::reaching(marks.base, end);
    let scale = Scale::new((0.0, unit.of(end)), (LEFT, right), width as usize / 80);
    let at = |time: Time| scale.at(unit.of(time));
    let mut picture = Picture {
        title: title.to_owned(),
        width,
        ..Picture::default()
    };

    let (mut shapes, mut y) = (String::new(), TOP);
    for panel in panels {
        let heading = shorten(&panel.heading, ((right - LEFT) / COLUMN * 1.1) as usize);
        text(&mut shapes, "", (LEFT + 4.0, y + HEADING - 8.0), &heading);
        y += HEADING;
        let rows = panel.rows();
        let pitch = if rows.len() <= 12 { 30.0 } else { 14.0 };
        let names = ShortNames::new(rows.iter().flatten().map(|bar| bar.name.clone()));
        for (index, row) in rows.iter().enumerate() {
            let label = format!("{} {index}", panel.row_name);
            text(
                &mut shapes,
                "small muted end",
                (LEFT - 8.0, y + pitch / 2.0 + 4.0),
                &label,
            );
            for bar in row {
                let span = (at(bar.start), at(bar.end));
                draw_bar(
                    &mut shapes,
                    marks,
                    &names,
                    bar,
                    span,
                    (y + pitch * 0.08, pitch * 0.84),
                );
            }
            y += pitch;
        }
        if panel.bars.is_empty() {
            let size = (at(panel.response) - LEFT, 12.0);
            rect(&mut shapes, "stack", (LEFT, y + 2.0), size, 3.0);
            y += 18.0;
        }
        if rows.iter().map(Vec::len).sum::<usize>() < panel.bars.len() {
            let note =
                format!("At most {MAX_ROWS} rows and the {MAX_BARS} longest slices are drawn.");
            picture.notes = vec![note];
        }
        y += 8.0;
    }

    let out = &mut picture.shapes;
    for (x, label) in scale.ticks() {
        line(out, "grid", (x, TOP), (x, y + 4.0));
        text(out, "muted middle", (x, y + 18.0), &(label + unit.suffix));
    }
    line(out, "axis", (LEFT, y), (right, y));
    if let Some(deadline) = deadline {
        rect(
            out,
            "late",
            (at(deadline), TOP),
            (right - at(deadline), y - TOP),
            0.0,
        );
    }
    out.push_str(&shapes);
    if let Some(deadline) = deadline {
        line(out, "limit", (at(deadline), TOP - 4.0), (at(deadline), y));
        let label = format!("deadline {}", marks.base.rounded_down(deadline));
        centered(out, "", width, (at(deadline), TOP - 10.0), &label);
    }
    picture.height = y + 30.0;
    if panels
        .iter()
        .flat_map(|it| &it.bars)
        .any(|it| it.is_too_long)
    {
        picture
            .legend
            .add_line("longest", "ran longer than its time");
    }
    marks.add_chains_to(&mut picture.legend);
    marks.add_pools_to(&mut picture.legend);
    picture
}

fn draw_bar(
    out: &mut String,
    marks: &Marks,
    names: &ShortNames,
    bar: &Bar,
    (left, right): (f64, f64),
    (y, height): (f64, f64),
) {
    let [start, end] = [bar.start, bar.end].map(|time| marks.base.rounded_down(time));
    let time = marks.base.rounded_up(marks.dag().time(bar.node));
    let tip = tooltip(&[
        &bar.name,
        &format!("from {start} to {end}"),
        &format!("its time is {time}"),
    ]);
    put!(out, "<g>{tip}");
    let width = (right - left).max(1.2);
    let hue = (marks.pool(bar.node)).map_or(marks.chain(bar.node), |(_, hue)| hue);
    let class = format!("slice fill{hue}");
    let radius = if height > 12.0 && width > 8.0 {
        3.0
    } else {
        0.0
    };
    rect(out, &class, (left, y), (width, height), radius);
    if bar.is_too_long {
        line(
            out,
            "longest",
            (left, y + height),
            (left + width, y + height),
        );
    }
    let room = ((width - 4.0) / (COLUMN * 11.0 / 12.0)) as usize;
    let has_room = height > 12.0 && room >= columns(&bar.name).min(4);
    if let Some(label) = has_room.then(|| names.fit(&bar.name, room)).flatten() {
        let place = (left + width / 2.0, y + height / 2.0 + 3.5);
        text(out, "name small middle on-hue", place, &label);
    }
    out.push_str("</g>\n");
}
