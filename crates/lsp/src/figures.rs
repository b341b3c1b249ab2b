//! The figures that hover, hints and tokens share.

use dagc_analysis::{Dag, NodeId, Time};
use dagc_compiler::{
    AssertionResult, Assignment, Declaration, FileId, Load, Location, Measure, NoAnswer, Pool,
    Results, TaskResults, TimeBase, count,
};
use dagc_syntax::tree::Subscript;

/// The task whose name stands at `name`, unless it has errors.
pub(crate) fn task_at(results: &Results, name: Location) -> Option<TaskResults<'_>> {
    results.tasks().find(|task| task.model().location == name)
}

/// Whether the task's response and verdict depend on other tasks, some of which have errors.
pub(crate) fn depends_on_errors(task: TaskResults<'_>) -> bool {
    task.response() == Err(NoAnswer::SystemHasErrors)
}

/// The assertions of the open document that have an outcome.
pub(crate) fn checked_assertions(results: &Results) -> impl Iterator<Item = &AssertionResult> {
    let in_tasks = results.tasks().flat_map(|task| {
        task.assertions().iter().filter(move |assertion| {
            !depends_on_errors(task) || !is_bound(assertion) || assertion.model.on.is_some()
        })
    });
    let top_level = (results.assertions().iter()).filter(|_| results.model().is_well_formed);
    (in_tasks.chain(top_level)).filter(|assertion| assertion.model.location.file == FileId::ROOT)
}

/// Whether its value is an upper bound on a time, rather than an exact figure.
fn is_bound(assertion: &AssertionResult) -> bool {
    matches!(
        assertion.model.measure,
        Measure::Response | Measure::Finish { .. } | Measure::Latency(_)
    )
}

/// `≤ 55.2ms` for a bound, `3` for what is known exactly.
pub(crate) fn assertion_value(assertion: &AssertionResult, base: TimeBase) -> Option<String> {
    let sign = if is_bound(assertion) { "≤ " } else { "" };
    Some(format!("{sign}{}", assertion.value?.rounded_up(base)))
}

/// `3 cores`, `1 shared core`, `a thread pool of 8 cores`.
pub(crate) fn cores_of(task: TaskResults<'_>) -> Option<String> {
    Some(match task.assignment() {
        Assignment::Dedicated(cores) => count(cores.end - cores.start, "core"),
        Assignment::Shared(cores) => count(cores.end - cores.start, "shared core"),
        Assignment::ThreadPool(cores) => {
            format!(
                "a thread pool of {}",
                count(cores.end - cores.start, "core")
            )
        }
        _ => return None,
    })
}

/// Each pool with its load. A task with an error would be missing from the load, so then there are none.
pub(crate) fn pool_loads(results: &Results) -> impl Iterator<Item = (&Pool, Load)> {
    let model = results.model();
    let loads = model.is_well_formed.then(|| results.pools());
    model.platform.pools.iter().zip(loads.unwrap_or_default())
}

/// The nodes that a mention stands for: all copies, unless its index is a plain number.
pub(crate) fn selected_nodes(
    declaration: &Declaration,
    index: Option<&Subscript>,
    text: &str,
) -> impl ExactSizeIterator<Item = NodeId> + use<> {
    let copy = index.and_then(|index| text[index.value.span.range()].parse().ok());
    let (first, copies) = copy.map_or((0, usize::MAX), |copy| (copy, 1));
    declaration.ids().skip(first).take(copies)
}

/// The length of the longest path through each node. Where paths tie, all of them are longest.
pub(crate) fn longest_through(dag: &Dag) -> Vec<Time> {
    let mut after = vec![0; dag.node_count()];
    let mut through = vec![Time::ZERO; dag.node_count()];
    for &node in dag.topological_order().iter().rev() {
        let from = |child: NodeId| dag.time(child).get() + after[child.index()];
        let rest = dag.children(node).map(from).max().unwrap_or(0);
        after[node.index()] = rest;
        through[node.index()] = Time::new(dag.length_to(node).get() + rest);
    }
    through
}
