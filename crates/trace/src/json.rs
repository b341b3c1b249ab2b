//! JSON, one value at a time.
//!
//! serde_json would refuse what real traces have: no closing bracket, a comma before it, and
//! Python's `NaN` in the arguments of an unrelated event.

use crate::cursor::{Cursor, decode};
use crate::error::{Error, ErrorKind, Result};

const MAX_DEPTH: usize = 200;

pub(crate) struct Json<'c, 'r> {
    pub(crate) cursor: &'c mut Cursor<'r>,
    bytes: Vec<u8>,
}

impl<'c, 'r> Json<'c, 'r> {
    pub(crate) fn new(cursor: &'c mut Cursor<'r>) -> Self {
        let bytes = Vec::new();
        Json { cursor, bytes }
    }

    /// The first byte of what comes next.
    pub(crate) fn peek(&mut self) -> Result<u8> {
        self.cursor.skip_space()?.ok_or_else(|| self.ends_early())
    }

    fn ends_early(&self) -> Error {
        Error::new(ErrorKind::UnexpectedEnd, "the file ends too early").at(self.cursor.place())
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        Error::invalid(format!("expected {what}")).at(self.cursor.place())
    }

    /// Whether an array or an object has another item. If not, steps over its `close`.
    pub(crate) fn has_item(&mut self, close: u8, is_first: &mut bool) -> Result<bool> {
        if !std::mem::take(is_first) && self.peek()? != close && !self.cursor.eat(b',')? {
            return Err(self.expected(&format!("`,` or `{}`", char::from(close))));
        }
        self.peek()?;
        Ok(!self.cursor.eat(close)?)
    }

    /// Reads the next key of an object and its colon, or returns false at the object's end.
    pub(crate) fn key(&mut self, key: &mut String, is_first: &mut bool) -> Result<bool> {
        if !self.has_item(b'}', is_first)? {
            return Ok(false);
        } else if self.peek()? != b'"' {
            return Err(self.expected("a key in double quotes"));
        }
        self.string(Some(key))?;
        self.peek()?;
        if !self.cursor.eat(b':')? {
            return Err(self.expected("`:`"));
        }
        Ok(true)
    }

    /// Reads a value as text: a string's content, a number's digits, and nothing for `null`.
    pub(crate) fn text(&mut self, text: &mut String) -> Result<()> {
        match self.peek()? {
            b'"' => return self.string(Some(text)),
            open @ (b'[' | b'{') => {
                self.skip()?;
                *text = if open == b'[' { "[…]" } else { "{…}" }.to_owned();
            }
            _ => {
                self.bare_value()?;
                text.clear();
                if self.bytes != b"null" {
                    text.push_str(&decode(&self.bytes));
                }
            }
        }
        Ok(())
    }

    /// Steps over a value. Its syntax is checked, so that damage cannot swallow the events after it.
    pub(crate) fn skip(&mut self) -> Result<()> {
        self.skip_nested(0)
    }

    fn skip_nested(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            let message = format!("brackets nest deeper than the limit of {MAX_DEPTH}");
            return Err(Error::new(ErrorKind::TooLarge, message).at(self.cursor.place()));
        }
        let mut is_first = true;
        match self.peek()? {
            b'"' => self.string(None)?,
            b'[' => {
                self.cursor.advance();
                while self.has_item(b']', &mut is_first)? {
                    self.skip_nested(depth + 1)?;
                }
            }
            b'{' => {
                self.cursor.advance();
                let mut key = String::new();
                while self.key(&mut key, &mut is_first)? {
                    self.skip_nested(depth + 1)?;
                }
            }
            _ => self.bare_value()?,
        }
        Ok(())
    }

    /// Reads a number or a word into `bytes`.
    fn bare_value(&mut self) -> Result<()> {
        self.bytes.clear();
        let stops = |byte: u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.');
        match self.cursor.scan(Some(&mut self.bytes), stops)? {
            None => Err(self.ends_early()),
            Some(_) if self.bytes.is_empty() => Err(self.expected("a value")),
            Some(_) => Ok(()),
        }
    }

    fn string(&mut self, text: Option<&mut String>) -> Result<()> {
        let place = self.cursor.place();
        self.cursor.advance();
        self.bytes.clear();
        let (is_kept, mut has_escape) = (text.is_some(), false);
        loop {
            let stops = |byte| matches!(byte, b'"' | b'\\' | b'\n' | b'\r');
            match self
                .cursor
                .scan(is_kept.then_some(&mut self.bytes), stops)?
            {
                Some(b'"') => break,
                Some(b'\\') => {
                    self.cursor.advance();
                    let escaped = self.cursor.peek()?.ok_or_else(|| self.ends_early())?;
                    self.cursor.advance();
                    if is_kept {
                        self.bytes.extend([b'\\', escaped]);
                    }
                    has_escape = true;
                }
                Some(_) if self.cursor.skip_space()?.is_some() => {
                    return Err(Error::invalid("this string is not closed on its line").at(place));
                }
                _ => return Err(self.ends_early()),
            }
        }
        self.cursor.advance();
        if let Some(text) = text {
            let written = decode(&self.bytes);
            text.clear();
            // A Windows path whose backslashes were not doubled stays as it is written.
            match has_escape.then(|| serde_json::from_str(&format!("\"{written}\""))) {
                Some(Ok(unescaped)) => *text = unescaped,
                _ => text.push_str(&written),
            }
        }
        Ok(())
    }
}
