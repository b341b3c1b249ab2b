//! Whatever a file holds is used, known to be harmless, or named in a warning.

use crate::{
    code, code_with, fault, ignoring, in_each_format, options, refuses, refuses_with, run,
    strict_code, warns, with_time_in,
};

/// Checks that `name` is in a warning, that `--strict` fails, and that `--ignore-attr` lets it pass.
#[track_caller]
fn reports(text: &str, name: &str) {
    let quoted = format!("`{name}`");
    warns(text, &quoted);
    refuses_with(text, &options(|o| o.strict = true), &quoted);
    let mut lenient = ignoring(name);
    lenient.strict = true;
    assert_eq!(code_with(text, &lenient), code(text));
}

#[test]
fn unknown_attributes_are_named_on_every_level_of_every_format() {
    let unknown = [("loops", "4")];
    let levels = [
        in_each_format(&unknown, &[], Some(&[])),
        in_each_format(&[], &unknown, Some(&[])),
        in_each_format(&[], &[], Some(&unknown)),
    ];
    levels.iter().flatten().for_each(|it| reports(it, "loops"));
    for text in [
        "name,time,after,loops\na,1,,4",
        "loops,4\nname,time\na,1",
        "digraph { node [loops=4]; a [wcet=1] }",
        "digraph { edge [loops=4]; a [wcet=1] }",
        "digraph { subgraph s { loops=4; a [wcet=1] } }",
        "digraph { node [wcet=1]; {a b} [loops=4] }",
        "digraph { i [D=5, T=5, loops=4]; a [label=1] }",
        "<graphml><key id='k' for='node' attr.name='loops'><default>4</default></key><graph><node id='a' wcet='1'/></graph></graphml>",
        "<graphml><graph><node id='a' wcet='1'><loops/></node></graph></graphml>",
        "graph [ node [ id 0 c 1 ] ] loops 4",
        "loops: 4\ntasks:\n- {t: 5, vertices: [{id: a, c: 1}]}",
        "loops: 4\ntasks_wcet: [1]\nadjacency_matrix: [[0]]",
        r#"{"workflow": {"loops": 4, "tasks": [{"name": "a", "runtime": 1}]}}"#,
        r#"{"workflow": {"tasks": [{"name": "a", "runtime": 1, "loops": 4}]}}"#,
        "<adag loops='4'><job id='a' runtime='1'/></adag>",
        "<adag><job id='a' runtime='1'><profile namespace='pegasus' key='loops'>4</profile></job></adag>",
        "@G 0 {\nTASK a TYPE 0 loops 4\n}\n@C 0 {\n# type time\n0 1\n}",
        "@G 0 {\nTASK a TYPE 0\n}\n@C 0 {\n# type time loops\n0 1 4\n}",
        "@G 0 {\nTASK a TYPE 0\n}\n@C 0 {\n# price loops\n1 4\n# type time\n0 1\n}",
        "@loops 4\n@G 0 {\nTASK a TYPE 0\n}\n@C 0 {\n# type time\n0 1\n}",
    ] {
        reports(text, "loops");
    }
    reports("nodes: [{id: a, c: 1, retry: {times: 4}}]", "retry.times");
    reports("digraph { node [c=1]; a -> b [weight=50] }", "weight");
    reports(
        "digraph { node [c=1]; a -> b [label=\"delay 50\"] }",
        "label",
    );
    reports("digraph { label=\"Deadline: 3\"; a [c=1] }", "label");
    reports("digraph { a [c=1, class=GPU] }", "class");
    reports("Node ID,Task ID,time\na,1,1\nb,2,1", "Task ID");
    reports("name,time,,after\na,1,7,", "column 3");
    reports(&fault("gpu.dot"), "type");
    warns("1 20\n0 0 0\n1 4 1 0\n", "`20` after the number of nodes");
}

#[test]
fn looks_and_descriptions_are_harmless() {
    let looks = [("color", "red"), ("description", "Reads it"), ("x", "1.5")];
    for text in in_each_format(&looks, &looks, Some(&looks)) {
        assert_eq!(
            strict_code(&text),
            "task g { node a: 2; node b: 3; a -> b }"
        );
    }
    for text in [
        "digraph { rankdir=LR; size=\"7,7\"; a [wcet=1, label=\"A\", penwidth=2, pos=\"1,2\"] }",
        ",name,time,Notes\n0,a,1,first",
        "Pipeline\nAuthor,Kim\nname,time\na,1",
        "nodes: [{id: a, position: {x: 1, y: 2}, data: {label: A, wcet: 1, type: cpu}}]",
    ] {
        assert_eq!(strict_code(text), "task g { node a: 1 }");
    }
}

