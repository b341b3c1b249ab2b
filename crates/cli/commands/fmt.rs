use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow};
use clap::Args;
use dagc_compiler::{Disk, Source, Sources, count};
use dagc_render::printable;
use dagc_syntax::limits;
use rayon::prelude::*;

use crate::console::Console;
use crate::discover::PathArgs;
use crate::input::Input;
use crate::{Status, diff, rewrite};

#[derive(Args)]
pub(crate) struct Fmt {
    #[command(flatten)]
    paths: PathArgs,

    /// List the files that would change, and change nothing
    #[arg(long)]
    check: bool,

    /// Show what would change, and change nothing
    #[arg(long)]
    diff: bool,
}

enum Outcome {
    Unchanged,
    Changed { old: Arc<Source>, new: String },
    Failed(Status, anyhow::Error),
}

impl Fmt {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        if let Some(path) = self.paths.stdin_path().filter(|_| !self.is_dry_run()) {
            return filter(path, console);
        }
        let found = self.paths.find(console)?;
        let mut status = match found.is_complete {
            true => Status::Fine,
            false => Status::Trouble,
        };
        let outcomes: Vec<Outcome> = found.inputs.par_iter().map(format).collect();
        let (mut changed, mut unchanged) = (0_usize, 0_usize);
        for (input, outcome) in found.inputs.iter().zip(outcomes) {
            let failure = match outcome {
                Outcome::Unchanged => {
                    unchanged += 1;
                    None
                }
                Outcome::Changed { old, new } => {
                    let written = self.output(&input.path, &old, &new, console);
                    changed += usize::from(written.is_ok());
                    written.err().map(|error| (Status::Trouble, error))
                }
                Outcome::Failed(trouble, error) => Some((trouble, error)),
            };
            if let Some((trouble, error)) = failure {
                console.error(&error);
                status = status.max(trouble);
            }
        }
        if self.is_dry_run() && changed > 0 {
            status = status.max(Status::Findings);
        }
        if found.inputs.iter().all(|input| input.piped.is_none()) {
            console.flush()?;
            let verb = if self.is_dry_run() { "would be " } else { "" };
            console.say(format_args!(
                "{} {verb}reformatted, {unchanged} already formatted",
                count(changed, "file")
            ));
        }
        Ok(status)
    }

    fn is_dry_run(&self) -> bool {
        self.check || self.diff
    }

    fn output(
        &self,
        path: &Path,
        old: &Source,
        new: &str,
        console: &mut Console,
    ) -> anyhow::Result<()> {
        if self.diff {
            diff::write(console, path, old, new)
        } else if self.check {
            Ok(writeln!(
                console.out,
                "{}",
                printable(&path.to_string_lossy())
            )?)
        } else {
            rewrite::save(path, old, new)
        }
    }
}

/// Formats standard input. An editor puts the output in place of its buffer, so whatever is not
/// formatted comes back byte for byte.
fn filter(path: PathBuf, console: &mut Console) -> anyhow::Result<Status> {
    let (mut stdin, mut bytes) = (io::stdin().lock(), Vec::new());
    let mut head = (&mut stdin).take(limits::FILE_BYTES + 1);
    head.read_to_end(&mut bytes)
        .context("cannot read standard input")?;
    let is_whole = head.limit() > 0;
    let outcome = Input::piped(path, bytes.as_slice()).map_or_else(
        |error| Outcome::Failed(Status::Trouble, error),
        |input| format(&input),
    );
    if let Outcome::Changed { old, new } = &outcome {
        bytes = rewrite::encode(old, new)?;
    }
    console.out.write_all(&bytes)?;
    if !is_whole {
        io::copy(&mut stdin, &mut console.out)?;
    }
    Ok(match outcome {
        Outcome::Failed(status, error) => {
            console.error(&error);
            status
        }
        _ => Status::Fine,
    })
}

fn format(input: &Input) -> Outcome {
    let path = input.path.display();
    let source = match &input.piped {
        Some(_) if input.is_excluded() => return Outcome::Unchanged,
        Some(source) => Ok(source.clone()),
        None => (Disk.read(&input.path)).with_context(|| format!("cannot read `{path}`")),
    };
    let old = match source {
        Ok(source) => source,
        Err(error) => return Outcome::Failed(Status::Trouble, error),
    };
    let tree = dagc_syntax::parse(old.text());
    match (dagc_syntax::format(old.text(), &tree), tree.errors.first()) {
        (Some(new), _) if new == old.text() => Outcome::Unchanged,
        (Some(new), _) => Outcome::Changed { old, new },
        (None, Some(error)) => {
            let (line, column) = old.position(error.span.start);
            let why = anyhow!("{path}:{line}:{column}: not formatted: {}", error.message);
            Outcome::Failed(Status::Findings, why)
        }
        (None, None) => Outcome::Failed(
            Status::Trouble,
            anyhow!("{path}: not formatted, because of a bug in dagc"),
        ),
    }
}
