//! The formats, and how each is detected from its content.

use std::fmt;
use std::str::FromStr;

use dagc_syntax::foreign::{HEAD_BYTES, graph_format, skip_trivia};

use crate::import::normalized;
use crate::read::csv;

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

/// Detects the format of `text` without parsing it. `.dag` text has none.
///
/// It looks at the first 64 KiB, and searches further only for the keys of JSON and YAML.
pub fn detect(text: &str) -> Option<Format> {
    let head = normalized(&text[..text.floor_char_boundary(HEAD_BYTES)]);
    match graph_format(&head, text) {
        Some(name) => name.parse().ok(),
        None => (!is_dag(skip_trivia(&head)) && csv::is_table(&head)).then_some(Format::Csv),
    }
}

/// Tells `task a {` from a table whose first column is called `task`.
fn is_dag(start: &str) -> bool {
    let keywords = ["task", "platform", "const", "import", "assert"];
    keywords.iter().any(|keyword| start.starts_with(keyword))
        && (start.lines()).any(|line| line.trim_end().ends_with('{') || line.contains("{ node "))
}
