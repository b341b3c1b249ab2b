//! What is exported imports again.

// These tests also keep the released view of the results working.
#![allow(deprecated)]

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{Compilation, Source, compile_source};
use dagc_formats::{Options, Target, export};
use dagc_syntax::quote_string;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{code, code_with, options, refuses, run};

/// Written by release 0.1. It must import in every later one, so it is never regenerated.
const VERSION_1: &str = include_str!("stored/version-1.json");

const AWKWARD: &[&str] = &[
    "",
    " ",
    "a",
    "a[0]",
    "a[1]",
    "\\",
    "\\\\",
    "\\\"",
    "\"",
    "\\n",
    "\\N",
    "</script>",
    "a\"b&c",
    "&amp;",
    "null",
    "0",
    "1.0",
    "i",
    "G",
    "%1",
    "order",
    "node",
    "end",
    "{…}",
    "a -> b",
    "// c",
    "/* c",
    "é",
    "e\u{301}",
    "名",
    "🙂",
    "\t",
    "\u{1b}[31m",
    "\u{1a}",
    "\u{85}",
    "\u{2028}",
    "\u{feff}",
    "\u{a0}",
    "“",
    "a;b",
    "\"nodes\":",
    "workflow: ",
];

pub(crate) fn compiled(text: &str) -> Compilation {
    let source = Arc::new(Source::new(text.to_owned()));
    let (disk, options) = (dagc_compiler::Disk, Default::default());
    let compilation = compile_source(Path::new("a.dag"), source, &disk, &options);
    let diagnostics = &compilation.diagnostics;
    assert!(compilation.system.is_well_formed, "{text}{diagnostics:#?}");
    compilation
}

