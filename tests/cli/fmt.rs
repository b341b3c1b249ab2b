//! `dagc fmt`.

// These tests also keep the released view of the results working.
#![allow(deprecated)]

use std::fs;
use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{Disk, Measure, Options, Source, compile_source};
use dagc_syntax::{Encoding, TokenKind, format, parse, tokens};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::harness::{Project, files_in};

const UNTIDY: &str = "task t{period:10 ms;node é:1ms // why\n}";
const TIDY: &str = "task t {\n  period: 10ms\n  node é: 1ms // why\n}\n";
const BROKEN: &str = "task t {\n  node a:   @\n}";

#[test]
fn files_are_rewritten_once() {
    let project = Project::with(UNTIDY).file("sub/b.dag", TIDY);
    (project.run("fmt").status(0)).complains("1 file reformatted, 1 already formatted");
    assert_eq!(project.read("a.dag"), TIDY);
    project.run("fmt --check").status(0);
}

#[test]
fn check_and_diff_change_nothing() {
    let project = Project::with(UNTIDY).file("b.dag", TIDY);
    assert_eq!(project.run("fmt --check").status(1).stdout, "a.dag\n");
    (project.run("fmt --diff").status(1)).prints("+  period: 10ms\n");
    assert_eq!(project.read("a.dag"), UNTIDY);
    assert_eq!(project.pipe("fmt --check -", TIDY).status(0).stdout, "");
    project.pipe("fmt --check -", UNTIDY).status(1);
}

#[test]
fn encoding_and_line_ends_stay() {
    let project = Project::new();
    for (name, encoding) in [
        ("legacy.dag", Encoding::Windows1252 { bom: false }),
        (
            "wide.dag",
            dagc_syntax::decode(b"\xFF\xFEa\0".to_vec())
                .unwrap()
                .encoding,
        ),
    ] {
        let stored = |text: &str| encoding.encode(&text.replace('\n', "\r\n")).unwrap();
        fs::write(project.path(name), stored(UNTIDY)).unwrap();
        project.run_args(&["fmt", name]).status(0);
        assert_eq!(fs::read(project.path(name)).unwrap(), stored(TIDY));
    }
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_the_others_are_not() {
    let project = Project::with(BROKEN).file("b.dag", UNTIDY);
    (project.run("fmt").status(1)).complains("a.dag:2:13: not formatted: ");
    assert_eq!(
        [project.read("a.dag"), project.read("b.dag")],
        [BROKEN, TIDY]
    );
    project.run("fmt --check").status(1);
    (Project::with("\0\0\0").run("fmt").status(2)).complains("cannot read `a.dag`");
}

#[test]
fn standard_input_always_comes_back() {
    let project = Project::new()
        .file("dagc.toml", "exclude = [\"vendor\"]")
        .file("bad/dagc.toml", "bound = ");
    for (name, input, status, output) in [
        ("a.dag", UNTIDY, 0, TIDY),
        ("a.dag", TIDY, 0, TIDY),
        ("a.dag", BROKEN, 1, BROKEN),
        ("a.dag", "\0\0\0", 2, "\0\0\0"),
        ("vendor/a.dag", UNTIDY, 0, UNTIDY),
        ("bad/a.dag", UNTIDY, 2, UNTIDY),
    ] {
        let run = project.pipe(&format!("fmt - --stdin-filename {name}"), input);
        assert_eq!(run.status(status).stdout, output, "{name}");
    }
}

/// All that the compiler makes of `text`, without positions.
fn meaning(path: &Path, text: &str) -> Vec<String> {
    let source = Arc::new(Source::new(text.to_owned()));
    let compilation = compile_source(path, source, &Disk, &Options::default());
    let system = &compilation.system;
    let mut facts = vec![format!(
        "{:?}",
        (
            system.base,
            system.cores_available,
            system.shared,
            system.cores_needed
        )
    )];
    for task in &system.tasks {
        let dag = task.analysis.dag();
        let nodes = dag.topological_order().iter();
        let nodes: Vec<_> = nodes.map(|&n| (task.nodes.name(n), dag.time(n))).collect();
        let timing = [task.period, task.deadline].map(|setting| setting.map(|it| it.value));
        let graph = (nodes, dag.edges().collect::<Vec<_>>(), &task.order_edges);
        let outcome = (&task.placement, task.response, task.verdict);
        facts.push(format!("{:?}", (&task.name, timing, graph, outcome)));
    }
    let assertions = system.tasks.iter().flat_map(|task| &task.assertions);
    facts.extend(assertions.chain(&system.assertions).map(|it| {
        // A latency's steps hold their places in the text, which formatting moves.
        let measure = match &it.measure {
            Measure::Latency(steps) => {
                let steps = steps.iter().map(|step| (step.task, step.nodes));
                format!("{:?}", steps.collect::<Vec<_>>())
            }
            other => format!("{other:?}"),
        };
        format!(
            "{:?}",
            (measure, it.is_strict, it.limit, it.on, it.value, it.verdict)
        )
    }));
    facts.extend((compilation.constants.iter()).map(|it| format!("{} {:?}", it.name, it.value)));
    facts.extend(compilation.diagnostics.iter().map(|it| {
        format!(
            "{:?}",
            (
                it.code,
                it.severity,
                it.verdict,
                it.labels.len(),
                // A message may quote the source, with its spacing.
                it.message.replace(char::is_whitespace, "")
            )
        )
    }));
    facts
}

/// Other spacing, more comments, and statements joined or broken over lines.
fn ruffle(text: &str, random: &mut ChaCha8Rng) -> String {
    let (mut ruffled, mut copied, mut after_comment) = (String::new(), 0, false);
    for token in tokens(text) {
        let written = &text[copied..token.span.end as usize];
        copied = token.span.end as usize;
        let is_joined =
            token.kind == TokenKind::LineEnd && !after_comment && random.random_bool(0.1);
        ruffled += if is_joined { ";" } else { written };
        after_comment = token.kind == TokenKind::LineComment;
        let noise: &[&str] = match token.kind {
            TokenKind::LineComment => &[""],
            TokenKind::Arrow | TokenKind::Comma | TokenKind::LineEnd | TokenKind::OpenBrace => &[
                "\n",
                "\n\n\t",
                " // note\n",
                " // dagc: allow(isolated-node, unused-const)\n",
            ],
            _ => &["  ", "\t", " /* aside */ "],
        };
        if random.random_bool(0.15) {
            ruffled += noise.choose(random).unwrap();
        }
    }
    ruffled
}

#[test]
fn formatting_keeps_the_graphs_the_verdicts_and_the_diagnostics() {
    let (mut random, mut compared) = (ChaCha8Rng::seed_from_u64(1), 0);
    for path in [files_in("examples", "dag"), files_in("tests", "dag")].concat() {
        let original = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        for _ in 0..12 {
            let text = ruffle(&original, &mut random);
            if let Some(formatted) = format(&text, &parse(&text)) {
                let (before, after) = (meaning(&path, &text), meaning(&path, &formatted));
                assert_eq!(before, after, "\n{text}\n{formatted}");
                compared += usize::from(formatted != text);
            }
        }
    }
    assert!(compared > 200, "{compared}");
}
