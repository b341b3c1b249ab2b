//! Rows and cells, each with its place.

use std::borrow::Cow;

use crate::message::{RawMessage, Result};

/// The width of the widest spreadsheet.
const MAX_COLUMNS: usize = 16_384;

pub(super) struct Cell<'t> {
    /// Without quotes or surrounding space.
    pub(super) text: Cow<'t, str>,
    pub(super) is_quoted: bool,
    pub(super) at: usize,
}

/// The rows that hold anything, without their trailing empty cells.
#[derive(Clone)]
pub(super) struct Rows<'t> {
    len: usize,
    rest: &'t str,
    pub(super) separator: char,
}

impl<'t> Rows<'t> {
    pub(super) fn new(text: &'t str, separator: char) -> Self {
        Self {
            len: text.len(),
            rest: text,
            separator,
        }
    }

    pub(super) fn contains(&self, wanted: char) -> bool {
        self.rest.contains(wanted)
    }

    fn row(&mut self) -> Result<Vec<Cell<'t>>> {
        let mut cells = Vec::new();
        loop {
            let cell = self.cell()?;
            if cells.len() < MAX_COLUMNS {
                cells.push(cell);
            } else if !cell.text.is_empty() {
                return Err(RawMessage::new(
                    cell.at,
                    format!("limit exceeded: more than {MAX_COLUMNS} columns"),
                ));
            }
            match self.rest.strip_prefix(self.separator) {
                Some(rest) => self.rest = rest,
                None => break,
            }
        }
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        Ok(cells)
    }

    fn cell(&mut self) -> Result<Cell<'t>> {
        let ends = [self.separator, '\n'];
        self.rest = self
            .rest
            .trim_start_matches(|c: char| c.is_whitespace() && !ends.contains(&c));
        let at = self.len - self.rest.len();
        let mut quoted = None;
        // A spreadsheet keeps a number as text by writing `="007"`.
        if let Some(inside) = self
            .rest
            .strip_prefix('"')
            .or(self.rest.strip_prefix("=\""))
        {
            let mut end = 0;
            loop {
                end += inside[end..]
                    .find('"')
                    .ok_or_else(|| RawMessage::new(at, "this quote is never closed"))?;
                if !inside[end..].starts_with("\"\"") {
                    break;
                }
                end += 2;
            }
            (quoted, self.rest) = (
                Some(inside[..end].replace("\"\"", "\"")),
                &inside[end + 1..],
            );
        }
        let plain;
        (plain, self.rest) = self
            .rest
            .split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        let is_quoted = quoted.is_some();
        let text = match quoted {
            Some(quoted) => (quoted + plain).trim().to_owned().into(),
            None => plain.trim_end().into(),
        };
        Ok(Cell {
            text,
            is_quoted,
            at,
        })
    }
}

impl<'t> Iterator for Rows<'t> {
    type Item = Result<Vec<Cell<'t>>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.is_empty() => {}
                Ok(row) => return Some(Ok(row)),
                Err(fault) => {
                    self.rest = "";
                    return Some(Err(fault));
                }
            }
        }
        None
    }
}
