//! The tables of TGFF, which give a time for each type of task or arc.

use std::collections::HashMap;

use super::Block;
use crate::attrs::Attr;
use crate::context::{Owner, ReadContext};
use crate::costs::CostId;
use crate::keys::{Key, Role, Words};
use crate::message::{RawMessage, Result, cite};
use crate::read::{offset_in, words};
use crate::units::Amount;
use crate::unused::Place;

const ARC_TABLES: [&str; 6] = ["COMM", "ARC", "LINK", "TRANS", "BUS", "WIRING"];

/// Columns that identify a row, or that are about money, power, memory or area.
const HARMLESS_COLUMNS: Words =
    Words("type version valid price cost power energy width height density area bits memory pins");

/// What the tables say about each type.
#[derive(Default)]
pub(super) struct Tables<'t> {
    pub(super) times: HashMap<&'t str, std::rc::Rc<Attr>>,
    pub(super) costs: HashMap<&'t str, Option<CostId>>,
    /// The column of the times.
    column: Option<&'t str>,
    /// A time that differs from another of its type, and its table as `--wcet-attr` names it.
    pub(super) conflict: Option<(usize, String)>,
    /// A table of arcs that has no times.
    pub(super) quantities: Option<usize>,
    /// A table of arcs that has times, as `--wcet-attr` would name it.
    timed_arcs: Option<String>,
    /// A table of arcs that `--wcet-attr` has given to the nodes.
    pub(super) reassigned: Option<usize>,
}

/// Reports the columns of a table but for `used`, and the table's own attributes, which a comment
/// names above the columns.
fn report_columns(text: &str, block: &Block, used: &str, context: &ReadContext) {
    let mut last_comment = None;
    for line in block.body.lines().map(str::trim) {
        let names = line.strip_prefix('#').map(str::split_whitespace);
        let is_header = (names.clone().and_then(|mut names| names.next()))
            .is_some_and(|first| first.eq_ignore_ascii_case("type"));
        let names = match names {
            Some(_) if is_header => names,
            Some(_) => {
                last_comment = names;
                continue;
            }
            None if line.is_empty() => continue,
            None => last_comment.take(),
        };
        for name in names.into_iter().flatten().filter(|&name| name != used) {
            let mut parts = name.split('_');
            let is_harmless = parts.any(|part| HARMLESS_COLUMNS.has(&part.to_lowercase()));
            if !is_harmless || Key::new(name).mentions_timing() {
                context.report(Place::Column, name, offset_in(text, name));
            }
        }
        if is_header {
            return;
        }
    }
}

impl<'t> Tables<'t> {
    pub(super) fn help(&self) -> String {
        match self.timed_arcs.as_ref().filter(|_| self.times.is_empty()) {
            Some(table) => format!("if a table of arcs holds it, pass `--wcet-attr {table}`"),
            None => {
                "name the column with `--wcet-attr COLUMN` or `--wcet-attr TABLE.COLUMN`".into()
            }
        }
    }

    /// A type that the tables of arcs lack has a cost that is not a time, which is reported.
    pub(super) fn cost(&self, kind: &str, context: &ReadContext) -> Option<CostId> {
        let unknown = || (!self.costs.is_empty()).then(|| context.costs.add("TYPE", None));
        self.costs.get(kind).copied().unwrap_or_else(unknown)
    }

