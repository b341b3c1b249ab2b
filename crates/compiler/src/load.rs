//! Reads and parses a file and all that it imports.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dagc_syntax::tree::{Block, Statement, StatementKind, Tree};
use dagc_syntax::{Name, Span, SyntaxError, SyntaxErrorKind, limits, parse, reparse};
use rustc_hash::FxHashMap;

use crate::words::{arrows, cite};
use crate::{Code, Diagnostic, Fix, Location, ReadError, Source, Sources};

/// A file's place in [`Compilation::files`](crate::Compilation::files).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// The file that is being checked.
    pub const ROOT: FileId = FileId(0);

    /// The index.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A span in this file.
    pub fn at(self, span: Span) -> Location {
        Location { file: self, span }
    }
}

/// A `.dag` file of a compilation.
#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// Its place among the files.
    pub id: FileId,
    /// The path by which it was first reached.
    pub path: PathBuf,
    /// Its [`Sources::identity`].
    pub identity: PathBuf,
    /// Its text; empty if the file being checked could not be read.
    pub source: Arc<Source>,
    /// Its syntax.
    pub tree: Tree,
    pub(crate) imports: Vec<FileId>,
    /// The import in the checked file that first led to it.
    pub(crate) root_import: Option<Location>,
    /// The folder that its paths are relative to.
    folder: PathBuf,
}

impl File {
    /// The text of `name`, without quotes.
    pub fn name(&self, name: Name) -> std::borrow::Cow<'_, str> {
        name.text(self.source.text())
    }

    /// The path that an import or a `measured(...)` in this file refers to.
    pub fn resolve(&self, path: Name) -> PathBuf {
        (self.folder.join(&*self.name(path)).components())
            .filter(|component| *component != Component::CurDir)
            .collect()
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    pub(crate) fn tasks(&self) -> impl Iterator<Item = &Block> {
        self.tree
            .statements
            .iter()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Task(block) => Some(&**block),
                _ => None,
            })
    }

    pub(crate) fn platforms(&self) -> impl Iterator<Item = &Block> {
        (self.tree.statements.iter()).filter_map(|statement| match &statement.kind {
            StatementKind::Platform(block) => Some(&**block),
            _ => None,
        })
    }

    /// The statement that holds `span` or ends at it. Blocks do not count.
    pub(crate) fn statement_at(&self, span: Span) -> Option<Span> {
        fn find(statements: &[Statement], span: Span) -> Option<Span> {
            let at = statements.partition_point(|statement| statement.span.end < span.start);
            let statement = statements.get(at).filter(|it| it.span.contains(span))?;
            match &statement.kind {
                StatementKind::Task(block) | StatementKind::Platform(block) => {
                    find(&block.statements, span)
                }
                _ => Some(statement.span),
            }
        }
        find(&self.tree.statements, span)
    }

    pub(crate) fn has_syntax_error_in(&self, span: Span) -> bool {
        let errors = &self.tree.errors;
        let first = errors.partition_point(|error| error.span.start < span.start);
        errors
            .get(first)
            .is_some_and(|error| error.span.start < span.end)
    }
}

#[derive(Default)]
pub(crate) struct Loaded {
    pub(crate) files: Vec<File>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The identities of imports that could not be read.
    pub(crate) missing: Vec<PathBuf>,
}

/// The file at `path`, then all that it imports: parsed, but neither checked nor analysed.
pub fn read_with_imports(path: &Path, sources: &dyn Sources) -> Vec<File> {
    load(path, sources.read(path), sources, OldTrees::default()).files
}

/// The text and the tree that each file had in an earlier compilation, by its identity.
pub(crate) type OldTrees = FxHashMap<PathBuf, (Arc<Source>, Tree)>;

pub(crate) fn load(
    path: &Path,
    root: Result<Arc<Source>, ReadError>,
    sources: &dyn Sources,
    old_trees: OldTrees,
) -> Loaded {
    let mut loader = Loader {
        old_trees,
        sources,
        loaded: Loaded::default(),
        known: FxHashMap::default(),
        open: Vec::new(),
    };
    let source = root.unwrap_or_else(|error| {
        loader
            .loaded
            .diagnostics
            .push(unreadable(FileId::ROOT.at(Span::at(0)), path, &error));
        Arc::default()
    });
    loader.add(path.to_owned(), sources.identity(path), source);
    loader.loaded
}

pub(crate) fn unreadable(location: Location, path: &Path, error: &ReadError) -> Diagnostic {
    let code = if matches!(error, ReadError::TooLarge) {
        Code::LimitExceeded
    } else {
        Code::UnreadableFile
    };
    Diagnostic::new(
        code,
        location,
        format!("cannot read {}: {error}", cite(&path.to_string_lossy())),
    )
}

struct Loader<'a> {
    sources: &'a dyn Sources,
    old_trees: OldTrees,
    loaded: Loaded,
    known: FxHashMap<PathBuf, FileId>,
    /// The imports that lead to the current file.
    open: Vec<Location>,
}

