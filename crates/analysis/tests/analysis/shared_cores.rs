//! Late deadlines, fixed priorities and pins, against a simulation that takes one step at a time.

use dagc_analysis::SharedScheduler::{GlobalEdf, PartitionedEdf, PartitionedFp};
use dagc_analysis::{
    Bound, Budget, Demand, SharedCores, SharedScheduler, SharedTask, Time, share_cores,
};
use rand::Rng;

use crate::sporadic::random_task;
use crate::support::{Graph, seeded};

fn task(volume: u64, deadline: u64, period: u64) -> SharedTask {
    SharedTask::new(Time::new(volume), Time::new(deadline), Time::new(period))
}

fn pinned(mut task: SharedTask, pin: u32, priority: i64) -> SharedTask {
    (task.pin, task.priority) = (Some(pin), Some(priority));
    task
}

fn share(tasks: &[SharedTask], scheduler: SharedScheduler) -> SharedCores {
    share_cores(tasks, scheduler, Budget::default())
}

fn responses(shared: &SharedCores) -> Vec<Option<u64>> {
    let placements = shared.placements().iter();
    placements
        .map(|placed| placed.response.ok().map(Time::get))
        .collect()
}

fn limit(task: &SharedTask) -> u64 {
    task.deadline.min(task.period).get()
}

/// A third of the tasks have a deadline past the period, and a third a last node of no time.
fn random_set(rng: &mut impl Rng, most: usize) -> Vec<SharedTask> {
    let tasks = (0..rng.random_range(2..=most)).map(|_| {
        let (volume, deadline, period) = random_task(rng);
        let late = rng.random_range(period + 1..4 * period);
        let mut task = task(
            volume,
            if rng.random_ratio(1, 3) {
                late
            } else {
                deadline
            },
            period,
        );
        task.priority = Some(rng.random_range(0..8));
        task.may_end_empty = rng.random_ratio(1, 3);
        task
    });
    tasks.collect()
}

/// Each task's longest response. The jobs with the lowest `rank(task, release)` run, and a job waits
/// for the one before it.
fn simulate(
    tasks: &[SharedTask],
    cores: usize,
    mut gap: impl FnMut(usize, u64) -> u64,
    rank: impl Fn(usize, u64) -> (i64, bool),
) -> Vec<u64> {
    let mut releases: Vec<u64> = (0..tasks.len()).map(|task| gap(task, 0)).collect();
    let mut queues = vec![Vec::new(); tasks.len()];
    let mut longest = vec![0; tasks.len()];
    for now in 0..300 {
        for (index, task) in tasks.iter().enumerate() {
            if releases[index] == now {
                queues[index].push((now, task.volume.get()));
                releases[index] += task.period.get() + gap(index, now + 1);
            }
        }
        // A job with no work left has a last node of no time, which ends once it has a core.
        let ready = loop {
            let mut ready: Vec<usize> = (0..tasks.len())
                .filter(|&t| !queues[t].is_empty())
                .collect();
            ready.sort_by_key(|&task| rank(task, queues[task][0].0));
            match ready
                .iter()
                .take(cores)
                .find(|&&task| queues[task][0].1 == 0)
            {
                Some(&task) => _ = queues[task].remove(0),
                None => break ready,
            }
        };
        for (place, task) in ready.into_iter().enumerate() {
            let (release, left) = &mut queues[task][0];
            longest[task] = longest[task].max(now + 1 - *release);
            *left -= u64::from(place < cores);
            queues[task].retain(|job| job.1 > 0 || tasks[task].may_end_empty);
        }
    }
    longest
}

/// The longest response of `own` on one core, over all its phases, when it loses every tie.
fn worst_response(tasks: &[SharedTask], scheduler: SharedScheduler, own: usize) -> u64 {
    let rank = |index: usize, release: u64| {
        let task = &tasks[index];
        let rank = match scheduler {
            PartitionedFp => -task.priority.unwrap(),
            _ if index == own => (release + task.deadline.get()) as i64,
            _ => (release + limit(task)) as i64,
        };
        (rank, index == own)
    };
    let phases = if scheduler == PartitionedFp {
        1
    } else {
        tasks[own].period.get()
    };
    let run = |phase| {
        let gap = |task, now| if (task, now) == (own, 0) { phase } else { 0 };
        simulate(tasks, 1, gap, rank)[own]
    };
    (0..phases).map(run).max().unwrap()
}

