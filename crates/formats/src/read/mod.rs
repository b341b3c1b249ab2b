//! One reader for each format. A reader checks only its format's syntax; `lower` checks the graph.

mod comments;
pub(crate) mod csv;
mod dax;
mod dot;
mod exported;
mod fields;
mod gml;
mod graphml;
mod node_link;
mod rt_dag;
mod stg;
mod tgff;
mod wfcommons;
mod xml;

use dagc_syntax::foreign::{MARKER_KEYS, is_json_or_yaml, skip_trivia};

use crate::context::ReadContext;
use crate::format::{Format, detect};
use crate::graph::Graph;
use crate::message::{RawMessage, Result};
use crate::tree::{Record, Tree};

/// The graphs in `text`, whose lines end with `\n`.
pub(crate) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    if text.trim().is_empty() {
        return Err(RawMessage::unplaced("the file is empty"));
    }
    let detected = detect(text);
    match context.options.from.or(detected) {
        Some(Format::Dot) => dot::read(text, context),
        Some(Format::DagScheduling) if detected == Some(Format::Dot) => dot::read(text, context),
        Some(Format::GraphMl) => graphml::read(text, context),
        Some(Format::Gml) => gml::read(text, context),
        Some(Format::Tgff) => tgff::read(text, context),
        Some(Format::Stg) => match stg::read(text, context) {
            Err(fault) if context.options.from.is_none() && text.contains('\t') => {
                Err(fault.help("it is read as STG; if it is a table, pass `--from csv`"))
            }
            graph => Ok(vec![graph?]),
        },
        Some(Format::Dax) => Ok(vec![dax::read(text, context)?]),
        Some(Format::Csv) => Ok(vec![csv::read(text, context)?]),
        Some(
            Format::NodeLink
            | Format::DagScheduling
            | Format::RtDag
            | Format::WfCommons
            | Format::Json,
        ) => read_documents(text, context),
        None if is_json_or_yaml(skip_trivia(text)) => read_documents(text, context),
        None => Err(unknown_format(text)),
    }
}

/// Reads each document of JSON or YAML, or each item of one that is a list.
fn read_documents<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    let without_comments = comments::blank_out(text);
    let tree = Tree::parse(without_comments.as_deref().unwrap_or(text))?;
    let mut graphs = Vec::new();
    for root in tree.roots().filter(|root| root.scalar() != Some("")) {
        for document in root.list("graphs").map_or(vec![root], Iterator::collect) {
            let document = document.record("a graph")?;
            // To most people `--from json` means any JSON, so the keys decide.
            let from = context.options.from.filter(|&from| from != Format::Json);
            match from.or_else(|| format_of(&document)) {
                Some(Format::Json) => graphs.extend(exported::read(&document, context)?),
                Some(Format::NodeLink | Format::DagScheduling) => {
                    graphs.extend(node_link::read(&document, context)?);
                }
                Some(Format::RtDag) => graphs.push(rt_dag::read(&document, context)?),
                Some(Format::WfCommons) => graphs.push(wfcommons::read(&document, context)?),
                _ => return Err(unknown_format(text)),
            }
        }
    }
    Ok(graphs)
}

fn format_of(document: &Record) -> Option<Format> {
    // A `workflow` that is only a name marks nothing.
    let is_marker = |key| (document.get(key)).is_some_and(|it| key != "workflow" || it.is_map());
    let marked = MARKER_KEYS.iter().find(|(key, _)| is_marker(*key));
    let holds_graph = || (document.fields.iter()).any(|it| node_link::holds_graph(it.1));
    (marked.and_then(|(_, format)| format.parse().ok()))
        .or_else(|| holds_graph().then_some(Format::NodeLink))
}

fn unknown_format(text: &str) -> RawMessage {
    if text.starts_with("PK\u{3}\u{4}") {
        return RawMessage::unplaced("this is a zip archive or a workbook, not text")
            .help("unpack it, or save the sheet as CSV");
    }
    RawMessage::unplaced("the content is not a task graph in a known format").help(format!(
        "name the format with `--from`: {}",
        Format::names()
    ))
}

/// The lines of `text` with their offsets.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.lines().map(move |line| (offset_in(text, line), line))
}

/// The words of a line, up to its `#` comment.
fn words(line: &str) -> std::str::SplitWhitespace<'_> {
    line.split('#').next().unwrap_or(line).split_whitespace()
}

/// Where `part`, a slice of `text`, starts.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}
