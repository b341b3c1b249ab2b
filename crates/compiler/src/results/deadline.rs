//! The verdict on a task's deadline.

use dagc_analysis::{Assignment, Bound, Cores, Failure, Goal, Time};

use super::long_path::PathCause;
use super::search_budget::SearchBudget;
use super::shortage::fewest_conceivable_cores;
use super::witness::Witness;
use super::{TaskResults, Verdict};

const TIGHTEN_ESTIMATE_PASSES: u64 = 50;

#[derive(Debug)]
pub(crate) enum DeadlineFailure {
    PathTooLong(PathCause),
    /// No practical number of cores proves it under the chosen bound.
    BoundTooWeak {
        multi_path_cores: Option<u64>,
    },
    TooFewCores(Box<TooFewCores>),
    /// It fails on a pool, on cores that it shares, or behind its own earlier releases.
    InSystem(Failure),
}

#[derive(Debug)]
pub(crate) struct TooFewCores {
    pub(crate) cores: Cores,
    pub(crate) response: Time,
    /// False if a step budget ran out.
    pub(crate) is_exact: bool,
    pub(crate) worst: Option<Witness>,
    /// Whether a cheap estimate expects added edges to prove it on these cores.
    pub(crate) is_tightenable: bool,
    /// The fewest cores that prove it, and the bound there.
    pub(crate) enough: Option<(Cores, Time)>,
    pub(crate) multi_path_cores: Option<u64>,
}

/// `None` for a task without a deadline.
pub(super) fn check(
    task: TaskResults<'_>,
    budget: &mut SearchBudget,
) -> Option<(Verdict, Option<DeadlineFailure>)> {
    let (model, placed, bound) = (task.model(), task.placed(), task.system().bound);
    let (limit, deadline) = (model.limit()?.value, model.deadline?.value);
    let Some(failure) = placed.failure else {
        let is_met = task.response().is_ok_and(|response| response.time <= limit);
        return Some((Verdict::met_if(is_met), None));
    };
    let is_alone = match placed.assignment {
        Assignment::None => failure == Failure::NoCoreCount && task.alone().is_ok(),
        _ => task.cores_alone().is_some(),
    };
    if !is_alone && failure != Failure::PathTooLong {
        // `investigate` looks for the evidence that would make it "missed".
        return Some((Verdict::Unproven, Some(DeadlineFailure::InSystem(failure))));
    }
    let (analysis, length, threshold) = (
        &model.analysis,
        model.graph().length(),
        model.miss_threshold()?,
    );
    let multi_path_cores = || analysis.cores_needed(Bound::MultiPath, limit);
    let on_own_cores = task.cores_alone().zip(placed.response);
    let Some((cores, response)) = on_own_cores.filter(|_| length <= deadline) else {
        let failure = match length > limit {
            true => DeadlineFailure::PathTooLong(PathCause::of(model, Goal::Response, |time| {
                time <= limit
            })),
            false => DeadlineFailure::BoundTooWeak {
                multi_path_cores: multi_path_cores(),
            },
        };
        return Some((Verdict::missed_if(length > threshold), Some(failure)));
    };

    let worst = (response > deadline)
        .then(|| Witness::search(task, cores, Goal::Response, threshold, budget))
        .flatten();
    let verdict = Verdict::missed_if(worst.as_ref().is_some_and(|worst| worst.time > threshold));
    let enough = task
        .enough_cores()
        .map(|enough| (enough, analysis.response(bound, enough)));
    let failure = TooFewCores {
        cores,
        response,
        is_exact: analysis.response_is_exact(bound, cores),
        worst,
        is_tightenable: task.alone().is_ok()
            && fewest_conceivable_cores(model, limit) <= cores.get().into()
            && length <= limit
            && budget.spend_on_passes(TIGHTEN_ESTIMATE_PASSES)
            && analysis.tightened_response(bound, cores) <= limit,
        enough,
        multi_path_cores: enough.is_none().then(multi_path_cores).flatten(),
    };
    Some((
        verdict,
        Some(DeadlineFailure::TooFewCores(Box::new(failure))),
    ))
}
