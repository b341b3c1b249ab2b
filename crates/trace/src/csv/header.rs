//! Finds the header, and what each of its columns holds.

use super::row::Row;
use crate::Unit;
use crate::cursor::Cursor;
use crate::error::{Error, Result, cite};

/// How far down the header may be, below a title and notes.
const MAX_TITLE_LINES: usize = 50;
const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone, Copy)]
pub(super) struct TimeColumn {
    pub(super) index: usize,
    pub(super) unit: Option<Unit>,
}

pub(super) struct Header {
    pub(super) separator: u8,
    pub(super) row: Row,
    pub(super) node: usize,
    pub(super) start: TimeColumn,
    /// The end or, if `has_duration`, the duration.
    pub(super) end: TimeColumn,
    pub(super) has_duration: bool,
    pub(super) release_time: Option<TimeColumn>,
    pub(super) task: Option<usize>,
    pub(super) release: Option<usize>,
    pub(super) thread: Option<usize>,
    pub(super) unit: Option<usize>,
}

/// Reads up to the end of the header. Returns nothing if no line looks like one.
pub(super) fn find(cursor: &mut Cursor<'_>) -> Result<Option<Header>> {
    let mut line = Vec::new();
    for _ in 0..MAX_TITLE_LINES {
        line.clear();
        let number = cursor.line();
        cursor.scan(Some(&mut line), |byte| byte == b'\r' || byte == b'\n')?;
        cursor.eat_line_end()?;
        for separator in SEPARATORS.into_iter().filter(|it| line.contains(it)) {
            let mut row = Row::default();
            if (row.read(&mut Cursor::new(&mut line.as_slice()), separator)).is_ok()
                && let Some(header) = interpret(row, separator).map_err(|it| it.on_line(number))?
            {
                return Ok(Some(header));
            }
        }
    }
    Ok(None)
}

/// `Start time (ms)`, `start_time_ms` and `startTimeMs` all give `start`, `time` and `ms`.
fn words(title: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lowercase = false;
    for character in title.chars() {
        if follows_lowercase && character.is_uppercase() {
            spaced.push(' ');
        }
        follows_lowercase = character.is_lowercase();
        spaced.extend(character.to_lowercase());
    }
    (spaced.split(|character: char| !character.is_alphanumeric()))
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

struct Titles<'a> {
    row: &'a Row,
    words: Vec<Vec<String>>,
}

impl Titles<'_> {
    /// The column with the first of `names` that any has. `fits` judges the words after the name.
    fn find(&self, names: &[&str], fits: impl Fn(&[String]) -> bool) -> Result<Option<usize>> {
        for name in names {
            let mut columns = (0..self.words.len()).filter(|&column| {
                (self.words[column].split_first())
                    .is_some_and(|(first, rest)| first == name && fits(rest))
            });
            match (columns.next(), columns.next()) {
                (Some(first), Some(second)) => {
                    return Err(Error::invalid(format!(
                        "the columns {} and {} could mean the same; rename or remove one",
                        cite(&self.row.cell(first)),
                        cite(&self.row.cell(second))
                    )));
                }
                (None, _) => {}
                (only, None) => return Ok(only),
            }
        }
        Ok(None)
    }

    fn plain(&self, names: &[&str]) -> Result<Option<usize>> {
        self.find(names, |rest| match rest {
            [] => true,
            [word] => ["name", "id", "number", "index"].contains(&word.as_str()),
            _ => false,
        })
    }

    fn time(&self, names: &[&str]) -> Result<Option<TimeColumn>> {
        let known = self.find(names, |rest| unit_of(rest).is_some())?;
        if let Some(index) = known {
            let unit = unit_of(&self.words[index][1..]).flatten();
            return Ok(Some(TimeColumn { index, unit }));
        }
        match self.find(names, |_| true)? {
            Some(index) => Err(Error::invalid(format!(
                "the unit of the column {} is not `ns`, `us`, `ms` or `s`",
                cite(&self.row.cell(index))
            ))),
            None => Ok(None),
        }
    }

    fn has(&self, names: &[&str]) -> bool {
        (self.words.iter().filter_map(|words| words.first()))
            .any(|first| names.contains(&first.as_str()))
    }
}

/// The unit, if any, that the words after a column's name give. Nothing if they say something else.
fn unit_of(words: &[String]) -> Option<Option<Unit>> {
    let is_filler = |word: &&String| ["time", "timestamp", "ts", "at", "in"].contains(&&***word);
    let mut rest = words.iter().filter(|word| !is_filler(word));
    match (rest.next(), rest.next()) {
        (None, _) => Some(None),
        (Some(word), None) => Unit::parse(word).map(Some),
        _ => None,
    }
}

fn interpret(row: Row, separator: u8) -> Result<Option<Header>> {
    const NODE: &[&str] = &["node", "name", "event", "callback", "function"];
    const START: &[&str] = &["start", "begin", "started", "ts"];
    const END: &[&str] = &["end", "finish", "stop", "ended", "finished"];
    const DURATION: &[&str] = &["duration", "dur"];

    let titles = Titles {
        words: (0..row.len()).map(|it| words(&row.cell(it))).collect(),
        row: &row,
    };
    if !titles.has(NODE) || !titles.has(START) || !titles.has(END) && !titles.has(DURATION) {
        return Ok(None);
    }
    let has_duration = !titles.has(END);
    let end = titles.time(if has_duration { DURATION } else { END })?;
    let (Some(node), Some(start), Some(end)) = (titles.plain(NODE)?, titles.time(START)?, end)
    else {
        return Ok(None);
    };
    let is_time = |rest: &[String]| !rest.is_empty() && unit_of(rest).is_some();
    let release_time = (titles
        .find(&["release"], is_time)?
        .or(titles.find(&["released", "arrival", "arrived"], |rest| {
            unit_of(rest).is_some()
        })?))
    .map(|index| TimeColumn {
        index,
        unit: unit_of(&titles.words[index][1..]).flatten(),
    });
    Ok(Some(Header {
        separator,
        node,
        start,
        end,
        has_duration,
        release_time,
        task: titles.plain(&["task"])?,
        release: titles.plain(&["release"])?,
        thread: titles.plain(&["core", "cpu", "thread", "tid"])?,
        unit: titles.plain(&["unit", "units"])?,
        row,
    }))
}
