//! Questions about one task of an analysed workload.

use std::sync::Arc;

use super::cores::{Precision, Standing, fewest};
use super::iteration::Iteration;
use super::pool_bound::{NodeBounds, TaskGraph};
use super::setup::{Role, Setup, never_overlaps};
use crate::{Assignment, Cores, Delay, Failure, NodeId, Time, Workload, WorkloadBounds};

/// A task's cores are confirmed by fresh analyses if the nodes of the workload, times the tasks that
/// may ask for that, are at most this many.
const MOST_REANALYSED_NODES: usize = 1 << 12;

/// In a larger graph, a node's finish gets no search of its own unless the task is plain.
const MOST_SEARCHED_NODES: usize = 1 << 8;

impl WorkloadBounds {
    /// Whether every task that has a deadline meets it on the platform.
    pub fn proves_every_deadline(&self) -> bool {
        let mut tasks = self.tasks.iter().zip(&self.iteration.setup.tasks);
        tasks.all(|(bounds, known)| bounds.is_met() || !known.has_deadline)
    }

    /// A time after the task's release by which all these nodes have finished. `None` if it has no
    /// response. For a plain task on dedicated cores this is
    /// [`Analysis::finish_all`](crate::Analysis::finish_all), which searches; on shared cores it is
    /// the response.
    pub fn finish(&self, workload: &Workload, task: usize, nodes: &[NodeId]) -> Option<Time> {
        let (bounds, analysis) = (&self.tasks[task], workload.tasks[task].analysis);
        self.stored_finish(task, nodes).or_else(|| {
            let cores = bounds.response.and(bounds.dedicated_cores())?;
            Some(analysis.finish_all(self.iteration.setup.bound, nodes, cores))
        })
    }

    /// [`Self::finish`] without the workload, and `None` for a plain task on dedicated cores.
    pub fn stored_finish(&self, task: usize, nodes: &[NodeId]) -> Option<Time> {
        let (bounds, iteration) = (&self.tasks[task], &self.iteration);
        let response = bounds.response?;
        let Some((finish, graph)) = self.finish[task].as_ref().zip(iteration.graph(task)) else {
            return bounds.dedicated_cores().is_none().then_some(response);
        };
        let analysis = graph.analysis();
        let each = nodes
            .iter()
            .map(|&node| finish[analysis.dag().position(node)]);
        let latest = Time::new(each.fold(0, u64::max));
        let cores = iteration.tasks[task].bounds.as_ref()?.as_if_on_cores(graph);
        let cores = cores.filter(|_| finish.len() <= MOST_SEARCHED_NODES);
        let searched = cores.map(|cores| analysis.finish_all(iteration.setup.bound, nodes, cores));
        Some(searched.map_or(latest, |searched| searched.min(latest)))
    }

    /// The fewest dedicated cores that prove the task's deadline, with the other tasks as they are.
    /// `None` if it has no deadline, or no count was found.
    ///
    /// On fewer cores its work on a pool bunches up, which can delay the others and so the task
    /// itself. In a workload too large to analyse afresh for each task, the count is therefore one on
    /// which its nodes on pools end no later than they do now.
    pub fn dedicated_cores_needed(&self, workload: &Workload, task: usize) -> Option<u64> {
        let (iteration, given) = (&self.iteration, &workload.tasks[task]);
        let (setup, limit) = (&iteration.setup, given.limit()?);
        if !given.uses_pools() && never_overlaps(given, limit) {
            return given.analysis.cores_needed(setup.bound, limit);
        }
        if let Role::Fewest(cores) = iteration.tasks[task].role {
            return Some(cores);
        }
        if setup.tasks[task].failure.is_some() || given.analysis.dag().length() > limit {
            return None;
        }
        let alone;
        let graph = match iteration.graph(task) {
            Some(graph) => graph,
            None => {
                alone = TaskGraph::new(given, given.analysis.dag().node_count(), setup.budget);
                &alone
            }
        };
        let search = |at_least: u64, is_acceptable: &dyn Fn(&NodeBounds) -> bool| {
            let found = iteration.fewest_cores(task, graph, given, at_least, is_acceptable);
            found.map(|(cores, _)| cores)
        };
        let bounds = &self.tasks[task];
        let own = bounds
            .dedicated_cores()
            .filter(|_| bounds.failure.is_none());
        let or_own = |found: Option<u64>| {
            found
                .into_iter()
                .chain(own.map(|own| own.get().into()))
                .min()
        };
        let shares_a_pool = (setup.tasks[task].pools.iter())
            .any(|&pool| pool != setup.thread_pool() && setup.loads[pool].shares.len() > 1);
        if !shares_a_pool {
            return or_own(search(1, &|_| true));
        }
        let may_reanalyse =
            |askers: usize| setup.node_count.saturating_mul(askers) <= MOST_REANALYSED_NODES;
        let Some(assumed) = iteration.tasks[task].published() else {
            // The others have no bounds to go by, and only the cause of that can change it.
            let is_cause = !matches!(bounds.failure, Some(Failure::DependsOn { .. }));
            let askers = if is_cause { 2 } else { workload.tasks.len() };
            return may_reanalyse(askers)
                .then(|| self.fewest_afresh(workload, task, 1, graph.ample_cores()))?;
        };
        let delays_nobody = |bounds: &NodeBounds| bounds.on_pools_within(graph, assumed);
        if !may_reanalyse(workload.tasks.len()) {
            return or_own(search(1, &delays_nobody));
        }
        let at_least = or_own(search(1, &|_| true))?;
        let enough = or_own(search(at_least, &delays_nobody));
        let at_most = enough.map_or(graph.ample_cores().max(at_least), |enough| enough - 1);
        let fewer =
            (at_least <= at_most).then(|| self.fewest_afresh(workload, task, at_least, at_most));
        fewer.flatten().or(enough)
    }

