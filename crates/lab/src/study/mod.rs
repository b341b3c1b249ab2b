//! The sweeps, and how one is run.

mod measure;
mod results;
mod sample;
mod show;

use std::num::NonZeroU32;

use dagc_analysis::Cores;
use rayon::prelude::*;

use crate::generate::DEFAULT_CORES;
use crate::interval::ONE;
use crate::random::SampleId;
use crate::{Generator, Interval};
use measure::Measure;
pub use results::Results;
use results::Summary;
use sample::{Point, Sample};
pub use show::page;

/// The samples that each thread takes between two reports of progress.
const BATCH: usize = 48;

/// What a sweep varies, with its first value, its step and its count of values.
#[derive(Clone, Copy, Debug)]
struct Axis(Parameter, u64, u64, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Parameter {
    Cores,
    Utilization,
    Alpha,
    Pf,
    Nodes,
}

const PERCENT: u64 = ONE / 100;
const CORES_TO_8: Axis = Axis(Parameter::Cores, 2 * ONE, 2 * ONE, 4);
const CORES_TO_16: Axis = Axis(Parameter::Cores, 2 * ONE, 2 * ONE, 8);
const CORES_TO_64: Axis = Axis(Parameter::Cores, 8 * ONE, 8 * ONE, 8);
const UTILIZATION: Axis = Axis(Parameter::Utilization, 10 * PERCENT, 10 * PERCENT, 10);
const ALPHA: Axis = Axis(Parameter::Alpha, 5 * PERCENT, 5 * PERCENT, 10);
const PF: Axis = Axis(Parameter::Pf, 10 * PERCENT, 10 * PERCENT, 9);
const LOW_PF: Axis = Axis(Parameter::Pf, 10 * PERCENT, 4 * PERCENT, 9);
const NODES: Axis = Axis(Parameter::Nodes, 50 * ONE, 25 * ONE, 9);

/// One measure, at each value of one parameter. The others keep the generator's defaults.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    name: &'static str,
    measure: Measure,
    axis: Axis,
    cores: Cores,
}

impl Sweep {
    /// Every sweep, in the order of the page.
    pub const ALL: &[Sweep] = &[
        Sweep::new("bound-m", Measure::Bound, CORES_TO_16),
        Sweep::new("bound-pf", Measure::Bound, PF).with_cores(4),
        Sweep::new("bound-sparse", Measure::Bound, LOW_PF).with_cores(12),
        Sweep::new("bound-nodes", Measure::Bound, NODES).with_cores(4),
        Sweep::new("witness", Measure::Search, CORES_TO_8),
        Sweep::new("cores-alpha", Measure::CoreRatio, ALPHA),
        Sweep::new("cores-pf", Measure::CoreRatio, PF),
        Sweep::new("cores-nodes", Measure::CoreRatio, NODES),
        Sweep::new("cores-count", Measure::CoreCount, ALPHA),
        Sweep::new("accept-m", Measure::Acceptance, CORES_TO_64),
        Sweep::new("accept-nu", Measure::Acceptance, UTILIZATION),
        Sweep::new("accept-alpha", Measure::Acceptance, ALPHA),
        Sweep::new("accept-pf", Measure::Acceptance, PF),
        Sweep::new("accept-nodes", Measure::Acceptance, NODES),
    ];

    const fn new(name: &'static str, measure: Measure, axis: Axis) -> Sweep {
        Sweep {
            name,
            measure,
            axis,
            cores: DEFAULT_CORES,
        }
    }

    const fn with_cores(mut self, cores: u32) -> Sweep {
        self.cores = Cores::new(cores).unwrap();
        self
    }

    /// Its name, which is also that of its files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Runs on all threads, and after each batch tells `progress` how many samples are done.
    ///
    /// The samples of one point are independent. Different points draw from the same streams, so
    /// they share their graphs wherever the parameter does not shape them.
    pub fn run(&self, samples: NonZeroU32, seed: u64, mut progress: impl FnMut(u32)) -> Results {
        let samples = samples.get();
        let points: Vec<Point> = self.values().map(|value| self.point(value)).collect();
        let measure = |sample: u32| {
            let sample = sample.into();
            let (mut sample, mut row) = (Sample::new(SampleId { seed, sample }), Vec::new());
            for point in &points {
                self.measure.append_values(&mut sample, point, &mut row);
            }
            row
        };
        let mut columns = vec![Vec::new(); points.len() * self.measure.methods().len()];
        let (batch, mut done) = ((BATCH * rayon::current_num_threads()) as u32, 0);
        while done < samples {
            progress(done);
            let end = samples.min(done.saturating_add(batch));
            let batch = (done..end).into_par_iter().with_max_len(1);
            for row in batch.map(measure).collect::<Vec<_>>() {
                let cells = columns.iter_mut().zip(row);
                cells.for_each(|(column, value)| column.push(value));
            }
            done = end;
        }
        Results {
            sweep: *self,
            samples,
            seed,
            summaries: columns.into_iter().map(Summary::of).collect(),
        }
    }

    /// A sweep of α ends with the whole default range, which gives the figures of the default task.
    fn values(&self) -> impl Iterator<Item = Interval> + use<> {
        let Axis(parameter, first, step, count) = self.axis;
        let whole = (parameter == Parameter::Alpha).then(|| Generator::default().alpha);
        let values = (0..count).map(move |index| Interval::exactly(first + index * step));
        values.chain(whole)
    }

    fn point(&self, value: Interval) -> Point {
        let mut point = Point {
            generator: Generator::default(),
            utilization: Interval::new(0, 80 * PERCENT),
            cores: self.cores,
        };
        match self.axis.0 {
            Parameter::Cores => {
                point.cores = Cores::new((value.low / ONE) as u32).unwrap_or(Cores::ONE);
            }
            Parameter::Utilization => point.utilization = value,
            Parameter::Alpha => point.generator.alpha = value,
            Parameter::Pf => point.generator.pf = value,
            Parameter::Nodes => point.generator.nodes = value,
        }
        point
    }
}

impl Parameter {
    fn symbol(self) -> &'static str {
        match self {
            Parameter::Cores => "m",
            Parameter::Utilization => "nu",
            Parameter::Alpha => "alpha",
            Parameter::Pf => "pf",
            Parameter::Nodes => "nodes",
        }
    }
}
