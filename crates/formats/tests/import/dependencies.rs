//! Dependencies, wherever a file states them.

use crate::{
    code, code_with, fault, ignoring, in_each_format, refuses, strict_code, warns, with_cost_nodes,
};

const CHAIN: &str = "task g { node a: 2; node b: 3; a -> b }";

#[test]
fn dependencies_on_nodes_are_edges() {
    assert!(strict_code(&fault("depends-on.yaml")).ends_with("a -> b }"));
    for key in [
        "depends_on",
        "deps",
        "after",
        "predecessors",
        "parents",
        "needs",
        "blockedBy",
        "inputs",
    ] {
        for text in in_each_format(&[], &[(key, "a")], None) {
            assert_eq!(strict_code(&text), CHAIN, "{text}");
        }
    }
    for text in [
        "nodes: [{id: a, wcet: 2, next: [b]}, {id: b, wcet: 3}]",
        "tasks: [{name: a, wcet: 2}, {name: b, wcet: 3, requires: [{task: a, type: FS}]}]",
        "tasks: {a: {wcet: 2}, b: {wcet: 3, data: {depends_on: a}}}",
        "nodes: [{id: a, wcet: 2, outputs: [image]}, {id: b, wcet: 3, inputs: [image]}]",
        "nodes: [{id: a, wcet: 2, children: [b]}, {id: b, wcet: 3, parents: [a]}]",
        "nodes: [{id: a, wcet: 2}, {id: b, wcet: 3}]\ndependencies: {b: [a]}",
        "name,time,inputs,outputs\na,2,,image\nb,3,image,",
        "digraph { node [wcet=3]; a [wcet=2, successors=\"['b']\"]; b }",
    ] {
        assert_eq!(strict_code(text), CHAIN, "{text}");
    }
    for text in in_each_format(&[], &[("depends_on", "a, c")], None) {
        refuses(&text, "`depends_on` names the undeclared node `c`");
    }
    warns(
        "nodes: [{id: 1, c: 1}, {id: 2, c: 1, inputs: 1}]\nedges: []",
        "`inputs` is not imported",
    );
    refuses(
        "nodes: [{id: a, c: 1, nodes: [{id: b, c: 9}]}]",
        "nested graphs",
    );
}

#[test]
fn an_outline_is_refused() {
    let text = fault("hierarchy.csv");
    refuses(&text, "`ParentID` describes an outline");
    assert!(code_with(&text, &ignoring("ParentID")).ends_with("phase -> ship; left -> right }"));
    for text in [
        "nodes: [{id: a, c: 0}, {id: b, c: 3, parent: a}]\nedges: []",
        "nodes: [{id: a, c: 0, children: [b]}, {id: b, c: 3}, {id: c, c: 1, after: a}]",
        "digraph { node [wcet=1]; a -> c; b [parent=a] }",
        "name,time,Outline Level,after\na,5,1,\nb,5,2,",
        "WBS,name,time,after\n1,a,5,\n1.1,b,5,",
        "name,time,Subtasks,after\na,5,b,\nb,5,,",
    ] {
        refuses(text, "describes an outline");
    }
    for text in in_each_format(&[], &[("parent", "a")], Some(&[])) {
        assert_eq!(strict_code(&text), CHAIN);
    }
    let alone = "name,time,parent\na,2,\nb,3,a";
    assert_eq!(code(alone), CHAIN);
    warns(alone, "not as a group in an outline");
}

#[test]
fn a_lag_is_an_edge_cost() {
    let text = fault("lag.csv");
    warns(&text, "edge costs are ignored (1 edge): `lag`");
    assert!(with_cost_nodes(&text).contains("node a_to_b: 50;"));
    let texts = [
        in_each_format(&[], &[("lag", "50")], Some(&[])),
        in_each_format(&[], &[], Some(&[("lag", "50")])),
        in_each_format(&[], &[("lag", "30")], Some(&[("comm", "20")])),
        in_each_format(&[], &[], Some(&[("lag", "49.5"), ("latency", "0.5")])),
        in_each_format(&[], &[("after", "aFS+50")], None),
    ];
    for text in texts.iter().flatten() {
        warns(text, "edge costs are ignored");
        assert!(with_cost_nodes(text).contains("node a_to_b: 50;"), "{text}");
    }
    for text in [
        "name,time (ms),after\na,1,\nb,1,a FS + 50",
        "unit: ms\nnodes: [{id: a, c: 1}, {id: b, c: 1, after: [{id: a, lag: 50}]}]",
        "digraph { node [wcet=\"1s\"]; a -> b [delay=50, unit=ms] }",
    ] {
        assert!(
            with_cost_nodes(text).contains("node a_to_b: 50ms;"),
            "{text}"
        );
    }
    warns("name,time,lag\na,1,5", "`lag` is not imported");
}

#[test]
fn only_finish_to_start_links_are_edges() {
    let text = fault("finish-start.csv");
    assert_eq!(
        strict_code(&text),
        "task g { node a: 4; node b: 3; a -> b }"
    );
    for kind in ["SS", "FF+2", "SF"] {
        refuses(&text.replace("FS", kind), "links of the type");
    }
    for text in in_each_format(&[], &[], Some(&[("type", "start-to-start")])) {
        refuses(&text, "links of the type");
    }
    for text in in_each_format(&[], &[], Some(&[("type", "FinishToStart")])) {
        assert_eq!(strict_code(&text), CHAIN);
    }
    refuses(
        "name,time,after,Link type\na,1,,\nb,1,a,FF",
        "links of the type",
    );
}

#[test]
fn files_imply_edges_beside_those_that_are_listed() {
    let text = fault("file-edges.dax");
    assert!(strict_code(&text).ends_with("setup -> {a, b}; a -> b }"));
    for (old, new) in [
        ("link=\"input\"", "link=\"inout\""),
        ("link=\"output\"", "link=\"inout\""),
        ("<uses name=\"f\" link=\"input\"", "<stdin name=\"f\""),
    ] {
        assert!(strict_code(&text.replace(old, new)).ends_with("a -> b }"));
    }
    warns(
        &text
            .replace("\"input\"", "\"inout\"")
            .replace("\"output\"", "\"inout\""),
        "in no given order",
    );
    let workflow = r#"{"workflow": {"tasks": [{"name": "a", "runtime": 2, "outputFiles": ["f"]},
        {"name": "b", "runtime": 3, "parents": [], "files": [{"name": "f", "link": "input"}]}]}}"#;
    assert!(strict_code(workflow).ends_with("a -> b }"));
}
