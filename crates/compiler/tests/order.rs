//! The order of statements never matters.

// These tests also keep the released view of the results working.
#![allow(deprecated)]

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use dagc_analysis::{Bound, Cores};
use dagc_compiler::{Disk, Options, Source, compile_source};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Small times make ties, which are what order could break.
fn statements(random: &mut ChaCha8Rng) -> Vec<String> {
    let mut names: Vec<u32> = (0..random.random_range(2..14)).collect();
    names.shuffle(random);
    let mut statements = vec![format!("deadline: {}", random.random_range(4..30))];
    statements.extend(
        random
            .random_bool(0.3)
            .then(|| format!("cores: {}", random.random_range(1..4))),
    );
    for (at, name) in names.iter().enumerate() {
        statements.push(format!("node n{name}: {}", random.random_range(0..4)));
        statements.push(format!(
            "assert finish(n{name}) <= 6 on {} cores",
            random.random_range(1..4)
        ));
        statements.extend(
            names[..at]
                .iter()
                .filter(|_| random.random_bool(0.25))
                .map(|parent| format!("n{parent} -> n{name}")),
        );
    }
    statements
}

/// Every figure and verdict, in an order of its own.
fn results(tasks: &[(usize, Vec<String>)]) -> Vec<String> {
    let mut text = String::new();
    for (name, statements) in tasks {
        writeln!(text, "task t{name} {{\n{}\n}}", statements.join("\n")).unwrap();
    }
    let compilation = compile_source(
        Path::new("a.dag"),
        Arc::new(Source::new(text.clone())),
        &Disk,
        &Options::default(),
    );
    assert!(compilation.system.is_well_formed);
    let mut results = vec![format!("{:?}", compilation.system.cores_needed)];
    for task in &compilation.system.tasks {
        let bounds = [Bound::MultiPath, Bound::LongPath].map(|bound| {
            [1, 2, 3, 5].map(|cores| task.analysis.response(bound, Cores::new(cores).unwrap()))
        });
        let path = task.nodes.draw(&task.analysis.dag().critical_path());
        results.push(format!(
            "{} {path} {:?}",
            task.name,
            (
                bounds,
                task.cores_needed,
                &task.placement,
                task.response,
                task.verdict
            )
        ));
        results.extend(task.assertions.iter().map(|assertion| {
            format!(
                "{} {} {:?}",
                task.name,
                &text[assertion.location.span.range()],
                (assertion.value, assertion.verdict)
            )
        }));
    }
    results.sort();
    results
}

#[test]
fn shuffling_statements_changes_no_figure() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..60 {
        let mut tasks: Vec<_> = (0..4).map(|name| (name, statements(&mut random))).collect();
        let expected = results(&tasks);
        tasks.shuffle(&mut random);
        tasks
            .iter_mut()
            .for_each(|(_, statements)| statements.shuffle(&mut random));
        assert_eq!(results(&tasks), expected);
    }
}
