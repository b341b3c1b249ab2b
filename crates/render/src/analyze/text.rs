//! `dagc analyze` for the terminal.

use std::io::{self, Write};

use dagc_analysis::{Bound, Time};
use dagc_compiler::{
    AssertionResult, Assumptions, Headroom, TaskModel, TaskResults, Verdict, count,
};

use super::{Figures, Row, cores_needed, is_within_budget, own_assumptions, placement, quote};
use crate::terminal::{BAD, BOLD, DIM, GOOD};
use crate::{Palette, printable, table};

const MAX_QUOTE_LENGTH: usize = 80;
/// Without `--headroom`, only this many nodes are listed: those with the least headroom.
const MAX_LISTED_NODES: usize = 12;

impl Figures<'_> {
    /// Writes the figures for people to read.
    pub fn write_text(&self, out: &mut dyn Write, palette: Palette) -> io::Result<()> {
        let mut writer = Writer {
            figures: self,
            out,
            palette,
        };
        (self.compilation.results().tasks()).try_for_each(|task| writer.task(task))?;
        writer.system()
    }
}

struct Writer<'a> {
    figures: &'a Figures<'a>,
    out: &'a mut dyn Write,
    palette: Palette,
}

impl Writer<'_> {
    fn field(&mut self, name: &str, value: &str) -> io::Result<()> {
        writeln!(
            self.out,
            "  {} {value}",
            self.palette.paint(DIM, format_args!("{name:<13}"))
        )
    }

    fn task(&mut self, task: TaskResults) -> io::Result<()> {
        let (base, model) = (self.figures.base(), task.model());
        let dag = model.graph();
        let verdict = task.verdict().map_or("no deadline".to_owned(), |verdict| {
            self.palette.verdict(verdict)
        });
        writeln!(
            self.out,
            "task {}: {verdict}",
            self.palette.paint(BOLD, printable(&model.name))
        )?;

        let (nodes, edges) = (
            count(dag.node_count(), "node"),
            count(dag.edge_count(), "edge"),
        );
        self.field(
            "volume",
            &format!("{} in {nodes} with {edges}", base.rounded_up(dag.volume())),
        )?;
        let path = model.nodes.draw(&dag.critical_path());
        self.field(
            "longest path",
            format!("{}  {}", base.rounded_up(dag.length()), printable(&path)).trim_end(),
        )?;
        if let Some((deadline, period)) = model.deadline.zip(model.period) {
            let is_late = model.limit() != model.deadline;
            let [deadline, period] = [deadline, period].map(|time| base.rounded_down(time.value));
            let checked = if is_late {
                "; checked against the period, so that releases never overlap"
            } else {
                ""
            };
            self.field("deadline", &format!("{deadline}, every {period}{checked}"))?;
            let needed = (Bound::ALL.into_iter().zip(cores_needed(task))).map(|(bound, cores)| {
                let cores = cores.map_or("no count".to_owned(), |cores| cores.to_string());
                format!("{cores} by {}", bound.name())
            });
            let needed = match cores_needed(task).iter().any(Option::is_some) {
                true => needed.collect::<Vec<_>>().join(", "),
                false => "no count is enough".to_owned(),
            };
            self.field("cores needed", &needed)?;
        }
        self.field("runs on", &placement(task))?;
        if let Ok(response) = task.response() {
            let slack = task
                .slack()
                .map(|slack| format!(", {} to spare", base.rounded_down(slack)));
            let time = base.rounded_up(response.time);
            self.field(
                "response",
                &format!("at most {time}{}", slack.unwrap_or_default()),
            )?;
            self.field("assumes", &response.assumptions.to_string())?;
        }
        let headroom = self.figures.headroom(task);
        if let Some(percent) = headroom.as_ref().and_then(Headroom::percent) {
            self.field(
                "headroom",
                &format!("all times together may grow by {percent}"),
            )?;
        }
        self.assertions(task.assertions(), Some(task))?;

        let rows = self.figures.rows(task);
        if !is_within_budget(task, &rows)
            || headroom.as_ref().is_some_and(|headroom| !headroom.is_exact)
        {
            self.field("note", "a search stopped at its step budget, so these figures are safe but may not be the best")?;
        }
        self.bounds(&rows)?;
        if let Some(headroom) = headroom {
            self.nodes(model, &headroom.nodes)?;
        }
        writeln!(self.out)
    }

    fn bounds(&mut self, rows: &[Row]) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let base = self.figures.base();
        let mut header = vec!["dedicated cores"];
        header.extend(Bound::ALL.map(Bound::name));
        header.push("");
        let cells = |row: &Row| {
            let mut cells = vec![row.cores.get().to_string()];
            cells.extend(row.bounds.map(|bound| base.rounded_up(bound)));
            let [.., tightest] = row.bounds;
            cells.push(match row.witness {
                None => String::new(),
                Some(witness) if witness == tightest => {
                    format!("worst case exactly {}", base.rounded_up(tightest))
                }
                Some(witness) => format!(
                    "worst case between {} and {}",
                    base.rounded_down(witness),
                    base.rounded_up(tightest)
                ),
            });
            cells
        };
        writeln!(self.out)?;
        table::write(
            self.out,
            self.palette,
            &header,
            &rows.iter().map(cells).collect::<Vec<_>>(),
        )
    }

    /// Each declaration's time and headroom, the tightest first.
    fn nodes(&mut self, task: &TaskModel, headroom: &[Time]) -> io::Result<()> {
        let base = self.figures.base();
        let mut declared: Vec<_> = (task.nodes.declarations().iter())
            .filter_map(|declaration| {
                let of_copies = declaration
                    .ids()
                    .filter_map(|node| Some((*headroom.get(node.index())?, node)));
                of_copies
                    .min()
                    .map(|(growth, node)| (growth, declaration.span, node))
            })
            .collect();
        if declared.is_empty() {
            return Ok(());
        }
        declared.sort_unstable();
        let shown = if self.figures.with_all_headroom {
            declared.len()
        } else {
            MAX_LISTED_NODES
        };
        let rows: Vec<_> = (declared.iter().take(shown))
            .map(|&(growth, _, node)| {
                let time = base.rounded_up(task.graph().time(node));
                vec![
                    time,
                    base.rounded_down(growth),
                    printable(&task.nodes.draw(&[node])).into_owned(),
                ]
            })
            .collect();
        writeln!(self.out)?;
        table::write(
            self.out,
            self.palette,
            &["time", "may grow by", "node"],
            &rows,
        )?;
        if declared.len() > shown {
            writeln!(
                self.out,
                "  … and {} more; `--headroom` lists all",
                declared.len() - shown
            )?;
        }
        Ok(())
    }

    fn assertions(
        &mut self,
        assertions: &[AssertionResult],
        task: Option<TaskResults>,
    ) -> io::Result<()> {
        for assertion in assertions {
            let words = quote(self.figures.compilation, assertion.model.location);
            let quote = match words.char_indices().nth(MAX_QUOTE_LENGTH) {
                Some((cut, _)) => format!("{}…", &words[..cut]),
                None => words,
            };
            let condition = match assertion.verdict != Verdict::Met && assertion.is_within_limit() {
                true => ", but only if the task has its cores and keeps up with its period",
                false => "",
            };
            let value = (assertion.value)
                .map(|value| format!(" ({}{condition})", value.rounded_up(self.figures.base())));
            let verdict = self.palette.verdict(assertion.verdict);
            let assumed = (own_assumptions(assertion, task).and_then(Assumptions::describe))
                .filter(|_| assertion.verdict == Verdict::Met)
                .map(|assumed| format!(", under {assumed}"));
            self.field(
                "assert",
                &format!(
                    "{}: {verdict}{}{}",
                    printable(&quote),
                    value.unwrap_or_default(),
                    assumed.unwrap_or_default()
                ),
            )?;
        }
        Ok(())
    }

    fn system(&mut self) -> io::Result<()> {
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
            self.field(
                "cores needed",
                &format!(
                    "{needed} by {}{}",
                    system.bound().name(),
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
