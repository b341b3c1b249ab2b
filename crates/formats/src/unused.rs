//! The record of what a file holds and the import does not use.

use std::collections::BTreeMap;

use crate::message::{RawMessage, cite, flag_argument};

/// Beyond this, names are data, such as the keys of a table by node.
const MAX_NAMES: usize = 200;

/// Where an unused name stands. Each place gives at most one warning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Graph,
    Subgraph,
    Node,
    Column,
    Edge,
    Element,
    Table,
    /// A timing attribute whose value is null or empty.
    Empty,
    /// The size of a file that a job reads or writes.
    FileSize,
}

#[derive(Default)]
pub(crate) struct Unused(BTreeMap<Place, Names>);

#[derive(Default)]
struct Names {
    /// Each with its first place in the file.
    first_at: BTreeMap<Box<str>, usize>,
    has_more: bool,
}

impl Unused {
    pub(crate) fn add(&mut self, place: Place, name: &str, at: usize) {
        let names = self.0.entry(place).or_default();
        if names.first_at.contains_key(name) {
            return;
        }
        if names.first_at.len() < MAX_NAMES {
            names.first_at.insert(name.into(), at);
        } else {
            names.has_more = true;
        }
    }

    pub(crate) fn into_warnings(self) -> impl Iterator<Item = RawMessage> {
        (self.0.into_iter()).map(|(place, names)| names.warning(place))
    }
}

impl Names {
    fn warning(&self, place: Place) -> RawMessage {
        let names: Vec<&str> = self.first_at.keys().map(|name| &**name).collect();
        let mut list = Vec::from_iter(names.iter().map(|name| cite(name))).join(", ");
        if self.has_more {
            list += " and more";
        }
        let (s, is, it_does) = match names.len() {
            1 => ("", "is", "it does"),
            _ => ("s", "are", "they do"),
        };
        let not_imported = |noun: &str| format!("the {noun}{s} {list} {is} not imported");
        let text = match place {
            Place::Graph => not_imported("graph attribute"),
            Place::Subgraph => {
                not_imported("attribute") + " from a subgraph that has no `dagc_task`"
            }
            Place::Node => not_imported("node attribute"),
            Place::Column => not_imported("column"),
            Place::Edge => not_imported("edge attribute"),
            Place::Element => not_imported("element"),
            Place::Table => not_imported("table"),
            Place::Empty => format!("{list} {is} null or empty, and read as not given"),
            Place::FileSize => {
                format!("file sizes ({list}) are not imported, so moving a file takes no time")
            }
        };
        let at = self.first_at.values().copied().min().unwrap_or_default();
        let argument = flag_argument(&names.join(","));
        RawMessage::new(at, text).help(format!(
            "if {it_does} not affect timing, pass `--ignore-attr {argument}`"
        ))
    }
}
