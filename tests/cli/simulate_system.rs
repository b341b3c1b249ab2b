//! `dagc simulate --system`.

use serde_json::{Value, json};

use crate::harness::Project;
use crate::pictures::{ODD_NAMES, parse};

const MS: u64 = 1_000_000;

/// The tasks are not in the order of their names, which is the order of the analysis.
const ROBOT: &str = "\
platform { cores: 8; shared: thread_pool; pool gpu: 1 }
task plan {
  period: 100ms
  node predict: 6ms on gpu; node solve: 20ms
  predict -> solve
}
task camera {
  period: 33ms; deadline: 100ms; releases: pipelined
  node decode: 14ms; node detect: 12ms on gpu; node track: 15ms
  decode -> detect -> track
}
";

fn simulate(text: &str, flags: &str) -> Value {
    let line = format!("simulate a.dag --system --format json {flags}");
    Project::with(text).run(&line).status(0).json()
}

fn each<'a>(value: &'a Value, field: &str) -> &'a [Value] {
    value[field].as_array().unwrap()
}

fn release_counts(run: &Value) -> Vec<usize> {
    (each(run, "tasks").iter())
        .map(|task| each(task, "releases").len())
        .collect()
}

#[test]
fn every_task_runs_over_several_releases() {
    let run = simulate(ROBOT, "");
    assert_eq!(
        (release_counts(&run), &run["horizon"]),
        (vec![3, 10], &json!(300 * MS))
    );
    assert_eq!(
        (&run["missed"], each(&run, "slices").len()),
        (&json!(false), 36)
    );
    assert_eq!(
        run["tasks"][1]["releases"][1],
        json!({"start": 33 * MS, "end": 74 * MS, "response": 41 * MS})
    );
    for slice in each(&run, "slices") {
        let is_on_gpu = slice["node"] == "detect" || slice["node"] == "predict";
        assert_eq!(
            (slice["pool"] == "gpu", slice["core"].is_null()),
            (is_on_gpu, is_on_gpu)
        );
    }
    assert_eq!(
        release_counts(&simulate(ROBOT, "--horizon 0.1s --policy fifo")),
        [1, 4]
    );
}

#[test]
fn shared_cores_follow_their_policy() {
    let system = |policy: &str, [fast, slow]: [&str; 2]| {
        format!(
            "platform {{ cores: 1; shared: {policy} }}
             task fast {{ period: 10; pin: 0; {fast} node run: 2 }}
             task slow {{ period: 100; pin: 0; {slow} node run: 50 }}"
        )
    };
    let responses = |text: String| {
        let run = simulate(&text, "--policy fifo");
        [0, 1].map(|task| run["tasks"][task]["response"].as_u64().unwrap())
    };
    assert_eq!(responses(system("partitioned_edf", ["", ""])), [2, 64]);
    assert_eq!(responses(system("partitioned_fp", ["", ""])), [2, 64]);
    assert_eq!(
        responses(system("partitioned_fp", ["priority: 1;", "priority: 2;"])),
        [52, 50]
    );
}

#[test]
fn a_missed_deadline_shows_its_witness() {
    // The camera misses only if the planner takes the GPU just before it.
    let tight = ROBOT.replace("deadline: 100ms", "deadline: 46ms");
    assert_eq!(simulate(&tight, "--policy longest-first")["missed"], false);
    for flags in ["", "--task camera"] {
        let run = simulate(&tight, flags);
        let (worst, wait) = (&run["worst"], &run["worst"]["wait"]);
        assert_eq!(
            (&run["missed"], &worst["task"]),
            (&json!(true), &json!("camera"))
        );
        assert!(worst["time"].as_u64().unwrap() > 46 * MS);
        assert_eq!(
            (&wait["node"], &wait["pool"]),
            (&json!("detect"), &json!("gpu"))
        );
        assert_eq!(wait["behind"][0]["task"], "plan");
        assert!(release_counts(&run).iter().all(|&count| count >= 2));
    }
    (Project::with(&tight)
        .run("simulate a.dag --system")
        .status(0))
    .prints("A deadline is missed by `camera`.")
    .prints("past its deadline of 46ms")
    .prints("`detect` waits 6ms for `gpu`, behind `plan.predict`.");
    let late = simulate(ROBOT, "--task plan --finish predict");
    assert_eq!(
        (&late["worst"]["node"], &late["worst"]["time"]),
        (&json!("predict"), &json!(18 * MS))
    );
}

