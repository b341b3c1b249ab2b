//! The rules of a running system, tick by tick. They share no code with the analysis.
//!
//! Between two ticks any number of things may happen: releases, a light task's choice of its next
//! node, and nodes that end early or take no time. During a tick every unit runs one node.

use dagc_analysis::{Assignment, CorePolicy, WorkloadBounds};

use super::case::Case;

/// In place of a node's remaining time.
const ENDED: u16 = u16::MAX;

/// A task with this many open releases gets no more, which a sporadic task is free to do.
const MOST_OPEN_RELEASES: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Release {
    pub(super) age: u16,
    remaining: Vec<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct TaskState {
    /// Ticks until it may be released again.
    next_release: u16,
    /// Oldest first.
    pub(super) open: Vec<Release>,
    /// The node that a light task is at.
    current: Option<usize>,
}

pub(super) type State = Vec<TaskState>;

/// One node of one open release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Job {
    pub(super) task: usize,
    pub(super) release: usize,
    pub(super) node: usize,
}

/// The ready jobs of a pool or a set of cores.
#[derive(Clone, Default)]
pub(super) struct Queue {
    /// Those that the scheduler must run.
    pub(super) certain: Vec<Job>,
    /// Those of which it picks `picks`, as it likes.
    pub(super) optional: Vec<Job>,
    pub(super) picks: usize,
}

struct Task {
    times: Vec<u16>,
    parents: Vec<Vec<usize>>,
    /// Each node's index in `Machine::units`.
    resources: Vec<usize>,
    period: u16,
    deadline: u16,
    overlaps: bool,
    is_light: bool,
    priority: Option<i64>,
}

pub(super) struct Machine {
    tasks: Vec<Task>,
    units: Vec<usize>,
    pool_count: usize,
}

impl Machine {
    /// The case placed as in `bounds`, with `ticks` ticks in each unit of time.
    pub(super) fn new(case: &Case, bounds: &WorkloadBounds, ticks: u64) -> Self {
        let mut units = case.pools.clone();
        let mut core_sets = Vec::new();
        let case = case.scaled(ticks);
        let tasks = case
            .tasks
            .iter()
            .zip(&bounds.tasks)
            .zip(0..)
            .map(|((task, placed), at)| {
                // A task without cores gets one that no other has.
                let cores = placed
                    .assignment
                    .cores()
                    .unwrap_or(u64::MAX - at - 1..u64::MAX - at);
                let set = core_sets
                    .iter()
                    .position(|set| *set == cores)
                    .unwrap_or_else(|| {
                        let mut others = core_sets.iter();
                        assert!(
                            others.all(|set: &std::ops::Range<u64>| set.end <= cores.start
                                || cores.end <= set.start)
                        );
                        units.push((cores.end - cores.start) as usize);
                        core_sets.push(cores);
                        core_sets.len() - 1
                    });
                let parents_of = |node| {
                    let edges = task.graph.edges.iter();
                    edges
                        .filter(|edge| edge.1 == node)
                        .map(|edge| edge.0)
                        .collect()
                };
                let resources = task.pools.iter();
                let resources =
                    resources.map(|pool| pool.map_or(case.pools.len() + set, |pool| pool.index()));
                let (period, deadline) = task.timing.unwrap();
                let is_light = matches!(placed.assignment, Assignment::Shared(_));
                assert_eq!(
                    placed.priority.is_some(),
                    is_light && case.policy == CorePolicy::PartitionedFp
                );
                Task {
                    times: task.graph.times.iter().map(|&time| time as u16).collect(),
                    parents: (0..task.graph.times.len()).map(parents_of).collect(),
                    resources: resources.collect(),
                    period: period as u16,
                    deadline: deadline as u16,
                    overlaps: task.pipelined && !is_light,
                    is_light,
                    priority: placed.priority,
                }
            });
        Self {
            tasks: tasks.collect(),
            units,
            pool_count: case.pools.len(),
        }
    }

    pub(super) fn start(&self) -> State {
        let idle = TaskState {
            next_release: 0,
            open: Vec::new(),
            current: None,
        };
        vec![idle; self.tasks.len()]
    }

    pub(super) fn may_release(&self, state: &State, task: usize) -> bool {
        state[task].next_release == 0 && state[task].open.len() < MOST_OPEN_RELEASES
    }

    pub(super) fn release(&self, state: &mut State, task: usize) {
        state[task].next_release = self.tasks[task].period;
        state[task].open.push(Release {
            age: 0,
            remaining: self.tasks[task].times.clone(),
        });
    }

