//! What must hold between the results for related systems.

use dagc_analysis::{
    Assignment, Bound, Budget, CorePolicy, Demand, Placement, SharedPolicy, Time, WorkloadBounds,
    allocate,
};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::case::{Case, Size, Task};
use super::cases;
use crate::support::{BOUNDS, Graph, id, seeded};

const SIZE: Size = Size {
    tasks: 4,
    nodes: 7,
    time: 9,
    units: 4,
};

/// A random case in which each deadline that can be is moved down to its bound, so that a bound that
/// rises changes a verdict.
fn just_met(rng: &mut impl Rng) -> Case {
    let mut case = Case::random(rng, SIZE);
    let responses = case.responses();
    for (task, response) in case.tasks.iter_mut().zip(responses) {
        let is_placed_by_deadline = task.cores.is_none() && case.policy != CorePolicy::ThreadPool;
        if let Some(response) = response.filter(|_| !is_placed_by_deadline) {
            *task = task.clone().due(response);
        }
    }
    case
}

#[test]
fn more_units_or_cores_never_give_a_worse_verdict() {
    let (mut compared, mut worse) = (0, Vec::new());
    for seed in cases(1000) {
        let case = just_met(&mut seeded(seed));
        if !case.bounds().proves_every_deadline() {
            continue;
        }
        let mut larger = Vec::new();
        for pool in 0..case.pools.len() {
            larger.push(case.clone());
            larger.last_mut().unwrap().pools[pool] += 1;
        }
        larger.extend(case.cores.map(|cores| case.clone().on_cores(cores + 1)));
        for (index, task) in case.tasks.iter().enumerate() {
            if let Some(cores) = task.cores {
                let mut case = case.clone();
                case.tasks[index].cores = Some(cores + 1);
                case.cores = case.cores.map(|cores| cores + 1);
                larger.push(case);
            }
        }
        compared += larger.len();
        larger.retain(|larger| !larger.bounds().proves_every_deadline());
        worse.extend(
            larger
                .into_iter()
                .map(|larger| (seed, case.clone(), larger)),
        );
    }
    assert!(
        worse.is_empty(),
        "{} of {compared}: {:?}",
        worse.len(),
        &worse[..worse.len().min(3)]
    );
    assert!(compared >= 500, "{compared}");
}

#[test]
fn the_order_of_tasks_changes_nothing_but_ties_between_light_ones() {
    for seed in cases(400) {
        let rng = &mut seeded(seed);
        let mut case = Case::random(rng, SIZE);
        if case.policy != CorePolicy::ThreadPool {
            for task in &mut case.tasks {
                (task.cores, task.pin) = (task.cores.or(Some(2)), None);
            }
        }
        let mut order: Vec<usize> = (0..case.tasks.len()).collect();
        order.shuffle(rng);
        let mut shuffled = case.clone();
        shuffled.tasks = order.iter().map(|&at| case.tasks[at].clone()).collect();
        let (before, after) = (case.bounds(), shuffled.bounds());
        assert_eq!(before.cores_needed, after.cores_needed, "{case:?}");
        for (&at, after) in order.iter().zip(&after.tasks) {
            let before = &before.tasks[at];
            assert_eq!(before.response, after.response, "{case:?}");
            assert_eq!(
                before.failure.is_none(),
                after.failure.is_none(),
                "{case:?}"
            );
        }
    }
}

#[test]
fn a_thread_pool_needs_the_fewest_cores_that_prove_every_deadline() {
    let mut compared = 0;
    for seed in cases(300) {
        let mut case = Case::random(&mut seeded(seed), SIZE);
        case.cores = None;
        let bounds = case.bounds();
        if bounds.thread_pool.is_none() || !bounds.proves_every_deadline() {
            continue;
        }
        let needed = bounds.cores_needed as usize;
        for cores in 1..needed + 3 {
            let bounds = case.clone().on_cores(cores).bounds();
            assert_eq!(
                bounds.proves_every_deadline(),
                cores >= needed,
                "{cores} {case:?}"
            );
            assert_eq!(bounds.cores_needed as usize, needed, "{cores} {case:?}");
            assert!(bounds.places_every_task);
        }
        compared += 1;
    }
    assert!(compared >= 60, "{compared}");
}

