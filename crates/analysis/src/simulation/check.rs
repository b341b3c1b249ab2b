//! Checks a schedule of a whole system against the model. It reads only the workload and the
//! assignments, and shares no logic with the simulator.

use std::collections::BTreeMap;
use std::ops::Range;

use super::checked::{JobRecord, JobTable};
use super::{CheckedSchedule, Deployment, Job, Processor, SystemSchedule};
use crate::{Assignment, CorePolicy, NodeId, PoolId, Time};

/// The rule that a [`SystemSchedule`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SystemScheduleError {
    /// This task has no list of releases, does not exist, or is released more often than it may be.
    #[error("task {0} has illegal releases")]
    IllegalReleases(usize),
    /// A slice names a task, a release or a node that does not exist.
    #[error("{0:?} does not exist")]
    UnknownJob(Job),
    /// The job runs on a core or in a pool that is not its own.
    #[error("{0:?} runs on the wrong processor")]
    WrongProcessor(Job),
    /// A slice of the job is out of order, ends before it starts, or is empty without being its only
    /// one.
    #[error("{0:?} has a malformed slice")]
    MalformedSlice(Job),
    /// The job has no slice.
    #[error("{0:?} never runs")]
    NeverRuns(Job),
    /// The job runs for longer than its worst-case time.
    #[error("{0:?} runs for too long")]
    Overrun(Job),
    /// Two slices of the job overlap.
    #[error("{0:?} runs twice at once")]
    JobOverlap(Job),
    /// Two slices on this processor overlap.
    #[error("{0:?} runs two jobs at once")]
    ProcessorOverlap(Processor),
    /// The job starts before its release, or before the end of something that it must follow.
    #[error("{0:?} starts too early")]
    EarlyStart(Job),
    /// From this instant a processor is idle while a job waits for it.
    #[error("a processor is idle beside a ready job at time {}", .0.get())]
    Idle(Time),
    /// At this instant a shared core runs a job while a more urgent one waits.
    #[error("a job runs ahead of a more urgent one at time {}", .0.get())]
    PriorityInversion(Time),
}

use SystemScheduleError as Error;

/// The processors that a node may run on: units of a pool, or else cores.
type Processors = (Option<PoolId>, Range<u64>);