    fn ready(&self, state: &State, task: usize) -> impl Iterator<Item = Job> {
        let (given, open) = (&self.tasks[task], &state[task].open);
        let releases = 0..if given.overlaps {
            open.len()
        } else {
            open.len().min(1)
        };
        releases.flat_map(move |release| {
            let has_ended =
                move |release: usize, node: usize| open[release].remaining[node] == ENDED;
            let is_ready = move |&node: &usize| {
                !has_ended(release, node)
                    && given.parents[node]
                        .iter()
                        .all(|&parent| has_ended(release, parent))
                    && (release == 0 || has_ended(release - 1, node))
            };
            (0..given.times.len())
                .filter(is_ready)
                .map(move |node| Job {
                    task,
                    release,
                    node,
                })
        })
    }

    /// The nodes from which some light task has to choose its next, before anything runs.
    pub(super) fn next_nodes(&self, state: &State) -> Vec<Job> {
        let must_choose = |&task: &usize| {
            self.tasks[task].is_light
                && state[task].current.is_none()
                && !state[task].open.is_empty()
        };
        let task = (0..state.len()).find(must_choose);
        task.map_or_else(Vec::new, |task| self.ready(state, task).collect())
    }

    pub(super) fn choose(&self, state: &mut State, job: Job) {
        state[job.task].current = Some(job.node);
    }

    /// Lower runs first. Only shared cores tell jobs apart.
    fn urgency(&self, state: &State, job: Job) -> i64 {
        let task = &self.tasks[job.task];
        let by_deadline =
            i64::from(task.deadline) - i64::from(state[job.task].open[job.release].age);
        match task.is_light && task.resources[job.node] >= self.pool_count {
            true => task.priority.map_or(by_deadline, |priority| -priority),
            false => 0,
        }
    }

    pub(super) fn queues(&self, state: &State) -> Vec<Queue> {
        let mut ready = vec![Vec::new(); self.units.len()];
        for (index, task) in self.tasks.iter().enumerate() {
            for job in self.ready(state, index) {
                if !task.is_light || state[index].current == Some(job.node) {
                    ready[task.resources[job.node]].push((self.urgency(state, job), job));
                }
            }
        }
        let queues = ready
            .into_iter()
            .zip(&self.units)
            .map(|(mut jobs, &units)| {
                jobs.sort_by_key(|&(urgency, _)| urgency);
                let running = jobs.len().min(units);
                let Some(&(last, _)) = jobs[..running].last() else {
                    return Queue::default();
                };
                let with = |order| {
                    let jobs = jobs
                        .iter()
                        .filter(|(urgency, _)| urgency.cmp(&last) == order);
                    jobs.map(|&(_, job)| job).collect::<Vec<_>>()
                };
                let certain = with(std::cmp::Ordering::Less);
                Queue {
                    picks: running - certain.len(),
                    certain,
                    optional: with(std::cmp::Ordering::Equal),
                }
            });
        queues.collect()
    }

    pub(super) fn takes_no_time(&self, job: Job) -> bool {
        self.tasks[job.task].times[job.node] == 0
    }

    /// Ends a job that has a unit.
    pub(super) fn end(&self, state: &mut State, job: Job) {
        Self::mark_ended(state, job);
        Self::close_releases(state);
    }

    fn mark_ended(state: &mut State, job: Job) {
        state[job.task].open[job.release].remaining[job.node] = ENDED;
        state[job.task].current = None;
    }

    fn close_releases(state: &mut State) {
        for task in state {
            task.open
                .retain(|release| release.remaining.iter().any(|&left| left != ENDED));
        }
    }

    /// Runs these jobs, which all take time, for one tick. `unfinished` is told each task and node
    /// that had not ended before it, with the age of its release after it.
    pub(super) fn tick(
        &self,
        state: &mut State,
        running: &[Job],
        mut unfinished: impl FnMut(usize, usize, u64),
    ) {
        for (index, task) in state.iter_mut().enumerate() {
            task.next_release = task.next_release.saturating_sub(1);
            for release in &mut task.open {
                release.age += 1;
                let nodes = release.remaining.iter().enumerate();
                for (node, _) in nodes.filter(|&(_, &left)| left != ENDED) {
                    unfinished(index, node, release.age.into());
                }
            }
        }
        for &job in running {
            let left = &mut state[job.task].open[job.release].remaining[job.node];
            *left -= 1;
            if *left == 0 {
                Self::mark_ended(state, job);
            }
        }
        Self::close_releases(state);
    }
}
