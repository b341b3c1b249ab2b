//! Several tasks in one DOT graph: each is a subgraph with the attribute `dagc_task`.

use indexmap::{IndexMap, IndexSet};

use super::attributes::Assignment;
use crate::attrs::{Attr, Attrs};
use crate::context::{Owner, ReadContext};
use crate::graph::{Edge, Graph, is_true};
use crate::keys::{Role, UnitOf, split_words};
use crate::message::{RawMessage, Result, cite};
use crate::system::{
    Platform, Scheduling, SystemSettings, checked_assertion, core_count, pool, shared_policy,
};
use crate::text::states_timing;
use crate::units::WrittenUnit;
use crate::unused::Place;

/// The attributes of a task for `releases`, `priority` and `pin`. Other tools' priorities may run the
/// other way, and Graphviz has a `pin` of its own.
const SCHEDULING_KEYS: [(&str, &str); 3] = [
    ("releases", "releases"),
    ("dagc_priority", "priority"),
    ("affinity", "pin"),
];

/// The attributes of a graph or a subgraph.
#[derive(Default)]
pub(super) struct GraphAttributes {
    pub(super) task: Option<(String, usize)>,
    properties: Attrs,
    label: Option<(String, usize)>,
    shared: Option<(String, usize)>,
    /// One a line, as `name: units`.
    pools: Option<(String, usize)>,
    /// The keys for [`Scheduling`], each with its value.
    scheduling: IndexMap<&'static str, (String, usize)>,
    /// One a line.
    assertions: Option<(String, usize)>,
    /// Whether the graph is a system even if it has no task.
    is_system: bool,
}

impl GraphAttributes {
    pub(super) fn set(&mut self, context: &ReadContext, assignment: &Assignment) -> Result<()> {
        let Assignment { key, value, at } = assignment;
        if let Some((key, _)) = SCHEDULING_KEYS
            .iter()
            .find(|it| it.0 == key && !context.is_ignored(key))
        {
            self.scheduling.insert(key, (value.to_string(), *at));
            return Ok(());
        }
        match &**key {
            "dagc_pools" => self.pools = Some((assignment.name(), *at)),
            "dagc_task" => self.task = Some((assignment.name(), *at)),
            "dagc_assert" => self.assertions = Some((assignment.name(), *at)),
            "dagc_system" => self.is_system = is_true(value),
            "shared" => self.shared = Some((value.to_string(), *at)),
            "label" => self.label = Some((value.to_string(), *at)),
            // On a graph, Graphviz's `size` is that of the page.
            "size" => {}
            "T" if matches!(&**value, "-1" | "-1.0") => {}
            _ => assignment.apply(context, Owner::Graph, &mut self.properties)?,
        }
        Ok(())
    }

    /// Holoscan's title ends with `(latency in ms)`.
    pub(super) fn take_unit_from_label(&mut self) {
        let Some((label, at)) = &self.label else {
            return;
        };
        let words = split_words(label);
        let mut pairs = words.windows(2);
        if let Some([_, unit]) =
            pairs.find(|it| it[0] == "in" && WrittenUnit::known(&it[1]).is_some())
        {
            (self.properties).set(Attr::new(Role::Unit(UnitOf::All), "label", unit, *at));
        }
    }

    /// A subgraph that is not a task passes its unit, period and deadline to its nodes.
    pub(super) fn close_plain_subgraph(&self, graph: &mut Graph, members: &[u32]) {
        let mut shared = self.properties.clone();
        let is_of_task = |attr: &Attr| matches!(attr.role, Role::Cores | Role::MaxPeriod);
        shared.retain(|attr| !is_of_task(attr));
        shared.apply_own_units();
        for &node in members.iter().filter(|_| shared.len() > 0) {
            graph.nodes[node as usize].attrs.add_defaults(&shared);
        }
        for attr in self.properties.iter().filter(|attr| is_of_task(attr)) {
            graph.context.report(Place::Subgraph, &attr.key, attr.at);
        }
        self.report_label(graph.context, Place::Subgraph);
        self.report_scheduling(graph.context, Place::Subgraph);
        self.report_platform(graph.context, Place::Subgraph);
        if let Some((_, at)) = self.assertions {
            graph.context.report(Place::Subgraph, "dagc_assert", at);
        }
    }

    /// A label that gives a period or a deadline is harmless only beside the attribute.
    fn report_label(&self, context: &ReadContext, place: Place) {
        if let Some((label, at)) = self.label.as_ref().filter(|it| states_timing(&it.0)) {
            let is_missing = |word, role| {
                label.to_lowercase().contains(word) && self.properties.first(role).is_none()
            };
            if is_missing("period", Role::Period) || is_missing("deadline", Role::Deadline) {
                context.report(place, "label", *at);
            }
        }
    }

    /// `shared` and `dagc_pools` have a meaning only around tasks.
    fn report_platform(&self, context: &ReadContext, place: Place) {
        for (key, value) in [("shared", &self.shared), ("dagc_pools", &self.pools)] {
            value
                .iter()
                .for_each(|(_, at)| context.report(place, key, *at));
        }
    }

