//! `assert` statements.

use dagc_analysis::{NodeId, Time};
use dagc_syntax::{Keyword, Span, tree};

use super::nodes::Declared;
use crate::eval::{Evaluator, Exact, Site, multiply};
use crate::time_base::MILLION;
use crate::{AssertionModel, Figure, Measure};

/// `nodes` are those of the task that the assertion stands in, if any.
pub(super) fn lower(
    evaluator: &mut Evaluator<'_>,
    statement: Span,
    assertion: &tree::Assertion,
    nodes: Option<&Declared>,
) -> Option<AssertionModel> {
    let outer_site = std::mem::replace(&mut evaluator.site, Site::Assertion);
    let measure = measure(evaluator, statement, assertion, nodes);
    let limit = limit(evaluator, assertion);
    let on = assertion.on.as_ref().map(|on| match assertion.measure {
        Keyword::Response | Keyword::Finish => evaluator.cores(on),
        _ => evaluator.invalid(
            on.span,
            "`on N cores` goes only with `response` and `finish`",
        ),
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
    assertion: &tree::Assertion,
    nodes: Option<&Declared>,
) -> Option<Measure> {
    Some(match (assertion.measure, &assertion.node, nodes) {
        (Keyword::Cores, ..) => Measure::Cores,
        (Keyword::Utilization, ..) => Measure::Utilization,
        (keyword, _, None) => {
            let message = format!(
                "`{}` is a figure of one task, so this assertion belongs inside one",
                keyword.text()
            );
            return evaluator.invalid(assertion.left, message);
        }
        (_, Some(node), Some(nodes)) => {
            let target = Some(nodes.resolve(evaluator, node, statement))
                .filter(|target| !target.is_empty())?;
            Measure::Finish {
                first: NodeId::new(target.start),
                copies: target.end - target.start,
            }
        }
        (Keyword::Length, ..) => Measure::Length,
        (Keyword::Volume, ..) => Measure::Volume,
        _ => Measure::Response,
    })
}

fn limit(evaluator: &mut Evaluator<'_>, assertion: &tree::Assertion) -> Option<(Figure, Exact)> {
    if !matches!(assertion.measure, Keyword::Cores | Keyword::Utilization) {
        let steps = evaluator.time(&assertion.limit, "a limit")?;
        return Some((Figure::Time(Time::new(steps.to_integer() as u64)), steps));
    }
    let number = evaluator.number(
        &assertion.limit,
        &format!("a limit on `{}`", assertion.measure.text()),
    )?;
    match multiply(number, i128::from(MILLION).into()) {
        Ok(millionths) => Some((
            Figure::Millionths(millionths.to_integer().unsigned_abs()),
            number,
        )),
        Err(_) => evaluator.invalid(assertion.limit.span, "this value overflows"),
    }
}
