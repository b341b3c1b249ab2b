//! Plausible input that must not pass for more than it is.

use serde_json::json;

use crate::harness::Project;

#[test]
fn a_slip_with_a_second_reading_is_not_fixed() {
    for body in ["a -> b#0 -> c", "node d: 12–8", "a' -> b'"] {
        let text = format!("task t {{\nperiod: 9; node a: 1; node b: 1\n{body}\n}}\n");
        let project = Project::with(&text);
        project.run("check --fix").status(1);
        assert_eq!(project.read("a.dag"), text);
    }
}

#[test]
fn a_failed_cell_among_the_samples_is_no_comment() {
    let with = |samples| {
        let text = "task t { period: 99; node a: measured(\"s.txt\") }";
        Project::with(text).file("s.txt", samples).run("check")
    };
    with("12\n#N/A\n").status(1).prints("line 2");
    with("12\n#DIV/0!\n").status(1).prints("line 2");
    with("####\n# Really!\n#RUN\n12\n").status(0);
}

#[cfg(unix)]
#[test]
fn a_linked_file_means_the_same_however_it_is_reached() {
    let project = Project::new()
        .file(
            "one/t.dag",
            "task t { period: 10; node a: measured(\"m.txt\") }",
        )
        .file("one/m.txt", "50")
        .file("two/m.txt", "1");
    std::os::unix::fs::symlink("../one/t.dag", project.path("two/t.dag")).unwrap();
    for paths in ["one two", "two one", "two"] {
        let run = project.run(&format!("check --format json {paths}"));
        assert_eq!(run.codes(), ["deadline-infeasible"]);
    }
}

#[test]
fn a_shared_core_proves_nothing_beside_an_unread_task() {
    let text = "task a { period: 10; node x: 6; assert response <= 6 }\n\
                task b { period: 9; node x: 3; x -> y }";
    let system = Project::with(text)
        .run("analyze a.dag --format json")
        .json();
    let task = &system["tasks"][0];
    assert_eq!(task["response"], json!(null));
    assert_eq!(
        [&task["verdict"], &task["assertions"][0]["verdict"]],
        ["unproven"; 2]
    );
}

#[test]
fn the_verdict_says_that_an_imported_platform_was_not_applied() {
    Project::with("import \"b.dag\"\ntask t { period: 10; node a[8]: 9 }")
        // A file with tasks is a system of its own. One without would give its platform.
        .file(
            "b.dag",
            "platform { cores: 2 }\ntask u { period: 10; node a: 1 }",
        )
        .run("check a.dag")
        .prints("ignored-platform")
        .prints("on 9 cores (an imported platform does not count)");
}

#[test]
fn an_export_says_what_it_cannot_carry() {
    let project = Project::with(
        "task a { period: 10; node x: 6 }\ntask b { period: 10; node x: 6 }\nassert cores <= 1",
    );
    let part = project.run("export a.dag --to json --task a --bound graham");
    assert_eq!(part.json()["assertions"], json!([]));
    (project.pipe("import -", part.stdout)).complains("the bound `graham` is not part");
}

#[test]
fn only_gitignore_hides_a_file_from_the_search() {
    let project = Project::with("task t { period: 1; node a: 2 }").file(".ignore", "a.dag");
    project.run("check").status(1);
}

#[test]
fn the_suggested_tightening_keeps_the_bound_and_reaches_named_cores() {
    let text = "platform { cores: 2 }\ntask t { period: 4; cores: 3; node a: 4; node b[2]: 2 }";
    Project::with(text)
        .run("check --bound long-path")
        .prints("`dagc tighten a.dag --bound long-path` can free 1 core")
        .prints("then lower the task's `cores`");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_loses_nothing_and_leaves_nothing() {
    let text = format!("task t {{{}}}", "a->b;".repeat(5000));
    let project = Project::with(&text);
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "ulimit -f 8; exec \"$0\" fmt",
        env!("CARGO_BIN_EXE_dagc"),
    ]);
    let output = limited.current_dir(project.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot rewrite `a.dag`"));
    assert_eq!(project.read("a.dag"), text);
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 1);
}
