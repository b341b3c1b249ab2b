//! How far execution times may grow before a deadline is no longer proved.

use crate::budget::Steps;
use crate::cover::{Cover, Method};
use crate::{Analysis, Bound, Cores, NodeId, Time};

/// All the nodes of one call share this many budgets for chains.
const CHAIN_BUDGETS: u64 = 8;

/// A growth that keeps a deadline proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headroom<T> {
    /// The growth.
    pub value: T,
    /// False if the budget ran out, so that more might be proved too.
    pub exact: bool,
}

/// The largest value from `low` to `high` that `holds`, given that `low` does. An answer of `None`
/// counts as no, and makes the result inexact.
pub(crate) fn bisect(
    (mut low, mut high): (u64, u64),
    mut holds: impl FnMut(u64) -> Option<bool>,
) -> Headroom<u64> {
    let mut exact = true;
    while low < high {
        let middle = high - (high - low) / 2;
        match holds(middle) {
            Some(true) => low = middle,
            verdict => (high, exact) = (middle - 1, verdict.is_some()),
        }
    }
    Headroom { value: low, exact }
}

impl Headroom<u64> {
    pub(crate) fn into_time(self) -> Headroom<Time> {
        Headroom {
            value: Time::new(self.value),
            exact: self.exact,
        }
    }
}

impl Analysis {
    /// For each of these nodes, how much its time alone may grow with the deadline still proved on
    /// these dedicated cores. `None` if it is not proved now.
    ///
    /// The nodes share one budget, in the order given. No growth takes the volume past
    /// [`Time::MAX`]. The long-path bound can fall as a node grows, so there the answer is a growth
    /// that is proved while one unit more is not.
    pub fn headroom(
        &self,
        bound: Bound,
        cores: Cores,
        deadline: Time,
        nodes: &[NodeId],
    ) -> Option<Vec<Headroom<Time>>> {
        let mut search = HeadroomSearch::new(self, bound, cores, deadline)?;
        let current = search.current_chains();
        // If the budget covers a search for only a few of the nodes, none gets one.
        let searches = nodes
            .iter()
            .filter(|&&v| !current.covered[self.dag.position(v)]);
        let each = (self.dag.size() * current.terms.len() as u64).min(search.steps.left());
        search.may_search = each.saturating_mul(searches.count() as u64) / 8 <= search.steps.left();
        let each = nodes
            .iter()
            .map(|&node| search.of_node(self.dag.position(node), &current));
        Some(each.map(Headroom::into_time).collect())
    }

    /// The factor, in thousandths, by which all times may grow together with the deadline still
    /// proved on these dedicated cores: 1250 is a quarter more. Grown times are rounded up. `None`
    /// if the deadline is not proved now, or if no node takes any time.
    pub fn scaling_headroom(
        &self,
        bound: Bound,
        cores: Cores,
        deadline: Time,
    ) -> Option<Headroom<u64>> {
        let mut search = HeadroomSearch::new(self, bound, cores, deadline)?;
        let dag = &self.dag;
        let ratio = |limit: u64, now: u64| {
            let ratio = (u128::from(limit) * 1000).checked_div(now.into())?;
            Some(u64::try_from(ratio).unwrap_or(u64::MAX))
        };
        // Rounding times up never helps, and the bound itself is rounded up by less than a unit.
        let least_response = match bound {
            Bound::MultiPath if self.response_is_exact(bound, cores) => {
                self.response(bound, cores).get().saturating_sub(1)
            }
            _ => 0,
        };
        let most = ratio(deadline.get(), dag.length().get().max(least_response))?
            .min(ratio(Time::MAX.get(), dag.volume().get())?);
        let mut holds = |factor: u64| {
            let grown = |&time: &u64| (u128::from(time) * u128::from(factor)).div_ceil(1000) as u64;
            search.proves(dag.times.iter().map(grown).collect())
        };
        // The answer is usually close to the upper limit, which matters when each try is costly.
        let near = most.saturating_sub(2).max(1000);
        Some(match holds(near) {
            Some(true) => bisect((near, most), holds),
            _ => bisect((1000, near), holds),
        })
    }
}

/// The state that the searches of one call share.
struct HeadroomSearch<'a> {
    analysis: &'a Analysis,
    bound: Bound,
    cores: Cores,
    deadline: u64,
    steps: Steps,
    may_search: bool,
}

/// The chains that prove the deadline before anything grows.
struct CurrentChains {
    /// For 1, 2, … chains up to the best count: the work that they leave, and the cores that share it.
    terms: Vec<(u64, u64)>,
    /// Whether the best count of chains holds each node.
    covered: Vec<bool>,
    exact: bool,
}

