//! The `.dag` files around the open ones.

use std::path::PathBuf;

use dagc_compiler::{File, Listing, Mention, Names, Symbol, SymbolKind, read_with_imports};
use dagc_syntax::Name;
use rustc_hash::FxHashSet;

use crate::context::Context;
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
    visit(&context.names(), symbol);
    if symbol.kind == SymbolKind::Constant && symbol.task.is_some() {
        return;
    }
    let paths = paths(&context.snapshot);
    let systems = (paths.iter()).map(|path| read_with_imports(path, &context.snapshot));
    if symbol.kind == SymbolKind::Pool {
        return for_each_sharing_a_pool(context, symbol, systems, visit);
    }
    let home = context.compilation.file(symbol.name.file);
    for files in systems {
        if let Some(file) = files.iter().find(|file| file.identity == home.identity) {
            let mut symbol = symbol;
            symbol.name.file = file.id;
            symbol.task = symbol.task.map(|task| file.id.at(task.span));
            visit(&Names::new(&files), symbol);
        }
    }
}

/// One file of tasks can be imported beside several platforms, and its `on gpu` means the `gpu` of
/// each. So pools of one name count as one wherever a file mentions both.
fn for_each_sharing_a_pool(
    context: &Context,
    pool: Symbol,
    systems: impl Iterator<Item = Vec<File>>,
    mut visit: impl FnMut(&Names<'_>, Symbol),
) {
    let span = pool.name.span;
    let name = context.compilation.file(pool.name.file).name(Name { span });
    let users = |names: &Names<'_>, pool: Symbol| -> FxHashSet<PathBuf> {
        (names.files().iter())
            .filter(|file| mentions_of(names, file, pool).next().is_some())
            .map(|file| file.identity.clone())
            .collect()
    };
    let mut reached = users(&context.names(), pool);
    let mut pending: Vec<_> = systems
        .filter_map(|files| {
            let names = Names::new(&files);
            let pool = names.find(SymbolKind::Pool, &name)?;
            let users = users(&names, pool);
            Some((files, pool, users))
        })
        .collect();
    while let Some(at) = (pending.iter()).position(|(.., users)| !users.is_disjoint(&reached)) {
        let (files, pool, users) = pending.swap_remove(at);
        visit(&Names::new(&files), pool);
        reached.extend(users);
    }
}

/// Only one of a system's platforms counts, so a pool also stands for its namesakes in the others.
pub(crate) fn mentions_of<'a>(
    names: &Names<'a>,
    file: &'a File,
    symbol: Symbol,
) -> impl Iterator<Item = Mention<'a>> + use<'a> {
    let files = names.files();
    let name = move |symbol: Symbol| {
        files[symbol.name.file.index()].name(Name {
            span: symbol.name.span,
        })
    };
    let is_namesake = move |other: Symbol| {
        [symbol.kind, other.kind] == [SymbolKind::Pool; 2]
            && other.name.file != symbol.name.file
            && name(other) == name(symbol)
    };
    let all = names.mentions(file, (0..file.source.text().len()).into());
    (all.into_iter()).filter(move |mention| mention.symbol == symbol || is_namesake(mention.symbol))
}
