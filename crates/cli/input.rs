//! A file or standard input, ready to be compiled.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow};
use clap::Args;
use dagc_compiler::{
    Compilation, Config, Disk, Options, ReadError, Source, compile, compile_source,
};
use dagc_render::{Checked, Report};

use crate::args::Flags;
use crate::console::Console;

/// How many diagnostics the full format prints by default.
pub(crate) const FULL_REPORTS: usize = 20;

#[derive(Args)]
pub(crate) struct StdinArgs {
    /// The file name to use for standard input, in messages and to resolve its imports
    #[arg(long, value_name = "PATH")]
    stdin_filename: Option<PathBuf>,
}

impl StdinArgs {
    pub(crate) fn path(&self) -> PathBuf {
        self.stdin_filename
            .clone()
            .unwrap_or_else(|| "<stdin>".into())
    }
}

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// The text, if it came from standard input.
    pub(crate) piped: Option<Arc<Source>>,
    config: Arc<Config>,
}

impl Input {
    /// `-` is standard input. A path that does not exist is bad usage; any other failure to read a
    /// file becomes a diagnostic later.
    pub(crate) fn new(path: &Path, stdin: &StdinArgs) -> anyhow::Result<Input> {
        if path == Path::new("-") {
            return Input::piped(stdin.path(), std::io::stdin().lock());
        }
        ensure_exists(path)?;
        Ok(Input::file(path, config_for(path)?))
    }

    pub(crate) fn piped(path: PathBuf, stream: impl Read) -> anyhow::Result<Input> {
        let source = Source::read(stream).context("cannot read standard input")?;
        Ok(Input {
            config: config_for(&path)?,
            path,
            piped: Some(Arc::new(source)),
        })
    }

    pub(crate) fn file(path: &Path, config: Arc<Config>) -> Input {
        Input {
            path: path.strip_prefix(".").unwrap_or(path).to_owned(),
            piped: None,
            config,
        }
    }

    /// Whether `dagc.toml` leaves it out.
    pub(crate) fn is_excluded(&self) -> bool {
        self.config.excludes(&self.path, &Disk)
    }

    pub(crate) fn options(&self, flags: &Flags) -> Options {
        flags.over(&self.config)
    }

    pub(crate) fn compile(&self, flags: &Flags) -> Compilation {
        let options = &self.options(flags);
        match &self.piped {
            Some(source) => compile_source(&self.path, source.clone(), &Disk, options),
            None => compile(&self.path, &Disk, options),
        }
    }
}

pub(crate) fn ensure_exists(path: &Path) -> anyhow::Result<()> {
    let fault = |error| {
        anyhow!(
            "cannot read `{}`: {}",
            path.display(),
            ReadError::from(error)
        )
    };
    path.metadata().map(drop).map_err(fault)
}

/// The settings that apply to `path`.
pub(crate) fn config_for(path: &Path) -> anyhow::Result<Arc<Config>> {
    Config::find(path, &Disk)
        .map(Arc::new)
        .map_err(|mut error| {
            let here = std::env::current_dir().unwrap_or_default();
            if let Ok(short) = error.path.strip_prefix(here) {
                error.path = short.to_owned();
            }
            error.into()
        })
}

/// The argument of a command that works on one system.
#[derive(Args)]
pub(crate) struct FileArgs {
    /// A .dag file, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    stdin: StdinArgs,
}

impl FileArgs {
    pub(crate) fn input(&self) -> anyhow::Result<Input> {
        anyhow::ensure!(
            !self.file.is_dir(),
            "`{}` is a folder; name one .dag file",
            self.file.display()
        );
        Input::new(&self.file, &self.stdin)
    }
}

/// Shows on standard error why a system is not well formed, if it is not.
pub(crate) fn show_if_malformed(
    compilation: &mut Compilation,
    console: &mut Console,
) -> anyhow::Result<()> {
    if !compilation.results().model().is_well_formed {
        let palette = console.err.palette;
        Report::new(vec![Checked::take_from(compilation)]).write_full(
            &mut console.err,
            palette,
            FULL_REPORTS,
        )?;
        console.err.flush()?;
    }
    Ok(())
}
