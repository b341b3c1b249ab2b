//! Evaluates expressions.
//!
//! A method that returns `None` has reported an error, or has met something whose error is reported.

mod events;
mod findings;
mod measured;
mod samples;
mod scope;
mod typed;
mod value;

use dagc_syntax::tree::{Expr, ExprKind, Operator};
use dagc_syntax::{Name, Span, Unit};

pub(crate) use findings::Findings;
pub(crate) use samples::Samples;
pub(crate) use scope::{Scope, Site};
pub(crate) use value::{Exact, Value, multiply};
use value::{Fault, parse_number};

use crate::words::cite;
use crate::{Code, Diagnostic, File, Fix};

pub(crate) struct Evaluator<'a> {
    pub(crate) file: &'a File,
    pub(crate) scope: &'a Scope<'a>,
    pub(crate) samples: &'a Samples<'a>,
    pub(crate) site: Site,
    /// The names of the task and of the node that the expression stands in.
    pub(crate) task: Option<Name>,
    pub(crate) node: Option<Name>,
    pub(crate) findings: &'a mut Findings,
}

/// Rounds up a number that is not negative. Unlike `Ratio::ceil`, it cannot overflow.
fn ceiling(number: Exact) -> i128 {
    if number.is_integer() {
        *number.numer()
    } else {
        number.to_integer() + 1
    }
}

