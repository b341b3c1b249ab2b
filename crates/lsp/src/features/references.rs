//! Where a name is used: in the whole workspace, or in the document.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use dagc_compiler::{Names, Symbol};
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Location, Position, Range, Url,
};

use crate::context::Context;
use crate::project;

pub(crate) fn references(
    context: &Context,
    offset: u32,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let symbol = context.name_at(offset)?.symbol;
    let mut uses = Uses::default();
    project::for_each_system(context, symbol, |names, symbol| {
        uses.gather(context, names, symbol, with_declaration)
    });
    let locations = uses.by_file().flat_map(|(uri, ranges)| {
        (ranges.into_iter()).map(move |range| Location::new(uri.clone(), range))
    });
    Some(locations.collect())
}

pub(crate) fn highlights(context: &Context, offset: u32) -> Option<Vec<DocumentHighlight>> {
    let names = context.names();
    let symbol = names.at(context.file(), offset)?.symbol;
    let highlights = (names.mentions(context.file(), context.whole()).into_iter())
        .filter(|mention| mention.symbol == symbol)
        .map(|mention| DocumentHighlight {
            range: context.range(mention.span),
            kind: Some(match mention.is_declaration {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            }),
        });
    Some(highlights.collect())
}

/// The mentions of one symbol, by the identity of their file.
#[derive(Default)]
pub(super) struct Uses(BTreeMap<PathBuf, (Url, BTreeSet<(Position, Position)>)>);

impl Uses {
    /// Adds those in one system's files. A mention that an earlier system had counts once.
    pub(super) fn gather(
        &mut self,
        context: &Context,
        names: &Names<'_>,
        symbol: Symbol,
        with_declaration: bool,
    ) {
        for file in names.files() {
            let mut ranges = project::mentions_of(names, file, symbol)
                .filter(|mention| with_declaration || !mention.is_declaration)
                .map(|mention| context.snapshot.range(&file.source, mention.span))
                .peekable();
            if ranges.peek().is_some()
                && let Some(uri) = context.snapshot.uri_of(file)
            {
                let known = self.0.entry(file.identity.clone());
                let (_, known) = known.or_insert((uri, BTreeSet::new()));
                known.extend(ranges.map(|range| (range.start, range.end)));
            }
        }
    }

    pub(super) fn by_file(self) -> impl Iterator<Item = (Url, Vec<Range>)> {
        let range = |(start, end)| Range::new(start, end);
        (self.0.into_values()).map(move |(uri, ends)| (uri, ends.into_iter().map(range).collect()))
    }
}