impl Deployment<'_> {
    /// Checks that the system could run this way, with each task under its own policy.
    pub fn check(&self, schedule: SystemSchedule) -> Result<CheckedSchedule, SystemScheduleError> {
        self.check_releases(&schedule)?;
        let nodes = (self.workload.tasks.iter()).map(|task| task.analysis.dag().node_count());
        let mut jobs = JobTable::new(nodes.zip(schedule.releases.iter().map(Vec::len)));
        let start_order = self.check_slices(&schedule, &mut jobs)?;
        check_overlaps(&schedule)?;
        self.check_precedence(&schedule, &mut jobs)?;
        self.check_sequential_tasks(&start_order, &schedule, &mut jobs)?;
        self.check_dispatch(&schedule, &start_order, &jobs)?;
        Ok(CheckedSchedule { schedule, jobs })
    }

    fn processors_of(&self, task: usize, node: NodeId) -> Processors {
        let pool = self.workload.tasks[task].pool_of(node);
        let range = match (pool, &self.tasks[task].assignment) {
            (_, Assignment::None) => 0..0,
            (Some(pool), _) => {
                let units = self.workload.pools.get(pool.index());
                0..units.map_or(0, |units| units.get().into())
            }
            (
                None,
                Assignment::Dedicated(cores)
                | Assignment::Shared(cores)
                | Assignment::ThreadPool(cores),
            ) => cores.clone(),
        };
        (pool, range)
    }

    fn runs_on_shared_cores(&self, task: usize) -> bool {
        matches!(self.tasks[task].assignment, Assignment::Shared(_))
    }

    fn check_releases(&self, schedule: &SystemSchedule) -> Result<(), Error> {
        let tasks = &self.workload.tasks;
        if schedule.releases.len() != tasks.len() {
            return Err(Error::IllegalReleases(
                schedule.releases.len().min(tasks.len()),
            ));
        }
        let is_legal = |index: usize| {
            schedule.releases[index].windows(2).all(|pair| {
                let gap = pair[1].get().checked_sub(pair[0].get());
                (gap.zip(tasks[index].period)).is_some_and(|(gap, period)| gap >= period.get())
            })
        };
        let illegal = (0..tasks.len()).find(|&index| !is_legal(index));
        illegal.map_or(Ok(()), |index| Err(Error::IllegalReleases(index)))
    }

    /// Fills in when each job starts and finishes. Returns the jobs in the order that they start.
    fn check_slices(
        &self,
        schedule: &SystemSchedule,
        jobs: &mut JobTable,
    ) -> Result<Vec<Job>, Error> {
        let mut start_order = Vec::new();
        let mut latest_start = Time::ZERO;
        for slice in &schedule.slices {
            let (job, start, finish) = (slice.job, slice.start, slice.end);
            let record = jobs.slot(job).ok_or(Error::UnknownJob(job))?;
            let (pool, range) = self.processors_of(job.task, job.node);
            let is_own = match slice.processor {
                Processor::Core(core) => pool.is_none() && range.contains(&core),
                Processor::Unit(of, unit) => pool == Some(of) && range.contains(&unit),
            };
            if !is_own {
                return Err(Error::WrongProcessor(job));
            }
            if finish < start || start < latest_start {
                return Err(Error::MalformedSlice(job));
            }
            latest_start = start;
            let work = finish.get() - start.get();
            let record = match record {
                Some(record) if record.work == 0 || work == 0 => {
                    return Err(Error::MalformedSlice(job));
                }
                Some(record) if start < record.finish => return Err(Error::JobOverlap(job)),
                Some(record) => record,
                None => {
                    start_order.push(job);
                    record.insert(JobRecord {
                        queue: (pool, range.start),
                        ready: start,
                        after: None,
                        start,
                        finish,
                        work: 0,
                    })
                }
            };
            (record.finish, record.work) = (finish, record.work + work);
            if record.work > self.dag(job.task).time(job.node).get() {
                return Err(Error::Overrun(job));
            }
        }
        jobs.first_missing()
            .map_or(Ok(start_order), |job| Err(Error::NeverRuns(job)))
    }

    /// Fills in when each job becomes ready.
    fn check_precedence(
        &self,
        schedule: &SystemSchedule,
        jobs: &mut JobTable,
    ) -> Result<(), Error> {
        for (task, releases) in schedule.releases.iter().enumerate() {
            let dag = self.dag(task);
            let is_pipeline =
                self.workload.tasks[task].pipelined && !self.runs_on_shared_cores(task);
            let mut last_to_finish = None;
            for (release, &released) in releases.iter().enumerate() {
                let own = dag
                    .topological_order()
                    .iter()
                    .map(|&node| Job::new(task, release, node));
                for job in own.clone() {
                    let earlier = match is_pipeline {
                        true => (release.checked_sub(1)).map(|release| Job { release, ..job }),
                        false => last_to_finish,
                    };
                    let parents = dag.parents(job.node).map(|node| Job { node, ..job });
                    let after = parents
                        .chain(earlier)
                        .max_by_key(|&other| jobs[other].finish);
                    set_ready(jobs, job, released, after)?;
                }
                last_to_finish = own.max_by_key(|&job| jobs[job].finish);
            }
        }
        Ok(())
    }

    /// On shared cores a task runs one job after another, so each is ready when the last one ends.
    fn check_sequential_tasks(
        &self,
        start_order: &[Job],
        schedule: &SystemSchedule,
        jobs: &mut JobTable,
    ) -> Result<(), Error> {
        let mut previous = vec![None; self.tasks.len()];
        for &job in start_order {
            if self.runs_on_shared_cores(job.task) {
                let released = schedule.releases[job.task][job.release];
                set_ready(jobs, job, released, previous[job.task].replace(job))?;
            }
        }
        Ok(())
    }

    /// What the scheduler must go by, the least first. It is the same for all where it may choose.
    fn urgency(&self, schedule: &SystemSchedule, job: Job) -> i128 {
        let task = &self.workload.tasks[job.task];
        if !self.runs_on_shared_cores(job.task) || task.pool_of(job.node).is_some() {
            0
        } else if self.workload.policy == CorePolicy::PartitionedFp {
            -i128::from(self.tasks[job.task].priority)
        } else {
            let released = schedule.releases[job.task][job.release];
            i128::from(released.get()) + i128::from(task.deadline.map_or(u64::MAX, Time::get))
        }
    }

    /// No processor idles beside a ready job, and shared cores run the most urgent.
    fn check_dispatch(
        &self,
        schedule: &SystemSchedule,
        all: &[Job],
        jobs: &JobTable,
    ) -> Result<(), Error> {
        let mut queues: BTreeMap<_, (u64, Vec<Event>)> = BTreeMap::new();
        let mut note = |job: Job, changes: &[(Time, Change)]| {
            let (_, range) = self.processors_of(job.task, job.node);
            let queue = queues.entry(jobs[job].queue).or_default();
            let urgency = self.urgency(schedule, job);
            queue.0 = range.end - range.start;
            (queue.1).extend(
                changes
                    .iter()
                    .map(|&(time, change)| (time, change, urgency)),
            );
        };
        for &job in all {
            let JobRecord { ready, finish, .. } = jobs[job];
            if ready < finish {
                note(job, &[(ready, Change::Ready), (finish, Change::Finish)]);
            }
        }
        for slice in &schedule.slices {
            match slice.start < slice.end {
                true => note(
                    slice.job,
                    &[(slice.start, Change::Start), (slice.end, Change::Stop)],
                ),
                false => note(slice.job, &[(slice.start, Change::RunEmpty)]),
            }
        }
        (queues.into_values()).try_for_each(|(size, changes)| check_queue(size, changes))
    }
}

