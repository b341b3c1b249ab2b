//! The parts of `dagc analyze`'s text that are about the whole system.

use std::io;

use dagc_compiler::{Assumptions, Load, StepResult, Verdict, count};

use super::text::Writer;
use crate::describe::{bound_name, loads};
use crate::terminal::{BAD, BOLD, GOOD};
use crate::{printable, table};

/// Only this many of a pool's tasks are listed: those with the largest load.
const MAX_LISTED_TASKS: usize = 12;

impl Writer<'_> {
    pub(super) fn pools(&mut self) -> io::Result<()> {
        let results = self.figures.compilation.results();
        // Without the tasks that have errors, a load would look lighter than it is.
        loads(results)
            .filter(|_| results.model().is_well_formed)
            .try_for_each(|(name, load)| self.pool(name, &load))
    }

    fn pool(&mut self, name: Option<&str>, pool: &Load) -> io::Result<()> {
        let (results, base) = (self.figures.compilation.results(), self.figures.base());
        let (title, unit) = match name {
            Some(name) => (
                format!("pool {}", self.palette.paint(BOLD, printable(name))),
                "unit",
            ),
            None => ("thread pool".to_owned(), "core"),
        };
        let is_known = pool.shares.iter().all(|share| share.load.is_some());
        let least = if is_known { "" } else { "at least " };
        let (load, units) = (pool.load.percent_of(pool.units), count(pool.units, unit));
        let overloaded = pool
            .is_overloaded
            .then(|| format!(", {}", self.palette.paint(BAD, "overloaded")));
        writeln!(
            self.out,
            "{title}: load {least}{load} of {units}{}",
            overloaded.unwrap_or_default()
        )?;
        let rows = Vec::from_iter(pool.shares.iter().take(MAX_LISTED_TASKS).map(|share| {
            let task = results.task(share.task).model();
            vec![
                share
                    .load
                    .map_or("unknown".to_owned(), |load| load.percent_of(pool.units)),
                base.rounded_up(share.work),
                task.period.map_or("no period".to_owned(), |period| {
                    base.rounded_down(period.value)
                }),
                printable(&task.name).into_owned(),
            ]
        }));
        if !rows.is_empty() {
            table::write(
                self.out,
                self.palette,
                &["load", "work", "every", "task"],
                &rows,
            )?;
        }
        if pool.shares.len() > rows.len() {
            writeln!(
                self.out,
                "  … and {} more; `--format json` lists all",
                pool.shares.len() - rows.len()
            )?;
        }
        writeln!(self.out)
    }

    /// The parts of a latency, in the order of the chain.
    pub(super) fn steps(&mut self, steps: &[StepResult]) -> io::Result<()> {
        let (results, base) = (self.figures.compilation.results(), self.figures.base());
        let rows = Vec::from_iter(steps.iter().map(|step| {
            let [wait, finish] = [step.wait, step.finish]
                .map(|time| time.map_or("no bound".to_owned(), |time| base.rounded_up(time)));
            vec![
                String::new(),
                wait,
                finish,
                printable(&results.model().step_name(step.step)).into_owned(),
            ]
        }));
        // The empty column indents the table to where the fields' values start.
        let header = [
            &" ".repeat(12),
            "wait for release",
            "time to finish",
            "step",
        ];
        table::write(self.out, self.palette, &header, &rows)
    }

    pub(super) fn system(&mut self) -> io::Result<()> {
        let system = self.figures.compilation.results();
        let is_missed = system
            .tasks()
            .any(|task| task.verdict() == Some(Verdict::Missed));
        let verdict = match (system.model().is_well_formed, system.is_schedulable()) {
            (false, _) => self.palette.paint(BAD, "no verdict, because of errors"),
            (true, false) if is_missed => self.palette.paint(BAD, "a deadline can be missed"),
            (true, false) => self.palette.paint(BAD, "not proved schedulable"),
            (true, true) if system.tasks().all(|task| task.verdict().is_none()) => {
                "no deadline to prove".to_owned()
            }
            (true, true) => self.palette.paint(GOOD, "schedulable"),
        };
        writeln!(self.out, "system: {verdict}")?;
        if let Ok(needed) = system.cores_needed() {
            let available = (system.model().platform.cores)
                .map(|cores| format!(", of {} available", cores.get()));
            let bound = bound_name(system).map(|name| format!(" by {name}"));
            self.field(
                "cores needed",
                &format!(
                    "{needed}{}{}",
                    bound.unwrap_or_default(),
                    available.unwrap_or_default()
                ),
            )?;
        }
        if let Some(assumed) = Assumptions::describe(&system.assumptions()) {
            self.field("assumes", &assumed)?;
        }
        self.assertions(system.assertions(), None)
    }
}
