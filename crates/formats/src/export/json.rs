//! The compiled system as JSON, with one node, edge or assertion a line.

use std::io::{self, Write};

use dagc_analysis::{CorePolicy, Time};
use dagc_compiler::{AssertionResult, Assignment, Measure, Model, Results, TaskModel, TaskResults};
use serde::Serialize;

use super::json_layout::{Inline, Number};
use super::{
    Step, finished_node, latency_steps, name_and_index, nodes, pool_name, system_assertions,
};

/// A field that version 1 lacks. It is `None` in an export of that version.
type Since2<T> = Option<T>;

#[derive(Serialize)]
struct System<'a> {
    dagc_system: bool,
    version: u32,
    unit: &'static str,
    bound: &'static str,
    schedulable: bool,
    cores: Inline<Cores>,
    shared: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pools: Since2<Vec<Inline<Pool<'a>>>>,
    tasks: Vec<Task<'a>>,
    assertions: Vec<Inline<Assertion<'a>>>,
}

#[derive(Serialize)]
struct Cores {
    available: Option<u32>,
    needed: Option<u64>,
}

#[derive(Serialize)]
struct Pool<'a> {
    name: &'a str,
    units: u32,
}

#[derive(Serialize)]
struct Scheduling {
    max_period: Option<Number>,
    releases: &'static str,
    priority: Option<i64>,
    pin: Option<u32>,
}

#[derive(Serialize)]
struct Task<'a> {
    name: &'a str,
    period: Option<Number>,
    deadline: Option<Number>,
    cores: Option<u32>,
    #[serde(flatten)]
    scheduling: Since2<Scheduling>,
    volume: Number,
    length: Number,
    critical_path: Inline<Vec<usize>>,
    placement: Inline<Placement>,
    response: Option<Number>,
    verdict: Option<&'static str>,
    nodes: Vec<Inline<Node<'a>>>,
    edges: Vec<Inline<Edge>>,
    assertions: Vec<Inline<Assertion<'a>>>,
}

#[derive(Serialize)]
struct Placement {
    kind: &'static str,
    cores: Vec<u64>,
}

#[derive(Serialize)]
struct Node<'a> {
    id: usize,
    name: String,
    index: Option<usize>,
    wcet: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pool: Since2<Option<&'a str>>,
}

#[derive(Serialize)]
struct Edge {
    from: usize,
    to: usize,
    order: bool,
}

#[derive(Serialize)]
struct Assertion<'a> {
    measure: &'static str,
    node: Option<String>,
    index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Since2<Option<Vec<Step<'a>>>>,
    op: &'static str,
    limit: Number,
    limit_fraction: Option<String>,
    on: Option<u32>,
    value: Option<Number>,
    verdict: &'static str,
}

pub(super) fn write(
    results: &Results,
    tasks: &[TaskResults],
    out: &mut dyn Write,
) -> io::Result<()> {
    let (model, assertions) = (results.model(), system_assertions(results, tasks));
    let writer = Writer {
        model,
        is_version_2: needs_version_2(model, tasks, assertions),
    };
    let pools = model.platform.pools.iter().map(|pool| Pool {
        name: &pool.name,
        units: pool.units.value.get(),
    });
    let system = System {
        dagc_system: true,
        version: if writer.is_version_2 { 2 } else { 1 },
        unit: model.base.unit(),
        bound: results.bound().name(),
        schedulable: results.is_schedulable(),
        cores: Inline(Cores {
            available: model.platform.cores.map(|cores| cores.get()),
            needed: results.cores_needed().ok(),
        }),
        shared: model.platform.policy_name(),
        pools: writer.since_2(pools.map(Inline).collect()),
        tasks: tasks.iter().map(|&task| writer.task(task)).collect(),
        assertions: assertions
            .iter()
            .map(|it| writer.assertion(None, it))
            .collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &system)?;
    writeln!(out)
}

/// Whether a reader of version 1 would miss something. It refuses any other version.
fn needs_version_2(model: &Model, tasks: &[TaskResults], assertions: &[AssertionResult]) -> bool {
    let has_more = |task: &TaskModel| {
        task.is_pipelined()
            || task.max_period.is_some()
            || task.priority.is_some()
            || task.pin.is_some()
    };
    !matches!(
        model.platform.policy,
        CorePolicy::PartitionedEdf | CorePolicy::GlobalEdf
    ) || !model.platform.pools.is_empty()
        || tasks.iter().any(|task| has_more(task.model()))
        || (assertions.iter()).any(|it| matches!(it.model.measure, Measure::Latency(_)))
}

struct Writer<'a> {
    model: &'a Model,
    is_version_2: bool,
}

impl<'a> Writer<'a> {
    fn since_2<T>(&self, value: T) -> Since2<T> {
        self.is_version_2.then_some(value)
    }

    fn task(&self, results: TaskResults<'a>) -> Task<'a> {
        let (task, dag) = (results.model(), results.model().graph());
        let time = |time: Time| Number(self.model.base.number(time));
        let (kind, cores) = match results.assignment().clone() {
            Assignment::Dedicated(cores) => ("dedicated", cores),
            Assignment::Shared(cores) => ("shared", cores),
            Assignment::ThreadPool(cores) => ("thread_pool", cores),
            _ => ("none", 0..0),
        };
        let node = |node| {
            let (name, index) = name_and_index(task, node);
            Inline(Node {
                id: node.index(),
                name,
                index,
                wcet: time(dag.time(node)),
                pool: self.since_2(pool_name(self.model, task, node)),
            })
        };
        let edges = dag.edges().map(|(from, to)| Edge {
            from: from.index(),
            to: to.index(),
            order: task.is_order_edge(from, to),
        });
        let assertions = results.assertions().iter();
        Task {
            name: &task.name,
            period: task.period.map(|it| time(it.value)),
            deadline: task.deadline.map(|it| time(it.value)),
            cores: task.cores.map(|it| it.value.get()),
            scheduling: self.since_2(Scheduling {
                max_period: task.max_period.map(|it| time(it.value)),
                releases: if task.is_pipelined() {
                    "pipelined"
                } else {
                    "exclusive"
                },
                priority: task.priority.map(|it| it.value),
                pin: task.pin.map(|it| it.value),
            }),
            volume: time(dag.volume()),
            length: time(dag.length()),
            critical_path: Inline(dag.critical_path().iter().map(|it| it.index()).collect()),
            placement: Inline(Placement {
                kind,
                cores: cores.collect(),
            }),
            response: results.response().ok().map(|it| time(it.time)),
            verdict: results.verdict().map(|it| it.name()),
            nodes: nodes(task).map(node).collect(),
            edges: edges.map(Inline).collect(),
            assertions: assertions
                .map(|it| self.assertion(Some(task), it))
                .collect(),
        }
    }

    fn assertion(
        &self,
        task: Option<&TaskModel>,
        result: &AssertionResult,
    ) -> Inline<Assertion<'a>> {
        let (assertion, base) = (&result.model, self.model.base);
        let (node, index) = finished_node(task, &assertion.measure).unzip();
        let fraction = assertion.limit_fraction(base);
        Inline(Assertion {
            measure: assertion.measure.name(),
            node,
            index: index.flatten(),
            steps: self.since_2(latency_steps(self.model, &assertion.measure)),
            op: if assertion.is_strict { "<" } else { "<=" },
            limit: Number(assertion.limit.number(base)),
            limit_fraction: fraction.map(|(above, below)| format!("{above}/{below}")),
            on: assertion.on.map(|cores| cores.get()),
            value: result.value.map(|value| Number(value.number(base))),
            verdict: result.verdict.name(),
        })
    }
}
