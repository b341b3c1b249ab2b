//! `dagc analyze --format json`

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use dagc_analysis::NodeId;
use dagc_compiler::{
    AssertionResult, Assumptions, FileId, Load, Share, StepResult, TaskResults, Verdict,
};
use serde::Serialize;

use super::{Figures, cores_needed, is_within_budget, own_assumptions};
use crate::describe::{cores_by_pool_bound, kind_and_cores, pool_work, step_node, why_not_alone};
use crate::json::{self, Each, Number};

#[derive(Serialize)]
struct Document<'a, T> {
    version: u32,
    unit: &'static str,
    bound: &'static str,
    schedulable: Option<bool>,
    #[serde(flatten)]
    assumed: Assumed,
    cores: SystemCores,
    shared: &'static str,
    pools: Vec<Pool<'a>>,
    thread_pool: Option<PoolLoad<'a>>,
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
struct Pool<'a> {
    name: &'a str,
    #[serde(flatten)]
    load: PoolLoad<'a>,
}

#[derive(Serialize)]
struct PoolLoad<'a> {
    units: u64,
    load: Option<Number>,
    overloaded: bool,
    tasks: Vec<PoolShare<'a>>,
}

#[derive(Serialize)]
struct PoolShare<'a> {
    task: &'a str,
    work: Number,
    load: Option<Number>,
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
    max_period: Option<Number>,
    releases: &'static str,
    priority: Option<i64>,
    priority_chosen: Option<bool>,
    pin: Option<u32>,
    pools: BTreeMap<&'a str, Number>,
    critical_path: Vec<String>,
    long_paths: Vec<Number>,
    cores_needed: CoresNeeded,
    placement: Placement,
    response: Option<Number>,
    why_no_response: Option<String>,
    slack: Option<Number>,
    verdict: Option<&'static str>,
    scheduler: Option<&'static str>,
    assumes: Option<String>,
    finish: Option<Vec<NodeFinish<'a>>>,
    bounds: Vec<Row>,
    why_no_bounds: Option<String>,
    within_budget: bool,
    headroom: Option<Headroom>,
    assertions: Vec<Assertion>,
}

#[derive(Serialize)]
struct CoresNeeded {
    graham: Option<u64>,
    long_path: Option<u64>,
    multi_path: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pool_bound: Option<u64>,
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
struct NodeFinish<'a> {
    node: String,
    pool: Option<&'a str>,
    finish: Number,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    line: u32,
    value: Option<Number>,
    verdict: &'static str,
    #[serde(flatten)]
    assumed: Option<Assumed>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steps: Vec<Step>,
}

#[derive(Serialize)]
struct Step {
    task: String,
    node: Option<String>,
    wait: Option<Number>,
    finish: Option<Number>,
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
            shared: model.platform.policy_name(),
            pools: (model.platform.pools.iter().zip(results.pools()))
                .map(|(pool, load)| Pool {
                    name: &pool.name,
                    load: self.load(&load),
                })
                .collect(),
            thread_pool: results.thread_pool().map(|load| self.load(&load)),
            tasks: Each(results.tasks().map(|task| self.task(task))),
            assertions: self.assertions(results.assertions(), None),
        };
        json::write(out, &document)
    }

    fn load(&self, pool: &Load) -> PoolLoad<'_> {
        let (model, base) = (self.compilation.results().model(), self.base());
        let share = |share: &Share| PoolShare {
            task: &model.tasks[share.task].name,
            work: Number::time(base, share.work),
            load: share.load.map(|load| Number(load.number(base))),
        };
        let is_known = model.is_well_formed && pool.shares.iter().all(|share| share.load.is_some());
        PoolLoad {
            units: pool.units,
            load: is_known.then(|| Number(pool.load.number(base))),
            overloaded: pool.is_overloaded,
            tasks: pool.shares.iter().map(share).collect(),
        }
    }

    fn step(&self, step: &StepResult) -> Step {
        let results = self.compilation.results();
        let number = |time| Number::time(self.base(), time);
        Step {
            task: results.task(step.step.task).model().name.clone(),
            node: step_node(results, step.step),
            wait: step.wait.map(number),
            finish: step.finish.map(number),
        }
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
        let [graham, long_path, multi_path] = cores_needed(task);
        let pool_name = |pool| task.system().model().platform.pool(pool).name.as_str();
        let node_finish = |(node, finish)| NodeFinish {
            node: model.nodes.name(node),
            pool: model.pool_of(node).map(pool_name),
            finish: number(finish),
        };
        Task {
            name: &model.name,
            nodes: dag.node_count(),
            edges: dag.edge_count(),
            volume: number(dag.volume()),
            length: number(dag.length()),
            period: model.period.map(|period| number(period.value)),
            deadline: model.deadline.map(|deadline| number(deadline.value)),
            limit: model.limit().map(|limit| number(limit.value)),
            max_period: model.longest_period().map(number),
            releases: if model.is_pipelined() {
                "pipelined"
            } else {
                "exclusive"
            },
            priority: task.priority().map(|priority| priority.value),
            priority_chosen: task.priority().map(|priority| priority.is_chosen),
            pin: model.pin.map(|pin| pin.value),
            pools: pool_work(model)
                .into_iter()
                .map(|(pool, work)| (pool_name(pool), number(work)))
                .collect(),
            critical_path: dag
                .critical_path()
                .into_iter()
                .map(|node| model.nodes.name(node))
                .collect(),
            long_paths: long_paths.map(number).collect(),
            cores_needed: CoresNeeded {
                graham,
                long_path,
                multi_path,
                pool_bound: cores_by_pool_bound(task),
            },
            placement: Placement {
                kind,
                cores: Each(cores),
            },
            response: response.map(|bound| number(bound.time)),
            why_no_response: task.response().err().map(|reason| reason.to_string()),
            slack: task.slack().ok().map(number),
            verdict: task.verdict().map(Verdict::name),
            scheduler: response.map(|bound| bound.assumptions.scheduler.name()),
            assumes: response.map(|bound| bound.assumptions.to_string()),
            finish: self
                .finish_bounds(task)
                .map(|all| (0..).map(NodeId::new).zip(all).map(node_finish).collect()),
            bounds: bounds.collect(),
            why_no_bounds: why_not_alone(task).filter(|_| rows.is_empty()),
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
            file: Some(assertion.model.location.file)
                .filter(|&file| file != FileId::ROOT)
                .map(|file| self.compilation.file(file).path.display().to_string()),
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
            steps: assertion.steps.iter().map(|step| self.step(step)).collect(),
        });
        assertions.collect()
    }
}
