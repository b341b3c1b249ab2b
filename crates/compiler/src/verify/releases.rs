//! Which runs make up each release.
//!
//! If the events carry numbers, those decide. Otherwise the k-th run of each node is release k, but
//! one missing event would shift that reading by a whole period for the rest of the trace. So the
//! trace is first cut into windows, one for each run of a source, at the longest pause before that
//! run. A window with every node once is a release. Runs are counted off only across windows that
//! even each other out, and only if the result does not look shifted. The rest is left unassigned.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::runs::{Contents, Recording};

/// How many times over the search for windows that even out may read the trace.
const SEARCH_PASSES: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Releases {
    /// The runs of each release, by start. None has a node twice, and some may lack nodes.
    pub(super) list: Vec<Vec<u32>>,
    /// The runs that could belong to more than one release.
    pub(super) unassigned: Vec<u32>,
    /// A step that ran more often than a release has it, if that is why.
    pub(super) repeated: Option<u32>,
    pub(super) is_numbered: bool,
}

/// What the model says about the shape of a release.
#[derive(Clone, Copy)]
pub(super) struct Expectation {
    pub(super) period: Option<u64>,
    pub(super) is_pipelined: bool,
    /// Whether a release may pause while other tasks run.
    pub(super) may_pause: bool,
}

/// The longest pause between nodes that is put down to the runtime's overhead.
pub(super) fn overhead(period: u64) -> u64 {
    period / 100
}

pub(super) fn find(recording: &Recording, expected: Expectation) -> Releases {
    let runs = &recording.runs;
    if runs.iter().all(|run| recording.number(run).is_some()) {
        return by_number(recording);
    }
    let mut finder = Finder::new(recording, expected);
    if expected.is_pipelined {
        return finder.overlapping();
    }
    let releases = finder.by_windows(false);
    // The longest pause may lie within a release, and then a cut recording looks damaged.
    if expected.may_pause && !finder.has_equal_counts() && !finder.is_flawless(&releases) {
        let other = finder.by_windows(true);
        if finder.is_flawless(&other) {
            return other;
        }
    }
    releases
}

fn by_number(recording: &Recording) -> Releases {
    let number = |&run: &u32| recording.number(recording.run(run));
    let mut order: Vec<u32> = (0..recording.runs.len() as u32).collect();
    order.sort_by_key(number);
    let mut releases = Releases {
        is_numbered: true,
        ..Releases::default()
    };
    let mut contents = Contents::new(&recording.graph);
    for runs in order.chunk_by(|a, b| number(a) == number(b)) {
        contents.load(recording, runs);
        match contents.repeated(&recording.graph) {
            Some(step) => releases.give_up(runs.iter().copied(), Some(step)),
            None => releases.list.push(runs.to_vec()),
        }
    }
    releases
}

impl Releases {
    fn give_up(&mut self, runs: impl Iterator<Item = u32>, repeated: Option<u32>) {
        self.unassigned.extend(runs);
        self.repeated = self.repeated.or(repeated);
    }
}

struct Finder<'a> {
    recording: &'a Recording,
    contents: Contents,
    /// The runs of each step in the whole trace.
    counts: Vec<usize>,
    /// The first run in each release of the source that ran most often.
    anchors: Vec<u32>,
    /// How long nothing of the task ran before each run.
    pauses: Vec<u64>,
    /// How many runs up to each one followed a pause that overhead cannot explain.
    long_pauses: Vec<u32>,
    /// The period or, if there is none, the median time between anchors.
    spacing: u64,
    /// The runs that may still be read in searches across windows.
    budget: usize,
}

