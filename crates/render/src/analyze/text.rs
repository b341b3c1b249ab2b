//! `dagc analyze` for the terminal.

use std::cmp::Reverse;
use std::io::{self, Write};

use dagc_analysis::{Bound, NodeId, Time};
use dagc_compiler::{AssertionResult, Assumptions, Headroom, TaskResults, Verdict, count};

use super::{Figures, Row, cores_needed, is_within_budget, own_assumptions};
use crate::terminal::{BOLD, DIM};
use crate::{Palette, describe, printable, table};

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
        writer.pools()?;
        writer.system()
    }
}

pub(super) struct Writer<'a> {
    pub(super) figures: &'a Figures<'a>,
    pub(super) out: &'a mut dyn Write,
    pub(super) palette: Palette,
}

impl Writer<'_> {
    pub(super) fn field(&mut self, name: &str, value: &str) -> io::Result<()> {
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
        self.timing(task)?;
        self.field("runs on", &describe::placement(task))?;
        if let Some(pools) = describe::pools(task) {
            self.field("pools", &printable(&pools))?;
        }
        if let Some(priority) = describe::priority(task) {
            self.field("priority", &priority)?;
        }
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
        if let Some(reason) = describe::why_no_response(task) {
            self.field("response", &reason)?;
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
        if let Some(reason) = describe::why_not_alone(task)
            && rows.is_empty()
            && (self.figures.with_witness || !self.figures.on.is_empty())
        {
            self.field("note", &format!("the bounds and the witness of one release on dedicated cores do not apply: {reason}. Try `--cores`, or `dagc simulate --system`"))?;
        }
        self.nodes(
            task,
            headroom.as_ref().map_or(&[], |headroom| &headroom.nodes),
        )?;
        writeln!(self.out)
    }

    /// The deadline and the period, and the dedicated cores that they need.
    fn timing(&mut self, task: TaskResults) -> io::Result<()> {
        let model = task.model();
        let Some((deadline, period)) = model.deadline.zip(describe::period(task)) else {
            return Ok(());
        };
        let remark = if model.is_pipelined() {
            "; pipelined, so releases may overlap"
        } else if model.limit() != model.deadline {
            "; checked against the period, so that releases never overlap"
        } else {
            ""
        };
        let deadline = self.figures.base().rounded_down(deadline.value);
        self.field("deadline", &format!("{deadline}, every {period}{remark}"))?;
        if describe::why_not_alone(task).is_some() {
            return describe::cores_by_pool_bound(task).map_or(Ok(()), |cores| {
                self.field(
                    "cores needed",
                    &format!("{cores}, with the other tasks as they are"),
                )
            });
        }
        let counts = cores_needed(task);
        let by_bound = Bound::ALL.into_iter().zip(counts).map(|(bound, cores)| {
            let cores = cores.map_or("no count".to_owned(), |cores| cores.to_string());
            format!("{cores} by {}", bound.name())
        });
        let needed = match counts.iter().any(Option::is_some) {
            true => Vec::from_iter(by_bound).join(", "),
            false => "no count is enough".to_owned(),
        };
        self.field("cores needed", &needed)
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

    /// Each declaration's time, finish bound and headroom, as far as it has them. Those with the
    /// least headroom come first, and then those that finish last.
    fn nodes(&mut self, task: TaskResults, headroom: &[Time]) -> io::Result<()> {
        let (base, model) = (self.figures.base(), task.model());
        let finishes = self.figures.finish_bounds(task).unwrap_or_default();
        if headroom.is_empty() && finishes.is_empty() {
            return Ok(());
        }
        let finish = |node: NodeId| finishes.get(node.index()).copied();
        let mut declared =
            Vec::from_iter(model.nodes.declarations().iter().filter_map(|declaration| {
                let latest = declaration.ids().filter_map(finish).max();
                let key = |node: NodeId| {
                    (
                        headroom.get(node.index()).copied(),
                        Reverse(latest),
                        declaration.span,
                        node,
                    )
                };
                declaration.ids().map(key).min()
            }));
        declared.sort_unstable();
        let shown = if self.figures.with_all_headroom {
            declared.len()
        } else {
            MAX_LISTED_NODES
        };
        let rows = Vec::from_iter(declared.iter().take(shown).map(
            |&(growth, Reverse(finish), _, node)| {
                let pool = model
                    .pool_of(node)
                    .map(|pool| format!(" on {}", task.system().model().platform.pool(pool).name));
                let name = model.nodes.draw(&[node]) + &pool.unwrap_or_default();
                let cells = [
                    Some(base.rounded_up(model.graph().time(node))),
                    finish.map(|finish| base.rounded_up(finish)),
                    growth.map(|growth| base.rounded_down(growth)),
                    Some(printable(&name).into_owned()),
                ];
                Vec::from_iter(cells.into_iter().flatten())
            },
        ));
        let header = [
            Some("time"),
            finishes.first().map(|_| "finishes by"),
            headroom.first().map(|_| "may grow by"),
            Some("node"),
        ];
        writeln!(self.out)?;
        table::write(
            self.out,
            self.palette,
            &Vec::from_iter(header.into_iter().flatten()),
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

    pub(super) fn assertions(
        &mut self,
        assertions: &[AssertionResult],
        task: Option<TaskResults>,
    ) -> io::Result<()> {
        for assertion in assertions {
            let words = describe::quote(self.figures.compilation, assertion.model.location);
            let quote = match words.char_indices().nth(MAX_QUOTE_LENGTH) {
                Some((cut, _)) => format!("{}…", &words[..cut]),
                None => words,
            };
            let condition = match assertion.verdict != Verdict::Met && assertion.is_within_limit() {
                true if task.is_none() => {
                    ", but only if its tasks have their cores and keep up with their periods"
                }
                true => ", but only if the task has its cores and keeps up with its period",
                false => "",
            };
            let value = (assertion.value)
                .map(|value| format!(" ({}{condition})", value.rounded_up(self.figures.base())));
            let verdict = self.palette.verdict(assertion.verdict);
            let assumed = (own_assumptions(assertion, task).and_then(Assumptions::describe))
                // The system's own line covers its assertions.
                .filter(|_| assertion.verdict == Verdict::Met && task.is_some())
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
            if !assertion.steps.is_empty() {
                self.steps(&assertion.steps)?;
            }
        }
        Ok(())
    }
}
