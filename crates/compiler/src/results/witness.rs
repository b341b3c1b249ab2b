//! The worst schedule found for a failed check.

use dagc_analysis::{Cores, Goal, Schedule, Time};

use super::TaskResults;
use super::search_budget::SearchBudget;

#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) schedule: Schedule,
    pub(crate) goal: Goal,
    /// When it reaches the goal.
    pub(crate) time: Time,
}

impl Witness {
    /// The search may stop once it is past `limit`.
    pub(super) fn search(
        task: TaskResults<'_>,
        cores: Cores,
        goal: Goal,
        limit: Time,
        budget: &mut SearchBudget,
    ) -> Option<Witness> {
        // One release alone is a legal run of a pipelined task too, but it knows nothing of pools.
        let model = Some(task.model()).filter(|model| !model.uses_pools())?;
        let (analysis, bound) = (&model.analysis, task.system().bound);
        let schedule =
            analysis.worst_schedule(bound, cores, goal, Some(limit), budget.spend_on_search()?)?;
        Some(Witness {
            time: goal.time_in(&schedule),
            schedule,
            goal,
        })
    }
}