/// The job is ready at its release or when `after` finishes, whichever is later.
fn set_ready(
    jobs: &mut JobTable,
    job: Job,
    released: Time,
    after: Option<Job>,
) -> Result<(), Error> {
    let after = after.filter(|&other| jobs[other].finish > released);
    let ready = after.map_or(released, |other| jobs[other].finish);
    match jobs.slot(job) {
        Some(Some(record)) if ready <= record.start => {
            (record.ready, record.after) = (ready, after);
            Ok(())
        }
        _ => Err(Error::EarlyStart(job)),
    }
}

fn check_overlaps(schedule: &SystemSchedule) -> Result<(), Error> {
    let uses = (schedule.slices.iter()).map(|slice| (slice.processor, slice.start, slice.end));
    let mut uses: Vec<_> = uses.collect();
    uses.sort_unstable();
    for (&(processor, _, end), &(next, start, _)) in uses.iter().zip(uses.iter().skip(1)) {
        if processor == next && start < end {
            return Err(Error::ProcessorOverlap(processor));
        }
    }
    Ok(())
}

/// What happens to a job, in the order that it is taken within one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Stop,
    Finish,
    RunEmpty,
    Ready,
    Start,
}

/// When, what, and how urgent the job is.
type Event = (Time, Change, i128);

fn check_queue(size: u64, mut changes: Vec<Event>) -> Result<(), Error> {
    /// How many jobs there are of each urgency.
    type Counts = BTreeMap<i128, u64>;
    let add = |counts: &mut Counts, urgency| *counts.entry(urgency).or_default() += 1;
    let remove = |counts: &mut Counts, urgency| match counts.get_mut(&urgency) {
        Some(count @ 2..) => *count -= 1,
        _ => drop(counts.remove(&urgency)),
    };
    changes.sort_unstable();
    let (mut waiting, mut running, mut busy) = (Counts::new(), Counts::new(), 0);
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        let now = instant[0].0;
        for &(_, change, urgency) in instant {
            match change {
                Change::Ready => add(&mut waiting, urgency),
                Change::Finish => remove(&mut waiting, urgency),
                Change::Start => {
                    remove(&mut waiting, urgency);
                    add(&mut running, urgency);
                    busy += 1;
                }
                Change::Stop => {
                    remove(&mut running, urgency);
                    add(&mut waiting, urgency);
                    busy -= 1;
                }
                Change::RunEmpty => {
                    let ahead = running.range(..urgency).chain(waiting.range(..urgency));
                    if ahead.map(|(_, count)| count).sum::<u64>() >= size {
                        return Err(Error::PriorityInversion(now));
                    }
                }
            }
        }
        if let Some(most_urgent) = waiting.keys().next() {
            if busy < size {
                return Err(Error::Idle(now));
            }
            if running.keys().next_back() > Some(most_urgent) {
                return Err(Error::PriorityInversion(now));
            }
        }
    }
    Ok(())
}
