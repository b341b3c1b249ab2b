//! The `.dag` files around the open ones.

use std::path::PathBuf;

use dagc_compiler::{File, Listing, read_with_imports};
use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::names::{Names, Symbol};
use crate::paths::{file_path, identity};
use crate::snapshot::Snapshot;

/// The open documents, the workspace's files, and the neighbours of documents outside it, each once.
pub(crate) fn paths(snapshot: &Snapshot) -> Vec<PathBuf> {
    let outside = (snapshot.dag_documents())
        .filter_map(|document| Some(file_path(&document.uri)?.parent()?.to_owned()))
        .filter(|folder| !snapshot.folders.iter().any(|root| folder.starts_with(root)))
        .map(|folder| Listing::of(&folder, |_, is_folder| is_folder));
    let inside = (snapshot.folders.iter()).map(|root| Listing::of(root, |_, _| false));
    let on_disk = inside.chain(outside).flat_map(|listing| listing.files);
    let mut seen = FxHashSet::default();
    (snapshot.dag_documents().map(|open| open.path.clone()))
        .chain(on_disk)
        .filter(|path| seen.insert(identity(path)))
        .collect()
}

/// Calls `visit` with every system that holds `symbol`, and with the symbol as that system knows it.
pub(crate) fn for_each_system(
    context: &Context,
    symbol: Symbol,
    mut visit: impl FnMut(&Names<'_>, Symbol),
) {
    visit(&Names::new(&context.compilation.files), symbol);
    if symbol.task.is_some() {
        return;
    }
    let home = context.compilation.file(symbol.name.file);
    for path in paths(&context.snapshot) {
        let files: Vec<File> = read_with_imports(&path, &context.snapshot);
        if let Some(file) = files.iter().find(|file| file.identity == home.identity) {
            let name = file.id.at(symbol.name.span);
            visit(&Names::new(&files), Symbol { name, ..symbol });
        }
    }
}
