//! Every schedule of a small graph in which things happen only at multiples of one tick.

use rustc_hash::FxHashMap;

use super::recorder::Recorder;
use super::{Goal, Schedule};
use crate::budget::Steps;
use crate::{Cores, Dag};

/// A `State` has one byte for each node.
pub(super) const MAX_NODES: usize = 16;

/// The limit on the volume in ticks, so that a count fits a byte and the recursion stays shallow.
const MAX_TICKS: u64 = 254;

/// For each node, zero once it has ended, and otherwise one more than the ticks that it has left.
type State = [u8; MAX_NODES];

/// Two bit sets of nodes: those that run for the next tick, if any, and those that then end.
type Move = (u32, u32);

/// The latest such schedule, with times rounded down to whole ticks. `None` if it takes too long.
pub(super) fn latest(
    dag: &Dag,
    cores: Cores,
    goal: Goal,
    tick: u64,
    steps: Steps,
) -> Option<Schedule> {
    let count = dag.node_count();
    if count > MAX_NODES || dag.times.iter().map(|time| time / tick).sum::<u64>() > MAX_TICKS {
        return None;
    }
    let mut start = State::default();
    for (left, time) in start.iter_mut().zip(&dag.times) {
        *left = (time / tick) as u8 + 1;
    }
    let parents = |node| dag.parents.of(node).iter().map(|&v| 1 << v).sum();
    let mut solver = Solver {
        parents: (0..count).map(parents).collect(),
        cores: cores.get(),
        targets: match goal {
            Goal::Response => u32::MAX,
            Goal::Finish(node) => 1 << dag.position(node),
        },
        start,
        best: FxHashMap::default(),
        steps,
    };
    let mut recorder = Recorder::new(dag, cores);
    let mut state = start;
    while state != State::default() {
        let (_, (running, ending)) = solver.solve(state)?;
        if running != 0 {
            let nodes: Vec<u32> = members(running).map(|node| node as u32).collect();
            recorder.run(&nodes, tick);
        }
        members(ending).for_each(|node| recorder.end(node));
        state = after(state, (running, ending));
    }
    Some(recorder.finish())
}

struct Solver {
    parents: Vec<u32>,
    cores: u32,
    targets: u32,
    start: State,
    best: FxHashMap<u128, (u8, Move)>,
    steps: Steps,
}

impl Solver {
    /// The most ticks until the targets have ended, and a move that takes so long. Of equal moves
    /// it prefers one that ends no node early.
    fn solve(&mut self, state: State) -> Option<(u8, Move)> {
        self.steps.try_spend(1)?;
        let key = u128::from_le_bytes(state);
        if let Some(&known) = self.best.get(&key) {
            return Some(known);
        }
        let all = (1 << self.parents.len()) - 1;
        let unfinished = filter_set(all, |node| state[node] > 0);
        if unfinished == 0 {
            return Some((0, (0, 0)));
        }
        let ready = filter_set(unfinished, |node| self.parents[node] & unfinished == 0);
        let busy = self.cores.min(ready.count_ones());
        let runnable = filter_set(ready, |node| state[node] > 1);
        self.steps.try_spend((1 << runnable.count_ones()) / 16)?;
        let runs = subsets(runnable)
            .filter(|set| set.count_ones() == busy)
            .flat_map(|running| {
                let finishing = filter_set(running, |node| state[node] == 2);
                subsets(running & !finishing).map(move |early| (running, finishing | early))
            });
        let unstarted = filter_set(ready, |node| state[node] == self.start[node]);
        let moves = runs.chain(members(unstarted).map(|node| (0, 1 << node)));

        let mut best: Option<(u8, Move)> = None;
        for choice in moves {
            if unfinished & self.targets == 0 {
                return Some((0, choice));
            }
            let ticks = self.solve(after(state, choice))?.0 + u8::from(choice.0 != 0);
            if best.is_none_or(|(most, _)| ticks > most) {
                best = Some((ticks, choice));
            }
        }
        self.best.insert(key, best?);
        best
    }
}

fn after(mut state: State, (running, ending): Move) -> State {
    members(running).for_each(|node| state[node] -= 1);
    members(ending).for_each(|node| state[node] = 0);
    state
}

fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

fn filter_set(set: u32, keep: impl Fn(usize) -> bool) -> u32 {
    members(set).map(|node| u32::from(keep(node)) << node).sum()
}

/// Every subset, the empty one first.
fn subsets(set: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(0u32), move |&last| {
        (last != set).then(|| last.wrapping_sub(set) & set)
    })
}
