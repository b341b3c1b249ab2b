//! Whole systems: pools, pipelines, thread pools, priorities and latency.

use std::fs;

use serde_json::Value;

use crate::harness::{Project, repository};

fn analyze(text: &str) -> Value {
    Project::with(text)
        .run("analyze a.dag --format json")
        .json()
}

#[test]
fn responses_lie_between_an_independent_simulation_and_bound() {
    let folder = repository().join("tests/systems");
    let expected: Value =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (file, tasks) in expected.as_object().unwrap() {
        let system = analyze(&fs::read_to_string(folder.join(file)).unwrap());
        assert_eq!(
            system["tasks"].as_array().unwrap().len(),
            tasks.as_object().unwrap().len()
        );
        for task in system["tasks"].as_array().unwrap() {
            let range = &tasks[task["name"].as_str().unwrap()];
            let [least, response, most] =
                [&range["at_least"], &task["response"], &range["at_most"]]
                    .map(|it| it.as_f64().unwrap());
            assert!(least <= response && response <= most, "{file}: {task}");
            assert_eq!(task["verdict"], "met");
        }
    }
}

#[test]
fn a_pool_proves_nothing_beside_an_unread_task() {
    let system = analyze(
        "platform { pool gpu: 1 }
         task a { period: 10; cores: 1; node x: 6 on gpu; assert response <= 6; assert response <= 6 on 2 cores; assert cores <= 1 }
         task b { period: 9; node x: 3 on gpu; x -> y }
         assert latency(a) <= 100",
    );
    let task = &system["tasks"][0];
    assert_eq!(
        (&task["verdict"], &task["response"]),
        (&"unproven".into(), &Value::Null)
    );
    let assertions = [task, &system]
        .map(|owner| owner["assertions"].as_array().unwrap().clone())
        .concat();
    assert_eq!(assertions.len(), 4);
    assert!(
        assertions.iter().all(|it| it["verdict"] == "unproven"),
        "{assertions:?}"
    );
}

#[test]
fn a_step_without_a_bound_is_never_met() {
    for task in [
        "period: 10; cores: 1; node x[2]: 6",
        "period: 10; node x: 11",
        "period: 10; deadline: 50; releases: pipelined; node x: 11",
        "period: 10; cores: 9; node x: 1",
        "cores: 1; node x: 1",
    ] {
        let text =
            format!("platform {{ cores: 4 }}\ntask a {{ {task} }}\nassert latency(a) <= 1000");
        assert_eq!(
            analyze(&text)["assertions"][0]["verdict"],
            "unproven",
            "{task}"
        );
        Project::with(text).run("check").status(1);
    }
}

#[test]
fn steps_may_be_in_imported_files() {
    let project = Project::with("import \"b.dag\"\ntask a { period: 10; cores: 1; node x: 2 }\nassert latency(a -> b.y) <= 35")
        .file("b.dag", "task b { period: 20; cores: 1; node y: 3; node z: 4; y -> z }");
    let system = project.run("analyze a.dag --format json").json();
    assert_eq!(system["assertions"][0]["value"], 35);
    assert_eq!(system["assertions"][0]["verdict"], "met");
}

#[test]
fn tighten_says_why_it_does_not_apply() {
    for (platform, task, reason) in [
        (
            "pool gpu: 1",
            "period: 20; node x[3]: 9; node y: 1 on gpu",
            "run on a pool",
        ),
        (
            "cores: 8",
            "period: 20; deadline: 60; releases: pipelined; node x[3]: 9",
            "releases may overlap",
        ),
        (
            "shared: thread_pool",
            "period: 20; node x[3]: 9",
            "thread pool",
        ),
    ] {
        let text = format!("platform {{ {platform} }}\ntask a {{ {task} }}\n");
        let run = Project::with(&text)
            .run("tighten a.dag")
            .status(0)
            .complains(reason);
        assert_eq!(run.stdout, text);
    }
}

#[test]
fn a_pipeline_that_falls_behind_has_no_response() {
    let system = analyze("task a { period: 10; releases: pipelined; cores: 1; node x[2]: 8 }");
    let task = &system["tasks"][0];
    assert_eq!(
        (&task["verdict"], &task["response"]),
        (&"missed".into(), &Value::Null)
    );
}
