//! Looks at the whole system for each failed check: for evidence that it is missed, for the tasks
//! that fail with it, and for changes that would prove it.
//!
//! The tasks are taken by name, so that the limited trials never go by the order of statements.

mod overload;
mod shortage;

use std::cell::OnceCell;
use std::collections::BTreeMap;

use dagc_analysis::{
    Assignment, Cores, Delay, Failure, Goal, NodeId, Resource, Time, Workload, WorkloadBounds,
};

use super::assertions::AssertionFailure;
use super::deadline::DeadlineFailure;
use super::rounding::RoundedDown;
use super::system_witness::SystemWitness;
use super::timing_assertions::Remedy;
use super::what_if::{Change, Test, WhatIf, proved_finish};
use super::{AssertionResult, Results, TaskResults, Verdict, latency};
pub(crate) use overload::Overload;
use overload::overloaded_shared_resource;
use shortage::tasks_short_of_cores;

/// Schedules of the whole system are searched for so many failed checks.
const MOST_SEARCHES: usize = 8;
/// More units are tried for so many of a task's pools.
const TRIED_POOLS: usize = 3;

/// What is known of one failed check. Tasks are known by their index in the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(crate) is_missed: bool,
    is_reported_elsewhere: bool,
    /// Whether it fails by so little that rounding may be why.
    pub(crate) is_within_rounding: bool,
    /// The worst schedule of the whole system that was found.
    pub(crate) witness: Option<SystemWitness>,
    pub(crate) interference: Option<Interference>,
    /// The tasks that have no bound because this one has none.
    pub(crate) dependents: Vec<usize>,
    /// Each of these alone proves the check.
    pub(crate) changes: Vec<Change>,
}

/// How a task fares on a shared core.
#[derive(Clone, Debug)]
pub(crate) struct Interference {
    /// `None` if the core is overloaded.
    pub(crate) response: Option<Time>,
    /// The work that goes ahead of it, largest first.
    pub(crate) delays: Vec<Delay>,
}

pub(super) fn failures(results: &mut Results) {
    let has_failure = |task: TaskResults<'_>| {
        task.placed().failure.is_some() || task.assertions().iter().any(|it| it.failure.is_some())
    };
    let has_failure = results.tasks().any(has_failure)
        || results.assertions.iter().any(|it| it.failure.is_some());
    // With a task missing, neither a schedule nor a suggestion would be about the real system.
    if !has_failure && results.shortage.is_none() || !results.model.is_well_formed {
        return;
    }
    let rounded_down = RoundedDown::new(results);
    let mut investigator = Investigator::new(results, &rounded_down);
    let late_tasks = tasks_short_of_cores(results);
    let overloads = investigator.overloads(&late_tasks);
    let shortage = results
        .shortage
        .as_ref()
        .map(|_| investigator.shortage(&late_tasks));
    let deadlines: Vec<(usize, Findings)> = results
        .by_name()
        .filter_map(|task| {
            Some((
                task.index(),
                investigator.deadline(task, late_tasks.contains(&task.index()))?,
            ))
        })
        .collect();
    let mut assertions = Vec::new();
    for task in results.by_name() {
        for (at, result) in in_fixed_order(task.assertions()) {
            assertions.extend(
                investigator
                    .assertion(task, result)
                    .map(|found| (task.index(), at, found)),
            );
        }
    }
    let periods: Vec<(usize, Change)> = in_fixed_order(&results.assertions)
        .filter(|(_, result)| {
            matches!(
                result.failure.as_deref(),
                Some(AssertionFailure::Latency { .. })
            )
        })
        .filter_map(|(at, result)| {
            Some((
                at,
                latency::shorter_period(results, result, &mut investigator.what_if)?,
            ))
        })
        .collect();

    results.overloads = overloads;
    if let Some((shortage, found)) = results.shortage.as_mut().zip(shortage) {
        (shortage.crowded_out, shortage.changes) = found;
        shortage.late_tasks = late_tasks;
    }
    for (index, findings) in deadlines {
        let checks = &mut results.checks[index];
        if findings.is_missed {
            checks.verdict = Some(Verdict::Missed);
        }
        checks.findings = Some(Box::new(findings));
    }
    for (index, at, findings) in assertions {
        let result = &mut results.checks[index].assertions[at];
        if let Some(AssertionFailure::Late(late)) = result.failure.as_deref_mut() {
            if let Some(witness) = findings.witness.as_ref().filter(|_| findings.is_missed) {
                (result.verdict, late.worst, late.witness) = (Verdict::Missed, witness.time, None);
            }
            late.findings = findings;
        }
    }
    for (at, found) in periods {
        if let Some(AssertionFailure::Latency { change, .. }) =
            results.assertions[at].failure.as_deref_mut()
        {
            *change = Some(found);
        }
    }
}

