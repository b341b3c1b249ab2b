//! A schedule of the whole system as a Gantt chart in the terminal.

use std::io::{self, Write};

use anstyle::Style;
use dagc_analysis::{Job, SystemSlice};

use super::SystemSimulation;
use super::text_chart::{COLORS, MAX_ROWS, TextChart, bar};
use crate::picture::markup::{columns, shorten};
use crate::picture::short_names::ShortNames;
use crate::terminal::{BAD, BOLD, DIM};
use crate::{Palette, printable};

/// Each listed task has a letter.
const LETTERS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// The letter and the colour of a task, given the tasks that are listed.
fn symbol(listed: &[usize], task: usize) -> (char, Style) {
    match listed.binary_search(&task) {
        Ok(at) => (LETTERS[at].into(), COLORS[at % COLORS.len()].on_default()),
        Err(_) => ('*', Style::new()),
    }
}

impl SystemSimulation<'_> {
    /// Writes a Gantt chart of at most `width` columns (or 24), each task's longest response, and
    /// what delays the release in focus.
    pub fn write_text(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        width: usize,
    ) -> io::Result<()> {
        let ((rows, all_rows), listed) = (self.rows(MAX_ROWS), self.listed_tasks(LETTERS.len()));
        let labels: Vec<String> = rows
            .keys()
            .map(|&processor| self.processor_name(processor))
            .collect();
        let label_width = labels
            .iter()
            .map(|label| columns(label))
            .fold(7, usize::max)
            + 1;
        let chart = TextChart::new(
            self.base(),
            &self.window(),
            width,
            label_width.min(20),
            palette,
        );
        let wide = (rows.values().flatten())
            .filter(|slice| chart.column(slice.start) + 4 < chart.column(slice.end));
        let names =
            ShortNames::new(wide.map(|slice| self.task(slice.job.task).nodes.name(slice.job.node)));

        chart.write_wrapped(out, BOLD, &self.headline())?;
        writeln!(out)?;
        for (label, row) in labels.iter().zip(rows.values()) {
            let bars = self.draw_row(&chart, row, &listed, &names);
            chart.write_row(out, &shorten(label, chart.label_room()), &bars)?;
        }
        if let Some((focus, span)) = self.searched_release() {
            let task = self.task(focus.task);
            let named = |name: String, filler: &'static str| {
                move |width| {
                    bar(width, filler, |room| {
                        Some(shorten(&name, room)).filter(|_| room >= 4 || room >= columns(&name))
                    })
                }
            };
            chart.write_span(out, "release", span, named(task.name.clone(), "━"))?;
            if let Some(wait) = focus
                .wait
                .as_ref()
                .filter(|wait| wait.until > self.window().start)
            {
                let draw = named(task.nodes.name(wait.job.node), "╌");
                chart.write_span(out, "waits", wait.from..wait.until, |width| {
                    palette.paint(BAD, draw(width))
                })?;
            }
        }
        let key = match self.has_one_task() {
            true => "Digits number the releases  · idle",
            false => "Letters stand for the tasks below  · idle",
        };
        chart.write_axis(out, self.near_limit(), key)?;
        writeln!(out)?;
        self.write_tasks(out, palette, &listed)?;
        writeln!(out)?;
        (self.remarks((rows.len(), all_rows), listed.len()).iter())
            .try_for_each(|remark| chart.write_wrapped(out, Style::new(), remark))
    }

    /// Each column goes to the job that runs longest in it. A job with enough columns in a row gets
    /// a bar with its name, and any other its task's letter or, with one task, its release's last digit.
    fn draw_row(
        &self,
        chart: &TextChart,
        slices: &[SystemSlice],
        listed: &[usize],
        names: &ShortNames,
    ) -> String {
        let mut cells: Vec<(f64, Option<Job>)> = vec![(0.0, None); chart.room];
        for slice in slices {
            let (start, end) = (chart.position(slice.start), chart.position(slice.end));
            let columns = match (chart.column(slice.start), chart.column(slice.end)) {
                (first, last) if first < last => first..last,
                _ => start as usize..(start as usize + 1).min(chart.room),
            };
            for column in columns {
                let share = end.min(column as f64 + 1.0) - start.max(column as f64);
                if share >= cells[column].0 {
                    cells[column] = (share, Some(slice.job));
                }
            }
        }
        let runs = cells.chunk_by(|a, b| a.1 == b.1).map(|run| {
            let Some(job) = run[0].1 else {
                return chart.idle(run.len());
            };
            let (letter, style) = match self.has_one_task() {
                true => (
                    char::from(b'0' + (job.release % 10) as u8),
                    COLORS[job.release % COLORS.len()].on_default(),
                ),
                false => symbol(listed, job.task),
            };
            let node = self.task(job.task).nodes.name(job.node);
            let room = run
                .len()
                .checked_sub("[A ]".len())
                .filter(|&room| room >= columns(&node).min(4));
            let text = match room.and_then(|room| names.fit(&node, room)) {
                Some(name) => bar(run.len(), "─", |_| Some(format!("{letter} {name}"))),
                None => letter.to_string().repeat(run.len()),
            };
            chart.palette.paint(style, text)
        });
        runs.collect()
    }

    fn write_tasks(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        listed: &[usize],
    ) -> io::Result<()> {
        let base = self.base();
        let header = [
            "  task", "releases", "longest", "bound", "deadline", "missed",
        ]
        .map(String::from);
        let rows = listed.iter().map(|&index| {
            let task = self.results.task(index);
            let name = printable(&shorten(&task.model().name, 28)).into_owned();
            [
                Some(match self.has_one_task() {
                    true => format!("  {name}"),
                    false => format!("{} {name}", symbol(listed, index).0),
                }),
                Some(self.run.tasks[index].releases.len().to_string()),
                self.longest_response(index).map(|time| base.exact(time)),
                self.run.tasks[index]
                    .bound
                    .map(|bound| base.rounded_up(bound)),
                (task.model().deadline).map(|deadline| base.rounded_down(deadline.value)),
                Some(self.misses(index).to_string()),
            ]
            .map(|cell| cell.unwrap_or("-".to_owned()))
        });
        let rows: Vec<[String; 6]> = [header].into_iter().chain(rows).collect();
        let widths: [usize; 6] =
            std::array::from_fn(|at| rows.iter().map(|row| columns(&row[at])).fold(0, usize::max));
        let styles = listed.iter().map(|&task| {
            if self.misses(task) > 0 {
                BAD
            } else {
                Style::new()
            }
        });
        for (row, style) in rows.iter().zip([DIM].into_iter().chain(styles)) {
            let mut line = row[0].clone() + &" ".repeat(widths[0] - columns(&row[0]));
            for (cell, width) in row.iter().zip(widths).skip(1) {
                line += &format!("  {cell:>width$}");
            }
            writeln!(out, "{}", palette.paint(style, line))?;
        }
        Ok(())
    }
}
