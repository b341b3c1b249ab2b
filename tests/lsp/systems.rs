//! Pools, pipelines, priorities and latency.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::figures::{hints, hover, marked};
use crate::harness::Project;
use crate::text::*;

const SYSTEM: &str = include_str!("../../editors/test/system.dag");

const BOARD: &str = "platform { cores: 4; pool gpu: 1 }\n";
const CAMERA: &str = "task camera {\n  period: 50ms\n  node detect: 12ms on gpu\n  node track[2]: 5ms\n  detect -> track\n}\n";
const MAIN: &str = "import \"board.dag\"\nimport \"camera.dag\"\ntask plan { period: 90ms; node track: 6ms on gpu }\n\
    assert latency(camera.track[1] -> plan.track) <= 900ms\n";

fn project() -> Editor {
    let project = (Project::with(MAIN).file("board.dag", BOARD)).file("camera.dag", CAMERA);
    Editor::new(project)
}

/// Carries out a workspace edit on the disk.
fn save(editor: &Editor, edit: &Value, names: &[&str]) {
    assert_eq!(
        edit["changes"].as_object().unwrap().len(),
        names.len(),
        "{edit}"
    );
    for name in names {
        let edited = apply(
            &editor.project.read(name),
            &edit["changes"][editor.uri(name)],
        );
        std::fs::write(editor.project.path(name), edited).unwrap();
    }
}

fn rename(editor: &mut Editor, name: &str, marked: &str, new: &str) -> Value {
    let mut params = editor.at(name, marked);
    params["newName"] = new.into();
    let id = editor.start("textDocument/rename", params);
    editor.response(id)
}

fn action(editor: &mut Editor, name: &str, marked: &str, title: &str) -> Value {
    let actions = editor.ask_at("codeAction", name, marked);
    let is_it = |action: &&Value| action["title"].as_str().unwrap().contains(title);
    let found = list(&actions).iter().find(is_it);
    found.unwrap_or_else(|| panic!("{actions:#}")).clone()
}

#[test]
fn hints_give_loads_responses_and_the_latency() {
    let mut editor = Editor::on(SYSTEM);
    // The load is 12/33 + 6/100, and the latency 33 + 47 + 100 + 50.
    assert_eq!(
        hints(&mut editor),
        [
            "42.4% busy",
            "thread pool · ≤ 47ms · 53ms spare",
            "thread pool · ≤ 50ms · 50ms spare",
            "≤ 230ms"
        ]
    );
    editor.replace("a.dag", "260ms", "200ms");
    assert_eq!(hints(&mut editor)[3], "≤ 230ms · unproven");
    editor.replace("a.dag", "6ms on", "70ms on");
    assert_eq!(hints(&mut editor)[0], "106.4% busy · overloaded");
    // The broken task's load is unknown, and so is all that depends on it.
    editor.replace("a.dag", "70ms", "70ms +* 1");
    assert!(
        hints(&mut editor)
            .iter()
            .all(|hint| !hint.contains(['≤', '%']))
    );
}

#[test]
fn hover_explains_pools_pipelines_and_latency() {
    let mut editor = Editor::on(SYSTEM);
    assert_eq!(
        hover(&mut editor, "12ms on g|pu"),
        "pool gpu: 1\n\n- load: 42.4% of 1 unit\n- task: 12ms a release (36.4%), camera\n\
         - task: 6ms a release (6%), plan\n\nShared by both tasks."
    );
    for (marked, facts) in [
        (
            "task |camera",
            "- deadline: 100ms, every 33ms\n- releases: pipelined",
        ),
        (
            "task |camera",
            "- assumes: any work-conserving thread pool, with",
        ),
        (
            "node |detect",
            "- runs on: a pool of 1 unit, gpu\n- finish: ≤ 32ms after release\n",
        ),
        ("camera.|track", "- finish: ≤ 47ms after release"),
        ("-> |plan)", "- response: ≤ 50ms on a thread pool of"),
        ("|platform", "- thread pool load: "),
        (
            "assert |latency",
            "- verdict: met\n- step: ≤ 33ms until a release and ≤ 47ms to finish, camera.track\n\
             - step: ≤ 100ms until a release and ≤ 50ms to finish, plan\n- assumes: ",
        ),
    ] {
        let shown = hover(&mut editor, marked);
        assert!(shown.contains(facts), "{marked}: {shown}");
    }
    // Those bounds hold for one release on identical cores.
    assert!(!hover(&mut editor, "task |camera").contains("Graham"));
}

