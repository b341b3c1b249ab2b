//! Tasks that run one node at a time on shared cores, under a preemptive scheduler.

use std::cmp::Reverse;
use std::ops::Range;

use super::one_core::{CorePolicy, OneCore};
use super::partition::partition;
use super::sporadic::{Sporadic, overload};
use super::{SharedPolicy, fixed_priority, global};
use crate::budget::Steps;
use crate::headroom::bisect;
use crate::{Budget, Headroom, Time};

/// The budget grows with the input. A task counts for this many steps of it, since each task is
/// compared with many others.
const STEPS_PER_TASK: u64 = 32;

/// A preemptive scheduler for shared cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SharedScheduler {
    /// Each task stays on one core, which runs the earliest deadline first.
    PartitionedEdf,
    /// The earliest deadlines run, on whichever shared cores are free.
    GlobalEdf,
    /// Each task stays on one core, which runs the highest priority first.
    PartitionedFp,
}

impl From<SharedPolicy> for SharedScheduler {
    fn from(policy: SharedPolicy) -> Self {
        match policy {
            SharedPolicy::PartitionedEdf => Self::PartitionedEdf,
            SharedPolicy::GlobalEdf => Self::GlobalEdf,
        }
    }
}

/// A task that runs one node at a time. Its *limit* is the sooner of its deadline and its period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SharedTask {
    /// The work in one release.
    pub volume: Time,
    /// The deadline as written. Results hold whether EDF is given this or the limit.
    pub deadline: Time,
    /// The least time between releases.
    pub period: Time,
    /// Higher is more urgent, and equals delay each other. If no task has one, the shortest limit
    /// goes first; otherwise a task without one goes last. EDF ignores it.
    pub priority: Option<i64>,
    /// The core that it must run on. Global EDF ignores it.
    pub pin: Option<u32>,
    /// Whether the volume includes time spent off the core, so that a failed test is no proof of a
    /// miss.
    pub suspends: bool,
    /// Whether its last node may be one that takes no time. That node still needs the core, so a
    /// release in the instant that the task's work ends can delay it. A volume of zero implies this.
    pub may_end_empty: bool,
}

impl SharedTask {
    /// A task without a priority or a pin, which never suspends.
    pub fn new(volume: Time, deadline: Time, period: Time) -> Self {
        Self {
            volume,
            deadline,
            period,
            priority: None,
            pin: None,
            suspends: false,
            may_end_empty: false,
        }
    }
}

/// Where a task runs among the shared cores, and how long it takes there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SharedPlacement {
    /// Counted from the first shared core. Just one unless the scheduler is global.
    pub cores: Range<u64>,
    /// Under fixed priorities, the one that was given or chosen.
    pub priority: Option<i64>,
    /// A proved bound on its response time that is within its limit, or what is known instead.
    pub response: Result<Time, Overrun>,
}

/// A task that is not shown to finish within its limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrun {
    /// A bound on its response time, if a late release makes the next one wait. `None` if it is
    /// overloaded, or the budget ran out.
    pub response: Option<Time>,
    /// Whether it and the tasks that can delay it have a utilization above one.
    pub is_overloaded: bool,
    /// Whether some legal schedule is known to take it past its deadline as written.
    pub misses_deadline: bool,
}

/// The work of another task that goes ahead of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delay {
    /// The other task's index.
    pub task: usize,
    /// How many of its releases go ahead.
    pub releases: u64,
    /// Their work.
    pub time: Time,
}

/// The shared cores that a set of tasks needs, and each task's place on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedCores {
    placements: Vec<SharedPlacement>,
    groups: Vec<Group>,
    /// For each task, its group and its position in that.
    positions: Vec<(usize, usize)>,
    budget: Budget,
    is_exact: bool,
}

/// The tasks that compete for the same cores.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Group {
    cores: Range<u64>,
    tasks: Vec<Sporadic>,
    /// `None` for global EDF.
    policy: Option<CorePolicy>,
}

impl Group {
    fn one_core(&self) -> Option<OneCore<'_>> {
        Some(OneCore {
            tasks: &self.tasks,
            policy: self.policy?,
        })
    }
}

/// Places the tasks on as few cores as the scheduler's test accepts. Ties go to the earlier task.
///
/// A pinned task goes to its core whether it passes there or not. Any other joins only tasks that
/// all pass with it, and gets a core to itself if its volume is past its limit.
pub fn share_cores(
    tasks: &[SharedTask],
    scheduler: SharedScheduler,
    budget: Budget,
) -> SharedCores {
    let priorities = match scheduler {
        SharedScheduler::PartitionedFp => fixed_priority::priorities(tasks),
        SharedScheduler::PartitionedEdf | SharedScheduler::GlobalEdf => vec![0; tasks.len()],
    };
    let tasks: Vec<Sporadic> = (tasks.iter().zip(priorities).enumerate())
        .map(|(index, (task, priority))| Sporadic::new(index, task, priority))
        .collect();
    let unplaced = SharedPlacement {
        cores: 0..0,
        priority: None,
        response: Err(Overrun::default()),
    };
    let mut shared = SharedCores {
        placements: vec![unplaced; tasks.len()],
        groups: Vec::new(),
        positions: vec![(0, 0); tasks.len()],
        budget,
        is_exact: true,
    };
    match scheduler {
        SharedScheduler::PartitionedEdf => shared.place_partitioned(&tasks, CorePolicy::Edf),
        SharedScheduler::PartitionedFp => {
            shared.place_partitioned(&tasks, CorePolicy::FixedPriority)
        }
        SharedScheduler::GlobalEdf => shared.place_globally(&tasks),
    }
    shared
}

