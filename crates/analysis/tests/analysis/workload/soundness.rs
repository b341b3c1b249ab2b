//! No bound lies below a schedule.

use dagc_analysis::{Bound, Budget, CorePolicy};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::case::{Analysed, Case, Size, Task};
use super::machine::Machine;
use super::{cases, exhaustive, hostile};
use crate::support::{BOUNDS, Graph, seeded};

/// The default, one that allows a window for each node and little else, and none.
fn budgets() -> [Budget; 3] {
    [Budget::default(), Budget::steps(1500), Budget::steps(0)]
}

/// Fails if a node is unfinished past its bound, and records the worst age of each task.
fn watch<'a>(
    case: &'a Case,
    analysed: &'a Analysed,
    ticks: u64,
    worst: &'a mut [u64],
) -> impl FnMut(usize, usize, u64) + 'a {
    move |task, node, age| {
        worst[task] = worst[task].max(age);
        let bound = analysed.finish[task].as_ref().map(|finish| finish[node]);
        assert!(
            bound.is_none_or(|bound| age <= bound * ticks),
            "node {node} of task {task} takes {age}/{ticks}, past {bound:?}\n{case:?}\n{:?}",
            analysed.bounds.tasks,
        );
    }
}

/// The least bound for each node over all budgets that place the tasks as the first does.
fn least_bounds(case: &Case, bound: Bound, first: Budget) -> Analysed {
    let mut least = case.analysed(bound, first);
    for budget in budgets() {
        let other = case.analysed(bound, budget);
        let mut pairs = least.bounds.tasks.iter().zip(&other.bounds.tasks);
        if !pairs.all(|(a, b)| a.assignment == b.assignment && a.priority == b.priority) {
            continue;
        }
        for (least, other) in least.finish.iter_mut().zip(other.finish) {
            *least = match (least.take(), other) {
                (Some(a), Some(b)) => Some(a.iter().zip(b).map(|(&a, b)| a.min(b)).collect()),
                (a, b) => a.or(b),
            };
        }
    }
    least
}

#[test]
fn no_bound_lies_below_an_exhaustive_search() {
    let (mut searched, mut tight) = (0, 0);
    for seed in cases(500) {
        let rng = &mut seeded(seed);
        let (tasks, nodes) = *[(1, 5), (2, 3), (2, 3), (3, 2)].choose(rng).unwrap();
        let ticks = rng.random_range(1..=2);
        let size = Size {
            tasks,
            nodes,
            time: 4 - ticks,
            units: 2,
        };
        let case = Case::random(rng, size);
        let analysed = least_bounds(&case, Bound::MultiPath, Budget::default());
        if analysed.finish.iter().any(Option::is_none) {
            continue;
        }
        let machine = Machine::new(&case, &analysed.bounds, ticks);
        let mut worst = vec![0; case.tasks.len()];
        if exhaustive::search(&machine, 12_000, watch(&case, &analysed, ticks, &mut worst)) {
            searched += 1;
            let mut pairs = worst.iter().zip(&analysed.bounds.tasks);
            let is_tight =
                pairs.all(|(worst, task)| worst.div_ceil(ticks) == task.response.unwrap().get());
            tight += u32::from(is_tight);
        }
    }
    println!("{searched} searched in full, {tight} with every bound reached");
    assert!(searched >= 250 && tight * 2 > searched);
}

fn simulate(case: &Case, analysed: &Analysed, runs: usize, rng: &mut impl Rng) -> usize {
    let bounded = analysed.finish.iter().flatten().count();
    let periods = case.tasks.iter().map(|task| task.timing.unwrap().0);
    let span = (periods.max().unwrap() * 5).clamp(100, 600);
    for _ in 0..runs * bounded.min(1) {
        let ticks = *[1, 1, 2, 3].choose(rng).unwrap();
        let machine = Machine::new(case, &analysed.bounds, ticks);
        let mut worst = vec![0; case.tasks.len()];
        let watch = watch(case, analysed, ticks, &mut worst);
        hostile::simulate(case, &machine, (span * ticks) as usize, rng, watch);
    }
    bounded
}

#[test]
fn no_bound_lies_below_a_hostile_simulation() {
    let mut bounded = 0;
    for seed in cases(400) {
        let rng = &mut seeded(seed);
        let size = Size {
            tasks: 4,
            nodes: 7,
            time: 8,
            units: 4,
        };
        let case = Case::random(rng, size);
        let (bound, budget) = (
            *BOUNDS.choose(rng).unwrap(),
            *budgets().choose(rng).unwrap(),
        );
        bounded += simulate(&case, &least_bounds(&case, bound, budget), 5, rng);
    }
    assert!(bounded >= 600, "{bounded}");
}

