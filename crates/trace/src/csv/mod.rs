//! Tables with a node, a start and an end in each row.

mod header;
mod notation;
mod row;

use header::{Header, TimeColumn};
use notation::Notation;
use row::Row;

use crate::collector::Collector;
use crate::cursor::Cursor;
use crate::error::{Error, ErrorKind, Result, cite};
use crate::number::{self, Precise, split_unit};
use crate::{Event, EventKind, Unit};

/// The rows that may wait for a later one to show what `1,250` means.
const MAX_WAITING_ROWS: usize = 1_000;

struct Table {
    header: Header,
    notation: Notation,
    default_unit: Option<Unit>,
    may_have_units: bool,
    /// The task, number and time of the release in the row before.
    last_release: Option<(Option<u32>, Option<u64>, i64)>,
}

pub(crate) fn has_header(text: &str) -> bool {
    let mut bytes = text.trim_start().as_bytes();
    match header::find(&mut Cursor::new(&mut bytes)) {
        Ok(header) => header.is_some(),
        Err(error) => error.kind == ErrorKind::Invalid,
    }
}

pub(crate) fn read(
    cursor: &mut Cursor<'_>,
    default_unit: Option<Unit>,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let header = header::find(cursor)?.ok_or_else(|| {
        Error::invalid(
            "it is neither Chrome trace JSON nor CSV with the columns `node`, `start` and `end`",
        )
    })?;
    let mut table = Table {
        notation: Notation::new(header.separator),
        header,
        default_unit,
        may_have_units: true,
        last_release: None,
    };
    let (mut row, mut waiting) = (Row::default(), Vec::new());
    while row.read(cursor, table.header.separator)? {
        if table.take_units(&row) {
            continue;
        }
        if !(table.is_wanted(&row, collector)).map_err(|error| error.on_line(row.line))? {
            if let Some(time) = table.last_time(&row) {
                collector.extend_to(time.nanoseconds());
            }
            continue;
        }
        if table.observe(&row) || waiting.len() == MAX_WAITING_ROWS {
            table.add(&row, collector)?;
        } else {
            waiting.push(row.clone());
        }
    }
    waiting.iter().try_for_each(|row| table.add(row, collector))
}

impl Table {
    fn time_columns(&self) -> impl Iterator<Item = TimeColumn> + use<> {
        let header = &self.header;
        [header.start, header.end]
            .into_iter()
            .chain(header.release_time)
    }

    /// Reads a row of units below the header, if this is one.
    fn take_units(&mut self, row: &Row) -> bool {
        let header = &mut self.header;
        let unit = |column: &TimeColumn| {
            let cell = row.cell(column.index);
            let is_number = cell.starts_with(|it: char| it.is_ascii_digit());
            (!is_number).then(|| Unit::parse(cell.trim_matches(['(', ')', '[', ']'])))?
        };
        let is_first = std::mem::take(&mut self.may_have_units);
        if !is_first || unit(&header.start).is_none() {
            return false;
        }
        let columns = [&mut header.start, &mut header.end].into_iter();
        for column in columns.chain(&mut header.release_time) {
            column.unit = unit(column).or(column.unit);
        }
        true
    }

    /// Whether a row is an event to keep, and not a note, a total or the header once more.
    fn is_wanted(&self, row: &Row, collector: &mut Collector<'_>) -> Result<bool> {
        let header = &self.header;
        let (name, start) = (row.cell(header.node), row.cell(header.start.index));
        let has_times = !start.is_empty() || !row.cell(header.end.index).is_empty();
        if row.len() == 1 && row.cell(0).starts_with('#') {
            return Ok(false);
        }
        if row.is_unterminated && row.len() < header.row.len() && has_times {
            let needed = [header.task, header.release, header.unit, Some(header.node)];
            let times = self.time_columns().map(|column| column.index);
            if (needed.into_iter().flatten().chain(times)).any(|column| column >= row.len()) {
                collector.is_cut_short = true;
                return Ok(false);
            }
        }
        if !has_times {
            // A row with another separator is one cell, and must not pass for a note.
            let first = row.cell(0);
            let numbers = (first.split([',', ';', '\t', '|']).map(str::trim))
                .filter(|part| part.starts_with(|it: char| it.is_ascii_digit()));
            if numbers.count() >= 2 {
                let separator = char::from(header.separator).escape_default();
                return Err(Error::invalid(format!(
                    "this row is not separated by `{separator}`, as the header is"
                )));
            }
            return Ok(false);
        } else if start == header.row.cell(header.start.index) {
            return Ok(false);
        } else if name.is_empty() {
            return Err(Error::invalid("this row has times, but no node"));
        } else if !collector.wants(&name) {
            return Ok(false);
        }
        if (header.row.len()..row.len()).any(|column| !row.cell(column).is_empty()) {
            return Err(Error::invalid(
                "this row has more cells than the header; put a value with a comma in quotes",
            ));
        }
        Ok(true)
    }

