//! One task's schedule as a Gantt chart in the terminal.

use std::io::{self, Write};

use anstyle::Style;
use dagc_analysis::{NodeId, Slice, Time};

use super::Simulation;
use super::text_chart::{COLORS, MAX_ROWS, TextChart, bar};
use crate::Palette;
use crate::picture::marks::Marks;
use crate::picture::markup::columns;
use crate::picture::short_names::ShortNames;
use crate::terminal::{BAD, BOLD};

impl Simulation<'_> {
    /// Writes a Gantt chart of at most `width` columns (or 24), and then what delays the task.
    pub fn write_text(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        width: usize,
    ) -> io::Result<()> {
        let (response, limit) = (self.schedule.response(), self.near_limit());
        let end = limit.map_or(response, |limit| limit.time.max(response));
        let chart = TextChart::new(
            self.base(),
            &(Time::ZERO..end),
            width,
            "core 12 ".len(),
            palette,
        );
        let marks = self.marks();
        let rows = self.rows(&marks, MAX_ROWS);
        let name = |node: NodeId| marks.task.nodes.name(node);
        let visible = (rows.values().flatten())
            .filter(|slice| chart.column(slice.start) < chart.column(slice.end))
            .map(|slice| slice.node)
            .chain(self.wait.as_ref().map(|wait| wait.node));
        let names = ShortNames::new(visible.map(name));
        let node_bar = |node: NodeId, width: usize, filler: &str| {
            let name = name(node);
            bar(width, filler, |room| {
                names
                    .fit(&name, room)
                    .filter(|_| room >= columns(&name).min(4))
            })
        };

        chart.write_wrapped(out, BOLD, &self.headline())?;
        writeln!(out)?;
        for (core, row) in &rows {
            let label = match core {
                0..100 => format!("core {core}"),
                _ => format!("{core:>7}"),
            };
            chart.write_row(out, &label, &draw_row(&chart, &marks, row, node_bar))?;
        }
        if let Some(wait) = &self.wait {
            let draw = |width| palette.paint(BAD, node_bar(wait.node, width, "╌"));
            chart.write_span(out, "waits", wait.from..wait.until, draw)?;
        }
        chart.write_axis(out, limit, "━ longest path  │ short slices  · idle")?;
        writeln!(out)?;
        (self.remarks(rows.len()).iter())
            .try_for_each(|remark| chart.write_wrapped(out, Style::new(), remark))
    }
}

fn draw_row(
    chart: &TextChart,
    marks: &Marks,
    slices: &[Slice],
    node_bar: impl Fn(NodeId, usize, &str) -> String,
) -> String {
    let (mut line, mut drawn) = (String::new(), 0);
    for (index, slice) in slices.iter().enumerate() {
        let (start, mut end) = (chart.column(slice.start), chart.column(slice.end));
        // A slice too short for a column still gets one that would otherwise look idle.
        let next = (slices.get(index + 1)).map_or(chart.room, |next| chart.column(next.start));
        if start == end && end < next {
            end += 1;
        }
        if start.max(drawn) >= end {
            continue;
        }
        line += &chart.idle(start.saturating_sub(drawn));
        let color = COLORS.get(marks.chain(slice.node).wrapping_sub(1));
        let style = color.map_or(Style::new(), |color| color.on_default());
        let filler = if marks.is_longest(slice.node) {
            "━"
        } else {
            "─"
        };
        line += &(chart.palette).paint(style, node_bar(slice.node, end - start.max(drawn), filler));
        drawn = end;
    }
    line + &chart.idle(chart.room - drawn)
}
