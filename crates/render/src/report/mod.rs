//! The page of `dagc report`.

mod bounds;
mod cores;
mod diagnostics;
mod latency;
mod pools;
mod recorded;
mod schedule;
mod task;
mod verdicts;

use dagc_analysis::Effort;
use dagc_compiler::{Compilation, Results, TaskResults, Verdict, Verification, count};

use crate::Page;
use crate::picture::graph::MAX_TASKS_PER_PAGE;
use crate::picture::markup::{Text, put, shorten};

/// A self-contained HTML page on a system: verdicts, diagnostics, latencies, cores, pools, and each task's pictures.
///
/// `effort` is that of the search for each task's worst schedule. The page's size, and the work
/// beyond a few passes over the graphs, are bounded: of a very large system it shows a part, and
/// says so. A system that is not well formed gets no verdict.
pub fn report_html(compilation: &Compilation, effort: Effort) -> String {
    report_html_with_traces(compilation, None, effort)
}

/// Like [`report_html`], with what traces showed, if any were verified.
pub fn report_html_with_traces(
    compilation: &Compilation,
    verification: Option<&Verification>,
    effort: Effort,
) -> String {
    let system = compilation.results();
    let path = &compilation.files[0].path;
    let mut page = Page::new(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    );
    let drawn = DrawnTasks(most_important(system, MAX_TASKS_PER_PAGE));

    verdicts::banner(&mut page, compilation);
    if let Some(verification) = verification {
        recorded::section(&mut page, compilation, verification, effort);
    }
    verdicts::tasks(&mut page, system, &drawn);
    verdicts::assertions(&mut page, compilation);
    diagnostics::list(&mut page, compilation);
    latency::section(&mut page, compilation);
    cores::map(&mut page, system, &drawn);
    pools::section(&mut page, system);
    schedule::section(&mut page, system);
    let mut budget = task::Budget::new(effort);
    for &index in &drawn.0 {
        task::section(&mut page, system.task(index), &mut budget);
    }
    note_omitted(
        &mut page,
        system.tasks().len() - drawn.0.len(),
        "task",
        "Not drawn",
    );
    put!(
        page.body,
        "<footer class=\"note\">Made by dagc {}. In a chain each node is an ancestor of the next, \
         so no two of them run at once. A work-conserving scheduler never leaves a core idle \
         while a node is ready for it. The cores are taken to be identical. Overheads count only if the nodes' \
         times include them.</footer>\n",
        env!("CARGO_PKG_VERSION")
    );
    page.to_html()
}

/// The indices of the tasks that have a section, sorted.
struct DrawnTasks(Vec<usize>);

impl DrawnTasks {
    /// The task's name, as a link to its section if it has one.
    fn link(&self, system: &Results, index: usize) -> String {
        let name = shorten(&system.task(index).model().name, 60);
        match self.0.binary_search(&index) {
            Ok(_) => format!("<a href=\"#task-{index}\">{}</a>", Text(&name)),
            Err(_) => Text(&name).to_string(),
        }
    }
}

/// The indices of at most `limit` tasks, sorted. Those that fail a check are chosen first, then
/// those with more than one node.
fn most_important(system: &Results, limit: usize) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..system.tasks().len()).collect();
    indices.sort_by_cached_key(|&index| {
        let task = system.task(index);
        (!fails(task), task.model().graph().node_count() < 2)
    });
    indices.truncate(limit);
    indices.sort_unstable();
    indices
}

fn fails(task: TaskResults) -> bool {
    let assertions = task.assertions().iter().map(|assertion| assertion.verdict);
    assertions
        .chain(task.verdict())
        .any(|verdict| verdict != Verdict::Met)
}

fn note_omitted(page: &mut Page, number: usize, noun: &str, what: &str) {
    if number > 0 {
        page.note(&format!(
            "{what}: {}.",
            count(number, &format!("more {noun}"))
        ));
    }
}

fn verdict_badge(system: &Results, verdict: Option<Verdict>) -> String {
    // A task that is left out for its errors may take the cores that this verdict counts on.
    if verdict == Some(Verdict::Met) && !system.model().is_well_formed {
        return "<span class=\"pill none\">no verdict</span>".to_owned();
    }
    let (class, sign) = match verdict {
        Some(Verdict::Met) => ("met", "✓ "),
        Some(Verdict::Missed) => ("missed", "✗ "),
        Some(Verdict::Unproven) => ("unproven", "? "),
        None => ("none", ""),
    };
    let name = verdict.map_or("no deadline", Verdict::name);
    format!("<span class=\"pill {class}\">{sign}{name}</span>")
}
