//! Values of the kinds that statements want, each rounded its safe way.

use dagc_analysis::{Cores, Time};
use dagc_syntax::tree::Expr;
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
    pub(crate) fn interval(
        &mut self,
        value: Value,
        span: Span,
        what: &str,
    ) -> Option<(Time, bool)> {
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

    /// A number that is neither a time nor negative.
    pub(crate) fn number(&mut self, expression: &Expr, what: &str) -> Option<Exact> {
        let value = self.value(expression)?;
        if value.base.is_some() {
            let message = format!("{what} is a plain number, and this is a time");
            self.fail(self.diagnostic(Code::UnitMismatch, expression.span, message))
        } else if value.amount.is_negative() {
            self.invalid(expression.span, format!("{what} cannot be negative"))
        } else {
            Some(value.amount)
        }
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

    pub(crate) fn cores(&mut self, expression: &Expr) -> Option<Cores> {
        let cores = self.whole(expression, "a count of cores", 1)?;
        if cores > limits::CORES.into() {
            let message = format!("this is more than the limit of {} cores", limits::CORES);
            return self.fail(self.diagnostic(Code::LimitExceeded, expression.span, message));
        }
        Cores::new(cores as u32)
    }
}
