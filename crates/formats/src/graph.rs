//! A graph as a reader finds it: nothing is checked or chosen yet.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::attrs::{Attr, Attrs};
use crate::context::{Owner, ReadContext};
use crate::costs::CostId;
use crate::keys::{Relation, Role};
use crate::message::{RawMessage, Result, cite};
use crate::name_hash::BuildNameHasher;
use crate::system::{Scheduling, SystemSettings, core_count};
use crate::time::Unit;

#[derive(Default)]
pub(crate) struct Node {
    /// The declaration, or else the first mention.
    pub(crate) at: usize,
    pub(crate) declared: bool,
    /// The name to write, where that is not the id that edges use.
    pub(crate) name: Option<Box<str>>,
    /// Which copy of an array it is.
    pub(crate) index: Option<usize>,
    /// The pool that it runs on.
    pub(crate) pool: Option<Box<str>>,
    pub(crate) attrs: Attrs,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct EdgeAttrs {
    pub(crate) cost: Option<CostId>,
    pub(crate) order: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) at: u32,
    pub(crate) attrs: EdgeAttrs,
}

/// A name that a node lists among its predecessors, successors, inputs or outputs.
pub(crate) struct Link {
    pub(crate) node: usize,
    pub(crate) relation: Relation,
    /// The attribute that lists it.
    pub(crate) key: Rc<str>,
    pub(crate) name: Box<str>,
    pub(crate) attrs: EdgeAttrs,
    pub(crate) at: usize,
}

