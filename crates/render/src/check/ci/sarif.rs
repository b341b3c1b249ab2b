//! `--format sarif`: SARIF 2.1.0.

use std::io::{self, Write};
use std::path::Path;

use dagc_compiler::{Code, Fix, Level, Location};
use serde::Serialize;
use serde_json::{Value, json};

use super::Place;
use crate::check::Entry;
use crate::json::Each;
use crate::{Report, printable};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a log with more results.
const MAX_RESULTS: usize = 25_000;

#[derive(Serialize)]
struct Log<R> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<R>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<R> {
    tool: Value,
    column_kind: &'static str,
    newline_sequences: [&'static str; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    invocations: Option<Value>,
    results: R,
}

impl Report {
    /// Writes a SARIF log. `root` is the canonical path of the repository.
    ///
    /// It holds at most 25,000 results, errors before warnings, and a notification counts the rest.
    pub fn write_sarif(&self, out: &mut dyn Write, root: &Path) -> io::Result<()> {
        let rules: Vec<_> = Code::ALL.iter().copied().map(rule).collect();
        let version = env!("CARGO_PKG_VERSION");
        let (shown, hidden) = self.at_most(MAX_RESULTS);
        let invocations = (hidden > 0).then(|| {
            let text = format!(
                "the log is cut at {MAX_RESULTS} results and lacks {hidden} more; \
                 `dagc check --format json` lists all"
            );
            let notification = json!({"level": "warning", "message": message(&text)});
            json!([{"executionSuccessful": true, "toolExecutionNotifications": [notification]}])
        });
        let run = Run {
            tool: json!({"driver": {"name": "dagc", "version": version, "rules": rules}}),
            column_kind: "unicodeCodePoints",
            newline_sequences: ["\r\n", "\n", "\r"],
            invocations,
            results: Each(shown.iter().map(|&entry| result(entry, root))),
        };
        let log = Log {
            schema: SCHEMA,
            version: "2.1.0",
            runs: [run],
        };
        crate::json::write(out, &log)
    }
}

fn rule(code: Code) -> Value {
    let before_examples = code.page().split("\n#").next().unwrap_or_default();
    let reasons = before_examples
        .split("```")
        .next()
        .unwrap_or_default()
        .trim();
    let help = format!("{reasons}\n\n`dagc explain {code}` shows a bad and a good example.");
    json!({
        "id": code.name(),
        "shortDescription": message(code.summary()),
        "fullDescription": message(reasons),
        "help": message(&help),
        "defaultConfiguration": {
            "enabled": code.default_level() != Level::Allow,
            "level": if code.is_lint() { "warning" } else { "error" },
        },
    })
}

/// In a message, `{0}` is a placeholder and `[a](b)` is a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        let text = (text.replace('\\', r"\\").replace('[', r"\[")).replace(']', r"\]");
        return json!({"text": text});
    }
    json!({"text": text})
}

fn result(entry: Entry<'_>, root: &Path) -> Value {
    let diagnostic = entry.diagnostic;
    let physical = |location: Location| {
        let place = entry.place_below(root, location);
        json!({"artifactLocation": artifact(&place), "region": region(&place)})
    };
    let related = diagnostic.labels.iter().enumerate().map(|(id, label)| {
        let text = message(&printable(&label.message));
        json!({"id": id, "physicalLocation": physical(label.location), "message": text})
    });
    let fix = |fix: &Fix| {
        let replacements = fix.edits.iter().map(|edit| {
            let place = entry.place_below(root, diagnostic.location.file.at(edit.span));
            json!({"deletedRegion": region(&place), "insertedContent": {"text": edit.text}})
        });
        json!({
            "description": message(&printable(&fix.title)),
            "artifactChanges": [{
                "artifactLocation": artifact(&entry.place_below(root, diagnostic.location)),
                "replacements": replacements.collect::<Vec<_>>(),
            }],
        })
    };
    // Tools apply fixes unseen, and an unsafe one may relax a deadline.
    let fixes = diagnostic.fixes.iter().filter(|fix| fix.is_safe).map(fix);
    let mut result = json!({
        "ruleId": diagnostic.code.name(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == diagnostic.code),
        "level": diagnostic.severity.name(),
        "message": message(&entry.full_text()),
        "locations": [{"physicalLocation": physical(diagnostic.location)}],
        "relatedLocations": related.collect::<Vec<_>>(),
        "fixes": fixes.collect::<Vec<_>>(),
    });
    if let Some(verdict) = diagnostic.verdict {
        result["properties"] = json!({"verdict": verdict.name()});
    }
    result
}

fn region(Place { start, end, .. }: &Place) -> Value {
    json!({"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1})
}

fn artifact(place: &Place) -> Value {
    let is_absolute = Path::new(&place.path).is_absolute();
    let mut uri = String::from(match (is_absolute, place.path.starts_with('/')) {
        (false, _) => "",
        (true, true) => "file://",
        (true, false) => "file:///",
    });
    for byte in place.path.bytes() {
        // A colon in a relative path would be read as the end of a scheme.
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || byte == b':' && is_absolute {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    json!({"uri": uri})
}
