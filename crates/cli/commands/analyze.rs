use clap::{Args, ValueEnum};
use dagc_analysis::Cores;
use dagc_render::Figures;

use crate::Status;
use crate::args::{self, AnalysisArgs};
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};

#[derive(Args)]
pub(crate) struct Analyze {
    #[command(flatten)]
    file: FileArgs,

    /// List the bounds on these counts of cores, such as 2,4,8 [default: each task's own]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = args::cores)]
    on: Vec<Cores>,

    /// Add the worst schedule that a search finds
    #[arg(long)]
    witness: bool,

    /// List every node's headroom, however large the system
    #[arg(long)]
    headroom: bool,

    /// How to print the figures
    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    #[value(alias = "table")]
    Text,
    Json,
}

impl Analyze {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let mut compilation = self.file.input()?.compile(&self.analysis.options());
        show_if_malformed(&mut compilation, console)?;
        let figures = Figures::new(&compilation)
            .on(&self.on)
            .with_witness(self.witness)
            .with_all_headroom(self.headroom);
        let palette = console.out.palette;
        match self.format {
            Format::Text => figures.write_text(&mut console.out, palette)?,
            Format::Json => figures.write_json(&mut console.out)?,
        }
        Ok(if compilation.results().model().is_well_formed {
            Status::Fine
        } else {
            Status::Findings
        })
    }
}
