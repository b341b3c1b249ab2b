use std::io::{self, Write};

use anyhow::{Context, bail, ensure};
use clap::{Args, ValueEnum};
use dagc_analysis::{Cores, NodeId, Policy, Time};
use dagc_compiler::{Compilation, Strategy, TaskResults, TimeBase};
use dagc_render::{Palette, Simulation, SystemSimulation};
use dagc_syntax::{Decimal, Unit};

use crate::args::{self, AnalysisArgs};
use crate::console::Console;
use crate::input::{FileArgs, show_if_malformed};
use crate::output::OutputArgs;
use crate::{Status, pick};

/// The width of a chart that goes to no terminal, unless `COLUMNS` gives one.
const WIDTH: usize = 100;

/// The most node runs that `--horizon` may ask for, which take about half a gigabyte.
const MAX_JOBS: u64 = 1_000_000;

#[derive(Args)]
pub(crate) struct Simulate {
    #[command(flatten)]
    file: FileArgs,

    /// Run all tasks together over several releases, each under its own policy
    #[arg(long, conflicts_with_all = ["on", "no_preemption"])]
    system: bool,

    /// With --system, release tasks until this time, such as 500ms [default: three of the longest periods]
    #[arg(
        long,
        value_name = "TIME",
        requires = "system",
        allow_hyphen_values = true
    )]
    horizon: Option<String>,

    /// The task to run or, with --system, to make late [default: the only one; with --system, one that can miss]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    task: Option<String>,

    /// Its dedicated cores [default: the task's own]
    #[arg(long, value_name = "N", value_parser = args::cores)]
    on: Option<Cores>,

    /// The scheduler
    #[arg(long, default_value = "worst")]
    policy: PolicyName,

    /// Make this node finish latest, such as `fuse` or `tile[2]`, rather than the whole task
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    finish: Option<String>,

    /// Search only schedules in which each node runs its full time without a break
    #[arg(long)]
    no_preemption: bool,

    /// Fixes the choices of `random` and `worst`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// How to show the schedule [default: by the ending of the -o file, or else text]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum PolicyName {
    /// The latest legal schedule that a search finds
    Worst,
    /// The ready node with the longest path ahead of it runs first
    LongestFirst,
    /// The node that has been ready for longest runs first
    Fifo,
    /// Nodes have random priorities
    Random,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A Gantt chart for the terminal
    Text,
    /// Every slice, for programs
    Json,
    /// A Gantt chart as a picture
    Svg,
    /// Chrome trace events, for Perfetto
    Trace,
}

/// What can be written in each [`Format`].
enum Schedule<'a> {
    Task(Simulation<'a>),
    System(SystemSimulation<'a>),
}

impl Schedule<'_> {
    fn write(
        &self,
        out: &mut dyn Write,
        format: Format,
        palette: Palette,
        width: usize,
    ) -> io::Result<()> {
        match (self, format) {
            (Self::Task(task), Format::Text) => task.write_text(out, palette, width),
            (Self::Task(task), Format::Json) => task.write_json(out),
            (Self::Task(task), Format::Svg) => out.write_all(task.to_svg().as_bytes()),
            (Self::Task(task), Format::Trace) => task.write_trace(out),
            (Self::System(system), Format::Text) => system.write_text(out, palette, width),
            (Self::System(system), Format::Json) => system.write_json(out),
            (Self::System(system), Format::Svg) => out.write_all(system.to_svg().as_bytes()),
            (Self::System(system), Format::Trace) => system.write_trace(out),
        }
    }
}

