//! The search for the worst schedule.

use std::ops::ControlFlow;

use num_integer::Integer;

use super::local_search::LocalSearch;
use super::simulate::{Scenario, simulate};
use super::witness::starving_order;
use super::{Goal, Schedule, exhaustive};
use crate::budget::Steps;
use crate::random::Random;
use crate::{Analysis, Bound, Cores, Dag, Time};

/// How hard [`Analysis::worst_schedule`] tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Little enough for each keystroke in an editor. A large graph gets only the first try.
    Quick,
    /// All that `Quick` does, and then a few hundred times as much.
    Thorough {
        /// Fixes the random choices, on every platform.
        seed: u64,
    },
}

/// The limits on each part of the search, for one effort.
#[derive(Clone, Copy)]
struct Round {
    seed: u64,
    trials: u32,
    local_search_steps: u64,
    /// Graphs of up to this many nodes are run in every order of priority.
    max_nodes_for_all_orders: usize,
    exhaustive_steps: u64,
}

const QUICK: Round = Round {
    seed: 0,
    trials: 32,
    local_search_steps: 1 << 16,
    max_nodes_for_all_orders: 4,
    exhaustive_steps: 1 << 13,
};

const THOROUGH: Round = Round {
    seed: 0,
    trials: 4096,
    local_search_steps: 1 << 25,
    max_nodes_for_all_orders: 7,
    exhaustive_steps: 1 << 22,
};

impl Analysis {
    /// The latest legal schedule that a search finds: a lower bound on the worst case.
    ///
    /// The search stops when it reaches `bound`, or passes `limit`. It tries schedules at full
    /// times and without preemption first, so one of those is the answer if it finds any that will
    /// do. **The answer may be within the limit**: compare [`Goal::time_in`].
    ///
    /// A thorough search passes every limit that a quick one passes, and otherwise ends no sooner.
    /// With at most six nodes of at most four units each, no schedule in whole units is later than
    /// its answer. Only schedules that pass [`Schedule::check`] are returned.
    pub fn worst_schedule(
        &self,
        bound: Bound,
        cores: Cores,
        goal: Goal,
        limit: Option<Time>,
        effort: Effort,
    ) -> Option<Schedule> {
        self.new_search(bound, cores, goal, limit, effort)
            .finish(effort)
    }

    /// Like [`Self::worst_schedule`] without a limit, but only among the schedules in which each
    /// node runs for its full time without a break.
    pub fn worst_unbroken_schedule(
        &self,
        bound: Bound,
        cores: Cores,
        goal: Goal,
        effort: Effort,
    ) -> Option<Schedule> {
        let mut search = self.new_search(bound, cores, goal, None, effort);
        search.may_preempt = false;
        search.finish(effort)
    }

    fn new_search(
        &self,
        bound: Bound,
        cores: Cores,
        goal: Goal,
        limit: Option<Time>,
        effort: Effort,
    ) -> Search<'_> {
        let upper_bound = match (goal, effort) {
            (Goal::Response, _) => self.response(bound, cores),
            (Goal::Finish(node), Effort::Quick) => self.quick_finish(bound, node, cores),
            (Goal::Finish(node), _) => self.finish(bound, node, cores),
        };
        let past_limit = limit.map(|limit| Time::new(limit.get().saturating_add(1)));
        Search {
            dag: &self.dag,
            cores,
            goal,
            stop_at: past_limit.map_or(upper_bound, |past| past.min(upper_bound)),
            reached: Time::ZERO,
            worst: None,
            may_preempt: true,
        }
    }
}

struct Search<'a> {
    dag: &'a Dag,
    cores: Cores,
    goal: Goal,
    /// The search stops when a schedule reaches the goal this late.
    stop_at: Time,
    /// When `worst` reaches the goal.
    reached: Time,
    worst: Option<Schedule>,
    /// Whether nodes may be preempted or end early.
    may_preempt: bool,
}

