//! What all readers share: the limits, and attributes sorted by meaning as they arrive.
//!
//! A reader hands every attribute that it does not use itself to the [`ReadContext`], which keeps it,
//! knows it to be harmless, or records it for a warning.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dagc_syntax::limits;
use rustc_hash::FxHashMap;

use crate::Options;
use crate::attrs::{Attr, Attrs};
use crate::costs::Costs;
use crate::graph::{EdgeAttrs, is_true};
use crate::keys::{ENGINES, Key, Role, UnitOf, is_graphviz_attribute};
use crate::link_types::is_finish_to_start;
use crate::message::{RawMessage, Result};
use crate::pool_flag::{PoolChoice, PoolFlag};
use crate::system::SystemSettings;
use crate::text::{is_device, states_timing};
use crate::time::Time;
use crate::units::{Amount, WrittenUnit};
use crate::unused::{Place, Unused};

/// Bounds what defaults can copy to every node.
const MAX_TIMING_KEYS: usize = 64;
/// Bounds the repeats of a key, which GML and XML allow.
const MAX_ATTRS: usize = 256;
/// A few bytes of text can open a graph, which takes hundreds in memory.
const MAX_GRAPHS: u64 = 1_000_000;
const MAX_CACHED_KEYS: usize = 1 << 16;
const MAX_KEY_BYTES: usize = 256;

/// What an attribute can belong to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Graph,
    Node,
    Edge,
}

/// What a key means, given the options.
struct Meaning {
    written: Rc<str>,
    on_graph: Role,
    on_node: Role,
    on_edge: Role,
    unit: Option<WrittenUnit>,
    is_ignored: bool,
    is_graphviz: bool,
    names_pools: bool,
}

impl Meaning {
    fn role(&self, owner: Owner) -> Role {
        match owner {
            _ if self.is_ignored => Role::Harmless,
            Owner::Graph => self.on_graph,
            Owner::Node => self.on_node,
            Owner::Edge => self.on_edge,
        }
    }
}

pub(crate) struct ReadContext<'a> {
    pub(crate) options: &'a Options,
    pub(crate) pools: Option<PoolFlag>,
    pub(crate) costs: Costs,
    /// Whether the attributes of nodes are the columns of a table.
    pub(crate) is_table: Cell<bool>,
    /// Whether nodes have coordinates, so that the file describes a drawing too.
    pub(crate) has_positions: Cell<bool>,
    graphs: Cell<usize>,
    nodes: Cell<usize>,
    edges: Cell<usize>,
    meanings: RefCell<FxHashMap<Rc<str>, Rc<Meaning>>>,
    timing_keys: RefCell<Vec<Rc<str>>>,
    /// Some numeric attributes of nodes, to suggest for `--wcet-attr`.
    numeric_keys: RefCell<Vec<Rc<str>>>,
    unused: RefCell<Unused>,
    all_settings: RefCell<Vec<SystemSettings>>,
}

impl<'a> ReadContext<'a> {
    pub(crate) fn new(options: &'a Options) -> Result<Self> {
        Ok(Self {
            options,
            pools: options.pools.as_deref().map(PoolFlag::parse).transpose()?,
            costs: Costs::new(options.unit.map(|unit| WrittenUnit::Time(unit.into()))),
            is_table: Cell::default(),
            has_positions: Cell::default(),
            graphs: Cell::default(),
            nodes: Cell::default(),
            edges: Cell::default(),
            meanings: RefCell::default(),
            timing_keys: RefCell::default(),
            numeric_keys: RefCell::default(),
            unused: RefCell::default(),
            all_settings: RefCell::default(),
        })
    }

    /// Forgets everything but the counts, which hold for the whole system.
    pub(crate) fn start_file(&self) {
        self.costs.clear();
        self.is_table.take();
        self.has_positions.take();
        self.timing_keys.take();
        self.numeric_keys.take();
    }

    pub(crate) fn add_system_settings(&self, settings: SystemSettings) {
        self.all_settings.borrow_mut().push(settings);
    }

    pub(crate) fn take_system_settings(&self) -> Vec<SystemSettings> {
        self.all_settings.take()
    }

    pub(crate) fn count_graph(&self, at: usize) -> Result<()> {
        count(&self.graphs, 1, MAX_GRAPHS, "graphs and subgraphs", at)
    }

    pub(crate) fn count_nodes(&self, more: usize, at: usize) -> Result<()> {
        count(&self.nodes, more, limits::NODES, "nodes", at)
    }

    pub(crate) fn count_edges(&self, more: usize, at: usize) -> Result<()> {
        count(&self.edges, more, limits::EDGES, "edges", at)
    }

    /// Refuses a graph that is known to hold at least so much, before time and memory go into it.
    pub(crate) fn expect(&self, nodes: usize, edges: usize, at: usize) -> Result<()> {
        count(&self.nodes.clone(), nodes, limits::NODES, "nodes", at)?;
        count(&self.edges.clone(), edges, limits::EDGES, "edges", at)
    }

