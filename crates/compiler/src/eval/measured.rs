//! `measured(...)`: a time from a list of samples or from a trace.

use std::path::Path;

use dagc_syntax::tree::{Expr, ExprKind, Measured};
use dagc_syntax::{Span, Unit};
use dagc_trace::ErrorKind;
use num_traits::Signed;

use super::samples::{Recording, TraceFile};
use super::value::multiply;
use super::{Evaluator, Exact, Value, ceiling};
use crate::words::{cite, count};
use crate::{Code, Diagnostic};

impl Evaluator<'_> {
    pub(super) fn measured(&mut self, measured: &Measured, span: Span) -> Option<Value> {
        if matches!(measured.unit, Some(Unit::Hertz | Unit::Kilohertz)) {
            return self.invalid(span, "samples are durations, in `ns`, `us`, `ms` or `s`");
        }
        let path = self.file.resolve(measured.path);
        let cell = self.samples.cell(&path);
        let recording = match self.samples.read(&cell, &path) {
            Ok(recording) => recording,
            Err(problem) => {
                let percentile = measured.percentile.as_ref();
                self.percentile(percentile.filter(|_| measured.unit_span.is_some()))?;
                return self.fail(problem.report(&path, self.file.id.at(measured.path.span)));
            }
        };
        match recording {
            Recording::List(samples) => {
                self.check_list_arguments(measured, &path)?;
                let percentile = self.percentile(measured.percentile.as_ref())?;
                self.quantity(Ok(nearest_rank(samples, percentile)), measured.unit, span)
            }
            Recording::Trace(trace) => {
                let nanoseconds = self.traced_time(measured, trace, &path)?;
                let value = Value::new(i128::from(nanoseconds).into(), Some(Unit::Nanosecond));
                self.checked(value, span)
            }
        }
    }

    /// A list has no names, and no unit of its own.
    fn check_list_arguments(&mut self, measured: &Measured, path: &Path) -> Option<()> {
        const UNITS: &str = "the units are `ns`, `us`, `ms`, `s` and `ticks`, as in `measured(\"times.txt\", us, 99)`";
        let diagnostic = match (measured.event, measured.unit_span, &measured.percentile) {
            (Some(event), ..) => {
                let message = format!(
                    "{} is a list of samples, so it has no events to name",
                    cite(&path.to_string_lossy())
                );
                self.diagnostic(Code::InvalidValue, event.span, message)
            }
            (
                None,
                None,
                Some(Expr {
                    span,
                    kind: ExprKind::Name(_),
                }),
            ) => {
                let message = format!("{} is not a unit of time", cite(self.file.text(*span)));
                self.diagnostic(Code::Syntax, *span, message)
            }
            (None, None, Some(percentile)) => self.diagnostic(
                Code::Syntax,
                percentile.span,
                "expected the samples' unit before the percentile",
            ),
            _ => return Some(()),
        };
        self.fail(diagnostic.with_help(UNITS))
    }

    fn traced_time(&mut self, measured: &Measured, trace: &TraceFile, path: &Path) -> Option<u64> {
        let percentile = self.percentile(measured.percentile.as_ref())?;
        let (file, shown) = (self.file, cite(&path.to_string_lossy()));
        if let Some(span) = measured.unit_span
            && (measured.unit.is_none()
                || trace.is_json() && measured.unit != Some(Unit::Microsecond))
        {
            let message = match trace.is_json() {
                true => format!("the times in {shown} are microseconds, as in every JSON trace"),
                false => format!("the times in {shown} are not ticks, since it is a trace"),
            };
            return self.fail(
                self.diagnostic(Code::UnitMismatch, span, message)
                    .with_help("leave the unit out"),
            );
        }
        let at = file.id.at(measured.path.span);
        let events = match trace.events(measured.unit) {
            Ok(events) => events,
            Err(error) => {
                let diagnostic = Diagnostic::new(
                    Code::InvalidValue,
                    at,
                    format!("cannot read {shown}: {error}"),
                );
                return self.fail(match error.kind {
                    ErrorKind::MissingUnit => diagnostic.with_help(
                        "give the unit after the path, as in `measured(\"run.csv\", us)`",
                    ),
                    _ => diagnostic,
                });
            }
        };
        let Some(name) = measured.event.or(self.node).map(|name| file.name(name)) else {
            let message =
                format!("{shown} is a trace, and there is no node here to name its events");
            let diagnostic = Diagnostic::new(Code::InvalidValue, at, message);
            return self.fail(
                diagnostic.with_help("name them, as in `measured(\"run.json\", \"detect\")`"),
            );
        };
        let task = self.task.map(|task| file.name(task));
        let is_ambiguous = || self.samples.is_in_several_tasks(self.scope.files, &name);
        let (times, dropped) = events.times(
            &name,
            task.as_deref(),
            measured.event.is_some(),
            is_ambiguous,
        );
        if dropped > 0 {
            let message = format!(
                "{shown} lacks the start or the end of {} of {}",
                count(dropped, "run"),
                cite(&name)
            );
            let warning = Diagnostic::new(Code::IncompleteTrace, at, message);
            self.findings.report(warning.with_help(
                "a run that is left out may be the longest; record again with a larger buffer",
            ));
        }
        if !times.is_empty() {
            return Some(nearest_rank(&times, percentile));
        }
        let location = measured.event.map_or(at, |event| file.id.at(event.span));
        let message = format!("{shown} has no complete event named {}", cite(&name));
        let help = match self
            .findings
            .suggester
            .nearest(&name, events.names().filter(|known| *known != name))
        {
            Some(near) => format!(
                "did you mean the events named {}? Give that name in quotes after the path",
                cite(&near.name)
            ),
            None => {
                "give the events' name after the path, as in `measured(\"run.json\", \"detect\")`"
                    .to_owned()
            }
        };
        self.fail(Diagnostic::new(Code::UnknownName, location, message).with_help(help))
    }

    /// A number above 0 and at most 100, which is the default.
    fn percentile(&mut self, expression: Option<&Expr>) -> Option<Exact> {
        let all = Exact::from(100);
        let Some(expression) = expression else {
            return Some(all);
        };
        let percentile = self.number(expression, "a percentile")?;
        if !percentile.is_positive() || percentile > all {
            return self.invalid(expression.span, "a percentile is above 0 and at most 100");
        }
        if percentile <= 1.into() {
            let message = "this percentile picks one of the smallest samples";
            let warning = self.diagnostic(Code::LowPercentile, expression.span, message);
            (self.findings).report(warning.with_help("percentiles run to 100, as in `99.9`"));
        }
        Some(percentile)
    }
}

/// `sorted` is not empty. The largest sample is the safe answer to a percentile with too many digits.
fn nearest_rank<T: Copy>(sorted: &[T], percentile: Exact) -> T {
    let rank = multiply(percentile, Exact::new(sorted.len() as i128, 100)).map(ceiling);
    let rank = rank.map_or(sorted.len(), |rank| rank as usize);
    sorted[rank.clamp(1, sorted.len()) - 1]
}
