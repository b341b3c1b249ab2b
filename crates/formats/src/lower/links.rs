//! Turns the dependencies that nodes list, and the data that they read and write, into edges.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{EdgeAttrs, Graph, Link};
use crate::keys::{Relation, Role};
use crate::link_types::split_link;
use crate::message::{RawMessage, Result, cite, counted, flag_argument};
use crate::text::{LIST_WRAPPING, is_nothing};
use crate::units::Amount;
use crate::unused::Place;

/// These may list other things than nodes.
const VAGUE_KEYS: [&str; 4] = ["needs", "requires", "next", "dependencies"];

pub(super) fn connect(graph: &mut Graph) -> Result<()> {
    refuse_numbered_outline(graph)?;
    let mut links = std::mem::take(&mut graph.links);
    let has_attrs = (graph.nodes.values().flat_map(|node| node.attrs.iter()))
        .any(|attr| matches!(attr.role, Role::Link(_)));
    if links.is_empty() && !has_attrs {
        return Ok(());
    }
    let names = Names::of(graph);
    links.extend(links_in_attrs(graph, &names));
    let of = |wanted: [Relation; 2]| links.iter().filter(move |it| wanted.contains(&it.relation));
    let mut linker = Linker {
        existing: graph.edges.iter().map(|it| (it.from, it.to)).collect(),
        had_edges: !graph.edges.is_empty(),
        added: IndexMap::new(),
        names,
        graph,
    };
    let dependencies = || of([Relation::Predecessors, Relation::Successors]);
    let resolved = dependencies().filter(|link| linker.find(&link.name).is_some());
    let keys_with_nodes: HashSet<&str> = resolved.map(|link| &*link.key).collect();
    for link in dependencies() {
        // `needs: gpu` is no dependency, but `depends_on: typo` is one.
        let is_vague = VAGUE_KEYS
            .iter()
            .any(|key| link.key.eq_ignore_ascii_case(key));
        if is_vague && !keys_with_nodes.contains(&*link.key) {
            linker.graph.context.report(Place::Node, &link.key, link.at);
        } else {
            linker.add_dependency(link)?;
        }
    }
    linker.add_data_flow(of([Relation::Reads, Relation::Writes]).collect())?;
    // `parents` beside `children` shows that both mean edges.
    let is_family = |link: &Link| link.key.to_lowercase().starts_with("parent");
    let has_others = of([Relation::Predecessors, Relation::Successors]).any(|it| !is_family(it));
    let may_be_outline = has_others || linker.had_edges || linker.graph.has_edge_list;
    for link in of([Relation::Parent, Relation::Children]) {
        linker.add_parent_or_child(link, may_be_outline)?;
    }
    linker.note_added();
    Ok(())
}

/// The nodes by the names that differ from their ids.
struct Names(FxHashMap<Box<str>, usize>);

impl Names {
    fn of(graph: &Graph) -> Self {
        let nodes = graph.nodes.values().enumerate();
        Self((nodes.filter_map(|(index, node)| Some((node.name.clone()?, index)))).collect())
    }

    fn find(&self, graph: &Graph, name: &str) -> Option<usize> {
        (graph.nodes.get_index_of(name)).or_else(|| self.0.get(name).copied())
    }
}

/// The links in attributes such as `after="a, b"`. A list is split only as far as its parts are not
/// names already.
fn links_in_attrs(graph: &Graph, names: &Names) -> Vec<Link> {
    let is_node = |name: &str| names.find(graph, name).is_some();
    let mut links = Vec::new();
    for (node, attrs) in graph.nodes.values().map(|it| &it.attrs).enumerate() {
        for attr in attrs.iter() {
            let Role::Link(relation) = attr.role else {
                continue;
            };
            // `inputs=2` is a count.
            if matches!(relation, Relation::Reads | Relation::Writes) && attr.amount.is_some() {
                graph.context.report(Place::Node, &attr.key, attr.at);
                continue;
            }
            let mut parts = vec![&*attr.text];
            if !is_node(&attr.text) {
                let split = attr.text.split([',', ';', '|', '\n']);
                parts = split.map(|it| it.trim_matches(LIST_WRAPPING)).collect();
            }
            for part in parts
                .into_iter()
                .filter(|it| is_node(it) || !is_nothing(it))
            {
                let is_list = !is_node(part) && part.split_whitespace().all(is_node);
                let words = part.split(|c: char| is_list && c.is_whitespace());
                links.extend(words.filter(|it| !it.is_empty()).map(|name| Link {
                    node,
                    relation,
                    key: Rc::clone(&attr.key),
                    name: name.into(),
                    attrs: EdgeAttrs::default(),
                    at: attr.at,
                }));
            }
        }
    }
    links
}

