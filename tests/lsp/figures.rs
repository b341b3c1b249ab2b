//! Hover, inlay hints and semantic tokens.

use serde_json::json;

use crate::client::Editor;
use crate::harness::Project;
use crate::text::*;

/// Its longest path is a, b, d: 8ms. With c as a second chain, two cores leave nothing to wait for.
const DIAMOND: &str = "\
/// Half a frame.
const half = 10ms / 2

/// Forks
/// and joins.
// dagc: allow(tight-slack)
task t {
  deadline: 2 * half
  node a: 1ms
  node b: 6ms
  node c: 4ms
  node d: 1ms
  a -> {b, c} -> d
  assert finish(c) <= deadline
  assert volume < 12ms
}
";

#[track_caller]
pub(crate) fn hover(editor: &mut Editor, marked: &str) -> String {
    let hover = editor.ask_at("hover", "a.dag", marked);
    hover["contents"]["value"].as_str().unwrap().to_owned()
}

pub(crate) fn hints(editor: &mut Editor) -> Vec<String> {
    let hints = editor.ask("inlayHint", "a.dag");
    each(&hints, "label")
        .into_iter()
        .map(String::from)
        .collect()
}

/// The names that have a modifier, in order.
pub(crate) fn marked(editor: &mut Editor, modifier: &str) -> String {
    let legend = list(&editor.offer["semanticTokensProvider"]["legend"]["tokenModifiers"]);
    let bit = 1 << legend.iter().position(|name| name == modifier).unwrap();
    let data = editor.ask("semanticTokens/full", "a.dag")["data"].take();
    assert_eq!(editor.ask("semanticTokens/range", "a.dag")["data"], data);
    let data: Vec<u64> = serde_json::from_value(data).unwrap();
    let (text, mut line, mut column, mut names) = (editor.text("a.dag"), 0, 0, Vec::new());
    for token in data.chunks(5) {
        line += token[0];
        column = token[1] + if token[0] == 0 { column } else { 0 };
        let at = |character| json!({"line": line, "character": character});
        if token[4] & bit != 0 {
            names.push(slice(
                &text,
                &json!({"start": at(column), "end": at(column + token[2])}),
            ));
        }
    }
    names.join(" ")
}

#[test]
fn hover_gives_the_figures_and_the_doc_comment() {
    let mut editor = Editor::on(DIAMOND);
    for (marked, expected) in [
        (
            "task |t",
            "task t\n\n- volume: 12ms in 4 nodes\n- longest path: 8ms, a -> b -> d\n\
             - cores needed: 2 by Graham, 2 by long-path, 2 by multi-path\n\
             - deadline: 10ms, every 10ms\n- response: ≤ 8ms on 2 cores\n- slack: 2ms\n\
             - verdict: met\n- assumes: any work-conserving scheduler\n\
             - headroom: all times may grow by 25%\n\nForks\nand joins.",
        ),
        (
            "{|b, c}",
            "node b: 6ms\n\n- time: 6ms\n- finish: ≤ 7ms after release, on 2 cores\n\
             - path: on the longest path (8ms)\n- headroom: it may grow by 2ms\n\
             - assumes: any work-conserving scheduler",
        ),
        (
            "* |half",
            "const half = 10ms / 2\n\n- value: 5ms\n\nHalf a frame.",
        ),
        (
            "assert vol|ume",
            "assert volume < 12ms\n\n- value: 12ms\n- limit: 12ms\n- verdict: missed",
        ),
    ] {
        assert_eq!(hover(&mut editor, marked), expected);
    }
    assert!(hover(&mut editor, "finish(c|)").contains("2ms short of the longest path"));
    assert!(editor.ask_at("hover", "a.dag", "For|ks").is_null());
}

#[test]
fn names_stay_text_in_markdown() {
    let abilities = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let mut editor = Editor::with_abilities(Project::new(), abilities);
    editor.open("a.dag", "task \"```\" { node \"`<b>\": 1 }");
    let shown = hover(&mut editor, "task |\"");
    assert!(shown.starts_with("````dag\ntask \"```\"\n````"), "{shown}");
    assert!(shown.contains("longest path: 1, `` `<b> ``"), "{shown}");
}