    /// Whether `--wcet-attr` names this key.
    pub(crate) fn is_chosen(&self, key: &str) -> bool {
        (self.options.wcet_attr.as_deref()).is_some_and(|chosen| flag_names(chosen, key))
    }

    /// Whether `--ignore-attr` names this key.
    pub(crate) fn is_ignored(&self, key: &str) -> bool {
        !self.options.ignored_attrs.is_empty() && self.meaning(key).is_ignored
    }

    /// The pool that `--pools` gives to the nodes with this attribute.
    pub(crate) fn pool_for(&self, attr: &Attr) -> Option<&PoolChoice> {
        let flag = self.pools.as_ref()?;
        flag.find(&attr.text)
            .filter(|_| self.meaning(&attr.key).names_pools)
    }

    /// Whether only Graphviz has a use for this key.
    pub(crate) fn is_graphviz(&self, key: &str) -> bool {
        self.meaning(key).is_graphviz
    }

    pub(crate) fn role(&self, owner: Owner, key: &str) -> Role {
        self.meaning(key).role(owner)
    }

    fn meaning(&self, written: &str) -> Rc<Meaning> {
        let written = &written[..written.floor_char_boundary(MAX_KEY_BYTES)];
        let mut meanings = self.meanings.borrow_mut();
        if let Some(meaning) = meanings.get(written) {
            return Rc::clone(meaning);
        }
        let meaning = Rc::new(self.find_meaning(written));
        if meanings.len() < MAX_CACHED_KEYS {
            meanings.insert(Rc::clone(&meaning.written), Rc::clone(&meaning));
        }
        meaning
    }

    fn find_meaning(&self, written: &str) -> Meaning {
        let key = Key::new(written);
        let (has_choice, is_chosen) = (self.options.wcet_attr.is_some(), self.is_chosen(written));
        let is_unit_of_chosen = key.unit_subject().is_some_and(|it| self.is_chosen(it));
        let names_pools = (self.pools.as_ref()).is_some_and(|it| flag_names(&it.key, written));
        let on_node = match key.node_role() {
            Role::Samples if is_chosen => Role::Samples,
            _ if is_chosen => Role::Time,
            _ if names_pools => ENGINES,
            // Beside `C`, the capitals are the literature's. A small `t` may be a time.
            _ if matches!(written, "T" | "D") => key.graph_role(),
            Role::Unknown | Role::Dropped(_) if is_unit_of_chosen => Role::Unit(UnitOf::Time),
            // With the time chosen, the others are only compared to it.
            Role::Time | Role::UpperTime if has_choice => Role::LowerTime,
            Role::Samples if has_choice => Role::Unknown,
            role => role,
        };
        // A name with a comma arrives in pieces if the flag takes a list.
        let ignored = &self.options.ignored_attrs;
        let is_ignored = ignored.iter().any(|name| flag_names(name, written))
            || written.contains(',') && ignored.join(",").contains(written);
        Meaning {
            written: written.into(),
            on_graph: match on_node {
                Role::Unit(_) => on_node,
                _ => key.graph_role(),
            },
            on_node,
            on_edge: key.edge_role(),
            unit: key.unit,
            is_ignored: is_ignored && !is_chosen,
            is_graphviz: is_graphviz_attribute(written) && !is_chosen && !names_pools,
            names_pools,
        }
    }

    /// The attribute, if it affects timing. One that is not known to be harmless is recorded for a
    /// warning instead.
    pub(crate) fn attr(
        &self,
        owner: Owner,
        key: &str,
        text: &str,
        at: usize,
    ) -> Result<Option<Attr>> {
        let meaning = self.meaning(key);
        let is_device = || owner == Owner::Node && is_device(text);
        let role = match meaning.role(owner) {
            Role::Type | Role::Unknown | Role::Unit(UnitOf::All) if is_device() => ENGINES,
            Role::Type if is_finish_to_start(text, at)? => Role::Harmless,
            Role::Label if Amount::parse(text).is_some() || states_timing(text) => Role::Unknown,
            Role::Label => Role::Harmless,
            Role::Period | Role::Deadline if owner == Owner::Node && key.len() == 1 => {
                let is_time = Amount::parse(text).is_some_and(|it| !it.time.is_zero());
                if is_time {
                    meaning.on_node
                } else {
                    Role::Unknown
                }
            }
            role => role,
        };
        if owner == Owner::Node && matches!(role, Role::Unknown | Role::Weight | Role::LowerTime) {
            self.suggest_as_time(&meaning.written, text);
        }
        match role {
            Role::Harmless => {}
            Role::Position => self.has_positions.set(true),
            Role::Unknown | Role::Type => self.report(owner.into(), key, at),
            _ => {
                self.count_timing_key(&meaning.written, at)?;
                let attr = Attr::new(role, Rc::clone(&meaning.written), text, at);
                return Ok(Some(attr.or_unit(meaning.unit.as_ref())));
            }
        }
        Ok(None)
    }

