use dagc_formats::{Format, detect};

use crate::{code, code_with, options, refuses, warns, with_cost_nodes};

#[test]
fn every_spelling_of_a_graph_gives_one_result() {
    let json = r#"{"directed": true, "nodes": [{"id": "a", "execution_time": 1.5, "period": 50},
        {"id": "b", "execution_time": 2, "Weight": 9}], "edges": [{"source": "a", "target": "b"}]}"#;
    let twice = serde_json::to_string(json).unwrap();
    let yaml = "links:\n- source: a\n  target: b\nnodes:\n- {id: a, execution_time: 1.50, period: 50}\n- id: b\n  execution_time: 2\n";
    let merged = "base: &b {execution_time: 2}\nnodes:\n- {<<: *b, id: a, execution_time: 1.5, period: 50}\n- {<<: *b, id: b}\nedges: [{from: a, to: b}]";
    let graphml = r#"<?xml version="1.0"?><graphml xmlns="urn:x">
        <key id="d0" for="node" attr.name="execution_time"><default>2</default></key>
        <key id="d1" for="node" attr.name="period"/>
        <graph id="G" edgedefault="directed">
        <node id="a"><data key="d0">1&#46;5</data><data key="d1"><![CDATA[50]]></data></node>
        <node id="b"/><edge source="a" target="b"/></graph></graphml>"#;
    let gml = "Creator \"x\"\ngraph [ directed 1 T 50 W 99\n# note\nnode [ id 0 label \"a\" C 1.5 ] node [ id 1 label \"&#98;\" C 2 ]\nedge [ source 0 target 1 label \"7\" ] ]";
    let dot =
        "strict digraph {\na [execution_time=1.5, period=50];\nb [execution_time=2];\na -> b;\n}";
    for (text, format) in [
        (json, Format::NodeLink),
        (&twice, Format::NodeLink),
        (yaml, Format::NodeLink),
        (merged, Format::NodeLink),
        (graphml, Format::GraphMl),
        (gml, Format::Gml),
        (dot, Format::Dot),
    ] {
        assert_eq!(detect(text), Some(format));
        assert_eq!(
            with_cost_nodes(text),
            "task g { period: 50; node a: 1.5; node b: 2; a -> b }"
        );
    }
}

#[test]
fn format_names_parse() {
    for &format in Format::ALL {
        assert_eq!(format.to_string().parse(), Ok(format));
    }
}

#[test]
fn faults_in_json_and_yaml_have_their_place() {
    refuses(
        "# é\nnodes:\n- {id: é, c: 1}\nlinks:\n- {target: é, source: 7}",
        "g.in:5:23: an edge names the undeclared node `7`",
    );
    refuses(
        r#""{\"nodes\": [{\"id\": 1, \"c\": -4}]}""#,
        "g.in:1:34: node `1` has a negative time",
    );
    refuses(
        "{\"nodes\": [\n{\"id\": 1 \"c\": 2}]}",
        "g.in:2:10: invalid JSON",
    );
    refuses(
        "nodes:\n- {id: a, c: 1, c: 2}",
        "the key `c` is given twice",
    );
    refuses(
        "nodes:\n- {id: a, c: 1}\n- {id: a, c: 1}\nlinks: []",
        "node `a` is declared twice",
    );
    refuses(
        "nodes:\n- {id: a, c: 1}\n- {id: b, c: null}\nlinks: []",
        "node `b` has no time",
    );
    refuses(
        "nodes:\n- {id: a, c: 1}\n- {id: b, c: 1}\narcs: []",
        "neither `links` nor `edges`",
    );
    refuses("nodes:\n- {id: a, Weight: 1}", "numbers stand in `Weight`");
}

#[test]
fn undirected_graphs_are_refused() {
    for text in [
        "graph { a -- b }",
        "directed: false\nnodes: []",
        "graph [ node [ id 0 c 1 ] node [ id 1 c 1 ] edge [ source 0 target 1 ] ]",
        r#"<graphml><graph edgedefault="undirected"><edge source="a" target="b"/></graph></graphml>"#,
    ] {
        refuses(text, "undirected");
    }
}