#[test]
fn nulls_and_file_sizes_are_named() {
    reports("period: null\nnodes: [{id: a, c: 1}]", "period");
    reports(
        r#"{"nodes": [{"id": "a", "c": 1, "deadline": null}]}"#,
        "deadline",
    );
    reports(
        "<adag><job id='a' runtime='1'><uses file='f' link='input' size='9'/></job></adag>",
        "size",
    );
    let file = r#"{"link": "input", "name": "f", "sizeInBytes": 9}"#;
    let text = format!(
        r#"{{"workflow": {{"tasks": [{{"name": "a", "runtime": 1, "files": [{file}]}}]}}}}"#
    );
    reports(&text, "sizeInBytes");
}

#[test]
fn a_larger_time_beside_the_time_must_be_decided() {
    let text = fault("max-column.csv");
    refuses(&text, "`--wcet-attr \"Max (ms)\"`");
    assert!(code_with(&text, &with_time_in("max")).contains("node cap: 9ms; node det: 15ms"));
    let warnings = run(&text, &with_time_in("time")).unwrap().warnings;
    assert!(warnings[0].text.contains("`Max (ms)`"));
    for key in [
        "max",
        "Worst",
        "worst_case_ms",
        "p99",
        "wcet_hi",
        "C_HI",
        "maxDuration",
        "upper_bound",
        "peak",
        "tmax",
    ] {
        for text in in_each_format(&[], &[(key, "9")], None) {
            refuses(&text, "could be the execution time");
        }
        refuses(
            &format!("name,time,{key}\na,2,9"),
            "could be the execution time",
        );
    }
    refuses(
        "nodes: [{id: a, time: 2, stats: {max: 9}}]",
        "could be the execution time",
    );
    refuses(
        "@G 0 {\nTASK a TYPE 0\n}\n@C 0 {\n# type time worst\n0 1 4\n}",
        "could be the execution time",
    );
    reports("name,wcet,max\na,9,2", "max");
    assert_eq!(
        strict_code("name,wcet,avg,bcet\na,9,2,1"),
        "task g { node a: 9 }"
    );
    assert_eq!(code("name,min,avg,max\na,1,2,9"), "task g { node a: 9 }");
    assert_eq!(
        code("nodes: [{id: a, time: {min: 1, max: 9}}]"),
        "task g { node a: 9 }"
    );
    warns("name,Time (avg)\na,2", "not a worst case");
}

#[test]
fn the_size_of_a_drawing_is_no_time() {
    let text = fault("drawing-size.graphml");
    refuses(&text, "`--wcet-attr weight`");
    assert!(code_with(&text, &with_time_in("weight")).contains("node a: 400; node b: 300"));
    refuses(
        "nodes: [{id: a, size: 10, x: 0, y: 0}]",
        "size in a drawing",
    );
    refuses(
        "digraph { a [size=10, cost=400] }",
        "could be the execution time",
    );
    assert_eq!(
        strict_code("nodes: [{id: a, size: 10, x: 0, wcet: 4}]"),
        "task g { node a: 4 }"
    );
}

#[test]
fn of_several_periods_and_deadlines_the_strictest_counts() {
    let text = fault("periods.csv");
    assert!(code(&text).starts_with("task g { period: 1ms; deadline: 10ms;"));
    warns(&text, "several periods (1ms, 2ms)");
    for text in in_each_format(&[("period", "9"), ("T", "7")], &[("period", "8")], None) {
        assert!(code(&text).starts_with("task g { period: 7;"));
    }
    for (fields, period) in [
        ("period: 50ms, rate: 30Hz", "30Hz"),
        ("period: 20ms, frequency_hz: 30", "20ms"),
        ("fps: 60", "60Hz"),
        ("timer: {period_ms: 5}", "5ms"),
        ("min_interarrival_time: 4ms", "4ms"),
    ] {
        let text = format!("nodes: [{{id: a, wcet: 1ms, {fields}}}]");
        assert_eq!(
            code(&text),
            format!("task g {{ period: {period}; node a: 1ms }}")
        );
    }
    reports("nodes: [{id: a, wcet: 1ms, rate: 30}]", "rate");
    for text in [
        "deadline: 3\ngraph: {deadline: 30}\nnodes: [{id: a, c: 5}]",
        "Deadline,3\nDeadline,30\nname,time\na,5",
        "graph [ deadline 3 deadline 30 node [ id a c 5 ] ]",
        "header: {deadline: 3}\nmodel: {nodes: [{id: a, c: 5}]}",
        "nodes: [{id: a, c: 5, tags: {deadline: 3}}]",
        "name,C,D\na,5,3",
        "name,time\n# deadline: 3\na,5",
        &fault("root-data.graphml"),
    ] {
        assert_eq!(code(text), "task g { deadline: 3; node a: 5 }");
    }
}

