//! A checked system, ready to be written.

use std::collections::{BTreeMap, HashMap, HashSet};

use dagc_analysis::CorePolicy;
use dagc_syntax::limits::CORES;
use dagc_syntax::tree::StatementKind;
use dagc_syntax::{parse, quote_name};

use crate::message::{RawMessage, Result, cite, counted, listed};
use crate::time::{Time, Unit};

const NOT_IN_NAMES: [char; 3] = ['\n', '\r', '\0'];

#[derive(Default)]
pub(crate) struct System {
    pub(crate) comments: Vec<String>,
    pub(crate) platform: Platform,
    /// The number of units in each pool.
    pub(crate) pools: BTreeMap<String, u32>,
    pub(crate) tasks: Vec<Task>,
    /// What follows `assert`, as `.dag` text.
    pub(crate) assertions: Vec<String>,
}

/// What a source says outside its tasks.
#[derive(Default)]
pub(crate) struct SystemSettings {
    pub(crate) platform: Platform,
    pub(crate) pools: Vec<(String, u32)>,
    pub(crate) assertions: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Platform {
    pub(crate) cores: Option<u32>,
    /// The policy on shared cores, as the language spells it, unless it is the default.
    pub(crate) shared: Option<&'static str>,
}

#[derive(Default)]
pub(crate) struct Task {
    pub(crate) name: String,
    pub(crate) comments: Vec<String>,
    pub(crate) period: Option<Time>,
    pub(crate) deadline: Option<Time>,
    pub(crate) max_period: Option<Time>,
    pub(crate) cores: Option<u32>,
    pub(crate) scheduling: Scheduling,
    pub(crate) nodes: Vec<Node>,
    /// Sorted, without repeats.
    pub(crate) edges: Vec<Edge>,
    /// What follows `assert`, as `.dag` text.
    pub(crate) assertions: Vec<String>,
}

/// The properties of a task that only dagc's own exports give.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scheduling {
    pub(crate) is_pipelined: bool,
    pub(crate) priority: Option<i64>,
    pub(crate) pin: Option<u32>,
}

impl Scheduling {
    /// Sets `releases`, `priority` or `pin`.
    pub(crate) fn set(&mut self, key: &str, text: &str, at: usize) -> Result<()> {
        let invalid =
            |wanted| RawMessage::new(at, format!("`{key}` is {wanted}, not {}", cite(text)));
        match (key, text) {
            ("releases", "pipelined" | "exclusive") => self.is_pipelined = text == "pipelined",
            ("releases", _) => return Err(invalid("`pipelined` or `exclusive`")),
            ("priority", _) => {
                self.priority = Some(text.parse().map_err(|_| invalid("a whole number"))?)
            }
            _ => self.pin = Some(text.parse().map_err(|_| invalid("the number of a core"))?),
        }
        Ok(())
    }
}

pub(crate) struct Node {
    pub(crate) name: String,
    /// Which copy of an array it is.
    pub(crate) index: Option<usize>,
    pub(crate) work: Work,
    pub(crate) pool: Option<Box<str>>,
}

impl Node {
    pub(crate) fn reference(&self) -> String {
        reference(&self.name, self.index)
    }
}

pub(crate) enum Work {
    Fixed(Time),
    Measured {
        path: String,
        unit: Unit,
        percentile: Option<Time>,
    },
}

impl Work {
    pub(crate) fn is_same_as(&self, other: &Work) -> bool {
        match (self, other) {
            (Work::Fixed(a), Work::Fixed(b)) => a.same_as(b),
            (Work::Measured { path: a, .. }, Work::Measured { path: b, .. }) => a == b,
            _ => false,
        }
    }
}

/// The order of the fields is the order of the output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) order: bool,
    pub(crate) from: u32,
    pub(crate) to: u32,
}

pub(crate) fn core_count(text: &str, at: usize) -> Result<u32> {
    let cores = text
        .trim()
        .parse()
        .ok()
        .filter(|&cores: &u32| (1..=CORES).contains(&cores));
    cores.ok_or_else(|| {
        RawMessage::new(
            at,
            format!("{} is not a core count from 1 to {CORES}", cite(text)),
        )
    })
}

