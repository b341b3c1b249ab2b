//! Errors and warnings.

use std::fmt;
use std::path::{Path, PathBuf};

/// An error or a warning. It displays as `file:line:column: cause`, then a line of help.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The input concerned; `None` for a fault in the options.
    pub path: Option<PathBuf>,
    /// The line, counted from 1.
    pub line: Option<usize>,
    /// The column in characters, counted from 1.
    pub column: Option<usize>,
    /// The cause. Control characters of the input are escaped.
    pub text: String,
    /// How to fix it.
    pub help: Option<String>,
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}:", escaped(&path.to_string_lossy()))?;
            for number in [self.line, self.column].into_iter().flatten() {
                write!(f, "{number}:")?;
            }
            f.write_str(" ")?;
        }
        f.write_str(&self.text)?;
        match &self.help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

/// Why an import was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportError {
    /// One message for each cause; never empty.
    pub causes: Vec<Message>,
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let causes: Vec<String> = self.causes.iter().map(Message::to_string).collect();
        f.write_str(&causes.join("\n"))
    }
}

impl std::error::Error for ImportError {}

/// A message whose place is still a byte offset into the current input.
#[derive(Clone, Debug)]
pub(crate) struct RawMessage {
    pub(crate) at: Option<usize>,
    pub(crate) text: String,
    pub(crate) help: Option<String>,
    /// Whether it only says how something was translated, so that `--strict` accepts it.
    pub(crate) is_lossless: bool,
}

pub(crate) type Result<T, E = RawMessage> = std::result::Result<T, E>;

impl RawMessage {
    pub(crate) fn new(at: usize, text: impl Into<String>) -> Self {
        Self {
            at: Some(at),
            ..Self::unplaced(text)
        }
    }

    pub(crate) fn unplaced(text: impl Into<String>) -> Self {
        Self {
            at: None,
            text: text.into(),
            help: None,
            is_lossless: false,
        }
    }

    pub(crate) fn lossless(mut self) -> Self {
        self.is_lossless = true;
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// A message without a line.
    pub(crate) fn about(self, path: Option<&Path>) -> Message {
        Message {
            path: path.map(Path::to_owned),
            line: None,
            column: None,
            text: escaped(&self.text),
            help: self.help.as_deref().map(escaped),
        }
    }
}

impl From<RawMessage> for Vec<RawMessage> {
    fn from(message: RawMessage) -> Self {
        vec![message]
    }
}

/// Makes text safe for one line of a terminal or a comment.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// A piece of the input in backticks, cut if it is long.
pub(crate) fn cite(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// `text` as an argument that a shell passes on unchanged.
pub(crate) fn flag_argument(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-.,:=".contains(c);
    if text.chars().all(is_plain) {
        text.to_owned()
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

/// The first few items, and how many follow.
pub(crate) fn listed(mut items: impl Iterator<Item = String>) -> String {
    let first = items.by_ref().take(6).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        rest => format!("{first} and {rest} more"),
    }
}

/// `1 node`, `2 nodes`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