fn proved(responses: Vec<u64>) -> Vec<Result<Time, Overrun>> {
    responses.into_iter().map(Time::new).map(Ok).collect()
}

impl SharedCores {
    fn allowance(&self, tasks: &[Sporadic]) -> Steps {
        self.budget.allowance(STEPS_PER_TASK * tasks.len() as u64)
    }

    fn place_partitioned(&mut self, tasks: &[Sporadic], policy: CorePolicy) {
        let mut steps = self.allowance(tasks);
        let partition = partition(tasks, policy, steps);
        self.is_exact = partition.is_exact;
        let count = partition.cores.len();
        for (done, core) in partition.cores.into_iter().enumerate() {
            let tasks = &core.tasks;
            let responses = steps.share(count - done, |steps| match core.passes {
                true => proved(OneCore { tasks, policy }.responses(steps)),
                false => OneCore { tasks, policy }.outcomes(steps),
            });
            let cores = core.number..core.number + 1;
            self.add_group(cores, core.tasks, Some(policy), responses);
        }
    }

    fn place_globally(&mut self, tasks: &[Sporadic]) {
        let mut steps = self.allowance(tasks);
        let (light, too_long): (Vec<_>, Vec<_>) =
            tasks.iter().copied().partition(Sporadic::is_light);
        let global = global::share(&light, steps);
        self.is_exact = global.is_exact;
        self.add_group(0..global.cores, light, None, proved(global.responses));
        for (core, task) in (global.cores..).zip(too_long) {
            let (tasks, policy) = (&[task], CorePolicy::Edf);
            let outcomes = OneCore { tasks, policy }.outcomes(&mut steps);
            self.add_group(core..core + 1, vec![task], Some(policy), outcomes);
        }
    }

    fn add_group(
        &mut self,
        cores: Range<u64>,
        tasks: Vec<Sporadic>,
        policy: Option<CorePolicy>,
        responses: Vec<Result<Time, Overrun>>,
    ) {
        for (position, (task, response)) in tasks.iter().zip(responses).enumerate() {
            self.positions[task.index] = (self.groups.len(), position);
            self.placements[task.index] = SharedPlacement {
                cores: cores.clone(),
                priority: (policy == Some(CorePolicy::FixedPriority)).then_some(task.priority),
                response,
            };
        }
        self.groups.push(Group {
            cores,
            tasks,
            policy,
        });
    }

    fn group_of(&self, index: usize) -> Option<(&Group, usize)> {
        let &(group, position) = self.positions.get(index)?;
        Some((&self.groups[group], position))
    }

    fn all_pass(&self, group: &Group) -> bool {
        (group.tasks.iter()).all(|task| self.placements[task.index].response.is_ok())
    }

    /// The number of shared cores, which includes all up to the highest pin.
    pub fn cores(&self) -> u64 {
        self.groups.last().map_or(0, |group| group.cores.end)
    }

    /// The placement of each task, in the order given.
    pub fn placements(&self) -> &[SharedPlacement] {
        &self.placements
    }

    /// False if the budget cut a test short, so that the scheduler might do with fewer cores.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// How much the volume of the task at this index may grow with every task left where it is: its
    /// cores still pass the test, and it stays below its limit or, if pinned, within it. `None` if
    /// a task on its cores does not pass as it is.
    ///
    /// Each call has a budget of its own. Placing the grown set afresh may move tasks.
    pub fn headroom(&self, index: usize) -> Option<Headroom<Time>> {
        let (group, own) = (self.group_of(index)).filter(|(group, _)| self.all_pass(group))?;
        let task = group.tasks[own];
        let mut tasks = group.tasks.clone();
        let mut steps = self.allowance(&tasks);
        let most = (task.limit - task.volume).saturating_sub(task.pin.is_none().into());
        let found = bisect((0, most), |growth| {
            tasks[own].volume = task.volume + growth;
            let tasks = &tasks;
            steps.share(2, |steps| match group.policy {
                Some(policy) => OneCore { tasks, policy }.passes(steps),
                None => global::accepts(tasks, group.cores.end, &mut vec![0; tasks.len()], steps),
            })
        });
        Some(found.into_time())
    }

    /// The tasks that delay the one at this index, largest delay first: their work in the busy
    /// period that leads to its longest response or, if that is not known, within its limit.
    /// Empty under global EDF.
    pub fn delays(&self, index: usize) -> Vec<Delay> {
        let delays = self.group_of(index).and_then(|(group, own)| {
            Some((group.one_core()?).delays(own, &mut self.allowance(&group.tasks)))
        });
        let mut delays = delays.unwrap_or_default();
        delays.sort_by_key(|delay| (Reverse(delay.time), delay.task));
        delays
    }

    /// Distinct priorities under which every task passes on the core of the task at this index,
    /// found by Audsley's method: each task's index and priority, most urgent first. `None` if there
    /// are none, or the scheduler has no priorities.
    pub fn passing_priorities(&self, index: usize) -> Option<Vec<(usize, i64)>> {
        let (group, _) = self.group_of(index)?;
        let steps = &mut self.allowance(&group.tasks);
        if group.policy != Some(CorePolicy::FixedPriority) || overload(&group.tasks, steps)? {
            return None;
        }
        let order = fixed_priority::passing_order(&group.tasks, steps)?;
        Some(
            order
                .iter()
                .map(|task| (task.index, task.priority))
                .collect(),
        )
    }
}
