//! Schedules in each format of `dagc simulate`: of one task here, and of all tasks in `system`.

mod json;
mod system;
mod system_text;
mod text;
mod text_chart;
mod trace;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use dagc_analysis::{Goal, Schedule, Slice, Time, Wait};
use dagc_compiler::{Assignment, TaskModel, TaskResults, TimeBase, count};

use crate::picture::marks::Marks;
use crate::picture::markup::shorten;
use crate::picture::{WIDE, document, gantt};
pub use system::SystemSimulation;

const MAX_NAME_COLUMNS: usize = 60;

/// A schedule of one task, ready to be written.
#[derive(Debug)]
pub struct Simulation<'a> {
    task: TaskResults<'a>,
    pub(crate) schedule: &'a Schedule,
    goal: Goal,
    origin: &'a str,
    pub(crate) wait: Option<Wait>,
}

impl<'a> Simulation<'a> {
    /// `origin` says how the schedule was chosen, as in "Worst schedule found".
    pub fn of(task: TaskResults<'a>, schedule: &'a Schedule, origin: &'a str) -> Self {
        Simulation {
            task,
            schedule,
            goal: Goal::Response,
            origin,
            wait: schedule.longest_wait(task.model().graph(), Goal::Response),
        }
    }

    /// Tells what delays this goal, rather than the end of the task.
    pub fn with_goal(self, goal: Goal) -> Self {
        let wait = self.schedule.longest_wait(self.task.model().graph(), goal);
        Simulation { goal, wait, ..self }
    }

    /// The Gantt chart as an SVG file.
    pub fn to_svg(&self) -> String {
        document(&[gantt::draw(self, &self.marks(), WIDE, gantt::MOST_BOXES)])
    }

    fn base(&self) -> TimeBase {
        self.task.system().model().base
    }

    fn marks(&self) -> Marks<'a> {
        Marks::new(self.task, Some(self.schedule.cores()))
    }

    pub(crate) fn headline(&self) -> String {
        let cores = count(self.schedule.cores().get(), "core");
        let task = shorten(&self.task.model().name, MAX_NAME_COLUMNS);
        format!("{}: {task} on {cores}", self.origin)
    }

    /// At most `most` cores with their slices. Those on which the goal is reached, the longest
    /// wait ends and the longest path runs are chosen first.
    pub(crate) fn rows(&self, marks: &Marks, most: usize) -> BTreeMap<u32, Vec<Slice>> {
        let (slices, end) = (self.schedule.slices(), self.goal.time_in(self.schedule));
        let last = slices.iter().find(|slice| {
            slice.end == end && [Goal::Response, Goal::Finish(slice.node)].contains(&self.goal)
        });
        let waiting = self.wait.as_ref().and_then(|wait| {
            (slices.iter()).find(|slice| (slice.node, slice.start) == (wait.node, wait.until))
        });
        let longest = slices.iter().filter(|slice| marks.is_longest(slice.node));
        let important = last.into_iter().chain(waiting).chain(longest);
        let mut rows = BTreeMap::new();
        for core in important
            .map(|slice| slice.core)
            .chain(0..self.cores_used() as u32)
        {
            if rows.len() < most {
                rows.insert(core, Vec::new());
            }
        }
        for &slice in slices {
            if let Some(row) = rows.get_mut(&slice.core) {
                row.push(slice);
            }
        }
        rows
    }

    fn cores_used(&self) -> usize {
        let cores = self.schedule.slices().iter().map(|slice| slice.core);
        cores.max().map_or(1, |last| last as usize + 1)
    }

    pub(crate) fn near_limit(&self) -> Option<Limit> {
        Limit::near(self.task.model(), self.schedule.response())
    }

    /// What to say below a chart with this many rows. The explanation comes last.
    pub(crate) fn remarks(&self, rows: usize) -> Vec<String> {
        let (used, all) = (self.cores_used(), self.schedule.cores().get() as usize);
        let mut remarks = Vec::new();
        if rows < used {
            remarks.push(format!("Only {rows} of the {used} cores in use are drawn."));
        } else if used < all {
            remarks.push(format!(
                "Not drawn: {} with nothing to run.",
                count(all - used, "core")
            ));
        }
        if matches!(
            self.task.assignment(),
            Assignment::Shared(_) | Assignment::ThreadPool(_)
        ) {
            remarks.push(
                "The task runs alone here; on its shared cores others may delay it, as `dagc simulate --system` shows.".to_owned(),
            );
        }
        let worked = self
            .schedule
            .slices()
            .iter()
            .map(|s| s.end.get() - s.start.get());
        let ends_early = worked.sum::<u64>() < self.task.model().graph().volume().get();
        let qualifier = match (self.schedule.is_preemptive(), ends_early) {
            (true, true) => ", with preemption and with nodes that end early",
            (true, false) => ", with preemption",
            (false, true) => ", with nodes that end early",
            (false, false) => "",
        };
        remarks.push(format!("{}{qualifier}.", self.outcome()));
        remarks.push(self.explanation());
        remarks
    }

    fn outcome(&self) -> String {
        let (task, end) = (self.task.model(), self.goal.time_in(self.schedule));
        let time = self.base().rounded_down(end);
        match self.goal {
            Goal::Finish(node) => format!("{} ends at {time}", quoted(&task.nodes.name(node))),
            Goal::Response => {
                format!(
                    "The task ends at {time}{}",
                    compared_with_limit(task, end, self.base())
                )
            }
        }
    }

    fn explanation(&self) -> String {
        match self
            .task
            .model()
            .explain(self.schedule, self.goal, self.base())
        {
            Some(wait) => format!("{wait}."),
            None => "Nothing on the path to that end waits for a core.".to_owned(),
        }
    }
}

/// The deadline or the period that a response is compared with.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) time: Time,
    pub(crate) name: &'static str,
    pub(crate) is_passed: bool,
}

impl Limit {
    /// The limit that is checked or, once the response is past that too, the deadline.
    fn of(task: &TaskModel, response: Time) -> Option<Limit> {
        let (time, name) = match task.deadline?.value {
            deadline if response > deadline => (deadline, "deadline"),
            _ => (task.limit()?.value, task.limit_name()),
        };
        Some(Limit {
            time,
            name,
            is_passed: response > time,
        })
    }

    /// The limit, unless it is so far off that showing it would squeeze the schedule.
    fn near(task: &TaskModel, response: Time) -> Option<Limit> {
        Limit::of(task, response).filter(|limit| limit.time.get() / 2 <= response.get())
    }
}

/// ", 5ms past its deadline of 60ms", or nothing for a task without one.
fn compared_with_limit(task: &TaskModel, response: Time, base: TimeBase) -> String {
    let Some(Limit { time, name, .. }) = Limit::of(task, response) else {
        return String::new();
    };
    let gap = base.rounded_down(Time::new(response.get().abs_diff(time.get())));
    let relation = match response.cmp(&time) {
        Ordering::Less => format!("{gap} before"),
        Ordering::Equal => "right at".to_owned(),
        Ordering::Greater => format!("{gap} past"),
    };
    format!(", {relation} its {name} of {}", base.rounded_down(time))
}

fn quoted(name: &str) -> String {
    format!("`{}`", shorten(name, MAX_NAME_COLUMNS))
}

fn length(span: &Range<Time>) -> Time {
    Time::new(span.end.get() - span.start.get())
}
