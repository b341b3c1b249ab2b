//! `dagc.toml`: a project's settings, for the command line and the editor alike.

mod settings;

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dagc_syntax::Span;
use ignore::gitignore::Gitignore;

use crate::{Options, ReadError, Source, Sources};

/// The settings of one `dagc.toml`, or the defaults where there is none.
#[derive(Clone, Debug, Default)]
pub struct Config {
    path: Option<PathBuf>,
    options: Options,
    exclude: Option<Gitignore>,
}

/// Why a `dagc.toml` cannot be used. Nothing may be checked under it, since it may ask for more than
/// the defaults do.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {message}", self.place())]
#[non_exhaustive]
pub struct ConfigError {
    /// The file.
    pub path: PathBuf,
    /// Its text; empty if it could not be read.
    pub contents: Arc<Source>,
    /// Where in that text.
    pub span: Span,
    /// What is wrong and how to fix it, in one line.
    pub message: String,
}

impl ConfigError {
    fn place(&self) -> String {
        let (line, column) = self.contents.position(self.span.start);
        format!("{}:{line}:{column}", self.path.display())
    }
}

impl Config {
    /// The name of the file.
    pub const FILE_NAME: &str = "dagc.toml";

    /// Reads the nearest `dagc.toml` above `file`, which need not exist.
    pub fn find(file: &Path, sources: &dyn Sources) -> Result<Config, ConfigError> {
        for path in Config::candidates(file, sources) {
            let (source, fault) = match sources.read(&path) {
                Ok(source) => match settings::read(source.text()) {
                    Ok((options, exclude)) => {
                        return Ok(Config {
                            path: Some(path),
                            options,
                            exclude,
                        });
                    }
                    Err(fault) => (source, fault),
                },
                Err(ReadError::Io(error))
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
                {
                    continue;
                }
                Err(error) => (Arc::default(), (0..0, format!("cannot be read: {error}"))),
            };
            return Err(ConfigError {
                path,
                contents: source,
                span: fault.0.into(),
                message: fault.1,
            });
        }
        Ok(Config::default())
    }

    /// The places where a `dagc.toml` would apply to `file`, nearest first.
    pub fn candidates(file: &Path, sources: &dyn Sources) -> Vec<PathBuf> {
        let file = absolute(file, sources);
        let folders = file.ancestors().skip(1);
        folders.map(|at| at.join(Config::FILE_NAME)).collect()
    }

    /// The file that the settings come from, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The options to compile with, unless flags replace them.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Whether `exclude` leaves out `file`, or a folder that holds it.
    pub fn excludes(&self, file: &Path, sources: &dyn Sources) -> bool {
        let file = absolute(file, sources);
        let mut paths = file.ancestors().enumerate();
        paths.any(|(steps_up, path)| self.excludes_entry(path, steps_up > 0, sources))
    }

    /// Whether `exclude` names this very file or folder, as a search meets it on its way down.
    pub fn excludes_entry(&self, path: &Path, is_folder: bool, sources: &dyn Sources) -> bool {
        let (Some(exclude), Some(root)) = (&self.exclude, self.path().and_then(Path::parent))
        else {
            return false;
        };
        absolute(path, sources)
            .strip_prefix(root)
            .is_ok_and(|below| {
                below != Path::new("") && exclude.matched(below, is_folder).is_ignore()
            })
    }
}

/// The path from the root, without `..`. A link belongs to the project that contains it, so links are
/// followed only where `..` depends on them.
fn absolute(path: &Path, sources: &dyn Sources) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain = sources.identity(&plain);
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}
