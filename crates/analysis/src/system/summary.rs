//! Turns settled bounds into results: numbers the cores, and gives each task its figures.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cores::Chosen;
use super::iteration::Iteration;
use super::pool_bound::NodeBounds;
use super::setup::{Role, never_overlaps};
use crate::{
    Allocation, Assignment, CorePolicy, Demand, Failure, Resource, SharedPolicy, TaskBounds, Time,
    Workload, WorkloadBounds, WorkloadTask,
};

pub(super) fn summarize(workload: &Workload, chosen: Chosen) -> WorkloadBounds {
    let iteration = &chosen.iteration;
    let setup = &iteration.setup;
    let light_cores = iteration.shared.as_ref().map_or(0, |shared| shared.cores());
    let shared_cores = light_cores + chosen.fewest_threads;
    let dedicated = iteration
        .tasks
        .iter()
        .filter_map(|task| task.role.dedicated_cores());
    let dedicated = dedicated.fold(0, u64::saturating_add);
    let has_pins = workload.tasks.iter().any(|task| task.pin.is_some());
    let (mut next_dedicated, first_shared) = match has_pins && chosen.threads == 0 {
        true => (light_cores, 0),
        false => (0, dedicated),
    };
    let shift = |cores: Range<u64>| first_shared + cores.start..first_shared + cores.end;

    let mut tasks = Vec::with_capacity(workload.tasks.len());
    let mut finish = Vec::with_capacity(workload.tasks.len());
    for (index, task) in workload.tasks.iter().enumerate() {
        let role = iteration.tasks[index].role;
        let assignment = match (role.dedicated_cores(), iteration.placement(index)) {
            (Some(count), _) => {
                next_dedicated += count;
                Assignment::Dedicated(next_dedicated - count..next_dedicated)
            }
            (None, Some(placement)) => Assignment::Shared(shift(placement.cores.clone())),
            _ if role == Role::ThreadPool => Assignment::ThreadPool(shift(0..chosen.threads)),
            _ => Assignment::None,
        };
        let (bounds, node_finish) = task_bounds(&chosen, index, task, assignment, workload);
        tasks.push(bounds);
        finish.push(node_finish);
    }
    for (index, failure) in iteration.behind_unbounded_tasks() {
        let task = &mut tasks[index];
        (task.response, task.keeps_up, task.failure) = (None, false, Some(failure));
    }
    name_tasks_without_a_period(workload, &mut tasks);
    require_the_cores_of_linked_tasks(iteration, &mut tasks);

    let is_placed = |(bounds, task): (&TaskBounds, &WorkloadTask)| {
        bounds.assignment != Assignment::None || task.deadline.is_none()
    };
    let (pools, thread_pool) = setup.loads.split_at(setup.thread_pool());
    WorkloadBounds {
        pools: pools.to_vec(),
        thread_pool: (chosen.threads > 0).then(|| thread_pool[0].with_units(chosen.threads)),
        cores_needed: dedicated.saturating_add(shared_cores),
        shared_cores,
        places_every_task: !chosen.threads_fall_short
            && tasks.iter().zip(&workload.tasks).all(is_placed),
        exact: iteration.is_exact
            && iteration
                .shared
                .as_ref()
                .is_none_or(|shared| shared.is_exact())
            && tasks
                .iter()
                .all(|task| task.failure != Some(Failure::OutOfBudget)),
        allocation: allocation(workload, iteration, &mut tasks),
        tasks,
        finish,
        iteration: Arc::new(chosen.iteration),
    }
}

