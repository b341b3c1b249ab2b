use tower_lsp::lsp_types::TextEdit;

use super::edits;
use crate::context::Context;

/// `None` while the document has a syntax error, or is excluded.
pub(crate) fn format(context: &Context) -> Option<Vec<TextEdit>> {
    if context.is_excluded {
        return None;
    }
    let formatted = dagc_syntax::format(context.text(), &context.file().tree)?;
    Some(edits::to_reach(context, &formatted))
}
