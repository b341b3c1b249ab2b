//! How far a task's times may grow with every deadline still proved on the same cores.

use std::sync::Arc;

use super::cores::Standing;
use super::iteration::Iteration;
use super::setup::{Role, Setup};
use crate::budget::Steps;
use crate::headroom::bisect;
use crate::{
    Analysis, Assignment, CorePolicy, Cores, Headroom, NodeId, Time, Workload, WorkloadBounds,
    WorkloadTask,
};

/// An analysis counts for this many steps for each node and edge of the tasks in it.
const STEPS_PER_ITEM: u64 = 256;

/// A search that shares its budget with others stops within one part in this many.
const RESOLUTION: u64 = 1000;

impl WorkloadBounds {
    /// How much the volume of a task on shared cores may grow with every task left where it is. It
    /// tests only those cores, so it gives `None` if a task there uses a pool, as it does if one is
    /// not proved.
    pub fn volume_headroom(&self, task: usize) -> Option<Headroom<Time>> {
        let iteration = &self.iteration;
        let cores = &iteration.placement(task)?.cores;
        let is_simple = |&other: &usize| {
            iteration
                .placement(other)
                .is_some_and(|placed| placed.cores != *cores)
                || self.tasks[other].is_plain && self.tasks[other].is_met()
        };
        let index = iteration.tasks[task].shared_index?;
        let shared = iteration.shared.as_ref()?;
        (iteration.shared_tasks.iter().all(is_simple)).then(|| shared.headroom(index))?
    }

    /// For each of these nodes, how much its time alone may grow with every deadline that is proved
    /// still proved, and every task on the cores that it has. `None` unless the task's own deadline
    /// is proved.
    ///
    /// Each try analyses all the tasks that this one depends on. The nodes share one budget. Where
    /// it does not cover a search for each, they get what all of them can grow together.
    pub fn headroom(
        &self,
        workload: &Workload,
        task: usize,
        nodes: &[NodeId],
    ) -> Option<Vec<Headroom<Time>>> {
        let mut trial = Trial::new(self, workload, task)?;
        let dag = workload.tasks[task].analysis.dag();
        let tails = workload.tasks[task].analysis.tails();
        let limit = workload.tasks[task].limit()?.get();
        let most = |node: &NodeId| {
            let at = dag.position(*node);
            (limit - dag.heads[at] - tails[at]).min(Time::MAX.get() - dag.volume().get())
        };
        let grown = |nodes: &[NodeId], growth: u64| {
            let mut times = dag.times.clone();
            for at in nodes.iter().map(|&node| dag.position(node)) {
                times[at] = dag.times[at] + growth;
            }
            times
        };
        let tries = |most: u64| u64::from(u64::BITS - most.leading_zeros()) + 1;
        let affordable = trial.steps.left() / trial.cost;
        let exact_tries: u64 = nodes.iter().map(most).map(tries).sum();
        if nodes.len() as u64 * tries(RESOLUTION) > affordable {
            let most = nodes.iter().map(most).min().unwrap_or(0);
            let together = trial.search(0, most, 1 + most / RESOLUTION, |growth| {
                grown(nodes, growth)
            });
            let exact = together.exact && nodes.len() == 1;
            return Some(vec![
                Headroom { exact, ..together }.into_time();
                nodes.len()
            ]);
        }
        let each = nodes.iter().map(|node| {
            let step = if exact_tries <= affordable {
                1
            } else {
                1 + most(node) / RESOLUTION
            };
            trial
                .search(0, most(node), step, |growth| grown(&[*node], growth))
                .into_time()
        });
        Some(each.collect())
    }

    /// The factor, in thousandths, by which all the task's times may grow together, under the terms
    /// of [`Self::headroom`]: 1250 is a quarter more. Grown times are rounded up. `None` unless its
    /// deadline is proved and some node takes time.
    pub fn scaling_headroom(&self, workload: &Workload, task: usize) -> Option<Headroom<u64>> {
        let mut trial = Trial::new(self, workload, task)?;
        let dag = workload.tasks[task].analysis.dag();
        let ratio = |limit: Time, now: Time| {
            let ratio = (u128::from(limit.get()) * 1000).checked_div(now.get().into())?;
            Some(u64::try_from(ratio).unwrap_or(u64::MAX))
        };
        let most = ratio(workload.tasks[task].limit()?, dag.length())?;
        let most = most.min(ratio(Time::MAX, dag.volume())?);
        Some(trial.search(1000, most, 1, |factor| {
            let grown = |&time: &u64| (u128::from(time) * u128::from(factor)).div_ceil(1000) as u64;
            dag.times.iter().map(grown).collect()
        }))
    }
}

