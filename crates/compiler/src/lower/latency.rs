//! The steps of `assert latency(...)`, which are resolved once every task has its graph.

use std::ops::Range;

use dagc_analysis::{Dag, NodeId};
use dagc_syntax::tree::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes;
use crate::eval::Evaluator;
use crate::words::cite;
use crate::{Code, Diagnostic, File, LatencyStep, TaskModel};

/// Finds tasks by name.
pub(super) struct Tasks<'a> {
    models: &'a [TaskModel],
    /// Every task in the text. One with an error has no model.
    by_name: FxHashMap<std::borrow::Cow<'a, str>, Option<usize>>,
}

impl<'a> Tasks<'a> {
    pub(super) fn new(files: &'a [File], models: &'a [TaskModel]) -> Self {
        let names = |file: &'a File| file.tasks().map(|block| (file.name(block.name), None));
        let mut by_name: FxHashMap<_, _> = files.iter().flat_map(names).collect();
        by_name.extend(
            (0..)
                .zip(models)
                .map(|(at, task)| (task.name.as_str().into(), Some(at))),
        );
        Tasks { models, by_name }
    }

    /// The steps, with neighbours in one task merged into the later.
    pub(super) fn resolve(
        &self,
        evaluator: &mut Evaluator<'_>,
        written: &[Step],
    ) -> Option<Vec<LatencyStep>> {
        // Every step is visited, for its own errors.
        let resolved: Vec<_> = written
            .iter()
            .map(|step| self.step(evaluator, step))
            .collect();
        let mut steps: Vec<LatencyStep> = Vec::new();
        for step in resolved {
            let step = step?;
            if let Some(previous) = steps.pop_if(|previous| previous.task == step.task) {
                self.check_order(evaluator, &previous, &step)?;
            }
            steps.push(step);
        }
        Some(steps)
    }

    fn step(&self, evaluator: &mut Evaluator<'_>, step: &Step) -> Option<LatencyStep> {
        let file = evaluator.file;
        let name = file.name(step.task);
        let Some(&index) = self.by_name.get(&*name) else {
            return self.unknown_task(evaluator, step);
        };
        let task = &self.models[index?];
        let mut resolved = LatencyStep {
            task: index?,
            nodes: None,
            location: file.id.at(step.span()),
        };
        let Some(node) = &step.node else {
            return Some(resolved);
        };
        let node_name = file.name(node.name);
        let Some(declaration) = task.nodes.find(&node_name) else {
            let message = format!("there is no node {} in {}", cite(&node_name), cite(&name));
            let known = (task.nodes.declarations().iter()).map(|it| task.nodes.declared_name(it));
            let location = file.id.at(node.name.span);
            let diagnostic =
                (evaluator.findings.suggester).unknown(location, message, &node_name, known);
            return evaluator.fail(diagnostic);
        };
        let ids = nodes::select(evaluator, node, declaration, task.location.file)?;
        resolved.nodes = Some((NodeId::new(ids.start), ids.end - ids.start));
        Some(resolved)
    }

    fn unknown_task<T>(&self, evaluator: &mut Evaluator<'_>, step: &Step) -> Option<T> {
        let name = evaluator.file.name(step.task);
        if evaluator.scope.may_declare(&name) {
            return None;
        }
        let location = evaluator.file.id.at(step.task.span);
        let message = format!("there is no task {}", cite(&name));
        let mut diagnostic =
            (evaluator.findings.suggester).unknown(location, message, &name, self.by_name.keys());
        if diagnostic.help.is_none() {
            diagnostic = diagnostic.with_help("a step is `task` or `task.node`");
        }
        evaluator.fail(diagnostic)
    }

    /// Two steps in one task are one release's work only if the second waits for the first.
    fn check_order(
        &self,
        evaluator: &mut Evaluator<'_>,
        first: &LatencyStep,
        second: &LatencyStep,
    ) -> Option<()> {
        let task = &self.models[first.task];
        let ids = |step: &LatencyStep| {
            step.nodes
                .map(|(first, copies)| first.index()..first.index() + copies as usize)
        };
        let [earlier, later] =
            [first, second].map(|step| cite(evaluator.file.text(step.location.span)));
        let (message, help) = match ids(first).zip(ids(second)) {
            Some((from, to)) if all_descend(task.graph(), from.clone(), to.clone()) => {
                return Some(());
            }
            Some(_) => (
                format!("{later} does not wait for {earlier}, though they are steps in one task"),
                "add the edge that carries the data, or keep only the step that writes the task's output",
            ),
            None => (
                format!("{earlier} and {later} are steps in one task, so each must name a node"),
                "keep only the step that writes the task's output",
            ),
        };
        let diagnostic = Diagnostic::new(Code::InvalidValue, second.location, message);
        evaluator.fail(
            diagnostic
                .with_label(first.location, "the step before")
                .with_help(help),
        )
    }
}

/// Whether each node of `to` is a descendant of some node of `from`.
fn all_descend(dag: &Dag, from: Range<usize>, to: Range<usize>) -> bool {
    let id = |index: usize| NodeId::new(index as u32);
    let mut missing = to.len();
    // The longest path to an ancestor is no longer than that to its descendant.
    let latest = to.clone().map(|index| dag.length_to(id(index))).max();
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(from.map(id)));
    while let Some(node) = pending.pop() {
        for child in dag.children(node) {
            if Some(dag.length_to(child)) <= latest && seen.insert(child) {
                missing -= usize::from(to.contains(&child.index()));
                pending.push(child);
            }
        }
        if missing == 0 {
            return true;
        }
    }
    false
}
