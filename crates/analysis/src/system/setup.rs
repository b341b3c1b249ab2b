//! Sorts a workload's tasks by what they need, before any bound is known.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::pool_bound::TaskGraph;
use crate::{
    Bound, Budget, CorePolicy, Failure, PoolId, PoolLoad, PoolShare, Resource, Time, Workload,
    WorkloadTask,
};

/// Graham's bound can ask for more cores than any graph has nodes. A count past this is no answer.
const MOST_CORES: u64 = 2_000_000;

/// What a task runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Unplaced,
    /// So many dedicated cores.
    Dedicated(u64),
    /// The fewest dedicated cores that prove its deadline, which are at least so many.
    Fewest(u64),
    /// Shared cores, one node at a time.
    Shared,
    ThreadPool,
}

impl Role {
    pub(super) fn dedicated_cores(self) -> Option<u64> {
        match self {
            Self::Dedicated(cores) | Self::Fewest(cores) => Some(cores),
            Self::Unplaced | Self::Shared | Self::ThreadPool => None,
        }
    }
}

/// What is known of one task from the start.
#[derive(Debug)]
pub(super) struct TaskSetup {
    pub(super) role: Role,
    pub(super) has_deadline: bool,
    /// Present if the task needs the pool bound.
    pub(super) graph: Option<Box<TaskGraph>>,
    /// Why it can have no bound, whatever the other tasks do.
    pub(super) failure: Option<Failure>,
    /// The pools that it uses, and the thread pool, as indices in [`Setup::loads`].
    pub(super) pools: Vec<usize>,
    /// The same for all tasks that pools link, directly or through others.
    pub(super) component: usize,
}

#[derive(Debug)]
pub(super) struct Setup {
    pub(super) bound: Bound,
    pub(super) budget: Budget,
    pub(super) tasks: Vec<TaskSetup>,
    /// The nodes of all tasks.
    pub(super) node_count: usize,
    /// Each pool, and last the thread pool.
    pub(super) loads: Vec<PoolLoad>,
}

impl Setup {
    pub(super) fn new(workload: &Workload, bound: Bound, budget: Budget) -> Self {
        let thread_pool = workload.pools.len();
        let mut shares = vec![Vec::new(); thread_pool + 1];
        let mut links = Links::new(workload.tasks.len());
        let mut pools_of_tasks = Vec::with_capacity(workload.tasks.len());
        for (index, task) in workload.tasks.iter().enumerate() {
            let work = work_by_pool(workload, task);
            for (&pool, &work) in &work {
                let shares: &mut Vec<PoolShare> = &mut shares[pool];
                shares.push(PoolShare {
                    task: index,
                    work: Time::new(work),
                    period: task.period,
                });
                links.join(index, shares[0].task);
            }
            pools_of_tasks.push(work.into_keys().collect::<Vec<_>>());
        }
        let mut linked_nodes = vec![0; workload.tasks.len()];
        for (index, task) in workload.tasks.iter().enumerate() {
            linked_nodes[links.root(index)] += task.analysis.dag().node_count();
        }
        let tasks = (workload.tasks.iter().zip(pools_of_tasks).enumerate()).map(
            |(index, (task, pools))| {
                let component = links.root(index);
                let (role, needs_graph) = role(workload, task, bound);
                let mut failure = own_failure(workload, task, role, needs_graph);
                let shared = pools.iter().find(|&&pool| shares[pool].len() > 1);
                if let (None, Some(&pool)) = (task.period, shared) {
                    let resource = resource(pool, thread_pool);
                    failure = Some(Failure::NoPeriod { resource });
                }
                let graph = (needs_graph && failure.is_none())
                    .then(|| Box::new(TaskGraph::new(task, linked_nodes[component], budget)));
                TaskSetup {
                    role,
                    has_deadline: task.deadline.is_some(),
                    graph,
                    failure,
                    pools,
                    component,
                }
            },
        );
        let tasks = tasks.collect();
        let units = workload.pools.iter().map(|units| units.get().into());
        let loads = units.chain([0]).zip(shares);
        Self {
            bound,
            budget,
            tasks,
            node_count: linked_nodes.iter().sum(),
            loads: loads
                .map(|(units, shares)| PoolLoad::new(units, shares))
                .collect(),
        }
    }

    /// The thread pool's index in `loads`.
    pub(super) fn thread_pool(&self) -> usize {
        self.loads.len() - 1
    }

    pub(super) fn resource(&self, pool: usize) -> Resource {
        resource(pool, self.thread_pool())
    }

    /// Whether the task shares a pool, or the thread pool, with another.
    pub(super) fn shares_a_pool(&self, task: usize) -> bool {
        let mut pools = self.tasks[task].pools.iter();
        pools.any(|&pool| self.loads[pool].shares.len() > 1)
    }
}

