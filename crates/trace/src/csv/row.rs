//! The cells of one row.

use std::borrow::Cow;

use crate::cursor::{Cursor, MAX_TEXT_BYTES, decode};
use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Default)]
pub(super) struct Row {
    bytes: Vec<u8>,
    /// Where each cell ends in `bytes`.
    ends: Vec<usize>,
    pub(super) line: u64,
    /// Whether the file ends here, without a line end.
    pub(super) is_unterminated: bool,
}

impl Row {
    /// Reads the next row, or returns false at the end of the file.
    pub(super) fn read(&mut self, cursor: &mut Cursor<'_>, separator: u8) -> Result<bool> {
        self.bytes.clear();
        self.ends.clear();
        self.line = cursor.line();
        if cursor.peek()?.is_none() {
            return Ok(false);
        }
        loop {
            while cursor.eat(b' ')? {}
            // A spreadsheet keeps a number as text by writing `="007"`.
            if cursor.eat(b'=')? && cursor.peek()? != Some(b'"') {
                self.bytes.push(b'=');
            }
            if cursor.eat(b'"')? {
                self.read_quoted(cursor, separator)?;
            }
            let stops = |byte| byte == separator || byte == b'\r' || byte == b'\n';
            cursor.scan(Some(&mut self.bytes), stops)?;
            self.ends.push(self.bytes.len());
            if self.ends.len() > MAX_TEXT_BYTES {
                let message = "a row is longer than the limit of 1 MiB";
                return Err(Error::new(ErrorKind::TooLarge, message).on_line(self.line));
            }
            if !cursor.eat(separator)? {
                self.is_unterminated = !cursor.eat_line_end()?;
                return Ok(true);
            }
        }
    }

    fn read_quoted(&mut self, cursor: &mut Cursor<'_>, separator: u8) -> Result<()> {
        let unclosed = Error::invalid;
        loop {
            let stops = |byte| matches!(byte, b'"' | b'\r' | b'\n');
            if cursor.scan(Some(&mut self.bytes), stops)?.is_none() {
                return Err(unclosed("a quote is never closed").on_line(self.line));
            } else if cursor.eat_line_end()? {
                self.bytes.push(b'\n');
            } else if cursor.eat(b'"')? && cursor.eat(b'"')? {
                self.bytes.push(b'"');
            } else {
                break;
            }
        }
        // Otherwise a stray quote would swallow the rows up to the next one.
        while cursor.eat(b' ')? {}
        match cursor.peek()? {
            Some(byte) if byte != separator && byte != b'\r' && byte != b'\n' => {
                Err(unclosed("a quote is not closed at the end of its cell").on_line(self.line))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// A cell without the space around it. It is empty if the row is shorter.
    pub(super) fn cell(&self, column: usize) -> Cow<'_, str> {
        let Some(&end) = self.ends.get(column) else {
            return "".into();
        };
        let start = column.checked_sub(1).map_or(0, |left| self.ends[left]);
        match decode(&self.bytes[start..end]) {
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        }
    }
}
