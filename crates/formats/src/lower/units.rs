//! Gives bare numbers the units that attributes, the format or the flags name.

use super::TimeChecker;
use crate::attrs::Attrs;
use crate::context::ReadContext;
use crate::graph::Graph;
use crate::keys::{Role, UnitOf};
use crate::message::{RawMessage, Result, cite};
use crate::time::{Scale, Time, Unit};
use crate::units::{Amount, WrittenUnit};
use crate::unused::Place;

/// Applies the units of the nodes, then those of the graph, and sets the unit of whatever is still
/// bare. Returns the unit of the graph's samples.
pub(super) fn apply(graph: &mut Graph, checker: &mut TimeChecker) -> Result<Unit> {
    let context = graph.context;
    let mut nodes_name_units = false;
    for node in graph.nodes.values_mut() {
        check_agreement(&node.attrs)?;
        if node.attrs.apply_own_units() {
            nodes_name_units = true;
        } else {
            report_contradicted(&node.attrs, &node.attrs, Place::Node, context);
        }
    }
    apply_graph_units(graph)?;

    checker.graph_unit = match graph.properties.unit_of(UnitOf::Deadline) {
        Some(WrittenUnit::Time(suffix)) => Some(suffix),
        _ => None,
    };
    let options = context.options;
    checker.unit = graph.unit.or(options.unit);
    if let (Some(fixed), Some(asked)) = (graph.unit, options.unit)
        && fixed != asked
    {
        graph.notes.push(RawMessage::unplaced(format!(
            "`--unit {asked}` is not applied: this format's times are in {fixed}"
        )));
    }
    if nodes_name_units && checker.unit.is_none() {
        assume_smallest_unit(graph);
    }
    Ok(choose_sample_unit(graph, checker))
}

fn apply_graph_units(graph: &mut Graph) -> Result<()> {
    check_agreement(&graph.properties)?;
    let units = graph.properties.clone();
    let Some(first) = units.units().next() else {
        return Ok(());
    };
    let mut is_applied = graph.properties.apply_own_units();
    for node in graph.nodes.values_mut() {
        is_applied |= node.attrs.apply_units(|kind| units.unit_of(kind));
    }
    if let Some(unit) = units.unit_of(UnitOf::Cost) {
        for cost in graph
            .edges
            .iter_mut()
            .filter_map(|it| it.attrs.cost.as_mut())
        {
            *cost = graph.context.costs.with_unit(*cost, &unit);
        }
    }
    let stated = units.unit_of(UnitOf::Time);
    match (stated, graph.context.options.unit) {
        _ if !is_applied => {
            for node in graph.nodes.values() {
                report_contradicted(&units, &node.attrs, Place::Graph, graph.context);
            }
        }
        (Some(WrittenUnit::Time(stated)), Some(asked)) if stated != asked.into() => {
            let (key, text) = (cite(&first.key), cite(&first.text));
            let text = format!("`--unit {asked}` is not applied: the graph's {key} is {text}");
            graph.note(first.at, text);
        }
        _ => {}
    }
    Ok(())
}

/// Refuses two units for the same numbers.
fn check_agreement(attrs: &Attrs) -> Result<()> {
    for attr in attrs.units() {
        if let Some(first) = attrs.first(attr.role)
            && WrittenUnit::of_value(&first.text) != WrittenUnit::of_value(&attr.text)
        {
            let (a, b) = (cite(&first.text), cite(&attr.text));
            let text = format!("both {a} and {b} are given as the unit");
            return Err(
                RawMessage::new(attr.at, text).help("remove one, or name it with `--ignore-attr`")
            );
        }
    }
    Ok(())
}

/// Reports a unit attribute that no number took, unless it repeats the unit of the node's time.
fn report_contradicted(units: &Attrs, node: &Attrs, place: Place, context: &ReadContext) {
    for attr in units.units() {
        let unit = WrittenUnit::of_value(&attr.text);
        let one = Amount::parse("1").map(|one| one.or_unit(unit.as_ref()));
        let unit_of = |amount: &Amount| (amount.time.scale(), amount.other_unit.clone());
        let time = node.first(Role::Time).and_then(|it| it.amount.as_ref());
        let is_of_time = matches!(attr.role, Role::Unit(UnitOf::All | UnitOf::Time));
        if is_of_time && time.map(unit_of) != one.as_ref().map(unit_of) {
            context.report(place, &attr.key, attr.at);
        }
    }
}

/// Where nodes name their units and the graph's period or deadline has none, it takes the smallest of
/// them, which makes it hardest to meet.
fn assume_smallest_unit(graph: &mut Graph) {
    let times = (graph.nodes.values()).flat_map(|node| node.attrs.with_role(Role::Time));
    let units = times.filter_map(|attr| match attr.time().map(Time::scale)? {
        Scale::Unit(unit) => Some(unit),
        Scale::Bare | Scale::Hertz => None,
    });
    let Some(unit) = units.min_by_key(|unit| unit.exponent()) else {
        return;
    };
    for attr in graph.properties.iter().filter(|it| it.is_bare_number()) {
        if matches!(attr.role, Role::Period | Role::Deadline) {
            let key = cite(&attr.key);
            let text =
                format!("{key} has no unit and is read in {unit}, the smallest that a node has");
            let note =
                RawMessage::new(attr.at, text).help("say what bare numbers mean with `--unit`");
            graph.notes.push(note);
        }
    }
    (graph.properties).apply_units(|_| Some(WrittenUnit::Time(unit.into())));
}

fn choose_sample_unit(graph: &mut Graph, checker: &mut TimeChecker) -> Unit {
    let asked = graph.context.options.sample_unit;
    let sample_unit = asked.unwrap_or(Unit::Nanoseconds);
    let first = (graph.nodes.values()).find_map(|node| node.attrs.first(Role::Samples));
    let Some(attr) = first else {
        return sample_unit;
    };
    if asked.is_none() || checker.unit.is_none() {
        let unit = *checker.unit.get_or_insert(Unit::Microseconds);
        let text = format!("samples are read in {sample_unit}, and other bare numbers in {unit}");
        let note =
            RawMessage::new(attr.at, text).help("set them with `--sample-unit` and `--unit`");
        graph.notes.push(note);
    }
    sample_unit
}