struct Linker<'g, 'a> {
    graph: &'g mut Graph<'a>,
    names: Names,
    existing: FxHashSet<(u32, u32)>,
    had_edges: bool,
    /// For each attribute that adds edges: its relation, its first place and the number of edges.
    added: IndexMap<Rc<str>, (Relation, usize, usize)>,
}

impl Linker<'_, '_> {
    fn find(&self, name: &str) -> Option<usize> {
        self.names.find(self.graph, name)
    }

    fn ends(link: &Link, other: usize) -> (u32, u32) {
        let (node, other) = (link.node as u32, other as u32);
        match link.relation {
            Relation::Predecessors | Relation::Parent | Relation::Reads => (other, node),
            Relation::Successors | Relation::Children | Relation::Writes => (node, other),
        }
    }

    fn add(&mut self, link: &Link, other: usize, attrs: EdgeAttrs) -> Result<()> {
        let (from, to) = Self::ends(link, other);
        let is_new = self.existing.insert((from, to));
        if is_new {
            let entry = self.added.entry(Rc::clone(&link.key));
            entry.or_insert((link.relation, link.at, 0)).2 += 1;
        }
        if is_new || attrs.cost.is_some() {
            (self.graph).connect(from as usize, to as usize, attrs, link.at)?;
        }
        Ok(())
    }

    fn add_dependency(&mut self, link: &Link) -> Result<()> {
        if let Some(other) = self.find(&link.name) {
            return self.add(link, other, link.attrs);
        }
        if let Some((other, lag)) = split_link(&link.name, link.at, |name| Ok(self.find(name)))? {
            let costs = &self.graph.context.costs;
            let lag = (!lag.is_empty()).then(|| costs.add("lag", Amount::parse(lag)));
            let cost = costs.sum(link.attrs.cost, lag);
            return self.add(link, other, EdgeAttrs { cost, ..link.attrs });
        }
        let (key, name) = (cite(&link.key), cite(&link.name));
        let help = format!(
            "declare the node, or pass `--ignore-attr {}` if it does not list nodes",
            flag_argument(&link.key)
        );
        Err(RawMessage::new(link.at, format!("{key} names the undeclared node {name}")).help(help))
    }

    /// Connects each node that writes some data to each that reads it.
    fn add_data_flow(&mut self, links: Vec<&Link>) -> Result<()> {
        let mut uses: IndexMap<&str, (Vec<&Link>, Vec<&Link>)> = IndexMap::new();
        for link in links {
            let (writes, reads) = uses.entry(&link.name).or_default();
            match link.relation {
                Relation::Writes => writes.push(link),
                _ => reads.push(link),
            }
        }
        let pairs = uses.values().map(|(w, r)| w.len().saturating_mul(r.len()));
        let pairs = pairs.fold(0, usize::saturating_add);
        self.graph.context.expect(0, pairs, self.graph.at)?;
        let are_files = self.graph.links_are_files;
        for (name, (writes, reads)) in uses {
            let node = self.find(name).filter(|_| !are_files);
            // Where inputs and outputs name nodes, a node in the middle stands in both.
            let names_node = writes.iter().all(|write| Some(write.node) != node);
            if let Some(node) = node.filter(|_| names_node || reads.is_empty()) {
                for link in writes.iter().chain(&reads).filter(|it| it.node != node) {
                    self.add(link, node, link.attrs)?;
                }
            } else if writes.is_empty() || reads.is_empty() {
                for link in writes.iter().chain(&reads).filter(|_| !are_files) {
                    self.graph.context.report(Place::Node, &link.key, link.at);
                }
            } else {
                self.connect_users(name, &writes, &reads)?;
            }
        }
        Ok(())
    }

