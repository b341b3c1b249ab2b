//! A workload whose tasks have been given their cores.

use std::collections::BTreeMap;

use super::{CheckedSchedule, Processor, Scenario, SystemSchedule, engine};
use crate::{Assignment, CorePolicy, Dag, PoolId, Time, Workload, WorkloadBounds};

/// A workload whose tasks have been given their cores, ready to be simulated.
///
/// Dedicated cores, pools and a thread pool run any ready nodes, in the order that the [`Scenario`]
/// chooses. A task on shared cores runs one node at a time under preemptive EDF, by its deadline as
/// written, or under fixed priorities, and leaves its core free while a node is on a pool. A release
/// waits for the one before to end, unless the task is pipelined and not on shared cores.
#[derive(Clone, Debug)]
pub struct Deployment<'a> {
    pub(super) workload: Workload<'a>,
    pub(super) tasks: Vec<DeployedTask>,
    /// The pools, and then each set of cores.
    pub(super) clusters: Vec<Cluster>,
}

#[derive(Clone, Debug)]
pub(super) struct DeployedTask {
    pub(super) assignment: Assignment,
    pub(super) priority: i64,
    /// A proved bound on its response, at which a search can stop.
    pub(super) bound: Option<Time>,
    /// The cluster of each node, by position. `None` if some node has nowhere to run.
    pub(super) clusters: Option<Vec<usize>>,
}

/// Identical processors with one queue of ready jobs.
#[derive(Clone, Debug)]
pub(super) struct Cluster {
    /// `None` for cores.
    pool: Option<PoolId>,
    first: u64,
    pub(super) size: u64,
    pub(super) order: QueueOrder,
    /// The tasks that have nodes here, in order.
    pub(super) users: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QueueOrder {
    /// Whatever the scenario chooses.
    Any,
    EarliestDeadline,
    TaskPriority,
}

impl Cluster {
    pub(super) fn processor(&self, index: u64) -> Processor {
        match self.pool {
            Some(pool) => Processor::Unit(pool, index),
            None => Processor::Core(self.first + index),
        }
    }
}

impl<'a> Deployment<'a> {
    /// The workload as its analysis placed it, whether or not the platform has that many cores.
    pub fn new(workload: &Workload<'a>, bounds: &WorkloadBounds) -> Self {
        let places = (bounds.tasks.iter()).map(|task| (task.assignment.clone(), task.priority));
        let mut deployment = Self::with_assignments(workload, places);
        for (task, bounds) in deployment.tasks.iter_mut().zip(&bounds.tasks) {
            task.bound = bounds.response.filter(|_| bounds.keeps_up);
        }
        deployment
    }

    /// The workload with these cores and this priority for each task.
    pub fn with_assignments(
        workload: &Workload<'a>,
        assignments: impl IntoIterator<Item = (Assignment, Option<i64>)>,
    ) -> Self {
        let pools = workload.pools.iter().zip(0..).map(|(units, pool)| Cluster {
            pool: Some(PoolId::new(pool)),
            first: 0,
            size: units.get().into(),
            order: QueueOrder::Any,
            users: Vec::new(),
        });
        let mut clusters: Vec<Cluster> = pools.collect();
        let mut by_first_core = BTreeMap::new();
        let mut assignments = assignments.into_iter();
        let mut tasks = Vec::with_capacity(workload.tasks.len());
        for (index, task) in workload.tasks.iter().enumerate() {
            let (assignment, priority) = assignments.next().unwrap_or((Assignment::None, None));
            let (cores, order) = match (&assignment, workload.policy) {
                (Assignment::None, _) => (0..0, QueueOrder::Any),
                (Assignment::Dedicated(cores) | Assignment::ThreadPool(cores), _) => {
                    (cores.clone(), QueueOrder::Any)
                }
                (Assignment::Shared(cores), CorePolicy::PartitionedFp) => {
                    (cores.clone(), QueueOrder::TaskPriority)
                }
                (Assignment::Shared(cores), _) => (cores.clone(), QueueOrder::EarliestDeadline),
            };
            let own = (!cores.is_empty()).then(|| {
                *by_first_core.entry(cores.start).or_insert_with(|| {
                    clusters.push(Cluster {
                        pool: None,
                        first: cores.start,
                        size: cores.end - cores.start,
                        order,
                        users: Vec::new(),
                    });
                    clusters.len() - 1
                })
            });
            let cluster_of = |&node| match task.pool_of(node) {
                Some(pool) => (pool.index() < workload.pools.len()).then_some(pool.index()),
                None => own,
            };
            let of_nodes: Option<Vec<usize>> =
                (task.analysis.dag().ids.iter().map(cluster_of)).collect();
            let of_nodes = of_nodes
                .filter(|_| assignment != Assignment::None && task.period != Some(Time::ZERO));
            for &cluster in of_nodes.iter().flatten() {
                let users = &mut clusters[cluster].users;
                if users.last() != Some(&index) {
                    users.push(index);
                }
            }
            tasks.push(DeployedTask {
                assignment,
                priority: priority.unwrap_or(i64::MIN),
                bound: None,
                clusters: of_nodes,
            });
        }
        Self {
            workload: workload.clone(),
            tasks,
            clusters,
        }
    }

    /// Whether the task has somewhere to run. If not, it is never released.
    pub fn is_placed(&self, task: usize) -> bool {
        self.tasks[task].clusters.is_some()
    }

    /// Runs every release of the scenario to its end. `None` if the times or the jobs are too many
    /// to count.
    pub fn run(&self, scenario: &Scenario) -> Option<SystemSchedule> {
        Some(engine::run(self, scenario)?.into_schedule())
    }

    /// [`Self::run`], and then [`Self::check`]. `None` also if the scenario breaks a period.
    pub fn simulate(&self, scenario: &Scenario) -> Option<CheckedSchedule> {
        self.check(self.run(scenario)?).ok()
    }

    pub(super) fn dag(&self, task: usize) -> &'a Dag {
        self.workload.tasks[task].analysis.dag()
    }

    /// The task and all that can affect it through shared cores or pools, in order.
    pub(super) fn connected_to(&self, task: usize) -> Vec<usize> {
        let mut is_found = vec![false; self.tasks.len()];
        let mut is_visited = vec![false; self.clusters.len()];
        let mut found = vec![task];
        is_found[task] = true;
        let mut next = 0;
        while let Some(&task) = found.get(next) {
            next += 1;
            for &cluster in self.tasks[task].clusters.iter().flatten() {
                if !std::mem::replace(&mut is_visited[cluster], true) {
                    let users = self.clusters[cluster].users.iter();
                    found.extend(
                        users.filter(|&&user| !std::mem::replace(&mut is_found[user], true)),
                    );
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// The same platform with only these tasks.
    pub(super) fn only(&self, tasks: &[usize]) -> Self {
        let kept = tasks.iter().map(|&task| self.workload.tasks[task]);
        let mut workload = Workload::new(self.workload.policy, kept.collect());
        workload.pools.clone_from(&self.workload.pools);
        let places = tasks.iter().map(|&task| &self.tasks[task]);
        let places = places.map(|task| (task.assignment.clone(), Some(task.priority)));
        Self::with_assignments(&workload, places)
    }
}
