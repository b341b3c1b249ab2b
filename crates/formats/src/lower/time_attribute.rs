//! Chooses the attribute that holds execution times, and accounts for those that might have.

use indexmap::IndexMap;

use crate::attrs::Attr;
use crate::graph::{Graph, Node};
use crate::keys::{Key, Role, is_container};
use crate::message::{RawMessage, Result, cite, flag_argument, listed};
use crate::text::states_timing;
use crate::time::Scale;
use crate::units::{Amount, WrittenUnit};
use crate::unused::Place;

/// The attribute that holds the times; `None` if there are only sample files.
pub(super) fn choose<'a>(graph: &'a Graph, notes: &mut Vec<RawMessage>) -> Result<Option<&'a str>> {
    let mut found = candidates(graph, Role::Time);
    // `--wcet-attr wcet` stands for `wcet_ms` too, unless there is a plain `wcet`.
    let asked = graph.context.options.wcet_attr.as_deref();
    prefer(&mut found, |attr| Some(&*attr.key) == asked);
    prefer(&mut found, |attr| !is_drawing_size(graph, attr));
    prefer(&mut found, |attr| !is_nested(attr));
    prefer(&mut found, |attr| !attr.key.ends_with("_ticks"));
    prefer(&mut found, |attr| {
        (attr.amount.as_ref()).is_none_or(|amount| amount.other_unit.is_none())
    });
    let has_samples = (graph.nodes.values()).any(|node| node.attrs.first(Role::Samples).is_some());
    for role in [Role::UpperTime, Role::FallbackTime] {
        if found.is_empty() && !has_samples && asked.is_none() {
            found = candidates(graph, role);
        }
    }
    let chosen = match found[..] {
        [first, second, ..] => return Err(two_candidates(first, second)),
        [only] => Some(only),
        [] if has_samples => None,
        [] => return Err(no_times(graph)),
    };
    if let Some(chosen) = chosen.filter(|_| asked.is_none()) {
        check_guess(graph, chosen, notes)?;
    }
    account_for_others(graph, chosen)?;
    Ok(chosen.map(|attr| &*attr.key))
}

/// The first attribute of each key that has this role and could be a time.
fn candidates<'a>(graph: &'a Graph, role: Role) -> Vec<&'a Attr> {
    let mut by_key: IndexMap<&str, &Attr> = IndexMap::new();
    for (id, node) in &graph.nodes {
        for attr in node.attrs.with_role(role) {
            // A label that repeats its node's id is no time.
            let repeats_id = role == Role::FallbackTime && *id == attr.text;
            if role == Role::Time || attr.amount.is_some() && !repeats_id {
                by_key.entry(&attr.key).or_insert(attr);
            }
        }
    }
    by_key.into_values().collect()
}

/// Keeps only the candidates that pass `test`, if any does.
fn prefer(candidates: &mut Vec<&Attr>, test: impl Fn(&Attr) -> bool) {
    if candidates.iter().any(|attr| test(attr)) {
        candidates.retain(|attr| test(attr));
    }
}

fn is_size(attr: &Attr) -> bool {
    Key::new(&attr.key).word == "size"
}

/// `data.time`, but not `Exec. time`.
fn is_nested(attr: &Attr) -> bool {
    (attr.key.split_once('.')).is_some_and(|(outer, _)| is_container(outer))
}

fn is_label(attr: &Attr) -> bool {
    attr.key.to_ascii_lowercase().ends_with("label")
}

fn is_drawing_size(graph: &Graph, attr: &Attr) -> bool {
    graph.context.has_positions.get() && attr.key.eq_ignore_ascii_case("size")
}

/// Refuses or reports a choice that only the name of the attribute supports, and weakly.
fn check_guess(graph: &Graph, chosen: &Attr, notes: &mut Vec<RawMessage>) -> Result<()> {
    let (key, flag) = (cite(&chosen.key), wcet_flag(&chosen.key));
    if is_size(chosen) || chosen.role == Role::FallbackTime {
        let mut others = candidates(graph, Role::Weight);
        others.extend(candidates(graph, Role::FallbackTime));
        others.retain(|other| other.key != chosen.key && !is_label(other));
        if let Some(other) = others.first().filter(|_| &*chosen.key != "cost") {
            return Err(two_candidates(chosen, other));
        }
    }
    if is_size(chosen) && graph.context.has_positions.get() {
        let text = format!("the nodes have positions, so {key} may be their size in a drawing");
        let help = format!("name the attribute that holds the time, as in {flag}");
        return Err(RawMessage::new(chosen.at, text).help(help));
    }
    let text = if chosen.role != Role::Time {
        format!("execution times are read from {key}, as there is no `wcet` or the like")
    } else if Key::new(&chosen.key).is_below_worst_case() {
        format!("execution times are read from {key}, which is not a worst case")
    } else {
        return Ok(());
    };
    notes.push(RawMessage::new(chosen.at, text).help(format!("confirm it with {flag}")));
    Ok(())
}

