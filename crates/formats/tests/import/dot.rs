use dagc_formats::EdgeCosts;

use crate::{code, code_with, options, refuses, warns};

#[test]
fn defaults_hold_from_the_first_mention_and_within_their_subgraph() {
    let text = "digraph { node [wcet=1]; a; subgraph s { node [wcet=2]; a; b }; c; node [wcet=3]; subgraph s { d } e }";
    assert_eq!(
        code(text),
        "task g { node a: 1; node b: 2; node c: 1; node d: 2; node e: 3 }"
    );
    refuses(
        "digraph { a; node [wcet=1]; b }",
        "g.in:1:11: node `a` has no time",
    );
}

#[test]
fn groups_ports_and_repeats() {
    let text =
        "/* x */ DiGraph { node [exec=1]\n# y\n a:p:n -> {b {c}} -> d:s; a -> b // z\n b, c -> e }";
    assert!(code(text).ends_with("a -> {b, c}; b -> {d, e}; c -> {d, e} }"));
}

#[test]
fn edge_attributes_reach_large_groups_but_not_edges_inside_them() {
    let many: String = (0..300).map(|n| format!("n{n} ")).collect();
    let output = code(&format!(
        "digraph {{ node [wcet=1]; a -> {{ {many} n0 -> n1 }} [order=true] }}"
    ));
    assert!(output.contains("; n0 -> n1; order a -> {n0, n1,"));
    let ordered = output
        .split("; ")
        .filter(|line| line.starts_with("order a -> "));
    assert_eq!(
        ordered.map(|line| line.matches('n').count()).sum::<usize>(),
        300
    );
}

#[test]
fn strings_and_html() {
    let text = "digraph { \"a \\\"b\" + \"c\\\n\" [label=<<b>2.5</b>>]; é [label=1e-2] }";
    assert_eq!(code(text), r#"task g { node "a \"bc": 2.5; node é: 0.01 }"#);
    warns(text, "read from `label`");
    refuses("digraph { 1 [label=1]; 2 [label=2] }", "no execution times");
}

#[test]
fn edge_costs() {
    let text = "digraph { node [wcet=1]; edge [comm=9, weight=50]; a -> b [comm=2]; a -> c [comm=0]; a_to_b }";
    let output = code_with(text, &options(|o| o.edge_costs = EdgeCosts::Nodes));
    assert!(
        output.ends_with("node a_to_b_2: 2; a -> {c, a_to_b_2}; a_to_b_2 -> b }"),
        "{output}"
    );
    warns(text, "edge costs are ignored (1 edge)");
    warns(
        "digraph { node [wcet=1]; a -> b [style=invis] }",
        "invisible",
    );
    warns(
        "digraph { node [wcet=1]; a -> b [dir=back] }",
        "`dir` is ignored",
    );
}

#[test]
fn clusters_are_tasks() {
    let text = r#"digraph { cores=4; shared=global_edf; period="30Hz"; node [wcet="2.5ms"]
        subgraph cluster_0 { x0 [dagc_name="a\\"]; x1; dagc_task="one"; cores=2; deadline="9ms" }
        subgraph cluster_1 { graph [dagc_task=two, period="1s"]; y0 [dagc_name="a\\"] }
        x0 -> x1 [order=true] }"#;
    assert_eq!(
        code(text),
        concat!(
            "platform { cores: 4; shared: global_edf }; ",
            r#"task one { period: 30Hz; deadline: 9ms; cores: 2; node "a\\": 2.5ms; node x1: 2.5ms; order "a\\" -> x1 }; "#,
            r#"task two { period: 1s; node "a\\": 2.5ms }"#
        )
    );
    refuses(&text.replace("x0 -> x1", "x0 -> y0"), "joins two tasks");
    refuses(
        &text.replace("x0 -> x1", "z -> x1"),
        "node `z` is in no task",
    );
    refuses(&text.replace("y0", "x0"), "in two tasks");
    assert_eq!(
        code("digraph { period=9; subgraph cluster { period=5; a [wcet=1] } }"),
        "task g { period: 5; node a: 1 }"
    );
}

#[test]
fn faults() {
    refuses(
        "digraph {\n  a [wcet=2,5] }",
        "g.in:2:14: invalid DOT: expected `=`",
    );
    refuses(
        "digraph { a [wcet=1]; a -> b }",
        "g.in:1:28: an edge names the undeclared node `b`",
    );
    refuses(
        "digraph { a [wcet=1]; b [exec=2] }",
        "`--wcet-attr wcet` or `--wcet-attr exec`",
    );
    refuses(
        "digraph { a [wcet=fast, label=3] }",
        "`fast`, which is not a time",
    );
    refuses("digraph { node [wcet=1]; stage-1 }", "needs quotes");
    refuses("digraph { a [wcet=1]", "the end of the file");
    for cause in [
        "no execution times",
        "g.in:1:23: the graph has a cycle: `b` -> `c` -> `b`",
    ] {
        refuses("digraph { a -> b -> c -> b }", cause);
    }
}