#[test]
fn gml_period_of_minus_one_is_none() {
    assert_eq!(
        code("graph [ directed 1 T -1 node [ id 4 c 1.E-02 ] ]"),
        r#"task g { node "4": 0.01 }"#
    );
}

#[test]
fn dag_scheduling() {
    let yaml = "tasks:\n- {t: 9, d: 8, vertices: [{id: a, c: 2, p: 0, s: 1}], edges: []}\n- {t: 5, d: 5, vertices: [{id: a, c: 1}]}";
    assert_eq!(
        code(yaml),
        "task g_0 { period: 9; deadline: 8; node a: 2 }; task g_1 { period: 5; deadline: 5; node a: 1 }"
    );
    warns(yaml, "g.in:2: core affinities");
    warns(yaml, "engine types");
    for dot in [
        r#"digraph Task { i [shape=box, D=8.5, T=9]; a [label="2", p=1] }"#,
        r#"digraph Task { i [shape=box, label="D=8.5 T=9"]; a [label="2(0, p:1)"] }"#,
    ] {
        assert_eq!(code(dot), "task g { period: 9; deadline: 8.5; node a: 2 }");
        warns(dot, "core affinities");
    }
}

#[test]
fn stg() {
    let plain =
        r#"task g { node "0": 0; node "1": 4; node "2": 0; "0" -> {"1", "2"}; "1" -> "2" }"#;
    for count in ["1", "3", "2 7"] {
        assert_eq!(
            code(&format!("{count}\n0 0 0\n1 4 1 0\n2 0 2 0 1\n# Tasks : 1")),
            plain
        );
    }
    for text in [
        "1\n0 0 0\n1 4 1\n 0 0\n2 0 2\n 0 0\n 1 6\n",
        "1\n0 0 0\n1 4 1 0 0\n2 0 2 0 0 1 6\n",
    ] {
        assert_eq!(code(text), plain);
        warns(text, "edge costs are ignored (1 edge)");
        assert!(with_cost_nodes(text).contains(r#"node "1_to_2": 6"#));
    }
    refuses("9\n0 0 0\n1 4 1 0\n", "announces 9 nodes but has 2 rows");
    refuses(
        "1\n0 0 0\n1 4 1 0\n2 0 1 0 1\n",
        "g.in:4:5: node `2` announces 1 predecessor but lists 2",
    );
    refuses("1\n0 0 0\n1 4 1 8\n", "undeclared node `8`");
}

const TGFF: &str = "@HYPERPERIOD 20
@TASK_GRAPH 0 {
  PERIOD 20
  TASK a TYPE 0
  TASK b TYPE 1 HOST 2
  ARC x FROM a to b TYPE 0
  HARD_DEADLINE d ON b AT 15
  SOFT_DEADLINE e ON b AT 9
}
@TASK_GRAPH 1
{
  APERIODIC
  TASK a TYPE 1
}
@COMMUN 0 {
# type exec_time
  0 50
}
@PROC 0 {
# price
  3
#-----
# type version valid task_time preempt_time
# first kind
  0 0 1 2 1E-6
  1 0 1 3 1E-6
}
@PROC 1 {
# type version valid task_time
  0 0 0 99
  1 0 1 4.5
}";

#[test]
fn tgff() {
    assert_eq!(
        code(TGFF),
        "task g_0 { period: 20; deadline: 15; node a: 2; node b: 4.5; a -> b }; task g_1 { node a: 4.5 }"
    );
    for part in [
        "takes its largest",
        "soft deadlines",
        "core affinities",
        "edge costs",
    ] {
        warns(TGFF, part);
    }
    assert!(with_cost_nodes(TGFF).contains("node a_to_b: 50"));
    let one_table = options(|o| o.wcet_attr = Some("PROC.0.task_time".into()));
    assert!(code_with(TGFF, &one_table).contains("node b: 3;"));
    refuses(
        &TGFF.replace("a TYPE 0", "a TYPE 7"),
        "g.in:4:15: node `a` has no time",
    );
    refuses(TGFF.trim_end_matches('}'), "never closed");
}

#[test]
fn rt_dag() {
    let text = "dag_name: demo\nn_cpus: 2\ndag_period: 900\ndag_deadline: 800\ntasks_name: [a, b]\ntasks_wcet: [5, 6]
tasks_runtime: [1, 1]\ntasks_rel_deadline: [400, 400]\ntasks_type: [cpu, fred]\nadjacency_matrix: [\n  [0, 0],\n  [32, 0],\n  ]";
    assert_eq!(
        code(text),
        "platform { cores: 2 }; task demo { period: 900us; deadline: 800us; node a: 5us; node b: 6us; b -> a }"
    );
    for part in [
        "relative deadlines",
        "engine types are not imported (`tasks_type` on 1 node)",
        "in bytes",
    ] {
        warns(text, part);
    }
    refuses(
        &text.replace("[5, 6]", "[5]"),
        "`tasks_wcet` needs 2 entries",
    );
    refuses(
        &text.replace("[32, 0]", "[32]"),
        "`adjacency_matrix` needs 2 entries",
    );
}

#[test]
fn workflows() {
    for text in [
        r#"{"name": "w", "workflow": {"jobs": [{"name": "a", "runtime": 0.1, "parents": []}, {"name": "b", "runtime": 2, "parents": ["a"]}]}}"#,
        r#"{"name": "w", "workflow": {"tasks": [{"name": "a", "id": "1", "runtimeInSeconds": 1e-1, "children": ["b"]},
            {"name": "b", "id": "2", "runtimeInSeconds": 2.0, "parents": ["1"]}]}}"#,
        r#"{"name": "w", "workflow": {"specification": {"tasks": [{"name": "x", "id": "a", "children": ["b"]}, {"name": "x", "id": "b"}]},
            "execution": {"tasks": [{"id": "b", "runtimeInSeconds": 2}, {"id": "a", "runtimeInSeconds": 0.1}]}}}"#,
        r#"<adag name="w"><job id="a" runtime="0.10"/><job id="b" runtime="2"/><child ref="b"><parent ref="a"/></child></adag>"#,
        r#"<d:adag xmlns:d="urn:x" name="w"><d:job id="a"><d:profile namespace="pegasus" key="runtime">0.1</d:profile>
            <d:uses name="f" link="output"/></d:job>
            <d:job id="b"><d:metadata key="runtime">2</d:metadata><d:uses name="f" link="input"/></d:job></d:adag>"#,
    ] {
        assert_eq!(code(text), "task w { node a: 0.1s; node b: 2s; a -> b }");
    }
    refuses(
        "<adag>\n<job id='a' runtime='-1'/><job id='b' runtime='-2'/></adag>",
        "g.in:2:1: node `a` has a negative time, `-1`; 2 nodes",
    );
    refuses("<adag><job id='a' runtime='1'/>", "never closed");
}

