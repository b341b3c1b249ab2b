//! The work that the tasks of a system put on one pool.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::chains::Chains;
use super::graph::TaskGraph;
use super::work::{ChainWork, Counting, Cut, Jobs, Periods, busiest_cuts};
use crate::PoolId;

/// With more users than this, those with few nodes share their counts of the pool's work.
const FEW_USERS: usize = 16;

/// What one task puts on a pool, given bounds on when its nodes finish.
#[derive(Debug)]
pub(in crate::system) struct Usage {
    period: u64,
    /// One or two ways to split its nodes, each with its jobs in the order of the chains.
    splits: Vec<(Arc<Chains>, Vec<Jobs>)>,
}

impl Usage {
    fn split(&self, variant: usize) -> &(Arc<Chains>, Vec<Jobs>) {
        &self.splits[variant.min(self.splits.len() - 1)]
    }

    fn node_count(&self) -> usize {
        self.splits[0].1.len()
    }

    fn fewest_units(&self) -> u64 {
        let units = self.splits.iter().map(|(chains, _)| chains.units());
        units.fold(u64::MAX, u64::min)
    }

    fn add_work(&self, window: Window, variant: usize, found: &mut Vec<ChainWork>) {
        let (chains, jobs) = self.split(variant);
        let length = Periods::new(window.length, self.period);
        let step = Periods::new(window.period, self.period);
        let mut rest = &jobs[..];
        found.extend(chains.iter().map(|(nodes, units)| {
            let jobs;
            (jobs, rest) = rest.split_at(nodes.len());
            let work = jobs
                .iter()
                .map(|jobs| jobs.work_in(length, window.counting));
            let growth = jobs.iter().map(|jobs| u128::from(jobs.growth(step)));
            ChainWork {
                units,
                work: work.map(u128::from).sum(),
                growth: if window.period > 0 { growth.sum() } else { 0 },
            }
        }));
    }
}

impl TaskGraph {
    /// What the task puts on each of its pools, and on its cores, if each node ends by its `finish`.
    pub(in crate::system) fn usage(&self, finish: &[u64]) -> Vec<(Option<PoolId>, Usage)> {
        let times = &self.dag().times;
        let with_jobs = |chains: Arc<Chains>| {
            let nodes = chains.iter().flat_map(|(nodes, _)| nodes);
            let jobs =
                nodes.map(|&u| Jobs::new(times[u as usize], finish[u as usize], self.period));
            let jobs = jobs.collect();
            (chains, jobs)
        };
        let groups = self.groups.iter().zip(self.splits(finish));
        let usages = groups.map(|(group, mut splits)| {
            // The first split has the most chains of one unit, and the last tends to need fewest.
            splits.drain(1..splits.len().max(2) - 1);
            let usage = Usage {
                period: self.period,
                splits: splits.into_iter().map(with_jobs).collect(),
            };
            (group.pool, usage)
        });
        usages.collect()
    }
}

/// A window in which work is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Window {
    pub(super) length: u64,
    /// The steps by which it may start earlier, or zero.
    pub(super) period: u64,
    pub(super) counting: Counting,
}

/// For each way to split the tasks' nodes, the cuts that set aside the busiest chains first.
pub(super) type Profile = Arc<Vec<Vec<Cut>>>;

/// A pool, or the cores of a thread pool, and what each task puts on it.
#[derive(Debug, Default)]
pub(in crate::system) struct SharedPool {
    units: u64,
    /// By rising task index.
    users: Vec<(usize, Arc<Usage>)>,
    node_count: usize,
    /// The most units that all users hold at once.
    held_units: u64,
    profiles: Mutex<FxHashMap<Window, Profile>>,
}

impl Clone for SharedPool {
    fn clone(&self) -> Self {
        Self {
            users: self.users.clone(),
            profiles: Mutex::default(),
            ..*self
        }
    }
}

impl SharedPool {
    pub(in crate::system) fn set_units(&mut self, units: u64) {
        self.units = units;
        self.profiles = Mutex::default();
    }

    pub(super) fn units(&self) -> u64 {
        self.units
    }

    fn find(&self, task: usize) -> Result<usize, usize> {
        self.users.binary_search_by_key(&task, |&(user, _)| user)
    }

    fn usage_of(&self, task: usize) -> Option<&Usage> {
        self.find(task).ok().map(|at| &*self.users[at].1)
    }

    /// Records what a task puts on the pool, in place of what it did before.
    pub(in crate::system) fn set_usage(&mut self, task: usize, usage: Usage) {
        self.held_units += usage.fewest_units();
        match self.find(task) {
            Ok(at) => {
                let old = std::mem::replace(&mut self.users[at].1, Arc::new(usage));
                self.held_units -= old.fewest_units();
            }
            Err(at) => {
                self.node_count += usage.node_count();
                self.users.insert(at, (task, Arc::new(usage)));
            }
        }
        self.profiles = Mutex::default();
    }

    /// The most units that all tasks but this one hold at once.
    pub(super) fn held_by_others(&self, task: usize) -> u64 {
        self.held_units - self.usage_of(task).map_or(0, Usage::fewest_units)
    }

    /// The work of all tasks but this one in a window, or more.
    pub(super) fn work_of_others(&self, task: usize, window: Window) -> Profile {
        let own_nodes = self.usage_of(task).map_or(0, Usage::node_count);
        if self.users.len() <= FEW_USERS || own_nodes * FEW_USERS > self.node_count {
            return self.profile(Some(task), window);
        }
        // A count for each of many tasks would take quadratic time. So they share counts, for longer
        // windows and with their own small part counted once more.
        let window = Window {
            length: round_up(window.length),
            period: round_up(window.period),
            ..window
        };
        let mut profiles = self.profiles.lock().unwrap_or_else(PoisonError::into_inner);
        let profile = profiles.entry(window);
        profile
            .or_insert_with(|| self.profile(None, window))
            .clone()
    }

    fn profile(&self, except: Option<usize>, window: Window) -> Profile {
        let others = self.users.iter().filter(|(user, _)| Some(*user) != except);
        let variants = others.clone().map(|(_, usage)| usage.splits.len());
        let mut chains = Vec::new();
        let cuts = (0..variants.fold(1, usize::max)).map(|variant| {
            chains.clear();
            for (_, usage) in others.clone() {
                usage.add_work(window, variant, &mut chains);
            }
            busiest_cuts(&mut chains, self.units)
        });
        Arc::new(cuts.collect())
    }
}

/// Rounds up to four significant bits, which adds less than an eighth.
fn round_up(length: u64) -> u64 {
    let spare_bits = (u64::BITS - length.leading_zeros()).saturating_sub(4);
    length.next_multiple_of(1 << spare_bits)
}
