//! Decimal commas, thousands separators and units in cells.

use std::borrow::Cow;

use crate::error::{Error, Result, cite};

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// Spreadsheets round a number to a few digits and an exponent once it has twelve digits.
const ROUNDED_FROM_EXPONENT: u32 = 11;

/// How a table writes decimals, as far as its numbers have shown.
#[derive(Clone)]
pub(super) struct Notation {
    decimal_mark: Option<char>,
    separator: u8,
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

impl Notation {
    pub(super) fn new(separator: u8) -> Notation {
        Notation {
            decimal_mark: None,
            separator,
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.decimal_mark.is_some()
    }

    /// Learns from a number, and returns whether it can be read yet. `1,250` cannot, by itself.
    pub(super) fn observe(&mut self, number: &str) -> bool {
        let Some(at) = number.rfind(['.', ',']).filter(|_| !self.is_known()) else {
            return true;
        };
        let mark = char::from(number.as_bytes()[at]);
        let (whole, fraction) = (number[..at].trim_start_matches('-'), &number[at + 1..]);
        let could_group = (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && fraction.bytes().all(|byte| byte.is_ascii_digit());
        if whole.contains(mark) {
            self.decimal_mark = Some(other(mark));
        } else if !could_group || mark == '.' && self.separator == b',' {
            self.decimal_mark = Some(mark);
        }
        self.is_known()
    }

    /// Settles on a decimal point where nothing speaks against it. Semicolons do: they come from
    /// countries where a point groups thousands.
    pub(super) fn settle(&mut self, number: &str) -> Result<()> {
        if self.observe(number) {
            return Ok(());
        } else if number.contains('.') && self.separator != b';' {
            self.decimal_mark = Some('.');
            return Ok(());
        }
        let (thousands, decimal) = (number.replace(['.', ','], ""), number.replace(',', "."));
        Err(Error::invalid(format!(
            "`{number}` could mean {thousands} or {decimal}; write `{thousands}` or `{number}0`"
        )))
    }

    /// The number with a decimal point and no separators.
    pub(super) fn plain<'a>(&self, number: &'a str) -> Result<Cow<'a, str>> {
        if let Some((mantissa, exponent)) = number.split_once("E+")
            && let Ok(exponent @ ROUNDED_FROM_EXPONENT..) = exponent.parse()
            && mantissa.len() < exponent as usize + 2
        {
            return Err(Error::invalid(format!(
                "{} has lost digits in a spreadsheet; format the column as a number, and save it again",
                cite(number)
            )));
        }
        let mark = self.decimal_mark.unwrap_or('.');
        let is_separator = |character| character == other(mark) || SPACERS.contains(&character);
        if mark == '.' && !number.contains(is_separator) {
            return Ok(number.into());
        }
        let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
        let groups: Vec<&str> = whole.split(is_separator).collect();
        let first = groups[0].trim_start_matches('-');
        let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let is_grouped_well =
            groups.len() == 1 || starts_well && groups[1..].iter().all(|group| group.len() == 3);
        if !is_grouped_well || fraction.contains(is_separator) {
            return Err(Error::invalid(format!(
                "{} is not a number with `{mark}` before its fraction",
                cite(number)
            )));
        }
        let point = if fraction.is_empty() { "" } else { "." };
        Ok(format!("{}{point}{fraction}", groups.concat()).into())
    }
}
