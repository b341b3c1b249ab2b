//! Why a task is not proved, and who else that takes with it.

use dagc_analysis::CorePolicy::{GlobalEdf, PartitionedEdf, PartitionedFp, ThreadPool};
use dagc_analysis::{Assignment, Bound, Failure, PoolId, Resource, Time};

use super::case::{Case, POLICIES, Task};
use super::figures::waters;
use crate::support::{Graph, id};

const GPU: Resource = Resource::Pool(PoolId::new(0));

fn failures(case: &Case) -> Vec<Option<Failure>> {
    case.bounds()
        .tasks
        .iter()
        .map(|task| task.failure)
        .collect()
}

fn depends_on(task: usize, resource: Resource) -> Option<Failure> {
    Some(Failure::DependsOn { task, resource })
}

fn on_gpu(time: u64, period: u64) -> Task {
    Task::chain(&[time], period).on_pool(0, 0)
}

#[test]
fn one_gpu_overloads_waters_and_leaves_the_pinned_tasks_proved() {
    let bounds = waters(1).bounds();
    let gpu = &bounds.pools[0];
    assert_eq!(
        (gpu.is_overloaded, gpu.least_units, gpu.shares.len()),
        (true, 2, 4)
    );
    assert_eq!(
        (gpu.shares[1].task, gpu.shares[1].work),
        (7, Time::new(124_000_000))
    );
    assert!(bounds.tasks[..6].iter().all(|task| task.is_met()));
    for task in &bounds.tasks[6..] {
        assert_eq!(
            (task.response, task.failure),
            (None, Some(Failure::Overloaded { resource: GPU }))
        );
    }
}

#[test]
fn a_load_is_compared_exactly() {
    let third = 1 << 58;
    let load = |extra: u64| {
        let tasks = [third, third, third + extra].map(|time| on_gpu(time, 3 * third).on_cores(1));
        let bounds = Case::new(PartitionedEdf, &[1], tasks.to_vec()).bounds();
        (bounds.pools[0].is_overloaded, bounds.pools[0].least_units)
    };
    assert_eq!((load(0), load(1)), ((false, 1), (true, 2)));
}

#[test]
fn a_node_longer_than_the_period_is_the_bottleneck() {
    for policy in POLICIES {
        let slow = |deadline| {
            Task::chain(&[3, 11, 12], 10)
                .on_pool(0, 0)
                .pipelined(deadline)
        };
        for deadline in [10, 100] {
            let case = Case::new(
                policy,
                &[2],
                vec![slow(deadline), on_gpu(1, 50).on_cores(1)],
            );
            assert_eq!(
                failures(&case),
                [
                    Some(Failure::Bottleneck { node: id(2) }),
                    depends_on(0, GPU)
                ]
            );
            assert!(!case.bounds().places_every_task);
        }
    }
}

#[test]
fn a_pipeline_can_overload_its_own_cores() {
    let task = Task::chain(&[8, 8, 8], 10).pipelined(100);
    let on = |cores| {
        failures(&Case::new(
            PartitionedEdf,
            &[],
            vec![task.clone().on_cores(cores)],
        ))
    };
    let resource = Resource::DedicatedCores;
    assert_eq!(
        (on(2), on(3)),
        (vec![Some(Failure::Overloaded { resource })], vec![None])
    );

    let bounds = Case::new(ThreadPool, &[], vec![task]).on_cores(2).bounds();
    let resource = Resource::ThreadPool;
    assert_eq!(
        bounds.tasks[0].failure,
        Some(Failure::Overloaded { resource })
    );
    assert_eq!(
        (
            bounds.cores_needed,
            bounds.thread_pool.unwrap().is_overloaded
        ),
        (3, true)
    );
}

#[test]
fn a_task_without_a_period_can_use_a_pool_only_alone() {
    let once = Task::chain(&[2, 3], 1).on_pool(1, 0).without_period();
    for policy in POLICIES {
        for first in [once.clone(), once.clone().on_cores(1)] {
            let case = Case::new(policy, &[8], vec![first, on_gpu(1, 50).on_cores(1)]);
            assert_eq!(
                failures(&case),
                [
                    Some(Failure::NoPeriod { resource: GPU }),
                    depends_on(0, GPU)
                ]
            );
        }
        assert_eq!(
            Case::new(policy, &[1], vec![once.clone().on_cores(1)]).responses(),
            [Some(5)]
        );
    }
    let tasks = vec![Task::chain(&[1], 1).without_period(), Task::chain(&[1], 50)];
    let resource = Resource::ThreadPool;
    assert_eq!(
        failures(&Case::new(ThreadPool, &[], tasks)),
        [
            Some(Failure::NoPeriod { resource }),
            depends_on(0, resource)
        ]
    );
}