impl Simulate {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let mut compilation = self.file.input()?.compile(&self.analysis.options());
        show_if_malformed(&mut compilation, console)?;
        if !compilation.results().model().is_well_formed {
            return Ok(Status::Findings);
        }
        match self.system {
            true => self.run_system(&compilation, console)?,
            false => self.run_task(&compilation, console)?,
        }
        Ok(Status::Fine)
    }

    fn run_task(&self, compilation: &Compilation, console: &mut Console) -> anyhow::Result<()> {
        let results = compilation.results();
        let (task, nodes) = self.target(compilation)?;
        let name = &task.model().name;
        let alone = task.alone().map_err(|reason| {
            anyhow::anyhow!(
                "one release on identical cores does not describe `{name}`, because {reason}; \
                 run all tasks together with `--system`"
            )
        })?;
        let Some(cores) = self
            .on
            .or(task.own_cores())
            .or(results.model().platform.cores)
        else {
            let reason = match task.model().deadline {
                Some(_) => "no count of cores proves the deadline of",
                None => "there is neither a deadline nor `cores` in",
            };
            bail!("{reason} `{name}`; choose the cores with `--on N`");
        };
        let (schedule, goal) = (alone.simulate(results.bound(), cores, self.strategy(), &nodes))
            .context("no schedule passed the checker; this is a fault in dagc itself")?;
        let simulation = Simulation::of(task, &schedule, self.origin()).with_goal(goal);
        self.write(&Schedule::Task(simulation), compilation, console)
    }

    fn run_system(&self, compilation: &Compilation, console: &mut Console) -> anyhow::Result<()> {
        let results = compilation.results();
        ensure!(results.tasks().len() > 0, "the file has no task");
        let has_target = self.task.is_some() || self.finish.is_some();
        let target = has_target.then(|| self.target(compilation)).transpose()?;
        let simulator = results.simulator();
        let horizon = match &self.horizon {
            None => simulator.default_horizon(),
            Some(text) => {
                let horizon = parse_time(text, results.model().base)
                    .with_context(|| format!("invalid `--horizon {text}`"))?;
                let jobs = simulator.job_count(horizon);
                ensure!(
                    jobs <= MAX_JOBS.max(simulator.job_count(Time::ZERO)),
                    "`--horizon {text}` would run {jobs} nodes, and the limit is {MAX_JOBS}; choose a shorter one"
                );
                horizon
            }
        };
        let target = target
            .as_ref()
            .map(|(task, nodes)| (task.index(), &nodes[..]));
        let run = (simulator.run(horizon, self.strategy(), target))
            .context("the schedule runs past the longest time that dagc can count; choose a shorter `--horizon`")?;
        let origin = match self.policy {
            PolicyName::Worst => "Longest path first",
            _ => self.origin(),
        };
        let simulation = SystemSimulation::new(results, &run, origin);
        self.write(&Schedule::System(simulation), compilation, console)
    }

    /// The task of `--task`, and the nodes of `--finish`.
    fn target<'a>(
        &self,
        compilation: &'a Compilation,
    ) -> anyhow::Result<(TaskResults<'a>, Vec<NodeId>)> {
        let task = pick::task(compilation.results(), self.task.as_deref())?;
        let nodes = self
            .finish
            .as_ref()
            .map(|name| pick::nodes(task.model(), name));
        Ok((task, nodes.transpose()?.unwrap_or_default()))
    }

    fn strategy(&self) -> Strategy {
        let seed = self.seed;
        match self.policy {
            PolicyName::Worst if self.no_preemption => Strategy::WorstUnbroken { seed },
            PolicyName::Worst => Strategy::Worst { seed },
            PolicyName::LongestFirst => Strategy::Plain(Policy::LongestFirst),
            PolicyName::Fifo => Strategy::Plain(Policy::Fifo),
            PolicyName::Random => Strategy::Plain(Policy::Random { seed }),
        }
    }

    fn origin(&self) -> &'static str {
        match self.policy {
            PolicyName::Worst if self.no_preemption => "Worst schedule found without preemption",
            PolicyName::Worst => "Worst schedule found",
            PolicyName::LongestFirst => "Longest path first",
            PolicyName::Fifo => "First in, first out",
            PolicyName::Random => "Random priorities",
        }
    }

    fn write(
        &self,
        schedule: &Schedule,
        compilation: &Compilation,
        console: &mut Console,
    ) -> anyhow::Result<()> {
        let format = (self.format.or(self.output.format_by_ending())).unwrap_or(Format::Text);
        if matches!(format, Format::Text) && self.output.path().is_none() {
            let palette = console.out.palette;
            return Ok(schedule.write(&mut console.out, format, palette, width())?);
        }
        let mut bytes = Vec::new();
        schedule.write(&mut bytes, format, Palette::Plain, WIDTH)?;
        (self.output).write(
            &String::from_utf8(bytes)?,
            &compilation.dependencies,
            console,
        )
    }
}

/// A time above zero, written as in the file: with a unit, or in ticks. It is rounded up.
fn parse_time(text: &str, base: TimeBase) -> anyhow::Result<Time> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = &text.trim()[number.len()..];
    let power = match (base, Unit::parse(unit)) {
        (TimeBase::Ticks, _) if unit.is_empty() => 6,
        (TimeBase::Ticks, _) => bail!("the file's times have no unit, so write a plain number"),
        (_, Some(Unit::Nanosecond)) => 0,
        (_, Some(Unit::Microsecond)) => 3,
        (_, Some(Unit::Millisecond)) => 6,
        (_, Some(Unit::Second)) => 9,
        _ => bail!("write a number with `ns`, `us`, `ms` or `s`, such as `500ms`"),
    };
    ensure!(!number.starts_with('-'), "it must be above zero");
    let Decimal {
        digits, exponent, ..
    } = Decimal::parse(number.trim_end())?;
    ensure!(digits > 0, "it must be above zero");
    let power = exponent.saturating_add(power);
    let scale = 10_u128.checked_pow(power.unsigned_abs());
    let steps = match power < 0 {
        true => Some(scale.map_or(1, |scale| digits.div_ceil(scale))),
        false => scale.and_then(|scale| scale.checked_mul(digits)),
    };
    let steps = steps.filter(|&steps| steps <= Time::MAX.get().into());
    Ok(Time::new(steps.context("it is too long")? as u64))
}

fn width() -> usize {
    let of_terminal = || terminal_size::terminal_size_of(std::io::stdout());
    let given = std::env::var("COLUMNS")
        .ok()
        .and_then(|text| text.parse().ok());
    given
        .or_else(|| Some(of_terminal()?.0.0.into()))
        .unwrap_or(WIDTH)
}
