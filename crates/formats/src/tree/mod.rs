//! JSON, YAML and GML as one flat tree in which scalars keep their text and their place.

mod gml;
mod json;
mod yaml;

use std::borrow::Cow;
use std::collections::HashSet;

use crate::context::check_depth;
use crate::message::{RawMessage, Result, cite};

#[derive(Clone, Copy)]
enum Kind {
    /// A scalar that stands in the source as it is.
    Verbatim {
        start: u32,
        len: u32,
    },
    /// A scalar in [`Tree::decoded`].
    Decoded {
        start: u32,
        len: u32,
    },
    /// Its items are the cells up to `end`.
    List {
        end: u32,
    },
    /// Its keys and values alternate in the cells up to `end`.
    Map {
        end: u32,
    },
    Alias {
        target: u32,
    },
}

struct Cell {
    kind: Kind,
    at: u32,
}

pub(crate) struct Tree<'a> {
    source: Cow<'a, str>,
    decoded: String,
    cells: Vec<Cell>,
    open: Vec<usize>,
    /// The cells that an alias stands for.
    aliased: HashSet<usize>,
}

impl<'a> Tree<'a> {
    /// Reads JSON or YAML.
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        /// YAML in flow style starts like JSON, but no tool writes large files that way.
        const MAX_FLOW_YAML_BYTES: usize = 1 << 20;
        if !text.trim_start().starts_with(['{', '[', '"']) {
            return yaml::parse(text);
        }
        json::parse(text).or_else(|fault| match text.len() {
            ..=MAX_FLOW_YAML_BYTES => yaml::parse(text).map_err(|_| fault),
            _ => Err(fault),
        })
    }

    pub(crate) fn parse_gml(text: &'a str) -> Result<Self> {
        gml::parse(text)
    }

    fn new(source: &'a str) -> Self {
        Self {
            source: source.into(),
            decoded: String::new(),
            cells: Vec::new(),
            open: Vec::new(),
            aliased: HashSet::new(),
        }
    }

    fn push(&mut self, kind: Kind, at: usize) {
        self.cells.push(Cell {
            kind,
            at: at as u32,
        });
    }

    /// Adds a scalar that starts at `at`, or after a quote there. Null is the empty text.
    fn scalar(&mut self, text: &str, at: usize) {
        let len = text.len() as u32;
        let verbatim = [at, at + 1]
            .into_iter()
            .find(|&start| self.source.get(start..start + text.len()) == Some(text));
        if let Some(start) = verbatim {
            self.push(
                Kind::Verbatim {
                    start: start as u32,
                    len,
                },
                at,
            );
        } else {
            self.push(
                Kind::Decoded {
                    start: self.decoded.len() as u32,
                    len,
                },
                at,
            );
            self.decoded.push_str(text);
        }
    }

    fn open(&mut self, is_map: bool, at: usize) -> Result<()> {
        self.open.push(self.cells.len());
        self.push(
            if is_map {
                Kind::Map { end: 0 }
            } else {
                Kind::List { end: 0 }
            },
            at,
        );
        check_depth(self.open.len(), at)
    }

    fn close(&mut self) {
        let len = self.cells.len() as u32;
        if let Some(cell) = self.open.pop()
            && let Kind::List { end } | Kind::Map { end } = &mut self.cells[cell].kind
        {
            *end = len;
        }
    }

    /// The top value of each document.
    pub(crate) fn roots(&self) -> Values<'_> {
        Values {
            tree: self,
            next: 0,
            end: self.cells.len(),
        }
    }
}

/// Values that follow each other on one level.
pub(crate) struct Values<'t> {
    tree: &'t Tree<'t>,
    next: usize,
    end: usize,
}

impl<'t> Iterator for Values<'t> {
    type Item = Value<'t>;

    fn next(&mut self) -> Option<Value<'t>> {
        let mut index = self.next;
        let cell = self.tree.cells[..self.end].get(index)?;
        self.next += 1;
        match cell.kind {
            Kind::List { end } | Kind::Map { end } => self.next = end as usize,
            Kind::Alias { target } => index = target as usize,
            Kind::Verbatim { .. } | Kind::Decoded { .. } => {}
        }
        Some(Value {
            tree: self.tree,
            index,
            at: cell.at as usize,
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Value<'t> {
    tree: &'t Tree<'t>,
    index: usize,
    pub(crate) at: usize,
}

impl<'t> Value<'t> {
    fn kind(self) -> Kind {
        self.tree.cells[self.index].kind
    }

    fn children(self, end: u32) -> Values<'t> {
        Values {
            tree: self.tree,
            next: self.index + 1,
            end: end as usize,
        }
    }

    pub(crate) fn scalar(self) -> Option<&'t str> {
        let (text, start, len) = match self.kind() {
            Kind::Verbatim { start, len } => (&*self.tree.source, start, len),
            Kind::Decoded { start, len } => (&*self.tree.decoded, start, len),
            _ => return None,
        };
        text.get(start as usize..(start + len) as usize)
    }