#[test]
fn a_pinned_task_without_a_period_leaves_those_below_it_without_a_bound() {
    let light = Task::chain(&[1], 50);
    let once = light.clone().without_period().pinned(1, 2);
    let tasks = vec![
        once,
        light.clone().pinned(1, 2),
        light.clone().pinned(1, 3),
        light.pinned(0, 1),
    ];
    let resource = Resource::SharedCore(1);
    let (cause, victim) = (
        Some(Failure::NoPeriod { resource }),
        depends_on(0, resource),
    );
    assert_eq!(
        failures(&Case::new(PartitionedFp, &[], tasks.clone())),
        [cause, victim, None, None]
    );
    assert_eq!(
        failures(&Case::new(PartitionedEdf, &[], tasks)),
        [cause, victim, victim, None]
    );
}

#[test]
fn a_missing_bound_spreads_over_pools_and_cores_and_names_its_cause() {
    let tasks = vec![
        Task::chain(&[30, 1], 20).on_pool(1, 0).on_cores(1),
        on_gpu(1, 100).pinned(0, 2),
        Task::chain(&[1], 100).on_pool(0, 1).pinned(0, 1),
        Task::chain(&[1], 100).on_pool(0, 1).on_cores(1),
        Task::chain(&[1], 100).pinned(0, 0),
        Task::chain(&[1], 100).pinned(0, 3),
    ];
    let case = Case::new(PartitionedFp, &[2, 2], tasks);
    let (core, other_pool) = (Resource::SharedCore(0), Resource::Pool(PoolId::new(1)));
    let expected = [
        Some(Failure::PathTooLong),
        depends_on(0, GPU),
        depends_on(0, core),
        depends_on(0, other_pool),
        depends_on(0, core),
        None,
    ];
    assert_eq!(failures(&case), expected);
    assert_eq!(case.responses(), [None, None, None, None, None, Some(1)]);
}

#[test]
fn a_bound_past_the_deadline_but_within_the_period_still_serves_the_others() {
    let tasks = vec![
        on_gpu(5, 100).due(8).on_cores(1),
        on_gpu(6, 100).on_cores(1),
    ];
    let case = Case::new(PartitionedEdf, &[1], tasks);
    assert_eq!(
        failures(&case),
        [
            Some(Failure::PastLimit {
                reached: Time::new(11)
            }),
            None
        ]
    );
    assert_eq!(case.responses(), [Some(11), Some(11)]);

    let tasks = vec![on_gpu(5, 10).on_cores(1), on_gpu(6, 100).on_cores(1)];
    let expected = [
        Some(Failure::PastLimit {
            reached: Time::new(11),
        }),
        depends_on(0, GPU),
    ];
    assert_eq!(failures(&Case::new(PartitionedEdf, &[1], tasks)), expected);
}

#[test]
fn a_light_task_is_charged_for_its_pool_nodes_and_their_waits() {
    let suspending = Task::chain(&[1, 4, 1], 40).on_pool(1, 0).pinned(0, 2);
    let tasks = vec![
        suspending,
        Task::chain(&[5], 40).pinned(0, 1),
        on_gpu(7, 100).on_cores(1),
    ];
    let case = Case::new(PartitionedFp, &[1], tasks);
    assert_eq!(case.responses(), [Some(13), Some(18), Some(11)]);
    assert_eq!(case.bounds().depends_on(1), [0, 2]);

    // Such a bound proves no miss.
    let mut late = case.clone();
    late.tasks[1] = late.tasks[1].clone().due(17);
    let reached = Some(Time::new(18));
    assert_eq!(
        failures(&late)[1],
        Some(Failure::SharedCoreMiss {
            reached,
            exact: false
        })
    );
    late.tasks[0].pools = vec![None; 3];
    late.tasks[1] = late.tasks[1].clone().due(10);
    let reached = Some(Time::new(11));
    assert_eq!(
        failures(&late)[1],
        Some(Failure::SharedCoreMiss {
            reached,
            exact: true
        })
    );
    assert_eq!(
        late.bounds().passing_priorities(1),
        Some(vec![(1, 2), (0, 1)])
    );
}