#[test]
fn no_bound_of_a_lone_pipeline_lies_below_a_hostile_simulation() {
    let mut bounded = 0;
    for seed in cases(200) {
        let rng = &mut seeded(seed);
        let size = Size {
            tasks: 1,
            nodes: 10,
            time: 6,
            units: 3,
        };
        let mut case = Case::random(rng, size);
        case.cores = None;
        let task = case.tasks.remove(0);
        let timed = Task::new(task.graph, rng.random_range(6..=14)).pipelined(100);
        case.tasks.push(
            Task {
                pools: task.pools,
                ..timed
            }
            .on_cores(rng.random_range(1..=5)),
        );
        let analysed = least_bounds(&case, Bound::MultiPath, Budget::default());
        bounded += simulate(&case, &analysed, 8, rng);
    }
    assert!(bounded >= 100, "{bounded}");
}

/// Many users of one pool share their counts of its work.
#[test]
fn no_bound_of_a_crowded_pool_lies_below_a_hostile_simulation() {
    let mut bounded = 0;
    for seed in cases(12) {
        let rng = &mut seeded(seed);
        let mut case = Case::new(
            CorePolicy::ThreadPool,
            &[rng.random_range(1..=4)],
            Vec::new(),
        );
        for _ in 0..rng.random_range(17..=24) {
            let times = [0; 2].map(|_| rng.random_range(0..=3));
            let task = Task::chain(&times, rng.random_range(20..=120)).on_pool(1, 0);
            case.tasks.push(task.pipelined(400));
        }
        case.cores = Some(rng.random_range(3..=8));
        let analysed = least_bounds(&case, Bound::MultiPath, Budget::default());
        bounded += simulate(&case, &analysed, 4, rng);
    }
    assert!(bounded >= 60, "{bounded}");
}

/// The worst response of the last task, by exhaustive search, and its bound.
fn worst_and_bound(case: &Case) -> (u64, u64) {
    let analysed = least_bounds(case, Bound::MultiPath, Budget::default());
    let machine = Machine::new(case, &analysed.bounds, 1);
    let mut worst = vec![0; case.tasks.len()];
    assert!(exhaustive::search(
        &machine,
        200_000,
        watch(case, &analysed, 1, &mut worst)
    ));
    let bound = analysed.bounds.tasks.last().unwrap().response.unwrap();
    (worst.pop().unwrap(), bound.get())
}

/// It meets two jobs of the other task only if one of them is late.
fn twice_on_the_pool(between: u64) -> Task {
    Task::chain(&[1, between, 1], 14)
        .on_pool(0, 0)
        .on_pool(2, 0)
        .on_cores(1)
}

#[test]
fn tight_when_a_shared_core_makes_a_job_on_a_pool_late() {
    let tasks = vec![
        Task::chain(&[4], 10).pinned(0, 2),
        Task::chain(&[1, 2], 10).on_pool(1, 0).pinned(0, 1),
        twice_on_the_pool(2),
    ];
    assert_eq!(
        worst_and_bound(&Case::new(CorePolicy::PartitionedFp, &[1], tasks)),
        (8, 8)
    );
}

#[test]
fn tight_when_the_fewest_cores_make_a_job_on_a_pool_late() {
    let graph = Graph::new(&[2, 2, 2, 1], &[(0, 3), (1, 3), (2, 3)]);
    let tasks = vec![Task::new(graph, 7).on_pool(3, 0), twice_on_the_pool(1)];
    assert_eq!(
        worst_and_bound(&Case::new(CorePolicy::PartitionedEdf, &[1], tasks)),
        (5, 5)
    );
}

/// Pipelines of three nodes, with two of them on a pool that it nearly fills.
#[test]
fn tight_pipelines_stay_within_their_bounds() {
    let shapes: [&[(usize, usize)]; 3] = [&[(1, 2)], &[(0, 1), (1, 2)], &[(0, 1)]];
    let mut searched = 0;
    for (edges, times) in shapes
        .iter()
        .flat_map(|edges| [[3, 4, 1], [1, 4, 3], [3, 2, 3]].map(|times| (edges, times)))
    {
        for spare in [0, 1, 2] {
            let task = Task::new(Graph::new(&times, edges), times[0] + times[2] + spare);
            let task = task.on_pool(0, 0).on_pool(2, 0).pipelined(60).on_cores(1);
            let case = Case::new(CorePolicy::PartitionedEdf, &[1], vec![task]);
            if case.responses()[0].is_some() {
                let (worst, bound) = worst_and_bound(&case);
                assert!(worst <= bound);
                searched += 1;
            }
        }
    }
    assert!(searched >= 12, "{searched}");
}
