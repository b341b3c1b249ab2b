//! The figures of `dagc analyze`.

mod headroom;
mod json;
mod text;

use dagc_analysis::{Bound, Cores, Effort, Goal, Time};
use dagc_compiler::{Compilation, Task};

pub(crate) use text::placement;

pub(crate) const BOUNDS: [Bound; 3] = [Bound::Graham, Bound::LongPath, Bound::MultiPath];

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
    /// In the order of [`BOUNDS`].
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

    fn rows(&self, task: &Task) -> Vec<Row> {
        let own = task.own_cores();
        let counts = if self.on.is_empty() {
            own.as_slice()
        } else {
            self.on
        };
        let worst = |cores| {
            let effort = Effort::Thorough { seed: 0 };
            Some(
                task.analysis
                    .worst_schedule(Bound::MultiPath, cores, Goal::Response, None, effort)?
                    .response(),
            )
        };
        let row = |&cores| Row {
            cores,
            bounds: BOUNDS.map(|bound| task.analysis.response(bound, cores)),
            witness: self.with_witness.then(|| worst(cores)).flatten(),
        };
        counts.iter().map(row).collect()
    }
}

/// In the order of [`BOUNDS`].
fn cores_needed(task: &Task) -> [Option<u64>; 3] {
    BOUNDS.map(|bound| task.analysis.cores_needed(bound, task.window()?))
}

pub(crate) fn bound_name(bound: Bound) -> &'static str {
    match bound {
        Bound::Graham => "graham",
        Bound::LongPath => "long-path",
        Bound::MultiPath => "multi-path",
    }
}

/// Whether every search for these figures ended within its step budget.
fn is_within_budget(task: &Task, rows: &[Row]) -> bool {
    let analysis = &task.analysis;
    BOUNDS.into_iter().all(|bound| {
        task.window()
            .is_none_or(|window| analysis.cores_needed_is_exact(bound, window))
            && rows
                .iter()
                .all(|row| analysis.response_is_exact(bound, row.cores))
    })
}
