use std::fs;
use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use dagc_lab::{Results, Sweep};
use indicatif::{ProgressBar, ProgressStyle};

use super::generate::count;
use crate::console::Console;
use crate::{Status, rewrite};

const PAGE: &str = "index.html";

#[derive(Args)]
pub(crate) struct Experiment {
    /// The sweeps to run: bound, cores and accept each name a group [default: all]
    #[arg(value_name = "NAME", value_parser = names())]
    names: Vec<String>,

    /// The folder for each sweep's CSV and SVG, and for index.html
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The number of random samples at each point of a plot
    #[arg(long, value_name = "N", default_value = "5000", value_parser = count)]
    samples: NonZeroU32,

    /// The random seed; the same seed gives the same results on every platform and any number of threads
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Skip the sweeps that the folder already holds for these samples and this seed
    #[arg(long)]
    resume: bool,
}

fn names() -> PossibleValuesParser {
    let sweep = |sweep: &Sweep| PossibleValue::new(sweep.name()).help(sweep.title());
    let groups =
        ["all", "bound", "cores", "accept"].map(|name| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(Sweep::ALL.iter().map(sweep).chain(groups))
}

impl Experiment {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        let folder = self.output.display();
        ensure!(!self.output.is_file(), "`{folder}` is a file, not a folder");
        fs::create_dir_all(&self.output).with_context(|| format!("cannot create `{folder}`"))?;
        let mut finished: Vec<_> = Sweep::ALL.iter().map(|sweep| self.load(sweep)).collect();
        // A folder that cannot be written shows itself before any work is done.
        tempfile::tempfile_in(&self.output)
            .with_context(|| format!("cannot write in `{folder}`"))?;

        let sweeps = Sweep::ALL.iter().enumerate();
        let chosen: Vec<_> = sweeps.filter(|(_, sweep)| self.wants(sweep)).collect();
        for (place, &(index, sweep)) in chosen.iter().enumerate() {
            let name = sweep.name();
            let label = format!("[{:2}/{}] {name:<12}", place + 1, chosen.len());
            let kept = finished[index].take().filter(|_| self.resume);
            let outcome = if kept.is_some() { "kept" } else { "done" };
            let results = kept.unwrap_or_else(|| self.measure(sweep, &label));
            self.save(&format!("{name}.csv"), &results.to_csv())?;
            self.save(&format!("{name}.svg"), &results.to_svg())?;
            finished[index] = Some(results);
            self.save(PAGE, &dagc_lab::page(finished.iter().flatten()))?;
            console.say(format_args!("{label} {outcome}"));
        }
        let page = self.output.join(PAGE);
        console.say(format_args!("The results are in {}", page.display()));
        Ok(Status::Fine)
    }

    fn wants(&self, sweep: &Sweep) -> bool {
        let group = sweep.name().split('-').next().unwrap_or_default();
        let names_it = |name: &String| ["all", group, sweep.name()].contains(&name.as_str());
        self.names.is_empty() || self.names.iter().any(names_it)
    }

    /// Runs the sweep, with a progress bar on a terminal.
    fn measure(&self, sweep: &Sweep, label: &str) -> Results {
        let style = ProgressStyle::with_template("{prefix} [{bar:24}] {pos}/{len}, {eta} left");
        let bar = ProgressBar::new(self.samples.get().into())
            .with_style(style.expect("the template is valid").progress_chars("#-"))
            .with_prefix(label.to_owned());
        let results = sweep.run(self.samples, self.seed, |done| {
            bar.set_position(done.into())
        });
        bar.finish_and_clear();
        results
    }

    /// What an earlier run with the same samples and seed left in the folder.
    fn load(&self, sweep: &Sweep) -> Option<Results> {
        let path = self.output.join(sweep.name()).with_extension("csv");
        let csv = path.is_file().then(|| fs::read_to_string(path))?.ok()?;
        Results::from_csv(&csv, sweep, self.samples, self.seed)
    }

    fn save(&self, name: &str, text: &str) -> anyhow::Result<()> {
        let path = self.output.join(name);
        rewrite::create(&path, text.as_bytes())
            .with_context(|| format!("cannot write `{}`", path.display()))
    }
}
