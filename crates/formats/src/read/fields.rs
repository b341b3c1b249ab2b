//! The attributes in a record of JSON, YAML or GML, which may be nested or be lists of nodes.

use std::borrow::Cow;

use crate::attrs::Attrs;
use crate::context::{Owner, ReadContext};
use crate::graph::{EdgeAttrs, Graph, Link};
use crate::keys::{Relation, Role, Words, is_container};
use crate::message::{RawMessage, Result};
use crate::tree::{Record, Value};
use crate::unused::Place;

/// A larger map is a table of data, which a warning names as a whole.
const MAX_NESTED_KEYS: usize = 12;

/// Visits `value`, or each value nested in it under a key such as `timer.period`.
fn each_leaf<'t>(
    context: &ReadContext,
    owner: Owner,
    key: &str,
    value: Value<'t>,
    visit: &mut dyn FnMut(&str, Value<'t>) -> Result<()>,
) -> Result<()> {
    if value.scalar().is_some() {
        return visit(key, value);
    }
    if value.is_list() {
        let is_empty = value.list("values")?.next().is_none();
        return if is_empty { Ok(()) } else { visit(key, value) };
    }
    let record = (value.record("a map")).or_else(|_| value.gml_record("a map"))?;
    let is_group = is_container(key.rsplit('.').next().unwrap_or(key));
    let is_whole = match context.role(owner, key) {
        _ if is_group && !context.is_ignored(key) => false,
        Role::Harmless | Role::Position | Role::Link(_) => true,
        // A template that YAML's aliases copy to where it applies.
        _ if owner == Owner::Graph && value.is_aliased() => true,
        _ => record.fields.len() > MAX_NESTED_KEYS,
    };
    if is_whole {
        return visit(key, value);
    }
    (record.fields.into_iter()).try_for_each(|(inner, value)| {
        each_leaf(context, owner, &format!("{key:.256}.{inner}"), value, visit)
    })
}

/// Adds a field of a graph or an edge to `attrs`.
pub(super) fn add_field(
    context: &ReadContext,
    owner: Owner,
    attrs: &mut Attrs,
    key: &str,
    value: Value,
) -> Result<()> {
    each_leaf(context, owner, key, value, &mut |key, value| {
        context.add(owner, attrs, key, value.text(), value.at)
    })
}

pub(super) fn set_graph_field(graph: &mut Graph, key: &str, value: Value) -> Result<()> {
    each_leaf(
        graph.context,
        Owner::Graph,
        key,
        value,
        &mut |key, value| graph.set_property(key, value.text(), value.at),
    )
}

pub(super) fn set_node_field(
    graph: &mut Graph,
    node: usize,
    key: &str,
    value: Value,
) -> Result<()> {
    let context = graph.context;
    if matches!(key, "nodes" | "vertices") && value.is_list() && !context.is_ignored(key) {
        return Err(nested_graph(value.at));
    }
    each_leaf(
        context,
        Owner::Node,
        key,
        value,
        &mut |key, value| match context.role(Owner::Node, key) {
            Role::Link(relation) if value.scalar().is_none() => {
                let items = value.list("nodes").map_or(vec![value], Iterator::collect);
                (items.into_iter()).try_for_each(|item| add_link(graph, node, relation, key, item))
            }
            _ => graph.set(node, key, value.text(), value.at),
        },
    )
}

/// An item in a node's list of dependencies is an id, or a record with an id and an edge's attributes.
fn add_link(
    graph: &mut Graph,
    node: usize,
    relation: Relation,
    key: &str,
    item: Value,
) -> Result<()> {
    const ID_KEYS: [&str; 7] = ["id", "name", "task", "node", "ref", "topic", "file"];
    let (name, attrs) = if item.is_map() {
        let record = item.record("a dependency")?;
        let id_key = ID_KEYS.into_iter().find(|key| record.get(key).is_some());
        if id_key.is_none() {
            graph.context.report(Place::Node, key, item.at);
            return Ok(());
        }
        let name = id(record.require(&ID_KEYS)?)?;
        (name, edge_attrs(graph.context, &record, id_key.as_slice())?)
    } else {
        (id(item)?, EdgeAttrs::default())
    };
    graph.add_link(Link {
        node,
        relation,
        key: key.into(),
        name: name.into(),
        attrs,
        at: item.at,
    })
}

/// What the fields of an edge say, apart from those in `used`.
pub(super) fn edge_attrs(context: &ReadContext, edge: &Record, used: &[&str]) -> Result<EdgeAttrs> {
    let mut attrs = Attrs::default();
    for &(key, value) in edge.fields.iter().filter(|field| !used.contains(&field.0)) {
        add_field(context, Owner::Edge, &mut attrs, key, value)?;
    }
    Ok(context.edge_attrs(attrs))
}

/// Reports the fields of `record` that are not in `known`, for a format whose keys are fixed.
pub(super) fn report_others(context: &ReadContext, place: Place, record: &Record, known: Words) {
    for &(key, value) in record.fields.iter().filter(|it| !known.has(it.0)) {
        context.report_unless_harmless(place, key, value.at);
    }
}

/// networkx writes an id that is a tuple as a list.
pub(super) fn id(value: Value<'_>) -> Result<Cow<'_, str>> {
    if value.is_list() {
        let parts = value.list("ids")?.map(id).collect::<Result<Vec<_>>>()?;
        return Ok(format!("({})", parts.join(", ")).into());
    }
    value
        .scalar()
        .map(Cow::from)
        .ok_or_else(|| RawMessage::new(value.at, "expected the id of a node"))
}

pub(super) fn nested_graph(at: usize) -> RawMessage {
    RawMessage::new(at, "nested graphs are not supported").help("ungroup the nodes")
}