impl<'a> HeadroomSearch<'a> {
    fn new(analysis: &'a Analysis, bound: Bound, cores: Cores, deadline: Time) -> Option<Self> {
        let allowance = analysis.budget.allowance(analysis.dag.size()).left();
        (analysis.response(bound, cores) <= deadline).then_some(Self {
            analysis,
            bound,
            cores,
            deadline: deadline.get(),
            steps: Steps::new(allowance.saturating_mul(CHAIN_BUDGETS)),
            may_search: true,
        })
    }

    fn current_chains(&self) -> CurrentChains {
        let (analysis, dag) = (self.analysis, &self.analysis.dag);
        let cores = u64::from(self.cores.get());
        let (bound, (count, exact)) = match self.bound {
            Bound::MultiPath if dag.volume() > dag.length() => {
                let best = |cover: &mut Cover| cover.best_count(dag, 1, cores + 1);
                (self.bound, analysis.with_cover(Method::Optimal, best))
            }
            _ => (Bound::Graham, (1, true)),
        };
        let mut covered = vec![false; dag.node_count()];
        for node in analysis.chains(bound, count).into_iter().flatten() {
            covered[dag.position(node)] = true;
        }
        let mut left: Vec<u64> = (analysis.cover(bound, count).iter())
            .map(|work| dag.volume().get() - work.get())
            .collect();
        left.resize(left.len().max(1), 0);
        CurrentChains {
            terms: left.into_iter().zip((1..=cores).rev()).collect(),
            covered,
            exact,
        }
    }

    /// A grown node is either outside the best chains, which then are the old ones, or inside them,
    /// and then the work that they leave does not depend on how far it grew.
    fn of_node(&mut self, node: usize, current: &CurrentChains) -> Headroom<u64> {
        let (analysis, dag) = (self.analysis, &self.analysis.dag);
        let through = dag.heads[node] + analysis.tails()[node];
        let (slack, own_slack) = (self.deadline - dag.length().get(), self.deadline - through);
        let most = own_slack.min(Time::MAX.get() - dag.volume().get());
        let if_covered = |delay: u64| (delay <= slack).then(|| own_slack - delay);
        let if_uncovered = |&(left, share): &(u64, u64)| {
            let spare = |slack| (u128::from(slack) * u128::from(share)).checked_sub(left.into());
            let growth = spare(slack)?.min(spare(own_slack)? / u128::from(share + 1));
            Some(growth as u64)
        };

        let affordable = self.steps.try_spend(current.terms.len()).is_some();
        let terms = &current.terms[if affordable {
            0
        } else {
            current.terms.len() - 1
        }..];
        let cores = u64::from(self.cores.get());
        let by_graham = if_covered((dag.volume().get() - through).div_ceil(cores));
        let known = terms.iter().map(if_uncovered).fold(by_graham, Option::max);
        let at_best =
            (current.terms.last()).and_then(|&(left, share)| if_covered(left.div_ceil(share)));
        let known = if current.covered[node] {
            at_best
        } else {
            known
        };
        let found = |growth: Option<u64>, exact: bool| Headroom {
            value: growth.unwrap_or(0).min(most),
            exact: exact && current.exact,
        };
        let grown = |growth: u64| {
            let mut times = dag.times.clone();
            times[node] += growth;
            times
        };
        match self.bound {
            Bound::Graham => found(known, true),
            Bound::LongPath => bisect((found(known, true).value, most), |growth| {
                (self.may_search && !self.steps.is_spent()).then(|| self.proves(grown(growth)))?
            }),
            Bound::MultiPath if known == at_best => found(known, true),
            Bound::MultiPath if !(self.may_search && affordable && current.exact) => {
                found(known, false)
            }
            Bound::MultiPath => {
                let mut cover = Cover::new(dag, grown(most), Method::Optimal, analysis.budget);
                let delay = cover.least_delay(dag, 1, cores + 1);
                self.steps.spend(dag.size() + cover.steps_used());
                found(known.max(if_covered(delay.value)), delay.exact)
            }
        }
    }

    /// Whether the ordinary analysis proves the deadline at these times. `None` if it cannot tell.
    fn proves(&mut self, times: Vec<u64>) -> Option<bool> {
        if self.steps.is_spent() {
            return None;
        }
        let Some(dag) = self.analysis.dag.with_times(times) else {
            return Some(false);
        };
        let grown = Analysis::with_budget(dag, self.analysis.budget);
        let proved = grown.response(self.bound, self.cores).get() <= self.deadline;
        self.steps.spend(grown.steps_used());
        (proved || grown.response_is_exact(self.bound, self.cores)).then_some(proved)
    }
}
