//! Pools, pipelines, priorities and latency in `dagc analyze` and `dagc report`.

use serde_json::{Value, json};

use crate::harness::Project;
use crate::pictures::{of_class, parse, without_code};

/// Each GPU node can wait for the other once.
const GPU: &str = "platform { cores: 4; pool gpu: 1 }
task camera {
  period: 100; deadline: 150; releases: pipelined; cores: 1
  node decode: 14; node detect: 12 on gpu
  decode -> detect
}
task plan { period: 200; max_period: 250; cores: 1; node predict: 6 on gpu }
assert latency(camera.detect -> plan) <= 500
";

const PRIORITIES: &str = "platform { cores: 2; shared: partitioned_fp }
task slow { period: 100; pin: 0; node a: 30 }
task fast { period: 10; pin: 0; node a: 2 }
assert latency(fast -> slow) <= 150
";

fn figures(text: &str, flags: &str) -> Value {
    Project::with(text)
        .run(&format!("analyze a.dag --format json {flags}"))
        .json()
}

fn report(text: &str) -> String {
    without_code(&Project::with(text).run("report a.dag").stdout)
}

#[test]
fn a_pool_lists_its_load_and_its_tasks() {
    let found = figures(GPU, "");
    let tasks = json!([
        {"task": "camera", "work": 12, "load": 0.12},
        {"task": "plan", "work": 6, "load": 0.03},
    ]);
    assert_eq!(
        found["pools"],
        json!([{"name": "gpu", "units": 1, "load": 0.15, "overloaded": false, "tasks": tasks}])
    );
    assert_eq!(found["tasks"][0]["pools"], json!({"gpu": 12}));
    (Project::with(GPU).run("analyze a.dag"))
        .prints("pool gpu: load 15% of 1 unit\n")
        .prints("finishes by  may grow by  node")
        .prints("detect on gpu");
    let page = report(GPU);
    for part in [
        "Load of gpu: 1 unit",
        ">12 on gpu<",
        ">done by 14<",
        "All times may grow by",
        ">15%<",
    ] {
        assert!(page.contains(part), "{part}");
    }

    let overloaded = GPU.replace("6 on gpu", "190 on gpu");
    (Project::with(&overloaded).run("analyze a.dag")).prints("load 107% of 1 unit, overloaded");
    let page = report(&overloaded);
    assert!(page.contains("✗ overloaded") && page.contains("There is no bound, because"));
    assert!(!page.contains('✓') && !page.contains("done by"));
}

#[test]
fn figures_of_one_release_on_identical_cores_are_not_shown() {
    let pipelined = "task t { period: 10; deadline: 40; releases: pipelined; cores: 3; node a[2]: 8; node b: 8; a -> b }";
    for text in [GPU, pipelined] {
        let task = &figures(text, "--on 2 --witness")["tasks"][0];
        assert_eq!(task["verdict"], "met");
        assert_eq!([&task["bounds"], &task["long_paths"]], [&json!([]); 2]);
        assert_eq!(task["cores_needed"]["multi_path"], Value::Null);
        assert!(task["why_no_bounds"].is_string());
        let printed = Project::with(text).run("analyze a.dag --on 2 --witness");
        let printed = printed.prints("do not apply").stdout;
        assert!(!printed.contains("graham") && !printed.contains("multi-path"));
        let page = report(text);
        assert!(page.contains("do not apply") && !page.contains("chain 1"));
        for class in ["chart", "gantt"] {
            assert!(of_class(&parse(&page), class).is_empty(), "{class}");
        }
        assert!(!of_class(&parse(&page), "schedule").is_empty());
    }
}

#[test]
fn a_latency_is_the_sum_of_its_steps() {
    // `slow` takes 30, and `fast` interrupts it four times.
    let found = figures(PRIORITIES, "");
    let chain = &found["assertions"][0];
    assert_eq!(
        chain["steps"],
        json!([
            {"task": "fast", "node": null, "wait": 10, "finish": 2},
            {"task": "slow", "node": null, "wait": 100, "finish": 38},
        ])
    );
    assert_eq!(
        [&chain["value"], &chain["verdict"]],
        [&json!(150), &json!("met")]
    );
    let steps = &figures(GPU, "")["assertions"][0]["steps"];
    assert_eq!(
        [&steps[0]["node"], &steps[1]["wait"]],
        [&json!("detect"), &json!(250)]
    );

    // The bar ends exactly at the limit, and its parts are in proportion.
    let page = report(PRIORITIES);
    let document = parse(&page);
    let parts = (of_class(&document, "latency")[0].descendants())
        .filter(|node| node.has_tag_name("rect") && node.attribute("height") == Some("26"));
    let widths =
        Vec::from_iter(parts.map(|part| part.attribute("width").unwrap().parse::<f64>().unwrap()));
    let total: f64 = widths.iter().sum();
    let times = Vec::from_iter(widths.iter().map(|width| (150.0 * width / total).round()));
    assert_eq!(times, [10.0, 2.0, 100.0, 38.0]);
    assert!(page.contains(">limit 150<"));
}