impl<'a> Finder<'a> {
    fn new(recording: &'a Recording, expected: Expectation) -> Finder<'a> {
        let (graph, runs) = (&recording.graph, &recording.runs);
        let mut counts = vec![0_usize; graph.steps.len()];
        let mut first_run = vec![usize::MAX; graph.steps.len()];
        let (mut pauses, mut busy_until) = (Vec::with_capacity(runs.len()), runs[0].start);
        for (index, run) in runs.iter().enumerate() {
            counts[run.step as usize] += 1;
            first_run[run.step as usize] = first_run[run.step as usize].min(index);
            pauses.push((run.start - busy_until).max(0) as u64);
            busy_until = busy_until.max(run.end);
        }
        // Counting off the copies of an array goes wrong if one is missing, so single nodes go first.
        let rank = |&step: &u32| {
            let (copies, index) = (graph.step(step).copies, step as usize);
            (
                copies > 1,
                usize::MAX - counts[index] / copies,
                first_run[index],
            )
        };
        let anchor = graph.sources().min_by_key(rank).unwrap_or(runs[0].step);
        let of_anchor = (0..runs.len() as u32).filter(|&run| recording.run(run).step == anchor);
        let anchors: Vec<u32> = of_anchor.step_by(graph.step(anchor).copies).collect();
        let spacing = expected.period.unwrap_or_else(|| {
            let start = |run: u32| recording.run(run).start;
            let gaps = anchors
                .windows(2)
                .map(|it| start(it[1]).abs_diff(start(it[0])));
            let mut gaps: Vec<u64> = gaps.collect();
            gaps.sort_unstable();
            gaps.get(gaps.len() / 2).copied().unwrap_or(u64::MAX)
        });
        let long_pauses = pauses.iter().scan(0, |count, &pause| {
            *count += u32::from(pause > overhead(spacing));
            Some(*count)
        });
        Finder {
            long_pauses: long_pauses.collect(),
            recording,
            contents: Contents::new(graph),
            counts,
            anchors,
            pauses,
            spacing,
            budget: 0,
        }
    }

    fn all_runs(&self) -> Range<u32> {
        0..self.recording.runs.len() as u32
    }

    fn has_equal_counts(&self) -> bool {
        let steps = self.recording.graph.steps.iter();
        (steps.zip(&self.counts)).all(|(step, &runs)| runs == step.copies * self.anchors.len())
    }

    /// Whether no edge is broken, and only the first and the last release lack anything.
    fn is_flawless(&mut self, releases: &Releases) -> bool {
        let graph = &self.recording.graph;
        let last = releases.list.len().saturating_sub(1);
        releases.unassigned.is_empty()
            && releases.list.iter().enumerate().all(|(index, runs)| {
                self.contents.load(self.recording, runs);
                let is_cut = index == 0 && self.contents.is_ending(graph)
                    || index == last && self.contents.is_beginning(graph);
                (runs.len() == graph.size || is_cut)
                    && self.contents.broken_edges(graph).next().is_none()
            })
    }

    /// For a pipelined task, where a window may well hold every node once and still mix releases.
    fn overlapping(&mut self) -> Releases {
        let counted = self.count_off(self.all_runs());
        if self.is_cut_only_at_end(&counted) && !self.keeps_breaking_an_edge(&counted) {
            return Releases {
                list: counted,
                ..Releases::default()
            };
        }
        // A pause in every period shows that releases did not overlap after all.
        let starts = self.window_starts(false);
        let long_pause = self.spacing / 10;
        if (starts.iter().skip(1)).all(|&run| self.pauses[run as usize] > long_pause) {
            let releases = self.by_windows(false);
            if releases.unassigned.is_empty() && !self.keeps_breaking_an_edge(&releases.list) {
                return releases;
            }
        }
        let mut releases = Releases::default();
        releases.give_up(self.all_runs(), None);
        releases
    }

    /// A shifted reading breaks an edge in release after release, or from the very first.
    fn keeps_breaking_an_edge(&mut self, releases: &[Vec<u32>]) -> bool {
        let graph = &self.recording.graph;
        let is_whole = releases.iter().all(|runs| runs.len() == graph.size);
        let mut was_broken = false;
        releases.iter().any(|runs| {
            self.contents.load(self.recording, runs);
            let is_broken = self.contents.broken_edges(graph).next().is_some();
            (std::mem::replace(&mut was_broken, is_broken) || !is_whole) && is_broken
        })
    }

    fn is_cut_only_at_end(&mut self, releases: &[Vec<u32>]) -> bool {
        let graph = &self.recording.graph;
        (releases.iter().filter(|runs| runs.len() < graph.size)).all(|runs| {
            self.contents.load(self.recording, runs);
            self.contents.is_beginning(graph)
        })
    }

    /// The reading in which the k-th run of each step is release k.
    fn count_off(&self, runs: Range<u32>) -> Vec<Vec<u32>> {
        let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
        let mut releases: Vec<Vec<u32>> = Vec::new();
        for run in runs {
            let step = self.recording.run(run).step;
            let count = counts.entry(step).or_default();
            let release = *count / self.recording.graph.step(step).copies;
            *count += 1;
            if release == releases.len() {
                releases.push(Vec::new());
            }
            releases[release].push(run);
        }
        releases
    }

    /// The first run of each anchor's window. With `at_sources`, that is always a source.
    fn window_starts(&self, at_sources: bool) -> Vec<u32> {
        let (recording, graph) = (self.recording, &self.recording.graph);
        let mut earliest = 0;
        let start = |&anchor: &u32| {
            let is_candidate = |&run: &u32| {
                let is_source = graph.step(recording.run(run).step).parents.is_empty();
                is_source || !at_sources && graph.mark.is_none()
            };
            let pause = |&run: &u32| self.pauses[run as usize];
            let candidates = (earliest..=anchor).filter(is_candidate);
            let mut start = candidates.max_by_key(pause).unwrap_or(anchor);
            // Without a pause, the release begins with whatever starts together with its anchor.
            let time = recording.run(start).start;
            while start > earliest && recording.run(start - 1).start == time {
                let before = recording.run(start - 1);
                if before.end == time && !graph.step(before.step).parents.is_empty() {
                    break;
                }
                start -= 1;
            }
            earliest = anchor + 1;
            start
        };
        self.anchors.iter().map(start).collect()
    }

    fn by_windows(&mut self, at_sources: bool) -> Releases {
        self.budget = SEARCH_PASSES * self.recording.runs.len();
        let mut bounds = self.window_starts(at_sources);
        bounds.push(self.all_runs().end);
        let mut releases = Releases::default();
        // What ran before the first anchor is the end of an earlier release, unless this one lacks it.
        let head = 0..bounds[0];
        if !head.is_empty() {
            let joined: Vec<u32> = (0..bounds[1]).collect();
            self.contents.load(self.recording, &joined);
            if self.contents.repeated(&self.recording.graph).is_none()
                && (joined.len() == self.recording.graph.size || !self.pauses_within(&joined))
                && !self.looks_shifted(&[joined])
            {
                bounds[0] = 0;
            } else {
                self.add_window(head, &mut releases);
            }
        }
        let evens_out_at = self.evens_out_at(&bounds);
        let mut window = 0;
        while window + 1 < bounds.len() {
            let end = evens_out_at[window];
            let runs = bounds[window]..bounds[end.unwrap_or(bounds.len() - 1)];
            window = match (self.read_together(runs.clone(), end.is_some()), end) {
                (Some(list), _) => {
                    releases.list.extend(list);
                    end.unwrap_or(bounds.len())
                }
                // Late runs and dropped ones would both explain these.
                (None, Some(end)) if !self.is_explained_by_drops(&bounds[window..=end]) => {
                    releases.give_up(runs, None);
                    end
                }
                (None, _) => {
                    self.add_window(bounds[window]..bounds[window + 1], &mut releases);
                    window + 1
                }
            };
        }
        releases
    }

    /// For each window, the next bound up to which every step has one run for each window.
    fn evens_out_at(&self, bounds: &[u32]) -> Vec<Option<usize>> {
        // Sums of scrambled step numbers stand in for counts. `read_together` checks them.
        let weight = |step: u32| {
            let mixed = (u64::from(step) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
        };
        let steps = (0..).zip(&self.recording.graph.steps);
        let weights = steps.map(|(index, step)| weight(index).wrapping_mul(step.copies as u64));
        let complete = weights.fold(0, u64::wrapping_add);
        let mut last_seen = FxHashMap::from_iter([(0, 0)]);
        let mut found = vec![None; bounds.len()];
        let mut surplus: u64 = 0;
        for (window, ends) in bounds.windows(2).enumerate() {
            let weights = (ends[0]..ends[1]).map(|run| weight(self.recording.run(run).step));
            surplus = weights.fold(surplus.wrapping_sub(complete), u64::wrapping_add);
            if let Some(first) = last_seen.insert(surplus, window + 1) {
                found[first] = Some(window + 1);
            }
        }
        found
    }

    /// Counts off runs that even out, or that reach the end of the trace, if that is plausible.
    fn read_together(&mut self, runs: Range<u32>, is_even: bool) -> Option<Vec<Vec<u32>>> {
        let size = self.recording.graph.size;
        if runs.len() > size {
            self.budget = self.budget.checked_sub(runs.len())?;
        }
        let list = self.count_off(runs);
        let fits = match is_even {
            true => list.iter().all(|release| release.len() == size),
            // Only a task that is behind leaves several releases unfinished, and it does not pause.
            false => {
                self.is_cut_only_at_end(&list)
                    && !self.keeps_breaking_an_edge(&list)
                    && !list.windows(2).any(|it| self.lingers(&it[0], &it[1]))
            }
        };
        (fits && !self.looks_shifted(&list)).then_some(list)
    }

    /// Whether a release goes on after the next has begun, although the task paused in between.
    fn lingers(&self, release: &[u32], next: &[u32]) -> bool {
        release[release.len() - 1] > next[0] && self.pauses_within(release)
    }

    fn pauses_within(&self, release: &[u32]) -> bool {
        let (first, last) = (release[0], release[release.len() - 1]);
        self.long_pauses[last as usize] > self.long_pauses[first as usize]
    }

    /// Whether runs seem to belong to the release before or after the one that they are given to.
    fn looks_shifted(&mut self, releases: &[Vec<u32>]) -> bool {
        let recording = self.recording;
        let is_far_ahead = |runs: &Vec<u32>| {
            self.contents.load(recording, runs);
            let start = |step| self.contents.get(step).map_or(0, |it| it.first_start);
            (self.contents.broken_edges(&recording.graph))
                .any(|(parent, child, _)| start(parent) - start(child) > (self.spacing / 2) as i64)
        };
        if releases.iter().any(is_far_ahead) {
            return true;
        }
        // One late run is an overrun. In two releases in a row, it is more likely the next one's.
        let is_a_period_late = |runs: &Vec<u32>| {
            let (first, last) = (runs[0], runs[runs.len() - 1]);
            let span = (recording.run(last).start).abs_diff(recording.run(first).start);
            span >= self.spacing && self.pauses_within(runs)
        };
        (releases.windows(2)).any(|pair| pair.iter().all(is_a_period_late))
    }

    /// Whether every window with a node twice shows that a source's event was lost. In the last one,
    /// no later source marks the gap, so the surplus must be the beginning of a release.
    fn is_explained_by_drops(&mut self, bounds: &[u32]) -> bool {
        let mut trial = Releases::default();
        for ends in bounds.windows(2) {
            let Some(left) = self.budget.checked_sub((ends[1] - ends[0]) as usize) else {
                break;
            };
            self.budget = left;
            trial.list.clear();
            self.add_window(ends[0]..ends[1], &mut trial);
            let is_last = ends[1] == self.all_runs().end;
            let later = trial.list.get(1..).unwrap_or_default();
            if !trial.unassigned.is_empty() || is_last && !self.is_cut_only_at_end(later) {
                return false;
            }
        }
        true
    }

    /// Adds a window on its own. If its source's event was lost it holds several releases.
    fn add_window(&mut self, window: Range<u32>, releases: &mut Releases) {
        let (recording, graph) = (self.recording, &self.recording.graph);
        let mut parts = vec![window.clone().collect::<Vec<u32>>()];
        self.contents.load(recording, &parts[0]);
        let repeated = self.contents.repeated(graph);
        if repeated.is_some() || self.looks_shifted(&parts) {
            parts = self.split_at_pauses(window.clone());
        }
        let is_clear = parts.iter().all(|part| {
            self.contents.load(recording, part);
            self.contents.repeated(graph).is_none()
                && !self.looks_shifted(std::slice::from_ref(part))
        });
        match is_clear {
            true => releases.list.extend(parts),
            false => releases.give_up(window, repeated),
        }
    }

    /// Cuts where the task paused and a new release is due: most of a period after the last cut.
    fn split_at_pauses(&self, window: Range<u32>) -> Vec<Vec<u32>> {
        let start = |run: u32| self.recording.run(run).start;
        let longest = window.clone().skip(1).map(|run| self.pauses[run as usize]);
        let least_pause = (longest.max().unwrap_or(0) / 4).max(overhead(self.spacing));
        let mut parts: Vec<Vec<u32>> = Vec::new();
        for run in window {
            match parts.last_mut() {
                Some(part)
                    if self.pauses[run as usize] <= least_pause
                        || start(run).abs_diff(start(part[0])) < self.spacing / 2 =>
                {
                    part.push(run);
                }
                _ => parts.push(vec![run]),
            }
        }
        parts
    }
}
