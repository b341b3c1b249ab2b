//! The JSON of `dagc export`. Its results are not read: the compiler works them out again.

use super::fields::report_others;
use crate::context::ReadContext;
use crate::graph::{EdgeAttrs, Graph, is_true};
use crate::keys::{Role, Words};
use crate::message::{RawMessage, Result, cite};
use crate::system::{
    Platform, SystemSettings, assertion_text, checked_assertion, copy_index, core_count,
    fraction_text, pool, reference, shared_policy, step_text,
};
use crate::time::{Scale, Time, Unit};
use crate::tree::{Record, Value};
use crate::unused::Place;

// Each list has the keys that are read, then the results.
const SYSTEM_KEYS: Words =
    Words("dagc_system version unit bound cores shared pools tasks assertions schedulable");
const TASK_KEYS: Words = Words(
    "name period deadline cores max_period releases priority pin nodes edges assertions
     volume length critical_path placement response verdict",
);
const NODE_KEYS: Words = Words("id name index wcet pool");
const EDGE_KEYS: Words = Words("from to order");
const ASSERTION_KEYS: Words =
    Words("measure node index steps op limit limit_fraction on value verdict");

pub(super) fn read<'a>(document: &Record, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    let version = document.require(&["version"])?;
    if !matches!(version.text(), "1" | "2") {
        let found = cite(version.text());
        let text = format!("this dagc reads exports of versions 1 and 2, not {found}");
        return Err(RawMessage::new(version.at, text).help("import it with a newer dagc"));
    }
    let unit = document.require(&["unit"])?;
    let unit = match unit.text() {
        "tick" => context.options.unit,
        other => Some(other.parse().map_err(|_| {
            let text = format!("`unit` is `tick` or `ns`, not {}", cite(other));
            RawMessage::new(unit.at, text)
        })?),
    };
    let cores = given(document, "cores").map(|cores| cores.record("`cores`"));
    let platform = Platform {
        cores: (cores.transpose()?).map_or(Ok(None), |cores| cores_at(&cores, "available"))?,
        shared: (given(document, "shared"))
            .map_or(Ok(None), |shared| shared_policy(shared.text(), shared.at))?,
    };
    report_others(context, Place::Graph, document, SYSTEM_KEYS);
    context.add_system_settings(SystemSettings {
        platform,
        pools: pools(document, context)?,
        assertions: assertions(document, unit, false, context)?,
    });
    let tasks = document.require(&["tasks"])?.list("tasks")?;
    let graphs = tasks.map(|value| task(&value.record("a task")?, unit, context));
    let mut graphs: Vec<Graph> = graphs.collect::<Result<_>>()?;
    if let Some(bound) = given(document, "bound").filter(|bound| bound.text() != "multi-path")
        && let Some(first) = graphs.first_mut()
    {
        let note = format!(
            "the bound {} is not part of a .dag file",
            cite(bound.text())
        );
        (first.notes).push(RawMessage::new(bound.at, note).help("set it in `dagc.toml`"));
    }
    Ok(graphs)
}

fn pools(document: &Record, context: &ReadContext) -> Result<Vec<(String, u32)>> {
    let read = |value: Value| {
        let record = value.record("a pool")?;
        report_others(context, Place::Graph, &record, Words("name units"));
        pool(
            name(&record, "name")?,
            record.require(&["units"])?.text(),
            record.at,
        )
    };
    given(document, "pools").map_or(Ok(Vec::new()), |it| it.list("pools")?.map(read).collect())
}

/// The value of a key that is neither missing nor null.
fn given<'t>(record: &Record<'t>, key: &str) -> Option<Value<'t>> {
    record.get(key).filter(|value| value.scalar() != Some(""))
}

fn cores_at(record: &Record, key: &str) -> Result<Option<u32>> {
    let cores = given(record, key).map(|value| core_count(value.text(), value.at));
    cores.transpose()
}

fn index_of(record: &Record) -> Result<Option<usize>> {
    given(record, "index").map_or(Ok(None), |value| copy_index(value.text(), value.at))
}

fn name<'t>(record: &Record<'t>, key: &str) -> Result<&'t str> {
    let value = record.require(&[key])?;
    (value.scalar()).ok_or_else(|| RawMessage::new(value.at, "expected a name"))
}

/// The empty text is a name, and null is none.
fn optional_name<'t>(record: &Record<'t>, key: &str) -> Result<Option<&'t str>> {
    let is_given = record.get(key).is_some_and(|value| !value.is_null());
    is_given.then(|| name(record, key)).transpose()
}

/// A number in `unit` as a person would write it. What is no time is left for lowering to report.
fn time_text(value: Value<'_>, unit: Option<Unit>) -> String {
    match Time::parse(value.text()) {
        Some(time) => time.or_unit(unit).in_largest_unit().to_string(),
        None => value.text().to_owned(),
    }
}

