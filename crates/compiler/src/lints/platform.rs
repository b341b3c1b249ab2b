//! Warnings about the platform and its pools.

use crate::fix::removal;
use crate::words::cite;
use crate::{Code, Diagnostic, File, FileId, Fix, Model};

/// A file with a platform of its own means to replace those that it imports.
pub(super) fn ignored(files: &[File], model: &Model) -> Vec<Diagnostic> {
    let used = model.platform.location;
    if used.is_some_and(|location| location.file == FileId::ROOT) {
        return Vec::new();
    }
    let report = |file: &File| {
        let platform = file.id.at(file.platforms().next()?.name.span);
        let message = format!(
            "the platform in {} is ignored",
            cite(&file.path.to_string_lossy())
        );
        let diagnostic = Diagnostic::new(Code::IgnoredPlatform, file.root_import?, message)
            .with_label(platform, "this platform");
        Some(match used {
            Some(used) if used == platform => return None,
            Some(used) => diagnostic
                .with_label(used, "this one counts")
                .with_help("import only one platform, or give this file a `platform` of its own"),
            None => diagnostic
                .with_note("a file with tasks keeps its platform to itself, so no capacity is checked")
                .with_help("give this file a `platform` of its own, or move that one into a file without tasks and import it"),
        })
    };
    files.iter().filter_map(report).collect()
}

/// A board serves many systems, so only a platform beside its own tasks is asked to use its pools.
/// An error may hide a use.
pub(super) fn unused_pools(files: &[File], model: &Model) -> Vec<Diagnostic> {
    let pools = &model.platform.pools;
    if pools.is_empty() || model.tasks.is_empty() || !model.is_well_formed {
        return Vec::new();
    }
    let mut is_used = vec![false; pools.len()];
    for pool in model
        .tasks
        .iter()
        .flat_map(|task| task.node_pools())
        .flatten()
    {
        is_used[pool.index()] = true;
    }
    let unused = (pools.iter().zip(is_used))
        .filter(|(pool, is_used)| !is_used && pool.location.file == FileId::ROOT);
    unused
        .map(|(pool, _)| {
            let name = cite(&pool.name);
            let span = removal(files[0].source.text(), pool.units.statement.span);
            let on = cite(&format!("on {}", dagc_syntax::quote_name(&pool.name)));
            // Not safe: a node may lack its `on`.
            Diagnostic::new(
                Code::UnusedPool,
                pool.location,
                format!("no node runs on the pool {name}"),
            )
            .with_help(format!(
                "write {on} after the time of each node that does, or remove the pool"
            ))
            .with_fix(Fix::offer(format!("Remove {name}"), span, ""))
        })
        .collect()
}
