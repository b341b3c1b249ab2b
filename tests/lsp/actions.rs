//! Code actions and formatting.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::harness::{Project, repository};
use crate::text::*;

const SLIPS: &str =
    "task t {\r\n  deadline: 10MS\r\n  cores: 1\r\n  node a[2]: 6,5ms // 😀\r\n}\r\n";

fn applied(editor: &Editor, action: &Value) -> String {
    apply(
        &editor.text("a.dag"),
        &action["edit"]["changes"][editor.uri("a.dag")],
    )
}

#[test]
fn each_quick_fix_fixes_its_diagnostic_and_none_of_these_is_automatic() {
    for (marked, title, expected) in [
        (
            "task t { |deadline: 6; cores: 1; node a[2]: 5 }",
            "Set `cores` to 2",
            "cores: 2;",
        ),
        (
            "task t { deadline: 6; cores: |1; node a[2]: 5 }",
            "Set `cores` to 2",
            "cores: 2;",
        ),
        (
            "platform { cores: |1 }\ntask t { deadline: 6; node a[3]: 5 }",
            "3",
            "cores: 3 }",
        ),
        (
            "task t { deadline: 6; node a: 5; a -> |publish }",
            "Declare",
            "node publish",
        ),
        (
            "/// Doc.\r\ntask |t { node a: 5 }",
            "Allow",
            "\r\n// dagc: allow(no-deadline)\r\ntask t",
        ),
        (
            "task t { deadline: 9; node a: 1; node |b: 1; node c: 1; a -> c }",
            "Allow `isolated-node`",
            "a: 1;\n// dagc: allow(isolated-node)\nnode b",
        ),
    ] {
        let mut editor = Editor::on(&marked.replace('|', ""));
        let actions = editor.ask_at("codeAction", "a.dag", marked);
        assert!(
            list(&actions)
                .iter()
                .all(|it| it["kind"] == "quickfix" && it["isPreferred"] == false)
        );
        let at = each(&actions, "title")
            .iter()
            .position(|it| it.contains(title));
        let fixed = applied(&editor, &actions[at.unwrap_or_else(|| panic!("{actions}"))]);
        assert!(fixed.contains(expected), "{fixed}");
        editor.set("a.dag", &fixed);
        let left = editor.pushed("a.dag");
        assert!(
            !each(&left, "code").contains(&actions[0]["diagnostics"][0]["code"].as_str().unwrap()),
            "{fixed}"
        );
    }
}

#[test]
fn every_warning_can_be_allowed_and_no_other_goes_with_it() {
    let mut allowed = 0;
    for name in ["warnings.dag", "allow.dag"] {
        let text =
            std::fs::read_to_string(repository().join("tests/diagnostics").join(name)).unwrap();
        let mut editor = Editor::on(&text);
        let before = editor.pushed("a.dag");
        for action in list(&editor.ask("codeAction", "a.dag")) {
            if action["title"].as_str().unwrap().starts_with("Allow") {
                let fixed = apply(&text, &action["edit"]["changes"][editor.uri("a.dag")]);
                editor.set("a.dag", &fixed);
                let after = editor.pushed("a.dag");
                let others = |found: &Value| {
                    let is_other = |it: &&Value| it["code"] != action["diagnostics"][0]["code"];
                    list(found).iter().filter(is_other).count()
                };
                assert!(list(&after).len() < list(&before).len(), "{fixed}");
                assert_eq!(others(&after), others(&before), "{fixed}");
                allowed += 1;
            }
        }
    }
    assert!(allowed > 5);
}

#[test]
fn fix_all_does_what_the_command_line_does_and_relaxes_nothing() {
    let mut editor = Editor::on(SLIPS);
    let mut params = editor.about("a.dag");
    params["context"]["only"] = json!(["source.fixAll"]);
    let actions = editor.request("textDocument/codeAction", params);
    assert_eq!(each(&actions, "kind"), ["source.fixAll.dagc"]);
    let fixed = applied(&editor, &actions[0]);
    assert_eq!(fixed, SLIPS.replace("MS", "ms").replace("6,5", "6.5"));
    assert_eq!(fixed, editor.project.pipe("check --fix -", SLIPS).stdout);
}