fn resource(pool: usize, thread_pool: usize) -> Resource {
    match pool == thread_pool {
        true => Resource::ThreadPool,
        false => Resource::Pool(PoolId::new(pool as u32)),
    }
}

fn is_on_thread_pool(workload: &Workload, task: &WorkloadTask) -> bool {
    workload.policy == CorePolicy::ThreadPool && task.cores.is_none()
}

/// The task's work on each pool that exists and on the thread pool, by index in [`Setup::loads`].
fn work_by_pool(workload: &Workload, task: &WorkloadTask) -> BTreeMap<usize, u64> {
    let mut work = BTreeMap::new();
    let for_cores = is_on_thread_pool(workload, task).then_some(workload.pools.len());
    if for_cores.is_none() && task.node_pools.is_empty() {
        return work;
    }
    let dag = task.analysis.dag();
    for (&id, &time) in dag.ids.iter().zip(&dag.times) {
        let pool = match task.pool_of(id) {
            Some(pool) => Some(pool.index()).filter(|&pool| pool < workload.pools.len()),
            None => for_cores,
        };
        if let Some(pool) = pool {
            *work.entry(pool).or_default() += time;
        }
    }
    work
}

/// Whether a release that responds within this time always ends before the next is ready to run.
pub(super) fn never_overlaps(task: &WorkloadTask, response: Time) -> bool {
    task.period.is_none_or(|period| {
        // A node of zero time at the very end could lose its core to the next release.
        let has_empty_node = || task.analysis.dag().times.contains(&0);
        response < period || response == period && !(task.pipelined && has_empty_node())
    })
}

/// The task's role, and whether it needs the pool bound.
fn role(workload: &Workload, task: &WorkloadTask, bound: Bound) -> (Role, bool) {
    let uses_pools = task.uses_pools();
    let may_overlap = task
        .limit()
        .is_some_and(|limit| !never_overlaps(task, limit));
    if is_on_thread_pool(workload, task) {
        return (Role::ThreadPool, true);
    }
    if let Some(cores) = task.cores {
        let overlaps = may_overlap && !never_overlaps(task, task.analysis.response(bound, cores));
        return (Role::Dedicated(cores.get().into()), uses_pools || overlaps);
    }
    if task.pin.is_some() {
        return (Role::Shared, uses_pools);
    }
    let Some((deadline, period)) = task.deadline.zip(task.period) else {
        return (Role::Unplaced, uses_pools);
    };
    let limit = deadline.min(period);
    if task.analysis.dag().volume() < limit {
        return (Role::Shared, uses_pools);
    }
    if uses_pools || may_overlap {
        return (Role::Fewest(1), true);
    }
    let needed = task.analysis.cores_needed(bound, limit);
    let needed = needed.filter(|&cores| cores <= MOST_CORES);
    (needed.map_or(Role::Unplaced, Role::Dedicated), false)
}

fn is_supported(workload: &Workload, task: &WorkloadTask, needs_graph: bool) -> bool {
    let has_pins = matches!(
        workload.policy,
        CorePolicy::PartitionedEdf | CorePolicy::PartitionedFp
    );
    let mut pools = task.node_pools.iter().flatten();
    (task.pin.is_none() || has_pins && task.cores.is_none() && !task.pipelined)
        && pools.all(|pool| pool.index() < workload.pools.len())
        && task.period.is_some() == task.deadline.is_some()
        && (task.period != Some(Time::ZERO) || !needs_graph && task.pin.is_none())
}

fn own_failure(
    workload: &Workload,
    task: &WorkloadTask,
    role: Role,
    needs_graph: bool,
) -> Option<Failure> {
    let dag = task.analysis.dag();
    if !is_supported(workload, task, needs_graph) {
        return Some(Failure::Unsupported);
    }
    let Some((limit, period)) = task.limit().zip(task.period) else {
        return matches!(role, Role::Unplaced | Role::Shared).then_some(Failure::NotPlaced);
    };
    if task.pipelined {
        let nodes = dag.ids.iter().copied();
        let longest = nodes.max_by_key(|&node| (dag.time(node), Reverse(node)));
        if let Some(node) = longest.filter(|&node| dag.time(node) > period) {
            return Some(Failure::Bottleneck { node });
        }
    }
    let is_chosen = matches!(role, Role::Unplaced | Role::Fewest(_));
    let must_fit_period = needs_graph && !task.pipelined;
    if is_chosen && dag.length() > limit || must_fit_period && dag.length() > period {
        return Some(Failure::PathTooLong);
    }
    (role == Role::Unplaced).then_some(Failure::NoCoreCount)
}

/// Disjoint sets of tasks.
pub(super) struct Links(Vec<usize>);

impl Links {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub(super) fn root(&mut self, mut task: usize) -> usize {
        while self.0[task] != task {
            self.0[task] = self.0[self.0[task]];
            task = self.0[task];
        }
        task
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }
}
