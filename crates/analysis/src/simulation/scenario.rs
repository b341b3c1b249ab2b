//! The choices that the model leaves open: releases, execution times and the order of ready nodes.

use super::Deployment;
use crate::random::Random;
use crate::{Policy, Time};

/// The default horizon is shortened until a run has at most this many jobs.
const DEFAULT_JOBS: u64 = 100_000;

/// Everything that decides a run of a [`Deployment`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// One for each task.
    pub tasks: Vec<TaskScenario>,
    /// Whether a ready node displaces one of lower priority on dedicated cores, pools and the thread
    /// pool. Shared cores always preempt.
    pub preemptive: bool,
}

/// One task's part of a [`Scenario`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaskScenario {
    /// At least a period apart. A task without a period has at most one.
    pub releases: Vec<Time>,
    /// Each node's priority, by [`NodeId::index`](crate::NodeId::index), wherever the scheduler is
    /// free to choose. Higher goes first, and then the node that has been ready longest. A missing
    /// entry is zero.
    pub node_priorities: Vec<i64>,
    /// On shared cores, higher goes first among equal deadlines, and among equal priorities that
    /// are released together.
    pub tie_priority: i64,
    /// How long each node runs, by index, for one release after another. A missing or longer entry
    /// stands for the node's worst-case time.
    pub times: Vec<Time>,
}

impl Deployment<'_> {
    /// A time within which every task is released three times or more, and a pipeline fills. It is
    /// shorter if that would take over 100,000 jobs.
    pub fn default_horizon(&self) -> Time {
        let placed = (0..self.tasks.len()).filter(|&task| self.is_placed(task));
        let spans = placed.filter_map(|index| {
            let task = &self.workload.tasks[index];
            let period = task.period?.get();
            let in_flight = match task.pipelined {
                true => self.dag(index).length().get().div_ceil(period),
                false => 1,
            };
            Some(period.saturating_mul(in_flight.max(1) + 2))
        });
        let mut horizon = spans.fold(1, u64::max).min(Time::MAX.get());
        while horizon > 1 && self.job_count(Time::new(horizon)) > DEFAULT_JOBS {
            horizon /= 2;
        }
        Time::new(horizon)
    }

    /// The jobs in [`Self::periodic_scenario`], to which time and memory are proportional.
    pub fn job_count(&self, horizon: Time) -> u64 {
        let jobs = (0..self.tasks.len()).map(|task| {
            let nodes = self.dag(task).node_count().max(1) as u64;
            self.release_count(task, horizon).saturating_mul(nodes)
        });
        jobs.fold(0, u64::saturating_add)
    }

    fn release_count(&self, task: usize, horizon: Time) -> u64 {
        match self.workload.tasks[task].period {
            _ if !self.is_placed(task) => 0,
            Some(period) => horizon.get().div_ceil(period.get()).max(1),
            None => 1,
        }
    }

    /// Every task is released at zero and then once a period, before the horizon. Nodes take their
    /// full times, and `policy` orders them wherever the scheduler is free to choose.
    pub fn periodic_scenario(&self, horizon: Time, policy: Policy) -> Scenario {
        let mut random = match policy {
            Policy::Random { seed } => Random::new(seed),
            Policy::LongestFirst | Policy::Fifo => Random::new(0),
        };
        let tasks = (0..self.tasks.len()).map(|task| {
            let dag = self.dag(task);
            let mut node_priorities = vec![0; dag.node_count()];
            for ((id, tail), time) in dag.ids.iter().zip(dag.tails()).zip(&dag.times) {
                node_priorities[id.index()] = match policy {
                    Policy::LongestFirst => (time + tail) as i64,
                    Policy::Fifo => 0,
                    Policy::Random { .. } => random.next() as i64,
                };
            }
            let period = self.workload.tasks[task].period.unwrap_or_default().get();
            let releases = 0..self.release_count(task, horizon);
            TaskScenario {
                releases: releases.map(|count| Time::new(count * period)).collect(),
                node_priorities,
                ..TaskScenario::default()
            }
        });
        Scenario {
            tasks: tasks.collect(),
            preemptive: false,
        }
    }

    /// Random phases and priorities. Depending on the seed, some releases also come late, some nodes
    /// end early or take no time, and nodes are preempted.
    pub fn random_scenario(&self, horizon: Time, seed: u64) -> Scenario {
        let mut scenario = self.periodic_scenario(horizon, Policy::Random { seed });
        let random = &mut Random::new(!seed);
        let [is_sporadic, ends_early, preemptive, ranks_tasks] =
            [(); 4].map(|()| random.up_to(1) == 0);
        scenario.preemptive = preemptive;
        for (task, own) in self.workload.tasks.iter().zip(&mut scenario.tasks) {
            let period = task.period.unwrap_or(horizon).get();
            let mut delay = random.up_to(period) * random.up_to(3).min(1);
            for release in &mut own.releases {
                *release = Time::new(release.get().saturating_add(delay));
                if is_sporadic && random.up_to(3) == 0 {
                    delay = delay.saturating_add(random.up_to(period / 2));
                }
            }
            own.tie_priority = random.next() as i64;
            if ranks_tasks {
                for priority in &mut own.node_priorities {
                    *priority = own.tie_priority / 2 + (*priority >> 16);
                }
            }
            if ends_early {
                let dag = task.analysis.dag();
                let nodes = (0..dag.node_count() as u32).map(crate::NodeId::new);
                let jobs = own.releases.iter().flat_map(|_| nodes.clone());
                let times = jobs.map(|node| match random.up_to(7) {
                    0 => Time::ZERO,
                    1 => Time::new(random.up_to(dag.time(node).get())),
                    _ => dag.time(node),
                });
                own.times = times.collect();
            }
        }
        scenario
    }
}
