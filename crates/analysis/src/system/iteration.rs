//! Raises the bounds of all tasks until each follows from those assumed for the others.
//!
//! In a round every task is bounded against what the others *published* in the round before, so the
//! order of tasks does not matter. A task publishes again when its bounds pass the published ones.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cores::{Precision, fewest, is_hopeless};
use super::pool_bound::{CoreSupply, NodeBounds, SharedPool, Site, TaskGraph};
use super::setup::{Links, Role, Setup};
use crate::{Failure, PoolId, Resource, SharedCores, Workload, WorkloadTask};

/// How often a task that the analysis places is published without a margin.
const EXACT_ROUNDS: u32 = 3;

/// One task during the iteration.
#[derive(Clone, Debug)]
pub(super) struct TaskState {
    pub(super) role: Role,
    /// Why the task has no bound. A task that runs on cores only gets one here only from the start.
    pub(super) failure: Option<Failure>,
    /// Present while the pool bound gives it one.
    pub(super) bounds: Option<Box<NodeBounds>>,
    /// For a task whose bounds can fall when it is placed anew, the highest so far. The other tasks
    /// assume these.
    highest: Option<Box<NodeBounds>>,
    /// Whether its bounds have changed since they were published.
    has_changed: bool,
    /// On shared cores: its volume and its waits for pools.
    pub(super) volume: u64,
    /// On shared cores: its index in [`Iteration::shared`].
    pub(super) shared_index: Option<usize>,
    /// Whether its bounds have to be derived again.
    is_stale: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Iteration {
    pub(super) setup: Arc<Setup>,
    pub(super) tasks: Vec<TaskState>,
    /// Each pool, and last the thread pool.
    pools: Vec<SharedPool>,
    /// Whether each pool has a user without a bound.
    is_unbounded: Vec<bool>,
    /// The tasks on shared cores, and their places.
    pub(super) shared_tasks: Vec<usize>,
    pub(super) shared: Option<Arc<SharedCores>>,
    needs_placing: bool,
    pub(super) threads: u64,
    /// False if a search for cores stopped before it was sure of the fewest.
    pub(super) is_exact: bool,
}

impl Iteration {
    /// Starts every task from its longest paths, in the role that `role_of` gives it.
    pub(super) fn new(
        workload: &Workload,
        setup: Arc<Setup>,
        role_of: impl Fn(usize) -> Role,
    ) -> Self {
        let tasks = setup.tasks.iter().zip(&workload.tasks).enumerate();
        let tasks = tasks.map(|(index, (known, task))| TaskState {
            role: role_of(index),
            failure: None,
            bounds: (known.graph.as_deref()).map(|graph| Box::new(NodeBounds::least(graph))),
            highest: None,
            has_changed: true,
            volume: task.analysis.dag().volume().get(),
            shared_index: None,
            is_stale: known.graph.is_some(),
        });
        let mut iteration = Self {
            tasks: tasks.collect(),
            pools: vec![SharedPool::default(); setup.loads.len()],
            is_unbounded: vec![false; setup.loads.len()],
            shared_tasks: Vec::new(),
            shared: None,
            needs_placing: true,
            threads: 0,
            is_exact: true,
            setup: setup.clone(),
        };
        let own = setup.tasks.iter().enumerate();
        let mut failures: Vec<_> = own
            .filter_map(|(at, task)| Some((at, task.failure?)))
            .collect();
        for (pool, load) in setup.loads[..setup.thread_pool()].iter().enumerate() {
            iteration.pools[pool].set_units(load.units);
            failures.extend(iteration.overloads(pool, load.units));
        }
        iteration.fail(workload, failures);
        iteration.publish();
        iteration
    }

    fn overloads(&self, pool: usize, units: u64) -> Vec<(usize, Failure)> {
        let (load, resource) = (&self.setup.loads[pool], self.setup.resource(pool));
        let users = load.users().filter(|_| load.least_units > units);
        users
            .map(|task| (task, Failure::Overloaded { resource }))
            .collect()
    }

