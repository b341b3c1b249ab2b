//! A file for each command.

mod analyze;
mod check;
mod codegen;
mod completions;
mod experiment;
mod explain;
mod export;
mod fmt;
mod generate;
mod import;
mod lsp;
mod report;
mod simulate;
mod tighten;
mod verify;

use clap::Subcommand;

use crate::Status;
use crate::console::Console;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Prove every deadline and assertion, and report what is wrong
    Check(check::Check),
    /// Print a system's figures: volumes, longest paths, bounds and cores
    Analyze(analyze::Analyze),
    /// Add `order` edges that prove deadlines on fewer cores
    Tighten(tighten::Tighten),
    /// Convert another tool's graph to a .dag file
    Import(import::Import),
    /// Write a system as JSON or as a picture, or a task as C or C++
    Export(export::Export),
    /// Show a schedule of one task or of the whole system: the worst that a search finds, or a scheduler's
    Simulate(simulate::Simulate),
    /// Write one HTML page with a system's verdicts and pictures
    Report(report::Report),
    /// Check recorded runs against the model: times, edges, periods and deadlines
    Verify(verify::Verify),
    /// Format .dag files
    Fmt(fmt::Fmt),
    /// Run the language server, for editors
    Lsp(lsp::Lsp),
    /// Generate a random system
    Generate(generate::Generate),
    /// Compare the analyses on random systems, and plot the results
    Experiment(experiment::Experiment),
    /// Explain a diagnostic code, or list them all
    Explain(explain::Explain),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        match self {
            Command::Check(command) => command.run(console),
            Command::Analyze(command) => command.run(console),
            Command::Tighten(command) => command.run(console),
            Command::Import(command) => command.run(console),
            Command::Export(command) => command.run(console),
            Command::Simulate(command) => command.run(console),
            Command::Report(command) => command.run(console),
            Command::Verify(command) => command.run(console),
            Command::Fmt(command) => command.run(console),
            Command::Lsp(command) => command.run(),
            Command::Generate(command) => command.run(console),
            Command::Experiment(command) => command.run(console),
            Command::Explain(command) => command.run(console),
            Command::Completions(command) => command.run(console),
        }
    }
}
