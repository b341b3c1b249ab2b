//! The latency of data that passes through several tasks.
//!
//! An output can just miss the next task's read. That task's following release comes within its
//! longest period, and writes within its finish bound. So the latency is at most the sum of both
//! over the steps, whatever the tasks' phases (Davare et al., 2007).

use std::collections::BTreeMap;

use dagc_analysis::{NodeId, Time};
use rayon::prelude::*;

use super::assertions::AssertionFailure;
use super::search_budget::SearchBudget;
use super::what_if::{Change, WhatIf, proved_finish};
use super::{AssertionResult, Assumptions, Results, TaskResults, Verdict};
use crate::{AssertionModel, Figure, LatencyStep, Measure};

/// How often a shorter period is tried again, because it made the finish bounds later.
const PERIOD_ROUNDS: usize = 4;
/// Periods are suggested for so many of the steps that wait longest.
const TRIED_STEPS: usize = 3;

/// One step's part of a latency.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StepResult {
    /// The step as written.
    pub step: LatencyStep,
    /// The longest wait for the task's next release, if it has a period.
    pub wait: Option<Time>,
    /// A bound on the time from that release to the step's output, if one is proved.
    pub finish: Option<Time>,
}

/// A task's index, and the first and the number of its nodes.
type Key = (usize, Option<(NodeId, u32)>);

/// The finish bound of each distinct step, so that many assertions share one search.
pub(super) struct Finishes(BTreeMap<Key, Option<Time>>);

impl Finishes {
    pub(super) fn new(results: &Results) -> Finishes {
        let steps = results
            .model
            .assertions
            .iter()
            .flat_map(|assertion| assertion.measure.steps());
        let mut keys: Vec<Key> = steps.map(|step| (step.task, step.nodes)).collect();
        keys.sort_unstable();
        keys.dedup();
        let by_task: Vec<&[Key]> = keys.chunk_by(|a, b| a.0 == b.0).collect();
        let of_task = |keys: &&[Key]| {
            let task = results.task(keys[0].0);
            let mut budget = SearchBudget::new(task.model().graph(), by_task.len());
            let finish = |&key: &Key| (key, finish(task, &node_ids(key.1), &mut budget));
            keys.iter().map(finish).collect::<Vec<_>>()
        };
        Finishes(by_task.par_iter().flat_map_iter(of_task).collect())
    }
}

fn node_ids(nodes: Option<(NodeId, u32)>) -> Vec<NodeId> {
    let measure = nodes.map_or(Measure::Response, |(first, copies)| Measure::Finish {
        first,
        copies,
    });
    measure.nodes().collect()
}

fn finish(task: TaskResults<'_>, nodes: &[NodeId], budget: &mut SearchBudget) -> Option<Time> {
    let response = task
        .response()
        .ok()
        .filter(|_| task.placed().keeps_up)?
        .time;
    let Some(cores) = task.cores_alone().filter(|_| !nodes.is_empty()) else {
        return task.stored_finish(nodes).or(Some(response));
    };
    let (analysis, bound) = (&task.model().analysis, task.system().bound);
    match budget.spend(analysis.finish_steps(bound, nodes.len(), cores)) {
        true => Some(analysis.finish_all(bound, nodes, cores)),
        false => nodes
            .iter()
            .map(|&node| analysis.quick_finish(bound, node, cores))
            .max(),
    }
}

fn sum(parts: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    let mut parts = parts.into_iter();
    parts
        .try_fold(0_u64, |sum, part| sum.checked_add(part?.get()))
        .map(Time::new)
}