/// A time that is not used is harmless only while it does not exceed the one that is.
fn account_for_others(graph: &Graph, chosen: Option<&Attr>) -> Result<()> {
    let is_chosen = |attr: &Attr| chosen.is_some_and(|chosen| chosen.key == attr.key);
    let has_choice = graph.context.options.wcet_attr.is_some();
    for node in graph.nodes.values() {
        for attr in node.attrs.iter().filter(|attr| !is_chosen(attr)) {
            let is_larger = || chosen.is_none_or(|chosen| may_exceed(graph, node, attr, chosen));
            let is_harmless = match (attr.role, chosen) {
                (_, Some(chosen)) if could_replace(attr, chosen) && is_larger() => {
                    return Err(two_candidates(chosen, attr));
                }
                (Role::Time | Role::LowerTime, _) if is_drawing_size(graph, attr) => true,
                (Role::LowerTime, _) => !is_larger(),
                (Role::FallbackTime, _) if is_label(attr) => !states_timing(&attr.text),
                (Role::FallbackTime, _) => has_choice && !is_larger(),
                (Role::Time | Role::UpperTime | Role::Weight, _) => false,
                _ => true,
            };
            if !is_harmless {
                graph.context.report(Place::Node, &attr.key, attr.at);
            }
        }
    }
    Ok(())
}

/// Whether `attr` would be the better time if it were the larger.
fn could_replace(attr: &Attr, chosen: &Attr) -> bool {
    let has = |attr: &Attr, word| attr.key.to_ascii_lowercase().contains(word);
    attr.amount.is_some()
        && match attr.role {
            // Beside a WCET, a largest latency is a limit or a response time.
            Role::UpperTime => !(has(attr, "latency") && has(chosen, "wcet")),
            Role::Time => is_nested(attr) && !has(attr, "size"),
            _ => false,
        }
}

fn may_exceed(graph: &Graph, node: &Node, other: &Attr, chosen: &Attr) -> bool {
    let own = node.attrs.iter().find(|attr| attr.key == chosen.key);
    let (Some(own), Some(other)) = (own.and_then(|it| it.amount.clone()), other.amount.clone())
    else {
        return true;
    };
    // Without `--unit`, a bare number is taken to share the unit of the one beside it.
    let unit_of = |amount: &Amount| match amount.time.scale() {
        Scale::Unit(unit) => Some(unit),
        Scale::Bare | Scale::Hertz => None,
    };
    let unit = (graph.unit.or(graph.context.options.unit)).or(unit_of(&own));
    let unit = unit.map(|unit| WrittenUnit::Time(unit.into()));
    let (own, other) = (own.or_unit(unit.as_ref()), other.or_unit(unit.as_ref()));
    !own.is_comparable_to(&other) || other.time.compare(&own.time).is_gt()
}

fn wcet_flag(key: &str) -> String {
    format!("`--wcet-attr {}`", flag_argument(key))
}

pub(super) fn two_candidates(first: &Attr, second: &Attr) -> RawMessage {
    let (a, b) = (&first.key, &second.key);
    let text = format!(
        "both {} and {} could be the execution time",
        cite(a),
        cite(b)
    );
    RawMessage::new(second.at, text).help(format!(
        "choose with {} or {}",
        wcet_flag(a),
        wcet_flag(b)
    ))
}

fn no_times(graph: &Graph) -> RawMessage {
    let first = cite(graph.name_of(0));
    let text = match &graph.context.options.wcet_attr {
        Some(key) => format!(
            "no execution times: {} is missing from {first} and every other node",
            cite(key)
        ),
        None => format!("no execution times: node {first} has no time, nor has any other"),
    };
    let numeric = graph.context.numeric_keys();
    let help = if numeric.is_empty() {
        "give each node a `wcet`, or name the attribute that holds the time with `--wcet-attr`"
            .to_owned()
    } else {
        let keys = listed(numeric.iter().map(|key| cite(key)));
        format!(
            "give each node a `wcet`, or name its time with `--wcet-attr`; numbers stand in {keys}"
        )
    };
    RawMessage::new(graph.nodes[0].at, text).help(help)
}
