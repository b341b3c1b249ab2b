//! Warnings for attributes that are understood but have no counterpart in the language.

use std::collections::{BTreeMap, BTreeSet};

use crate::attrs::Attr;
use crate::graph::Graph;
use crate::keys::{CORE_COUNTS, ENGINES, OFFSETS, Role};
use crate::message::{RawMessage, cite, counted, flag_argument};

pub(super) fn note(graph: &Graph, notes: &mut Vec<RawMessage>) {
    // Sorted, because the spellings of one graph list attributes in different orders.
    let mut dropped: BTreeMap<_, Vec<&Attr>> = BTreeMap::new();
    for attr in graph.nodes.values().flat_map(|node| node.attrs.iter()) {
        if let Role::Dropped(what) = attr.role
            && !changes_nothing(attr)
        {
            dropped.entry((what, &*attr.key)).or_default().push(attr);
        }
    }
    for ((what, key), attrs) in dropped {
        let nodes = counted(attrs.len(), "node");
        let text = format!("{what} are not imported ({} on {nodes})", cite(key));
        let ignore = format!("pass `--ignore-attr {}`", flag_argument(key));
        let help = match attrs[0].role {
            ENGINES => format!(
                "if these nodes do not run on the cores, give each pool's size, as in `--pools {}`; otherwise {ignore}",
                flag_argument(&pools_argument(key, &attrs))
            ),
            _ => format!("if that is intended, {ignore}"),
        };
        notes.push(RawMessage::new(attrs[0].at, text).help(help));
    }
}

/// `type:GPU=1`, for the first few values.
fn pools_argument(key: &str, attrs: &[&Attr]) -> String {
    let values: BTreeSet<&str> = attrs.iter().map(|attr| &*attr.text).collect();
    let pools = values.iter().take(6).map(|value| format!("{value:.40}=1"));
    format!("{key}:{}", Vec::from_iter(pools).join(","))
}

fn changes_nothing(attr: &Attr) -> bool {
    match attr.role {
        OFFSETS => attr.time().is_some_and(|time| time.is_zero()),
        CORE_COUNTS => matches!(&*attr.text, "1" | "1.0"),
        ENGINES => attr.text.eq_ignore_ascii_case("cpu"),
        _ => false,
    }
}
