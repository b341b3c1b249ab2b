//! Single steps of the pool bound, against brute force and worked examples. Schedules of whole systems
//! seldom reach these worst cases, so they cannot show that a step undercounts.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Analysis, Budget, Dag, NodeId, WorkloadTask};

const ONE_CORE: Site = Site {
    task: 0,
    cores: CoreSupply::Dedicated(1),
    pools: &[],
    bound: Bound::MultiPath,
};

/// A pipelined chain of nodes, with bounds that need not hold.
struct Pipeline {
    graph: TaskGraph,
    bounds: NodeBounds,
}

impl Pipeline {
    fn random(rng: &mut impl Rng, most_nodes: u32) -> Self {
        let (count, period) = (rng.random_range(1..=most_nodes), rng.random_range(5..=40));
        let times = (0..count).map(|_| Time::new(rng.random_range(1..=5)));
        let edges: Vec<_> = (1..count)
            .map(|to| (NodeId::new(to - 1), NodeId::new(to)))
            .collect();
        let analysis = Analysis::new(Dag::new(times.collect(), &edges).unwrap());
        let mut task = WorkloadTask::sporadic(&analysis, Time::new(period), Time::MAX);
        task.pipelined = true;
        let budget = if rng.random() {
            Budget::default()
        } else {
            Budget::steps(0)
        };
        let graph = TaskGraph::new(&task, count as usize, budget);
        let mut bounds = NodeBounds::least(&graph);
        let (mut delay, most) = (0, rng.random_range(0..12));
        for finish in &mut bounds.finish {
            delay += rng.random_range(0..=most);
            *finish += delay;
        }
        bounds.update_splits(&graph);
        Self { graph, bounds }
    }

    fn nodes(&self) -> impl DoubleEndedIterator<Item = (i64, i64)> {
        let nodes = self.graph.dag().times.iter().zip(&self.bounds.finish);
        nodes.map(|(&time, &finish)| (time as i64, finish as i64))
    }

    /// Each node's most work in a window, over every phase of the releases.
    fn most_work(&self, length: u64) -> u128 {
        let (period, length) = (self.graph.period as i64, length as i64);
        let of_node = |(time, finish): (i64, i64)| {
            let of_job =
                |release: i64| ((release + finish).min(length) - release.max(0)).clamp(0, time);
            let from = |first: i64| {
                (first..length)
                    .step_by(period as usize)
                    .map(of_job)
                    .sum::<i64>()
            };
            (-finish..period - finish).map(from).max().unwrap()
        };
        self.nodes().map(of_node).sum::<i64>() as u128
    }
}

#[test]
fn the_work_of_other_tasks_is_never_undercounted() {
    for seed in 0..150 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (count, most_nodes) = [(2, 3), (2, 40), (20, 2)][seed as usize % 3];
        let mut tasks: Vec<_> = (0..count)
            .map(|_| Pipeline::random(rng, most_nodes))
            .collect();
        let mut pool = SharedPool::default();
        pool.set_units(4);
        for (index, task) in tasks.iter_mut().enumerate() {
            pool.set_usage(index, task.graph.usage(&mut task.bounds).remove(0).1);
        }
        for counting in [Counting::Exact, Counting::WholeJobs] {
            let (length, period) = (rng.random_range(1..200), rng.random_range(1..60));
            let most = |length| {
                tasks[1..]
                    .iter()
                    .map(|task| task.most_work(length))
                    .sum::<u128>()
            };
            for cuts in pool
                .work_of_others(
                    0,
                    Window {
                        length,
                        period,
                        counting,
                    },
                )
                .iter()
            {
                for steps in [0, 1, 5] {
                    let counted = cuts[0].work + u128::from(steps) * cuts[0].growth;
                    assert!(counted >= most(length + steps * period), "seed {seed}");
                }
            }
        }
    }
}