    /// Adds an attribute to `attrs`, beside any earlier value of the same key.
    pub(crate) fn add(
        &self,
        owner: Owner,
        attrs: &mut Attrs,
        key: &str,
        text: &str,
        at: usize,
    ) -> Result<()> {
        match self.attr(owner, key, text, at)? {
            Some(attr) if attr.text.is_empty() => {
                let is_limit = matches!(attr.role, Role::Period | Role::Rate | Role::Deadline);
                if is_limit || matches!(attr.role, Role::Cores | Role::Cost | Role::Unit(_)) {
                    self.report(Place::Empty, key, at);
                }
            }
            Some(_) if attrs.len() == MAX_ATTRS => {
                let limit = format!("more than {MAX_ATTRS} timing attributes in one place");
                return Err(RawMessage::new(at, format!("limit exceeded: {limit}")));
            }
            Some(attr) => attrs.add(attr),
            None => {}
        }
        Ok(())
    }

    /// Records something that the import does not use, unless `--ignore-attr` names it.
    pub(crate) fn report(&self, place: Place, name: &str, at: usize) {
        let place = match place {
            Place::Node if self.is_table.get() => Place::Column,
            place => place,
        };
        if !self.is_ignored(name) {
            let name = &name[..name.floor_char_boundary(MAX_KEY_BYTES)];
            self.unused.borrow_mut().add(place, name, at);
        }
    }

    /// Records an attribute in a place where none is used, unless it is harmless.
    pub(crate) fn report_unless_harmless(&self, place: Place, name: &str, at: usize) {
        if self.role(Owner::Graph, name) != Role::Harmless {
            self.report(place, name, at);
        }
    }

    /// The warnings for all that was recorded in this file.
    pub(crate) fn take_unused(&self) -> Vec<RawMessage> {
        self.unused.take().into_warnings().collect()
    }

    fn count_timing_key(&self, key: &Rc<str>, at: usize) -> Result<()> {
        let mut keys = self.timing_keys.borrow_mut();
        if !keys.contains(key) {
            if keys.len() == MAX_TIMING_KEYS {
                let limit = format!("more than {MAX_TIMING_KEYS} different timing attributes");
                return Err(RawMessage::new(at, format!("limit exceeded: {limit}")));
            }
            keys.push(Rc::clone(key));
        }
        Ok(())
    }

    fn suggest_as_time(&self, key: &Rc<str>, text: &str) {
        let mut keys = self.numeric_keys.borrow_mut();
        if keys.len() < 6 && !keys.contains(key) && Time::parse(text).is_some() {
            keys.push(Rc::clone(key));
        }
    }

    pub(crate) fn numeric_keys(&self) -> Vec<Rc<str>> {
        self.numeric_keys.borrow().clone()
    }

    /// What the attributes of an edge come to. Different costs add up, as a lag and a transfer do.
    pub(crate) fn edge_attrs(&self, mut attrs: Attrs) -> EdgeAttrs {
        attrs.apply_own_units();
        let cost = |attr: &Attr| Some(self.costs.add(&attr.key, attr.amount.clone()));
        let times = attrs.with_role(Role::Cost).map(cost);
        let sum = times.fold(None, |sum, cost| self.costs.sum(sum, cost));
        let sizes = attrs.with_role(Role::EdgeSize).map(cost);
        EdgeAttrs {
            cost: sizes.fold(sum, |largest, size| self.costs.larger(largest, size)),
            order: attrs.with_role(Role::Order).any(|it| is_true(&it.text)),
        }
    }
}

impl From<Owner> for Place {
    fn from(owner: Owner) -> Self {
        match owner {
            Owner::Graph => Self::Graph,
            Owner::Node => Self::Node,
            Owner::Edge => Self::Edge,
        }
    }
}

/// Whether a flag's argument stands for `key`. `time` stands for `Time (ms)`, but `Time (max)` does
/// not stand for `Time (min)`.
fn flag_names(argument: &str, key: &str) -> bool {
    argument.trim() == key || {
        let is_plain = !argument.contains(['(', '[']);
        let (argument, key) = (Key::new(argument), Key::new(key));
        is_plain && !key.word.is_empty() && argument.word == key.word && argument.unit.is_none()
    }
}

fn count(total: &Cell<usize>, more: usize, limit: u64, noun: &str, at: usize) -> Result<()> {
    total.set(total.get().saturating_add(more));
    if total.get() as u64 > limit {
        let millions = limit / 1_000_000;
        return Err(RawMessage::new(
            at,
            format!("limit exceeded: more than {millions} million {noun}"),
        ));
    }
    Ok(())
}

pub(crate) fn check_depth(depth: usize, at: usize) -> Result<()> {
    if depth > limits::DEPTH {
        return Err(too_deep(at));
    }
    Ok(())
}

pub(crate) fn too_deep(at: usize) -> RawMessage {
    RawMessage::new(
        at,
        format!(
            "limit exceeded: nested more than {} levels deep",
            limits::DEPTH
        ),
    )
}
