//! The search over phases and priorities for a schedule in which one task ends late.

use std::cmp::Reverse;

use super::deployment::QueueOrder;
use super::engine::{self, Run};
use super::{Deployment, Scenario, TaskScenario};
use crate::budget::Steps;
use crate::random::Random;
use crate::schedule::starving_order;
use crate::{Effort, Goal, NodeId, Time};

/// What one round of the search may spend. A step is one job or one edge in one run.
#[derive(Clone, Copy)]
struct Round {
    seed: u64,
    /// The most steps in one run, unless a single release of each task takes more.
    run_steps: u64,
    steps: u64,
    /// The most runs from one starting point, and how many of those there are.
    trials: u32,
    starts: u32,
}

const QUICK: Round = Round {
    seed: 0,
    run_steps: 1 << 13,
    steps: 1 << 14,
    trials: 48,
    starts: 2,
};

const THOROUGH: Round = Round {
    seed: 0,
    run_steps: 1 << 19,
    steps: 1 << 21,
    trials: 400,
    starts: 8,
};

/// Node priorities are chosen within this distance of zero.
const PRIORITY_RANGE: i64 = 1 << 40;

impl Deployment<'_> {
    /// The scenario found in which the task is latest. The search stops on reaching `stop_at`.
    pub(super) fn latest_scenario(
        &self,
        task: usize,
        goal: Goal,
        limit: Option<Time>,
        stop_at: u64,
        effort: Effort,
    ) -> Option<Scenario> {
        let connected = self.is_placed(task).then(|| self.connected_to(task))?;
        let own = &self.workload.tasks[task];
        let window = limit.or(self.tasks[task].bound).or(own.deadline);
        let mut search = Search {
            deployment: &self.only(&connected),
            target: connected.binary_search(&task).ok()?,
            goal,
            window: (window.unwrap_or_default().max(self.dag(task).length())).get(),
            stop_at,
            best: None,
        };
        search.run_round(QUICK);
        if let Effort::Thorough { seed } = effort {
            search.run_round(Round { seed, ..THOROUGH });
        }

        // Releases after the late one has ended play no part in it.
        let best = search.best?;
        let end = best.run.releases(search.target)[best.release].get() + best.reached;
        let mut scenario = Scenario {
            tasks: vec![TaskScenario::default(); self.tasks.len()],
            preemptive: best.plan.scenario.preemptive,
        };
        for (&task, mut own) in connected.iter().zip(best.plan.scenario.tasks) {
            own.releases.retain(|release| release.get() <= end);
            scenario.tasks[task] = own;
        }
        Some(scenario)
    }
}

/// A scenario whose releases are periodic.
#[derive(Clone)]
struct Plan {
    /// Each task's first release, relative to the target's.
    phases: Vec<i128>,
    target_releases: u64,
    /// A task, a node, and the shorter time that it takes in every release.
    early_ends: Vec<(usize, NodeId, Time)>,
    scenario: Scenario,
}

/// A plan that has been run.
struct Trial {
    plan: Plan,
    run: Run,
    /// The target's worst release, and its time to the goal.
    release: usize,
    reached: u64,
}

struct Search<'a> {
    deployment: &'a Deployment<'a>,
    target: usize,
    goal: Goal,
    /// How long after the target's last release the others go on being released.
    window: u64,
    stop_at: u64,
    best: Option<Trial>,
}