fn task_bounds(
    chosen: &Chosen,
    index: usize,
    task: &WorkloadTask,
    assignment: Assignment,
    workload: &Workload,
) -> (TaskBounds, Option<Arc<[u64]>>) {
    let iteration = &chosen.iteration;
    let (setup, state) = (&iteration.setup, &iteration.tasks[index]);
    let available = workload.cores.map_or(u64::MAX, |cores| cores.get().into());
    let placement = iteration.placement(index);
    let runs_on_cores = !task.uses_pools() && state.role != Role::ThreadPool;
    let may_overlap = task
        .limit()
        .is_some_and(|limit| !never_overlaps(task, limit));
    let mut bounds = TaskBounds {
        fits_platform: assignment
            .cores()
            .is_some_and(|cores| cores.end <= available),
        response: None,
        keeps_up: false,
        failure: state.failure,
        priority: placement.and_then(|placement| placement.priority),
        is_plain: runs_on_cores && (!may_overlap || placement.is_some()),
        is_independent: placement.is_none() && !setup.shares_a_pool(index),
        demand: None,
        assignment,
    };
    let is_too_long = task
        .limit()
        .is_some_and(|limit| task.analysis.dag().length() > limit);
    if let Some(failure) = state.failure {
        let is_on_no_count = state.role == Role::ThreadPool && workload.cores.is_none();
        bounds.failure = Some(match failure {
            Failure::PastLimit { .. } | Failure::MayFallBehind { .. }
                if is_on_no_count && !is_too_long =>
            {
                Failure::NoCoreCount
            }
            Failure::Bottleneck { .. } | Failure::Unsupported => failure,
            // Others may name this task as their cause, and it stays one.
            _ if is_too_long => Failure::PathTooLong,
            _ => failure,
        });
        return (bounds, None);
    }

    let mut finish = None;
    let one_release = (bounds.dedicated_cores().filter(|_| runs_on_cores))
        .map(|cores| task.analysis.response(setup.bound, cores))
        .filter(|&response| state.bounds.is_none() || never_overlaps(task, response));
    if let Some(placement) = placement {
        bounds.response = (placement.response).map_or_else(|overrun| overrun.response, Some);
        bounds.keeps_up = bounds.response.is_some();
        bounds.failure = placement
            .response
            .err()
            .map(|overrun| Failure::SharedCoreMiss {
                reached: overrun.response,
                exact: overrun.misses_deadline,
            });
    } else if let Some(response) = one_release {
        (bounds.response, bounds.is_plain) = (Some(response), true);
        bounds.keeps_up = never_overlaps(task, response);
    } else if let Some(nodes) = &state.bounds {
        (bounds.response, bounds.keeps_up) = (Some(Time::new(nodes.response())), true);
        finish = Some(node_finish(task, nodes));
    }
    let reached =
        (bounds.response).filter(|&response| task.limit().is_some_and(|limit| response > limit));
    bounds.failure = match is_too_long {
        true => Some(Failure::PathTooLong),
        false => (bounds.failure).or(reached.map(|reached| Failure::PastLimit { reached })),
    };
    (bounds, finish)
}

/// A child could still take its full time after a node, and would end within its own bound.
fn node_finish(task: &WorkloadTask, bounds: &NodeBounds) -> Arc<[u64]> {
    let (dag, mut finish) = (task.analysis.dag(), bounds.finish.clone());
    for node in (0..finish.len()).rev() {
        let children = dag.children.of(node).iter().map(|&child| child as usize);
        let latest = children.map(|child| finish[child] - dag.times[child]);
        finish[node] = latest.fold(finish[node], u64::min);
    }
    finish.into()
}

/// A pinned task without a period is a cause of failure only if it delays another.
fn name_tasks_without_a_period(workload: &Workload, tasks: &mut [TaskBounds]) {
    for index in 0..tasks.len() {
        if let Some(Failure::DependsOn {
            task,
            resource: resource @ Resource::SharedCore(_),
        }) = tasks[index].failure
            && tasks[task].failure == Some(Failure::NotPlaced)
            && workload.tasks[task].pin.is_some()
        {
            tasks[task].failure = Some(Failure::NoPeriod { resource });
        }
    }
}

/// A task whose cores the platform lacks has no bound there, so nor have those that wait for it.
fn require_the_cores_of_linked_tasks(iteration: &Iteration, tasks: &mut [TaskBounds]) {
    if iteration
        .setup
        .loads
        .iter()
        .all(|load| load.shares.len() < 2)
    {
        return;
    }
    let mut links = iteration.links();
    let mut all_fit = FxHashMap::default();
    for (index, task) in tasks.iter().enumerate() {
        let fits = task.fits_platform || task.assignment == Assignment::None;
        *all_fit.entry(links.root(index)).or_insert(true) &= fits;
    }
    for (index, task) in tasks.iter_mut().enumerate() {
        task.fits_platform &= all_fit[&links.root(index)];
    }
}

/// The view of a workload that has only dedicated cores and light tasks under EDF.
fn allocation(
    workload: &Workload,
    iteration: &Iteration,
    tasks: &mut [TaskBounds],
) -> Option<Allocation> {
    let has_policy = [SharedPolicy::PartitionedEdf, SharedPolicy::GlobalEdf]
        .map(CorePolicy::from)
        .contains(&workload.policy);
    let is_basic =
        |task: &WorkloadTask| !task.pipelined && task.pin.is_none() && !task.uses_pools();
    if !has_policy || !workload.tasks.iter().all(is_basic) {
        return None;
    }
    let mut demands = Vec::new();
    for ((bounds, state), task) in tasks.iter_mut().zip(&iteration.tasks).zip(&workload.tasks) {
        let light = || {
            let (deadline, period) = state.shared_index.and(task.deadline.zip(task.period))?;
            Some(Demand::Light {
                volume: task.analysis.dag().volume(),
                deadline,
                period,
            })
        };
        if let Some(demand) = state
            .role
            .dedicated_cores()
            .map(Demand::Dedicated)
            .or_else(light)
        {
            bounds.demand = Some(demands.len());
            demands.push(demand);
        }
    }
    Some(Allocation::new(
        &demands,
        iteration.shared.as_deref()?.clone(),
    ))
}
