//! The longest that one node waits for a unit, from when it is ready until it ends.

use super::chains::Chains;
use super::graph::{Relatives, SEARCHED_GROUPS, contains};
use super::interference::Window;
use super::work::{ChainWork, Counting, Cut, Jobs, Periods, busiest_cuts, longest_wait};
use super::{NO_BOUND, Pass};

/// A wait is raised this often with exact counts, and then this often with whole jobs.
const EXACT_TRIES: u32 = 8;
const WHOLE_JOB_TRIES: u32 = 64;

/// In a large system, a group with more nodes than this on one path gets no waits of its own nodes.
/// Their sum would seldom be below the wait of the whole path.
const MOST_WAITS_ON_A_PATH: u64 = 4;

impl Pass<'_> {
    /// Whether the pool has a unit for every node that can be ready at once.
    fn never_waits(&self, group: usize) -> bool {
        let own = self.bounds.splits[group].iter().map(|split| split.units);
        own.fold(u64::MAX, u64::min) + self.held_by_others(group) <= self.units(group)
    }

    /// Raises the waits of a group's nodes until each holds for a window of its own length, or
    /// lowers them by one step.
    pub(super) fn update_waits(&mut self, group: usize, is_raising: bool) {
        let graph = self.graph;
        let nodes = &graph.groups[group].nodes;
        let never_waits = self.never_waits(group);
        let is_deep = graph.relatives.is_none()
            && group < SEARCHED_GROUPS
            && graph.groups[group].depth > MOST_WAITS_ON_A_PATH;
        let update = |pass: &Self, node: Option<u32>, wait: u64| match is_raising {
            _ if never_waits => 0,
            _ if is_deep || wait == NO_BOUND => NO_BOUND,
            true => pass.raised_wait(group, node, wait),
            false => wait.min(pass.derived_wait(group, node, wait, pass.counting)),
        };
        let for_all = (graph.relatives.is_none())
            .then(|| update(self, None, self.bounds.waits[nodes[0] as usize]));
        for &node in nodes {
            let wait = self.bounds.waits[node as usize];
            self.bounds.waits[node as usize] =
                for_all.unwrap_or_else(|| update(self, Some(node), wait));
        }
    }

    fn raised_wait(&self, group: usize, node: Option<u32>, mut wait: u64) -> u64 {
        for tries in 0..EXACT_TRIES + WHOLE_JOB_TRIES {
            if wait > self.graph.ceiling {
                break;
            }
            let counting = match tries < EXACT_TRIES {
                true => self.counting,
                false => Counting::WholeJobs,
            };
            let derived = self.derived_wait(group, node, wait, counting);
            if derived <= wait {
                return wait;
            }
            wait = derived;
        }
        NO_BOUND
    }

    /// How long the pool can be full while the node, or any node of the group, runs and waits for
    /// `wait`.
    fn derived_wait(&self, group: usize, node: Option<u32>, wait: u64, counting: Counting) -> u64 {
        let graph = self.graph;
        let time = node.map_or(graph.groups[group].longest_time, |node| {
            graph.dag().times[node as usize]
        });
        let window = Window {
            length: time.max(1) + wait,
            period: 0,
            counting,
        };
        let units = self.units(group);
        let others = self.work_of_others(group, window);
        let mut least = NO_BOUND;
        let mut own = Vec::new();
        for split in &self.bounds.splits[group] {
            own.clear();
            match node.zip(graph.relatives.as_ref()) {
                Some((node, all)) => own.extend(split.bundles.iter().map(|chain| {
                    let nodes = split.nodes(chain);
                    self.work_beside(node, all[node as usize], nodes, chain.units, window)
                })),
                None => self.work_beside_any(split, window, &mut own),
            }
            own.retain(|chain| chain.work > 0);
            let own = busiest_cuts(&mut own, units);
            let waits = others
                .iter()
                .map(|others| longest_wait(&own, others, units));
            least = waits.fold(least, u64::min);
        }
        least
    }

    fn work_of_jobs(&self, node: u32, window: Window) -> u128 {
        let (period, time) = (self.graph.period, self.graph.dag().times[node as usize]);
        let jobs = Jobs::new(1, time, self.bounds.finish[node as usize] - time, period);
        jobs.work_in(Periods::new(window.length, period), period, window.counting)
    }

    /// What the task's own bundles can do while any one of its nodes is ready.
    fn work_beside_any(&self, split: &Chains, window: Window, found: &mut Vec<ChainWork>) {
        found.extend(split.bundles.iter().map(|bundle| {
            let each = split
                .nodes(bundle)
                .iter()
                .map(|&node| self.work_of_jobs(node, window));
            ChainWork {
                units: bundle.units,
                work: if self.bounds.overlaps {
                    each.sum()
                } else {
                    bundle.volume.into()
                },
                growth: 0,
            }
        }));
        // A chain of one unit stands still while its node waits. At worst that is the lightest.
        if let Some(last) = found.last_mut().filter(|_| !self.bounds.overlaps) {
            last.work -= u128::from(split.lightest);
            last.units -= 1;
        } else if split.units == found.len() as u64 {
            let lightest = found.iter_mut().min_by_key(|chain| chain.work);
            lightest.into_iter().for_each(|chain| chain.work = 0);
        }
    }

    /// What a chain of the same task can do while `node` is ready. Its ancestors have ended in this
    /// release and all before, and its descendants have not started in this release or any after.
    fn work_beside(
        &self,
        node: u32,
        relatives: Relatives,
        chain: &[u32],
        units: u64,
        window: Window,
    ) -> ChainWork {
        let (graph, finish) = (self.graph, &self.bounds.finish);
        let later_releases = graph.open_releases(node, finish) - 1;
        let (mut work, mut running_nodes) = (0, 0);
        let (mut most_before, mut most_now, mut most_after) = (0, 0, 0);
        for &other in chain.iter().filter(|&&other| other != node) {
            let has_ended = contains(relatives.ancestors, other);
            let is_blocked = contains(relatives.descendants, other);
            let before = u64::from(!has_ended) * (graph.open_releases(other, finish) - 1);
            let now = u64::from(!has_ended && !is_blocked);
            let after = u64::from(!is_blocked) * later_releases;
            let time = graph.dag().times[other as usize];
            let of_jobs = u128::from(before + now + after) * u128::from(time);
            if of_jobs > 0 {
                work += of_jobs.min(self.work_of_jobs(other, window));
                running_nodes += 1;
                most_before = before.max(most_before);
                most_now = now.max(most_now);
                most_after = after.max(most_after);
            }
        }
        // The node itself takes the place of one of the chain's running nodes.
        let units = (units - u64::from(chain.contains(&node)))
            .min(running_nodes)
            .min(most_before + most_now + most_after);
        ChainWork {
            units,
            work: if units > 0 { work } else { 0 },
            growth: 0,
        }
    }

    /// The longest that other tasks can keep a group's pool full while one release lasts, if that
    /// is at most a period.
    pub(super) fn blocking_in_a_period(&self, group: usize) -> u64 {
        let window = Window {
            length: self.graph.ceiling + 1,
            period: 0,
            counting: Counting::Exact,
        };
        let (others, units) = (self.work_of_others(group, window), self.units(group));
        let waits = others.iter();
        let waits = waits.map(|others| longest_wait(&[Cut::default()], others, units));
        waits.fold(NO_BOUND, u64::min)
    }
}