/// A task and those that it depends on, each held to the cores that it has.
struct Trial<'a> {
    bounds: &'a WorkloadBounds,
    workload: Workload<'a>,
    /// The task's index in `workload`.
    task: usize,
    /// How far each task of `workload` has to be proved.
    wanted: Vec<Standing>,
    /// The core of each task that is on one shared core.
    shared_cores: Vec<Option<u32>>,
    steps: Steps,
    /// The steps of one try.
    cost: u64,
}

impl<'a> Trial<'a> {
    fn new(bounds: &'a WorkloadBounds, whole: &Workload<'a>, task: usize) -> Option<Self> {
        if !bounds.tasks[task].is_met() {
            return None;
        }
        let mut linked = bounds.depends_on(task);
        let own = linked.partition_point(|&other| other < task);
        linked.insert(own, task);
        let iteration = &bounds.iteration;
        let tasks = linked.iter().map(|&at| WorkloadTask {
            cores: bounds.tasks[at].dedicated_cores(),
            priority: bounds.tasks[at].priority,
            ..whole.tasks[at]
        });
        let workload = Workload {
            cores: None,
            policy: whole.policy,
            pools: whole.pools.clone(),
            tasks: tasks.collect(),
        };
        let first_shared = iteration
            .shared_tasks
            .iter()
            .filter_map(|&at| bounds.tasks[at].assignment.cores());
        let first_shared = first_shared.map(|cores| cores.start).min().unwrap_or(0);
        let shared_core = |&at: &usize| match &bounds.tasks[at].assignment {
            Assignment::Shared(cores) if whole.policy != CorePolicy::GlobalEdf => {
                u32::try_from(cores.start - first_shared).ok()
            }
            _ => None,
        };
        let standing = |&at: &usize| match &bounds.tasks[at] {
            task if task.failure.is_none() => Standing::Met,
            _ => Standing::Unbounded,
        };
        let size: u64 = workload
            .tasks
            .iter()
            .map(|task| task.analysis.dag().size())
            .sum();
        let cost = STEPS_PER_ITEM * (size + 1);
        // Even the largest system gets one coarse search.
        let steps = iteration.setup.budget.allowance(cost / 2);
        Some(Self {
            bounds,
            task: own,
            wanted: linked.iter().map(standing).collect(),
            shared_cores: linked.iter().map(shared_core).collect(),
            workload,
            steps,
            cost,
        })
    }

    /// The largest of `low`, `low + step`, … up to `high` at whose times everything is proved.
    fn search(
        &mut self,
        low: u64,
        high: u64,
        step: u64,
        times: impl Fn(u64) -> Vec<u64>,
    ) -> Headroom<u64> {
        let found = bisect((0, (high - low) / step), |count| {
            self.steps.try_spend(self.cost as usize)?;
            Some(self.is_proved(times(low + count * step)))
        });
        Headroom {
            value: low + found.value * step,
            exact: found.exact && step == 1,
        }
    }

    fn is_proved(&self, times: Vec<u64>) -> bool {
        let given = self.workload.tasks[self.task];
        let Some(dag) = given.analysis.dag().with_times(times) else {
            return false;
        };
        let analysis = Analysis::with_budget(dag, given.analysis.budget);
        let mut workload: Workload = self.workload.clone();
        workload.tasks[self.task].analysis = &analysis;
        for (task, core) in workload.tasks.iter_mut().zip(&self.shared_cores) {
            if core.is_some() {
                // On a shared core a task's releases never overlap, so it can be pinned.
                (task.pin, task.pipelined) = (*core, false);
            }
        }
        let Setup { bound, budget, .. } = *self.bounds.iteration.setup;
        let setup = Arc::new(Setup::new(&workload, bound, budget));
        let mut iteration = Iteration::new(&workload, setup.clone(), |at| setup.tasks[at].role);
        if let Some(thread_pool) = &self.bounds.thread_pool {
            iteration.set_threads(&workload, thread_pool.units.min(u32::MAX.into()));
        }
        iteration.settle(&workload);
        if !iteration.reaches(&workload, &self.wanted) {
            iteration.lower();
        }
        let stays = |(task, state): (&WorkloadTask, &super::iteration::TaskState)| {
            task.cores.is_some() || matches!(state.role, Role::Shared | Role::ThreadPool)
        };
        let shared_cores = iteration.shared.as_ref().map_or(0, |shared| shared.cores());
        // A task that has its cores to itself and uses no pool is left to its own analysis.
        let is_proved_alone = |cores: Cores| {
            iteration.graph(self.task).is_some()
                || Some(analysis.response(bound, cores)) <= given.limit()
        };
        iteration.reaches(&workload, &self.wanted)
            && workload.tasks.iter().zip(&iteration.tasks).all(stays)
            && (workload.policy != CorePolicy::GlobalEdf
                || shared_cores <= self.bounds.shared_cores)
            && given.cores.is_none_or(is_proved_alone)
    }
}
