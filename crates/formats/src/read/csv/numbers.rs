//! Decimal commas and thousands separators.

use crate::message::{RawMessage, Result, cite};

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// How a table writes decimals, as far as its unambiguous numbers show.
#[derive(Default)]
pub(super) struct Notation {
    point: bool,
    comma: bool,
}

enum Mark {
    Absent,
    Decimal(char),
    /// One mark before three digits, as in `1,250`.
    Unclear(char),
}

/// The digits and marks at the start of `text`, and what follows them.
fn split(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| {
        !c.is_ascii_digit() && !matches!(c, '.' | ',' | '+' | '-') && !SPACERS.contains(&c)
    });
    text.split_at(text[..end.unwrap_or(text.len())].trim_end().len())
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn mark_of(text: &str) -> Mark {
    let (number, rest) = split(text);
    let Some(at) = number.rfind(['.', ',']) else {
        return Mark::Absent;
    };
    let mark = char::from(number.as_bytes()[at]);
    let (whole, fraction) = (
        number[..at].trim_start_matches(['+', '-']),
        &number[at + 1..],
    );
    let could_group =
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    if whole.contains(mark) {
        Mark::Decimal(other(mark))
    } else if could_group && !rest.starts_with(['e', 'E']) {
        Mark::Unclear(mark)
    } else {
        Mark::Decimal(mark)
    }
}

impl Notation {
    pub(super) fn observe(&mut self, text: &str) {
        if let Mark::Decimal(mark) = mark_of(text) {
            *(if mark == '.' {
                &mut self.point
            } else {
                &mut self.comma
            }) = true;
        }
    }

    pub(super) fn has_decimal_comma(&self) -> bool {
        self.comma
    }

    /// `text` with a decimal point and no separators. What is not a number stays as it is.
    pub(super) fn plain(&self, text: &str, separator: char, at: usize) -> Result<String> {
        let decimal = match (mark_of(text), self.point, self.comma) {
            (Mark::Absent, ..) | (Mark::Unclear(_), true, false) => '.',
            (Mark::Decimal(mark), ..) => mark,
            (Mark::Unclear(_), false, true) => ',',
            // Semicolons suggest a country where a point groups thousands.
            (Mark::Unclear('.'), false, false) if separator != ';' => '.',
            (Mark::Unclear(mark), ..) => {
                let (thousands, decimal) = (text.replace(mark, ""), text.replace(mark, "."));
                let number = split(&decimal).0;
                return Err(RawMessage::new(
                    at,
                    format!("{} could mean {thousands} or {decimal}", cite(text)),
                )
                .help(format!("write `{}` or `{number}0`", split(&thousands).0)));
            }
        };
        let (number, rest) = split(text);
        let (whole, fraction) = number.split_once(decimal).unwrap_or((number, ""));
        let groups: Vec<&str> = whole
            .split(|c| c == other(decimal) || SPACERS.contains(&c))
            .collect();
        if groups[1..].iter().any(|group| group.len() != 3)
            || !number.contains(|c: char| c.is_ascii_digit())
        {
            return Ok(text.to_owned());
        }
        let point = if fraction.is_empty() { "" } else { "." };
        Ok(format!("{}{point}{fraction}{rest}", groups.concat()))
    }
}
