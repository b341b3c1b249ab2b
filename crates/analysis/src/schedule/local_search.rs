//! Local search for a late schedule: starve one long path, then change one thing at a time.

use super::plan::{Plan, Preemption};
use super::recorder::Recorder;
use super::{Goal, Schedule};
use crate::budget::Steps;
use crate::dag::sweep_heads;
use crate::random::Random;
use crate::{Cores, Dag, Time};

/// With preemption, a node of mean time runs in about this many time slices.
const SLICES_PER_NODE: u64 = 8;

pub(super) struct LocalSearch<'a> {
    dag: &'a Dag,
    cores: Cores,
    target: Option<usize>,
    /// The mean time of a node, which sets the size of changes.
    mean_time: u64,
    /// The path to starve is the longest by these weights.
    weights: Vec<u64>,
    plan: Plan,
    /// When the plan reaches the goal, once it has been run.
    reached: Option<u64>,
}

impl<'a> LocalSearch<'a> {
    /// Without `preemptive`, every node also keeps its full time.
    pub(super) fn new(dag: &'a Dag, cores: Cores, goal: Goal, preemptive: bool) -> Self {
        let mean_time = (dag.volume().get() / dag.node_count().max(1) as u64).max(1);
        Self {
            dag,
            cores,
            target: match goal {
                Goal::Response => None,
                Goal::Finish(node) => Some(dag.position(node)),
            },
            mean_time,
            weights: dag.times.clone(),
            plan: Plan {
                preemption: match preemptive {
                    true => Preemption::Every(mean_time.div_ceil(SLICES_PER_NODE)),
                    false => Preemption::Never,
                },
                starved: Vec::new(),
                priority: Vec::new(),
                times: dag.times.clone(),
            },
            reached: None,
        }
    }

    /// Tries `trials` plans, unless the steps run out or one reaches `stop_at`. Returns the best,
    /// if that is later than `known`.
    pub(super) fn run(
        mut self,
        trials: u32,
        allowance: Steps,
        random: &mut Random,
        (known, stop_at): (Time, Time),
    ) -> Option<Schedule> {
        let mut steps = allowance;
        for trial in 0..trials {
            if self.reached >= Some(stop_at.get()) || steps.left() < self.dag.size() {
                break;
            }
            let (mut plan, mut weights) = (self.plan.clone(), self.weights.clone());
            if trial < 3 + trials / 16 {
                self.restart(trial, &mut plan, &mut weights, random);
            } else {
                self.mutate(&mut plan, &mut weights, random);
            }
            let Some(reached) = plan.run(self.dag, self.cores, self.target, &mut steps, None)
            else {
                break;
            };
            // Accept a tie too, so as not to get stuck, unless it ends more nodes early.
            let work = |plan: &Plan| plan.times.iter().sum::<u64>();
            if (Some(reached), work(&plan)) >= (self.reached, work(&self.plan)) {
                (self.plan, self.weights, self.reached) = (plan, weights, Some(reached));
            }
        }
        (self.reached? > known.get()).then(|| self.schedule(allowance))?
    }

    /// The plan's schedule, with the longest time slices that keep it as late: they read better.
    /// Trials stop at the goal and this runs to the end, so it may yet run out of steps.
    fn schedule(&self, allowance: Steps) -> Option<Schedule> {
        let mut plan = self.plan.clone();
        if let Preemption::Every(time_slice) = plan.preemption {
            for time_slice in [u64::MAX, time_slice.saturating_mul(4), time_slice] {
                plan.preemption = Preemption::Every(time_slice);
                if plan.run(self.dag, self.cores, self.target, &mut { allowance }, None)
                    >= self.reached
                {
                    break;
                }
            }
        }
        let mut recorder = Recorder::new(self.dag, self.cores);
        plan.run(
            self.dag,
            self.cores,
            None,
            &mut { allowance },
            Some(&mut recorder),
        )?;
        Some(recorder.finish())
    }

    /// The first three trials starve the longest path, and later ones a path nearly as long. The
    /// other nodes get equal priority, longest path ahead first, or shortest first.
    fn restart(&self, trial: u32, plan: &mut Plan, weights: &mut [u64], random: &mut Random) {
        let dag = self.dag;
        for (weight, &time) in weights.iter_mut().zip(&dag.times) {
            *weight = time + if trial < 3 { 0 } else { random.up_to(time) };
        }
        self.starve(plan, weights);
        plan.times.clone_from(&dag.times);
        plan.priority = match trial % 3 {
            0 => vec![self.mean_time; weights.len()],
            1 => dag.tails(),
            _ => dag.tails().iter().map(|t| dag.length().get() - t).collect(),
        };
    }

    fn mutate(&self, plan: &mut Plan, weights: &mut [u64], random: &mut Random) {
        let may_end_early = plan.preemption != Preemption::Never;
        for _ in 0..=random.up_to(2) {
            let node = random.index(weights.len());
            let time = self.dag.times[node];
            match random.up_to(7) {
                0..=2 => {
                    weights[node] = match plan.starved[node] {
                        true => random.up_to(time),
                        false => time + random.up_to(2 * time),
                    };
                    self.starve(plan, weights);
                }
                3 if may_end_early && plan.times[node] < time => plan.times[node] = time,
                3 if may_end_early => plan.times[node] = random.up_to(time) * random.up_to(1),
                4 => plan.starved[node] ^= true,
                _ => {
                    let raised = plan.priority[node] + random.up_to(2 * self.mean_time);
                    plan.priority[node] =
                        raised.saturating_sub(self.mean_time).min(Time::MAX.get());
                }
            }
        }
    }

    /// Starves the heaviest path to the goal.
    fn starve(&self, plan: &mut Plan, weights: &[u64]) {
        let mut heads = vec![0; weights.len()];
        sweep_heads(&self.dag.parents, weights, &mut heads);
        let heaviest = || self.dag.sinks().max_by_key(|&sink| heads[sink]);
        plan.starved = vec![false; weights.len()];
        if let Some(end) = self.target.or_else(heaviest) {
            for node in self.dag.path_to(end, &heads) {
                plan.starved[node as usize] = true;
            }
        }
    }
}
