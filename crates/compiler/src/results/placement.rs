//! Gives every task its cores, and a bound on its response time there.

use std::ops::Range;

use dagc_analysis::{Allocation, Bound, Cores, Demand, Placement, Time, allocate};
use dagc_syntax::limits;
use rayon::prelude::*;

use crate::{Model, TaskModel};

/// The cores that a task runs on, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assignment {
    /// None.
    None,
    /// These, and nothing else runs there.
    Dedicated(Range<u64>),
    /// One node at a time, on these cores, beside other light tasks.
    Shared(Range<u64>),
    /// Any number of nodes at a time, on these cores, beside the thread pool's other tasks.
    ThreadPool(Range<u64>),
}

/// Where a task would run if the platform were large enough.
#[derive(Clone, Debug)]
pub(super) struct Placed {
    pub(super) assignment: Assignment,
    /// A bound on the response time of one release there.
    pub(super) response: Option<Time>,
    pub(super) fits_platform: bool,
    /// Whether each release is proved to end before the next one starts, which every bound assumes.
    pub(super) keeps_up: bool,
    /// Its place in the allocation.
    pub(super) demand: Option<usize>,
}

impl Placed {
    pub(super) fn dedicated_cores(&self) -> Option<Cores> {
        match &self.assignment {
            Assignment::Dedicated(cores) => Cores::new((cores.end - cores.start) as u32),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Placements {
    /// One for each task.
    pub(super) tasks: Vec<Placed>,
    pub(super) cores_needed: u64,
    /// False if a task has a deadline that no count of cores proves.
    pub(super) places_every_task: bool,
    pub(super) allocation: Allocation,
}

impl Placements {
    pub(super) fn new(model: &Model, bound: Bound) -> Placements {
        let mut demands: Vec<(usize, Demand)> = (model.tasks.par_iter().enumerate())
            .filter_map(|(at, task)| Some((at, demand(task, bound)?)))
            .collect();
        // By name, so that the order of statements does not matter.
        demands.sort_by_key(|&(at, _)| &model.tasks[at].name);
        let (indices, demands): (Vec<_>, Vec<_>) = demands.into_iter().unzip();
        let allocation = allocate(&demands, model.platform.shared());

        let unplaced = Placed {
            assignment: Assignment::None,
            response: None,
            fits_platform: false,
            keeps_up: false,
            demand: None,
        };
        let mut tasks = vec![unplaced; model.tasks.len()];
        let available = (model.platform.cores).map_or(u64::MAX, |cores| cores.get().into());
        for (index, (&at, placement)) in indices.iter().zip(allocation.placements()).enumerate() {
            let placed = &mut tasks[at];
            let end;
            (end, placed.assignment, placed.response) = match placement.clone() {
                Placement::Dedicated(cores) => (cores.end, Assignment::Dedicated(cores), None),
                Placement::Shared { cores, response } => {
                    (cores.end, Assignment::Shared(cores), Some(response))
                }
            };
            (placed.fits_platform, placed.demand) = (end <= available, Some(index));
        }
        (tasks.par_iter_mut().zip(&model.tasks)).for_each(|(placed, task)| {
            if let Some(cores) = placed.dedicated_cores() {
                placed.response = Some(task.analysis.response(bound, cores));
            }
            placed.keeps_up = (placed.response)
                .is_some_and(|response| task.period.is_none_or(|period| response <= period.value));
        });
        Placements {
            places_every_task: (tasks.iter().zip(&model.tasks))
                .all(|(placed, task)| placed.demand.is_some() || task.deadline.is_none()),
            tasks,
            cores_needed: allocation.cores(),
            allocation,
        }
    }
}

fn demand(task: &TaskModel, bound: Bound) -> Option<Demand> {
    let cores = task.cores.map(|cores| cores.value);
    let Some((deadline, period)) = task.deadline.zip(task.period) else {
        return cores.map(|cores| Demand::Dedicated(cores.get().into()));
    };
    // Graham's bound can ask for more cores than any graph has nodes.
    Demand::of(&task.analysis, bound, deadline.value, period.value, cores)
        .filter(|demand| !matches!(demand, Demand::Dedicated(cores) if *cores > limits::NODES))
}
