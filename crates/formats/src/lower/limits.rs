//! Periods and deadlines.

use super::TimeChecker;
use crate::attrs::Attrs;
use crate::graph::Graph;
use crate::keys::Role;
use crate::message::{RawMessage, Result, cite, listed};
use crate::system::Task;
use crate::time::{Scale, Time};
use crate::unused::Place;

/// The task takes the shortest period that the graph or any node has.
pub(super) fn set_period(
    graph: &Graph,
    checker: &mut TimeChecker,
    task: &mut Task,
    notes: &mut Vec<RawMessage>,
) -> Result<()> {
    let of_nodes = graph.nodes.values().map(|node| (Place::Node, &node.attrs));
    let mut periods = Vec::new();
    for (place, attrs) in [(Place::Graph, &graph.properties)]
        .into_iter()
        .chain(of_nodes)
    {
        for attr in attrs.iter() {
            // A megahertz or more is the speed of a processor.
            let is_rate = |it: Time| it.scale() == Scale::Hertz && it.approximate_steps() > 1e3;
            match attr.role {
                Role::Period => {}
                Role::Rate if attr.time().is_some_and(is_rate) && checker.has_units() => {}
                Role::Rate => {
                    graph.context.report(place, &attr.key, attr.at);
                    continue;
                }
                _ => continue,
            }
            match checker.positive(attr) {
                Ok(period) => periods.push((period, attr.at)),
                Err(_) if checker.period.is_some() => {}
                Err(fault) => return Err(fault),
            }
        }
    }
    let length = |period: &(Time, usize)| period.0.approximate_steps();
    periods.sort_by(|a, b| length(a).total_cmp(&length(b)).then(a.0.compare(&b.0)));
    periods.dedup_by(|a, b| a.0.same_as(&b.0));
    task.period = match checker.period {
        Some(period) => Some(checker.flag("--period", period)?),
        None => periods.first().map(|shortest| shortest.0),
    };
    if let ([(_, at), _, ..], Some(period)) = (&periods[..], task.period) {
        let all = listed(periods.iter().map(|(period, _)| period.to_string()));
        let text = format!(
            "the graph has several periods ({all}); all of it is released with the period {period}"
        );
        notes.push(match checker.period {
            Some(_) => RawMessage::new(*at, text).lossless(),
            None => {
                RawMessage::new(*at, text).help("choose one for the whole task with `--period`")
            }
        });
    }
    Ok(())
}

/// Takes the longest `max_period`, and applies `--pipelined`.
pub(super) fn set_releases(
    graph: &Graph,
    checker: &mut TimeChecker,
    task: &mut Task,
) -> Result<()> {
    let all = graph
        .properties
        .with_role(Role::MaxPeriod)
        .map(|it| checker.positive(it));
    let longer = |a: &Time, b: &Time| a.approximate_steps().total_cmp(&b.approximate_steps());
    task.max_period = all.collect::<Result<Vec<_>>>()?.into_iter().max_by(longer);
    if let (Some(period), Some(deadline)) = (task.period, task.deadline) {
        let is_past_period = !deadline.same_as(&period) && longer(&deadline, &period).is_gt();
        task.scheduling.is_pipelined |= graph.context.options.pipelined && is_past_period;
    }
    Ok(())
}

/// The deadlines among `attrs`, the earliest first and each once.
fn deadlines_in(attrs: &Attrs, checker: &mut TimeChecker) -> Result<Vec<Time>> {
    let all = attrs
        .with_role(Role::Deadline)
        .map(|it| checker.positive(it));
    let mut deadlines = all.collect::<Result<Vec<_>>>()?;
    deadlines.sort_by(Time::compare);
    deadlines.dedup_by(|a, b| a.same_as(b));
    Ok(deadlines)
}

/// The task takes the graph's deadline, or else the latest of its sinks. Every other deadline
/// becomes an assertion.
pub(super) fn set_deadlines(
    graph: &Graph,
    checker: &mut TimeChecker,
    task: &mut Task,
    notes: &mut Vec<RawMessage>,
) -> Result<()> {
    let mut is_sink = vec![true; graph.nodes.len()];
    for edge in &graph.edges {
        is_sink[edge.from as usize] = false;
    }
    let mut deadlines = Vec::with_capacity(graph.nodes.len());
    for node in graph.nodes.values() {
        deadlines.push(deadlines_in(&node.attrs, checker)?.first().copied());
    }
    let nodes = || 0..graph.nodes.len();
    let of_graph = match deadlines_in(&graph.properties, checker) {
        Err(_) if checker.deadline.is_some() => Vec::new(),
        deadlines => deadlines?,
    };
    if of_graph.len() > 1 && checker.deadline.is_none() {
        let all = listed(of_graph.iter().map(Time::to_string));
        let text = format!("the graph has several deadlines ({all}); it takes the earliest");
        notes.push(RawMessage::new(graph.at, text).help("choose one with `--deadline`"));
    }
    let of_graph = of_graph.first().copied();
    let of_sinks = nodes()
        .filter(|&node| is_sink[node])
        .filter_map(|node| deadlines[node])
        .max_by(Time::compare);
    let of_source = of_graph.or(of_sinks);
    task.deadline = match checker.deadline {
        Some(deadline) => Some(checker.flag("--deadline", deadline)?),
        None => of_source,
    };

    for node in nodes() {
        if let Some(own) = deadlines[node]
            && !(is_sink[node] && of_source.is_some_and(|deadline| deadline.same_as(&own)))
        {
            task.assertions
                .push(format!("finish({}) <= {own}", task.nodes[node].reference()));
        }
    }
    let mut note = |text: &str, applies: &dyn Fn(usize) -> bool| {
        if let Some(first) = nodes().find(|&node| applies(node)) {
            let names = listed(
                nodes()
                    .filter(|&node| applies(node))
                    .map(|node| cite(graph.name_of(node))),
            );
            let note = RawMessage::new(graph.nodes[first].at, format!("{text}: {names}"));
            notes.push(note.lossless());
        }
    };
    note(
        "deadlines on inner nodes become assertions, counted from the task's release",
        &|node| !is_sink[node] && deadlines[node].is_some(),
    );
    if of_graph.is_none() && of_sinks.is_some() && checker.deadline.is_none() {
        note("sinks without a deadline must meet the task's", &|node| {
            is_sink[node] && deadlines[node].is_none()
        });
    }
    Ok(())
}
