//! What `dagc verify` prints beside its diagnostics.

use std::io::{self, Write};

use dagc_compiler::{RecordedTask, Results, Severity, TaskResults, Verdict, Verification, count};
use serde::Serialize;

use super::Report;
use crate::json::{self, Each, Number};
use crate::terminal::{BAD, DIM, DOUBTFUL, GOOD};
use crate::{Palette, printable};

/// The tasks that get a line of text. JSON has them all.
const MAX_TASKS: usize = 200;

#[derive(Serialize)]
struct Document<'a, D, T> {
    version: u32,
    diagnostics: D,
    complete: bool,
    unit: &'static str,
    tasks: T,
    notes: &'a [String],
}

#[derive(Serialize)]
struct JsonTask<'a> {
    name: &'a str,
    releases: u64,
    worst_response: Option<Number>,
    bound: Option<Number>,
    deadline: Option<Number>,
    notes: &'a [String],
}

/// "10 releases, worst response 55.2ms, bound 56ms, deadline 60ms"
pub(crate) fn describe(task: TaskResults<'_>, recorded: &RecordedTask) -> String {
    let base = task.system().model().base;
    let mut parts = vec![count(recorded.releases, "release")];
    let bound = task.response().map(|bound| bound.time);
    if let Some(worst) = &recorded.worst {
        let at_least = if worst.is_complete { "" } else { "at least " };
        let response = base.rounded_up(worst.response);
        parts.push(format!("worst response {at_least}{response}"));
    }
    let is_above = |bound| {
        recorded
            .worst
            .as_ref()
            .is_some_and(|it| it.response > bound)
    };
    parts.push(match bound {
        Ok(bound) if is_above(bound) => format!("above the bound of {}", base.rounded_up(bound)),
        Ok(bound) => format!("bound {}", base.rounded_up(bound)),
        Err(reason) => format!("no bound, as {reason}"),
    });
    if let Some(deadline) = task.model().deadline {
        let is_met = task.verdict() == Some(Verdict::Met);
        let remark = if is_met { "" } else { " (not proved)" };
        parts.push(format!(
            "deadline {}{remark}",
            base.rounded_down(deadline.value)
        ));
    }
    parts.join(", ")
}

impl Report {
    /// Writes the diagnostics as [`Report::write_json`] does, and each task's figures.
    pub fn write_verification_json(
        &self,
        out: &mut dyn Write,
        results: &Results,
        verification: &Verification,
    ) -> io::Result<()> {
        let base = results.model().base;
        let time = |time| Number::time(base, time);
        let tasks = results.tasks().zip(&verification.tasks);
        let tasks = tasks.map(|(task, recorded)| JsonTask {
            name: &task.model().name,
            releases: recorded.releases,
            worst_response: recorded.worst.as_ref().map(|worst| time(worst.response)),
            bound: task.response().ok().map(|bound| time(bound.time)),
            deadline: task.model().deadline.map(|deadline| time(deadline.value)),
            notes: &recorded.notes,
        });
        let document = Document {
            version: json::VERSION,
            diagnostics: Each(self.entries().map(super::json::diagnostic)),
            complete: verification.is_complete,
            unit: base.unit(),
            tasks: Each(tasks),
            notes: &verification.notes,
        };
        json::write(out, &document)
    }

    /// Writes each task's worst response beside its bound, and the verdict on the whole run.
    pub fn write_verification_summary(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        (results, verification): (&Results, &Verification),
        has_failed: bool,
    ) -> io::Result<()> {
        let note = |note: &String| palette.paint(DIM, format!("note: {}", printable(note)));
        let tasks = results.tasks().zip(&verification.tasks);
        let mut seen = tasks.filter(|(_, it)| it.worst.is_some() || !it.notes.is_empty());
        for (task, recorded) in seen.by_ref().take(MAX_TASKS) {
            let name = printable(&task.model().name);
            writeln!(out, "{name}: {}", describe(task, recorded))?;
            (recorded.notes.iter()).try_for_each(|text| writeln!(out, "  {}", note(text)))?;
        }
        if let more @ 1.. = seen.count() {
            writeln!(
                out,
                "and {}; `--format json` lists them",
                count(more, "more task")
            )?;
        }
        (verification.notes.iter()).try_for_each(|text| writeln!(out, "{}", note(text)))?;
        if has_failed {
            return self.write_summary(out, palette, true);
        }
        let warnings = self.count(Severity::Warning);
        let (style, sign, verdict) = verdict(results, verification, warnings);
        let path = self.checked.first().map_or("", |checked| &checked.path);
        writeln!(
            out,
            "{} {}: {verdict}",
            palette.paint(style, sign),
            printable(path)
        )
    }
}

/// For a run without errors. Only one that was checked in full gets a tick.
pub(crate) fn verdict(
    results: &Results,
    verification: &Verification,
    warnings: usize,
) -> (anstyle::Style, &'static str, String) {
    let releases: u64 = verification.tasks.iter().map(|task| task.releases).sum();
    let is_above_bound = (results.tasks().zip(&verification.tasks)).any(|(task, recorded)| {
        let both = recorded.worst.as_ref().zip(task.response().ok());
        both.is_some_and(|(worst, bound)| worst.response > bound.time)
    });
    let recorded = count(releases, "release");
    let mut reservations = Vec::new();
    if !verification.is_complete {
        reservations.push("not everything could be checked".to_owned());
    }
    if is_above_bound {
        reservations.push("a response is above its bound".to_owned());
    }
    if warnings > 0 {
        reservations.push(count(warnings, "warning"));
    }
    match (releases, reservations.is_empty()) {
        (0, _) => (BAD, "?", "no release was verified".to_owned()),
        (1, true) => (GOOD, "✓", format!("{recorded} keeps to the model")),
        (_, true) => (GOOD, "✓", format!("{recorded} keep to the model")),
        (_, false) => {
            let reservations = reservations.join("; ");
            (
                DOUBTFUL,
                "?",
                format!("no error in {recorded}; {reservations}"),
            )
        }
    }
}
