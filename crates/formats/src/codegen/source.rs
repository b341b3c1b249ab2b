//! Fills the templates with a task's nodes and edges.

use dagc_analysis::{NodeId, Time};
use dagc_compiler::{Declaration, TaskModel, TaskResults, TimeBase};

use super::Runtime;
use super::text::{fill, identifiers, json_content, literal};

const COMMENT_COLUMNS: usize = 100;
const CHILDREN_PER_LINE: usize = 12;
/// A demo runs as many releases as fit in about this time, within `DEMO_RELEASES`.
const DEMO_NANOSECONDS: u64 = 2_000_000_000;
const DEMO_RELEASES: (u64, u64) = (1, 10);

pub(super) struct Source<'a> {
    task: &'a TaskModel,
    base: TimeBase,
    runtime: Runtime,
    threads: u64,
    /// The start of every identifier, distinct among the system's tasks.
    prefix: String,
    /// The user's function for each declaration.
    functions: Vec<String>,
    /// The index of each node's declaration.
    declaration_of: Vec<usize>,
    /// The declarations, in the order written.
    written: Vec<usize>,
}

impl<'a> Source<'a> {
    pub(super) fn new(task: TaskResults<'a>, runtime: Runtime, threads: u64) -> Source<'a> {
        let (system, nodes) = (task.system().model(), &task.model().nodes);
        let task_names: Vec<&str> = system.tasks.iter().map(|it| it.name.as_str()).collect();
        let prefix = identifiers(&task_names, true).swap_remove(task.index());
        let declarations = nodes.declarations();
        let names: Vec<_> = (declarations.iter().map(|it| nodes.declared_name(it))).collect();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let mut written: Vec<usize> = (0..declarations.len()).collect();
        written.sort_by_key(|&index| declarations[index].span.start);
        Source {
            task: task.model(),
            base: system.base,
            runtime,
            threads,
            functions: (identifiers(&names, false).iter())
                .map(|name| format!("{prefix}_do_{name}"))
                .collect(),
            declaration_of: (declarations.iter().enumerate())
                .flat_map(|(index, declaration)| declaration.ids().map(move |_| index))
                .collect(),
            prefix,
            written,
        }
    }

    /// `sentences` go into the opening comment.
    pub(super) fn header(&self, sentences: &[String]) -> String {
        let (template, guard, storage, function, scope) = match self.runtime {
            Runtime::OpenMp => (
                include_str!("templates/openmp.h"),
                "OPENMP",
                "static",
                "static inline",
                "// Each source file has a recording of its own, so run and write from the same one.",
            ),
            Runtime::Tbb => (
                include_str!("templates/tbb.hpp"),
                "TBB",
                "inline",
                "inline",
                "// There is one recording, so define DAGC_TRACE in all source files or in none.",
            ),
        };
        let trace = self.fill(
            include_str!("templates/trace.h"),
            &[
                ("STORAGE", storage),
                ("FUNCTION", function),
                ("TRACE_SCOPE", scope),
                ("NAME", &literal(&json_content(&self.task.name))),
            ],
        );
        let comments: Vec<String> = sentences.iter().map(|it| comment(it)).collect();
        self.fill(
            template,
            &[
                ("PROOF", &comments.join("\n")),
                ("GUARD", &format!("DAGC_{guard}_{}", self.prefix)),
                ("GRAPH", &self.graph(storage)),
                ("TRACE", &trace),
            ],
        )
    }

    fn graph(&self, storage: &str) -> String {
        let (graph, nodes) = (self.task.graph(), &self.task.nodes);
        let prototypes = self.declarations().map(|(declaration, function, time)| {
            format!(
                "void {function}(void *context, unsigned copy); // {}, at most {}",
                literal(&nodes.declared_name(declaration)),
                self.base.rounded_up(time)
            )
        });
        let order = graph.topological_order();
        let mut row_of = vec![0; order.len()];
        for (row, node) in order.iter().enumerate() {
            row_of[node.index()] = row;
        }
        let (mut rows, mut edge_lines, mut first_child) = (Vec::new(), Vec::new(), 0);
        for (row, &node) in order.iter().enumerate() {
            let (function, copy) = self.function_and_copy(node);
            let children = graph
                .children(node)
                .map(|it| format!("{},", row_of[it.index()]));
            let children: Vec<String> = children.collect();
            let name = nodes.name(node);
            rows.push(format!(
                "  /* {row} */ {{{}, {function}, {copy}, {}, {first_child}, {}}},",
                literal(&json_content(&name)),
                graph.parents(node).len(),
                children.len()
            ));
            first_child += children.len();
            edge_lines.extend(
                (children.chunks(CHILDREN_PER_LINE))
                    .map(|line| format!("  {} // after {}", line.join(" "), literal(&name))),
            );
        }
        if edge_lines.is_empty() {
            edge_lines.push("  0, // unused: an array cannot be empty".to_owned());
        }
        self.fill(
            include_str!("templates/graph.h"),
            &[
                ("FUNCTIONS", &prototypes.collect::<Vec<_>>().join("\n")),
                ("CORES", &self.threads.to_string()),
                ("NODE_COUNT", &order.len().to_string()),
                ("STORAGE", storage),
                ("NODES", &rows.join("\n")),
                ("CHILDREN", &edge_lines.join("\n")),
            ],
        )
    }

    pub(super) fn demo(&self, header: &str) -> String {
        let (command, setup, run) = match self.runtime {
            Runtime::OpenMp => (
                "cc -O2 -fopenmp demo.c -o demo",
                "  omp_set_dynamic(0);",
                "$task_run(NULL)",
            ),
            Runtime::Tbb => (
                "c++ -O2 -std=c++17 demo.cpp -ltbb -o demo",
                "  using Control = oneapi::tbb::global_control;\n  \
                 Control threads(Control::max_allowed_parallelism, $task_cores);\n  \
                 $task_graph graph;",
                "graph.run(nullptr)",
            ),
        };
        // One step of a time is a nanosecond, so a tick takes a millisecond.
        let definitions = self.declarations().map(|(_, function, time)| {
            format!(
                "void {function}(void *context, unsigned copy) {{\n  \
                 (void)context, (void)copy;\n  demo_spin({}.0);\n}}\n\n",
                time.get()
            )
        });
        let period = self.task.period.map_or(0, |period| period.value.get());
        let release_time = period.max(self.task.graph().volume().get() / self.threads);
        let releases = DEMO_NANOSECONDS / release_time.max(1);
        let releases = releases.clamp(DEMO_RELEASES.0, DEMO_RELEASES.1);
        self.fill(
            include_str!("templates/demo.c"),
            &[
                ("COMMAND", command),
                ("HEADER", header),
                ("DEFINITIONS\n", &definitions.collect::<String>()),
                ("PERIOD", &format!("{}LL", period.min(i64::MAX as u64 / 2))),
                ("RELEASES", &releases.to_string()),
                ("SETUP", &self.fill(setup, &[])),
                ("RUN", &self.fill(run, &[])),
            ],
        )
    }

    /// Each declaration that has a node, in the order written, with its function and its time.
    fn declarations(&self) -> impl Iterator<Item = (&Declaration, &str, Time)> {
        self.written.iter().filter_map(|&index| {
            let declaration = &self.task.nodes.declarations()[index];
            let time = self.task.graph().time(declaration.ids().next()?);
            Some((declaration, self.functions[index].as_str(), time))
        })
    }

    fn function_and_copy(&self, node: NodeId) -> (&str, usize) {
        let nodes = &self.task.nodes;
        let first = nodes.declaration(node).ids().next().unwrap_or(node);
        let index = self.declaration_of[node.index()];
        (&self.functions[index], node.index() - first.index())
    }

    fn fill(&self, template: &str, values: &[(&str, &str)]) -> String {
        let title = literal(&self.task.name);
        let common = [("task", self.prefix.as_str()), ("TITLE", &title)];
        // A checkout on Windows may have changed the templates' line ends.
        fill(&template.replace('\r', ""), &[&common, values].concat())
    }
}

/// A clause as a sentence in `//` lines.
fn comment(clause: &str) -> String {
    let sentence = format!("{}{}.", clause[..1].to_uppercase(), &clause[1..]);
    let mut lines = Vec::new();
    let mut line = String::from("//");
    for word in sentence.split(' ') {
        if line.len() + 1 + word.len() > COMMENT_COLUMNS {
            lines.push(std::mem::replace(&mut line, String::from("//")));
        }
        line.extend([" ", word]);
    }
    lines.push(line);
    lines.join("\n")
}
