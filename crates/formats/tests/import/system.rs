use std::fs;
use std::path::Path;

use dagc_formats::{Disk, Input, Options, Unit, import};

use crate::{code, code_with, options, refuses, refuses_with, run, warns};

#[test]
fn layout() {
    let text = "digraph { period=20; a [wcet=1, offset=2]; b [wcet=2, deadline=9]; c [wcet=3, deadline=15]; a -> {b c} }";
    let expected = "\
// Import: offsets are not imported (`offset` on 1 node); if that is intended, pass `--ignore-attr
//   offset`.
task g {
  period: 20
  deadline: 15

  node a: 1
  node b: 2
  node c: 3

  a -> {b, c}

  assert finish(b) <= 9
}
";
    assert_eq!(run(text, &Options::default()).unwrap().text, expected);
}

#[test]
fn wide_groups_are_split() {
    let targets: String = (0..200).map(|n| format!("n{n} ")).collect();
    let text = run(
        &format!("digraph {{ node [c=1]; a -> {{{targets}}} }}"),
        &Options::default(),
    )
    .unwrap()
    .text;
    assert!(text.lines().all(|line| line.len() <= 100));
    let edges = text.lines().filter(|line| line.starts_with("  a -> "));
    assert_eq!(
        edges.map(|line| line.matches('n').count()).sum::<usize>(),
        200
    );
}

#[test]
fn decimals_stay_exact() {
    assert_eq!(
        code("digraph { a [c=9007199254.7409930001]; b [c=\"1.5E+3\"] }"),
        "task g { node a: 9007199254.7409930001; node b: 1500 }"
    );
    warns("digraph { a [c=\"3.5e-06\"] }", "--unit s");
}

#[test]
fn deadlines() {
    let text = r#"digraph { node [c="1ms"]; a [deadline="2s"]; b [deadline="900us"]; c [deadline="1ms"]; a -> {b c d} }"#;
    let output = code(text);
    assert!(output.starts_with("task g { deadline: 1ms;"));
    assert!(output.ends_with("assert finish(a) <= 2s; assert finish(b) <= 900us }"));
    warns(text, "deadlines on inner nodes become assertions");
    warns(text, "must meet the task's: `d`");
    assert!(
        code_with(text, &options(|o| o.deadline = Some("5ms".into())))
            .starts_with("task g { deadline: 5ms;")
    );
    assert_eq!(
        code("digraph { deadline=9; a [c=1, deadline=4] }"),
        "task g { deadline: 9; node a: 1; assert finish(a) <= 4 }"
    );
    refuses("digraph { a [c=1, deadline=0] }", "not a positive time");
}

#[test]
fn periods() {
    let text = "digraph { a [c=1, period=50]; b [c=1, period=20] }";
    assert_eq!(code(text), "task g { period: 20; node a: 1; node b: 1 }");
    warns(text, "several periods (20, 50)");
    assert!(code_with(text, &options(|o| o.period = Some("10".into()))).contains("period: 10;"));
    assert!(
        code(r#"digraph { node [c=0]; a [period="1s"]; b [period="1000ms"] }"#)
            .contains("period: 1s;")
    );
    refuses_with(
        text,
        &options(|o| o.period = Some("soon".into())),
        "`--period` takes a positive time",
    );
    refuses_with(text, &options(|o| o.period = Some("1ms".into())), "--unit");
}

#[test]
fn ticks_and_units_do_not_mix() {
    let text = r#"digraph { a [c="1ms"]; b [c=0]; c [c=2] }"#;
    refuses(text, "g.in:1:38: this time has no unit");
    let micro = options(|o| o.unit = Some(Unit::Microseconds));
    assert_eq!(
        code_with(text, &micro),
        "task g { node a: 1ms; node b: 0us; node c: 2us }"
    );
}

#[test]
fn names_stay_unique_without_their_line_ends() {
    let text = r#"{"nodes": [{"id": "a\nb", "c": 1}, {"id": "a b", "c": 2}, {"id": "", "c": 3}], "links": []}"#;
    assert_eq!(
        code(text),
        r#"task g { node "a b_2": 1; node "a b": 2; node "": 3 }"#
    );
    warns(text, "`a\\nb` is now `a b_2`");
}

#[test]
fn several_files_become_one_system() {
    let inputs = ["x/g.dot", "y/g.DOT", "-"].map(|path| Input {
        path: Path::new(path),
        text: "digraph G { a [c=1] }",
    });
    let text = import(&inputs, &Options::default(), &Disk).unwrap().text;
    let heads: Vec<_> = text
        .lines()
        .filter(|line| line.starts_with("task"))
        .collect();
    assert_eq!(heads, ["task g {", "task g_2 {", "task main {"]);
}

#[test]
fn sample_paths_start_at_the_output() {
    let root = tempfile::tempdir().unwrap();
    for folder in ["in/dags", "in/execution_times", "out"] {
        fs::create_dir_all(root.path().join(folder)).unwrap();
    }
    let path = root.path().join("in/dags/g.yaml");
    let inputs = [Input {
        path: &path,
        text: "nodes:\n- {id: a, execution_time_file: -a.txt, period: 30}",
    }];
    let mut options = options(|o| o.output_dir = root.path().join("out"));
    let error = import(&inputs, &options, &Disk).unwrap_err().to_string();
    assert!(
        error.contains("the sample file `-a.txt` was not found"),
        "{error}"
    );

    fs::write(root.path().join("in/execution_times/-a.txt"), "7\n").unwrap();
    let assumed = import(&inputs, &options, &Disk).unwrap();
    assert!(
        assumed
            .text
            .contains("period: 30us\n\n  node a: measured(\"../in/execution_times/-a.txt\", ns)")
    );
    assert_eq!(assumed.warnings.len(), 1);

    (options.unit, options.sample_unit) = (Some(Unit::Milliseconds), Some(Unit::Microseconds));
    let told = import(&inputs, &options, &Disk).unwrap();
    assert!(told.text.contains("period: 30ms") && told.text.contains("-a.txt\", us)"));
    assert!(told.warnings.is_empty());
}
