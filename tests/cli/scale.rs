//! Large inputs neither overflow the stack nor flood the terminal.

use std::fmt::Write;

use crate::harness::Project;

#[test]
fn a_chain_of_a_million_nodes_is_checked() {
    let mut text = "task chain {\ndeadline: 999_999\n".to_owned();
    (0..1_000_000).for_each(|at| writeln!(text, "node n{at}: 1").unwrap());
    (0..1_000_000).for_each(|at| write!(text, "{}n{at}", if at > 0 { "->" } else { "" }).unwrap());
    let run = Project::with(text + "\n}")
        .run("check")
        .status(1)
        .prints("takes 1000000, 1 past")
        .prints("999992 more");
    assert!(run.stdout.len() < 2000);
}

#[test]
fn ten_thousand_errors_on_one_line_fill_a_few_screens() {
    let edges: String = (0..10_000)
        .map(|at| format!("a -> missing{at}; "))
        .collect();
    let project = Project::with(format!("task w {{}}\ntask t {{ node a: 1; {edges} }}"));
    let run = project
        .run("check")
        .status(1)
        .prints("… and 9982 more diagnostics")
        .prints("10000 errors and 2 warnings");
    assert!(
        run.stdout.lines().count() < 250
            && run.stdout.lines().all(|line| line.chars().count() < 120)
    );
    assert!(!run.stdout.contains("warning["));
    assert_eq!(
        project.run("check --format concise").stdout.lines().count(),
        10_003
    );
}

#[test]
fn constants_may_form_a_long_chain() {
    let constants: String = (0..20_000)
        .map(|at| format!("const c{at} = c{}\n", at + 1))
        .collect();
    let text = format!("{constants}task t {{ period: c0; node a: 1 }}\n");
    Project::with(format!("{text}const c20000 = 1"))
        .run("check --deny-warnings")
        .status(0);
    assert_eq!(
        Project::with(format!("{text}const c20000 = c0"))
            .run("check --format json")
            .codes(),
        ["cycle"]
    );
}

#[test]
fn imports_nest_64_deep() {
    let project = (0..65).fold(Project::new(), |project, at| {
        project.file(&format!("{at}.dag"), format!("import \"{}.dag\"", at + 1))
    });
    let project = project.file("65.dag", "");
    project.run("check 1.dag").status(0);
    assert_eq!(
        project.run("check 0.dag --format json").codes(),
        ["limit-exceeded"]
    );
}

/// The cap is that of a small CI runner. Without it, the only sign of a late refusal is the time taken.
#[cfg(target_os = "linux")]
#[test]
fn a_huge_file_past_a_limit_is_refused_within_a_gigabyte() {
    let task = |body: String| format!("task t {{ period: 1; node a: 1; node b: 1\n{body}}}");
    for (text, cause) in [
        (task("{a,a,a,a,a}->{b,b,b,b}\n".repeat(2_500_000)), "edges"),
        ("task t{node a[9]:1}\n".repeat(2_500_000), "nodes"),
        (task("{".repeat(60_000_000)), "nest"),
        (
            task(format!("node c: 1{}", "+1".repeat(2_600_000))),
            "tokens",
        ),
        (
            task(format!("node c: 1{}", "+1".repeat(28_000_000))),
            "operators",
        ),
        ("@\n".repeat(5_000_000), "the rest of the file is not read"),
    ] {
        let project = Project::with(text);
        let mut capped = std::process::Command::new("sh");
        let script = r#"ulimit -v 1000000; exec "$0" check --format concise "$1""#;
        capped.args(["-c", script, env!("CARGO_BIN_EXE_dagc")]);
        // Each thread reserves address space of its own.
        capped
            .arg(project.path("a.dag"))
            .env("RAYON_NUM_THREADS", "1");
        let output = capped.output().unwrap();
        let stdout = String::from_utf8_lossy(&output.stdout);
        let refusal = stdout.lines().find(|line| line.contains("limit-exceeded"));
        assert!(refusal.is_some_and(|line| line.contains(cause)), "{cause}");
        assert_eq!(output.status.code(), Some(1));
    }
}
