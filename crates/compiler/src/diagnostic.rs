//! Findings, as data.

use dagc_syntax::Span;

use crate::{Code, FileId, Verdict};

/// A span in one of a compilation's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// The file.
    pub file: FileId,
    /// The bytes within it.
    pub span: Span,
}

/// Whether a diagnostic fails the check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

impl Severity {
    /// `error` or `warning`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// One finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// Whether it fails the check.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where.
    pub location: Location,
    /// A few words to show at `location`.
    pub caption: Option<String>,
    /// Other places that take part.
    pub labels: Vec<Label>,
    /// For a deadline or an assertion, whether it is missed or only unproven.
    pub verdict: Option<Verdict>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What would fix it, with a line for each way.
    pub help: Option<String>,
    /// Edits that fix it, best first. They exclude each other.
    pub fixes: Vec<Fix>,
    /// Fixes that change other files than its own. None of them is safe.
    pub multi_file_fixes: Vec<MultiFileFix>,
    /// The names of the tasks for which [`tighten`](crate::tighten) is expected to fix it.
    pub tightenable: Vec<Location>,
}

/// A place that takes part in a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Where.
    pub location: Location,
    /// What part it takes.
    pub message: String,
}

/// A change to the file that a diagnostic is in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as a command: "Replace with `ms`".
    pub title: String,
    /// Whether it keeps what the author meant. One that guesses, or relaxes a requirement, is not safe.
    pub is_safe: bool,
    /// The edits, in order and apart.
    pub edits: Vec<Edit>,
}

/// A change to one or more files, of which some are not the diagnostic's own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MultiFileFix {
    /// What it does, as a command.
    pub title: String,
    /// The edits, by file and then in order.
    pub edits: Vec<(FileId, Edit)>,
}

/// New text in place of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// The text to replace.
    pub span: Span,
    /// The text to put there.
    pub text: String,
}

impl Fix {
    /// A fix that only the author can choose.
    pub(crate) fn offer(title: impl Into<String>, span: Span, text: impl Into<String>) -> Fix {
        Fix {
            title: title.into(),
            is_safe: false,
            edits: vec![Edit {
                span,
                text: text.into(),
            }],
        }
    }

    pub(crate) fn safe_if(self, is_safe: bool) -> Fix {
        Fix { is_safe, ..self }
    }
}

impl Diagnostic {
    /// The help or, failing that, the title of the best fix.
    pub fn advice(&self) -> Option<String> {
        self.help.clone().or_else(|| {
            let mut title = self.fixes.first()?.title.chars();
            Some(title.next()?.to_lowercase().chain(title).collect())
        })
    }

    pub(crate) fn new(code: Code, location: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            severity: if code.is_lint() {
                Severity::Warning
            } else {
                Severity::Error
            },
            message: message.into(),
            location,
            caption: None,
            labels: Vec::new(),
            verdict: None,
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
            multi_file_fixes: Vec::new(),
            tightenable: Vec::new(),
        }
    }

    pub(crate) fn with_caption(self, caption: impl Into<String>) -> Diagnostic {
        Diagnostic {
            caption: Some(caption.into()),
            ..self
        }
    }

    pub(crate) fn with_label(
        mut self,
        location: Location,
        message: impl Into<String>,
    ) -> Diagnostic {
        self.labels.push(Label {
            location,
            message: message.into(),
        });
        self
    }

    pub(crate) fn with_verdict(self, verdict: Verdict) -> Diagnostic {
        Diagnostic {
            verdict: Some(verdict),
            ..self
        }
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// The main remedy, which goes before any other.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        let further = self.help.replace(help.into());
        further
            .into_iter()
            .fold(self, Diagnostic::with_further_help)
    }

    pub(crate) fn with_further_help(mut self, help: String) -> Diagnostic {
        self.help = Some(
            self.help
                .into_iter()
                .chain([help])
                .collect::<Vec<_>>()
                .join("\n"),
        );
        self
    }

    pub(crate) fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        // Most diagnostics have one fix, and there can be very many diagnostics.
        if let Some(fix) = fix.into() {
            self.fixes.reserve_exact(1);
            self.fixes.push(fix);
        }
        self
    }

    /// A fix that only the author can choose, in any files.
    pub(crate) fn with_edits(
        mut self,
        title: String,
        mut edits: Vec<(FileId, Edit)>,
    ) -> Diagnostic {
        edits.sort_by_key(|(file, edit)| (*file, edit.span));
        if edits.iter().any(|&(file, _)| file != self.location.file) {
            self.multi_file_fixes.push(MultiFileFix { title, edits });
            return self;
        }
        let edits = edits.into_iter().map(|(_, edit)| edit).collect();
        self.with_fix(Fix {
            title,
            is_safe: false,
            edits,
        })
    }

    /// A name that is given twice.
    pub(crate) fn duplicate(message: String, first: Location, again: Location) -> Diagnostic {
        Diagnostic::new(Code::DuplicateName, again, message)
            .with_caption("again here")
            .with_label(first, "first here")
    }
}
