//! A task's graph, as far as one trace can show it.

use dagc_analysis::NodeId;
use rustc_hash::FxHashMap;

use crate::TaskModel;

/// The most edges that are added to bridge nodes which never ran.
const MAX_BRIDGING_EDGES: usize = 5_000_000;

/// What runs once in each release: a node, an array whose copies the trace does not tell apart, or
/// the event that marks the release.
#[derive(Debug)]
pub(super) struct Step {
    /// The node, or the array's first copy. The mark of a release has none.
    pub(super) node: Option<NodeId>,
    /// Its runs in one release.
    pub(super) copies: usize,
    /// The steps that must end before it starts.
    pub(super) parents: Vec<u32>,
    pub(super) children: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub(super) steps: Vec<Step>,
    /// The step of each node that ran.
    pub(super) step_of: Vec<Option<u32>>,
    /// The steps of the nodes without parents.
    pub(super) first_steps: Vec<u32>,
    /// The step that marks releases, if the trace has one. It is the parent of every source.
    pub(super) mark: Option<u32>,
    /// The runs in a complete release.
    pub(super) size: usize,
    /// The nodes that never ran, sorted.
    pub(super) absent: Vec<NodeId>,
    /// Whether some of those take time, so that the trace shows only a part of the work.
    pub(super) lacks_work: bool,
    /// Whether one of those has no parent, so that the start of a release is not seen.
    pub(super) lacks_source: bool,
    /// Arrays with an edge that holds for only some copies, which cannot be told apart.
    pub(super) unnamed_copies: Vec<NodeId>,
}

/// How the events of a node are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Seen {
    Never,
    ByName,
    /// Only on an array's first copy: some events have no index.
    AsAnyCopy,
}

impl Graph {
    pub(super) fn new(task: &TaskModel, seen: &[Seen], has_marks: bool) -> Graph {
        let mut graph = Graph {
            steps: Vec::new(),
            step_of: vec![None; seen.len()],
            first_steps: Vec::new(),
            mark: None,
            size: 0,
            absent: Vec::new(),
            lacks_work: false,
            lacks_source: false,
            unnamed_copies: Vec::new(),
        };
        for node in (0..seen.len() as u32).map(NodeId::new) {
            let copies = match seen[node.index()] {
                _ if graph.step_of[node.index()].is_some() => continue,
                Seen::Never => {
                    graph.absent.push(node);
                    let takes_time = task.graph().time(node).get() > 0;
                    graph.lacks_work |= takes_time;
                    graph.lacks_source |= takes_time && task.graph().parents(node).len() == 0;
                    continue;
                }
                Seen::ByName => 1,
                Seen::AsAnyCopy => task.nodes.declaration(node).ids().len(),
            };
            let step = graph.add_step(Some(node), copies);
            graph.step_of[node.index()..][..copies].fill(Some(step));
        }
        graph.add_edges(task);
        graph.first_steps = graph.sources().collect();
        if has_marks {
            let mark = graph.add_step(None, 1);
            graph.mark = Some(mark);
            for source in graph.first_steps.clone() {
                graph.add_edge(mark, source);
            }
        }
        graph
    }

    pub(super) fn step(&self, step: u32) -> &Step {
        &self.steps[step as usize]
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = u32> + use<'_> {
        (0..self.steps.len() as u32).filter(|&step| self.step(step).parents.is_empty())
    }

    fn add_step(&mut self, node: Option<NodeId>, copies: usize) -> u32 {
        self.size += copies;
        self.steps.push(Step {
            node,
            copies,
            parents: Vec::new(),
            children: Vec::new(),
        });
        self.steps.len() as u32 - 1
    }

    fn add_edge(&mut self, from: u32, to: u32) {
        self.steps[from as usize].children.push(to);
        self.steps[to as usize].parents.push(from);
    }

    fn add_edges(&mut self, task: &TaskModel) {
        let dag = task.graph();
        // For a node that never ran, its nearest ancestors that did.
        let mut bridged: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        let mut budget = MAX_BRIDGING_EDGES;
        // The edges between two steps, of which one has several copies.
        let mut between: FxHashMap<(u32, u32), usize> = FxHashMap::default();
        for &node in dag.topological_order() {
            let mut parents = Vec::new();
            for parent in dag.parents(node) {
                match bridged.get(&parent) {
                    None => parents.push(parent),
                    Some(ancestors) if ancestors.len() <= budget => {
                        budget -= ancestors.len();
                        parents.extend(ancestors);
                    }
                    Some(_) => {}
                }
            }
            parents.sort_unstable();
            parents.dedup();
            let Some(to) = self.step_of[node.index()] else {
                bridged.insert(node, parents);
                continue;
            };
            for parent in parents {
                match self.step_of[parent.index()] {
                    Some(from) if self.step(from).copies * self.step(to).copies == 1 => {
                        self.add_edge(from, to);
                    }
                    Some(from) => *between.entry((from, to)).or_default() += 1,
                    None => {}
                }
            }
        }
        let mut between: Vec<_> = between.into_iter().collect();
        between.sort_unstable();
        for ((from, to), edges) in between {
            if from != to && edges == self.step(from).copies * self.step(to).copies {
                self.add_edge(from, to);
            } else {
                let ends = [from, to].map(|step| &self.steps[step as usize]);
                let arrays = ends.iter().filter(|step| step.copies > 1);
                (self.unnamed_copies).extend(arrays.filter_map(|step| step.node));
            }
        }
        self.unnamed_copies.sort_unstable();
        self.unnamed_copies.dedup();
    }
}
