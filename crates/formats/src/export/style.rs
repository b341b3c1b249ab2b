//! The colours and labels that the pictures share.

use dagc_compiler::{AssertionResult, Highlights, TaskModel, TaskResults, TimeBase, count};

/// The fills of chains, heaviest first. All are pale, for dark text.
pub(super) const CHAIN_FILLS: [&str; 8] = [
    "#ffd9c7", "#c9e2fb", "#cdeccd", "#fbeeb0", "#e4d5f7", "#c4eeea", "#fad3e7", "#e3dcc8",
];
pub(super) const PATH_STROKE: &str = "#c62828";
pub(super) const STROKE: &str = "#6b7280";
const LONGEST_LABEL: usize = 120;

/// The longest path, and the chains that the bound uses on the task's own cores.
pub(super) fn highlights(task: TaskResults) -> Highlights {
    task.highlights(task.own_cores(), CHAIN_FILLS.len() as u8)
}

/// A name for a label: not too long, and without characters that XML forbids or that reorder a line.
pub(super) fn label(name: &str) -> String {
    let escaped = crate::message::escaped(name).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    match escaped.char_indices().nth(LONGEST_LABEL) {
        Some((cut, _)) => format!("{}…", &escaped[..cut]),
        None => escaped,
    }
}

/// The figures under a task's name.
pub(super) fn figures(task: TaskResults) -> String {
    let (model, base) = (task.model(), task.system().model().base);
    let mut parts = vec![format!(
        "longest path {}",
        base.rounded_up(model.graph().length())
    )];
    if let (Some(deadline), Some(verdict)) = (model.deadline, task.verdict()) {
        let deadline = base.rounded_down(deadline.value);
        parts.push(format!("deadline {deadline} {}", verdict.name()));
    }
    parts.extend(task.own_cores().map(|cores| count(cores.get(), "core")));
    parts.extend(scheduling(model));
    parts.join(", ")
}

/// How the task is released and scheduled, where that is not the default.
pub(super) fn scheduling(task: &TaskModel) -> Vec<String> {
    let parts = [
        task.is_pipelined().then(|| "pipelined".to_owned()),
        task.priority.map(|it| format!("priority {}", it.value)),
        task.pin.map(|it| format!("on core {}", it.value)),
    ];
    parts.into_iter().flatten().collect()
}

/// `latency 230ms, limit 260ms met`
pub(super) fn latency_figures(base: TimeBase, result: &AssertionResult) -> String {
    let value = result
        .value
        .map_or("unknown".to_owned(), |it| it.rounded_up(base));
    let limit = result.model.limit.rounded_down(base);
    format!("latency {value}, limit {limit} {}", result.verdict.name())
}
