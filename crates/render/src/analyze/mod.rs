//! The figures of `dagc analyze`.

mod json;
mod nodes;
mod system_text;
mod text;

use dagc_analysis::{Bound, Cores, Effort, Goal, Time};
use dagc_compiler::{AssertionResult, Assumptions, Compilation, TaskResults, TimeBase};

use crate::describe::is_in_thread_pool;

/// A system's figures, ready to be written.
#[derive(Debug)]
pub struct Figures<'a> {
    compilation: &'a Compilation,
    on: &'a [Cores],
    with_witness: bool,
    with_all_headroom: bool,
}

/// A task's bounds on one count of cores.
struct Row {
    cores: Cores,
    /// In the order of [`Bound::ALL`].
    bounds: [Time; 3],
    witness: Option<Time>,
}

impl<'a> Figures<'a> {
    /// The figures with each task's bounds on its own cores.
    pub fn new(compilation: &'a Compilation) -> Self {
        Figures {
            compilation,
            on: &[],
            with_witness: false,
            with_all_headroom: false,
        }
    }

    /// Shows the bounds on these core counts instead. An empty list changes nothing.
    pub fn on(self, on: &'a [Cores]) -> Self {
        Figures { on, ..self }
    }

    /// Whether to show the worst schedule found beside the bounds.
    pub fn with_witness(self, with_witness: bool) -> Self {
        Figures {
            with_witness,
            ..self
        }
    }

    /// Whether every node's headroom is given, however large the system.
    pub fn with_all_headroom(self, with_all_headroom: bool) -> Self {
        Figures {
            with_all_headroom,
            ..self
        }
    }

    fn base(&self) -> TimeBase {
        self.compilation.results().model().base
    }

    fn rows(&self, task: TaskResults) -> Vec<Row> {
        let Ok(alone) = task.alone() else {
            return Vec::new();
        };
        let own = task.own_cores().filter(|_| !is_in_thread_pool(task));
        let counts = if self.on.is_empty() {
            own.as_slice()
        } else {
            self.on
        };
        let effort = Effort::Thorough { seed: 0 };
        let worst = |cores| alone.worst_schedule(Bound::MultiPath, cores, Goal::Response, effort);
        let row = |&cores| Row {
            cores,
            bounds: Bound::ALL.map(|bound| alone.response(bound, cores)),
            witness: self
                .with_witness
                .then(|| Some(worst(cores)?.response()))
                .flatten(),
        };
        counts.iter().map(row).collect()
    }
}

/// In the order of [`Bound::ALL`].
fn cores_needed(task: TaskResults) -> [Option<u64>; 3] {
    Bound::ALL.map(|bound| task.alone().ok()?.cores_needed(bound))
}

/// Whether every search for these figures ended within its step budget.
fn is_within_budget(task: TaskResults, rows: &[Row]) -> bool {
    task.alone().into_iter().all(|alone| {
        Bound::ALL.into_iter().all(|bound| {
            alone.cores_needed_is_exact(bound)
                && rows
                    .iter()
                    .all(|row| alone.response_is_exact(bound, row.cores))
        })
    })
}

/// What an assertion assumes, unless that is nothing or the same as its task's response time.
fn own_assumptions<'a>(
    assertion: &'a AssertionResult,
    task: Option<TaskResults>,
) -> Option<&'a [Assumptions]> {
    let of_task = task.and_then(|task| Some(task.response().ok()?.assumptions));
    let own = assertion.assumptions.as_slice();
    (!own.is_empty() && own != of_task.as_slice()).then_some(own)
}
