//! A buffered stream of bytes that knows its line and column.

use std::borrow::Cow;
use std::io::{self, Read};

use crate::error::{Error, ErrorKind, Result};

const BUFFER_BYTES: usize = 1 << 16;
/// The most that is kept of one string, number or row.
pub(crate) const MAX_TEXT_BYTES: usize = 1 << 20;

pub(crate) struct Cursor<'a> {
    reader: &'a mut dyn Read,
    buffer: Vec<u8>,
    position: usize,
    /// The bytes that came before the buffer.
    consumed: u64,
    line: u64,
    line_start: u64,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(reader: &'a mut dyn Read) -> Cursor<'a> {
        Cursor {
            reader,
            buffer: Vec::with_capacity(BUFFER_BYTES),
            position: 0,
            consumed: 0,
            line: 1,
            line_start: 0,
        }
    }

    /// The next bytes, which are empty only at the end.
    #[inline]
    pub(crate) fn ahead(&mut self) -> Result<&[u8]> {
        if self.position == self.buffer.len() {
            self.refill()
                .map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
        }
        Ok(&self.buffer[self.position..])
    }

    #[cold]
    fn refill(&mut self) -> io::Result<usize> {
        self.consumed += self.buffer.len() as u64;
        self.buffer.clear();
        self.position = 0;
        (self.reader.take(BUFFER_BYTES as u64)).read_to_end(&mut self.buffer)
    }

    #[inline]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.ahead()?.first().copied())
    }

    /// Steps over the byte that was peeked at.
    #[inline]
    pub(crate) fn advance(&mut self) {
        self.position += 1;
    }

    #[inline]
    pub(crate) fn eat(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.position += usize::from(is_next);
        Ok(is_next)
    }

    /// Steps over LF, CR or CRLF, if one is next.
    pub(crate) fn eat_line_end(&mut self) -> Result<bool> {
        let found = self.eat(b'\r')? | self.eat(b'\n')?;
        if found {
            self.line += 1;
            self.line_start = self.offset();
        }
        Ok(found)
    }

    /// Moves to the first byte that `stops`, and returns it. What is passed is added to `kept`.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        mut kept: Option<&mut Vec<u8>>,
        stops: impl Fn(u8) -> bool,
    ) -> Result<Option<u8>> {
        loop {
            let ahead = self.ahead()?;
            let length = (ahead.iter().position(|&byte| stops(byte))).unwrap_or(ahead.len());
            let stop = ahead.get(length).copied();
            if let Some(kept) = &mut kept {
                kept.extend_from_slice(&ahead[..length]);
                if kept.len() > MAX_TEXT_BYTES {
                    let message = "a value or a row is longer than the limit of 1 MiB";
                    return Err(Error::new(ErrorKind::TooLarge, message).on_line(self.line));
                }
            }
            self.position += length;
            if stop.is_some() || length == 0 {
                return Ok(stop);
            }
        }
    }

    /// Moves to the next byte that is not white space, and returns it.
    #[inline]
    pub(crate) fn skip_space(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(b' ' | b'\t') => self.advance(),
                Some(b'\r' | b'\n') => drop(self.eat_line_end()?),
                next => return Ok(next),
            }
        }
    }

    fn offset(&self) -> u64 {
        self.consumed + self.position as u64
    }

    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    pub(crate) fn place(&self) -> (u64, u64) {
        (self.line, self.offset() - self.line_start + 1)
    }
}

/// UTF-8 or, failing that, Windows-1252, as for `.dag` files.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => (encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes)).0,
    }
}
