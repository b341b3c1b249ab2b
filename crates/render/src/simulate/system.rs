//! A schedule of the whole system: what its charts show, and what is said below them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use dagc_analysis::{Goal, Job, NodeId, Processor, SystemSlice, Time};
use dagc_compiler::{Assignment, Focus, Results, SystemRun, TaskModel, TimeBase, Verdict, count};

use super::{Limit, MAX_NAME_COLUMNS, compared_with_limit, length, quoted};
use crate::picture::markup::shorten;
use crate::picture::{WIDE, document, system_gantt};

/// How many tasks or nodes a sentence names.
const MAX_NAMED: usize = 3;

/// A schedule of the whole system, ready to be written.
#[derive(Debug)]
pub struct SystemSimulation<'a> {
    pub(crate) results: &'a Results,
    pub(crate) run: &'a SystemRun,
    origin: &'a str,
}

impl<'a> SystemSimulation<'a> {
    /// `origin` names the scheduler, as in "Longest path first". A run that comes from a search says
    /// so instead.
    pub fn new(results: &'a Results, run: &'a SystemRun, origin: &'a str) -> Self {
        SystemSimulation {
            results,
            run,
            origin,
        }
    }

    /// The Gantt chart as an SVG file.
    pub fn to_svg(&self) -> String {
        document(&[system_gantt::draw(self, WIDE)])
    }

    pub(crate) fn base(&self) -> TimeBase {
        self.results.model().base
    }