fn passes(tasks: &[SharedTask], scheduler: SharedScheduler) -> bool {
    let load = tasks
        .iter()
        .map(|task| task.volume.get() * 120 / task.period.get());
    load.sum::<u64>() <= 120
        && (0..tasks.len()).all(|own| worst_response(tasks, scheduler, own) <= limit(&tasks[own]))
}

#[test]
fn a_deadline_past_the_period_may_be_what_the_scheduler_is_given() {
    let (deadline, period) = (Time::new(100), Time::new(10));
    let analysis = Graph::new(&[4], &[]).analysis();
    let volume = Time::new(4);
    assert_eq!(
        Demand::of(&analysis, Bound::MultiPath, deadline, period, None),
        Some(Demand::Light {
            volume,
            deadline,
            period
        })
    );
    let tasks = [task(4, 100, 10), task(20, 50, 50)];
    for scheduler in [PartitionedEdf, GlobalEdf] {
        let shared = share(&tasks, scheduler);
        assert_eq!(
            (shared.cores(), responses(&shared)),
            (2, vec![Some(4), Some(20)])
        );
    }
    let together = share(&tasks.map(|task| pinned(task, 0, 0)), PartitionedEdf);
    let overrun = together.placements()[0].response.unwrap_err();
    assert_eq!(
        (overrun.response, overrun.misses_deadline),
        (Some(Time::new(24)), false)
    );
    assert_eq!(together.headroom(1), None);
}

#[test]
fn a_release_can_hold_up_a_last_node_of_no_time() {
    let mut tasks = [pinned(task(2, 3, 4), 0, 2), pinned(task(2, 20, 20), 0, 1)];
    for scheduler in [PartitionedEdf, PartitionedFp] {
        for (may_end_empty, response) in [(false, 4), (true, 6)] {
            tasks[1].may_end_empty = may_end_empty;
            assert_eq!(responses(&share(&tasks, scheduler))[1], Some(response));
        }
    }
    // Its own next release does not.
    tasks = [pinned(task(2, 8, 8), 0, 2), pinned(task(4, 6, 6), 0, 1)];
    tasks[1].may_end_empty = true;
    assert_eq!(responses(&share(&tasks, PartitionedFp))[1], Some(6));
}

#[test]
fn a_task_without_work_can_wait_past_its_period() {
    for scheduler in [PartitionedEdf, GlobalEdf] {
        for other in [task(2, 4, 4), task(9, 12, 29)] {
            assert_eq!(share(&[other, task(0, 5, 1)], scheduler).cores(), 2);
        }
    }
}

#[test]
fn responses_on_a_pinned_core_are_the_true_worst_cases() {
    let rng = &mut seeded(80);
    let (mut met, mut overruns, mut misses) = (0, 0, 0);
    for scheduler in [PartitionedEdf, PartitionedFp].repeat(300) {
        let mut tasks = random_set(rng, 4);
        tasks.iter_mut().for_each(|task| task.pin = Some(0));
        let shared = share(&tasks, scheduler);
        for (own, placed) in shared.placements().iter().enumerate() {
            let seen = Time::new(worst_response(&tasks, scheduler, own));
            match placed.response {
                Ok(response) => {
                    assert_eq!(response, seen, "{tasks:?} under {scheduler:?}");
                    assert!(response.get() <= limit(&tasks[own]));
                    met += 1;
                }
                Err(overrun) if overrun.is_overloaded => assert!(overrun.misses_deadline),
                // On a full core, a last node of no time can keep the busy period going for ever.
                Err(overrun) if overrun.response.is_none() => {
                    assert!(tasks[own].may_end_empty && seen.get() > limit(&tasks[own]));
                    assert!(!overrun.misses_deadline || seen > tasks[own].deadline);
                }
                Err(overrun) => {
                    assert_eq!(
                        overrun.response,
                        Some(seen),
                        "{tasks:?} under {scheduler:?}"
                    );
                    assert!(seen.get() > limit(&tasks[own]));
                    let is_late = seen > tasks[own].deadline;
                    let has_one_reading = tasks.iter().enumerate().all(|(index, other)| {
                        index == own
                            || match scheduler {
                                PartitionedFp => other.priority != tasks[own].priority,
                                _ => other.deadline <= other.period,
                            }
                    });
                    assert!(is_late || !overrun.misses_deadline);
                    assert!(!has_one_reading || overrun.misses_deadline == is_late);
                    overruns += 1;
                    misses += usize::from(overrun.misses_deadline);
                }
            }
        }
    }
    assert!(
        met > 500 && overruns > 100 && misses > 50,
        "{met} {overruns} {misses}"
    );
}

