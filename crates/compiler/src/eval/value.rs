//! Exact arithmetic on numbers and times.

use std::cmp::Ordering;

use dagc_analysis::Time;
use dagc_syntax::tree::Operator;
use dagc_syntax::{Decimal, DecimalError, Unit};
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Signed, Zero};

use crate::TimeBase;
use crate::time_base::{MILLION, decimal};

/// A number with no rounding. What does not fit is an error.
pub(crate) type Exact = Ratio<i128>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Value {
    /// In nanoseconds or in ticks, if it is a time.
    pub(crate) amount: Exact,
    /// `None` for a bare number, which counts as ticks where a time is wanted.
    pub(crate) base: Option<TimeBase>,
    /// Whether it was written in hertz, and nothing has been done to it since.
    pub(crate) is_frequency: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Overflow,
    DivisionByZero,
    ZeroFrequency,
    TimeTimesTime,
    NumberOverTime,
    /// Ticks or a bare number beside a time with a unit.
    Mixed,
}

/// Digits with `_`, a fraction and an exponent. `None` if that is not what `text` is.
pub(crate) fn parse_number(text: &str) -> Option<Result<Exact, Fault>> {
    // Most times are small whole numbers.
    if let Ok(whole) = text.parse::<u64>()
        && !text.starts_with('+')
    {
        return Some(Ok(i128::from(whole).into()));
    }
    match Decimal::parse(text) {
        Err(DecimalError::NotANumber) => None,
        number => Some(number.ok().and_then(exact).ok_or(Fault::Overflow)),
    }
}

fn exact(number: Decimal) -> Option<Exact> {
    let digits = i128::try_from(number.digits).ok()?;
    let power = 10_i128.checked_pow(number.exponent.unsigned_abs())?;
    Some(if number.exponent >= 0 {
        i128::checked_mul(digits, power)?.into()
    } else {
        Exact::new(digits, power)
    })
}

/// Whole numbers, which nearly all are, skip the search for common factors.
pub(crate) fn multiply(a: Exact, b: Exact) -> Result<Exact, Fault> {
    let product = if a.is_integer() && b.is_integer() {
        a.numer().checked_mul(b.numer()).map(Exact::from)
    } else {
        a.checked_mul(&b)
    };
    in_range(product)
}

/// The least `i128` has no negation.
fn in_range(result: Option<Exact>) -> Result<Exact, Fault> {
    result
        .filter(|result| *result.numer() != i128::MIN)
        .ok_or(Fault::Overflow)
}

impl Value {
    pub(crate) fn new(number: Exact, unit: Option<Unit>) -> Result<Value, Fault> {
        let times = |nanoseconds: i128| multiply(number, nanoseconds.into());
        let cycle = |nanoseconds: i128| match number.is_zero() {
            true => Err(Fault::ZeroFrequency),
            false => multiply(number.recip(), nanoseconds.into()),
        };
        let amount = match unit {
            None => {
                return Ok(Value {
                    amount: number,
                    base: None,
                    is_frequency: false,
                });
            }
            Some(Unit::Microsecond) => times(1_000)?,
            Some(Unit::Millisecond) => times(1_000_000)?,
            Some(Unit::Second) => times(1_000_000_000)?,
            Some(Unit::Hertz) => cycle(1_000_000_000)?,
            Some(Unit::Kilohertz) => cycle(1_000_000)?,
            Some(Unit::Nanosecond) => number,
        };
        Ok(Value {
            amount,
            base: Some(TimeBase::Nanoseconds),
            is_frequency: matches!(unit, Some(Unit::Hertz | Unit::Kilohertz)),
        })
    }

