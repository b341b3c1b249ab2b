use clap::Args;
use dagc_analysis::Effort;
use dagc_render::report_html;

use crate::Status;
use crate::args::AnalysisArgs;
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};
use crate::output::OutputArgs;

#[derive(Args)]
pub(crate) struct Report {
    #[command(flatten)]
    file: FileArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl Report {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        anyhow::ensure!(
            self.output.path().is_some() || !console.out.is_terminal,
            "name the page to write, as in `-o report.html`"
        );
        let mut compilation = self.file.input()?.compile(&self.analysis.options());
        // Even with errors, so that no earlier page stays to pass for a verdict on this text.
        let page = report_html(&compilation, Effort::Thorough { seed: 0 });
        (self.output).write(&page, &compilation.dependencies, console)?;
        show_if_malformed(&mut compilation, console)?;
        Ok(if compilation.results().model().is_well_formed {
            Status::Fine
        } else {
            Status::Findings
        })
    }
}