#[test]
fn a_repeated_time_is_never_lowered_in_silence() {
    for text in [
        "graph [ node [ id a c 9 c 1 ] ]",
        "<graphml><key id='c'/><graph><node id='a'><data key='c'>9</data><data key='c'>1</data></node></graph></graphml>",
    ] {
        assert_eq!(code(text), "task g { node a: 9 }");
        warns(text, "several times");
    }
    warns(
        "digraph { a [wcet=9]; a [wcet=1] }",
        "replaces an earlier one",
    );
    strict_code("digraph { node [wcet=9]; a; a [wcet=1] }");
    let profile = |namespace, time| {
        format!("<profile namespace='{namespace}' key='runtime'>{time}</profile>")
    };
    let text = format!(
        "<adag><job id='a'>{}{}</job></adag>",
        profile("pegasus", 9),
        profile("env", 1)
    );
    assert_eq!(code(&text), "task g { node a: 9s }");
    reports(&text, "env::runtime");
}

#[test]
fn a_graphml_key_belongs_to_its_domain() {
    let text = "<graphml><key id='d' for='graph' attr.name='deadline'/><key id='d' for='node' attr.name='wcet'/>
        <key id='d' for='edge' attr.name='color'/>
        <graph><data key='d'>3</data><node id='a'><data key='d'>5</data></node></graph></graphml>";
    assert_eq!(strict_code(text), "task g { deadline: 3; node a: 5 }");
    refuses(&text.replace(">5<", "><a>1</a><b>5</b><"), "not a time");
}

#[test]
fn cores_around_several_tasks_are_the_platform() {
    let text = "cores: 2\ntasks:\n- {vertices: [{id: a, c: 1}]}\n- {vertices: [{id: a, c: 1}]}";
    assert!(strict_code(text).starts_with("platform { cores: 2 }; task g_0 { node a"));
}

#[test]
fn what_only_resembles_timing_does_not_stop_or_change_an_import() {
    for (text, name) in [
        (
            "nodes: [{id: a, wcet: 1ms}]\nwatchdog: {period: 9s}",
            "watchdog.period",
        ),
        ("nodes: [{id: a, wcet: 1ms, needs: gpu}]", "needs"),
        (
            "nodes: [{id: a, wcet: 1ms, requires: {gpu: true}}]",
            "requires",
        ),
        ("nodes: [{id: a, wcet: 1ms, meta: {size: 4}}]", "meta.size"),
        (
            "nodes: [{id: a, wcet: 1ms}]\ndependencies: [{name: numpy}]",
            "dependencies",
        ),
        ("name,wcet_ms,wcet_margin\na,1,20", "wcet_margin"),
        ("name,wcet_ms,max_latency_ms\na,1,20", "max_latency_ms"),
        ("name,wcet_ms,wcet_cycles\na,1,2000", "wcet_cycles"),
        ("name,wcet_ms,frequency_hz\na,1,800000000", "frequency_hz"),
        ("name,wcet_ms,T\na,1,x", "T"),
    ] {
        assert_eq!(code(text), "task g { node a: 1ms }");
        reports(text, name);
    }
    for header in [
        "Time (4 cores, ms)",
        "WCET (99.9%, ms)",
        "Time (ms @ 1 GHz)",
        "WCET (Cortex-A53)",
    ] {
        let flags = options(|o| (o.unit, o.strict) = ("ms".parse().ok(), true));
        assert_eq!(
            code_with(&format!("name,\"{header}\"\na,1"), &flags),
            "task g { node a: 1ms }"
        );
    }
    refuses(
        "nodes: [{id: a, time: 1, data: {wcet: 5}}]",
        "could be the execution time",
    );
}
