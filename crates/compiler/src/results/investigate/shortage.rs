//! What else would make a system fit a platform with too few cores.

use dagc_analysis::{Assignment, CorePolicy, Failure, PoolId, Resource, Workload, WorkloadBounds};

use super::{Interference, Investigator, TRIED_POOLS};
use crate::results::what_if::{Change, Test};
use crate::{Results, TaskResults};

/// The failing tasks of a thread pool, if the cores that the system needs would prove them all.
pub(super) fn tasks_short_of_cores(results: &Results) -> Vec<usize> {
    let is_late = |task: &TaskResults<'_>| {
        matches!(task.placed().assignment, Assignment::ThreadPool(_))
            && matches!(
                task.placed().failure,
                Some(
                    Failure::PastLimit { .. }
                        | Failure::MayFallBehind { .. }
                        | Failure::Overloaded {
                            resource: Resource::ThreadPool
                        }
                )
            )
    };
    let would_do = results.shortage.is_some() && results.placements.bounds.places_every_task;
    results
        .by_name()
        .filter(|task| would_do && is_late(task))
        .map(TaskResults::index)
        .collect()
}

impl Investigator<'_> {
    pub(super) fn shortage(
        &mut self,
        late_tasks: &[usize],
    ) -> (Option<(usize, Interference)>, Vec<Change>) {
        let results = self.results;
        let fits = |workload: &Workload<'_>, bounds: &WorkloadBounds| {
            bounds.proves_every_deadline()
                && workload
                    .cores
                    .is_none_or(|cores| bounds.cores_needed <= cores.get().into())
        };
        let mut changes: Vec<Change> = results
            .by_name()
            .find_map(|task| self.what_if.pipelined(task, &fits))
            .into_iter()
            .collect();
        // The thread pool's heaviest task delays the others most, and a late one may do better alone.
        let heaviest = results
            .thread_pool()
            .and_then(|load| Some(load.shares.first()?.task));
        let mut candidates: Vec<usize> =
            late_tasks.iter().copied().take(2).chain(heaviest).collect();
        candidates.dedup();
        changes.extend(
            candidates
                .into_iter()
                .find_map(|task| self.what_if.own_cores(results.task(task), &fits)),
        );
        let pools =
            (0..results.model.platform.pools.len().min(TRIED_POOLS) as u32).map(PoolId::new);
        changes.extend(pools.filter_map(|pool| self.what_if.more_units(pool, &fits)));
        let crowded_out = self.crowded_out(&fits).map(|(task, interference, change)| {
            changes.extend(change);
            (task, interference)
        });
        (crowded_out, changes)
    }

    /// Under fixed priorities, a task that first fit put on a core that the platform lacks, as it
    /// would fare on the platform's last shared core.
    fn crowded_out(&mut self, fits: Test<'_>) -> Option<(usize, Interference, Option<Change>)> {
        let (results, shortage) = (self.results, self.results.shortage.as_ref()?);
        let shared = shortage
            .available
            .checked_sub(shortage.needed - shortage.shared_cores)?;
        let last = u32::try_from(shared.checked_sub(1)?)
            .ok()
            .filter(|_| results.model.platform.policy == CorePolicy::PartitionedFp)?;
        let has_pins = results.model.tasks.iter().any(|task| task.pin.is_some());
        let first = if has_pins {
            0
        } else {
            shortage.needed - shortage.shared_cores
        };
        let (_, bounds) = self.what_if.analyze(|workload| {
            for (task, placed) in workload
                .tasks
                .iter_mut()
                .zip(&results.placements.bounds.tasks)
            {
                if let (Assignment::Shared(cores), None) = (&placed.assignment, task.pin) {
                    task.pin = Some(
                        u32::try_from(cores.start - first).map_or(last, |core| core.min(last)),
                    );
                }
            }
        })?;
        let (task, reached) = bounds
            .tasks
            .iter()
            .enumerate()
            .find_map(|(position, placed)| match placed.failure? {
                Failure::SharedCoreMiss { reached, .. } => {
                    Some((results.task_at(position), reached))
                }
                _ => None,
            })?;
        Some((
            task.index(),
            self.interference(&bounds, task, reached),
            self.other_priorities(&bounds, task, fits),
        ))
    }
}
