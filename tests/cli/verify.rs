//! `dagc verify`, and `report --trace`. Random traces are in the compiler's own tests.

use dagc_compiler::Code;
use serde_json::json;

use crate::docs::blocks;
use crate::harness::{Project, Run, files_in};

const TASK: &str = "task perception {
  period: 100ms
  deadline: 60ms
  cores: 2

  node capture: 2ms
  node tile[2]: 12ms
  node fuse: 6ms

  capture -> tile -> fuse
}
";
const RELEASE: &str = "capture,0,2\ntile[0],2,14\ntile[1],2,14\nfuse,14,20\n";
const TWO_TASKS: &str =
    "task fast { period: 10ms; node run: 2ms }\ntask slow { period: 40ms; node run: 12ms }";

/// `rows` have times in milliseconds, and then the `further` columns.
fn project(model: &str, further: &str, rows: &str) -> Project {
    Project::with(model).file("run.csv", format!("node,start_ms,end_ms{further}\n{rows}"))
}

fn verify(model: &str, rows: &str) -> Run {
    project(model, "", rows).run("verify a.dag run.csv")
}

#[track_caller]
fn codes(model: &str, further: &str, rows: &str) -> Vec<String> {
    (project(model, further, rows).run("verify a.dag run.csv --format json")).codes()
}

#[test]
fn every_page_has_a_bad_trace_and_a_good_one() {
    for code in Code::ALL.iter().filter(|code| code.is_about_traces()) {
        let [(_, model), (_, bad), (_, good)] = &blocks(code.page()).collect::<Vec<_>>()[..] else {
            panic!("{code}")
        };
        let codes = |trace| {
            Project::with(model)
                .pipe("verify a.dag - --format json", trace)
                .codes()
        };
        assert!(codes(bad).contains(&code.name().to_owned()), "{code}");
        assert_eq!(codes(good), [""; 0], "{code}");
    }
}

#[test]
fn a_clean_run_prints_the_worst_response_beside_the_bound() {
    verify(TASK, RELEASE)
        .status(0)
        .prints("perception: 1 release, worst response 20ms, bound 20ms, deadline 60ms\n✓ a.dag");
    let run = project(TASK, "", RELEASE).run("verify a.dag run.csv run.csv --format json");
    assert_eq!(run.json()["complete"], true);
    assert_eq!(run.json()["tasks"][0]["releases"], 2);
    assert_eq!(run.json()["tasks"][0]["worst_response"], 20_000_000);
}

#[test]
fn a_cause_is_one_finding_with_its_count_its_worst_case_and_a_fix() {
    let rows = "capture,0,2\ntile[0],2,14.5\ntile[1],2,15.25\nfuse,15.25,20\n";
    let run = project(TASK, "", rows)
        .run("verify a.dag run.csv --format json")
        .status(1);
    let [found] = &run.diagnostics()[..] else {
        panic!("{}", run.stdout)
    };
    assert_eq!(
        found["message"],
        "`tile` ran longer than its 12ms in 2 of 2 runs, for up to 13.25ms"
    );
    let edit = &found["fixes"][0]["edits"][0];
    assert_eq!(edit["text"], "13.25ms");
    assert_eq!(edit["start"], json!({"line": 7, "column": 17}));
    assert_eq!(found["fixes"][0]["safe"], false);
    verify(&TASK.replace("12ms", "13.25ms"), rows).status(0);
}

#[test]
fn findings_come_in_every_format() {
    let project = project(TASK, "", &RELEASE.replace("fuse,14", "fuse,13"));
    for format in [
        "full", "concise", "json", "sarif", "github", "gitlab", "junit",
    ] {
        (project.run(&format!("verify a.dag run.csv --format {format}")))
            .status(1)
            .prints("`fuse` started before `tile` ended, 2 times, by up to 1ms");
    }
}

