//! Gathers the tasks that fail on one overloaded pool or set of cores, so that they get one error.

use dagc_analysis::{Failure, Resource};

use super::{Findings, Investigator};
use crate::TaskResults;

/// A pool or shared cores with more work than they can do.
#[derive(Debug)]
pub(crate) struct Overload {
    pub(crate) resource: Resource,
    /// The tasks that fail there, and have no error of their own.
    pub(crate) tasks: Vec<usize>,
    pub(crate) findings: Findings,
}

impl Investigator<'_> {
    pub(super) fn overloads(&mut self, late_tasks: &[usize]) -> Vec<Overload> {
        let mut overloads: Vec<Overload> = Vec::new();
        let mut index_of = rustc_hash::FxHashMap::default();
        for task in self.results.by_name() {
            if let Some(resource) = overloaded_shared_resource(task)
                && (resource != Resource::ThreadPool || late_tasks.is_empty())
            {
                let at = *index_of.entry(resource).or_insert(overloads.len());
                if at == overloads.len() {
                    overloads.push(Overload {
                        resource,
                        tasks: Vec::new(),
                        findings: Findings::default(),
                    });
                }
                overloads[at].tasks.push(task.index());
            }
        }
        for Overload {
            resource,
            tasks,
            findings,
        } in &mut overloads
        {
            let first = self.results.task(tasks[0]);
            findings.is_missed = self.lenient_failure(first) == first.placed().failure;
            findings.is_within_rounding = !findings.is_missed;
            findings.dependents = tasks
                .iter()
                .filter_map(|task| self.dependents.get(task))
                .flatten()
                .copied()
                .collect();
            if let Resource::Pool(pool) = *resource {
                findings
                    .changes
                    .extend(self.what_if.more_units(pool, &self.all_met(tasks)));
            }
        }
        overloads
    }
}

/// The pool or the shared cores that the task fails on because they are overloaded.
pub(super) fn overloaded_shared_resource(task: TaskResults<'_>) -> Option<Resource> {
    match task.placed().failure? {
        Failure::Overloaded { resource } if resource != Resource::DedicatedCores => Some(resource),
        _ => None,
    }
}
