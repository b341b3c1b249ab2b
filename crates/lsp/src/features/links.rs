//! Links on the paths of imports and of `measured(...)`.

use dagc_compiler::File;
use dagc_syntax::Name;
use dagc_syntax::tree::{ExprKind, StatementKind};
use tower_lsp::lsp_types::{DocumentLink, Url};

use crate::context::Context;

pub(crate) fn links(context: &Context) -> Vec<DocumentLink> {
    let link = |path: Name| {
        Some(DocumentLink {
            range: context.range(path.span),
            target: Some(target(context, path)?),
            tooltip: None,
            data: None,
        })
    };
    paths(context.file()).into_iter().filter_map(link).collect()
}

pub(super) fn target(context: &Context, path: Name) -> Option<Url> {
    context.snapshot.uri(&context.file().resolve(path))
}

pub(super) fn paths(file: &File) -> Vec<Name> {
    let mut paths = Vec::new();
    let statements = file.tree.statements.iter();
    for statement in statements.flat_map(|outer| std::iter::once(outer).chain(outer.children())) {
        let value = match &statement.kind {
            StatementKind::Import(path) => {
                paths.push(*path);
                continue;
            }
            StatementKind::Const(constant) => &constant.value,
            StatementKind::Property(property) => &property.value,
            StatementKind::Node(node) => &node.time,
            StatementKind::Assert(assertion) => &assertion.limit,
            _ => continue,
        };
        value.walk(&mut |part| {
            if let ExprKind::Measured(measured) = &part.kind {
                paths.push(measured.path);
            }
        });
    }
    paths
}