impl Search<'_> {
    fn is_done(&self) -> bool {
        (self.best.as_ref()).is_some_and(|best| best.reached >= self.stop_at)
    }

    fn keep_if_later(&mut self, trial: Trial) {
        if (self.best.as_ref()).is_none_or(|best| trial.reached > best.reached) {
            self.best = Some(trial);
        }
    }

    fn period(&self, task: usize) -> Option<u64> {
        self.deployment.workload.tasks[task].period.map(Time::get)
    }

    fn run_round(&mut self, round: Round) {
        let mut steps = Steps::new(round.steps);
        steps.share(2, |steps| self.build_backlog(round, steps));
        let random = &mut Random::new(round.seed);
        // Enough releases for the first to be under way until the last arrives.
        let in_flight = self
            .period(self.target)
            .map_or(1, |period| self.window.div_ceil(period));
        for start in 0..round.starts {
            let releases = in_flight.clamp(1, 16) + u64::from(start % 2) * in_flight.clamp(1, 16);
            let mut plan = self.starving_plan(releases);
            plan.scenario.preemptive = start >= round.starts / 2;
            let parts = (round.starts - start) as usize;
            steps.share(parts, |steps| {
                self.search_locally(plan, round, random, steps)
            });
        }
    }

    /// Releases all tasks together, for longer and longer while that makes the target later. This
    /// finds an overload, with few releases more than it needs.
    fn build_backlog(&mut self, round: Round, steps: &mut Steps) {
        let mut reached = Vec::new();
        while !self.is_done() && (self.best.is_none() || !steps.is_spent()) && reached.len() < 24 {
            let plan = self.starving_plan(1 << reached.len());
            let Some(trial) = self.try_plan(plan, round, steps) else {
                return;
            };
            reached.push(trial.reached);
            self.keep_if_later(trial);
            if matches!(reached[..], [.., before, _, _, _, last] if last <= before) {
                return;
            }
        }
    }

    /// All tasks start together. The target's nodes go last, and last of all its longest path.
    fn starving_plan(&self, target_releases: u64) -> Plan {
        let count = self.deployment.tasks.len();
        let mut tasks = vec![TaskScenario::default(); count];
        let dag = self.deployment.dag(self.target);
        let own = &mut tasks[self.target];
        own.tie_priority = -1;
        own.node_priorities = vec![0; dag.node_count()];
        let step = PRIORITY_RANGE / dag.node_count().max(1) as i64;
        for (rank, position) in (1..).zip(starving_order(dag, self.goal)) {
            own.node_priorities[dag.ids[position as usize].index()] = -rank * step;
        }
        Plan {
            phases: vec![0; count],
            target_releases,
            early_ends: Vec::new(),
            scenario: Scenario {
                tasks,
                preemptive: false,
            },
        }
    }

    /// Keeps each small change that does not make the target earlier.
    fn search_locally(&mut self, plan: Plan, round: Round, random: &mut Random, steps: &mut Steps) {
        if self.is_done() || steps.is_spent() {
            return;
        }
        let Some(mut current) = self.try_plan(plan, round, steps) else {
            return;
        };
        // Of two equally late schedules, the one with fewer early ends is easier to believe.
        let score = |trial: &Trial| (trial.reached, Reverse(trial.plan.early_ends.len()));
        for _ in 0..round.trials {
            if current.reached >= self.stop_at || steps.is_spent() {
                break;
            }
            let mut plan = current.plan.clone();
            for _ in 0..=random.up_to(1) {
                self.mutate(&mut plan, &current, random);
            }
            let trial = self.try_plan(plan, round, steps);
            if let Some(trial) = trial.filter(|trial| score(trial) >= score(&current)) {
                current = trial;
            }
        }
        self.keep_if_later(current);
    }

    fn try_plan(&self, mut plan: Plan, round: Round, steps: &mut Steps) -> Option<Trial> {
        steps.spend(self.set_releases(&mut plan, round.run_steps)?);
        let run = engine::run(self.deployment, &plan.scenario)?;
        let dag = self.deployment.dag(self.target);
        let responses = run
            .releases(self.target)
            .iter()
            .enumerate()
            .map(|(release, released)| {
                let jobs = run.jobs(self.target, release);
                let finish = match self.goal {
                    Goal::Response => jobs.iter().map(|job| job.finish).fold(0, u64::max),
                    Goal::Finish(node) => jobs[dag.position(node)].finish,
                };
                (release, finish.saturating_sub(released.get()))
            });
        let (release, reached) = responses.min_by_key(|&(_, reached)| Reverse(reached))?;
        Some(Trial {
            plan,
            run,
            release,
            reached,
        })
    }

    /// Turns the phases into releases, leaving out the last if a run would take over `most_steps`.
    /// Returns the steps that it takes, or `None` if a time overflows.
    fn set_releases(&self, plan: &mut Plan, most_steps: u64) -> Option<u64> {
        let last = i128::from(self.period(self.target).unwrap_or(0))
            * i128::from(plan.target_releases - 1);
        let end = last + i128::from(self.window);
        let counts = plan
            .phases
            .iter()
            .enumerate()
            .map(|(task, phase)| match self.period(task) {
                None => 1,
                Some(_)
                    if task == self.target && !self.deployment.workload.tasks[task].pipelined =>
                {
                    plan.target_releases
                }
                Some(period) => {
                    ((end - phase) / i128::from(period) + 1).clamp(1, most_steps.into()) as u64
                }
            });
        let counts: Vec<u64> = counts.collect();
        let steps_with = |cap: u64| {
            let sizes = (0..).map(|task| self.deployment.dag(task).size() + 1);
            (counts.iter().zip(sizes))
                .map(|(&count, size)| count.min(cap) * size)
                .sum::<u64>()
        };
        let mut cap = counts.iter().copied().max()?;
        while cap > 1 && steps_with(cap) > most_steps {
            cap -= cap.div_ceil(4);
        }
        let earliest = plan.phases.iter().min()?;
        for (task, own) in plan.scenario.tasks.iter_mut().enumerate() {
            let period = i128::from(self.period(task).unwrap_or(0));
            let times = (0..counts[task].min(cap))
                .map(|count| plan.phases[task] - earliest + i128::from(count) * period);
            own.releases = times
                .map_while(|time| time.try_into().ok())
                .map(Time::new)
                .collect();
            own.releases.first()?;
            own.times.clear();
            let nodes = self.deployment.dag(task).node_count();
            for &(_, node, time) in plan.early_ends.iter().filter(|early| early.0 == task) {
                own.times.resize(nodes * own.releases.len(), Time::MAX);
                (own.times.iter_mut().skip(node.index()).step_by(nodes))
                    .for_each(|entry| *entry = time);
            }
        }
        Some(steps_with(cap))
    }

    fn mutate(&self, plan: &mut Plan, current: &Trial, random: &mut Random) {
        let task = random.index(plan.phases.len());
        let period = self.period(task).unwrap_or(self.window);
        let nodes = self.deployment.dag(task).node_count();
        let own = &mut plan.scenario.tasks[task];
        own.node_priorities.resize(nodes, 0);
        // The other tasks stay ahead of the target, most of the time.
        let lowest = if task == self.target {
            -PRIORITY_RANGE
        } else {
            -PRIORITY_RANGE / 8
        };
        let priority =
            |random: &mut Random| lowest + random.up_to(PRIORITY_RANGE as u64 / 8 * 9) as i64;
        let may_end_early = plan.scenario.preemptive && nodes > 0;
        match random.up_to(11) {
            0..=3 if self.align(plan, current, random).is_some() => {}
            4 if task != self.target => plan.phases[task] = -i128::from(random.up_to(period)),
            5 if task != self.target => plan.phases[task] -= i128::from(period),
            6 if task != self.target => {
                plan.phases[task] +=
                    i128::from(random.up_to(period / 8 + 2)) - i128::from(period / 16 + 1);
            }
            7 => plan.scenario.tasks[task]
                .node_priorities
                .fill_with(|| priority(random)),
            8 | 9 if may_end_early => {
                let node = NodeId::new(random.index(nodes) as u32);
                let count = plan.early_ends.len();
                plan.early_ends
                    .retain(|early| (early.0, early.1) != (task, node));
                if plan.early_ends.len() == count {
                    let time =
                        random.up_to(self.deployment.dag(task).time(node).get()) * random.up_to(1);
                    plan.early_ends.push((task, node, Time::new(time)));
                    // The task's later nodes have moved, so it needs a new phase.
                    self.align(plan, current, random);
                }
            }
            _ if nodes > 0 => {
                plan.scenario.tasks[task].node_priorities[random.index(nodes)] = priority(random);
            }
            _ => {}
        }
    }

    /// Moves another task so that one of its jobs is ready together with one of the late release's,
    /// on the same processors. `None` if the job that it picks has no competitor.
    fn align(&self, plan: &mut Plan, current: &Trial, random: &mut Random) -> Option<()> {
        let (deployment, run) = (self.deployment, &current.run);
        let clusters = |task: usize| deployment.tasks[task].clusters.iter().flatten().enumerate();
        let contested =
            clusters(self.target).filter(|&(_, &at)| deployment.clusters[at].users.len() > 1);
        let (position, &at) = pick(contested, random)?;
        let cluster = &deployment.clusters[at];
        let other = *pick(
            cluster.users.iter().filter(|&&user| user != self.target),
            random,
        )?;
        if cluster.order == QueueOrder::EarliestDeadline && random.up_to(1) == 0 {
            return self.align_deadlines(plan, other, &cluster.users, random);
        }
        let (other_position, _) = pick(clusters(other).filter(|&(_, &other)| other == at), random)?;

        let ready = run.jobs(self.target, current.release)[position].ready;
        let distance = |release: usize| {
            i128::from(ready) - i128::from(run.jobs(other, release)[other_position].ready)
        };
        let release =
            (0..run.releases(other).len()).min_by_key(|&release| distance(release).abs())?;
        plan.phases[other] = current.plan.phases[other] + distance(release);
        Some(())
    }

    /// The worst case of EDF on one core: the other tasks start together, and a release of the
    /// target is due together with one of `other`.
    fn align_deadlines(
        &self,
        plan: &mut Plan,
        other: usize,
        users: &[usize],
        random: &mut Random,
    ) -> Option<()> {
        let timing = |task: usize| {
            let task = &self.deployment.workload.tasks[task];
            Some((
                i128::from(task.deadline?.get()),
                i128::from(task.period?.get()),
            ))
        };
        let ((deadline, period), (other_deadline, other_period)) =
            (timing(self.target)?, timing(other)?);
        let arrival = (other_deadline - deadline).rem_euclid(other_period)
            + other_period * i128::from(random.up_to(1) * random.up_to(4));
        plan.target_releases = (arrival / period).min(64) as u64 + 1;
        let first = arrival - period * i128::from(plan.target_releases - 1);
        for &user in users.iter().filter(|&&user| user != self.target) {
            plan.phases[user] = -first;
        }
        Some(())
    }
}

fn pick<T>(mut items: impl Iterator<Item = T> + Clone, random: &mut Random) -> Option<T> {
    let last = items.clone().count().checked_sub(1)?;
    items.nth(random.index(last + 1))
}
