//! Trees to graphs.
//!
//! Every task is first outlined: its names are resolved and its size is counted. Only when the whole
//! system is known to be within the limits are arrays and groups expanded.

mod assertions;
mod edges;
mod graph;
mod nodes;
mod outline;
mod platform;
mod units;

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use dagc_syntax::limits;
use dagc_syntax::tree::StatementKind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use edges::Edges;
use outline::{Outline, Size};

use crate::eval::{Evaluator, Findings, Samples, Scope, Site};
use crate::load::Loaded;
use crate::suggest::Suggester;
use crate::words::cite;
use crate::{Constant, Diagnostic, Location, Model, Options, Sources};

pub(crate) struct Lowered {
    pub(crate) model: Model,
    pub(crate) constants: Vec<Constant>,
    pub(crate) samples: Vec<PathBuf>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn lower(loaded: &Loaded, sources: &dyn Sources, options: &Options) -> Lowered {
    let (files, root) = (&loaded.files, &loaded.files[0]);
    let tasks: Vec<_> = files
        .iter()
        .flat_map(|file| file.tasks().map(move |block| (file, block)))
        .collect();
    let new_findings = || Findings::new(Suggester::new(tasks.len() + 1));
    let samples = Samples::new(sources);

    let mut top = new_findings();
    let scope = Scope::top_level(files, !loaded.missing.is_empty(), &samples, &mut top);
    let mut evaluator = Evaluator {
        file: root,
        scope: &scope,
        samples: &samples,
        site: Site::Elsewhere,
        findings: &mut top,
    };
    let mut platform = platform::lower(&mut evaluator);
    let assertions = (root.tree.statements.iter())
        .filter_map(|statement| match &statement.kind {
            StatementKind::Assert(assertion) => {
                assertions::lower(&mut evaluator, statement.span, assertion, None)
            }
            _ => None,
        })
        .collect();

    let mut outlines: Vec<Outline<'_>> = tasks
        .par_iter()
        .map(|&(file, block)| Outline::new(file, block, &scope, &samples, new_findings()))
        .collect();
    reject_duplicates(&mut outlines);
    let base = units::settle(
        files,
        &mut top,
        outlines
            .iter_mut()
            .map(|outline| &mut outline.findings)
            .collect(),
    );
    let excess = [
        excess(
            outlines.iter().map(|outline| outline.node_count),
            limits::NODES,
            "nodes",
        ),
        excess(
            outlines.iter().map(|outline| outline.edge_count),
            limits::EDGES,
            "edges",
        ),
    ];
    let tasks = if let Some(diagnostic) = excess.into_iter().flatten().next() {
        top.report(diagnostic);
        Vec::new()
    } else {
        outlines
            .par_iter_mut()
            .filter_map(|outline| graph::expand(outline, base, options))
            .collect()
    };

    let mut constants: Vec<Constant> = scope.constants().collect();
    for mut outline in outlines {
        constants.append(&mut outline.constants);
        top.references.append(&mut outline.findings.references);
        top.diagnostics.append(&mut outline.findings.diagnostics);
    }
    attach_references(&mut constants, top.references);

    if options.cores.is_some() {
        (platform.cores, platform.cores_setting) = (options.cores, None);
    }
    let mut findings = top.diagnostics.iter().chain(&loaded.diagnostics);
    let model = Model {
        base,
        platform,
        tasks,
        assertions,
        is_well_formed: findings.all(|diagnostic| diagnostic.code.is_lint()),
    };
    Lowered {
        model,
        constants,
        samples: samples.into_paths(),
        diagnostics: top.diagnostics,
    }
}

fn reject_duplicates(outlines: &mut [Outline<'_>]) {
    let mut first_of_name = FxHashMap::default();
    for at in 0..outlines.len() {
        let (file, name) = (outlines[at].file, outlines[at].block.name);
        match first_of_name.entry(file.name(name)) {
            Entry::Vacant(entry) => drop(entry.insert(at)),
            Entry::Occupied(entry) => {
                let other = &mut outlines[*entry.get()];
                other.is_complete = false;
                let (mut first, mut again) = (
                    other.file.id.at(other.block.name.span),
                    file.id.at(name.span),
                );
                // The importer's task is the one that came later.
                if first.file != again.file {
                    std::mem::swap(&mut first, &mut again);
                }
                let message = format!("there is already a task {}", cite(entry.key()));
                outlines[at]
                    .findings
                    .report(Diagnostic::duplicate(message, first, again));
            }
        }
    }
}

fn excess(
    sizes: impl Iterator<Item = Size> + Clone,
    limit: u64,
    things: &str,
) -> Option<Diagnostic> {
    let total = sizes
        .clone()
        .fold(0_u64, |total, size| total.saturating_add(size.total));
    let (most, location) = sizes
        .filter_map(|size| size.largest)
        .max()
        .filter(|_| total > limit)?;
    let show = |count: u64| {
        if count == u64::MAX {
            "countless".to_owned()
        } else {
            count.to_string()
        }
    };
    let message = format!(
        "the system has {} {things}, past the limit of {limit}",
        show(total)
    );
    Some(
        Diagnostic::new(Code::LimitExceeded, location, message)
            .with_caption(format!("this makes {}", show(most))),
    )
}

fn attach_references(constants: &mut [Constant], mut references: Vec<(Location, Location)>) {
    constants.sort_by_key(|constant| constant.location);
    references.sort_unstable();
    for (declaration, reference) in references {
        if let Ok(at) = constants.binary_search_by_key(&declaration, |constant| constant.location) {
            constants[at].references.push(reference);
        }
    }
}
