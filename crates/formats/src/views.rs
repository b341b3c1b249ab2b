//! The released functions that take the compiler's views instead of its results.

#![allow(deprecated)]

use std::io::{self, Write};

use dagc_compiler::{System, Task};

use crate::{Target, export_tasks};

/// [`export_tasks`] for some or all `tasks` of a well-formed `system`.
///
/// # Errors
///
/// Only those of `out`.
#[deprecated = "use `export_tasks`"]
pub fn export(system: &System, tasks: &[&Task], to: Target, out: &mut dyn Write) -> io::Result<()> {
    let tasks: Vec<_> = tasks.iter().map(|task| system.results_of(task)).collect();
    export_tasks(system.results(), &tasks, to, out)
}
