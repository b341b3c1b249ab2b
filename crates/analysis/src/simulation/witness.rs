//! Schedules of a whole system in which one task ends late.

use super::{CheckedSchedule, Deployment, Job, Processor, SystemSchedule, SystemSlice, SystemWait};
use crate::{Assignment, Bound, Cores, Effort, Goal, Policy, Time};

/// The latest schedule that a search found for one task.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemWitness {
    /// The schedule. Tasks that cannot affect this one are never released in it.
    pub schedule: CheckedSchedule,
    /// The late release.
    pub release: usize,
    /// How long that release takes to reach the goal.
    pub reached: Time,
    /// The longest wait on its way there.
    pub wait: Option<SystemWait>,
}

impl Deployment<'_> {
    /// The legal schedule in which a search finds the task latest to reach the goal: a lower bound
    /// on the worst case. `None` if the task is not placed.
    ///
    /// The search stops when it passes `limit`, or reaches the task's bound. **The answer may be
    /// within the limit**: compare [`SystemWitness::reached`]. Schedules at full times that
    /// preempt only on shared cores are tried first. A thorough search passes every
    /// limit that a quick one passes. Only schedules that pass [`Self::check`] are returned.
    pub fn worst_schedule(
        &self,
        task: usize,
        goal: Goal,
        limit: Option<Time>,
        effort: Effort,
    ) -> Option<SystemWitness> {
        let past_limit = limit.map(|limit| limit.get().saturating_add(1));
        let bound = self.tasks[task].bound.map(Time::get);
        let stop_at = past_limit.into_iter().chain(bound).fold(u64::MAX, u64::min);
        let check = |schedule| {
            let checked = self.check(schedule);
            debug_assert_eq!(checked.as_ref().err(), None);
            checked.ok()
        };
        let witness = |schedule| {
            let mut schedule = check(schedule)?;
            let (release, _) = schedule.worst_release(task, goal)?;
            if let Some(shorter) = without_lead_in(&schedule, schedule.releases(task)[release]) {
                schedule = check(shorter)?;
            }
            let (release, reached) = schedule.worst_release(task, goal)?;
            Some(SystemWitness {
                wait: schedule.longest_wait(task, release, goal),
                schedule,
                release,
                reached,
            })
        };
        let alone = self
            .worst_single_release(task, goal, limit, effort)
            .and_then(witness);
        if alone
            .as_ref()
            .is_some_and(|alone| alone.reached.get() >= stop_at)
        {
            return alone;
        }
        let scenario = self.latest_scenario(task, goal, limit, stop_at, effort);
        let found = scenario
            .and_then(|scenario| self.run(&scenario))
            .and_then(witness);
        found
            .into_iter()
            .chain(alone)
            .max_by_key(|witness| witness.reached)
    }

    /// For a task that uses only dedicated cores, the search over one release covers more schedules.
    fn worst_single_release(
        &self,
        task: usize,
        goal: Goal,
        limit: Option<Time>,
        effort: Effort,
    ) -> Option<SystemSchedule> {
        let own = &self.workload.tasks[task];
        let (Assignment::Dedicated(cores), false) =
            (&self.tasks[task].assignment, own.uses_pools())
        else {
            return None;
        };
        let count = Cores::new(u32::try_from(cores.end.checked_sub(cores.start)?).ok()?)?;
        let found = (own.analysis).worst_schedule(Bound::MultiPath, count, goal, limit, effort)?;
        let slices = found.slices().iter().map(|slice| SystemSlice {
            job: Job::new(task, 0, slice.node),
            processor: Processor::Core(cores.start + u64::from(slice.core)),
            start: slice.start,
            end: slice.end,
        });
        let mut releases = vec![Vec::new(); self.tasks.len()];
        releases[task].push(Time::ZERO);
        Some(SystemSchedule {
            releases,
            slices: slices.collect(),
        })
    }

    /// A witness for this task, filled out with periodic releases of all tasks up to the horizon.
    /// The tasks that can affect this one resume only after the witness has ended.
    pub fn fill_out(
        &self,
        task: usize,
        witness: &CheckedSchedule,
        horizon: Time,
    ) -> Option<CheckedSchedule> {
        let mut scenario = self.periodic_scenario(horizon, Policy::LongestFirst);
        let end = witness.end().get();
        for task in self.connected_to(task) {
            let period = self.workload.tasks[task].period.map_or(u64::MAX, Time::get);
            let next =
                (witness.releases(task).last()).map_or(0, |last| last.get().saturating_add(period));
            scenario.tasks[task].releases.retain_mut(|release| {
                *release = Time::new(release.get().saturating_add(next.max(end)));
                *release < horizon
            });
        }
        let rest = self.run(&scenario)?;
        let mut all = witness.schedule.clone();
        all.slices.extend(rest.slices.into_iter().map(|mut slice| {
            slice.job.release += witness.releases(slice.job.task).len();
            slice
        }));
        all.slices.sort_by_key(|slice| slice.start);
        for (releases, later) in all.releases.iter_mut().zip(rest.releases) {
            releases.extend(later);
        }
        self.check(all).ok()
    }
}

/// The schedule from the last release, at or before `instant`, that finds all earlier ones ended.
/// What came before that has no effect on the rest. `None` if nothing is left out.
fn without_lead_in(checked: &CheckedSchedule, instant: Time) -> Option<SystemSchedule> {
    let SystemSchedule { releases, slices } = &checked.schedule;
    let mut spans: Vec<(u64, u64)> = Vec::new();
    for (task, times) in releases.iter().enumerate() {
        spans.extend(times.iter().enumerate().map(|(release, time)| {
            (
                time.get(),
                time.get() + checked.response(task, release, Goal::Response).get(),
            )
        }));
    }
    spans.sort_unstable();
    let (mut origin, mut busy_until) = (0, 0);
    for &(start, end) in spans.iter().take_while(|span| span.0 <= instant.get()) {
        if busy_until <= start {
            origin = start;
        }
        busy_until = busy_until.max(end);
    }
    let shifted = |time: Time| Some(Time::new(time.get().checked_sub(origin)?));
    let kept = |times: &Vec<Time>| times.iter().copied().filter_map(shifted).collect();
    let kept: Vec<Vec<Time>> = (origin > 0).then(|| releases.iter().map(kept).collect())?;
    let slices = slices.iter().filter_map(
        |&SystemSlice {
             job,
             processor,
             start,
             end,
         }| {
            let release = job
                .release
                .checked_sub(releases[job.task].len() - kept[job.task].len())?;
            Some(SystemSlice {
                job: Job { release, ..job },
                processor,
                start: shifted(start)?,
                end: shifted(end)?,
            })
        },
    );
    Some(SystemSchedule {
        slices: slices.collect(),
        releases: kept,
    })
}
