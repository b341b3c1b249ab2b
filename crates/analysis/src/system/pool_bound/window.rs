//! The ways to bound a path's waits for one pool, in a window that starts with a release.

use super::chains::{Bundle, Chains};
use super::graph::{MOST_COMBINATIONS, Relatives, SEARCHED_GROUPS, TaskGraph, contains};
use super::interference::Window;
use super::work::{ChainWork, Cut, best_cut, cuts};
use super::{NO_BOUND, Pass};

/// Estimates are in so many parts of a unit of time.
pub(super) const ESTIMATE_SCALE: u128 = 256;

/// With up to this many cuts of the other tasks' chains, a detailed search tries every one.
const FEW_CUTS: usize = 10;

/// For up to this many earlier releases, a chain's work is counted release by release.
const FEW_RELEASES: u64 = 8;

/// The node that a window is for.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Node(u32, Relatives),
    /// One window, as long as the response, serves every node.
    All,
}

impl Target {
    fn is_descendant(self, node: u32) -> bool {
        matches!(self, Self::Node(_, relatives) if contains(relatives.descendants, node))
    }

    fn is(self, node: u32) -> bool {
        matches!(self, Self::Node(target, _) if target == node)
    }

    /// Whether a path to the target can pass through the node.
    fn is_reached_by(self, node: u32) -> bool {
        match self {
            Self::Node(_, relatives) => contains(relatives.ancestors, node),
            Self::All => true,
        }
    }

    fn is_on_longest_path(self, graph: &TaskGraph, node: u32) -> bool {
        match self {
            Self::Node(_, relatives) => contains(relatives.longest_path, node),
            Self::All => graph.is_on_longest_path(node),
        }
    }
}

/// One way to bound the waits for a pool.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// `None` adds each node's own longest wait to its time.
    pub(super) chains: Option<SetAside>,
    /// What it adds to the longest path, so at least what it adds to the bound.
    pub(super) least: u128,
    /// The most that it adds to any path.
    pub(super) most: u128,
}

/// Chains that are set aside. While a node waits, `free` units run work outside them.
#[derive(Clone, Copy)]
pub(super) struct SetAside {
    /// The task's own are the first `count` of this order in [`Choices::orders`].
    pub(super) order: usize,
    pub(super) count: usize,
    pub(super) free: u64,
    /// The work of all tasks outside the chains in the window.
    pub(super) work: u128,
    /// The most that this grows when the window starts a period earlier.
    pub(super) growth: u128,
}

/// A chain of the task itself, or a bundle of them.
#[derive(Clone, Copy)]
pub(super) struct OwnChain<'a> {
    pub(super) nodes: &'a [u32],
    in_window: ChainWork,
    /// The part of its work that is the longest path itself.
    on_path: u128,
}

impl OwnChain<'_> {
    fn off_path(&self) -> ChainWork {
        ChainWork {
            work: self.in_window.work - self.on_path,
            ..self.in_window
        }
    }
}

/// The choices for one pool. The first adds each node's own wait.
pub(super) struct Choices<'a> {
    pub(super) orders: Vec<Vec<OwnChain<'a>>>,
    pub(super) choices: Vec<Choice>,
}

