//! The outline of a document, and the search for a name in the workspace.

use dagc_compiler::{Source, Sources, SymbolKind as Kind};
use dagc_syntax::tree::{Statement, StatementKind};
use dagc_syntax::{Name, parse};
use tower_lsp::lsp_types::*;

use crate::context::Context;
use crate::project;
use crate::snapshot::Snapshot;

/// Editors search again as the query grows.
const MAX_MATCHES: usize = 1_000;

pub(crate) fn in_document(context: &Context) -> DocumentSymbolResponse {
    let (snapshot, file) = (&context.snapshot, context.file());
    if snapshot.client.nests_symbols {
        return outline(snapshot, &file.source, &file.tree.statements).into();
    }
    let (uri, statements) = (&context.document.uri, &file.tree.statements);
    flat(snapshot, uri, &file.source, statements, |_| true).into()
}

/// The symbols whose names hold the query's letters in order, the shortest first.
pub(crate) fn search(snapshot: &Snapshot, query: &str) -> Vec<SymbolInformation> {
    let query = query.to_lowercase();
    let is_match = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        (query.chars()).all(|wanted| letters.any(|letter| letter == wanted))
    };
    let mut found = Vec::new();
    for path in project::paths(snapshot) {
        if let (Ok(source), Some(uri)) = (snapshot.read(&path), snapshot.uri(&path)) {
            let statements = parse(source.text()).statements;
            found.extend(flat(snapshot, &uri, &source, &statements, is_match));
            found.sort_by_key(|symbol| symbol.name.len());
            found.truncate(MAX_MATCHES);
        }
    }
    found
}

fn describe(statement: &Statement, text: &str) -> Option<(SymbolKind, Name, String)> {
    let (kind, name) = match (&statement.kind, Kind::declared_by(statement, text)) {
        (StatementKind::Platform(block), _) => (SymbolKind::MODULE, block.name),
        (_, Some((Kind::Task, name))) => (SymbolKind::CLASS, name),
        (_, Some((Kind::Node, name))) => (SymbolKind::FUNCTION, name),
        (_, Some((Kind::Constant, name))) => (SymbolKind::CONSTANT, name),
        (_, Some((Kind::Pool, name))) => (SymbolKind::OBJECT, name),
        _ => return None,
    };
    // The protocol forbids a blank name.
    let label = Some(name.text(text)).filter(|label| !label.trim().is_empty());
    let label = label.unwrap_or(text[name.span.range()].into());
    Some((kind, name, label.into_owned()))
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn outline(snapshot: &Snapshot, source: &Source, statements: &[Statement]) -> Vec<DocumentSymbol> {
    let symbol = |statement: &Statement| {
        let (kind, name, label) = describe(statement, source.text())?;
        let value = match &statement.kind {
            StatementKind::Node(node) => Some(&node.time),
            StatementKind::Const(constant) => Some(&constant.value),
            StatementKind::Pool(pool) => Some(&pool.units),
            _ => None,
        };
        let inner = outline(snapshot, source, statement.children());
        Some(DocumentSymbol {
            name: label,
            detail: value.map(|value| source.text()[value.span.range()].to_owned()),
            kind,
            tags: None,
            deprecated: None,
            range: snapshot.range(source, statement.span),
            selection_range: snapshot.range(source, name.span),
            children: (!inner.is_empty()).then_some(inner),
        })
    };
    statements.iter().filter_map(symbol).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn flat(
    snapshot: &Snapshot,
    uri: &Url,
    source: &Source,
    statements: &[Statement],
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<SymbolInformation> {
    let symbol = |statement: &Statement, container: Option<&Statement>| {
        let (kind, _, name) = describe(statement, source.text())?;
        is_wanted(&name).then(|| SymbolInformation {
            name,
            kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), snapshot.range(source, statement.span)),
            container_name: container.and_then(|outer| Some(describe(outer, source.text())?.2)),
        })
    };
    let mut symbols = Vec::new();
    for outer in statements {
        symbols.extend(symbol(outer, None));
        symbols.extend((outer.children().iter()).filter_map(|inner| symbol(inner, Some(outer))));
    }
    symbols
}