/// An empty text is no index.
pub(crate) fn copy_index(text: &str, at: usize) -> Result<Option<usize>> {
    let fault = |_| RawMessage::new(at, format!("{} is not the index of a copy", cite(text)));
    (!text.is_empty())
        .then(|| text.parse().map_err(fault))
        .transpose()
}

/// The value for [`Platform::shared`].
pub(crate) fn shared_policy(text: &str, at: usize) -> Result<Option<&'static str>> {
    let policies = dagc_compiler::Platform::POLICIES;
    let Some(&(name, policy)) = policies.iter().find(|(name, _)| *name == text) else {
        let names = listed(policies.iter().map(|(name, _)| cite(name)));
        return Err(RawMessage::new(
            at,
            format!("`shared` is one of {names}, not {}", cite(text)),
        ));
    };
    Ok((policy != CorePolicy::default()).then_some(name))
}

/// A pool's name and its number of units.
pub(crate) fn pool(name: &str, units: &str, at: usize) -> Result<(String, u32)> {
    if !Names::is_legal(name) {
        return Err(RawMessage::new(
            at,
            "the name of a pool must be on one line",
        ));
    }
    Ok((name.to_owned(), core_count(units, at)?))
}

/// A step of a latency: a task, or a node of it.
pub(crate) fn step_text(task: &str, node: Option<(&str, Option<usize>)>) -> String {
    let node = node.map(|(name, index)| format!(".{}", reference(name, index)));
    format!("{}{}", quote_name(task), node.unwrap_or_default())
}

pub(crate) fn reference(name: &str, index: Option<usize>) -> String {
    match index {
        Some(index) => format!("{}[{index}]", quote_name(name)),
        None => quote_name(name).into_owned(),
    }
}

pub(crate) fn fraction_text((above, below): (u128, u128), unit: &str) -> String {
    format!("{above}{unit} / {below}")
}

/// What follows `assert`. `argument` is the node of `finish`, or the steps of `latency`.
pub(crate) fn assertion_text(
    measure: &str,
    argument: Option<String>,
    is_strict: bool,
    limit: &str,
    on: Option<u32>,
) -> String {
    let argument = argument.map(|text| format!("({text})"));
    let on = on.map(|cores| format!(" on {}", counted(cores as usize, "core")));
    let op = if is_strict { "<" } else { "<=" };
    format!(
        "{measure}{} {op} {limit}{}",
        argument.unwrap_or_default(),
        on.unwrap_or_default()
    )
}

/// `text` in the formatter's style, if it is one assertion and nothing else.
pub(crate) fn checked_assertion(text: &str, at: usize) -> Result<String> {
    let statement = format!("assert {text}");
    let tree = parse(&statement);
    let is_one = Names::is_legal(text)
        && tree.comments.is_empty()
        && matches!(&tree.statements[..], [only] if matches!(only.kind, StatementKind::Assert(_)));
    (dagc_syntax::format(&statement, &tree).filter(|_| is_one))
        .and_then(|formatted| Some(formatted.strip_prefix("assert ")?.trim_end().to_owned()))
        .ok_or_else(|| RawMessage::new(at, format!("{} is not an assertion", cite(text))))
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<String>,
    /// The last number tried for each name, so that many repeats stay linear.
    tried: HashMap<String, usize>,
}

impl Names {
    /// Whether the language can hold this name.
    pub(crate) fn is_legal(name: &str) -> bool {
        !name.contains(NOT_IN_NAMES)
    }

    /// Takes `name` as it is, if it is legal and free.
    pub(crate) fn reserve(&mut self, name: &str) -> bool {
        Self::is_legal(name) && self.taken.insert(name.to_owned())
    }

    /// Takes the nearest legal and free name.
    pub(crate) fn fresh(&mut self, wanted: &str) -> String {
        let base = wanted.replace(NOT_IN_NAMES, " ");
        if self.reserve(&base) {
            return base;
        }
        let number = self.tried.entry(base.clone()).or_insert(1);
        loop {
            *number += 1;
            let name = format!("{base}_{number}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
