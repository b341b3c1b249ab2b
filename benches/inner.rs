//! The parts of the benchmark that must be timed from inside a process. `benches/run` calls this with
//! a job and a `.dag` file, and reads the least time and the result as JSON.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use dagc_analysis::{Analysis, Bound, Dag, NodeId};
use dagc_compiler::{Disk, Options, compile};
use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};

const CHAINS: usize = 16;
const RUNS: usize = 5;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [job, file] = args.as_slice() else {
        return eprintln!("run benches/run instead");
    };
    if job == "lex" {
        return time(
            || (),
            |()| dagc_syntax::tokens(&std::fs::read_to_string(file).unwrap()).count() as u64,
        );
    }
    let mut options = Options::default();
    options.bound = Bound::Graham;
    let compilation = compile(Path::new(file), &Disk, &options);
    let dag = compilation.results().model().tasks[0].graph();
    let cover = |bound| move |analysis: Analysis| analysis.cover(bound, CHAINS)[CHAINS - 1].get();
    match job.as_str() {
        "long-paths" => time(|| Analysis::new(dag.clone()), cover(Bound::LongPath)),
        "chains" => time(|| Analysis::new(dag.clone()), cover(Bound::MultiPath)),
        "petgraph" => time(|| to_petgraph(dag), long_paths_on_petgraph),
        _ => panic!("there is no job {job}"),
    }
}

fn time<T>(prepare: impl Fn() -> T, work: impl Fn(T) -> u64) {
    let runs = (0..RUNS).map(|_| {
        let input = prepare();
        let start = Instant::now();
        let result = black_box(work(black_box(input)));
        (start.elapsed(), result)
    });
    let (least, result) = runs.min().unwrap();
    println!(
        r#"{{"seconds": {}, "result": {result}}}"#,
        least.as_secs_f64()
    );
}

fn to_petgraph(dag: &Dag) -> DiGraph<u64, ()> {
    let mut graph = DiGraph::new();
    for node in 0..dag.node_count() as u32 {
        graph.add_node(dag.time(NodeId::new(node)).get());
    }
    graph.extend_with_edges(
        dag.edges()
            .map(|(from, to)| (from.index() as u32, to.index() as u32)),
    );
    graph
}

/// The work in the first long paths. The graph is sorted only once.
fn long_paths_on_petgraph(mut graph: DiGraph<u64, ()>) -> u64 {
    let order = petgraph::algo::toposort(&graph, None).unwrap();
    let mut finish = vec![0; graph.node_count()];
    let latest = |nodes: &mut dyn Iterator<Item = NodeIndex>, finish: &[u64]| {
        nodes.max_by_key(|node| finish[node.index()])
    };
    let mut covered = 0;
    for _ in 0..CHAINS {
        for &node in &order {
            let start = graph
                .neighbors_directed(node, Incoming)
                .map(|parent| finish[parent.index()])
                .max();
            finish[node.index()] = start.unwrap_or(0) + graph[node];
        }
        let mut last = latest(&mut graph.node_indices(), &finish);
        while let Some(node) = last {
            covered += std::mem::take(&mut graph[node]);
            last = latest(&mut graph.neighbors_directed(node, Incoming), &finish);
        }
    }
    covered
}
