//! Ordinary files of particular tools.

use dagc_formats::Unit;

use crate::{
    code, code_with, fault, options, refuses, strict_code, warns, with_cost_nodes, with_time_in,
};

#[test]
fn daggen_with_large_sizes() {
    let text = fault("large-sizes.dot");
    refuses(&text, "pass `--unit ns`");
    let output = code_with(&text, &options(|o| o.unit = Some(Unit::Nanoseconds)));
    assert!(output.contains("node a: 3000000000000ns; node b: 2000000000000ns"));
}

#[test]
fn graphs_inside_other_objects() {
    let saga = fault("saga.json");
    assert_eq!(code(&saga), "task g { node a: 4; node b: 3; a -> b }");
    let network = r#"{"network": {"nodes": [{"name": "n", "speed": 0.5}], "edges": []}, "#;
    let with_network = saga.replacen('{', network, 1);
    assert_eq!(code(&with_network), code(&saga));
    warns(&with_network, "`network` is not imported");
    assert_eq!(
        code_with(&fault("wrapped.json"), &with_time_in("comp")),
        r#"task g { node "0": 4; node "1": 3; "0" -> "1" }"#
    );
}

#[test]
fn json_with_comments() {
    let text = "// made by hand\n{\"url\": \"http://x\", /* é */\n \"nodes\": [{\"id\": \"a\", \"c\": 5, // ms\n \"deadline\": 3}]}";
    assert_eq!(strict_code(text), "task g { deadline: 3; node a: 5 }");
    refuses("// x\n{\"nodes\": [}", "g.in:2:12: invalid JSON");
}

#[test]
fn tables_without_a_header_or_without_nodes() {
    assert_eq!(
        strict_code(&fault("no-header.csv")),
        "task g { node wash: 4; node dry: 3; wash -> dry }"
    );
    for text in [&fault("edge-list.csv"), "Source;Target\na;b"] {
        refuses(text, "a list of edges");
    }
}

#[test]
fn rows_that_start_with_a_hash() {
    let text = "name,time,after\n# first stage\na,1,\n#old,5,a\n";
    assert_eq!(code(text), "task g { node a: 1 }");
    warns(text, "`#old` is skipped as a comment");
    for text in [
        "name,time,after\na,1,\n\"#b\",5,a",
        "name,time,after\n#b,5,\na,1,#b",
        "name,time\n#a,1\n#b,5",
    ] {
        assert!(strict_code(text).contains("node \"#b\": 5"));
    }
}

#[test]
fn notes_in_a_drawing_are_no_nodes() {
    let text = fault("legend.dot");
    assert_eq!(
        code_with(&text, &with_time_in("MEET")),
        r#"task g { node "1": 4; node "2": 3; "1" -> "2" }"#
    );
    assert_eq!(
        strict_code("digraph { n [shape=note, deadline=3]; a [wcet=5, style=invis] }"),
        "task g { deadline: 3; node a: 5 }"
    );
    refuses(
        "digraph { n [style=invis]; a [wcet=5]; n -> a }",
        "`n` has no time",
    );
}

#[test]
fn simgrid_has_two_implicit_nodes() {
    assert_eq!(
        strict_code(&fault("simgrid.dot")),
        "task g { node a: 4; node root: 0; node end: 0; a -> end; root -> a }"
    );
    refuses("digraph { a [wcet=4]; a -> end }", "undeclared node `end`");
}

#[test]
fn holoscan_measurements() {
    let text = r#"digraph G { label="Application Performance Graph (latency in ms)\n Messages: 9";
        a [label="a\navg: 1.5\nmin: 0.5\nmax: 7.25"]; b [label="b\navg: 2\nmin: 1\nmax: 3"];
        a -> b [label="avg: 1\nmin: 0.1\nmax: 4"] }"#;
    assert_eq!(code(text), "task g { node a: 7.25ms; node b: 3ms; a -> b }");
    assert!(with_cost_nodes(text).contains("node a_to_b: 4ms"));
    assert!(code_with(text, &with_time_in("avg")).contains("node a: 1.5ms"));
}
