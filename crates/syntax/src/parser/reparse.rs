//! Parses a text again after an edit inside a task, at the cost of the edited statements alone.
//!
//! Those statements are parsed as the body of a task of their own, together with one untouched
//! statement on either side. The parser never looks past a whole statement, so the one before the edit
//! shields all earlier ones. If the one after it comes out as it was, the rest of the file does too.

use std::ops::Range;

use super::shift::Shift;
use super::{parse, refusal};
use crate::tree::{Block, Statement, StatementKind, Tree};
use crate::{Span, SyntaxError, SyntaxErrorKind};

const HEADER: &str = "task t {";
/// A text with more errors is parsed afresh, since the parser's limit on errors counts them all.
const MAX_ERRORS: usize = 1_000;

/// What [`parse`] gives for `new`. `tree` must be what it gave for `old`.
pub fn reparse(mut tree: Tree, old: &str, new: &str) -> Tree {
    if old == new || splice(&mut tree, old, new).is_some() {
        return tree;
    }
    drop(tree);
    parse(new)
}

/// Updates the tree, unless the edit's effect may reach past its task's statements.
fn splice(tree: &mut Tree, old: &str, new: &str) -> Option<()> {
    if refusal(new).is_some() || !has_few_errors(&tree.errors) {
        return None;
    }
    let part = Part::around(tree, old, changed(old.as_bytes(), new.as_bytes()))?;
    let growth = (new.len() as u32).wrapping_sub(old.len() as u32);
    let (start, end) = (part.span.start, part.span.end.wrapping_add(growth));
    let text = format!("{HEADER}{}}}", &new[start as usize..end as usize]);
    let mut fresh = parse(&text);
    let [
        Statement {
            kind: StatementKind::Task(block),
            ..
        },
    ] = &mut fresh.statements[..]
    else {
        return None;
    };
    let is_in_body = |error: &SyntaxError| {
        error.span.start >= HEADER.len() as u32 && error.span.end < text.len() as u32
    };
    if !is_closed(block, &text)
        || block.body.end as usize != text.len()
        || !has_few_errors(&fresh.errors)
        || !fresh.errors.iter().all(is_in_body)
    {
        return None;
    }
    let (is_intact, mut statements) = (block.is_intact, std::mem::take(&mut block.statements));

    let endpoints = find(&tree.endpoints, part.span, |endpoint| endpoint.name.span);
    let comments = find(&tree.comments, part.span, |comment| *comment);
    let into_place = Shift {
        bytes: start.wrapping_sub(HEADER.len() as u32),
        endpoints: endpoints.start as u32,
    };
    into_place.statements(&mut statements);
    into_place.lists(&mut fresh.endpoints, &mut fresh.comments, &mut fresh.errors);
    let past_edit = Shift {
        bytes: growth,
        endpoints: (fresh.endpoints.len() as u32).wrapping_sub(endpoints.len() as u32),
    };
    if let Some(mut guard) = part.last_statement {
        past_edit.span(&mut guard);
        let last = statements.last()?;
        (last.span == guard && last.kind != StatementKind::Broken).then_some(())?;
    }

    let (task, later) = tree.statements[part.task..].split_first_mut()?;
    let StatementKind::Task(block) = &mut task.kind else {
        return None;
    };
    past_edit.statements(later);
    past_edit.statements(&mut block.statements[part.statements.end..]);
    past_edit.lists(
        &mut tree.endpoints[endpoints.end..],
        &mut tree.comments[comments.end..],
        &mut tree.errors[part.errors.end..],
    );
    task.span.end = task.span.end.wrapping_add(growth);
    (block.body.end, block.is_intact) = (task.span.end, is_intact);
    block.statements.splice(part.statements, statements);
    tree.endpoints.splice(endpoints, fresh.endpoints);
    tree.comments.splice(comments, fresh.comments);
    tree.errors.splice(part.errors, fresh.errors);
    Some(())
}

/// The part of the old tree that is parsed again.
struct Part {
    span: Span,
    /// The index of the task among the top-level statements.
    task: usize,
    statements: Range<usize>,
    /// All the errors of the task, which decide whether it is intact.
    errors: Range<usize>,
    /// The untouched statement after the edit; `None` if the part reaches the task's `}`.
    last_statement: Option<Span>,
}

