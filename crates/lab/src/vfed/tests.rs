//! The test against a simulation of the budgets, in whole ticks.

use super::{Core, Task, accepts, place, supply};
use crate::random::{Purpose, Random, SampleId};

/// A task with its graph. Parents have lower numbers, and are given as bits.
#[derive(Debug)]
struct Graph {
    task: Task,
    times: Vec<u64>,
    parents: Vec<u32>,
}

fn graph(random: &mut Random) -> Graph {
    let (nodes, scale) = (random.index(2..13), [1, 2, 4, 9][random.index(0..4)]);
    let density = random.between(0, 3);
    let (mut times, mut parents, mut heads) = (vec![], vec![], vec![]);
    for node in 0..nodes {
        let own = (0..node).filter(|_| random.between(0, 9) < density);
        let own: Vec<usize> = own.collect();
        times.push(random.between(1, scale));
        heads.push(times[node] + own.iter().map(|&p| heads[p]).max().unwrap_or(0));
        parents.push(own.iter().map(|parent| 1 << parent).sum());
    }
    let (volume, length) = (times.iter().sum(), heads.into_iter().max().unwrap());
    let deadline = random.between(length, volume);
    let stretch = [0, 0, 1, 3][random.index(0..4)];
    let task = Task {
        volume,
        length,
        deadline,
        period: deadline + random.between(0, stretch * deadline),
    };
    Graph {
        task,
        times,
        parents,
    }
}

#[derive(Clone, Default)]
struct Job {
    left: Vec<u64>,
    done: u32,
    due: u64,
    next_release: u64,
    /// The nodes, most favoured first.
    order: Vec<usize>,
}

impl Job {
    fn release(graph: &Graph, now: u64, random: &mut Random) -> Job {
        let (is_short, is_late) = (random.between(0, 3) == 0, random.between(0, 3) == 0);
        let shortest = |time| if is_short { 1 } else { time };
        let left = graph.times.iter().map(|&t| random.between(shortest(t), t));
        let left: Vec<u64> = left.collect();
        let mut order: Vec<usize> = (0..left.len()).collect();
        order.sort_by_cached_key(|_| random.next_u64());
        if random.between(0, 1) == 0 {
            // Starve the longest path.
            let mut ahead = left.clone();
            for node in (0..left.len()).rev() {
                for parent in (0..node).filter(|parent| graph.parents[node] >> parent & 1 == 1) {
                    ahead[parent] = ahead[parent].max(left[parent] + ahead[node]);
                }
            }
            order.sort_by_key(|&node| ahead[node]);
        }
        let Task {
            deadline, period, ..
        } = graph.task;
        Job {
            left,
            done: 0,
            due: now + deadline,
            next_release: now + period + u64::from(is_late) * random.between(0, period),
            order,
        }
    }

    /// Runs a ready node for a tick, unless all of them are `running` elsewhere.
    fn run(&mut self, graph: &Graph, running: &mut u32) -> bool {
        let is_ready = |&&node: &&usize| {
            (self.done | *running) >> node & 1 == 0 && graph.parents[node] & !self.done == 0
        };
        let Some(&node) = self.order.iter().find(is_ready) else {
            return false;
        };
        self.left[node] -= 1;
        *running |= 1 << node;
        true
    }
}

fn misses(graphs: &[Graph], cores: &[Core], random: &mut Random) -> bool {
    let first = |graph: &Graph| Job {
        next_release: random.between(0, graph.task.period),
        ..Job::default()
    };
    let mut jobs: Vec<Job> = graphs.iter().map(first).collect();
    let (mut budgets, mut is_busy) = (vec![0; cores.len()], vec![false; cores.len()]);
    for now in 0..400 {
        for (index, job) in jobs.iter_mut().enumerate() {
            let finished = (0..job.left.len()).filter(|&node| job.left[node] == 0);
            job.done = finished.map(|node| 1 << node).sum();
            if now == job.due && job.left.iter().any(|&left| left > 0) {
                return true;
            }
            if now == job.next_release {
                *job = Job::release(&graphs[index], now, random);
                for at in (0..cores.len()).filter(|&at| cores[at].owner == index) {
                    budgets[at] = cores[at].budget;
                }
            }
        }
        let mut running = vec![0; jobs.len()];
        let mut run = |task: usize| jobs[task].run(&graphs[task], &mut running[task]);
        // Only a task's first core has a fixed turn.
        let mut turns: Vec<usize> = (0..cores.len()).collect();
        let follows = |at: usize| at > 0 && cores[at - 1].owner == cores[at].owner;
        turns.sort_by_cached_key(|&at| (follows(at), random.next_u64()));
        for &at in &turns {
            is_busy[at] = budgets[at] > 0 && run(cores[at].owner);
            budgets[at] -= u64::from(is_busy[at]);
        }
        for &at in turns.iter().filter(|&&at| !is_busy[at]) {
            cores[at].borrower.map(&mut run);
        }
    }
    false
}

