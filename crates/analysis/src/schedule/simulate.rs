//! A work-conserving scheduler with fixed priorities.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::{Schedule, Slice};
use crate::{Cores, Dag, Time};

/// What decides a run. Nodes are given by position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scenario<'a> {
    /// Every node once, the most urgent first.
    pub(crate) priority: &'a [u32],
    /// Whether a ready node displaces a less urgent one that is running.
    pub(crate) preemptive: bool,
    /// How long each node runs this time.
    pub(crate) times: &'a [u64],
}

/// Runs the task once, in O((V + E) log V) on any number of cores.
pub(crate) fn simulate(dag: &Dag, cores: Cores, scenario: Scenario<'_>) -> Schedule {
    let count = dag.node_count();
    let mut ranks = vec![0; count];
    for (&node, rank) in scenario.priority.iter().zip(0..) {
        ranks[node as usize] = rank;
    }
    let (mut waiting, sources) = dag.parents.counts_and_roots();
    let by_rank = scenario.priority.iter();
    let mut simulator = Simulator {
        dag,
        scenario,
        now: 0,
        left: by_rank.map(|&node| scenario.times[node as usize]).collect(),
        dispatched: vec![(0, 0); count],
        ready: sources
            .iter()
            .map(|&v| Reverse(ranks[v as usize]))
            .collect(),
        running: BTreeSet::new(),
        endings: BTreeSet::new(),
        free: (0..cores.get().min(count as u32)).map(Reverse).collect(),
        slices: Vec::with_capacity(count),
    };
    loop {
        simulator.dispatch();
        let Some(&(next, _)) = simulator.endings.first() else {
            return Schedule::new(cores, simulator.slices);
        };
        simulator.now = next;
        while let Some(&(end, rank)) = simulator.endings.first()
            && end == next
        {
            simulator.stop(rank);
            let node = scenario.priority[rank as usize] as usize;
            let ready = |child| simulator.ready.push(Reverse(ranks[child as usize]));
            dag.children.release(node, &mut waiting, ready);
        }
    }
}

/// The state of a run. Nodes are given by their rank in the priority order.
struct Simulator<'a> {
    dag: &'a Dag,
    scenario: Scenario<'a>,
    now: u64,
    /// The time that each node had left when it last started or stopped.
    left: Vec<u64>,
    /// When and on which core each node last started.
    dispatched: Vec<(u64, u32)>,
    ready: BinaryHeap<Reverse<u32>>,
    /// The running nodes that can be preempted.
    running: BTreeSet<u32>,
    endings: BTreeSet<(u64, u32)>,
    free: BinaryHeap<Reverse<u32>>,
    slices: Vec<Slice>,
}

impl Simulator<'_> {
    /// Starts ready nodes for as long as there is a core to take.
    fn dispatch(&mut self) {
        while let Some(&Reverse(rank)) = self.ready.peek() {
            if let Some(Reverse(core)) = self.free.pop() {
                self.ready.pop();
                self.dispatched[rank as usize] = (self.now, core);
                self.endings
                    .insert((self.now + self.left[rank as usize], rank));
                if self.scenario.preemptive {
                    self.running.insert(rank);
                }
            } else if let Some(&preempted) = self.running.last().filter(|&&last| last > rank) {
                self.stop(preempted);
                self.ready.push(Reverse(preempted));
            } else {
                break;
            }
        }
    }

    /// Takes a node off its core, finished or not.
    fn stop(&mut self, rank: u32) {
        let (start, core) = self.dispatched[rank as usize];
        let left = &mut self.left[rank as usize];
        self.endings.remove(&(start + *left, rank));
        self.running.remove(&rank);
        self.free.push(Reverse(core));
        *left -= self.now - start;
        // A node that is displaced in the instant it starts has not run.
        if self.now > start || *left == 0 {
            self.slices.push(Slice {
                node: self.dag.ids[self.scenario.priority[rank as usize] as usize],
                core,
                start: Time::new(start),
                end: Time::new(self.now),
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NodeId;

    /// Node 0 releases nodes 1 and 2, which outrank node 3. Each could take 9.
    fn node_3_runs(preemptive: bool, times: &[u64]) -> Vec<(u64, u64)> {
        let edges = [1, 2].map(|child| (NodeId::new(0), NodeId::new(child)));
        let dag = Dag::new(vec![Time::new(9); 4], &edges).unwrap();
        let scenario = Scenario {
            priority: &[0, 1, 2, 3],
            preemptive,
            times,
        };
        let schedule = simulate(&dag, Cores::new(2).unwrap(), scenario);
        assert_eq!(schedule.check(&dag), Ok(()));
        let own = schedule
            .slices()
            .iter()
            .filter(|slice| slice.node.index() == 3);
        own.map(|slice| (slice.start.get(), slice.end.get()))
            .collect()
    }

    #[test]
    fn nodes_run_for_the_times_given() {
        assert_eq!(node_3_runs(false, &[1, 2, 3, 5]), [(0, 5)]);
        assert_eq!(node_3_runs(true, &[1, 2, 3, 5]), [(0, 1), (3, 7)]);
    }

    #[test]
    fn a_node_displaced_as_it_starts_leaves_no_slice() {
        assert_eq!(node_3_runs(true, &[0, 2, 3, 5]), [(2, 7)]);
    }
}
