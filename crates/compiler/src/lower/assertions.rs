//! `assert` statements.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::{NodeId, Time};
use dagc_syntax::Span;
use dagc_syntax::tree::{Assertion, Expr, MeasureKind};

use super::nodes::Declared;
use crate::eval::{Evaluator, Exact, Site, multiply};
use crate::time_base::MILLION;
use crate::{AssertionModel, Figure, Measure};

/// `nodes` are those of the task that the assertion stands in, if any. The steps of a latency are
/// left for the caller to fill in.
pub(super) fn lower(
    evaluator: &mut Evaluator<'_>,
    statement: Span,
    assertion: &Assertion,
    nodes: Option<&Declared>,
) -> Option<AssertionModel> {
    let outer_site = std::mem::replace(&mut evaluator.site, Site::Assertion);
    let measure = measure(evaluator, statement, assertion, nodes);
    let limit = limit(evaluator, assertion);
    let on = assertion.on.as_ref().map(|on| {
        if matches!(assertion.kind, MeasureKind::Response | MeasureKind::Finish) {
            return evaluator.cores(on);
        }
        evaluator.invalid(
            on.span,
            "`on N cores` goes only with `response` and `finish`",
        )
    });
    evaluator.site = outer_site;

    let (measure, (limit, exact_limit)) = (measure?, limit?);
    let on = on.map_or(Some(None), |on| on.map(Some))?;
    (!evaluator.file.has_syntax_error_in(statement)).then_some(AssertionModel {
        location: evaluator.file.id.at(statement),
        measure,
        is_strict: assertion.is_strict,
        limit,
        on,
        exact_limit,
    })
}

fn measure(
    evaluator: &mut Evaluator<'_>,
    statement: Span,
    assertion: &Assertion,
    nodes: Option<&Declared>,
) -> Option<Measure> {
    use MeasureKind::{Cores, Finish, Latency, Length, Response, Utilization, Volume};
    Some(match assertion.kind {
        Response | Finish | Length | Volume if nodes.is_none() => {
            let name = assertion.kind.text();
            let message =
                format!("`{name}` is a figure of one task, so this assertion belongs inside one");
            return evaluator.invalid(assertion.left, message);
        }
        Finish => {
            let ids = nodes?.resolve(evaluator, assertion.node.as_ref()?, statement);
            let ids = Some(ids).filter(|ids| !ids.is_empty())?;
            Measure::Finish {
                first: NodeId::new(ids.start),
                copies: ids.end - ids.start,
            }
        }
        Response => Measure::Response,
        Length => Measure::Length,
        Volume => Measure::Volume,
        Cores => Measure::Cores,
        Utilization => Measure::Utilization,
        Latency => Measure::Latency(Vec::new()),
        _ => return evaluator.unsupported(assertion.left),
    })
}

fn limit(evaluator: &mut Evaluator<'_>, assertion: &Assertion) -> Option<(Figure, Exact)> {
    use MeasureKind::{Cores, Finish, Latency, Length, Response, Utilization, Volume};
    match assertion.kind {
        Response | Finish | Length | Volume | Latency => {
            let steps = evaluator.time(&assertion.limit, "a limit")?;
            Some((Figure::Time(Time::new(steps.to_integer() as u64)), steps))
        }
        Cores | Utilization => plain_limit(evaluator, &assertion.limit, assertion.kind.text()),
        // `measure` reports it.
        _ => None,
    }
}

fn plain_limit(evaluator: &mut Evaluator<'_>, limit: &Expr, name: &str) -> Option<(Figure, Exact)> {
    let number = evaluator.number(limit, &format!("a limit on `{name}`"))?;
    let Ok(millionths) = multiply(number, i128::from(MILLION).into()) else {
        return evaluator.invalid(limit.span, "this value overflows");
    };
    Some((
        Figure::Millionths(millionths.to_integer().unsigned_abs()),
        number,
    ))
}
