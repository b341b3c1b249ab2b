//! No safe fix turns a statement into another error, or changes the value of a number.

use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{
    Compilation, Diagnostic, Disk, Options, Source, apply_safe_fixes, compile_source,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const STATEMENTS: &[&str] = &[
    "node a : 1.5 ms",
    "node a [ 4 ] : 2 * 3 ms",
    "node a : 8 ms - 3 ms / margin",
    "deadline : 10 ms",
    "cores : 2",
    "const b = 0.25 * margin",
    "tile [ 0 ] -> capture",
    "capture -> { tile [ 1 ] , fuse }",
    "assert finish ( fuse ) <= 5 ms on 2 cores",
];
const PIECES: &str = "0 1 5 12 .5 .05 1,5 2,500 , . .. : = + - – − × ÷ / /**/ # ' “ ” → ≤ [ ] ( ) \
    MS sec fps captrue Capture fsue margni Node a b";

fn compile(statement: &str) -> Compilation {
    let text = format!(
        "const margin = 2\ntask t {{\nperiod: 1s\nnode tile[4]: 1ms\nnode capture: 1ms\n\
         node fuse: 1ms\ntile[3] -> fuse\n{statement}\n}}\n"
    );
    let source = Arc::new(Source::new(text));
    compile_source(Path::new("a.dag"), source, &Disk, &Options::default())
}

fn fix(statement: &str) -> (String, Compilation) {
    let (fixed, _) = apply_safe_fixes(compile(statement), &Disk, &Options::default());
    let line = fixed.files[0].source.text().lines().nth(7).unwrap();
    (line.to_owned(), fixed)
}

/// The errors in the text, as opposed to those in the timing.
fn errors(compilation: &Compilation) -> Vec<&str> {
    let in_text = |found: &&Diagnostic| !found.code.is_lint() && found.verdict.is_none();
    let found = compilation.diagnostics.iter().filter(in_text);
    found.map(|found| found.message.as_str()).collect()
}

/// Each run of digits and separators, as a reader would take it: `2,5` is 2.5, and `.5` is 0.5.
fn numbers(text: &str) -> Vec<Result<f64, String>> {
    let runs = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    (runs.map(|run| run.trim_matches(',')))
        .filter(|run| run.contains(|c: char| c.is_ascii_digit()))
        .map(|run| run.replace(',', ".").parse().map_err(|_| run.to_owned()))
        .collect()
}

#[test]
fn safe_fixes_add_no_error_and_keep_every_number() {
    let pieces: Vec<&str> = PIECES.split_whitespace().collect();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(10);
    let mut changed = 0;
    for _ in 0..4000 {
        let mut words: Vec<&str> = STATEMENTS.choose(&mut random).unwrap().split(' ').collect();
        for _ in 0..random.random_range(1..3) {
            let at = random.random_range(0..words.len());
            let replaced = at..at + random.random_range(0..2);
            words.splice(replaced, [*pieces.choose(&mut random).unwrap()]);
        }
        let statement: String = (words.iter())
            .flat_map(|word| [*word, if random.random_bool(0.7) { " " } else { "" }])
            .collect();
        let (text, after) = fix(&statement);
        // A duplicate edge is removed, and the `}` takes its line.
        if text == statement || text == "}" {
            continue;
        }
        changed += 1;
        let before = compile(&statement);
        for error in errors(&after) {
            assert!(
                errors(&before).contains(&error),
                "{statement} became {text}: {error}"
            );
        }
        assert_eq!(
            numbers(&statement),
            numbers(&text),
            "{statement} became {text}"
        );
    }
    assert!(changed > 100, "{changed}");
}

#[test]
fn what_has_two_readings_is_left_alone() {
    for statement in [
        "tile[0..3] -> fuse",
        "tile[0,1] -> fuse",
        "tile[.5] -> fuse",
        "node a[2,3]: 1ms",
        "node a: 1..2ms",
        "node a: 1.2.3ms",
        "node a: 8ms – 3ms",
        "node a: 8ms ÷/* half */ 2",
        "node a: 1ms - 2,5ms",
        "node #1: 2ms",
        "node front left",
        "cores: 2,4",
        "#include \"b.dag\"",
        "capture -> captrue",
        "fsue -> tile[3]",
    ] {
        let (text, fixed) = fix(statement);
        assert_eq!(text, statement);
        let mut fixes = fixed.diagnostics.iter().flat_map(|found| &found.fixes);
        assert!(fixes.all(|fix| !fix.is_safe), "{statement}");
    }
}
