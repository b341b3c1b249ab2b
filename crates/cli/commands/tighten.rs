use std::io::Write;

use anyhow::{bail, ensure};
use clap::Args;
use dagc_analysis::Cores;
use dagc_compiler::{Disk, FileId, Model, Outcome, Tightening, count, tighten};

use crate::args::{self, AnalysisArgs};
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};
use crate::{Status, pick, rewrite};

/// Tasks that gain nothing are counted, not listed, when there are more than these.
const LISTED_UNCHANGED: usize = 8;

#[derive(Args)]
pub(crate) struct Tighten {
    #[command(flatten)]
    file: FileArgs,

    /// The task to tighten [default: every task of the file]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    task: Option<String>,

    /// Prove the deadline on this many cores [default: as few as can be found]
    #[arg(long, value_name = "N", value_parser = args::cores)]
    on: Option<Cores>,

    /// Rewrite the file instead of printing it
    #[arg(long, conflicts_with = "diff")]
    write: bool,

    /// Print only what would change
    #[arg(long)]
    diff: bool,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl Tighten {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let (input, flags) = (self.file.input()?, self.analysis.options());
        ensure!(
            !self.write || input.piped.is_none(),
            "`--write` needs a file, not standard input"
        );
        let mut compilation = input.compile(&flags);
        let is_chosen = |name: &str| self.task.as_ref().is_none_or(|task| task == name);
        let Some(result) = tighten(
            &compilation,
            &is_chosen,
            self.on,
            &Disk,
            &input.options(&flags),
        ) else {
            show_if_malformed(&mut compilation, console)?;
            return Ok(Status::Findings);
        };
        let model = compilation.results().model();
        if result.tasks.is_empty() {
            let task = match &self.task {
                None if !model.tasks.is_empty() => &model.tasks[0],
                name => pick::task(compilation.results(), name.as_deref())?.model(),
            };
            bail!(
                "`{}` is in `{}`; tighten that file",
                task.name,
                compilation.file(task.location.file).path.display()
            );
        }

        let source = &compilation.file(FileId::ROOT).source;
        if self.diff {
            crate::diff::write(console, &input.path, source, &result.text)?;
        } else if !self.write && console.out.is_terminal {
            rewrite::write_for_terminal(&mut console.out, &result.text)?;
        } else if !self.write {
            console
                .out
                .write_all(&rewrite::encode(source, &result.text)?)?;
        } else if result.text != source.text() {
            rewrite::save(&input.path, source, &result.text)?;
        }
        console.flush()?;
        report(&result, model, console);
        let has_failed = result
            .tasks
            .iter()
            .any(|(_, outcome)| matches!(outcome, Outcome::Failed(_)));
        Ok(if has_failed {
            Status::Findings
        } else {
            Status::Fine
        })
    }
}

fn report(result: &Tightening, model: &Model, console: &mut Console) {
    let unchanged = result
        .tasks
        .iter()
        .filter(|(_, outcome)| matches!(outcome, Outcome::Unchanged(_)))
        .count();
    let mut has_edges = false;
    for (name, outcome) in &result.tasks {
        match outcome {
            Outcome::Tightened {
                before,
                after,
                edges,
            } => {
                has_edges = true;
                console.say(format_args!(
                    "`{name}`: {before} → {}, with {}",
                    count(*after, "core"),
                    count(*edges, "`order` edge")
                ));
                let named = model
                    .tasks
                    .iter()
                    .find(|task| task.name == *name)
                    .and_then(|task| task.cores);
                if let Some(named) = named
                    .map(|cores| cores.value.get())
                    .filter(|&named| u64::from(named) != *after)
                {
                    console.say(format_args!(
                        "`{name}` still says `cores: {named}`; change that to {after}"
                    ));
                }
            }
            Outcome::Unchanged(_) if unchanged > LISTED_UNCHANGED => {}
            Outcome::Unchanged(reason) => {
                console.say(format_args!("`{name}` gains nothing: {reason}"))
            }
            Outcome::Failed(reason) => {
                console.say(format_args!("`{name}` cannot be tightened: {reason}"))
            }
        }
    }
    if unchanged > LISTED_UNCHANGED {
        console.say(format_args!("{} gain nothing", count(unchanged, "task")));
    }
    if has_edges {
        console.say(
            "note: the proof holds only if the runtime enforces the `order` edges like any others, as the code from `dagc export --to openmp` or `--to tbb` does",
        );
    } else if result.edits.is_empty() {
        console.say("nothing was changed");
    } else {
        console.say("the lines that an earlier run marked are removed");
    }
}
