//! The formats of `dagc check` that CI services read.

use serde_json::{Value, json};

use crate::harness::{Project, Run};

const CLEAN: &str = "task t { period: 9; node a: 1 }\n";
const UNKNOWN: &str =
    "task t {\n  period: 9\n  node \"🙂\": 1; \"🙂\" -> \"<50%&{0}\u{1}\u{ffff}\"\n}\n";

#[test]
fn a_clean_run_is_a_whole_report() {
    let run = |format| {
        let run = Project::with(CLEAN).run(&format!("check --format {format}"));
        run.status(0).complains("1 deadline met")
    };
    assert_eq!(run("sarif").json()["runs"][0]["results"], json!([]));
    assert_eq!(run("gitlab").json(), json!([]));
    assert_eq!(run("github").stdout, "");
    run("junit").prints(r#"<testsuite name="a.dag" tests="1" failures="0""#);
}

#[test]
fn sarif_has_uris_columns_in_characters_and_no_placeholders() {
    let project = Project::new().file("aé #1.dag", UNKNOWN).file("z.dag", [0]);
    let log = project.run("check --format sarif").status(1).json();
    let (run, first) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        first["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": {"uri": "a%C3%A9%20%231.dag"},
            "region": {"startLine": 3, "startColumn": 23, "endLine": 3, "endColumn": 35},
        })
    );
    assert!(
        first["message"]["text"]
            .as_str()
            .unwrap()
            .contains("<50%&{{0}}")
    );
    let rule = &run["tool"]["driver"]["rules"][first["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(rule["id"], "unknown-name");
    let unreadable = &run["results"][1]["locations"][0]["physicalLocation"];
    assert_eq!(unreadable["region"]["startLine"], 1);
}

#[cfg(unix)]
#[test]
fn github_annotations_are_escaped_and_have_columns_only_within_a_line() {
    let long = "task t { period: 9; node a: 5; assert length <= (1 +\n 2) }";
    let project = Project::new()
        .file("a,b:%\n.dag", UNKNOWN)
        .file("z.dag", long);
    let output = project.run("check --format github").status(1).stdout;
    let [first, second] = output.lines().collect::<Vec<_>>()[..] else {
        panic!("{output}")
    };
    let start = "::error title=dagc (unknown-name),file=a%2Cb%3A%25%0A.dag,line=3,endLine=3,col=23,endColumn=35::";
    assert!(
        first.starts_with(start) && first.contains("<50%25&"),
        "{first}"
    );
    assert!(
        second.contains("file=z.dag,line=1,endLine=2::z.dag:1:"),
        "{second}"
    );
}

#[test]
fn paths_start_at_the_checkout() {
    let project = Project::new().file("robot/a.dag", UNKNOWN);
    let mut command = project.command(&["check", "--format", "gitlab"]);
    command
        .current_dir(project.path("robot"))
        .env("CI_PROJECT_DIR", project.path(""));
    let absolute = project.path("robot/a.dag");
    for run in [
        Run::of(command, b""),
        project.run_args(&["check", "--format", "gitlab", absolute.to_str().unwrap()]),
    ] {
        let expected = json!({"path": "robot/a.dag", "lines": {"begin": 3, "end": 3}});
        assert_eq!(run.json()[0]["location"], expected);
    }
}

#[test]
fn gitlab_fingerprints_differ_and_stay_when_lines_move() {
    let text = "task t { period: 9; node a: 1; node b: 1; a -> b; a -> b; a -> b }";
    let fingerprints = |text: &str| -> Vec<Value> {
        let report = Project::with(text).run("check --format gitlab").json();
        report
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["fingerprint"].clone())
            .collect()
    };
    let before = fingerprints(text);
    assert_ne!(before[0], before[1]);
    assert_eq!(before, fingerprints(&format!("\n\n{text}")));
}

#[test]
fn junit_fails_exactly_the_files_that_fail() {
    let project = Project::with(UNKNOWN)
        .file("b.dag", "import \"a.dag\"")
        .file("c.dag", format!("const spare = 1\n{CLEAN}"));
    let suite = |name, failures| format!(r#"name="{name}.dag" tests="1" failures="{failures}""#);
    (project.run("check --format junit").status(1))
        .prints("&lt;50%&amp;{0}␁\u{fffd}")
        .prints(&suite("a", 1))
        .prints(&suite("b", 1))
        .prints(&suite("c", 0));
    project
        .run("check --format junit --deny-warnings")
        .prints(&suite("c", 1));
}

#[test]
fn sarif_keeps_the_errors_within_the_results_that_github_takes() {
    let unused: String = (0..25_000).map(|i| format!("const c{i} = 1\n")).collect();
    let project = Project::with(unused + "task t { period: 1; node a: 2 }");
    let run = project.run("check --format sarif").status(1).json()["runs"][0].take();
    let results = run["results"].as_array().unwrap();
    assert_eq!(results.len(), 25_000);
    assert_eq!(results[24_999]["level"], "error");
    let note = &run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"];
    assert!(note.as_str().unwrap().contains("lacks 1 more"), "{note}");
}
