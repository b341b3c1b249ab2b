//! Pegasus DAX, in seconds. Version 2 gives a job's `runtime` as an attribute, version 3 as a
//! `<profile>` or `<metadata>`. Pegasus adds the edges that files imply to those that are listed.

use super::xml::{Element, Xml, expect_nodes};
use crate::attrs::Attrs;
use crate::context::{Owner, ReadContext};
use crate::graph::Graph;
use crate::keys::{Relation, Words};
use crate::message::Result;
use crate::time::Unit;
use crate::unused::Place;

const COUNTS: Words = Words("count jobCount fileCount childCount");
const JOB_NAMES: Words =
    Words("id namespace level node-label file dv-namespace dv-name dv-version");
const FILE_DETAILS: Words =
    Words("file name link register transfer optional type namespace version executable");

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Graph<'a>> {
    expect_nodes(text, "job", context)?;
    let (mut xml, root) = Xml::root(text, "adag")?;
    let mut graph = Graph::new(context, root.at)?;
    graph.unit = Some(Unit::Seconds);
    for (key, value) in root.attributes()?.content().filter(|it| !COUNTS.has(it.0)) {
        graph.set_property(key, value, root.at)?;
    }
    while let Some(element) = xml.child(&root)? {
        match element.name() {
            "job" | "dag" | "dax" => add_job(&mut xml, &element, &mut graph)?,
            "child" => add_parents(&mut xml, &element, &mut graph)?,
            "metadata" | "profile" => {
                let key = profile_key(&element, context)?;
                let (value, properties) = (xml.text(&element)?, &mut graph.properties);
                context.add(Owner::Graph, properties, &key, &value, element.at)?;
            }
            // The profiles of an executable apply to its jobs.
            "executable" | "transformation" => {
                while let Some(child) = xml.child(&element)? {
                    if child.name() == "profile" {
                        context.report(Place::Element, "executable.profile", child.at);
                    }
                }
            }
            "file" | "filename" | "invoke" => {}
            other => context.report_unless_harmless(Place::Element, other, element.at),
        }
    }
    xml.finish()?;
    Ok(graph)
}

/// The key of a `<profile>` or `<metadata>`. Only Pegasus's own namespace describes the job's time.
fn profile_key(element: &Element, context: &ReadContext) -> Result<String> {
    let attributes = element.attributes()?;
    let key = attributes.require("key")?;
    let key = attributes.name_with_unit(key, &["key", "namespace", "type"], context);
    Ok(match attributes.get("namespace") {
        Some(namespace) if !namespace.eq_ignore_ascii_case("pegasus") => {
            format!("{namespace}::{key}")
        }
        _ => key,
    })
}

fn add_job(xml: &mut Xml, job: &Element, graph: &mut Graph) -> Result<()> {
    let attributes = job.attributes()?;
    let node = graph.declare(attributes.require("id")?, job.at)?;
    for (key, value) in attributes.content().filter(|it| !JOB_NAMES.has(it.0)) {
        set(graph, node, key, value, job.at)?;
    }
    while let Some(child) = xml.child(job)? {
        match child.name() {
            "profile" | "metadata" => {
                let key = profile_key(&child, graph.context)?;
                set(graph, node, &key, &xml.text(&child)?, child.at)?;
            }
            "uses" | "stdin" | "stdout" | "stderr" => add_file(&child, graph, node)?,
            "argument" | "invoke" => {}
            other => (graph.context).report_unless_harmless(Place::Element, other, child.at),
        }
    }
    Ok(())
}

fn set(graph: &mut Graph, node: usize, key: &str, value: &str, at: usize) -> Result<()> {
    // In DAX, `size` is a number of bytes and `maxtime` a batch system's limit.
    let is_no_time = matches!(key, "size" | "maxtime") || key.contains("::");
    if is_no_time && !graph.context.is_chosen(key) {
        graph.context.report(Place::Node, key, at);
        return Ok(());
    }
    graph.set(node, key, value, at)
}

fn add_file(element: &Element, graph: &mut Graph, node: usize) -> Result<()> {
    let (attributes, at) = (element.attributes()?, element.at);
    for (key, _) in attributes.content().filter(|it| !FILE_DETAILS.has(it.0)) {
        match key {
            "size" => graph.context.report(Place::FileSize, key, at),
            _ => graph
                .context
                .report(Place::Element, &format!("uses.{key}"), at),
        }
    }
    let Some(file) = attributes.get("file").or(attributes.get("name")) else {
        return Ok(());
    };
    let link = attributes.get("link").map(str::to_ascii_lowercase);
    let relations: &[Relation] = match (element.name(), link.as_deref()) {
        ("stdin", _) | (_, Some("input")) => &[Relation::Reads],
        ("stdout" | "stderr", _) | (_, Some("output" | "checkpoint")) => &[Relation::Writes],
        (_, Some("inout")) => &[Relation::Reads, Relation::Writes],
        (_, Some("none")) => &[],
        _ => {
            graph.context.report(Place::Element, "uses", at);
            &[]
        }
    };
    (relations.iter())
        .try_for_each(|&relation| graph.add_file_use(node, relation, "uses", file, at))
}

fn add_parents(xml: &mut Xml, child: &Element, graph: &mut Graph) -> Result<()> {
    let (context, own) = (graph.context, child.attributes()?);
    let to = graph.mention(own.require("ref")?, child.at)?;
    while let Some(parent) = xml.child(child)? {
        let attributes = parent.attributes()?;
        let from = graph.mention(attributes.require("ref")?, parent.at)?;
        let mut attrs = Attrs::default();
        for (key, value) in attributes.content().chain(own.content()) {
            if !matches!(key, "ref" | "edge-label") {
                context.add(Owner::Edge, &mut attrs, key, value, parent.at)?;
            }
        }
        if let Some(inner) = xml.child(&parent)? {
            context.report_unless_harmless(Place::Element, inner.name(), inner.at);
        }
        graph.connect(from, to, context.edge_attrs(attrs), parent.at)?;
    }
    Ok(())
}
