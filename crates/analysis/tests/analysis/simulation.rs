//! The simulator of whole systems, its checker, and the search for a witness.

use dagc_analysis::Assignment::{Dedicated, Shared, ThreadPool};
use dagc_analysis::{
    Analysis, Assignment, CorePolicy, Deployment, Effort, Goal, Job, Policy, PoolId, Processor,
    SystemSchedule, SystemScheduleError as Error, Time, Workload, WorkloadTask,
};
use rand::Rng;

use crate::sporadic;
use crate::support::{Graph, cores, id, seeded};

const GPU: Option<PoolId> = Some(PoolId::new(0));
const THOROUGH: Effort = Effort::Thorough { seed: 1 };

struct Task {
    analysis: Analysis,
    period: u64,
    deadline: u64,
    pipelined: bool,
    pools: Vec<Option<PoolId>>,
    assignment: Assignment,
    priority: Option<i64>,
}

/// A task whose nodes form a path.
fn path(times: &[u64], period: u64, assignment: Assignment) -> Task {
    let edges: Vec<_> = (1..times.len()).map(|node| (node - 1, node)).collect();
    Task {
        analysis: Graph::new(times, &edges).analysis(),
        period,
        deadline: period,
        pipelined: false,
        pools: Vec::new(),
        assignment,
        priority: None,
    }
}

fn deploy<'a>(policy: CorePolicy, pools: &[usize], tasks: &'a [Task]) -> Deployment<'a> {
    let described = tasks.iter().map(|task| {
        let (period, deadline) = (Time::new(task.period), Time::new(task.deadline));
        let mut described = WorkloadTask::sporadic(&task.analysis, period, deadline);
        (described.pipelined, described.node_pools) = (task.pipelined, &task.pools);
        described
    });
    let mut workload = Workload::new(policy, described.collect());
    workload.pools = pools.iter().copied().map(cores).collect();
    let places = tasks
        .iter()
        .map(|task| (task.assignment.clone(), task.priority));
    Deployment::with_assignments(&workload, places)
}

fn periodic(deployment: &Deployment<'_>, horizon: u64) -> SystemSchedule {
    let scenario = deployment.periodic_scenario(Time::new(horizon), Policy::Fifo);
    deployment.run(&scenario).unwrap()
}

fn responses(deployment: &Deployment<'_>, horizon: u64, task: usize) -> Vec<u64> {
    let schedule = deployment.check(periodic(deployment, horizon)).unwrap();
    let releases = 0..schedule.releases(task).len();
    releases
        .map(|release| schedule.response(task, release, Goal::Response).get())
        .collect()
}

/// A camera pipeline and a planner that share a GPU and a thread pool.
fn camera_and_planner() -> [Task; 2] {
    let camera = Task {
        deadline: 100,
        pipelined: true,
        pools: vec![None, GPU, None],
        ..path(&[14, 12, 15], 33, ThreadPool(0..8))
    };
    let planner = Task {
        pools: vec![GPU, None],
        ..path(&[6, 20], 100, ThreadPool(0..8))
    };
    [camera, planner]
}

#[test]
fn releases_overlap_only_in_a_pipeline() {
    let mut tasks = [path(&[8, 8], 10, Dedicated(0..2))];
    let run = |tasks: &[Task]| responses(&deploy(CorePolicy::default(), &[], tasks), 30, 0);
    assert_eq!(run(&tasks), [16, 22, 28]);
    tasks[0].pipelined = true;
    assert_eq!(run(&tasks), [16, 16, 16]);
    // A node takes one release at a time, however many cores there are.
    tasks[0].period = 7;
    assert_eq!(run(&tasks), [16, 17, 18, 19, 20]);
}

#[test]
fn a_task_on_a_pool_leaves_its_core_to_others() {
    let urgent = Task {
        pools: vec![None, GPU, None],
        priority: Some(2),
        ..path(&[1, 5, 1], 20, Shared(0..1))
    };
    let other = Task {
        priority: Some(1),
        ..path(&[6], 20, Shared(0..1))
    };
    let tasks = [urgent, other];
    let deployment = deploy(CorePolicy::PartitionedFp, &[1], &tasks);
    assert_eq!(
        [0, 1].map(|task| responses(&deployment, 1, task)),
        [[7], [8]]
    );
}

#[test]
fn an_empty_node_can_be_held_up_by_a_release() {
    let run = |policy, cores: Assignment| {
        let mut tasks = [path(&[2], 4, cores.clone()), path(&[2, 0], 8, cores)];
        tasks[0].priority = Some(1);
        responses(&deploy(policy, &[], &tasks), 8, 1)
    };
    assert_eq!(run(CorePolicy::ThreadPool, ThreadPool(0..1)), [6]);
    assert_eq!(run(CorePolicy::PartitionedFp, Shared(0..1)), [6]);
}

