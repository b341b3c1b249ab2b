//! `--fix` and `--diff`.

use std::io::Write;
use std::sync::Arc;

use dagc_compiler::{Disk, FileId, Source, apply_safe_fixes, count};
use rayon::prelude::*;

use crate::args::Flags;
use crate::console::Console;
use crate::input::Input;
use crate::{Status, diff, rewrite};

struct Change {
    old: Arc<Source>,
    new: Arc<Source>,
    fixes: usize,
}

/// All changes are worked out before any is written, so the result does not depend on the order of files.
fn changes(inputs: &[Input], flags: &Flags) -> Vec<Option<Change>> {
    let change = |input: &Input| {
        let compilation = input.compile(flags);
        let old = compilation.file(FileId::ROOT).source.clone();
        let (fixed, fixes) = apply_safe_fixes(compilation, &Disk, &input.options(flags));
        (fixes > 0).then(|| Change {
            old,
            new: fixed.file(FileId::ROOT).source.clone(),
            fixes,
        })
    };
    inputs.par_iter().map(change).collect()
}

pub(super) fn preview(
    inputs: &[Input],
    flags: &Flags,
    console: &mut Console,
) -> anyhow::Result<Status> {
    let mut status = Status::Fine;
    for (input, change) in inputs.iter().zip(changes(inputs, flags)) {
        if let Some(Change { old, new, .. }) = change {
            diff::write(console, &input.path, &old, new.text())?;
            status = Status::Findings;
        }
    }
    console.flush()?;
    Ok(status)
}

pub(super) fn apply(
    inputs: &mut [Input],
    flags: &Flags,
    console: &mut Console,
) -> anyhow::Result<Status> {
    let mut status = Status::Fine;
    let changes = changes(inputs, flags);
    for (input, change) in inputs.iter_mut().zip(changes) {
        if let Some(source) = &mut input.piped {
            *source = change.map_or(source.clone(), |change| change.new);
            console
                .out
                .write_all(&rewrite::encode(source, source.text())?)?;
        } else if let Some(Change { old, new, fixes }) = change {
            match rewrite::save(&input.path, &old, new.text()) {
                Ok(()) => console.say(format_args!(
                    "fixed {} in {}",
                    count(fixes, "problem"),
                    input.path.display()
                )),
                Err(error) => {
                    console.error(&error);
                    status = Status::Trouble;
                }
            }
        }
    }
    Ok(status)
}