#[test]
fn the_work_of_other_releases_is_never_undercounted() {
    let mut reached = 0;
    for seed in 0..300 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut task = Pipeline::random(rng, 12);
        let (period, count) = (task.graph.period as i64, task.bounds.finish.len());
        let node = rng.random_range(0..count);
        let (target, length, now, later) = match &task.graph.relatives {
            Some(all) => (
                Target::Node(node as u32, all[node]),
                task.bounds.finish[node],
                node + 1,
                node,
            ),
            None => (Target::All, task.bounds.response(), count, count),
        };
        // Earlier releases run as late as their bounds allow, and later ones at once.
        let volume = |count: usize| task.nodes().take(count).map(|(time, _)| time).sum::<i64>();
        let mut expected = volume(now);
        for shift in (period..1000).step_by(period as usize) {
            expected += (length as i64 - shift).clamp(0, volume(later));
            let mut end = i64::MAX;
            for (time, finish) in task.nodes().rev() {
                end = end.min(finish - shift);
                expected += end.clamp(0, time);
                end -= time;
            }
        }

        task.bounds.waits.fill(1);
        let pass = Pass::new(&task.graph, ONE_CORE, &mut task.bounds, Counting::Exact);
        let choices = pass.choices(0, target, length).choices;
        let counts = choices
            .iter()
            .filter_map(|choice| Some(choice.chains?.work));
        let counted = counts.min().unwrap();
        assert!(counted >= expected as u128, "seed {seed}");
        reached += u32::from(counted == expected as u128);
    }
    assert!(reached >= 150, "{reached}");
}

fn pipelined(times: &[u64], edges: &[(u32, u32)], period: u64) -> TaskGraph {
    let edges: Vec<_> = edges
        .iter()
        .map(|&(from, to)| (NodeId::new(from), NodeId::new(to)))
        .collect();
    let analysis =
        Analysis::new(Dag::new(times.iter().copied().map(Time::new).collect(), &edges).unwrap());
    let mut task = WorkloadTask::sporadic(&analysis, Time::new(period), Time::MAX);
    task.pipelined = true;
    TaskGraph::new(&task, times.len(), Budget::default())
}

fn assuming(graph: &TaskGraph, finish: &[u64]) -> NodeBounds {
    let mut bounds = NodeBounds::least(graph);
    bounds.finish = finish.to_vec();
    bounds.update_splits(graph);
    bounds
}

#[test]
fn a_node_that_can_fall_behind_is_not_bounded_by_its_parents_alone() {
    let graph = pipelined(&[1, 6], &[(0, 1)], 10);
    let by_own_wait = |wait: u64, finish: u64| {
        let mut bounds = assuming(&graph, &[1, finish]);
        bounds.waits[1] = wait;
        Pass::new(&graph, ONE_CORE, &mut bounds, Counting::Exact)
            .after_predecessors(1, &[1, finish])
    };
    // Its time and its wait have to fit a period, unless its last job has ended by the release.
    assert_eq!(
        (by_own_wait(4, 50), by_own_wait(5, 50), by_own_wait(5, 10)),
        (11, NO_BOUND, 12)
    );
}

#[test]
fn a_path_can_start_when_a_late_job_of_the_release_before_ends() {
    let graph = pipelined(&[6, 6], &[(0, 1)], 10);
    let mut bounds = assuming(&graph, &[25, 10]);
    bounds.waits.fill(NO_BOUND);
    let target = Target::Node(1, graph.relatives.as_ref().unwrap()[1]);
    let derived =
        Pass::new(&graph, ONE_CORE, &mut bounds, Counting::Exact).derive_one(1, target, 0);
    assert!((25 - 10 + 6 + 6..NO_BOUND).contains(&derived), "{derived}");
}

#[test]
fn a_node_can_wait_for_every_open_release_of_another() {
    let graph = pipelined(&[3, 1], &[], 4);
    let mut bounds = assuming(&graph, &[12, 12]);
    Pass::new(&graph, ONE_CORE, &mut bounds, Counting::Exact).update_waits(0, true);
    // Two releases before its own, and two after.
    assert_eq!(bounds.waits[1], 5 * 3);
}
