//! TGFF: `@LABEL n { ... }` blocks hold graphs, or tables that give a time for each type of task
//! or arc. A comment names a table's columns.

mod tables;

use super::{lines, offset_in, words};
use crate::attrs::Attr;
use crate::context::ReadContext;
use crate::graph::{EdgeAttrs, Graph};
use crate::keys::{AFFINITIES, Role, SOFT_DEADLINES, Words};
use crate::message::{RawMessage, Result, cite};
use crate::units::WrittenUnit;
use crate::unused::Place;
use tables::Tables;

struct Block<'t> {
    label: &'t str,
    number: &'t str,
    body: &'t str,
}

impl Block<'_> {
    fn tasks(&self) -> usize {
        let keywords = self.body.lines().filter_map(|line| words(line).next());
        keywords
            .filter(|word| word.eq_ignore_ascii_case("TASK"))
            .count()
    }
}

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Vec<Graph<'a>>> {
    let (mut graphs, mut others) = (Vec::new(), Vec::new());
    for block in blocks(text, context)? {
        let tasks = block.tasks();
        context.expect(tasks, 0, offset_in(text, block.body))?;
        if tasks > 0 { &mut graphs } else { &mut others }.push(block);
    }
    let mut tables = Tables::default();
    for block in &others {
        tables.add(text, block, context)?;
    }
    graphs
        .iter()
        .map(|block| read_graph(text, block, &tables, context))
        .collect()
}

fn blocks<'t>(text: &'t str, context: &ReadContext) -> Result<Vec<Block<'t>>> {
    let mut blocks = Vec::new();
    let mut head = None;
    let mut body_start = None;
    let unclosed = |at| RawMessage::new(at, "this `{` is never closed");
    for (at, line) in lines(text) {
        let code = line.split('#').next().unwrap_or(line);
        let first = code.trim_start().chars().next();
        match (first, body_start) {
            (Some('@'), Some(start)) => return Err(unclosed(start - 1)),
            (Some('@' | '{'), None) => {
                if first == Some('@') {
                    report_setting(text, head, context);
                    let mut parts = code
                        .split(['@', '{', ' ', '\t'])
                        .filter(|part| !part.is_empty());
                    head = parts
                        .next()
                        .map(|label| (label, parts.next().unwrap_or_default()));
                }
                body_start = code.find('{').map(|brace| at + brace + 1);
            }
            (Some(_), None) => {
                return Err(RawMessage::new(
                    at,
                    "expected `@` and the name of a graph or a table",
                ));
            }
            _ => {}
        }
        if let (Some(start), Some(brace)) = (body_start, code.rfind('}')) {
            let (label, number) = head.take().unwrap_or_default();
            let body = text
                .get(start..at + brace)
                .ok_or_else(|| unclosed(start - 1))?;
            blocks.push(Block {
                label,
                number,
                body,
            });
            body_start = None;
        }
    }
    report_setting(text, head, context);
    body_start.map_or(Ok(blocks), |start| Err(unclosed(start - 1)))
}

/// Reports a line such as `@NAME value` that no block follows.
fn report_setting(text: &str, head: Option<(&str, &str)>, context: &ReadContext) {
    const HARMLESS: Words = Words("HYPERPERIOD MEMORY");
    if let Some((label, _)) = head.filter(|head| !HARMLESS.has(&head.0.to_ascii_uppercase())) {
        context.report(Place::Graph, label, offset_in(text, label));
    }
}

/// Reports the keys in a statement that TGFF does not define.
fn report_extra_words(text: &str, statement: &str, row: &[&str], context: &ReadContext) {
    let (place, known) = match statement {
        "TASK" => (Place::Node, Words("TYPE HOST")),
        "ARC" => (Place::Edge, Words("FROM TO TYPE")),
        "HARD_DEADLINE" | "SOFT_DEADLINE" => (Place::Node, Words("ON AT")),
        _ => return,
    };
    for pair in row.get(2..).unwrap_or_default().chunks(2) {
        let is_unit = known.has("AT") && pair.len() == 1 && WrittenUnit::known(pair[0]).is_some();
        if !known.has(&pair[0].to_ascii_uppercase()) && !is_unit {
            context.report(place, pair[0], offset_in(text, pair[0]));
        }
    }
}