impl Part {
    fn around(tree: &Tree, text: &str, edit: Span) -> Option<Part> {
        let task = (tree.statements).partition_point(|statement| statement.span.end <= edit.start);
        let (statement, later) = tree.statements[task..].split_first()?;
        let StatementKind::Task(block) = &statement.kind else {
            return None;
        };
        // An error between this block and the next casts doubt on this one.
        let next_block = later.iter().find(|later| {
            matches!(
                later.kind,
                StatementKind::Task(_) | StatementKind::Platform(_)
            )
        });
        let end = next_block.map_or(u32::MAX, |next| next.span.start);
        let errors = find(&tree.errors, statement.span.to(Span::at(end)), |error| {
            error.span
        });
        let dirty = (tree.errors[errors.clone()].iter()).fold(edit, |dirty, error| Span {
            start: dirty.start.min(error.span.start),
            end: dirty.end.max(error.span.end),
        });
        if !is_closed(block, text) || dirty.start <= block.body.start || dirty.end >= block.body.end
        {
            return None;
        }
        let statements = &block.statements;
        let first = (statements.partition_point(|it| it.span.end < dirty.start)).checked_sub(1);
        let last = statements.partition_point(|it| it.span.start <= dirty.end);
        let guards = [first.map(|first| &statements[first]), statements.get(last)];
        if guards
            .iter()
            .flatten()
            .any(|guard| guard.kind == StatementKind::Broken)
        {
            return None;
        }
        Some(Part {
            span: Span {
                start: guards[0].map_or(block.body.start + 1, |first| first.span.start),
                end: guards[1].map_or(block.body.end - 1, |last| last.span.end),
            },
            task,
            statements: first.unwrap_or(0)..statements.len().min(last + 1),
            errors,
            last_statement: guards[1].map(|last| last.span),
        })
    }
}

/// The indices of the items that start within `span`, in a list that is in the order of the text.
fn find<T>(items: &[T], span: Span, span_of: impl Fn(&T) -> Span) -> Range<usize> {
    let before = |offset| items.partition_point(|item| span_of(item).start < offset);
    before(span.start)..before(span.end)
}

fn is_closed(block: &Block, text: &str) -> bool {
    let body = &text[block.body.range()];
    body.starts_with('{')
        && body.ends_with('}')
        && (block.statements.last()).is_none_or(|last| last.span.end < block.body.end)
}

fn has_few_errors(errors: &[SyntaxError]) -> bool {
    errors.len() <= MAX_ERRORS
        && errors
            .iter()
            .all(|error| error.kind != SyntaxErrorKind::Limit)
}

/// The bytes of `old` between what the two texts start with and what they end with.
fn changed(old: &[u8], new: &[u8]) -> Span {
    // Whole blocks are compared first, which is many times faster than single bytes.
    fn common<'a>(pairs: impl Iterator<Item = (&'a [u8], &'a [u8])>) -> usize {
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a.len())
            .sum()
    }
    let (mut start, mut end) = (0, 0);
    for size in [4096, 1] {
        start += common(old[start..].chunks(size).zip(new[start..].chunks(size)));
    }
    for size in [4096, 1] {
        let [old, new] = [old, new].map(|text| &text[start..text.len() - end]);
        end += common(old.rchunks(size).zip(new.rchunks(size)));
    }
    (start..old.len() - end).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_inside_a_task_never_parses_the_whole_file() {
        let (before, after) = (
            "task s { ? }\ntask t {\n  node a: 1\n  ",
            "\n  node c: 1\n  a -> b\n}\ntask u {}",
        );
        let typed = "node b[2]: (3 + 4) // five";
        let mut old = format!("{before}{after}");
        let mut tree = parse(&old);
        for end in 1..=typed.len() {
            let new = format!("{before}{}{after}", &typed[..end]);
            assert!(splice(&mut tree, &old, &new).is_some(), "{new}");
            assert_eq!(tree, parse(&new));
            old = new;
        }
    }
}
