//! Every name in an edge finds its own node, however it is written and however many threads look.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{Disk, Options, Source, compile_source};
use rand::{Rng, SeedableRng};

#[test]
fn edges_join_the_nodes_that_they_name() {
    // Lengths on both sides of the seven bytes that are compared as one number.
    let stems = ["n", "_", "é", "node_", "sensor", "a_long_common_prefix"];
    let names: Vec<String> = (0..1200)
        .map(|at| format!("{}{}", stems[at % 6], at / 6))
        .collect();
    let mut text = "task t {\n".to_owned();
    names
        .iter()
        .for_each(|name| writeln!(text, "node {name}: 1").unwrap());
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let mut expected = Vec::new();
    for to in 1..names.len() {
        for from in to.saturating_sub(16)..to {
            let quote = if random.random_bool(0.2) { "\"" } else { "" };
            writeln!(text, "{quote}{}{quote} -> {}", names[from], names[to]).unwrap();
            expected.push((names[from].clone(), names[to].clone()));
        }
    }
    expected.sort();
    let source = Arc::new(Source::new(text + "}"));
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let compile = || {
            compile_source(
                Path::new("a.dag"),
                source.clone(),
                &Disk,
                &Options::default(),
            )
        };
        let compilation = pool.unwrap().install(compile);
        let task = &compilation.results().model().tasks[0];
        let mut edges: Vec<_> = (task.graph().edges())
            .map(|(from, to)| (task.nodes.name(from), task.nodes.name(to)))
            .collect();
        edges.sort();
        assert!(edges == expected, "with {threads} threads");
    }
}