#[test]
fn order_edges_count_and_need_the_copies_named() {
    let ordered = TASK.replace("}", "  order tile[0] -> tile[1]\n}");
    verify(&ordered, RELEASE)
        .status(1)
        .prints("a.dag:11:")
        .prints("`order` edge");
    let unnamed = RELEASE.replace("[0]", "").replace("[1]", "");
    verify(TASK, &unnamed).status(0).prints("✓");
    verify(&ordered, &unnamed)
        .status(0)
        .prints("its events have no index")
        .prints("? a.dag");
    assert_eq!(
        codes(TASK, "", &unnamed.replace("fuse,14,20", "fuse,13,19")),
        ["edge-broken"]
    );
}

#[test]
fn an_idle_core_is_a_warning_that_can_be_tuned_allowed_or_denied() {
    let rows = RELEASE.replace("fuse,14,20", "fuse,16,18");
    let project = project(TASK, "", &rows);
    project
        .run("verify a.dag run.csv")
        .status(0)
        .prints("warning[idle-core]");
    project
        .run("verify a.dag run.csv --deny-warnings")
        .status(1);
    project
        .run("verify a.dag run.csv --deny idle-core")
        .status(1);
    project
        .run("verify a.dag run.csv --tolerance 2ms")
        .prints("✓");
    project.run("verify a.dag run.csv --tolerance 2").status(2);
    let allowed = TASK.replace("fuse: 6ms", "fuse: 6ms // dagc: allow(idle-core)");
    verify(&allowed, &rows).prints("✓");
    Project::with(&allowed)
        .run("check --deny unused-allow")
        .status(0);
}

#[test]
fn what_never_ran_is_named_and_never_gets_a_tick() {
    let project = project(TASK, "", "capture,0,2\nfuse,14,20\n");
    (project.run("verify a.dag run.csv").status(0))
        .prints("`tile[0]` and `tile[1]` of `perception` never ran");
    (project.run("verify a.dag run.csv --allow not-verified"))
        .prints("not everything could be checked");
    // The edge through the nodes that are missing still holds.
    assert!(codes(TASK, "", "capture,0,2\nfuse,1,7\n").contains(&"edge-broken".into()));
    verify(TASK, "other,0,1\n")
        .status(1)
        .prints("its events include `other`");
}

#[test]
fn a_program_with_more_copies_or_cores_than_the_model_gets_no_tick() {
    verify(TASK, &format!("{RELEASE}tile[2],2,14\n"))
        .prints("has `tile[2]`, and the model does not")
        .prints("? a.dag");
    for fewer in ["cores: 1", ""] {
        verify(&TASK.replace("cores: 2", fewer), RELEASE)
            .prints("2 nodes ran at once")
            .prints("? a.dag");
    }
}

#[test]
fn a_node_that_starts_before_its_source_does_not_move_the_release() {
    let rows = format!("{RELEASE}fuse,94,100\ncapture,100,102\ntile[0],102,114\ntile[1],102,114\n");
    assert_eq!(codes(TASK, "", &rows), ["edge-broken"]);
}

#[test]
fn a_name_that_two_tasks_have_needs_its_task() {
    verify(TWO_TASKS, "run,0,2\n")
        .status(1)
        .prints("fit more than one node");
    verify(TWO_TASKS, "fast.run,0,2\nslow.run,2,5\n")
        .status(0)
        .prints("slow: 1 release");
    let mapped = project(TWO_TASKS, "", "run,0,2\nA::b,2,5\n");
    (mapped
        .run("verify a.dag run.csv --map run=fast.run --map A::b=slow.run")
        .status(0))
    .prints("slow: 1 release");
    mapped
        .run("verify a.dag run.csv --map run=nothing")
        .status(2)
        .complains("no node `nothing`");
}

#[test]
fn preemption_on_a_shared_core_is_not_held_against_a_node() {
    let further = ",task,release,release_time_ms,core";
    let fast = "run,0,2,fast,0,0,0\nrun,10,12,fast,1,10,0\n";
    let sliced = format!("{fast}run,2,10,slow,0,0,0\nrun,12,16,slow,0,0,0\n");
    (project(TWO_TASKS, further, &sliced)
        .run("verify a.dag run.csv")
        .status(0))
    .prints("slow: 1 release, worst response 16ms")
    .prints("✓");
    assert_eq!(
        codes(TWO_TASKS, further, &sliced.replace("12,16", "12,17")),
        ["time-exceeded"]
    );
    let nested = format!("{fast}run,2,16,slow,0,0,0\n");
    assert_eq!(codes(TWO_TASKS, further, &nested), [""; 0]);
    let on_other_thread = nested.replace("slow,0,0,0", "slow,0,0,7");
    assert_eq!(
        codes(TWO_TASKS, further, &on_other_thread),
        ["not-verified"]
    );
}

