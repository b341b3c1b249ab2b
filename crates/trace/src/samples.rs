//! How long the events of each name took.

use rustc_hash::FxHashMap;

use crate::{Event, EventKind, Label, Trace};

/// The times of the runs that have one label.
#[derive(Debug)]
#[non_exhaustive]
pub struct Samples<'a> {
    /// Their name and task.
    pub label: &'a Label,
    /// A time for each run, sorted. Events with the same release are slices of one run, and add up.
    /// A run that has no end counts up to the end of the recording, if that makes it the longest.
    pub nanoseconds: Vec<u64>,
    /// The runs that are left out because the trace lacks their start or their end.
    pub incomplete: usize,
}

impl Trace {
    /// The samples of every label that has a run.
    pub fn samples(&self) -> Vec<Samples<'_>> {
        let mut events: Vec<&Event> = (self.events.iter())
            .filter(|event| event.kind != EventKind::Release)
            .collect();
        events.sort_unstable_by_key(|event| (event.label, event.release));
        let of_label = |events: &[&Event]| {
            let mut samples = Samples {
                label: &self.labels[events[0].label as usize],
                nanoseconds: Vec::new(),
                incomplete: 0,
            };
            for run in events.chunk_by(|a, b| a.release.is_some() && a.release == b.release) {
                if run.iter().all(|slice| slice.kind == EventKind::Complete) {
                    let slices = run.iter().map(|slice| slice.duration());
                    (samples.nanoseconds).push(slices.fold(0, u64::saturating_add));
                } else {
                    samples.incomplete += 1;
                }
            }
            samples.nanoseconds.sort_unstable();
            if let Some(longest) = samples.nanoseconds.last().copied()
                && let Some(so_far) = self.longest_unended(events).filter(|&it| it > longest)
            {
                samples.nanoseconds.push(so_far);
                samples.incomplete -= 1;
            }
            samples
        };
        (events.chunk_by(|a, b| a.label == b.label))
            .map(of_label)
            .collect()
    }

    /// How long one of these events had been running when the recording ended. If the same thread
    /// started another later, only the end was lost.
    fn longest_unended(&self, events: &[&Event]) -> Option<u64> {
        let mut last_start = FxHashMap::default();
        for event in events {
            let last = last_start.entry(event.thread).or_insert(event.start);
            *last = event.start.max(*last);
        }
        let unended = (events.iter())
            .filter(|it| it.kind == EventKind::StartOnly && last_start[&it.thread] == it.start);
        Some(self.end?.abs_diff(unended.map(|event| event.start).min()?))
    }
}
