//! What DOT's attributes mean for nodes and edges.

use std::borrow::Cow;

use super::clusters::GraphAttributes;
use crate::attrs::{Attr, Attrs};
use crate::context::{Owner, ReadContext};
use crate::graph::{EdgeAttrs, Graph, is_true};
use crate::keys::{AFFINITIES, CONDITIONS, Role};
use crate::message::{RawMessage, Result};
use crate::text::{is_device, states_timing};
use crate::units::Amount;
use crate::unused::Place;

pub(super) struct Assignment<'t> {
    pub(super) key: Cow<'t, str>,
    pub(super) value: Cow<'t, str>,
    /// Where the value starts.
    pub(super) at: usize,
}

impl Assignment<'_> {
    /// The value as a name, in which `\\` is one backslash: a DOT string cannot end in a single one.
    pub(super) fn name(&self) -> String {
        self.value.replace("\\\\", "\\")
    }

    /// Replaces the key's value in `attrs`, as Graphviz does. The empty value unsets it.
    pub(super) fn apply(
        &self,
        context: &ReadContext,
        owner: Owner,
        attrs: &mut Attrs,
    ) -> Result<()> {
        let names_device = || matches!(&*self.key, "class" | "group") && is_device(&self.value);
        if (!context.is_graphviz(&self.key) || names_device())
            && let Some(attr) = context.attr(owner, &self.key, &self.value, self.at)?
        {
            attrs.set(attr);
        }
        Ok(())
    }

    /// Holoscan's flow tracking writes measurements into labels: `name\navg: 2\nmin: 1\nmax: 9`.
    fn measurements(&self) -> Option<[(&'static str, &str); 3]> {
        let find = |name: &'static str| {
            let mut lines = self.value.split("\\n").flat_map(str::lines);
            let value = lines.find_map(|it| it.trim().strip_prefix(name)?.strip_prefix(':'))?;
            Some((name, value))
        };
        Some([find("max")?, find("avg")?, find("min")?])
    }
}

#[derive(Clone, Default)]
pub(super) struct Defaults {
    pub(super) node: Attrs,
    pub(super) edge: EdgeStyle,
}

impl Defaults {
    pub(super) fn extend(&mut self, newer: &Self) {
        self.node.set_all(&newer.node);
        self.edge.attrs.set_all(&newer.edge.attrs);
        for (old, new) in self.edge.warnings.iter_mut().zip(newer.edge.warnings) {
            *old = new.or(*old);
        }
    }
}

/// Attributes that suggest that an edge does not mean "runs before", each with its warning.
const EDGE_WARNINGS: [(&str, &str); 3] = [
    (
        "style",
        "invisible edges (`style=invis`) are imported like any other",
    ),
    (
        "dir",
        "`dir` is ignored: every edge runs the way its `->` points",
    ),
    (
        "is_update",
        "update edges (`is_update`) are imported like any other, so their targets wait for them",
    ),
];

/// The attributes of an edge.
#[derive(Clone, Default)]
pub(super) struct EdgeStyle {
    attrs: Attrs,
    /// `None` is what was never set.
    warnings: [Option<bool>; EDGE_WARNINGS.len()],
}

impl EdgeStyle {
    pub(super) fn set(&mut self, context: &ReadContext, assignment: &Assignment) -> Result<()> {
        let Assignment { key, value, at } = assignment;
        match &**key {
            _ if context.is_ignored(key) => {}
            "style" => self.warnings[0] = Some(value.contains("invis")),
            "dir" => self.warnings[1] = Some(!matches!(&**value, "forward" | "")),
            "is_update" => self.warnings[2] = Some(is_true(value)),
            "label" | "xlabel" | "headlabel" | "taillabel" => {
                let text = (assignment.measurements()).map_or(&**value, |[(_, max), ..]| max);
                if states_timing(text) {
                    context.report(Place::Edge, key, *at);
                }
                // Beside an end of the edge, a bare number is more likely a port or a rate.
                let is_cost = |amount: Amount| key == "label" || !amount.is_bare();
                let text = if Amount::parse(text).is_some_and(is_cost) {
                    text
                } else {
                    ""
                };
                self.attrs.set(Attr::new(Role::Cost, &**key, text, *at));
            }
            // In Graphviz, `weight` steers the layout. To other tools it is a cost.
            "weight" if !context.is_chosen(key) => context.report(Place::Edge, key, *at),
            _ => assignment.apply(context, Owner::Edge, &mut self.attrs)?,
        }
        Ok(())
    }
}

/// What has been seen of the tool that wrote the graph, and which notes were made.
#[derive(Default)]
pub(super) struct Dialect {
    is_dag_scheduling: bool,
    /// Whether labels hold measurements, whose unit the graph's label gives.
    pub(super) has_measurements: bool,
    noted_warnings: [bool; EDGE_WARNINGS.len()],
}

