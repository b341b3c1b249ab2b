//! The verdicts on a task's assertions.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::{Cores, Goal, Time, Workload};
use dagc_syntax::limits;

use super::long_path::PathCause;
use super::search_budget::SearchBudget;
use super::timing::Timing;
use super::timing_assertions::{Late, Remedy, check_timing, cores_alone};
use super::utilization::Utilization;
use super::what_if::Change;
use super::witness::Witness;
use super::{Assumptions, NoAnswer, Scheduler, StepResult, TaskResults, Verdict};
use crate::{AssertionModel, Figure, Measure};

/// An assertion and its outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AssertionResult {
    /// The assertion as written.
    pub model: AssertionModel,
    /// Its left side, rounded up, if that has a value.
    pub value: Option<Figure>,
    /// Whether it holds.
    pub verdict: Verdict,
    /// What the value assumes: nothing for a figure of the graph alone, such as `volume`.
    pub assumptions: Vec<Assumptions>,
    /// For `latency`, where the time goes. Otherwise empty.
    pub steps: Vec<StepResult>,
    /// An assertion that fails only because its task does has no failure of its own.
    pub(crate) failure: Option<Box<AssertionFailure>>,
}

#[derive(Clone, Debug)]
pub(crate) enum AssertionFailure {
    /// The value is above the limit. If the verdict is "unproven", rounding may be why.
    AboveLimit,
    /// The same, of the longest path. The cause is looked for while the budget lasts.
    TooLong(Option<PathCause>),
    NoDeadline,
    TooManyCores {
        needed: u64,
        /// The most cores that pass, and the response bound there.
        allowed: Option<(Cores, Time)>,
        /// A schedule on those cores that misses the deadline.
        missed: Option<Witness>,
    },
    Late(Box<Late>),
    /// The task has no bound on the N of `on N cores`, or none on any number for `cores`.
    NoBound,
    /// The system is too large to analyse again for each assertion with `on N cores`.
    OutOfBudget,
    /// A step of a latency, by its index, is a task without a period.
    StepWithoutPeriod(usize),
    Latency {
        /// The latency that the longest paths alone come close to.
        reachable: Time,
        /// A shorter period that proves it.
        change: Option<Change>,
    },
    SystemCores {
        needed: u64,
        /// False if a task fails on its cores, so that the system needs more.
        is_final: bool,
    },
}

impl AssertionResult {
    pub(super) fn new(model: &AssertionModel, value: Option<Figure>, verdict: Verdict) -> Self {
        AssertionResult {
            model: model.clone(),
            value,
            verdict,
            assumptions: Vec::new(),
            failure: None,
            steps: Vec::new(),
        }
    }

    /// Gives the reason, unless the assertion is met.
    pub(super) fn failing_with(self, failure: AssertionFailure) -> Self {
        AssertionResult {
            failure: (self.verdict != Verdict::Met).then(|| Box::new(failure)),
            ..self
        }
    }

    pub(super) fn assuming(self, assumptions: impl IntoIterator<Item = Assumptions>) -> Self {
        let mut assumptions: Vec<_> = assumptions.into_iter().collect();
        assumptions.sort_unstable();
        assumptions.dedup();
        AssertionResult {
            assumptions,
            ..self
        }
    }

    /// Whether its value passes, even if a failure of its task leaves it unproven.
    pub fn is_within_limit(&self) -> bool {
        self.verdict == Verdict::Met
            || matches!(self.value, Some(Figure::Time(time)) if self.model.passes(time))
    }
}

pub(super) fn check(
    task: TaskResults<'_>,
    workload: &Workload<'_>,
    budget: &mut SearchBudget,
) -> Vec<AssertionResult> {
    let assertions = &task.model().assertions;
    // The budget goes first to those whose verdict depends on it, and never by the order of statements.
    let mut order: Vec<_> = (assertions.iter().enumerate())
        .map(|(at, it)| {
            (
                is_met_without_search(task, it),
                &it.measure,
                it.on,
                it.largest_passing(),
                at,
            )
        })
        .collect();
    order.sort_unstable();
    let mut budget_for_met = budget.for_met_checks();
    let mut results: Vec<(usize, AssertionResult)> = (order.into_iter())
        .map(|(is_met, .., at)| {
            let budget = if is_met {
                &mut budget_for_met
            } else {
                &mut *budget
            };
            (at, check_one(task, &assertions[at], workload, budget))
        })
        .collect();
    // Remedies come after all verdicts, which need the budget more.
    for (_, result) in &mut results {
        find_remedy(task, result, budget);
    }
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}

fn is_met_without_search(task: TaskResults<'_>, assertion: &AssertionModel) -> bool {
    let cores = cores_alone(task, assertion);
    let (&Measure::Finish { first, copies: 1 }, Some(cores)) = (&assertion.measure, cores) else {
        return false;
    };
    assertion.passes((task.model().analysis).quick_finish(task.system().bound, first, cores))
}

