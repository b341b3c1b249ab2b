use std::num::NonZeroU32;

use clap::{Args, ValueEnum};
use dagc_analysis::Cores;
use dagc_lab::{Generator, Interval, Shape, Size};

use crate::Status;
use crate::args;
use crate::console::Console;
use crate::output::OutputArgs;

#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "A RANGE is one value, or LOW..HIGH to draw from uniformly, both ends included."
)]
pub(crate) struct Generate {
    /// How many tasks
    #[arg(long, value_name = "N", default_value = "1", value_parser = count)]
    tasks: NonZeroU32,

    /// Instead, add tasks while they fit this share of the cores, from 0 to 1
    #[arg(long, value_name = "RANGE", conflicts_with = "tasks")]
    utilization: Option<Interval>,

    /// The platform's cores [default: 32 with --utilization, and otherwise no platform]
    #[arg(long, value_name = "M", value_parser = args::cores)]
    cores: Option<Cores>,

    /// The number of nodes in a task
    #[arg(long, value_name = "RANGE", default_value_t = Generator::default().nodes)]
    nodes: Interval,

    /// The worst-case time of a node, in whole ticks
    #[arg(long, value_name = "RANGE", default_value_t = Generator::default().wcet)]
    wcet: Interval,

    /// The probability of an edge; the higher, the less runs in parallel
    #[arg(long, value_name = "RANGE", default_value_t = Generator::default().pf)]
    pf: Interval,

    /// Where deadline and period lie, from the longest path (0) to the volume (1) and beyond
    #[arg(long, value_name = "RANGE", default_value_t = Generator::default().alpha)]
    alpha: Interval,

    /// How edges are drawn
    #[arg(long, default_value = "erdos-renyi")]
    shape: ShapeName,

    /// The random seed; the same seed gives the same output on every platform
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum ShapeName {
    /// Between any two nodes
    ErdosRenyi,
    /// Between neighbouring layers
    Layered,
    /// Nested forks and joins; pf is the chance that a block is a sequence instead
    ForkJoin,
}

/// A count of tasks or samples.
pub(super) fn count(text: &str) -> anyhow::Result<NonZeroU32> {
    const MOST: u32 = 1_000_000;
    let count = text.trim().parse::<NonZeroU32>().ok();
    (count.filter(|count| count.get() <= MOST))
        .ok_or_else(|| anyhow::anyhow!("expected a whole number from 1 to {MOST}"))
}

impl Generate {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let mut generator = Generator::default();
        generator.size = (self.utilization).map_or(Size::Tasks(self.tasks), Size::Utilization);
        generator.cores = self.cores;
        generator.nodes = self.nodes;
        generator.wcet = self.wcet;
        generator.pf = self.pf;
        generator.alpha = self.alpha;
        generator.shape = match self.shape {
            ShapeName::ErdosRenyi => Shape::ErdosRenyi,
            ShapeName::Layered => Shape::Layered,
            ShapeName::ForkJoin => Shape::ForkJoin,
        };
        let text = generator.text(self.seed)?;
        if !text.contains("\ntask ") {
            console.say(
                "warning: the system is empty, because its first task alone passes the utilization; \
                 raise --utilization, --cores or --alpha",
            );
        }
        self.output.write(&text, &[], console)?;
        Ok(Status::Fine)
    }
}
