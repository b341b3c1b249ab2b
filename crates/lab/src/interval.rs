//! Exact decimals, and ranges of them.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::Error;

/// Fractions and times are counted in millionths, which is the resolution of a `.dag` file's ticks.
pub(crate) const ONE: u64 = 1_000_000;
const DIGITS: usize = 6;

/// A number of millionths, shown without trailing zeros.
#[derive(Clone, Copy)]
pub(crate) struct Decimal(pub(crate) u64);

impl Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = format!("{}.{:0DIGITS$}", self.0 / ONE, self.0 % ONE);
        out.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Decimal, Error> {
        let text = text.trim();
        let too_large = || Error(format!("{text} is too large"));
        let number = dagc_syntax::Decimal::parse(text).map_err(|error| match error {
            dagc_syntax::DecimalError::TooManyDigits => too_large(),
            _ => Error("expected a number or a range, such as 50, 0.25 or 0.1..0.9".into()),
        })?;
        let power = u32::try_from(i64::from(number.exponent) + DIGITS as i64)
            .map_err(|_| Error(format!("{text} has more than six decimals")))?;
        let scale = 10_u128.checked_pow(power);
        let millionths = scale.and_then(|scale| scale.checked_mul(number.digits)?.try_into().ok());
        millionths.map(Decimal).ok_or_else(too_large)
    }
}

/// A value such as `0.5`, or a range such as `50..250` to draw from uniformly. Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub(crate) low: u64,
    pub(crate) high: u64,
}

impl Interval {
    pub(crate) const fn new(low: u64, high: u64) -> Interval {
        Interval { low, high }
    }

    pub(crate) const fn exactly(value: u64) -> Interval {
        Interval::new(value, value)
    }

    pub(crate) fn is_whole(self) -> bool {
        self.low.is_multiple_of(ONE) && self.high.is_multiple_of(ONE)
    }
}

impl Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.low == self.high {
            true => Decimal(self.low).fmt(out),
            false => write!(out, "{}..{}", Decimal(self.low), Decimal(self.high)),
        }
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Interval, Error> {
        if text.trim_start().starts_with('-') {
            return Err(Error("it cannot be negative".into()));
        }
        // In `0...5` the middle dot could belong to either number.
        if text.contains("...") {
            return Err(Error("a range has two dots, as in 0.1..0.9".into()));
        }
        let separators = ["..=", "..", "-", ":"];
        let ends = separators.iter().find_map(|mark| text.split_once(mark));
        let (low, high) = ends.unwrap_or((text, text));
        let (low, high): (Decimal, Decimal) = (low.parse()?, high.parse()?);
        if low.0 > high.0 {
            let help = format!("the range is empty; did you mean {high}..{low}?");
            return Err(Error(help));
        }
        Ok(Interval::new(low.0, high.0))
    }
}
