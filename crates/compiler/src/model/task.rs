//! A task as written.

use dagc_analysis::{Analysis, Cores, Dag, NodeId, Time};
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
    /// The names of its nodes.
    pub nodes: Nodes,
    /// Its assertions, in the order written.
    pub assertions: Vec<AssertionModel>,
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

    /// The limit that its response time is checked against: the deadline or, if that is sooner, the
    /// period, so that releases never overlap.
    pub fn limit(&self) -> Option<Setting<Time>> {
        let (deadline, period) = self.deadline.zip(self.period)?;
        Some(if period.value < deadline.value {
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
