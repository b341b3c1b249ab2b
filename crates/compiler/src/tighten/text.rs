//! The generated `order` statements in a file's text.
//!
//! Each carries a mark of its own, so a later run finds it wherever it has been moved, and never takes
//! an edge that was written by hand for one.

use std::collections::{BTreeMap, BTreeSet};

use dagc_analysis::NodeId;
use dagc_syntax::tree::{Block, StatementKind};
use dagc_syntax::{Span, line_ending};

use crate::fix::removal;
use crate::{Edit, File, TaskModel};

const MARK: &str = "// dagc: tighten";
const HEADING: &str = "// `dagc tighten` replaces the lines that it has marked. The runtime must enforce their edges.";
/// Chains are cut to leave room for the mark within the formatter's width.
const WIDTH: usize = 78;

/// Deletes what an earlier run put in this block.
pub(super) fn removals(file: &File, block: &Block) -> Vec<Edit> {
    let (text, comments) = (file.source.text(), &file.tree.comments);
    let first = comments.partition_point(|comment| comment.start < block.body.start);
    let mut spans: Vec<Span> = Vec::new();
    for &comment in comments[first..]
        .iter()
        .take_while(|comment| block.body.contains(**comment))
    {
        let span = match file.text(comment).trim_end() {
            HEADING => Some(with_blank_line_before(text, removal(text, comment))),
            MARK => {
                marked(file, block, comment).map(|statement| removal(text, statement.to(comment)))
            }
            _ => None,
        };
        spans.extend(span.map(|span| Span {
            start: span.start.max(spans.last().map_or(0, |last| last.end)),
            ..span
        }));
    }
    spans
        .into_iter()
        .map(|span| Edit {
            span,
            text: String::new(),
        })
        .collect()
}

/// Whether a run of `dagc tighten` owns this statement of the block.
pub(crate) fn is_generated(file: &File, block: &Block, statement: Span) -> bool {
    let comments = &file.tree.comments;
    let next = comments.get(comments.partition_point(|comment| comment.start < statement.end));
    next.is_some_and(|&comment| {
        file.text(comment).trim_end() == MARK && marked(file, block, comment) == Some(statement)
    })
}

/// The `order` statement that a mark trails.
fn marked(file: &File, block: &Block, mark: Span) -> Option<Span> {
    let before = block
        .statements
        .partition_point(|statement| statement.span.end <= mark.start);
    let statement = block.statements[..before].last()?;
    let gap = file.text(Span {
        start: statement.span.end,
        end: mark.start,
    });
    let is_order = matches!(&statement.kind, StatementKind::Edges(edges) if edges.is_order);
    (is_order && gap.trim_matches([' ', '\t', ';']).is_empty()).then_some(statement.span)
}

fn with_blank_line_before(text: &str, line: Span) -> Span {
    let before = &text[..line.start as usize];
    let shorter = ["\r\n", "\n", "\r"]
        .iter()
        .find_map(|end| before.strip_suffix(end));
    match shorter {
        Some(shorter) if shorter.ends_with(['\n', '\r']) => Span {
            start: shorter.len() as u32,
            ..line
        },
        _ => line,
    }
}

/// Adds `edges` at the end of `block`. `task` is that block, compiled without generated edges.
pub(super) fn insertion(
    file: &File,
    block: &Block,
    task: &TaskModel,
    edges: &[(NodeId, NodeId)],
) -> Edit {
    let (text, lines) = (file.source.text(), file.source.lines());
    let indent_before = |offset: u32| {
        let start = lines.line_span(text, lines.line(offset)).start;
        Some(file.text(Span { start, end: offset })).filter(|indent| indent.trim().is_empty())
    };
    let indent = block
        .statements
        .first()
        .and_then(|first| indent_before(first.span.start))
        .unwrap_or("  ");
    let (brace, end) = (block.body.end - 1, line_ending(text));
    let (offset, mut added) = match indent_before(brace) {
        Some(own_line) => (brace - own_line.len() as u32, String::new()),
        None => (brace, end.to_owned()),
    };
    added += &format!("{end}{indent}{HEADING}{end}");
    for statement in statements(task, edges) {
        added += &format!("{indent}{statement} {MARK}{end}");
    }
    Edit {
        span: Span::at(offset),
        text: added,
    }
}

/// Joins edges that follow each other into chains, in the order in which the work starts.
fn statements(task: &TaskModel, edges: &[(NodeId, NodeId)]) -> Vec<String> {
    let mut children: BTreeMap<NodeId, BTreeSet<NodeId>> = BTreeMap::new();
    for &(from, to) in edges {
        children.entry(from).or_default().insert(to);
    }
    let has_parent: BTreeSet<NodeId> = edges.iter().map(|&(_, to)| to).collect();
    let mut starts: Vec<NodeId> = edges.iter().map(|&(from, _)| from).collect();
    starts.sort_by_key(|node| (has_parent.contains(node), task.graph().length_to(*node)));

    let mut statements = Vec::new();
    for mut last in starts {
        let mut line = String::new();
        while let Some(next) = children.get_mut(&last).and_then(BTreeSet::pop_first) {
            let step = format!(" -> {}", task.nodes.reference(next));
            if line.len() + step.len() > WIDTH && !line.is_empty() {
                statements.push(std::mem::take(&mut line));
            }
            if line.is_empty() {
                line = format!("order {}", task.nodes.reference(last));
            }
            line += &step;
            last = next;
        }
        statements.extend((!line.is_empty()).then_some(line));
    }
    statements
}
