//! The verdicts on `response` and `finish` assertions.

use dagc_analysis::{Assignment, Cores, Goal, NodeId, Time, Workload};

use super::assertions::{AssertionFailure, is_certain_miss, lacks_deadline};
use super::investigate::Findings;
use super::long_path::PathCause;
use super::search_budget::SearchBudget;
use super::timing::Timing;
use super::what_if::Change;
use super::witness::Witness;
use super::{AssertionResult, Assumptions, Scheduler, TaskResults, Verdict};
use crate::{AssertionModel, Figure};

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
    pub(crate) findings: Findings,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Remedy {
    /// The path alone takes this time, which is too long.
    ShorterPath(Time, PathCause),
    Cores(Cores),
    NoneFound,
    /// One release alone does not describe the task, so [`Late::findings`] has any that there is.
    InSystem,
}

pub(super) fn check_timing(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    workload: &Workload<'_>,
    budget: &mut SearchBudget,
) -> AssertionResult {
    let (model, placed) = (task.model(), task.placed());
    let timing = Timing::new(&model.analysis, task.system().bound, assertion);
    let (bound, is_exact) = match (cores_alone(task, assertion), assertion.on) {
        (Some(cores), _) => timing.bound(cores, budget),
        (None, Some(_)) if task.depends_on_unread_tasks() => {
            return AssertionResult::new(assertion, None, Verdict::Unproven);
        }
        (None, Some(cores)) => match bound_on(task, assertion, cores, workload, budget) {
            Ok(bound) => (bound, true),
            Err(failure) => {
                return AssertionResult::new(assertion, None, Verdict::Unproven)
                    .failing_with(failure);
            }
        },
        (None, None) => match task.stored_finish(&assertion.measure.nodes().collect::<Vec<_>>()) {
            Some(bound) => (bound, true),
            None if model.deadline.is_none() => return lacks_deadline(assertion),
            None => {
                let is_missed = is_certain_miss(task, assertion, timing.earliest(budget).1);
                return AssertionResult::new(assertion, None, Verdict::missed_if(is_missed));
            }
        },
    };
    let on_own_cores = assertion.on.map(|_| match task.alone() {
        Ok(_) => Assumptions::ALONE,
        Err(_) => task.assumptions_under(Scheduler::WorkConserving),
    });
    let result = |verdict| {
        AssertionResult::new(assertion, Some(Figure::Time(bound)), verdict)
            .assuming(on_own_cores.or(task.assumptions()))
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

    // Other tasks may release nothing, so a schedule of this one alone on its cores is a legal one.
    let cores = assertion.on.or(placed.dedicated_cores());
    let cores_at_once = match &placed.assignment {
        Assignment::ThreadPool(cores) => u32::try_from(cores.end - cores.start)
            .ok()
            .and_then(Cores::new),
        _ => Some(Cores::ONE),
    };
    let (goal, earliest) = timing.earliest(budget);
    let threshold = assertion.miss_threshold(model.rounded_nodes());
    let limit = Time::new(threshold.try_into().unwrap_or(0));
    let witness = (cores.or(cores_at_once))
        .and_then(|cores| Witness::search(task, cores, goal, limit, budget));
    let worst = witness.as_ref().map_or(earliest, |witness| witness.time);
    let late = Late {
        cores,
        bound,
        is_exact,
        worst,
        witness,
        remedy: None,
        findings: Findings::default(),
    };
    result(Verdict::missed_if(i128::from(worst.get()) > threshold))
        .failing_with(AssertionFailure::Late(Box::new(late)))
}

/// The cores on which the assertion is about one release alone, if it is.
pub(super) fn cores_alone(task: TaskResults<'_>, assertion: &AssertionModel) -> Option<Cores> {
    match assertion.on {
        Some(cores) => task.alone().ok().map(|_| cores),
        None => task.cores_alone(),
    }
}

/// The bound with the task on so many dedicated cores, beside the other tasks on its pools and
/// behind its own earlier releases.
fn bound_on(
    task: TaskResults<'_>,
    assertion: &AssertionModel,
    cores: Cores,
    workload: &Workload<'_>,
    budget: &mut SearchBudget,
) -> Result<Time, AssertionFailure> {
    if !budget.spend_on_system(workload) {
        return Err(AssertionFailure::OutOfBudget);
    }
    let (mut workload, position) = (workload.clone(), task.position());
    Change::TaskCores(task.index(), cores).apply(&mut workload, task.system());
    let bounds = workload.analyze(task.system().bound);
    let nodes: Vec<NodeId> = assertion.measure.nodes().collect();
    super::what_if::proved_finish(&workload, &bounds, position, &nodes)
        .ok_or(AssertionFailure::NoBound)
}
