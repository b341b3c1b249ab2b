//! A spreadsheet's table: one row for each node, with its name, time and predecessors.

mod columns;
mod header;
mod links;
mod numbers;
mod other_rows;
mod rows;

use crate::context::{Owner, ReadContext};
use crate::graph::Graph;
use crate::keys::{Key, Relation, Role};
use crate::lower::parent_as_predecessor;
use crate::message::{RawMessage, Result, cite, listed};
use crate::text::is_nothing;
use crate::unused::Place;
use columns::Column;
use header::Table;
use numbers::Notation;
use other_rows::is_called_total;
use rows::Cell;

pub(crate) fn is_table(text: &str) -> bool {
    Table::find_edge_list(text).is_some() || Table::find(text).is_some()
}

pub(super) fn read<'a>(text: &str, context: &'a ReadContext) -> Result<Graph<'a>> {
    if let Some(at) = Table::find_edge_list(text) {
        let text = "this table is a list of edges, which gives the nodes no times";
        return Err(
            RawMessage::new(at, text).help("write a row for each node: `name,time,predecessors`")
        );
    }
    context.is_table.set(true);
    let table = Table::find(text).ok_or_else(|| {
        RawMessage::unplaced("the table has no header that names its columns")
            .help("start it with a row such as `name,time,predecessors`")
    })?;
    let mut reader = Reader::new(&table, context)?;
    reader.learn_notation()?;
    reader.read_title()?;
    reader.read_nodes()?;
    reader.read_edges()?;
    reader.note_several_tasks();
    Ok(reader.graph)
}

struct Reader<'r, 't, 'a> {
    table: &'r Table<'t>,
    graph: Graph<'a>,
    notation: Notation,
    /// The column that tells nodes apart: ids if there are any, otherwise names.
    key_column: usize,
    /// The column of names, if there are ids too.
    name_column: Option<usize>,
    /// The columns of times and units, with their roles.
    timing: Vec<(usize, Role)>,
    /// Where each node's row starts.
    node_rows: Vec<usize>,
}

impl<'r, 't, 'a> Reader<'r, 't, 'a> {
    fn new(table: &'r Table<'t>, context: &'a ReadContext) -> Result<Self> {
        let columns = || table.headers.iter().enumerate();
        let ranked = columns().filter_map(|(index, (_, column))| match column {
            Column::Name(rank) => Some((*rank, index)),
            _ => None,
        });
        let names = ranked.min().map(|(_, index)| index);
        let find = |wanted| table.headers.iter().position(|header| header.1 == wanted);
        let ids = find(Column::Id).or(find(Column::RowNumber));
        let key_column = ids.or(names).unwrap_or(0);

        let mut timing: Vec<(usize, Role)> = Vec::new();
        let mut unknown = Vec::new();
        for (index, (header, _)) in columns()
            .filter(|(index, header)| *index != key_column && matches!(header.1, Column::Other(_)))
        {
            if timing
                .iter()
                .any(|&(earlier, _)| table.headers[earlier].0 == *header)
            {
                return Err(RawMessage::new(
                    table.at,
                    format!("the column {} is there twice", cite(header)),
                ));
            }
            match context.role(Owner::Node, header) {
                Role::Unknown if !header.is_empty() => unknown.push(cite(header)),
                role if role.measured_by().is_some() || matches!(role, Role::Unit(_)) => {
                    timing.push((index, role));
                }
                _ => {}
            }
        }
        if !unknown.is_empty() && !table.headers.iter().any(|header| header.1.holds_links()) {
            let text = format!(
                "the table has no column of predecessors, unless it is {}",
                listed(unknown.into_iter())
            );
            return Err(RawMessage::new(table.at, text).help(
                "call that column `predecessors`; if the nodes are independent, add an empty one",
            ));
        }
        let mut graph = Graph::new(context, table.at)?;
        for (header, _) in table.headers.iter().filter(|it| it.1.holds_edges()) {
            graph.has_edge_list = true;
            if context.role(Owner::Node, header) == Role::Link(Relation::Parent) {
                graph.notes.push(parent_as_predecessor(header, table.at));
            }
        }
        Ok(Self {
            table,
            graph,
            notation: Notation::default(),
            key_column,
            name_column: ids.and(names),
            timing,
            node_rows: Vec::new(),
        })
    }

    fn has_time(&self, row: &[Cell]) -> bool {
        let mut cells = self.timing.iter().filter_map(|&(at, _)| row.get(at));
        cells.any(|cell| cell.text.starts_with(|c: char| c.is_ascii_digit()))
    }

