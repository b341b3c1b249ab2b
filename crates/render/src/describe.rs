//! Phrases about results that `analyze` and the report share. Names in them are not yet escaped.

use std::collections::BTreeMap;
use std::ops::Range;

use dagc_analysis::{CorePolicy, NodeId, PoolId, Time};
use dagc_compiler::{
    Assignment, Compilation, Figure, LatencyStep, Load, Location, NoAnswer, Results, TaskModel,
    TaskResults,
};

/// In a larger system, core counts that depend on the other tasks are not searched for.
const MAX_TASKS_TO_SEARCH: usize = 200;

/// An assertion's text after `assert`, on one line.
pub(crate) fn quote(compilation: &Compilation, location: Location) -> String {
    let written = &compilation.file(location.file).source.text()[location.span.range()];
    Vec::from_iter(written.split_whitespace().skip(1)).join(" ")
}

/// The kind of a placement as JSON names it, and its cores.
pub(crate) fn kind_and_cores(assignment: &Assignment) -> (&'static str, Range<u64>) {
    match assignment.clone() {
        Assignment::Dedicated(cores) => ("dedicated", cores),
        Assignment::Shared(cores) => ("shared", cores),
        Assignment::ThreadPool(cores) => ("thread_pool", cores),
        _ => ("none", 0..0),
    }
}

/// Whether the task belongs to the thread pool, even if the platform has no cores for it.
pub(crate) fn is_in_thread_pool(task: TaskResults) -> bool {
    let model = task.model();
    task.system().model().platform.policy == CorePolicy::ThreadPool
        && model.cores.is_none()
        && model.deadline.is_some()
}

/// Why the bounds of one release on dedicated cores say nothing about how the task runs.
pub(crate) fn why_not_alone(task: TaskResults) -> Option<String> {
    let in_thread_pool =
        || is_in_thread_pool(task).then(|| "it runs on the thread pool".to_owned());
    task.alone()
        .err()
        .map(|reason| reason.to_string())
        .or_else(in_thread_pool)
}

/// Where a task runs.
pub(crate) fn placement(task: TaskResults) -> String {
    let (kind, cores) = kind_and_cores(task.assignment());
    let kind = kind.replace('_', "-");
    let pinned = task.model().pin.map_or("", |_| " (pinned)");
    match cores.end - cores.start {
        0 => "no cores".to_owned(),
        1 => format!("{kind} core {}{pinned}", cores.start),
        _ => format!("{kind} cores {} to {}", cores.start, cores.end - 1),
    }
}

/// "3", or "3 (chosen by dagc)".
pub(crate) fn priority(task: TaskResults) -> Option<String> {
    let priority = task.priority()?;
    let origin = if priority.is_chosen {
        " (chosen by dagc)"
    } else {
        ""
    };
    Some(format!("{}{origin}", priority.value))
}

/// The time between releases: "33ms", or "33ms to 40ms".
pub(crate) fn period(task: TaskResults) -> Option<String> {
    let (model, base) = (task.model(), task.system().model().base);
    let least = base.rounded_down(model.period?.value);
    Some(match model.max_period {
        Some(most) => format!("{least} to {}", base.rounded_up(most.value)),
        None => least,
    })
}

/// The work of one release in each pool that the task uses.
pub(crate) fn pool_work(task: &TaskModel) -> BTreeMap<PoolId, Time> {
    let mut work = BTreeMap::new();
    for (node, pool) in (0..).map(NodeId::new).zip(task.node_pools()) {
        if let Some(pool) = *pool {
            let sum = work.entry(pool).or_insert(Time::ZERO);
            *sum = Time::new(sum.get() + task.graph().time(node).get());
        }
    }
    work
}

/// "12ms on gpu, 2ms on dma", if the task uses a pool.
pub(crate) fn pools(task: TaskResults) -> Option<String> {
    let model = task.system().model();
    let parts = pool_work(task.model()).into_iter().map(|(pool, work)| {
        format!(
            "{} on {}",
            model.base.rounded_up(work),
            model.platform.pool(pool).name
        )
    });
    parts.reduce(|first, second| format!("{first}, {second}"))
}

/// Whether the task's nodes have finish bounds of their own that cost no search. A light task's
/// nodes run in any order, so each has the task's bound.
pub(crate) fn has_finish_bounds(task: TaskResults) -> bool {
    task.response().is_ok()
        && match task.assignment() {
            Assignment::ThreadPool(_) => true,
            Assignment::Dedicated(_) => task.alone().is_err(),
            _ => false,
        }
}

/// The fewest dedicated cores for a task that uses a pool or is pipelined, unless it shares cores.
pub(crate) fn cores_by_pool_bound(task: TaskResults) -> Option<u64> {
    let shares_cores =
        is_in_thread_pool(task) || matches!(task.assignment(), Assignment::Shared(_));
    let is_wanted = task.alone().is_err()
        && !shares_cores
        && task.system().tasks().len() <= MAX_TASKS_TO_SEARCH;
    is_wanted.then(|| task.cores_needed().ok())?
}

/// Why a task with a deadline has no response time.
pub(crate) fn why_no_response(task: TaskResults) -> Option<String> {
    match task.response().err()? {
        NoAnswer::NoDeadline => None,
        NoAnswer::Unbounded => Some("no bound is proved; `dagc check` says why".to_owned()),
        reason => Some(format!("no bound: {reason}")),
    }
}

/// The name of the chosen bound, unless some verdicts rest on the pool bound instead.
pub(crate) fn bound_name(results: &Results) -> Option<&'static str> {
    let uses_it = |task| why_not_alone(task).is_none();
    results.tasks().all(uses_it).then(|| results.bound().name())
}

/// Each pool's name with its load, and then the thread pool's load.
pub(crate) fn loads(results: &Results) -> impl Iterator<Item = (Option<&str>, Load)> {
    let names = (results.model().platform.pools.iter()).map(|pool| Some(pool.name.as_str()));
    (names.zip(results.pools())).chain(results.thread_pool().map(|load| (None, load)))
}

/// A load in units, close enough to draw.
pub(crate) fn approximate(load: Figure) -> f64 {
    match load {
        Figure::Millionths(load) => load as f64 / 1e6,
        _ => 0.0,
    }
}

/// The node or the array that writes a step's output, unless that is the whole task.
pub(crate) fn step_node(results: &Results, step: LatencyStep) -> Option<String> {
    let (first, copies) = step.nodes?;
    Some(
        results
            .task(step.task)
            .model()
            .nodes
            .group_name(first, copies),
    )
}
