//! What a diagnostic says of the schedule that breaks a check.

use dagc_analysis::{Dag, Goal, Schedule};

use super::Context;
use crate::results::witness::Witness;
use crate::words::{cite, command, list};
use crate::{Diagnostic, Nodes, TaskModel, TimeBase};

const NAMED_BLOCKERS: usize = 4;

impl Witness {
    /// Says what goes wrong, and how to see it.
    pub(super) fn explain(
        &self,
        diagnostic: Diagnostic,
        task: &TaskModel,
        context: Context<'_>,
    ) -> Diagnostic {
        let worked: u64 = self
            .schedule
            .slices()
            .iter()
            .map(|slice| slice.end.get() - slice.start.get())
            .sum();
        let is_unbroken = !self.schedule.is_preemptive() && worked == task.graph().volume().get();
        let cores = self.schedule.cores().get().to_string();
        let node = match self.goal {
            Goal::Finish(node) => Some(task.nodes.reference(node)),
            Goal::Response => None,
        };
        let mut arguments = vec!["--task", &task.name, "--on", &cores];
        arguments.extend(node.iter().flat_map(|node| ["--finish", node]));
        arguments.extend(is_unbroken.then_some("--no-preemption"));
        let help = format!(
            "{} shows how",
            command("simulate", context.path_of(task), &arguments)
        );
        let wait = task
            .explain(&self.schedule, self.goal, context.base)
            .map(|wait| format!("in that schedule, {wait}"));
        wait.into_iter()
            .fold(diagnostic, Diagnostic::with_note)
            .with_further_help(help)
    }
}

impl TaskModel {
    /// What makes a schedule of this task late: "`a` waits from 2ms to 9ms behind `b` and `c`". `None`
    /// if nothing on the path to the goal waits for a core.
    pub fn explain(&self, schedule: &Schedule, goal: Goal, base: TimeBase) -> Option<String> {
        longest_wait(self.graph(), &self.nodes, schedule, goal, base)
    }
}

pub(crate) fn longest_wait(
    graph: &Dag,
    nodes: &Nodes,
    schedule: &Schedule,
    goal: Goal,
    base: TimeBase,
) -> Option<String> {
    let wait = schedule.longest_wait(graph, goal)?;
    let name = |&node: &_| cite(&nodes.name(node));
    let behind = list(&wait.behind, NAMED_BLOCKERS, name)?;
    let [from, until] = [wait.from, wait.until].map(|time| base.rounded_down(time));
    Some(format!(
        "{} waits from {from} to {until} behind {behind}",
        name(&wait.node)
    ))
}
