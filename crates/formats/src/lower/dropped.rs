//! Warnings for attributes that are understood but have no counterpart in the language.

use std::collections::BTreeMap;

use crate::attrs::Attr;
use crate::graph::Graph;
use crate::keys::{CORE_COUNTS, ENGINES, OFFSETS, Role};
use crate::message::{Remark, counted, flag_argument, shown};

pub(super) fn note(graph: &Graph, notes: &mut Vec<Remark>) {
    // Sorted, because the spellings of one graph list attributes in different orders.
    let mut dropped = BTreeMap::new();
    for attr in graph.nodes.values().flat_map(|node| node.attrs.iter()) {
        if let Role::Dropped(what) = attr.role
            && !changes_nothing(attr)
        {
            dropped.entry((what, &*attr.key)).or_insert((attr.at, 0)).1 += 1;
        }
    }
    for ((what, key), (at, count)) in dropped {
        let nodes = counted(count, "node");
        let text = format!("{what} are not imported ({} on {nodes})", shown(key));
        let help = format!(
            "if that is intended, pass `--ignore-attr {}`",
            flag_argument(key)
        );
        notes.push(Remark::new(at, text).help(help));
    }
}

fn changes_nothing(attr: &Attr) -> bool {
    match attr.role {
        OFFSETS => attr.time().is_some_and(|time| time.is_zero()),
        CORE_COUNTS => matches!(&*attr.text, "1" | "1.0"),
        ENGINES => attr.text.eq_ignore_ascii_case("cpu"),
        _ => false,
    }
}
