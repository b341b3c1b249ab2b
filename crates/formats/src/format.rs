//! The formats, and how each is told from its content.

use std::fmt;
use std::str::FromStr;

use crate::import::normalized;
use crate::read::{csv, dot, exported};

/// A format that can be imported. It parses from and displays as its name for `--from`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Graphviz DOT.
    Dot,
    /// networkx node-link data in YAML or JSON, as RD-Gen writes it.
    NodeLink,
    /// GraphML.
    GraphMl,
    /// GML, as dag-gen-rnd writes it.
    Gml,
    /// The task sets of the DAG-scheduling library, in YAML or DOT.
    DagScheduling,
    /// The Standard Task Graph Set.
    Stg,
    /// Task Graphs For Free.
    Tgff,
    /// The YAML of rt-dag.
    RtDag,
    /// WfCommons workflows, schema 1.0 to 1.5.
    WfCommons,
    /// Pegasus DAX 2 and 3.
    Dax,
    /// A table of names, times and predecessors.
    Csv,
    /// The JSON of `dagc export`.
    Json,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Dot,
        Self::NodeLink,
        Self::GraphMl,
        Self::Gml,
        Self::DagScheduling,
        Self::Stg,
        Self::Tgff,
        Self::RtDag,
        Self::WfCommons,
        Self::Dax,
        Self::Csv,
        Self::Json,
    ];

    /// The name for `--from`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dot => "dot",
            Self::NodeLink => "node-link",
            Self::GraphMl => "graphml",
            Self::Gml => "gml",
            Self::DagScheduling => "dag-scheduling",
            Self::Stg => "stg",
            Self::Tgff => "tgff",
            Self::RtDag => "rt-dag",
            Self::WfCommons => "wfcommons",
            Self::Dax => "dax",
            Self::Csv => "csv",
            Self::Json => "json",
        }
    }

    pub(crate) fn names() -> String {
        Self::ALL
            .iter()
            .map(|format| format.name())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL
            .iter()
            .find(|format| format.name().eq_ignore_ascii_case(name));
        found
            .copied()
            .ok_or_else(|| format!("expected one of {}", Self::names()))
    }
}

/// The keys that mark each format written in JSON or YAML, the most specific first.
pub(crate) const MARKER_KEYS: [(&str, Format); 9] = [
    (exported::MARKER, Format::Json),
    ("adjacency_matrix", Format::RtDag),
    ("tasks_wcet", Format::RtDag),
    ("workflow", Format::WfCommons),
    ("nodes", Format::NodeLink),
    ("vertices", Format::DagScheduling),
    ("links", Format::NodeLink),
    ("task_graph", Format::NodeLink),
    ("tasks", Format::NodeLink),
];

/// Tells the format of `text` without parsing it. `.dag` text has none.
///
/// It looks at the first 64 KiB, and searches further only for the keys of JSON and YAML.
pub fn detect(text: &str) -> Option<Format> {
    let head = normalized(&text[..text.floor_char_boundary(64 << 10)]);
    let start = dot::skip_trivia(&head);
    let word_len = start
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(start.len());
    let (word, after) = (
        start[..word_len].to_ascii_lowercase(),
        dot::skip_trivia(&start[word_len..]),
    );
    match word.as_str() {
        "graph" if after.starts_with('[') => return Some(Format::Gml),
        "creator" | "version" | "comment" if opens_gml_graph(after) => return Some(Format::Gml),
        "strict" | "digraph" | "graph" if dot::opens_graph(start) => return Some(Format::Dot),
        "task" | "platform" | "const" | "import" | "assert" if is_dag(start) => return None,
        _ => {}
    }
    if start.starts_with('<') {
        return start.split('<').find_map(|tag| {
            let name = tag
                .split(|c: char| c.is_whitespace() || matches!(c, '>' | '/'))
                .next()?;
            match name.rsplit(':').next()? {
                "graphml" => Some(Format::GraphMl),
                "adag" => Some(Format::Dax),
                _ => None,
            }
        });
    }
    if start.starts_with('@') && start.contains('{') {
        return Some(Format::Tgff);
    }
    if is_stg(start) {
        return Some(Format::Stg);
    }
    let marked = || {
        MARKER_KEYS
            .iter()
            .find(|(key, _)| has_key(text, key))
            .map(|&(_, format)| format)
    };
    is_json_or_yaml(start)
        .then(marked)
        .flatten()
        .or_else(|| csv::is_table(&head).then_some(Format::Csv))
}

/// Tells `task a {` from a table whose first column is called `task`.
fn is_dag(start: &str) -> bool {
    start
        .lines()
        .any(|line| line.trim_end().ends_with('{') || line.contains("{ node "))
}

fn opens_gml_graph(text: &str) -> bool {
    text.split("graph")
        .skip(1)
        .any(|after| after.trim_start().starts_with('['))
}

fn is_stg(start: &str) -> bool {
    let numbers = |line: &str| {
        let words = || line.split('#').next().unwrap_or(line).split_whitespace();
        let numeric = |word: &str| {
            word.bytes()
                .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'))
        };
        words().all(numeric).then(|| words().count())
    };
    let mut rows = start.lines().map(numbers).filter(|&count| count != Some(0));
    matches!(
        (rows.next(), rows.next()),
        (Some(Some(1 | 2)), Some(Some(3..)))
    )
}

pub(crate) fn is_json_or_yaml(start: &str) -> bool {
    let first_word = start.split_whitespace().next().unwrap_or_default();
    start.starts_with(['{', '[', '-', '%', '!', '&'])
        || start
            .strip_prefix('"')
            .is_some_and(|inner| inner.trim_start().starts_with('{'))
        || first_word.ends_with(':')
}

fn has_key(text: &str, key: &str) -> bool {
    text.match_indices(key).any(|(at, _)| {
        !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && text[at + key.len()..]
                .trim_start_matches(['\\', '"', '\'', ' '])
                .starts_with(':')
    })
}
