//! What a sweep found, and its CSV.

use std::num::NonZeroU32;

use super::Sweep;
use crate::Interval;
use crate::interval::Decimal;

const HEADER: &str = "parameter,value,method,samples,seed,mean,standard_error,min,q1,median,q3,max";

/// The samples of one method at one point, in millionths.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    pub(super) mean: u64,
    standard_error: u64,
    /// The least, the quartiles by nearest rank, and the greatest.
    pub(super) quartiles: [u64; 5],
}

impl Summary {
    pub(super) fn of(mut values: Vec<u32>) -> Summary {
        values.sort_unstable();
        let count = values.len() as u128;
        let wide = || values.iter().map(|&value| u128::from(value));
        let mean = (wide().sum::<u128>() + count / 2) / count;
        let squares: u128 = wide().map(|value| value.abs_diff(mean).pow(2)).sum();
        let rank = |quarters: usize| (values.len() * quarters).div_ceil(4).max(1);
        Summary {
            mean: mean as u64,
            standard_error: (squares / (count * (count - 1)).max(1)).isqrt() as u64,
            quartiles: [0, 1, 2, 3, 4].map(|quarters| values[rank(quarters) - 1].into()),
        }
    }

    fn from_row(row: &str) -> Option<Summary> {
        let numbers = row.split(',').skip(5);
        let numbers = numbers.map(|cell| Some(cell.parse::<Decimal>().ok()?.0));
        let numbers: Vec<u64> = numbers.collect::<Option<_>>()?;
        let (&[mean, standard_error], quartiles) = numbers.split_first_chunk()?;
        Some(Summary {
            mean,
            standard_error,
            quartiles: quartiles.try_into().ok()?,
        })
    }
}

/// The figures of a finished sweep.
#[derive(Clone, Debug)]
pub struct Results {
    pub(super) sweep: Sweep,
    pub(super) samples: u32,
    pub(super) seed: u64,
    /// By point, and then by method.
    pub(super) summaries: Vec<Summary>,
}

impl Results {
    /// A row for each point and method.
    pub fn to_csv(&self) -> String {
        let (parameter, mut csv) = (self.sweep.axis.0.symbol(), format!("{HEADER}\n"));
        for (value, summaries) in self.points() {
            for (method, summary) in self.sweep.measure.methods().iter().zip(summaries) {
                let (samples, seed) = (self.samples, self.seed);
                csv += &format!("{parameter},{value},{method},{samples},{seed}");
                let numbers = [summary.mean, summary.standard_error];
                for number in numbers.into_iter().chain(summary.quartiles) {
                    csv += &format!(",{}", Decimal(number));
                }
                csv.push('\n');
            }
        }
        csv
    }

    /// Reads [`Self::to_csv`] back, if it is complete and comes from this sweep, samples and seed.
    pub fn from_csv(csv: &str, sweep: &Sweep, samples: NonZeroU32, seed: u64) -> Option<Results> {
        let rows = csv.lines().skip(1).map(Summary::from_row);
        let results = Results {
            sweep: *sweep,
            samples: samples.get(),
            seed,
            summaries: rows.collect::<Option<_>>()?,
        };
        let rows = sweep.values().count() * sweep.measure.methods().len();
        let is_same = results.summaries.len() == rows && results.to_csv().lines().eq(csv.lines());
        is_same.then_some(results)
    }

    /// Each value of the parameter, with a summary for each method.
    pub(super) fn points(&self) -> impl Iterator<Item = (Interval, &[Summary])> {
        let methods = self.sweep.measure.methods().len();
        self.sweep.values().zip(self.summaries.chunks(methods))
    }
}

#[cfg(test)]
mod tests {
    use super::Summary;

    #[test]
    fn a_summary_has_the_textbook_values() {
        let summary = Summary::of(vec![900, 200, 400, 400, 500, 400, 700, 500]);
        // The sample variance is 320,000 / 7.
        assert_eq!((summary.mean, summary.standard_error), (500, 75));
        assert_eq!(summary.quartiles, [200, 400, 400, 500, 900]);
        assert_eq!(Summary::of(vec![7]).quartiles, [7; 5]);
    }
}
