use anyhow::Context;
use clap::{Args, ValueEnum};
use dagc_formats::{Runtime, Target, export_tasks};
use dagc_render::tasks_svg;

use crate::args::AnalysisArgs;
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};
use crate::output::OutputArgs;
use crate::{Status, pick};

/// What Mermaid draws unless its `maxEdges` and `maxTextSize` are raised.
const MERMAID_EDGES: usize = 500;
const MERMAID_CHARACTERS: usize = 50_000;

#[derive(Args)]
pub(crate) struct Export {
    #[command(flatten)]
    file: FileArgs,

    /// The format [default: from the extension of the -o file]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<To>,

    /// Only this task
    #[arg(long, value_name = "NAME")]
    task: Option<String>,

    /// With openmp and tbb: write a whole program whose nodes spin, and which prints its trace
    #[arg(long)]
    demo: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum To {
    /// The graphs, assertions and allocation, for programs
    Json,
    /// A Graphviz picture
    #[value(alias = "gv")]
    Dot,
    /// A Mermaid flowchart
    #[value(alias = "mmd")]
    Mermaid,
    /// A picture that needs no other tool
    Svg,
    /// A C header that runs one release of a task with OpenMP
    Openmp,
    /// A C++ header that runs one release of a task on oneTBB's flow graph
    Tbb,
}

impl Export {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let to = self.notation()?;
        anyhow::ensure!(
            !self.demo || matches!(to, To::Openmp | To::Tbb),
            "`--demo` needs `--to openmp` or `--to tbb`"
        );
        let mut compilation = self.file.input()?.compile(&self.analysis.options());
        show_if_malformed(&mut compilation, console)?;
        let results = compilation.results();
        if !results.model().is_well_formed {
            return Ok(Status::Findings);
        }
        let tasks = match &self.task {
            Some(name) => vec![pick::task(results, Some(name))?],
            None => results.tasks().collect(),
        };
        let mut bytes = Vec::new();
        match to {
            To::Json => export_tasks(results, &tasks, Target::Json, &mut bytes)?,
            To::Dot => export_tasks(results, &tasks, Target::Dot, &mut bytes)?,
            To::Mermaid => export_tasks(results, &tasks, Target::Mermaid, &mut bytes)?,
            To::Svg => bytes = tasks_svg(tasks.iter().copied()).into_bytes(),
            To::Openmp | To::Tbb => {
                let runtime = if to == To::Tbb {
                    Runtime::Tbb
                } else {
                    Runtime::OpenMp
                };
                let task = self.task.as_deref();
                bytes = super::codegen::text(&compilation, task, runtime, self.demo, console)?
                    .into_bytes();
            }
        }
        let text = String::from_utf8(bytes)?;
        let edges = tasks.iter().map(|task| task.model().graph().edge_count());
        if to == To::Mermaid
            && (edges.sum::<usize>() > MERMAID_EDGES || text.chars().count() > MERMAID_CHARACTERS)
        {
            console.say(format_args!(
                "warning: by default Mermaid draws at most {MERMAID_EDGES} edges and \
                 {MERMAID_CHARACTERS} characters; `--to dot` has no such limit"
            ));
        }
        (self.output).write(&text, &compilation.dependencies, console)?;
        Ok(Status::Fine)
    }

    fn notation(&self) -> anyhow::Result<To> {
        self.to.or(self.output.format_by_ending()).with_context(|| {
            let values = To::value_variants().iter().flat_map(To::to_possible_value);
            let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
            format!("name the notation with `--to {}`", names.join("|"))
        })
    }
}