#[test]
fn a_deferred_edit_comes_on_resolve_and_only_for_its_version() {
    let abilities = json!({
        "textDocument": {"codeAction": {"resolveSupport": {"properties": ["edit"]}}},
        "workspace": {"workspaceEdit": {"documentChanges": true}},
    });
    let mut editor = Editor::with_abilities(Project::new(), abilities);
    editor.open("a.dag", SLIPS);
    let action = editor.ask_at("codeAction", "a.dag", "|task")[0].take();
    assert!(action["edit"].is_null());
    let resolved = editor.request("codeAction/resolve", action.clone());
    let change = &resolved["edit"]["documentChanges"][0];
    assert_eq!(change["textDocument"]["version"], 1);
    assert!(apply(SLIPS, &change["edits"]).contains("6.5ms"));

    editor.replace("a.dag", "task", "\ntask");
    let late = editor.start("codeAction/resolve", action);
    assert_eq!(editor.response(late)["error"]["code"], -32801);
}

#[test]
fn formatting_equals_the_command_lines_and_leaves_broken_text_alone() {
    let mut editor = Editor::on(PERCEPTION);
    assert_eq!(editor.ask("formatting", "a.dag"), json!([]));
    for text in [
        "task t{node \"😀\":1\r\n\r\n\r\n// é\r\n}",
        "const a=1\rconst b = 2\r\r\r",
        "\n\n",
    ] {
        editor.set("a.dag", text);
        let formatted = apply(text, &editor.ask("formatting", "a.dag"));
        assert_eq!(
            formatted,
            editor.project.pipe("fmt -", text).status(0).stdout
        );
    }
    editor.set("a.dag", SLIPS);
    assert_eq!(editor.ask("formatting", "a.dag"), Value::Null);
}

/// Run in the wrong order, the short nodes hold up the long one.
const WIDE: &str = "task t {\n  deadline: 4\n  node long: 4\n  node short[4]: 1\n}\n";

fn tightening(editor: &mut Editor, marked: &str) -> Value {
    let actions = editor.ask_at("codeAction", "a.dag", marked);
    let is_it = |action: &&Value| action["title"].as_str().unwrap().starts_with("Tighten `t`");
    let action = list(&actions).iter().find(is_it).unwrap().clone();
    assert!(action["edit"].is_null() && action["isPreferred"] == false);
    action
}

#[test]
fn tightening_is_worked_out_when_chosen_and_fixes_the_deadline() {
    let abilities =
        json!({"textDocument": {"codeAction": {"resolveSupport": {"properties": ["edit"]}}}});
    let mut editor = Editor::with_abilities(Project::new(), abilities);
    let text = WIDE.replace("  node long", "  cores: 2\n  node long");
    editor.open("a.dag", &text);
    let action = tightening(&mut editor, "|deadline");
    let resolved = editor.request("codeAction/resolve", action);
    let fixed = applied(&editor, &resolved);
    assert_eq!(fixed, editor.project.pipe("tighten -", &text).stdout);
    editor.set("a.dag", &fixed);
    assert_eq!(editor.pushed("a.dag"), json!([]));
}

#[test]
fn tightening_reaches_an_import_and_a_client_that_cannot_resolve() {
    let mut editor = Editor::new(Project::new().file("b.dag", WIDE));
    editor.open("a.dag", "import \"b.dag\"\nplatform { cores: 2 }\n");
    let command = tightening(&mut editor, "cores: |2")["command"].take();
    editor.request("workspace/executeCommand", command);
    let asked = editor.wait(|message| message["method"] == "workspace/applyEdit");
    let fixed = apply(
        WIDE,
        &asked["params"]["edit"]["changes"][editor.uri("b.dag")],
    );
    editor.open("b.dag", &fixed);
    editor.replace("a.dag", "platform", "\nplatform");
    assert_eq!(editor.pushed("a.dag"), json!([]));
}

#[test]
fn tightening_that_an_assertion_forbids_is_refused_with_the_reason() {
    let bar = "  cores: 2\n  assert finish(short) <= 1 on 5 cores\n  node long";
    let mut editor = Editor::on(&WIDE.replace("  node long", bar).replace(": 4\n", ": 4.5\n"));
    let command = tightening(&mut editor, "|deadline")["command"].take();
    let id = editor.start("workspace/executeCommand", command);
    let error = editor.response(id)["error"]["message"].take();
    assert!(
        error
            .as_str()
            .unwrap()
            .starts_with("`t` cannot be tightened: ")
    );
}
