//! A legal schedule of a whole system: its times, and what made a release late.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Index;

use super::{Job, SystemSchedule, SystemSlice};
use crate::{Goal, NodeId, PoolId, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct JobRecord {
    /// What it competes for: a pool, or else the cores from this one on.
    pub(super) queue: (Option<PoolId>, u64),
    pub(super) ready: Time,
    /// The job whose end made it ready, unless its release did.
    pub(super) after: Option<Job>,
    pub(super) start: Time,
    pub(super) finish: Time,
    pub(super) work: u64,
}

/// A place for the record of every job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct JobTable {
    /// For each task, its number of nodes, and its records by release and then node.
    tasks: Vec<(usize, Vec<Option<JobRecord>>)>,
}

impl JobTable {
    /// Takes each task's numbers of nodes and of releases.
    pub(super) fn new(sizes: impl Iterator<Item = (usize, usize)>) -> Self {
        let tasks = sizes.map(|(nodes, releases)| (nodes, vec![None; nodes * releases]));
        Self {
            tasks: tasks.collect(),
        }
    }

    /// `None` if there is no such job.
    pub(super) fn slot(&mut self, job: Job) -> Option<&mut Option<JobRecord>> {
        let (nodes, records) = self.tasks.get_mut(job.task)?;
        let first = job.release.checked_mul(*nodes)?;
        (records.get_mut(first..)?.get_mut(..*nodes)?).get_mut(job.node.index())
    }

    pub(super) fn first_missing(&self) -> Option<Job> {
        self.tasks
            .iter()
            .enumerate()
            .find_map(|(task, (nodes, records))| {
                let at = records.iter().position(Option::is_none)?;
                Some(Job::new(task, at / nodes, NodeId::new((at % nodes) as u32)))
            })
    }
}

impl Index<Job> for JobTable {
    type Output = JobRecord;

    fn index(&self, job: Job) -> &JobRecord {
        let (nodes, records) = &self.tasks[job.task];
        let record = &records[job.release * nodes..][..*nodes][job.node.index()];
        record.as_ref().expect("every job has run")
    }
}

/// A schedule that has passed [`Deployment::check`](super::Deployment::check). Methods panic if
/// given a task, release or node that it lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckedSchedule {
    pub(super) schedule: SystemSchedule,
    pub(super) jobs: JobTable,
}

/// The time for which a job was ready and had no processor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemWait {
    /// The job that waited. It may be of an earlier release than the one that it made late.
    pub job: Job,
    /// The pool that it waited for, or `None` for a core.
    pub pool: Option<PoolId>,
    /// When it first waited.
    pub from: Time,
    /// When it last stopped waiting.
    pub until: Time,
    /// How long it waited in all. That is less than from `from` to `until` if it ran in between.
    pub waited: Time,
    /// What held the processors meanwhile, longest first.
    pub behind: Vec<Holder>,
}

/// A node that ran while another waited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holder {
    /// Its task's index.
    pub task: usize,
    /// The node.
    pub node: NodeId,
    /// How long it ran during the wait, over all its releases.
    pub time: Time,
}

impl CheckedSchedule {
    /// The slices, in the order in which they start.
    pub fn slices(&self) -> &[SystemSlice] {
        &self.schedule.slices
    }

    /// The times of the task's releases.
    pub fn releases(&self, task: usize) -> &[Time] {
        &self.schedule.releases[task]
    }

    /// When the last job finishes.
    pub fn end(&self) -> Time {
        let ends = self.slices().iter().map(|slice| slice.end);
        ends.max().unwrap_or_default()
    }

    /// When the job first runs.
    pub fn start(&self, job: Job) -> Time {
        self.jobs[job].start
    }

    /// When the job finishes.
    pub fn finish(&self, job: Job) -> Time {
        self.jobs[job].finish
    }

    /// The job at whose end a release reaches the goal. `None` for a task without nodes.
    fn last_job(&self, task: usize, release: usize, goal: Goal) -> Option<Job> {
        let job = |node| Job::new(task, release, node);
        match goal {
            Goal::Finish(node) => Some(job(node)),
            Goal::Response => (0..self.jobs.tasks[task].0 as u32)
                .map(|node| job(NodeId::new(node)))
                .max_by_key(|&job| self.finish(job)),
        }
    }

    /// How long after it is released this release reaches the goal.
    pub fn response(&self, task: usize, release: usize, goal: Goal) -> Time {
        let released = self.releases(task)[release];
        let last = self.last_job(task, release, goal);
        Time::new(last.map_or(0, |job| self.finish(job).get() - released.get()))
    }

    /// The first release of the task that takes longest to reach the goal, and how long it takes.
    /// `None` if the task is never released.
    pub fn worst_release(&self, task: usize, goal: Goal) -> Option<(usize, Time)> {
        (0..self.releases(task).len())
            .map(|release| (release, self.response(task, release, goal)))
            .min_by_key(|&(_, response)| Reverse(response))
    }

    /// The longest wait on the path that decides when this release reaches the goal. That path leads
    /// back through each job's last predecessor to finish. `None` if none of its jobs waits.
    pub fn longest_wait(&self, task: usize, release: usize, goal: Goal) -> Option<SystemWait> {
        let waited = |job: Job| {
            let record = &self.jobs[job];
            record.finish.get() - record.ready.get() - record.work
        };
        let last = self.last_job(task, release, goal);
        let path = std::iter::successors(last, |&job| self.jobs[job].after);
        let job = path.min_by_key(|&job| Reverse(waited(job)))?;
        let record = &self.jobs[job];

        let mut gaps: Vec<(Time, Time)> = Vec::new();
        let mut stopped = record.ready;
        for slice in self.slices().iter().filter(|slice| slice.job == job) {
            gaps.extend((stopped < slice.start).then_some((stopped, slice.start)));
            stopped = slice.end;
        }
        let mut held: BTreeMap<(usize, NodeId), u64> = BTreeMap::new();
        let competing =
            (self.slices().iter()).filter(|slice| self.jobs[slice.job].queue == record.queue);
        for slice in competing {
            let later = &gaps[gaps.partition_point(|gap| gap.1 <= slice.start)..];
            for &(from, until) in later.iter().take_while(|gap| gap.0 < slice.end) {
                let time = until.min(slice.end).get() - from.max(slice.start).get();
                *held.entry((slice.job.task, slice.job.node)).or_default() += time;
            }
        }
        let holders = held.into_iter().filter(|&(_, time)| time > 0);
        let holders = holders.map(|((task, node), time)| Holder {
            task,
            node,
            time: Time::new(time),
        });
        let mut behind: Vec<Holder> = holders.collect();
        behind.sort_by_key(|holder| Reverse(holder.time));
        Some(SystemWait {
            job,
            pool: record.queue.0,
            from: gaps.first()?.0,
            until: gaps.last()?.1,
            waited: Time::new(waited(job)),
            behind,
        })
    }
}
