//! Schedules to show: of one task alone, and of the whole system. Each has passed the checker.

use std::cmp::Reverse;
use std::ops::Range;

use dagc_analysis::{
    Assignment, Bound, CheckedSchedule, Cores, Dag, Deployment, Effort, Goal, Job, NodeId, Policy,
    Schedule, SystemSlice, SystemWait, SystemWitness, Time,
};

use super::{Alone, Results, TaskResults, Verdict};

/// How many copies of an array, and how many failing tasks, get a search each.
const MAX_SEARCHES: usize = 8;

/// The most cores lent to a task that has none, on a platform that states no count.
const MAX_LENT_CORES: u64 = 8;

/// How a schedule is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// By a plain scheduler.
    Plain(Policy),
    /// The latest that a thorough search finds.
    Worst {
        /// Fixes the search's random choices.
        seed: u64,
    },
    /// The same, with each node run for its full time and never preempted. A whole system takes it
    /// as [`Strategy::Worst`], since its shared cores must preempt.
    WorstUnbroken {
        /// Fixes the search's random choices.
        seed: u64,
    },
}

impl Alone<'_> {
    /// A schedule, and the goal that it is about: the end of the task or, if there are `nodes`, of
    /// the one that finishes last.
    pub fn simulate(
        self,
        bound: Bound,
        cores: Cores,
        strategy: Strategy,
        nodes: &[NodeId],
    ) -> Option<(Schedule, Goal)> {
        let search = |goal| match strategy {
            Strategy::Plain(_) => None,
            Strategy::Worst { seed } => {
                self.worst_schedule(bound, cores, goal, Effort::Thorough { seed })
            }
            Strategy::WorstUnbroken { seed } => {
                self.worst_unbroken_schedule(bound, cores, goal, Effort::Thorough { seed })
            }
        };
        if let Strategy::Plain(policy) = strategy {
            let schedule = self.schedule(policy, cores)?;
            let own =
                (schedule.slices().iter()).filter(|slice| nodes.binary_search(&slice.node).is_ok());
            let last = own.max_by_key(|slice| slice.end);
            let goal = last.map_or(Goal::Response, |slice| Goal::Finish(slice.node));
            return Some((schedule, goal));
        }
        (goals_to_search(self.analysis.dag(), nodes).into_iter())
            .filter_map(|goal| Some((search(goal)?, goal)))
            .max_by_key(|(schedule, goal)| goal.time_in(schedule))
    }
}

/// The response or, of an array's copies, the few that are worth a search: those with the longest
/// paths to them, and only one of any that have the same neighbours.
fn goals_to_search(graph: &Dag, copies: &[NodeId]) -> Vec<Goal> {
    if copies.is_empty() {
        return vec![Goal::Response];
    }
    let mut copies = copies.to_vec();
    copies.sort_by_key(|&node| Reverse(graph.length_to(node)));
    copies.dedup_by(|a, b| {
        graph.parents(*a).eq(graph.parents(*b)) && graph.children(*a).eq(graph.children(*b))
    });
    copies
        .into_iter()
        .take(MAX_SEARCHES)
        .map(Goal::Finish)
        .collect()
}

/// A schedule of the whole system. Tasks are known by their index in the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SystemRun {
    /// Tasks are released up to this time, or later if a witness takes longer.
    pub horizon: Time,
    /// One for each task.
    pub tasks: Vec<TaskRun>,
    /// In the order in which they start.
    pub slices: Vec<SystemSlice>,
    /// Whether it comes from a search for the worst case of [`SystemRun::focus`].
    pub is_searched: bool,
    /// The slowest release of the task that was asked for, or else of the one that takes the largest
    /// share of its deadline. `None` if there is no task.
    pub focus: Option<Focus>,
}

/// One task's part of a [`SystemRun`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TaskRun {
    /// Each release, from its arrival to the end of its last node.
    pub releases: Vec<Range<Time>>,
    /// The proved bound on its response time, if that holds for every release.
    pub bound: Option<Time>,
    /// The cores that it may use.
    pub cores: Range<u64>,
    /// Whether the allocation has no cores for it, so that these were lent for the run.
    pub has_lent_cores: bool,
}

/// The release that a [`SystemRun`] is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Focus {
    /// Its task.
    pub task: usize,
    /// Its number, from zero.
    pub release: usize,
    /// What is timed.
    pub goal: Goal,
    /// How long it takes to reach the goal.
    pub time: Time,
    /// The longest wait on its way there.
    pub wait: Option<SystemWait>,
}

