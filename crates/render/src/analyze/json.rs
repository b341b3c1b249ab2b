//! `dagc analyze --format json`

use std::io::{self, Write};

use dagc_analysis::{Bound, NodeId, Time};
use dagc_compiler::{self as compiler, Verdict};
use serde::Serialize;

use super::{Figures, bound_name, cores_needed, is_within_budget};
use crate::json::{self, Each, Number};

#[derive(Serialize)]
struct Document<T> {
    version: u32,
    unit: &'static str,
    bound: &'static str,
    schedulable: Option<bool>,
    cores: SystemCores,
    tasks: T,
    assertions: Vec<Assertion>,
}

#[derive(Serialize)]
struct SystemCores {
    available: Option<u32>,
    needed: Option<u64>,
}

#[derive(Serialize)]
struct Task<'a> {
    name: &'a str,
    nodes: usize,
    edges: usize,
    volume: Number,
    length: Number,
    period: Option<Number>,
    deadline: Option<Number>,
    critical_path: Vec<String>,
    long_paths: Vec<Number>,
    cores_needed: ByBound<Option<u64>>,
    placement: Placement,
    response: Option<Number>,
    verdict: Option<&'static str>,
    bounds: Vec<Row>,
    within_budget: bool,
    headroom: Option<Headroom>,
    assertions: Vec<Assertion>,
}

#[derive(Serialize)]
struct ByBound<T> {
    graham: T,
    long_path: T,
    multi_path: T,
}

impl<T> From<[T; 3]> for ByBound<T> {
    fn from([graham, long_path, multi_path]: [T; 3]) -> Self {
        ByBound {
            graham,
            long_path,
            multi_path,
        }
    }
}

#[derive(Serialize)]
struct Placement {
    kind: &'static str,
    cores: Each<std::ops::Range<u64>>,
}

#[derive(Serialize)]
struct Row {
    cores: u32,
    graham: Number,
    long_path: Number,
    multi_path: Number,
    witness: Option<Number>,
}

#[derive(Serialize)]
struct Headroom {
    factor: Option<Number>,
    nodes: Option<Vec<NodeHeadroom>>,
    within_budget: bool,
}

#[derive(Serialize)]
struct NodeHeadroom {
    node: String,
    time: Number,
    headroom: Number,
}

#[derive(Serialize)]
struct Assertion {
    line: u32,
    value: Option<Number>,
    verdict: &'static str,
}

impl Figures<'_> {
    /// Writes the figures as JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let system = &self.compilation.system;
        let document = Document {
            version: json::VERSION,
            unit: system.base.unit(),
            bound: bound_name(system.bound),
            schedulable: system.is_well_formed.then_some(system.is_schedulable),
            cores: SystemCores {
                available: system.cores_available.map(|cores| cores.get()),
                needed: system.cores_needed,
            },
            tasks: Each(system.tasks.iter().map(|task| self.task(task))),
            assertions: self.assertions(&system.assertions),
        };
        json::write(out, &document)
    }

    fn task<'a>(&self, task: &'a compiler::Task) -> Task<'a> {
        let (dag, rows) = (task.analysis.dag(), self.rows(task));
        let number = |time| Number::time(self.compilation.system.base, time);
        let most_cores = rows.iter().map(|row| row.cores.get()).max().unwrap_or(0);
        let mut covered = Time::ZERO;
        let long_paths = (task
            .analysis
            .cover(Bound::LongPath, most_cores as usize)
            .into_iter())
        .map(|cover| {
            number(Time::new(
                cover.get() - std::mem::replace(&mut covered, cover).get(),
            ))
        });
        let (kind, cores) = match task.placement.clone() {
            compiler::Placement::None => ("none", 0..0),
            compiler::Placement::Dedicated(cores) => ("dedicated", cores),
            compiler::Placement::Shared(cores) => ("shared", cores),
        };
        let bounds = rows.iter().map(|row| {
            let [graham, long_path, multi_path] = row.bounds.map(number);
            Row {
                cores: row.cores.get(),
                graham,
                long_path,
                multi_path,
                witness: row.witness.map(number),
            }
        });
        Task {
            name: &task.name,
            nodes: dag.node_count(),
            edges: dag.edge_count(),
            volume: number(dag.volume()),
            length: number(dag.length()),
            period: task.period.map(|period| number(period.value)),
            deadline: task.deadline.map(|deadline| number(deadline.value)),
            critical_path: dag
                .critical_path()
                .into_iter()
                .map(|node| task.nodes.name(node))
                .collect(),
            long_paths: long_paths.collect(),
            cores_needed: cores_needed(task).into(),
            placement: Placement {
                kind,
                cores: Each(cores),
            },
            response: task.response.map(number),
            verdict: task.verdict.map(Verdict::name),
            bounds: bounds.collect(),
            within_budget: is_within_budget(task, &rows),
            headroom: self.headroom_of(task),
            assertions: self.assertions(&task.assertions),
        }
    }

    fn headroom_of(&self, task: &compiler::Task) -> Option<Headroom> {
        let (found, dag) = (self.headroom(task)?, task.analysis.dag());
        let number = |time| Number::time(self.compilation.system.base, time);
        let nodes = (0..)
            .map(NodeId::new)
            .zip(&found.nodes)
            .map(|(node, &room)| NodeHeadroom {
                node: task.nodes.name(node),
                time: number(dag.time(node)),
                headroom: number(room),
            });
        Some(Headroom {
            factor: found
                .factor
                .map(|factor| Number(format!("{}.{:03}", factor / 1000, factor % 1000))),
            nodes: (found.nodes.len() == dag.node_count()).then(|| nodes.collect()),
            within_budget: found.is_exact,
        })
    }

    fn assertions(&self, assertions: &[compiler::Assertion]) -> Vec<Assertion> {
        let assertions = assertions.iter().map(|assertion| Assertion {
            line: self
                .compilation
                .file(assertion.location.file)
                .source
                .position(assertion.location.span.start)
                .0,
            value: assertion
                .value
                .map(|value| Number(value.number(self.compilation.system.base))),
            verdict: assertion.verdict.name(),
        });
        assertions.collect()
    }
}
