//! What the properties of a task and of the platform have in common.

use dagc_syntax::Span;
use dagc_syntax::tree::{Expr, ExprKind, Property, PropertyKind, Statement, StatementKind};

use crate::eval::Evaluator;
use crate::words::{cite, one_of};
use crate::{Diagnostic, Location, Setting};

/// A block's properties with their statements. One that is given again is reported.
pub(super) fn properties<'a>(
    evaluator: &mut Evaluator<'_>,
    statements: impl IntoIterator<Item = &'a Statement>,
) -> Vec<(&'a Property, Location)> {
    let mut found: Vec<(&Property, Location)> = Vec::new();
    let mut firsts: Vec<(PropertyKind, Location)> = Vec::new();
    for statement in statements {
        let StatementKind::Property(property) = &statement.kind else {
            continue;
        };
        let (kind, location) = (property.kind, evaluator.file.id.at(statement.span));
        match firsts.iter().find(|(first, _)| *first == kind) {
            // The scope reports these, since expressions can name them.
            Some(_) if matches!(kind, PropertyKind::Period | PropertyKind::Deadline) => {}
            Some(&(_, first)) => evaluator
                .findings
                .report(twice(kind.text(), first, location)),
            None => firsts.push((kind, location)),
        }
        found.push((property, location));
    }
    found
}

pub(super) fn twice(what: &str, first: Location, again: Location) -> Diagnostic {
    Diagnostic::duplicate(format!("`{what}` is given twice"), first, again)
}

/// A value that needed no rounding.
pub(super) fn exact<T>(
    value: Option<T>,
    statement: Location,
    expression: Span,
) -> Option<Setting<T>> {
    Some(Setting {
        value: value?,
        statement,
        expression,
        is_rounded: false,
    })
}

/// The value of a property that is one of a few words.
pub(super) fn choice<T: Copy>(
    evaluator: &mut Evaluator<'_>,
    property: &Property,
    noun: &str,
    choices: &[(&str, T)],
) -> Option<T> {
    let words = || choices.iter().map(|(word, _)| *word);
    let listed = || format!("`{}` is {}", property.kind.text(), one_of(words()));
    let Expr {
        span,
        kind: ExprKind::Name(name),
    } = property.value
    else {
        return evaluator.invalid(property.value.span, listed());
    };
    let (name, location) = (evaluator.file.name(name), evaluator.file.id.at(span));
    if let Some(&(_, value)) = choices.iter().find(|(word, _)| *word == name) {
        return Some(value);
    }
    let message = format!("there is no {noun} {}", cite(&name));
    let diagnostic = (evaluator.findings.suggester).unknown(location, message, &name, words());
    evaluator.fail(diagnostic.with_note(listed()))
}
