//! One schedule of the whole system, for systems whose tasks get no schedule of their own.

use dagc_analysis::{CorePolicy, Policy};
use dagc_compiler::{Results, Strategy};

use crate::describe::why_not_alone;
use crate::picture::{NARROW, WIDE, system_gantt};
use crate::{Page, SystemSimulation};

/// A schedule in which nodes run more often than this is left to `dagc simulate --system`.
const MAX_JOBS: u64 = 3_000;

pub(super) fn section(page: &mut Page, results: &Results) {
    let model = results.model();
    let is_wanted = model.platform.policy == CorePolicy::PartitionedFp
        || results.tasks().any(|task| why_not_alone(task).is_some());
    if !is_wanted || !model.is_well_formed || model.tasks.is_empty() {
        return;
    }
    page.heading("Schedule");
    let simulator = results.simulator();
    let horizon = simulator.default_horizon();
    let run = (simulator.job_count(horizon) <= MAX_JOBS)
        .then(|| simulator.run(horizon, Strategy::Plain(Policy::LongestFirst), None));
    let Some(run) = run.flatten() else {
        return page.note("It is too large to draw here. `dagc simulate --system` draws it.");
    };
    page.note(
        "This is one possible schedule, not the worst. `dagc simulate --system --task NAME` \
         searches for one that makes a task late.",
    );
    let simulation = SystemSimulation::new(results, &run, "Longest path first");
    for (width, class) in [(WIDE, "schedule wide"), (NARROW, "schedule narrow")] {
        page.figure(&system_gantt::draw(&simulation, width), class);
    }
}
