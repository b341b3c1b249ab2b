//! Graphviz DOT.

mod attributes;
mod clusters;
mod lexer;
mod node_count;
mod scope;

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use crate::attrs::{Attr, Attrs};
use crate::context::{ReadContext, check_depth};
use crate::graph::{EdgeAttrs, Graph, undirected};
use crate::message::{RawMessage, Result, cite};
use crate::system::copy_index;
use attributes::{Assignment, Defaults, Dialect, report_after_subgraph};
use lexer::{Lexer, Token};
use scope::{Bundle, Operand, Scope, Shared};

fn header<'t>(lexer: &mut Lexer<'t>) -> Result<(bool, Option<Cow<'t, str>>)> {
    lexer.eat("strict")?;
    let directed = !lexer.eat("graph")?;
    if directed {
        lexer.expect("digraph")?;
    }
    let name = lexer.optional_id()?;
    if lexer.is("{") {
        Ok((directed, name))
    } else {
        Err(lexer.expected("`{`"))
    }
}

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    node_count::expect_nodes(text, context)?;
    let mut lexer = Lexer::new(text)?;
    let mut graphs = Vec::new();
    while lexer.token != Token::End {
        let mut graph = Graph::new(context, lexer.at)?;
        let (directed, name) = header(&mut lexer)?;
        if !directed {
            return Err(undirected(graph.at, "write `digraph` and `->`"));
        }
        graph.set_name(&name.unwrap_or_default());
        let parser = Parser {
            lexer: &mut lexer,
            graph,
            dialect: Dialect::default(),
            mentions: Vec::new(),
            named: HashMap::new(),
            tasks: Vec::new(),
            bundles: Vec::new(),
            subgraphs: 0,
            noted_replacement: false,
        };
        graphs.extend(parser.parse()?);
        lexer.eat(";")?;
    }
    Ok(graphs)
}

struct Parser<'l, 't, 'a> {
    lexer: &'l mut Lexer<'t>,
    graph: Graph<'a>,
    dialect: Dialect,
    /// Every mention of a node inside a subgraph, in order.
    mentions: Vec<u32>,
    /// Subgraphs by their parent's id and their name.
    named: HashMap<(usize, Cow<'t, str>), Shared>,
    tasks: Vec<Shared>,
    /// Edges between large groups, expanded only once all of them are counted.
    bundles: Vec<Bundle>,
    subgraphs: usize,
    noted_replacement: bool,
}