/// Sets on the fewest cores that the test accepts, where some task relies on a passive processor.
fn tight_sets(
    supply: impl Fn(&Task, u64, u64) -> u64,
) -> impl Iterator<Item = (Vec<Graph>, Vec<Core>, Random)> {
    (0..).filter_map(move |sample| {
        let mut random = Random::new(SampleId { seed: 9, sample }, 0, Purpose::Graph);
        let count = random.index(2..5);
        let graphs: Vec<Graph> = (0..count).map(|_| graph(&mut random)).collect();
        let tasks: Vec<Task> = graphs.iter().map(|graph| graph.task).collect();
        let cores = (1..20).find_map(|cores| place(&tasks, cores, &supply))?;
        let lends = cores.iter().any(|core| core.borrower.is_some());
        lends.then_some((graphs, cores, random))
    })
}

#[test]
fn no_accepted_set_misses_a_deadline() {
    let sets = std::env::var("DAGC_VFED_SETS").map_or(1500, |sets| sets.parse().unwrap());
    let mut passive_alone = 0;
    for (graphs, cores, mut random) in tight_sets(supply).take(sets) {
        let missed = misses(&graphs, &cores, &mut random);
        assert!(!missed, "{graphs:?}\n{cores:?}");
        let has_no_core = |task| cores.iter().all(|core| core.owner != task);
        passive_alone += usize::from((0..graphs.len()).any(has_no_core));
    }
    assert!(passive_alone > sets / 20 && passive_alone < sets - sets / 20);
}

#[test]
fn the_simulation_catches_a_test_that_promises_too_much() {
    let ignores_the_owner = |_: &Task, _, window| window;
    let mut sets = tight_sets(ignores_the_owner).take(100);
    assert!(sets.any(|(graphs, cores, mut random)| misses(&graphs, &cores, &mut random)));
}

#[test]
fn the_supply_is_the_least_over_all_sporadic_releases() {
    /// The most that releases from `release` on can take of the window from 0 to `end`.
    fn taken(task: &Task, budget: i64, release: i64, end: i64) -> i64 {
        if release >= end {
            return 0;
        }
        let overlap = (release + task.deadline as i64).min(end) - release.max(0);
        let now = overlap.clamp(0, budget) + taken(task, budget, release + task.period as i64, end);
        now.max(taken(task, budget, release + 1, end))
    }
    for period in 3..8 {
        for deadline in 1..=period {
            let task = Task {
                volume: deadline,
                length: 1,
                deadline,
                period,
            };
            for (budget, window) in (1..=deadline).flat_map(|b| (0..20).map(move |w| (b, w))) {
                let taken = taken(&task, budget as i64, -(period as i64), window as i64);
                assert_eq!(supply(&task, budget, window), window - taken as u64);
            }
        }
    }
}

#[test]
fn idle_time_is_lent_and_light_tasks_take_the_cores_that_remain() {
    let task = |volume, length, deadline| Task {
        volume,
        length,
        deadline,
        period: deadline,
    };
    // Graham gives each two cores. The first has budgets 10 and 1, and so lends 89 of any 100.
    let (short, long) = (task(11, 8, 10), task(150, 30, 100));
    assert!(accepts(&[long, short], 3));
    assert!(!accepts(&[long, short], 2));
    assert!(!accepts(&[long, short, task(1, 1, 10)], 4));
    assert!(accepts(&[long, short, task(1, 1, 10), task(8, 8, 10)], 5));
    // A chain needs a processor too, and no count helps a deadline that leaves no slack.
    assert!(!accepts(&[task(5, 5, 5), task(5, 5, 5)], 1));
    assert!(!accepts(&[task(6, 5, 5)], 64));
    assert!(!accepts(&[task(6, 5, 4)], 64));
}
