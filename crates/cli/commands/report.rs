use std::path::PathBuf;

use clap::Args;
use dagc_analysis::Effort;
use dagc_render::report_html_with_traces;

use crate::Status;
use crate::args::AnalysisArgs;
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};
use crate::output::OutputArgs;
use crate::traces::TraceArgs;

#[derive(Args)]
pub(crate) struct Report {
    #[command(flatten)]
    file: FileArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,

    /// Draw the worst release in this trace beside the worst possible one. May be repeated
    #[arg(long = "trace", value_name = "TRACE")]
    traces: Vec<PathBuf>,

    #[command(flatten)]
    reading: TraceArgs,
}

impl Report {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        anyhow::ensure!(
            self.output.path().is_some() || !console.out.is_terminal,
            "name the page to write, as in `-o report.html`"
        );
        let (input, flags) = (self.file.input()?, self.analysis.options());
        let mut compilation = input.compile(&flags);
        let verification = (!self.traces.is_empty()
            && compilation.results().model().is_well_formed)
            .then(|| (self.reading).verify(&compilation, &input.options(&flags), &self.traces))
            .transpose()?;
        // Even with errors, so that no earlier page stays to pass for a verdict on this text.
        let page = report_html_with_traces(
            &compilation,
            verification.as_ref(),
            Effort::Thorough { seed: 0 },
        );
        let inputs = [compilation.dependencies.as_slice(), &self.traces].concat();
        (self.output).write(&page, &inputs, console)?;
        show_if_malformed(&mut compilation, console)?;
        Ok(if compilation.results().model().is_well_formed {
            Status::Fine
        } else {
            Status::Findings
        })
    }
}
