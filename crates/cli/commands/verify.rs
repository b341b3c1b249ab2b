use std::path::PathBuf;

use clap::Args;
use dagc_compiler::Severity;
use dagc_render::{Checked, Report};

use super::check::Format;
use crate::Status;
use crate::args::{AnalysisArgs, LevelArgs};
use crate::console::Console;
use crate::input::FileArgs;
use crate::traces::TraceArgs;

#[derive(Args)]
pub(crate) struct Verify {
    #[command(flatten)]
    file: FileArgs,

    /// Recorded runs, as Chrome trace JSON or CSV; `-` is standard input
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,

    #[command(flatten)]
    reading: TraceArgs,

    /// How to print the diagnostics
    #[arg(long, default_value = "full")]
    format: Format,

    #[command(flatten)]
    analysis: AnalysisArgs,

    #[command(flatten)]
    levels: LevelArgs,

    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,

    /// Print at most N diagnostics as text, or all for 0 [default: as for `check`]
    #[arg(long, value_name = "N")]
    max_diagnostics: Option<usize>,
}

impl Verify {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let mut flags = self.analysis.options();
        self.levels.apply(&mut flags);
        let input = self.file.input()?;
        let mut compilation = input.compile(&flags);
        // The findings of `check` are shown only if they leave no model to hold the traces to.
        let mut verification = None;
        if compilation.results().model().is_well_formed {
            let found =
                (self.reading).verify(&compilation, &input.options(&flags), &self.traces)?;
            compilation.diagnostics.clone_from(&found.diagnostics);
            verification = Some(found);
        }
        let report = Report::new(vec![Checked::take_from(&mut compilation)]);
        let has_failed = report.count(Severity::Error) > 0
            || self.deny_warnings && report.count(Severity::Warning) > 0;
        let verified = verification.as_ref().map(|it| (compilation.results(), it));

        if let (Format::Json, Some((results, verification))) = (self.format, verified) {
            report.write_verification_json(&mut console.out, results, verification)?;
        } else {
            self.format.write(
                &report,
                self.max_diagnostics,
                self.deny_warnings,
                &mut console.out,
            )?;
        }
        let stream = match self.format {
            Format::Json => None,
            Format::Full | Format::Concise => Some(&mut console.out),
            // A job's log should say how it went even if the report goes to a file.
            _ => {
                console.flush()?;
                Some(&mut console.err)
            }
        };
        if let Some(stream) = stream {
            let palette = stream.palette;
            match verified {
                Some(it) => report.write_verification_summary(stream, palette, it, has_failed)?,
                None => report.write_summary(stream, palette, has_failed)?,
            }
        }
        Ok(if has_failed {
            Status::Findings
        } else {
            Status::Fine
        })
    }
}
