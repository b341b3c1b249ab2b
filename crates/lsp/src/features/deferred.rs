//! Actions whose edit is computed only when the user chooses them, because it takes long.

use std::collections::BTreeMap;
use std::path::PathBuf;

use dagc_compiler::{FileId, Outcome, apply_safe_fixes, compile, compile_source, tighten};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use super::edits;
use crate::context::{Context, refusal};
use crate::snapshot::Snapshot;

/// Carries out an action for a client that cannot ask for its edit later.
pub(crate) const COMMAND: &str = "dagc.apply";

#[derive(Serialize, Deserialize)]
pub(super) enum Deferred {
    FixAll,
    /// Each task's file and name.
    Tighten(Vec<(PathBuf, String)>),
    /// A finished edit, for a client that takes only commands.
    Edit(WorkspaceEdit),
}

/// What the client hands back when an action is chosen.
#[derive(Serialize, Deserialize)]
struct PendingAction {
    uri: Url,
    version: i32,
    action: Deferred,
}

impl Deferred {
    pub(super) fn offer(
        self,
        context: &Context,
        title: String,
        kind: CodeActionKind,
    ) -> Option<CodeAction> {
        let mut action = CodeAction {
            title,
            kind: Some(kind),
            ..Default::default()
        };
        let resolves_edits = context.snapshot.client.resolves_edits;
        // Editors fix on saving, and do not wait for a command's edit before they write the file.
        if !resolves_edits && matches!(self, Deferred::FixAll) {
            action.edit = Some(fix_all(context));
            return Some(action);
        }
        let pending = PendingAction {
            uri: context.document.uri.clone(),
            version: context.document.version,
            action: self,
        };
        let pending = serde_json::to_value(pending).ok()?;
        if resolves_edits {
            action.data = Some(pending);
        } else {
            let title = action.title.clone();
            action.command = Some(Command::new(title, COMMAND.into(), Some(vec![pending])));
        }
        Some(action)
    }
}

/// The edit of the action that was chosen, unless the document has changed since.
pub(crate) fn resolve(snapshot: Snapshot, pending: Value) -> Result<WorkspaceEdit> {
    let pending: PendingAction = serde_json::from_value(pending)
        .map_err(|error| Error::invalid_params(error.to_string()))?;
    let context = Context::new(snapshot, &pending.uri)?
        .filter(|context| context.document.version == pending.version)
        .ok_or(Error::new(ErrorCode::ContentModified))?;
    match pending.action {
        Deferred::FixAll => Ok(fix_all(&context)),
        Deferred::Tighten(tasks) => tighten_tasks(&context, tasks),
        Deferred::Edit(edit) => Ok(edit),
    }
}

fn fix_all(context: &Context) -> WorkspaceEdit {
    let (snapshot, document, options) = (&context.snapshot, &context.document, &context.options);
    let start = compile_source(&document.path, document.source.clone(), snapshot, options);
    let (fixed, _) = apply_safe_fixes(start, snapshot, options);
    let text = fixed.file(FileId::ROOT).source.text();
    edits::in_document(context, edits::to_reach(context, text))
}

/// As `dagc tighten` would on each task's own file.
fn tighten_tasks(context: &Context, tasks: Vec<(PathBuf, String)>) -> Result<WorkspaceEdit> {
    let (snapshot, options) = (&context.snapshot, &context.options);
    let mut files: BTreeMap<PathBuf, Vec<String>> = BTreeMap::new();
    for (path, name) in tasks {
        files.entry(path).or_default().push(name);
    }
    let (mut changes, mut reasons) = (Vec::new(), Vec::new());
    for (path, names) in files {
        let compilation = match path == context.document.path {
            true => context.compilation.clone(),
            false => compile(&path, snapshot, options).into(),
        };
        let is_chosen = |name: &str| names.iter().any(|chosen| chosen == name);
        let Some(result) = tighten(&compilation, &is_chosen, None, snapshot, options) else {
            reasons.push(format!("`{}` has errors of its own", path.display()));
            continue;
        };
        for (name, outcome) in &result.tasks {
            if let Outcome::Unchanged(reason) | Outcome::Failed(reason) = outcome {
                reasons.push(format!("`{name}` cannot be tightened: {reason}"));
            }
        }
        let file = compilation.file(FileId::ROOT);
        let edits: Vec<_> = (result.edits.into_iter())
            .map(|edit| TextEdit::new(snapshot.range(&file.source, edit.span), edit.text))
            .collect();
        if !edits.is_empty() {
            changes.extend(snapshot.uri_of(file).map(|uri| (uri, edits)));
        }
    }
    match changes.is_empty() {
        true => Err(refusal(reasons.join("; "))),
        false => Ok(edits::in_workspace(snapshot, changes)),
    }
}
