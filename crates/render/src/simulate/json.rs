//! Schedules as JSON.

use std::io::{self, Write};
use std::ops::Range;

use dagc_analysis::{Goal, Holder, Processor, Slice, SystemSlice, Time};
use dagc_compiler::{Focus, TaskResults};
use serde::Serialize;

use super::{Simulation, SystemSimulation};
use crate::json::{self, Each, Number};

#[derive(Serialize)]
struct Document<'a, S> {
    version: u32,
    unit: &'static str,
    task: &'a str,
    cores: u32,
    response: Number,
    slices: S,
}

#[derive(Serialize)]
struct JsonSlice {
    node: String,
    core: u32,
    start: Number,
    end: Number,
}

impl Simulation<'_> {
    /// Writes the slices as JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (base, task) = (self.base(), self.task.model());
        let time = |time: Time| Number::time(base, time);
        let slice = |slice: &Slice| JsonSlice {
            node: task.nodes.name(slice.node),
            core: slice.core,
            start: time(slice.start),
            end: time(slice.end),
        };
        let document = Document {
            version: json::VERSION,
            unit: base.unit(),
            task: &task.name,
            cores: self.schedule.cores().get(),
            response: time(self.schedule.response()),
            slices: Each(self.schedule.slices().iter().map(slice)),
        };
        json::write(out, &document)
    }
}

#[derive(Serialize)]
struct SystemDocument<'a, T, S> {
    version: u32,
    unit: &'static str,
    horizon: Number,
    cores: u64,
    missed: bool,
    worst: Option<JsonWorst<'a>>,
    tasks: T,
    slices: S,
}

#[derive(Serialize)]
struct JsonTask<'a, R> {
    name: &'a str,
    response: Option<Number>,
    bound: Option<Number>,
    deadline: Option<Number>,
    missed: bool,
    releases: R,
}

#[derive(Serialize)]
struct JsonRelease {
    start: Number,
    end: Number,
    response: Number,
}

#[derive(Serialize)]
struct JsonSystemSlice<'a> {
    task: &'a str,
    release: usize,
    node: String,
    core: Option<u64>,
    pool: Option<&'a str>,
    pool_unit: Option<u64>,
    start: Number,
    end: Number,
}

#[derive(Serialize)]
struct JsonWorst<'a> {
    task: &'a str,
    release: usize,
    node: Option<String>,
    time: Number,
    searched: bool,
    wait: Option<JsonWait<'a>>,
}

#[derive(Serialize)]
struct JsonWait<'a> {
    release: usize,
    node: String,
    pool: Option<&'a str>,
    start: Number,
    end: Number,
    time: Number,
    behind: Vec<JsonHolder<'a>>,
}

#[derive(Serialize)]
struct JsonHolder<'a> {
    task: &'a str,
    node: String,
    time: Number,
}

impl SystemSimulation<'_> {
    /// Writes the releases and the slices as JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let model = self.results.model();
        let time = |time: Time| Number::time(model.base, time);
        let release = |span: &Range<Time>| JsonRelease {
            start: time(span.start),
            end: time(span.end),
            response: time(super::length(span)),
        };
        let task = |task: TaskResults| JsonTask {
            name: &model.tasks[task.index()].name,
            response: self.longest_response(task.index()).map(time),
            bound: self.run.tasks[task.index()].bound.map(time),
            deadline: task.model().deadline.map(|deadline| time(deadline.value)),
            missed: self.misses(task.index()) > 0,
            releases: Each(self.run.tasks[task.index()].releases.iter().map(release)),
        };
        let slice = |slice: &SystemSlice| {
            let task = &model.tasks[slice.job.task];
            let (core, unit) = match slice.processor {
                Processor::Core(core) => (Some(core), None),
                Processor::Unit(pool, unit) => (None, Some((pool, unit))),
                _ => (None, None),
            };
            JsonSystemSlice {
                task: &task.name,
                release: slice.job.release,
                node: task.nodes.name(slice.job.node),
                core,
                pool: unit.map(|(pool, _)| model.platform.pool(pool).name.as_str()),
                pool_unit: unit.map(|(_, unit)| unit),
                start: time(slice.start),
                end: time(slice.end),
            }
        };
        let document = SystemDocument {
            version: json::VERSION,
            unit: model.base.unit(),
            horizon: time(self.run.horizon),
            cores: self.core_count(),
            missed: (0..model.tasks.len()).any(|task| self.misses(task) > 0),
            worst: self.run.focus.as_ref().map(|focus| self.json_worst(focus)),
            tasks: Each(self.results.tasks().map(task)),
            slices: Each(self.run.slices.iter().map(slice)),
        };
        json::write(out, &document)
    }

    fn json_worst(&self, focus: &Focus) -> JsonWorst<'_> {
        let model = self.results.model();
        let (task, time) = (&model.tasks[focus.task], |time| {
            Number::time(model.base, time)
        });
        let holder = |holder: &Holder| JsonHolder {
            task: &model.tasks[holder.task].name,
            node: model.tasks[holder.task].nodes.name(holder.node),
            time: time(holder.time),
        };
        JsonWorst {
            task: &task.name,
            release: focus.release,
            node: match focus.goal {
                Goal::Response => None,
                Goal::Finish(node) => Some(task.nodes.name(node)),
            },
            time: time(focus.time),
            searched: self.run.is_searched,
            wait: focus.wait.as_ref().map(|wait| JsonWait {
                release: wait.job.release,
                node: task.nodes.name(wait.job.node),
                pool: wait
                    .pool
                    .map(|pool| model.platform.pool(pool).name.as_str()),
                start: time(wait.from),
                end: time(wait.until),
                time: time(wait.waited),
                behind: wait.behind.iter().map(holder).collect(),
            }),
        }
    }
}