fn check_one(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    workload: &Workload<'_>,
    budget: &mut SearchBudget,
) -> AssertionResult {
    let model = task.model();
    let of_graph = |time: Time| {
        let verdict = match assertion.passes(time) {
            true => Verdict::Met,
            false => Verdict::missed_if(is_certain_miss(task, assertion, time)),
        };
        AssertionResult::new(assertion, Some(Figure::Time(time)), verdict)
    };
    match assertion.measure {
        Measure::Response | Measure::Finish { .. } => {
            check_timing(task, assertion, workload, budget)
        }
        Measure::Length => {
            of_graph(model.graph().length()).failing_with(AssertionFailure::TooLong(None))
        }
        Measure::Volume => {
            of_graph(model.graph().volume()).failing_with(AssertionFailure::AboveLimit)
        }
        Measure::Cores | Measure::Utilization if model.deadline.is_none() => {
            lacks_deadline(assertion)
        }
        Measure::Cores => check_cores(task, assertion, workload, budget),
        // Lowering allows it only at the top level.
        Measure::Latency(_) => AssertionResult::new(assertion, None, Verdict::Unproven),
        Measure::Utilization => {
            let tasks = std::slice::from_ref(model);
            let (value, verdict) = Utilization::of(tasks).check(tasks, assertion);
            AssertionResult::new(assertion, Some(value), verdict)
                .failing_with(AssertionFailure::AboveLimit)
        }
    }
}

pub(super) fn is_certain_miss(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    time: Time,
) -> bool {
    i128::from(time.get()) > assertion.miss_threshold(task.model().rounded_nodes())
}

pub(super) fn lacks_deadline(assertion: &AssertionModel) -> AssertionResult {
    AssertionResult::new(assertion, None, Verdict::Unproven)
        .failing_with(AssertionFailure::NoDeadline)
}

fn check_cores(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    workload: &Workload<'_>,
    budget: &mut SearchBudget,
) -> AssertionResult {
    let model = task.model();
    let threshold = || model.miss_threshold().unwrap_or(Time::MAX);
    let needed = match task.cores_needed_by(|| task.search_cores_needed(workload)) {
        Ok(needed) => needed,
        Err(reason) => {
            let verdict = Verdict::missed_if(model.graph().length() > threshold());
            let result = AssertionResult::new(assertion, None, verdict);
            let has_other_error = reason == NoAnswer::SystemHasErrors || !task.placed().is_met();
            return if has_other_error {
                result
            } else {
                result.failing_with(AssertionFailure::NoBound)
            };
        }
    };
    let result = |verdict| {
        AssertionResult::new(assertion, Some(Figure::whole(needed)), verdict)
            .assuming([task.assumptions_under(Scheduler::WorkConserving)])
    };
    if i128::from(needed) <= assertion.largest_passing() {
        return result(Verdict::Met);
    }
    let (allowed, threshold) = (
        u32::try_from(assertion.largest_passing())
            .ok()
            .and_then(Cores::new),
        threshold(),
    );
    let missed = allowed
        .and_then(|cores| Witness::search(task, cores, Goal::Response, threshold, budget))
        .filter(|worst| worst.time > threshold);
    result(Verdict::missed_if(missed.is_some())).failing_with(AssertionFailure::TooManyCores {
        needed,
        allowed: allowed
            .zip(task.alone().ok())
            .map(|(cores, alone)| (cores, alone.response(task.system().bound, cores))),
        missed,
    })
}

fn find_remedy(task: TaskResults<'_>, result: &mut AssertionResult, budget: &mut SearchBudget) {
    let (model, assertion) = (task.model(), &result.model);
    let cause = |goal| PathCause::of(model, goal, |time| assertion.passes(time));
    match result.failure.as_deref_mut() {
        Some(AssertionFailure::TooLong(found)) if budget.spend_on_passes(1) => {
            *found = Some(cause(Goal::Response))
        }
        Some(AssertionFailure::Late(late)) if budget.spend_on_passes(1) => {
            let timing = Timing::new(&model.analysis, task.system().bound, assertion);
            let (goal, earliest) = timing.earliest(budget);
            let remedy = match assertion.passes(earliest) {
                true if task.alone().is_err() || model.pin.is_some() => Remedy::InSystem,
                true => Cores::new(limits::CORES)
                    .and_then(|most| timing.fewest_cores(most, budget))
                    .map_or(Remedy::NoneFound, Remedy::Cores),
                false => Remedy::ShorterPath(earliest, cause(goal)),
            };
            late.remedy = Some((goal, remedy));
        }
        _ => {}
    }
}