#[test]
fn a_wait_for_a_shared_core_is_not_taken_for_an_early_release() {
    let rows = "slow.run,0,4\nfast.run,4,6\nfast.run,10,12\n";
    assert_eq!(codes(TWO_TASKS, "", rows), ["not-verified"]);
    let rows = "slow.run,0,1\nfast.run,4,6\nfast.run,10,12\n";
    assert_eq!(codes(TWO_TASKS, "", rows), ["early-release"]);
}

#[test]
fn a_pipelined_task_overlaps_its_releases_but_not_a_node_with_itself() {
    let model = "task t { period: 10ms; deadline: 30ms; releases: pipelined; cores: 2
      node a: 8ms; node b: 9ms; a -> b }";
    let rows = "a,0,8\nb,8,17\na,10,18\nb,18,27\na,20,28\nb,28,37\na,30,38\n";
    (verify(model, rows).status(0))
        .prints("3 releases, worst response 17ms")
        .prints("✓");
    let overlapping = "a,0,8\nb,8,19\na,10,18\nb,18,27\n";
    verify(model, overlapping)
        .status(1)
        .prints("`b` started before its run for the release before");
    // Cut at the start, `b` could be any number of releases behind.
    assert_eq!(codes(model, "", &rows[6..]), ["trace-mismatch"]);
    let numbered = "b,8,17,0\na,10,18,1\nb,18,27,1\na,20,28,2\n";
    assert_eq!(codes(model, ",release", numbered), [""; 0]);
}

#[test]
fn a_pool_and_a_thread_pool_are_busy_with_the_work_of_all_tasks() {
    let model = "platform { cores: 1; shared: thread_pool; pool gpu: 1 }
      task t { period: 90ms; node a: 2ms; node x: 5ms on gpu; a -> x }
      task u { period: 90ms; node b: 2ms; node y: 5ms on gpu; b -> y }";
    let further = ",release_time_ms";
    let rows = "a,0,2,0\nx,2,7,0\nb,2,4,0\ny,7,12,0\n";
    let page = project(model, further, rows)
        .run("report a.dag --trace run.csv")
        .stdout;
    // Each of two tasks is drawn at two widths, both as recorded and at its worst.
    assert_eq!(page.matches("its time is 5ms").count(), 8);
    (project(model, further, rows)
        .run("verify a.dag run.csv")
        .status(0))
    .prints("u: 1 release, worst response 12ms")
    .prints("✓");
    (project(model, further, &rows.replace("x,2,7", "x,2,5")).run("verify a.dag run.csv")).prints(
        "`y` was ready and waited beside an idle unit of its pool in 1 of 1 run, for up to 2ms",
    );
    assert_eq!(
        codes(model, further, &rows.replace("b,2,4", "b,4,6")),
        ["idle-core"]
    );
}

#[test]
fn a_node_that_never_ends_is_not_taken_for_the_end_of_the_recording() {
    let rows = "fast.run,0,\nslow.run,2,5\nslow.run,42,45\n";
    for tail in [
        "capture,100,102\nother,0,500\n",
        "capture,100,\nother,105,106\n",
    ] {
        verify(TASK, &format!("{RELEASE}{tail}"))
            .prints("checked only in part")
            .prints("? a.dag");
    }
    verify(TASK, &format!("{RELEASE}capture,100,\nother,100,101\n")).prints("✓");
    verify(TWO_TASKS, rows)
        .prints("lacks `run`")
        .prints("? a.dag");
}

