//! What the names of attributes and columns mean.

mod roles;
mod words;

use crate::text::is_device;
use crate::units::WrittenUnit;
pub(crate) use roles::*;
pub(crate) use words::{Words, is_graphviz_attribute};

/// A name without case, punctuation or unit: `WCET (ms)` and `wcetInMs` are both `wcet`.
pub(crate) struct Key {
    pub(crate) word: String,
    pub(crate) unit: Option<WrittenUnit>,
    /// What its brackets say besides a unit, such as `max`.
    qualifier: String,
    /// `period`, for a key such as `timer.period`.
    leaf: Option<String>,
}

impl Key {
    pub(crate) fn new(written: &str) -> Self {
        let (name, bracketed) = written.split_once(['(', '[']).unwrap_or((written, ""));
        let name = without_containers(name);
        let (mut words, unit_in_name) = split_unit(name);
        if words.len() > 1 {
            words.pop_if(|word| word == "value");
        }
        let mut qualifiers = split_words(bracketed);
        let unit = unit_in_brackets(bracketed, &qualifiers);
        qualifiers.retain(|word| WrittenUnit::known(word).is_none());
        Self {
            word: words.concat(),
            unit: unit_in_name.or(unit),
            qualifier: qualifiers.concat(),
            leaf: (name.split_once('.'))
                .filter(|(outer, _)| words::RELEASE_CONTAINERS.has(&split_words(outer).concat()))
                .map(|(_, leaf)| split_unit(without_containers(leaf)).0.concat()),
        }
    }

    /// Whether its values are certainly something other than times, as those of `Size (KB)` are.
    fn has_unknown_unit(&self) -> bool {
        matches!(&self.unit, Some(WrittenUnit::Other(name)) if WrittenUnit::known(name).is_none())
    }
}

/// Whether a key such as `data` or `metadata` only groups other keys.
pub(crate) fn is_container(name: &str) -> bool {
    words::CONTAINERS.has(&split_words(name).concat())
}

fn without_containers(mut name: &str) -> &str {
    while let Some((outer, inner)) = name.split_once('.')
        && is_container(outer)
    {
        name = inner;
    }
    name
}

/// The words of a name, and the unit that it ends with.
fn split_unit(name: &str) -> (Vec<String>, Option<WrittenUnit>) {
    let mut words = split_words(name);
    let [.., before, last] = words.as_slice() else {
        // A column called `Hours` is in hours, if it is chosen.
        let alone = words
            .first()
            .filter(|word| word.len() > 1 && *word != "min");
        let unit = alone.and_then(|word| WrittenUnit::known(word));
        return (words, unit);
    };
    // `wcet_min` and `WCET_H` are kinds of time, not minutes and hours.
    let is_ambiguous = match last.as_str() {
        "min" => before != "in",
        "h" | "d" | "w" => !Words("in duration deadline period lag").has(before),
        _ => false,
    };
    let unit = WrittenUnit::known(last).filter(|_| !is_ambiguous);
    if unit.is_some() || matches!(last.as_str(), "tick" | "ticks") {
        words.pop();
        words.pop_if(|word| word == "in");
    }
    (words, unit)
}

/// Whatever stands in brackets is a unit, unless it is known to be something else.
fn unit_in_brackets(text: &str, words: &[String]) -> Option<WrittenUnit> {
    let unknown = || {
        Some(WrittenUnit::unknown(
            text.trim_end().trim_end_matches([')', ']']),
        ))
    };
    // In `(min, ms)`, `min` is the minimum.
    let is_unit = |word: &String| WrittenUnit::known(word).is_some();
    let found = (words.iter().position(|word| is_unit(word) && word != "min"))
        .or_else(|| words.iter().position(is_unit));
    match found {
        Some(index) if is_scaled(text, &words[index]) => unknown(),
        Some(index) => WrittenUnit::known(&words[index]),
        None if words.iter().all(|word| words::is_qualifier(word)) && !text.contains('%') => None,
        None if words.iter().any(|word| names_hardware(word)) => None,
        None => unknown(),
    }
}

/// `GPU`, `A53`.
fn names_hardware(word: &str) -> bool {
    let has_model_number = word.starts_with(|c: char| c.is_alphabetic() && c != 'x')
        && word.ends_with(|c: char| c.is_ascii_digit());
    has_model_number || is_device(word)
}

/// Whether a factor stands before `unit`, as in `10 us` or `tenths of a second`.
fn is_scaled(text: &str, unit: &str) -> bool {
    text.split([',', ';', '@', '%']).any(|part| {
        let mut words = split_words(part);
        words.retain(|word| !matches!(word.as_str(), "of" | "a"));
        words
            .windows(2)
            .any(|pair| is_factor(&pair[0]) && pair[1] == unit)
    })
}

fn is_factor(word: &str) -> bool {
    let digits = word.trim_matches('x');
    !digits.is_empty() && digits.chars().all(|c| c.is_ascii_digit() || c == 'e')
        || words::FACTORS.has(word.trim_end_matches('s'))
}

/// Splits at punctuation and where a capital follows a small letter, then lowers the case.
pub(crate) fn split_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for run in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|run| !run.is_empty())
    {
        let mut start = 0;
        // A unit such as `mS` is one word.
        if WrittenUnit::known(run).is_none() {
            for ((_, before), (at, c)) in run.char_indices().zip(run.char_indices().skip(1)) {
                if before.is_lowercase() && c.is_uppercase() {
                    words.push(run[start..at].to_lowercase());
                    start = at;
                }
            }
        }
        words.push(run[start..].to_lowercase());
    }
    words
}
