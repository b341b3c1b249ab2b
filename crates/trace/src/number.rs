//! Decimal numbers to exact times.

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
        let not_a_number = || Error::invalid(format!("{} is not a number", cite(text)));
        let too_large = || Error::invalid(format!("{} is too large for a time", cite(text)));
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse().map_err(|_| not_a_number())?),
            None => (unsigned, 0_i32),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !digits.clone().all(|it| it.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let mut digits_wanted =
            whole.len() as i64 + i64::from(exponent) + unit.power_of_ten() + EXTRA_DIGITS;
        let most = MAX_NANOSECONDS * PER_NANOSECOND;
        let mut value = 0;
        for digit in digits.take(digits_wanted.max(0) as usize) {
            value = value * 10 + i128::from(digit - b'0');
            digits_wanted -= 1;
            if value > most {
                return Err(too_large());
            }
        }
        while digits_wanted > 0 && value > 0 {
            value *= 10;
            digits_wanted -= 1;
            if value > most {
                return Err(too_large());
            }
        }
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