#[test]
fn rarer_spellings_of_timing_are_read_or_reported() {
    warns(
        "digraph { node [wcet=1]; a -> b [comm_delay=4] }",
        "edge costs are ignored",
    );
    warns(
        "nodes: [{id: 0, c: 1, branch_unit_id: 0}]",
        "branch conditions are not imported",
    );
    let old = r#"{"graph": [["period", 10]], "nodes": [{"id": "a", "c": 1}]}"#;
    assert_eq!(code(old), "task g { period: 10; node a: 1 }");
    refuses(
        r#"{"nodes": [{"id": 0}, {"id": 1}], "adjacency": []}"#,
        "node_link_data",
    );
    let limited = "<adag><job id='a' runtime='2'><profile key='maxtime'>9</profile></job></adag>";
    assert_eq!(code(limited), "task g { node a: 2s }");
    let plain = options(|o| o.wcet_attr = Some("wcet".into()));
    let both = "digraph { a [wcet=1, wcet_ms=2] }";
    assert_eq!(code_with(both, &plain), "task g { node a: 1 }");

    let graph = "@G 0 {\nTASK a TYPE 0\nTASK b TYPE 0\nARC x FROM a TO b TYPE 5\n}\n";
    let arcs = "@COMMUN 0 {\n# type time\n0 1\n}\n";
    refuses(&format!("{graph}{arcs}"), "`--wcet-attr COMMUN.time`");
    let cores = arcs.replace("COMMUN", "CORE");
    warns(&format!("{graph}{arcs}{cores}"), "edge costs are ignored");
}