    /// The scalar, or a mark that no one takes for a number.
    pub(crate) fn text(self) -> &'t str {
        self.scalar()
            .unwrap_or(if self.is_list() { "[…]" } else { "{…}" })
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self.kind(), Kind::List { .. })
    }

    /// Null and the empty string have the same text, but only the string starts with a quote.
    pub(crate) fn is_null(self) -> bool {
        let start = match self.kind() {
            Kind::Verbatim { start, len: 0 } => start as usize,
            _ => return false,
        };
        !self
            .tree
            .source
            .get(start..)
            .is_some_and(|rest| rest.starts_with(['"', '\'']))
    }

    pub(crate) fn is_aliased(self) -> bool {
        self.tree.aliased.contains(&self.index)
    }

    pub(crate) fn is_map(self) -> bool {
        matches!(self.kind(), Kind::Map { .. })
    }

    /// The items of a list. Null has none.
    pub(crate) fn list(self, what: &str) -> Result<Values<'t>> {
        match self.kind() {
            Kind::List { end } => Ok(self.children(end)),
            _ if self.scalar() == Some("") => Ok(self.children(0)),
            _ => Err(RawMessage::new(
                self.at,
                format!("expected a list of {what}"),
            )),
        }
    }

    /// The keys and values of a map, as they stand.
    pub(crate) fn pairs(
        self,
        what: &str,
    ) -> Result<impl Iterator<Item = (&'t str, Value<'t>)> + use<'t>> {
        let Kind::Map { end } = self.kind() else {
            return Err(RawMessage::new(
                self.at,
                format!("expected {what} with keys and values"),
            ));
        };
        let mut cells = self.children(end);
        Ok(std::iter::from_fn(move || {
            Some((cells.next()?.text(), cells.next()?))
        }))
    }

    /// A map of GML, which writes a list by repeating its key.
    pub(crate) fn gml_record(self, what: &'static str) -> Result<Record<'t>> {
        Ok(Record {
            fields: self.pairs(what)?.collect(),
            at: self.at,
            what,
        })
    }

    /// A map in which no key is repeated, with YAML's `<<` merged in.
    pub(crate) fn record(self, what: &'static str) -> Result<Record<'t>> {
        const SHORT: usize = 8;
        let mut fields: Vec<_> = self.pairs(what)?.collect();
        let merges: Vec<_> = fields.extract_if(.., |(key, _)| *key == "<<").collect();
        let mut seen = HashSet::new();
        let by_hash = fields.len() > SHORT || !merges.is_empty();
        for (index, &(key, value)) in fields.iter().enumerate() {
            let repeated = if by_hash {
                !seen.insert(key)
            } else {
                fields[..index].iter().any(|field| field.0 == key)
            };
            if repeated {
                return Err(RawMessage::new(
                    value.at,
                    format!("the key {} is given twice", cite(key)),
                ));
            }
        }
        for (_, merge) in merges {
            let bases = merge.list(what).map_or(vec![merge], Iterator::collect);
            for base in bases {
                fields.extend(
                    base.record(what)?
                        .fields
                        .into_iter()
                        .filter(|field| seen.insert(field.0)),
                );
            }
        }
        Ok(Record {
            fields,
            at: self.at,
            what,
        })
    }
}

pub(crate) struct Record<'t> {
    pub(crate) fields: Vec<(&'t str, Value<'t>)>,
    pub(crate) at: usize,
    what: &'static str,
}

impl<'t> Record<'t> {
    pub(crate) fn get(&self, key: &str) -> Option<Value<'t>> {
        self.fields
            .iter()
            .find(|field| field.0 == key)
            .map(|field| field.1)
    }

    /// The value of the first of these spellings that is present.
    pub(crate) fn require(&self, keys: &[&str]) -> Result<Value<'t>> {
        let found = keys.iter().find_map(|key| self.get(key));
        found.ok_or_else(|| {
            RawMessage::new(
                self.at,
                format!("{} needs `{}`", self.what, keys.join("` or `")),
            )
        })
    }
}