impl Evaluator<'_> {
    pub(crate) fn diagnostic(
        &self,
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::new(code, self.file.id.at(span), message)
    }

    pub(crate) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.findings.report(diagnostic);
        None
    }

    pub(crate) fn invalid<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.fail(self.diagnostic(Code::InvalidValue, span, message))
    }

    /// For syntax that the parser accepts and that the compiler has no meaning for.
    pub(crate) fn unsupported<T>(&mut self, span: Span) -> Option<T> {
        self.fail(self.diagnostic(Code::Syntax, span, "this is not supported here"))
    }

    fn value(&mut self, expression: &Expr) -> Option<Value> {
        match &expression.kind {
            ExprKind::Number { digits, unit } => {
                let number = parse_number(self.file.text(*digits)).unwrap_or(Err(Fault::Overflow));
                self.quantity(number, *unit, expression.span)
            }
            ExprKind::Name(name) => self.constant(*name),
            ExprKind::Negated(inner) => self.value(inner).map(|value| Value {
                amount: -value.amount,
                ..value
            }),
            ExprKind::Parenthesized(inner) => self.value(inner),
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::Measured(measured) => self.measured(measured, expression.span),
            ExprKind::Broken => None,
        }
    }

    fn quantity(
        &mut self,
        number: Result<Exact, Fault>,
        unit: Option<Unit>,
        span: Span,
    ) -> Option<Value> {
        let duration = unit.filter(|unit| !matches!(unit, Unit::Hertz | Unit::Kilohertz));
        self.findings.first_unit = self.findings.first_unit.or(duration);
        self.checked(number.and_then(|number| Value::new(number, unit)), span)
    }

    fn checked<T>(&mut self, result: Result<T, Fault>, span: Span) -> Option<T> {
        result.map_or_else(|fault| self.fail(self.fault(fault, span)), Some)
    }

    fn fault(&self, fault: Fault, span: Span) -> Diagnostic {
        let (code, message) = match fault {
            Fault::Overflow => (
                Code::InvalidValue,
                "this value overflows: it has too many digits to compute exactly",
            ),
            Fault::DivisionByZero => (Code::InvalidValue, "this divides by zero"),
            Fault::ZeroFrequency => (Code::InvalidValue, "a frequency of zero has no cycle"),
            Fault::TimeTimesTime => (
                Code::UnitMismatch,
                "a time multiplied by a time is not a time",
            ),
            Fault::NumberOverTime => (
                Code::UnitMismatch,
                "a number divided by a time is not a time",
            ),
            Fault::Mixed => (
                Code::UnitMismatch,
                "this mixes a time that has a unit with one that has none",
            ),
        };
        let diagnostic = self.diagnostic(code, span, message);
        match fault {
            Fault::NumberOverTime => {
                diagnostic.with_help("a thirtieth of a second is `1s / 30`, or `30Hz`")
            }
            _ => diagnostic,
        }
    }

    fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Option<Value> {
        let mut total = self.value(first);
        for (at, (operator, operand)) in rest.iter().enumerate() {
            // Every operand is visited, for its own errors and its uses of constants.
            let operands = total.zip(self.value(operand));
            total = operands.and_then(|(left, right)| match left.apply(*operator, right) {
                Ok(value) => {
                    if let Some(message) = left.misread_rate(*operator, right) {
                        self.warn_of_scaled_frequency(message, value, first.span.to(operand.span));
                    }
                    Some(value)
                }
                Err(fault) => {
                    let bare = if right.base.is_none() {
                        Some(operand)
                    } else {
                        (at == 0).then_some(first)
                    };
                    let fix = bare
                        .filter(|_| fault == Fault::Mixed)
                        .and_then(|bare| add_unit(self.file, bare.span, self.findings.first_unit));
                    self.fail(self.fault(fault, first.span.to(operand.span)).with_fix(fix))
                }
            });
        }
        total
    }

    fn warn_of_scaled_frequency(&mut self, message: &str, value: Value, span: Span) {
        let mut warning = (self.diagnostic(Code::ScaledFrequency, span, message)).with_help(
            "a frequency stands for the time of one cycle; write the rate that is meant, or `128 / 48kHz` for 128 cycles",
        );
        warning.caption = value.show().map(|time| format!("this is {time}"));
        self.findings.report(warning);
    }

    fn constant(&mut self, name: Name) -> Option<Value> {
        let (text, location) = (self.file.name(name), self.file.id.at(name.span));
        let Some((scope, index)) = self.scope.lookup(&text, self.site) else {
            return self.unknown(name);
        };
        let definition = &scope.definitions[index];
        if definition.property.is_none() {
            self.findings
                .references
                .push((definition.location, location));
        }
        if !self
            .findings
            .sees(scope.files, self.file.id, definition.file.id)
        {
            let message = format!(
                "the constant {} is in a file that this one does not import",
                cite(&text)
            );
            let diagnostic = Diagnostic::new(Code::UnknownName, location, message);
            return self.fail(diagnostic.with_label(definition.location, "declared here"));
        }
        // However it was written, `period` reads as a time.
        definition.value.map(|value| Value {
            is_frequency: value.is_frequency && definition.property.is_none(),
            ..value
        })
    }

    fn unknown(&mut self, name: Name) -> Option<Value> {
        let (text, location) = (self.file.name(name), self.file.id.at(name.span));
        if self.scope.may_declare(&text)
            || self
                .scope
                .outer
                .is_some_and(|outer| outer.may_declare(&text))
        {
            return None;
        }
        let diagnostic = if matches!(&*text, "period" | "deadline") && self.scope.outer.is_some() {
            Diagnostic::new(
                Code::UnknownName,
                location,
                "this task has neither a period nor a deadline",
            )
        } else {
            let message = format!("there is no constant {}", cite(&text));
            self.findings
                .suggester
                .unknown(location, message, &text, self.scope.names())
        };
        self.fail(diagnostic)
    }
}

/// Gives a bare number a unit. Only the author knows which one was meant, so the fix is not safe.
pub(crate) fn add_unit(file: &File, span: Span, unit: Option<Unit>) -> Option<Fix> {
    let (number, unit) = (file.text(span), unit.unwrap_or(Unit::Millisecond).symbol());
    let is_literal =
        number.starts_with(|c: char| c.is_ascii_digit()) && parse_number(number).is_some();
    is_literal.then(|| {
        Fix::offer(
            format!("Write {}", cite(&format!("{number}{unit}"))),
            Span::at(span.end),
            unit,
        )
    })
}