    /// Gives the thread pool its cores. Bounds only rise, so each call must give fewer than the last.
    pub(super) fn set_threads(&mut self, workload: &Workload, threads: u64) {
        let pool = self.setup.thread_pool();
        self.threads = threads;
        self.pools[pool].set_units(threads);
        self.fail(workload, self.overloads(pool, threads));
        for task in self.setup.loads[pool].users() {
            self.tasks[task].is_stale = true;
        }
        for bounds in self
            .tasks
            .iter_mut()
            .filter_map(|task| task.bounds.as_mut())
        {
            bounds.raises = 0;
        }
    }

    /// Runs rounds until nothing changes. Then every bound that is left holds.
    pub(super) fn settle(&mut self, workload: &Workload) {
        self.settle_unless(workload, |_, _| false);
    }

    /// [`Self::settle`], which stops and gives false as soon as `gives_up` on a task and its bound.
    pub(super) fn settle_unless(
        &mut self,
        workload: &Workload,
        gives_up: impl Fn(usize, Option<u64>) -> bool,
    ) -> bool {
        while self.needs_placing || self.tasks.iter().any(TaskState::needs_bounding) {
            let mut failures = Vec::new();
            for (index, task) in workload.tasks.iter().enumerate() {
                if self.tasks[index].needs_bounding() {
                    let outcome = self.bound_task(index, task);
                    failures.extend(outcome.err().map(|failure| (index, failure)));
                    if gives_up(
                        index,
                        self.tasks[index]
                            .bounds
                            .as_ref()
                            .map(|bounds| bounds.response()),
                    ) {
                        return false;
                    }
                }
            }
            self.fail(workload, failures);
            if std::mem::take(&mut self.needs_placing) {
                self.place_shared_tasks(workload);
            }
            // A failure can spread from a core to a pool, and on to another core.
            loop {
                let failures = self.shared_core_failures(workload);
                if failures.is_empty() {
                    break;
                }
                self.fail(workload, failures);
            }
            self.publish();
        }
        true
    }

    /// Lowers settled bounds, which takes their margins back. Each step uses only bounds that hold.
    pub(super) fn lower(&mut self) {
        let setup = self.setup.clone();
        let mut is_stale = vec![true; self.tasks.len()];
        for pass in 0.. {
            let mut lowered = Vec::new();
            for (index, known) in setup.tasks.iter().enumerate() {
                let role = self.tasks[index].role;
                if let Some(graph) = known
                    .graph
                    .as_ref()
                    .filter(|graph| pass < graph.lowering_passes())
                    && role != Role::Shared
                    && std::mem::take(&mut is_stale[index])
                    && let Some(mut bounds) = self.tasks[index].bounds.take()
                {
                    if graph.lower(&mut bounds, self.site(index, role.dedicated_cores())) {
                        lowered.push(index);
                    }
                    self.tasks[index].bounds = Some(bounds);
                }
            }
            if lowered.is_empty() {
                return;
            }
            for &index in &lowered {
                let state = &mut self.tasks[index];
                (state.highest, state.has_changed, state.is_stale) = (None, true, true);
            }
            self.publish();
            for (is_stale, state) in is_stale.iter_mut().zip(&mut self.tasks) {
                *is_stale = std::mem::take(&mut state.is_stale);
            }
        }
    }

    pub(super) fn graph(&self, task: usize) -> Option<&TaskGraph> {
        self.setup.tasks[task].graph.as_deref()
    }

    /// The task's site, on so many dedicated cores or else on the thread pool.
    pub(super) fn site(&self, task: usize, dedicated: Option<u64>) -> Site<'_> {
        let thread_pool = CoreSupply::ThreadPool(&self.pools[self.setup.thread_pool()]);
        Site {
            task,
            cores: dedicated.map_or(thread_pool, CoreSupply::Dedicated),
            pools: &self.pools,
            bound: self.setup.bound,
        }
    }