#[test]
fn priorities_say_who_chose_them() {
    let tasks = &figures(PRIORITIES, "")["tasks"];
    assert!(tasks[1]["priority"].as_i64().unwrap() > tasks[0]["priority"].as_i64().unwrap());
    assert_eq!(
        [&tasks[0]["priority_chosen"], &tasks[0]["pin"]],
        [&json!(true), &json!(0)]
    );
    (Project::with(PRIORITIES).run("analyze a.dag"))
        .prints("shared core 0 (pinned)")
        .prints("(chosen by dagc)");
    let page = report(PRIORITIES);
    let document = parse(&page);
    let on_cores = of_class(&document, "cores")[0]
        .descendants()
        .filter(|node| node.has_tag_name("a"));
    assert_eq!(
        Vec::from_iter(on_cores.filter_map(|link| link.text())),
        ["fast", "slow"]
    );

    let written = PRIORITIES.replace("pin: 0", "pin: 0; priority: 7");
    let task = &figures(&written, "")["tasks"][0];
    assert_eq!(
        [&task["priority"], &task["priority_chosen"]],
        [&json!(7), &json!(false)]
    );
}

#[test]
fn a_half_read_system_shows_no_load() {
    let text = format!("{GPU}task broken {{ period: 10; node a: 9 on gpu; a -> absent }}\n");
    assert_eq!(figures(&text, "")["pools"][0]["load"], Value::Null);
    let page = report(&text);
    assert!(!page.contains("Load of") && !page.contains('✓'));
}

#[test]
fn names_of_pools_and_steps_stay_text() {
    let text = GPU
        .replace("gpu", "\"<b>\u{1b}[1m\"")
        .replace("camera", "\"</svg>&\"");
    let page = report(&text);
    assert!(page.contains("Load of &lt;b&gt;") && !page.contains('\u{1b}'));
    parse(&page);
    assert!(
        !Project::with(&text)
            .run("analyze a.dag")
            .status(0)
            .stdout
            .contains('\u{1b}')
    );
}

#[test]
fn an_overview_keeps_pool_nodes_apart() {
    let text = "platform { pool gpu: 1 }\ntask t { period: 900; cores: 2; node a1[20]: 2; node a2[20]: 1 on gpu }";
    assert!(report(text).contains(">20 nodes of 1 on gpu<"));
}

#[test]
fn a_thread_pool_task_has_finish_bounds_and_no_bounds_of_its_own() {
    let text = "platform { cores: 2; shared: thread_pool }\n\
                task t { period: 50; node a: 3; node b[2]: 5; a -> b }\n";
    let found = figures(text, "");
    let task = &found["tasks"][0];
    assert_eq!(
        task["placement"],
        json!({"kind": "thread_pool", "cores": [0, 1]})
    );
    assert_eq!(found["thread_pool"]["load"], 0.26);
    assert_eq!(
        task["finish"][0],
        json!({"node": "a", "pool": null, "finish": 3})
    );
    assert_eq!(task["bounds"], json!([]));
    assert_eq!(task["why_no_bounds"], "it runs on the thread pool");
    assert_eq!(
        figures(text, "--on 1")["tasks"][0]["bounds"][0]["graham"],
        13
    );
    let page = report(text);
    assert!(page.contains("Load of the thread pool: 2 cores") && !page.contains("chain 1"));
}

#[test]
fn an_assertion_in_an_imported_file_names_it() {
    let project = Project::with("import \"b.dag\"\n").file(
        "b.dag",
        "task t { period: 9; node a: 1; assert volume <= 2 }",
    );
    let found = project.run("analyze a.dag --format json").json();
    assert_eq!(found["tasks"][0]["assertions"][0]["file"], "b.dag");
}
