//! Changes to text, as the protocol wants them.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, DiffableStr, capture_diff_slices_deadline};
use tower_lsp::lsp_types::*;

use crate::context::Context;
use crate::snapshot::Snapshot;

/// After this time the diff is no longer minimal, but is still correct.
const DIFF_TIMEOUT: Duration = Duration::from_millis(200);

/// Edits that turn the document into `new`. Lines that stay are left alone, and so is a cursor on one.
pub(super) fn to_reach(context: &Context, new: &str) -> Vec<TextEdit> {
    let (old, new) = (context.text().tokenize_lines(), new.tokenize_lines());
    let deadline = Some(Instant::now() + DIFF_TIMEOUT);
    let lines = context.document.source.lines();
    let start_of =
        |line: usize| context.position(lines.line_span(context.text(), line as u32).start);
    let (mut edits, mut line) = (Vec::new(), 0);
    for step in capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let next = line + step.old_range().len();
        if step.tag() != DiffTag::Equal {
            let range = Range::new(start_of(line), start_of(next));
            edits.push(TextEdit::new(range, new[step.new_range()].concat()));
        }
        line = next;
    }
    edits
}

pub(super) fn in_document(context: &Context, edits: Vec<TextEdit>) -> WorkspaceEdit {
    in_workspace(&context.snapshot, [(context.document.uri.clone(), edits)])
}

/// With versions if the client takes them, so that it refuses the edits if the text has changed.
pub(super) fn in_workspace(
    snapshot: &Snapshot,
    files: impl IntoIterator<Item = (Url, Vec<TextEdit>)>,
) -> WorkspaceEdit {
    if !snapshot.client.takes_versioned_edits {
        return WorkspaceEdit::new(files.into_iter().collect());
    }
    let versioned = files.into_iter().map(|(uri, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier {
            version: snapshot.documents.get(&uri).map(|open| open.version),
            uri,
        },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(versioned.collect())),
        ..Default::default()
    }
}
