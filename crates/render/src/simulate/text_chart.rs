//! The time axis of a Gantt chart in the terminal, and the bars along it.

use std::io::{self, Write};
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use dagc_analysis::Time;
use dagc_compiler::TimeBase;

use super::Limit;
use crate::picture::chart::scale::Scale;
use crate::picture::markup::columns;
use crate::picture::time_axis::TimeUnit;
use crate::picture::wrap;
use crate::terminal::{BAD, BOLD, DIM};
use crate::{Palette, printable};

pub(super) const MAX_ROWS: usize = 24;
pub(super) const COLORS: [AnsiColor; 4] = [
    AnsiColor::Blue,
    AnsiColor::Yellow,
    AnsiColor::Green,
    AnsiColor::Magenta,
];

pub(super) struct TextChart {
    scale: Scale,
    unit: TimeUnit,
    /// The columns of a whole line, of a row's label, and of its bars.
    width: usize,
    label_width: usize,
    pub(super) room: usize,
    pub(super) palette: Palette,
}

impl TextChart {
    /// A chart of at most `width` columns, or 24.
    pub(super) fn new(
        base: TimeBase,
        span: &Range<Time>,
        width: usize,
        label_width: usize,
        palette: Palette,
    ) -> TextChart {
        let width = width.clamp(24, 400);
        let label_width = label_width.min(width / 3);
        let (unit, room) = (TimeUnit::reaching(base, span.end), width - label_width - 1);
        let times = (unit.of(span.start), unit.of(span.end));
        TextChart {
            scale: Scale::new(times, (0.0, room as f64), room / 10),
            unit,
            width,
            label_width,
            room,
            palette,
        }
    }

    pub(super) fn label_room(&self) -> usize {
        self.label_width - 1
    }

    pub(super) fn position(&self, time: Time) -> f64 {
        self.scale
            .at(self.unit.of(time))
            .clamp(0.0, self.room as f64)
    }

    pub(super) fn column(&self, time: Time) -> usize {
        self.position(time).round() as usize
    }

    pub(super) fn idle(&self, width: usize) -> String {
        match width {
            0 => String::new(),
            _ => self.palette.paint(DIM, "·".repeat(width)),
        }
    }

    pub(super) fn write_wrapped(
        &self,
        out: &mut dyn Write,
        style: Style,
        text: &str,
    ) -> io::Result<()> {
        (wrap(&printable(text), self.width).into_iter())
            .try_for_each(|line| writeln!(out, "{}", self.palette.paint(style, line)))
    }

    pub(super) fn write_row(&self, out: &mut dyn Write, label: &str, bars: &str) -> io::Result<()> {
        let padding = " ".repeat(self.label_width.saturating_sub(columns(label)));
        let label = self
            .palette
            .paint(DIM, format_args!("{}{padding}", printable(label)));
        writeln!(out, "{label}{bars}")
    }

    /// A row with a single bar, which `draw` makes for a given width.
    pub(super) fn write_span(
        &self,
        out: &mut dyn Write,
        label: &str,
        span: Range<Time>,
        draw: impl FnOnce(usize) -> String,
    ) -> io::Result<()> {
        let (from, until) = (self.column(span.start), self.column(span.end));
        self.write_row(
            out,
            label,
            &format!("{:from$}{}", "", draw((until - from).max(1))),
        )
    }

    /// The ruler, its labels, a mark for the limit if there is one, and the key.
    pub(super) fn write_axis(
        &self,
        out: &mut dyn Write,
        limit: Option<Limit>,
        key: &str,
    ) -> io::Result<()> {
        let mut ruler = vec!['─'; self.room + 1];
        let mut labels = String::new();
        for (at, label) in self.scale.ticks() {
            let at = (at.round() as usize).min(self.room);
            let label = label + self.unit.suffix;
            ruler[at] = '┬';
            let at = at.min((self.room + 1).saturating_sub(label.len()));
            if labels.is_empty() || labels.len() < at {
                labels = format!("{labels:at$}{label}");
            }
        }
        let indent = self.label_width;
        let write_dim = |out: &mut dyn Write, line: String| {
            writeln!(out, "{:indent$}{}", "", self.palette.paint(DIM, line))
        };
        write_dim(out, ruler.into_iter().collect())?;
        write_dim(out, labels)?;
        if let Some(Limit {
            time,
            name,
            is_passed,
        }) = limit
        {
            let at = indent + self.column(time);
            let mark = match at + 2 + name.len() <= self.width {
                true => format!("{:at$}▲ {name}", ""),
                false => format!("{:>at$}▲", format!("{name} ")),
            };
            writeln!(
                out,
                "{}",
                self.palette.paint(if is_passed { BAD } else { BOLD }, mark)
            )?;
        }
        (wrap(key, self.width - indent).into_iter()).try_for_each(|line| write_dim(out, line))
    }
}

/// `[name──]` in exactly `width` columns. `fit` shortens the name to so many columns, if it can.
pub(super) fn bar(width: usize, filler: &str, fit: impl FnOnce(usize) -> Option<String>) -> String {
    let Some(room) = width.checked_sub(2) else {
        return "│".to_owned();
    };
    let name = fit(room).unwrap_or_default();
    format!(
        "[{}{}]",
        printable(&name),
        filler.repeat(room - columns(&name))
    )
}
