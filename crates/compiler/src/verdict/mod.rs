//! Graphs to verdicts.
//!
//! Every verdict starts as "unproven". It becomes "met" only beside a bound, and "missed" only beside
//! a schedule or a path that is too long.

mod assertions;
mod deadline;
mod evidence;
mod excess_cores;
mod placement;
mod ration;
mod remedy;
mod system_assertions;
mod tight_slack;
mod timing;
mod utilization;
mod witness;

use dagc_analysis::{Bound, Time};
use rayon::prelude::*;

use crate::words::command;
use crate::{Code, Diagnostic, File, Measure, Options, Placement, System, Task, TimeBase, Verdict};
use ration::Ration;
pub(crate) use timing::all_hold;

/// What the checks of one system have in common.
#[derive(Clone, Copy)]
struct Terms<'a> {
    files: &'a [File],
    bound: Bound,
    base: TimeBase,
}

impl<'a> Terms<'a> {
    fn path_of(self, task: &Task) -> &'a std::path::Path {
        &self.files[task.location.file.index()].path
    }

    /// The command that tightens the task's file under the same bound.
    fn tighten_command(self, task: &Task, arguments: &[&str]) -> String {
        let bound: &[&str] = match self.bound {
            Bound::LongPath => &["--bound", "long-path"],
            // Edges never help Graham's bound, so it is never suggested.
            Bound::Graham | Bound::MultiPath => &[],
        };
        command("tighten", self.path_of(task), &[arguments, bound].concat())
    }

    /// How far `time` is past `limit`.
    fn overrun(self, time: Time, limit: Time) -> String {
        self.base
            .rounded_up(Time::new(time.get().saturating_sub(limit.get())))
    }
}

pub(crate) fn judge(
    system: &mut System,
    files: &[File],
    options: &Options,
    found: &mut Vec<Diagnostic>,
) {
    let terms = Terms {
        files,
        bound: system.bound,
        base: system.base,
    };
    system.tasks.par_iter_mut().for_each(|task| {
        task.cores_needed = task
            .window()
            .and_then(|window| task.analysis.cores_needed(terms.bound, window));
    });
    let plan = placement::plan(system);

    let has_work = |task: &&Task| task.cores.is_some() || !task.assertions.is_empty();
    let sharers = system.tasks.iter().filter(has_work).count();
    let of_tasks: Vec<Diagnostic> = (system.tasks.par_iter_mut().zip(&plan.seats))
        .flat_map_iter(|(task, seat)| judge_task(task, seat, terms, sharers, options))
        .collect();
    found.extend(of_tasks);

    let overload = placement::overload(system, &plan, terms).filter(|_| system.is_well_formed);
    let all_met = system
        .tasks
        .iter()
        .all(|task| task.verdict.is_none_or(|verdict| verdict == Verdict::Met));
    system.is_schedulable = system.is_well_formed && all_met && overload.is_none();
    system.cores_needed = (system.is_well_formed && plan.seats_everyone).then_some(plan.cores);
    found.extend(overload);
    if system.is_well_formed {
        system_assertions::judge(system, &plan, found);
    } else {
        system.tasks.iter_mut().for_each(withdraw_if_shared);
    }
    found.extend(
        system
            .tasks
            .iter()
            .filter_map(|task| tight_slack::tight_slack(task, system.base)),
    );
}

/// On a shared core a task's figures depend on its neighbours, and one of them may be unread.
fn withdraw_if_shared(task: &mut Task) {
    if !matches!(task.placement, Placement::Shared(_)) {
        return;
    }
    (task.response, task.verdict) = (None, Some(Verdict::Unproven));
    for assertion in &mut task.assertions {
        let is_timing = matches!(
            assertion.measure,
            Measure::Response | Measure::Finish { .. }
        );
        if is_timing && assertion.on.is_none() && assertion.verdict == Verdict::Met {
            (assertion.value, assertion.verdict) = (None, Verdict::Unproven);
        }
    }
}

fn judge_task(
    task: &mut Task,
    seat: &placement::Seat,
    terms: Terms,
    sharers: usize,
    options: &Options,
) -> Vec<Diagnostic> {
    let mut ration = Ration::new(&task.analysis, sharers);
    let mut found = Vec::new();
    found.extend(deadline::judge(task, seat, terms, &mut ration));
    assertions::judge(task, seat, terms, &mut ration, &mut found);
    if options.reports(Code::ExcessCores) && found.is_empty() {
        found.extend(excess_cores::check(task, terms, &mut ration));
    }
    found
}