    /// The sets of tasks that pools and shared cores link.
    pub(super) fn links(&self) -> Links {
        let mut links = Links::new(self.tasks.len());
        let mut first_on_core = FxHashMap::default();
        for (task, known) in self.setup.tasks.iter().enumerate() {
            links.join(task, known.component);
            if let Some(placement) = self.placement(task) {
                links.join(
                    task,
                    *first_on_core.entry(placement.cores.start).or_insert(task),
                );
            }
        }
        links
    }

    /// Raises one task's bounds against what the others have published.
    fn bound_task(&mut self, index: usize, task: &WorkloadTask) -> Result<(), Failure> {
        self.tasks[index].is_stale = false;
        let setup = self.setup.clone();
        let (Some(graph), Some(mut bounds)) =
            (&setup.tasks[index].graph, self.tasks[index].bounds.take())
        else {
            return Ok(());
        };
        if self.tasks[index].role == Role::Shared {
            let volume = graph.volume_with_waits(&mut bounds, self.site(index, Some(1)));
            let state = &mut self.tasks[index];
            self.needs_placing |= volume > state.volume;
            state.volume = state.volume.max(volume);
            let limit = task.deadline.min(task.period).unwrap_or_default();
            if task.pin.is_none() && state.volume >= limit.get() {
                state.role = Role::Fewest(1);
                *bounds = NodeBounds::least(graph);
                self.needs_placing = true;
            }
        }
        let mut was_raised = false;
        match self.tasks[index].role {
            Role::Dedicated(cores) => {
                if task.pipelined && graph.least_cores() > cores {
                    let resource = Resource::DedicatedCores;
                    return Err(Failure::Overloaded { resource });
                }
                was_raised = graph.raise(&mut bounds, self.site(index, Some(cores)))?;
            }
            Role::Fewest(at_least) => {
                let found = self.fewest_cores(index, graph, task, at_least, &|_| true);
                let cores;
                (cores, *bounds) = found.ok_or(Failure::NoCoreCount)?;
                self.tasks[index].role = Role::Fewest(cores);
                self.is_exact &= Precision::for_nodes(bounds.finish.len()).is_exact_at(cores);
                self.tasks[index].note_highest(graph, &bounds.finish);
            }
            Role::ThreadPool => was_raised = graph.raise(&mut bounds, self.site(index, None))?,
            Role::Shared | Role::Unplaced => {}
        }
        let state = &mut self.tasks[index];
        state.bounds = Some(bounds);
        state.is_stale = was_raised;
        state.has_changed |= was_raised;
        Ok(())
    }

    /// The fewest dedicated cores, from `at_least` on, that prove the task's deadline against what
    /// the others have published, with bounds that are acceptable; and those bounds.
    pub(super) fn fewest_cores(
        &self,
        index: usize,
        graph: &TaskGraph,
        task: &WorkloadTask,
        at_least: u64,
        is_acceptable: &dyn Fn(&NodeBounds) -> bool,
    ) -> Option<(u64, NodeBounds)> {
        let limit = task.limit()?.get();
        let at_least = at_least.max(graph.least_cores());
        let precision = Precision::for_nodes(task.analysis.dag().node_count());
        fewest(
            at_least,
            graph.ample_cores().max(at_least),
            precision,
            |cores| {
                let site = self.site(index, Some(cores));
                let mut bounds = NodeBounds::least(graph);
                while graph.raise(&mut bounds, site).ok()? {
                    if is_hopeless(bounds.response(), limit) {
                        return None;
                    }
                }
                let passes =
                    |bounds: &NodeBounds| bounds.response() <= limit && is_acceptable(bounds);
                for _ in 0..graph.lowering_passes() {
                    if passes(&bounds) || !graph.lower(&mut bounds, site) {
                        break;
                    }
                }
                passes(&bounds).then_some(bounds)
            },
        )
    }