#[test]
fn hints_follow_the_text() {
    let mut editor = Editor::on(DIAMOND);
    let first = editor.ask("inlayHint", "a.dag")[0].take();
    assert_eq!(first["position"], json!({"line": 6, "character": 6}));
    let shown = hints(&mut editor);
    assert_eq!(
        [&shown[0], &shown[2]],
        ["2 cores · ≤ 8ms · 2ms spare", "12ms · missed"]
    );
    editor.replace("a.dag", "node a", "cores: 1; node a");
    assert_eq!(hints(&mut editor)[0], "1 core · ≤ 12ms · deadline missed");
    assert_eq!(editor.ask_at("inlayHint", "a.dag", "|const"), json!([]));
}

#[test]
fn a_half_read_task_has_names_but_no_figures() {
    let mut editor = Editor::on(DIAMOND);
    assert_eq!(marked(&mut editor, "critical"), "a b d a b d");
    editor.replace("a.dag", "6ms", "6ms +* 1");
    assert_eq!(hints(&mut editor), [""; 0]);
    assert_eq!(marked(&mut editor, "critical"), "");
    assert_eq!(marked(&mut editor, "declaration"), "half t a b c d");
    for at in ["task |t", "{|b, c}", "assert vol|ume", "dead|line:"] {
        assert!(
            hover(&mut editor, at).contains("\n\n- no figures: "),
            "{at}"
        );
    }
    assert!(hover(&mut editor, "* |half").contains("value: 5ms"));
}

#[test]
fn a_shared_core_proves_nothing_while_a_neighbour_is_half_read() {
    let mut editor = Editor::on(
        "platform { cores: 1 }\ntask t { deadline: 10; node a: 6; assert response <= 10 }\n\
         task u { deadline: 10; node a: 1 }\nassert cores <= 1",
    );
    assert!(hints(&mut editor)[0].starts_with("1 shared core · ≤ "));
    assert!(
        hover(&mut editor, "|platform")
            .contains("1 of 1\n- system: schedulable\n- assumes: preemptive EDF")
    );
    editor.replace("a.dag", "a: 1", "a: 6 @");
    assert_eq!(hints(&mut editor), ["needs 1 core"]);
    for at in [
        "|platform",
        "task |t",
        "node |a",
        "assert |response",
        "assert |cores",
    ] {
        let shown = hover(&mut editor, at);
        assert!(
            !shown.contains(['≤']) && !shown.contains(": met") && !shown.contains("schedulable")
        );
    }
}

#[test]
fn the_mark_moves_with_the_longest_path_and_knows_copies() {
    let mut editor =
        Editor::on("task t { node \"😀\": 1; node n[2]: 1; node z: 3; \"😀\" -> n[1]; n[0] -> z }");
    assert_eq!(marked(&mut editor, "critical"), "n z n z");
    editor.replace("a.dag", "\"😀\": 1", "\"😀\": 9");
    assert_eq!(marked(&mut editor, "critical"), "\"😀\" n \"😀\" n");
}

#[test]
fn hover_gives_headroom_while_the_deadline_is_met() {
    let mut editor = Editor::on(DIAMOND);
    // The longest path of 8ms may grow to 10ms, and c may take as long as b then does.
    assert!(hover(&mut editor, "node |c").contains("headroom: it may grow by 4ms"));
    editor.replace("a.dag", "b: 6ms", "b: 9ms");
    assert!(!hover(&mut editor, "node |c").contains("headroom"));
}

#[test]
fn the_preview_draws_the_unsaved_text_unless_it_is_half_typed() {
    let mut editor = Editor::on(DIAMOND);
    let params = editor.about("a.dag");
    let page = editor.request("dagc/report", params.clone())["html"].take();
    assert!(page.as_str().unwrap().contains("<svg"));
    editor.replace("a.dag", "task t", "task renamed");
    let page = editor.request("dagc/report", params.clone())["html"].take();
    assert!(page.as_str().unwrap().contains("renamed"));
    editor.replace("a.dag", "-> d", "->> d");
    assert!(editor.request("dagc/report", params).is_null());
}
