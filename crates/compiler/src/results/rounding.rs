//! Keeps rounding from being called a miss.
//!
//! Execution times are rounded up and deadlines down, so a task can fail by a few steps of resolution
//! although its exact times fit. Cutting a moment out of a schedule leaves a legal one, so each
//! rounded node makes a path or a schedule less than one step too long.

use dagc_analysis::{Analysis, Dag, Time, Workload};

use super::Results;
use crate::{AssertionModel, Setting, TaskModel};

impl TaskModel {
    pub(super) fn rounded_nodes(&self) -> u64 {
        let rounded = self.nodes.declarations().iter().filter(|it| it.is_rounded);
        rounded.map(|it| it.ids.len() as u64).sum()
    }

    /// A path or a schedule that takes longer than this misses the deadline as written.
    pub(super) fn miss_threshold(&self) -> Option<Time> {
        Some(self.with_rounding_error(self.deadline?))
    }

    /// Whether a time past the task's limit is so close to it that rounding may be why.
    pub(crate) fn may_fit_unrounded(&self, time: Time) -> bool {
        self.limit()
            .is_some_and(|limit| time <= self.with_rounding_error(limit))
    }

    fn with_rounding_error(&self, limit: Setting<Time>) -> Time {
        let error = self.rounded_nodes() + u64::from(limit.is_rounded);
        Time::new(limit.value.get() + error.saturating_sub(1))
    }
}

impl AssertionModel {
    /// A time that passes this breaks the assertion as written, if it is the sum of so many rounded
    /// times.
    pub(super) fn miss_threshold(&self, rounded_times: u64) -> i128 {
        match rounded_times {
            0 => self.largest_passing(),
            _ => self.exact_limit.ceil().to_integer() + i128::from(rounded_times - 1),
        }
    }
}

/// The system with its rounding turned the other way: execution times down, periods and deadlines
/// up. Each of its schedules is one of the system as written, so what misses here is missed.
pub(super) struct RoundedDown {
    /// For each position, the graph if it differs.
    graphs: Vec<Option<Analysis>>,
    /// False if nothing was rounded.
    pub(super) differs: bool,
}

impl RoundedDown {
    pub(super) fn new(results: &Results) -> RoundedDown {
        let tasks = results
            .placements
            .order
            .iter()
            .map(|&index| &results.model.tasks[index]);
        let graphs: Vec<_> = tasks.clone().map(shortened).collect();
        let mut intervals = tasks
            .flat_map(|task| [task.period, task.deadline])
            .flatten();
        let differs = graphs.iter().any(Option::is_some) || intervals.any(|it| it.is_rounded);
        RoundedDown { graphs, differs }
    }

    pub(super) fn workload<'a>(&'a self, results: &'a Results) -> Workload<'a> {
        let mut workload = results.workload();
        for (position, task) in workload.tasks.iter_mut().enumerate() {
            let model = results.task_at(position).model();
            task.analysis = self.graphs[position].as_ref().unwrap_or(task.analysis);
            (task.period, task.deadline) = (
                model.period.map(Setting::rounded_up),
                model.deadline.map(Setting::rounded_up),
            );
        }
        workload
    }
}

fn shortened(task: &TaskModel) -> Option<Analysis> {
    let graph = (task.rounded_nodes() > 0).then(|| task.graph())?;
    let times = task.nodes.declarations().iter().flat_map(|declared| {
        let time = move |node| Time::new(graph.time(node).get() - u64::from(declared.is_rounded));
        declared.ids().map(time)
    });
    let edges: Vec<_> = graph.edges().collect();
    Dag::new(times.collect(), &edges).ok().map(Analysis::new)
}