/// Runs all tasks together, each on its cores and under its own policy.
#[derive(Debug)]
pub struct Simulator<'a> {
    results: &'a Results,
    /// As allocated, which is what verdicts are about.
    allocated: Deployment<'a>,
    /// The same, with cores lent to each task that has none.
    complete: Deployment<'a>,
    /// Each position's cores in `complete`.
    cores: Vec<Range<u64>>,
}

impl Results {
    /// A simulator of the whole system.
    pub fn simulator(&self) -> Simulator<'_> {
        let (workload, mut bounds) = (self.workload(), self.placements.bounds.clone());
        let allocated = Deployment::new(&workload, &bounds);
        let ends = (bounds.tasks.iter()).filter_map(|task| Some(task.assignment.cores()?.end));
        let mut next_core = ends.max().unwrap_or(0);
        let is_unplaced = |assignment: &Assignment| *assignment == Assignment::None;
        let unplaced = bounds
            .tasks
            .iter()
            .filter(|task| is_unplaced(&task.assignment));
        let share = workload.cores.map_or(MAX_LENT_CORES, |cores| {
            u64::from(cores.get()).saturating_sub(next_core) / unplaced.count().max(1) as u64
        });
        for (placed, task) in bounds.tasks.iter_mut().zip(&workload.tasks) {
            if is_unplaced(&placed.assignment) {
                let count = share.min(task.analysis.dag().node_count() as u64).max(1);
                placed.assignment = Assignment::Dedicated(next_core..next_core + count);
                next_core += count;
            }
        }
        let cores = (bounds.tasks.iter()).map(|task| task.assignment.cores().unwrap_or_default());
        Simulator {
            results: self,
            allocated,
            complete: Deployment::new(&workload, &bounds),
            cores: cores.collect(),
        }
    }
}

