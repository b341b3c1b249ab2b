//! The verdicts on top-level assertions.

#![deny(clippy::wildcard_enum_match_arm)]

use std::cell::LazyCell;

use super::assertions::AssertionFailure;
use super::utilization::Utilization;
use super::{AssertionResult, Results, TaskResults, Verdict, latency};
use crate::{AssertionModel, Figure, Measure};

pub(super) fn check(results: &Results) -> Vec<AssertionResult> {
    let model = &results.model;
    let utilization = LazyCell::new(|| Utilization::of(&model.tasks));
    let finishes = LazyCell::new(|| latency::Finishes::new(results));
    let check_one = |assertion: &AssertionModel| match assertion.measure {
        Measure::Cores if model.is_well_formed => check_cores(results, assertion),
        Measure::Utilization if model.is_well_formed => {
            let (value, verdict) = utilization.check(&model.tasks, assertion);
            AssertionResult::new(assertion, Some(value), verdict)
                .failing_with(AssertionFailure::AboveLimit)
        }
        Measure::Latency(ref steps) => latency::check(results, assertion, steps, &finishes),
        // A task may be missing, or the measure is one that lowering allows only inside a task.
        Measure::Cores
        | Measure::Utilization
        | Measure::Response
        | Measure::Finish { .. }
        | Measure::Length
        | Measure::Volume => AssertionResult::new(assertion, None, Verdict::Unproven),
    };
    model.assertions.iter().map(check_one).collect()
}

fn check_cores(results: &Results, assertion: &AssertionModel) -> AssertionResult {
    // If a task fails on its cores, the sum is not what the system needs. That task has an error.
    let is_final = results
        .tasks()
        .all(|task| task.checks().deadline_failure.is_none());
    let needed = results.placements.bounds.cores_needed;
    let fits = i128::from(needed) <= assertion.largest_passing();
    let value = results.cores_needed().ok().map(Figure::whole);
    let result = AssertionResult::new(assertion, value, Verdict::met_if(fits && is_final))
        .assuming(results.tasks().filter_map(TaskResults::assumptions));
    match fits {
        true => result,
        false => result.failing_with(AssertionFailure::SystemCores { needed, is_final }),
    }
}
