//! A task as written.

use std::collections::BTreeSet;
use std::sync::Arc;

use dagc_analysis::{Analysis, Cores, Dag, NodeId, PoolId, Time};
use dagc_syntax::Span;

use crate::{AssertionModel, Location, Nodes, Setting};

/// A task that was read without an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TaskModel {
    /// Its name.
    pub name: String,
    /// Where the name stands.
    pub location: Location,
    /// Its block, from `{` to `}`.
    pub body: Span,
    /// The least time between releases. It is there exactly if the deadline is.
    pub period: Option<Setting<Time>>,
    /// The deadline as written, which may be past the period.
    pub deadline: Option<Setting<Time>>,
    /// The dedicated cores that it asks for.
    pub cores: Option<Setting<Cores>>,
    /// The longest time between releases, if it is written. It is not below the period.
    pub max_period: Option<Setting<Time>>,
    /// The `releases` statement: true for `pipelined`.
    pub pipelined: Option<Setting<bool>>,
    /// Its priority under fixed priorities. Higher is more urgent.
    pub priority: Option<Setting<i64>>,
    /// The shared core that it runs on. Such a task has a period and no `cores`, and is not pipelined.
    pub pin: Option<Setting<u32>>,
    /// The names of its nodes.
    pub nodes: Nodes,
    /// Its assertions, in the order written.
    pub assertions: Vec<AssertionModel>,
    /// By node. Empty if every node runs on a core.
    pub(crate) node_pools: Arc<[Option<PoolId>]>,
    /// Sorted by edge.
    pub(crate) order_edges: Vec<OrderEdge>,
    /// Private, because its bounds hold only for some kinds of task. The results know which.
    pub(crate) analysis: Analysis,
}

/// An edge that only `order` statements give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OrderEdge {
    pub(crate) edge: (NodeId, NodeId),
    /// Whether `dagc tighten` wrote every statement that gives it.
    pub(crate) is_generated: bool,
    pub(crate) statement: Span,
}

impl TaskModel {
    /// Its nodes' times and its edges, `order` edges included.
    pub fn graph(&self) -> &Dag {
        self.analysis.dag()
    }

    /// Whether a release may start before the last has ended.
    pub fn is_pipelined(&self) -> bool {
        self.pipelined.is_some_and(|setting| setting.value)
    }

    /// The pool that a node runs on, or `None` for a core.
    pub fn pool_of(&self, node: NodeId) -> Option<PoolId> {
        self.node_pools.get(node.index()).copied().flatten()
    }

    /// The pool of each node, by [`NodeId::index`]. Empty if every node runs on a core.
    pub fn node_pools(&self) -> &[Option<PoolId>] {
        &self.node_pools
    }

    /// Whether any of its nodes runs on a pool.
    pub fn uses_pools(&self) -> bool {
        !self.node_pools.is_empty()
    }

    /// The pools that its nodes run on, sorted.
    pub fn pools(&self) -> Vec<PoolId> {
        let pools: BTreeSet<PoolId> = self.node_pools.iter().copied().flatten().collect();
        pools.into_iter().collect()
    }

    /// The longest time between releases, rounded up: `max_period`, or else the period.
    pub fn longest_period(&self) -> Option<Time> {
        (self.max_period.map(|most| most.value)).or(self.period.map(Setting::rounded_up))
    }

    /// The limit that its response time is checked against: the deadline, or the period if that is
    /// sooner and releases may not overlap.
    pub fn limit(&self) -> Option<Setting<Time>> {
        let (deadline, period) = self.deadline.zip(self.period)?;
        Some(if period.value < deadline.value && !self.is_pipelined() {
            period
        } else {
            deadline
        })
    }

    /// `deadline` or `period`: which of the two [`TaskModel::limit`] is.
    pub fn limit_name(&self) -> &'static str {
        if self.limit() == self.deadline {
            "deadline"
        } else {
            "period"
        }
    }

    /// Whether only `order` statements give this edge, so that it carries no data.
    pub fn is_order_edge(&self, from: NodeId, to: NodeId) -> bool {
        self.order_edge(from, to).is_some()
    }

    pub(crate) fn order_edge(&self, from: NodeId, to: NodeId) -> Option<&OrderEdge> {
        let at = (self.order_edges).binary_search_by_key(&(from, to), |order| order.edge);
        Some(&self.order_edges[at.ok()?])
    }
}