#[test]
fn a_task_that_its_waits_make_heavy_gets_cores_of_its_own() {
    let task = Task::new(Graph::new(&[6, 6, 2], &[]), 15).on_pool(2, 0);
    for policy in [PartitionedEdf, GlobalEdf, PartitionedFp] {
        let placed = |units| {
            let tasks = vec![task.clone(), on_gpu(5, 100).on_cores(1)];
            let bounds = Case::new(policy, &[units], tasks).bounds();
            assert!(bounds.proves_every_deadline());
            bounds.tasks[0].assignment.clone()
        };
        assert_eq!(
            (placed(2), placed(1)),
            (Assignment::Shared(1..2), Assignment::Dedicated(0..1))
        );
    }
}

#[test]
fn a_task_is_not_met_while_one_on_its_pool_has_no_cores() {
    let tasks = vec![
        on_gpu(1, 50).on_cores(1),
        Task::chain(&[1], 50).on_cores(1),
        on_gpu(1, 50).on_cores(1),
    ];
    let bounds = Case::new(PartitionedEdf, &[1], tasks).on_cores(2).bounds();
    let met: Vec<bool> = bounds.tasks.iter().map(|task| task.is_met()).collect();
    assert_eq!((met, bounds.cores_needed), (vec![false, true, false], 3));
}

#[test]
fn a_task_that_contradicts_itself_is_never_met() {
    let task = Task::chain(&[1], 50);
    let refused = [
        (GlobalEdf, task.clone().pinned(0, 1)),
        (ThreadPool, task.clone().pinned(0, 1)),
        (PartitionedFp, task.clone().pinned(0, 1).on_cores(1)),
        (PartitionedFp, task.clone().pinned(0, 1).pipelined(60)),
        (PartitionedEdf, task.on_pool(0, 1)),
        (PartitionedEdf, on_gpu(0, 0).on_cores(1)),
    ];
    for (policy, task) in refused {
        assert_eq!(
            failures(&Case::new(policy, &[1], vec![task])),
            [Some(Failure::Unsupported)]
        );
    }
}

#[test]
fn extreme_times_and_counts_do_not_overflow() {
    let times = [0, 1, 1 << 40, Time::MAX.get() / 3];
    let periods = [1, 1 << 41, Time::MAX.get(), u64::MAX];
    for (time, period) in times
        .into_iter()
        .flat_map(|time| periods.map(|period| (time, period)))
    {
        for (policy, units) in POLICIES
            .into_iter()
            .flat_map(|policy| [(policy, 1), (policy, u32::MAX as usize)])
        {
            let task = Task::new(Graph::new(&[time; 3], &[(0, 1)]), period).on_pool(1, 0);
            let tasks = vec![
                task.clone(),
                task.clone().pipelined(u64::MAX),
                on_gpu(1, 3).pipelined(u64::MAX),
                task.on_cores(units),
            ];
            for cores in [None, Some(units)] {
                let case = Case {
                    cores,
                    ..Case::new(policy, &[units], tasks.clone())
                };
                let responses = case.responses();
                assert!(responses[0].is_none_or(|response| response >= 2 * time));
            }
        }
    }
}

#[test]
fn a_task_without_nodes_responds_at_once() {
    for policy in POLICIES {
        let empty = Task::chain(&[], 10).pipelined(30);
        assert!(
            Case::new(policy, &[1], vec![empty])
                .bounds()
                .proves_every_deadline()
        );
    }
}

#[test]
fn a_light_task_is_charged_for_a_wait_that_grows_in_a_later_round() {
    // Only once the second task has waited for the first can two of its jobs come within 5.
    let other = Task::chain(&[3, 2], 10).on_pool(1, 0).on_cores(1);
    let tasks = vec![on_gpu(3, 100), other, Task::chain(&[1], 200)];
    assert_eq!(
        Case::new(PartitionedFp, &[1], tasks).responses(),
        [Some(7), Some(8), Some(8)]
    );
}