    pub(super) fn add(
        &mut self,
        text: &'t str,
        block: &Block<'t>,
        context: &ReadContext,
    ) -> Result<()> {
        let label = block.label.to_ascii_uppercase();
        let table = format!("{label}.{}", block.number);
        // `--wcet-attr` takes `column`, `LABEL.column` or `LABEL.n.column`.
        let choice = context
            .options
            .wcet_attr
            .as_deref()
            .map(|choice| choice.rsplit_once('.').unwrap_or(("", choice)));
        let named = choice.is_some_and(|(name, _)| {
            name.eq_ignore_ascii_case(&label) || name.eq_ignore_ascii_case(&table)
        });
        let sounds_like_arcs = ARC_TABLES.iter().any(|start| label.starts_with(start));
        if named && sounds_like_arcs {
            self.reassigned = Some(offset_in(text, block.body));
        }
        let of_arcs = !named && sounds_like_arcs;
        if context.is_ignored(&label)
            || !of_arcs && !named && choice.is_some_and(|(name, _)| !name.is_empty())
        {
            return Ok(());
        }
        let is_time = |column: &str| match choice {
            Some((_, chosen)) if !of_arcs => column == chosen,
            _ => column != "size" && Key::new(column).node_role() == Role::Time,
        };

        let mut rows = block.body.lines();
        let header = rows.by_ref().find_map(|line| {
            let columns: Vec<_> = line
                .trim_start()
                .strip_prefix('#')?
                .split_whitespace()
                .collect();
            columns
                .first()?
                .eq_ignore_ascii_case("type")
                .then_some(columns)
        });
        let columns = header.unwrap_or_default();
        let Some(index) = columns.iter().position(|column| is_time(column)) else {
            self.quantities = self
                .quantities
                .or(of_arcs.then_some(offset_in(text, block.body)));
            if !of_arcs {
                context.report(Place::Table, &label, offset_in(text, block.label));
            }
            return Ok(());
        };
        let column = columns[index];
        report_columns(text, block, column, context);
        if of_arcs {
            self.timed_arcs = Some(format!("{label}.{column}"));
        } else {
            let first = *self.column.get_or_insert(column);
            if let Some(second) = columns
                .iter()
                .find(|&&other| other != first && is_time(other))
            {
                return Err(two_columns(text, first, second));
            }
        }

        let valid = columns.iter().position(|&column| column == "valid");
        let unit = Key::new(column).unit;
        let is_upper = |column: &str| context.role(Owner::Node, column) == Role::UpperTime;
        let upper = (columns.iter()).position(|other| !of_arcs && is_upper(other));
        for row in rows
            .map(words)
            .map(Vec::from_iter)
            .filter(|row| !row.is_empty())
        {
            if row.len() != columns.len() {
                let counts = format!(
                    "the table has {} columns, but this row has {}",
                    columns.len(),
                    row.len()
                );
                return Err(RawMessage::new(offset_in(text, row[0]), counts));
            }
            if valid.is_some_and(|valid| row[valid] == "0") {
                continue;
            }
            let at = offset_in(text, row[index]);
            let amount = Amount::parse(row[index]).map(|it| it.or_unit(unit.as_ref()));
            let time = (amount.as_ref().map(|it| it.time)).filter(|time| !time.is_negative());
            if of_arcs {
                let cost = self.costs.entry(row[0]).or_default();
                *cost = (context.costs).larger(*cost, Some(context.costs.add(&label, amount)));
                continue;
            }
            let time = time.ok_or_else(|| {
                RawMessage::new(
                    at,
                    format!("{} is negative or not a time", cite(row[index])),
                )
            })?;
            if let Some(upper) = upper
                && let Some(other) = Amount::parse(row[upper])
                && other
                    .or_unit(Key::new(columns[upper]).unit.or(unit.clone()).as_ref())
                    .time
                    .compare(&time)
                    .is_gt()
            {
                return Err(two_columns(text, column, columns[upper]));
            }
            let order = self
                .times
                .get(row[0])
                .and_then(|other| other.time())
                .map(|other| time.compare(&other));
            if order.is_some_and(|order| order.is_ne()) {
                self.conflict
                    .get_or_insert_with(|| (at, format!("{table}.{column}")));
            }
            if order.is_none_or(|order| order.is_gt()) {
                let attr = Attr {
                    role: Role::Time,
                    key: "time".into(),
                    text: row[index].into(),
                    amount,
                    at,
                };
                self.times.insert(row[0], attr.into());
            }
        }
        Ok(())
    }
}

fn two_columns(text: &str, first: &str, second: &str) -> RawMessage {
    let both = format!(
        "both {} and {} could be the execution time",
        cite(first),
        cite(second)
    );
    RawMessage::new(offset_in(text, second), both).help("choose one with `--wcet-attr`")
}
