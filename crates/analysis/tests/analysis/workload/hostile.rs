//! Random schedules that work against one node.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::case::Case;
use super::machine::{Job, Machine};

/// Runs the system for so many ticks, and tells `unfinished` every age at which a node is.
pub(super) fn simulate(
    case: &Case,
    machine: &Machine,
    ticks: usize,
    rng: &mut impl Rng,
    mut unfinished: impl FnMut(usize, usize, u64),
) {
    let victim = rng.random_range(0..case.tasks.len());
    let mut ranks = draw_ranks(case, victim, rng);
    // A late release that is followed by a quick one bunches work up, so early ends come in spells.
    let spells = *[0.0, 0.0, 0.01, 0.05].choose(rng).unwrap();
    let early_ends = *[0.0, 0.0, 0.0, 0.05].choose(rng).unwrap();
    let punctual = *[1.0, 1.0, 0.5, 0.1].choose(rng).unwrap();
    let reranks = *[0.0, 0.02, 0.1, 1.0].choose(rng).unwrap();
    let newest_first = rng.random_bool(0.7);
    let mut hurried: Vec<Vec<bool>> = ranks.iter().map(|task| vec![false; task.len()]).collect();
    let phases: Vec<usize> = ranks
        .iter()
        .map(|_| rng.random_range(0..=ticks / 8) * rng.random_range(0..2))
        .collect();

    let mut state = machine.start();
    for now in 0..ticks {
        if rng.random_bool(reranks) {
            ranks = draw_ranks(case, victim, rng);
        }
        for hurried in hurried.iter_mut().flatten() {
            *hurried ^= rng.random_bool(if *hurried { 3.0 * spells } else { spells });
        }
        for (task, &phase) in phases.iter().enumerate() {
            if now >= phase && machine.may_release(&state, task) && rng.random_bool(punctual) {
                machine.release(&mut state, task);
            }
        }
        let running = loop {
            let next_nodes = machine.next_nodes(&state).into_iter();
            if let Some(job) = next_nodes.min_by_key(|job| ranks[job.task][job.node]) {
                machine.choose(&mut state, job);
                continue;
            }
            let mut running: Vec<Job> = Vec::new();
            for mut queue in machine.queues(&state) {
                queue.optional.sort_by_key(|job| {
                    let is_oldest = job.task == victim && job.release == 0;
                    (newest_first && is_oldest, ranks[job.task][job.node])
                });
                running.extend(queue.certain.iter().chain(&queue.optional[..queue.picks]));
            }
            let ends = |job: &&Job| {
                machine.takes_no_time(**job)
                    || hurried[job.task][job.node]
                    || rng.random_bool(early_ends)
            };
            match running.iter().find(ends) {
                Some(&job) => machine.end(&mut state, job),
                None => break running,
            }
        };
        machine.tick(&mut state, &running, &mut unfinished);
    }
}

/// Lower runs first. The victim's nodes mostly go last, and one of its paths last of all.
fn draw_ranks(case: &Case, victim: usize, rng: &mut impl Rng) -> Vec<Vec<u32>> {
    let tasks = case.tasks.iter();
    let mut ranks: Vec<Vec<u32>> = tasks
        .map(|task| {
            task.graph
                .times
                .iter()
                .map(|_| rng.random_range(0..100))
                .collect()
        })
        .collect();
    ranks[victim].iter_mut().for_each(|rank| *rank += 70);
    let mut node = Some(rng.random_range(0..ranks[victim].len()));
    while let Some(last) = node {
        ranks[victim][last] += 1000;
        let edges = case.tasks[victim].graph.edges.iter();
        let parents: Vec<usize> = edges
            .filter(|edge| edge.1 == last)
            .map(|edge| edge.0)
            .collect();
        node = parents.choose(rng).copied();
    }
    ranks
}
