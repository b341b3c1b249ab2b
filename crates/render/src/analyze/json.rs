//! `dagc analyze --format json`

use std::collections::BTreeSet;
use std::io::{self, Write};

use dagc_analysis::NodeId;
use dagc_compiler::{AssertionResult, Assumptions, TaskResults, Verdict};
use serde::Serialize;

use super::{Figures, cores_needed, is_within_budget, kind_and_cores, own_assumptions};
use crate::json::{self, Each, Number};

#[derive(Serialize)]
struct Document<T> {
    version: u32,
    unit: &'static str,
    bound: &'static str,
    schedulable: Option<bool>,
    #[serde(flatten)]
    assumed: Assumed,
    cores: SystemCores,
    tasks: T,
    assertions: Vec<Assertion>,
}

/// What some proofs assume, for programs and for people.
#[derive(Serialize)]
struct Assumed {
    schedulers: BTreeSet<&'static str>,
    assumes: Option<String>,
}

impl Assumed {
    fn new(all: &[Assumptions]) -> Assumed {
        Assumed {
            schedulers: all.iter().map(|it| it.scheduler.name()).collect(),
            assumes: Assumptions::describe(all),
        }
    }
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
    limit: Option<Number>,
    critical_path: Vec<String>,
    long_paths: Vec<Number>,
    cores_needed: ByBound<Option<u64>>,
    placement: Placement,
    response: Option<Number>,
    slack: Option<Number>,
    verdict: Option<&'static str>,
    scheduler: Option<&'static str>,
    assumes: Option<String>,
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
    #[serde(flatten)]
    assumed: Option<Assumed>,
}

impl Figures<'_> {
    /// Writes the figures as JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let results = self.compilation.results();
        let model = results.model();
        let document = Document {
            version: json::VERSION,
            unit: model.base.unit(),
            bound: results.bound().name(),
            schedulable: model.is_well_formed.then(|| results.is_schedulable()),
            assumed: Assumed::new(&results.assumptions()),
            cores: SystemCores {
                available: model.platform.cores.map(|cores| cores.get()),
                needed: results.cores_needed().ok(),
            },
            tasks: Each(results.tasks().map(|task| self.task(task))),
            assertions: self.assertions(results.assertions(), None),
        };
        json::write(out, &document)
    }

    fn task<'a>(&self, task: TaskResults<'a>) -> Task<'a> {
        let (model, rows) = (task.model(), self.rows(task));
        let dag = model.graph();
        let number = |time| Number::time(self.base(), time);
        let most_cores = rows.iter().map(|row| row.cores.get()).max().unwrap_or(0);
        let long_paths = task
            .alone()
            .into_iter()
            .flat_map(|alone| alone.long_paths(most_cores as usize));
        let response = task.response().ok();
        let (kind, cores) = kind_and_cores(task.assignment());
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
            name: &model.name,
            nodes: dag.node_count(),
            edges: dag.edge_count(),
            volume: number(dag.volume()),
            length: number(dag.length()),
            period: model.period.map(|period| number(period.value)),
            deadline: model.deadline.map(|deadline| number(deadline.value)),
            limit: model.limit().map(|limit| number(limit.value)),
            critical_path: dag
                .critical_path()
                .into_iter()
                .map(|node| model.nodes.name(node))
                .collect(),
            long_paths: long_paths.map(number).collect(),
            cores_needed: cores_needed(task).into(),
            placement: Placement {
                kind,
                cores: Each(cores),
            },
            response: response.map(|bound| number(bound.time)),
            slack: task.slack().ok().map(number),
            verdict: task.verdict().map(Verdict::name),
            scheduler: response.map(|bound| bound.assumptions.scheduler.name()),
            assumes: response.map(|bound| bound.assumptions.to_string()),
            bounds: bounds.collect(),
            within_budget: is_within_budget(task, &rows),
            headroom: self.headroom_of(task),
            assertions: self.assertions(task.assertions(), Some(task)),
        }
    }

    fn headroom_of(&self, task: TaskResults) -> Option<Headroom> {
        let (found, dag) = (self.headroom(task)?, task.model().graph());
        let number = |time| Number::time(self.base(), time);
        let nodes = (0..)
            .map(NodeId::new)
            .zip(&found.nodes)
            .map(|(node, &room)| NodeHeadroom {
                node: task.model().nodes.name(node),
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

    fn assertions(
        &self,
        assertions: &[AssertionResult],
        task: Option<TaskResults>,
    ) -> Vec<Assertion> {
        let assertions = assertions.iter().map(|assertion| Assertion {
            line: self
                .compilation
                .file(assertion.model.location.file)
                .source
                .position(assertion.model.location.span.start)
                .0,
            value: assertion
                .value
                .map(|value| Number(value.number(self.base()))),
            verdict: assertion.verdict.name(),
            assumed: own_assumptions(assertion, task).map(Assumed::new),
        });
        assertions.collect()
    }
}
