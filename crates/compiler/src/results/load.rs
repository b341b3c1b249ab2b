//! How full each pool is.

use std::cmp::Reverse;

use dagc_analysis::{NodeId, PoolId, PoolLoad, Time};

use super::Results;
use super::utilization::Utilization;
use crate::Figure;

/// The load of a pool, or of the cores of a thread pool.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Load {
    /// Its units.
    pub units: u64,
    /// The sum of work over period, rounded up: how many units are busy on average.
    pub load: Figure,
    /// Whether the load is above the units.
    pub is_overloaded: bool,
    /// The part of each task that uses it, largest first.
    pub shares: Vec<Share>,
}

/// One task's part of a [`Load`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Share {
    /// The task's index.
    pub task: usize,
    /// The time of its nodes there.
    pub work: Time,
    /// That work over its period, rounded up, if it has a period.
    pub load: Option<Figure>,
}

/// The loads of a system, worked out once since many messages can name them.
#[derive(Debug)]
pub(crate) struct Loads {
    pub(crate) pools: Vec<Load>,
    pub(crate) thread_pool: Option<Load>,
    /// For each pool, the longest node of each of the two tasks with the longest, and that task.
    pub(crate) longest_nodes: Vec<Vec<(usize, NodeId)>>,
}

impl Results {
    /// The load of each of the platform's pools.
    pub fn pools(&self) -> Vec<Load> {
        self.loads().pools.clone()
    }

    /// The load of the thread pool, if a task runs on one.
    pub fn thread_pool(&self) -> Option<Load> {
        self.loads().thread_pool.clone()
    }

    pub(crate) fn loads(&self) -> &Loads {
        let bounds = &self.placements.bounds;
        self.loads.get_or_init(|| Loads {
            pools: bounds.pools.iter().map(|pool| self.load(pool)).collect(),
            thread_pool: bounds.thread_pool.as_ref().map(|pool| self.load(pool)),
            longest_nodes: (0..)
                .zip(&bounds.pools)
                .map(|(id, pool)| self.longest_nodes(PoolId::new(id), pool))
                .collect(),
        })
    }

    fn longest_nodes(&self, id: PoolId, pool: &PoolLoad) -> Vec<(usize, NodeId)> {
        let time =
            |&(task, node): &(usize, NodeId)| Reverse(self.model.tasks[task].graph().time(node));
        let longest_of = |share: &dagc_analysis::PoolShare| {
            let task = self.task_at(share.task);
            let nodes = task.model().graph().topological_order().iter();
            let on_pool = nodes.filter(|&&node| task.model().pool_of(node) == Some(id));
            on_pool.map(|&node| (task.index(), node)).min_by_key(time)
        };
        let mut longest: Vec<_> = pool.shares.iter().filter_map(longest_of).collect();
        longest.sort_by_key(time);
        longest.truncate(2);
        longest
    }

    fn load(&self, pool: &PoolLoad) -> Load {
        let term = |share: &dagc_analysis::PoolShare| Some((share.period?.get(), share.work.get()));
        let share = |share: &dagc_analysis::PoolShare| Share {
            task: self.placements.order[share.task],
            work: share.work,
            load: term(share).map(|term| Utilization::sum([term].into_iter()).figure()),
        };
        let mut shares: Vec<Share> = pool.shares.iter().map(share).collect();
        shares.sort_by_key(|share| Reverse(share.load.map_or(u128::MAX, Figure::millionths)));
        Load {
            units: pool.units,
            load: Utilization::sum(pool.shares.iter().filter_map(term)).figure(),
            is_overloaded: pool.is_overloaded,
            shares,
        }
    }
}
