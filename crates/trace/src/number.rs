//! Decimal numbers to exact times.

use dagc_syntax::{Decimal, DecimalError};

use crate::error::{Error, Result, cite};

/// Digits kept below the nanosecond, so that a start and a duration are added before rounding.
const EXTRA_DIGITS: i64 = 9;
const PER_NANOSECOND: i128 = 10_i128.pow(EXTRA_DIGITS as u32);
/// 146 years either way, so that the difference of two times fits an `i64`.
const MAX_NANOSECONDS: i128 = (1 << 62) - 1;

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `ns`
    Nanoseconds,
    /// `us`
    Microseconds,
    /// `ms`
    Milliseconds,
    /// `s`
    Seconds,
}

impl Unit {
    /// The unit with this symbol or name.
    pub fn parse(name: &str) -> Option<Unit> {
        Some(match name.to_lowercase().as_str() {
            "ns" | "nsec" | "nanos" | "nanoseconds" => Unit::Nanoseconds,
            "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => Unit::Microseconds,
            "ms" | "msec" | "millis" | "milliseconds" => Unit::Milliseconds,
            "s" | "sec" | "secs" | "seconds" => Unit::Seconds,
            _ => return None,
        })
    }

    fn power_of_ten(self) -> i64 {
        match self {
            Unit::Nanoseconds => 0,
            Unit::Microseconds => 3,
            Unit::Milliseconds => 6,
            Unit::Seconds => 9,
        }
    }
}

/// A time in billionths of a nanosecond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Precise(i128);

impl Precise {
    /// Reads `-12.5e3`.
    pub(crate) fn parse(text: &str, unit: Unit) -> Result<Precise> {
        let fault = |fault| Error::invalid(format!("{} {fault}", cite(text)));
        let decimal = Decimal::parse(text.strip_prefix(['-', '+']).unwrap_or(text));
        let decimal = decimal.map_err(|error| match error {
            DecimalError::TooManyDigits => fault("has too many digits"),
            _ => fault("is not a number"),
        })?;
        let power = i64::from(decimal.exponent) + unit.power_of_ten() + EXTRA_DIGITS;
        let scale = 10_u128.checked_pow(power.unsigned_abs().min(64) as u32);
        let value = match power {
            ..0 => Some(scale.map_or(0, |scale| decimal.digits / scale)),
            0.. => scale.and_then(|scale| decimal.digits.checked_mul(scale)),
        };
        let value = (value.filter(|&value| value <= (MAX_NANOSECONDS * PER_NANOSECOND) as u128))
            .ok_or_else(|| fault("is too large for a time"))? as i128;
        Ok(Precise(if text.starts_with('-') { -value } else { value }))
    }

    pub(crate) fn is_negative(self) -> bool {
        self.0 < 0
    }

    pub(crate) fn plus(self, duration: Precise) -> Result<Precise> {
        let sum = self.0 + duration.0;
        if sum.abs() > MAX_NANOSECONDS * PER_NANOSECOND {
            return Err(Error::invalid("the end is too large for a time"));
        }
        Ok(Precise(sum))
    }

    /// The nearest nanosecond. Rounding up would turn a writer's `12000.000000000002` into an overrun.
    pub(crate) fn nanoseconds(self) -> i64 {
        (self.0 + PER_NANOSECOND / 2).div_euclid(PER_NANOSECOND) as i64
    }
}

/// The nanoseconds in a duration such as `1.5ms`.
pub fn parse_duration(text: &str) -> Option<u64> {
    let (number, unit) = split_unit(text);
    let time = Precise::parse(number, Unit::parse(unit)?).ok()?;
    time.nanoseconds().try_into().ok()
}

/// A number, and the unit after it.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text[number.len()..])
}

/// The number of a release. Tools that hold every number as a float write `3.0`.
pub(crate) fn release(text: &str) -> Result<u64> {
    let whole = match text.split_once(['.', ',']) {
        Some((whole, "0" | "00")) => whole,
        _ => text,
    };
    whole.parse().map_err(|_| {
        Error::invalid(format!(
            "the release {} is not a whole number of 0 or more",
            cite(text)
        ))
    })
}