#[test]
fn a_last_node_of_no_time_can_miss_behind_a_release() {
    let text = "platform { cores: 1; shared: partitioned_fp }
        task high { period: 4; pin: 0; priority: 2; node run: 2 }
        task low { period: 20; deadline: 4; pin: 0; priority: 1; node a: 2; node z: 0; a -> z }";
    assert_eq!(
        Project::with(text).run("check --format json").codes(),
        ["deadline-missed"]
    );
    assert_eq!(simulate(text, "")["worst"]["time"], 6);
}

#[test]
fn a_task_that_no_cores_can_save_still_runs() {
    let slow = "task a { period: 10ms; deadline: 30ms; releases: pipelined; node n: 12ms }";
    assert_eq!(simulate(slow, "")["missed"], true);
    (Project::with(slow).run("simulate a.dag --system").status(0))
        .prints("Digits number the releases")
        .prints("The allocation has no cores for `a`")
        .prints("It waits for earlier releases");
}

#[test]
fn a_bound_on_one_release_is_not_shown_beside_a_backlog() {
    let run = simulate(
        "task a { period: 10; deadline: 13; cores: 1; node n: 13 }",
        "",
    );
    assert_eq!(
        (&run["missed"], &run["tasks"][0]["bound"]),
        (&json!(true), &Value::Null)
    );
}

#[test]
fn one_release_is_refused_where_it_would_mislead() {
    for task in ["camera", "plan"] {
        let run = Project::with(ROBOT).run(&format!("simulate a.dag --task {task}"));
        run.status(2)
            .complains("does not describe")
            .complains("`--system`");
    }
}

#[test]
fn a_chart_of_one_task_marks_the_limit_that_is_checked() {
    let project = Project::with("task a { period: 10ms; deadline: 100ms; node n: 8ms }");
    project
        .run("simulate a.dag")
        .prints("▲")
        .prints("2ms before its period of 10ms");
    project
        .run("simulate a.dag --format svg")
        .prints(">period 10ms<");
}

#[test]
fn a_bad_horizon_is_named() {
    for (flags, message) in [
        ("--system --horizon 5", "such as `500ms`"),
        ("--system --horizon 5Hz", "such as `500ms`"),
        ("--system --horizon 0ms", "above zero"),
        ("--system --horizon -1ms", "above zero"),
        ("--system --horizon ms", "not a number"),
        ("--system --horizon 1e30s", "too long"),
        ("--system --horizon 100000s", "choose a shorter one"),
        ("--horizon 5ms", "--system"),
        ("--system --on 2", "cannot be used with"),
    ] {
        Project::with(ROBOT)
            .run(&format!("simulate a.dag {flags}"))
            .status(2)
            .complains(message);
    }
    let in_ticks = Project::with("task a { period: 10; node n: 1 }");
    in_ticks
        .run("simulate a.dag --system --horizon 5ms")
        .status(2)
        .complains("plain number");
}

#[test]
fn all_formats_hold_the_same_slices() {
    let odd_pool = ROBOT
        .replace("gpu", "\"<g>&\"")
        .replace("task plan", "task \"</svg>\"");
    for text in [ROBOT, ODD_NAMES, &odd_pool] {
        let (project, run) = (Project::with(text), simulate(text, ""));
        let output = |format| {
            project
                .run(&format!("simulate a.dag --system --format {format}"))
                .status(0)
        };
        let trace = output("trace").json();
        let events = each(&trace, "traceEvents").iter();
        let releases = events
            .clone()
            .filter(|event| event["ph"] == "i" && event["name"] == "release");
        assert_eq!(releases.count(), release_counts(&run).iter().sum::<usize>());
        let jobs = (events.filter(|event| event["ph"] == "X")).map(|event| {
            [
                &event["name"],
                &event["args"]["task"],
                &event["args"]["release"],
            ]
        });
        let slices = each(&run, "slices").iter();
        assert!(jobs.eq(slices.map(|slice| [&slice["node"], &slice["task"], &slice["release"]])));

        project.run("simulate a.dag --system -o a.svg").status(0);
        let svg = project.read("a.svg");
        let svg = parse(&svg);
        let titles = svg.descendants().filter(|node| node.has_tag_name("title"));
        let boxes = titles.filter(|title| title.text().unwrap().contains(", from "));
        assert_eq!(boxes.count(), each(&run, "slices").len());
        output("text").prints("releases");
    }
}
