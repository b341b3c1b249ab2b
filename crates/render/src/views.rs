//! Released functions that take the compiler's view of a system, in place of its results.

#![allow(deprecated)]

use dagc_analysis::Schedule;
use dagc_compiler::{System, Task};

use crate::{Simulation, tasks_svg};

/// [`tasks_svg`] for these tasks of a system.
#[deprecated = "use `tasks_svg`"]
pub fn graph_svg<'a>(system: &System, tasks: impl IntoIterator<Item = &'a Task>) -> String {
    tasks_svg(tasks.into_iter().map(|task| system.results_of(task)))
}

impl<'a> Simulation<'a> {
    /// [`Simulation::of`] for one of the system's tasks.
    #[deprecated = "use `Simulation::of`"]
    pub fn new(
        system: &'a System,
        task: &'a Task,
        schedule: &'a Schedule,
        origin: &'a str,
    ) -> Self {
        Simulation::of(system.results_of(task), schedule, origin)
    }
}
