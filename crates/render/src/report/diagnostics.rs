//! The diagnostics, errors first.

use dagc_compiler::{Compilation, Diagnostic, Severity};

use super::note_omitted;
use crate::Page;
use crate::picture::markup::{Text, brief, put, shorten};
use crate::picture::page::prose;

const MAX_DIAGNOSTICS: usize = 30;
const MAX_QUOTE_LENGTH: usize = 160;
const MAX_MESSAGE_LENGTH: usize = 1000;

pub(super) fn list(page: &mut Page, compilation: &Compilation) {
    if !compilation.diagnostics.is_empty() {
        page.heading("Diagnostics");
        items(page, compilation, &compilation.diagnostics, "dagc check");
    }
}

/// `command` is the one that shows them all.
pub(super) fn items(page: &mut Page, compilation: &Compilation, all: &[Diagnostic], command: &str) {
    if all.is_empty() {
        return;
    }
    page.body.push_str("<ul class=\"card diagnostics\">\n");
    let with = |severity| all.iter().filter(move |found| found.severity == severity);
    for diagnostic in with(Severity::Error)
        .chain(with(Severity::Warning))
        .take(MAX_DIAGNOSTICS)
    {
        item(&mut page.body, compilation, diagnostic);
    }
    page.body.push_str("</ul>\n");
    note_omitted(
        page,
        all.len().saturating_sub(MAX_DIAGNOSTICS),
        "diagnostic",
        &format!("Shown only by `{command}`"),
    );
}

fn item(out: &mut String, compilation: &Compilation, diagnostic: &Diagnostic) {
    let sentence = |text: &str| prose(&shorten(text, MAX_MESSAGE_LENGTH));
    let (file, start) = (
        compilation.file(diagnostic.location.file),
        diagnostic.location.span.start,
    );
    let (line, column) = file.source.position(start);
    let folder = compilation.files[0].path.parent();
    let path = folder.and_then(|folder| file.path.strip_prefix(folder).ok());
    put!(
        out,
        "<li><p><b class=\"{severity}\">{severity}[{}]</b> {}</p><p class=\"note\">{}:{line}:{column}</p>",
        diagnostic.code,
        sentence(&diagnostic.message),
        brief(&path.unwrap_or(&file.path).to_string_lossy()),
        severity = diagnostic.severity.name()
    );
    let (text, lines) = (file.source.text(), file.source.lines());
    let quote = text[lines.line_span(text, lines.line(start)).range()].trim();
    if !quote.is_empty() {
        put!(
            out,
            "<pre>{}</pre>",
            Text(&shorten(quote, MAX_QUOTE_LENGTH).replace('\t', " "))
        );
    }
    let notes = diagnostic.notes.iter().map(|note| ("note", note.as_str()));
    let help = diagnostic.help.iter().flat_map(|help| help.lines());
    for (kind, text) in notes.chain(help.map(|help| ("help", help))) {
        put!(
            out,
            "<p><span class=\"note\">{kind}:</span> {}</p>",
            sentence(text)
        );
    }
    out.push_str("</li>\n");
}
