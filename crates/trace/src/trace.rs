//! A trace in memory.

use std::io::Read;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::collector::Collector;
use crate::cursor::Cursor;
use crate::error::{Error, Result};
use crate::{Unit, chrome, csv};

/// The most events that are kept of one trace. Every `B` and `E` event counts, since an `E` need
/// not have a name. Other events count only if the caller wants them.
pub const MAX_EVENTS: usize = 5_000_000;

/// The wanted events of one recording.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Trace {
    /// The events, in no particular order.
    pub events: Vec<Event>,
    /// What [`Event::label`] refers to.
    pub labels: Vec<Label>,
    /// The first few names that were not wanted.
    pub other_names: Vec<String>,
    /// The latest time of any event, wanted or not. The recording lasted at least until then.
    pub end: Option<i64>,
    /// Whether the file ends in the middle of an event, which is left out.
    pub is_cut_short: bool,
}

/// What events are called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Label {
    /// The event's `name`, or the column `node`.
    pub name: String,
    /// Its `args.task`, or the column `task`.
    pub task: Option<String>,
}

/// Something that ran for a time, or the moment of a release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What is known of it.
    pub kind: EventKind,
    /// An index into [`Trace::labels`].
    pub label: u32,
    /// Its `args.release`, or the column `release`.
    pub release: Option<u64>,
    /// In nanoseconds on the trace's clock.
    pub start: i64,
    /// Never before the start, and equal to it unless the event is [`EventKind::Complete`].
    pub end: i64,
    /// Equal for the events of one thread or core, if the trace names it.
    pub thread: Option<u32>,
}

/// What is known of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// Its start and its end.
    Complete,
    /// Its start; the recording does not have its end.
    StartOnly,
    /// Its end; the recording does not have its start.
    EndOnly,
    /// The moment of a release: an instant event named `release`, or the column `release_time`,
    /// in which case it has the label of its row.
    Release,
}

impl Event {
    /// In nanoseconds.
    pub fn duration(&self) -> u64 {
        self.end.abs_diff(self.start)
    }
}

impl Trace {
    /// Reads either format, in UTF-8, Windows-1252, or UTF-16 with a byte-order mark.
    ///
    /// `unit` is that of CSV times which name none. Events are kept if `is_wanted` accepts their name.
    ///
    /// # Errors
    ///
    /// If the stream fails, is no trace, is damaged, or has more than [`MAX_EVENTS`] events to keep.
    pub fn read(
        reader: impl Read,
        unit: Option<Unit>,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Trace> {
        let mut decoded = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(reader);
        read_decoded(&mut Cursor::new(&mut decoded), unit, is_wanted)
    }

    /// Reads every event of text that is already decoded.
    ///
    /// # Errors
    ///
    /// As for [`Trace::read`].
    pub fn parse(text: &str, unit: Option<Unit>) -> Result<Trace> {
        Trace::read(text.as_bytes(), unit, &|_| true)
    }
}

fn read_decoded(
    cursor: &mut Cursor<'_>,
    unit: Option<Unit>,
    is_wanted: &dyn Fn(&str) -> bool,
) -> Result<Trace> {
    let start = cursor.ahead()?;
    if start.starts_with(b"\x1f\x8b") {
        return Err(Error::invalid("it is compressed; unpack it with `gunzip`"));
    } else if start.starts_with(b"PK\x03\x04") {
        return Err(Error::invalid(
            "it is a workbook or a ZIP archive; save it as CSV",
        ));
    } else if start.iter().take(1024).any(|&byte| byte == 0) {
        return Err(Error::invalid(
            "it is binary data, UTF-32, or UTF-16 without a byte-order mark; \
             save it as Chrome trace JSON or CSV, in UTF-8",
        ));
    }
    let mut collector = Collector::new(is_wanted);
    // Tabs stay, since they may be the empty cells that a header starts with.
    while cursor.eat(b' ')? || cursor.eat_line_end()? {}
    match cursor.ahead()?.trim_ascii_start().first() {
        None => return Err(Error::invalid("it is empty")),
        Some(b'[' | b'{') => chrome::read(cursor, &mut collector)?,
        Some(_) => csv::read(cursor, unit, &mut collector)?,
    }
    Ok(collector.finish())
}

/// Whether text starts as JSON does, or has the header of a CSV trace.
pub fn is_trace(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{']) || csv::has_header(text)
}

/// A name without the place that Python's tracers add: `fuse` for `fuse (robot.py:12)`.
pub fn function_name(name: &str) -> &str {
    let without_place = || {
        let (function, place) = name.strip_suffix(')')?.split_once(" (")?;
        let (_, line) = place.rsplit_once(':')?;
        line.parse::<u32>().ok().map(|_| function)
    };
    without_place().unwrap_or(name)
}
