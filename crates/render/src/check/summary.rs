//! The one-line verdict that ends a check.

use std::io::{self, Write};

use dagc_compiler::{Compilation, Severity, Verdict, count};
use dagc_syntax::tree::StatementKind;

use super::Report;
use crate::terminal::{BAD, GOOD};
use crate::{Palette, printable};

#[derive(Debug)]
pub(super) struct Totals {
    deadlines: usize,
    assertions: usize,
    cores_needed: Option<u64>,
    cores_available: Option<u32>,
    imports_a_platform: bool,
}

impl Totals {
    /// Counts only what is met.
    pub(super) fn of(compilation: &Compilation) -> Totals {
        let system = &compilation.system;
        let mut imported = (compilation.files[1..].iter()).flat_map(|file| &file.tree.statements);
        let assertions = system
            .tasks
            .iter()
            .flat_map(|task| &task.assertions)
            .chain(&system.assertions);
        Totals {
            deadlines: system
                .tasks
                .iter()
                .filter(|task| task.verdict == Some(Verdict::Met))
                .count(),
            assertions: assertions
                .filter(|assertion| assertion.verdict == Verdict::Met)
                .count(),
            cores_needed: system.cores_needed.filter(|&cores| cores > 0),
            cores_available: system.cores_available.map(|cores| cores.get()),
            imports_a_platform: imported.any(|it| matches!(it.kind, StatementKind::Platform(_))),
        }
    }
}

/// "2 errors and 1 warning", leaving out what there is none of.
fn list(counts: [(usize, &str); 2]) -> String {
    let parts = counts
        .into_iter()
        .filter(|&(number, _)| number > 0)
        .map(|(number, noun)| count(number, noun));
    parts.collect::<Vec<_>>().join(" and ")
}

impl Report {
    /// Writes the verdict on the whole run. `has_failed` may be true without an error among the findings.
    pub fn write_summary(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        has_failed: bool,
    ) -> io::Result<()> {
        let subject = match self.checked.as_slice() {
            [only] => printable(&only.path).into_owned(),
            all => count(all.len(), "file"),
        };
        let findings = list([
            (self.count(Severity::Error), "error"),
            (self.count(Severity::Warning), "warning"),
        ]);
        let fixable = self
            .entries()
            .filter(|entry| entry.diagnostic.fixes.iter().any(|fix| fix.is_safe))
            .count();
        let fixable = if fixable > 0 {
            format!(" (`--fix` can fix {fixable})")
        } else {
            String::new()
        };
        if has_failed || self.count(Severity::Error) > 0 {
            let findings = if findings.is_empty() {
                "not everything could be checked"
            } else {
                &findings
            };
            return writeln!(
                out,
                "{} {subject}: {findings}{fixable}",
                palette.paint(BAD, "✗")
            );
        }
        let findings = if findings.is_empty() {
            findings
        } else {
            format!(", with {findings}{fixable}")
        };
        writeln!(
            out,
            "{} {subject}: {}{findings}",
            palette.paint(GOOD, "✓"),
            self.proved()
        )
    }

    fn proved(&self) -> String {
        let total = |field: fn(&Totals) -> usize| {
            self.checked
                .iter()
                .map(|checked| field(&checked.totals))
                .sum()
        };
        let met = list([
            (total(|totals| totals.deadlines), "deadline"),
            (total(|totals| totals.assertions), "assertion"),
        ]);
        let cores = match self.checked.as_slice() {
            [only] => match (only.totals.cores_needed, only.totals.cores_available) {
                (Some(needed), Some(available)) => {
                    format!(" on {needed} of {}", count(available, "core"))
                }
                (Some(needed), None) if only.totals.imports_a_platform => format!(
                    " on {} (an imported platform does not count)",
                    count(needed, "core")
                ),
                (Some(needed), None) => format!(" on {}", count(needed, "core")),
                (None, _) => String::new(),
            },
            _ => String::new(),
        };
        if met.is_empty() {
            "no deadline to prove".to_owned()
        } else {
            format!("{met} met{cores}")
        }
    }
}