fn read_graph<'a>(
    text: &str,
    block: &Block,
    tables: &Tables,
    context: &'a ReadContext,
) -> Result<Graph<'a>> {
    let at = |word: &str| offset_in(text, word);
    let mut graph = Graph::new(context, at(block.body))?;
    for row in block.body.lines().map(words).map(Vec::from_iter) {
        let Some(&keyword) = row.first() else {
            continue;
        };
        // After a statement's own name come pairs such as `TYPE 3`.
        let field = |key: &str| {
            let pair = row
                .get(2..)
                .unwrap_or_default()
                .chunks_exact(2)
                .find(|pair| pair[0].eq_ignore_ascii_case(key));
            pair.map(|pair| pair[1]).ok_or_else(|| {
                RawMessage::new(at(keyword), format!("{} needs `{key}`", cite(keyword)))
            })
        };
        let statement = keyword.to_ascii_uppercase();
        report_extra_words(text, &statement, &row, context);
        match (statement.as_str(), row.get(1)) {
            ("APERIODIC", _) => {}
            ("PERIOD", Some(period)) => {
                graph.set_property("PERIOD", &row[1..].join(" "), at(period))?;
            }
            ("TASK", Some(name)) => {
                let (node, kind) = (graph.declare(name, at(name))?, field("TYPE")?);
                let time = tables.times.get(kind).ok_or_else(|| {
                    RawMessage::new(
                        at(kind),
                        format!(
                            "node {} has no time: no table gives one for type {}",
                            cite(name),
                            cite(kind)
                        ),
                    )
                    .help(tables.help())
                })?;
                graph.nodes[node].attrs.set(time.clone());
                if let Ok(host) = field("HOST") {
                    graph.set_as(node, AFFINITIES, "HOST", host, at(host));
                }
            }
            ("ARC", _) => {
                let (from, to) = (field("FROM")?, field("TO")?);
                let (from, to) = (graph.mention(from, at(from))?, graph.mention(to, at(to))?);
                let cost = field("TYPE")
                    .ok()
                    .and_then(|kind| tables.cost(kind, context));
                graph.connect(from, to, EdgeAttrs { cost, order: false }, at(keyword))?;
            }
            (key @ ("HARD_DEADLINE" | "SOFT_DEADLINE"), _) => {
                let (name, time) = (field("ON")?, field("AT")?);
                let unit = row.last().and_then(|word| WrittenUnit::known(word));
                let unit = unit.filter(|_| row.len() % 2 == 1);
                let node = graph.mention(name, at(name))?;
                let role = if key == "HARD_DEADLINE" {
                    Role::Deadline
                } else {
                    SOFT_DEADLINES
                };
                let (new, attrs) = (
                    Attr::new(role, key, time, at(time)).or_unit(unit.as_ref()),
                    &mut graph.nodes[node].attrs,
                );
                let earlier = |old: &Attr| {
                    old.time()
                        .zip(new.time())
                        .is_none_or(|(old, new)| old.compare(&new).is_lt())
                };
                if !attrs.with_role(role).any(earlier) && !context.is_ignored(key) {
                    attrs.set(new);
                }
            }
            _ => {
                return Err(RawMessage::new(
                    at(keyword),
                    format!("{} is not a complete TGFF statement", cite(keyword)),
                ));
            }
        }
    }
    if let Some((at, table)) = &tables.conflict {
        let note = RawMessage::new(
            *at,
            "times differ between core types or versions, so each node takes its largest",
        );
        graph
            .notes
            .push(note.help(format!("choose one table with, say, `--wcet-attr {table}`")));
    }
    if let Some(at) = tables
        .quantities
        .filter(|_| tables.costs.is_empty() && !graph.edges.is_empty())
    {
        graph.note(
            at,
            "edge costs are ignored: the tables give them as quantities, not as times",
        );
    }
    if let Some(at) = tables.reassigned.filter(|_| !graph.edges.is_empty()) {
        graph.note(
            at,
            "this table gives the nodes' times, so no edge takes a cost from it",
        );
    }
    Ok(graph)
}