#[test]
fn edf_agrees_with_a_simulation_that_takes_one_step_at_a_time() {
    let rng = &mut seeded(90);
    let mut compared = 0;
    for _ in 0..300 {
        let set: Vec<_> = (0..rng.random_range(1..6))
            .map(|_| sporadic::random_task(rng))
            .collect();
        let count = rng.random_range(1..3);
        let expected = sporadic::simulate(&set, count, usize::MAX, |_, _| 0);
        if expected.iter().zip(&set).any(|(&seen, task)| seen > task.1) {
            continue;
        }
        let tasks = set.iter().map(|&(volume, deadline, period)| Task {
            deadline,
            ..path(
                &[volume / 2, 0, volume - volume / 2],
                period,
                Shared(0..count as u64),
            )
        });
        let tasks: Vec<Task> = tasks.collect();
        let deployment = deploy(CorePolicy::GlobalEdf, &[], &tasks);
        let mut scenario = deployment.periodic_scenario(Time::new(240), Policy::Fifo);
        (scenario.tasks.iter_mut().zip(0..)).for_each(|(task, index)| task.tie_priority = -index);
        let schedule = deployment.simulate(&scenario).unwrap();
        let worst = |task| {
            schedule
                .worst_release(task, Goal::Response)
                .unwrap()
                .1
                .get()
        };
        assert_eq!(
            (0..set.len()).map(worst).collect::<Vec<_>>(),
            expected,
            "{set:?}"
        );
        compared += 1;
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn the_checker_passes_every_run_of_random_systems() {
    use CorePolicy::*;
    let rng = &mut seeded(91);
    for policy in [PartitionedEdf, GlobalEdf, PartitionedFp, ThreadPool].repeat(60) {
        let tasks = (0..rng.random_range(1..5)).map(|index| {
            let graph = Graph::random(rng, 6, 5);
            let core = rng.random_range(0..2);
            let pool = |_| {
                rng.random_ratio(1, 3)
                    .then(|| PoolId::new(rng.random_range(0..2)))
            };
            Task {
                analysis: graph.analysis(),
                pools: (0..graph.times.len()).map(pool).collect(),
                period: rng.random_range(4..30),
                deadline: rng.random_range(4..40),
                pipelined: rng.random(),
                priority: Some(rng.random_range(0..3)),
                assignment: match (policy, rng.random_range(0..8)) {
                    (_, 0) => Assignment::None,
                    (_, 1 | 2) => Dedicated(2 + 2 * index..3 + 2 * index + core),
                    (ThreadPool, _) => Assignment::ThreadPool(0..2),
                    (GlobalEdf, _) => Shared(0..2),
                    _ => Shared(core..core + 1),
                },
            }
        });
        let tasks: Vec<Task> = tasks.collect();
        let deployment = deploy(policy, &[1, 2], &tasks);
        for seed in 0..12 {
            let scenario = deployment.random_scenario(deployment.default_horizon(), rng.random());
            let schedule = deployment.run(&scenario).unwrap();
            assert_eq!(deployment.check(schedule).err(), None, "{policy:?} {seed}");
        }
        let limit = Time::new(tasks[0].deadline);
        let found = deployment.worst_schedule(0, Goal::Response, Some(limit), Effort::Quick);
        assert_eq!(found.is_some(), tasks[0].assignment != Assignment::None);
        if let Some(found) = found {
            assert!(found.reached >= tasks[0].analysis.dag().length());
            assert_eq!(
                found.schedule.response(0, found.release, Goal::Response),
                found.reached
            );
            let all = deployment
                .fill_out(0, &found.schedule, Time::new(200))
                .unwrap();
            assert_eq!(
                all.response(0, found.release, Goal::Response),
                found.reached
            );
            if let Some(wait) = found.wait {
                let held: u64 = wait.behind.iter().map(|holder| holder.time.get()).sum();
                assert!(
                    [1, 2]
                        .map(|units| units * wait.waited.get())
                        .contains(&held)
                );
            }
        }
    }
}

#[test]
fn the_checker_rejects_each_kind_of_damage() {
    let mut tasks = Vec::from(camera_and_planner());
    tasks.push(Task {
        analysis: Graph::new(&[3, 3], &[]).analysis(),
        priority: Some(2),
        ..path(&[], 100, Shared(8..9))
    });
    tasks.push(Task {
        priority: Some(1),
        ..path(&[4], 100, Shared(8..9))
    });
    let deployment = deploy(CorePolicy::PartitionedFp, &[1], &tasks);
    let good = periodic(&deployment, 34);
    let job = |task, release, node| Job::new(task, release, id(node));
    let at = |job| {
        good.slices
            .iter()
            .position(|slice| slice.job == job)
            .unwrap()
    };
    let check = |damage: &dyn Fn(&mut SystemSchedule)| {
        let mut schedule = good.clone();
        damage(&mut schedule);
        schedule.slices.sort_by_key(|slice| slice.start);
        deployment.check(schedule).err()
    };
    let set = |schedule: &mut SystemSchedule, job, start, end| {
        let slice = &mut schedule.slices[at(job)];
        (slice.start, slice.end) = (Time::new(start), Time::new(end));
    };
    let moved = |job, start, end| check(&|schedule| set(schedule, job, start, end));
    let placed = |job, on| check(&|schedule| schedule.slices[at(job)].processor = on);
    let (decode, detect, solve) = (job(0, 0, 0), job(0, 0, 1), job(1, 0, 1));
    let (first, second, low) = (job(2, 0, 0), job(2, 0, 1), job(3, 0, 0));

    assert_eq!(check(&|_| {}), None);
    assert_eq!(moved(solve, 6, 20), None, "a node may end early");
    assert_eq!(
        check(&|s| s.releases[0][1] = Time::new(32)),
        Some(Error::IllegalReleases(0))
    );
    assert_eq!(
        check(&|s| s.releases.truncate(3)),
        Some(Error::IllegalReleases(3))
    );
    for unknown in [job(4, 0, 0), job(1, 1, 0), job(0, 0, 3)] {
        assert_eq!(
            check(&|s| s.slices[0].job = unknown),
            Some(Error::UnknownJob(unknown))
        );
    }
    let unit = |index| Processor::Unit(PoolId::new(0), index);
    for (job, on) in [
        (detect, Processor::Core(7)),
        (detect, unit(1)),
        (decode, unit(0)),
        (low, Processor::Core(7)),
    ] {
        assert_eq!(placed(job, on), Some(Error::WrongProcessor(job)));
    }
    assert_eq!(moved(solve, 6, 5), Some(Error::MalformedSlice(solve)));
    assert_eq!(
        check(&|s| s.slices.retain(|slice| slice.job != low)),
        Some(Error::NeverRuns(low))
    );
    assert_eq!(moved(solve, 6, 27), Some(Error::Overrun(solve)));
    assert_eq!(
        check(&|s| s.slices.push(s.slices[at(low)])),
        Some(Error::JobOverlap(low))
    );
    let taken = good.slices[at(decode)].processor;
    assert_eq!(placed(solve, taken), Some(Error::ProcessorOverlap(taken)));
    assert_eq!(moved(detect, 13, 25), Some(Error::EarlyStart(detect)));
    assert_eq!(
        check(&|s| s.releases[3][0] = Time::new(7)),
        Some(Error::EarlyStart(low))
    );
    assert_eq!(moved(detect, 15, 26), Some(Error::Idle(Time::new(14))));
    assert_eq!(moved(low, 7, 11), Some(Error::Idle(Time::new(6))));
    let inverted = |s: &mut SystemSchedule| {
        set(s, low, 3, 7);
        set(s, second, 7, 10);
    };
    assert_eq!(
        check(&inverted),
        Some(Error::PriorityInversion(Time::new(3)))
    );
    let interleaved = |s: &mut SystemSchedule| {
        s.slices.push(s.slices[at(first)]);
        let rest = s.slices.last_mut().unwrap();
        (rest.start, rest.end) = (Time::new(4), Time::new(6));
        set(s, first, 0, 1);
        set(s, second, 1, 4);
    };
    assert_eq!(check(&interleaved), Some(Error::EarlyStart(second)));
}

#[test]
fn the_checker_holds_each_task_to_its_own_rules() {
    let check = |made: &[Task], checked: &[Task], policy| {
        let schedule = periodic(&deploy(CorePolicy::PartitionedFp, &[], made), 20);
        deploy(policy, &[], checked).check(schedule).err()
    };
    let task = |times: &[u64], pipelined| {
        [Task {
            pipelined,
            ..path(times, 10, Dedicated(0..2))
        }]
    };
    let (pipeline, exclusive) = (task(&[8, 8], true), task(&[8, 8], false));
    let second = Job::new(0, 1, id(0));
    assert_eq!(
        check(&pipeline, &exclusive, CorePolicy::default()),
        Some(Error::EarlyStart(second))
    );
    assert_eq!(
        check(&exclusive, &pipeline, CorePolicy::default()),
        Some(Error::Idle(Time::new(10)))
    );

    let slow = task(&[12], true);
    let deployment = deploy(CorePolicy::default(), &[], &slow);
    let mut schedule = periodic(&deployment, 20);
    let slice = &mut schedule.slices[1];
    (slice.processor, slice.start, slice.end) = (Processor::Core(1), Time::new(10), Time::new(22));
    assert_eq!(
        deployment.check(schedule).err(),
        Some(Error::EarlyStart(second))
    );

    let mut shared = [path(&[2], 20, Shared(0..1)), path(&[2], 10, Shared(0..1))];
    shared[0].priority = Some(1);
    let inversion = Error::PriorityInversion(Time::ZERO);
    assert_eq!(
        check(&shared, &shared, CorePolicy::PartitionedEdf),
        Some(inversion)
    );

    // An empty job may not cut into a more urgent one.
    let deployment = deploy(CorePolicy::PartitionedFp, &[], &shared);
    let mut schedule = periodic(&deployment, 1);
    schedule.slices.push(schedule.slices[0]);
    for (slice, (start, end)) in schedule.slices.iter_mut().zip([(0, 1), (1, 1), (1, 2)]) {
        (slice.start, slice.end) = (Time::new(start), Time::new(end));
    }
    assert_eq!(
        deployment.check(schedule).err(),
        Some(Error::PriorityInversion(Time::new(1)))
    );
}

#[test]
fn a_witness_says_who_held_the_pool() {
    let tasks = camera_and_planner();
    let deployment = deploy(CorePolicy::ThreadPool, &[1], &tasks);
    for effort in [Effort::Quick, THOROUGH] {
        let found = deployment
            .worst_schedule(0, Goal::Response, None, effort)
            .unwrap();
        let wait = found.wait.unwrap();
        assert_eq!(
            (found.reached.get(), wait.job.node, wait.pool),
            (47, id(1), GPU)
        );
        let behind: Vec<_> = wait
            .behind
            .iter()
            .map(|h| (h.task, h.node, h.time.get()))
            .collect();
        assert_eq!((wait.waited.get(), behind), (6, vec![(1, id(0), 6)]));
    }
    let found =
        deployment.worst_schedule(1, Goal::Finish(id(0)), Some(Time::new(17)), Effort::Quick);
    assert_eq!(found.unwrap().reached.get(), 18);
}

#[test]
fn a_slight_overload_is_followed_until_it_passes_the_limit() {
    let task = |time| Task {
        pipelined: true,
        pools: vec![GPU],
        ..path(&[time], 100, ThreadPool(0..1))
    };
    let tasks = [task(50), task(51)];
    let limit = Time::new(300);
    let deployment = deploy(CorePolicy::ThreadPool, &[1], &tasks);
    let found = deployment
        .worst_schedule(0, Goal::Response, Some(limit), Effort::Quick)
        .unwrap();
    assert!(found.reached > limit && found.release > 50);
}

#[test]
fn the_search_finds_the_worst_phase_under_edf() {
    let rng = &mut seeded(92);
    let mut compared = 0;
    while compared < 25 {
        let set = [(); 3].map(|()| sporadic::random_task(rng));
        let worst = (0..set[0].2).map(|phase| {
            sporadic::simulate(
                &set,
                1,
                0,
                |task, now| if (task, now) == (0, 0) { phase } else { 0 },
            )
        });
        let worst: Vec<Vec<u64>> = worst.collect();
        if worst[0].iter().zip(&set).any(|(&seen, task)| seen > task.1) {
            continue;
        }
        let worst = worst.iter().map(|seen| seen[0]).max().unwrap();
        let tasks = set.map(|(volume, deadline, period)| Task {
            deadline,
            ..path(&[volume], period, Shared(0..1))
        });
        let deployment = deploy(CorePolicy::PartitionedEdf, &[], &tasks);
        let found =
            deployment.worst_schedule(0, Goal::Response, Some(Time::new(worst - 1)), THOROUGH);
        assert_eq!(found.unwrap().reached.get(), worst, "{set:?}");
        compared += 1;
    }
}

#[test]
fn extreme_times_neither_overflow_nor_take_long() {
    let most = Time::MAX.get();
    let tasks = [
        path(&[most], 1, ThreadPool(0..1)),
        path(&[most], u64::MAX, ThreadPool(0..1)),
    ];
    let deployment = deploy(CorePolicy::ThreadPool, &[], &tasks);
    let horizon = deployment.default_horizon();
    assert!(deployment.job_count(horizon) <= 100_000);
    assert_eq!(
        deployment.run(&deployment.periodic_scenario(horizon, Policy::Fifo)),
        None
    );
    let found =
        deployment.worst_schedule(1, Goal::Response, Some(Time::new(u64::MAX)), Effort::Quick);
    assert!(found.is_none_or(|found| found.reached.get() >= most));
}
