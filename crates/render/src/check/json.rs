//! `--format json`

use std::io::{self, Write};

use dagc_compiler::{Assumptions, Location, Source, Verdict};
use dagc_syntax::Span;
use serde::Serialize;

use super::{Checked, Entry, Report};
use crate::json::{self, Each};

#[derive(Serialize)]
struct Document<'a, D> {
    version: u32,
    diagnostics: D,
    proofs: Vec<Proofs<'a>>,
}

#[derive(Serialize)]
struct Proofs<'a> {
    file: &'a str,
    schedulers: Vec<&'static str>,
    assumes: Option<String>,
    deadlines: Vec<Deadline<'a>>,
}

#[derive(Serialize)]
struct Deadline<'a> {
    task: &'a str,
    scheduler: &'static str,
    assumes: String,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    verdict: Option<&'static str>,
    #[serde(flatten)]
    place: Place<'a>,
    caption: Option<&'a str>,
    labels: Vec<Label<'a>>,
    notes: &'a [String],
    help: Option<String>,
    fixes: Vec<Fix<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    multi_file_fixes: Vec<Fix<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    start: Position,
    end: Position,
}

#[derive(Serialize)]
struct Position {
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct Label<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    safe: bool,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: &'a str,
}

impl Report {
    /// Writes every diagnostic as JSON, and what each proof assumes.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(
            out,
            &Document {
                version: json::VERSION,
                diagnostics: Each(self.entries().map(diagnostic)),
                proofs: self.checked.iter().map(proofs).collect(),
            },
        )
    }
}

fn proofs(checked: &Checked) -> Proofs<'_> {
    let assumptions = &checked.proved.assumptions;
    let mut schedulers: Vec<_> = assumptions.iter().map(|it| it.scheduler.name()).collect();
    schedulers.dedup();
    let deadlines = checked
        .proved
        .deadlines
        .iter()
        .map(|(task, assumptions)| Deadline {
            task,
            scheduler: assumptions.scheduler.name(),
            assumes: assumptions.to_string(),
        });
    Proofs {
        file: &checked.path,
        schedulers,
        assumes: Assumptions::describe(assumptions),
        deadlines: deadlines.collect(),
    }
}

fn position(source: &Source, offset: u32) -> Position {
    let (line, column) = source.position(offset);
    Position { line, column }
}

pub(super) fn diagnostic(entry: Entry<'_>) -> impl Serialize {
    let diagnostic = entry.diagnostic;
    let place = |location: Location| {
        let (file, Span { start, end }) = (entry.file(location), location.span);
        Place {
            file: &file.path,
            start: position(&file.source, start),
            end: position(&file.source, end),
        }
    };
    let fixes = diagnostic.fixes.iter().map(|fix| Fix {
        title: &fix.title,
        safe: fix.is_safe,
        edits: fix
            .edits
            .iter()
            .map(|edit| Edit {
                place: place(diagnostic.location.file.at(edit.span)),
                text: &edit.text,
            })
            .collect(),
    });
    let multi_file_fixes = diagnostic.multi_file_fixes.iter().map(|fix| Fix {
        title: &fix.title,
        safe: false,
        edits: (fix.edits.iter())
            .map(|(file, edit)| Edit {
                place: place(file.at(edit.span)),
                text: &edit.text,
            })
            .collect(),
    });
    Diagnostic {
        code: diagnostic.code.name(),
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        verdict: diagnostic.verdict.map(Verdict::name),
        place: place(diagnostic.location),
        caption: diagnostic.caption.as_deref(),
        labels: diagnostic
            .labels
            .iter()
            .map(|label| Label {
                message: &label.message,
                place: place(label.location),
            })
            .collect(),
        notes: &diagnostic.notes,
        help: entry.help(),
        fixes: fixes.collect(),
        multi_file_fixes: multi_file_fixes.collect(),
    }
}
