//! A task's graph.

mod fold;
mod label;
mod select;

use dagc_compiler::{TaskResults, count};

use super::layout::{Point, lay_out};
use super::marks::Marks;
use super::markup::{Px, put};
use super::{Picture, document};
use label::Label;
use select::{MAX_NODES, Selection};

/// Limits for one page or SVG file.
pub(crate) const MAX_TASKS_PER_PAGE: usize = 40;
pub(crate) const MAX_NODES_PER_PAGE: usize = 2 * MAX_NODES;

/// With more edges than this, they are drawn faintly, so that the nodes stay visible.
const MANY_EDGES: usize = 400;
const ARROW: f64 = 7.0;

/// The graphs of these tasks, one below the other, as an SVG file.
///
/// A large graph starts with an overview in which nodes with the same role share a box. Of many
/// tasks or a very large graph it draws a part, and says so.
pub fn tasks_svg<'a>(tasks: impl IntoIterator<Item = TaskResults<'a>>) -> String {
    let mut tasks = tasks.into_iter();
    let mut room = MAX_NODES_PER_PAGE;
    let mut pictures = Vec::new();
    for task in tasks.by_ref().take(MAX_TASKS_PER_PAGE) {
        let views = draw(&Marks::as_placed(task, None), &mut room);
        // A file cannot hide its second view, so it has one only if that is complete.
        let is_wanted = views.is_complete || views.overview.is_none();
        pictures.extend(views.overview);
        pictures.extend(is_wanted.then_some(views.nodes));
    }
    let title = match tasks.count() {
        0 if pictures.is_empty() => Some("There is no task to draw".to_owned()),
        0 => None,
        more => Some(format!("Not drawn: {}", count(more, "more task"))),
    };
    pictures.extend(title.map(|title| Picture {
        title,
        ..Picture::default()
    }));
    document(&pictures)
}

/// The pictures of one graph.
pub(crate) struct Views {
    /// The folded graph, if the graph is too large to read at a glance.
    pub(crate) overview: Option<Picture>,
    /// A box for each node.
    pub(crate) nodes: Picture,
    /// Whether `nodes` has every node.
    pub(crate) is_complete: bool,
}

/// Draws the graph, and subtracts the nodes drawn from `room`.
pub(crate) fn draw(marks: &Marks, room: &mut usize) -> Views {
    let node_count = marks.dag().node_count();
    let overview = Selection::overview(marks, *room);
    let nodes = Selection::nodes(marks, *room, overview.is_some());
    let lists_members = overview.is_some() && node_count <= MAX_NODES.min(*room);
    let used = match &overview {
        Some(_) if lists_members => node_count,
        Some(overview) => overview.groups.len() + nodes.groups.len(),
        None => nodes.groups.len(),
    };
    *room = room.saturating_sub(used);
    Views {
        overview: overview.map(|overview| draw_selection(marks, overview, lists_members)),
        is_complete: nodes.groups.len() == node_count,
        nodes: draw_selection(marks, nodes, false),
    }
}

fn draw_selection(marks: &Marks, selection: Selection, lists_members: bool) -> Picture {
    let Selection {
        groups,
        layers,
        edges,
        notes,
    } = selection;
    let labels: Vec<Label> = groups
        .iter()
        .map(|group| Label::new(marks, group))
        .collect();
    let sizes: Vec<Point> = labels.iter().map(Label::size).collect();
    let layout = lay_out(&sizes, layers, &edges);

    let mut picture = Picture {
        title: format!("Task {}", marks.task.name),
        width: layout.size.0,
        height: layout.size.1,
        notes,
        ..Picture::default()
    };
    let mut routes: Vec<_> = edges.iter().zip(&layout.routes).collect();
    routes.sort_by_key(|(edge, _)| (edge.is_heavy, !edge.is_plain()));
    let mut has_order_edges = false;
    for (edge, route) in routes {
        let is_order = edge.is_dashed;
        has_order_edges |= is_order;
        let (stroke, head) = match edge.is_heavy {
            true => (" longest", "longest-fill"),
            false if edges.len() > MANY_EDGES && !is_order => (" faint", "head"),
            false => ("", "head"),
        };
        let (shaft, tip) = arrow(route, layout.is_sideways);
        put!(
            picture.shapes,
            "<g data-from=\"{}\" data-to=\"{}\"><path class=\"edge{}{stroke}\" d=\"{shaft}\"/>\
             <path class=\"{head}\" d=\"{tip}\"/></g>\n",
            labels[edge.from].id,
            labels[edge.to].id,
            if is_order { " order" } else { "" }
        );
    }
    for (label, &center) in labels.iter().zip(&layout.centers) {
        label.draw(&mut picture.shapes, marks, center, lists_members);
    }

    let length = marks.base.rounded_up(marks.dag().length());
    picture
        .legend
        .add_line("longest", &format!("longest path: {length}"));
    marks.add_chains_to(&mut picture.legend);
    marks.add_pools_to(&mut picture.legend);
    if has_order_edges {
        picture.legend.add_line("edge order", "order edge");
    }
    picture
}

/// The path data of an edge and of its arrowhead.
fn arrow(route: &[[Point; 2]], is_sideways: bool) -> (String, String) {
    let turn = |(a, b): Point| if is_sideways { (b, a) } else { (a, b) };
    let point = |across: f64, along: f64| {
        let (x, y) = turn((across, along));
        format!("{} {}", Px(x), Px(y))
    };
    let (mut across, start) = turn(route[0][0]);
    let end = turn(route[route.len() - 1][1]).1;
    let mut shaft = format!("M{}", point(across, start));
    for pair in route.windows(2) {
        let (from, (next, to)) = (turn(pair[0][1]).1, turn(pair[1][0]));
        if (next - across).abs() > 0.05 {
            let to = to.min(end - ARROW);
            let middle = (from + to) / 2.0;
            let bend = [(across, from), (across, middle), (next, middle), (next, to)];
            let [a, b, c, d] = bend.map(|(across, along)| point(across, along));
            put!(shaft, "L{a}C{b} {c} {d}");
            across = next;
        }
    }
    put!(shaft, "L{}", point(across, end - ARROW + 1.0));
    let [left, right] = [-4.0, 4.0].map(|side| point(across + side, end - ARROW - 1.0));
    (
        shaft,
        format!("M{left} {} {right}z", point(across, end - 0.5)),
    )
}
