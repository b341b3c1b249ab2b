//! Released functions that take the compiler's view of a system, in place of its results.

use dagc_analysis::Schedule;
use dagc_compiler::{System, Task};

use crate::Simulation;

impl<'a> Simulation<'a> {
    /// [`Simulation::of`] for one of the system's tasks.
    pub fn new(
        system: &'a System,
        task: &'a Task,
        schedule: &'a Schedule,
        origin: &'a str,
    ) -> Self {
        Simulation::of(system.results_of(task), schedule, origin)
    }
}
