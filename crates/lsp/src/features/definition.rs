use dagc_syntax::Span;
use tower_lsp::lsp_types::{GotoDefinitionResponse, Location, Range};

use super::links;
use crate::context::Context;

/// The declaration of the name under the cursor, or the file that a path there names.
pub(crate) fn definition(context: &Context, offset: u32) -> Option<GotoDefinitionResponse> {
    let location = match context.name_at(offset) {
        Some(mention) => {
            let name = mention.symbol.name;
            (context.snapshot).location(context.compilation.file(name.file), name.span)?
        }
        None => {
            let path = (links::paths(context.file()).into_iter())
                .find(|path| path.span.touches(Span::at(offset)))?;
            Location::new(links::target(context, path)?, Range::default())
        }
    };
    Some(location.into())
}
