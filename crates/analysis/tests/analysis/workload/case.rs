//! Systems to test on, in the plainest form.

use dagc_analysis::{
    Analysis, Bound, Budget, CorePolicy, Cores, PoolId, Time, Workload, WorkloadBounds,
    WorkloadTask,
};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::support::{Graph, cores, id};

pub(super) const POLICIES: [CorePolicy; 4] = [
    CorePolicy::PartitionedEdf,
    CorePolicy::GlobalEdf,
    CorePolicy::PartitionedFp,
    CorePolicy::ThreadPool,
];

#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) graph: Graph,
    pub(super) pools: Vec<Option<PoolId>>,
    /// The period and the deadline.
    pub(super) timing: Option<(u64, u64)>,
    pub(super) pipelined: bool,
    pub(super) cores: Option<usize>,
    pub(super) priority: Option<i64>,
    pub(super) pin: Option<u32>,
}

impl Task {
    pub(super) fn new(graph: Graph, period: u64) -> Self {
        Self {
            pools: vec![None; graph.times.len()],
            graph,
            timing: Some((period, period)),
            pipelined: false,
            cores: None,
            priority: None,
            pin: None,
        }
    }

    /// Nodes that run one after another.
    pub(super) fn chain(times: &[u64], period: u64) -> Self {
        let edges: Vec<_> = (1..times.len()).map(|node| (node - 1, node)).collect();
        Self::new(Graph::new(times, &edges), period)
    }

    pub(super) fn on_pool(mut self, node: usize, pool: u32) -> Self {
        self.pools[node] = Some(PoolId::new(pool));
        self
    }

    pub(super) fn on_cores(mut self, count: usize) -> Self {
        self.cores = Some(count);
        self
    }

    pub(super) fn pinned(mut self, core: u32, priority: i64) -> Self {
        (self.pin, self.priority) = (Some(core), Some(priority));
        self
    }

    pub(super) fn due(mut self, deadline: u64) -> Self {
        self.timing = self.timing.map(|(period, _)| (period, deadline));
        self
    }

    pub(super) fn pipelined(mut self, deadline: u64) -> Self {
        self.pipelined = true;
        self.due(deadline)
    }

    pub(super) fn without_period(mut self) -> Self {
        self.timing = None;
        self
    }
}

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) policy: CorePolicy,
    pub(super) cores: Option<usize>,
    pub(super) pools: Vec<usize>,
    pub(super) tasks: Vec<Task>,
}

/// The most of each thing in a random case.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) tasks: usize,
    pub(super) nodes: usize,
    pub(super) time: u64,
    pub(super) units: usize,
}

/// The bounds of a case, with each node's finish.
pub(super) struct Analysed {
    pub(super) bounds: WorkloadBounds,
    /// For each task whose bounds hold for every release.
    pub(super) finish: Vec<Option<Vec<u64>>>,
}

impl Case {
    pub(super) fn new(policy: CorePolicy, pools: &[usize], tasks: Vec<Task>) -> Self {
        Self {
            policy,
            cores: None,
            pools: pools.to_vec(),
            tasks,
        }
    }

    pub(super) fn on_cores(mut self, count: usize) -> Self {
        self.cores = Some(count);
        self
    }

    pub(super) fn random(rng: &mut impl Rng, size: Size) -> Self {
        let policy = match rng.random_bool(0.3) {
            true => CorePolicy::ThreadPool,
            false => *POLICIES.choose(rng).unwrap(),
        };
        let pools = (0..rng.random_range(0..=2)).map(|_| rng.random_range(1..=size.units.min(3)));
        let mut case = Self::new(policy, &pools.collect::<Vec<_>>(), Vec::new());
        let count = rng.random_range(1..=size.tasks);
        let has_priorities = policy == CorePolicy::PartitionedFp && rng.random();
        for _ in 0..count {
            let mut task = case.random_task(rng, size, count);
            task.priority = has_priorities.then(|| rng.random_range(0..3));
            case.tasks.push(task);
        }
        if policy == CorePolicy::ThreadPool && rng.random_bool(0.8) {
            let dedicated: usize = case.tasks.iter().filter_map(|task| task.cores).sum();
            case.cores = Some(dedicated + rng.random_range(1..=size.units + 1));
        }
        case
    }

