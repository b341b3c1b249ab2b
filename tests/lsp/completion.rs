//! Completion in half-typed code.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::harness::Project;
use crate::text::*;

const START: &str = "import \"lib.dag\"\ntask t {\n  period: 1ms\n  const k = 2\n  node a: 1ms\n  node \"b/c\": 1ms\n  ";

fn editor() -> Editor {
    let project = (Project::new().file("lib.dag", "const frame = 1ms")).file("data/t.txt", "1");
    let mut editor = Editor::new(project);
    editor.open("a.dag", "");
    editor
}

fn offers(editor: &mut Editor, marked: &str) -> Value {
    editor.set("a.dag", &marked.replace('|', ""));
    editor.ask_at("completion", "a.dag", marked)["items"].take()
}

#[test]
fn the_offers_fit_the_place() {
    const NODES: &str = "a \"b/c\"";
    const UNITS: &str = "ms us ns s Hz kHz";
    let mut editor = editor();
    for (typed, expected) in [
        (
            "|",
            "node order const assert deadline cores releases priority pin max_period a \"b/c\"",
        ),
        ("a -> |", NODES),
        ("a ->\n |", NODES),
        ("a => {a, b|", NODES),
        ("a -> \"b|", NODES),
        ("order |", NODES),
        ("assert finish(|", NODES),
        ("node |", ""),
        ("node x|", ""),
        ("node x: |", "k frame measured"),
        ("node x[|", "k frame measured"),
        ("deadline: 2 * (fr|", "k frame measured"),
        ("node x: 2m|", UNITS),
        ("node x: measured(\"data/t.txt\", |", UNITS),
        ("node x: measured(\"|", "data/"),
        ("node x: measured(\"data/|\")", "t.txt"),
        (
            "assert |",
            "response finish length volume cores utilization",
        ),
        ("assert response <= |", "k frame period deadline measured"),
        ("assert response <= 1ms |", "on"),
        ("assert response <= 1ms on 2 |", "cores"),
        ("// a -> |", ""),
        ("/* a -> | */", ""),
    ] {
        for ending in ["", "\n}\n"] {
            let items = offers(&mut editor, &format!("{START}{typed}{ending}"));
            assert_eq!(each(&items, "label").join(" "), expected, "{typed}{ending}");
        }
    }
    for (typed, expected) in [
        ("|", "task platform import const assert"),
        ("task t {}\nta|", "task platform import const assert"),
        ("task |", ""),
        ("assert |", "cores utilization latency"),
        ("import \"|", "data/ lib.dag"),
        ("platform { cores: 2; |}", "shared pool"),
        (
            "platform {\n shared: |",
            "partitioned_edf global_edf partitioned_fp thread_pool",
        ),
    ] {
        let items = offers(&mut editor, typed);
        assert_eq!(each(&items, "label").join(" "), expected, "{typed}");
    }
}

#[test]
fn an_offer_replaces_the_word_or_the_string() {
    let mut editor = editor();
    for (typed, label, expected) in [
        ("a -> b|x -> a", "\"b/c\"", "a -> \"b/c\" -> a"),
        ("a -> \"b|\"", "\"b/c\"", "a -> \"b/c\""),
        ("a -> \"b| -> a", "\"b/c\"", "a -> \"b/c\" -> a"),
        ("dead|", "deadline", "deadline: "),
        ("node x: 2m|", "ms", "node x: 2ms"),
        (
            "node x: measured(\"|\")",
            "data/",
            "node x: measured(\"data/\")",
        ),
        (
            "node x: measured(\"data/|\")",
            "t.txt",
            "node x: measured(\"data/t.txt\")",
        ),
    ] {
        let items = offers(&mut editor, &format!("{START}{typed}"));
        let item = list(&items)
            .iter()
            .find(|item| item["label"] == label)
            .unwrap();
        let completed = apply(&editor.text("a.dag"), &json!([item["textEdit"]]));
        assert_eq!(completed, format!("{START}{expected}"));
    }
}

#[test]
fn a_long_list_narrows_to_what_is_typed() {
    let nodes: String = (0..2000).map(|n| format!("node n{n}: 1\n")).collect();
    let mut editor = Editor::on(&format!("task t {{\n{nodes}n0 -> n199"));
    let answer = editor.ask_at("completion", "a.dag", "-> n199|");
    assert_eq!(
        (list(&answer["items"]).len(), &answer["isIncomplete"]),
        (11, &json!(true))
    );
}
