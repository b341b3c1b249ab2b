//! The event-driven simulator. It takes O(log n) for each job and each edge.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::deployment::QueueOrder;
use super::{Deployment, Job, Scenario, SystemSchedule, SystemSlice};
use crate::{Assignment, Time};

/// The order of events within one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum EventKind {
    End,
    Release,
    /// A job of no time ends, unless a release has just taken its processor.
    EmptyEnd,
}

/// A job's place in a queue, the least first, and then its number.
type Rank = ([i128; 3], usize);

/// The outcome of a run. Jobs are numbered by task, then release, then position in the graph.
pub(super) struct Run {
    releases: Vec<Vec<Time>>,
    /// `None` where a job was displaced in the instant that it started.
    slices: Vec<Option<SystemSlice>>,
    first_jobs: Vec<usize>,
    jobs: Vec<JobState>,
}

#[derive(Clone, Copy)]
pub(super) struct JobState {
    task: u32,
    /// How many things it still waits for: its release, its parents, and itself a release earlier.
    waits_for: u32,
    /// The time that it had left when it last started or stopped.
    left: u64,
    /// While it runs: its slice, and its processor's index in the cluster.
    running: Option<(usize, u64)>,
    pub(super) ready: u64,
    pub(super) finish: u64,
}

impl Run {
    pub(super) fn releases(&self, task: usize) -> &[Time] {
        &self.releases[task]
    }

    /// The jobs of one release, by position.
    pub(super) fn jobs(&self, task: usize, release: usize) -> &[JobState] {
        let all = &self.jobs[self.first_jobs[task]..self.first_jobs[task + 1]];
        let nodes = all.len() / self.releases[task].len();
        &all[release * nodes..][..nodes]
    }

    pub(super) fn into_schedule(self) -> SystemSchedule {
        SystemSchedule {
            releases: self.releases,
            slices: self.slices.into_iter().flatten().collect(),
        }
    }
}

#[derive(Default)]
struct TaskState {
    /// Whether it runs one node at a time.
    is_sequential: bool,
    /// Whether a release may start before the last has ended.
    overlaps: bool,
    released: usize,
    started: usize,
    /// The unfinished jobs of the releases that have started.
    unfinished: usize,
    /// For a sequential task: whether a job has its turn, and those that wait for theirs.
    has_current: bool,
    next: BinaryHeap<Reverse<Rank>>,
}

#[derive(Default)]
struct ClusterState {
    ready: BinaryHeap<Reverse<Rank>>,
    /// The running jobs that can be displaced. Without preemption, those that started at `as_of`.
    displaceable: BTreeSet<Rank>,
    as_of: u64,
    /// The processors that were used and are free again. Those from `unused` on are free too.
    free: BinaryHeap<Reverse<u64>>,
    unused: u64,
}

struct Engine<'a> {
    deployment: &'a Deployment<'a>,
    scenario: &'a Scenario,
    now: u64,
    run: Run,
    tasks: Vec<TaskState>,
    clusters: Vec<ClusterState>,
    /// The clusters that gained a ready job or a free processor since the last dispatch.
    changed: Vec<usize>,
    /// The time and kind of each event, with its job or task. An end may be out of date.
    events: BinaryHeap<Reverse<(u64, EventKind, usize)>>,
}

/// `None` if a time or the number of jobs overflows.
pub(super) fn run(deployment: &Deployment<'_>, scenario: &Scenario) -> Option<Run> {
    let mut engine = Engine::new(deployment, scenario)?;
    while let Some(&Reverse((now, kind, _))) = engine.events.peek() {
        engine.now = now;
        while let Some(&Reverse((time, next_kind, subject))) = engine.events.peek()
            && (time, next_kind) == (now, kind)
        {
            engine.events.pop();
            match kind {
                EventKind::Release => engine.release(subject),
                EventKind::End | EventKind::EmptyEnd => engine.end(subject),
            }
        }
        while let Some(cluster) = engine.changed.pop() {
            engine.dispatch(cluster)?;
        }
    }
    Some(engine.run)
}

