//! GraphML. A `<key>` names an attribute and may give its default; `<data>` gives a value.

use std::collections::HashMap;

use super::fields::nested_graph;
use super::xml::{Element, Xml, expect_nodes};
use crate::attrs::Attrs;
use crate::context::{Owner, ReadContext};
use crate::graph::{Graph, is_true, undirected};
use crate::message::{RawMessage, Result, cite};
use crate::unused::Place;

/// The elements that a key can be declared for.
const DOMAINS: [&str; 4] = ["graphml", "graph", "node", "edge"];

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    expect_nodes(text, "node", context)?;
    let (xml, root) = Xml::root(text, "graphml")?;
    let mut reader = Reader {
        xml,
        context,
        keys: HashMap::new(),
        defaults: HashMap::new(),
    };
    let (mut graphs, mut properties) = (Vec::new(), Attrs::default());
    reader.add_xml_attributes(&root, Owner::Graph, &mut properties, &[])?;
    while let Some(child) = reader.xml.child(&root)? {
        match child.name() {
            "key" => reader.key(&child, graphs.is_empty())?,
            "graph" => graphs.push(reader.graph(&child)?),
            _ => reader.add_child(&child, "graphml", &mut properties)?,
        }
    }
    reader.add_defaults("graphml", &mut properties);
    reader.xml.finish()?;
    Graph::inherit(&mut graphs, &properties, context)?;
    Ok(graphs)
}

fn owner_of(domain: &str) -> Owner {
    match domain {
        "node" => Owner::Node,
        "edge" => Owner::Edge,
        _ => Owner::Graph,
    }
}

struct Key {
    domain: String,
    /// The attribute's name; `None` if it only describes a drawing.
    name: Option<String>,
}

struct Reader<'t, 'a> {
    xml: Xml<'t>,
    context: &'a ReadContext<'a>,
    /// By id. Some tools use one id in several domains.
    keys: HashMap<String, Vec<Key>>,
    defaults: HashMap<&'static str, Attrs>,
}

