//! The flags that say how traces are read, and the reading itself.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use clap::Args;
use dagc_analysis::Time;
use dagc_compiler::{Compilation, Options, ReadError, Verification, Verifier, VerifyOptions};
use dagc_trace::{ErrorKind, Unit};

#[derive(Args)]
pub(crate) struct TraceArgs {
    /// Take the events named EVENT for NODE or TASK.NODE. May be repeated
    #[arg(long, value_name = "EVENT=NODE", value_parser = mapping, requires = "traces")]
    map: Vec<(String, String)>,

    /// How long a ready node may wait beside an idle core [default: 1ms]
    #[arg(long, value_name = "TIME", value_parser = time, requires = "traces")]
    tolerance: Option<Time>,

    /// The unit of times in CSV whose header names none: ns, us, ms or s
    #[arg(long, value_parser = unit, requires = "traces")]
    unit: Option<Unit>,
}

impl TraceArgs {
    /// `-` is standard input.
    pub(crate) fn verify(
        &self,
        compilation: &Compilation,
        options: &Options,
        traces: &[PathBuf],
    ) -> anyhow::Result<Verification> {
        let mut settings = VerifyOptions::default();
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        settings.unit = self.unit;
        settings.names.clone_from(&self.map);
        let mut verifier = Verifier::new(compilation, &settings)?;
        for path in traces {
            read(&mut verifier, path)
                .with_context(|| format!("cannot read `{}`", path.display()))?;
        }
        Ok(verifier.finish(options))
    }
}

fn read(verifier: &mut Verifier<'_>, path: &Path) -> anyhow::Result<()> {
    ensure!(!path.is_dir(), ReadError::Folder);
    let result = if path == Path::new("-") {
        verifier.add("<stdin>", std::io::stdin().lock())
    } else {
        let file = File::open(path).map_err(ReadError::from)?;
        verifier.add(&path.to_string_lossy(), file)
    };
    result.map_err(|error| match error.kind {
        ErrorKind::MissingUnit => anyhow!("{error}, or pass `--unit`"),
        _ => error.into(),
    })
}

fn mapping(text: &str) -> anyhow::Result<(String, String)> {
    match text.rsplit_once('=') {
        Some((event, node)) if !event.is_empty() && !node.is_empty() => {
            Ok((event.to_owned(), node.to_owned()))
        }
        _ => bail!("write the event's name, `=` and the node, as in `--map Lidar::run=lidar`"),
    }
}

fn unit(text: &str) -> anyhow::Result<Unit> {
    Unit::parse(text).context("the units are `ns`, `us`, `ms` and `s`")
}

fn time(text: &str) -> anyhow::Result<Time> {
    let nanoseconds = if text == "0" {
        Some(0)
    } else {
        dagc_trace::parse_duration(text)
    };
    nanoseconds
        .map(Time::new)
        .context("write a time with its unit, as in `200us`")
}
