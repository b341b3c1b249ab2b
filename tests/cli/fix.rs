//! `dagc check --fix` and `--diff`.

use std::fs;

use dagc_syntax::Encoding;

use crate::harness::Project;

const SLIPS: &str = "\
# Fusion
Task t {
  period = 10MS
  node capture 2,5 msec
  node “fuse”: 1ms // dagc: allow(empty-task)
  captrue → fuse
  capture -> fuse
}
";
const MENDED: &str = "\
// Fusion
task t {
  period: 10ms
  node capture: 2.5 ms
  node \"fuse\": 1ms
  capture -> fuse
}
";

#[test]
fn fixes_converge_and_keep_the_encoding_and_line_ends() {
    for encoding in [Encoding::Utf8, Encoding::Utf8Bom, Encoding::Utf16Le] {
        for line_end in ["\n", "\r\n", "\r"] {
            let stored = |text: &str| encoding.encode(&text.replace('\n', line_end)).unwrap();
            let project = Project::with(stored(SLIPS));
            project
                .run("check --fix --deny-warnings")
                .status(0)
                .complains("fixed 12 problems in a.dag");
            assert_eq!(fs::read(project.path("a.dag")).unwrap(), stored(MENDED));
        }
    }
}

#[test]
fn a_fix_that_guesses_or_relaxes_is_offered_and_not_applied() {
    for text in [
        "task t { deadline: 20; cores: 1; node a[2]: 12 }",
        "platform { cores: 1 }\ntask t { deadline: 20; node a[2]: 12 }",
        "task t { deadline: 20ms; node a: 12 }",
        "task t { deadline: 20; node left: 1; node lidar_r: 1; left -> lidar_l }",
    ] {
        let project = Project::with(text);
        let diagnostics = project
            .run("check --fix --format json")
            .status(1)
            .diagnostics();
        assert_eq!(diagnostics[0]["fixes"][0]["safe"], false, "{text}");
        assert_eq!(project.read("a.dag"), text);
    }
}

#[test]
fn diff_changes_nothing() {
    let project = Project::with(SLIPS);
    project
        .run("check --diff")
        .status(1)
        .prints("--- a.dag\n+++ a.dag\n")
        .prints("-Task t {\n")
        .prints("+task t {\n");
    assert_eq!(project.read("a.dag"), SLIPS);
    assert_eq!(
        Project::with(MENDED).run("check --diff").status(0).stdout,
        ""
    );
}

#[test]
fn standard_input_is_fixed_to_standard_output() {
    for text in [SLIPS, MENDED] {
        assert_eq!(
            Project::new().pipe("check --fix -", text).status(0).stdout,
            MENDED
        );
    }
}

#[cfg(unix)]
#[test]
fn a_rewrite_keeps_mode_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new()
        .file("real", SLIPS)
        .file("hard.dag", SLIPS)
        .file("locked.dag", SLIPS);
    let set_mode = |name, mode| {
        fs::set_permissions(project.path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    set_mode("real", 0o750);
    set_mode("locked.dag", 0o444);
    symlink("real", project.path("soft.dag")).unwrap();
    fs::hard_link(project.path("hard.dag"), project.path("twin")).unwrap();

    project
        .run("check --fix")
        .status(2)
        .complains("cannot rewrite `locked.dag`: it is read-only");
    assert!(project.path("soft.dag").is_symlink());
    assert_eq!(
        project
            .path("real")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o750
    );
    assert_eq!(
        ["real", "twin", "locked.dag"].map(|name| project.read(name)),
        [MENDED, MENDED, SLIPS]
    );
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 5);
}
