//! The files that `measured(...)` reads.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::value::{Exact, multiply, parse_number};
use crate::words::cite;
use crate::{Code, Diagnostic, Location, ReadError, Sources, load};

enum Problem {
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

/// A file's samples, sorted.
type Parsed = Result<Vec<Exact>, Problem>;

/// Reads each file once, however many nodes name it.
pub(crate) struct Samples<'a> {
    sources: &'a dyn Sources,
    read: Mutex<FxHashMap<PathBuf, Arc<OnceLock<Parsed>>>>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(sources: &'a dyn Sources) -> Self {
        Samples {
            sources,
            read: Mutex::default(),
        }
    }

    /// The sample of nearest rank to `percentile`, which is above 0 and at most 100.
    pub(super) fn percentile(
        &self,
        path: &Path,
        percentile: Exact,
        at: Location,
    ) -> Result<Exact, Box<Diagnostic>> {
        let cell = self
            .read
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(path.to_owned())
            .or_default()
            .clone();
        let parsed = cell
            .get_or_init(|| parse(self.sources.read(path).map_err(Problem::Unreadable)?.text()));
        let samples = parsed
            .as_ref()
            .map_err(|problem| report(problem, path, at))?;
        // The largest sample is the safe answer to a percentile with too many digits.
        let rank = multiply(percentile, Exact::new(samples.len() as i128, 100)).map(super::ceiling);
        Ok(samples[rank
            .map_or(samples.len(), |rank| rank as usize)
            .clamp(1, samples.len())
            - 1])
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

fn parse(text: &str) -> Parsed {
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
    let is_shouted = !line.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    let is_failed_cell = matches!(line, "#N/A" | "#NV") || is_shouted && line.ends_with(['!', '?']);
    line.starts_with("//") || line.starts_with('#') && !is_failed_cell
}

fn report(problem: &Problem, path: &Path, at: Location) -> Diagnostic {
    let file = cite(&path.to_string_lossy());
    let message = match problem {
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
