//! One task's figures and pictures.

use dagc_analysis::{Cores, Effort, Goal};
use dagc_compiler::{Assignment, TaskResults, count};

use super::{bounds, verdict_badge};
use crate::headroom::{Detail, affordable_detail};
use crate::picture::graph::{self, MAX_NODES_PER_PAGE};
use crate::picture::marks::Marks;
use crate::picture::markup::{brief, put, shorten};
use crate::picture::{NARROW, Picture, WIDE, gantt};
use crate::{Page, Simulation, describe};

/// A schedule with at most this many slices is drawn a second time, for a narrow window.
const FEW_SLICES: usize = 200;

/// The work and the page space that remain for the tasks not yet drawn.
pub(super) struct Budget {
    effort: Effort,
    /// How many more searches may use that effort. Later ones are quick.
    searches: usize,
    nodes: usize,
    /// For the plots: a search costs the size of its graph, and a fixed amount.
    steps: usize,
}

impl Budget {
    pub(super) fn new(effort: Effort) -> Budget {
        let steps = if effort == Effort::Quick {
            200_000
        } else {
            1_500_000
        };
        Budget {
            effort,
            searches: 4,
            nodes: MAX_NODES_PER_PAGE,
            steps,
        }
    }
}

pub(super) fn section(page: &mut Page, task: TaskResults, budget: &mut Budget) {
    let (system, model, index) = (task.system(), task.model(), task.index());
    let dag = model.graph();
    put!(
        page.body,
        "<section id=\"task-{index}\" data-task=\"{}\">\n<h2><span>{}</span>{}</h2>\n",
        brief(&model.name),
        brief(&shorten(&model.name, 120)),
        verdict_badge(system, task.verdict())
    );
    figures(page, task);
    let platform_cores = system.model().platform.cores;
    let marks = Marks::as_placed(task, platform_cores);
    let boxes = budget.nodes.clamp(500, gantt::MOST_BOXES);
    if dag.node_count() > 0 {
        graph_figures(page, graph::draw(&marks, &mut budget.nodes));
    }
    if matches!(task.assignment(), Assignment::Shared(_)) {
        page.note(
            "It runs one node at a time, and its response includes the wait for other tasks.",
        );
    } else if let Some(reason) = describe::why_not_alone(task) {
        page.note(&format!(
            "The chart against cores and the schedule of one release do not apply: {reason}."
        ));
    } else if let Some(alone) = task.alone().ok().filter(|_| dag.volume() > dag.length()) {
        let cores = task
            .own_cores()
            .or(platform_cores)
            .or(Cores::new(2))
            .unwrap_or(Cores::ONE);
        let effort = if budget.searches > 0 {
            budget.effort
        } else {
            Effort::Quick
        };
        budget.searches = budget.searches.saturating_sub(1);
        let worst = alone.worst_schedule(system.bound(), cores, Goal::Response, effort);
        let known = worst.as_ref().map(|worst| worst.response());
        page.chart(&bounds::plot(
            task,
            alone,
            (cores, known),
            &mut budget.steps,
        ));
        if let Some(worst) = worst {
            let run = Simulation::of(task, &worst, "Worst schedule found");
            let widths: &[_] = match worst.slices().len() {
                0..=FEW_SLICES => &[(WIDE, "gantt wide"), (NARROW, "gantt narrow")],
                _ => &[(WIDE, "gantt")],
            };
            for &(width, class) in widths {
                page.figure(&gantt::draw(&run, &marks, width, boxes), class);
            }
        }
    } else if dag.node_count() > 1 {
        page.note("All its work lies on one path, so more cores would not make it faster.");
    }
    page.body.push_str("</section>\n");
}

/// The overview, with the single nodes behind a click, or else just the nodes.
fn graph_figures(page: &mut Page, views: graph::Views) {
    let titled = |title: &str, picture| Picture {
        title: title.to_owned(),
        ..picture
    };
    let Some(overview) = views.overview else {
        return page.figure(&titled("Graph", views.nodes), "graph");
    };
    page.figure(&titled("Graph", overview), "graph overview");
    let summary = match views.is_complete {
        true => "Show every node",
        false => "Show the nodes around the longest path",
    };
    put!(page.body, "<details><summary>{summary}</summary>\n");
    page.figure(&titled("Graph, node by node", views.nodes), "graph");
    page.body.push_str("</details>\n");
}

fn figures(page: &mut Page, task: TaskResults) {
    let (base, dag) = (task.system().model().base, task.model().graph());
    let size = format!(
        "{}, {}",
        count(dag.node_count(), "node"),
        count(dag.edge_count(), "edge")
    );
    let needed = match task.alone() {
        Err(_) => describe::cores_by_pool_bound(task).map(|cores| cores.to_string()),
        Ok(_) if task.verdict().is_none() || describe::is_in_thread_pool(task) => None,
        Ok(_) => Some(
            task.cores_needed()
                .map_or("no count is enough".to_owned(), |cores| cores.to_string()),
        ),
    };
    // The page is redrawn on each edit in a preview, so only small tasks get this search.
    let is_small = affordable_detail(task) == Detail::EachNode;
    let headroom = is_small.then(|| task.headroom(&[]).ok()).flatten();
    let checked_period = (task.model().limit())
        .filter(|&limit| Some(limit) != task.model().deadline)
        .map(|period| format!("the period, {}", base.rounded_down(period.value)));
    let figures = [
        ("Graph", Some(size)),
        ("Volume", Some(base.rounded_up(dag.volume()))),
        ("Longest path", Some(base.rounded_up(dag.length()))),
        (
            "Response at most",
            task.response()
                .ok()
                .map(|bound| base.rounded_up(bound.time)),
        ),
        (
            "Deadline",
            task.model()
                .deadline
                .map(|time| base.rounded_down(time.value)),
        ),
        (
            "Period (pipelined)",
            describe::period(task).filter(|_| task.model().is_pipelined()),
        ),
        ("Priority", describe::priority(task)),
        ("Checked against", checked_period),
        (
            "To spare",
            task.slack().ok().map(|slack| base.rounded_down(slack)),
        ),
        (
            "All times may grow by",
            headroom.and_then(|headroom| headroom.percent()),
        ),
        ("Cores needed", needed),
    ];
    page.body.push_str("<dl>");
    for (name, value) in figures {
        if let Some(value) = value {
            put!(page.body, "<div><dt>{name}</dt><dd>{value}</dd></div>");
        }
    }
    page.body.push_str("</dl>\n");
    if let Ok(response) = task.response() {
        page.note(&format!(
            "The response time assumes {}.",
            response.assumptions
        ));
    } else if let Some(reason) = describe::why_no_response(task) {
        page.note(&format!("Response time: {reason}."));
    }
}
