//! Finds the sample files that a graph names.

use std::cell::OnceCell;
use std::path::{Component, Path, PathBuf};

use crate::attrs::Attr;
use crate::message::{RawMessage, Result, cite};

/// What an import asks of the file system. It reads no file itself.
pub trait Files {
    /// The absolute path, with links resolved, of a file or folder that exists.
    fn resolve(&self, path: &Path) -> Option<PathBuf>;

    /// The folders directly inside `folder`.
    fn folders(&self, folder: &Path) -> Vec<PathBuf>;
}

/// The real file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn folders(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries
            .map(|entry| entry.path())
            .filter(|path| path.is_dir())
            .collect()
    }
}

pub(crate) struct Samples<'a> {
    files: &'a dyn Files,
    input_dir: PathBuf,
    output_dir: PathBuf,
    /// Folders beside and inside the input's own whose names mention times or samples.
    sample_dirs: OnceCell<Vec<PathBuf>>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(files: &'a dyn Files, input: &Path, output_dir: &Path) -> Self {
        let here = Path::new(".");
        Self {
            files,
            input_dir: here.join(input.parent().unwrap_or(here)),
            output_dir: here.join(output_dir),
            sample_dirs: OnceCell::new(),
        }
    }

    /// The path to write in `measured(...)` for the file that `attr` names.
    pub(crate) fn locate(&self, attr: &Attr) -> Result<String> {
        let found = self.find(attr)?;
        let output_dir = self.files.resolve(&self.output_dir).ok_or_else(|| {
            let folder = cite(&self.output_dir.to_string_lossy());
            RawMessage::unplaced(format!("the output's folder {folder} does not exist"))
        })?;
        relative(&found, &output_dir)
            .filter(|path| !path.contains(['\n', '\r']))
            .ok_or_else(|| {
                let path = cite(&found.to_string_lossy());
                RawMessage::new(
                    attr.at,
                    format!("the path {path} cannot be written in a `.dag` file"),
                )
            })
    }

    fn find(&self, attr: &Attr) -> Result<PathBuf> {
        let look_in = |folder: &PathBuf| self.files.resolve(&folder.join(&*attr.text));
        if let Some(beside) = look_in(&self.input_dir) {
            return Ok(beside);
        }
        let mut found: Vec<_> = self.sample_dirs().iter().filter_map(look_in).collect();
        found.sort();
        found.dedup();
        let name = cite(&attr.text);
        match &found[..] {
            [only] => Ok(only.clone()),
            [] => Err(
                RawMessage::new(attr.at, format!("the sample file {name} was not found")).help(
                    "put it beside the graph, or in a sibling folder such as `execution_times`",
                ),
            ),
            [first, second, ..] => {
                let places = format!("{} and {}", first.display(), second.display());
                Err(RawMessage::new(
                    attr.at,
                    format!("the sample file {name} exists twice: {places}"),
                )
                .help("give its path from the graph's folder"))
            }
        }
    }

    fn sample_dirs(&self) -> &[PathBuf] {
        self.sample_dirs.get_or_init(|| {
            let mut folders = self.files.folders(&self.input_dir.join(".."));
            folders.extend(self.files.folders(&self.input_dir));
            folders.retain(|folder| {
                let name = folder
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .to_lowercase();
                ["time", "sample", "measure"]
                    .iter()
                    .any(|word| name.contains(word))
            });
            folders
        })
    }
}

/// `target` as seen from `folder`, with `/` on every system. Both are absolute.
fn relative(target: &Path, folder: &Path) -> Option<String> {
    let shared = target
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    if shared == 0 {
        return target.to_str().map(str::to_owned);
    }
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let parts = up
        .chain(target.components().skip(shared))
        .map(|part| part.as_os_str().to_str());
    Some(parts.collect::<Option<Vec<_>>>()?.join("/"))
}
