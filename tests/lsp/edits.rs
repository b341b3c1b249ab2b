//! After any series of edits, the server's diagnostics are those of a fresh `dagc check`.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::client::Editor;
use crate::harness::Project;
use crate::text::{list, range, stops};

#[path = "../../crates/compiler/tests/support/random_edits.rs"]
mod random_edits;

/// The line, column, code and first line of the message of each diagnostic in a file.
type Findings = Vec<(u64, u64, String, String)>;

fn finding(line: u64, column: u64, diagnostic: &Value) -> (u64, u64, String, String) {
    let text = |field: &str| {
        diagnostic[field]
            .as_str()
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    (line, column, text("code"), text("message"))
}

fn from_server(editor: &mut Editor, name: &str) -> Findings {
    let pulled = editor.ask("diagnostic", name);
    let number = |it: &Value, field| it["range"]["start"][field].as_u64().unwrap();
    let mut findings: Findings = (list(&pulled["items"]).iter())
        .map(|it| finding(number(it, "line"), number(it, "character"), it))
        .collect();
    findings.sort();
    findings
}

fn from_check(diagnostics: &[Value], name: &str, text: &str) -> Findings {
    let text = text.replace("\r\n", "\n");
    let is_here = |it: &&Value| it["file"].as_str().unwrap().ends_with(name);
    let mut findings: Findings = (diagnostics.iter().filter(is_here))
        .map(|it| {
            let [line, column] =
                ["line", "column"].map(|field| it["start"][field].as_u64().unwrap() - 1);
            let characters = text.split(['\n', '\r']).nth(line as usize).unwrap().chars();
            let column: usize = characters.take(column as usize).map(char::len_utf16).sum();
            finding(line, column as u64, it)
        })
        .collect();
    findings.sort();
    findings
}

#[test]
fn any_series_of_edits_gives_the_diagnostics_of_a_fresh_check() {
    for seed in 0..5 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut editor = Editor::new(Project::new());
        for (name, text) in random_edits::FILES {
            editor.open(name, text);
        }
        for step in 0..20 {
            let (name, bytes, new) = random_edits::next(&mut random, |name| editor.text(name));
            let mut text = editor.text(name);
            let is_stop = |at| stops(&text).any(|stop| stop == at);
            if is_stop(bytes.start) && is_stop(bytes.end) {
                let change = json!({"range": range(&text, bytes.start, bytes.end), "text": new});
                text.replace_range(bytes, &new);
                editor.change(name, vec![change], text);
            }
            let shown = ["a.dag", "lib.dag"].map(|name| (name, from_server(&mut editor, name)));

            for (name, _) in random_edits::FILES {
                std::fs::write(editor.project.path(name), editor.text(name)).unwrap();
            }
            let folder = editor.project.path("");
            let args = ["check", "--format", "json", folder.to_str().unwrap()];
            let fresh = editor.project.run_args(&args).diagnostics();
            for (name, shown) in shown {
                let expected = from_check(&fresh, name, &editor.text(name));
                assert_eq!(shown, expected, "{name}, seed {seed}, step {step}");
            }
        }
    }
}