    pub(crate) fn apply(self, operator: Operator, right: Value) -> Result<Value, Fault> {
        let (a, b) = (self.amount, right.amount);
        let (amount, base) = match (operator, self.base, right.base) {
            (Operator::Add, ..) => (in_range(a.checked_add(&b)), self.base_of_sum(right)?),
            (Operator::Subtract, ..) => (in_range(a.checked_sub(&b)), self.base_of_sum(right)?),
            (Operator::Multiply, Some(_), Some(_)) => return Err(Fault::TimeTimesTime),
            (Operator::Multiply, left, right) => (multiply(a, b), left.or(right)),
            (Operator::Divide, ..) if b.is_zero() => return Err(Fault::DivisionByZero),
            // `128 / 48kHz` is the time of 128 cycles.
            (Operator::Divide, None, base) if right.is_frequency => (multiply(a, b), base),
            (Operator::Divide, None, Some(TimeBase::Nanoseconds)) => {
                return Err(Fault::NumberOverTime);
            }
            (Operator::Divide, Some(left), Some(right)) if left != right => {
                return Err(Fault::Mixed);
            }
            (Operator::Divide, left, right) => (
                in_range(a.checked_div(&b)),
                left.filter(|_| right.is_none()),
            ),
        };
        Ok(Value {
            amount: amount?,
            base,
            is_frequency: false,
        })
    }

    /// What this operation on a frequency gives, where that is the opposite of how it reads.
    pub(crate) fn misread_rate(self, operator: Operator, right: Value) -> Option<&'static str> {
        const LONGER: &str = "this is a longer cycle, not a higher rate";
        const SHORTER: &str = "this is a shorter cycle, not a lower rate";
        let scaled = |factor: Value, above_one, below_one| match factor.amount.cmp(&1.into()) {
            _ if factor.base.is_some() => None,
            Ordering::Greater => Some(above_one),
            Ordering::Less => Some(below_one),
            Ordering::Equal => None,
        };
        match (operator, self.is_frequency, right.is_frequency) {
            (Operator::Add, true, true) => Some(LONGER),
            (Operator::Subtract, true, true) => {
                Some("this is a difference of cycles, not of rates")
            }
            (Operator::Divide, true, true) => Some("this is a ratio of cycles, not of rates"),
            (Operator::Multiply, true, _) => scaled(right, LONGER, SHORTER),
            (Operator::Multiply, _, true) => scaled(self, LONGER, SHORTER),
            // In other languages `1000 / fps` is a period in milliseconds.
            (Operator::Divide, false, true)
                if self.base.is_none()
                    && [1_000, 1_000_000].map(Exact::from).contains(&self.amount)
                    && right.amount > 1_000_000.into() =>
            {
                Some("this is that many cycles, not one cycle in a smaller unit")
            }
            (Operator::Divide, true, false) => scaled(right, SHORTER, LONGER),
            (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide, ..) => {
                None
            }
        }
    }

    fn base_of_sum(self, right: Value) -> Result<Option<TimeBase>, Fault> {
        match (self.base_as_time(), right.base_as_time()) {
            (Some(left), Some(right)) if left != right => Err(Fault::Mixed),
            _ => Ok(self.base.or(right.base)),
        }
    }

    /// What the value is counted in where a time is wanted. A bare 0 fits both.
    pub(crate) fn base_as_time(self) -> Option<TimeBase> {
        self.base
            .or((!self.amount.is_zero()).then_some(TimeBase::Ticks))
    }

    /// The value as a time, in steps of resolution.
    pub(crate) fn steps(self) -> Result<Exact, Fault> {
        match self.base {
            Some(TimeBase::Nanoseconds) => Ok(self.amount),
            _ => multiply(self.amount, i128::from(MILLION).into()),
        }
    }

    /// For people to read, with "≈" if digits are left out.
    pub(crate) fn show(self) -> Option<String> {
        let steps = self.steps().ok()?.abs();
        let whole = steps.to_integer().unsigned_abs();
        let text = match self.base {
            Some(TimeBase::Nanoseconds) => {
                TimeBase::Nanoseconds.exact(Time::new(whole.try_into().ok()?))
            }
            _ => decimal(whole, MILLION),
        };
        let about = if steps.is_integer() { "" } else { "≈ " };
        Some(format!(
            "{about}{}{text}",
            if self.amount.is_negative() { "-" } else { "" }
        ))
    }
}
