//! GML: keys and values, where a value is a word, a string or more pairs in brackets.

use std::borrow::Cow;

use super::Tree;
use crate::message::{RawMessage, Result, cite};

pub(super) fn parse(text: &str) -> Result<Tree<'_>> {
    let mut tree = Tree::new(text);
    tree.open(true, 0)?;
    let mut rest = text;
    let mut expects_key = true;
    loop {
        rest = rest.trim_start();
        let at = text.len() - rest.len();
        let invalid = |cause: &str| RawMessage::new(at, format!("invalid GML: {cause}"));
        let Some(first) = rest.chars().next() else {
            break;
        };
        let len = match first {
            '#' => {
                rest = rest.split_once('\n').map_or("", |(_, next)| next);
                continue;
            }
            '[' | ']' => 1,
            '"' => {
                2 + rest[1..]
                    .find('"')
                    .ok_or_else(|| invalid("this string is never closed"))?
            }
            _ => rest
                .find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"'))
                .unwrap_or(rest.len()),
        };
        let token;
        (token, rest) = rest.split_at(len);
        match (first, expects_key) {
            (']', true) if tree.open.len() > 1 => tree.close(),
            (_, true) if first.is_alphabetic() || first == '_' => tree.scalar(token, at),
            (_, true) => return Err(invalid(&format!("expected a key, found {}", cite(token)))),
            (']', false) => return Err(invalid("expected a value, found `]`")),
            ('[', false) => tree.open(true, at)?,
            ('"', false) => tree.scalar(&unescape(&token[1..len - 1]), at),
            (_, false) => tree.scalar(token, at),
        }
        expects_key = first == ']' || !expects_key;
    }
    if let [_, .., unclosed] = tree.open[..] {
        return Err(RawMessage::new(
            tree.cells[unclosed].at as usize,
            "invalid GML: this `[` is never closed",
        ));
    }
    if !expects_key {
        return Err(RawMessage::new(
            text.len(),
            "invalid GML: the last key has no value",
        ));
    }
    tree.close();
    Ok(tree)
}

/// Decodes entities such as `&#252;`. A string with a stray `&` stays as it is.
fn unescape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}
