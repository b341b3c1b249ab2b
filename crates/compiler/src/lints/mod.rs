//! Warnings about the text and the model. Those that need results are worded with the verdicts.

mod edges;
mod file;
mod platform;
mod task;

pub(crate) use edges::run as edges;

use crate::{Constant, Diagnostic, File, Model};

pub(crate) fn run(
    files: &[File],
    constants: &[Constant],
    model: &Model,
    found: &mut Vec<Diagnostic>,
) {
    found.extend(files.iter().filter_map(file::encoding));
    found.extend(file::unused_constants(
        files,
        constants,
        model.is_well_formed,
    ));
    found.extend(platform::ignored(files, model));
    found.extend(platform::unused_pools(files, model));
    for task in &model.tasks {
        found.extend(task::no_deadline(task));
        found.extend(task::deadline_exceeds_period(task, model.base));
        found.extend(task::empty(task));
        found.extend(task::isolated_nodes(task));
    }
}
