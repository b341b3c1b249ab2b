//! Systems whose figures are known.

use dagc_analysis::{Assignment, CorePolicy};

use super::case::{Case, Task};
use crate::support::{Graph, id};

/// Each system's name, and for each of its tasks the range in which its bound must lie.
fn read_systems(text: &str) -> Vec<(&str, Case, Vec<std::ops::RangeInclusive<u64>>)> {
    let mut systems = Vec::new();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let words: Vec<&str> = line.split(' ').collect();
        let number = |at: usize| words[at].trim_end_matches('*').parse::<u64>().unwrap();
        if words[0] == "system" {
            let case = Case::new(CorePolicy::ThreadPool, &[number(3) as usize], Vec::new());
            systems.push((words[1], case.on_cores(number(2) as usize), Vec::new()));
            continue;
        }
        let nodes = (6..words.len()).filter(|&at| !words[at].contains('>'));
        let edges = words.iter().filter_map(|word| word.split_once('>'));
        let graph = Graph {
            times: nodes.clone().map(number).collect(),
            edges: edges
                .map(|(from, to)| (from.parse().unwrap(), to.parse().unwrap()))
                .collect(),
        };
        let on_pool = nodes.filter(|&at| words[at].ends_with('*'));
        let task = Task::new(graph, number(1)).due(number(2));
        let mut task = on_pool.fold(task, |task, at| task.on_pool(at - 6, 0));
        task.pipelined = words[3] == "pipelined";
        let (_, case, ranges) = systems.last_mut().unwrap();
        case.tasks.push(task);
        ranges.push(number(4)..=number(5));
    }
    systems
}

#[test]
fn bounds_lie_between_a_simulation_and_the_plain_pool_bound() {
    for (name, case, ranges) in read_systems(include_str!("reference.txt")) {
        // In a finer unit the iteration takes many more steps to the same figures.
        for factor in [1, 1_000_003] {
            let responses = case.scaled(factor).responses();

            for (response, range) in responses.into_iter().zip(&ranges) {
                assert!(
                    range.contains(&response.unwrap().div_ceil(factor)),
                    "{name}"
                );
            }
        }
    }
}

/// A camera on the thread pool whose frames overlap, and a planner that shares its GPU.
#[test]
fn a_node_waits_only_for_what_fits_its_own_window() {
    let camera = Task::chain(&[14, 12, 15], 33).on_pool(1, 0).pipelined(100);
    let plan = Task::chain(&[6, 20], 100).on_pool(0, 0);
    let case = Case::new(CorePolicy::ThreadPool, &[1], vec![camera, plan]).on_cores(8);
    // The camera's 41 and one job of the planner, which a schedule reaches.
    assert_eq!(case.responses()[0], Some(47));
    assert_eq!(case.scaled(1_000_000).responses()[0], Some(47_000_000));
}

/// The WATERS 2019 challenge, in nanoseconds.
pub(super) fn waters(gpus: usize) -> Case {
    let pinned = |time, period: u64, core, priority| {
        Task::chain(&[time], period * 1_000_000).pinned(core, priority)
    };
    let offloaded = |times: [u64; 3], period: u64| {
        Task::chain(&times, period * 1_000_000)
            .on_pool(1, 0)
            .on_cores(1)
    };
    let tasks = vec![
        pinned(1_299_998, 5, 0, 3),
        pinned(599_872, 10, 0, 2),
        pinned(50_000_000, 100, 0, 1),
        pinned(10_868_000, 33, 1, 1),
        pinned(13_241_911, 15, 2, 1),
        pinned(4_759_670, 15, 3, 1),
        offloaded([3_177_571, 7_900_000, 3_532_258], 33),
        offloaded([8_215_744, 124_000_000, 6_299_997], 400),
        offloaded([3_975_961, 27_333_334, 4_256_840], 66),
        offloaded([3_689_560, 116_000_000, 1_022_500], 200),
    ];
    Case::new(CorePolicy::PartitionedFp, &[gpus], tasks).on_cores(8)
}

#[test]
fn waters_has_its_known_responses_and_latencies() {
    let case = waters(4);
    let bounds = case.bounds();
    assert!(bounds.proves_every_deadline());
    assert_eq!((bounds.cores_needed, bounds.shared_cores), (8, 4));
    assert_eq!(bounds.tasks[6].assignment, Assignment::Dedicated(4..5));
    let response = |task: usize| bounds.tasks[task].response.unwrap().get();
    assert_eq!((response(1), response(2)), (1_899_870, 74_298_946));
    assert_eq!(bounds.stored_finish(6, &[id(2)]), bounds.tasks[6].response);
    assert_eq!(
        (bounds.delayed_by(2), bounds.delayed_by(6)),
        (vec![0, 1], vec![])
    );
    assert_eq!(
        (bounds.depends_on(1), bounds.depends_on(7)),
        (vec![0, 2], vec![6, 8, 9])
    );

    let step = |&task: &usize| case.tasks[task].timing.unwrap().0 + response(task);
    let chains: [&[usize]; 5] = [
        &[3, 7, 5, 4, 0],
        &[1, 7, 5, 4, 0],
        &[6, 4, 0],
        &[8, 4, 0],
        &[9, 4, 0],
    ];
    let latencies = chains.map(|chain| chain.iter().map(step).sum::<u64>());
    assert_eq!(
        latencies,
        [
            636_685_320,
            604_717_190,
            82_151_738,
            136_108_044,
            355_253_969
        ]
    );
}