impl<'a> Reader<'_, 'a> {
    fn key(&mut self, element: &Element, is_before_graphs: bool) -> Result<()> {
        let attributes = element.attributes()?;
        let id = attributes.require("id")?;
        let name = attributes.get("attr.name");
        // yEd's shapes, and Gephi's colours.
        let is_drawing = match name {
            Some(name) => matches!(name, "r" | "g" | "b") && !self.context.is_chosen(name),
            None => attributes.get("yfiles.type").is_some(),
        };
        let known = [
            "id",
            "for",
            "attr.name",
            "attr.type",
            "attr.list",
            "yfiles.type",
        ];
        let name = attributes.name_with_unit(name.unwrap_or(id), &known, self.context);
        let name = (!is_drawing).then_some(name.as_str());
        let domain = attributes.get("for").unwrap_or("all");
        while let Some(child) = self.xml.child(element)? {
            let ("default", Some(name)) = (child.name(), name) else {
                continue;
            };
            if !is_before_graphs {
                let text = "this default stands after the graph that it would apply to";
                return Err(
                    RawMessage::new(child.at, text).help("move the `<key>` above the graph")
                );
            }
            let value = self.xml.text(&child)?;
            // The root's attributes pass to each graph, which has a default for all already.
            let applies = |&it: &&str| it == domain || domain == "all" && it != "graphml";
            for domain in DOMAINS.into_iter().filter(applies) {
                let defaults = self.defaults.entry(domain).or_default();
                (self.context).add(owner_of(domain), defaults, name, &value, child.at)?;
            }
        }
        let keys = self.keys.entry(id.to_owned()).or_default();
        match keys.iter().find(|key| key.domain == domain) {
            Some(earlier) if earlier.name.as_deref() == name => {}
            None if keys.len() < 2 * DOMAINS.len() => keys.push(Key {
                domain: domain.to_owned(),
                name: name.map(str::to_owned),
            }),
            _ => {
                let text = format!("the key {} is declared twice", cite(id));
                return Err(RawMessage::new(element.at, text));
            }
        }
        Ok(())
    }

    /// The name and the value of a `<data>` in an element of this domain.
    fn data(&mut self, element: &Element, domain: &str) -> Result<Option<(String, String)>> {
        let attributes = element.attributes()?;
        let id = attributes.require("key")?;
        let keys = self.keys.get(id).map_or(&[][..], Vec::as_slice);
        let of = |domain: &str| keys.iter().find(|key| key.domain == domain);
        let key = of(domain).or(of("all")).or(keys.last()).ok_or_else(|| {
            RawMessage::new(element.at, format!("the key {} is not declared", cite(id)))
        })?;
        let value = self.xml.text(element)?;
        let name = (key.name.as_deref())
            .map(|it| attributes.name_with_unit(it, &["key", "id"], self.context));
        Ok(name.zip(Some(value)))
    }

    /// Reads a child that is neither a node nor an edge.
    fn add_child(&mut self, child: &Element, domain: &str, attrs: &mut Attrs) -> Result<()> {
        let context = self.context;
        match child.name() {
            "data" => {
                if let Some((key, value)) = self.data(child, domain)? {
                    context.add(owner_of(domain), attrs, &key, &value, child.at)?;
                }
            }
            "graph" => return Err(nested_graph(child.at)),
            "hyperedge" => {
                let fault = RawMessage::new(child.at, "hyperedges are not supported");
                return Err(fault.help("write plain edges"));
            }
            "port" => {
                if let Some(inner) = self.xml.child(child)? {
                    context.report(Place::Element, "port", inner.at);
                }
            }
            other => context.report_unless_harmless(Place::Element, other, child.at),
        }
        Ok(())
    }

    /// Takes XML attributes that GraphML does not define, as in `<node id="a" wcet="2"/>`.
    fn add_xml_attributes(
        &self,
        element: &Element,
        owner: Owner,
        attrs: &mut Attrs,
        used: &[&str],
    ) -> Result<()> {
        for (key, value) in element.attributes()?.content() {
            if !used.contains(&key) && !key.starts_with("parse.") {
                self.context.add(owner, attrs, key, value, element.at)?;
            }
        }
        Ok(())
    }

    fn add_defaults(&self, domain: &str, attrs: &mut Attrs) {
        if let Some(defaults) = self.defaults.get(domain) {
            attrs.add_defaults(defaults);
        }
    }

    /// All attributes of a node or an edge.
    fn attrs(&mut self, element: &Element, domain: &str, used: &[&str]) -> Result<Attrs> {
        let mut attrs = Attrs::default();
        self.add_xml_attributes(element, owner_of(domain), &mut attrs, used)?;
        while let Some(child) = self.xml.child(element)? {
            self.add_child(&child, domain, &mut attrs)?;
        }
        self.add_defaults(domain, &mut attrs);
        Ok(attrs)
    }

    fn graph(&mut self, element: &Element) -> Result<Graph<'a>> {
        let attributes = element.attributes()?;
        let directed = attributes.get("edgedefault") != Some("undirected");
        let mut graph = Graph::new(self.context, element.at)?;
        graph.set_name(attributes.get("id").unwrap_or_default());
        self.add_xml_attributes(
            element,
            Owner::Graph,
            &mut graph.properties,
            &["edgedefault"],
        )?;
        while let Some(child) = self.xml.child(element)? {
            match child.name() {
                "data" => {
                    if let Some((key, value)) = self.data(&child, "graph")? {
                        graph.set_property(&key, &value, child.at)?;
                    }
                }
                "node" => {
                    let node = graph.declare(child.attributes()?.require("id")?, child.at)?;
                    graph.nodes[node].attrs = self.attrs(&child, "node", &["id"])?;
                }
                "edge" => self.edge(&child, &mut graph, directed)?,
                _ => self.add_child(&child, "graph", &mut graph.properties)?,
            }
        }
        self.add_defaults("graph", &mut graph.properties);
        Ok(graph)
    }

    fn edge(&mut self, element: &Element, graph: &mut Graph, directed: bool) -> Result<()> {
        let (attributes, at) = (element.attributes()?, element.at);
        if !attributes.get("directed").map_or(directed, is_true) {
            return Err(undirected(at, "write `edgedefault=\"directed\"`"));
        }
        let from = graph.mention(attributes.require("source")?, at)?;
        let to = graph.mention(attributes.require("target")?, at)?;
        let used = ["source", "target", "directed", "sourceport", "targetport"];
        let attrs = self.attrs(element, "edge", &used)?;
        graph.connect(from, to, self.context.edge_attrs(attrs), at)
    }
}
