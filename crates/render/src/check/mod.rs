//! The findings of `dagc check`, in each of its formats.

mod ci;
mod excerpt;
mod json;
mod summary;
mod text;
pub(crate) mod verify;

use std::path::PathBuf;
use std::sync::Arc;

use dagc_compiler::{Compilation, Diagnostic, Location, Severity, Source};
use rustc_hash::FxHashSet;

/// The outcome for one checked file, without its trees and graphs, so that those can be freed.
#[derive(Debug)]
pub struct Checked {
    path: String,
    /// Empty if there are no diagnostics, which alone need the text.
    files: Vec<SourceFile>,
    diagnostics: Vec<Diagnostic>,
    /// These two include diagnostics that the report lists under another file.
    had_error: bool,
    had_diagnostic: bool,
    proved: summary::Proved,
}

#[derive(Debug)]
struct SourceFile {
    path: String,
    identity: PathBuf,
    source: Arc<Source>,
}

impl Checked {
    /// Takes the diagnostics out of a compilation.
    pub fn take_from(compilation: &mut Compilation) -> Checked {
        let diagnostics = std::mem::take(&mut compilation.diagnostics);
        let files = compilation
            .files
            .iter()
            .filter(|_| !diagnostics.is_empty())
            .map(|file| SourceFile {
                path: file.path.to_string_lossy().into_owned(),
                identity: file.identity.clone(),
                source: file.source.clone(),
            });
        Checked {
            path: compilation.files[0].path.to_string_lossy().into_owned(),
            files: files.collect(),
            had_error: diagnostics.iter().any(|it| it.severity == Severity::Error),
            had_diagnostic: !diagnostics.is_empty(),
            proved: summary::Proved::of(compilation),
            diagnostics,
        }
    }
}

/// The findings of one run.
#[derive(Debug)]
pub struct Report {
    checked: Vec<Checked>,
}

/// A diagnostic, with the files that its locations refer to.
#[derive(Clone, Copy)]
struct Entry<'a> {
    diagnostic: &'a Diagnostic,
    files: &'a [SourceFile],
}

impl<'a> Entry<'a> {
    fn file(self, location: Location) -> &'a SourceFile {
        &self.files[location.file.index()]
    }

    fn help(self) -> Option<String> {
        self.diagnostic.advice()
    }
}

impl Report {
    /// Gathers the results. A finding in a file that several others import is kept once.
    pub fn new(mut checked: Vec<Checked>) -> Report {
        if checked.len() > 1 {
            let mut seen = FxHashSet::default();
            for Checked {
                files, diagnostics, ..
            } in &mut checked
            {
                diagnostics.retain(
                    |Diagnostic {
                         location,
                         code,
                         message,
                         ..
                     }| {
                        seen.insert((
                            files[location.file.index()].identity.clone(),
                            location.span,
                            *code,
                            message.clone(),
                        ))
                    },
                );
            }
        }
        Report { checked }
    }

    /// How many diagnostics have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.entries()
            .filter(|entry| entry.diagnostic.severity == severity)
            .count()
    }

    /// Up to `most` diagnostics in their usual order, and how many are left out. Warnings are left out
    /// before any error is.
    fn at_most(&self, most: usize) -> (Vec<Entry<'_>>, usize) {
        let mut errors_left = most.min(self.count(Severity::Error));
        let mut warnings_left = most - errors_left;
        let fits = |entry: &Entry<'_>| {
            let left = match entry.diagnostic.severity {
                Severity::Error => &mut errors_left,
                Severity::Warning => &mut warnings_left,
            };
            left.checked_sub(1).map(|fewer| *left = fewer).is_some()
        };
        let shown: Vec<_> = self.entries().filter(fits).collect();
        let hidden = self.entries().count() - shown.len();
        (shown, hidden)
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> + Clone {
        self.checked.iter().flat_map(|checked| {
            checked.diagnostics.iter().map(|diagnostic| Entry {
                diagnostic,
                files: &checked.files,
            })
        })
    }
}
