//! The compiler's findings, each in the file that it is about.

use std::collections::BTreeMap;
use std::sync::Arc;

use dagc_compiler::{Code, Compilation, Severity};
use rustc_hash::FxHashSet;
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::analysis::{Analysis, CompileFailure};
use crate::document::Document;
use crate::snapshot::Snapshot;

/// No editor shows more, and each takes kilobytes to send.
const MAX_PER_SYSTEM: usize = 10_000;

type Analysed = (Arc<Document>, Arc<Analysis>);

pub(crate) fn analyse_all(snapshot: &Snapshot) -> Vec<Analysed> {
    (snapshot.dag_documents())
        .map(|document| (document.clone(), document.analysis(snapshot)))
        .collect()
}

/// Every open document has an entry. A finding in a file that several systems import appears once.
pub(crate) fn by_file(
    snapshot: &Snapshot,
    analyses: &[Analysed],
) -> BTreeMap<Url, Vec<Diagnostic>> {
    let mut files: BTreeMap<Url, Vec<Diagnostic>> = BTreeMap::new();
    let mut seen = FxHashSet::default();
    for (document, analysis) in analyses {
        let own = files.entry(document.uri.clone()).or_default();
        let compilation = match &analysis.outcome {
            Ok(compiled) if compiled.is_excluded => continue,
            Ok(compiled) => &compiled.compilation,
            Err(failure) => {
                own.push(unchecked(snapshot, failure));
                continue;
            }
        };
        let converter = Converter::new(snapshot, compilation);
        let of =
            |severity| (compilation.diagnostics.iter()).filter(move |it| it.severity == severity);
        let mut errors_first = of(Severity::Error).chain(of(Severity::Warning));
        for found in errors_first.by_ref().take(MAX_PER_SYSTEM) {
            if let Some(uri) = &converter.uris[found.location.file.index()]
                && seen.insert((uri.clone(), found.location.span, found.code, &found.message))
            {
                let diagnostics = files.entry(uri.clone()).or_default();
                diagnostics.push(converter.convert(found));
            }
        }
        if let Some(next) = errors_first.next() {
            let more = 1 + errors_first.count();
            let message = format!("{more} more findings are not shown; `dagc check` lists them");
            let own = files.entry(document.uri.clone()).or_default();
            own.push(on_first_line(next.severity, message));
        }
    }
    for diagnostics in files.values_mut() {
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
    }
    files
}

/// An error on the first line of a document that was not checked, which must not look clean.
fn unchecked(snapshot: &Snapshot, failure: &CompileFailure) -> Diagnostic {
    let (message, cause) = match failure {
        CompileFailure::Internal(error) => (error.to_string(), None),
        CompileFailure::Settings(error) => {
            let range = snapshot.range(&error.contents, error.span);
            let cause = (snapshot.uri(&error.path)).map(|uri| DiagnosticRelatedInformation {
                location: Location::new(uri, range),
                message: error.message.clone(),
            });
            (format!("nothing was checked: {error}"), cause)
        }
    };
    Diagnostic {
        related_information: cause.map(|cause| vec![cause]),
        ..on_first_line(Severity::Error, message)
    }
}

fn severity(severity: Severity) -> DiagnosticSeverity {
    match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
    }
}

fn on_first_line(level: Severity, message: String) -> Diagnostic {
    Diagnostic {
        severity: Some(severity(level)),
        source: Some("dagc".to_owned()),
        ..Diagnostic::new_simple(
            Range::new(Position::new(0, 0), Position::new(1, 0)),
            message,
        )
    }
}

pub(crate) fn pull(snapshot: &Snapshot, uri: &Url) -> DocumentDiagnosticReportResult {
    let items = by_file(snapshot, &analyse_all(snapshot)).remove(uri);
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: FullDocumentDiagnosticReport {
            result_id: None,
            items: items.unwrap_or_default(),
        },
    };
    DocumentDiagnosticReport::Full(report).into()
}

pub(super) struct Converter<'a> {
    snapshot: &'a Snapshot,
    compilation: &'a Compilation,
    /// One for each of the compilation's files.
    pub(super) uris: Vec<Option<Url>>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, compilation: &'a Compilation) -> Self {
        let files = compilation.files.iter();
        Converter {
            snapshot,
            compilation,
            uris: files.map(|file| snapshot.uri_of(file)).collect(),
        }
    }

    fn range(&self, location: dagc_compiler::Location) -> Range {
        let file = self.compilation.file(location.file);
        self.snapshot.range(&file.source, location.span)
    }

    /// A command in the help is for a terminal, which editors open in the workspace.
    fn shorten_paths(&self, help: String) -> String {
        let [folder] = &self.snapshot.folders[..] else {
            return help;
        };
        let folder = folder.join("");
        [" ", " '"].into_iter().fold(help, |help, before| {
            help.replace(&format!("{before}{}", folder.display()), before)
        })
    }

    pub(super) fn convert(&self, found: &dagc_compiler::Diagnostic) -> Diagnostic {
        let notes = found.notes.iter().map(|note| format!("\nnote: {note}"));
        let advice = self.shorten_paths(found.advice().unwrap_or_default());
        let help = advice.lines().map(|help| format!("\nhelp: {help}"));
        let related = found.labels.iter().filter_map(|label| {
            let uri = self.uris[label.location.file.index()].clone()?;
            Some(DiagnosticRelatedInformation {
                location: Location::new(uri, self.range(label.location)),
                message: label.message.clone(),
            })
        });
        let is_unnecessary = matches!(
            found.code,
            Code::UnusedConst | Code::UnusedAllow | Code::DuplicateEdge | Code::RedundantEdge
        );
        Diagnostic {
            range: self.range(found.location),
            severity: Some(severity(found.severity)),
            code: Some(NumberOrString::String(found.code.name().to_owned())),
            code_description: None,
            source: Some("dagc".to_owned()),
            message: found.message.clone() + &notes.chain(help).collect::<String>(),
            related_information: (!found.labels.is_empty()).then(|| related.collect()),
            tags: is_unnecessary.then(|| vec![DiagnosticTag::UNNECESSARY]),
            data: (found.verdict).map(|verdict| json!({"verdict": verdict.name()})),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    use dagc_compiler::{ReadError, Source, Sources};

    use super::*;
    use crate::context::Context;

    struct Faulty;

    impl Sources for Faulty {
        fn read(&self, _: &Path) -> Result<Arc<Source>, ReadError> {
            panic!("the disk is on fire")
        }

        fn identity(&self, path: &Path) -> PathBuf {
            path.to_owned()
        }
    }

    #[test]
    fn a_panic_becomes_an_error_in_the_document_and_in_every_answer() {
        let uri = Url::parse("untitled:a").unwrap();
        let item = TextDocumentItem::new(uri.clone(), "dag".into(), 1, "import \"b.dag\"".into());
        let document = Arc::new(Document::open(item, Path::new("/")));
        let analysis = document.analysis(&Faulty);
        let mut snapshot = Snapshot::default();
        Arc::make_mut(&mut snapshot.documents).insert(uri.clone(), document.clone());

        let shown = by_file(&snapshot, &[(document, analysis)]);
        assert_eq!(shown[&uri][0].severity, Some(DiagnosticSeverity::ERROR));
        assert!(
            shown[&uri][0]
                .message
                .ends_with("nothing was proved: the disk is on fire")
        );
        assert!(Context::new(snapshot, &uri).is_err());
    }
}
