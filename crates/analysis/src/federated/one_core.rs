//! The tasks of one core under either partitioned policy: whether they pass, and their figures.

use super::load::{FULL, Load};
use super::sporadic::{Sporadic, WorstCase, busy_period, overload};
use super::{Delay, Overrun, edf, fixed_priority};
use crate::Time;
use crate::budget::Steps;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CorePolicy {
    Edf,
    FixedPriority,
}

/// Sums over light tasks, which often show that they pass without a look at each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Totals {
    pub(super) utilization: Load,
    pub(super) density: Load,
    volume: u128,
    shortest_period: u64,
    /// The shortest limit among the tasks for which a density of at most one proves nothing.
    shortest_unproved: Option<u64>,
}

impl Totals {
    pub(super) const EMPTY: Self = Self {
        utilization: Load { low: 0, high: 0 },
        density: Load { low: 0, high: 0 },
        volume: 0,
        shortest_period: u64::MAX,
        shortest_unproved: None,
    };

    pub(super) fn with(self, task: &Sporadic, policy: CorePolicy) -> Self {
        let is_unproved = policy == CorePolicy::FixedPriority || task.has_late_deadline();
        let limit = is_unproved.then_some(task.limit);
        Self {
            utilization: self.utilization + task.utilization().load(),
            density: self.density + task.density().load(),
            volume: self.volume + u128::from(task.volume),
            shortest_period: self.shortest_period.min(task.period),
            shortest_unproved: self.shortest_unproved.into_iter().chain(limit).min(),
        }
    }

    pub(super) fn density_suffices(&self) -> bool {
        self.shortest_unproved.is_none()
    }

    /// Whether the density is at most one, and every busy period ends before the limits that this
    /// does not prove. A window t holds at most ΣC + U·t of work, and ΣC if no period is shorter.
    pub(super) fn surely_pass(&self) -> bool {
        self.density.high <= FULL
            && self.shortest_unproved.is_none_or(|limit| {
                self.volume < limit.min(self.shortest_period).into()
                    || self.volume + self.utilization.work_in(limit) < limit.into()
            })
    }
}

/// Under fixed priorities the tasks are in order, most urgent first.
#[derive(Clone, Copy)]
pub(super) struct OneCore<'a> {
    pub(super) tasks: &'a [Sporadic],
    pub(super) policy: CorePolicy,
}

