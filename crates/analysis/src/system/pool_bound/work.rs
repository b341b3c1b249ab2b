//! The work that chains can do in a window, and how much of it can keep a node waiting.

use std::cmp::Ordering;

/// How to count a job that only partly fits a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Counting {
    /// The part that fits.
    Exact,
    /// All of it. Work then grows in steps, so an iteration cannot creep.
    WholeJobs,
}

/// The jobs of one or more nodes of a task.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jobs {
    nodes: u64,
    /// Their times together.
    time: u64,
    /// How long after its release a job can start and still run in full.
    delay: Periods,
}

/// A length of time, as whole periods and a rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Periods {
    whole: u64,
    rest: u64,
}

impl Periods {
    pub(super) fn new(length: u64, period: u64) -> Self {
        let (whole, rest) = match length < period {
            true => (0, length),
            false => (length / period, length % period),
        };
        Self { whole, rest }
    }
}

impl Jobs {
    /// No node may be longer than the period.
    pub(super) fn new(nodes: u64, time: u64, delay: u64, period: u64) -> Self {
        let delay = Periods::new(delay, period);
        Self { nodes, time, delay }
    }

    /// The most that they run in any window: a node's first job runs as late as it can, from the
    /// window's start, and its others as early.
    pub(super) fn work_in(self, window: Periods, period: u64, counting: Counting) -> u128 {
        let rest = window.rest + self.delay.rest;
        let carry = u64::from(rest >= period);
        let whole = window.whole + self.delay.whole + carry;
        let rest = rest - carry * period;
        // A first job that fills the window is better counted as a unit taken, so nothing is lost.
        match counting == Counting::WholeJobs || whole == 0 {
            true => u128::from(whole + u64::from(rest > 0)) * u128::from(self.time),
            false => self.work_from_a_release(Periods { whole, rest }),
        }
    }

    /// What they run in a window that starts with a release. No window's work grows by more when
    /// it gets longer by this length.
    pub(super) fn work_from_a_release(self, length: Periods) -> u128 {
        let last = self.time.min(self.nodes.saturating_mul(length.rest));
        u128::from(length.whole) * u128::from(self.time) + u128::from(last)
    }
}

/// What a chain, or a bundle of chains, does in a window.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ChainWork {
    /// The most units that it holds at once.
    pub(super) units: u64,
    pub(super) work: u128,
    /// The most that `work` grows when the window starts a period earlier.
    pub(super) growth: u128,
}

impl ChainWork {
    /// The most work for each unit comes first. Ties never depend on the order of tasks.
    pub(super) fn busiest_first(&self, other: &Self) -> Ordering {
        let by_work = match self.units == other.units {
            true => other.work.cmp(&self.work),
            false => compare_shares((other.work, other.units), (self.work, self.units)),
        };
        by_work.then_with(|| (self.units, other.growth).cmp(&(other.units, self.growth)))
    }
}

/// Compares two quotients of work and units.
pub(super) fn compare_shares(a: (u128, u64), b: (u128, u64)) -> Ordering {
    (a.0.saturating_mul(b.1.into())).cmp(&b.0.saturating_mul(a.1.into()))
}

/// Some chains set aside: the units that they can hold, and what all the other chains do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cut {
    pub(super) units: u64,
    pub(super) work: u128,
    pub(super) growth: u128,
}

/// The cuts that set aside none, one, two, … of these chains and leave one of `units` free.
pub(super) fn cuts(chains: impl Iterator<Item = ChainWork> + Clone, units: u64) -> Vec<Cut> {
    let mut cut = Cut::default();
    for chain in chains.clone() {
        cut.work += chain.work;
        cut.growth += chain.growth;
    }
    let mut cuts = vec![cut];
    for chain in chains {
        cut.units += chain.units;
        if cut.units >= units {
            break;
        }
        cut.work -= chain.work;
        cut.growth -= chain.growth;
        cuts.push(cut);
    }
    cuts
}

/// The cuts that set aside the busiest chains first.
pub(super) fn busiest_cuts(chains: &mut [ChainWork], units: u64) -> Vec<Cut> {
    let useful = chains.len().min(units as usize - 1);
    if useful < chains.len() && useful > 0 {
        chains.select_nth_unstable_by(useful, ChainWork::busiest_first);
    }
    chains[..useful].sort_unstable_by(ChainWork::busiest_first);
    cuts(chains.iter().copied(), units)
}

/// Of the [`busiest_cuts`], the one with the shortest wait on `units` when `more_work` is also
/// outside it.
pub(super) fn best_cut(cuts: &[Cut], more_work: u128, units: u64) -> Cut {
    let wait = |cut: Cut| (cut.work + more_work, units - cut.units);
    let (mut low, mut high) = (0, cuts.len() - 1);
    while low < high {
        let middle = low.midpoint(high);
        let (cut, next) = (cuts[middle], cuts[middle + 1]);
        match next.units < units && compare_shares(wait(next), wait(cut)).is_lt() {
            true => low = middle + 1,
            false => high = middle,
        }
    }
    cuts[low]
}

/// The longest that all `units` can be busy with the chains behind two lists of [`busiest_cuts`].
pub(super) fn longest_wait(own: &[Cut], others: &[Cut], units: u64) -> u64 {
    let waits = own.iter().map(|own| {
        let free = units - own.units;
        let others = best_cut(others, own.work, free);
        (own.work + others.work, free - others.units)
    });
    let least = waits.min_by(|&a, &b| compare_shares(a, b));
    let wait = least.map(|(work, free)| work.div_ceil(free.into()));
    wait.and_then(|wait| wait.try_into().ok())
        .unwrap_or(u64::MAX)
}
