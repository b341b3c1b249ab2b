//! The error for a latency that is missed or unproven: where the time goes, and what would fix it.

use dagc_analysis::Time;

use super::assertions::Failed;
use super::change::with_changes;
use crate::results::what_if::Change;
use crate::words::{cite, count};
use crate::{Diagnostic, Figure, StepResult, Verdict};

const LISTED_STEPS: usize = 12;

impl Failed<'_> {
    pub(super) fn step_without_period(&self, step: &StepResult) -> Diagnostic {
        let name = self.context.task_name(step.step.task);
        self.error(&format!("{name} has no period, so nothing bounds the wait for its next release"))
            .with_label(self.context.results.model().tasks[step.step.task].location, "this task has no period")
            .with_help("give it a `period:` and, if its releases can be further apart than that, a `max_period:`")
    }

    pub(super) fn latency(&self, reachable: Time, change: Option<&Change>) -> Diagnostic {
        let (result, base) = (self.result, self.context.base);
        let bound = result.value.map(|value| value.rounded_up(base));
        let is_tight = result.value == Some(Figure::Time(reachable));
        let mut diagnostic = match (result.verdict, &bound) {
            (Verdict::Unproven, Some(bound)) => {
                self.above_limit(&format!("the latency may be up to {bound}"))
            }
            (Verdict::Unproven, None) => self.above_limit("the latency is too long to count"),
            (Verdict::Met | Verdict::Missed, _) => self.above_limit(&format!(
                "the latency can come close to {}",
                base.rounded_up(reachable)
            )),
        };
        if let Some(bound) = bound {
            diagnostic = diagnostic.with_caption(format!(
                "the {} is {bound}",
                if is_tight { "worst case" } else { "bound" }
            ));
        }

        let total = |step: &StepResult| Some(step.wait?.get().saturating_add(step.finish?.get()));
        let mut steps: Vec<&StepResult> = result.steps.iter().collect();
        steps.sort_by_key(|step| std::cmp::Reverse(total(step).unwrap_or(u64::MAX)));
        for step in steps.iter().take(LISTED_STEPS) {
            let (name, wait) = (
                cite(&self.context.results.model().step_name(step.step)),
                base.rounded_up(step.wait.unwrap_or_default()),
            );
            diagnostic = diagnostic.with_note(match step.finish.zip(total(step)) {
                Some((finish, total)) => format!(
                    "{name} takes {}: {wait} waiting for a release, and {} to finish",
                    base.rounded_up(Time::new(total)),
                    base.rounded_up(finish)
                ),
                None => {
                    format!("{name} waits {wait} for a release, and has no bound on its finish")
                }
            });
        }
        if let Some(rest) = steps.get(LISTED_STEPS..).filter(|rest| !rest.is_empty()) {
            diagnostic = diagnostic.with_note(format!(
                "the rest is from {}",
                count(rest.len(), "shorter step")
            ));
        }
        match change {
            Some(change) => with_changes(diagnostic, std::slice::from_ref(change), "it holds", self.context),
            None => diagnostic.with_help("no change of one period was found that proves it: shorten the largest steps, or merge tasks"),
        }
    }
}
