//! Finds the files that the paths on the command line refer to.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{anyhow, ensure};
use clap::Args;
use dagc_compiler::{Config, Disk, Listing, Sources};
use rayon::prelude::*;

use crate::console::Console;
use crate::input::{Input, StdinArgs, config_for, ensure_exists};
use crate::tracked;

/// The arguments of a command that works on any number of files.
#[derive(Args)]
pub(crate) struct PathArgs {
    /// Files, folders to search for .dag files, or `-` for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,

    /// Take only the files that Git tracks and dagc.toml does not exclude, as a commit hook should
    #[arg(long, conflicts_with = "stdin_filename")]
    pub(crate) tracked: bool,

    #[command(flatten)]
    stdin: StdinArgs,
}

pub(crate) struct Found {
    /// Each file once, in a fixed order.
    pub(crate) inputs: Vec<Input>,
    /// False if a folder could not be searched, which has been reported.
    pub(crate) is_complete: bool,
}

impl PathArgs {
    pub(crate) fn is_stdin(&self) -> bool {
        self.paths.iter().any(|path| path == "-")
    }

    pub(crate) fn ensure_exist(&self) -> anyhow::Result<()> {
        self.paths.iter().try_for_each(|path| ensure_exists(path))
    }

    /// The folders that are searched, and the files that are named or found. Nothing is reported.
    pub(crate) fn list(&self) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let (roots, mut files): (Vec<_>, Vec<_>) =
            self.paths.iter().cloned().partition(|path| path.is_dir());
        let mut folders = Vec::new();
        for root in &roots {
            let listing = Configs::default().search(root);
            folders.extend(listing.folders);
            files.extend(listing.files);
        }
        if self.tracked {
            files = tracked::dag_files(&self.paths).unwrap_or_default();
        }
        (folders, files)
    }

    /// The path that standard input stands for, if that is all that was named.
    pub(crate) fn stdin_path(&self) -> Option<PathBuf> {
        (self.paths == [Path::new("-")] && !self.tracked).then(|| self.stdin.path())
    }

    pub(crate) fn find(&self, console: &mut Console) -> anyhow::Result<Found> {
        let mut found = Found {
            inputs: Vec::new(),
            is_complete: true,
        };
        ensure!(
            self.paths.len() == 1 || !self.is_stdin(),
            "`-` cannot be combined with other paths"
        );
        if self.tracked {
            ensure!(
                !self.is_stdin(),
                "`--tracked` needs files, not standard input"
            );
            self.ensure_exist()?;
            let mut configs = Configs::default();
            for path in tracked::dag_files(&self.paths)? {
                if !configs.excludes_with_folders(&path) {
                    found.inputs.push(Input::file(&path, configs.get(&path)?));
                }
            }
        }
        for path in self.paths.iter().filter(|_| !self.tracked) {
            if path.is_dir() {
                search(path, &mut found, console)?;
            } else {
                found.inputs.push(Input::new(path, &self.stdin)?);
            }
        }
        let names = || {
            self.paths
                .iter()
                .map(|path| format!("`{}`", path.display()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        // A commit need not hold a file to check.
        ensure!(
            self.tracked || !found.inputs.is_empty(),
            "there is no .dag file in {}",
            names()
        );
        let identities = (found.inputs.par_iter()).map(|input| Disk.identity(&input.path));
        let (mut identities, mut seen) =
            (identities.collect::<Vec<_>>().into_iter(), HashSet::new());
        found.inputs.retain(|_| seen.insert(identities.next()));
        Ok(found)
    }
}

/// The settings of each folder, read once.
#[derive(Default)]
struct Configs(HashMap<PathBuf, Arc<Config>>);

impl Configs {
    fn get(&mut self, entry: &Path) -> anyhow::Result<Arc<Config>> {
        let folder = entry.parent().unwrap_or(entry);
        if let Some(config) = self.0.get(folder) {
            return Ok(config.clone());
        }
        let config = config_for(entry)?;
        self.0.insert(folder.to_owned(), config.clone());
        Ok(config)
    }

    /// A faulty `dagc.toml` excludes nothing, and is reported with the first file under it.
    fn excludes(&mut self, entry: &Path, is_folder: bool) -> bool {
        (self.get(entry)).is_ok_and(|config| config.excludes_entry(entry, is_folder, &Disk))
    }

    /// Whether a search from the working folder would skip the file.
    fn excludes_with_folders(&mut self, file: &Path) -> bool {
        let mut entries = file.ancestors().filter(|entry| entry.file_name().is_some());
        entries.any(|entry| self.excludes(entry, entry != file))
    }

    fn search(&mut self, folder: &Path) -> Listing {
        Listing::of(folder, |entry, is_folder| self.excludes(entry, is_folder))
    }
}

fn search(folder: &Path, found: &mut Found, console: &mut Console) -> anyhow::Result<()> {
    let mut configs = Configs::default();
    let listing = configs.search(folder);
    for (folder, error) in &listing.errors {
        console.error(&anyhow!(
            "cannot search `{}`: {}",
            folder.display(),
            error.kind()
        ));
        found.is_complete = false;
    }
    for file in &listing.files {
        found.inputs.push(Input::file(file, configs.get(file)?));
    }
    Ok(())
}