    fn connect_users(&mut self, name: &str, writes: &[&Link], reads: &[&Link]) -> Result<()> {
        let readers: FxHashSet<usize> = reads.iter().map(|read| read.node).collect();
        let writers: FxHashSet<usize> = writes.iter().map(|write| write.node).collect();
        let mut unordered = None;
        for read in reads {
            for write in writes.iter().filter(|write| write.node != read.node) {
                let (from, to) = Self::ends(read, write.node);
                let is_listed = |ends| self.existing.contains(&ends);
                let both_update = readers.contains(&write.node) && writers.contains(&read.node);
                if is_listed((to, from)) {
                    // The reader is known to run first, so it sees an older version.
                } else if both_update && !is_listed((from, to)) {
                    unordered.get_or_insert(read.at);
                } else {
                    self.add(read, write.node, read.attrs)?;
                }
            }
        }
        if let Some(at) = unordered {
            let text = format!(
                "several nodes read and write {}, in no given order",
                cite(name)
            );
            let note = RawMessage::new(at, text).help("if they take turns, add edges between them");
            self.graph.notes.push(note);
        }
        Ok(())
    }

    fn add_parent_or_child(&mut self, link: &Link, may_be_outline: bool) -> Result<()> {
        match self.find(&link.name) {
            Some(other) if self.existing.contains(&Self::ends(link, other)) => Ok(()),
            Some(_) if may_be_outline => Err(outline(&link.key, link.at)),
            None if may_be_outline => {
                self.graph.context.report(Place::Node, &link.key, link.at);
                Ok(())
            }
            _ => self.add_dependency(link),
        }
    }

    fn note_added(&mut self) {
        let graph = &mut *self.graph;
        let from_files = self.added.values().filter(|_| graph.links_are_files);
        let from_files = from_files.filter(|added| added.0 == Relation::Reads);
        if let Some((at, count)) = from_files
            .map(|it| (it.1, it.2))
            .reduce(|a, b| (a.0, a.1 + b.1))
        {
            let edges = counted(count, "edge");
            let text = format!("edges follow the files that jobs write and read ({edges} added)");
            return graph.notes.push(RawMessage::new(at, text).lossless());
        }
        for (key, &(relation, at, count)) in &self.added {
            let (edges, name) = (counted(count, "edge"), cite(key));
            if relation == Relation::Parent {
                graph.notes.push(parent_as_predecessor(key, at));
            } else if self.had_edges {
                let text = format!("{name} on nodes adds {edges} to those that the file lists");
                let help = format!(
                    "to leave them out, pass `--ignore-attr {}`",
                    flag_argument(key)
                );
                graph
                    .notes
                    .push(RawMessage::new(at, text).help(help).lossless());
            }
        }
    }
}

pub(crate) fn parent_as_predecessor(key: &str, at: usize) -> RawMessage {
    let text = format!(
        "{} is read as the predecessor, not as a group in an outline",
        cite(key)
    );
    RawMessage::new(at, text).help("confirm it by renaming it to `predecessors`")
}

fn outline(key: &str, at: usize) -> RawMessage {
    let text = format!(
        "{} describes an outline, in which a group's dependencies hold for all its members",
        cite(key)
    );
    RawMessage::new(at, text).help(format!(
        "move each group's dependencies to its members, then pass `--ignore-attr {}`; if it lists \
         edges, rename it to `predecessors` or `successors`",
        flag_argument(key)
    ))
}

/// Refuses rows on different outline levels, or with numbers such as `2` and `2.1`.
fn refuse_numbered_outline(graph: &Graph) -> Result<()> {
    let attrs = || (graph.nodes.values()).flat_map(|node| node.attrs.with_role(Role::Outline));
    let numbers: HashSet<(&str, &str)> = attrs().map(|it| (&*it.key, &*it.text)).collect();
    let mut first_level = None;
    for attr in attrs() {
        let is_nested = match attr.key.to_lowercase().contains("level") {
            true => *first_level.get_or_insert(&attr.text) != &attr.text,
            false => (attr.text.rsplit_once('.'))
                .is_some_and(|(group, _)| numbers.contains(&(&*attr.key, group))),
        };
        if is_nested {
            return Err(outline(&attr.key, attr.at));
        }
    }
    Ok(())
}
