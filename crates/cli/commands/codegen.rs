//! `dagc export --to openmp` and `--to tbb`.

use anyhow::Context;
use dagc_compiler::Compilation;
use dagc_formats::{Runtime, generate};

use crate::console::Console;
use crate::pick;

/// The code for the task of this name or, without a name, for the only one.
pub(super) fn text(
    compilation: &Compilation,
    task: Option<&str>,
    runtime: Runtime,
    is_demo: bool,
    console: &mut Console,
) -> anyhow::Result<String> {
    let task = pick::task(compilation.results(), task)?;
    let name = &task.model().name;
    let generated = generate(task, runtime, is_demo)
        .with_context(|| format!("cannot generate code for `{name}`"))?;
    for warning in generated.warnings {
        console.say(format_args!("warning: `{name}`: {warning}"));
    }
    Ok(generated.text)
}
