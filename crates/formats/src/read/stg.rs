//! The Standard Task Graph Set: a count, then rows of `id time count predecessors...`.
//!
//! With communication costs, each predecessor is followed by its cost, on the row or on a line of
//! its own.

use super::{lines, offset_in, words};
use crate::context::ReadContext;
use crate::graph::{EdgeAttrs, Graph};
use crate::keys::Role;
use crate::message::{RawMessage, Result, cite, counted};
use crate::units::Amount;

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Graph<'a>> {
    let at = |word: &str| offset_in(text, word);
    let number = |word: &str, what: &str| {
        word.parse::<usize>().map_err(|_| {
            RawMessage::new(at(word), format!("expected {what}, found {}", cite(word)))
        })
    };
    let all_rows = || lines(text).map(|(_, line)| words(line));
    let mut rows = all_rows()
        .map(Vec::from_iter)
        .filter(|words| !words.is_empty());
    let first_row =
        (rows.next()).ok_or_else(|| RawMessage::unplaced("the file holds only comments"))?;
    let header = first_row[0];
    let stated = number(header, "the number of nodes")?;
    let counts = all_rows().filter_map(|mut row| row.nth(2)?.parse::<usize>().ok());
    let (nodes, edges) = counts.fold((0, 0), |(nodes, edges), count| {
        (nodes + 1, count.saturating_add(edges))
    });
    context.expect(nodes, edges, at(header))?;
    let mut graph = Graph::new(context, at(header))?;

    if let Some(extra) = first_row.get(1).filter(|_| !context.is_ignored("header")) {
        let text = format!("{} after the number of nodes is not imported", cite(extra));
        let help = "if it does not affect timing, pass `--ignore-attr header`";
        graph
            .notes
            .push(RawMessage::new(at(extra), text).help(help));
    }

    // Held back so that nodes keep the order of their rows.
    let mut edges = Vec::new();
    let mut has_costs = None;
    while let Some(mut row) = rows.next() {
        let [id, time, count, ..] = row[..] else {
            return Err(RawMessage::new(
                at(row[0]),
                "expected an id, a time and the number of predecessors",
            ));
        };
        let node = graph.declare(&number(id, "an id")?.to_string(), at(id))?;
        graph.set_as(node, Role::Time, "time", time, at(time));
        let expected = number(count, "the number of predecessors")?;
        context.count_edges(expected, at(count))?;
        if row.len() == 3 {
            row.extend(
                rows.by_ref()
                    .take(expected)
                    .take_while(|line| line.len() <= 2)
                    .flatten(),
            );
        }
        let listed = &row[3..];
        if expected == 0 && listed.is_empty() {
            continue;
        }
        let width = if *has_costs.get_or_insert(listed.len() == 2 * expected) {
            2
        } else {
            1
        };
        if listed.len() != width * expected {
            let (expected, found) = (
                counted(expected, "predecessor"),
                counted(listed.len(), "number"),
            );
            let costs = if width == 2 {
                " with costs, like the rows before,"
            } else {
                ""
            };
            return Err(RawMessage::new(
                at(count),
                format!(
                    "node {} announces {expected}{costs} but lists {found}",
                    cite(id)
                ),
            ));
        }
        for entry in listed.chunks(width) {
            let cost = (entry.get(1).filter(|_| !context.is_ignored("cost")))
                .map(|cost| context.costs.add("cost", Amount::parse(cost)));
            edges.push((number(entry[0], "a predecessor")?, node, cost, at(entry[0])));
        }
    }

    // The count may leave out the entry and the exit node.
    let found = graph.nodes.len();
    if !matches!(found.checked_sub(stated), Some(0..=2)) {
        let (stated, found) = (counted(stated, "node"), counted(found, "row"));
        return Err(RawMessage::new(
            at(header),
            format!("the file announces {stated} but has {found}"),
        ));
    }
    for (from, to, cost, at) in edges {
        let from = graph.mention(&from.to_string(), at)?;
        graph.push_counted(from, to, EdgeAttrs { cost, order: false }, at);
    }
    Ok(graph)
}
