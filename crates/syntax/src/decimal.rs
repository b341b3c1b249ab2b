//! Reads decimal numbers exactly.

/// A number that is not negative: `digits × 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Decimal {
    /// The significant digits, without trailing zeros.
    pub digits: u128,
    /// The power of ten. It is 0 if `digits` is.
    pub exponent: i32,
}

/// Why a text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// It is not written like a number.
    #[error("it is not a number")]
    NotANumber,
    /// Its digits or its exponent are too large to hold.
    #[error("it has too many digits")]
    TooManyDigits,
}

impl Decimal {
    /// Reads digits, which `_` may group, with an optional fraction and exponent and no sign.
    ///
    /// ```
    /// let number = dagc_syntax::Decimal::parse("1_250.0e-3").unwrap();
    /// assert_eq!((number.digits, number.exponent), (125, -2));
    /// ```
    pub fn parse(text: &str) -> Result<Decimal, DecimalError> {
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_grouped = |part: &str| {
            !part.starts_with('_') && part.bytes().all(|b| b.is_ascii_digit() || b == b'_')
        };
        let magnitude = power.strip_prefix(['+', '-']).unwrap_or(power);
        let is_number = whole.len() + fraction.len() > 0
            && is_grouped(whole)
            && is_grouped(fraction)
            && !magnitude.is_empty()
            && magnitude.bytes().all(|byte| byte.is_ascii_digit());
        if !is_number {
            return Err(DecimalError::NotANumber);
        }
        Decimal::from_parts(whole, fraction, power).ok_or(DecimalError::TooManyDigits)
    }

    fn from_parts(whole: &str, fraction: &str, power: &str) -> Option<Decimal> {
        let count = |part: &str| part.bytes().filter(u8::is_ascii_digit).count() as i64;
        let fraction = fraction.trim_end_matches(['0', '_']);
        let kept = match fraction {
            "" => whole.trim_end_matches(['0', '_']),
            _ => whole,
        };
        let digits = (kept.bytes().chain(fraction.bytes()))
            .filter(u8::is_ascii_digit)
            .try_fold(0_u128, |sum, digit| {
                sum.checked_mul(10)?.checked_add((digit - b'0').into())
            })?;
        let power = i64::from(power.parse::<i32>().ok()?);
        let exponent = match digits {
            0 => 0,
            _ => power + count(&whole[kept.len()..]) - count(fraction),
        };
        let exponent = exponent.try_into().ok()?;
        Some(Decimal { digits, exponent })
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalError::{NotANumber, TooManyDigits};
    use super::*;

    #[test]
    fn numbers_are_read_exactly() {
        for (text, expected) in [
            ("0", Ok((0, 0))),
            ("0.00e7", Ok((0, 0))),
            ("1_200", Ok((12, 2))),
            ("100.50", Ok((1005, -1))),
            (".5", Ok((5, -1))),
            ("50.", Ok((5, 1))),
            ("2.5E+3", Ok((25, 2))),
            ("1e99999999999", Err(TooManyDigits)),
            (&"7".repeat(40), Err(TooManyDigits)),
        ] {
            let read = Decimal::parse(text).map(|number| (number.digits, number.exponent));
            assert_eq!(read, expected, "{text}");
        }
        for text in [
            "", ".", "_", "-1", "+1", "1e", "e1", "1.2.3", "1,5", "1 ", "nan",
        ] {
            assert_eq!(Decimal::parse(text), Err(NotANumber), "{text}");
        }
    }
}
