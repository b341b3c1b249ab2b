//! One schedule of one task, in each format of `dagc simulate`.

mod json;
mod text;

use std::collections::BTreeMap;

use dagc_analysis::{Goal, NodeId, Schedule, Slice, Time, Wait};
use dagc_compiler::{Placement, System, Task, count};

use crate::picture::marks::Marks;
use crate::picture::markup::shorten;
use crate::picture::{WIDE, document, gantt};

const LONGEST_NAME: usize = 60;

/// A schedule, ready to be written.
#[derive(Debug)]
pub struct Simulation<'a> {
    system: &'a System,
    task: &'a Task,
    pub(crate) schedule: &'a Schedule,
    goal: Goal,
    origin: &'a str,
    pub(crate) wait: Option<Wait>,
}

impl<'a> Simulation<'a> {
    /// A schedule of one of the system's tasks. `origin` is the like of "Worst schedule found".
    pub fn new(
        system: &'a System,
        task: &'a Task,
        schedule: &'a Schedule,
        origin: &'a str,
    ) -> Self {
        Simulation {
            system,
            task,
            schedule,
            goal: Goal::Response,
            origin,
            wait: schedule.longest_wait(task.analysis.dag(), Goal::Response),
        }
    }

    /// Tells what delays this goal, rather than the end of the task.
    pub fn with_goal(self, goal: Goal) -> Self {
        let wait = self.schedule.longest_wait(self.task.analysis.dag(), goal);
        Simulation { goal, wait, ..self }
    }

    /// The Gantt chart as an SVG file.
    pub fn to_svg(&self) -> String {
        document(&[gantt::draw(self, &self.marks(), WIDE, gantt::MOST_BOXES)])
    }

    fn marks(&self) -> Marks<'a> {
        Marks::new(
            self.system.results_of(self.task),
            Some(self.schedule.cores()),
        )
    }

    fn name(&self, node: NodeId) -> String {
        format!("`{}`", shorten(&self.task.nodes.name(node), LONGEST_NAME))
    }

    pub(crate) fn headline(&self) -> String {
        let cores = count(self.schedule.cores().get(), "core");
        let task = shorten(&self.task.name, LONGEST_NAME);
        format!("{}: {task} on {cores}", self.origin)
    }

    /// At most so many cores with their slices. Those on which the goal is reached, the longest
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
        let telling = last.into_iter().chain(waiting).chain(longest);
        let mut rows = BTreeMap::new();
        for core in telling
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

    /// The deadline, unless it is so far off that showing it would squeeze the schedule.
    pub(crate) fn near_deadline(&self) -> Option<Time> {
        let deadline = self.task.deadline?.value;
        (deadline.get() / 2 <= self.schedule.response().get()).then_some(deadline)
    }

    /// What to say below a chart of so many rows. The explanation comes last.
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
        if matches!(self.task.placement, Placement::Shared(_)) {
            remarks.push(
                "The task runs alone here; on its shared cores others may delay it.".to_owned(),
            );
        }
        let worked = self
            .schedule
            .slices()
            .iter()
            .map(|s| s.end.get() - s.start.get());
        let ends_early = worked.sum::<u64>() < self.task.analysis.dag().volume().get();
        let manner = match (self.schedule.is_preemptive(), ends_early) {
            (true, true) => ", with preemption and with nodes that end early",
            (true, false) => ", with preemption",
            (false, true) => ", with nodes that end early",
            (false, false) => "",
        };
        remarks.push(format!("{}{manner}.", self.outcome()));
        remarks.push(self.explanation());
        remarks
    }

    fn outcome(&self) -> String {
        let (base, end) = (self.system.base, self.goal.time_in(self.schedule));
        let time = base.rounded_down(end);
        if let Goal::Finish(node) = self.goal {
            return format!("{} ends at {time}", self.name(node));
        }
        let Some(deadline) = self.task.deadline.map(|deadline| deadline.value) else {
            return format!("The task ends at {time}");
        };
        let gap = base.rounded_down(Time::new(end.get().abs_diff(deadline.get())));
        let relation = match end.cmp(&deadline) {
            std::cmp::Ordering::Less => format!("{gap} before"),
            std::cmp::Ordering::Equal => "right at".to_owned(),
            std::cmp::Ordering::Greater => format!("{gap} past"),
        };
        let deadline = base.rounded_down(deadline);
        format!("The task ends at {time}, {relation} its deadline of {deadline}")
    }

    fn explanation(&self) -> String {
        match self
            .task
            .explain(self.schedule, self.goal, self.system.base)
        {
            Some(wait) => format!("{wait}."),
            None => "Nothing on the path to that end waits for a core.".to_owned(),
        }
    }
}