fn task<'a>(task: &Record, unit: Option<Unit>, context: &'a ReadContext) -> Result<Graph<'a>> {
    let mut graph = Graph::new(context, task.at)?;
    graph.name = Some(name(task, "name")?.to_owned());
    for (key, unit) in [
        ("period", unit),
        ("max_period", unit),
        ("deadline", unit),
        ("cores", None),
    ] {
        if let Some(value) = given(task, key) {
            graph.set_property(key, &time_text(value, unit), value.at)?;
        }
    }
    for key in ["releases", "priority", "pin"] {
        if let Some(value) = given(task, key) {
            graph.scheduling.set(key, value.text(), value.at)?;
        }
    }
    report_others(context, Place::Graph, task, TASK_KEYS);
    for node in task.require(&["nodes"])?.list("nodes")? {
        let node = node.record("a node")?;
        let at = graph.declare(name(&node, "id")?, node.at)?;
        graph.nodes[at].name = Some(name(&node, "name")?.into());
        graph.nodes[at].index = index_of(&node)?;
        graph.nodes[at].pool = optional_name(&node, "pool")?.map(Box::from);
        report_others(context, Place::Node, &node, NODE_KEYS);
        let wcet = node.require(&["wcet"])?;
        graph.set_as(at, Role::Time, "wcet", &time_text(wcet, unit), wcet.at);
    }
    for edge in task.require(&["edges"])?.list("edges")? {
        let edge = edge.record("an edge")?;
        let from = graph.mention(name(&edge, "from")?, edge.at)?;
        let to = graph.mention(name(&edge, "to")?, edge.at)?;
        report_others(context, Place::Edge, &edge, EDGE_KEYS);
        let order = edge.get("order").is_some_and(|order| is_true(order.text()));
        graph.connect(from, to, EdgeAttrs { cost: None, order }, edge.at)?;
    }
    graph.assertions = assertions(task, unit, true, context)?;
    Ok(graph)
}

fn assertions(
    owner: &Record,
    unit: Option<Unit>,
    is_in_task: bool,
    context: &ReadContext,
) -> Result<Vec<String>> {
    let Some(list) = given(owner, "assertions") else {
        return Ok(Vec::new());
    };
    (list.list("assertions")?)
        .map(|value| {
            let record = value.record("an assertion")?;
            report_others(context, Place::Graph, &record, ASSERTION_KEYS);
            assertion(&record, unit, is_in_task)
        })
        .collect()
}

fn assertion(record: &Record, unit: Option<Unit>, is_in_task: bool) -> Result<String> {
    let (measure, op) = (record.require(&["measure"])?, record.require(&["op"])?);
    let unit = match measure.text() {
        "cores" | "utilization" => None,
        "response" | "finish" | "length" | "volume" if is_in_task => unit,
        "latency" if !is_in_task => unit,
        other => {
            let text = format!("{} is not a measure that can be asserted here", cite(other));
            return Err(RawMessage::new(measure.at, text));
        }
    };
    if !matches!(op.text(), "<" | "<=") {
        return Err(RawMessage::new(op.at, "`op` is `<=` or `<`"));
    }
    let argument = match measure.text() {
        "finish" => Some(reference(name(record, "node")?, index_of(record)?)),
        "latency" => {
            let steps = record.require(&["steps"])?.list("steps")?.map(step);
            Some(steps.collect::<Result<Vec<_>>>()?.join(" -> "))
        }
        _ => None,
    };
    let (limit, on) = (limit(record, unit)?, cores_at(record, "on")?);
    let text = assertion_text(measure.text(), argument, op.text() == "<", &limit, on);
    checked_assertion(&text, record.at)
}

fn step(value: Value) -> Result<String> {
    let step = value.record("a step")?;
    let node = optional_name(&step, "node")?.zip(Some(index_of(&step)?));
    Ok(step_text(name(&step, "task")?, node))
}

fn limit(record: &Record, unit: Option<Unit>) -> Result<String> {
    let value = record.require(&["limit"])?;
    let limit = Time::parse(value.text())
        .filter(|limit| !limit.is_negative() && limit.scale() == Scale::Bare)
        .ok_or_else(|| RawMessage::new(value.at, "`limit` is a number that is not negative"))?;
    let Some(exact) = given(record, "limit_fraction") else {
        return Ok(time_text(value, unit));
    };
    let fraction = (exact.text().split_once('/'))
        .and_then(|(above, below)| Some((above.parse().ok()?, below.parse().ok()?)))
        .filter(|&(above, below): &(u128, u128)| {
            let (exact, rounded) = (above as f64 / below as f64, value.text().parse::<f64>());
            // `limit` is the fraction rounded down to a whole number or to six decimals.
            let step = if unit == Some(Unit::Nanoseconds) {
                1.0
            } else {
                1e-6
            };
            let noise = exact * 1e-15;
            below > 0
                && rounded.is_ok_and(|rounded| (-noise..step + noise).contains(&(exact - rounded)))
        })
        .ok_or_else(|| {
            let text = format!("`limit_fraction` is not a fraction that rounds down to {limit}");
            RawMessage::new(exact.at, text)
                .help("if `limit` was changed, set `limit_fraction` to null")
        })?;
    let unit = unit.map(|unit| unit.to_string()).unwrap_or_default();
    Ok(fraction_text(fraction, &unit))
}