impl Loader<'_> {
    fn add(&mut self, path: PathBuf, identity: PathBuf, source: Arc<Source>) -> FileId {
        let id = FileId(self.loaded.files.len() as u32);
        let tree = match self.old_trees.remove(&identity) {
            Some((old, tree)) => reparse(tree, old.text(), source.text()),
            None => parse(source.text()),
        };
        self.loaded
            .diagnostics
            .extend(tree.errors.iter().map(|error| syntax(id, &path, error)));
        let imports: Vec<Name> = (tree.statements.iter())
            .filter_map(|statement| match statement.kind {
                StatementKind::Import(path) => Some(path),
                _ => None,
            })
            .collect();
        self.known.insert(identity.clone(), id);
        self.loaded.files.push(File {
            id,
            folder: self.folder_of(&path, &identity),
            path,
            identity,
            source,
            tree,
            imports: Vec::new(),
            root_import: self.open.first().copied(),
        });
        for import in imports {
            self.open.push(id.at(import.span));
            let imported = self.import(id, import);
            self.loaded.files[id.index()].imports.extend(imported);
            self.open.pop();
        }
        id
    }

    /// Paths in a linked file are relative to the link's target, so that the file means the same however
    /// it is reached.
    fn folder_of(&self, path: &Path, identity: &Path) -> PathBuf {
        let [written, real] = [path, identity].map(|path| path.parent().unwrap_or(Path::new("")));
        let is_same = self.sources.identity(&written.join(".")) == real;
        if is_same || path == identity {
            written
        } else {
            real
        }
        .to_owned()
    }

    fn import(&mut self, importer: FileId, import: Name) -> Option<FileId> {
        let location = importer.at(import.span);
        let path = self.loaded.files[importer.index()].resolve(import);
        let identity = self.sources.identity(&path);
        if let Some(&id) = self.known.get(&identity) {
            if let Some(start) = self.open.iter().position(|import| import.file == id) {
                let cycle = self.cycle(start, location);
                self.loaded.diagnostics.push(cycle);
            }
            return Some(id);
        }
        let failure = if self.open.len() > limits::DEPTH {
            Diagnostic::new(
                Code::LimitExceeded,
                location,
                format!("imports nest more than {} deep", limits::DEPTH),
            )
        } else {
            match self.sources.read(&path) {
                Ok(source) => return Some(self.add(self.tidy(path, &identity), identity, source)),
                Err(error) => unreadable(location, &path, &error),
            }
        };
        self.loaded.diagnostics.push(failure);
        self.loaded.missing.push(identity);
        None
    }

    /// `a/../b` as `b`, unless a link makes them different files.
    fn tidy(&self, path: PathBuf, identity: &Path) -> PathBuf {
        let mut short = PathBuf::new();
        for component in path.components() {
            match (component, short.components().next_back()) {
                (Component::ParentDir, Some(Component::Normal(_))) => drop(short.pop()),
                _ => short.push(component),
            }
        }
        if short != path && self.sources.identity(&short) == identity {
            short
        } else {
            path
        }
    }

    fn cycle(&self, start: usize, closing: Location) -> Diagnostic {
        let imports = &self.open[start..];
        let files: Vec<FileId> = imports
            .iter()
            .chain(&imports[..1])
            .map(|import| import.file)
            .collect();
        let drawn = arrows(&files, |file| {
            self.loaded.files[file.index()].path.display().to_string()
        });
        let diagnostic = Diagnostic::new(
            Code::Cycle,
            closing,
            format!("imports form a cycle: {drawn}"),
        )
        .with_help("move what the files share into one that imports none of them");
        let earlier = imports[..imports.len() - 1].iter().take(4);
        earlier.fold(diagnostic, |diagnostic, &import| {
            diagnostic.with_label(import, "part of the cycle")
        })
    }
}

/// The command that converts another tool's graph.
fn import_help(path: &Path) -> String {
    // An editor gives the whole path, where the command line has a short one.
    let short = path.file_name().filter(|_| path.is_absolute());
    let is_plain = |c: char| c.is_alphanumeric() || "/\\._-".contains(c);
    let argument = match &*short.unwrap_or(path.as_os_str()).to_string_lossy() {
        "<stdin>" => "-".to_owned(),
        path if path.chars().all(is_plain) => path.to_owned(),
        path => format!("'{}'", path.replace('\'', r"'\''")),
    };
    format!("`dagc import {argument}` prints it as a .dag file")
}

fn syntax(file: FileId, path: &Path, error: &SyntaxError) -> Diagnostic {
    let code = if error.kind == SyntaxErrorKind::Limit {
        Code::LimitExceeded
    } else {
        Code::Syntax
    };
    let fix = error.repair.as_ref().map(|repair| {
        let verb = if repair.span.range().is_empty() {
            "Insert"
        } else {
            "Replace with"
        };
        Fix::offer(
            format!("{verb} {}", cite(repair.text.trim())),
            repair.span,
            &repair.text,
        )
        .safe_if(repair.is_certain)
    });
    Diagnostic {
        help: match error.kind {
            SyntaxErrorKind::ImportableGraph => Some(import_help(path)),
            _ => error.help.clone(),
        },
        ..Diagnostic::new(code, file.at(error.span), &error.message)
    }
    .with_fix(fix)
}
