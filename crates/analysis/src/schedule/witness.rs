//! A first attempt at a late schedule: give the longest path the lowest priority.

use super::Schedule;
use super::simulate::{Scenario, simulate};
use crate::{Cores, Dag, NodeId, Time};

/// The time that a [`witness`] tries to make late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The end of the whole task.
    Response,
    /// The end of one node.
    Finish(NodeId),
}

impl Goal {
    /// When the schedule gets there.
    pub fn time_in(self, schedule: &Schedule) -> Time {
        match self {
            Self::Response => schedule.response(),
            Self::Finish(node) => schedule.finish(node),
        }
    }
}

/// A legal schedule that reaches the goal late, and so a lower bound on the worst case. This is the
/// first try of [`Analysis::worst_schedule`](crate::Analysis::worst_schedule).
///
/// It always runs first the nodes with the least left to do before the goal, so that the longest
/// path starves. If that exceeds `limit` without preemption, that schedule is the answer; otherwise
/// the answer is the later of the two, with and without. **It may be within the limit**: compare
/// [`Goal::time_in`]. Only schedules that pass [`Schedule::check`] are returned.
pub fn witness(dag: &Dag, cores: Cores, goal: Goal, limit: Option<Time>) -> Option<Schedule> {
    let priority = starving_order(dag, goal);
    let run = |preemptive| {
        let scenario = Scenario {
            priority: &priority,
            preemptive,
            times: &dag.times,
        };
        simulate(dag, cores, scenario)
    };
    let mut worst = run(false);
    let reached = goal.time_in(&worst);
    if limit.is_none_or(|limit| reached <= limit) {
        let preempted = run(true);
        if goal.time_in(&preempted) > reached {
            worst = preempted;
        }
    }
    worst.check(dag).is_ok().then_some(worst)
}

/// Nodes that the goal does not wait for come first, longest path first so that they fill the
/// cores. The rest follow by their longest path to the goal, shortest first.
pub(crate) fn starving_order(dag: &Dag, goal: Goal) -> Vec<u32> {
    let tails = dag.tails();
    let to_goal = paths_to_goal(dag, goal, &tails);
    let mut order: Vec<u32> = (0..dag.node_count() as u32).collect();
    order.sort_by_cached_key(|&node| match to_goal[node as usize] {
        None => (
            false,
            u64::MAX - dag.times[node as usize] - tails[node as usize],
        ),
        Some(path) => (true, path),
    });
    order
}

/// The longest path from each node to the goal, if the goal waits for it.
fn paths_to_goal(dag: &Dag, goal: Goal, tails: &[u64]) -> Vec<Option<u64>> {
    let count = dag.node_count();
    let mut to_goal: Vec<Option<u64>> = vec![None; count];
    match goal {
        Goal::Response => (0..count).for_each(|v| to_goal[v] = Some(dag.times[v] + tails[v])),
        Goal::Finish(target) => {
            let target = dag.position(target);
            to_goal[target] = Some(dag.times[target]);
            for node in (0..target).rev() {
                let children = dag.children.of(node).iter();
                let rest = children.filter_map(|&child| to_goal[child as usize]).max();
                to_goal[node] = rest.map(|rest| rest + dag.times[node]);
            }
        }
    }
    to_goal
}
