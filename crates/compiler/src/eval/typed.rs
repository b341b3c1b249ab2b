//! Evaluates expressions to the types that statements need, and rounds each in its safe direction.

use dagc_analysis::{Cores, Time};
use dagc_syntax::tree::{Expr, Property, PropertyKind};
use dagc_syntax::{Span, limits};
use num_traits::Signed;

use super::{Evaluator, Exact, Value, ceiling};
use crate::{Code, TimeBase};

impl Evaluator<'_> {
    /// An execution time, rounded up, and whether that changed it.
    pub(crate) fn execution_time(&mut self, expression: &Expr) -> Option<(Time, bool)> {
        let steps = self.time(expression, "an execution time")?;
        Some((Time::new(ceiling(steps) as u64), !steps.is_integer()))
    }

    /// A period or a deadline, rounded down, and whether that changed it.
    pub(crate) fn interval(&mut self, property: &Property, what: &str) -> Option<(Time, bool)> {
        let (value, span) = (self.scope.property(property.kind)?, property.value.span);
        let exact = self.steps(value, span, what)?;
        match exact.to_integer() {
            0 if value.amount.is_positive() => self.invalid(
                span,
                format!("{what} cannot be below the resolution of 1ns, or a millionth of a tick"),
            ),
            0 => self.invalid(span, format!("{what} cannot be zero")),
            steps => Some((Time::new(steps as u64), !exact.is_integer())),
        }
    }

    /// The longest time between releases, rounded up, and whether that changed it.
    pub(crate) fn max_period(&mut self, expression: &Expr) -> Option<(Time, bool)> {
        let value = self.value(expression)?;
        let steps = self.steps(value, expression.span, "`max_period`")?;
        let period = [PropertyKind::Period, PropertyKind::Deadline]
            .into_iter()
            .find_map(|kind| self.scope.property(kind));
        // Times in different bases get an error of their own.
        let is_comparable = |period: &Value| {
            value
                .base_as_time()
                .is_none_or(|base| Some(base) == period.base)
        };
        if let Some(period) = period.filter(is_comparable)
            && value.amount < period.amount
        {
            let period = period.show().unwrap_or_default();
            let message = format!("`max_period` cannot be below the period, which is {period}");
            let diagnostic = self.diagnostic(Code::InvalidValue, expression.span, message);
            return self.fail(diagnostic.with_note(
                "`period` is the least time between releases, and `max_period` the longest",
            ));
        }
        Some((Time::new(ceiling(steps) as u64), !steps.is_integer()))
    }

    /// A time in steps of resolution, between zero and [`Time::MAX`].
    pub(crate) fn time(&mut self, expression: &Expr, what: &str) -> Option<Exact> {
        let value = self.value(expression)?;
        self.steps(value, expression.span, what)
    }

    fn steps(&mut self, value: Value, span: Span, what: &str) -> Option<Exact> {
        if value.amount.is_negative() {
            let shown = value
                .show()
                .map(|shown| format!(", and this is {shown}"))
                .unwrap_or_default();
            return self.invalid(span, format!("{what} cannot be negative{shown}"));
        }
        let base = value.base_as_time();
        let Some(steps) = value
            .steps()
            .ok()
            .filter(|&steps| ceiling(steps) <= Time::MAX.get().into())
        else {
            let most = base.unwrap_or(TimeBase::Ticks).rounded_down(Time::MAX);
            return self.invalid(
                span,
                format!("this value overflows: {what} is at most {most}"),
            );
        };
        if let Some(base) = base {
            self.findings.note_time(base, self.file.id.at(span));
        }
        Some(steps)
    }

    /// A number that is not a time.
    fn plain(&mut self, expression: &Expr, what: &str) -> Option<Exact> {
        let value = self.value(expression)?;
        if value.base.is_some() {
            let message = format!("{what} is a plain number, and this is a time");
            return self.fail(self.diagnostic(Code::UnitMismatch, expression.span, message));
        }
        Some(value.amount)
    }

    /// A number that is neither a time nor negative.
    pub(crate) fn number(&mut self, expression: &Expr, what: &str) -> Option<Exact> {
        let number = self.plain(expression, what)?;
        if number.is_negative() {
            return self.invalid(expression.span, format!("{what} cannot be negative"));
        }
        Some(number)
    }

    /// A whole number of at least `least`. One that is too large to hold becomes the largest.
    pub(crate) fn whole(&mut self, expression: &Expr, what: &str, least: u64) -> Option<u64> {
        let number = self.number(expression, what)?;
        if !number.is_integer() {
            return self.invalid(expression.span, format!("{what} is a whole number"));
        }
        match u64::try_from(number.to_integer()).unwrap_or(u64::MAX) {
            number if number < least => {
                self.invalid(expression.span, format!("{what} is at least {least}"))
            }
            number => Some(number),
        }
    }

    /// A whole number, which may be negative.
    pub(crate) fn integer(&mut self, expression: &Expr, what: &str) -> Option<i64> {
        let number = self.plain(expression, what)?;
        match i64::try_from(number.to_integer()) {
            _ if !number.is_integer() => {
                self.invalid(expression.span, format!("{what} is a whole number"))
            }
            Ok(number) => Some(number),
            Err(_) => self.invalid(
                expression.span,
                format!("this value overflows: {what} has at most 18 digits"),
            ),
        }
    }

    pub(crate) fn cores(&mut self, expression: &Expr) -> Option<Cores> {
        self.count(expression, "cores")
    }

    /// A number of cores, or of a pool's units.
    pub(crate) fn count(&mut self, expression: &Expr, things: &str) -> Option<Cores> {
        let count = self.whole(expression, &format!("a count of {things}"), 1)?;
        if count > limits::CORES.into() {
            let message = format!("this is more than the limit of {} {things}", limits::CORES);
            return self.fail(self.diagnostic(Code::LimitExceeded, expression.span, message));
        }
        Cores::new(count as u32)
    }
}