    /// These attributes have a meaning only on a `dagc_task`.
    fn report_scheduling(&self, context: &ReadContext, place: Place) {
        (self.scheduling.iter()).for_each(|(key, (_, at))| context.report(place, key, *at));
    }

    fn scheduling(&self, context: &ReadContext) -> Result<Scheduling> {
        let mut scheduling = Scheduling::default();
        for (key, property) in SCHEDULING_KEYS {
            let Some((text, at)) = self.scheduling.get(key) else {
                continue;
            };
            let is_one_core =
                text.parse::<u32>().is_ok() && self.properties.first(Role::Cores).is_none();
            match property {
                "pin" if !is_one_core => context.report(Place::Graph, key, *at),
                _ => scheduling.set(property, text, *at)?,
            }
        }
        Ok(scheduling)
    }

    fn pools(&self) -> Result<Vec<(String, u32)>> {
        let Some((text, at)) = &self.pools else {
            return Ok(Vec::new());
        };
        let entries = text
            .split('\n')
            .map(|line| line.rsplit_once(':').unwrap_or((line, "")));
        entries
            .map(|(name, units)| pool(name, units, *at))
            .collect()
    }

    fn assertions(&self) -> Result<Vec<String>> {
        let Some((text, at)) = &self.assertions else {
            return Ok(Vec::new());
        };
        (text.lines().filter(|line| !line.trim().is_empty()))
            .map(|line| checked_assertion(line, *at))
            .collect()
    }

    /// Around tasks, `cores` and `shared` describe the platform.
    fn settings(&self) -> Result<SystemSettings> {
        let cores =
            (self.properties.first(Role::Cores)).map(|attr| core_count(&attr.text, attr.at));
        let shared = self.shared.as_ref();
        Ok(SystemSettings {
            platform: Platform {
                cores: cores.transpose()?,
                shared: shared.map_or(Ok(None), |(text, at)| shared_policy(text, *at))?,
            },
            pools: self.pools()?,
            assertions: self.assertions()?,
        })
    }
}

/// One graph for each task, or `whole` itself if there are none.
pub(super) fn split<'a>(
    mut whole: Graph<'a>,
    root: GraphAttributes,
    tasks: impl ExactSizeIterator<Item = (GraphAttributes, IndexSet<u32>)>,
) -> Result<Vec<Graph<'a>>> {
    root.report_scheduling(whole.context, Place::Graph);
    if tasks.len() == 0 && !root.is_system {
        root.report_label(whole.context, Place::Graph);
        root.report_platform(whole.context, Place::Graph);
        whole.assertions = root.assertions()?;
        whole.name = root.task.map(|(name, _)| name).or(whole.name);
        whole.properties = root.properties;
        return Ok(vec![whole]);
    }
    let mut defaults = root.properties.clone();
    defaults.apply_own_units();
    let mut graphs = Vec::new();
    let mut owners = vec![None; whole.nodes.len()];
    for (attributes, members) in tasks {
        attributes.report_platform(whole.context, Place::Graph);
        let (assertions, scheduling) = (
            attributes.assertions()?,
            attributes.scheduling(whole.context)?,
        );
        let GraphAttributes {
            task, properties, ..
        } = attributes;
        let (name, at) = task.unwrap_or_default();
        for node in members {
            if owners[node as usize].replace(graphs.len()).is_some() {
                let node = cite(whole.name_of(node as usize));
                return Err(RawMessage::new(at, format!("node {node} is in two tasks"))
                    .help("ids are shared by the whole graph: give each node its own, and its name in `dagc_name`"));
            }
        }
        let mut graph = Graph::new(whole.context, at)?;
        graph.name = Some(name);
        (graph.assertions, graph.scheduling) = (assertions, scheduling);
        graph.properties = properties;
        let names_unit = graph.properties.first(Role::Unit(UnitOf::All)).is_some();
        let is_default = |attr: &&Attr| match attr.role {
            Role::Cores => false,
            Role::Unit(_) if names_unit => false,
            role => graph.properties.first(role).is_none(),
        };
        for default in Vec::from_iter(defaults.iter().filter(is_default)) {
            graph.properties.add(default.clone());
        }
        graphs.push(graph);
    }
    whole.context.add_system_settings(root.settings()?);
    if let Some(first) = graphs.first_mut() {
        first.notes = whole.notes;
    }

    let mut homes = Vec::with_capacity(owners.len());
    for ((id, node), owner) in whole.nodes.into_iter().zip(owners) {
        let owner = owner.ok_or_else(|| {
            RawMessage::new(node.at, format!("node {} is in no task", cite(&id)))
                .help("declare it in a subgraph that has `dagc_task`")
        })?;
        homes.push((owner, graphs[owner].nodes.insert_full(id, node).0 as u32));
    }
    for edge in whole.edges {
        let ((owner, from), (other, to)) = (homes[edge.from as usize], homes[edge.to as usize]);
        if owner != other {
            return Err(RawMessage::new(
                edge.at as usize,
                "this edge joins two tasks, which are independent",
            ));
        }
        graphs[owner].edges.push(Edge { from, to, ..edge });
    }
    Ok(graphs)
}
