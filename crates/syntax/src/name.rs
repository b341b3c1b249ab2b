//! Quoting and unquoting of names.

use std::borrow::Cow;

use crate::{Span, tokens};

/// An identifier or a quoted string in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its span, with the quotes.
    pub span: Span,
}

impl Name {
    /// The name without quotes and escapes, so that `a` and `"a"` are equal.
    #[inline]
    pub fn text(self, source: &str) -> Cow<'_, str> {
        let written = &source[self.span.range()];
        // Every edge comes through here, and nearly every name starts with a letter.
        let is_plain = written
            .as_bytes()
            .first()
            .is_some_and(u8::is_ascii_alphabetic);
        if !is_plain && written.starts_with(['"', '\'', '“', '”', '„', '‘', '’']) {
            unquote(written)
        } else {
            Cow::Borrowed(written)
        }
    }
}

#[cold]
fn unquote(written: &str) -> Cow<'_, str> {
    let mut characters = written.chars();
    characters.next();
    characters.next_back();
    if !written.contains('\\') {
        return Cow::Borrowed(characters.as_str());
    }
    let mut name = String::new();
    while let Some(character) = characters.next() {
        name.extend(if character == '\\' {
            characters.next()
        } else {
            Some(character)
        });
    }
    Cow::Owned(name)
}

/// How to write `name`: bare if it is an identifier, otherwise quoted. It must hold no line end.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    match tokens(name).next() {
        Some(token) if token.kind.is_word() && token.span.range() == (0..name.len()) => {
            Cow::Borrowed(name)
        }
        _ => Cow::Owned(quote_string(name)),
    }
}

/// `text` in quotes, with its quotes and backslashes escaped. It must hold no line end.
pub fn quote_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
