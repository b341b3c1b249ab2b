//! `dagc check`: files, formats, levels and exit codes.

use dagc_syntax::Encoding;
use serde_json::json;

use crate::harness::{Project, Run};

const GOOD: &str = "task t {\n  period: 10ms\n  node größe: 800µs\n}\n";
const LATE: &str = "task t {\n  period: 10ms\n  node a: 11ms\n}\n";
const WARNED: &str = "task t {\n  node a: 1\n}\n";

#[test]
fn the_last_line_is_the_verdict() {
    assert_eq!(
        Project::with(GOOD).run("check").status(0).stdout,
        "✓ a.dag: 1 deadline met on 1 core, assuming preemptive EDF on each shared core\n"
    );
    Project::with(GOOD)
        .run("check --cores 4")
        .prints("1 deadline met on 1 of 4 cores");
    Project::with(WARNED)
        .run("check")
        .status(0)
        .prints("✓ a.dag: no deadline to prove, with 1 warning");
    Project::with(LATE)
        .file("b.dag", WARNED)
        .run("check")
        .status(1)
        .prints("✗ 2 files: 1 error and 1 warning");
}

#[test]
fn bad_usage_exits_with_2() {
    let project = Project::new().file("notes.txt", "");
    project
        .run("check")
        .status(2)
        .complains("there is no .dag file in `.`");
    project
        .run("check gone.dag")
        .status(2)
        .complains("cannot read `gone.dag`: there is no such file");
    project
        .run("check --cores 0")
        .status(2)
        .complains("from 1 to 65536");
    project
        .run("check --allow cycle")
        .status(2)
        .complains("errors cannot be silenced");
    project
        .run("explain cylce")
        .status(2)
        .complains("did you mean `cycle`?");
    project.run("analyze .").status(2).complains("is a folder");
}

#[test]
fn levels_change_what_fails() {
    let project = Project::with(WARNED);
    project.run("check --deny-warnings").status(1);
    project
        .run("check --deny no-deadline --format concise")
        .status(1)
        .prints("a.dag:1:6: error[no-deadline]");
    project
        .run("check --allow no-deadline,empty-task --deny-warnings")
        .status(0);
}

#[test]
fn a_folder_is_searched_as_git_would() {
    let project = Project::with(GOOD)
        .file("sub/B.DAG", GOOD)
        .file("build/c.dag", LATE)
        .file(".gitignore", "build/\n");
    project.run("check . a.dag").status(0).prints("2 files");
    project.run("check build/c.dag").status(1);
}

#[test]
fn an_imported_files_error_is_shown_once_and_in_that_file() {
    let project = Project::with("import \"lib/../lib/b.dag\"\n").file("lib/b.dag", LATE);
    for line in ["check --format json", "check a.dag --format json"] {
        let diagnostics = project.run(line).status(1).diagnostics();
        assert_eq!(diagnostics.len(), 1);
        assert!(diagnostics[0]["file"].as_str().unwrap().ends_with("b.dag"));
    }
}

#[test]
fn standard_input_imports_from_where_its_name_says() {
    let project = Project::new().file("lib/rates.dag", "const rate = 10ms");
    let text = "import \"rates.dag\"\ntask t { period: rate; node a: 1ms }";
    project
        .pipe("check - --stdin-filename lib/new.dag", text)
        .status(0)
        .prints("lib/new.dag");
    project
        .pipe("check - --format concise", text)
        .status(1)
        .prints("<stdin>:1:8: error[unreadable-file]");
}

#[test]
fn every_encoding_and_line_end_gives_the_same_result() {
    let text = GOOD.replace("800µs", "2 * 😀");
    let expected = Project::with(&text).run("check --format json").stdout;
    for encoding in [Encoding::Utf8Bom, Encoding::Utf16Le, Encoding::Utf16Be] {
        for line_end in ["\n", "\r\n", "\r"] {
            let bytes = encoding.encode(&text.replace('\n', line_end)).unwrap();
            assert_eq!(
                Project::with(bytes).run("check --format json").stdout,
                expected
            );
        }
    }
    let legacy =
        |text: &str| Project::with(Encoding::Windows1252 { bom: false }.encode(text).unwrap());
    assert_eq!(
        legacy(GOOD).run("check --format json").status(0).codes(),
        ["encoding"]
    );
    legacy(&format!("// dagc: allow(encoding)\n{GOOD}"))
        .run("check --deny-warnings")
        .status(0);
}

#[test]
fn json_counts_characters_from_1() {
    let diagnostics = Project::with("task t {\n  period: 10ms\n  node \"😀é\": 2MS\n}")
        .run("check --format json")
        .diagnostics();
    let (start, end) = (
        json!({"line": 3, "column": 15}),
        json!({"line": 3, "column": 17}),
    );
    let edit = json!({"file": "a.dag", "start": start, "end": end, "text": "ms"});
    let expected = json!({
        "code": "syntax", "severity": "error", "message": "`MS` is written `ms`", "verdict": null,
        "file": "a.dag", "start": start, "end": end, "caption": null, "labels": [], "notes": [],
        "help": "replace with `ms`", "fixes": [{"title": "Replace with `ms`", "safe": true, "edits": [edit]}],
    });
    assert_eq!(diagnostics, [expected]);
    let clean = Project::with(GOOD).run("check --format json").json();
    assert_eq!(clean["version"], 1);
    assert_eq!(clean["diagnostics"], json!([]));
}

