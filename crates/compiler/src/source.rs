//! Source files, and how they are read.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use dagc_syntax::{ColumnUnit, DecodeError, Encoding, LineColumn, LineIndex, Span, decode, limits};

/// The text of one file.
#[derive(Debug, Default)]
pub struct Source {
    text: String,
    encoding: Encoding,
    pub(crate) first_guess: Option<usize>,
    lines: OnceLock<LineIndex>,
}

impl Source {
    /// Text that is already decoded, such as an editor's buffer.
    pub fn new(text: String) -> Source {
        Source {
            text,
            ..Source::default()
        }
    }

    /// Reads and decodes a stream, up to the limit on a file's size.
    pub fn read(reader: impl Read) -> Result<Source, ReadError> {
        Source::read_into(Vec::new(), reader)
    }

    fn read_into(mut bytes: Vec<u8>, reader: impl Read) -> Result<Source, ReadError> {
        reader
            .take(limits::FILE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        let decoded = decode(bytes)?;
        Ok(Source {
            encoding: decoded.encoding,
            first_guess: decoded.first_guess,
            ..Source::new(decoded.text)
        })
    }

    /// A source with other text and the same encoding.
    pub(crate) fn with_text(&self, text: String) -> Source {
        let first_guess = self
            .first_guess
            .and_then(|_| text.find(|c: char| !c.is_ascii()));
        Source {
            encoding: self.encoding,
            first_guess,
            ..Source::new(text)
        }
    }

    /// An editor's buffer after `span` is replaced by `new`. Its index of lines is adjusted, not rebuilt.
    pub fn edited(&self, span: Span, new: &str) -> Source {
        let range = span.range();
        let text = [&self.text[..range.start], new, &self.text[range.end..]].concat();
        Source {
            lines: self.lines().edited(&text, span, new.len()).into(),
            ..Source::new(text)
        }
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How the file was stored.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// If the encoding is a guess, the offset of the first character that depends on it.
    pub fn first_guess(&self) -> Option<u32> {
        self.first_guess.map(|offset| offset as u32)
    }

    /// The index of its lines, built on first use.
    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }

    /// The line and column of an offset as people count them: from 1, and in characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let LineColumn { line, column } =
            self.lines().position(&self.text, offset, ColumnUnit::Char);
        (line + 1, column + 1)
    }
}

/// Why a file could not be read. The message reads well after "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system reported an error.
    #[error("{}", describe(.0))]
    Io(io::Error),
    /// The path names a folder.
    #[error("it is a folder")]
    Folder,
    /// The path names a device, a pipe or a socket, which might never end.
    #[error("it is not a regular file")]
    Special,
    /// The file is past the limit.
    #[error("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    /// The file is not text.
    #[error(transparent)]
    NotText(#[from] DecodeError),
}

/// The error is not kept as a `source`, which would be printed a second time after the message.
impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        ReadError::Io(error)
    }
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// Gives the compiler the files that it asks for.
pub trait Sources: Sync {
    /// The text at `path`.
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError>;

    /// A path that is equal for all ways to reach one file.
    fn identity(&self, path: &Path) -> PathBuf;
}

/// The file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Sources for Disk {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        // Looked at before it is opened, since opening a pipe blocks.
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(ReadError::Folder);
        } else if !metadata.is_file() {
            return Err(ReadError::Special);
        } else if metadata.len() > limits::FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        let bytes = Vec::with_capacity(metadata.len() as usize + 1);
        Source::read_into(bytes, std::fs::File::open(path)?).map(Arc::new)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.to_owned())
    }
}