    /// The latest time in a row that is not wanted, if it can be read. It teaches no notation.
    fn last_time(&mut self, row: &Row) -> Option<Precise> {
        let notation = self.notation.clone();
        let start = self.time(row, self.header.start).ok().flatten();
        let end = self.time(row, self.header.end).ok().flatten();
        self.notation = notation;
        // A row of totals has no start.
        let start = start?;
        match self.header.has_duration {
            true => end
                .and_then(|duration| start.plus(duration).ok())
                .or(Some(start)),
            false => end.max(Some(start)),
        }
    }

    /// Learns the notation from a row, and returns whether the row can be read yet.
    fn observe(&mut self, row: &Row) -> bool {
        let mut is_clear = true;
        if !self.notation.is_known() {
            for column in self.time_columns() {
                is_clear &= self.notation.observe(split_unit(&row.cell(column.index)).0);
            }
        }
        is_clear || self.notation.is_known()
    }

    fn time(&mut self, row: &Row, column: TimeColumn) -> Result<Option<Precise>> {
        let cell = row.cell(column.index);
        if cell.is_empty() {
            return Ok(None);
        }
        let (number, suffix) = split_unit(&cell);
        if !number.ends_with(|it: char| it.is_ascii_digit() || it == '.') {
            return Err(Error::invalid(format!("{} is not a number", cite(&cell))));
        }
        let in_row = self.header.unit.map(|it| row.cell(it)).unwrap_or_default();
        let written = [suffix, &in_row].into_iter().find(|it| !it.is_empty());
        let unit = match written {
            Some(name) => Unit::parse(name).ok_or_else(|| {
                let name = cite(name);
                Error::invalid(format!("the unit {name} is not `ns`, `us`, `ms` or `s`"))
            })?,
            None => column.unit.or(self.default_unit).ok_or_else(|| {
                let title = self.header.row.cell(column.index);
                let message = format!(
                    "{} has no unit; put one in the header, as in {}",
                    cite(&cell),
                    cite(&format!("{title} (us)"))
                );
                Error::new(ErrorKind::MissingUnit, message)
            })?,
        };
        self.notation.settle(number)?;
        Precise::parse(&self.notation.plain(number)?, unit).map(Some)
    }

    fn add(&mut self, row: &Row, collector: &mut Collector<'_>) -> Result<()> {
        (self.add_events(row, collector)).map_err(|error| error.on_line(row.line))
    }

    fn add_events(&mut self, row: &Row, collector: &mut Collector<'_>) -> Result<()> {
        let start = self.time(row, self.header.start)?;
        let end = self.time(row, self.header.end)?;
        let released = match self.header.release_time {
            Some(column) => self.time(row, column)?,
            None => None,
        };
        let header = &self.header;
        let (kind, start, end) = match (start, end, header.has_duration) {
            (Some(start), Some(duration), true) => {
                (EventKind::Complete, start, start.plus(duration)?)
            }
            (Some(start), Some(end), false) => (EventKind::Complete, start, end),
            (Some(start), None, _) => (EventKind::StartOnly, start, start),
            (None, Some(end), false) => (EventKind::EndOnly, end, end),
            (None, ..) => return Err(Error::invalid("this row has no start")),
        };
        let name = row.cell(header.node);
        if end < start {
            let name = cite(&name);
            return Err(Error::invalid(format!("{name} ends before it starts")));
        }
        let optional = |column: Option<usize>| column.map(|it| row.cell(it)).unwrap_or_default();
        let release = Some(optional(header.release)).filter(|cell| !cell.is_empty());
        let name = collector.intern(&name)?;
        let task = collector.intern_unless_empty(&optional(header.task))?;
        let event = Event {
            kind,
            label: collector.label(name, task)?,
            release: release.as_deref().map(number::release).transpose()?,
            start: start.nanoseconds(),
            end: end.nanoseconds(),
            thread: collector.intern_unless_empty(&optional(header.thread))?,
        };
        collector.count()?;
        collector.push(event);
        if let Some(time) = released.map(Precise::nanoseconds) {
            let release = (task, event.release, time);
            if self.last_release.replace(release) != Some(release) || task.is_none() {
                collector.count()?;
                collector.push(Event {
                    kind: EventKind::Release,
                    start: time,
                    end: time,
                    ..event
                });
            }
        }
        Ok(())
    }
}