impl<'a> Engine<'a> {
    fn new(deployment: &'a Deployment<'a>, scenario: &'a Scenario) -> Option<Self> {
        let mut run = Run {
            releases: Vec::new(),
            slices: Vec::new(),
            first_jobs: vec![0],
            jobs: Vec::new(),
        };
        let (mut tasks, mut events) = (Vec::new(), BinaryHeap::new());
        for (task, deployed) in deployment.tasks.iter().enumerate() {
            let dag = deployment.dag(task);
            let own = (scenario.tasks.get(task)).filter(|_| deployment.is_placed(task));
            let (mut releases, times) = own.map_or((Vec::new(), &[][..]), |own| {
                (own.releases.clone(), &own.times[..])
            });
            releases.sort_unstable();
            let is_sequential = matches!(deployed.assignment, Assignment::Shared(_));
            let overlaps = deployment.workload.tasks[task].pipelined && !is_sequential;
            let count = releases.len().checked_mul(dag.node_count())?;
            run.jobs.try_reserve(count).ok()?;
            for release in 0..releases.len() {
                for (position, (id, &most)) in dag.ids.iter().zip(&dag.times).enumerate() {
                    let time = times.get(release * dag.node_count() + id.index());
                    let parents = dag.parents.of(position).len() as u32;
                    run.jobs.push(JobState {
                        task: task as u32,
                        waits_for: 1 + parents + u32::from(overlaps && release > 0),
                        left: time.map_or(most, |time| time.get().min(most)),
                        running: None,
                        ready: 0,
                        finish: 0,
                    });
                }
            }
            let first = releases.first();
            events.extend(first.map(|time| Reverse((time.get(), EventKind::Release, task))));
            run.first_jobs.push(run.jobs.len());
            run.releases.push(releases);
            tasks.push(TaskState {
                is_sequential,
                overlaps,
                ..TaskState::default()
            });
        }
        let clusters = deployment.clusters.iter().map(|_| ClusterState::default());
        Some(Self {
            deployment,
            scenario,
            now: 0,
            run,
            tasks,
            clusters: clusters.collect(),
            changed: Vec::new(),
            events,
        })
    }

    /// The job's name, and its node's position.
    fn identify(&self, job: usize) -> (Job, usize) {
        let task = self.run.jobs[job].task as usize;
        let dag = self.deployment.dag(task);
        let offset = job - self.run.first_jobs[task];
        let (release, position) = (offset / dag.node_count(), offset % dag.node_count());
        (Job::new(task, release, dag.ids[position]), position)
    }

    fn cluster_of(&self, job: usize) -> usize {
        let (Job { task, .. }, position) = self.identify(job);
        let clusters = self.deployment.tasks[task].clusters.as_ref();
        clusters.expect("only placed tasks have jobs")[position]
    }

    fn rank(&self, job: usize, order: QueueOrder) -> Rank {
        let (
            Job {
                task,
                release,
                node,
            },
            _,
        ) = self.identify(job);
        let own = &self.scenario.tasks[task];
        let released = i128::from(self.run.releases[task][release].get());
        let tie = -i128::from(own.tie_priority);
        let keys = match order {
            QueueOrder::Any => {
                let priority = own.node_priorities.get(node.index()).copied().unwrap_or(0);
                [-i128::from(priority), self.run.jobs[job].ready.into(), 0]
            }
            QueueOrder::EarliestDeadline => {
                let deadline = self.deployment.workload.tasks[task].deadline;
                let due = released + i128::from(deadline.map_or(u64::MAX, Time::get));
                [due, tie, released]
            }
            QueueOrder::TaskPriority => {
                let priority = self.deployment.tasks[task].priority;
                [-i128::from(priority), released, tie]
            }
        };
        (keys, job)
    }

    fn release(&mut self, task: usize) {
        self.tasks[task].released += 1;
        if let Some(next) = self.run.releases[task].get(self.tasks[task].released) {
            (self.events).push(Reverse((next.get(), EventKind::Release, task)));
        }
        self.advance(task);
    }

    /// Starts the task's next release if it may, and gives a sequential task's next job its turn.
    fn advance(&mut self, task: usize) {
        let state = &mut self.tasks[task];
        if state.started < state.released && (state.overlaps || state.unfinished == 0) {
            let nodes = self.deployment.dag(task).node_count();
            let first = self.run.first_jobs[task] + state.started * nodes;
            state.started += 1;
            state.unfinished += nodes;
            (first..first + nodes).for_each(|job| self.unblock(job));
        }
        let state = &mut self.tasks[task];
        if !state.has_current
            && let Some(Reverse((_, job))) = state.next.pop()
        {
            state.has_current = true;
            self.enqueue(job);
        }
    }

