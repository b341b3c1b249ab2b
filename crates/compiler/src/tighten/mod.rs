//! Adds `order` edges to a file, so that its tasks need fewer cores.
//!
//! The search is not trusted. The new text is compiled like any other, and is offered only if all that
//! was met still is.

mod task;
mod text;

use std::sync::Arc;

use dagc_analysis::Cores;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use text::is_generated;

use crate::fix::edited;
use crate::{
    AssertionResult, Compilation, Edit, FileId, Options, Results, Sources, TaskResults, Verdict,
    compile_source,
};

/// The result of [`tighten`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Tightening {
    /// The changes to the checked file, in order and apart.
    pub edits: Vec<Edit>,
    /// Its text with those changes.
    pub text: String,
    /// What became of each task that was asked for, by name.
    pub tasks: Vec<(String, Outcome)>,
}

/// What became of one task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It has new edges.
    Tightened {
        /// The cores that prove its deadline without generated edges.
        before: u64,
        /// The cores that prove it now.
        after: u64,
        /// How many edges were generated.
        edges: usize,
    },
    /// There was nothing to gain, for this reason.
    Unchanged(String),
    /// Its deadline could not be proved on the cores asked for, or at all, for this reason.
    Failed(String),
}

/// Tightens the checked file's own tasks whose names `is_chosen` accepts: on `on` cores, or else on the
/// cores that a failing task names, or else on as few as can be found. An earlier run's edges are replaced.
///
/// Returns `None` if the system is not well formed even without those edges.
pub fn tighten(
    current: &Compilation,
    is_chosen: &dyn Fn(&str) -> bool,
    on: Option<Cores>,
    sources: &dyn Sources,
    options: &Options,
) -> Option<Tightening> {
    let root = current.file(FileId::ROOT);
    let original = root.source.text();
    let recompile = |text: String| {
        compile_source(
            &root.path,
            Arc::new(root.source.with_text(text)),
            sources,
            options,
        )
    };

    let chosen: Vec<_> = (root.tasks())
        .filter(|block| is_chosen(&root.name(block.name)))
        .map(|block| (block, text::removals(root, block)))
        .collect();
    let removals = || chosen.iter().flat_map(|(_, removals)| removals);
    let stripped = removals()
        .next()
        .map(|_| recompile(edited(original, removals())));
    let plain = stripped.as_ref().unwrap_or(current).results();
    if !plain.model().is_well_formed {
        return None;
    }

    let (plain_tasks, current_tasks) = (by_name(plain), by_name(current.results()));
    let decided = chosen.par_iter().filter_map(|(block, removals)| {
        let task = *plain_tasks.get(&*root.name(block.name))?;
        let now = current_tasks.get(&*task.model().name).copied();
        let (outcome, edges) = task::decide(task, now, on);
        // Generated edges that no longer compile go in any case.
        let edges = edges.or(now.is_none().then(Vec::new));
        let edits = edges.map(|edges| {
            let insertion =
                (!edges.is_empty()).then(|| text::insertion(root, block, task.model(), &edges));
            removals
                .iter()
                .cloned()
                .chain(insertion)
                .collect::<Vec<_>>()
        });
        Some((
            (task.model().name.clone(), outcome),
            edits.unwrap_or_default(),
        ))
    });
    let (mut tasks, edits): (Vec<_>, Vec<_>) = decided.unzip();
    let edits = edits.concat();
    let text = edited(original, &edits);

    if text != original && !confirms(recompile(text.clone()).results(), current.results(), &tasks) {
        for (_, outcome) in tasks
            .iter_mut()
            .filter(|(_, outcome)| matches!(outcome, Outcome::Tightened { .. }))
        {
            *outcome = Outcome::Failed(
                "with its new edges, the system would fail a check that it passes now".to_owned(),
            );
        }
        return Some(Tightening {
            edits: Vec::new(),
            text: original.to_owned(),
            tasks,
        });
    }
    Some(Tightening { edits, text, tasks })
}

fn by_name(results: &Results) -> FxHashMap<&str, TaskResults<'_>> {
    results
        .tasks()
        .map(|task| (task.model().name.as_str(), task))
        .collect()
}

/// Whether `new` has the cores that were promised, and meets all that `old` does.
fn confirms(new: &Results, old: &Results, outcomes: &[(String, Outcome)]) -> bool {
    let tasks = by_name(new);
    let keeps = |old: &[AssertionResult], new: &[AssertionResult]| {
        (old.iter().zip(new))
            .all(|(old, new)| old.verdict != Verdict::Met || new.verdict == Verdict::Met)
    };
    let is_kept = |old: TaskResults<'_>| {
        tasks.get(&*old.model().name).is_some_and(|new| {
            (old.verdict() != Some(Verdict::Met) || new.verdict() == old.verdict())
                && keeps(old.assertions(), new.assertions())
        })
    };
    let is_as_promised = |(name, outcome): &(String, Outcome)| match *outcome {
        Outcome::Tightened { after, .. } => tasks
            .get(&**name)
            .is_some_and(|task| task.cores_needed() == Ok(after)),
        _ => true,
    };
    new.model().is_well_formed
        && keeps(old.assertions(), new.assertions())
        && old.tasks().all(is_kept)
        && outcomes.iter().all(is_as_promised)
}