impl OneCore<'_> {
    /// Whether every task finishes within its limit. `None` if the steps run out.
    pub(super) fn passes(self, steps: &mut Steps) -> Option<bool> {
        if !self.tasks.iter().all(Sporadic::is_light) {
            return Some(false);
        }
        let totals =
            (self.tasks.iter()).fold(Totals::EMPTY, |sum, task| sum.with(task, self.policy));
        let densities = self.tasks.iter().map(Sporadic::density);
        if self.tasks.len() == 1
            || totals.surely_pass()
            || (totals.density_suffices() && totals.density.fits(1, densities, steps) == Some(true))
        {
            return Some(true);
        }
        Some(!overload(self.tasks, steps)? && self.passes_exact_test(totals.utilization, steps)?)
    }

    /// [`OneCore::passes`], for light tasks whose `utilization` is at most one.
    pub(super) fn passes_exact_test(self, utilization: Load, steps: &mut Steps) -> Option<bool> {
        match self.policy {
            CorePolicy::Edf => edf::passes(self.tasks, utilization, steps),
            CorePolicy::FixedPriority => fixed_priority::passes(self.tasks, steps),
        }
    }

    /// Each task's response bound, on a core that is known to pass. The limit serves when the steps
    /// run out, and so does the busy period, unless a last node of no time may outlast it.
    pub(super) fn responses(self, steps: &mut Steps) -> Vec<u64> {
        let tasks = self.tasks;
        if let [only] = tasks {
            return vec![only.volume];
        }
        let mut bounds: Vec<u64> = tasks.iter().map(|task| task.limit).collect();
        match self.policy {
            CorePolicy::FixedPriority => {
                fixed_priority::visit_responses(tasks, steps, |own, response| {
                    bounds[own] = response.unwrap_or(bounds[own]);
                    true
                });
            }
            CorePolicy::Edf => {
                let busy = steps.share(2, |steps| busy_period(tasks, u128::MAX, steps));
                let is_tied = busy.is_some_and(|busy| edf::ends_at_a_release(tasks, busy));
                for own in (0..tasks.len()).filter(|&own| tasks[own].volume > 0) {
                    let Some(busy) = busy else { break };
                    let worst = steps.share(tasks.len() - own, |steps| {
                        edf::worst_case(tasks, own, busy, u128::MAX, steps)
                    });
                    let fallback = match tasks[own].may_end_empty && is_tied {
                        true => u128::MAX,
                        false => busy,
                    };
                    let bound = worst.map_or(fallback, WorstCase::response);
                    bounds[own] = bound.min(bounds[own].into()) as u64;
                }
            }
        }
        bounds
    }

    /// Each task's response bound or overrun, on a core that may not pass.
    pub(super) fn outcomes(self, steps: &mut Steps) -> Vec<Result<Time, Overrun>> {
        let mut proved = vec![None; self.tasks.len()];
        if self.policy == CorePolicy::FixedPriority {
            steps.share(2, |steps| {
                fixed_priority::visit_responses(self.tasks, steps, |own, response| {
                    proved[own] = response.map(Time::new);
                    true
                })
            });
        }
        let outcomes = proved.into_iter().enumerate().map(|(own, proved)| {
            let analyse = |steps: &mut Steps| self.outcome(own, steps);
            // On a crowded core, a full answer for the first few is worth more than none for all.
            let shares = (self.tasks.len() - own).min(64);
            proved.map_or_else(|| steps.share(shares, analyse), Ok)
        });
        outcomes.collect()
    }

    fn outcome(self, own: usize, steps: &mut Steps) -> Result<Time, Overrun> {
        let task = &self.tasks[own];
        let is_overloaded = self.is_overloaded(own, steps);
        let worst = (is_overloaded == Some(false))
            .then(|| steps.share(2, |steps| self.worst_case(own, steps)));
        let response = (worst.flatten()).and_then(|worst| u64::try_from(worst.response()).ok());
        match response {
            Some(response) if response <= task.limit => Ok(Time::new(response)),
            _ => Err(Overrun {
                response: response.map(Time::new),
                is_overloaded: is_overloaded == Some(true),
                misses_deadline: !task.suspends
                    && (task.volume > task.deadline
                        || self.surely_misses(own, steps) == Some(true)),
            }),
        }
    }

    /// `tasks[own]` and all that can delay it.
    fn competing(&self, own: usize) -> &[Sporadic] {
        let priority = self.tasks[own].priority;
        let count = match self.policy {
            CorePolicy::Edf => self.tasks.len(),
            CorePolicy::FixedPriority => self.tasks.partition_point(|t| t.priority >= priority),
        };
        &self.tasks[..count]
    }

    fn is_overloaded(self, own: usize, steps: &mut Steps) -> Option<bool> {
        steps.try_spend(self.competing(own).len())?;
        overload(self.competing(own), steps)
    }

    /// The task must not be overloaded.
    fn worst_case(self, own: usize, steps: &mut Steps) -> Option<WorstCase> {
        match self.policy {
            CorePolicy::Edf => {
                let busy = busy_period(self.tasks, u128::MAX, steps)?;
                edf::worst_case(self.tasks, own, busy, u128::MAX, steps)
            }
            CorePolicy::FixedPriority => {
                let mut ahead = self.competing(own).to_vec();
                let task = ahead.remove(own);
                fixed_priority::worst_case(&task, &ahead, 0, u128::MAX, steps)
            }
        }
    }

    /// Whether a real schedule takes the task past its deadline as written. Tasks that suspend are
    /// left out, as their volume is more than they run. EDF is given the deadlines as written, and
    /// a task of equal priority goes first just once, as it would in a first-in, first-out queue.
    fn surely_misses(self, own: usize, steps: &mut Steps) -> Option<bool> {
        let task = self.tasks[own];
        steps.try_spend(self.competing(own).len())?;
        let others = (self.competing(own).iter()).filter(|t| !t.suspends && t.index != task.index);
        let mut tasks: Vec<Sporadic> = others.copied().chain([task]).collect();
        if overload(&tasks, steps)? {
            return Some(true);
        }
        let deadline = u128::from(task.deadline);
        let worst = match self.policy {
            CorePolicy::Edf => {
                tasks.iter_mut().for_each(|task| task.limit = task.deadline);
                let busy = busy_period(&tasks, u128::MAX, steps)?;
                edf::worst_case(&tasks, tasks.len() - 1, busy, deadline, steps)?
            }
            CorePolicy::FixedPriority => {
                tasks.pop();
                let higher = tasks.partition_point(|other| other.priority > task.priority);
                let blocking = tasks[higher..].iter().map(|equal| equal.work_of(1)).sum();
                fixed_priority::worst_case(&task, &tasks[..higher], blocking, deadline, steps)?
            }
        };
        Some(worst.response() > deadline)
    }

    /// The work that goes ahead of the task's worst job or, if that is not known, of a first job up
    /// to its limit.
    pub(super) fn delays(self, own: usize, steps: &mut Steps) -> Vec<Delay> {
        let task = &self.tasks[own];
        let worst = (self.is_overloaded(own, steps) == Some(false))
            .then(|| self.worst_case(own, steps))
            .flatten()
            .unwrap_or(WorstCase::first_job(task.limit.into()));
        let others = (self.competing(own).iter()).filter(|other| other.index != task.index);
        let delays = others.map(|other| {
            let mut releases = other.arriving_within(worst.finish);
            if self.policy == CorePolicy::Edf {
                releases =
                    releases.min(other.due_within(worst.arrival + u128::from(task.deadline)));
            }
            let releases = u64::try_from(releases).unwrap_or(u64::MAX);
            Delay {
                task: other.index,
                releases,
                time: Time::new(releases.saturating_mul(other.volume)),
            }
        });
        delays.filter(|delay| delay.time > Time::ZERO).collect()
    }
}
