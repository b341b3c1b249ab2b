//! Reads the execution time of each node.

use super::TimeChecker;
use super::time_attribute::{self, two_candidates};
use super::time_checker::TOO_LARGE_HELP;
use crate::attrs::Attr;
use crate::graph::{Graph, Node};
use crate::keys::Role;
use crate::message::{RawMessage, Result, cite, counted};
use crate::samples::Samples;
use crate::system::{Task, Work};
use crate::time::Unit;

/// The first fault of one kind, and how many nodes have it.
#[derive(Default)]
struct FaultCount(Option<RawMessage>, usize);

impl FaultCount {
    fn add(&mut self, fault: impl FnOnce() -> RawMessage) {
        self.0.get_or_insert_with(fault);
        self.1 += 1;
    }

    fn into_message(self, what: &str) -> Option<RawMessage> {
        let mut message = self.0?;
        if self.1 > 1 {
            message.text += &format!("; {} {what}", counted(self.1, "node"));
        }
        Some(message)
    }
}

pub(super) fn of_nodes(
    graph: &Graph,
    checker: &mut TimeChecker,
    samples: &Samples,
    sample_unit: Unit,
    notes: &mut Vec<RawMessage>,
) -> Result<Vec<Work>, Vec<RawMessage>> {
    if graph.nodes.is_empty() {
        return Ok(Vec::new());
    }
    let key = time_attribute::choose(graph, notes)?;
    let [mut undeclared, mut missing, mut negative, mut invalid] = <[FaultCount; 4]>::default();
    let mut work = Vec::with_capacity(graph.nodes.len());
    let (mut too_fine, mut repeated) = (None, None);
    for (index, node) in graph.nodes.values().enumerate() {
        let name = || cite(graph.name_of(index));
        let fixed = largest(node, key, checker.unit).map(|(attr, values_differ)| {
            repeated = repeated.or(values_differ.then_some((index, attr.at)));
            attr
        });
        match (fixed, node.attrs.first(Role::Samples)) {
            (Some(fixed), Some(file)) => return Err(two_candidates(fixed, file).into()),
            (None, Some(file)) => {
                checker.note_scale(true, file.at)?;
                work.push(Work::Measured { path: samples.locate(file)?, unit: sample_unit, percentile: checker.percentile });
            }
            (Some(attr), None) => match &attr.amount {
                Some(amount) if amount.time.is_negative() => negative.add(|| {
                    RawMessage::new(attr.at, format!("node {} has a negative time, {}", name(), cite(&attr.text)))
                }),
                Some(amount) => {
                    let time = checker.duration(amount, &attr.key, attr.at)?;
                    too_fine = too_fine.or(time.is_too_fine().then_some((time, attr.at)));
                    work.push(Work::Fixed(time));
                }
                None => invalid.add(|| {
                    let (key, text) = (cite(&attr.key), cite(&attr.text));
                    RawMessage::new(attr.at, format!("{key} of node {} is {text}, which is not a time", name()))
                        .help("write a number such as `2.5` or `2.5ms`, or name another attribute with `--wcet-attr`")
                }),
            },
            (None, None) if !node.declared => undeclared.add(|| {
                RawMessage::new(node.at, format!("an edge names the undeclared node {}", name()))
                    .help("declare the node with its time, or correct the edge")
            }),
            (None, None) => missing.add(|| {
                let key = cite(key.unwrap_or("execution_time_file"));
                RawMessage::new(node.at, format!("node {} has no time: {key} is missing", name()))
                    .help("give it one (0 if it takes none), or name another attribute with `--wcet-attr`")
            }),
        }
    }
    if let Some((node, at)) = repeated {
        let text = format!(
            "node {} has several times and takes the largest",
            cite(graph.name_of(node))
        );
        notes.push(RawMessage::new(at, text).help("give each node one time"));
    }
    if let Some((time, at)) = too_fine {
        let text = format!(
            "times as small as {time} are rounded up to a nanosecond or a millionth of a tick"
        );
        notes.push(RawMessage::new(at, text).help("if bare numbers are seconds, pass `--unit s`"));
    }
    let faults = [
        undeclared.into_message("are undeclared"),
        missing.into_message("have no time"),
        negative.into_message("have negative times"),
        invalid.into_message("have such a value"),
    ];
    let faults: Vec<_> = faults.into_iter().flatten().collect();
    if faults.is_empty() {
        Ok(work)
    } else {
        Err(faults)
    }
}

pub(super) fn check_volume(graph: &Graph, task: &Task) -> Result<()> {
    let steps = task.nodes.iter().filter_map(|node| match node.work {
        Work::Fixed(time) => time.steps(),
        Work::Measured { .. } => None,
    });
    if steps.fold(0, u64::saturating_add) > dagc_analysis::Time::MAX.get() {
        return Err(
            RawMessage::new(graph.at, "the sum of the graph's times is too large")
                .help(TOO_LARGE_HELP),
        );
    }
    Ok(())
}

/// The node's value of `key`. Of several, the largest counts, or one that is not a time.
fn largest<'a>(node: &'a Node, key: Option<&str>, unit: Option<Unit>) -> Option<(&'a Attr, bool)> {
    let mut all = node.attrs.iter().filter(|attr| Some(&*attr.key) == key);
    let (mut largest, mut differ) = (all.next()?, false);
    for attr in all {
        let time = |attr: &Attr| Some(attr.time()?.or_unit(unit));
        differ |= time(attr) != time(largest);
        match (time(largest), time(attr)) {
            (Some(old), Some(new)) if new.compare(&old).is_le() => {}
            (None, _) => {}
            _ => largest = attr,
        }
    }
    Some((largest, differ))
}