#[test]
fn a_light_task_without_a_bound_gets_no_core_and_delays_nobody_there() {
    let tasks = vec![
        Task::chain(&[2], 100),
        on_gpu(5, 10).on_cores(1),
        Task::chain(&[1, 6], 50).on_pool(1, 0),
    ];
    let case = Case::new(PartitionedEdf, &[1], tasks);
    // On cores of its own the third task would fail the second just the same.
    let reached = Time::new(11);
    assert_eq!(
        failures(&case),
        [
            None,
            Some(Failure::PastLimit { reached }),
            depends_on(1, GPU)
        ]
    );
    let bounds = case.bounds();
    assert_eq!(
        (&bounds.tasks[2].assignment, bounds.places_every_task),
        (&Assignment::None, false)
    );
    assert_eq!(bounds.tasks[0].response, Some(Time::new(2)));
}

#[test]
fn a_light_task_gets_a_core_of_its_own_if_that_proves_another() {
    let tasks = vec![
        Task::chain(&[4], 9),
        Task::chain(&[1, 1], 10).on_pool(1, 0),
        Task::chain(&[1, 2, 1], 14)
            .on_pool(0, 0)
            .on_pool(2, 0)
            .due(5)
            .on_cores(1),
    ];
    let bounds = Case::new(PartitionedFp, &[1], tasks).bounds();
    assert!(bounds.proves_every_deadline());
    assert_eq!(
        (&bounds.tasks[1].assignment, bounds.cores_needed),
        (&Assignment::Dedicated(0..1), 3)
    );
}

#[test]
fn a_full_thread_pool_is_not_overloaded() {
    let bounds = Case::new(ThreadPool, &[], vec![Task::chain(&[5], 5)])
        .on_cores(1)
        .bounds();
    assert!(bounds.proves_every_deadline() && !bounds.thread_pool.unwrap().is_overloaded);
}

#[test]
fn the_bound_for_one_release_follows_a_wait_that_grows_in_a_later_round() {
    let graph = Graph::new(&[4, 4, 4, 3], &[(0, 3), (1, 3), (2, 3)]);
    let other = Task::chain(&[3, 2], 10).on_pool(1, 0).on_cores(1);
    let tasks = vec![Task::new(graph, 100).on_pool(3, 0).on_cores(2), other];
    assert_eq!(
        Case::new(PartitionedEdf, &[1], tasks).responses(),
        [Some(8 + 3 + 4), Some(8)]
    );
}

#[test]
fn a_node_of_zero_time_after_a_pool_has_to_get_the_core_back() {
    // The first task is released again just as the pool node ends.
    let tasks = vec![
        Task::chain(&[2], 5).pinned(0, 2),
        Task::chain(&[1, 2, 0], 20).on_pool(1, 0).pinned(0, 1),
    ];
    assert!(Case::new(PartitionedFp, &[1], tasks).responses()[1].unwrap() >= 7);
}

#[test]
fn only_a_task_that_shares_nothing_is_independent() {
    let (alone, late) = (
        on_gpu(1, 50).on_pool(0, 1).on_cores(1),
        on_gpu(1, 50).due(1).on_cores(1),
    );
    let tasks = vec![
        alone,
        on_gpu(1, 50).on_cores(1),
        late,
        Task::chain(&[1], 50),
    ];
    let bounds = Case::new(PartitionedEdf, &[1, 1], tasks).bounds();
    let independent: Vec<bool> = bounds
        .tasks
        .iter()
        .map(|task| task.is_independent)
        .collect();
    assert_eq!(independent, [true, false, false, false]);
    assert!(!bounds.proves_every_deadline() && bounds.places_every_task && bounds.exact);
}

#[test]
fn a_task_needs_fewer_cores_than_it_has_if_all_bounds_then_hold() {
    let graph = Graph::new(&[4, 4, 4, 3], &[(0, 3), (1, 3), (2, 3)]);
    let tasks = vec![
        Task::new(graph, 100).due(14).on_pool(3, 0).on_cores(3),
        on_gpu(2, 100).on_cores(1),
    ];
    Case::new(PartitionedEdf, &[1], tasks).with_workload(|workload| {
        let bounds = workload.analyze(Bound::MultiPath);
        assert_eq!(bounds.dedicated_cores_needed(workload, 0), Some(2));
    });
}
