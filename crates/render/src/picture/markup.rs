//! Text and numbers that are safe in both HTML and XML.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthChar;

use crate::terminal::stand_in;

/// No name or message is shown at greater length.
const MAX_TEXT_COLUMNS: usize = 600;

/// Appends to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = write!($out, $($format)*);
    }};
}
pub(crate) use put;

/// One line of text, for an element's content or an attribute in double quotes.
pub(crate) struct Text<'a>(pub(crate) &'a str);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for character in self.0.chars() {
            match character {
                '&' => out.write_str("&amp;"),
                '<' => out.write_str("&lt;"),
                '>' => out.write_str("&gt;"),
                '"' => out.write_str("&quot;"),
                // XML has no way to write these.
                '\u{FFFE}' | '\u{FFFF}' => out.write_char(char::REPLACEMENT_CHARACTER),
                _ => out.write_char(stand_in(character).unwrap_or(character)),
            }?;
        }
        Ok(())
    }
}

/// A coordinate, to a tenth of a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Px(pub(crate) f64);

impl Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as i64;
        let sign = if tenths < 0 { "-" } else { "" };
        match (tenths.unsigned_abs() / 10, tenths.unsigned_abs() % 10) {
            (whole, 0) => write!(out, "{sign}{whole}"),
            (whole, tenth) => write!(out, "{sign}{whole}.{tenth}"),
        }
    }
}

pub(super) fn character_columns(character: char) -> usize {
    let shown = stand_in(character).unwrap_or(character);
    shown.width().unwrap_or(1)
}

/// The columns that the text takes in a font of fixed width.
pub(crate) fn columns(text: &str) -> usize {
    text.chars().map(character_columns).sum()
}

/// The bytes of as many characters as fit. Combining marks take no column, so they are counted too.
fn bytes_that_fit(characters: impl Iterator<Item = char>, room: usize) -> usize {
    let mut used = 0;
    let fit = characters.take(4 * room).take_while(|&character| {
        used += character_columns(character);
        used <= room
    });
    fit.map(char::len_utf8).sum()
}

/// The start of the text that fits `room` columns, and the rest.
pub(crate) fn split_at_column(text: &str, room: usize) -> (&str, &str) {
    text.split_at(bytes_that_fit(text.chars(), room))
}

/// The text in at most `room` columns. The middle is cut, since names often differ only at the end.
pub(crate) fn shorten(text: &str, room: usize) -> String {
    if split_at_column(text, room).1.is_empty() {
        return text.to_owned();
    }
    let Some(room) = room.checked_sub(1) else {
        return String::new();
    };
    // Three columns hold the index of a copy.
    let end = if room < 4 { 0 } else { (room / 3).max(3) };
    let (head, rest) = split_at_column(text, room - end);
    let tail = &rest[rest.len() - bytes_that_fit(rest.chars().rev(), end)..];
    format!("{head}…{tail}")
}

/// Escaped text of a bounded length.
pub(crate) fn brief(text: &str) -> String {
    Text(&shorten(text, MAX_TEXT_COLUMNS)).to_string()
}

/// A `<title>`, which browsers show as a tooltip.
pub(crate) fn tooltip(lines: &[&str]) -> String {
    let lines = lines.iter().filter(|line| !line.is_empty());
    let lines: Vec<String> = lines.map(|line| brief(line)).collect();
    format!("<title>{}</title>", lines.join("\n"))
}