#[test]
fn the_moment_of_a_release_is_used_or_reported_as_unused() {
    let model = "task t { period: 10ms; node a: 2ms }";
    assert!(codes(model, ",arrival_ms", "a,9,11,0\n").contains(&"deadline-overrun".into()));
    let trace =
        r#"[{"name":"release","ph":"i","ts":0},{"name":"a","ph":"X","ts":9000,"dur":2000}]"#;
    Project::with(model)
        .pipe("verify a.dag -", trace)
        .prints("error[deadline-overrun]");
    let two = format!("{model}\ntask u {{ period: 10ms; node b: 1ms; assert response <= 9ms }}");
    (Project::with(two).pipe("verify a.dag -", trace))
        .prints("name no task")
        .prints("note: assertions and `max_period` are not checked");
}

#[test]
fn a_trace_of_python_functions_is_read() {
    let event = |name: &str, ts: f64, dur: f64| json!({"pid": 7, "tid": 7, "ph": "X", "cat": "FEE", "name": name, "ts": ts, "dur": dur});
    let trace = json!({"traceEvents": [
        event("time.sleep", 5_000_001.5, 900.0),
        event("a (/robot/main.py:4)", 5_000_000.25, 1000.5),
        event("b (/robot/main.py:9)", 5_001_010.0, 2000.0),
        event("main (/robot/main.py:14)", 4_999_990.0, 4000.0),
    ], "file_info": {"files": {}}});
    let project = Project::with("task t { deadline: 9ms; node a: 2ms; node b: 3ms; a -> b }");
    (project.pipe("verify a.dag -", trace.to_string()).status(0))
        .prints("worst response 3.00975ms");
}

#[test]
fn trouble_with_a_trace_or_the_model_is_told_apart_from_findings() {
    let project = Project::with(TASK).file("bare.csv", format!("node,start,end\n{RELEASE}"));
    project
        .run("verify a.dag missing.json")
        .status(2)
        .complains("no such file");
    project
        .run("verify a.dag bare.csv")
        .status(2)
        .complains("line 2")
        .complains("`--unit`");
    project.run("verify a.dag bare.csv --unit ms").status(0);
    verify("task t { node a: }", RELEASE)
        .status(1)
        .prints("error[syntax]");
    verify("task t { deadline: 5; node a: 2 }", "a,0,2\n").prints("a tick counts as 1ms");
}

/// The findings about a trace that `dagc simulate` writes with these flags.
fn simulated(path: &str, flags: &[&str]) -> Vec<String> {
    let project = Project::new();
    let command = ["simulate", path, "--format", "trace", "-o", "run.json"];
    project.run_args(&[&command, flags].concat()).status(0);
    (project.run_args(&["verify", path, "run.json", "--format", "json"])).codes()
}

#[test]
fn simulated_schedules_keep_to_the_model() {
    for path in files_in("examples", "dag") {
        let path = path.to_str().unwrap();
        let analysis = Project::new()
            .run_args(&["analyze", path, "--format", "json"])
            .json();
        let Some(task) = analysis["tasks"][0]["name"].as_str() else {
            continue;
        };
        let flags = ["--system", "--policy", "random"];
        assert_eq!(simulated(path, &flags), [""; 0], "{path}");
        // One task on other cores than its own: the rest never ran, and it may be late.
        if !path.ends_with("delivery-robot.dag") {
            let codes = simulated(path, &["--task", task, "--on", "2"]);
            let may_differ = ["not-verified", "deadline-overrun", "idle-core"];
            assert!(
                codes.iter().all(|code| may_differ.contains(&&**code)),
                "{path}: {codes:?}"
            );
        }
    }
}

#[test]
fn the_report_draws_the_worst_recorded_release_beside_the_worst_possible_one() {
    let project = project(TASK, "", &RELEASE.replace("14,20", "14,21"))
        .file("a&b.csv", "node,start_ms,end_ms\n<i>,0,1");
    let run = project
        .run("report a.dag --trace run.csv --trace a&b.csv")
        .status(0);
    assert!(!run.stdout.contains("a&b.csv") && !run.stdout.contains("<i>"));
    run.prints("Worst recorded: 21ms, release 0 of run.csv")
        .prints("Worst possible: 20ms")
        .prints("error[time-exceeded]");
    project
        .run("report a.dag --trace run.csv -o run.csv")
        .status(2);
}
