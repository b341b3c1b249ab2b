//! The pipeline: text, tree, model, results, diagnostics.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagc_syntax::Span;

use crate::load::OldTrees;
use crate::lower::TaskCache;
use crate::{
    Code, Diagnostic, File, FileId, Level, Location, Options, ReadError, Results, Severity, Source,
    Sources, allow, diagnose, lints, load, lower,
};

/// All that is known of a file and its imports.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The checked file, then the files that it imports.
    pub files: Vec<File>,
    /// The identity of every file that was read or looked for, samples included, sorted.
    pub dependencies: Vec<PathBuf>,
    /// Every constant.
    pub constants: Vec<Constant>,
    /// A view of [`Compilation::results`].
    #[deprecated = "use `Compilation::results`"]
    #[allow(deprecated)]
    pub system: crate::System,
    /// The findings, by file and place.
    pub diagnostics: Vec<Diagnostic>,
    /// Only [`recompile`] fills it.
    task_cache: Option<TaskCache>,
}

/// A `const` statement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constant {
    /// Its name.
    pub name: String,
    /// Where the name stands in the statement.
    pub location: Location,
    /// The whole statement.
    pub statement: Span,
    /// Whether it stands inside a task.
    pub(crate) is_local: bool,
    /// Its value for people to read, unless an error is in the way.
    pub value: Option<String>,
    /// Where it is used.
    pub references: Vec<Location>,
}

impl Compilation {
    /// The model, and what is proved of it.
    #[allow(deprecated)]
    pub fn results(&self) -> &Results {
        self.system.results()
    }

    /// One of the files.
    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.index()]
    }
}

/// Compiles the file at `path`. Whatever goes wrong becomes a diagnostic.
pub fn compile(path: &Path, sources: &dyn Sources, options: &Options) -> Compilation {
    run(
        path,
        sources.read(path),
        sources,
        options,
        Reusable::default(),
    )
}

/// Compiles `source` as if it were the file at `path`.
pub fn compile_source(
    path: &Path,
    source: Arc<Source>,
    sources: &dyn Sources,
    options: &Options,
) -> Compilation {
    run(path, Ok(source), sources, options, Reusable::default())
}

/// Gives what [`compile_source`] does, for an editor that compiles after every edit.
///
/// It takes over the trees, graphs and chains of `previous` wherever the text is the same. That may be
/// any earlier compilation, though one from this function holds more. It is fastest if nothing else
/// refers to `previous`, since the trees are then changed in place.
pub fn recompile(
    path: &Path,
    source: Arc<Source>,
    sources: &dyn Sources,
    options: &Options,
    previous: Option<Arc<Compilation>>,
) -> Compilation {
    let mut reusable = previous.map(Reusable::of).unwrap_or_default();
    reusable.tasks.get_or_insert_default();
    run(path, Ok(source), sources, options, reusable)
}

#[derive(Default)]
struct Reusable {
    trees: OldTrees,
    tasks: Option<TaskCache>,
}

impl Reusable {
    fn of(previous: Arc<Compilation>) -> Reusable {
        match Arc::try_unwrap(previous) {
            Ok(owned) => Reusable {
                trees: (owned.files.into_iter())
                    .map(|file| (file.identity, (file.source, file.tree)))
                    .collect(),
                tasks: owned.task_cache,
            },
            Err(shared) => Reusable {
                trees: (shared.files.iter())
                    .map(|file| {
                        (
                            file.identity.clone(),
                            (file.source.clone(), file.tree.clone()),
                        )
                    })
                    .collect(),
                tasks: shared.task_cache.clone(),
            },
        }
    }
}

fn run(
    path: &Path,
    root: Result<Arc<Source>, ReadError>,
    sources: &dyn Sources,
    options: &Options,
    Reusable { trees, mut tasks }: Reusable,
) -> Compilation {
    let loaded = load::load(path, root, sources, trees);
    let lower::Lowered {
        model,
        edges,
        constants,
        samples,
        mut diagnostics,
    } = lower::lower(&loaded, sources, options, tasks.as_mut());
    diagnostics.extend(lints::edges(&model, edges, options));
    let load::Loaded {
        files,
        diagnostics: load_errors,
        missing,
    } = loaded;
    diagnostics.extend(load_errors);

    let results = Results::new(model, options);
    diagnose::run(&results, &files, &mut diagnostics);
    lints::run(&files, &constants, results.model(), &mut diagnostics);

    diagnostics.retain(|diagnostic| options.reports(diagnostic.code));
    let is_complete = results.model().is_well_formed
        && diagnostics
            .iter()
            .all(|diagnostic| diagnostic.code.is_lint());
    allow::apply(&files, options, is_complete, &mut diagnostics);
    diagnostics.retain(|diagnostic| {
        diagnostic.code != Code::UnusedAllow || options.reports(Code::UnusedAllow)
    });
    for diagnostic in &mut diagnostics {
        if options.level(diagnostic.code) == Level::Deny {
            diagnostic.severity = Severity::Error;
        }
    }
    diagnostics.sort_by_cached_key(|diagnostic| (diagnostic.location, diagnostic.code));

    let mut dependencies: Vec<PathBuf> = files
        .iter()
        .map(|file| file.identity.clone())
        .chain(missing)
        .chain(samples)
        .collect();
    dependencies.sort();
    dependencies.dedup();
    Compilation {
        files,
        dependencies,
        constants,
        #[allow(deprecated)]
        system: crate::System::new(results),
        diagnostics,
        task_cache: tasks,
    }
}
