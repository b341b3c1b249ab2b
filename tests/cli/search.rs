//! Which files a search of a folder finds.

use std::process::Command;

use crate::harness::{Project, Run};

const LATE: &str = "task   t { period: 1; node a: 2 }\n";
const GOOD: &str = "task t {\n  period: 3\n  node a: 2\n}\n";

fn run_in(project: &Project, folder: &str, args: &[&str]) -> Run {
    let mut command = project.command(args);
    command.current_dir(project.path(folder));
    command.env("HOME", project.path(""));
    command.env("XDG_CONFIG_HOME", project.path("config"));
    Run::of(command, b"")
}

#[test]
fn no_ignore_file_outside_the_checkout_hides_a_file() {
    for (marker, ignore_file) in [
        ("repo/.git/HEAD", ".gitignore"),
        // A submodule or a linked worktree.
        ("repo/.git", ".gitignore"),
        // An unpacked archive.
        ("repo/README", ".gitignore"),
        ("repo/.git/HEAD", "repo/.git/info/exclude"),
        ("repo/.git/HEAD", "config/git/ignore"),
    ] {
        let project = (Project::new()
            .file(marker, "")
            .file(ignore_file, "late.dag\n"))
        .file("repo/sub/late.dag", LATE)
        .file("repo/sub/good.dag", GOOD);
        for folder in ["repo", "repo/sub"] {
            run_in(&project, folder, &["check"]).status(1);
            (run_in(&project, folder, &["fmt", "--check"]).status(1)).prints("late.dag");
        }
        project.run("check repo").status(1);
        if marker.contains(".git") {
            project.run("check").status(1);
        }
    }
}

#[test]
fn the_checkouts_own_ignore_files_apply_from_any_folder() {
    let project = (Project::new().file(".git/HEAD", ""))
        .file(
            ".gitignore",
            "\u{FEFF}/a/b/out/\r\n*.gen.dag\r\n{x,y}.dag\r\n[\r\n",
        )
        .file("a/.gitignore", "!kept.gen.dag")
        .file("a/b/out/late.dag", LATE)
        .file("a/b/late.gen.dag", LATE)
        .file("a/b/kept.gen.dag", GOOD)
        .file("a/b/x.dag", GOOD);
    for folder in ["", "a", "a/b"] {
        (run_in(&project, folder, &["check"]).status(0)).prints("2 files");
    }
    project.run("check a/b/out").status(1);
}

#[test]
fn tracked_takes_what_is_in_the_index_and_not_excluded() {
    let project = (Project::with(GOOD).file("draft.dag", LATE))
        .file("dagc.toml", "exclude = ['vendor/']")
        .file("vendor/deep/late.dag", LATE)
        .file(".gitignore", "forced.dag")
        .file("forced.dag", LATE);
    let git = |args: &[&str]| {
        let mut git = Command::new("git");
        git.args(args).current_dir(project.path(""));
        git.output().is_ok_and(|output| output.status.success())
    };
    if !git(&["init"]) {
        project.run("check --tracked").status(2).complains("Git");
        return;
    }
    project.run("check --tracked").status(0).prints("0 files");
    assert!(git(&["add", "a.dag", "vendor"]));
    project.run("check --tracked").status(0).prints("a.dag");
    project
        .run("fmt --tracked draft.dag vendor/deep/late.dag")
        .status(0);
    assert_eq!(
        [LATE; 2],
        ["draft.dag", "vendor/deep/late.dag"].map(|name| project.read(name))
    );
    std::fs::write(project.path("a.dag"), "import \"new.dag\"").unwrap();
    std::fs::write(project.path("new.dag"), GOOD).unwrap();
    (project.run("check --tracked").status(1)).complains("`new.dag`, which is not tracked");
    assert!(git(&["add", "new.dag"]));
    project.run("check --tracked").status(0);
    assert!(git(&["add", "--force", "forced.dag"]));
    project.run("check --tracked").status(1);
    project.run("check --tracked -").status(2);
}