    /// The fewest dedicated cores in a range on which an analysis of all tasks proves this one.
    fn fewest_afresh(
        &self,
        workload: &Workload,
        task: usize,
        at_least: u64,
        at_most: u64,
    ) -> Option<u64> {
        let Setup { bound, budget, .. } = *self.iteration.setup;
        let mut changed = workload.clone();
        (changed.tasks[task].cores, changed.tasks[task].pin) = (Some(Cores::ONE), None);
        let setup = Arc::new(Setup::new(&changed, bound, budget));
        let found = fewest(at_least, at_most, Precision::EXACT, |cores| {
            let role_of = |at: usize| {
                if at == task {
                    Role::Dedicated(cores)
                } else {
                    setup.tasks[at].role
                }
            };
            let mut iteration = Iteration::new(&changed, setup.clone(), role_of);
            if let Some(thread_pool) = &self.thread_pool {
                iteration.set_threads(&changed, thread_pool.units);
            }
            iteration.settle(&changed);
            iteration.lower();
            (iteration.standings(&changed)[task] == Standing::Met).then_some(())
        });
        found.map(|(cores, ())| cores)
    }

    /// The other tasks that this one's figures depend on, by rising index: those on its shared cores
    /// or its pools, and those that they depend on. Each call passes over all tasks.
    pub fn depends_on(&self, task: usize) -> Vec<usize> {
        let mut links = self.iteration.links();
        let own = links.root(task);
        let others = (0..self.tasks.len()).filter(|&other| other != task);
        others.filter(|&other| links.root(other) == own).collect()
    }

    /// The tasks of higher or equal priority on the same core, by rising index. Each call passes over
    /// all tasks.
    pub fn delayed_by(&self, task: usize) -> Vec<usize> {
        let own = &self.tasks[task];
        let delays = |&at: &usize| {
            let other = &self.tasks[at];
            at != task && other.assignment == own.assignment && other.priority >= own.priority
        };
        let has_priority =
            own.priority.is_some() && matches!(own.assignment, Assignment::Shared(_));
        (0..self.tasks.len())
            .filter(|_| has_priority)
            .filter(delays)
            .collect()
    }

    /// The work of other tasks that goes ahead of this one on its shared core, largest first. See
    /// [`SharedCores::delays`](crate::SharedCores::delays).
    pub fn delays(&self, task: usize) -> Vec<Delay> {
        let iteration = &self.iteration;
        let shared = iteration
            .shared
            .as_ref()
            .zip(iteration.tasks[task].shared_index);
        let mut delays = shared.map_or_else(Vec::new, |(shared, index)| shared.delays(index));
        for delay in &mut delays {
            delay.task = iteration.shared_tasks[delay.task];
        }
        delays
    }

    /// Priorities under which every task passes on this task's core, found by Audsley's method: each
    /// task and its priority, most urgent first. They take the waits for pools as they are, so where
    /// a task there uses a pool, only a fresh analysis confirms them.
    pub fn passing_priorities(&self, task: usize) -> Option<Vec<(usize, i64)>> {
        let iteration = &self.iteration;
        let index = iteration.tasks[task].shared_index?;
        let order = iteration.shared.as_ref()?.passing_priorities(index)?;
        let by_task = |(index, priority): (usize, i64)| (iteration.shared_tasks[index], priority);
        Some(order.into_iter().map(by_task).collect())
    }
}
