//! The rows of a sheet that are no nodes: titles, settings, comments and totals.

use std::collections::HashSet;

use super::Reader;
use super::rows::Cell;
use crate::context::Owner;
use crate::keys::{Key, Role, UnitOf, Words, split_words};
use crate::message::{RawMessage, Result, cite};
use crate::text::is_nothing;
use crate::units::{Amount, WrittenUnit};

const TOTALS: Words = Words("total grandtotal sum summe gesamt");
const OTHER_SUMMARIES: Words = Words("criticalpath longestpath makespan average mean cores cpus");

fn is_called(row: &[Cell], words: Words) -> bool {
    let is_short = |cell: &&Cell| cell.text.len() < 40;
    // Most cells are numbers and names, which this rules out without splitting them into words.
    let has_initial = |cell: &&Cell| {
        let initial = cell.text.chars().find(|c| c.is_alphanumeric());
        initial.is_some_and(|c| {
            words
                .iter()
                .any(|it| it.starts_with(c.to_ascii_lowercase()))
        })
    };
    (row.iter().filter(is_short).filter(has_initial))
        .any(|cell| words.has(&Key::new(&cell.text).word))
}

pub(super) fn is_called_total(row: &[Cell]) -> bool {
    is_called(row, TOTALS)
}

/// The text before and after the `:` or `=` of a row's first cell, and the cells after that.
fn key_and_value<'r>(row: &'r [Cell]) -> (&'r str, String) {
    let mut cells = row
        .iter()
        .map(|cell| &*cell.text)
        .filter(|it| !it.is_empty());
    let first = cells
        .next()
        .unwrap_or_default()
        .trim_start_matches(['#', ' ']);
    let (key, value) = first.split_once([':', '=']).unwrap_or((first, ""));
    let value = Vec::from_iter([value].into_iter().chain(cells)).join(" ");
    (key.trim(), value.trim().to_owned())
}

/// Whether free text, such as a title, says something about timing or gives a named number.
fn may_affect_timing(row: &[Cell]) -> bool {
    let (key, value) = key_and_value(row);
    let is_unit = |word: &String| {
        let word = word.trim_start_matches(|c: char| c.is_ascii_digit());
        word.len() > 1 && WrittenUnit::known(word).is_some()
    };
    let mentions_timing = |cell: &Cell| {
        Key::new(&cell.text).mentions_timing() || split_words(&cell.text).iter().any(is_unit)
    };
    match Key::new(key).node_role() {
        Role::Period | Role::Rate | Role::Deadline | Role::Unit(_) | Role::Dropped(_) => true,
        role => {
            let number = value.split_whitespace().next().and_then(Amount::parse);
            role != Role::Harmless && number.is_some() || row.iter().any(mentions_timing)
        }
    }
}

