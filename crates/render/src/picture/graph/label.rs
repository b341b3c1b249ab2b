//! The box of a node, or of a group of nodes.

use dagc_analysis::{NodeId, Time};

use super::fold::Group;
use crate::picture::layout::Point;
use crate::picture::marks::Marks;
use crate::picture::markup::{Px, brief, columns, put, shorten, split_at_column, tooltip};
use crate::picture::{COLUMN, rect, text};

const NAME_COLUMNS: usize = 28;
const LINE_HEIGHT: f64 = 14.0;
const PADDING: f64 = 8.0;
const BADGE_WIDTH: f64 = 15.0;
/// How far the second box of a group's stack shows behind the first.
const STACK_OFFSET: f64 = 4.0;
const NAMES_IN_TOOLTIP: usize = 8;

pub(super) struct Label<'a> {
    group: &'a Group,
    /// What the page's script knows the box by.
    pub(super) id: String,
    name_lines: Vec<String>,
    /// Its time and pool, and its finish bound.
    detail_lines: Vec<String>,
    tooltip: String,
    /// The chain that holds all its nodes, or 0.
    chain: usize,
}

impl<'a> Label<'a> {
    pub(super) fn new(marks: &Marks, group: &'a Group) -> Self {
        let mut label = match group.nodes[..] {
            [node] => Label::of_node(marks, group, node),
            _ => Label::of_group(marks, group),
        };
        if let Some((pool, _)) = marks.pool(group.nodes[0]) {
            put!(label.detail_lines[0], " on {}", shorten(pool, NAME_COLUMNS));
        }
        let finish = marks
            .finish(&group.nodes)
            .map(|time| marks.base.rounded_up(time));
        label
            .detail_lines
            .extend(finish.map(|time| format!("done by {time}")));
        label
    }

    fn of_node(marks: &Marks, group: &'a Group, node: NodeId) -> Self {
        let name = marks.task.nodes.name(node);
        let time = marks.base.rounded_up(marks.dag().time(node));
        let path = marks.base.rounded_up(marks.dag().length_to(node));
        let times = format!("takes up to {time}; the longest path to its end is {path}");
        Label {
            group,
            id: node.index().to_string(),
            name_lines: break_name(&name),
            detail_lines: vec![time],
            tooltip: tooltip(&[&name, &times, &marks.describe(node)]),
            chain: marks.chain(node),
        }
    }

    fn of_group(marks: &Marks, group: &'a Group) -> Self {
        let (nodes, names) = (&group.nodes, &marks.task.nodes);
        let (first, last, size) = (nodes[0], nodes[nodes.len() - 1], nodes.len());
        let times = || nodes.iter().map(|&node| marks.dag().time(node).get());
        let [least, most, total] = [times().min(), times().max(), Some(times().sum())]
            .map(|time| marks.base.rounded_up(Time::new(time.unwrap_or(0))));
        let time = match (group.is_sequence, least == most) {
            (true, _) => format!("{size} nodes, {total} in all"),
            (false, true) => format!("{size} nodes of {most}"),
            (false, false) => format!("{size} nodes, {least} to {most}"),
        };
        // The second name, rather than the last, which would suggest every name between the two.
        let other = if group.is_sequence { last } else { nodes[1] };
        let [first_name, other_name] =
            [first, other].map(|node| shorten(&names.name(node), NAME_COLUMNS));
        let lines = match (group.is_sequence, size) {
            (true, 2) => [first_name + " →", other_name],
            (true, _) => [first_name + " → … →", other_name],
            (false, 2) => [first_name + ",", other_name],
            (false, _) => [first_name + ",", other_name + ", …"],
        };
        let title = lines.join(" ");
        let mut listed = Vec::from_iter(
            nodes
                .iter()
                .take(NAMES_IN_TOOLTIP)
                .map(|&node| names.name(node)),
        );
        if size > NAMES_IN_TOOLTIP {
            listed.push(format!("and {} more", size - NAMES_IN_TOOLTIP));
        }
        let summary = format!("{size} nodes that take up to {total} together");
        let is_one_chain = nodes
            .iter()
            .all(|&node| marks.chain(node) == marks.chain(first));
        Label {
            group,
            id: format!("group{}", first.index()),
            tooltip: tooltip(&[&title, &summary, &listed.join(", ")]),
            name_lines: match columns(&title) <= NAME_COLUMNS {
                true => vec![title],
                false => lines.into(),
            },
            detail_lines: vec![time],
            chain: if is_one_chain { marks.chain(first) } else { 0 },
        }
    }

