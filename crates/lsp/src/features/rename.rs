//! Renames a task, a node, a pool or a constant, in every file that can see it.

use dagc_compiler::SymbolKind;
use dagc_syntax::{Name, TokenKind, quote_name, tokens};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{PrepareRenameResponse, TextEdit, WorkspaceEdit};

use super::edits;
use super::references::Uses;
use crate::context::{Context, refusal};
use crate::project;

pub(crate) fn prepare(context: &Context, offset: u32) -> Option<PrepareRenameResponse> {
    let span = context.name_at(offset)?.span;
    Some(PrepareRenameResponse::RangeWithPlaceholder {
        range: context.range(span),
        placeholder: context.file().name(Name { span }).into_owned(),
    })
}

pub(crate) fn rename(context: &Context, offset: u32, typed: &str) -> Result<WorkspaceEdit> {
    let mention = (context.name_at(offset))
        .ok_or_else(|| refusal("there is no task, node, pool or constant here to rename"))?;
    let name = unquoted(typed.trim());
    if name.is_empty() || name.contains(char::is_control) {
        return Err(refusal("a name is one line of text, and is not empty"));
    }
    if mention.symbol.kind == SymbolKind::Constant && matches!(&*name, "period" | "deadline") {
        return Err(refusal(format!("in a task, `{name}` means its own {name}")));
    }

    let (mut uses, mut failure) = (Uses::default(), None);
    project::for_each_system(context, mention.symbol, |names, symbol| {
        uses.gather(context, names, symbol, true);
        if let Some(other) = names.conflict(symbol, &name) {
            let file = &names.files()[other.name.file.index()];
            let (line, _) = file.source.position(other.name.span.start);
            failure.get_or_insert(format!(
                "there is already a {} `{name}`, on line {line} of {}",
                other.kind.noun(),
                file.path.file_name().unwrap_or_default().display()
            ));
        }
    });
    if let Some(failure) = failure {
        return Err(refusal(failure));
    }
    let edit = |range| TextEdit::new(range, quote_name(&name).into_owned());
    let files = (uses.by_file()).map(|(uri, ranges)| (uri, ranges.into_iter().map(edit).collect()));
    Ok(edits::in_workspace(&context.snapshot, files))
}

/// The new name may be typed with its quotes or without.
fn unquoted(typed: &str) -> String {
    match tokens(typed).next() {
        Some(token)
            if token.kind == TokenKind::Quoted && token.span.range() == (0..typed.len()) =>
        {
            Name { span: token.span }.text(typed).into_owned()
        }
        _ => typed.to_owned(),
    }
}
