//! Lowers syntax trees to the model.
//!
//! Every task is first outlined: its names are resolved and its size is counted. Only when the whole
//! system is known to be within the limits are arrays and groups expanded.

mod assertions;
mod cache;
mod edges;
mod graph;
mod latency;
mod name_table;
mod nodes;
mod outline;
mod platform;
mod properties;
mod settings;
mod size;
mod units;

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use dagc_syntax::limits;
use dagc_syntax::tree::StatementKind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use cache::TaskCache;
pub(crate) use edges::Edges;
use outline::Outline;
use size::over_limit;

use crate::eval::{Evaluator, Findings, Samples, Scope, Site};
use crate::load::Loaded;
use crate::suggest::Suggester;
use crate::words::cite;
use crate::{
    AssertionModel, Constant, Diagnostic, Location, Measure, Model, Options, Sources, TaskModel,
    TimeBase,
};

pub(crate) struct Lowered<'a> {
    pub(crate) model: Model,
    /// The edge statements of each of the model's tasks.
    pub(crate) edges: Vec<Edges<'a>>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) samples: Vec<PathBuf>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// With a cache, it starts from what that holds, and brings it up to date.
pub(crate) fn lower<'a>(
    loaded: &'a Loaded,
    sources: &dyn Sources,
    options: &Options,
    cache: Option<&mut TaskCache>,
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
        task: None,
        node: None,
        findings: &mut top,
    };
    let board = platform::owner(files, &evaluator);
    evaluator.file = board;
    let mut platform = platform::lower(&mut evaluator);
    if options.cores.is_some() {
        (platform.model.cores, platform.model.cores_setting) = (options.cores, None);
    }
    let mut assertions = Vec::new();
    for file in std::iter::once(root).chain(Some(board).filter(|board| board.id != root.id)) {
        evaluator.file = file;
        for statement in &file.tree.statements {
            if let StatementKind::Assert(written) = &statement.kind {
                let lowered = assertions::lower(&mut evaluator, statement.span, written, None);
                assertions.push((file, &written.steps, lowered));
            }
        }
    }

    let mut outlines: Vec<Outline<'a>> = tasks
        .par_iter()
        .map(|&(file, block)| {
            Outline::new(
                file,
                block,
                &scope,
                &platform,
                &samples,
                new_findings(),
                cache.as_deref(),
            )
        })
        .collect();
    reject_duplicates(&mut outlines);
    let base = units::choose_base(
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
    let (tasks, edges): (Vec<_>, _) = if let Some(diagnostic) = too_large {
        top.report(diagnostic);
        Default::default()
    } else {
        expand_all(&mut outlines, base, cache)
    };

    top.diagnostics
        .extend(properties::missing_priorities(&tasks));

    let mut by_name = None;
    let resolve_steps = |(file, steps, lowered): (_, &Vec<_>, Option<AssertionModel>)| {
        if steps.is_empty() {
            return lowered;
        }
        let by_name = by_name.get_or_insert_with(|| latency::Tasks::new(files, &tasks));
        let mut evaluator = Evaluator {
            file,
            scope: &scope,
            samples: &samples,
            site: Site::Assertion,
            task: None,
            node: None,
            findings: &mut top,
        };
        let measure = Measure::Latency(by_name.resolve(&mut evaluator, steps)?);
        Some(AssertionModel {
            measure,
            ..lowered?
        })
    };
    let assertions = assertions.into_iter().filter_map(resolve_steps).collect();

    let mut constants: Vec<Constant> = scope.constants().collect();
    for mut outline in outlines {
        constants.append(&mut outline.constants);
        top.references.append(&mut outline.findings.references);
        top.diagnostics.append(&mut outline.findings.diagnostics);
    }
    attach_references(&mut constants, top.references);

    let mut findings = top.diagnostics.iter().chain(&loaded.diagnostics);
    let model = Model {
        base,
        platform: platform.model,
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

fn expand_all<'a>(
    outlines: &mut [Outline<'a>],
    base: TimeBase,
    mut cache: Option<&mut TaskCache>,
) -> (Vec<TaskModel>, Vec<Edges<'a>>) {
    let name = |outline: &Outline<'a>| outline.file.name(outline.block.name);
    let mut cached: Vec<_> = (outlines.iter())
        .map(|outline| cache.as_mut()?.0.remove(&*name(outline)))
        .collect();
    let tasks = (outlines.par_iter_mut().zip(&mut cached))
        .filter_map(|(outline, cached)| graph::expand(outline, base, cached))
        .unzip();
    if let Some(cache) = cache {
        let names = outlines.iter().map(|outline| name(outline).into_owned());
        cache.0 = (names.zip(cached))
            .filter_map(|(name, task)| Some((name, task?)))
            .collect();
    }
    tasks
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