    pub(super) fn root_cause(&self, task: usize) -> usize {
        match self.tasks[task].failure {
            Some(Failure::DependsOn { task: root, .. }) => root,
            _ => task,
        }
    }

    /// Takes the bounds of these tasks away, and those of all that share a pool with one of them.
    fn fail(&mut self, workload: &Workload, failures: Vec<(usize, Failure)>) {
        let setup = self.setup.clone();
        let mut queue = VecDeque::from(failures);
        while let Some((index, failure)) = queue.pop_front() {
            let state = &mut self.tasks[index];
            if state.failure.is_some() {
                continue;
            }
            (state.failure, state.bounds) = (Some(failure), None);
            let keeps_its_place = match state.role {
                Role::Shared => {
                    workload.tasks[index].pin.is_some() && failure != Failure::Unsupported
                }
                Role::Fewest(_) => false,
                Role::Unplaced | Role::Dedicated(_) | Role::ThreadPool => true,
            };
            if !keeps_its_place {
                self.needs_placing |= state.role == Role::Shared;
                state.role = Role::Unplaced;
            }
            for &pool in &setup.tasks[index].pools {
                if !std::mem::replace(&mut self.is_unbounded[pool], true) {
                    let (task, resource) = (self.root_cause(index), setup.resource(pool));
                    let users = setup.loads[pool].users();
                    queue.extend(users.map(|user| (user, Failure::DependsOn { task, resource })));
                }
            }
        }
    }

    /// Publishes the bounds that have changed, and marks the tasks that they affect.
    fn publish(&mut self) {
        let setup = self.setup.clone();
        // For each pool, the first and the last task whose usage changed.
        let mut changed: Vec<Option<(usize, usize)>> = vec![None; self.pools.len()];
        for (index, (state, known)) in self.tasks.iter_mut().zip(&setup.tasks).enumerate() {
            if !std::mem::take(&mut state.has_changed) || !setup.shares_a_pool(index) {
                continue;
            }
            let (Some(graph), Some(bounds)) = (&known.graph, &mut state.bounds) else {
                continue;
            };
            for (pool, usage) in graph.usage(state.highest.as_mut().unwrap_or(bounds)) {
                let on_threads = (known.role == Role::ThreadPool).then_some(setup.thread_pool());
                if let Some(pool) = pool.map(PoolId::index).or(on_threads) {
                    self.pools[pool].set_usage(index, usage);
                    changed[pool] = Some((changed[pool].map_or(index, |(first, _)| first), index));
                }
            }
        }
        for (load, changed) in setup.loads.iter().zip(changed) {
            let others = load
                .users()
                .filter(|&user| changed.is_some_and(|by| by != (user, user)));
            others.for_each(|user| self.tasks[user].is_stale = true);
        }
    }
}

impl TaskState {
    /// The bounds that the other tasks assume, if it has any.
    pub(super) fn published(&self) -> Option<&NodeBounds> {
        let bounds = self.bounds.as_deref()?;
        Some(self.highest.as_deref().unwrap_or(bounds))
    }

    /// Records finish bounds of the task's present place.
    pub(super) fn note_highest(&mut self, graph: &TaskGraph, finish: &[u64]) {
        let highest = self
            .highest
            .get_or_insert_with(|| Box::new(NodeBounds::least(graph)));
        if highest
            .finish
            .iter()
            .zip(finish)
            .all(|(highest, finish)| finish <= highest)
        {
            return;
        }
        // The first rounds get no margin, since a placement is not made again after lowering.
        let margin =
            (highest.raises.checked_sub(EXACT_ROUNDS)).map(|raises| graph.margin(raises, false));
        for (assumed, &finish) in highest.finish.iter_mut().zip(finish) {
            *assumed = margin
                .as_ref()
                .map_or(finish, |add| add(finish))
                .max(*assumed);
        }
        highest.raises += 1;
        self.has_changed = true;
    }

    fn needs_bounding(&self) -> bool {
        self.is_stale && self.bounds.is_some()
    }
}