impl Pass<'_> {
    pub(super) fn choices(&self, group: usize, target: Target, length: u64) -> Choices<'_> {
        let graph = self.graph;
        let by_own_waits = self.by_own_waits(group, target);
        let mut found = Choices {
            orders: Vec::new(),
            choices: vec![by_own_waits],
        };
        if by_own_waits.most == 0 || group >= SEARCHED_GROUPS {
            return found;
        }
        let window = Window {
            length,
            period: if self.bounds.overlaps {
                graph.period
            } else {
                0
            },
            counting: self.counting,
        };
        let others = self.work_of_others(group, window);
        for split in &self.bounds.splits[group] {
            let chains = split.bundles.iter();
            let chains = chains.map(|bundle| self.own_chains(split, bundle, target, length));
            // A chain on the path delays it less than its work suggests, so try both rankings.
            let mut by_work: Vec<OwnChain> = chains.collect();
            by_work.sort_by(|a, b| a.in_window.busiest_first(&b.in_window));
            let mut by_work_off_path = by_work.clone();
            by_work_off_path.sort_by(|a, b| a.off_path().busiest_first(&b.off_path()));
            let mut pairs = by_work.iter().zip(&by_work_off_path);
            let differs = pairs.any(|(a, b)| a.nodes[0] != b.nodes[0]);
            for order in std::iter::once(by_work).chain(differs.then_some(by_work_off_path)) {
                self.add_choices(&mut found, order, &others, self.units(group));
            }
        }
        found
    }

    fn by_own_waits(&self, group: usize, target: Target) -> Choice {
        let group = &self.graph.groups[group];
        let (mut on_path, mut longest) = (0, 0);
        for &node in group.nodes.iter().filter(|&&u| target.is_reached_by(u)) {
            let wait = u128::from(self.bounds.waits[node as usize]);
            longest = wait.max(longest);
            if target.is_on_longest_path(self.graph, node) {
                on_path += wait;
            }
        }
        Choice {
            chains: None,
            // A node without a bound on its wait would leave its descendants without any.
            least: if longest == u128::from(NO_BOUND) && matches!(target, Target::All) {
                longest
            } else {
                on_path
            } * ESTIMATE_SCALE,
            most: longest * u128::from(group.depth) * ESTIMATE_SCALE,
        }
    }

    fn add_choices<'a>(
        &self,
        found: &mut Choices<'a>,
        order: Vec<OwnChain<'a>>,
        others: &[Vec<Cut>],
        units: u64,
    ) {
        let mut on_path: u128 = order.iter().map(|chain| chain.on_path).sum();
        let own_cuts = cuts(order.iter().map(|chain| chain.in_window), units);
        for (count, own) in own_cuts.into_iter().enumerate() {
            let units = units - own.units;
            let mut add = |others: Cut| {
                let (free, work) = (units - others.units, own.work + others.work);
                let estimate = |work: u128| work.saturating_mul(ESTIMATE_SCALE) / u128::from(free);
                found.choices.push(Choice {
                    chains: Some(SetAside {
                        order: found.orders.len(),
                        count,
                        free,
                        work,
                        growth: own.growth + others.growth,
                    }),
                    least: estimate(work - on_path),
                    most: estimate(work),
                });
            };
            for others in others {
                if self.graph.combinations == MOST_COMBINATIONS && others.len() <= FEW_CUTS {
                    let leave_a_unit = others.iter().filter(|cut| cut.units < units);
                    leave_a_unit.copied().for_each(&mut add);
                    continue;
                }
                let for_the_path = best_cut(others, own.work - on_path, units);
                let for_any_path = best_cut(others, own.work, units);
                add(for_the_path);
                if for_any_path.units != for_the_path.units {
                    add(for_any_path);
                }
            }
            on_path -= order.get(count).map_or(0, |chain| chain.on_path);
        }
        found.orders.push(order);
    }

    /// A bundle's work in a window of this length that starts with a release.
    fn own_chains<'a>(
        &self,
        split: &'a Chains,
        bundle: &Bundle,
        target: Target,
        length: u64,
    ) -> OwnChain<'a> {
        let graph = self.graph;
        let time_of = |nodes: &[u32], counts: &dyn Fn(u32) -> bool| -> u64 {
            let nodes = nodes.iter().filter(|&&node| counts(node));
            nodes.map(|&node| graph.dag().times[node as usize]).sum()
        };
        let nodes = split.nodes(bundle);
        let (this_release, on_path) = match target {
            Target::All => (bundle.volume, bundle.on_longest_path),
            Target::Node(..) => (
                time_of(nodes, &|node| !target.is_descendant(node)),
                time_of(nodes, &|node| target.is_on_longest_path(graph, node)),
            ),
        };
        let mut work = u128::from(this_release);
        if self.bounds.overlaps {
            let later_releases = Shifts::new(length, graph.period);
            for chain in split.chains(bundle) {
                let later = time_of(chain, &|node| {
                    !target.is_descendant(node) && !target.is(node)
                });
                work += later_releases.work(later) + self.left_over(chain);
            }
        }
        let in_window = ChainWork {
            units: bundle.units,
            work,
            growth: bundle.volume.into(),
        };
        OwnChain {
            nodes,
            in_window,
            on_path: on_path.into(),
        }
    }

    /// The work that earlier releases of a chain can have left when a release comes.
    fn left_over(&self, chain: &[u32]) -> u128 {
        let (period, times) = (self.graph.period, &self.graph.dag().times);
        let nodes = chain.iter();
        let nodes = nodes.map(|&node| (times[node as usize], self.bounds.finish[node as usize]));
        let latest = nodes.clone().map(|(_, finish)| finish).fold(0, u64::max);
        if chain.len() == 1 || latest / period > FEW_RELEASES {
            let each = nodes.map(|(time, finish)| Shifts::new(finish, period).work(time));
            return each.sum();
        }
        // One release runs the chain's nodes one after another, each before its own bound.
        let of_release = |before: u64| {
            let add = |work: u64, (time, finish): (u64, u64)| {
                (work + time).min(finish.saturating_sub(before * period))
            };
            u128::from(nodes.clone().fold(0, add))
        };
        (1..=latest / period).map(of_release).sum()
    }
}

/// What is left of a span of time after one period, two periods, and so on.
#[derive(Clone, Copy)]
struct Shifts {
    /// How many of them leave some.
    count: u64,
    /// What the last of those leaves.
    last: u64,
}

impl Shifts {
    fn new(span: u64, period: u64) -> Self {
        let count = span.saturating_sub(1) / period;
        let last = span - count * period;
        Self { count, last }
    }

    /// The most that runs if each shift has this much work, to be done one node at a time.
    fn work(self, work: u64) -> u128 {
        self.count.checked_sub(1).map_or(0, |whole| {
            u128::from(whole) * u128::from(work) + u128::from(work.min(self.last))
        })
    }
}
