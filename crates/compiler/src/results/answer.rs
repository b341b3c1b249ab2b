//! The parts of an answer: a value with its assumptions, or the reason why there is none.

use std::fmt;

use dagc_analysis::Time;

/// What is known of a deadline or an assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It is proved, under the [`Assumptions`] that come with the result. On dedicated cores any
    /// work-conserving scheduler will do; shared cores need the scheduler that the platform names.
    Met,
    /// A legal schedule breaks it.
    Missed,
    /// There is neither a proof nor a counter-example.
    Unproven,
}

impl Verdict {
    /// `met`, `missed` or `unproven`.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Met => "met",
            Verdict::Missed => "missed",
            Verdict::Unproven => "unproven",
        }
    }

    pub(super) fn met_if(is_proved: bool) -> Verdict {
        if is_proved {
            Verdict::Met
        } else {
            Verdict::Unproven
        }
    }

    pub(super) fn missed_if(is_certain: bool) -> Verdict {
        if is_certain {
            Verdict::Missed
        } else {
            Verdict::Unproven
        }
    }
}

/// A value, or the reason why there is none.
pub type Answer<T> = Result<T, NoAnswer>;

/// Why a question has no answer. It displays as a clause about the task: "it has no deadline".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoAnswer {
    /// The task has neither a period nor a deadline.
    NoDeadline,
    /// No number of cores proves the deadline.
    NoCoreCount,
    /// The platform has no cores left for the task.
    PlatformFull,
    /// The answer depends on other tasks, and some of them could not be read.
    SystemHasErrors,
    /// The question is about a deadline that is met, and this one is not.
    DeadlineNotMet,
    /// The analysis found no bound for the task, or for one that it shares a pool or cores with.
    Unbounded,
    /// The question is about identical cores, and some of the task's nodes run on a pool.
    UsesPools,
    /// The question is about one release, and the task's releases may overlap.
    Pipelined,
}

impl fmt::Display for NoAnswer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            NoAnswer::NoDeadline => "it has no deadline",
            NoAnswer::NoCoreCount => "no number of cores proves the deadline",
            NoAnswer::PlatformFull => "the platform has no cores left for it",
            NoAnswer::SystemHasErrors => {
                "it depends on other parts of the system, which have errors"
            }
            NoAnswer::DeadlineNotMet => "its deadline is not proved",
            NoAnswer::Unbounded => "no bound on its response time is proved",
            NoAnswer::UsesPools => "some of its nodes run on a pool",
            NoAnswer::Pipelined => "its releases may overlap",
        })
    }
}

impl std::error::Error for NoAnswer {}

/// An upper bound on a time after the release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeBound {
    /// The time.
    pub time: Time,
    /// What must be true of the real system for it to hold.
    pub assumptions: Assumptions,
}

/// What a proof assumes of the real system, beyond execution times and periods. It displays as what
/// would follow "under".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Assumptions {
    /// How the task's cores are scheduled.
    pub scheduler: Scheduler,
    /// Whether the task uses pools, whose units must never idle while one of their nodes is ready.
    pub uses_pools: bool,
    /// Whether releases overlap, so that queues between nodes must never fill or drop anything.
    pub is_pipelined: bool,
    /// Whether the task is a step of a latency, so that its releases must never be further apart than
    /// its `max_period`, or else its period.
    pub is_latency_step: bool,
}

impl Assumptions {
    pub(super) const ALONE: Assumptions = Assumptions {
        scheduler: Scheduler::WorkConserving,
        uses_pools: false,
        is_pipelined: false,
        is_latency_step: false,
    };

    /// Several in one phrase, each part once: "preemptive EDF on each shared core, with
    /// work-conserving pools". `None` for an empty list.
    pub fn describe(all: &[Assumptions]) -> Option<String> {
        let mut schedulers: Vec<Scheduler> = all.iter().map(|it| it.scheduler).collect();
        schedulers.sort_unstable();
        schedulers.dedup();
        let phrases = schedulers.iter().map(|&scheduler| match scheduler {
            Scheduler::WorkConserving if schedulers.len() > 1 => {
                format!("{scheduler} on dedicated cores")
            }
            _ => scheduler.to_string(),
        });
        let text = phrases.reduce(|first, second| format!("{first} and {second}"))?;
        let any = |has: fn(&Assumptions) -> bool, phrase| all.iter().any(has).then_some(phrase);
        let further = [
            any(|it| it.uses_pools, "work-conserving pools"),
            any(|it| it.is_pipelined, "queues that never fill"),
            any(
                |it| it.is_latency_step,
                "releases at most a period (or `max_period`) apart",
            ),
        ];
        let further: Vec<&str> = further.into_iter().flatten().collect();
        Some(
            match crate::words::list(&further, further.len(), |phrase| (*phrase).to_owned()) {
                Some(further) => format!("{text}, with {further}"),
                None => text,
            },
        )
    }
}

impl fmt::Display for Assumptions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Assumptions::describe(&[*self]).unwrap_or_default())
    }
}

/// The scheduler that a proof assumes on a task's cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Scheduler {
    /// Any that leaves none of the task's dedicated cores idle while one of its nodes is ready.
    WorkConserving,
    /// Preemptive earliest-deadline-first, with each task fixed to one core.
    PartitionedEdf,
    /// Preemptive earliest-deadline-first, with tasks that move between the shared cores.
    GlobalEdf,
    /// Preemptive fixed priorities, with each task fixed to one core.
    PartitionedFp,
    /// Any that leaves no shared core idle while a node of any task on them is ready.
    ThreadPool,
}

impl Scheduler {
    /// Its name in JSON: `work_conserving`, or the platform's `shared` policy.
    pub fn name(self) -> &'static str {
        match self {
            Scheduler::WorkConserving => "work_conserving",
            Scheduler::PartitionedEdf => "partitioned_edf",
            Scheduler::GlobalEdf => "global_edf",
            Scheduler::PartitionedFp => "partitioned_fp",
            Scheduler::ThreadPool => "thread_pool",
        }
    }
}

impl fmt::Display for Scheduler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Scheduler::WorkConserving => "any work-conserving scheduler",
            Scheduler::PartitionedEdf => "preemptive EDF on each shared core",
            Scheduler::GlobalEdf => "preemptive global EDF on the shared cores",
            Scheduler::PartitionedFp => "preemptive fixed priorities on each shared core",
            Scheduler::ThreadPool => "any work-conserving thread pool",
        })
    }
}
