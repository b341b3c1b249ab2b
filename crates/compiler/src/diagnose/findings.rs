//! What a diagnostic says of the rest of the system: who fills a pool, who delays a task, who fails
//! with it, and what happens in the worst schedule.

use dagc_analysis::{Assignment, Goal, PoolId, Time};

use super::Context;
use super::change::with_changes;
use crate::results::investigate::{Findings, Interference};
use crate::results::system_witness::SystemWitness;
use crate::words::{cite, command, count, list};
use crate::{Diagnostic, FileId, Load, Share, TaskResults};

pub(super) const NAMED_TASKS: usize = 6;
const NAMED_POOLS: usize = 3;
const NAMED_NODES: usize = 4;

impl Context<'_> {
    pub(super) fn task_name(self, index: usize) -> String {
        cite(&self.results.model().tasks[index].name)
    }

    pub(super) fn task_names(self, tasks: &[usize]) -> Option<String> {
        list(tasks, NAMED_TASKS, |&task| self.task_name(task))
    }

    pub(super) fn pool_name(self, pool: PoolId) -> String {
        format!(
            "the pool {}",
            cite(&self.results.model().platform.pool(pool).name)
        )
    }

    /// "54% full: `camera` 36% and `plan` 18%".
    fn fullness(self, load: &Load) -> String {
        let part = |share: &Share| match share.load {
            Some(part) => format!(
                "{} {}",
                self.task_name(share.task),
                part.percent_of(load.units)
            ),
            None => format!("{} without a period", self.task_name(share.task)),
        };
        let is_known = load.shares.first().is_none_or(|share| share.load.is_some());
        format!(
            "{}{} full: {}",
            if is_known { "" } else { "at least " },
            load.load.percent_of(load.units),
            list(&load.shares, NAMED_TASKS, part).unwrap_or_default()
        )
    }

    pub(super) fn thread_pool_note(self) -> Option<String> {
        let load = self.results.loads().thread_pool.as_ref()?;
        Some(format!(
            "the thread pool has {} and is {}",
            count(load.units, "core"),
            self.fullness(load)
        ))
    }
}

/// Names the pools and the thread pool that the task waits for, with the tasks that fill them.
pub(super) fn with_loads(
    mut diagnostic: Diagnostic,
    task: TaskResults<'_>,
    context: Context<'_>,
) -> Diagnostic {
    let (loads, tasks) = (context.results.loads(), &context.results.model().tasks);
    for pool in task.model().pools().into_iter().take(NAMED_POOLS) {
        let (load, name) = (&loads.pools[pool.index()], context.pool_name(pool));
        let units = count(load.units, "unit");
        diagnostic = diagnostic.with_note(format!(
            "{name} has {units} and is {}",
            context.fullness(load)
        ));
        // A pool that is nearly empty on average can still keep a node waiting for this long.
        let mut longest = loads.longest_nodes[pool.index()].iter();
        if let Some(&(other, node)) = longest.find(|&&(other, _)| other != task.index()) {
            let (other, time) = (
                &tasks[other],
                context.base.rounded_up(tasks[other].graph().time(node)),
            );
            let node = cite(&format!("{}.{}", other.name, other.nodes.name(node)));
            diagnostic = diagnostic.with_note(format!(
                "of the other tasks' nodes, {node} holds a unit longest: {time}"
            ));
        }
    }
    let is_on_thread_pool = matches!(task.assignment(), Assignment::ThreadPool(_));
    let note = is_on_thread_pool
        .then(|| context.thread_pool_note())
        .flatten();
    note.into_iter().fold(diagnostic, Diagnostic::with_note)
}

/// Adds all but the witness, whose place depends on the message.
pub(super) fn with_findings(
    mut diagnostic: Diagnostic,
    findings: &Findings,
    context: Context<'_>,
) -> Diagnostic {
    if let Some(interference) = &findings.interference {
        diagnostic = with_delays(diagnostic, interference, context);
    }
    if let Some(names) = context.task_names(&findings.dependents) {
        let (verb, pronoun) = if findings.dependents.len() == 1 {
            ("is", "it")
        } else {
            ("are", "they")
        };
        diagnostic = diagnostic.with_note(format!(
            "{names} {verb} unproven too: {pronoun} may wait for work that has no bound"
        ));
    }
    if findings.is_within_rounding {
        diagnostic = context.with_rounding_note(diagnostic);
    }
    with_changes(diagnostic, &findings.changes, "it is proved", context)
}

pub(super) fn with_delays(
    mut diagnostic: Diagnostic,
    interference: &Interference,
    context: Context<'_>,
) -> Diagnostic {
    let base = context.base;
    for delay in interference.delays.iter().take(NAMED_TASKS) {
        let task = context.results.task(delay.task);
        let priority = task
            .priority()
            .map_or(String::new(), |it| format!(", of priority {},", it.value));
        let (time, releases) = (
            base.rounded_up(delay.time),
            count(delay.releases, "release"),
        );
        diagnostic = diagnostic.with_note(format!(
            "{}{priority} delays it by {time}, in {releases}",
            context.task_name(delay.task)
        ));
    }
    match interference.delays.get(NAMED_TASKS..) {
        None | Some([]) => diagnostic,
        Some(rest) => {
            let time = Time::new(
                rest.iter()
                    .map(|delay| delay.time.get())
                    .fold(0, u64::saturating_add),
            );
            diagnostic.with_note(format!(
                "{} add {}",
                count(rest.len(), "more task"),
                base.rounded_up(time)
            ))
        }
    }
}

impl SystemWitness {
    /// Says what goes wrong, and how to see it.
    pub(super) fn explain(
        &self,
        mut diagnostic: Diagnostic,
        task: TaskResults<'_>,
        context: Context<'_>,
    ) -> Diagnostic {
        let (model, tasks) = (task.model(), &context.results.model().tasks);
        if let Some(wait) = &self.wait {
            let name = |&(other, node): &(usize, _)| match other == task.index() {
                true => cite(&model.nodes.name(node)),
                false => cite(&format!(
                    "{}.{}",
                    tasks[other].name,
                    tasks[other].nodes.name(node)
                )),
            };
            let place = wait
                .pool
                .map_or("a core".to_owned(), |pool| context.pool_name(pool));
            let behind = list(&wait.behind, NAMED_NODES, name)
                .map_or(String::new(), |names| format!(", behind {names}"));
            let (node, time) = (
                cite(&model.nodes.name(wait.node)),
                context.base.rounded_down(wait.time),
            );
            diagnostic = diagnostic.with_note(format!(
                "in that schedule, {node} waits {time} for {place}{behind}"
            ));
        }
        let node = match self.goal {
            Goal::Finish(node) => Some(model.nodes.reference(node)),
            Goal::Response => None,
        };
        let mut arguments = vec!["--system", "--task", &model.name];
        arguments.extend(node.iter().flat_map(|node| ["--finish", node]));
        let checked_file = &context.files[FileId::ROOT.index()].path;
        diagnostic.with_further_help(format!(
            "{} shows how",
            command("simulate", checked_file, &arguments)
        ))
    }
}
