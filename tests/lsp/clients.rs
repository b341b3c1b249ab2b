//! Clients differ in how they spell URIs and in what they can do.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::harness::Project;

const LATE: &str = "const c = 2\ntask t { period: 1; node a: c }";

fn published(editor: &mut Editor) -> Value {
    editor.wait(|message| message["method"] == "textDocument/publishDiagnostics")["params"].take()
}

#[test]
fn every_answer_uses_the_clients_spelling() {
    for (folder, spelt, scheme) in [
        ("jürgen", "j%c3%bcrgen", "file://"),
        ("jürgen", "jürgen", "file://"),
        ("run[1]", "run%5b1%5d", "file://"),
        ("c+d", "c%2Bd", "file://"),
        ("plain", "plain", "file:"),
        ("plain", "plain", "file://localhost"),
    ] {
        let mut editor = Editor::new(Project::new().file(&format!("{folder}/b.dag"), LATE));
        let root = editor.uri("").replacen("file://", scheme, 1);
        let [a, b] = ["a", "b"].map(|name| format!("{root}{spelt}/{name}.dag"));
        editor.open(&a, "import \"b.dag\"\nconst d = c");
        assert_eq!(editor.pushed(&b)[0]["code"], "deadline-infeasible");
        assert_eq!(editor.ask("documentLink", &a)[0]["target"], b);
        assert_eq!(editor.ask_at("definition", &a, "= |c")["uri"], b);
        let mut rename = editor.at(&a, "= |c");
        rename["newName"] = "e".into();
        let edit = editor.request("textDocument/rename", rename);
        assert!(edit["changes"][&a].is_array() && edit["changes"][&b].is_array());

        editor.open(&b, LATE);
        assert_eq!(editor.pushed(&b)[0]["code"], "deadline-infeasible");
        editor.ask("foldingRange", &b);
        let is_clearing = |message: &Value| {
            message["params"]["uri"] == b && message["params"]["diagnostics"] == json!([])
        };
        assert!(!editor.unread.iter().any(is_clearing), "{spelt}");
    }
}

#[test]
fn a_file_that_opens_under_a_new_spelling_is_cleared_under_the_old_one_first() {
    let mut editor = Editor::new(Project::new().file("ü.dag", LATE));
    editor.open("a.dag", "import \"ü.dag\"");
    editor.pushed("ü.dag");
    editor.pushed("a.dag");
    let (old, new) = (editor.uri("ü.dag"), editor.uri("") + "%c3%bc.dag");
    editor.open(&new, LATE);
    assert_eq!(
        published(&mut editor),
        json!({"uri": old, "diagnostics": []})
    );
    let second = published(&mut editor);
    assert_eq!(second["uri"], new);
    assert_eq!(second["diagnostics"][0]["code"], "deadline-infeasible");
}

#[test]
fn initialize_takes_values_that_it_does_not_know() {
    let mut editor = Editor::uninitialized(Project::new());
    let document = json!({
        "semanticTokens": {"requests": {"range": {}, "full": {}}},
        "hover": {"contentFormat": ["asciidoc", "markdown"]},
        "foldingRange": {"foldingRangeKind": {"valueSet": ["comment", "cell"]}},
        "diagnostic": null,
    });
    let workspace =
        json!({"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "x"}});
    editor.initialize(json!({
        "processId": -1,
        "rootUri": "",
        "trace": "compact",
        "workspaceFolders": null,
        "capabilities": {"textDocument": document, "workspace": workspace},
    }));
    editor.open("a.dag", LATE);
    assert_eq!(editor.pushed("a.dag")[0]["code"], "deadline-infeasible");
    let hover = editor.ask_at("hover", "a.dag", "task |t");
    assert_eq!(hover["contents"]["kind"], "markdown");
}

#[test]
fn a_client_is_offered_only_what_it_can_take() {
    let rename = json!({"textDocument": {"rename": {"prepareSupport": true}}});
    let able = Editor::with_abilities(Project::new(), rename);
    assert_eq!(able.offer["renameProvider"]["prepareProvider"], true);
    assert!(able.offer["codeActionProvider"].is_object());

    let mut editor = Editor::uninitialized(Project::new());
    editor.initialize(json!({"capabilities": {}}));
    assert_eq!(editor.offer["renameProvider"], true);
    assert_eq!(editor.offer["codeActionProvider"], true);
    editor.open("a.dag", "task t { period: 9MS; node a: 1ms }");
    let commands = editor.ask_at("codeAction", "a.dag", "9|MS");
    assert_eq!(commands.as_array().unwrap().len(), 2);
    for command in commands.as_array().unwrap() {
        assert_eq!(command["command"], "dagc.apply");
        editor.request("workspace/executeCommand", command.clone());
        let request = editor.wait(|message| message["method"] == "workspace/applyEdit");
        let edits = &request["params"]["edit"]["changes"][editor.uri("a.dag")];
        assert!(edits[0]["newText"].as_str().unwrap().contains("ms"));
    }
}

#[test]
fn every_watched_file_has_a_plain_glob() {
    let watching = json!({"dynamicRegistration": true, "relativePatternSupport": true});
    let abilities = json!({"workspace": {"didChangeWatchedFiles": watching}});
    let mut editor = Editor::with_abilities(Project::new().file("t.txt", "1"), abilities);
    editor.open(
        "a.dag",
        "task t { period: 9ms; node a: measured(\"t.txt\", ms) }",
    );
    let request = editor.wait(|message| message["params"]["registrations"][0]["id"] == "inputs-1");
    let watchers = &request["params"]["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(watchers[0]["globPattern"], "**/t.txt");
    assert_eq!(watchers[1]["globPattern"]["pattern"], "t.txt");
}

#[test]
fn an_ignore_file_outside_the_checkout_hides_no_file_from_a_search() {
    let project = (Project::new().file(".gitignore", "*.dag"))
        .file("repo/.git/info/exclude", "*.dag")
        .file("repo/b.dag", LATE);
    let mut editor = Editor::uninitialized(project);
    editor.initialize(json!({"rootUri": editor.uri("repo"), "capabilities": {}}));
    let found = editor.request("workspace/symbol", json!({"query": "t"}));
    assert_eq!(found[0]["location"]["uri"], editor.uri("repo/b.dag"));
}