impl Simulator<'_> {
    /// A time within which every task is released several times, if that is not too much to run.
    pub fn default_horizon(&self) -> Time {
        self.complete.default_horizon()
    }

    /// How many times nodes run before this horizon.
    pub fn job_count(&self, horizon: Time) -> u64 {
        self.complete.job_count(horizon)
    }

    /// A schedule that is about `target`: a task, and any nodes of it whose end is timed in place of
    /// the task's. Without a target, a search looks for a missed deadline, and if it finds none all
    /// tasks are released together. `None` if the schedule's times would overflow.
    pub fn run(
        &self,
        horizon: Time,
        strategy: Strategy,
        target: Option<(usize, &[NodeId])>,
    ) -> Option<SystemRun> {
        let goals = target.map(|(index, nodes)| {
            let task = self.results.task(index);
            (task, goals_to_search(task.model().graph(), nodes))
        });
        let (found, policy) = match strategy {
            Strategy::Plain(policy) => (None, policy),
            Strategy::Worst { seed } | Strategy::WorstUnbroken { seed } => {
                let effort = Effort::Thorough { seed };
                let found = match &goals {
                    Some((task, goals)) => (goals.iter())
                        .filter_map(|&goal| Some((*task, goal, self.search(*task, goal, effort)?)))
                        .max_by_key(|(.., witness)| witness.reached),
                    None => self.find_miss(effort),
                };
                (found, Policy::LongestFirst)
            }
        };
        if let Some((task, goal, witness)) = found {
            let schedule = (self.complete).fill_out(task.position(), &witness.schedule, horizon)?;
            let focus = self.focus(&schedule, task, goal);
            return Some(self.in_model_order(&schedule, horizon, focus, true));
        }

        let schedule =
            (self.complete).simulate(&self.complete.periodic_scenario(horizon, policy))?;
        let time = |task: TaskResults<'_>, goal| {
            let worst = schedule.worst_release(task.position(), goal);
            u128::from(worst.map_or(0, |(_, time)| time.get()))
        };
        let chosen = match target {
            Some((index, nodes)) => {
                let (task, goals) = (
                    self.results.task(index),
                    nodes.iter().map(|&node| Goal::Finish(node)),
                );
                Some((
                    task,
                    goals
                        .max_by_key(|&goal| time(task, goal))
                        .unwrap_or(Goal::Response),
                ))
            }
            None => {
                let share = |task: &TaskResults<'_>| {
                    (time(*task, Goal::Response) << 32)
                        .checked_div(task.model().limit()?.value.get().into())
                };
                let by_name = (0..self.cores.len()).map(|position| self.results.task_at(position));
                (by_name.min_by_key(|task| Reverse(share(task)))).map(|task| (task, Goal::Response))
            }
        };
        let focus = chosen.and_then(|(task, goal)| self.focus(&schedule, task, goal));
        Some(self.in_model_order(&schedule, horizon, focus, false))
    }

    /// A schedule in which some task passes its deadline.
    fn find_miss(&self, effort: Effort) -> Option<(TaskResults<'_>, Goal, SystemWitness)> {
        let by_name = (0..self.cores.len()).map(|position| self.results.task_at(position));
        let with = |verdict| {
            by_name
                .clone()
                .filter(move |task| task.verdict() == Some(verdict))
        };
        let failing = with(Verdict::Missed).chain(with(Verdict::Unproven));
        failing.take(MAX_SEARCHES).find_map(|task| {
            let witness = self.search(task, Goal::Response, effort)?;
            (witness.reached > task.model().deadline?.value).then_some((
                task,
                Goal::Response,
                witness,
            ))
        })
    }

    /// A schedule that passes the highest failed limit on the goal that it can, as that is short and
    /// easy to read. Failing that, the latest found.
    fn search(&self, task: TaskResults<'_>, goal: Goal, effort: Effort) -> Option<SystemWitness> {
        let failed = (task.assertions().iter())
            .filter(|assertion| {
                assertion.verdict == Verdict::Missed && assertion.model.on.is_none()
            })
            .map(|assertion| &assertion.model)
            .filter(|assertion| match goal {
                Goal::Response => assertion.measure == crate::Measure::Response,
                Goal::Finish(node) => assertion.measure.nodes().any(|own| own == node),
            });
        let limits =
            failed.map(|assertion| Time::new(assertion.largest_passing().try_into().unwrap_or(0)));
        let deadline = (task.model().deadline.map(|deadline| deadline.value))
            .filter(|_| goal == Goal::Response && task.verdict() != Some(Verdict::Met));
        let mut limits: Vec<Option<Time>> = limits.chain(deadline).map(Some).collect();
        limits.sort_by_key(|&limit| Reverse(limit));
        limits.resize(limits.len().clamp(1, MAX_SEARCHES), None);

        let deployment = match self.allocated.is_placed(task.position()) {
            true => &self.allocated,
            false => &self.complete,
        };
        let mut latest: Option<SystemWitness> = None;
        for limit in limits {
            if latest
                .as_ref()
                .is_some_and(|latest| Some(latest.reached) > limit)
            {
                break;
            }
            let found = deployment.worst_schedule(task.position(), goal, limit, effort);
            latest = found
                .into_iter()
                .chain(latest)
                .max_by_key(|witness| witness.reached);
        }
        latest
    }

    fn focus(
        &self,
        schedule: &CheckedSchedule,
        task: TaskResults<'_>,
        goal: Goal,
    ) -> Option<Focus> {
        let (release, time) = schedule.worst_release(task.position(), goal)?;
        let mut wait = schedule.longest_wait(task.position(), release, goal);
        if let Some(wait) = &mut wait {
            wait.job.task = task.index();
            for holder in &mut wait.behind {
                holder.task = self.results.placements.order[holder.task];
            }
        }
        Some(Focus {
            task: task.index(),
            release,
            goal,
            time,
            wait,
        })
    }

    fn in_model_order(
        &self,
        schedule: &CheckedSchedule,
        horizon: Time,
        focus: Option<Focus>,
        is_searched: bool,
    ) -> SystemRun {
        let tasks = self.results.tasks().map(|task| {
            let position = task.position();
            let releases =
                schedule
                    .releases(position)
                    .iter()
                    .enumerate()
                    .map(|(release, &start)| {
                        start
                            ..Time::new(
                                start.get()
                                    + schedule.response(position, release, Goal::Response).get(),
                            )
                    });
            TaskRun {
                releases: releases.collect(),
                bound: (task.response().ok().map(|bound| bound.time))
                    .filter(|_| task.placed().keeps_up),
                cores: self.cores[position].clone(),
                has_lent_cores: task.placed().assignment == Assignment::None,
            }
        });
        let mut slices = schedule.slices().to_vec();
        for slice in &mut slices {
            let Job { task, .. } = &mut slice.job;
            *task = self.results.placements.order[*task];
        }
        SystemRun {
            horizon,
            tasks: tasks.collect(),
            slices,
            is_searched,
            focus,
        }
    }
}
