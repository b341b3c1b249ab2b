//! Checks a graph and turns it into a task, with a note for everything that is left behind.

mod dropped;
mod edges;
mod limits;
mod links;
mod names;
mod placeholders;
mod time_attribute;
mod time_checker;
mod units;
mod work;

use crate::graph::Graph;
use crate::keys::Role;
use crate::message::{RawMessage, Result};
use crate::samples::Samples;
use crate::system::{Task, core_count};
pub(crate) use links::parent_as_predecessor;
pub(crate) use time_checker::TimeChecker;

/// The task, still without a name, and its warnings; or every kind of fault that the graph has.
pub(crate) fn lower(
    mut graph: Graph,
    checker: &mut TimeChecker,
    samples: &Samples,
) -> Result<(Task, Vec<RawMessage>), Vec<RawMessage>> {
    if graph.nodes.is_empty() && graph.name.is_none() {
        return Err(RawMessage::new(graph.at, "the graph has no nodes").into());
    }
    links::connect(&mut graph)?;
    placeholders::remove_annotations(&mut graph);
    placeholders::fill_simgrid_ends(&mut graph);
    assign_pools(&mut graph);
    let sample_unit = units::apply(&mut graph, checker)?;
    edges::merge_repeats(&mut graph);
    edges::add_lags(&mut graph);
    let mut notes = std::mem::take(&mut graph.notes);
    let work = work::of_nodes(&graph, checker, samples, sample_unit, &mut notes);
    let work = match (work, edges::check_acyclic(&graph)) {
        (Ok(work), Ok(())) => work,
        (work, cycle) => {
            let faults = work.err().into_iter().flatten();
            return Err(faults.chain(cycle.err()).collect());
        }
    };

    let mut task = Task {
        nodes: names::nodes(&graph, work, &mut notes)?,
        assertions: std::mem::take(&mut graph.assertions),
        scheduling: graph.scheduling,
        ..Task::default()
    };
    for cores in graph.properties.with_role(Role::Cores) {
        let cores = core_count(&cores.text, cores.at)?;
        task.cores = Some(task.cores.map_or(cores, |other| other.min(cores)));
    }
    limits::set_deadlines(&graph, checker, &mut task, &mut notes)?;
    limits::set_period(&graph, checker, &mut task, &mut notes)?;
    limits::set_releases(&graph, checker, &mut task)?;
    edges::add(&graph, checker, &mut task, &mut notes)?;
    work::check_volume(&graph, &task)?;
    notes.extend(checker.take_note());
    dropped::note(&graph, &mut notes);
    Ok((task, notes))
}

/// Applies `--pools`. The values that it does not name are left for a warning.
fn assign_pools(graph: &mut Graph) {
    let context = graph.context;
    for node in graph.nodes.values_mut().filter(|_| context.pools.is_some()) {
        node.attrs.retain(|attr| {
            let pool = context.pool_for(attr).filter(|_| node.pool.is_none());
            pool.map(|pool| node.pool = Some(pool.name.as_str().into()))
                .is_none()
        });
    }
}
