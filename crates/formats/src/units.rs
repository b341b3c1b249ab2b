//! Units as other tools write them, including those that cannot be converted.

use std::rc::Rc;

use crate::time::{Scale, Suffix, Time};

/// Units of no fixed length, each with its other spellings. A planner's day may have 8 hours.
const UNCONVERTIBLE: [&[&str]; 8] = [
    &["days", "day", "d", "workdays", "tage", "jours", "días"],
    &["weeks", "week", "w", "wk", "wks", "wochen", "semaines"],
    &["months", "month", "mo", "mons", "monate"],
    &["years", "year", "yr", "yrs"],
    &["cycles", "cycle", "cyc", "clocks", "takte", "zyklen"],
    &["instructions"],
    &["flops", "flop"],
    &["jiffies"],
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum WrittenUnit {
    Time(Suffix),
    /// Numbers in this unit can be ticks, as long as no other unit stands beside them.
    Other(Rc<str>),
}

impl WrittenUnit {
    pub(crate) fn known(word: &str) -> Option<Self> {
        Suffix::parse(word).map(Self::Time).or_else(|| {
            let word = word.to_lowercase();
            let names = UNCONVERTIBLE.iter().find(|names| names.contains(&&*word))?;
            Some(Self::Other(names[0].into()))
        })
    }

    pub(crate) fn unknown(text: &str) -> Self {
        Self::Other(text.trim().to_lowercase().into())
    }

    /// The value of an attribute such as `unit`. Ticks are no unit.
    pub(crate) fn of_value(text: &str) -> Option<Self> {
        let text = text.trim_matches(['(', ')', '[', ']', '.', ' ']);
        let is_none = matches!(&*text.to_lowercase(), "" | "tick" | "ticks");
        // Simulators write a time scale as `1ms`.
        let text = text
            .strip_prefix('1')
            .map(str::trim)
            .filter(|it| Self::known(it).is_some())
            .unwrap_or(text);
        (!is_none).then(|| Self::known(text).unwrap_or_else(|| Self::unknown(text)))
    }
}

/// A number with the unit that the source gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Amount {
    pub(crate) time: Time,
    /// A unit that cannot be converted. `time` is then a bare number.
    pub(crate) other_unit: Option<Rc<str>>,
}

impl From<Time> for Amount {
    fn from(time: Time) -> Self {
        let other_unit = None;
        Self { time, other_unit }
    }
}

impl Amount {
    /// Reads `2.5`, `2.5ms` or `3 days`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Time::parse(text).map(Self::from).or_else(|| {
            let text = text.trim();
            let number = text.trim_end_matches(char::is_alphabetic);
            let amount = Self::from(Time::parse(number)?);
            let unit = WrittenUnit::known(&text[number.len()..])?;
            amount.is_bare().then(|| amount.or_unit(Some(&unit)))
        })
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.time.scale() == Scale::Bare && self.other_unit.is_none()
    }

    /// Applies `unit` unless the number has one of its own.
    pub(crate) fn or_unit(mut self, unit: Option<&WrittenUnit>) -> Self {
        match unit.filter(|_| self.is_bare()) {
            Some(WrittenUnit::Time(suffix)) => self.time = self.time.or_suffix(*suffix),
            Some(WrittenUnit::Other(name)) => self.other_unit = Some(Rc::clone(name)),
            None => {}
        }
        self
    }

    /// Whether both are in units of time, both bare, or both in the same other unit.
    pub(crate) fn is_comparable_to(&self, other: &Self) -> bool {
        let kind = |amount: &Self| std::mem::discriminant(&amount.time.scale());
        self.other_unit == other.other_unit && kind(self) == kind(other)
    }
}