/// The failed assertions with their indices, by limit rather than as written.
fn in_fixed_order(
    assertions: &[AssertionResult],
) -> impl Iterator<Item = (usize, &AssertionResult)> {
    let mut failed: Vec<_> = assertions
        .iter()
        .enumerate()
        .filter(|(_, it)| it.failure.is_some())
        .collect();
    failed.sort_by_key(|(_, it)| {
        (
            it.model.largest_passing(),
            it.value.map(|value| value.millionths()),
            it.model.measure.nodes().next(),
        )
    });
    failed.into_iter()
}

struct Investigator<'a> {
    results: &'a Results,
    what_if: WhatIf<'a>,
    /// The system to look for misses in. See [`RoundedDown`].
    lenient: Workload<'a>,
    /// Its bounds, if it differs from the system that was analysed.
    lenient_bounds: Option<OnceCell<WorkloadBounds>>,
    /// For each task that is a cause, the tasks that fail because it does.
    dependents: BTreeMap<usize, Vec<usize>>,
    searches_left: usize,
}

impl<'a> Investigator<'a> {
    fn new(results: &'a Results, rounded_down: &'a RoundedDown) -> Self {
        let mut dependents: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (bounds, &index) in results
            .placements
            .bounds
            .tasks
            .iter()
            .zip(&results.placements.order)
        {
            if let Some(Failure::DependsOn { task, .. }) = bounds.failure {
                dependents
                    .entry(results.placements.order[task])
                    .or_default()
                    .push(index);
            }
        }
        Investigator {
            results,
            what_if: WhatIf::new(results),
            lenient: rounded_down.workload(results),
            lenient_bounds: rounded_down.differs.then(OnceCell::new),
            dependents,
            searches_left: MOST_SEARCHES,
        }
    }

    /// How the task fails when nothing is rounded against it.
    fn lenient_failure(&self, task: TaskResults<'_>) -> Option<Failure> {
        let bounds = match &self.lenient_bounds {
            Some(cell) => cell.get_or_init(|| self.lenient.analyze(self.results.bound)),
            None => &self.results.placements.bounds,
        };
        bounds.tasks[task.position()].failure
    }

    fn search(&mut self, task: TaskResults<'_>, goal: Goal, limit: Time) -> Option<SystemWitness> {
        self.searches_left = self.searches_left.checked_sub(1)?;
        SystemWitness::search(task, &self.lenient, goal, limit)
    }

    /// A test that these tasks and their dependents are all met.
    fn all_met(&self, tasks: &[usize]) -> impl Fn(&Workload<'_>, &WorkloadBounds) -> bool + use<> {
        let dependents = tasks
            .iter()
            .filter_map(|task| self.dependents.get(task))
            .flatten();
        let with_deadline = (tasks.iter().chain(dependents))
            .filter(|&&task| self.results.model.tasks[task].deadline.is_some());
        let positions: Vec<usize> = with_deadline
            .map(|&task| self.results.task(task).position())
            .collect();
        move |_, bounds| {
            positions
                .iter()
                .all(|&position| bounds.tasks[position].is_met())
        }
    }

    fn deadline(&mut self, task: TaskResults<'a>, is_late_for_cores: bool) -> Option<Findings> {
        let failure = task.placed().failure?;
        let mut findings = Findings {
            dependents: self
                .dependents
                .get(&task.index())
                .cloned()
                .unwrap_or_default(),
            ..Findings::default()
        };
        let all_met = self.all_met(&[task.index()]);
        let has_own_error = !is_late_for_cores
            && overloaded_shared_resource(task).is_none()
            && !matches!(failure, Failure::DependsOn { .. });
        findings.is_reported_elsewhere = !has_own_error;
        let Some(deadline_failure) = &task.checks().deadline_failure else {
            return Some(findings);
        };
        if has_own_error {
            findings
                .changes
                .extend(self.what_if.pipelined(task, &all_met));
        }
        if !matches!(deadline_failure, DeadlineFailure::InSystem(_)) {
            return Some(findings);
        }

        let lenient = self.lenient_failure(task);
        findings.is_within_rounding = lenient.is_none();
        findings.is_missed = match lenient {
            Some(Failure::Bottleneck { .. } | Failure::SharedCoreMiss { exact: true, .. }) => true,
            // Its backlog grows for ever, and no other task can be the one that falls behind.
            Some(Failure::Overloaded { resource }) => self.is_only_user(resource),
            _ => false,
        };
        if !findings.is_missed && lenient.is_some() {
            let deadline = self.lenient.tasks[task.position()].deadline?;
            findings.witness = self.search(task, Goal::Response, deadline);
            findings.is_missed = findings
                .witness
                .as_ref()
                .is_some_and(|witness| witness.time > deadline);
        }
        if !has_own_error || matches!(failure, Failure::Bottleneck { .. }) {
            return Some(findings);
        }
        if let Failure::SharedCoreMiss { reached, .. } = failure {
            let bounds = &self.results.placements.bounds;
            findings.interference = Some(self.interference(bounds, task, reached));
            findings
                .changes
                .extend(self.other_priorities(bounds, task, &all_met));
        }
        findings.changes.extend(self.more_units(task, &all_met));
        findings
            .changes
            .extend(self.what_if.own_cores(task, &all_met));
        Some(findings)
    }

