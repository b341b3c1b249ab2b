//! JSON. `serde_json` checks the syntax and decodes escapes; the places come from a second pass.

use serde::de::IgnoredAny;

use super::{Kind, Tree};
use crate::message::{RawMessage, Result};

pub(super) fn parse(text: &str) -> Result<Tree<'_>> {
    let tree = parse_once(text)?;
    // RD-Gen writes its JSON inside a JSON string.
    let Some((inner, quote)) = tree
        .roots()
        .next()
        .and_then(|root| Some((root.scalar()?, root.at)))
    else {
        return Ok(tree);
    };
    let mut places = Unescaped {
        escaped: text,
        outer: quote + 1,
        inner: 0,
    };
    let Tree {
        decoded,
        mut cells,
        open,
        aliased,
        ..
    } = parse_once(inner).map_err(|fault| RawMessage {
        at: fault.at.map(|at| places.outer(inner, at)),
        ..fault
    })?;
    for cell in &mut cells {
        cell.at = places.outer(inner, cell.at as usize) as u32;
    }
    Ok(Tree {
        source: inner.to_owned().into(),
        decoded,
        cells,
        open,
        aliased,
    })
}

/// Maps rising offsets in a decoded string to offsets in its escaped form.
struct Unescaped<'a> {
    escaped: &'a str,
    outer: usize,
    inner: usize,
}

impl Unescaped<'_> {
    fn outer(&mut self, decoded: &str, at: usize) -> usize {
        for c in decoded[self.inner..decoded.floor_char_boundary(at).max(self.inner)].chars() {
            self.outer += match self.escaped.as_bytes().get(self.outer..) {
                Some([b'\\', b'u', ..]) => 6 * c.len_utf16(),
                Some([b'\\', ..]) => 2,
                _ => c.len_utf8(),
            };
            self.inner += c.len_utf8();
        }
        self.outer
    }
}

fn parse_once(text: &str) -> Result<Tree<'_>> {
    // Built first, so that deep nesting is reported as such even where it never closes.
    let tree = build(text)?;
    serde_json::from_str::<IgnoredAny>(text).map_err(|error| {
        let line_start: usize = text
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1))
            .map(str::len)
            .sum();
        invalid(line_start + error.column().saturating_sub(1), &error)
    })?;
    Ok(tree)
}

fn invalid(at: usize, error: &serde_json::Error) -> RawMessage {
    let cause = error.to_string();
    RawMessage::new(
        at,
        format!(
            "invalid JSON: {}",
            cause.split(" at line ").next().unwrap_or(&cause)
        ),
    )
}

/// The tree, if `text` turns out to be valid.
fn build(text: &str) -> Result<Tree<'_>> {
    let mut tree = Tree::new(text);
    let bytes = text.as_bytes();
    let mut next = 0;
    while let Some(&byte) = bytes.get(next) {
        let at = next;
        next += 1;
        match byte {
            b'{' | b'[' => tree.open(byte == b'{', at)?,
            b'}' | b']' => tree.close(),
            b',' | b':' | ..=b' ' => {}
            b'"' => {
                let mut has_escape = false;
                while let Some(&byte) = bytes.get(next).filter(|&&byte| byte != b'"') {
                    has_escape |= byte == b'\\';
                    next += if byte == b'\\' { 2 } else { 1 };
                }
                next += 1;
                let Some(quoted) = text.get(at..next) else {
                    break;
                };
                if has_escape {
                    let decoded: String =
                        serde_json::from_str(quoted).map_err(|error| invalid(at, &error))?;
                    tree.scalar(&decoded, at);
                } else {
                    tree.scalar(&quoted[1..quoted.len() - 1], at);
                }
            }
            _ => {
                next += bytes[next..]
                    .iter()
                    .take_while(|&&byte| byte > b' ' && !b",]}".contains(&byte))
                    .count();
                let len = if &bytes[at..next] == b"null" {
                    0
                } else {
                    next - at
                };
                tree.push(
                    Kind::Verbatim {
                        start: at as u32,
                        len: len as u32,
                    },
                    at,
                );
            }
        }
    }
    Ok(tree)
}
