//! Schedules as Chrome trace events, which Perfetto shows and `dagc verify` reads.

use std::collections::BTreeSet;
use std::io::{self, Write};

use dagc_analysis::{Processor, Time};
use serde::Serialize;
use serde_json::json;

use super::{Simulation, SystemSimulation};
use crate::json::Number;

/// A process, and the index of a core or a unit within it.
type Track = (usize, u64);

#[derive(Serialize)]
struct Event<'a> {
    name: &'a str,
    ph: &'static str,
    pid: usize,
    tid: u64,
    ts: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    dur: Option<Number>,
    /// The scope of an instant.
    #[serde(skip_serializing_if = "Option::is_none")]
    s: Option<&'static str>,
    args: Release<'a>,
}

#[derive(Clone, Copy, Serialize)]
struct Release<'a> {
    task: &'a str,
    release: usize,
    /// The cores of a task that is simulated alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    cores: Option<u32>,
}

/// A step is a nanosecond, so a tick shows as a millisecond.
fn microseconds(time: u64) -> Number {
    Number(format!("{}.{:03}", time / 1000, time % 1000))
}

/// Viewers take thread 0 for the idle task, and thread 1 for the process's main thread.
fn thread_id(track: Track) -> u64 {
    track.1 + 2
}

struct Trace<'a> {
    out: io::BufWriter<&'a mut dyn Write>,
    separator: &'static str,
}

impl<'a> Trace<'a> {
    fn begin(out: &'a mut dyn Write) -> io::Result<Self> {
        let mut out = io::BufWriter::new(out);
        write!(out, "{{\"displayTimeUnit\":\"ns\",\"traceEvents\":[")?;
        Ok(Trace {
            out,
            separator: "\n",
        })
    }

    fn write(&mut self, event: &impl Serialize) -> io::Result<()> {
        (self.out).write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, event)?)
    }

    fn name_process(&mut self, pid: usize, name: &str) -> io::Result<()> {
        self.write(&json!({"name": "process_name", "ph": "M", "pid": pid, "args": {"name": name}}))
    }

    fn name_track(&mut self, track: Track, name: &str) -> io::Result<()> {
        let (pid, tid, args) = (track.0, thread_id(track), json!({"name": name}));
        self.write(&json!({"name": "thread_name", "ph": "M", "pid": pid, "tid": tid, "args": args}))
    }

    /// A slice if it has an end, and otherwise an instant.
    fn event(
        &mut self,
        name: &str,
        track: Track,
        start: Time,
        end: Option<Time>,
        args: Release,
    ) -> io::Result<()> {
        self.write(&Event {
            name,
            ph: if end.is_some() { "X" } else { "i" },
            pid: track.0,
            tid: thread_id(track),
            ts: microseconds(start.get()),
            dur: end.map(|end| microseconds(end.get() - start.get())),
            s: end.is_none().then_some("p"),
            args,
        })
    }

    fn end(mut self) -> io::Result<()> {
        writeln!(self.out, "\n]}}")?;
        self.out.flush()
    }
}

impl Simulation<'_> {
    /// Writes Chrome trace events, with the task as a process and each core as a thread.
    pub fn write_trace(&self, out: &mut dyn Write) -> io::Result<()> {
        let (task, mut trace) = (self.task.model(), Trace::begin(out)?);
        trace.name_process(1, &task.name)?;
        for core in 0..self.cores_used() as u64 {
            trace.name_track((1, core), &format!("core {core}"))?;
        }
        let args = Release {
            task: &task.name,
            release: 0,
            cores: None,
        };
        let cores = Some(self.schedule.cores().get());
        trace.event(
            "release",
            (1, 0),
            Time::ZERO,
            None,
            Release { cores, ..args },
        )?;
        for slice in self.schedule.slices() {
            let (name, track) = (task.nodes.name(slice.node), (1, slice.core.into()));
            trace.event(&name, track, slice.start, Some(slice.end), args)?;
        }
        if let Some(deadline) = task.deadline {
            trace.event("deadline", (1, 0), deadline.value, None, args)?;
        }
        trace.end()
    }
}

impl SystemSimulation<'_> {
    /// Writes Chrome trace events. The cores are one process and each pool is another, with a thread
    /// for each core or unit. Instants mark the releases, and the deadlines that are missed.
    pub fn write_trace(&self, out: &mut dyn Write) -> io::Result<()> {
        let (model, mut trace) = (self.results.model(), Trace::begin(out)?);
        let track = |processor| match processor {
            Processor::Unit(pool, unit) => (pool.index() + 2, unit),
            Processor::Core(core) => (1, core),
            _ => (0, 0),
        };
        trace.name_process(1, "cores")?;
        for (pool, pid) in model.platform.pools.iter().zip(2..) {
            trace.name_process(pid, &pool.name)?;
        }
        let used: BTreeSet<Processor> = self
            .run
            .slices
            .iter()
            .map(|slice| slice.processor)
            .collect();
        for processor in used {
            trace.name_track(track(processor), &self.processor_name(processor))?;
        }
        let args = |task: usize, release| Release {
            task: &model.tasks[task].name,
            release,
            cores: None,
        };
        for (task, own) in self.run.tasks.iter().enumerate() {
            let track = (1, own.cores.start);
            for (release, span) in own.releases.iter().enumerate() {
                trace.event("release", track, span.start, None, args(task, release))?;
                if let Some(due) = self.missed_deadline(task, span) {
                    trace.event("deadline", track, due, None, args(task, release))?;
                }
            }
        }
        for slice in &self.run.slices {
            let name = model.tasks[slice.job.task].nodes.name(slice.job.node);
            let args = args(slice.job.task, slice.job.release);
            trace.event(
                &name,
                track(slice.processor),
                slice.start,
                Some(slice.end),
                args,
            )?;
        }
        trace.end()
    }
}