#[test]
fn a_chosen_priority_is_shown() {
    let mut editor = Editor::on(
        "platform { cores: 1; shared: partitioned_fp }\n\
         task fast { period: 10ms; node a: 2ms }\ntask slow { period: 50ms; node a: 9ms }",
    );
    // 9ms of its own and two releases of `fast`.
    let hint = &hints(&mut editor)[1];
    assert!(
        hint.starts_with("1 shared core · priority ") && hint.ends_with("≤ 13ms · 37ms spare"),
        "{hint}"
    );
    let shown = hover(&mut editor, "task |slow");
    assert!(
        shown.contains("chosen by dagc") && shown.contains("- core: 0"),
        "{shown}"
    );
    assert!(
        shown.contains("- assumes: preemptive fixed priorities"),
        "{shown}"
    );
}

#[test]
fn slack_is_counted_to_the_limit_that_is_checked() {
    let mut editor = Editor::on("task t { period: 10ms; deadline: 30ms; cores: 1; node a: 4ms }");
    assert_eq!(hints(&mut editor), ["1 core · ≤ 4ms · 6ms spare"]);
    assert!(hover(&mut editor, "task |t").contains("- slack: 6ms before the next release"));
}

#[test]
fn pools_and_steps_are_tokens_and_symbols_and_the_preview_draws_them() {
    let mut editor = Editor::on(SYSTEM);
    assert!(marked(&mut editor, "declaration").starts_with("gpu camera decode"));
    assert!(marked(&mut editor, "critical").ends_with("predict solve track"));
    let symbols = editor.ask("documentSymbol", "a.dag");
    assert_eq!(
        [&symbols[1]["name"], &symbols[1]["containerName"]],
        ["gpu", "platform"]
    );
    let page = editor.request("dagc/report", editor.about("a.dag"));
    assert!(page["html"].as_str().unwrap().contains("230ms"));
}

#[test]
fn completion_knows_pools_values_and_steps() {
    let mut editor = project();
    editor.open("a.dag", "");
    let start =
        "import \"board.dag\"\nimport \"camera.dag\"\nconst k = 1\ntask plan { node solve: 1ms }\n";
    for (typed, expected) in [
        ("task t { releases: |", "exclusive pipelined"),
        ("task t { node a: 1ms |", "on"),
        ("task t { node a: 1ms o|", "on"),
        ("task t { node a: 1ms on |", "gpu"),
        ("task t { node a: 1ms on g|", "gpu"),
        ("task t { node a: 1ms on gpu |", ""),
        ("task t { node a: (1ms |", ""),
        ("task t { node a: measured(\"run.json\", |", "k measured"),
        ("task t { priority: 3|", ""),
        ("task t { pin: |", "k measured"),
        ("assert latency(|", "plan camera"),
        ("assert latency(camera.|", "track detect"),
        ("assert latency(camera.tr|", "track detect"),
        ("assert latency(camera.track[|", "k measured"),
        ("assert latency(camera.track ->\n  |", "plan camera"),
        ("assert latency(camera -> plan.|) <= 1ms", "solve"),
        ("assert latency(nobody.|", ""),
        ("assert latency(camera -> plan) <= 1ms |", ""),
    ] {
        let marked = format!("{start}{typed}");
        editor.set("a.dag", &marked.replace('|', ""));
        let items = editor.ask_at("completion", "a.dag", &marked)["items"].take();
        assert_eq!(each(&items, "label").join(" "), expected, "{typed}");
    }
    editor.set("a.dag", "const k = 1.");
    let mut params = editor.at("a.dag", "1.|");
    params["context"] = json!({"triggerKind": 2, "triggerCharacter": "."});
    assert_eq!(
        editor.request("textDocument/completion", params)["items"],
        json!([])
    );
}

#[test]
fn steps_and_pools_lead_to_other_files() {
    let mut editor = project();
    editor.open("a.dag", MAIN);
    for (marked, name, text, offset) in [
        ("(|camera.", "camera.dag", CAMERA, CAMERA.find("camera")),
        ("camera.|track", "camera.dag", CAMERA, CAMERA.find("track")),
        ("plan.|track", "a.dag", MAIN, MAIN.find("track")),
        ("on |gpu", "board.dag", BOARD, BOARD.find("gpu")),
    ] {
        let found = editor.ask_at("definition", "a.dag", marked);
        assert_eq!(found["uri"], editor.uri(name), "{marked}");
        assert_eq!(found["range"]["start"], position(text, offset.unwrap()));
    }
    assert_eq!(
        list(&editor.ask_at("references", "a.dag", "on |gpu")).len(),
        3
    );
    // Also in a statement that is half typed.
    editor.replace("a.dag", " plan.track) <= 900ms", "");
    let found = editor.ask_at("definition", "a.dag", "camera.|track");
    assert_eq!(found["uri"], editor.uri("camera.dag"));
}