    fn random_task(&self, rng: &mut impl Rng, size: Size, tasks: usize) -> Task {
        let mut graph = Graph::random(rng, size.nodes, size.time);
        if rng.random() {
            graph
                .times
                .iter_mut()
                .for_each(|time| *time = (*time).max(1));
        }
        let (length, volume) = (graph.dag().length().get(), graph.dag().volume().get());
        let longest = graph.times.iter().copied().max().unwrap_or(0).max(1);
        let most = (volume + 1) * (tasks as u64 + 1) / 2 + 1;
        let mut task = match rng.random_bool(0.45) {
            true => {
                let period = rng.random_range(longest..=(most * 2 / 3).max(longest));
                Task::new(graph, period).pipelined(rng.random_range(length..=6 * period + length))
            }
            false => {
                let period = rng.random_range(length.max(1)..=most * 3 / 2);
                let deadline = rng.random_range(length..=period + 2);
                Task::new(graph, period).due(if rng.random() { period } else { deadline })
            }
        };
        let on_pools = rng.random_range(0.0..0.7);
        for pool in &mut task.pools {
            if !self.pools.is_empty() && rng.random_bool(on_pools) {
                *pool = Some(PoolId::new(rng.random_range(0..self.pools.len() as u32)));
            }
        }
        let has_pins = matches!(
            self.policy,
            CorePolicy::PartitionedEdf | CorePolicy::PartitionedFp
        );
        if rng.random_bool(0.25) {
            task.cores = Some(rng.random_range(1..=size.units));
        } else if has_pins && !task.pipelined && rng.random_bool(0.4) {
            task.pin = Some(rng.random_range(0..2));
        }
        task
    }

    /// The same system in a finer unit of time.
    pub(super) fn scaled(&self, factor: u64) -> Self {
        let mut case = self.clone();
        for task in &mut case.tasks {
            task.graph = task.graph.scaled(factor);
            task.timing =
                (task.timing).map(|(period, deadline)| (period * factor, deadline * factor));
        }
        case
    }

    pub(super) fn with_workload<T>(&self, ask: impl FnOnce(&Workload) -> T) -> T {
        let analyses: Vec<Analysis> = self
            .tasks
            .iter()
            .map(|task| task.graph.analysis())
            .collect();
        let tasks = self.tasks.iter().zip(&analyses).map(|(task, analysis)| {
            let mut given = WorkloadTask::new(analysis);
            given.period = task.timing.map(|(period, _)| Time::new(period));
            given.deadline = task.timing.map(|(_, deadline)| Time::new(deadline));
            given.cores = task.cores.map(cores);
            given.pipelined = task.pipelined;
            given.node_pools = &task.pools;
            given.priority = task.priority;
            given.pin = task.pin;
            given
        });
        let mut workload = Workload::new(self.policy, tasks.collect());
        workload.cores = self.cores.map(cores);
        workload.pools = self
            .pools
            .iter()
            .copied()
            .map(cores)
            .collect::<Vec<Cores>>();
        ask(&workload)
    }

    pub(super) fn bounds(&self) -> WorkloadBounds {
        self.with_workload(|workload| workload.analyze(Bound::MultiPath))
    }

    pub(super) fn responses(&self) -> Vec<Option<u64>> {
        let tasks = self.bounds().tasks.into_iter();
        tasks.map(|task| task.response.map(Time::get)).collect()
    }

    pub(super) fn analysed(&self, bound: Bound, budget: Budget) -> Analysed {
        self.with_workload(|workload| {
            let bounds = workload.analyze_within(bound, budget);
            let finish = self.tasks.iter().enumerate().map(|(index, task)| {
                let response = bounds.tasks[index].response;
                let response = response.filter(|_| bounds.tasks[index].keeps_up)?;
                let nodes = 0..task.graph.times.len();
                let finish = nodes.map(|node| bounds.finish(workload, index, &[id(node)]).unwrap());
                Some(finish.map(|finish| finish.min(response).get()).collect())
            });
            Analysed {
                finish: finish.collect(),
                bounds,
            }
        })
    }
}
