//! The one-line verdict that ends a check.

use std::io::{self, Write};

use dagc_compiler::{Assumptions, Compilation, Severity, TaskResults, Verdict, count};
use dagc_syntax::tree::StatementKind;

use super::Report;
use crate::terminal::{BAD, GOOD};
use crate::{Palette, printable};

/// What is proved of one checked file.
#[derive(Debug)]
pub(super) struct Proved {
    /// The tasks whose deadline is met, each with what its proof assumes.
    pub(super) deadlines: Vec<(String, Assumptions)>,
    assertions: usize,
    /// Of those deadlines and assertions together.
    pub(super) assumptions: Vec<Assumptions>,
    cores_needed: Option<u64>,
    cores_available: Option<u32>,
    ignores_a_platform: bool,
}

impl Proved {
    pub(super) fn of(compilation: &Compilation) -> Proved {
        let results = compilation.results();
        let mut imported = (compilation.files[1..].iter()).flat_map(|file| &file.tree.statements);
        let in_tasks = results.tasks().flat_map(TaskResults::assertions);
        Proved {
            deadlines: (results.tasks())
                .filter(|task| task.verdict() == Some(Verdict::Met))
                .filter_map(|task| {
                    Some((task.model().name.clone(), task.response().ok()?.assumptions))
                })
                .collect(),
            assertions: (in_tasks.chain(results.assertions()))
                .filter(|assertion| assertion.verdict == Verdict::Met)
                .count(),
            assumptions: results.assumptions(),
            cores_needed: results.cores_needed().ok().filter(|&cores| cores > 0),
            cores_available: results.model().platform.cores.map(|cores| cores.get()),
            ignores_a_platform: results.model().platform.location.is_none()
                && imported.any(|it| matches!(it.kind, StatementKind::Platform(_))),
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
        let assumptions = (self.checked.iter()).flat_map(|checked| &checked.proved.assumptions);
        let assuming = Assumptions::describe(&assumptions.copied().collect::<Vec<_>>())
            .map_or(String::new(), |assumptions| {
                format!(", assuming {assumptions}")
            });
        writeln!(
            out,
            "{} {subject}: {}{findings}{assuming}",
            palette.paint(GOOD, "✓"),
            self.proved()
        )
    }

    fn proved(&self) -> String {
        let total = |field: fn(&Proved) -> usize| {
            self.checked
                .iter()
                .map(|checked| field(&checked.proved))
                .sum()
        };
        let met = list([
            (total(|proved| proved.deadlines.len()), "deadline"),
            (total(|proved| proved.assertions), "assertion"),
        ]);
        let cores = match self.checked.as_slice() {
            [only] => match (only.proved.cores_needed, only.proved.cores_available) {
                (Some(needed), Some(available)) => {
                    format!(" on {needed} of {}", count(available, "core"))
                }
                (Some(needed), None) if only.proved.ignores_a_platform => format!(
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
