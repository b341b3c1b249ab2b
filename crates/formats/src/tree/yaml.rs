//! YAML, from `saphyr-parser`'s events. Aliases are never copied, but their expanded size is limited.

use std::cell::Cell;
use std::collections::HashMap;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use super::{Kind, Tree};
use crate::context::{check_depth, too_deep};
use crate::message::{RawMessage, Result};

/// How much aliases may stand for, in values plus bytes of text.
const MAX_ALIASED: usize = 16 << 20;

/// The parser holds every token of a `[...]` that might turn out to be a key, at a hundred bytes each.
const MAX_READ_AHEAD: usize = 2 << 20;

/// A value as it would be with its aliases expanded.
#[derive(Clone, Copy)]
struct Extent {
    cell: usize,
    size: usize,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Result<Tree<'_>> {
    let mut tree = Tree::new(text);
    let mut cursor = Cursor {
        text,
        line: 1,
        column: 0,
        offset: 0,
    };
    // The parser takes NUL for the end of the input.
    if let Some(at) = text.find('\0') {
        return Err(RawMessage::new(at, "invalid YAML: a NUL character"));
    }
    let mut open: Vec<(usize, Extent)> = Vec::new();
    let mut anchors: HashMap<usize, Extent> = HashMap::new();
    let mut aliased = 0;
    let read_ahead = Cell::new(0);
    let input = text
        .chars()
        .take_while(|_| read_ahead.replace(read_ahead.get() + 1) < MAX_READ_AHEAD);
    for event in Parser::new_from_iter(input) {
        if read_ahead.take() > MAX_READ_AHEAD {
            let text = format!(
                "limit exceeded: a YAML value or comment runs on for more than {} MiB",
                MAX_READ_AHEAD >> 20
            );
            return Err(RawMessage::new(cursor.offset, text)
                .help("write long lists in block style, or as JSON"));
        }
        let (event, span) = event.map_err(|error| {
            let at = cursor.offset_of(*error.marker());
            match error.info() {
                "recursion limit exceeded" => too_deep(at),
                cause => RawMessage::new(at, format!("invalid YAML: {cause}")),
            }
        })?;
        let (at, cell) = (cursor.offset_of(span.start), tree.cells.len());
        let (anchor, finished) = match event {
            Event::Scalar(text, style, anchor, _) => {
                let is_null =
                    style == ScalarStyle::Plain && matches!(&*text, "~" | "null" | "Null" | "NULL");
                tree.scalar(if is_null { "" } else { &text }, at);
                (
                    anchor,
                    Extent {
                        cell,
                        size: 1 + text.len(),
                        depth: 0,
                    },
                )
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                tree.open(matches!(event, Event::MappingStart(..)), at)?;
                open.push((
                    anchor,
                    Extent {
                        cell,
                        size: 1,
                        depth: 1,
                    },
                ));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                tree.close();
                let Some(closed) = open.pop() else { continue };
                closed
            }
            Event::Alias(anchor) => {
                let target = *anchors.get(&anchor).ok_or_else(|| {
                    RawMessage::new(at, "this alias stands inside its own anchor")
                })?;
                aliased += target.size;
                if aliased > MAX_ALIASED {
                    let text = format!(
                        "limit exceeded: YAML aliases expand to more than {} MiB",
                        MAX_ALIASED >> 20
                    );
                    return Err(RawMessage::new(at, text));
                }
                check_depth(open.len() + target.depth, at)?;
                tree.push(
                    Kind::Alias {
                        target: target.cell as u32,
                    },
                    at,
                );
                tree.aliased.insert(target.cell);
                (0, target)
            }
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, finished);
        }
        if let Some((_, parent)) = open.last_mut() {
            parent.size += finished.size;
            parent.depth = parent.depth.max(finished.depth + 1);
        }
    }
    Ok(tree)
}

/// Turns the parser's lines and columns into byte offsets, moving on from the last one.
struct Cursor<'a> {
    text: &'a str,
    line: usize,
    column: usize,
    offset: usize,
}

impl Cursor<'_> {
    fn offset_of(&mut self, marker: Marker) -> usize {
        while self.line < marker.line() {
            let rest = &self.text[self.offset..];
            self.offset += rest.find('\n').map_or(rest.len(), |end| end + 1);
            (self.line, self.column) = (self.line + 1, 0);
        }
        while self.line > marker.line() {
            let before = self.text[..self.offset]
                .rsplit_once('\n')
                .map_or("", |(before, _)| before);
            self.offset = before.rfind('\n').map_or(0, |end| end + 1);
            (self.line, self.column) = (self.line - 1, 0);
        }
        let (before, after) = self.text.split_at(self.offset);
        for c in before
            .chars()
            .rev()
            .take(self.column.saturating_sub(marker.col()))
        {
            self.offset -= c.len_utf8();
            self.column -= 1;
        }
        for c in after
            .chars()
            .take(marker.col().saturating_sub(self.column))
            .take_while(|&c| c != '\n')
        {
            self.offset += c.len_utf8();
            self.column += 1;
        }
        self.offset
    }
}
