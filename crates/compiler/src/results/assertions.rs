//! The verdicts on a task's assertions.

use dagc_analysis::{Cores, Goal, Time};
use dagc_syntax::limits;

use super::long_path::PathCause;
use super::search_budget::SearchBudget;
use super::timing::Timing;
use super::utilization::Utilization;
use super::witness::Witness;
use super::{Assumptions, TaskResults, Verdict};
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
    Late(Late),
    SystemCores {
        needed: u64,
        /// False if a task fails on its cores, so that the system needs more.
        is_final: bool,
    },
}

/// A `response` or `finish` whose bound is above the limit.
#[derive(Clone, Debug)]
pub(crate) struct Late {
    /// `None` on shared cores.
    pub(crate) cores: Option<Cores>,
    pub(crate) bound: Time,
    /// False if a step budget ran out.
    pub(crate) is_exact: bool,
    /// The latest time that a path or a schedule was found to reach.
    pub(crate) worst: Time,
    pub(crate) witness: Option<Witness>,
    /// The goal with the longest path to it, and what would help. Looked for while the budget lasts.
    pub(crate) remedy: Option<(Goal, Remedy)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Remedy {
    /// The path alone takes this time, which is too long.
    ShorterPath(Time, PathCause),
    Cores(Cores),
    NoneFound,
}

impl AssertionResult {
    pub(super) fn new(model: &AssertionModel, value: Option<Figure>, verdict: Verdict) -> Self {
        AssertionResult {
            model: model.clone(),
            value,
            verdict,
            assumptions: Vec::new(),
            failure: None,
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
        AssertionResult {
            assumptions: assumptions.into_iter().collect(),
            ..self
        }
    }

    /// Whether its value passes, even if a failure of its task leaves it unproven.
    pub fn is_within_limit(&self) -> bool {
        self.verdict == Verdict::Met
            || matches!(self.value, Some(Figure::Time(time)) if self.model.passes(time))
    }
}

pub(super) fn check(task: TaskResults<'_>, budget: &mut SearchBudget) -> Vec<AssertionResult> {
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
            (at, check_one(task, &assertions[at], budget))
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
    let cores = assertion.on.or(task.placed().dedicated_cores());
    let (&Measure::Finish { first, copies: 1 }, Some(cores)) = (&assertion.measure, cores) else {
        return false;
    };
    assertion.passes((task.model().analysis).quick_finish(task.system().bound, first, cores))
}

fn check_one(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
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
        Measure::Response | Measure::Finish { .. } => check_timing(task, assertion, budget),
        Measure::Length => {
            of_graph(model.graph().length()).failing_with(AssertionFailure::TooLong(None))
        }
        Measure::Volume => {
            of_graph(model.graph().volume()).failing_with(AssertionFailure::AboveLimit)
        }
        Measure::Cores | Measure::Utilization if model.deadline.is_none() => {
            lacks_deadline(assertion)
        }
        Measure::Latency(_) => AssertionResult::new(assertion, None, Verdict::Unproven),
        Measure::Cores => check_cores(task, assertion, budget),
        Measure::Utilization => {
            let tasks = std::slice::from_ref(model);
            let (value, verdict) = Utilization::of(tasks).check(tasks, assertion);
            AssertionResult::new(assertion, Some(value), verdict)
                .failing_with(AssertionFailure::AboveLimit)
        }
    }
}

fn is_certain_miss(task: TaskResults<'_>, assertion: &AssertionModel, time: Time) -> bool {
    i128::from(time.get()) > assertion.miss_threshold(task.model().rounded_nodes())
}

fn lacks_deadline(assertion: &AssertionModel) -> AssertionResult {
    AssertionResult::new(assertion, None, Verdict::Unproven)
        .failing_with(AssertionFailure::NoDeadline)
}

fn check_cores(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    budget: &mut SearchBudget,
) -> AssertionResult {
    let model = task.model();
    let threshold = || model.miss_threshold().unwrap_or(Time::MAX);
    let Ok(needed) = task.cores_needed() else {
        return AssertionResult::new(
            assertion,
            None,
            Verdict::missed_if(model.graph().length() > threshold()),
        );
    };
    let result = |verdict| {
        AssertionResult::new(assertion, Some(Figure::whole(needed)), verdict)
            .assuming([Assumptions::ALONE])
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
        allowed: allowed.map(|cores| (cores, model.analysis.response(task.system().bound, cores))),
        missed,
    })
}

fn check_timing(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    budget: &mut SearchBudget,
) -> AssertionResult {
    let (model, placed) = (task.model(), task.placed());
    let timing = Timing::new(&model.analysis, task.system().bound, assertion);
    let cores = assertion.on.or(placed.dedicated_cores());
    let (bound, is_exact) = match (cores, placed.response) {
        (Some(cores), _) => timing.bound(cores, budget),
        (None, Some(response)) => (response, true),
        (None, None) if model.deadline.is_none() => return lacks_deadline(assertion),
        (None, None) => {
            let is_missed = is_certain_miss(task, assertion, timing.earliest(budget).1);
            return AssertionResult::new(assertion, None, Verdict::missed_if(is_missed));
        }
    };
    let assumptions = assertion
        .on
        .map(|_| Assumptions::ALONE)
        .or(task.assumptions());
    let result = |verdict| {
        AssertionResult::new(assertion, Some(Figure::Time(bound)), verdict).assuming(assumptions)
    };
    if assertion.passes(bound) {
        return match assertion.on {
            Some(_) => result(Verdict::Met),
            None if placed.fits_platform && task.depends_on_unread_tasks() => {
                AssertionResult::new(assertion, None, Verdict::Unproven)
            }
            None => result(Verdict::met_if(placed.fits_platform && placed.keeps_up)),
        };
    }

    // A light task runs one node at a time, so it is at least as slow as on one core of its own.
    let (goal, earliest) = timing.earliest(budget);
    let threshold = assertion.miss_threshold(model.rounded_nodes());
    let limit = Time::new(threshold.try_into().unwrap_or(0));
    let witness = Witness::search(task, cores.unwrap_or(Cores::ONE), goal, limit, budget);
    let worst = witness.as_ref().map_or(earliest, |witness| witness.time);
    let late = Late {
        cores,
        bound,
        is_exact,
        worst,
        witness,
        remedy: None,
    };
    result(Verdict::missed_if(i128::from(worst.get()) > threshold))
        .failing_with(AssertionFailure::Late(late))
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
