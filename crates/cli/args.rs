//! The arguments that several commands share.

use anyhow::bail;
use clap::{Args, ColorChoice, Parser, ValueEnum};
use dagc_analysis::{Bound, Cores};
use dagc_compiler::{Code, Config, Level, Options};
use dagc_syntax::limits;

use crate::commands::Command;

/// Proves the deadlines of real-time task graphs, and counts the cores that they need.
#[derive(Parser)]
#[command(name = "dagc", version, max_term_width = 100)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,

    /// When to colour the output
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 100
    )]
    pub(crate) color: ColorChoice,
}

#[derive(Clone, Copy, ValueEnum)]
enum BoundName {
    /// Graham's classic bound
    Graham,
    /// The long-path bound of He et al.
    LongPath,
    /// The bound from optimal chains, which is the tightest and the default
    MultiPath,
}

/// The flags that affect verdicts.
#[derive(Args)]
pub(crate) struct AnalysisArgs {
    /// Use this many cores instead of the platform's
    #[arg(long, value_name = "N", value_parser = cores)]
    cores: Option<Cores>,

    /// The response-time bound to prove deadlines with
    #[arg(long)]
    bound: Option<BoundName>,
}

impl AnalysisArgs {
    pub(crate) fn options(&self) -> Flags {
        Flags {
            cores: self.cores,
            bound: self.bound.map(|bound| match bound {
                BoundName::Graham => Bound::Graham,
                BoundName::LongPath => Bound::LongPath,
                BoundName::MultiPath => Bound::MultiPath,
            }),
            levels: Vec::new(),
        }
    }
}

/// The options that the command line gives. They win over those of `dagc.toml`.
#[derive(Default)]
pub(crate) struct Flags {
    cores: Option<Cores>,
    bound: Option<Bound>,
    levels: Vec<(Code, Level)>,
}

impl Flags {
    pub(crate) fn over(&self, config: &Config) -> Options {
        let mut options = config.options().clone();
        options.cores = self.cores;
        options.bound = self.bound.unwrap_or(options.bound);
        options.levels.extend(self.levels.iter().copied());
        options
    }
}

/// The levels of lints.
#[derive(Args)]
pub(crate) struct LevelArgs {
    /// Do not report these warnings
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = lint)]
    allow: Vec<Code>,

    /// Report these as warnings
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = lint)]
    warn: Vec<Code>,

    /// Report these as errors
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = code)]
    deny: Vec<Code>,
}

impl LevelArgs {
    /// Of two levels for one code, the stricter wins.
    pub(crate) fn apply(&self, flags: &mut Flags) {
        for (codes, level) in [
            (&self.allow, Level::Allow),
            (&self.warn, Level::Warn),
            (&self.deny, Level::Deny),
        ] {
            flags.levels.extend(codes.iter().map(|&code| (code, level)));
        }
    }
}

pub(crate) fn cores(text: &str) -> anyhow::Result<Cores> {
    match text
        .trim()
        .parse()
        .ok()
        .filter(|&count| count <= limits::CORES)
        .and_then(Cores::new)
    {
        Some(cores) => Ok(cores),
        None => bail!(
            "a count of cores is a whole number from 1 to {}",
            limits::CORES
        ),
    }
}

pub(crate) fn code(name: &str) -> anyhow::Result<Code> {
    if let Some(code) = Code::parse(name) {
        return Ok(code);
    }
    match Code::ALL
        .iter()
        .map(|code| (strsim::osa_distance(name, code.name()), code))
        .min()
    {
        Some((..=3, near)) => bail!("there is no such code; did you mean `{near}`?"),
        _ => bail!("there is no such code; `dagc explain` lists them"),
    }
}

fn lint(name: &str) -> anyhow::Result<Code> {
    match code(name)? {
        code if code.is_lint() => Ok(code),
        code => bail!("`{code}` is an error, and errors cannot be silenced"),
    }
}
