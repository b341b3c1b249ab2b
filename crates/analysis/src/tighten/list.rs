//! List scheduling: short schedules, from which the added edges are derived.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::budget::Steps;
use crate::dag::Adjacency;
use crate::random::Random;
use crate::{Dag, NodeId, Time};

/// A schedule at full times and without preemption. It may leave cores idle, and a node that takes
/// no time takes no core: it needs no place in a chain.
#[derive(Clone)]
pub(super) struct ListSchedule {
    pub(super) starts: Vec<u64>,
    /// All nodes by start, each after its parents.
    pub(super) order: Vec<u32>,
    /// The latest end of any node, with that node's margin added.
    pub(super) makespan: u64,
}

pub(super) struct ListScheduler<'a> {
    dag: &'a Dag,
    /// How long before the end of the task each node should end.
    margins: Vec<u64>,
    /// The longest path from the start of each node to the end of the task, margins included.
    levels: Vec<u64>,
}

impl<'a> ListScheduler<'a> {
    /// `horizon` is when the task should end, and is at most its volume.
    pub(super) fn new(dag: &'a Dag, horizon: u64, due: &[(NodeId, Time)]) -> Self {
        let mut margins = vec![0; dag.node_count()];
        for &(node, due) in due {
            let at = dag.position(node);
            margins[at] = horizon
                .saturating_sub(due.get().max(dag.heads[at]))
                .max(margins[at]);
        }
        let mut levels = vec![0; margins.len()];
        for node in (0..margins.len()).rev() {
            let after = dag.children.of(node).iter().map(|&v| levels[v as usize]);
            levels[node] = dag.times[node] + after.fold(margins[node], u64::max);
        }
        Self {
            dag,
            margins,
            levels,
        }
    }

    /// A schedule by the rule of this attempt, improved until its makespan is `enough` or stops
    /// falling.
    ///
    /// The first three rules prefer the longest path ahead, the same in the reversed graph, and the
    /// longest path after the node. The rest add noise to the first two.
    pub(super) fn attempt(
        &self,
        cores: u64,
        attempt: u64,
        enough: u64,
        steps: &mut Steps,
    ) -> ListSchedule {
        let dag = self.dag;
        let pass = dag.size() + 8 * dag.node_count() as u64;
        let backward = attempt % 2 == 1;
        let mut priority = if backward { &dag.heads } else { &self.levels }.clone();
        let mut random = Random::new(attempt);
        let mean = dag.volume().get() / dag.node_count().max(1) as u64;
        for (priority, &time) in priority.iter_mut().zip(&dag.times) {
            match attempt {
                0 | 1 => {}
                2 => *priority -= time,
                _ => *priority += random.up_to(mean.saturating_mul(2) >> (attempt / 2 % 3)),
            }
        }
        let mut best = if backward {
            let (starts, order) = self.greedy(cores, &priority, &dag.children, &dag.parents);
            self.packed(cores, self.latest_end_first(&starts, order), false)
        } else {
            let (starts, order) = self.greedy(cores, &priority, &dag.parents, &dag.children);
            self.schedule(starts, order)
        };
        steps.spend(pass << u8::from(backward));
        // Forward-backward improvement: push every node as late as it goes, then as early.
        for _ in 0..4 {
            if best.makespan <= enough {
                break;
            }
            steps.spend(2 * pass);
            let late = self.packed(
                cores,
                self.latest_end_first(&best.starts, best.order.clone()),
                true,
            );
            let early = self.packed(
                cores,
                self.latest_end_first(&late.starts, late.order),
                false,
            );
            if early.makespan >= best.makespan {
                break;
            }
            best = early;
        }
        best
    }

    /// Gives each free core the ready node of highest priority. Returns the starts, and the nodes
    /// by start.
    fn greedy(
        &self,
        cores: u64,
        priority: &[u64],
        before: &Adjacency,
        after: &Adjacency,
    ) -> (Vec<u64>, Vec<u32>) {
        let times = &self.dag.times;
        let (mut waiting, mut released) = before.counts_and_roots();
        let (mut starts, mut order) = (vec![0; times.len()], Vec::with_capacity(times.len()));
        let (mut ready, mut endings) = (BinaryHeap::new(), BinaryHeap::new());
        let mut now = 0;
        loop {
            while let Some(node) = released.pop() {
                if times[node as usize] == 0 {
                    starts[node as usize] = now;
                    order.push(node);
                    after.release(node as usize, &mut waiting, |v| released.push(v));
                } else {
                    ready.push((priority[node as usize], Reverse(node)));
                }
            }
            while (endings.len() as u64) < cores
                && let Some((_, Reverse(node))) = ready.pop()
            {
                starts[node as usize] = now;
                order.push(node);
                endings.push(Reverse((now + times[node as usize], node)));
            }
            let Some(&Reverse((next, _))) = endings.peek() else {
                return (starts, order);
            };
            now = next;
            while let Some(&Reverse((end, node))) = endings.peek()
                && end == now
            {
                endings.pop();
                after.release(node as usize, &mut waiting, |v| released.push(v));
            }
        }
    }

    /// Starts each node in turn as soon as it can, on the core that then idles least. With
    /// `backward`, edges are reversed and time runs from the end of the task.
    fn packed(&self, cores: u64, mut order: Vec<u32>, backward: bool) -> ListSchedule {
        let dag = self.dag;
        let before = if backward {
            &dag.children
        } else {
            &dag.parents
        };
        let mut starts = vec![0; order.len()];
        let mut free: BTreeSet<(u64, u64)> = (0..cores.min(order.len() as u64))
            .map(|core| (0, core))
            .collect();
        for &node in &order {
            let node = node as usize;
            let ends =
                (before.of(node).iter()).map(|&v| starts[v as usize] + dag.times[v as usize]);
            let mut start = ends.fold(if backward { self.margins[node] } else { 0 }, u64::max);
            if dag.times[node] > 0
                && let Some(&(since, core)) = free
                    .range(..=(start, u64::MAX))
                    .next_back()
                    .or(free.first())
            {
                start = start.max(since);
                free.remove(&(since, core));
                free.insert((start + dag.times[node], core));
            }
            starts[node] = start;
        }
        order.sort_by_key(|&node| starts[node as usize]);
        self.schedule(starts, order)
    }

    /// The order of starts when time runs the other way.
    fn latest_end_first(&self, starts: &[u64], mut order: Vec<u32>) -> Vec<u32> {
        order.sort_by_key(|&node| starts[node as usize] + self.dag.times[node as usize]);
        order.reverse();
        order
    }

    fn schedule(&self, starts: Vec<u64>, order: Vec<u32>) -> ListSchedule {
        let ends = (0..starts.len()).map(|v| starts[v] + self.dag.times[v] + self.margins[v]);
        ListSchedule {
            makespan: ends.fold(0, u64::max),
            starts,
            order,
        }
    }
}