impl Reader<'_, '_, '_> {
    /// Takes the settings from above the header.
    pub(super) fn read_title(&mut self) -> Result<()> {
        for row in &self.table.title {
            if self.read_setting(row, None)? {
                continue;
            }
            if self.table.is_positional && !row[0].text.starts_with('#') {
                let columns = match self.table.headers.len() {
                    3 => "name, time and predecessors",
                    _ => "id, name, time and predecessors",
                };
                let text = format!(
                    "this row is skipped as a title or an unknown header, and the columns are read as {columns}"
                );
                let note = RawMessage::new(row[0].at, text);
                (self.graph.notes).push(note.help("start the table with `name,time,predecessors`"));
            } else {
                self.note_if_timing(row, "above the header");
            }
        }
        Ok(())
    }

    fn note_if_timing(&mut self, row: &[Cell], place: &str) {
        let key = key_and_value(row).0;
        if may_affect_timing(row) && !self.graph.context.is_ignored(key) {
            let text = format!(
                "the row {} {place} may affect timing and is not imported",
                cite(key)
            );
            let help =
                "use `--period`, `--deadline` or `--unit`, and name the row with `--ignore-attr`";
            self.graph
                .notes
                .push(RawMessage::new(row[0].at, text).help(help));
        }
    }

    /// Takes `Period, 10 ms`, `Deadline: 8 ms` or `Unit, ms`. Within the table, a bare number has the
    /// unit of its column, whose header is given.
    fn read_setting(&mut self, row: &[Cell], header: Option<&str>) -> Result<bool> {
        let ((key, value), at) = (key_and_value(row), row[0].at);
        // Every node without a predecessor comes here, and most are ruled out cheaply.
        const PARTS: Words = Words("period périod deadline frist éché arrival unit");
        let lower = key.to_lowercase();
        if header.is_some() && !PARTS.iter().any(|part| lower.contains(part)) {
            return Ok(false);
        }
        let text = match self.graph.context.role(Owner::Node, key) {
            Role::Unit(UnitOf::All) if WrittenUnit::known(&value).is_some() => value,
            Role::Period | Role::Deadline => self.number(&value, at)?,
            Role::Rate if header.is_none() => self.number(&value, at)?,
            _ => return Ok(false),
        };
        let Some(attr) = self.graph.context.attr(Owner::Graph, key, &text, at)? else {
            return Ok(false);
        };
        let is_setting = attr.amount.is_some() || matches!(attr.role, Role::Unit(_));
        if is_setting {
            let unit = header.and_then(|header| Key::new(header).unit);
            self.graph.properties.add(attr.or_unit(unit.as_ref()));
        }
        Ok(is_setting)
    }

    /// The names that start with `#` and are nodes all the same: those that another row refers to, or
    /// `None` if every row with a time starts that way.
    pub(super) fn names_with_hash(&self) -> Option<HashSet<String>> {
        let rows = || self.table.rows.clone().flatten();
        let mut plain = rows().filter(|row| !row[0].text.starts_with('#'));
        plain.find(|row| self.has_time(row))?;
        let mut names = HashSet::new();
        if !self.table.rows.contains('#') {
            return Some(names);
        }
        for row in rows() {
            let holds_edges = |index| self.column_at(index).is_some_and(|it| it.1.holds_edges());
            for (_, cell) in row.iter().enumerate().filter(|it| holds_edges(it.0)) {
                let parts = (cell.text.split([',', ';', '|']).map(str::trim))
                    .chain(cell.text.split_whitespace());
                names.extend(parts.filter(|it| it.starts_with('#')).map(str::to_owned));
            }
        }
        Some(names)
    }

    /// Whether a row is a comment, which starts with a `#` that is not in quotes.
    pub(super) fn read_comment(
        &mut self,
        row: &[Cell],
        nodes: Option<&HashSet<String>>,
    ) -> Result<bool> {
        let first = &row[0];
        let has_time = || self.has_time(row);
        let is_node = || first.is_quoted || nodes.is_none_or(|nodes| nodes.contains(&*first.text));
        if !first.text.starts_with('#') || has_time() && is_node() {
            return Ok(false);
        }
        if has_time() {
            let text = format!("the row {} is skipped as a comment", cite(&first.text));
            let help = "if it is a node, put its name in quotes; otherwise remove the row";
            self.graph
                .notes
                .push(RawMessage::new(first.at, text).help(help));
        } else if !self.read_setting(row, None)? {
            self.note_if_timing(row, "is a comment that");
        }
        Ok(true)
    }

    /// Whether a row within the table is a setting or a total, and so no node. If another row names
    /// it as a predecessor, that is an error, so no node on a path can go missing this way.
    pub(super) fn read_summary(&mut self, row: &[Cell]) -> Result<bool> {
        let is_edge = |(index, cell): (usize, &Cell)| {
            let column = self.column_at(index);
            column.is_some_and(|column| column.1.holds_links()) && !is_nothing(&cell.text)
        };
        if row.iter().enumerate().any(is_edge) {
            return Ok(false);
        }
        let (at, name) = (row[0].at, row.get(self.key_column).map(|cell| &*cell.text));
        let last = self.column_at(row.len() - 1).map(|column| column.0);
        let is_total = is_called_total(row);
        let (is_skipped, text) = if self.read_setting(row, last)? {
            (true, "is read as a setting of the task, not as a node")
        } else if (is_total || name.is_none_or(str::is_empty)) && self.holds_the_sum(row) {
            (true, "is the total of those above, not a node")
        } else if is_total || is_called(row, OTHER_SUMMARIES) {
            (false, "looks like a summary, but is imported as a node")
        } else {
            return Ok(false);
        };
        let label = row.iter().find(|cell| !cell.text.is_empty());
        let label = cite(label.map_or("", |cell| &cell.text));
        let note = RawMessage::new(at, format!("the row {label} {text}"));
        self.graph.notes.push(note.lossless());
        Ok(is_skipped)
    }

    fn holds_the_sum(&self, row: &[Cell]) -> bool {
        /// Each try adds up all the rows above.
        const MOST_TRIES: usize = 8;
        if self.graph.nodes.len() < 2 || self.graph.notes.len() > MOST_TRIES {
            return false;
        }
        let is_time = |role| matches!(role, Role::Time | Role::UpperTime);
        let unit_column = self.timing.iter().find(|it| matches!(it.1, Role::Unit(_)));
        let unit = unit_column.and_then(|it| WrittenUnit::of_value(&row.get(it.0)?.text));
        let mut columns = self.timing.iter().filter(|it| is_time(it.1));
        columns.any(|&(column, _)| {
            let header = self.table.headers[column].0.as_str();
            let total = (row.get(column))
                .and_then(|cell| Amount::parse(&self.number(&cell.text, cell.at).ok()?))
                .map(|total| {
                    total
                        .or_unit(Key::new(header).unit.as_ref())
                        .or_unit(unit.as_ref())
                });
            let sum = self.graph.nodes.values().try_fold(0u64, |sum, node| {
                let mut attrs = node.attrs.clone();
                attrs.apply_own_units();
                let time = attrs.iter().find(|attr| &*attr.key == header);
                sum.checked_add(time.map_or(Some(0), |attr| attr.time()?.steps())?)
            });
            sum.is_some() && total.and_then(|total| total.time.steps()) == sum
        })
    }
}