impl Dialect {
    /// DAG-scheduling keeps the deadline and the period in a box called `i`, as `D` and `T` or as
    /// the label `D=20 T=30`. Returns whether this node is that box.
    pub(super) fn take_info_node(
        &mut self,
        context: &ReadContext,
        id: &str,
        assignments: &[Assignment],
        attributes: &mut GraphAttributes,
    ) -> Result<bool> {
        let is_time =
            |it: &Assignment| it.key != "label" && context.role(Owner::Node, &it.key) == Role::Time;
        if id != "i" || assignments.iter().any(is_time) {
            return Ok(false);
        }
        let pairs = assignments
            .iter()
            .flat_map(|Assignment { key, value, at }| {
                let in_label = (value
                    .split([' ', ','])
                    .filter_map(|part| part.split_once('=')))
                .filter(move |_| key == "label");
                (in_label.chain([(&**key, &**value)])).map(|(key, value)| Assignment {
                    key: key.into(),
                    value: value.into(),
                    at: *at,
                })
            });
        if !pairs.clone().any(|pair| matches!(&*pair.key, "D" | "T")) {
            return Ok(false);
        }
        for pair in pairs {
            attributes.set(context, &pair)?;
        }
        self.is_dag_scheduling = true;
        Ok(true)
    }

    pub(super) fn set_on_node(
        &mut self,
        context: &ReadContext,
        attrs: &mut Attrs,
        assignment: &Assignment,
    ) -> Result<()> {
        let Assignment { key, value, at } = assignment;
        let mut mark_as_annotation = |is_one: bool| {
            let text = if is_one { &**value } else { "" };
            attrs.set(Attr::new(Role::Annotation, &**key, text, *at));
        };
        match &**key {
            _ if context.is_ignored(key) => {}
            // The library saves a label as `time(id, p:core)`.
            "label" if self.is_dag_scheduling => {
                let (time, details) = value.split_once('(').unwrap_or((value, ""));
                if context.options.wcet_attr.is_none() || context.is_chosen(key) {
                    attrs.set(Attr::new(Role::Time, "label", time, *at));
                }
                if let Some((_, core)) = details
                    .split_once("p:")
                    .filter(|_| !context.is_ignored("p"))
                {
                    attrs.set(Attr::new(AFFINITIES, "p", core.trim_end_matches(')'), *at));
                }
            }
            "label" => match assignment.measurements() {
                Some(measurements) => self.set_measurements(context, attrs, measurements, *at)?,
                None => assignment.apply(context, Owner::Node, attrs)?,
            },
            "shape" if self.is_dag_scheduling && value == "diamond" => {
                attrs.set(Attr::new(CONDITIONS, "shape", value, *at));
            }
            "shape" => {
                mark_as_annotation(matches!(&**value, "note" | "plaintext" | "plain" | "none"))
            }
            "style" => mark_as_annotation(value.contains("invis")),
            // Graphviz's own `pin` fixes a position.
            "pin" if matches!(&**value, "true" | "false") => {}
            _ => assignment.apply(context, Owner::Node, attrs)?,
        }
        Ok(())
    }

    fn set_measurements(
        &mut self,
        context: &ReadContext,
        attrs: &mut Attrs,
        measurements: [(&str, &str); 3],
        at: usize,
    ) -> Result<()> {
        self.has_measurements = true;
        for (key, text) in measurements {
            if let Some(mut attr) = context.attr(Owner::Node, key, text, at)? {
                if attr.role == Role::UpperTime {
                    attr.role = Role::Time;
                }
                attrs.set(attr);
            }
        }
        Ok(())
    }

    pub(super) fn edge_attrs(
        &mut self,
        graph: &mut Graph,
        style: EdgeStyle,
        at: usize,
    ) -> EdgeAttrs {
        let EdgeStyle {
            mut attrs,
            warnings,
        } = style;
        for ((applies, noted), (key, text)) in warnings
            .iter()
            .zip(&mut self.noted_warnings)
            .zip(EDGE_WARNINGS)
        {
            if *applies == Some(true) && !std::mem::replace(noted, true) {
                let help = format!("if that is intended, pass `--ignore-attr {key}`");
                graph.notes.push(RawMessage::new(at, text).help(help));
            }
        }
        // A number as a label is the cost only if nothing else is.
        let is_label = |attr: &Attr| attr.key.ends_with("label");
        let is_cost = |attr: &Attr| matches!(attr.role, Role::Cost | Role::EdgeSize);
        if attrs.iter().any(|attr| is_cost(attr) && !is_label(attr)) {
            attrs.retain(|attr| !is_label(attr));
        }
        graph.context.edge_attrs(attrs)
    }
}

/// Graphviz ignores a list of attributes after a subgraph.
pub(super) fn report_after_subgraph(context: &ReadContext, assignments: &[Assignment]) {
    for Assignment { key, at, .. } in assignments
        .iter()
        .filter(|it| !context.is_graphviz(&it.key))
    {
        context.report_unless_harmless(Place::Subgraph, key, *at);
    }
}
