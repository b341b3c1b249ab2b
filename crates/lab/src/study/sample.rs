//! One sample's tasks, kept from one point of a sweep to the next.

use dagc_analysis::{Analysis, Bound, Cores, Time};

use crate::generate::SpareUtilization;
use crate::random::SampleId;
use crate::{Generator, Interval};

/// The parameters at one value of a sweep.
pub(super) struct Point {
    pub(super) generator: Generator,
    pub(super) utilization: Interval,
    pub(super) cores: Cores,
}

pub(super) struct Task {
    pub(super) analysis: Analysis,
    /// Also the period.
    pub(super) deadline: Time,
    /// A cache: the last deadline that was tightened for, and the cores that it needed.
    tightened: Option<(Time, Option<u64>)>,
}

impl Task {
    pub(super) fn tightened_cores(&mut self) -> Option<u64> {
        let deadline = self.deadline;
        self.tightened.take_if(|known| known.0 != deadline);
        let cores = || self.analysis.tightened_cores(Bound::MultiPath, deadline);
        self.tightened.get_or_insert_with(|| (deadline, cores())).1
    }
}

/// An endless list of tasks, generated on demand. A task set is a prefix of it.
pub(super) struct Sample {
    pub(super) id: SampleId,
    /// What the graphs in `tasks` were drawn from.
    source: Generator,
    tasks: Vec<Task>,
}

impl Sample {
    pub(super) fn new(id: SampleId) -> Sample {
        Sample {
            id,
            source: Generator::default(),
            tasks: Vec::new(),
        }
    }

    pub(super) fn task(&mut self, point: &Point, index: usize) -> &mut Task {
        let generator = point.generator;
        self.source.alpha = generator.alpha;
        if std::mem::replace(&mut self.source, generator) != generator {
            self.tasks.clear();
        }
        for next in self.tasks.len()..=index {
            self.tasks.push(Task {
                analysis: Analysis::new(generator.reduced_graph(self.id, next)),
                deadline: Time::ZERO,
                tightened: None,
            });
        }
        let task = &mut self.tasks[index];
        task.deadline = generator.deadline(self.id, index, task.analysis.dag());
        task
    }

    pub(super) fn task_set(&mut self, point: &Point) -> &mut [Task] {
        let (mut spare, mut count) = (
            SpareUtilization::draw(self.id, point.utilization, point.cores),
            0,
        );
        loop {
            let task = self.task(point, count);
            if !spare.try_take(task.analysis.dag(), task.deadline) {
                return &mut self.tasks[..count];
            }
            count += 1;
        }
    }
}
