//! The files that `measured(...)` reads.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use dagc_syntax::Unit;
use dagc_syntax::tree::StatementKind;
use dagc_trace::Trace;
use rustc_hash::{FxHashMap, FxHashSet};

use super::events::Events;
use super::value::{Exact, parse_number};
use crate::words::cite;
use crate::{Code, Diagnostic, File, Location, ReadError, Source, Sources, load};

pub(super) enum Problem {
    Unreadable(ReadError),
    Empty,
    Line {
        number: usize,
        text: String,
        fault: &'static str,
    },
}

/// All that an editor may show as a line end, so that a comment hides no sample.
const LINE_ENDS: [char; 7] = ['\n', '\r', '\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{2029}'];

/// What a file holds.
pub(super) enum Recording {
    /// One number a line, sorted.
    List(Vec<Exact>),
    Trace(Box<TraceFile>),
}

pub(super) struct TraceFile {
    source: Arc<Source>,
    /// For each unit that may be given for the times of a CSV file, and for none.
    events: [OnceLock<Result<Events, dagc_trace::Error>>; 5],
}

impl TraceFile {
    pub(super) fn is_json(&self) -> bool {
        self.source.text().trim_start().starts_with(['[', '{'])
    }

    pub(super) fn events(&self, unit: Option<Unit>) -> &Result<Events, dagc_trace::Error> {
        let unit = unit
            .filter(|_| !self.is_json())
            .and_then(|unit| dagc_trace::Unit::parse(unit.symbol()));
        self.events[unit.map_or(0, |unit| unit as usize + 1)]
            .get_or_init(|| Ok(Events::new(&Trace::parse(self.source.text(), unit)?)))
    }
}

type Cell = OnceLock<Result<Recording, Problem>>;

/// Reads each file once, however many nodes name it.
pub(crate) struct Samples<'a> {
    sources: &'a dyn Sources,
    read: Mutex<FxHashMap<PathBuf, Arc<Cell>>>,
    names_in_several_tasks: OnceLock<FxHashSet<String>>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(sources: &'a dyn Sources) -> Self {
        Samples {
            sources,
            read: Mutex::default(),
            names_in_several_tasks: OnceLock::new(),
        }
    }

    /// Where a file is kept. It is read without the lock, so that other files need not wait.
    pub(super) fn cell(&self, path: &Path) -> Arc<Cell> {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.entry(path.to_owned()).or_default().clone()
    }

    pub(super) fn read<'c>(&self, cell: &'c Cell, path: &Path) -> &'c Result<Recording, Problem> {
        cell.get_or_init(|| {
            let source = self.sources.read(path).map_err(Problem::Unreadable)?;
            if !dagc_trace::is_trace(source.text()) {
                return parse(source.text()).map(Recording::List);
            }
            let events = Default::default();
            Ok(Recording::Trace(Box::new(TraceFile { source, events })))
        })
    }

    /// Whether more than one task has a node of this name.
    pub(super) fn is_in_several_tasks(&self, files: &[File], name: &str) -> bool {
        let find = || {
            let (mut seen, mut again) = (FxHashSet::default(), FxHashSet::default());
            for file in files {
                for statement in file.tasks().flat_map(|task| &task.statements) {
                    if let StatementKind::Node(node) = &statement.kind {
                        again.extend(seen.replace(file.name(node.name)).map(String::from));
                    }
                }
            }
            again
        };
        self.names_in_several_tasks.get_or_init(find).contains(name)
    }

    /// The identities of the files that were asked for.
    pub(crate) fn into_paths(self) -> Vec<PathBuf> {
        let read = self
            .read
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        read.keys()
            .map(|path| self.sources.identity(path))
            .collect()
    }
}

fn parse(text: &str) -> Result<Vec<Exact>, Problem> {
    let mut samples = Vec::new();
    let lines = text.split("\r\n").flat_map(|part| part.split(LINE_ENDS));
    for (index, line) in lines.map(str::trim).enumerate() {
        if line.is_empty() || is_comment(line) {
            continue;
        }
        let fault = match parse_number(line.strip_prefix('+').unwrap_or(line)) {
            Some(Ok(sample)) => {
                samples.push(sample);
                continue;
            }
            Some(Err(_)) => "has too many digits",
            None if line.strip_prefix('-').and_then(parse_number).is_some() => "is negative",
            None => "is not a number",
        };
        return Err(Problem::Line {
            number: index + 1,
            text: cite(line),
            fault,
        });
    }
    samples.sort_unstable();
    if samples.is_empty() {
        Err(Problem::Empty)
    } else {
        Ok(samples)
    }
}

/// A spreadsheet's `#N/A` or `#DIV/0!` stands where a sample is missing, and is no comment.
fn is_comment(line: &str) -> bool {
    let is_upper_case = !line.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    let is_failed_cell =
        matches!(line, "#N/A" | "#NV") || is_upper_case && line.ends_with(['!', '?']);
    line.starts_with("//") || line.starts_with('#') && !is_failed_cell
}

impl Problem {
    pub(super) fn report(&self, path: &Path, at: Location) -> Diagnostic {
        let file = cite(&path.to_string_lossy());
        let message = match self {
            Problem::Unreadable(error) => return load::unreadable(at, path, error),
            Problem::Empty => format!("{file} holds no samples"),
            Problem::Line {
                number,
                text,
                fault,
            } => format!("{text} on line {number} of {file} {fault}"),
        };
        Diagnostic::new(Code::InvalidValue, at, message)
        .with_help("a line holds one number, with `.` before a fraction and no unit; `#` makes a line a comment")
    }
}