    fn learn_notation(&mut self) -> Result<()> {
        let mut timed_rows = 0;
        for row in self.table.rows.clone() {
            let row = row?;
            timed_rows += usize::from(self.has_time(&row));
            if let Err(excess) = self.graph.context.expect(timed_rows, 0, row[0].at)
                && !is_called_total(&row)
            {
                return Err(excess);
            }
            let columns = self
                .timing
                .iter()
                .filter(|&&(_, role)| role.measured_by().is_some());
            columns
                .filter_map(|&(index, _)| row.get(index))
                .for_each(|cell| self.notation.observe(&cell.text));
        }
        Ok(())
    }

    fn number(&self, text: &str, at: usize) -> Result<String> {
        self.notation.plain(text, self.table.rows.separator, at)
    }

    /// A column such as `Task` beside `Node` may divide the rows into graphs.
    fn note_several_tasks(&mut self) {
        for (index, (header, _)) in self.table.headers.iter().enumerate() {
            let groups = matches!(
                &*Key::new(header).word,
                "task" | "taskname" | "dag" | "graph"
            );
            if !groups
                || self.graph.context.is_ignored(header)
                || index == self.key_column
                || Some(index) == self.name_column
            {
                continue;
            }
            let rows = self.table.rows.clone().flatten();
            let cells = rows.filter_map(|row| row.into_iter().nth(index));
            let mut cells = cells.filter(|cell| !cell.text.is_empty());
            if let Some(first) = cells.next()
                && let Some(other) = cells.find(|cell| cell.text != first.text)
            {
                let text = format!(
                    "all rows form one task, whatever stands under {}",
                    cite(header)
                );
                let note = RawMessage::new(other.at, text).help("give each task a file of its own");
                self.graph.notes.push(note);
            }
        }
    }

    fn read_nodes(&mut self) -> Result<()> {
        let headers = &self.table.headers;
        let names_with_hash = self.names_with_hash();
        for row in self.table.rows.clone() {
            let row = row?;
            let text = |column: usize| row.get(column).map_or("", |cell| &*cell.text);
            let at = row[0].at;
            let repeats_header = row.len() == headers.len()
                && row
                    .iter()
                    .zip(headers)
                    .all(|(cell, header)| cell.text == header.0);
            if repeats_header || self.read_comment(&row, names_with_hash.as_ref())? {
                continue;
            }
            if self.read_summary(&row)? {
                continue;
            }
            if text(self.key_column).is_empty() {
                return Err(RawMessage::new(
                    at,
                    format!(
                        "this row has nothing under {}",
                        cite(&headers[self.key_column].0)
                    ),
                ));
            }
            let node = self.graph.declare(text(self.key_column), at)?;
            self.node_rows.push(at);
            self.graph.nodes[node].name = self.name_column.map(|column| text(column).into());
            for (column, cell) in row
                .iter()
                .enumerate()
                .filter(|(_, cell)| !is_nothing(&cell.text))
            {
                match self.column_at(column) {
                    _ if column == self.key_column || Some(column) == self.name_column => {}
                    Some((header, kind)) => self.read_cell(node, column, header, kind, cell)?,
                    None => {
                        return Err(RawMessage::new(
                            cell.at,
                            format!("{} stands under no header", cite(&cell.text)),
                        )
                        .help(format!(
                            "put quotes around a cell that holds `{}`",
                            self.table.rows.separator
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    fn read_cell(
        &mut self,
        node: usize,
        index: usize,
        header: &str,
        column: Column,
        cell: &Cell,
    ) -> Result<()> {
        let context = self.graph.context;
        match column {
            // pandas writes its row numbers first, without a header.
            Column::Other(_) if header.is_empty() && index == 0 => {}
            Column::Other(_) if header.is_empty() => {
                context.report(Place::Column, &format!("column {}", index + 1), cell.at);
            }
            Column::Other(_) if context.role(Owner::Node, header).measured_by().is_some() => {
                let number = self.number(&cell.text, cell.at)?;
                self.graph.set(node, header, &number, cell.at)?;
            }
            Column::Other(_) => self.graph.set(node, header, &cell.text, cell.at)?,
            // `Number` beside an id may be a count, and `Node` beside a name a computer.
            Column::RowNumber | Column::Id | Column::Name(_)
                if !matches!(&*Key::new(header).word, "task" | "taskname") =>
            {
                if header != "#" {
                    context.report_unless_harmless(Place::Column, header, cell.at);
                }
            }
            Column::Name(_) | Column::Id | Column::RowNumber => {}
            Column::Predecessors | Column::Successors => {}
        }
        Ok(())
    }

    /// Predecessors in the last column may spill into the cells after it.
    fn column_at(&self, index: usize) -> Option<(&'r str, Column)> {
        let headers = &self.table.headers;
        let header = headers
            .get(index)
            .or(headers.last().filter(|last| last.1.holds_edges()))?;
        Some((&header.0, header.1))
    }
}
