//! The bounds for one release on dedicated cores, applied to a task that also uses pools.
//!
//! Each pool node counts as work on a core that takes its time plus its longest wait.

use super::Pass;
use crate::{Analysis, Cores};

/// In a larger graph, a new search for chains each time a wait changes would cost too much.
const LARGEST_SEARCHED: u64 = 1 << 12;

/// Finish bounds, and the waits for pools that they hold for.
#[derive(Clone, Debug)]
pub(super) struct OneRelease {
    pub(super) cores: Cores,
    times: Vec<u64>,
    /// `None` if a release can meet the next.
    pub(super) finish: Option<Vec<u64>>,
}

impl Pass<'_> {
    /// Keeps [`OneRelease`] up to date, where it applies and can be of use.
    pub(super) fn update_one_release(&mut self) {
        let previous = self.bounds.one_release.take();
        let Some((cores, times)) = self.own_cores().zip(self.times_with_waits()) else {
            return;
        };
        let is_current = |known: &OneRelease| known.cores == cores && known.times == times;
        self.bounds.one_release = previous.filter(is_current).or_else(|| {
            let finish = self.one_release_finish(cores, &times);
            Some(OneRelease {
                cores,
                times,
                finish,
            })
        });
    }

    /// The cores, if the task has them to itself and can have to wait for them.
    fn own_cores(&self) -> Option<Cores> {
        let groups = &self.graph.groups;
        let group = groups.iter().position(|group| group.pool.is_none())?;
        let mut nodes = groups[group].nodes.iter();
        let can_wait = nodes.any(|&node| self.bounds.waits[node as usize] > 0);
        let cores = Cores::new(self.units(group).try_into().ok()?)?;
        (can_wait && self.held_by_others(group) == 0).then_some(cores)
    }

    fn times_with_waits(&self) -> Option<Vec<u64>> {
        let mut times = self.graph.dag().times.clone();
        for group in self
            .graph
            .groups
            .iter()
            .filter(|group| group.pool.is_some())
        {
            for node in group.nodes.iter().map(|&node| node as usize) {
                times[node] = times[node].checked_add(self.bounds.waits[node])?;
            }
        }
        Some(times)
    }

    fn one_release_finish(&self, cores: Cores, times: &[u64]) -> Option<Vec<u64>> {
        let (graph, bound) = (self.graph, self.site.bound);
        let limit = graph.overlap_free_limit();
        let analysis = if times == graph.dag().times {
            graph.analysis.clone()
        } else if graph.dag().size() <= LARGEST_SEARCHED {
            let dag = graph.dag().with_times(times.to_vec())?;
            Analysis::with_budget(dag, graph.analysis.budget)
        } else {
            return None;
        };
        let fits = analysis.dag().length().get() <= limit
            && analysis.response(bound, cores).get() <= limit;
        fits.then(|| analysis.quick_finishes(bound, cores))
    }
}
