//! A document's compilation, cached until one of the files that it read changes.
//!
//! Changes are found by reading the files again, so no answer depends on a file watcher or a time stamp.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dagc_compiler::{
    Compilation, Config, ConfigError, Options, ReadError, Source, Sources, recompile,
};

use crate::internal_error::{InternalError, catch_panic};

/// Another file that a compilation asked for, and what it got.
struct Input {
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
    source: Arc<Source>,
    pub(crate) inputs: Inputs,
}

/// The other files that a compilation read or looked for, sorted by path.
#[derive(Clone, PartialEq)]
pub(crate) struct Inputs(Arc<[Input]>);

impl Analysis {
    fn new(
        path: &Path,
        source: Arc<Source>,
        sources: &dyn Sources,
        previous: Option<Arc<Compilation>>,
    ) -> Analysis {
        let recorder = Recorder {
            sources,
            inputs: Mutex::default(),
        };
        let compile = || {
            let config = Config::find(path, &recorder).map_err(CompileFailure::Settings)?;
            Ok(Compiled {
                compilation: Arc::new(recompile(
                    path,
                    source.clone(),
                    &recorder,
                    config.options(),
                    previous,
                )),
                options: config.options().clone(),
                is_excluded: config.excludes(path, sources),
            })
        };
        let outcome =
            catch_panic(compile).unwrap_or_else(|error| Err(CompileFailure::Internal(error)));
        let mut inputs = (recorder.inputs.into_inner()).unwrap_or_else(PoisonError::into_inner);
        inputs.sort_by(|a, b| a.path.cmp(&b.path));
        Analysis {
            outcome,
            source,
            inputs: Inputs(inputs.into()),
        }
    }
}

impl Inputs {
    /// The paths of the inputs, except those where a `dagc.toml` was looked for and not found.
    pub(crate) fn dependencies(&self) -> impl Iterator<Item = &Path> {
        (self.0.iter())
            .filter(|input| input.outcome.is_ok() || !input.path.ends_with(Config::FILE_NAME))
            .map(|input| input.path.as_path())
    }

    fn are_current(&self, sources: &dyn Sources) -> bool {
        (self.0.iter()).all(|input| *input == Input::new(&input.path, &sources.read(&input.path)))
    }
}

/// The latest analysis of any version of one document.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Option<Arc<Analysis>>>);

impl Cache {
    /// Concurrent callers wait for one compilation.
    pub(crate) fn get(
        &self,
        path: &Path,
        source: &Arc<Source>,
        sources: &dyn Sources,
    ) -> Arc<Analysis> {
        let mut cached = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let outdated = cached.take_if(|analysis| {
            !Arc::ptr_eq(&analysis.source, source) || !analysis.inputs.are_current(sources)
        });
        let previous =
            outdated.and_then(|old| Some(old.outcome.as_ref().ok()?.compilation.clone()));
        let analyse = || Arc::new(Analysis::new(path, source.clone(), sources, previous));
        cached.get_or_insert_with(analyse).clone()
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
