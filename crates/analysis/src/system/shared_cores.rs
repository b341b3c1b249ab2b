//! The iteration's tasks on shared cores: their places, and what those mean for their bounds.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::iteration::Iteration;
use super::setup::Role;
use crate::{
    CorePolicy, Failure, Resource, SharedPlacement, SharedScheduler, SharedTask, Time, Workload,
    share_cores,
};

impl Iteration {
    /// Places the tasks on shared cores anew, with their waits for pools as they stand.
    pub(super) fn place_shared_tasks(&mut self, workload: &Workload) {
        let scheduler = match workload.policy {
            CorePolicy::PartitionedEdf | CorePolicy::ThreadPool => SharedScheduler::PartitionedEdf,
            CorePolicy::GlobalEdf => SharedScheduler::GlobalEdf,
            CorePolicy::PartitionedFp => SharedScheduler::PartitionedFp,
        };
        let mut shared_tasks = Vec::new();
        self.shared_tasks.clear();
        for (index, (state, task)) in self.tasks.iter_mut().zip(&workload.tasks).enumerate() {
            state.shared_index = (state.role == Role::Shared).then_some(shared_tasks.len());
            if state.role != Role::Shared {
                continue;
            }
            let mut shared = match task.deadline.zip(task.period) {
                Some((deadline, period)) => {
                    SharedTask::new(Time::new(state.volume), deadline, period)
                }
                // It may fill its core, so no other task is sent there.
                None => SharedTask::new(Time::MAX, Time::MAX, Time::MAX),
            };
            shared.priority = task.priority;
            shared.pin = task.pin;
            shared.suspends = task.period.is_none() || !self.setup.tasks[index].pools.is_empty();
            // The volume of a task with pools already has room for a node of no time.
            let dag = task.analysis.dag();
            shared.may_end_empty = !shared.suspends && dag.sinks().any(|sink| dag.times[sink] == 0);
            shared_tasks.push(shared);
            self.shared_tasks.push(index);
        }
        self.shared = Some(Arc::new(share_cores(
            &shared_tasks,
            scheduler,
            self.setup.budget,
        )));
    }

    pub(super) fn placement(&self, task: usize) -> Option<&SharedPlacement> {
        let placements = self.shared.as_ref()?.placements();
        placements.get(self.tasks[task].shared_index?)
    }

    /// Gives each task that suspends itself on a shared core its finish bounds there, or a failure.
    pub(super) fn shared_core_failures(&mut self, workload: &Workload) -> Vec<(usize, Failure)> {
        let setup = self.setup.clone();
        let mut failures = self.behind_unbounded_tasks();
        failures.retain(|&(task, _)| self.tasks[task].bounds.is_some());
        for (index, task) in workload.tasks.iter().enumerate() {
            let (Some(graph), Some(placement)) = (&setup.tasks[index].graph, self.placement(index))
            else {
                continue;
            };
            let response = (placement.response).map_or_else(|overrun| overrun.response, Some);
            let keeps_up =
                |&response: &Time| Some(response) <= task.period && graph.admits(response.get());
            let state = &mut self.tasks[index];
            match response.filter(keeps_up) {
                _ if state.bounds.is_none() => {}
                Some(response) => state.note_highest(graph, &graph.finish_within(response.get())),
                None => {
                    let (reached, exact) = (response, false);
                    failures.push((index, Failure::SharedCoreMiss { reached, exact }));
                }
            }
        }
        failures
    }

    /// The tasks on shared cores that a task without a bound can delay. Nothing limits how its work
    /// bunches up, so the test of their core does not hold.
    pub(super) fn behind_unbounded_tasks(&self) -> Vec<(usize, Failure)> {
        let placed =
            (self.shared_tasks.iter()).filter_map(|&task| Some((task, self.placement(task)?)));
        let mut most_urgent = FxHashMap::default();
        for (task, placement) in placed.clone() {
            if self.tasks[task].failure.is_some() && self.tasks[task].role == Role::Shared {
                let found = (placement.priority, std::cmp::Reverse(task));
                let entry = most_urgent.entry(placement.cores.start).or_insert(found);
                *entry = found.max(*entry);
            }
        }
        let delayed = placed.filter_map(|(task, placement)| {
            let &(priority, cause) = most_urgent.get(&placement.cores.start)?;
            let failure = Failure::DependsOn {
                task: self.root_cause(cause.0),
                resource: Resource::SharedCore(placement.cores.start),
            };
            let is_delayed = self.tasks[task].failure.is_none() && placement.priority <= priority;
            is_delayed.then_some((task, failure))
        });
        delayed.collect()
    }
}
