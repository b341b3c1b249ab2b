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

/// The most that one node runs in any window, if each of its jobs ends within `finish` of a release.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jobs {
    time: u64,
    /// How late a job can start and still run in full, as whole periods and a rest.
    late_periods: u64,
    late_rest: u64,
}

/// A length of time, as whole periods and a rest.
#[derive(Clone, Copy)]
pub(super) struct Periods {
    period: u64,
    whole: u64,
    rest: u64,
}

impl Periods {
    pub(super) fn new(length: u64, period: u64) -> Self {
        let (whole, rest) = match length < period {
            true => (0, length),
            false => (length / period, length % period),
        };
        Self {
            period,
            whole,
            rest,
        }
    }
}

impl Jobs {
    /// The time must be at most `finish` and the period.
    pub(super) fn new(time: u64, finish: u64, period: u64) -> Self {
        let late = Periods::new(finish - time, period);
        Self {
            time,
            late_periods: late.whole,
            late_rest: late.rest,
        }
    }

    /// The first job runs as late as it can, from the window's start, and the others as early.
    pub(super) fn work_in(self, window: Periods, counting: Counting) -> u64 {
        let rest = window.rest + self.late_rest;
        let carry = u64::from(rest >= window.period);
        let whole = window.whole + self.late_periods + carry;
        let rest = rest - carry * window.period;
        // A first job that fills the window is better counted as a unit taken, so nothing is lost.
        let last = match rest > 0 && (counting == Counting::WholeJobs || whole == 0) {
            true => self.time,
            false => self.time.min(rest),
        };
        whole * self.time + last
    }

    /// The most that the work grows when a window grows by `length`.
    pub(super) fn growth(self, length: Periods) -> u64 {
        length.whole * self.time + self.time.min(length.rest)
    }
}

/// What one chain does in a window.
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
