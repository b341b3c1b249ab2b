//! Headroom against a fresh analysis of the grown system.

use dagc_analysis::{Assignment, Bound, Budget, CorePolicy, WorkloadBounds};
use rand::Rng;

use super::case::{Case, Size, Task};
use super::cases;
use crate::support::{id, seeded};

/// The case with every task held to the cores that it got.
fn held_in_place(case: &Case, bounds: &WorkloadBounds) -> Case {
    let mut held = case.clone();
    let dedicated: u64 = bounds.cores_needed - bounds.shared_cores;
    held.cores = (bounds.thread_pool.as_ref()).map(|pool| (dedicated + pool.units) as usize);
    for (task, placed) in held.tasks.iter_mut().zip(&bounds.tasks) {
        task.cores = placed.dedicated_cores().map(|cores| cores.get() as usize);
        task.priority = placed.priority;
        if let Assignment::Shared(cores) = &placed.assignment {
            (task.pin, task.pipelined) = (Some(cores.start as u32), false);
        }
    }
    held
}

#[test]
fn every_deadline_is_proved_at_the_headroom_and_not_beyond() {
    let mut compared = 0;
    for seed in cases(250) {
        let rng = &mut seeded(seed);
        let case = Case::random(
            rng,
            Size {
                tasks: 3,
                nodes: 5,
                time: 9,
                units: 3,
            },
        );
        let node = rng.random_range(0..case.tasks[0].graph.times.len());
        let (bounds, room, factor) = case.with_workload(|workload| {
            let bounds = workload.analyze(Bound::MultiPath);
            let room = bounds.headroom(workload, 0, &[id(node)]);
            let factor = bounds.scaling_headroom(workload, 0);
            (bounds, room, factor)
        });
        assert_eq!(room.is_some(), bounds.tasks[0].is_met());
        if !bounds.proves_every_deadline() || case.policy == CorePolicy::GlobalEdf {
            continue;
        }
        let held = held_in_place(&case, &bounds);
        let is_proved = |grow: &dyn Fn(usize, u64) -> u64| {
            let mut grown = held.clone();
            for (at, time) in grown.tasks[0].graph.times.iter_mut().enumerate() {
                *time = grow(at, *time);
            }
            grown.bounds().proves_every_deadline()
        };
        let room = room.unwrap()[0];
        let with_growth = |growth| is_proved(&|at, time| time + u64::from(at == node) * growth);
        assert!(
            room.exact && (room.value.get() == 0 || with_growth(room.value.get())),
            "{case:?}"
        );
        assert!(!with_growth(room.value.get() + 1), "{case:?}");
        if let Some(factor) = factor {
            let with_factor = |factor: u64| is_proved(&|_, time| (time * factor).div_ceil(1000));
            assert!(
                factor.value == 1000 || with_factor(factor.value),
                "{case:?}"
            );
            assert!(!with_factor(factor.value + 1), "{case:?}");
        }
        compared += 1;
    }
    assert!(compared >= 60, "{compared}");
}

#[test]
fn another_task_on_the_pool_can_limit_the_headroom() {
    let tasks = vec![
        Task::chain(&[10, 20], 1000).on_pool(1, 0).on_cores(1),
        Task::chain(&[5], 50).on_pool(0, 0).on_cores(1),
    ];
    Case::new(CorePolicy::PartitionedEdf, &[1], tasks).with_workload(|workload| {
        let room = |budget| {
            let bounds = workload.analyze_within(Bound::MultiPath, budget);
            let room = bounds.headroom(workload, 0, &[id(0), id(1)]).unwrap();
            room.iter()
                .map(|room| (room.value.get(), room.exact))
                .collect::<Vec<_>>()
        };
        // Near the end of its period, the first task's bound allows for two jobs of the second.
        assert_eq!(room(Budget::default()), [(960, true), (25, true)]);
        assert_eq!(room(Budget::steps(20_000)), [(25, false), (25, false)]);
        assert_eq!(room(Budget::steps(0)), [(0, false), (0, false)]);
    });
}

#[test]
fn a_light_task_under_global_edf_may_not_take_another_core() {
    let tasks = vec![
        Task::chain(&[10, 20], 100).on_pool(1, 0),
        Task::chain(&[40], 100),
    ];
    Case::new(CorePolicy::GlobalEdf, &[1], tasks).with_workload(|workload| {
        let bounds = workload.analyze(Bound::MultiPath);
        assert_eq!(
            bounds.headroom(workload, 0, &[id(1)]).unwrap()[0]
                .value
                .get(),
            30
        );
    });
}