    fn is_only_user(&self, resource: Resource) -> bool {
        let bounds = &self.results.placements.bounds;
        match resource {
            Resource::DedicatedCores => true,
            Resource::Pool(pool) => bounds.pools[pool.index()].shares.len() == 1,
            Resource::ThreadPool => bounds
                .thread_pool
                .as_ref()
                .is_some_and(|load| load.shares.len() == 1),
            _ => false,
        }
    }

    fn more_units(&mut self, task: TaskResults<'_>, test: Test<'_>) -> Vec<Change> {
        let pools = task.model().pools().into_iter().take(TRIED_POOLS);
        pools
            .filter_map(|pool| self.what_if.more_units(pool, test))
            .collect()
    }

    fn interference(
        &self,
        bounds: &WorkloadBounds,
        task: TaskResults<'_>,
        response: Option<Time>,
    ) -> Interference {
        let mut delays = bounds.delays(task.position());
        for delay in &mut delays {
            delay.task = self.results.placements.order[delay.task];
        }
        Interference { response, delays }
    }

    /// An order that passes on the task's core, by Audsley's method, in the numbers that those tasks
    /// have if they are all different.
    fn other_priorities(
        &mut self,
        bounds: &WorkloadBounds,
        task: TaskResults<'_>,
        test: Test<'_>,
    ) -> Option<Change> {
        let order = self
            .what_if
            .spend()
            .then(|| bounds.passing_priorities(task.position()))??;
        let mut numbers: Vec<i64> = order
            .iter()
            .filter_map(|&(position, _)| bounds.tasks[position].priority)
            .collect();
        numbers.sort_unstable_by(|a, b| b.cmp(a));
        numbers.dedup();
        if numbers.len() < order.len() {
            numbers = order.iter().map(|&(_, priority)| priority).collect();
        }
        let tasks = order
            .iter()
            .map(|&(position, _)| self.results.placements.order[position]);
        self.what_if
            .confirm(Change::Priorities(tasks.zip(numbers).collect()), test)
    }

    fn assertion(&mut self, task: TaskResults<'a>, result: &AssertionResult) -> Option<Findings> {
        let Some(AssertionFailure::Late(late)) = result.failure.as_deref() else {
            return None;
        };
        let (assertion, bounds) = (&result.model, &self.results.placements.bounds);
        // On cores of its own, and among light tasks under EDF, the search of one release has the say.
        if assertion.on.is_some() || task.cores_alone().is_some() || bounds.allocation.is_some() {
            return None;
        }
        let (mut findings, (goal, remedy)) = (Findings::default(), late.remedy?);
        if result.verdict != Verdict::Missed {
            let limit = Time::new(assertion.largest_passing().try_into().ok()?);
            findings.witness = self.search(task, goal, limit);
            findings.is_missed = findings
                .witness
                .as_ref()
                .is_some_and(|witness| witness.time > limit);
        }
        if matches!(task.placed().assignment, Assignment::Shared(_)) {
            findings.interference = Some(self.interference(bounds, task, task.placed().response));
        }
        if matches!(remedy, Remedy::InSystem) {
            let nodes: Vec<NodeId> = assertion.measure.nodes().collect();
            let holds = |workload: &Workload<'_>, bounds: &WorkloadBounds| {
                bounds.tasks[task.position()].is_met()
                    && proved_finish(workload, bounds, task.position(), &nodes)
                        .is_some_and(|time| assertion.passes(time))
            };
            findings.changes = self.more_units(task, &holds);
            let now = task.placed().dedicated_cores().map_or(0, Cores::get);
            let counts = (u64::from(now) + 1, task.model().graph().node_count() as u64);
            if task.model().pin.is_none() {
                findings.changes.extend(self.what_if.least(
                    counts,
                    |cores| Change::TaskCores(task.index(), cores),
                    &holds,
                ));
            }
        }
        Some(findings)
    }
}

impl TaskResults<'_> {
    /// Whether its failure is reported elsewhere: by a task that it waits for, an overload or a
    /// shortage of cores.
    pub(crate) fn fails_with_others(self) -> bool {
        let findings = self.checks().findings.as_deref();
        findings.is_some_and(|findings| findings.is_reported_elsewhere)
            || matches!(self.failure(), Some(Failure::DependsOn { .. }))
    }
}
