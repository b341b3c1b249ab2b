//! The formatter. `docs/formatting.md` states the style.
//!
//! The tree says only where statements and blocks stand. What is written comes from the tokens, in
//! their order, so a name or a comment cannot be lost or respelt. This module lays out blocks and the
//! [`gap`]s between statements; a statement is cut into [`pieces`], which [`layout`] puts on lines.

mod gap;
mod layout;
mod output;
mod pieces;

use crate::tree::{Block, Statement, StatementKind, Tree};
use crate::{Span, Token, tokens};
use gap::Gap;
use output::{INDENT, Output};
use pieces::Pieces;

/// `text` in the one style, or `None` if it has syntax errors. `tree` must be the result of
/// [`parse`](crate::parse) on `text`.
///
/// ```
/// let text = "task t{period:10 ms;a->{b,c}}";
/// let formatted = dagc_syntax::format(text, &dagc_syntax::parse(text));
/// assert_eq!(formatted.unwrap(), "task t {\n  period: 10ms\n  a -> {b, c}\n}\n");
/// ```
pub fn format(text: &str, tree: &Tree) -> Option<String> {
    if !tree.errors.is_empty() {
        return None;
    }
    let mut formatter = Formatter {
        text,
        out: Output::new(text),
        pieces: Pieces::default(),
        gap: Gap::default(),
    };
    formatter.statements(&tree.statements, (0..text.len()).into(), 0);
    Some(formatter.out.finish())
}

struct Formatter<'a> {
    text: &'a str,
    out: Output<'a>,
    /// Buffers that are reused for each statement.
    pieces: Pieces,
    gap: Gap,
}

impl Formatter<'_> {
    /// Writes the file, or what stands between a block's braces.
    fn statements(&mut self, statements: &[Statement], within: Span, indent: usize) {
        let mut previous = None;
        for next in statements.iter().map(Some).chain([None]) {
            self.gap.read(self.text, within, previous, next);
            self.write_gap(previous, next, indent);
            if let Some(statement) = next {
                self.statement(statement, indent);
            }
            previous = next;
        }
    }

    fn write_gap(&mut self, previous: Option<&Statement>, next: Option<&Statement>, indent: usize) {
        let (gap, out) = (&self.gap, &mut self.out);
        for comment in gap.trailing() {
            out.comment(comment.span);
        }
        // Above a block the blank line goes before the comments, which belong to the block.
        let mut is_set_apart = previous.and_then(block_of).is_some()
            || (next.and_then(block_of).is_some() && !gap.has_blank_line());
        let mut is_first = previous.is_none();
        let mut start_line = |out: &mut Output<'_>, follows_blank_line: bool| {
            if (follows_blank_line || is_set_apart) && !is_first {
                out.start_line(0);
            }
            (is_first, is_set_apart) = (false, false);
            out.start_line(indent);
        };
        for comment in gap.own_lines() {
            if comment.starts_line || out.is_empty() {
                start_line(out, comment.follows_blank_line);
            }
            out.comment(comment.span);
        }
        if next.is_some() {
            start_line(out, gap.ends_with_blank_line());
            for comment in gap.leading() {
                out.comment(comment.span);
            }
            out.space();
        }
    }

    fn statement(&mut self, statement: &Statement, indent: usize) {
        match block_of(statement) {
            Some(block) => self.block(statement.span, block),
            None => {
                self.pieces.read(self.text, statement.span);
                layout::statement(self.pieces.as_slice(), &mut self.out, indent);
            }
        }
    }

    fn block(&mut self, whole: Span, block: &Block) {
        let inside = Span {
            start: block.body.start + 1,
            end: block.body.end - 1,
        };
        self.gap
            .read(self.text, inside, None, block.statements.first());
        self.pieces
            .read(self.text, whole.to(Span::at(inside.start)));
        self.pieces.raise_brace(!self.gap.trailing().is_empty());
        layout::header(self.pieces.as_slice(), &mut self.out);
        self.statements(&block.statements, inside, INDENT);
        self.out.start_line(0);
        self.out.push("}");
    }
}

fn block_of(statement: &Statement) -> Option<&Block> {
    match &statement.kind {
        StatementKind::Task(block) | StatementKind::Platform(block) => Some(block),
        _ => None,
    }
}

/// The tokens of a part of `text`, with their places in the whole.
fn tokens_in(text: &str, part: Span) -> impl Iterator<Item = Token> {
    tokens(&text[part.range()]).map(move |mut token| {
        token.span.start += part.start;
        token.span.end += part.start;
        token
    })
}
