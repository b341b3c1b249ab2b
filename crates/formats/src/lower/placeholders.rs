//! Nodes that stand for no work: the notes of a drawing, and SimGrid's two ends.

use crate::attrs::Attr;
use crate::graph::{Graph, Node};
use crate::keys::Role;
use crate::message::{RawMessage, cite, listed};
use crate::unused::Place;

fn may_have_time(node: &Node) -> bool {
    node.attrs.iter().any(|attr| match attr.role {
        Role::Time | Role::UpperTime | Role::LowerTime | Role::Weight | Role::Samples => true,
        Role::FallbackTime => attr.amount.is_some(),
        _ => false,
    })
}

/// Removes the nodes that are drawn as notes or not at all, and have neither a time nor an edge.
pub(super) fn remove_annotations(graph: &mut Graph) {
    let is_candidate = |node: &Node| node.attrs.first(Role::Annotation).is_some();
    let mut is_note: Vec<bool> = (graph.nodes.values())
        .map(|node| is_candidate(node) && !may_have_time(node))
        .collect();
    for edge in &graph.edges {
        (is_note[edge.from as usize], is_note[edge.to as usize]) = (false, false);
    }
    let notes: Vec<usize> = (0..is_note.len()).filter(|&node| is_note[node]).collect();
    if notes.is_empty() || notes.len() == is_note.len() {
        return;
    }
    let names = listed(notes.iter().map(|&node| cite(graph.name_of(node))));
    let text = format!("nodes that only hold notes for the drawing are left out: {names}");
    let mut message = RawMessage::new(graph.nodes[notes[0]].at, text).lossless();
    for attr in notes
        .iter()
        .flat_map(|&node| graph.nodes[node].attrs.iter())
    {
        match attr.role {
            Role::Annotation => {}
            Role::Period | Role::Rate | Role::Deadline => graph.properties.add(attr.clone()),
            Role::FallbackTime if attr.text.contains(|c: char| c.is_ascii_digit()) => {
                message = message
                    .help("if they give a period or a deadline, pass `--period` or `--deadline`");
                let options = graph.context.options;
                message.is_lossless = options.period.is_some() || options.deadline.is_some();
            }
            _ => (graph.context).report_unless_harmless(Place::Node, &attr.key, attr.at),
        }
    }
    graph.notes.push(message);

    let renumbered = |node: u32| node - notes.partition_point(|&note| note < node as usize) as u32;
    for edge in &mut graph.edges {
        (edge.from, edge.to) = (renumbered(edge.from), renumbered(edge.to));
    }
    let mut is_note = is_note.into_iter();
    graph.nodes.retain(|_, _| is_note.next() != Some(true));
}

/// In SimGrid's DOT, times are called `size`, and `root` and `end` exist without being declared.
pub(super) fn fill_simgrid_ends(graph: &mut Graph) {
    for id in ["root", "end"] {
        let Some((index, _, node)) = graph.nodes.get_full(id) else {
            continue;
        };
        let is_outermost = graph.edges.iter().all(|edge| match id {
            "root" => edge.to as usize != index,
            _ => edge.from as usize != index,
        });
        let is_size = |attr: &Attr| attr.role == Role::Time && &*attr.key == "size";
        let has_sizes = (graph.nodes.values()).any(|node| node.attrs.iter().any(is_size));
        if is_outermost && !node.declared && has_sizes {
            let at = node.at;
            graph.set_as(index, Role::Time, "size", "0", at);
            let text = format!("`{id}` is not declared and takes no time, as in SimGrid");
            graph.notes.push(RawMessage::new(at, text).lossless());
        }
    }
}
