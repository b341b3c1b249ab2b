//! Gathers what the readers find, within the limits on memory.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::error::{Error, ErrorKind, Result};
use crate::{Event, Label, MAX_EVENTS, Trace};

const OTHER_NAMES: usize = 100;
const MAX_NAME_BYTES: usize = 64 << 20;
/// Roughly what a table spends on an entry beside its text.
const BYTES_PER_NAME: usize = 48;

pub(crate) struct Collector<'a> {
    is_wanted: &'a dyn Fn(&str) -> bool,
    /// The names of events, tasks and threads.
    names: IndexSet<Box<str>, FxBuildHasher>,
    name_bytes: usize,
    labels: IndexSet<(u32, Option<u32>), FxBuildHasher>,
    other_names: IndexSet<String, FxBuildHasher>,
    events: Vec<Event>,
    counted: usize,
    end: Option<i64>,
    pub(crate) is_cut_short: bool,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(is_wanted: &'a dyn Fn(&str) -> bool) -> Collector<'a> {
        Collector {
            is_wanted,
            names: IndexSet::default(),
            name_bytes: 0,
            labels: IndexSet::default(),
            other_names: IndexSet::default(),
            events: Vec::new(),
            counted: 0,
            end: None,
            is_cut_short: false,
        }
    }

    pub(crate) fn wants(&mut self, name: &str) -> bool {
        let is_wanted = (self.is_wanted)(name);
        if !is_wanted && self.other_names.len() < OTHER_NAMES && !self.other_names.contains(name) {
            self.other_names.insert(name.to_owned());
        }
        is_wanted
    }

    /// A number that is the same for equal names.
    pub(crate) fn intern(&mut self, name: &str) -> Result<u32> {
        if let Some(index) = self.names.get_index_of(name) {
            return Ok(index as u32);
        }
        self.name_bytes += name.len() + BYTES_PER_NAME;
        if self.name_bytes > MAX_NAME_BYTES {
            return Err(too_many_names());
        }
        Ok(self.names.insert_full(name.into()).0 as u32)
    }

    pub(crate) fn intern_unless_empty(&mut self, name: &str) -> Result<Option<u32>> {
        (!name.is_empty()).then(|| self.intern(name)).transpose()
    }

    pub(crate) fn name(&self, index: u32) -> &str {
        &self.names[index as usize]
    }

    pub(crate) fn label(&mut self, name: u32, task: Option<u32>) -> Result<u32> {
        let (index, is_new) = self.labels.insert_full((name, task));
        if is_new {
            let task_bytes = task.map_or(0, |task| self.name(task).len());
            self.name_bytes += self.name(name).len() + task_bytes + BYTES_PER_NAME;
            if self.name_bytes > MAX_NAME_BYTES {
                return Err(too_many_names());
            }
        }
        Ok(index as u32)
    }

    /// Counts something that is held in memory towards [`MAX_EVENTS`].
    pub(crate) fn count(&mut self) -> Result<()> {
        self.counted += 1;
        if self.counted > MAX_EVENTS {
            let message = format!(
                "it has more than the limit of {} million events; split it into shorter traces",
                MAX_EVENTS / 1_000_000
            );
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        Ok(())
    }

    /// Notes that the recording was still going on at this time.
    pub(crate) fn extend_to(&mut self, time: i64) {
        self.end = self.end.max(Some(time));
    }

    /// Adds an event that has been counted.
    pub(crate) fn push(&mut self, event: Event) {
        self.extend_to(event.end);
        self.events.push(event);
    }

    pub(crate) fn finish(self) -> Trace {
        let labels = self.labels.iter().map(|&(name, task)| Label {
            name: self.name(name).to_owned(),
            task: task.map(|task| self.name(task).to_owned()),
        });
        Trace {
            labels: labels.collect(),
            events: self.events,
            end: self.end,
            other_names: self.other_names.into_iter().collect(),
            is_cut_short: self.is_cut_short,
        }
    }
}

fn too_many_names() -> Error {
    let message = format!(
        "its distinct names take more than the limit of {} MiB",
        MAX_NAME_BYTES >> 20
    );
    Error::new(ErrorKind::TooLarge, message)
}