pub(crate) struct Graph<'a> {
    pub(crate) context: &'a ReadContext<'a>,
    pub(crate) at: usize,
    pub(crate) name: Option<String>,
    /// The unit of bare numbers, where the format fixes one.
    pub(crate) unit: Option<Unit>,
    /// What the source says about the graph as a whole.
    pub(crate) properties: Attrs,
    pub(crate) scheduling: Scheduling,
    /// What follows `assert`, as `.dag` text.
    pub(crate) assertions: Vec<String>,
    pub(crate) nodes: IndexMap<Box<str>, Node, BuildNameHasher>,
    pub(crate) edges: Vec<Edge>,
    /// Dependencies that become edges once all nodes are known.
    pub(crate) links: Vec<Link>,
    /// Whether the source has a place for edges apart from `links`, even an empty one.
    pub(crate) has_edge_list: bool,
    /// Whether the format fixes that nodes read and write files, so that none is named like a node.
    pub(crate) links_are_files: bool,
    pub(crate) notes: Vec<RawMessage>,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(context: &'a ReadContext<'a>, at: usize) -> Result<Self> {
        context.count_graph(at)?;
        Ok(Self {
            context,
            at,
            name: None,
            unit: None,
            properties: Attrs::default(),
            scheduling: Scheduling::default(),
            assertions: Vec::new(),
            nodes: IndexMap::default(),
            edges: Vec::new(),
            links: Vec::new(),
            has_edge_list: false,
            links_are_files: false,
            notes: Vec::new(),
        })
    }

    /// Takes the source's name for the graph, unless it is a tool's placeholder.
    pub(crate) fn set_name(&mut self, name: &str) {
        let placeholder =
            matches!(name, "" | "G" | "g" | "Task" | "graph") || name.starts_with('%');
        self.name = (!placeholder).then(|| name.to_owned());
    }

    pub(crate) fn set_property(&mut self, key: &str, text: &str, at: usize) -> Result<()> {
        match (key, text) {
            ("name", _) => self.set_name(text),
            // dag-gen-rnd writes this for a graph without a period.
            ("T", "-1" | "-1.0") => {}
            _ => (self.context).add(Owner::Graph, &mut self.properties, key, text, at)?,
        }
        Ok(())
    }

    /// Passes what a file says around its graphs on to each of them. There, `cores` is the platform's.
    pub(crate) fn inherit(graphs: &mut [Self], outer: &Attrs, context: &ReadContext) -> Result<()> {
        for attr in outer.iter() {
            if attr.role == Role::Cores {
                let mut settings = SystemSettings::default();
                settings.platform.cores = Some(core_count(&attr.text, attr.at)?);
                context.add_system_settings(settings);
            }
        }
        let mut outer = outer.clone();
        outer.apply_own_units();
        for graph in graphs {
            let names_unit = graph.properties.units().next().is_some();
            outer.iter().for_each(|attr| match attr.role {
                Role::Cores => {}
                Role::Unit(_) if names_unit => {}
                _ => graph.properties.add(attr.clone()),
            });
        }
        Ok(())
    }

    /// The node with this id, which need not be declared yet.
    pub(crate) fn mention(&mut self, id: &str, at: usize) -> Result<usize> {
        if let Some(node) = self.nodes.get_index_of(id) {
            return Ok(node);
        }
        self.context.count_nodes(1, at)?;
        Ok(self
            .nodes
            .insert_full(
                id.into(),
                Node {
                    at,
                    ..Node::default()
                },
            )
            .0)
    }

    pub(crate) fn declare(&mut self, id: &str, at: usize) -> Result<usize> {
        let index = self.mention(id, at)?;
        let node = &mut self.nodes[index];
        if node.declared {
            return Err(RawMessage::new(
                at,
                format!("node {} is declared twice", cite(id)),
            ));
        }
        (node.declared, node.at) = (true, at);
        Ok(index)
    }

    pub(crate) fn set(&mut self, node: usize, key: &str, text: &str, at: usize) -> Result<()> {
        (self.context).add(Owner::Node, &mut self.nodes[node].attrs, key, text, at)
    }

    /// Sets an attribute whose meaning the format fixes.
    pub(crate) fn set_as(&mut self, node: usize, role: Role, key: &str, text: &str, at: usize) {
        if role == Role::Time || !self.context.is_ignored(key) {
            self.nodes[node].attrs.add(Attr::new(role, key, text, at));
        }
    }

    pub(crate) fn add_link(&mut self, link: Link) -> Result<()> {
        self.context.expect(0, self.links.len() + 1, link.at)?;
        self.links.push(link);
        Ok(())
    }

    /// Notes that a node reads or writes a file, which implies edges.
    pub(crate) fn add_file_use(
        &mut self,
        node: usize,
        relation: Relation,
        key: &str,
        file: &str,
        at: usize,
    ) -> Result<()> {
        if self.context.is_ignored(key) {
            return Ok(());
        }
        self.links_are_files = true;
        self.add_link(Link {
            node,
            relation,
            key: key.into(),
            name: file.into(),
            attrs: EdgeAttrs::default(),
            at,
        })
    }

    pub(crate) fn connect(
        &mut self,
        from: usize,
        to: usize,
        attrs: EdgeAttrs,
        at: usize,
    ) -> Result<()> {
        self.context.count_edges(1, at)?;
        self.push_counted(from, to, attrs, at);
        Ok(())
    }

    /// Adds an edge that [`ReadContext::count_edges`] has seen. The limits keep every number in a `u32`.
    pub(crate) fn push_counted(&mut self, from: usize, to: usize, attrs: EdgeAttrs, at: usize) {
        // Doubling near the limit would ask for hundreds of megabytes that cannot be used.
        if self.edges.len() == self.edges.capacity() {
            self.edges.reserve_exact(self.edges.len() / 2 + 4);
        }
        self.edges.push(Edge {
            from: from as u32,
            to: to as u32,
            at: at as u32,
            attrs,
        });
    }

    pub(crate) fn name_of(&self, node: usize) -> &str {
        self.nodes
            .get_index(node)
            .map_or("", |(id, node)| node.name.as_deref().unwrap_or(id))
    }

    /// Falls back to ids unless every node has a name of its own.
    pub(crate) fn keep_names_if_distinct(&mut self) {
        let mut seen = std::collections::HashSet::new();
        let distinct = self.nodes.values().all(|node| {
            node.name
                .as_deref()
                .is_some_and(|name| !name.is_empty() && seen.insert(name))
        });
        if !distinct {
            self.nodes.values_mut().for_each(|node| node.name = None);
        }
    }

    pub(crate) fn note(&mut self, at: usize, text: impl Into<String>) {
        self.notes.push(RawMessage::new(at, text));
    }
}

pub(crate) fn is_true(text: &str) -> bool {
    ["true", "yes", "1"]
        .iter()
        .any(|word| text.trim().eq_ignore_ascii_case(word))
}

pub(crate) fn undirected(at: usize, fix: &str) -> RawMessage {
    RawMessage::new(
        at,
        "the graph is undirected, so its edges do not say which node runs first",
    )
    .help(format!(
        "if each edge runs from its first node to its second, {fix}"
    ))
}
