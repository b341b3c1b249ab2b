//! The one place that converts between byte offsets and lines and columns.

use crate::Span;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    /// Bytes of UTF-8.
    Utf8,
    /// Code units of UTF-16.
    Utf16,
    /// Unicode scalar values.
    Char,
}

impl ColumnUnit {
    fn width(self, character: char) -> u32 {
        match self {
            ColumnUnit::Utf8 => character.len_utf8() as u32,
            ColumnUnit::Utf16 => character.len_utf16() as u32,
            ColumnUnit::Char => 1,
        }
    }
}

/// A place in a text. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    /// The line.
    pub line: u32,
    /// The column, in some [`ColumnUnit`].
    pub column: u32,
}

/// Where a text's lines start. LF, CRLF and CR end a line, and nothing else does.
///
/// Methods that take `text` want the text that the index was built from.
#[derive(Clone, Debug)]
pub struct LineIndex {
    line_starts: Vec<u32>,
    /// The characters and the UTF-16 units before each block of bytes, so that finding a column
    /// does not scan a very long line. Empty for ASCII.
    blocks: Vec<[u32; 2]>,
}

const BLOCK: usize = 256;

impl LineIndex {
    /// Indexes `text`.
    pub fn new(text: &str) -> LineIndex {
        let bytes = text.as_bytes();
        let mut line_starts = vec![0];
        line_starts.extend(
            memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| !bytes[at..].starts_with(b"\r\n"))
                .map(|at| at as u32 + 1),
        );
        LineIndex {
            line_starts,
            blocks: blocks(text),
        }
    }

    /// The index of `text`, which is this index's text with `span` replaced by `inserted` bytes.
    pub fn edited(&self, text: &str, span: Span, inserted: usize) -> LineIndex {
        let (bytes, new) = (
            text.as_bytes(),
            span.start as usize..span.start as usize + inserted,
        );
        let before = self
            .line_starts
            .partition_point(|&at| at < span.start.max(1));
        let after = self.line_starts.partition_point(|&at| at <= span.end);
        let starts_line = |&at: &usize| {
            matches!(bytes[at - 1..], [b'\n' | b'\r', ..]) && !bytes[at - 1..].starts_with(b"\r\n")
        };
        let mut line_starts = Vec::with_capacity(self.line_starts.len() + 1);
        line_starts.extend_from_slice(&self.line_starts[..before]);
        line_starts.extend(
            (new.start.max(1)..=new.end)
                .filter(starts_line)
                .map(|at| at as u32),
        );
        line_starts.extend(
            self.line_starts[after..]
                .iter()
                .map(|at| at - span.end + new.end as u32),
        );
        let stays_ascii = self.blocks.is_empty() && bytes[new].is_ascii();
        LineIndex {
            line_starts,
            blocks: if stays_ascii {
                Vec::new()
            } else {
                blocks(text)
            },
        }
    }

    /// The number of lines. A text that ends with a line end has an empty last line.
    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32
    }

    /// The line that holds `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// A line without its line end. Past the last line, the end of the text.
    pub fn line_span(&self, text: &str, line: u32) -> Span {
        let start_of = |line: usize| {
            self.line_starts
                .get(line)
                .map_or(text.len(), |&at| at as usize)
        };
        let (start, next) = (start_of(line as usize), start_of(line as usize + 1));
        (start..start + text[start..next].trim_end_matches(['\n', '\r']).len()).into()
    }

    /// The line and column of `offset`.
    pub fn position(&self, text: &str, offset: u32, unit: ColumnUnit) -> LineColumn {
        let offset = offset.min(text.len() as u32);
        let line = self.line(offset);
        let before = |offset| self.units_before(text, offset, unit);
        LineColumn {
            line,
            column: before(offset) - before(self.line_starts[line as usize]),
        }
    }

    /// The offset of a position. One past its line's end, or inside a character, moves back.
    pub fn offset(&self, text: &str, position: LineColumn, unit: ColumnUnit) -> u32 {
        let line = self.line_span(text, position.line);
        let mut column = 0;
        for (at, character) in text[line.range()].char_indices() {
            column += unit.width(character);
            if column > position.column {
                return line.start + at as u32;
            }
        }
        line.end
    }

    fn units_before(&self, text: &str, offset: u32, unit: ColumnUnit) -> u32 {
        let block = offset as usize / BLOCK;
        let Some(&total) = self.blocks.get(block) else {
            return offset;
        };
        let [chars, utf16] = advance(total, &text.as_bytes()[block * BLOCK..offset as usize]);
        match unit {
            ColumnUnit::Utf8 => offset,
            ColumnUnit::Utf16 => utf16,
            ColumnUnit::Char => chars,
        }
    }
}

fn blocks(text: &str) -> Vec<[u32; 2]> {
    if text.is_ascii() {
        return Vec::new();
    }
    let totals = text.as_bytes().chunks(BLOCK).scan([0, 0], |total, block| {
        *total = advance(*total, block);
        Some(*total)
    });
    std::iter::once([0, 0]).chain(totals).collect()
}

/// Adds the characters and UTF-16 units that start in `bytes`.
fn advance([chars, utf16]: [u32; 2], bytes: &[u8]) -> [u32; 2] {
    let starts = bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32;
    let surrogate_pairs = bytes.iter().filter(|&&byte| byte >= 0xF0).count() as u32;
    [chars + starts, utf16 + starts + surrogate_pairs]
}

/// The line end that `text` uses first, for lines that are added to it.
pub fn line_ending(text: &str) -> &'static str {
    let bytes = text.as_bytes();
    match memchr::memchr2(b'\n', b'\r', bytes).map(|at| &bytes[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}
