//! Definition, references, rename, symbols, folding and links.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::harness::Project;
use crate::text::*;

const LIBRARY: &str = "const frame = 10ms\nconst spare = 1ms\n";
const MAIN: &str = "\
import \"lib.dag\"
// Two
// tasks.
task t {
  deadline: frame
  const own = 1ms
  node a[2]: own + spare
  node b: measured(\"t.txt\", ms)
  \"a\"[0] -> b
  assert finish(a) <= frame
}
task u { const frame = 1ms; node a: frame }
";
/// Not open, in another folder, and with a name of its own.
const CLOSED: &str = "import \"../lib.dag\"\r\nconst /*😀*/ slow = 2 * frame\r\n";
const UNRELATED: &str = "const frame = 1\nconst other = frame\n";

fn editor() -> Editor {
    let project = (Project::new().file("lib.dag", LIBRARY).file("t.txt", "1"))
        .file("sub é/closed.dag", CLOSED)
        .file("unrelated.dag", UNRELATED);
    let mut editor = Editor::new(project);
    editor.open("a.dag", MAIN);
    editor
}

/// `file:line`, counting from 1.
fn places(editor: &Editor, locations: &[Value]) -> Vec<String> {
    let place = |location: &Value| {
        let uri = location["uri"]
            .as_str()
            .unwrap()
            .replace(&editor.uri(""), "");
        format!(
            "{uri}:{}",
            location["range"]["start"]["line"].as_u64().unwrap() + 1
        )
    };
    locations.iter().map(place).collect()
}

fn rename(editor: &mut Editor, marked: &str, name: &str) -> Value {
    let mut params = editor.at("a.dag", marked);
    params["newName"] = name.into();
    let id = editor.start("textDocument/rename", params);
    editor.response(id)
}

#[test]
fn definitions_follow_scopes_and_imports() {
    let mut editor = editor();
    for (marked, expected) in [
        ("deadline: |frame", "lib.dag:1"),
        ("a: frame|", "a.dag:12"),
        ("\"a|\"[0]", "a.dag:7"),
        ("finish(|a)", "a.dag:7"),
        ("\"li|b.dag", "lib.dag:1"),
        ("\"t.|txt", "t.txt:1"),
    ] {
        let found = editor.ask_at("definition", "a.dag", marked);
        assert_eq!(places(&editor, &[found]), [expected], "{marked}");
    }
    editor.set(
        "a.dag",
        "const period = 5\ntask t { period: period; node a: period }",
    );
    assert!(
        editor
            .ask_at("definition", "a.dag", ": |period;")
            .is_object()
    );
    assert!(editor.ask_at("definition", "a.dag", "a: |period").is_null());
}

#[test]
fn references_reach_importers_that_are_not_open() {
    let mut editor = editor();
    let found = editor.ask_at("references", "a.dag", "deadline: |frame");
    let expected = [
        "a.dag:5",
        "a.dag:10",
        "lib.dag:1",
        "sub%20%C3%A9/closed.dag:2",
    ];
    assert_eq!(places(&editor, list(&found)), expected);

    let mut params = editor.at("a.dag", "node |a");
    params["context"]["includeDeclaration"] = false.into();
    let found = editor.request("textDocument/references", params);
    assert_eq!(places(&editor, list(&found)), ["a.dag:9", "a.dag:10"]);

    let found = editor.ask_at("documentHighlight", "a.dag", "node |a");
    let kinds: Vec<_> = list(&found).iter().map(|it| &it["kind"]).collect();
    assert_eq!(kinds, [3, 2, 2]);
}

#[test]
fn rename_crosses_files_and_quotes_when_it_must() {
    let mut editor = editor();
    assert_eq!(
        editor.ask_at("prepareRename", "a.dag", "\"|a\"")["placeholder"],
        "a"
    );
    assert!(
        editor
            .ask_at("prepareRename", "a.dag", "|deadline")
            .is_null()
    );
    for (typed, written) in [
        ("cycle", "cycle"),
        ("a \"b\"", r#""a \"b\"""#),
        ("\"x y\"", "\"x y\""),
    ] {
        let changes = rename(&mut editor, "deadline: |frame", typed)["result"]["changes"].take();
        assert_eq!(changes.as_object().unwrap().len(), 3);
        for (name, text, uses) in [
            ("a.dag", MAIN, 2),
            ("lib.dag", LIBRARY, 1),
            ("sub é/closed.dag", CLOSED, 1),
        ] {
            let renamed = apply(text, &changes[editor.uri(name)]);
            assert_eq!(renamed, text.replacen("frame", written, uses));
        }
    }
}

#[test]
fn rename_refuses_what_would_change_the_meaning() {
    let mut editor = editor();
    for (marked, name, reason) in [
        ("node |a", "b", "already a node `b`, on line 8 of a.dag"),
        ("task |t", "u", "already a task `u`"),
        ("deadline: |frame", "spare", "already a constant `spare`"),
        ("deadline: |frame", "slow", "line 2 of closed.dag"),
        ("deadline: |frame", "own", "already a constant `own`"),
        ("const |own", "spare", "already a constant `spare`"),
        ("const |own", "deadline", "its own deadline"),
        ("node |a", " ", "not empty"),
        ("node |a", "x\ny", "one line"),
        ("|deadline", "x", "no task, node, pool or constant"),
    ] {
        let message = rename(&mut editor, marked, name)["error"]["message"].to_string();
        assert!(message.contains(reason), "{marked} to {name}: {message}");
    }
    for (marked, name) in [("node |a", "own"), ("node |a", "a"), ("+ |spare", "other")] {
        assert!(
            rename(&mut editor, marked, name)["result"].is_object(),
            "{name}"
        );
    }
}

#[test]
fn rename_works_in_a_task_with_errors() {
    let text = "task t {\n node cam: 1 +\n}\ntask u {\n node cam:\n}\ntask v {\n node cam: 1\n cam -> nowhere\n cam -> @\n}";
    let mut editor = Editor::on(text);
    let changes = rename(&mut editor, "|cam -> @", "eye")["result"]["changes"].take();
    let (before, last) = text.split_at(text.find("task v").unwrap());
    let expected = before.to_owned() + &last.replace("cam", "eye");
    assert_eq!(apply(text, &changes[editor.uri("a.dag")]), expected);
}

#[test]
fn symbols_are_listed_nested_and_searched() {
    let mut editor = editor();
    let flat = editor.ask("documentSymbol", "a.dag");
    assert_eq!(
        each(&flat, "name"),
        ["t", "own", "a", "b", "u", "frame", "a"]
    );
    let found = editor.request("workspace/symbol", json!({"query": "SLw"}));
    assert_eq!(each(&found, "name"), ["slow"]);
    assert_eq!(
        slice(CLOSED, &found[0]["location"]["range"]),
        "const /*😀*/ slow = 2 * frame"
    );

    let nests =
        json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
    let mut editor = Editor::with_abilities(Project::new(), nests);
    editor.open(
        "a.dag",
        "platform { cores: 1 }\ntask t { node \"\": 1ms; node b: }",
    );
    let outline = editor.ask("documentSymbol", "a.dag");
    assert_eq!(each(&outline, "name"), ["platform", "t"]);
    assert_eq!(each(&outline[1]["children"], "name"), ["\"\"", "b"]);
}

#[test]
fn blocks_fold_and_paths_link() {
    let mut editor = editor();
    assert_eq!(
        editor.ask("foldingRange", "a.dag"),
        json!([{"startLine": 1, "endLine": 2, "kind": "comment"}, {"startLine": 3, "endLine": 9}])
    );
    let links = editor.ask("documentLink", "a.dag");
    assert_eq!(
        each(&links, "target"),
        [editor.uri("lib.dag"), editor.uri("t.txt")]
    );
    assert_eq!(slice(MAIN, &links[0]["range"]), "\"lib.dag\"");
}
