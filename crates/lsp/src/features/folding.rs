//! Blocks, statements of several lines, and runs of comments or imports.

use dagc_syntax::Span;
use dagc_syntax::tree::StatementKind;
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind};

use crate::context::Context;

pub(crate) fn ranges(context: &Context) -> Vec<FoldingRange> {
    let (tree, text) = (&context.file().tree, context.text());
    let lines = context.document.source.lines();
    let starts_line = |offset: u32| {
        let before = text[..offset as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let lines_of = |span: &Span| (lines.line(span.start), lines.line(span.end));

    let mut folds = Vec::new();
    let statements = tree.statements.iter();
    for statement in statements.flat_map(|outer| std::iter::once(outer).chain(outer.children())) {
        let (span, (first, last)) = (statement.span, lines_of(&statement.span));
        // A closing brace on its own line stays in view.
        let keeps_last = text[span.range()].ends_with('}') && starts_line(span.end - 1);
        folds.extend(fold(first, last.saturating_sub(keeps_last.into()), None));
    }
    let comments = (tree.comments.iter()).filter(|comment| starts_line(comment.start));
    folds.extend(runs(comments.map(lines_of), FoldingRangeKind::Comment));
    let imports = (tree.statements.iter())
        .filter(|statement| matches!(statement.kind, StatementKind::Import(_)))
        .map(|import| lines_of(&import.span));
    folds.extend(runs(imports, FoldingRangeKind::Imports));
    folds.sort_by_key(|fold| fold.start_line);
    folds
}

/// One fold for each run of items on neighbouring lines.
fn runs(items: impl Iterator<Item = (u32, u32)>, kind: FoldingRangeKind) -> Vec<FoldingRange> {
    let items: Vec<_> = items.collect();
    (items.chunk_by(|(_, last), (first, _)| *first <= last + 1))
        .filter_map(|run| fold(run.first()?.0, run.last()?.1, Some(kind.clone())))
        .collect()
}

fn fold(start_line: u32, end_line: u32, kind: Option<FoldingRangeKind>) -> Option<FoldingRange> {
    (start_line < end_line).then(|| FoldingRange {
        start_line,
        end_line,
        kind,
        ..Default::default()
    })
}
