//! What each column of a table holds.

use crate::keys::{Key, Relation, Role, UnitOf, Words};

/// Headers of the column of names, in order of preference.
const NAMES: Words = Words(
    "name nodename taskname jobname activityname node vertex subtask job activity step callback task
     function aufgabe nom tâche nombre tarea stage",
);
const IDS: Words = Words("id nodeid taskid jobid activityid");
const ROW_NUMBERS: Words = Words("no nr number index");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// With its rank in [`NAMES`].
    Name(usize),
    Id,
    /// It may stand for the nodes as an id does, or only count the rows.
    RowNumber,
    Predecessors,
    Successors,
    Other(Role),
}

impl Column {
    pub(super) fn of(header: &str) -> Self {
        if header.len() > 100 {
            return Self::Other(Role::Unknown);
        }
        let key = Key::new(header);
        let word = key.word.as_str();
        let singular = word.strip_suffix('s').unwrap_or(word);
        if let Some(rank) = NAMES.iter().position(|name| name == singular) {
            return Self::Name(rank);
        }
        match key.node_role() {
            _ if IDS.has(word) => Self::Id,
            _ if ROW_NUMBERS.has(word) || header == "#" => Self::RowNumber,
            Role::Link(Relation::Predecessors) => Self::Predecessors,
            Role::Link(Relation::Successors) => Self::Successors,
            role => Self::Other(role),
        }
    }

    pub(super) fn holds_names(self) -> bool {
        matches!(self, Self::Name(_) | Self::Id | Self::RowNumber)
    }

    pub(super) fn holds_edges(self) -> bool {
        matches!(self, Self::Predecessors | Self::Successors)
    }

    /// Whether it lists nodes or data, which may or may not mean edges.
    pub(super) fn holds_links(self) -> bool {
        self.holds_edges() || matches!(self, Self::Other(Role::Link(_)))
    }

    pub(super) fn holds_times(self) -> bool {
        matches!(
            self,
            Self::Other(Role::Time | Role::UpperTime | Role::FallbackTime | Role::Samples)
        )
    }
}

/// Settles the columns whose meaning depends on the others.
pub(super) fn resolve(headers: &mut [(String, Column)]) {
    let link = |relation| Column::Other(Role::Link(relation));
    let count = |wanted: Column| headers.iter().filter(|it| it.1 == wanted).count();
    let has_outputs = count(link(Relation::Writes)) > 0;
    let has_several_units = count(Column::Other(Role::Unit(UnitOf::All))) > 1;
    let is_parents = |header: &str| header.to_lowercase().starts_with("parent");
    let has_edges = (headers.iter()).any(|it| it.1.holds_edges() && !is_parents(&it.0));
    for index in 0..headers.len() {
        let before = index.checked_sub(1).map(|before| headers[before].clone());
        let (header, column) = &mut headers[index];
        match (*column, before) {
            // A list of predecessors may spill into the unnamed columns after its own.
            (_, Some((_, list))) if header.is_empty() && list.holds_edges() => *column = list,
            (Column::Other(Role::Link(relation)), _) => match relation {
                Relation::Parent if !has_edges => *column = Column::Predecessors,
                Relation::Reads if !has_edges && !has_outputs => *column = Column::Predecessors,
                Relation::Children if !has_edges => *column = Column::Successors,
                _ => {}
            },
            (Column::Name(_), Some(_)) if has_edges && Key::new(header).word == "subtasks" => {
                *column = link(Relation::Children);
            }
            // In `WCET, Unit, Period, Unit`, each unit belongs to the column before it.
            (Column::Other(Role::Unit(UnitOf::All)), Some((subject, _))) if has_several_units => {
                *header = format!("{subject} unit");
                *column = Column::of(header);
            }
            _ => {}
        }
    }
}

/// Whether a row is the header of a list of edges, such as `from,to,cost`.
pub(super) fn is_edge_list<'t>(headers: impl Iterator<Item = &'t str>) -> bool {
    let words: Vec<String> = headers.take(2).map(|it| Key::new(it).word).collect();
    let starts_with = |word: &str, list| Words(list).iter().any(|it| word.starts_with(it));
    matches!(&words[..], [from, to]
        if starts_with(from, "from source src tail predecessor parent")
            && starts_with(to, "to target dst dest head successor child"))
}