#[test]
fn a_workload_of_plain_tasks_gets_the_federated_allocation() {
    for seed in cases(400) {
        let rng = &mut seeded(seed);
        let policy = *[SharedPolicy::PartitionedEdf, SharedPolicy::GlobalEdf]
            .choose(rng)
            .unwrap();
        let bound = *BOUNDS.choose(rng).unwrap();
        let mut case = Case::new(policy.into(), &[], Vec::new());
        for _ in 0..rng.random_range(0..10) {
            // A `Demand` cannot say that a task ends with a node of no time.
            let mut graph = Graph::random(rng, 8, 9);
            for (node, time) in graph.times.iter_mut().enumerate() {
                let is_sink = graph.edges.iter().all(|edge| edge.0 != node);
                *time = (*time).max(is_sink.into());
            }
            let task = Task::new(graph, rng.random_range(0..80));
            let mut task = task.due(rng.random_range(0..80));
            task.cores = rng.random_bool(0.2).then(|| rng.random_range(1..4));
            case.tasks.push(if rng.random_bool(0.1) {
                task.without_period()
            } else {
                task
            });
        }
        case.with_workload(|workload| {
            let demands = workload
                .tasks
                .iter()
                .map(|task| match task.deadline.zip(task.period) {
                    Some((deadline, period)) => {
                        Demand::of(task.analysis, bound, deadline, period, task.cores)
                    }
                    None => task
                        .cores
                        .map(|cores| Demand::Dedicated(cores.get().into())),
                });
            let demands: Vec<Option<Demand>> = demands.collect();
            let expected = allocate(
                &demands.iter().flatten().copied().collect::<Vec<_>>(),
                policy,
            );
            let bounds = workload.analyze(bound);
            assert_eq!(bounds.allocation.as_ref(), Some(&expected));
            assert_eq!(
                (bounds.cores_needed, bounds.shared_cores),
                (expected.cores(), expected.shared_cores())
            );
            for ((task, given), demand) in bounds.tasks.iter().zip(&workload.tasks).zip(demands) {
                assert!(task.is_plain);
                assert_eq!(task.demand.is_some(), demand.is_some());
                let (assignment, response) =
                    match task.demand.map(|at| expected.placements()[at].clone()) {
                        None => (Assignment::None, None),
                        Some(Placement::Shared { cores, response }) => {
                            (Assignment::Shared(cores), Some(response))
                        }
                        Some(Placement::Dedicated(cores)) => {
                            let response = given
                                .analysis
                                .response(bound, task.dedicated_cores().unwrap());
                            (Assignment::Dedicated(cores), Some(response))
                        }
                    };
                assert_eq!((&task.assignment, task.response), (&assignment, response));
                let within = |limit: Option<Time>| {
                    response.is_some_and(|time| limit.is_none_or(|limit| time <= limit))
                };
                assert_eq!(task.is_met(), within(given.limit()));
                assert_eq!(task.keeps_up, within(given.period));
            }
        });
    }
}

fn finishes(case: &Case) -> (WorkloadBounds, Vec<Time>) {
    case.with_workload(|workload| {
        let bounds = workload.analyze(Bound::MultiPath);
        let nodes = 0..case.tasks[0].graph.times.len();
        let finish = nodes
            .map(|node| bounds.finish(workload, 0, &[id(node)]).unwrap())
            .collect();
        (bounds, finish)
    })
}

#[test]
fn pipelined_releases_or_a_pool_without_waits_cost_nothing() {
    for seed in cases(300) {
        let rng = &mut seeded(seed);
        let (graph, count) = (Graph::random(rng, 12, 9), rng.random_range(1..=4));
        let response = graph
            .analysis()
            .response(Bound::MultiPath, crate::support::cores(count));
        let period = response.get() + u64::from(graph.times.contains(&0));
        let plain = Task::new(graph, period).on_cores(count);
        let on_pool = plain
            .clone()
            .on_pool(rng.random_range(0..plain.pools.len()), 0);
        let alone = |task: &Task| Case::new(CorePolicy::PartitionedEdf, &[1], vec![task.clone()]);
        let (_, expected) = finishes(&alone(&plain));
        for task in [
            plain.clone().pipelined(3 * period),
            on_pool.clone().pipelined(3 * period),
            on_pool,
        ] {
            let (bounds, finish) = finishes(&alone(&task));
            assert!(bounds.tasks[0].response <= Some(response), "{task:?}");
            assert!(
                finish.iter().zip(&expected).all(|(a, b)| a <= b),
                "{task:?}"
            );
            assert_eq!(
                bounds.tasks[0].is_plain,
                task.pools.iter().all(Option::is_none)
            );
        }
    }
}

#[test]
fn a_task_is_proved_on_the_dedicated_cores_that_it_needs() {
    let mut compared = 0;
    for seed in cases(400) {
        let mut case = Case::random(&mut seeded(seed), SIZE);
        let (bounds, needed) = case.with_workload(|workload| {
            let bounds = workload.analyze(Bound::MultiPath);
            let needed = bounds.dedicated_cores_needed(workload, 0);
            (bounds, needed.map(|cores| cores as usize))
        });
        if let Some(cores) = bounds.tasks[0]
            .dedicated_cores()
            .filter(|_| bounds.tasks[0].is_met())
        {
            assert!(needed.unwrap() <= cores.get() as usize, "{case:?}");
        }
        // Its new bounds may change those of the tasks on its pools, so it is tried alone.
        let uses_pools = case.tasks[0].pools.iter().any(Option::is_some);
        if case.tasks.len() > 1 && uses_pools {
            continue;
        }
        case.tasks.truncate(1);
        case.cores = None;
        case.tasks[0].pin = None;
        let is_met_on = |cores: usize| {
            let mut case = case.clone();
            case.tasks[0].cores = Some(cores);
            case.bounds().tasks[0].is_met()
        };
        assert_eq!(
            (1..=SIZE.nodes).find(|&cores| is_met_on(cores)),
            needed,
            "{case:?}"
        );
        compared += 1;
    }
    assert!(compared >= 150, "{compared}");
}

