//! The search for added edges: first for the fewest cores, then for the fewest edges.

use std::cmp::Reverse;

use super::edges::{Edge, chain_edges};
use super::estimate::fewest;
use super::list::{ListSchedule, ListScheduler};
use super::{NotTightened, Tighten, Tightened};
use crate::budget::Steps;
use crate::{Analysis, Bound, Cores};

/// Steps for finding the fewest cores that a schedule needs.
const SCHEDULING_STEPS: u64 = 1 << 24;
/// Steps for evaluating candidates.
const PROVING_STEPS: u64 = 1 << 25;
/// The most schedules that are built for one number of cores.
const MAX_ATTEMPTS: u64 = 256;
/// The most of those whose edges are counted.
const MAX_COMPARED: usize = 64;
/// The most of those whose edges are pruned.
const MAX_PRUNED: usize = 12;

type Accept<'a> = &'a mut dyn FnMut(&Analysis, Cores) -> bool;

pub(super) fn run(request: &Tighten<'_>, accept: Accept<'_>) -> Result<Tightened, NotTightened> {
    let &Tighten {
        analysis,
        bound,
        deadline,
        ..
    } = request;
    let dag = analysis.dag();
    let lower_bound = analysis.min_cores(deadline);
    let before = analysis.cores_needed(bound, deadline).unwrap_or(u64::MAX);
    let target = request.target.map(|cores| u64::from(cores.get()));
    if dag.length() > deadline || target.is_some_and(|target| target < lower_bound) {
        return Err(NotTightened::Impossible);
    }
    if before <= target.unwrap_or(lower_bound) {
        return Err(NotTightened::Unneeded);
    }
    if bound == Bound::Graham {
        return Err(NotTightened::GrahamBound);
    }
    let horizon = request.length.min(dag.volume()).get();
    let mut search = Search {
        request,
        accept,
        scheduler: ListScheduler::new(dag, horizon, &request.due),
        horizon,
        most: target.unwrap_or(before - 1),
        steps: Steps::new(PROVING_STEPS),
        refused: false,
        best: None,
    };
    let estimate = analysis.estimate(bound, deadline, before);
    search.explore(
        lower_bound,
        estimate.map(|(_, cores, schedule)| (cores, schedule)),
    );
    let Some(best) = search.best else {
        return Err(match search.refused {
            true => NotTightened::Refused,
            false => NotTightened::NotFound,
        });
    };
    let ends = |&(from, to): &Edge| (dag.ids[from as usize], dag.ids[to as usize]);
    let mut edges: Vec<_> = best.edges.iter().map(ends).collect();
    edges.sort_unstable();
    Ok(Tightened {
        edges,
        cores: best.cores,
        analysis: best.analysis,
        minimal: best.minimal,
    })
}

/// A graph that proves the deadline on fewer cores than before.
struct Candidate {
    edges: Vec<Edge>,
    analysis: Analysis,
    cores: Cores,
    accepted: bool,
    minimal: bool,
}

struct Search<'a> {
    request: &'a Tighten<'a>,
    accept: Accept<'a>,
    scheduler: ListScheduler<'a>,
    horizon: u64,
    /// The most cores that an answer may need.
    most: u64,
    steps: Steps,
    refused: bool,
    best: Option<Candidate>,
}

