//! The compiled system as JSON, with one node, edge or assertion a line.

use std::io::{self, Write};

use dagc_analysis::Time;
use dagc_compiler::{AssertionResult, Assignment, Results, TaskModel, TaskResults, TimeBase};
use serde::Serialize;

use super::json_layout::{Inline, Number};
use super::{finished_node, name_and_index, nodes};

#[derive(Serialize)]
struct System<'a> {
    dagc_system: bool,
    version: u32,
    unit: &'static str,
    bound: &'static str,
    schedulable: bool,
    cores: Inline<Cores>,
    shared: &'static str,
    tasks: Vec<Task<'a>>,
    assertions: Vec<Inline<Assertion>>,
}

#[derive(Serialize)]
struct Cores {
    available: Option<u32>,
    needed: Option<u64>,
}

#[derive(Serialize)]
struct Task<'a> {
    name: &'a str,
    period: Option<Number>,
    deadline: Option<Number>,
    cores: Option<u32>,
    volume: Number,
    length: Number,
    critical_path: Inline<Vec<usize>>,
    placement: Inline<Placement>,
    response: Option<Number>,
    verdict: Option<&'static str>,
    nodes: Vec<Inline<Node>>,
    edges: Vec<Inline<Edge>>,
    assertions: Vec<Inline<Assertion>>,
}

#[derive(Serialize)]
struct Placement {
    kind: &'static str,
    cores: Vec<u64>,
}

#[derive(Serialize)]
struct Node {
    id: usize,
    name: String,
    index: Option<usize>,
    wcet: Number,
}

#[derive(Serialize)]
struct Edge {
    from: usize,
    to: usize,
    order: bool,
}

#[derive(Serialize)]
struct Assertion {
    measure: &'static str,
    node: Option<String>,
    index: Option<usize>,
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
    let model = results.model();
    // They are about all tasks, and would be met too easily by some.
    let is_whole = tasks.len() == model.tasks.len();
    let assertions = results.assertions().iter().filter(|_| is_whole);
    let system = System {
        dagc_system: true,
        version: 1,
        unit: model.base.unit(),
        bound: results.bound().name(),
        schedulable: results.is_schedulable(),
        cores: Inline(Cores {
            available: model.platform.cores.map(|cores| cores.get()),
            needed: results.cores_needed().ok(),
        }),
        shared: model.platform.policy_name(),
        tasks: tasks.iter().map(|&it| task(model.base, it)).collect(),
        assertions: assertions
            .map(|it| assertion(model.base, None, it))
            .collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &system)?;
    writeln!(out)
}

fn task(base: TimeBase, results: TaskResults<'_>) -> Task<'_> {
    let (task, dag) = (results.model(), results.model().graph());
    let time = |time: Time| Number(base.number(time));
    let (kind, cores) = match results.assignment().clone() {
        Assignment::Dedicated(cores) => ("dedicated", cores),
        Assignment::Shared(cores) => ("shared", cores),
        _ => ("none", 0..0),
    };
    let node = |node| {
        let (name, index) = name_and_index(task, node);
        let (id, wcet) = (node.index(), time(dag.time(node)));
        Inline(Node {
            id,
            name,
            index,
            wcet,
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
            .map(|it| assertion(base, Some(task), it))
            .collect(),
    }
}

fn assertion(
    base: TimeBase,
    task: Option<&TaskModel>,
    result: &AssertionResult,
) -> Inline<Assertion> {
    let model = &result.model;
    let (node, index) = finished_node(task, model).unzip();
    Inline(Assertion {
        measure: model.measure.name(),
        node,
        index: index.flatten(),
        op: if model.is_strict { "<" } else { "<=" },
        limit: Number(model.limit.number(base)),
        limit_fraction: (model.limit_fraction(base))
            .map(|(above, below)| format!("{above}/{below}")),
        on: model.on.map(|cores| cores.get()),
        value: result.value.map(|value| Number(value.number(base))),
        verdict: result.verdict.name(),
    })
}
