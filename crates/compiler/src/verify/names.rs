//! Which node an event belongs to.

use std::borrow::Cow;

use dagc_analysis::NodeId;
use dagc_trace::{Label, function_name};
use rustc_hash::FxHashMap;

use crate::words::cite;
use crate::{Model, Nodes};

/// A node, or some copy of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Target {
    pub(super) task: usize,
    /// The node, or the array's first copy.
    pub(super) node: NodeId,
    /// Whether the name leaves open which copy it is.
    pub(super) is_any_copy: bool,
}

pub(super) struct Names<'a> {
    model: &'a Model,
    tasks: FxHashMap<&'a str, usize>,
    longest_task_name: usize,
    /// The tasks that declare a node of each name.
    owners: FxHashMap<Cow<'a, str>, Vec<usize>>,
    /// What `--map` says that an event's name stands for.
    mapped: FxHashMap<String, String>,
}

impl<'a> Names<'a> {
    pub(super) fn new(model: &'a Model) -> Names<'a> {
        let mut owners: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, task) in model.tasks.iter().enumerate() {
            for declaration in task.nodes.declarations() {
                let name = task.nodes.declared_name(declaration);
                owners.entry(name).or_default().push(index);
            }
        }
        let names = model.tasks.iter().map(|task| task.name.as_str());
        Names {
            model,
            longest_task_name: names.clone().map(str::len).max().unwrap_or(0),
            tasks: names.zip(0..).collect(),
            owners,
            mapped: FxHashMap::default(),
        }
    }

    pub(super) fn map(&mut self, event: &str, node: &str) -> Result<(), String> {
        if self.find(node, None).is_empty() {
            return Err(format!("there is no node {}", cite(node)));
        }
        match self.mapped.insert(event.to_owned(), node.to_owned()) {
            Some(other) if other != node => Err(format!(
                "{} already stands for {}",
                cite(event),
                cite(&other)
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn task(&self, name: &str) -> Option<usize> {
        self.tasks.get(name).copied()
    }

    /// Whether an event of this name could belong to a node, or to a copy that its array lacks.
    pub(super) fn is_known(&self, name: &str) -> bool {
        let is_node = |name| !self.resolve(name, None).is_empty();
        is_node(name) || split_index(function_name(name)).is_some_and(|(array, _)| is_node(array))
    }

    /// The nodes that a label could mean. At most two are given.
    pub(super) fn targets(&self, label: &Label) -> Vec<Target> {
        match &label.task {
            None => self.resolve(&label.name, None),
            Some(name) => match self.task(name) {
                Some(task) => self.resolve(&label.name, Some(task)),
                // `--map` may well be there to mend a task's name.
                None => (self.mapping(&label.name))
                    .map(|node| self.find(node, None))
                    .unwrap_or_default(),
            },
        }
    }

    fn mapping(&self, name: &str) -> Option<&str> {
        let node = (self.mapped.get(name)).or_else(|| self.mapped.get(function_name(name)));
        node.map(String::as_str)
    }

    fn resolve(&self, name: &str, task: Option<usize>) -> Vec<Target> {
        if let Some(node) = self.mapping(name) {
            return self.find(node, task);
        }
        let (found, function) = (self.find(name, task), function_name(name));
        if found.is_empty() && function != name {
            return self.find(function, task);
        }
        found
    }

    /// Reads `name` both as `node` and as `task.node`.
    fn find(&self, name: &str, only: Option<usize>) -> Vec<Target> {
        let owners = |name: &str| self.owners.get(name).into_iter().flatten().copied();
        let array = split_index(name).map(|(array, _)| array);
        let any_owner = owners(name).chain(array.into_iter().flat_map(owners));
        let plain = (only.into_iter()).chain(any_owner.take_while(|_| only.is_none()));
        let dots = (name.match_indices('.')).take_while(|&(dot, _)| dot <= self.longest_task_name);
        let qualified = dots.filter_map(|(dot, _)| {
            let task = self.task(&name[..dot])?;
            (only.is_none_or(|only| only == task)).then_some((task, &name[dot + 1..]))
        });
        let mut targets = Vec::new();
        for (task, name) in plain.map(|task| (task, name)).chain(qualified) {
            for target in in_task(&self.model.tasks[task].nodes, task, name) {
                if !targets.contains(&target) {
                    targets.push(target);
                }
            }
            if targets.len() >= 2 {
                break;
            }
        }
        targets
    }
}

/// `tile` and 2 for `tile[2]`.
fn split_index(name: &str) -> Option<(&str, usize)> {
    let (array, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((array, index.parse().ok()?))
}

fn in_task(nodes: &Nodes, task: usize, name: &str) -> impl Iterator<Item = Target> {
    let whole = nodes.find(name).and_then(|declaration| {
        Some(Target {
            task,
            node: declaration.ids().next()?,
            is_any_copy: declaration.ids().len() > 1,
        })
    });
    let copy = split_index(name).and_then(|(array, index)| {
        let mut copies = nodes.find(array).filter(|it| it.is_array)?.ids();
        Some(Target {
            task,
            node: copies.nth(index)?,
            is_any_copy: false,
        })
    });
    whole.into_iter().chain(copy)
}