#[test]
fn a_report_has_the_files_own_line_numbers_and_columns() {
    let project = Project::with(format!(
        "import \"b.dag\"{}/* {} */ const c = 1",
        "\n".repeat(1000),
        "x".repeat(500)
    ))
    .file("b.dag", "// \x0C\u{2028}\nconst c = 2");
    let expected = "\
error[duplicate-name]: `c` is already a constant
      ╭─[ a.dag:1001:514 ]
      │
 1001 │ …xxxxxxxxxxxxxxxxxxxx */ const c = 1
      │                                ┬
      │                                ╰── again here
      │
      ├─[ b.dag:2:7 ]
      │
    2 │ const c = 2
      │       ┬
      │       ╰── first here
──────╯
";
    project.run("check a.dag").prints(expected);
    let colored = project.run("check a.dag --color always").stdout;
    assert!(colored.contains('\x1B'));
    assert!(
        anstream::adapter::strip_str(&colored)
            .to_string()
            .starts_with(expected)
    );
}

#[test]
fn no_color_is_honoured_and_a_files_escapes_are_defused() {
    let project =
        Project::with("task \"\x1B[2J\u{202E}\" { period: 1; node a: 2 } // \x1B]0;title\x07");
    for line in [
        &["check"][..],
        &["check", "--format", "concise"],
        &["analyze", "a.dag"],
    ] {
        let mut command = project.command(line);
        command.env("NO_COLOR", "1");
        let run = Run::of(command, b"").prints("␛[2J");
        assert!(!run.stdout.contains(['\x1B', '\x07', '\u{202E}']));
    }
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let project = Project::with(format!("task t {{\n{}}}", "a -> b\n".repeat(2000)));
    let mut child = project
        .command(&["check", "--format", "json"])
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
fn the_output_is_the_same_for_any_thread_count() {
    let project = (0..20).fold(Project::new(), |project, at| {
        project.file(&format!("{at}.dag"), [LATE, WARNED][at % 2])
    });
    let [one, many] = ["1", "8"].map(|threads| {
        let mut command = project.command(&["check"]);
        command.env("RAYON_NUM_THREADS", threads);
        Run::of(command, b"").status(1).stdout
    });
    assert_eq!(one, many);
}

#[test]
fn what_is_not_a_text_file_gets_one_error() {
    Project::with(b"\x7FELF\0\0\x01")
        .run("check")
        .status(1)
        .prints("cannot read `a.dag`: it is binary data");
    Project::with("import \"sub\"")
        .file("sub/x", "")
        .run("check")
        .status(1)
        .prints("it is a folder");
    let project = Project::with("");
    std::fs::File::create(project.path("a.dag"))
        .unwrap()
        .set_len((64 << 20) + 1)
        .unwrap();
    assert_eq!(
        project.run("check --format json").status(1).codes(),
        ["limit-exceeded"]
    );
}

#[cfg(unix)]
#[test]
fn devices_and_links_do_no_harm() {
    Project::with("import \"/dev/zero\"")
        .run("check")
        .status(1)
        .prints("it is not a regular file");
    let project = Project::with(GOOD).file("sub/x", "");
    std::os::unix::fs::symlink("..", project.path("sub/up")).unwrap();
    project.run("check").status(0);
    std::os::unix::fs::symlink("loop.dag", project.path("loop.dag")).unwrap();
    assert_eq!(
        project.run("check --format json").status(1).codes(),
        ["unreadable-file"]
    );
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Project::new()
            .run(&format!("completions {shell}"))
            .status(0)
            .prints("analyze");
    }
}

#[test]
fn the_verdict_and_the_json_name_the_scheduler_of_each_proof() {
    let project = Project::with(
        "task light { period: 10ms; node a: 2ms }\ntask heavy { period: 10ms; node a[2]: 8ms }",
    );
    project.run("check").status(0).prints(
        "2 deadlines met on 3 cores, assuming any work-conserving scheduler on dedicated cores \
         and preemptive EDF on each shared core\n",
    );
    let proofs = project.run("check --format json").json()["proofs"][0].take();
    assert_eq!(
        proofs["schedulers"],
        serde_json::json!(["work_conserving", "partitioned_edf"])
    );
    assert_eq!(proofs["deadlines"][0]["task"], "light");
    assert_eq!(proofs["deadlines"][0]["scheduler"], "partitioned_edf");
    assert_eq!(
        proofs["deadlines"][1]["assumes"],
        "any work-conserving scheduler"
    );
}
