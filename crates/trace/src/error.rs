//! Why a trace could not be read.

const LONGEST_QUOTE: usize = 60;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// What is wrong with a trace, and where. It reads well after "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
#[error("{}{message}", self.place())]
#[non_exhaustive]
pub struct Error {
    /// The kind of fault.
    pub kind: ErrorKind,
    /// The cause, without the place.
    pub message: String,
    /// The line, counted from 1.
    pub line: Option<u64>,
    /// The byte within that line, counted from 1.
    pub column: Option<u64>,
}

/// The faults that a caller may want to word differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read.
    Io,
    /// The file is no trace, or is damaged.
    Invalid,
    /// A time in CSV has no unit, and the caller gave none.
    MissingUnit,
    /// The trace is past a limit on its size.
    TooLarge,
    /// The file ends in the middle of something.
    UnexpectedEnd,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error {
            kind,
            message: message.into(),
            line: None,
            column: None,
        }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn on_line(mut self, line: u64) -> Error {
        self.line.get_or_insert(line);
        self
    }

    pub(crate) fn at(mut self, (line, column): (u64, u64)) -> Error {
        (self.line, self.column) = (Some(line), Some(column));
        self
    }

    fn place(&self) -> String {
        match (self.line, self.column) {
            (Some(line), Some(column)) => format!("line {line}, column {column}: "),
            (Some(line), None) => format!("line {line}: "),
            (None, _) => String::new(),
        }
    }
}

/// Text from the file in backticks, short enough for a message.
pub(crate) fn cite(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
