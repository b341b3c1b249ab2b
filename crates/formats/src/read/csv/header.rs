//! Finds the separator and the header.

use super::columns::{self, Column};
use super::rows::{Cell, Rows};
use crate::keys::{Key, Role};
use crate::time::Time;
use crate::units::{Amount, WrittenUnit};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
const MAX_TITLE_ROWS: usize = 50;
/// Without a header to go by, few rows may be skipped, or any text would be taken for a table.
const MAX_PLAIN_TITLE_ROWS: usize = 2;

pub(super) struct Table<'t> {
    pub(super) headers: Vec<(String, Column)>,
    /// The rows above the header.
    pub(super) title: Vec<Vec<Cell<'t>>>,
    /// The rows below it.
    pub(super) rows: Rows<'t>,
    pub(super) at: usize,
    /// Whether no header was recognised, so that the columns are known by their order.
    pub(super) is_positional: bool,
}

impl<'t> Table<'t> {
    pub(super) fn find(text: &'t str) -> Option<Self> {
        let known = |table: &Self| {
            table
                .headers
                .iter()
                .filter(|header| !matches!(header.1, Column::Other(Role::Unknown)))
                .count()
        };
        let with_header = SEPARATORS
            .iter()
            .rev()
            .filter_map(|&separator| Self::with_header(Rows::new(text, separator)));
        // Commas come last here, since `a;1,5` has one too.
        with_header.max_by_key(known).or_else(|| {
            SEPARATORS
                .iter()
                .rev()
                .find_map(|&separator| Self::without_header(Rows::new(text, separator)))
        })
    }

    /// Where the header stands, if `text` is a list of edges.
    pub(super) fn find_edge_list(text: &str) -> Option<usize> {
        SEPARATORS.iter().find_map(|&separator| {
            let row = Rows::new(text, separator).next()?.ok()?;
            let has_names = row.iter().any(|cell| Column::of(&cell.text).holds_names());
            let has_links = row
                .iter()
                .skip(2)
                .any(|cell| Column::of(&cell.text).holds_edges());
            let is_edge_list = columns::is_edge_list(row.iter().map(|cell| &*cell.text));
            (is_edge_list && !has_names && !has_links).then_some(row[0].at)
        })
    }

    fn with_header(mut rows: Rows<'t>) -> Option<Self> {
        let mut title = Vec::new();
        while title.len() < MAX_TITLE_ROWS {
            let row = rows.next()?.ok()?;
            let columns: Vec<Column> = row.iter().map(|cell| Column::of(&cell.text)).collect();
            let has = |test: fn(Column) -> bool| usize::from(columns.iter().copied().any(test));
            let has_numbers = row.iter().any(|cell| Time::parse(&cell.text).is_some());
            if has(Column::holds_names) + has(Column::holds_times) + has(Column::holds_links) >= 2
                && !has_numbers
            {
                let at = row[0].at;
                let names = row.into_iter().map(|cell| cell.text.into_owned());
                let mut headers: Vec<_> = names.zip(columns).collect();
                columns::resolve(&mut headers);
                let mut table = Self {
                    headers,
                    title,
                    rows,
                    at,
                    is_positional: false,
                };
                table.take_units_row();
                return Some(table);
            }
            title.push(row);
        }
        None
    }

    /// Moves a row such as `,ms,` from below the header into it.
    fn take_units_row(&mut self) {
        let mut rows = self.rows.clone();
        let Some(Ok(row)) = rows.next() else { return };
        let units: Vec<&str> = row
            .iter()
            .map(|cell| cell.text.trim_matches(['(', ')', '[', ']', '-']))
            .collect();
        let fits = |(unit, header): (&&str, &(String, Column))| {
            unit.is_empty()
                || matches!(header.1, Column::Other(_)) && WrittenUnit::known(unit).is_some()
        };
        if units.len() <= self.headers.len() && units.iter().zip(&self.headers).all(fits) {
            for (unit, header) in units
                .iter()
                .zip(&mut self.headers)
                .filter(|(unit, _)| !unit.is_empty())
            {
                header.0 = format!("{} ({unit})", header.0);
            }
            self.rows = rows;
        }
    }

    /// Without a header that is recognised, the columns are name, time and predecessors, perhaps
    /// after an id.
    fn without_header(mut rows: Rows<'t>) -> Option<Self> {
        let time_column = |row: &[Cell]| {
            let is_time = |cell: &Cell| Amount::parse(&cell.text.replace(',', ".")).is_some();
            let column = (1..=2).find(|&column| row.get(column).is_some_and(is_time))?;
            (!row[0].text.starts_with('#')).then_some(column)
        };
        let mut title: Vec<Vec<Cell>> = Vec::new();
        let time_column = loop {
            let mut next = rows.clone().map(|row| time_column(&row.ok()?));
            if let (Some(first), Some(second)) = (next.next()?, next.next()?)
                && first == second
            {
                break first;
            }
            let row = rows.next()?.ok()?;
            if title.len() == MAX_PLAIN_TITLE_ROWS {
                return None;
            }
            title.push(row);
        };
        let names = &["id", "name", "time", "predecessors"][2 - time_column..];
        // A row of data, or the header of further columns, must not be mistaken for a title.
        if title.iter().any(|row| row.len() > names.len()) {
            return None;
        }
        let mut headers = Vec::from_iter(names.iter().map(|&it| (it.to_owned(), Column::of(it))));
        let header = title.last().and_then(|row| row.get(time_column));
        if let Some(header) = header.filter(|header| Key::new(&header.text).unit.is_some()) {
            let text = header.text.trim_end_matches([')', ']']);
            let (_, unit) = (text.rsplit_once(['(', '['])).or(text.rsplit_once(['_', ' ', '/']))?;
            headers[time_column].0 = format!("time ({unit})");
        }
        Some(Self {
            headers,
            title,
            rows,
            at: 0,
            is_positional: true,
        })
    }
}
