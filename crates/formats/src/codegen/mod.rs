//! C and C++ that run one release of a task as its proof assumes.

mod source;
mod text;

use std::fmt;

use dagc_compiler::{Assignment, TaskResults, Verdict, count};

use source::Source;

/// The state of a release lies on the caller's stack, and the tables must stay readable.
const MAX_NODES: usize = 10_000;
const MAX_EDGES: usize = 200_000;
const MAX_THREADS: u64 = 1_024;
/// A C compiler need not take a longer string.
const MAX_NAME_BYTES: usize = 4_095;

/// A library that runs a task's nodes on threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Runtime {
    /// OpenMP, from C.
    OpenMp,
    /// oneTBB's flow graph, from C++.
    Tbb,
}

/// Generated code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// A header, or a whole program.
    pub text: String,
    /// What the code alone does not ensure. Each is also a comment in the text.
    pub warnings: Vec<String>,
}

/// Why no code is generated. It displays as a clause about the task.
#[derive(Clone, Debug)]
pub struct Unsupported(String);

impl fmt::Display for Unsupported {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Unsupported {}

/// A header that runs one release of `task` or, with `is_demo`, a whole program around it.
///
/// # Errors
///
/// If the task has no cores, is too large, or needs something that the header cannot do.
pub fn generate(
    task: TaskResults<'_>,
    runtime: Runtime,
    is_demo: bool,
) -> Result<Generated, Unsupported> {
    let threads = threads(task).map_err(Unsupported)?;
    check_size(task, threads).map_err(Unsupported)?;
    let warnings = warnings(task);
    let source = Source::new(task, runtime, threads);
    let header = source.header(&[assumptions(task, threads), warnings.clone()].concat());
    Ok(Generated {
        text: if is_demo {
            source.demo(&header)
        } else {
            header
        },
        warnings,
    })
}

fn threads(task: TaskResults<'_>) -> Result<u64, String> {
    let model = task.model();
    let mut nodes = model.graph().topological_order().iter();
    if let Some((node, pool)) = nodes.find_map(|&node| Some((node, model.pool_of(node)?))) {
        return Err(format!(
            "`{}` runs on the pool `{}` and holds no core meanwhile, but a function that the \
             generated code calls keeps its thread",
            model.nodes.name(node),
            task.system().model().platform.pool(pool).name
        ));
    } else if model.is_pipelined() {
        return Err("its releases are pipelined, and the generated code runs one at a time".into());
    }
    match task.assignment() {
        Assignment::Dedicated(cores) => Ok(cores.end - cores.start),
        Assignment::Shared(_) => Ok(1),
        Assignment::ThreadPool(_) => Err("it shares a thread pool with other tasks, and the \
             generated code has threads of its own; give the task `cores:`"
            .to_owned()),
        _ => Err(match task.response() {
            _ if model.deadline.is_none() && model.cores.is_none() => {
                "it has no cores to run on; give it a deadline, or `cores:`".to_owned()
            }
            Err(reason) => format!("it has no cores to run on, as {reason}; see `dagc check`"),
            Ok(_) => "the generated code cannot express the way in which it runs".to_owned(),
        }),
    }
}

fn check_size(task: TaskResults<'_>, threads: u64) -> Result<(), String> {
    let model = task.model();
    let (graph, nodes) = (model.graph(), &model.nodes);
    if graph.node_count() == 0 {
        return Err("it has no nodes".to_owned());
    }
    for (number, limit, noun) in [
        (graph.node_count(), MAX_NODES, "node"),
        (graph.edge_count(), MAX_EDGES, "edge"),
        (threads as usize, MAX_THREADS as usize, "core"),
    ] {
        if number > limit {
            let number = count(number, noun);
            return Err(format!("it has {number}, and the limit is {limit}"));
        }
    }
    let names = graph.topological_order().iter().map(|&it| nodes.name(it));
    if (names.chain([model.name.clone()])).any(|it| text::json_content(&it).len() > MAX_NAME_BYTES)
    {
        return Err(format!(
            "it has a name of more than {MAX_NAME_BYTES} bytes, the limit of a string in C"
        ));
    }
    Ok(())
}

/// What is proved, and what the caller must provide for that.
fn assumptions(task: TaskResults<'_>, threads: u64) -> Vec<String> {
    let (model, base) = (task.model(), task.system().model().base);
    let mut sentences = Vec::new();
    if let Ok(bound) = task.response() {
        sentences.push(format!(
            "a release ends within {} if no node takes longer than its time",
            base.rounded_up(bound.time)
        ));
    }
    if let Assignment::Dedicated(_) = task.assignment() {
        sentences.push(format!(
            "it needs {} with nothing else to run; the code does not pin its threads",
            count(threads, "core")
        ));
    }
    if let Some(period) = model.period {
        let period = base.exact(period.value);
        sentences.push(format!("releases must start at least {period} apart"));
    }
    sentences
}

fn warnings(task: TaskResults<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(verdict) = task.verdict().filter(|&verdict| verdict != Verdict::Met) {
        warnings.push(format!(
            "the deadline is {}, so this code may end too late; see `dagc check`",
            verdict.name()
        ));
    }
    if let (Assignment::Shared(cores), Some(assumptions)) = (task.assignment(), task.assumptions())
    {
        let cores = match cores.end - cores.start {
            1 => format!("core {}", cores.start),
            _ => format!("cores {} to {}", cores.start, cores.end - 1),
        };
        warnings.push(format!(
            "the nodes run one at a time on the calling thread, which you must put on {cores}, \
             under {assumptions}"
        ));
    }
    warnings
}