    /// Notes that one thing which the job waits for has happened.
    fn unblock(&mut self, job: usize) {
        let state = &mut self.run.jobs[job];
        state.waits_for -= 1;
        if state.waits_for > 0 {
            return;
        }
        state.ready = self.now;
        let task = state.task as usize;
        if self.tasks[task].is_sequential {
            let rank = self.rank(job, QueueOrder::Any);
            self.tasks[task].next.push(Reverse(rank));
        } else {
            self.enqueue(job);
        }
    }

    fn enqueue(&mut self, job: usize) {
        self.run.jobs[job].ready = self.now;
        let cluster = self.cluster_of(job);
        let rank = self.rank(job, self.deployment.clusters[cluster].order);
        self.clusters[cluster].ready.push(Reverse(rank));
        self.changed.push(cluster);
    }

    fn end(&mut self, job: usize) {
        let slice = (self.run.jobs[job].running).and_then(|(slice, _)| self.run.slices[slice]);
        if slice.is_none_or(|slice| slice.end.get() != self.now) {
            return;
        }
        let cluster = self.cluster_of(job);
        self.stop(
            cluster,
            self.rank(job, self.deployment.clusters[cluster].order),
        );
        self.changed.push(cluster);
        self.run.jobs[job].finish = self.now;

        let (Job { task, release, .. }, position) = self.identify(job);
        let dag = self.deployment.dag(task);
        for &child in dag.children.of(position) {
            self.unblock(job - position + child as usize);
        }
        if self.tasks[task].overlaps && release + 1 < self.run.releases[task].len() {
            self.unblock(job + dag.node_count());
        }
        self.tasks[task].unfinished -= 1;
        self.tasks[task].has_current = false;
        self.advance(task);
    }

    /// Starts ready jobs for as long as there is a processor to take.
    fn dispatch(&mut self, index: usize) -> Option<()> {
        let cluster = &self.deployment.clusters[index];
        let state = &mut self.clusters[index];
        if cluster.order == QueueOrder::Any && !self.scenario.preemptive && state.as_of < self.now {
            state.displaceable.clear();
            state.as_of = self.now;
        }
        while let Some(&Reverse(rank)) = self.clusters[index].ready.peek() {
            let state = &mut self.clusters[index];
            if state.free.is_empty() && state.unused < cluster.size {
                state.free.push(Reverse(state.unused));
                state.unused += 1;
            }
            if let Some(Reverse(processor)) = state.free.pop() {
                state.ready.pop();
                state.displaceable.insert(rank);
                self.start(rank.1, index, processor)?;
            } else if let Some(&last) = state.displaceable.last().filter(|&&last| last > rank) {
                self.preempt(index, last);
            } else {
                break;
            }
        }
        Some(())
    }

    fn start(&mut self, job: usize, cluster: usize, processor: u64) -> Option<()> {
        let (name, _) = self.identify(job);
        let state = &mut self.run.jobs[job];
        let end = self.now.checked_add(state.left)?;
        let kind = match state.left {
            0 => EventKind::EmptyEnd,
            _ => EventKind::End,
        };
        self.events.push(Reverse((end, kind, job)));
        state.running = Some((self.run.slices.len(), processor));
        self.run.slices.push(Some(SystemSlice {
            job: name,
            processor: self.deployment.clusters[cluster].processor(processor),
            start: Time::new(self.now),
            end: Time::new(end),
        }));
        Some(())
    }

    fn preempt(&mut self, cluster: usize, rank: Rank) {
        let state = &mut self.run.jobs[rank.1];
        if let Some((index, _)) = state.running {
            let now = Time::new(self.now);
            self.run.slices[index] = self.run.slices[index].and_then(|slice| {
                state.left = slice.end.get() - now.get();
                (slice.start < now).then_some(SystemSlice { end: now, ..slice })
            });
        }
        self.stop(cluster, rank);
        self.clusters[cluster].ready.push(Reverse(rank));
    }

    /// Takes a job off its processor, finished or not.
    fn stop(&mut self, cluster: usize, rank: Rank) {
        let state = &mut self.clusters[cluster];
        state.displaceable.remove(&rank);
        let running = self.run.jobs[rank.1].running.take();
        (state.free).extend(running.map(|(_, processor)| Reverse(processor)));
    }
}