#[test]
fn renaming_a_node_or_a_task_reaches_steps_in_files_that_are_not_open() {
    for (marked, expected) in [
        ("node |track", "latency(camera.\"a.b\"[1] -> plan.track)"),
        ("task |camera", "latency(\"a.b\".track[1] -> plan.track)"),
    ] {
        let mut editor = project();
        editor.open("camera.dag", CAMERA);
        let edit = rename(&mut editor, "camera.dag", marked, "a.b");
        save(&editor, &edit["result"], &["a.dag", "camera.dag"]);
        assert!(editor.project.read("a.dag").contains(expected));
        editor.project.run("check a.dag").status(0);
    }
}

#[test]
fn renaming_a_pool_reaches_every_platform_that_shares_a_task() {
    let mut editor = project();
    let other = "import \"camera.dag\"\nplatform { cores: 2; pool gpu: 2; pool dma: 1 }";
    std::fs::write(editor.project.path("other.dag"), other).unwrap();
    std::fs::write(editor.project.path("unrelated.dag"), BOARD).unwrap();
    editor.open("board.dag", BOARD);
    let refusal = rename(&mut editor, "board.dag", "|gpu", "dma")["error"]["message"].take();
    assert_eq!(
        refusal,
        "there is already a pool `dma`, on line 2 of other.dag"
    );
    let edit = rename(&mut editor, "board.dag", "|gpu", "cuda");
    save(
        &editor,
        &edit["result"],
        &["a.dag", "board.dag", "camera.dag", "other.dag"],
    );
    editor.project.run("check a.dag other.dag").status(0);
}

#[test]
fn a_quick_fix_makes_a_task_pipelined() {
    let text = SYSTEM.replace("  releases: pipelined\n", "");
    let mut editor = Editor::new(Project::with(&text));
    editor.open("a.dag", &text);
    let pushed = editor.pushed("a.dag");
    let error = list(&pushed).iter().find(|it| it["severity"] == 1).unwrap();
    let marked = format!("|{}", slice(&text, &error["range"]));
    let action = action(&mut editor, "a.dag", &marked, "overlap");
    assert_eq!(action["isPreferred"], false);
    save(&editor, &action["edit"], &["a.dag"]);
    editor.project.run("check").status(0);
}

#[test]
fn a_quick_fix_reorders_priorities_across_files() {
    let main = "import \"b.dag\"\nplatform { cores: 1; shared: partitioned_fp }\n\
        task fast { period: 10ms; priority: 1; pin: 0; node a: 2ms }";
    let slow = "task slow { period: 90ms; priority: 2; pin: 0; node a: 20ms }";
    let mut editor = Editor::new(Project::with(main).file("b.dag", slow));
    let fixes = editor
        .project
        .run("check a.dag --format json")
        .status(1)
        .diagnostics()[0]["multi_file_fixes"]
        .take();
    assert_eq!(each(&fixes[0]["edits"], "file"), ["a.dag", "b.dag"]);
    editor.open("a.dag", main);
    let marked = format!("|{}", slice(main, &editor.pushed("a.dag")[0]["range"]));
    let action = action(&mut editor, "a.dag", &marked, "priorit");
    save(&editor, &action["edit"], &["a.dag", "b.dag"]);
    editor.project.run("check a.dag").status(0);
}

#[test]
fn a_trace_is_linked_and_a_change_to_it_shows() {
    let trace = |time| format!(r#"[{{"name": "a", "ph": "X", "ts": 0, "dur": {time}}}]"#);
    let mut editor = Editor::new(Project::new().file("run.json", trace(2000)));
    editor.open(
        "a.dag",
        "task t { period: 9ms; node a: measured(\"run.json\") }",
    );
    assert_eq!(
        editor.ask("documentLink", "a.dag")[0]["target"],
        editor.uri("run.json")
    );
    assert!(hover(&mut editor, "node |a").contains("- time: 2ms"));
    std::fs::write(editor.project.path("run.json"), trace(3000)).unwrap();
    assert!(hover(&mut editor, "node |a").contains("- time: 3ms"));
}
