//! What is measured of one sample.

use dagc_analysis::{
    Analysis, Bound, Cores, Demand, Effort, Goal, Schedule, SharedPolicy, Time, allocate, witness,
};

use super::sample::{Point, Sample, Task};
use crate::interval::ONE;
use crate::random::{Purpose, Random};
use crate::vfed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// Response times over Graham's bound.
    Bound,
    /// The same, with a thorough search for the worst schedule.
    Search,
    /// Cores over Graham's cores, neither rounded up.
    CoreRatio,
    /// Whole cores.
    CoreCount,
    /// One if a task set is accepted, and otherwise zero.
    Acceptance,
}

impl Measure {
    pub(super) fn methods(self) -> &'static [&'static str] {
        const TASK_METHODS: &[&str] = &[
            "long-path",
            "multi-path",
            "tightened",
            "floor",
            "witness",
            "searched",
        ];
        match self {
            Measure::CoreRatio => &TASK_METHODS[..3],
            Measure::CoreCount => &TASK_METHODS[..4],
            Measure::Bound => &TASK_METHODS[..5],
            Measure::Search => TASK_METHODS,
            Measure::Acceptance => &["long-path", "multi-path", "tightened", "FED", "VFED"],
        }
    }

    /// Appends a value for each method, in millionths.
    pub(super) fn append_values(self, sample: &mut Sample, point: &Point, row: &mut Vec<u32>) {
        match self {
            Measure::Bound | Measure::Search => {
                let seed = Random::new(sample.id, 0, Purpose::Search).next_u64();
                let effort = (self == Measure::Search).then_some(Effort::Thorough { seed });
                responses(&sample.task(point, 0).analysis, point.cores, effort, row);
            }
            Measure::CoreRatio => row.extend(core_ratios(sample.task(point, 0))),
            Measure::CoreCount => row.extend(core_counts(sample.task(point, 0))),
            Measure::Acceptance => {
                let accepted = acceptance(sample.task_set(point), point.cores);
                row.extend(accepted.map(|yes| ratio(yes.into(), 1)));
            }
        }
    }
}

/// The quotient, to the nearest millionth.
fn ratio(numerator: u64, denominator: u64) -> u32 {
    let (numerator, denominator) = (u128::from(numerator), u128::from(denominator));
    u32::try_from((numerator * u128::from(ONE) + denominator / 2) / denominator).unwrap_or(u32::MAX)
}

fn responses(analysis: &Analysis, cores: Cores, effort: Option<Effort>, row: &mut Vec<u32>) {
    let dag = analysis.dag();
    let shared_evenly = Time::new(dag.volume().get().div_ceil(cores.get().into()));
    let end = |schedule: Option<Schedule>| schedule.expect("a witness is legal").response();
    let times = [
        analysis.response(Bound::LongPath, cores),
        analysis.response(Bound::MultiPath, cores),
        analysis.tightened_response(Bound::MultiPath, cores),
        dag.length().max(shared_evenly),
        end(witness(dag, cores, Goal::Response, None)),
    ];
    let search =
        |effort| analysis.worst_schedule(Bound::MultiPath, cores, Goal::Response, None, effort);
    let graham = analysis.response(Bound::Graham, cores).get();
    let times = times.into_iter().chain(effort.map(search).map(end));
    row.extend(times.map(|time| ratio(time.get(), graham)));
}

/// A count of cores times the slack D − L is an amount of work, which keeps the fractions exact.
/// Graham's count is (C − L) / (D − L).
fn core_ratios(task: &mut Task) -> [u32; 3] {
    let tightened = task.tightened_cores();
    let (analysis, dag) = (&task.analysis, task.analysis.dag());
    let (volume, length) = (dag.volume().get(), dag.length().get());
    if volume == length {
        return [ratio(1, 1); 3];
    }
    let slack = task.deadline.get() - length;
    let [long, multi] = [Bound::LongPath, Bound::MultiPath].map(|bound| {
        // With more chains than the whole count of cores, j alone would exceed that count.
        let whole = analysis.cores_needed(bound, task.deadline).unwrap_or(1);
        let covers = analysis.cover(bound, whole as usize).into_iter().zip(0..);
        let work = covers.map(|(covered, j)| match volume - covered.get() {
            0 => (j + 1) * slack,
            left => left + j * slack,
        });
        work.fold(volume - length, u64::min)
    });
    let tightened = tightened.map_or(multi, |cores| multi.min(cores * slack));
    [long, multi, tightened].map(|work| ratio(work, volume - length))
}

fn core_counts(task: &mut Task) -> [u32; 4] {
    let floor = (task.analysis.dag().volume().get()).div_ceil(task.deadline.get());
    let counts = [
        task.analysis.cores_needed(Bound::LongPath, task.deadline),
        task.analysis.cores_needed(Bound::MultiPath, task.deadline),
        task.tightened_cores(),
        Some(floor),
    ];
    counts.map(|count| ratio(count.expect("no deadline is below the longest path"), 1))
}

fn acceptance(tasks: &mut [Task], cores: Cores) -> [bool; 5] {
    let demand =
        |bound, task: &Task| Demand::of(&task.analysis, bound, task.deadline, task.deadline, None);
    // No method needs more cores than the one before it, so once one accepts, all later ones do.
    let graham = fits(tasks, cores, |task| demand(Bound::Graham, task));
    let long = graham || fits(tasks, cores, |task| demand(Bound::LongPath, task));
    let multi = long || fits(tasks, cores, |task| demand(Bound::MultiPath, task));
    let tightened = multi
        || fits(tasks, cores, |task| match demand(Bound::MultiPath, task)? {
            Demand::Dedicated(_) => task.tightened_cores().map(Demand::Dedicated),
            light => Some(light),
        });
    let sporadic = tasks.iter().map(|task| vfed::Task {
        volume: task.analysis.dag().volume().get(),
        length: task.analysis.dag().length().get(),
        deadline: task.deadline.get(),
        period: task.deadline.get(),
    });
    let vfed = vfed::accepts(&sporadic.collect::<Vec<_>>(), cores.get() as usize);
    [long, multi, tightened, graham, vfed]
}

/// Federated scheduling. It analyses no further task once the cores have run out.
fn fits(tasks: &mut [Task], cores: Cores, demand: impl Fn(&mut Task) -> Option<Demand>) -> bool {
    let cores = u64::from(cores.get());
    let mut free = cores;
    let demands = tasks.iter_mut().map(|task| {
        let demand = demand(task)?;
        if let Demand::Dedicated(count) = demand {
            free = free.checked_sub(count)?;
        }
        Some(demand)
    });
    let demands: Option<Vec<Demand>> = demands.collect();
    demands.is_some_and(|all| allocate(&all, SharedPolicy::PartitionedEdf).cores() <= cores)
}
