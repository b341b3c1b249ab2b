mod fix;
mod watch;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::anyhow;
use clap::{Args, ValueEnum};
use dagc_compiler::{Disk, Severity, Sources};
use dagc_render::{Checked, Report};
use rayon::prelude::*;

use crate::args::{AnalysisArgs, Flags, LevelArgs};
use crate::console::{Console, Stream};
use crate::discover::{Found, PathArgs};
use crate::input::FULL_REPORTS;
use crate::{Status, tracked};

/// How many diagnostics the concise format prints to a terminal by default.
const CONCISE_LINES: usize = 200;

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    paths: PathArgs,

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

    /// Apply safe fixes, then check
    #[arg(long)]
    fix: bool,

    /// Show what --fix would change, and change nothing
    #[arg(long, conflicts_with = "format")]
    diff: bool,

    /// Check again whenever a file changes
    #[arg(long, short)]
    watch: bool,

    /// Print at most N diagnostics as text, or all for 0 [default: 20 in the full format; 200 in the concise format on a terminal]
    #[arg(long, value_name = "N")]
    max_diagnostics: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Format {
    /// With source excerpts
    Full,
    /// One line each
    Concise,
    /// JSON, for scripts and other tools
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A Code Quality report for GitLab
    Gitlab,
    /// A JUnit XML test report
    Junit,
}

struct Outcome {
    found: Found,
    report: Report,
    /// Every file that was read or looked for.
    dependencies: BTreeSet<PathBuf>,
}

impl Check {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        if self.watch {
            return watch::run(&self, console);
        }
        let mut found = self.paths.find(console)?;
        let mut status = Status::Fine;
        if self.fix && !self.diff {
            status = fix::apply(&mut found.inputs, &self.flags(), console)?;
        }
        self.show(self.compile(found), status, console)
    }

    fn flags(&self) -> Flags {
        let mut flags = self.analysis.options();
        self.levels.apply(&mut flags);
        flags
    }

    fn compile(&self, found: Found) -> Outcome {
        let flags = self.flags();
        let (checked, dependencies): (_, Vec<_>) = (found.inputs.par_iter())
            .map(|input| {
                let mut compilation = input.compile(&flags);
                (
                    Checked::take_from(&mut compilation),
                    compilation.dependencies,
                )
            })
            .unzip();
        Outcome {
            found,
            report: Report::new(checked),
            dependencies: dependencies.into_iter().flatten().collect(),
        }
    }

    fn show(
        &self,
        outcome: Outcome,
        mut status: Status,
        console: &mut Console,
    ) -> anyhow::Result<Status> {
        let Outcome {
            found,
            report,
            dependencies,
        } = outcome;
        if !found.is_complete {
            status = Status::Trouble;
        }
        if self.paths.tracked {
            for file in tracked::forgotten(&dependencies)? {
                let file = file.display();
                console.error(&anyhow!(
                    "the check reads `{file}`, which is not tracked; run `git add` on it"
                ));
                status = status.max(Status::Findings);
            }
        }
        if self.diff {
            status = status.max(fix::preview(&found.inputs, &self.flags(), console)?);
        }
        if report.count(Severity::Error) > 0
            || self.deny_warnings && report.count(Severity::Warning) > 0
        {
            status = status.max(Status::Findings);
        }
        if self.diff {
            let palette = console.err.palette;
            report.write_summary(&mut console.err, palette, status != Status::Fine)?;
        } else {
            // Fixed text from standard input has standard output to itself.
            let is_filter = self.fix && found.inputs.iter().any(|input| input.piped.is_some());
            self.write(
                &report,
                status,
                if is_filter {
                    &mut console.err
                } else {
                    &mut console.out
                },
            )?;
            // A job's log should say how the check went even if its report goes to a file.
            if !is_filter && !matches!(self.format, Format::Full | Format::Concise | Format::Json) {
                console.flush()?;
                let palette = console.err.palette;
                report.write_summary(&mut console.err, palette, status != Status::Fine)?;
            }
        }
        Ok(status)
    }

    fn write(&self, report: &Report, status: Status, out: &mut Stream) -> std::io::Result<()> {
        (self.format).write(report, self.max_diagnostics, self.deny_warnings, out)?;
        if matches!(self.format, Format::Full | Format::Concise) {
            let palette = out.palette;
            report.write_summary(out, palette, status != Status::Fine)?;
        }
        Ok(())
    }
}

impl Format {
    /// Writes the diagnostics, without a summary.
    pub(super) fn write(
        self,
        report: &Report,
        max_diagnostics: Option<usize>,
        deny_warnings: bool,
        out: &mut Stream,
    ) -> std::io::Result<()> {
        let (palette, is_terminal) = (out.palette, out.is_terminal);
        let most = |default| match max_diagnostics.unwrap_or(default) {
            0 => usize::MAX,
            most => most,
        };
        match self {
            Format::Full => report.write_full(out, palette, most(FULL_REPORTS)),
            Format::Concise => report.write_concise(
                out,
                palette,
                most(if is_terminal { CONCISE_LINES } else { 0 }),
            ),
            Format::Json => report.write_json(out),
            Format::Sarif => report.write_sarif(out, &repository()),
            Format::Github => report.write_github(out, &repository()),
            Format::Gitlab => report.write_gitlab(out, &repository()),
            Format::Junit => report.write_junit(out, deny_warnings),
        }
    }
}

/// Where CI services expect paths to start: the checkout that the job runs in, or else the working folder.
fn repository() -> PathBuf {
    let here = Disk.identity(".".as_ref());
    (["GITHUB_WORKSPACE", "CI_PROJECT_DIR"]
        .iter()
        .filter_map(std::env::var_os))
    .filter_map(|folder| PathBuf::from(folder).canonicalize().ok())
    .find(|folder| here.starts_with(folder))
    .unwrap_or(here)
}
