//! The bound on a path and its waits, given one choice for each pool, and the search for the best
//! choices. Every combination gives a sound bound, so the search only affects how tight it is.

use num_integer::Integer;

use super::window::{Choice, Choices, ESTIMATE_SCALE, Target};
use super::{NO_BOUND, Pass};

/// The most parts into which a unit of time is divided. Past that, shares are rounded up.
const FINEST_SCALE: u64 = 1 << 32;

/// A search may reject this many combinations for each one that it may work out.
const REJECTIONS: u64 = 16;

/// A search for the least bounds in one window.
pub(super) struct PathSearch<'a> {
    pass: &'a Pass<'a>,
    target: Target,
    pools: Vec<Choices<'a>>,
    /// The best bound so far for each node of the target.
    best: &'a mut [u64],
    /// Bounds at or below which the search may stop.
    enough: &'a [u64],
    weights: Vec<u128>,
    steps_left: u64,
}

impl<'a> PathSearch<'a> {
    /// Lowers `best`, which has one entry for each node of the target, as `enough` does.
    pub(super) fn run(
        pass: &'a Pass<'a>,
        target: Target,
        window: u64,
        best: &'a mut [u64],
        enough: &'a [u64],
    ) {
        let groups = 0..pass.graph.groups.len();
        let mut search = Self {
            pass,
            target,
            pools: groups.map(|at| pass.choices(at, target, window)).collect(),
            best,
            enough,
            weights: vec![0; pass.graph.dag().node_count()],
            steps_left: pass.graph.combinations * REJECTIONS,
        };
        search.try_likely_choices();
        if search.steps_left > 0 && !search.is_done() {
            for pool in &mut search.pools {
                pool.choices.sort_by_key(|choice| choice.least);
            }
            let mut chosen = vec![0; search.pools.len()];
            search.try_all(&mut chosen, 0, search.least_possible());
        }
    }

    fn is_done(&self) -> bool {
        let mut pairs = self.best.iter().zip(self.enough);
        pairs.all(|(best, enough)| best <= enough)
    }

    fn pick<K: Ord>(&self, key: impl Fn(usize, &Choice) -> K) -> Vec<usize> {
        let pools = self.pools.iter().enumerate();
        let picks = pools.map(|(group, pool)| {
            let choices = 0..pool.choices.len();
            choices.min_by_key(|&at| key(group, &pool.choices[at]))
        });
        picks.map(Option::unwrap_or_default).collect()
    }

    /// The choices that are best for the longest path, those with the best guarantee for any path,
    /// and the best that let the longest node keep up with its releases.
    fn try_likely_choices(&mut self) {
        let graph = self.pass.graph;
        let mut likely = vec![
            self.pick(|_, choice| choice.least),
            self.pick(|_, choice| choice.most),
        ];
        if self.pass.bounds.overlaps {
            let longest = graph.groups.iter().map(|group| group.longest_time);
            let spare = graph.period - longest.fold(0, u64::max);
            let contested = self.pools.iter().filter(|pool| pool.choices.len() > 1);
            let spare = u128::from(spare) / contested.count().max(1) as u128;
            likely.push(self.pick(|group, choice| {
                let step = match choice.chains {
                    Some(chains) => chains.growth / u128::from(chains.free),
                    None => self.pass.bounds.waits[graph.groups[group].nodes[0] as usize].into(),
                };
                (step.saturating_sub(spare), choice.most)
            }));
        }
        for (at, chosen) in likely.iter().enumerate() {
            if !self.is_done() && !likely[..at].contains(chosen) {
                self.evaluate(chosen);
            }
        }
    }

    /// What the longest path to the target reaches with each pool's best choice for it.
    fn least_possible(&self) -> u128 {
        let dag = self.pass.graph.dag();
        let length = match self.target {
            Target::Node(node, _) => dag.heads[node as usize],
            Target::All => dag.length().get(),
        };
        let added = self.pools.iter().map(|pool| pool.choices[0].least);
        added.fold(u128::from(length) * ESTIMATE_SCALE, u128::saturating_add)
    }

