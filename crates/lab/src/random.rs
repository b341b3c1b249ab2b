//! Seeded draws. Users rely on what a seed gives, so no draw here may ever change.
//!
//! Only ChaCha8's raw words are taken from a library, because its distributions may differ between
//! versions.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use crate::Interval;
use crate::interval::ONE;

/// Identifies one of the systems that a seed generates.
#[derive(Clone, Copy)]
pub(crate) struct SampleId {
    pub(crate) seed: u64,
    pub(crate) sample: u64,
}

/// What numbers are drawn for. Each purpose has its own stream, so
/// that a change to one parameter leaves the other draws alone.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Utilization = 0,
    Graph = 1,
    Deadline = 2,
    Search = 3,
}

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub(crate) fn new(id: SampleId, task: usize, purpose: Purpose) -> Random {
        let words = [id.seed, id.sample, task as u64, purpose as u64];
        let mut key = [0; 32];
        key.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        Random(ChaCha8Rng::from_seed(key))
    }

    pub(crate) fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number from `low` to `high`, both included, by Lemire's method.
    pub(crate) fn between(&mut self, low: u64, high: u64) -> u64 {
        let count = high - low + 1;
        loop {
            let product = u128::from(self.next_u64()) * u128::from(count);
            let rest = product as u64;
            if rest >= count || rest >= count.wrapping_neg() % count {
                return low + (product >> 64) as u64;
            }
        }
    }

    pub(crate) fn index(&mut self, range: Range<usize>) -> usize {
        self.between(range.start as u64, range.end as u64 - 1) as usize
    }

    pub(crate) fn millionths(&mut self, interval: Interval) -> u64 {
        self.between(interval.low, interval.high)
    }

    pub(crate) fn whole(&mut self, interval: Interval) -> u64 {
        self.between(interval.low / ONE, interval.high / ONE)
    }
}

/// The nodes `64 * word + i`, for each bit i that is set.
#[derive(Clone, Copy)]
pub(crate) struct NodeSet {
    pub(crate) word: usize,
    pub(crate) mask: u64,
}

impl NodeSet {
    pub(crate) fn single(index: usize) -> NodeSet {
        NodeSet {
            word: index / 64,
            mask: 1 << (index % 64),
        }
    }
}

impl Iterator for NodeSet {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let lowest = self.mask.trailing_zeros() as usize;
        self.mask &= self.mask.checked_sub(1)?;
        Some(64 * self.word + lowest)
    }
}

/// A biased coin, made to be tossed for thousands of pairs of nodes.
pub(crate) enum Coin {
    Always,
    /// The probability, in fixed point with 64 fractional bits.
    Common(u64),
    /// The probabilities of 1, 2, 4, 8, … failures in a row, in the same form.
    Rare(Vec<u64>),
}

impl Coin {
    /// `chance` is in millionths.
    pub(crate) fn new(chance: u64) -> Coin {
        let Ok(binary) = u64::try_from((u128::from(chance) << 64) / u128::from(ONE)) else {
            return Coin::Always;
        };
        if chance >= ONE / 100 {
            return Coin::Common(binary);
        }
        let squares = std::iter::successors(Some(!binary), |&run| Some(product(run, run)));
        Coin::Rare(squares.take(30).collect())
    }

    /// Tosses once for each index, and reports the successes in rising order.
    pub(crate) fn toss(
        &self,
        random: &mut Random,
        range: Range<usize>,
        mut hit: impl FnMut(NodeSet),
    ) {
        let chance = match self {
            Coin::Always => None,
            Coin::Common(chance) => Some(*chance),
            Coin::Rare(runs) => {
                let mut next = range.start + failures(random, runs);
                while next < range.end {
                    hit(NodeSet::single(next));
                    next += 1 + failures(random, runs);
                }
                return;
            }
        };
        for word in range.start / 64..range.end.div_ceil(64) {
            let first = range.start.saturating_sub(64 * word);
            let spare = (64 * (word + 1)).saturating_sub(range.end);
            let lanes = (u64::MAX << first) & (u64::MAX >> spare);
            let mask = chance.map_or(lanes, |chance| toss_lanes(random, chance, lanes));
            hit(NodeSet { word, mask });
        }
    }
}

fn product(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> 64) as u64
}

/// Compares 64 uniform fractions with the chance, a binary place at a time. Each place settles half of
/// those left, so about eight words serve all 64.
fn toss_lanes(random: &mut Random, mut chance: u64, mut open: u64) -> u64 {
    let mut below = 0;
    while open != 0 && chance != 0 {
        let differing = open & random.next_u64();
        below |= differing * (chance >> 63);
        open ^= differing;
        chance <<= 1;
    }
    below
}

/// The failures before the next success: the longest run whose chance is above a uniform fraction.
fn failures(random: &mut Random, runs: &[u64]) -> usize {
    let (fraction, mut chance, mut count) = (random.next_u64(), u64::MAX, 0);
    for (bit, &run) in runs.iter().enumerate().rev() {
        if product(chance, run) > fraction {
            chance = product(chance, run);
            count |= 1 << bit;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random() -> Random {
        Random::new(SampleId { seed: 1, sample: 0 }, 0, Purpose::Graph)
    }

    #[test]
    fn every_index_is_hit_as_often_as_the_chance_says() {
        const ROUNDS: u32 = 4000;
        let random = &mut random();
        for chance in [0, 3_000, 9_999, 10_000, 140_000, 500_000, 900_000, ONE] {
            let (coin, mut hits) = (Coin::new(chance), [0u32; 256]);
            for _ in 0..ROUNDS {
                coin.toss(random, 37..200, |bits| bits.for_each(|at| hits[at] += 1));
            }
            assert!(hits[..37].iter().chain(&hits[200..]).all(|&n| n == 0));
            let p = chance as f64 / 1e6;
            let is_likely = |hits: u32, tosses: u32| {
                let mean = f64::from(tosses) * p;
                (f64::from(hits) - mean).abs() <= 4.5 * (mean * (1.0 - p)).sqrt()
            };
            assert!(hits[37..200].iter().all(|&n| is_likely(n, ROUNDS)), "{p}");
            assert!(is_likely(hits.iter().sum(), 163 * ROUNDS), "{p}");
        }
    }

    #[test]
    fn tosses_of_one_word_are_independent() {
        let (random, coin, mut squares) = (&mut random(), Coin::new(300_000), 0.0);
        for _ in 0..10_000 {
            coin.toss(random, 0..64, |bits| {
                squares += (f64::from(bits.mask.count_ones()) - 64.0 * 0.3).powi(2);
            });
        }
        let binomial = 64.0 * 0.3 * 0.7;
        assert!((squares / 10_000.0 / binomial - 1.0).abs() < 0.06);
    }

    #[test]
    fn a_range_includes_both_ends_evenly() {
        let (random, mut counts) = (&mut random(), [0u32; 7]);
        (0..5000).for_each(|_| counts[random.between(1, 5) as usize] += 1);
        assert_eq!((counts[0], counts[6]), (0, 0));
        assert!(counts[1..6].iter().all(|n| n.abs_diff(1000) < 120));
    }
}
