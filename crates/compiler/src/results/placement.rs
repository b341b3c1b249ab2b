//! Gives every task its cores, and a bound on its response time there.

use dagc_analysis::{Bound, Workload, WorkloadBounds, WorkloadTask};
use rayon::prelude::*;

use crate::{Model, TaskModel};

/// The analysis of the whole system. It knows a task by its *position*: its rank by name, so that
/// the order of statements does not matter.
#[derive(Debug)]
pub(super) struct Placements {
    /// The index in the model of the task at each position.
    pub(super) order: Vec<usize>,
    /// The position of each task of the model.
    pub(super) positions: Vec<usize>,
    pub(super) bounds: WorkloadBounds,
}

impl Placements {
    pub(super) fn new(model: &Model, bound: Bound) -> Placements {
        let mut order: Vec<usize> = (0..model.tasks.len()).collect();
        order.sort_by_key(|&index| &model.tasks[index].name);
        let mut positions = vec![0; order.len()];
        for (position, &index) in order.iter().enumerate() {
            positions[index] = position;
        }
        // The analysis runs on one thread, and finds these chains already cached.
        (model
            .tasks
            .par_iter()
            .filter(|task| task.why_not_alone().is_none()))
        .for_each(|task| {
            task.limit()
                .map(|limit| task.analysis.cores_needed(bound, limit.value));
            task.cores
                .map(|cores| task.analysis.response(bound, cores.value));
        });
        let bounds = workload(model, &order).analyze(bound);
        Placements {
            order,
            positions,
            bounds,
        }
    }
}

pub(super) fn workload<'a>(model: &'a Model, order: &[usize]) -> Workload<'a> {
    let tasks = order
        .iter()
        .map(|&index| workload_task(&model.tasks[index]));
    let mut workload = Workload::new(model.platform.policy, tasks.collect());
    workload.cores = model.platform.cores;
    workload.pools = model
        .platform
        .pools
        .iter()
        .map(|pool| pool.units.value)
        .collect();
    workload
}

fn workload_task(model: &TaskModel) -> WorkloadTask<'_> {
    let mut task = WorkloadTask::new(&model.analysis);
    task.period = model.period.map(|period| period.value);
    task.deadline = model.deadline.map(|deadline| deadline.value);
    task.cores = model.cores.map(|cores| cores.value);
    task.pipelined = model.is_pipelined();
    task.node_pools = &model.node_pools;
    task.priority = model.priority.map(|priority| priority.value);
    task.pin = model.pin.map(|pin| pin.value);
    task
}
