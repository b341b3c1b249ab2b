//! The `platform` block.

use dagc_analysis::{Cores, SharedPolicy};
use dagc_syntax::Keyword;
use dagc_syntax::tree::{Expr, ExprKind, Property, StatementKind};

use crate::eval::Evaluator;
use crate::words::cite;
use crate::{Diagnostic, Location, Platform, Setting};

const POLICIES: [(&str, SharedPolicy); 2] = [
    ("partitioned_edf", SharedPolicy::PartitionedEdf),
    ("global_edf", SharedPolicy::GlobalEdf),
];

pub(super) fn lower(evaluator: &mut Evaluator<'_>) -> Platform {
    let (file, mut platform, mut first_block) = (evaluator.file, Platform::default(), None);
    for statement in &file.tree.statements {
        let StatementKind::Platform(block) = &statement.kind else {
            continue;
        };
        once(
            evaluator,
            &mut first_block,
            file.id.at(block.name.span),
            "platform",
        );
        let (mut first_cores, mut first_shared) = (None, None);
        for statement in &block.statements {
            let StatementKind::Property(property) = &statement.kind else {
                continue;
            };
            let location = file.id.at(statement.span);
            if property.key == Keyword::Cores {
                once(evaluator, &mut first_cores, location, "cores");
                platform.cores_setting = cores(evaluator, location, property);
                platform.cores = platform.cores_setting.map(|cores| cores.value);
            } else {
                once(evaluator, &mut first_shared, location, "shared");
                platform.shared = policy(evaluator, &property.value).unwrap_or_default();
            }
        }
    }
    platform
}

/// Reports `location` if something that may be given once already stood at `first`.
pub(super) fn once(
    evaluator: &mut Evaluator<'_>,
    first: &mut Option<Location>,
    location: Location,
    what: &str,
) {
    let first = *first.get_or_insert(location);
    if first != location {
        evaluator.findings.report(Diagnostic::duplicate(
            format!("`{what}` is given twice"),
            first,
            location,
        ));
    }
}

pub(super) fn cores(
    evaluator: &mut Evaluator<'_>,
    statement: Location,
    property: &Property,
) -> Option<Setting<Cores>> {
    Some(Setting {
        value: evaluator.cores(&property.value)?,
        statement,
        expression: property.value.span,
        is_rounded: false,
    })
}

fn policy(evaluator: &mut Evaluator<'_>, value: &Expr) -> Option<SharedPolicy> {
    const CHOICES: &str = "`shared` is `partitioned_edf` or `global_edf`";
    let ExprKind::Name(name) = value.kind else {
        return evaluator.invalid(value.span, CHOICES);
    };
    let name = evaluator.file.name(name);
    POLICIES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, policy)| policy)
        .or_else(|| {
            let (location, message) = (
                evaluator.file.id.at(value.span),
                format!("there is no policy {}", cite(&name)),
            );
            let known = POLICIES.iter().map(|(known, _)| known);
            let diagnostic = evaluator
                .findings
                .suggester
                .unknown(location, message, &name, known);
            evaluator.fail(diagnostic.with_note(CHOICES))
        })
}
