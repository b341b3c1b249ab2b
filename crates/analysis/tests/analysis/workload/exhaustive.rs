//! Every state that a tiny system can reach, over any number of releases.

use std::collections::HashSet;

use super::machine::{Job, Machine, Queue, State};

/// Tells `unfinished` every age at which a node can be unfinished. False if there are more than
/// `most_states`, and it stopped there.
pub(super) fn search(
    machine: &Machine,
    most_states: usize,
    mut unfinished: impl FnMut(usize, usize, u64),
) -> bool {
    let mut seen: HashSet<State> = HashSet::from([machine.start()]);
    let mut stack = vec![machine.start()];
    while let Some(state) = stack.pop() {
        if seen.len() > most_states {
            return false;
        }
        let mut follow = |change: &mut dyn FnMut(&mut State)| {
            let mut next = state.clone();
            change(&mut next);
            if !seen.contains(&next) {
                seen.insert(next.clone());
                stack.push(next);
            }
        };
        for task in (0..state.len()).filter(|&task| machine.may_release(&state, task)) {
            follow(&mut |state| machine.release(state, task));
        }
        let next_nodes = machine.next_nodes(&state);
        for &job in &next_nodes {
            follow(&mut |state| machine.choose(state, job));
        }
        if !next_nodes.is_empty() {
            continue;
        }
        let queues = machine.queues(&state);
        for &job in queues
            .iter()
            .flat_map(|queue| queue.certain.iter().chain(&queue.optional))
        {
            follow(&mut |state| machine.end(state, job));
        }
        for running in running_sets(&queues) {
            if !running.iter().any(|&job| machine.takes_no_time(job)) {
                follow(&mut |state| machine.tick(state, &running, &mut unfinished));
            }
        }
    }
    true
}

fn running_sets(queues: &[Queue]) -> Vec<Vec<Job>> {
    let mut sets = vec![Vec::new()];
    for queue in queues {
        let masks = 0..1u32 << queue.optional.len();
        let masks = masks.filter(|mask| mask.count_ones() as usize == queue.picks);
        let extended = masks.flat_map(|mask| {
            let picked = queue
                .optional
                .iter()
                .enumerate()
                .filter(move |(at, _)| mask >> at & 1 == 1);
            let added = picked.map(|(_, job)| job).chain(&queue.certain);
            sets.iter()
                .map(move |set: &Vec<Job>| set.iter().chain(added.clone()).copied().collect())
        });
        sets = extended.collect();
    }
    sets
}