impl Search<'_> {
    fn finish(mut self, effort: Effort) -> Option<Schedule> {
        let _ = match effort {
            Effort::Quick => self.run(&[QUICK]),
            Effort::Thorough { seed } => self.run(&[QUICK, Round { seed, ..THOROUGH }]),
        };
        self.worst
    }

    /// No part depends on what another found, so a further round only adds candidates.
    fn run(&mut self, rounds: &[Round]) -> ControlFlow<()> {
        let mut order = starving_order(self.dag, self.goal);
        self.try_order(&order, false)?;
        // Redundant edges change no schedule, but slow down every trial.
        let reduced = (rounds.len() > 1).then(|| self.dag.reduced());
        self.search_locally(rounds, reduced.as_ref(), false)?;
        if rounds
            .iter()
            .any(|round| order.len() <= round.max_nodes_for_all_orders)
        {
            self.try_all_orders(&mut order, 0)?;
        }
        if !self.may_preempt {
            return ControlFlow::Continue(());
        }
        self.try_order(&order, true)?;
        self.search_locally(rounds, reduced.as_ref(), true)?;
        rounds
            .iter()
            .try_for_each(|round| self.search_exhaustively(round))
    }

    /// Keeps the schedule if it is legal and the latest so far. Breaks once that is late enough.
    fn keep_if_later(&mut self, schedule: Option<Schedule>) -> ControlFlow<()> {
        if let Some(schedule) = schedule {
            let reached = self.goal.time_in(&schedule);
            if self.worst.is_none() || reached > self.reached {
                let verdict = schedule.check(self.dag);
                debug_assert_eq!(verdict, Ok(()));
                if verdict.is_ok() {
                    (self.worst, self.reached) = (Some(schedule), reached);
                }
            }
        }
        match self.reached >= self.stop_at {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn try_order(&mut self, priority: &[u32], preemptive: bool) -> ControlFlow<()> {
        let scenario = Scenario {
            priority,
            preemptive,
            times: &self.dag.times,
        };
        self.keep_if_later(Some(simulate(self.dag, self.cores, scenario)))
    }

    /// Tries every order that keeps the first `fixed` nodes in place.
    fn try_all_orders(&mut self, order: &mut [u32], fixed: usize) -> ControlFlow<()> {
        if fixed == order.len() {
            return self.try_order(order, false);
        }
        for other in fixed..order.len() {
            order.swap(fixed, other);
            self.try_all_orders(order, fixed + 1)?;
            order.swap(fixed, other);
        }
        ControlFlow::Continue(())
    }

    fn search_locally(
        &mut self,
        rounds: &[Round],
        reduced: Option<&Dag>,
        preemptive: bool,
    ) -> ControlFlow<()> {
        for (round, dag) in rounds.iter().zip([self.dag, reduced.unwrap_or(self.dag)]) {
            let found = LocalSearch::new(dag, self.cores, self.goal, preemptive).run(
                round.trials,
                Steps::new(round.local_search_steps),
                &mut Random::new(round.seed),
                (self.reached, self.stop_at),
            );
            self.keep_if_later(found)?;
        }
        ControlFlow::Continue(())
    }

    /// Searches every schedule on finer and finer ticks, until the step budget runs out. Ticks that
    /// divide all times lose nothing to rounding, so those come first.
    fn search_exhaustively(&mut self, round: &Round) -> ControlFlow<()> {
        let times = &self.dag.times;
        if times.len() > exhaustive::MAX_NODES {
            return ControlFlow::Continue(());
        }
        let common = times.iter().fold(0, |common, time| time.gcd(&common));
        let longest = times.iter().copied().fold(0, u64::max);
        let mut solved = false;
        for unit in [common, longest] {
            let mut ticks = [1, 2, 3, 4, 6, 12].map(|n| (unit / n).max(1)).to_vec();
            ticks.dedup();
            for tick in ticks {
                let steps = Steps::new(round.exhaustive_steps);
                let found = exhaustive::latest(self.dag, self.cores, self.goal, tick, steps);
                if found.is_none() {
                    break;
                }
                solved = true;
                self.keep_if_later(found)?;
            }
            if solved {
                break;
            }
        }
        ControlFlow::Continue(())
    }
}