    pub(crate) fn task(&self, index: usize) -> &'a TaskModel {
        &self.results.model().tasks[index]
    }

    /// Whether charts should tell releases apart, as there are no tasks to tell apart.
    pub(crate) fn has_one_task(&self) -> bool {
        self.run.tasks.len() == 1
    }

    /// `task.node`, or the task's name if it has one node, or the node's if there is one task.
    pub(crate) fn node_name(&self, task: usize, node: NodeId) -> String {
        let model = self.task(task);
        match (self.run.tasks.len(), model.graph().node_count()) {
            (1, _) => model.nodes.name(node),
            (_, 1) => model.name.clone(),
            _ => format!("{}.{}", model.name, model.nodes.name(node)),
        }
    }

    pub(crate) fn processor_name(&self, processor: Processor) -> String {
        match processor {
            Processor::Unit(pool, unit) => {
                format!("{} {unit}", self.results.model().platform.pool(pool).name)
            }
            Processor::Core(core) => format!("core {core}"),
            _ => String::new(),
        }
    }

    /// The cores that the tasks may use, with any unused ones before them.
    pub(super) fn core_count(&self) -> u64 {
        (self.run.tasks.iter().map(|task| task.cores.end)).fold(0, u64::max)
    }

    pub(crate) fn longest_response(&self, task: usize) -> Option<Time> {
        self.run.tasks[task].releases.iter().map(length).max()
    }

    /// When the release was due, if it ended later.
    pub(crate) fn missed_deadline(&self, task: usize, release: &Range<Time>) -> Option<Time> {
        let deadline = self.task(task).deadline?.value;
        (length(release) > deadline).then(|| Time::new(release.start.get() + deadline.get()))
    }

    pub(super) fn misses(&self, task: usize) -> usize {
        let releases = self.run.tasks[task].releases.iter();
        releases
            .filter_map(|release| self.missed_deadline(task, release))
            .count()
    }

    /// The release that a search made late, from its arrival to the goal.
    pub(crate) fn searched_release(&self) -> Option<(&'a Focus, Range<Time>)> {
        let focus = self.run.focus.as_ref().filter(|_| self.run.is_searched)?;
        let start = self.run.tasks[focus.task].releases[focus.release].start;
        Some((focus, start..Time::new(start.get() + focus.time.get())))
    }

    /// The limit of that release, unless it is so far off that it would squeeze the chart.
    pub(crate) fn near_limit(&self) -> Option<Limit> {
        let (focus, span) = self.searched_release()?;
        let limit = Limit::near(self.task(focus.task), focus.time)
            .filter(|_| focus.goal == Goal::Response)?;
        let time = Time::new(span.start.get().saturating_add(limit.time.get()));
        Some(Limit { time, ..limit })
    }

    fn end(&self) -> Time {
        (self.run.slices.iter().map(|slice| slice.end)).fold(Time::ZERO, Time::max)
    }

    /// The times that a chart shows: around the release that a search made late, or else all, unless
    /// the last releases run far past the horizon.
    pub(crate) fn window(&self) -> Range<Time> {
        let Some((focus, span)) = self.searched_release() else {
            let has_periods = self
                .results
                .tasks()
                .any(|task| task.model().period.is_some());
            let most = Time::new(self.run.horizon.get().saturating_mul(2));
            return Time::ZERO..if has_periods {
                self.end().min(most)
            } else {
                self.end()
            };
        };
        let (start, time) = (span.start.get(), focus.time.get());
        let end = self
            .near_limit()
            .map_or(span.end, |limit| limit.time.max(span.end));
        let from = if start <= time { 0 } else { start - time / 2 };
        Time::new(from)..Time::new(end.get().saturating_add(time / 10))
    }

    /// At most `most` processors with their slices in the window, and how many there are in all.
    /// Those that the task in focus uses are chosen first, and then pools.
    pub(crate) fn rows(&self, most: usize) -> (BTreeMap<Processor, Vec<SystemSlice>>, usize) {
        let window = self.window();
        let is_visible = |slice: &&SystemSlice| {
            slice.start <= window.end && (slice.end > window.start || slice.start == window.start)
        };
        let mut rows: BTreeMap<Processor, Vec<SystemSlice>> = BTreeMap::new();
        for slice in self.run.slices.iter().filter(is_visible) {
            rows.entry(slice.processor).or_default().push(*slice);
        }
        let focus = self.run.focus.as_ref().map(|focus| focus.task);
        let mut order: Vec<Processor> = rows.keys().copied().collect();
        order.sort_by_cached_key(|processor| {
            let is_unused = !rows[processor]
                .iter()
                .any(|slice| Some(slice.job.task) == focus);
            (is_unused, matches!(processor, Processor::Core(_)))
        });
        let kept: BTreeSet<_> = order.iter().take(most).collect();
        rows.retain(|processor, _| kept.contains(processor));
        (rows, order.len())
    }

    /// At most `most` tasks, in order. The one in focus and those that miss are chosen first.
    pub(crate) fn listed_tasks(&self, most: usize) -> Vec<usize> {
        let focus = self.run.focus.as_ref().map(|focus| focus.task);
        let mut tasks: Vec<usize> = (0..self.run.tasks.len()).collect();
        tasks.sort_by_cached_key(|&task| (Some(task) != focus, self.misses(task) == 0));
        tasks.truncate(most);
        tasks.sort_unstable();
        tasks
    }

    pub(crate) fn headline(&self) -> String {
        let (tasks, cores) = (
            count(self.run.tasks.len(), "task"),
            count(self.core_count(), "core"),
        );
        match self.searched_release() {
            Some((focus, _)) => {
                let name = shorten(&self.task(focus.task).name, MAX_NAME_COLUMNS);
                format!("Worst schedule found for {name}: {tasks} on {cores}")
            }
            None => format!("{}, all released together: {tasks} on {cores}", self.origin),
        }
    }

    /// What to say below a chart that draws `(drawn, all)` processors and lists this many tasks.
    pub(crate) fn remarks(&self, (drawn, all): (usize, usize), tasks: usize) -> Vec<String> {
        let (mut remarks, window, all_tasks) = (Vec::new(), self.window(), self.run.tasks.len());
        let time = |time| self.base().rounded_down(time);
        if window.start > Time::ZERO || window.end < self.end() {
            remarks.push(format!(
                "The chart shows part of a run that lasts {}.",
                time(self.end())
            ));
        }
        if drawn < all {
            remarks.push(format!(
                "Only {drawn} of the {all} cores and pool units in use are drawn."
            ));
        }
        if tasks < all_tasks {
            remarks.push(format!("Only {tasks} of the {all_tasks} tasks are listed."));
        }
        let available = self.results.model().platform.cores.map(|cores| cores.get());
        if let Some(available) = available.filter(|&cores| u64::from(cores) < self.core_count()) {
            let available = count(available, "core");
            remarks.push(format!(
                "The platform has only {available}, so it cannot run this schedule."
            ));
        }
        if let Some(names) = self.task_names(|task| self.run.tasks[task].has_lent_cores) {
            remarks.push(format!(
                "The allocation has no cores for {names}, so this run lends some."
            ));
        }
        let is_unproved = |task| {
            self.results
                .task(task)
                .verdict()
                .is_some_and(|it| it != Verdict::Met)
        };
        match (
            self.task_names(|task| self.misses(task) > 0),
            self.task_names(is_unproved),
        ) {
            (Some(names), _) => remarks.push(format!("A deadline is missed by {names}.")),
            (None, Some(names)) => remarks.push(format!(
                "No deadline is missed in this schedule, but dagc has no proof for {names}."
            )),
            (None, None) => {}
        }
        remarks.extend(self.search_remark());
        if let Some(focus) = &self.run.focus {
            remarks.extend([self.outcome(focus), self.explanation(focus)]);
        }
        remarks
    }

    /// What a search has done that a plain scheduler would not.
    fn search_remark(&self) -> Option<String> {
        let mut worked: BTreeMap<Job, u64> = BTreeMap::new();
        let mut preempts = false;
        for slice in self.run.slices.iter().filter(|_| self.run.is_searched) {
            let is_shared_core = matches!(slice.processor, Processor::Core(_))
                && matches!(
                    self.results.task(slice.job.task).assignment(),
                    Assignment::Shared(_)
                );
            preempts |= !is_shared_core && worked.contains_key(&slice.job);
            *worked.entry(slice.job).or_default() += length(&(slice.start..slice.end)).get();
        }
        let ends_early = (worked.iter())
            .any(|(job, &time)| time < self.task(job.task).graph().time(job.node).get());
        let what = match (preempts, ends_early) {
            (true, true) => "are preempted, and some end early",
            (true, false) => "are preempted",
            (false, true) => "end early",
            (false, false) => return None,
        };
        Some(format!("Some nodes {what}, as the model allows."))
    }

    fn task_names(&self, is_named: impl Fn(usize) -> bool) -> Option<String> {
        let tasks = (0..self.run.tasks.len()).filter(|&task| is_named(task));
        list(tasks.map(|task| self.task(task).name.clone()))
    }

    fn outcome(&self, focus: &Focus) -> String {
        let (base, task) = (self.base(), self.task(focus.task));
        let start = self.run.tasks[focus.task].releases[focus.release].start;
        let [start, time] = [start, focus.time].map(|time| base.rounded_down(time));
        let release = format!(
            "Release {} of {} arrives at {start}",
            focus.release,
            quoted(&task.name)
        );
        match focus.goal {
            Goal::Response => {
                let comparison = compared_with_limit(task, focus.time, base);
                format!("{release} and ends {time} later{comparison}.")
            }
            Goal::Finish(node) => {
                format!(
                    "{release}, and {} ends {time} later.",
                    quoted(&task.nodes.name(node))
                )
            }
        }
    }

    fn explanation(&self, focus: &Focus) -> String {
        let task = self.task(focus.task);
        let Some(wait) = &focus.wait else {
            let own = &self.run.tasks[focus.task].releases;
            let overlaps = (own[..focus.release].last())
                .is_some_and(|last| last.end > own[focus.release].start);
            return match overlaps && focus.time > task.graph().length() {
                true => {
                    "It waits for earlier releases of the task, and never for a core or a pool."
                }
                false => "Nothing on the path to that end waits for a core or a pool.",
            }
            .to_owned();
        };
        let node = quoted(&task.nodes.name(wait.job.node));
        let release = match wait.job.release == focus.release {
            true => String::new(),
            false => format!("It is held up by release {}, in which ", wait.job.release),
        };
        let place = wait.pool.map_or("a core".to_owned(), |pool| {
            quoted(&self.results.model().platform.pool(pool).name)
        });
        let holders = (wait.behind.iter()).map(|holder| self.node_name(holder.task, holder.node));
        let behind = list(holders).map_or(String::new(), |names| format!(", behind {names}"));
        let waited = self.base().rounded_down(wait.waited);
        format!("{release}{node} waits {waited} for {place}{behind}.")
    }
}

/// "`a`, `b`, `c` and 2 more". `None` if there are no names.
fn list(mut names: impl Iterator<Item = String>) -> Option<String> {
    let mut named: Vec<String> = names
        .by_ref()
        .take(MAX_NAMED)
        .map(|name| quoted(&name))
        .collect();
    let last = match names.count() {
        0 => named.pop()?,
        more => format!("{more} more"),
    };
    Some(match named.is_empty() {
        true => last,
        false => format!("{} and {last}", named.join(", ")),
    })
}