pub(crate) fn exported(text: &str, to: Target) -> String {
    let (system, mut out) = (compiled(text).system, Vec::new());
    let tasks: Vec<_> = system.tasks.iter().collect();
    export(&system, &tasks, to, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The system as the compiler holds it, told without the exporters.
fn facts(text: &str) -> String {
    let system = compiled(text).system;
    let assertions = |all: &[dagc_compiler::Assertion]| -> Vec<_> {
        let facts = |it: &dagc_compiler::Assertion| {
            let limit = (it.limit, it.limit_fraction(system.base));
            (it.measure.clone(), it.is_strict, limit, it.on, it.verdict)
        };
        all.iter().map(facts).collect()
    };
    let platform = (system.base, system.cores_available, system.shared);
    let mut facts = format!("{platform:?} {:?}\n", assertions(&system.assertions));
    for task in &system.tasks {
        let dag = task.analysis.dag();
        let nodes: Vec<_> = (task.nodes.declarations().iter().flat_map(|it| it.ids()))
            .map(|node| (task.nodes.reference(node), dag.time(node)))
            .collect();
        let edges = (dag.edges().collect::<Vec<_>>(), &task.order_edges);
        let times = [task.period, task.deadline].map(|it| it.map(|it| it.value));
        let cores = (task.cores.map(|it| it.value), &task.placement);
        let own = assertions(&task.assertions);
        writeln!(facts, "{:?}", (&task.name, nodes, edges, times, cores, own)).unwrap();
    }
    facts
}

#[track_caller]
fn survives(text: &str) {
    let json = exported(text, Target::Json);
    serde_json::from_str::<serde_json::Value>(&json).unwrap();
    for to in [Target::Json, Target::Dot] {
        let foreign = exported(text, to);
        let back = run(&foreign, &Options::default()).unwrap_or_else(|e| panic!("{e}\n{foreign}"));
        assert_eq!(back.warnings, [], "{foreign}");
        assert_eq!(facts(&back.text), facts(text), "{text}");
        assert_eq!(exported(&back.text, Target::Json), json);
        let formatted = dagc_syntax::format(&back.text, &dagc_syntax::parse(&back.text));
        assert_eq!(formatted, Some(back.text));
    }
}

pub(crate) fn names(most: usize) -> impl Strategy<Value = Vec<String>> {
    let name = prop_oneof![
        3 => prop::sample::select(AWKWARD).prop_map(str::to_owned),
        1 => prop::collection::vec(prop::sample::select(AWKWARD), 2..4).prop_map(|it| it.concat()),
        1 => "[^\\r\\n\\x00]{0,6}",
    ];
    prop::collection::btree_set(name, 0..=most)
        .prop_map(|names| {
            names
                .iter()
                .map(|name| quote_string(name))
                .collect::<Vec<_>>()
        })
        .prop_shuffle()
}

/// The inside of a task.
fn body(unit: &'static str) -> impl Strategy<Value = String> {
    (names(7), prop::collection::vec(0..1_000_000_u64, 128)).prop_map(move |(names, dice)| {
        let mut dice = dice.into_iter().cycle();
        let mut roll = move |sides: u64| dice.next().unwrap() % sides;
        let mut lines = vec![format!("assert volume < {}{unit} / 7", roll(9999))];
        for (property, value) in [
            ("period", format!("{}{unit} / 3", 1 + roll(9999))),
            ("deadline", format!("{}.5{unit}", roll(3000))),
            ("cores", format!("{}", 1 + roll(4))),
        ] {
            lines.extend((roll(2) == 0).then(|| format!("{property}: {value}")));
        }
        let mut earlier = Vec::new();
        for name in names {
            let size = roll(6).checked_sub(2).filter(|&size| size > 0);
            let brackets = size.map(|size| format!("[{size}]")).unwrap_or_default();
            let time = roll(500) * roll(4);
            lines.push(format!("node {name}{brackets}: {time}{unit} / 3"));
            let node = match size.filter(|_| roll(2) == 0) {
                Some(size) => format!("{name}[{}]", roll(size)),
                None => name,
            };
            for from in &earlier {
                match roll(5) {
                    0 => lines.push(format!("{from} -> {node}")),
                    1 => lines.push(format!("order {from} -> {node}")),
                    _ => {}
                }
            }
            if roll(3) == 0 {
                let limit = format!("{}{unit} / {}", roll(9999), 1 + roll(3));
                lines.push(format!("assert finish({node}) <= {limit} on 2 cores"));
            }
            earlier.push(node);
        }
        lines.join("\n")
    })
}

fn system() -> impl Strategy<Value = String> {
    let frames = [
        "",
        "platform { cores: 4 }\nassert cores < 5\n",
        "platform { cores: 9; shared: global_edf }\nassert utilization <= 2 / 3\n",
    ];
    let bodies = prop::sample::select(&["", "us", "s"][..])
        .prop_flat_map(|unit| prop::collection::vec(body(unit), 3));
    (prop::sample::select(frames.to_vec()), names(3), bodies).prop_map(|(frame, names, bodies)| {
        let tasks = names.iter().zip(bodies);
        tasks.fold(frame.to_owned(), |text, (name, body)| {
            format!("{text}task {name} {{\n{body}\n}}\n")
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_system_survives_json_and_dot(text in system()) {
        survives(&text);
    }
}

#[test]
fn the_extremes_survive() {
    survives("task t { node a: 0ms }");
    survives("task t { node a: 4611686018427387903ns; assert length <= 1ns / 1e30 }");
    survives("task t { node a: 4611686018427.387903; assert length <= 1 / 1e30 }");
    survives(&format!(
        "task t {{ node \"{}\": 1 }}",
        "é\\\\".repeat(9000)
    ));
}

#[test]
fn the_first_version_still_imports() {
    let expected = include_str!("stored/version-1.dag");
    assert_eq!(run(VERSION_1, &Options::default()).unwrap().text, expected);
    survives(expected);
}

#[test]
fn a_unit_reaches_the_limits_of_an_export_in_ticks() {
    let json = exported("task t { node a: 2; assert length < 7 / 3 }", Target::Json);
    assert_eq!(code(&json), "task t { node a: 2; assert length < 7 / 3 }");
    assert_eq!(
        code_with(&json, &options(|it| it.unit = "ms".parse().ok())),
        "task t { node a: 2ms; assert length < 7ms / 3 }"
    );
}

#[test]
fn an_export_that_was_edited_into_nonsense_is_refused() {
    for (old, new, cause) in [
        (
            r#""version": 1"#,
            r#""version": 3"#,
            "3:14: this dagc reads",
        ),
        (r#""unit": "ns""#, r#""unit": "cycles""#, "`tick` or `ns`"),
        (r#""wcet": 200000"#, r#""wcet": null"#, "has no time"),
        (r#""wcet": 800000"#, r#""wcet": -8"#, "negative time"),
        (r#"1, "wcet": 12500000"#, r#"1, "wcet": 1"#, "the same time"),
        (r#"1, "wcet": 12500000"#, r#"2, "wcet": 12500000"#, "from 0"),
        (r#""to": 4"#, r#""to": 9"#, "undeclared node `9`"),
        (r#""to": 4"#, r#""to": 0"#, "cycle"),
        (r#""limit": 33333333"#, r#""limit": 5"#, "`limit_fraction`"),
        (r#""4/3""#, r#""4/0""#, "`limit_fraction`"),
        (r#""op": "<""#, r#""op": ">""#, "`op` is"),
        (r#""node": "a""#, r#""node": "a\n""#, "not an assertion"),
    ] {
        assert!(VERSION_1.contains(old), "{old}");
        refuses(&VERSION_1.replace(old, new), cause);
    }
    for text in [
        "length < 2 } task b {",
        "length < 2; node b: 1",
        "length < 2 /*",
    ] {
        let dot = format!("digraph {{ dagc_assert=\"{text}\"; a [wcet=1] }}");
        refuses(&dot, "not an assertion");
    }
}

#[test]
fn pictures_mark_the_longest_path_and_order_edges() {
    let text = "task t { deadline: 9; node a: 5; node b: 3; node c: 2; a -> b; order a -> c }";
    let dot = exported(text, Target::Dot);
    assert!(dot.contains("t0n0 -> t0n1 [color=\"#c62828\""), "{dot}");
    assert!(dot.contains("t0n0 -> t0n2 [order=true, style=dashed]"));
    let mermaid = exported(text, Target::Mermaid);
    for line in [
        "t0n0 -.-> t0n2",
        "class t0n0,t0n1 longest",
        "class t0n2 chain1",
        "linkStyle 0 ",
    ] {
        assert!(mermaid.contains(line), "{mermaid}");
    }
}

#[test]
fn names_stay_text_in_pictures() {
    let text = r#"task t { node "<b>\"&lt;\\N": 1 }"#;
    assert!(exported(text, Target::Dot).contains(r#"label="<b>\"&amp;lt;\\N\n1""#));
    assert!(
        exported(text, Target::Mermaid).contains("(\"#60;b#62;#34;#38;lt#59;#92;#8288;N<br>1\")")
    );
}
