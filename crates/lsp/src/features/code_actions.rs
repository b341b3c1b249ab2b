//! Which actions to offer: the compiler's fixes, comments that allow a warning, and tightening.

use dagc_compiler::{Compilation, FileId, Fix, MultiFileFix, Severity, allowing_fix};
use dagc_syntax::Span;
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::*;

use super::deferred::Deferred;
use super::diagnostics::{Converter, analyse_all};
use super::edits;
use crate::analysis::Compiled;
use crate::context::Context;
use crate::figures::task_at;

const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.dagc");

pub(crate) fn options() -> CodeActionOptions {
    CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, FIX_ALL]),
        resolve_provider: Some(true),
        ..Default::default()
    }
}

pub(crate) fn actions(
    context: &Context,
    span: Span,
    only: Option<&[CodeActionKind]>,
) -> CodeActionResponse {
    let is_wanted = |kind: &CodeActionKind| {
        let covers = |wanted: &CodeActionKind| {
            let rest = kind.as_str().strip_prefix(wanted.as_str());
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        only.is_none_or(|only| only.iter().any(covers))
    };
    let mut actions = Vec::new();
    if is_wanted(&CodeActionKind::QUICKFIX) {
        actions = quick_fixes(context, span);
    }
    let has_safe_fix = context.compilation.diagnostics.iter().any(|found| {
        found.location.file == FileId::ROOT && found.fixes.iter().any(|fix| fix.is_safe)
    });
    if is_wanted(&FIX_ALL) && has_safe_fix && !context.is_excluded {
        let title = "Apply all safe fixes".to_owned();
        actions.extend(Deferred::FixAll.offer(context, title, FIX_ALL));
    }
    if context.snapshot.client.takes_action_literals {
        return actions.into_iter().map(Into::into).collect();
    }
    let as_command = |action: CodeAction| {
        let with_edit = || Deferred::Edit(action.edit?).offer(context, action.title, action.kind?);
        action.command.or_else(|| with_edit()?.command)
    };
    (actions.into_iter().filter_map(as_command).map(Into::into)).collect()
}

/// For the diagnostics at `span`, also those that only an importer of the document finds. A fix is
/// offered where it would make its change too.
fn quick_fixes(context: &Context, span: Span) -> Vec<CodeAction> {
    let (mut actions, mut seen) = (Vec::new(), FxHashSet::default());
    for (_, analysis) in analyse_all(&context.snapshot) {
        let Ok(Compiled {
            compilation,
            is_excluded: false,
            ..
        }) = &analysis.outcome
        else {
            continue;
        };
        let converter = Converter::new(&context.snapshot, compilation);
        for found in &compilation.diagnostics {
            if converter.uris[found.location.file.index()].as_ref() != Some(&context.document.uri) {
                continue;
            }
            let is_here = found.location.span.touches(span);
            let changes_here = |fix: &&Fix| fix.edits.iter().any(|edit| edit.span.touches(span));
            let allow = (is_here && found.severity == Severity::Warning)
                .then(|| allowing_fix(compilation, found))
                .flatten();
            let fixes = found
                .fixes
                .iter()
                .filter(|fix| is_here || changes_here(fix));
            for fix in fixes.chain(&allow) {
                if seen.insert((fix.title.clone(), fix.edits.first().map(|edit| edit.span))) {
                    actions.push(quick_fix(context, fix, converter.convert(found)));
                }
            }
            for fix in found.multi_file_fixes.iter().filter(|_| is_here) {
                if seen.insert((fix.title.clone(), None)) {
                    actions.extend(multi_file_fix(
                        context,
                        compilation,
                        fix,
                        converter.convert(found),
                    ));
                }
            }
            if is_here
                && let Some((title, tighten)) = tightening(compilation, found)
                && seen.insert((title.clone(), None))
            {
                let offered = tighten.offer(context, title, CodeActionKind::QUICKFIX);
                actions.extend(offered.map(|action| CodeAction {
                    diagnostics: Some(vec![converter.convert(found)]),
                    is_preferred: Some(false),
                    ..action
                }));
            }
        }
    }
    actions
}

/// The title and the action, if tightening is expected to fix the diagnostic.
fn tightening(
    compilation: &Compilation,
    found: &dagc_compiler::Diagnostic,
) -> Option<(String, Deferred)> {
    let tasks = (found.tightenable.iter()).filter_map(|&name| task_at(compilation.results(), name));
    let tasks: Vec<_> = tasks
        .map(|task| task.model())
        .map(|task| {
            let path = &compilation.file(task.location.file).path;
            (path.clone(), task.name.clone())
        })
        .collect();
    let subject = match &tasks[..] {
        [] => return None,
        [(_, name)] => format!("`{name}`"),
        _ => format!("{} tasks", tasks.len()),
    };
    let title = format!("Tighten {subject} with `order` edges, which the runtime must enforce");
    Some((title, Deferred::Tighten(tasks)))
}

fn quick_fix(context: &Context, fix: &Fix, diagnostic: Diagnostic) -> CodeAction {
    let edits = (fix.edits.iter())
        .map(|edit| TextEdit::new(context.range(edit.span), edit.text.clone()))
        .collect();
    CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic]),
        edit: Some(edits::in_document(context, edits)),
        // Editors apply a preferred fix without asking.
        is_preferred: Some(fix.is_safe),
        ..Default::default()
    }
}

/// `None` if one of the files has no URI, since half of the fix would be wrong.
fn multi_file_fix(
    context: &Context,
    compilation: &Compilation,
    fix: &MultiFileFix,
    diagnostic: Diagnostic,
) -> Option<CodeAction> {
    let snapshot = &context.snapshot;
    let by_file = fix.edits.chunk_by(|(a, _), (b, _)| a == b).map(|edits| {
        let file = compilation.file(edits[0].0);
        let edits = (edits.iter()).map(|(_, edit)| {
            TextEdit::new(snapshot.range(&file.source, edit.span), edit.text.clone())
        });
        Some((snapshot.uri_of(file)?, edits.collect()))
    });
    Some(CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic]),
        edit: Some(edits::in_workspace(
            snapshot,
            by_file.collect::<Option<Vec<_>>>()?,
        )),
        is_preferred: Some(false),
        ..Default::default()
    })
}