#[test]
fn unpinned_tasks_take_the_first_core_that_passes_and_fit_at_their_headroom() {
    let rng = &mut seeded(81);
    for scheduler in [PartitionedEdf, PartitionedFp].repeat(60) {
        let mut tasks = random_set(rng, 6);
        tasks[0].pin = rng.random_bool(0.5).then_some(1);
        let shared = share(&tasks, scheduler);
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        order.sort_by(|&a, &b| {
            let cross = |a: usize, b: usize| tasks[a].volume.get() * limit(&tasks[b]);
            (tasks[b].pin.cmp(&tasks[a].pin)).then(cross(b, a).cmp(&cross(a, b)))
        });
        let mut cores: Vec<Vec<SharedTask>> = vec![Vec::new(); tasks.len()];
        let mut places = Vec::new();
        for index in order {
            let fits = |core: &Vec<_>| passes(&[core, &tasks[index..=index]].concat(), scheduler);
            let core = (tasks[index].pin.map(|pin| pin as usize))
                .unwrap_or_else(|| cores.iter().position(fits).unwrap());
            assert_eq!(
                shared.placements()[index].cores.start,
                core as u64,
                "{tasks:?}"
            );
            places.push((index, core, cores[core].len()));
            cores[core].push(tasks[index]);
        }
        for (index, core, position) in places {
            let volume = tasks[index].volume.get() + shared.headroom(index).unwrap().value.get();
            let fits = |volume| {
                let mut grown = cores[core].clone();
                grown[position].volume = Time::new(volume);
                passes(&grown, scheduler)
            };
            assert!(fits(volume), "{tasks:?}");
            assert!(
                volume + 1 >= limit(&tasks[index]) || !fits(volume + 1),
                "{tasks:?}"
            );
        }
    }
}

#[test]
fn no_job_outlasts_its_bound_under_any_mix_of_deadlines_or_any_budget() {
    let rng = &mut seeded(82);
    for steps in [0, 60, 600, u64::MAX].repeat(120) {
        let mut tasks = random_set(rng, 8);
        if rng.random() {
            tasks.iter_mut().for_each(|task| task.priority = None);
        }
        for scheduler in [PartitionedEdf, GlobalEdf, PartitionedFp] {
            let shared = share_cores(&tasks, scheduler, Budget::steps(steps));
            let placed = shared.placements();
            let own = rng.random_range(0..tasks.len());
            let beside: Vec<usize> = (0..tasks.len())
                .filter(|&other| placed[other].cores == placed[own].cores)
                .collect();
            for run in 0..6 {
                // Every other run has one task grown by its headroom, and checks only the limits.
                let growth = shared.headroom(own).unwrap().value.get() * (run % 2);
                let mut grown = tasks.clone();
                grown[own].volume = Time::new(tasks[own].volume.get() + growth);
                let group: Vec<SharedTask> = beside.iter().map(|&index| grown[index]).collect();
                let given: Vec<u64> = (group.iter())
                    .map(|task| {
                        if rng.random() {
                            task.deadline.get()
                        } else {
                            limit(task)
                        }
                    })
                    .collect();
                let rank = |task: usize, release: u64| {
                    let by_priority = placed[beside[task]].priority.map(|priority| -priority);
                    (
                        by_priority.unwrap_or((release + given[task]) as i64),
                        beside[task] == own,
                    )
                };
                let gap = |_, _| {
                    rng.random_range(0..=3 * (run / 2))
                        .saturating_sub(run / 2 * 2)
                };
                let seen = simulate(&group, placed[own].cores.clone().count(), gap, rank);
                for (&index, seen) in beside.iter().zip(seen) {
                    let bound = placed[index].response.unwrap().get();
                    let most = if growth == 0 {
                        bound
                    } else {
                        limit(&tasks[index])
                    };
                    assert!(seen <= most, "{tasks:?} under {scheduler:?}");
                }
            }
        }
    }
}

#[test]
fn a_task_names_those_that_delay_it() {
    let tasks = [
        pinned(task(1_299_998, 5_000_000, 5_000_000), 0, 3),
        pinned(task(599_872, 10_000_000, 10_000_000), 0, 2),
        pinned(task(50_000_000, 100_000_000, 100_000_000), 0, 1),
    ];
    let shared = share(&tasks, PartitionedFp);
    assert_eq!(
        responses(&shared),
        [1_299_998, 1_899_870, 74_298_946].map(Some)
    );
    let delays = shared.delays(2).into_iter();
    let delays: Vec<_> = delays.map(|d| (d.task, d.releases, d.time.get())).collect();
    assert_eq!(delays, [(0, 15, 19_499_970), (1, 8, 4_798_976)]);
    assert_eq!(shared.delays(0), []);
}

