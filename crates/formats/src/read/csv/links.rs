//! The edges that cells of predecessors and successors stand for.

use rustc_hash::FxHashMap;

use super::Reader;
use super::columns::Column;
use super::rows::Cell;
use crate::graph::EdgeAttrs;
use crate::keys::{Key, Role};
use crate::link_types::split_link;
use crate::message::{RawMessage, Result, cite};
use crate::text::{LIST_WRAPPING, is_nothing};
use crate::units::Amount;

type Names = FxHashMap<Box<str>, usize>;

impl Reader<'_, '_, '_> {
    pub(super) fn read_edges(&mut self) -> Result<()> {
        self.graph.keep_names_if_distinct();
        let named = self.graph.nodes.values().enumerate();
        let names: Names = named
            .filter_map(|(index, node)| Some((node.name.clone()?, index)))
            .collect();
        let mut node = 0;
        for row in self.table.rows.clone() {
            let row = row?;
            if self.node_rows.get(node) != Some(&row[0].at) {
                continue;
            }
            for (index, cell) in row.iter().enumerate() {
                let context = self.graph.context;
                let column = self.column_at(index);
                let Some((_, column)) =
                    column.filter(|it| it.1.holds_edges() && !context.is_ignored(it.0))
                else {
                    continue;
                };
                for (other, lag) in self.references(cell, &names)? {
                    let (from, to) = match column {
                        Column::Predecessors => (other, node),
                        _ => (node, other),
                    };
                    let lag = (!lag.is_empty() && !context.is_ignored("lag")).then_some(lag);
                    let cost = lag.map(|lag| context.costs.add("lag", self.lag(lag)));
                    (self.graph).connect(from, to, EdgeAttrs { cost, order: false }, cell.at)?;
                }
            }
            node += 1;
        }
        Ok(())
    }

    /// A bare lag is in the unit of the column of times.
    fn lag(&self, text: &str) -> Option<Amount> {
        let times = self.timing.iter().find(|column| column.1 == Role::Time);
        let unit = times.and_then(|column| Key::new(&self.table.headers[column.0].0).unit);
        Some(Amount::parse(text)?.or_unit(unit.as_ref()))
    }

    /// The nodes that a cell lists, each with its lag, which may be empty. The cell is split only as
    /// far as its parts are not names already.
    fn references<'c>(&mut self, cell: &'c Cell, names: &Names) -> Result<Vec<(usize, &'c str)>> {
        let (text, at) = (&*cell.text, cell.at);
        if let Some(node) = self.find(text, names, at)? {
            return Ok(vec![(node, "")]);
        }
        // Where ids start at 1, a lone 0 stands for no node.
        if text == "0" {
            return Ok(Vec::new());
        }
        let whole = text.strip_suffix(",0");
        if let Some(whole) = whole.filter(|_| self.notation.has_decimal_comma())
            && let Some(node) = self.find(whole, names, at)?
        {
            if self.find("0", names, at)?.is_none() {
                return Ok(vec![(node, "")]);
            }
            let fault = format!(
                "{} could be one node with a decimal comma, or two",
                cite(text)
            );
            return Err(RawMessage::new(at, fault).help(format!("write `{whole}` or `{whole}, 0`")));
        }
        let mut nodes = Vec::new();
        for part in text.split([',', ';', '|', '\n']).map(str::trim) {
            if let Some(node) = self.find(part, names, at)? {
                nodes.push((node, ""));
            } else if let Some(link) = split_link(part, at, |name| self.find(name, names, at))? {
                nodes.push(link);
            } else if !is_nothing(part.trim_matches(LIST_WRAPPING)) {
                let words = part
                    .split([' ', '\t', '\u{a0}', '+', '&', '/'])
                    .filter(|&word| !word.is_empty() && word != "and");
                let find = |word| self.find(word, names, at);
                let found = words.map(|word| match find(word)? {
                    Some(node) => Ok(Some((node, ""))),
                    None => split_link(word, at, |name| self.find(name, names, at)),
                });
                match found.collect::<Result<Option<Vec<_>>>>()? {
                    Some(found) => nodes.extend(found),
                    None => nodes.push((self.graph.mention(part, at)?, "")),
                }
            }
        }
        Ok(nodes)
    }

    /// A node by its id or its name. Spreadsheets write the id 1 as `1.0` or `1,0` in some columns.
    fn find(&self, text: &str, names: &Names, at: usize) -> Result<Option<usize>> {
        let look_up = |text: &str| {
            let found = (
                self.graph.nodes.get_index_of(text),
                names.get(text).copied(),
            );
            (found != (None, None)).then_some(found)
        };
        let bare = text.trim_matches(LIST_WRAPPING);
        let whole = bare.strip_suffix(".0").unwrap_or(bare);
        let with_fraction = |fraction: &str| {
            whole.parse::<u64>().ok()?;
            look_up(&format!("{whole}{fraction}"))
        };
        let found = ([text, bare, whole].into_iter().find_map(look_up))
            .or_else(|| [".0", ",0"].into_iter().find_map(with_fraction));
        let (by_id, by_name) = found.unwrap_or_default();
        let (header, column) = &self.table.headers[self.key_column];
        if *column == Column::RowNumber && by_id.zip(by_name).is_some_and(|(a, b)| a != b) {
            let (text, header) = (cite(text), cite(header));
            let fault = format!("{text} is the name of one node, and the {header} of another");
            return Err(RawMessage::new(at, fault).help("remove the column that is not meant"));
        }
        Ok(by_id.or(by_name))
    }
}
