//! The durations of a trace's events, by name.

use std::borrow::Cow;

use dagc_trace::{EventKind, Label, Trace, function_name};
use rustc_hash::FxHashMap;

/// The runs that have one name and one task.
struct Runs {
    task: Option<String>,
    /// Sorted.
    nanoseconds: Vec<u64>,
    dropped: usize,
}

pub(super) struct Events {
    runs: Vec<Runs>,
    /// Indices into `runs`. The events `x[0] (robot.py:12)` are also found as `x[0]` and as `x`.
    by_name: FxHashMap<String, Vec<usize>>,
}

impl Events {
    pub(super) fn new(trace: &Trace) -> Events {
        let mut events = Events {
            runs: Vec::new(),
            by_name: FxHashMap::default(),
        };
        let dropped = dropped_runs(trace);
        for samples in trace.samples() {
            let written: &str = &samples.label.name;
            let mut names = vec![
                written,
                function_name(written),
                without_index(function_name(written)),
            ];
            names.dedup();
            for name in names {
                (events.by_name.entry(name.to_owned()).or_default()).push(events.runs.len());
            }
            let task = samples.label.task.as_deref().map(str::to_owned);
            events.runs.push(Runs {
                task,
                dropped: dropped.get(samples.label).copied().unwrap_or(0),
                nanoseconds: samples.nanoseconds,
            });
        }
        events
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    /// The sorted times of the events `name`, as seen from `task`, and the number of runs that were dropped.
    ///
    /// Those that name the task count, and so do those that name none, unless there are both kinds
    /// and the name `is_ambiguous`. A name that `is_given` by the user may also be another task's.
    pub(super) fn times(
        &self,
        name: &str,
        task: Option<&str>,
        is_given: bool,
        is_ambiguous: impl Fn() -> bool,
    ) -> (Cow<'_, [u64]>, usize) {
        let named = |name: &str| {
            self.by_name
                .get(name)
                .into_iter()
                .flatten()
                .map(|&at| &self.runs[at])
        };
        let mut found: Vec<&Runs> = Vec::new();
        if let Some(task) = task {
            found.extend(named(&format!("{task}.{name}")));
            found.extend(named(name).filter(|runs| runs.task.as_deref() == Some(task)));
            let mut bare = named(name).filter(|runs| runs.task.is_none()).peekable();
            if found.is_empty() || bare.peek().is_some() && !is_ambiguous() {
                found.extend(bare);
            }
        }
        if found.is_empty() && is_given {
            found.extend(named(name));
        }
        let dropped = found.iter().map(|runs| runs.dropped).sum();
        if let [runs] = found[..] {
            return (Cow::Borrowed(&runs.nanoseconds), dropped);
        }
        let mut times: Vec<u64> = found
            .iter()
            .flat_map(|runs| &runs.nanoseconds)
            .copied()
            .collect();
        times.sort_unstable();
        (Cow::Owned(times), dropped)
    }
}

/// The incomplete runs of each label that the ends of the recording do not explain.
fn dropped_runs(trace: &Trace) -> FxHashMap<&Label, usize> {
    // The first end and the last start among each label's complete runs.
    let mut bounds = vec![(i64::MAX, i64::MIN); trace.labels.len()];
    for event in trace
        .events
        .iter()
        .filter(|event| event.kind == EventKind::Complete)
    {
        let (first_end, last_start) = &mut bounds[event.label as usize];
        (*first_end, *last_start) = (event.end.min(*first_end), event.start.max(*last_start));
    }
    let mut dropped = FxHashMap::default();
    for event in &trace.events {
        let (first_end, last_start) = bounds[event.label as usize];
        if event.kind == EventKind::StartOnly && event.start < last_start
            || event.kind == EventKind::EndOnly && event.end > first_end
        {
            *dropped
                .entry(&trace.labels[event.label as usize])
                .or_default() += 1;
        }
    }
    dropped
}

/// `tile` for `tile[2]`.
fn without_index(name: &str) -> &str {
    let parts = name
        .strip_suffix(']')
        .and_then(|name| name.rsplit_once('['));
    let parts = parts.filter(|(_, index)| index.parse::<u32>().is_ok());
    parts.map_or(name, |(array, _)| array)
}