impl Search<'_> {
    fn explore(&mut self, lower_bound: u64, estimate: Option<(u64, ListSchedule)>) {
        let mut cores = self.most;
        let mut schedules = Vec::new();
        if self.request.target.is_none() {
            let has_constraints =
                self.horizon < self.request.deadline.get() || !self.request.due.is_empty();
            let known = estimate
                .as_ref()
                .filter(|_| !has_constraints)
                .map(|known| known.0);
            let high = known.unwrap_or(self.most + 1);
            let found = fewest(
                lower_bound,
                high,
                &mut Steps::new(SCHEDULING_STEPS),
                |cores, steps| steps.share(4, |steps| self.schedules(cores, 1, steps).pop()),
            );
            cores = found
                .as_ref()
                .map(|found| found.0)
                .or(known)
                .unwrap_or(cores);
            schedules.extend(found);
        }
        // The estimate's schedule is always a candidate, so the result is no worse than the estimate.
        schedules.extend(estimate.filter(|(cores, _)| *cores <= self.most));

        let mut stride = 1;
        loop {
            let mut steps = self.steps;
            let others = steps.share(16, |steps| self.schedules(cores, MAX_COMPARED, steps));
            self.steps = steps;
            let known = schedules.len();
            schedules.extend(others.into_iter().map(|schedule| (cores, schedule)));
            self.try_schedules(std::mem::take(&mut schedules), known);

            // If the best proof needs more cores than its schedule, a schedule on more may beat it.
            let most = self
                .best
                .as_ref()
                .map_or(self.most, |best| u64::from(best.cores.get()) - 1);
            if cores >= most || self.steps.is_spent() {
                break;
            }
            cores = most.min(cores + 1 + stride / 4);
            stride += 1 + stride / 2;
        }
        if let Some(best) = self.best.take() {
            self.best = Some(self.pruned(best, 1));
        }
    }

    /// Up to `wanted` schedules that end in time.
    fn schedules(&self, cores: u64, wanted: usize, steps: &mut Steps) -> Vec<ListSchedule> {
        let attempts = (0..MAX_ATTEMPTS).map_while(|attempt| {
            (attempt == 0 || !steps.is_spent())
                .then(|| self.scheduler.attempt(cores, attempt, self.horizon, steps))
        });
        let in_time = attempts.filter(|schedule| schedule.makespan <= self.horizon);
        in_time.take(wanted).collect()
    }

    /// Evaluates the first `known` schedules whatever that costs, and then those with fewest edges.
    fn try_schedules(&mut self, schedules: Vec<(u64, ListSchedule)>, known: usize) {
        let dag = self.request.analysis.dag();
        let mut sets: Vec<Vec<Edge>> = Vec::new();
        let allowed = self.steps.left() / 8;
        let steps = &mut Steps::new(allowed);
        for (cores, schedule) in &schedules {
            if sets.len() > known && steps.is_spent() {
                break;
            }
            let set = chain_edges(dag, schedule, *cores, steps);
            if sets.len() < known || !sets.contains(&set) {
                sets.push(set);
            }
        }
        self.steps.spend(allowed - steps.left());
        sets[known..].sort_by_key(Vec::len);
        sets.truncate(known + MAX_PRUNED);

        let mut candidates = Vec::new();
        let reserve = self.steps.left() / 4 * 3;
        for (index, set) in sets.into_iter().enumerate() {
            if index <= known || self.steps.left() > reserve {
                candidates.extend(self.evaluate(set, self.most));
            }
        }
        candidates.sort_by_key(|c| (c.cores, Reverse(c.accepted), c.edges.len()));
        for candidate in candidates {
            let candidate = match &self.best {
                Some(best) if best.cores < candidate.cores => continue,
                Some(best) if !best.minimal => candidate,
                _ if candidate.accepted => self.pruned(candidate, 1),
                // It may be accepted with fewer edges. Most steps are kept for higher core counts.
                _ => self.pruned(candidate, self.steps.left() / 8 * 7),
            };
            let rank = |c: &Candidate| (c.cores, c.edges.len(), !c.minimal);
            if candidate.accepted
                && self
                    .best
                    .as_ref()
                    .is_none_or(|b| rank(&candidate) < rank(b))
            {
                self.best = Some(candidate);
            }
        }
    }

    /// The graph with these edges, if it proves the deadline on at most `most` cores.
    fn evaluate(&mut self, edges: Vec<Edge>, most: u64) -> Option<Candidate> {
        let request = self.request;
        let analysis = request.analysis.with_edges(&edges)?;
        let needed = analysis.cores_needed(request.bound, request.deadline);
        let cores = needed
            .filter(|&needed| needed <= most)
            .and_then(|needed| request.target.or(Cores::new(needed.try_into().ok()?)));
        let dag = analysis.dag();
        let accepted = cores.is_some_and(|cores| {
            dag.length() <= request.length
                && (request.due.iter()).all(|&(node, due)| dag.length_to(node) <= due)
                && (self.accept)(&analysis, cores)
        });
        self.steps.spend(analysis.steps_used());
        self.refused |= cores.is_some() && !accepted;
        Some(Candidate {
            cores: cores?,
            edges,
            analysis,
            accepted,
            minimal: false,
        })
    }

    /// Drops edges for as long as the proof holds and at least `reserve` steps are left. A candidate
    /// that has been accepted stays so. Runs of edges are tried at once, longer after each success.
    fn pruned(&mut self, mut candidate: Candidate, reserve: u64) -> Candidate {
        let (mut at, mut run, mut needed) = (0, 1, 0);
        // Dropping an edge can shorten the longest path and make another unneeded, so this wraps around.
        while !candidate.minimal && self.steps.left() >= reserve.max(1) {
            let count = candidate.edges.len();
            at = if at < count { at } else { 0 };
            let mut edges = candidate.edges.clone();
            edges.drain(at..count.min(at + run));
            match self.evaluate(edges, candidate.cores.get().into()) {
                Some(fewer) if fewer.accepted || !candidate.accepted => {
                    (candidate, run, needed) = (fewer, 2 * run, 0);
                }
                _ if run > 1 => run = (run / 4).max(1),
                _ => (at, needed) = (at + 1, needed + 1),
            }
            candidate.minimal = needed >= candidate.edges.len();
        }
        candidate
    }
}
