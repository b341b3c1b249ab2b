//! The work that the tasks of a system put on one pool.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::NodeBounds;
use super::chains::Chains;
use super::graph::TaskGraph;
use super::work::{ChainWork, Counting, Cut, Jobs, Periods, busiest_cuts};
use crate::PoolId;

/// With more users than this, those with few nodes share their counts of the pool's work.
const FEW_USERS: usize = 16;

/// With more users than this, those whose releases overlap share still fewer counts.
const MANY_USERS: usize = 256;

/// A bundle with more nodes than this is summed up in this many classes, by how late they start.
const CLASSES: usize = 8;

/// What one task puts on a pool, given bounds on when its nodes finish.
#[derive(Debug)]
pub(in crate::system) struct Usage {
    period: u64,
    node_count: usize,
    /// The most units that it holds at once.
    held_units: u64,
    /// One or two ways to split its nodes.
    splits: Vec<SplitUsage>,
}

#[derive(Debug, Default)]
struct SplitUsage {
    jobs: Vec<Jobs>,
    /// Each bundle's units, and its number of entries in `jobs`.
    bundles: Vec<(u64, usize)>,
}

impl Usage {
    fn add_work(&self, window: Window, variant: usize, found: &mut Vec<ChainWork>) {
        let split = &self.splits[variant.min(self.splits.len() - 1)];
        let length = Periods::new(window.length, self.period);
        let step = Periods::new(window.period, self.period);
        let mut rest = &split.jobs[..];
        found.extend(split.bundles.iter().map(|&(units, count)| {
            let jobs;
            (jobs, rest) = rest.split_at(count);
            let work = jobs
                .iter()
                .map(|jobs| jobs.work_in(length, self.period, window.counting));
            let growth = jobs.iter().map(|jobs| jobs.work_from_a_release(step));
            ChainWork {
                units,
                work: work.sum(),
                growth: if window.period > 0 { growth.sum() } else { 0 },
            }
        }));
    }
}

impl TaskGraph {
    /// What the task puts on each of its pools, and on its cores, within these bounds.
    pub(in crate::system) fn usage(&self, bounds: &mut NodeBounds) -> Vec<(Option<PoolId>, Usage)> {
        bounds.update_splits(self);
        let usages = self
            .groups
            .iter()
            .zip(&bounds.splits)
            .map(|(group, splits)| {
                let first_and_last = splits.iter().step_by(splits.len().max(2) - 1);
                let usage = Usage {
                    period: self.period,
                    node_count: group.nodes.len(),
                    held_units: splits
                        .iter()
                        .map(|split| split.units)
                        .fold(u64::MAX, u64::min),
                    splits: first_and_last
                        .map(|split| self.split_usage(split, &bounds.finish))
                        .collect(),
                };
                (group.pool, usage)
            });
        usages.collect()
    }

    fn split_usage(&self, split: &Chains, finish: &[u64]) -> SplitUsage {
        let mut usage = SplitUsage::default();
        for bundle in &split.bundles {
            let before = usage.jobs.len();
            self.add_jobs(split.nodes(bundle), finish, &mut usage.jobs);
            usage
                .bundles
                .push((bundle.units, usage.jobs.len() - before));
        }
        usage
    }

    fn add_jobs(&self, nodes: &[u32], finish: &[u64], jobs: &mut Vec<Jobs>) {
        let times = &self.dag().times;
        let each = nodes
            .iter()
            .map(|&u| (times[u as usize], finish[u as usize] - times[u as usize]));
        if nodes.len() <= CLASSES || self.relatives.is_some() {
            return jobs.extend(each.map(|(time, delay)| Jobs::new(1, time, delay, self.period)));
        }
        let delays = each.clone().map(|(_, delay)| delay);
        let (least, most) = delays.fold((u64::MAX, 0), |(low, high), d| (d.min(low), d.max(high)));
        let width_bits = ((most - least) / CLASSES as u64 + 1)
            .next_power_of_two()
            .ilog2();
        let mut classes = [(0, 0, 0); CLASSES];
        for (time, delay) in each {
            let (count, sum, longest) = &mut classes[((delay - least) >> width_bits) as usize];
            (*count, *sum, *longest) = (*count + 1, *sum + time, delay.max(*longest));
        }
        let used = classes.into_iter().filter(|&(count, ..)| count > 0);
        jobs.extend(used.map(|(count, time, delay)| Jobs::new(count, time, delay, self.period)));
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
        self.held_units += usage.held_units;
        match self.find(task) {
            Ok(at) => {
                let old = std::mem::replace(&mut self.users[at].1, Arc::new(usage));
                self.held_units -= old.held_units;
            }
            Err(at) => {
                self.node_count += usage.node_count;
                self.users.insert(at, (task, Arc::new(usage)));
            }
        }
        self.profiles = Mutex::default();
    }

    /// The most units that all tasks but this one hold at once.
    pub(super) fn held_by_others(&self, task: usize) -> u64 {
        self.held_units - self.usage_of(task).map_or(0, |own| own.held_units)
    }

    /// The work of all tasks but this one in a window, or more.
    pub(super) fn work_of_others(&self, task: usize, window: Window) -> Profile {
        let own_nodes = self.usage_of(task).map_or(0, |own| own.node_count);
        if self.users.len() <= FEW_USERS || own_nodes * FEW_USERS > self.node_count {
            return self.profile(Some(task), window);
        }
        // A count for each of many tasks would take quadratic time. So they share counts, for longer
        // windows and with their own small part counted once more.
        // Each length is paired with each period, so there have to be few of both.
        let length_bits = match window.period {
            0 => 4,
            _ if self.users.len() <= MANY_USERS => 3,
            _ => 2,
        };
        let period_bits = if self.users.len() <= MANY_USERS { 2 } else { 1 };
        let window = Window {
            length: round_up(window.length, length_bits),
            period: round_up(window.period, period_bits),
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
        let last = variants.fold(1, usize::max) - 1;
        // A count that many tasks share uses only the splits that need the fewest units.
        let first = if except.is_some() { 0 } else { last };
        let mut chains = Vec::new();
        let cuts = (first..=last).map(|variant| {
            chains.clear();
            for (_, usage) in others.clone() {
                usage.add_work(window, variant, &mut chains);
            }
            busiest_cuts(&mut chains, self.units)
        });
        Arc::new(cuts.collect())
    }
}

/// Rounds up to so many significant bits.
fn round_up(length: u64, bits: u32) -> u64 {
    let spare_bits = (u64::BITS - length.leading_zeros()).saturating_sub(bits);
    length.next_multiple_of(1 << spare_bits)
}
