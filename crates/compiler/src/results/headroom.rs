//! How far execution times may grow with every deadline still proved on the same cores.

use dagc_analysis::{Dag, NodeId, Time};

use super::{Answer, NoAnswer, TaskResults};

/// The room in a task's times. Assertions take no part in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headroom {
    /// For each node that was asked about, how much its time alone may grow.
    pub nodes: Vec<Time>,
    /// The factor by which all times may grow together, in thousandths. `None` if all are zero.
    pub factor: Option<u64>,
    /// False if a step budget ran out, so that there may be more room than this.
    pub is_exact: bool,
}

impl Headroom {
    /// [`Headroom::factor`] as growth: "12.5%".
    pub fn percent(&self) -> Option<String> {
        self.factor
            .map(|factor| crate::time_base::decimal(factor.saturating_sub(1000).into(), 10) + "%")
    }
}

impl TaskResults<'_> {
    /// The room in the times of these nodes, and in all times together, if the deadline is met.
    pub fn headroom(self, nodes: &[NodeId]) -> Answer<Headroom> {
        self.headroom_within(self.met_limit()?, nodes)
            .ok_or(NoAnswer::DeadlineNotMet)
    }

    fn headroom_within(self, limit: Time, nodes: &[NodeId]) -> Option<Headroom> {
        let (results, analysis) = (self.system(), &self.model().analysis);
        let (bound, bounds) = (results.bound, &results.placements.bounds);
        let (each, all) = match (bounds.volume_headroom(self.position()), self.cores_alone()) {
            (_, Some(cores)) => {
                let each = match nodes {
                    [] => Vec::new(),
                    _ => analysis.headroom(bound, cores, limit, nodes)?,
                };
                (each, analysis.scaling_headroom(bound, cores, limit))
            }
            (Some(room), None) => {
                // A light task runs one node at a time, so only its volume counts.

                return Some(Headroom {
                    nodes: vec![room.value; nodes.len()],
                    factor: factor_within(analysis.dag(), room.value),
                    is_exact: room.exact,
                });
            }
            (None, None) => {
                // Its growth can hurt other tasks, so each try analyses them too.
                let (workload, task) = (results.workload(), self.position());
                let each = bounds.headroom(&workload, task, nodes)?;
                (each, bounds.scaling_headroom(&workload, task))
            }
        };
        Some(Headroom {
            nodes: each.iter().map(|room| room.value).collect(),
            factor: all.map(|all| all.value),
            is_exact: each.iter().all(|room| room.exact) && all.is_none_or(|all| all.exact),
        })
    }
}

/// The largest factor, in thousandths, that adds at most `room` to the volume when each time is rounded up.
fn factor_within(dag: &Dag, room: Time) -> Option<u64> {
    let (volume, most) = (
        u128::from(dag.volume().get()),
        u128::from(dag.volume().get() + room.get()),
    );
    let grown = |factor: u128| {
        dag.topological_order()
            .iter()
            .map(|&node| (u128::from(dag.time(node).get()) * factor).div_ceil(1000))
            .sum::<u128>()
    };
    let (mut fits, mut too_much) = (1000, (most * 1000).checked_div(volume)? + 1);
    // Rounding seldom matters, so the largest candidate is tried first.
    let mut factor = too_much - 1;
    while too_much - fits > 1 {
        *(if grown(factor) <= most {
            &mut fits
        } else {
            &mut too_much
        }) = factor;
        factor = fits.midpoint(too_much);
    }
    Some(u64::try_from(fits).unwrap_or(u64::MAX))
}
