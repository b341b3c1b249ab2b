//! The figures that hover, hints and tokens share.

use std::ops::Range;

use dagc_analysis::{Dag, NodeId, Time};
use dagc_compiler::{
    Assertion, Compilation, Declaration, FileId, Location, Measure, Placement, System, Task,
    Verdict, count,
};
use dagc_syntax::tree::Subscript;

/// The task whose name stands at `name`, unless it has errors.
pub(crate) fn task_at(compilation: &Compilation, name: Location) -> Option<&Task> {
    (compilation.system.tasks.iter()).find(|task| task.location == name)
}

/// Whether the task's place, and so its response and verdict, would stand whatever the unread parts
/// of the system say. On a shared core they depend on the neighbours.
pub(crate) fn is_settled(system: &System, task: &Task) -> bool {
    system.is_well_formed || !matches!(task.placement, Placement::Shared(_))
}

/// The assertions of the open document that have an outcome.
pub(crate) fn judged_assertions(system: &System) -> impl Iterator<Item = &Assertion> {
    let in_tasks = system.tasks.iter().flat_map(|task| {
        task.assertions.iter().filter(|assertion| {
            let is_timing = matches!(
                assertion.measure,
                Measure::Response | Measure::Finish { .. }
            );
            is_settled(system, task) || !is_timing || assertion.on.is_some()
        })
    });
    (in_tasks.chain(system.assertions.iter().filter(|_| system.is_well_formed)))
        .filter(|assertion| assertion.location.file == FileId::ROOT)
}

/// `≤ 55.2ms` for a bound, `3` for what is known exactly.
pub(crate) fn assertion_value(system: &System, assertion: &Assertion) -> Option<String> {
    let value = assertion.value?.rounded_up(system.base);
    Some(match assertion.measure {
        Measure::Response | Measure::Finish { .. } => format!("≤ {value}"),
        _ => value,
    })
}

/// `3 cores`, `1 shared core`.
pub(crate) fn place(task: &Task) -> Option<String> {
    let size = |cores: &Range<u64>| cores.end - cores.start;
    match &task.placement {
        Placement::None => None,
        Placement::Dedicated(cores) => Some(count(size(cores), "core")),
        Placement::Shared(cores) => Some(count(size(cores), "shared core")),
    }
}

/// The time to spare before a deadline that is met.
pub(crate) fn slack(task: &Task) -> Option<Time> {
    let deadline = task
        .deadline
        .filter(|_| task.verdict == Some(Verdict::Met))?;
    (deadline.value.get().checked_sub(task.response?.get())).map(Time::new)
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