    /// Tries each choice for the pools from `first` on, unless the longest path alone shows that
    /// it cannot improve the bound.
    fn try_all(&mut self, chosen: &mut [usize], first: usize, least: u128) {
        let has_choice = |&at: &usize| self.pools[at].choices.len() > 1;
        let Some(pool) = (first..chosen.len()).find(has_choice) else {
            let cost = if self.evaluate(chosen) { REJECTIONS } else { 1 };
            self.steps_left = self.steps_left.saturating_sub(cost);
            return;
        };
        for at in 0..self.pools[pool].choices.len() {
            let choices = &self.pools[pool].choices;
            let least = least.saturating_add(choices[at].least - choices[0].least);
            let to_beat = u128::from(self.best[0].saturating_sub(1)) * ESTIMATE_SCALE;
            if least > to_beat || self.steps_left == 0 || self.is_done() {
                break;
            }
            chosen[pool] = at;
            self.try_all(chosen, pool + 1, least);
        }
    }

    /// Lowers the best bounds to what these choices prove. False if it saw at once that they prove
    /// nothing.
    fn evaluate(&mut self, chosen: &[usize]) -> bool {
        let Pass { graph, bounds, .. } = self.pass;
        let dag = graph.dag();
        let choices = || {
            let pools = self.pools.iter().zip(chosen);
            pools.map(|(pool, &at)| (pool, pool.choices[at].chains))
        };
        // Times are counted in parts, so that dividing work among the free units is exact.
        let frees = choices().filter_map(|(_, chains)| Some(chains?.free));
        let scale = frees.fold(1, |scale: u64, free| scale.lcm(&free).min(FINEST_SCALE));
        let scaled = |time: u64| u128::from(time) * u128::from(scale);
        let (mut delay, mut step_delay) = (0u128, 0u128);
        for chains in choices().filter_map(|(_, chains)| chains) {
            let share = u128::from(scale.div_ceil(chains.free));
            delay = delay.saturating_add(chains.work.saturating_mul(share));
            step_delay = step_delay.saturating_add(chains.growth.saturating_mul(share));
        }
        let period = scaled(graph.period);
        let (first, last) = match self.target {
            Target::Node(node, _) => (node as usize, node as usize + 1),
            Target::All => (0, dag.node_count()),
        };
        let is_late = |node: usize| bounds.overlaps && bounds.finish[node] > graph.period;
        if last - first == 1 && is_late(first) && delay.min(step_delay) > period {
            return false;
        }

        let weights = &mut self.weights;
        for ((pool, chains), group) in choices().zip(&graph.groups) {
            let Some(chains) = chains else {
                for node in group.nodes.iter().map(|&node| node as usize) {
                    weights[node] = scaled(dag.times[node]) + scaled(bounds.waits[node]);
                }
                continue;
            };
            // A node outside the chains is part of the work in `delay`, but cannot delay itself.
            let outside = scale - scale.div_ceil(chains.free);
            for (rank, chain) in pool.orders[chains.order].iter().enumerate() {
                let factor = if rank < chains.count { scale } else { outside };
                for node in chain.nodes.iter().map(|&node| node as usize) {
                    weights[node] = u128::from(dag.times[node]) * u128::from(factor);
                }
            }
        }
        // Each weight in turn becomes the heaviest path that ends with its node.
        for node in 0..last {
            let parents = dag.parents.of(node).iter();
            let mut start = parents.fold(0, |start, &u| weights[u as usize].max(start));
            let weight = weights[node];
            // A step to the release before gains a period. Where it can cost more, the path starts
            // when that release's job has ended instead.
            let waits_for_itself = is_late(node) && weight.saturating_add(step_delay) > period;
            if waits_for_itself {
                start = start.max(scaled(bounds.finish[node]) - period);
            }
            weights[node] = start + weight;
            // Such a start proves the node's own bound only if the rest fits a period.
            let may_fall_behind = waits_for_itself && weight.saturating_add(delay) > period;
            if node >= first && !may_fall_behind {
                let best = &mut self.best[node - first];
                let total = weights[node].saturating_add(delay);
                if total < scaled(*best) {
                    *best = total.div_ceil(scale.into()).try_into().unwrap_or(NO_BOUND);
                }
            }
        }
        true
    }
}
