//! The examples, and the samples in the manual and on the codes' pages.

use std::fs;

use dagc_compiler::{Code, Level};
use dagc_syntax::Encoding;

use crate::harness::{Project, files_in, repository};

const DROPPED: &str = r#"[{"name": "solve", "ph": "B", "ts": 0},
    {"name": "solve", "ph": "X", "ts": 1000, "dur": 300}]"#;

/// Each fenced block with the words after its opening fence.
pub(crate) fn blocks(markdown: &str) -> impl Iterator<Item = (&str, String)> {
    markdown.split("\n```").skip(1).step_by(2).map(|block| {
        let (info, code) = block.split_once('\n').unwrap_or((block, ""));
        (info, format!("{code}\n"))
    })
}

#[test]
fn every_page_has_a_bad_example_and_a_good_one() {
    let list = Project::new().run("explain").status(0).stdout;
    let project = |text: &[u8]| {
        Project::with(text)
            .file(
                "run.json",
                r#"[{"name": "solve", "ph": "X", "ts": 0, "dur": 300}]"#,
            )
            .file("dropped.json", DROPPED)
            .file("solve.txt", "280\n310\n")
            .file(
                "camera.dag",
                "platform { cores: 1 }\ntask camera { period: 1s; node read: 1ms }",
            )
    };
    for &code in Code::ALL {
        assert!(
            list.lines()
                .any(|line| line.starts_with(code.name()) && line.ends_with(code.summary()))
        );
        let page = Project::new()
            .run(&format!("explain {code}"))
            .status(0)
            .stdout;
        if code.is_about_traces() {
            // tests/cli/verify.rs runs these.
            continue;
        }
        let [(info, bad), (_, good)] = &blocks(&page).collect::<Vec<_>>()[..] else {
            panic!("{code}")
        };
        let encoding = if info.ends_with("windows-1252") {
            Encoding::Windows1252 { bom: false }
        } else {
            Encoding::Utf8
        };
        let flag = if code.default_level() == Level::Allow {
            format!("--warn {code}")
        } else {
            String::new()
        };
        let check = format!("check --format json {flag}");
        assert_eq!(
            project(&encoding.encode(bad).unwrap()).run(&check).codes(),
            [code.name()]
        );
        assert_eq!(
            project(good.as_bytes()).run(&check).codes(),
            [""; 0],
            "{code}"
        );
    }
}

#[test]
fn the_examples_are_clean() {
    Project::new()
        .run_args(&[
            "check",
            "--deny-warnings",
            repository().join("examples").to_str().unwrap(),
        ])
        .status(0);
}

/// A block marked `dag` is a whole file. The codes that it gets follow on the fence: `dag cycle`.
#[test]
fn the_manuals_samples_get_the_diagnostics_that_they_name() {
    let mut samples = 0;
    for page in files_in("docs", "md")
        .into_iter()
        .chain([repository().join("README.md")])
    {
        let markdown = fs::read_to_string(&page).unwrap();
        for (info, text) in blocks(&markdown) {
            let mut words = info.split_whitespace();
            // The guide's samples come with files of their own, and have a test of their own.
            if words.next() == Some("dag") && !page.ends_with("guide.md") {
                let codes = Project::with(&text).run("check --format json").codes();
                assert_eq!(
                    codes,
                    words.collect::<Vec<_>>(),
                    "{}\n{text}",
                    page.display()
                );
                samples += 1;
            }
        }
    }
    assert!(samples > 1);
}

#[test]
fn the_readme_shows_what_dagc_prints() {
    let readme = fs::read_to_string(repository().join("README.md")).unwrap();
    let first = |kind| {
        blocks(&readme)
            .find(|(info, _)| info.starts_with(kind))
            .unwrap()
            .1
    };
    let run = Project::new()
        .file("perception.dag", first("dag"))
        .run("check")
        .status(1);
    assert!(run.stdout.starts_with(&first("text")), "{}", run.stdout);
}

/// Each `text` block is part of what the commands before it print.
#[cfg(unix)]
#[test]
fn the_guide_runs_as_written() {
    let guide = fs::read_to_string(repository().join("docs/guide.md")).unwrap();
    let (mut project, mut printed, mut compared) = (Project::new(), String::new(), 0);
    for (info, text) in blocks(&guide) {
        match info {
            "dag" => project = project.file("perception.dag", text),
            "dag robot.dag" => project = project.file("robot.dag", text),
            "sh" => {
                let script = format!("dagc() {{ \"$0\" \"$@\"; }}\n{text}");
                let mut shell = std::process::Command::new("sh");
                shell.args(["-c", &script, env!("CARGO_BIN_EXE_dagc")]);
                let output = shell.current_dir(project.path("")).output().unwrap();
                printed = String::from_utf8(output.stdout).unwrap();
            }
            _ => {
                assert!(printed.contains(&text), "{text}\nis not in\n{printed}");
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 9);
}
