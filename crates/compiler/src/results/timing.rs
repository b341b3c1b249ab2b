//! The bounds behind `response` and `finish(node)` assertions.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::{Analysis, Bound, Cores, Goal, NodeId, Time};

use super::TaskResults;
use super::search_budget::SearchBudget;
use crate::{AssertionModel, Measure, TaskModel};

/// A `response` or `finish` assertion, for one release alone on dedicated cores.
pub(super) struct Timing<'a> {
    analysis: &'a Analysis,
    bound: Bound,
    assertion: &'a AssertionModel,
}

/// Whether these assertions of `task` would hold if its graph were `candidate`.
pub(crate) fn all_hold(
    assertions: &[&AssertionModel],
    task: &TaskModel,
    candidate: &Analysis,
    bound: Bound,
) -> bool {
    let Some(needed) = task
        .limit()
        .and_then(|limit| candidate.cores_needed(bound, limit.value))
    else {
        return false;
    };
    let own = task
        .cores
        .map(|cores| cores.value)
        .or(u32::try_from(needed).ok().and_then(Cores::new));
    let mut budget = SearchBudget::new(candidate.dag(), 1);
    assertions.iter().all(|assertion| match assertion.measure {
        Measure::Response | Measure::Finish { .. } => (assertion.on.or(own)).is_some_and(|cores| {
            Timing::new(candidate, bound, assertion).holds(cores, &mut budget)
        }),
        Measure::Cores => i128::from(needed) <= assertion.largest_passing(),
        Measure::Length => assertion.passes(candidate.dag().length()),
        Measure::Volume | Measure::Utilization | Measure::Latency(_) => true,
    })
}

/// Fewer cores than a task names, on which its deadline and assertions hold too.
#[derive(Debug)]
pub(crate) struct ExcessCores {
    pub(crate) enough: Cores,
    pub(crate) response: Time,
}

/// For a task whose deadline and assertions all hold.
pub(super) fn excess_cores(
    task: TaskResults<'_>,
    budget: &mut SearchBudget,
) -> Option<ExcessCores> {
    let (model, bound) = (task.model(), task.system().bound);
    let (fewer, analysis) = (
        Cores::new(model.cores?.value.get() - 1)?,
        task.alone().ok()?.analysis,
    );
    let mut enough = task.enough_cores().filter(|&needed| needed <= fewer)?;
    let mut timings = (model.assertions.iter())
        .filter(|assertion| assertion.on.is_none() && assertion.measure.is_timing())
        .map(|assertion| Timing::new(analysis, bound, assertion));
    for timing in timings.clone() {
        enough = enough.max(timing.fewest_cores(fewer, budget)?);
    }
    // Past its budget a bound need not fall with each core, so the count is tried as it would be used.
    (timings.all(|timing| timing.assertion.passes(timing.bound(enough, budget).0))).then(|| {
        ExcessCores {
            enough,
            response: analysis.response(bound, enough),
        }
    })
}

impl<'a> Timing<'a> {
    pub(super) fn new(analysis: &'a Analysis, bound: Bound, assertion: &'a AssertionModel) -> Self {
        Timing {
            analysis,
            bound,
            assertion,
        }
    }

    /// The nodes of `finish`; none for `response`.
    fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        self.assertion.measure.nodes()
    }

    pub(super) fn holds(&self, cores: Cores, budget: &mut SearchBudget) -> bool {
        self.assertion.passes(self.quick_bound(cores, budget))
            || self.assertion.passes(self.bound(cores, budget).0)
    }

    /// A bound that needs no search for the nodes.
    fn quick_bound(&self, cores: Cores, budget: &mut SearchBudget) -> Time {
        let analysis = self.analysis;
        let response = analysis.response(self.bound, cores);
        if self.nodes().len() > 1 && !budget.spend(self.nodes().len() as u64) {
            return response;
        }
        self.nodes()
            .map(|node| analysis.quick_finish(self.bound, node, cores))
            .max()
            .unwrap_or(response)
    }

    /// The best bound that the budget allows, and whether that is the best there is.
    pub(super) fn bound(&self, cores: Cores, budget: &mut SearchBudget) -> (Time, bool) {
        let analysis = self.analysis;
        let is_affordable = self.nodes().len() > 0
            && budget.spend(analysis.finish_steps(self.bound, self.nodes().len(), cores));
        let time = match is_affordable {
            true => analysis.finish_all(self.bound, &self.nodes().collect::<Vec<_>>(), cores),
            false => self.quick_bound(cores, budget),
        };
        (
            time,
            (is_affordable || self.nodes().len() == 0)
                && analysis.response_is_exact(self.bound, cores),
        )
    }

    /// The goal that is latest on unlimited cores, and when it is reached then.
    pub(super) fn earliest(&self, budget: &mut SearchBudget) -> (Goal, Time) {
        let dag = self.analysis.dag();
        let copies = if budget.spend(self.nodes().len() as u64) {
            self.nodes().len()
        } else {
            1
        };
        match self
            .nodes()
            .take(copies)
            .max_by_key(|&node| dag.length_to(node))
        {
            Some(node) => (Goal::Finish(node), dag.length_to(node)),
            None => (Goal::Response, dag.length()),
        }
    }

    /// The fewest dedicated cores, up to `most`, on which the assertion was shown to hold.
    pub(super) fn fewest_cores(&self, most: Cores, budget: &mut SearchBudget) -> Option<Cores> {
        if self.nodes().len() == 0 {
            let limit = Time::new(self.assertion.largest_passing().try_into().ok()?);
            let needed = self.analysis.cores_needed(self.bound, limit)?;
            return Cores::new(needed.try_into().ok()?).filter(|&needed| needed <= most);
        }
        let mut holds =
            |cores: u32| Cores::new(cores).is_some_and(|cores| self.holds(cores, budget));
        // Doubling first, since a search costs more the more cores there are.
        let (mut too_few, mut enough) = (0, 1);
        while !holds(enough) {
            if enough == most.get() {
                return None;
            }
            (too_few, enough) = (enough, enough.saturating_mul(2).min(most.get()));
        }
        while enough - too_few > 1 {
            let middle = too_few + (enough - too_few) / 2;
            *(if holds(middle) {
                &mut enough
            } else {
                &mut too_few
            }) = middle;
        }
        Cores::new(enough)
    }
}
