//! Exact decimal times.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use dagc_syntax::Decimal;

/// A unit of time, as `--unit` and `--sample-unit` take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// The power of ten that turns this unit into nanoseconds.
    pub(crate) fn exponent(self) -> i32 {
        match self {
            Self::Nanoseconds => 0,
            Self::Microseconds => 3,
            Self::Milliseconds => 6,
            Self::Seconds => 9,
        }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match Suffix::parse(text) {
            Some(Suffix(Scale::Unit(unit), 1)) => Ok(unit),
            _ => Err("expected ns, us, ms or s".into()),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nanoseconds => "ns",
            Self::Microseconds => "us",
            Self::Milliseconds => "ms",
            Self::Seconds => "s",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scale {
    Bare,
    Unit(Unit),
    Hertz,
}

/// A unit as a source spells it, with the factor that brings it to a scale of the language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Suffix(Scale, u16);

impl From<Unit> for Suffix {
    fn from(unit: Unit) -> Self {
        Self(Scale::Unit(unit), 1)
    }
}

impl Suffix {
    pub(crate) fn parse(word: &str) -> Option<Self> {
        let unit = |unit, factor| Some(Self(Scale::Unit(unit), factor));
        let word = word.to_lowercase();
        match word.as_str() {
            "ns" => return unit(Unit::Nanoseconds, 1),
            "us" | "µs" | "μs" => return unit(Unit::Microseconds, 1),
            "ms" => return unit(Unit::Milliseconds, 1),
            "s" => return unit(Unit::Seconds, 1),
            "fps" => return Some(Self(Scale::Hertz, 1)),
            _ => {}
        }
        match word.strip_suffix('s').unwrap_or(&word) {
            "nsec" | "nano" | "nanosecond" | "nanosekunden" => unit(Unit::Nanoseconds, 1),
            "usec" | "micro" | "µsec" | "μsec" | "microsecond" | "mikrosekunden" => {
                unit(Unit::Microseconds, 1)
            }
            "msec" | "milli" | "millisecond" | "millisekunden" | "milliseconde" => {
                unit(Unit::Milliseconds, 1)
            }
            "sec" | "second" | "sekunden" | "seconde" | "segundo" => unit(Unit::Seconds, 1),
            "min" | "minute" | "minuten" => unit(Unit::Seconds, 60),
            "h" | "hr" | "hour" | "stunden" | "heure" => unit(Unit::Seconds, 3600),
            "hz" => Some(Self(Scale::Hertz, 1)),
            "khz" => Some(Self(Scale::Hertz, 1000)),
            _ => None,
        }
    }
}

/// `digits × 10^exponent`, with no trailing zero in `digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Time {
    digits: u128,
    exponent: i32,
    negative: bool,
    scale: Scale,
}

/// Leaves room in a `u128` for the factor of any [`Suffix`].
const MAX_DIGITS: u128 = 10u128.pow(34);
/// Enough for the shortest form of any double down to a femtosecond in seconds.
const MAX_DECIMALS: i32 = 36;

impl Time {
    /// Reads a decimal number with an optional exponent and unit.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let time = Self::parse_number(number.trim_end())?;
        match &text[number.len()..] {
            "" => Some(time),
            word => Some(time.or_suffix(Suffix::parse(word)?)),
        }
    }

    fn parse_number(text: &str) -> Option<Self> {
        let magnitude = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let Decimal {
            digits, exponent, ..
        } = Decimal::parse(magnitude).ok()?;
        (digits < MAX_DIGITS && i16::try_from(exponent).is_ok()).then_some(Self {
            digits,
            exponent,
            negative: digits != 0 && text.starts_with(['-', '−']),
            scale: Scale::Bare,
        })
    }

    fn normalized(mut self) -> Self {
        if self.digits == 0 {
            (self.exponent, self.negative) = (0, false);
        }
        while self.digits != 0 && self.digits.is_multiple_of(10) {
            self.digits /= 10;
            self.exponent += 1;
        }
        self
    }

    /// Applies `suffix` unless the time has a unit of its own.
    pub(crate) fn or_suffix(mut self, Suffix(scale, factor): Suffix) -> Self {
        if self.scale == Scale::Bare {
            self.scale = scale;
            self.digits *= u128::from(factor);
        }
        self.normalized()
    }

    pub(crate) fn or_unit(self, unit: Option<Unit>) -> Self {
        unit.map_or(self, |unit| self.or_suffix(unit.into()))
    }

    /// Nanoseconds in the largest unit that leaves a whole part.
    pub(crate) fn in_largest_unit(self) -> Self {
        let (Scale::Unit(Unit::Nanoseconds), Some(log)) =
            (self.scale, self.digits.checked_ilog10())
        else {
            return self;
        };
        let unit = match log.cast_signed() + self.exponent {
            ..3 => Unit::Nanoseconds,
            3..6 => Unit::Microseconds,
            6..9 => Unit::Milliseconds,
            _ => Unit::Seconds,
        };
        Self {
            exponent: self.exponent - unit.exponent(),
            scale: Scale::Unit(unit),
            ..self
        }
    }

    pub(crate) fn scale(self) -> Scale {
        self.scale
    }

    pub(crate) fn is_zero(self) -> bool {
        self.digits == 0
    }

    pub(crate) fn is_negative(self) -> bool {
        self.negative
    }

    /// The power of ten that turns `digits` into nanoseconds or millionths of a tick.
    fn step_exponent(self) -> i32 {
        self.exponent
            + match self.scale {
                Scale::Unit(unit) => unit.exponent(),
                Scale::Bare => 6,
                Scale::Hertz => 0,
            }
    }

    /// The magnitude in nanoseconds or millionths of a tick, rounded up; `None` on overflow.
    pub(crate) fn steps(self) -> Option<u64> {
        let exponent = self.step_exponent();
        let power = 10u128.checked_pow(exponent.unsigned_abs());
        let steps = if exponent >= 0 {
            self.digits.checked_mul(power?)?
        } else {
            self.digits.div_ceil(power.unwrap_or(u128::MAX))
        };
        steps
            .try_into()
            .ok()
            .filter(|&steps| steps <= dagc_analysis::Time::MAX.get())
    }

    /// Whether rounding to the language's resolution can move the time by over a thousandth.
    pub(crate) fn is_too_fine(self) -> bool {
        !self.is_zero()
            && self.step_exponent() < 0
            && self.steps().is_some_and(|steps| steps < 1000)
    }

    /// Whether the compiler's exact arithmetic could not hold it.
    pub(crate) fn has_too_many_decimals(self) -> bool {
        self.exponent < -MAX_DECIMALS
    }

    /// Whether it is at least one step of the resolution and, as a frequency, between a nanosecond and about 30 years long.
    pub(crate) fn can_be_an_interval(self) -> bool {
        let Some(log) = self.digits.checked_ilog10() else {
            return false;
        };
        match (self.scale, self.step_exponent() + log.cast_signed()) {
            (Scale::Hertz, 9) => self.digits == 1,
            (Scale::Hertz, magnitude) => (-9..9).contains(&magnitude),
            (_, magnitude) => magnitude >= 0,
        }
    }

    /// Orders magnitudes exactly, across units. Frequencies have no place in this order.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let key = |time: &Self| {
            let log = time.digits.checked_ilog10()?;
            let padded = time.digits * 10u128.pow(37 - log);
            Some((time.step_exponent() + log.cast_signed(), padded))
        };
        key(self).cmp(&key(other))
    }

    /// The length of a period, which may be a frequency, precise enough to find the shortest.
    pub(crate) fn approximate_steps(self) -> f64 {
        let value = self.digits as f64 * 10f64.powi(self.step_exponent());
        match self.scale {
            Scale::Hertz => 1e9 / value,
            Scale::Bare | Scale::Unit(_) => value,
        }
    }

    /// The sum of two magnitudes, in the unit of the first; `None` if it has too many digits.
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let finest = self.step_exponent().min(other.step_exponent());
        let aligned = |time: Self| {
            let power = 10u128.checked_pow(time.step_exponent().abs_diff(finest))?;
            time.digits.checked_mul(power)
        };
        let sum = Self {
            digits: aligned(self)?.checked_add(aligned(other)?)?,
            exponent: self.exponent - (self.step_exponent() - finest),
            ..self
        };
        (sum.digits < MAX_DIGITS).then(|| sum.normalized())
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        (self.scale == Scale::Hertz) == (other.scale == Scale::Hertz) && self.compare(other).is_eq()
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let digits = self.digits;
        let places = self.exponent.unsigned_abs() as usize;
        if places > 38 {
            write!(f, "{sign}{digits}e{}", self.exponent)?;
        } else if self.exponent >= 0 {
            write!(f, "{sign}{digits}{:0<places$}", "")?;
        } else {
            let one = 10u128.pow(places as u32);
            write!(f, "{sign}{}.{:0places$}", digits / one, digits % one)?;
        }
        match self.scale {
            Scale::Bare => Ok(()),
            Scale::Unit(unit) => write!(f, "{unit}"),
            Scale::Hertz => f.write_str("Hz"),
        }
    }
}
