//! A document's compilation, cached until one of the files that it read changes.
//!
//! Changes are found by reading the files again, so no answer depends on a file watcher or a time stamp.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dagc_compiler::{
    Compilation, Config, ConfigError, Options, ReadError, Source, Sources, compile_source,
};

use crate::internal_error::{InternalError, catch_panic};

/// Another file that a compilation asked for, and what it got.
pub(crate) struct Input {
    path: PathBuf,
    outcome: Result<Arc<Source>, String>,
}

impl Input {
    fn new(path: &Path, outcome: &Result<Arc<Source>, ReadError>) -> Input {
        Input {
            path: path.to_owned(),
            outcome: outcome.as_ref().cloned().map_err(ToString::to_string),
        }
    }
}

impl PartialEq for Input {
    fn eq(&self, other: &Input) -> bool {
        self.path == other.path
            && match (&self.outcome, &other.outcome) {
                (Ok(a), Ok(b)) => {
                    Arc::ptr_eq(a, b) || a.encoding() == b.encoding() && a.text() == b.text()
                }
                (Err(a), Err(b)) => a == b,
                _ => false,
            }
    }
}

/// Why a document has no compilation.
pub(crate) enum CompileFailure {
    Settings(ConfigError),
    Internal(InternalError),
}

pub(crate) struct Compiled {
    pub(crate) compilation: Arc<Compilation>,
    pub(crate) options: Options,
    /// Whether `dagc.toml` leaves the document out of checks and formatting.
    pub(crate) is_excluded: bool,
}

pub(crate) struct Analysis {
    pub(crate) outcome: Result<Compiled, CompileFailure>,
    /// Sorted by path.
    pub(crate) inputs: Vec<Input>,
}

impl Analysis {
    fn new(path: &Path, source: Arc<Source>, sources: &dyn Sources) -> Analysis {
        let recorder = Recorder {
            sources,
            inputs: Mutex::default(),
        };
        let compile = || {
            let config = Config::find(path, &recorder).map_err(CompileFailure::Settings)?;
            Ok(Compiled {
                compilation: Arc::new(compile_source(path, source, &recorder, config.options())),
                options: config.options().clone(),
                is_excluded: config.excludes(path, sources),
            })
        };
        let outcome =
            catch_panic(compile).unwrap_or_else(|error| Err(CompileFailure::Internal(error)));
        let mut inputs = (recorder.inputs.into_inner()).unwrap_or_else(PoisonError::into_inner);
        inputs.sort_by(|a, b| a.path.cmp(&b.path));
        Analysis { outcome, inputs }
    }

    /// The paths of the inputs, except those where a `dagc.toml` was looked for and not found.
    pub(crate) fn dependencies(&self) -> impl Iterator<Item = &Path> {
        (self.inputs.iter())
            .filter(|input| input.outcome.is_ok() || !input.path.ends_with(Config::FILE_NAME))
            .map(|input| input.path.as_path())
    }

    fn is_current(&self, sources: &dyn Sources) -> bool {
        (self.inputs.iter())
            .all(|input| *input == Input::new(&input.path, &sources.read(&input.path)))
    }
}

#[derive(Default)]
pub(crate) struct Cache(Mutex<Option<Arc<Analysis>>>);

impl Cache {
    /// The analysis of `source`, which must be the same on every call. Concurrent callers wait for
    /// one compilation.
    pub(crate) fn get(
        &self,
        path: &Path,
        source: &Arc<Source>,
        sources: &dyn Sources,
    ) -> Arc<Analysis> {
        let mut cached = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        cached.take_if(|analysis| !analysis.is_current(sources));
        cached
            .get_or_insert_with(|| Arc::new(Analysis::new(path, source.clone(), sources)))
            .clone()
    }
}

struct Recorder<'a> {
    sources: &'a dyn Sources,
    inputs: Mutex<Vec<Input>>,
}

impl Sources for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        let outcome = self.sources.read(path);
        let mut inputs = self.inputs.lock().unwrap_or_else(PoisonError::into_inner);
        inputs.push(Input::new(path, &outcome));
        outcome
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.sources.identity(path)
    }
}