impl<'t, 'a> Parser<'_, 't, 'a> {
    fn parse(mut self) -> Result<Vec<Graph<'a>>> {
        let mut root = Scope::default();
        self.block(&mut root, Defaults::default(), 1)?;
        for bundle in &self.bundles {
            bundle.expand(&mut self.graph);
        }
        if self.dialect.has_measurements {
            root.attributes.take_unit_from_label();
        }
        let tasks = self.tasks.iter().map(|scope| {
            let mut scope = scope.take();
            scope.gather_members(&self.mentions);
            (scope.attributes, scope.members)
        });
        clusters::split(self.graph, root.attributes, tasks)
    }

    /// Reads `{ ... }`. `inherited` holds the defaults in force where it opens.
    fn block(&mut self, scope: &mut Scope, inherited: Defaults, depth: usize) -> Result<()> {
        check_depth(depth, self.lexer.at)?;
        self.lexer.expect("{")?;
        let mut defaults = inherited;
        defaults.extend(&scope.defaults);
        while !self.lexer.eat("}")? {
            if let Token::Keyword(kind @ ("graph" | "node" | "edge")) = self.lexer.token {
                self.lexer.advance()?;
                if !self.lexer.is("[") {
                    return Err(self
                        .lexer
                        .expected("`[`")
                        .help(format!("a node called `{kind}` needs quotes")));
                }
                for assignment in self.assignments()? {
                    match kind {
                        "graph" => scope.attributes.set(self.graph.context, &assignment)?,
                        "node" => self.dialect.set_on_node(
                            self.graph.context,
                            &mut scope.defaults.node,
                            &assignment,
                        )?,
                        _ => scope.defaults.edge.set(self.graph.context, &assignment)?,
                    }
                }
                defaults.extend(&scope.defaults);
            } else if !self.lexer.eat(";")? {
                self.statement(scope, &defaults, depth)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: &mut Scope, defaults: &Defaults, depth: usize) -> Result<()> {
        let at = self.lexer.at;
        let first = match self.lexer.optional_id()? {
            Some(key) if self.lexer.eat("=")? => {
                let (at, value) = (self.lexer.at, self.lexer.value()?);
                return (scope.attributes).set(self.graph.context, &Assignment { key, value, at });
            }
            Some(id) if self.lexer.is("[") => {
                let assignments = self.assignments()?;
                if !self.dialect.take_info_node(
                    self.graph.context,
                    &id,
                    &assignments,
                    &mut scope.attributes,
                )? {
                    let node = self.mention(&id, at, defaults, depth)?;
                    self.declare(&Operand::Node(node), at, &assignments)?;
                }
                return Ok(());
            }
            Some(id) => {
                let nodes = self.node_list(&id, at, defaults, depth)?;
                if !self.at_arrow()? {
                    let assignments = self.assignments()?;
                    return self.declare(&nodes, at, &assignments);
                }
                nodes
            }
            None => {
                let subgraph = self.subgraph(scope.id, defaults, depth)?;
                if !self.at_arrow()? {
                    report_after_subgraph(self.graph.context, &self.assignments()?);
                    return Ok(());
                }
                self.group(subgraph)
            }
        };
        self.edges(first, scope.id, defaults, depth)
    }

    fn at_arrow(&self) -> Result<bool> {
        if self.lexer.is("--") {
            return Err(self.lexer.expected("`->` in a `digraph`"));
        }
        Ok(self.lexer.is("->"))
    }

    fn edges(
        &mut self,
        mut source: Operand,
        parent: usize,
        defaults: &Defaults,
        depth: usize,
    ) -> Result<()> {
        /// Up to here, edges take less memory than the groups that stand for them.
        const SMALL_BUNDLE: usize = 64;
        // The attributes come last, and subgraphs on the way may add edges of their own.
        let (mut own_edges, mut own_bundles) = (Vec::<Range<usize>>::new(), Vec::new());
        let first_arrow = self.lexer.at;
        while self.at_arrow()? {
            let arrow = self.lexer.at;
            self.lexer.advance()?;
            let at = self.lexer.at;
            let target = match self.lexer.optional_id()? {
                Some(id) => self.node_list(&id, at, defaults, depth)?,
                None => self
                    .subgraph(parent, defaults, depth)
                    .map(|subgraph| self.group(subgraph))?,
            };
            let count = source.len().saturating_mul(target.len());
            self.graph.context.count_edges(count, arrow)?;
            let sources = std::mem::replace(&mut source, target.clone());
            let bundle = Bundle {
                sources,
                targets: target,
                attrs: EdgeAttrs::default(),
                at: arrow,
            };
            if count > SMALL_BUNDLE {
                own_bundles.push(self.bundles.len());
                self.bundles.push(bundle);
            } else if count > 0 {
                let start = self.graph.edges.len();
                bundle.expand(&mut self.graph);
                match own_edges.last_mut() {
                    Some(last) if last.end == start => last.end += count,
                    _ => own_edges.push(start..start + count),
                }
            }
        }
        let mut style = defaults.edge.clone();
        for assignment in self.assignments()? {
            style.set(self.graph.context, &assignment)?;
        }
        let attrs = self.dialect.edge_attrs(&mut self.graph, style, first_arrow);
        own_edges
            .into_iter()
            .flatten()
            .for_each(|edge| self.graph.edges[edge].attrs = attrs);
        own_bundles
            .into_iter()
            .for_each(|bundle| self.bundles[bundle].attrs = attrs);
        Ok(())
    }

    /// A node with its port, or several with commas between them.
    fn node_list(
        &mut self,
        id: &str,
        at: usize,
        defaults: &Defaults,
        depth: usize,
    ) -> Result<Operand> {
        let first = self.mention(id, at, defaults, depth)?;
        let mut others = Vec::new();
        loop {
            while self.lexer.eat(":")? {
                self.lexer.id("a port")?;
            }
            if !self.lexer.eat(",")? {
                break;
            }
            let (at, id) = (self.lexer.at, self.lexer.id("a node")?);
            others.push(self.mention(&id, at, defaults, depth)? as u32);
        }
        if others.is_empty() {
            return Ok(Operand::Node(first));
        }
        let members = std::iter::once(first as u32).chain(others).collect();
        Ok(self.group(Rc::new(
            Scope {
                members,
                ..Scope::default()
            }
            .into(),
        )))
    }

    /// A node takes the defaults that hold where it is first mentioned.
    fn mention(&mut self, id: &str, at: usize, defaults: &Defaults, depth: usize) -> Result<usize> {
        let known = self.graph.nodes.len();
        let node = self.graph.mention(id, at)?;
        if node == known {
            self.graph.nodes[node].attrs.set_all(&defaults.node);
        }
        if depth > 1 {
            self.mentions.push(node as u32);
        }
        Ok(node)
    }

    fn declare(&mut self, nodes: &Operand, at: usize, assignments: &[Assignment]) -> Result<()> {
        let (mut attrs, mut name, mut index) = (Attrs::default(), None, None);
        let mut pool = None;
        for assignment in assignments {
            match &*assignment.key {
                "wcet" if assignment.value.contains(" on ") => {
                    let text = assignment.name();
                    let (time, name) = text.split_once(" on ").unwrap_or_default();
                    pool = Some(name.into());
                    let (key, value, at) = ("wcet".into(), time.into(), assignment.at);
                    (self.dialect).set_on_node(
                        self.graph.context,
                        &mut attrs,
                        &Assignment { key, value, at },
                    )?;
                }
                "dagc_name" => name = Some(assignment.name().into()),
                "dagc_index" => index = copy_index(&assignment.value, assignment.at)?,
                _ => self
                    .dialect
                    .set_on_node(self.graph.context, &mut attrs, assignment)?,
            }
        }
        for node in nodes.nodes() {
            self.note_replaced(node, &attrs);
            let node = &mut self.graph.nodes[node];
            if !node.declared {
                (node.declared, node.at) = (true, at);
            }
            node.name = name.take().or(node.name.take());
            node.pool = pool.clone().or(node.pool.take());
            node.index = index.take().or(node.index);
            node.attrs.set_all(&attrs);
        }
        Ok(())
    }

    /// In Graphviz a second statement about a node overrides the first, but it may be a mistake.
    fn note_replaced(&mut self, node: usize, newer: &Attrs) {
        let old = &self.graph.nodes[node];
        if !old.declared || self.noted_replacement {
            return;
        }
        // What stands before the node's declaration is a default.
        let explicit = |key: &str| (old.attrs.iter()).find(|it| &*it.key == key && it.at > old.at);
        let mut timing = newer.iter().filter(|it| it.role.measured_by().is_some());
        let differs = |new: &&Attr| explicit(&new.key).is_some_and(|old| old.amount != new.amount);
        if let Some(new) = timing.find(differs) {
            let (key, name) = (cite(&new.key), cite(self.graph.name_of(node)));
            let text = format!("this {key} of node {name} replaces an earlier one");
            let help = "remove one of them, or give each node its own id";
            self.graph
                .notes
                .push(RawMessage::new(new.at, text).help(help));
            self.noted_replacement = true;
        }
    }

    fn subgraph(&mut self, parent: usize, defaults: &Defaults, depth: usize) -> Result<Shared> {
        let name = match self.lexer.eat("subgraph")? {
            true => self.lexer.optional_id()?,
            false if self.lexer.is("{") => None,
            false => return Err(self.lexer.expected("a node, a subgraph or `}`")),
        };
        self.subgraphs += 1;
        let new = || {
            Rc::new(RefCell::new(Scope {
                id: self.subgraphs,
                ..Scope::default()
            }))
        };
        let shared = match name {
            Some(name) => {
                self.graph.context.count_graph(self.lexer.at)?;
                Rc::clone(self.named.entry((parent, name)).or_insert_with(new))
            }
            None => new(),
        };
        let (mut scope, start) = (shared.take(), self.mentions.len());
        // Old files name a subgraph without a body to mean its nodes.
        if self.lexer.is("{") {
            self.block(&mut scope, defaults.clone(), depth + 1)?;
        }
        scope.pending.push(start..self.mentions.len());
        if scope.attributes.task.is_none() {
            let members = &self.mentions[start..];
            scope
                .attributes
                .close_plain_subgraph(&mut self.graph, members);
        } else if !std::mem::replace(&mut scope.is_listed_as_task, true) {
            self.tasks.push(Rc::clone(&shared));
        }
        shared.replace(scope);
        Ok(shared)
    }

    fn group(&self, scope: Shared) -> Operand {
        scope.borrow_mut().gather_members(&self.mentions);
        let len = scope.borrow().members.len();
        Operand::Group(scope, len)
    }

    /// Any number of `[key=value, ...]`.
    fn assignments(&mut self) -> Result<Vec<Assignment<'t>>> {
        let mut assignments = Vec::new();
        while self.lexer.eat("[")? {
            while !self.lexer.eat("]")? {
                let key = self.lexer.id("an attribute or `]`")?;
                if !self.lexer.eat("=")? {
                    let fault = self.lexer.expected(&format!("`=` after {}", cite(&key)));
                    return Err(fault.help(
                        "a value with a space or a comma needs quotes; decimals take a point",
                    ));
                }
                assignments.push(Assignment {
                    key,
                    at: self.lexer.at,
                    value: self.lexer.value()?,
                });
                let _separated = self.lexer.eat(",")? || self.lexer.eat(";")?;
            }
        }
        Ok(assignments)
    }
}