pub(super) fn check(
    results: &Results,
    assertion: &AssertionModel,
    steps: &[LatencyStep],
    finishes: &Finishes,
) -> AssertionResult {
    let step_result = |step: &LatencyStep| StepResult {
        step: *step,
        wait: results.model.tasks[step.task].longest_period(),
        finish: finishes.0.get(&(step.task, step.nodes)).copied().flatten(),
    };
    let parts: Vec<StepResult> = steps.iter().map(step_result).collect();
    let value = sum(parts.iter().flat_map(|part| [part.wait, part.finish]));
    let result = |verdict| {
        let assumptions = steps
            .iter()
            .filter_map(|step| results.task(step.task).assumptions())
            .map(|it| Assumptions {
                is_latency_step: true,
                ..it
            });
        let result = AssertionResult::new(assertion, value.map(Figure::Time), verdict);
        AssertionResult {
            steps: parts.clone(),
            ..result.assuming(assumptions)
        }
    };
    if value.is_some_and(|value| assertion.passes(value)) {
        return result(Verdict::Met);
    }
    if let Some(step) = parts.iter().position(|part| part.wait.is_none()) {
        return result(Verdict::Unproven).failing_with(AssertionFailure::StepWithoutPeriod(step));
    }
    let reachable = reachable(results, steps);
    // That figure is only approached, so a limit equal to it is not missed.
    let is_missed = i128::from(reachable.get()) > assertion.exact_limit.to_integer();
    let result = result(Verdict::missed_if(is_missed));
    // A step without a bound has an error of its own.
    match is_missed || parts.iter().all(|part| part.finish.is_some()) {
        true => result.failing_with(AssertionFailure::Latency {
            reachable,
            change: None,
        }),
        false => result,
    }
}

/// The sum with longest paths in place of the bounds, and all rounding downward.
fn reachable(results: &Results, steps: &[LatencyStep]) -> Time {
    let mut seen = rustc_hash::FxHashSet::default();
    let of_step = |step: &LatencyStep| {
        let (task, graph) = (
            &results.model.tasks[step.task],
            results.model.tasks[step.task].graph(),
        );
        let nodes = node_ids(step.nodes).into_iter();
        let path = nodes
            .map(|node| graph.length_to(node))
            .max()
            .unwrap_or(graph.length());
        let wait = match task.max_period {
            Some(longest) => longest.value.get() - u64::from(longest.is_rounded),
            None => task.period.map_or(0, |period| period.value.get()),
        };
        // A task's phase can be chosen against only one of its steps.
        let wait = if seen.insert(step.task) { wait } else { 0 };
        wait + path.get().saturating_sub(task.rounded_nodes())
    };
    Time::new(steps.iter().map(of_step).fold(0, u64::saturating_add))
}

/// One shorter period with which the latency is proved, and so is every deadline that is today.
pub(super) fn shorter_period(
    results: &Results,
    result: &AssertionResult,
    what_if: &mut WhatIf<'_>,
) -> Option<Change> {
    let value = sum(result
        .steps
        .iter()
        .flat_map(|part| [part.wait, part.finish]))?;
    let limit = u64::try_from(result.model.largest_passing()).ok()?;
    let mut waits: Vec<(Time, usize)> = (result.steps.iter())
        .filter_map(|part| Some((part.wait?, part.step.task)))
        .collect();
    waits.sort_by_key(|&(wait, task)| (std::cmp::Reverse(wait), &results.model.tasks[task].name));
    waits
        .into_iter()
        .take(TRIED_STEPS)
        .find_map(|(wait, index)| {
            let task = &results.model.tasks[index];
            let uses = result
                .steps
                .iter()
                .filter(|part| part.step.task == index)
                .count() as u64;
            let shortened = |wait: Time, latency: Time| {
                let wait = wait
                    .get()
                    .checked_sub((latency.get() - limit).div_ceil(uses))?;
                (wait > 0).then(|| three_digits(wait))
            };
            let mut period = shortened(wait, value)?;
            if task.max_period.is_some() {
                return (period >= task.period?.rounded_up())
                    .then_some(Change::MaxPeriod(index, period));
            }
            for _ in 0..PERIOD_ROUNDS {
                let change = Change::Period(index, period);
                let (workload, bounds) = what_if.without_loss(&change)?;
                let latency = sum(result.steps.iter().flat_map(|part| {
                    let position = results.task(part.step.task).position();
                    let wait = if part.step.task == index {
                        Some(period)
                    } else {
                        part.wait
                    };
                    [
                        wait,
                        proved_finish(&workload, &bounds, position, &node_ids(part.step.nodes)),
                    ]
                }))?;
                if latency.get() <= limit {
                    return Some(change);
                }
                period = shortened(period, latency)?;
            }
            None
        })
}

/// Rounded down to three significant digits, as a person would write it.
fn three_digits(steps: u64) -> Time {
    Time::new(steps - steps % 10_u64.pow(steps.ilog10().saturating_sub(2)))
}
