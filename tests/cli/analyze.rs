//! `dagc analyze`, and the verdicts that only it shows.

use serde_json::{Value, json};

use crate::harness::Project;

const PAPER: &str = include_str!("../cases/paper.dag");

fn figures(text: &str) -> Value {
    Project::with(text)
        .run("analyze a.dag --format json")
        .json()
}

#[test]
fn the_json_has_every_promised_field() {
    let found = Project::with(PAPER)
        .run("analyze a.dag --on 2 --witness --format json")
        .status(0)
        .json();
    let system = json!({"version": 1, "unit": "tick", "schedulable": true, "cores": {"available": 2, "needed": 2}});
    let task = json!({
        "name": "example", "nodes": 6, "edges": 7, "volume": 10, "length": 6, "period": 7, "deadline": 7,
        "critical_path": ["v0", "v1", "v4", "v5"], "long_paths": [6, 3],
        "cores_needed": {"graham": 4, "long_path": 2, "multi_path": 2},
        "placement": {"kind": "dedicated", "cores": [0, 1]}, "response": 7, "verdict": "met",
        "bounds": [{"cores": 2, "graham": 8, "long_path": 7, "multi_path": 7, "witness": 7}],
        "assertions": [{"line": 20, "value": 7, "verdict": "met"}],
    });
    for (found, expected) in [(&found, system), (&found["tasks"][0], task)] {
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&found[key], value, "{key}"));
    }
}

#[test]
fn an_unschedulable_system_is_no_failure() {
    let project = Project::with(PAPER);
    project
        .run("analyze a.dag")
        .status(0)
        .prints("task example: met")
        .prints("4 by graham, 2 by long-path");
    project
        .run("analyze a.dag --bound graham")
        .status(0)
        .prints("task example: unproven")
        .prints("not proved schedulable");
}

#[test]
fn a_half_read_system_has_no_verdict() {
    let project = Project::with(
        "task a { period: 9; node x: 1; x -> y }\ntask b { period: 9; node x: 1 }\nassert cores <= 5",
    );
    let found = project
        .run("analyze a.dag --format json")
        .status(1)
        .complains("unknown-name")
        .json();
    assert_eq!(
        [&found["schedulable"], &found["cores"]["needed"]],
        [&Value::Null; 2]
    );
    assert_eq!(
        found["tasks"]
            .as_array()
            .unwrap()
            .iter()
            .map(|task| &task["name"])
            .collect::<Vec<_>>(),
        ["b"]
    );
    assert_eq!(found["assertions"][0]["verdict"], "unproven");
}

#[test]
fn nothing_is_met_on_cores_that_do_not_exist_or_by_a_task_that_falls_behind() {
    let found = figures(
        "platform { cores: 1 }\ntask t { period: 10; node a[2]: 8; assert response <= 99 }",
    );
    let task = &found["tasks"][0];
    assert_eq!(task["placement"], json!({"kind": "none", "cores": []}));
    assert_eq!(
        [&task["verdict"], &task["assertions"][0]["verdict"]],
        ["unproven"; 2]
    );

    let found = figures(
        "task t { period: 10; cores: 1; node a[2]: 8; assert response <= 99 }\nassert cores <= 1",
    );
    assert_eq!(
        [
            &found["tasks"][0]["assertions"][0]["verdict"],
            &found["assertions"][0]["verdict"]
        ],
        ["unproven"; 2]
    );
}

#[test]
fn times_are_exact_and_round_the_safe_way() {
    for (expression, time, period) in [
        ("30Hz", json!(33_333_334), json!(33_333_333)),
        ("1ms / 3 * 3", json!(1_000_000), json!(1_000_000)),
        (
            "1.5e3 us - 2 * (1_000ns + 0)",
            json!(1_498_000),
            json!(1_498_000),
        ),
        ("10ms / 4ms * 1kHz", json!(2_500_000), json!(2_500_000)),
        ("2 / 3", json!(0.666667), json!(0.666666)),
        ("8 - 2 - 1 + 12 / 2 / 3", json!(7), json!(7)),
    ] {
        let found = figures(&format!(
            "task t {{ period: {expression}; node a: {expression} }}"
        ));
        assert_eq!(
            [&found["tasks"][0]["volume"], &found["tasks"][0]["period"]],
            [&time, &period],
            "{expression}"
        );
    }
    Project::with("task t { node a: 1234567890123.000001 }")
        .run("analyze a.dag --format json")
        .prints("1234567890123.000001");
}

#[test]
fn measured_takes_the_sample_of_nearest_rank() {
    for (arguments, expected) in [
        ("us", 1_000_000),
        ("us, 100", 1_000_000),
        ("us, 80", 40_000),
        ("us, 80.1", 1_000_000),
        ("ms, 0.1", 1_500_000),
    ] {
        let project = Project::with(format!(
            "task t {{ node a: measured(\"sub/t.txt\", {arguments}) }}"
        ))
        .file(
            "sub/t.txt",
            "\u{FEFF}# run 1\r\n 20 \r\n1e3\r\n\r\n40\r1.5\n30",
        );
        assert_eq!(
            project.run("analyze a.dag --format json").json()["tasks"][0]["volume"],
            expected,
            "{arguments}"
        );
    }
}

#[test]
fn every_proof_names_its_scheduler() {
    let text = "task fast { period: 10ms; node a: 2ms; assert response <= 2ms on 1 core }\n\
                task slow { period: 100ms; node a: 50ms; assert volume <= 50ms }\n\
                task wide { period: 10ms; node a[2]: 8ms }\n";
    let found = figures(text);
    let tasks = &found["tasks"];
    assert_eq!(
        found["schedulers"],
        json!(["partitioned_edf", "work_conserving"])
    );
    assert_eq!(tasks[0]["scheduler"], "partitioned_edf");
    assert_eq!(tasks[2]["scheduler"], "work_conserving");
    assert_eq!(
        tasks[0]["assertions"][0]["schedulers"],
        json!(["work_conserving"])
    );
    assert_eq!(tasks[1]["assertions"][0]["assumes"], Value::Null);
    let project = Project::with(text);
    (project.run("analyze a.dag"))
        .prints("assumes       preemptive EDF on each shared core")
        .prints("on 1 core: met (2ms), under any work-conserving scheduler");
    (project.run("report a.dag"))
        .prints("The response time assumes preemptive EDF on each shared core.")
        .prints(
            "The proofs assume any work-conserving scheduler on dedicated cores and preemptive EDF",
        );
}

#[test]
fn slack_and_charts_use_the_period_if_it_is_sooner() {
    let text = "task t { period: 10ms; deadline: 30ms; cores: 2; node a[2]: 8ms }";
    let task = &figures(text)["tasks"][0];
    assert_eq!([&task["limit"], &task["slack"]], [10_000_000, 2_000_000]);
    let project = Project::with(text);
    (project.run("analyze a.dag"))
        .prints("checked against the period")
        .prints("at most 8ms, 2ms to spare");
    project.run("report a.dag").prints("</svg>period 10ms</li>");
}
