use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{anyhow, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use dagc_compiler::{ReadError, Source, Sources};
use dagc_formats::{Disk, EdgeCosts, Files, Format, Input, Message, Options, Unit, import};

use crate::Status;
use crate::console::Console;
use crate::input::StdinArgs;
use crate::output::OutputArgs;

#[derive(Args)]
pub(crate) struct Import {
    /// Other tools' graphs, or `-` for standard input; together they become one system
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The format of the files [default: detected from the content]
    #[arg(long, value_name = "FORMAT", value_parser = formats(), ignore_case = true)]
    from: Option<Format>,

    /// What bare numbers mean: ns, us, ms or s [default: ticks, unless the format says]
    #[arg(long)]
    unit: Option<Unit>,

    /// The unit of the numbers in sample files
    #[arg(long, value_name = "UNIT")]
    sample_unit: Option<Unit>,

    /// The attribute or column that holds execution times
    #[arg(long, value_name = "NAME")]
    wcet_attr: Option<String>,

    /// The period of every task, such as 100, 2.5ms or 30Hz
    #[arg(long, value_name = "TIME")]
    period: Option<String>,

    /// The deadline of every task
    #[arg(long, value_name = "TIME")]
    deadline: Option<String>,

    /// What to do with the time that an edge takes
    #[arg(long, value_name = "HOW", default_value = "ignore")]
    edge_costs: Costs,

    /// Take this percentile of each sample file, such as 50 or 99.9 [default: the largest sample]
    #[arg(long, value_name = "P")]
    percentile: Option<String>,

    /// Run nodes on pools, by the value of an attribute, as in type:GPU=1,DLA=2
    #[arg(long, value_name = "ATTR:VALUE=UNITS,...")]
    pools: Option<String>,

    /// Let the releases of a task overlap if its deadline is past its period
    #[arg(long)]
    pipelined: bool,

    /// Attributes or columns that are harmless: they are not read, and give no warning
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    ignore_attr: Vec<String>,

    /// Fail if anything would be dropped or guessed, instead of warning
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    stdin: StdinArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Costs {
    /// It is left out, with a warning
    Ignore,
    /// It becomes a node between the edge's ends
    Nodes,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse())
}

/// The disk, with a list of the files that the import relies on.
struct Used(RefCell<Vec<PathBuf>>);

impl Files for Used {
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        Disk.resolve(path)
            .inspect(|found| self.0.borrow_mut().push(found.clone()))
    }

    fn folders(&self, folder: &Path) -> Vec<PathBuf> {
        Disk.folders(folder)
    }
}

impl Import {
    pub(super) fn run(self, console: &mut Console) -> anyhow::Result<Status> {
        ensure!(
            self.files.iter().filter(|&path| path == "-").count() <= 1,
            "standard input can be read only once"
        );
        let mut sources = Vec::new();
        for file in &self.files {
            match self.read(file, console)? {
                Some(source) => sources.push(source),
                None => return Ok(Status::Findings),
            }
        }
        let inputs: Vec<_> = (sources.iter())
            .map(|(path, source)| Input {
                path,
                text: source.text(),
            })
            .collect();
        let used = Used(RefCell::new(self.files.clone()));
        match import(&inputs, &self.options(), &used) {
            Ok(imported) => {
                for warning in &imported.warnings {
                    say("warning", warning, console);
                }
                self.output.write(&imported.text, &used.0.take(), console)?;
                Ok(Status::Fine)
            }
            Err(error) => {
                for cause in &error.causes {
                    say("error", cause, console);
                }
                let is_usage = error.causes.iter().all(|cause| cause.path.is_none());
                Ok(if is_usage {
                    Status::Trouble
                } else {
                    Status::Findings
                })
            }
        }
    }

    /// The name and text of an input; `None` if its content is no text, which has been reported.
    fn read(
        &self,
        file: &Path,
        console: &mut Console,
    ) -> anyhow::Result<Option<(PathBuf, Arc<Source>)>> {
        let (path, read) = if file == "-" {
            let source = Source::read(std::io::stdin().lock());
            (self.stdin.path(), source.map(Arc::new))
        } else {
            (file.to_owned(), dagc_compiler::Disk.read(file))
        };
        let name = path.display();
        match read {
            Ok(source) => {
                if let Some(offset) = source.first_guess() {
                    let (line, _) = source.position(offset);
                    console.say(format_args!(
                        "warning: {name}:{line}: the file is not UTF-8, and is read as Windows-1252"
                    ));
                    console.say("  help: if names look wrong, save it as UTF-8");
                }
                Ok(Some((path, source)))
            }
            Err(error @ (ReadError::NotText(_) | ReadError::TooLarge)) => {
                console.error(&anyhow!("cannot read `{name}`: {error}"));
                let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
                if matches!(ending.to_str(), Some("xlsx" | "xls" | "ods" | "numbers")) {
                    console.say("  help: save the sheet as CSV");
                }
                Ok(None)
            }
            Err(error) => bail!("cannot read `{name}`: {error}"),
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.from = self.from;
        options.unit = self.unit;
        options.sample_unit = self.sample_unit;
        options.wcet_attr = self.wcet_attr.clone();
        options.period = self.period.clone();
        options.deadline = self.deadline.clone();
        options.edge_costs = match self.edge_costs {
            Costs::Ignore => EdgeCosts::Ignore,
            Costs::Nodes => EdgeCosts::Nodes,
        };
        options.ignored_attrs = self.ignore_attr.clone();
        options.percentile = self.percentile.clone();
        options.pools = self.pools.clone();
        options.pipelined = self.pipelined;
        options.strict = self.strict;
        let folder = self.output.path().and_then(Path::parent);
        options.output_dir = folder.map(Path::to_owned).unwrap_or_default();
        options
    }
}

fn say(kind: &str, message: &Message, console: &mut Console) {
    for line in format!("{kind}: {message}").lines() {
        console.say(line);
    }
}
