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
mod size;
mod units;

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use dagc_syntax::limits;
use dagc_syntax::tree::StatementKind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use edges::Edges;
use outline::Outline;
use size::over_limit;

use crate::eval::{Evaluator, Findings, Samples, Scope, Site};
use crate::load::Loaded;
use crate::suggest::Suggester;
use crate::words::cite;
use crate::{Constant, Diagnostic, Location, Model, Options, Sources};

pub(crate) struct Lowered<'a> {
    pub(crate) model: Model,
    /// The edge statements of each of the model's tasks.
    pub(crate) edges: Vec<Edges<'a>>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) samples: Vec<PathBuf>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn lower<'a>(
    loaded: &'a Loaded,
    sources: &dyn Sources,
    options: &Options,
) -> Lowered<'a> {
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

    let mut outlines: Vec<Outline<'a>> = tasks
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
    let nodes = outlines.iter().map(|outline| outline.node_count);
    let edges = outlines.iter().map(|outline| outline.edge_count);
    let too_large = over_limit(nodes, limits::NODES, "nodes")
        .or_else(|| over_limit(edges, limits::EDGES, "edges"));
    let (tasks, edges) = if let Some(diagnostic) = too_large {
        top.report(diagnostic);
        Default::default()
    } else {
        let outlines = outlines.par_iter_mut();
        outlines
            .filter_map(|outline| graph::expand(outline, base))
            .unzip()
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
        edges,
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

fn attach_references(constants: &mut [Constant], mut references: Vec<(Location, Location)>) {
    constants.sort_by_key(|constant| constant.location);
    references.sort_unstable();
    for (declaration, reference) in references {
        if let Ok(at) = constants.binary_search_by_key(&declaration, |constant| constant.location) {
            constants[at].references.push(reference);
        }
    }
}