/// On fewer cores a task's work on a pool bunches up, and what that does to the others comes back.
#[test]
fn the_cores_that_a_task_needs_allow_for_its_effect_on_the_others() {
    let graph = Graph::new(&[45, 45, 10, 15, 1, 80], &[(0, 2), (1, 2), (3, 4), (4, 5)]);
    let first = Task::new(graph, 100).pipelined(106).on_cores(2);
    let first = first
        .on_pool(2, 0)
        .on_pool(3, 2)
        .on_pool(4, 1)
        .on_pool(5, 2);
    let second = Task::chain(&[5, 10], 28)
        .on_pool(0, 0)
        .on_pool(1, 1)
        .pipelined(100);
    let mut case = Case::new(
        CorePolicy::PartitionedEdf,
        &[1, 1, 2],
        vec![first, second.on_cores(1)],
    );
    // On one core a schedule takes 116. Many unrelated tasks rule out a fresh analysis.
    for unrelated in [0, 100] {
        case.tasks.extend(vec![Task::chain(&[1], 1000); unrelated]);
        let needed = case.with_workload(|workload| {
            let bounds = workload.analyze(Bound::MultiPath);
            assert!(bounds.proves_every_deadline());
            bounds.dedicated_cores_needed(workload, 0)
        });
        assert_eq!(needed, Some(2));
    }
}

#[test]
fn a_task_that_shares_a_pool_is_proved_on_the_cores_that_it_needs() {
    let mut compared = 0;
    for seed in cases(300) {
        let rng = &mut seeded(seed);
        let mut case = just_met(rng);
        case.cores = None;
        for task in &mut case.tasks {
            (task.cores, task.pin) = (task.cores.or(Some(3)), None);
        }
        let responses = case.responses();
        case.tasks[0] = case.tasks[0]
            .clone()
            .due(responses[0].unwrap_or(0) + rng.random_range(0..9));
        if rng.random() {
            case.tasks
                .extend(vec![Task::chain(&[1], 1000).on_cores(1); 70]);
        }
        let needed = case.with_workload(|workload| {
            (workload.analyze(Bound::MultiPath)).dedicated_cores_needed(workload, 0)
        });
        if let Some(needed) = needed {
            case.tasks[0].cores = Some(needed as usize);
            assert!(case.bounds().tasks[0].is_met(), "{seed}: {needed} cores");
            compared += 1;
        }
    }
    assert!(compared >= 150, "{compared}");
}

/// Simulation seldom comes near the coarse bounds of large systems, so they are held to the fine ones.
#[test]
fn a_smaller_budget_never_gives_a_lower_bound() {
    let (mut compared, mut lower) = (0, Vec::new());
    for seed in cases(300) {
        let rng = &mut seeded(seed);
        let (tasks, nodes) = *[(1, 24), (2, 16), (3, 6), (4, 3)].choose(rng).unwrap();
        let mut case = Case::random(
            rng,
            Size {
                tasks,
                nodes,
                ..SIZE
            },
        );
        case.policy = CorePolicy::ThreadPool;
        case.tasks.iter_mut().for_each(|task| task.pin = None);
        let dedicated: usize = case.tasks.iter().filter_map(|task| task.cores).sum();
        case.cores = Some(dedicated + rng.random_range(1..=8));
        let [fine, coarse] = [Budget::default(), Budget::steps(0)]
            .map(|budget| case.analysed(Bound::MultiPath, budget).finish);
        for (fine, coarse) in fine.iter().zip(&coarse) {
            compared += u32::from(coarse.is_some());
            let is_lower = coarse.as_ref().is_some_and(|coarse| {
                fine.as_ref()
                    .is_none_or(|fine| fine.iter().zip(coarse).any(|(fine, coarse)| coarse < fine))
            });
            lower.extend(is_lower.then(|| (seed, fine.clone(), coarse.clone())));
        }
    }
    assert!(lower.is_empty(), "{} of {compared}: {lower:?}", lower.len());
    assert!(compared >= 300, "{compared}");
}

/// A large system carries its bounds from one count of cores to the next.
#[test]
fn a_large_task_alone_on_a_thread_pool_needs_what_it_would_on_cores_of_its_own() {
    for seed in cases(20) {
        let rng = &mut seeded(seed);
        let graph = Graph::fork_join(4, 20, || rng.random_range(1..=9));
        let deadline = graph.dag().length().get() + rng.random_range(10..60);
        let needed = graph
            .analysis()
            .cores_needed(Bound::MultiPath, Time::new(deadline));
        let case = Case::new(
            CorePolicy::ThreadPool,
            &[],
            vec![Task::new(graph, deadline)],
        );
        assert_eq!(Some(case.bounds().cores_needed), needed, "{seed}");
    }
}