#[test]
fn the_shortest_limit_goes_first_by_default() {
    let tasks = [
        task(1, 9, 9),
        task(1, 50, 4),
        task(1, 9, 20),
        task(1, 6, 30),
    ];
    let shared = share(&tasks, PartitionedFp);
    let chosen: Vec<_> = shared
        .placements()
        .iter()
        .map(|placed| placed.priority)
        .collect();
    assert_eq!(chosen, [2, 4, 1, 3].map(Some));
    assert_eq!(responses(&shared), [3, 1, 4, 2].map(Some));
}

#[test]
fn an_order_that_passes_is_found_whenever_there_is_one() {
    let rng = &mut seeded(83);
    let mut repaired = 0;
    for _ in 0..300 {
        let mut tasks = random_set(rng, 3);
        tasks.iter_mut().for_each(|task| task.pin = Some(2));
        let with = |priorities: &[(usize, i64)]| {
            let mut tasks = tasks.clone();
            for &(index, priority) in priorities {
                if let Some(task) = tasks.get_mut(index) {
                    task.priority = Some(priority);
                }
            }
            passes(&tasks, PartitionedFp)
        };
        match share(&tasks, PartitionedFp).passing_priorities(0) {
            Some(order) => {
                assert!(
                    with(&order) && order.is_sorted_by(|a, b| a.1 > b.1),
                    "{tasks:?}"
                );
                repaired += usize::from(!with(&[]));
            }
            None => assert!(!(0..27).any(|n| with(&[(0, n % 3), (1, n / 3 % 3), (2, n / 9)]))),
        }
    }
    assert!(repaired > 20, "{repaired}");
}

#[test]
fn odd_pins_are_never_promised_too_much() {
    for scheduler in [PartitionedEdf, PartitionedFp] {
        let far = share(
            &[pinned(task(4, 4, 4), u32::MAX, 1), task(1, 4, 4)],
            scheduler,
        );
        assert_eq!(
            (far.cores(), &far.placements()[1].cores),
            (1 << 32, &(0..1))
        );
        let huge = task(Time::MAX.get(), 1, 1);
        for hopeless in [task(5, 4, 9), task(5, 9, 4), task(0, 0, 0), huge] {
            let mut tasks = vec![pinned(hopeless, 0, 1); 9];
            tasks.extend([task(1, 9, 9), hopeless]);
            let shared = share(&tasks, scheduler);
            assert_eq!(shared.cores(), 3);
            for index in [0, 8, 10] {
                assert!(
                    shared.placements()[index]
                        .response
                        .unwrap_err()
                        .misses_deadline
                );
                assert_eq!(shared.passing_priorities(index), None);
                assert!(shared.delays(index).len() < 9);
            }
        }
        // Time spent off the core may overlap with the other task's work.
        let mut tasks = [pinned(task(6, 10, 10), 0, 2), pinned(task(6, 10, 10), 0, 1)];
        tasks[0].suspends = true;
        let overrun = share(&tasks, scheduler).placements()[1]
            .response
            .unwrap_err();
        assert!(overrun.is_overloaded && !overrun.misses_deadline);
    }
    // A task without work still needs the core, and the release at 4 gets there first.
    let tasks = [(2, 4), (2, 9), (0, 9)].map(|(volume, period)| task(volume, period, period));
    assert_eq!(
        responses(&share(&tasks, PartitionedFp)),
        [2, 4, 6].map(Some)
    );
}

#[test]
fn many_tasks_pack_well() {
    let count = |task, scheduler| share(&vec![task; 10_000], scheduler).cores();
    assert_eq!(count(task(1, 5001, 5001), PartitionedFp), 2);
    assert_eq!(count(task(1, 4, 4), PartitionedFp), 2500);
    assert_eq!(count(task(1, 9000, 5001), PartitionedEdf), 2);
    assert_eq!(count(task(1, 9000, 5001), GlobalEdf), 7);
    let crowded = share(
        &vec![pinned(task(1, 9999, 9999), 0, 1); 10_000],
        PartitionedFp,
    );
    assert!(responses(&crowded).iter().all(Option::is_none));
}
