//! The bounds and the witness against the count of cores.

use dagc_analysis::{Bound, Cores, Effort, Goal, Time};
use dagc_compiler::{Alone, TaskResults, count};
use dagc_syntax::limits;

use crate::picture::time_axis::TimeUnit;
use crate::{Chart, Series};

const MAX_POINTS: u64 = 24;
/// The fixed cost of a quick search, in the unit of one node or edge visited.
const SEARCH_COST: usize = 2_000;

/// `own` is the core count to highlight, with the worst response already found for it.
pub(super) fn plot(
    task: TaskResults,
    alone: Alone,
    own: (Cores, Option<Time>),
    steps: &mut usize,
) -> Chart {
    let (system, dag) = (task.system(), task.model().graph());
    let base = system.model().base;
    let counts = counts(task, alone, own.0);
    // No task takes more than half of what is left.
    let cost = dag.node_count() + dag.edge_count() + SEARCH_COST;
    let searches = (*steps / 2 / cost).min(counts.len());
    *steps -= searches * cost;
    let stride = (searches > 0).then(|| counts.len().div_ceil(searches));
    let witness = |(index, &cores): (usize, &Cores)| {
        if cores == own.0 {
            return own.1;
        }
        stride.filter(|stride| index % stride == 0)?;
        let worst = alone.worst_schedule(system.bound(), cores, Goal::Response, Effort::Quick);
        Some(worst?.response())
    };
    let witnesses: Vec<Option<Time>> = counts.iter().enumerate().map(witness).collect();

    let highest = alone.response(Bound::Graham, counts[0]);
    let unit = TimeUnit::reaching(base, highest);
    let x = |cores: &Cores| f64::from(cores.get());
    let mut chart = Chart::new(
        "Response time against cores",
        "dedicated cores",
        "response time",
    );
    for bound in Bound::ALL {
        let point = |cores: &Cores| (x(cores), unit.of(alone.response(bound, *cores)));
        chart = chart.series(Series::line(
            &format!("{} bound", bound.name()),
            counts.iter().map(point),
        ));
    }
    let found = counts.iter().zip(&witnesses);
    let points = found
        .clone()
        .filter_map(|(cores, time)| Some((x(cores), unit.of((*time)?))));
    chart = chart.series(Series::points("worst schedule found", points));
    for (cores, witness) in found {
        let mut lines = vec![count(cores.get(), "core")];
        lines.extend(Bound::ALL.map(|bound| {
            format!(
                "{}: {}",
                bound.name(),
                base.rounded_up(alone.response(bound, *cores))
            )
        }));
        lines.extend(witness.map(|time| format!("worst found: {}", base.rounded_down(time))));
        chart.tips.push((x(cores), lines));
    }
    chart.y_suffix = unit.suffix;
    chart.guide = Some((x(&own.0), count(own.0.get(), "core")));

    let mut notes = Vec::new();
    if let Some(found) = own.1 {
        let bound = alone.response(system.bound(), own.0);
        let value = match found == bound {
            true => format!("exactly {}", base.exact(bound)),
            false => format!(
                "between {} and {}",
                base.rounded_down(found),
                base.rounded_up(bound)
            ),
        };
        notes.push(format!(
            "On {} the worst case is {value}.",
            count(own.0.get(), "core")
        ));
    }
    if let Some(limit) = task.model().limit().map(|limit| limit.value) {
        let label = format!("{} {}", task.model().limit_name(), base.rounded_down(limit));
        match limit.get() / 4 <= highest.get() {
            true => chart.limit = Some((unit.of(limit), label)),
            false => notes.push(format!("The {label} lies far above the plot.")),
        }
    }
    notes.iter().fold(chart, |chart, note| chart.note(note))
}

/// Core counts around `own`. Very small counts are left out: their large times would flatten the plot.
fn counts(task: TaskResults, alone: Alone, own: Cores) -> Vec<Cores> {
    let (system, dag) = (task.system(), task.model().graph());
    let response = alone.response(system.bound(), own);
    let level = (task.model().limit()).map_or(response, |limit| limit.value.max(response));
    let room = level.get().saturating_mul(3) - dag.length().get();
    let fewest = (dag.volume().get() - dag.length().get()).div_ceil(room.max(1));
    let own_count = u64::from(own.get());
    let needed = task
        .cores_needed()
        .unwrap_or(own_count)
        .min(limits::CORES.into());
    let low = fewest.min(own_count).min(needed).max(1);
    let high = (2 * own_count.max(needed))
        .min(limits::CORES.into())
        .max(8)
        .max(own_count);
    let step = (high - low).div_ceil(MAX_POINTS).max(1);
    let low = low + (own_count - low) % step;
    let counts = (low..=high).step_by(step as usize);
    counts
        .filter_map(|cores| Cores::new(cores as u32))
        .collect()
}