    fn badge_width(&self) -> f64 {
        if self.chain > 0 { BADGE_WIDTH } else { 0.0 }
    }

    pub(super) fn size(&self) -> Point {
        let widths = self
            .name_lines
            .iter()
            .chain(&self.detail_lines)
            .map(|line| columns(line));
        let widest = widths.fold(2, usize::max);
        (
            (widest as f64 * COLUMN + 2.0 * PADDING + self.badge_width()).ceil(),
            (self.name_lines.len() + self.detail_lines.len()) as f64 * LINE_HEIGHT + PADDING + 2.0,
        )
    }

    /// With `lists_members`, a group carries its nodes' ids, names and times for the page's script.
    pub(super) fn draw(&self, out: &mut String, marks: &Marks, center: Point, lists_members: bool) {
        let (size, chain, nodes) = (self.size(), self.chain, &self.group.nodes);
        put!(
            out,
            r#"<g class="node" data-node="{}" transform="translate({} {})">{}"#,
            self.id,
            Px(center.0 - size.0 / 2.0),
            Px(center.1 - size.1 / 2.0),
            self.tooltip
        );
        if nodes.len() > 1 {
            for &node in nodes.iter().filter(|_| lists_members) {
                put!(
                    out,
                    r#"<desc data-member="{}" data-time="{}">{}</desc>"#,
                    node.index(),
                    marks.base.rounded_up(marks.dag().time(node)),
                    brief(&marks.task.nodes.name(node))
                );
            }
            rect(out, "stack", (STACK_OFFSET, STACK_OFFSET), size, 6.0);
        }
        // A node on a pool has square corners and a thick inner border.
        let pool_hue = marks.pool(nodes[0]).map(|(_, hue)| hue);
        let radius = if pool_hue.is_some() { 0.0 } else { 6.0 };
        match pool_hue {
            Some(hue) => rect(
                out,
                &format!("tint{hue} stroke{hue} on-pool"),
                (2.0, 2.0),
                (size.0 - 4.0, size.1 - 4.0),
                0.0,
            ),
            None => rect(out, &format!("tint{chain}"), (0.0, 0.0), size, radius),
        }
        if chain > 0 {
            put!(
                out,
                r#"<path class="fill{chain}" d="M{BADGE_WIDTH} 0H6Q0 0 0 6V{}q0 6 6 6H{BADGE_WIDTH}z"/>"#,
                size.1 - 6.0
            );
            let at = (BADGE_WIDTH / 2.0 + 0.5, size.1 / 2.0 + 4.0);
            text(out, "small middle on-hue", at, &chain.to_string());
        }
        let outline = if marks.is_longest(nodes[0]) {
            "outline longest"
        } else {
            "outline"
        };
        rect(out, outline, (0.0, 0.0), size, radius);
        let (x, mut y) = ((size.0 + self.badge_width()) / 2.0, LINE_HEIGHT + 2.0);
        for line in &self.name_lines {
            text(out, "name middle", (x, y), line);
            y += LINE_HEIGHT;
        }
        for line in &self.detail_lines {
            text(out, "small middle muted", (x, y), line);
            y += LINE_HEIGHT;
        }
        out.push_str("</g>\n");
    }
}

/// A name in one line or two, broken after punctuation if it has any in the right place.
fn break_name(name: &str) -> Vec<String> {
    let (head, rest) = split_at_column(name, NAME_COLUMNS);
    if rest.is_empty() {
        return vec![name.to_owned()];
    }
    let breaks = head
        .match_indices(['/', '_', ' ', '.', '-', ':'])
        .map(|(at, _)| at + 1);
    let longer_line = |&at: &usize| at.max(name.len() - at);
    let at = breaks
        .min_by_key(longer_line)
        .filter(|&at| at > head.len() / 3);
    let (first, second) = name.split_at(at.unwrap_or(head.len()));
    vec![first.to_owned(), shorten(second, NAME_COLUMNS)]
}
