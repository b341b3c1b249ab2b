//! Which platform counts when files import others.

use crate::harness::Project;

const WIDE: &str = "task a { period: 10ms; node x[8]: 9ms }";

fn codes(app: &str) -> Vec<String> {
    let project = Project::with(format!("{app}\n{WIDE}"))
        .file("small.dag", "platform { cores: 2 }")
        .file("large.dag", "const n = 8\nplatform { cores: n }")
        .file(
            "strict.dag",
            "platform { cores: 8 }\nassert utilization <= 1.5",
        )
        .file("upgrade.dag", "import \"small.dag\"\nplatform { cores: 8 }")
        .file("indirect.dag", "import \"small.dag\"")
        .file(
            "tasks.dag",
            "platform { cores: 1 }\ntask b { period: 1s; node y: 1ms }",
        );
    let mut codes = project.run("check a.dag --format json").codes();
    codes.sort();
    codes
}

#[test]
fn a_board_gives_its_platform_and_assertions() {
    assert_eq!(codes("import \"small.dag\""), ["platform-overloaded"]);
    assert_eq!(codes("import \"indirect.dag\""), ["platform-overloaded"]);
    assert_eq!(codes("import \"strict.dag\""), ["assertion-failed"]);
    assert_eq!(codes("import \"large.dag\""), [""; 0]);
}

#[test]
fn a_platform_of_its_own_replaces_the_others_in_silence() {
    let imports = "import \"strict.dag\"; import \"small.dag\"; import \"tasks.dag\"";
    assert_eq!(
        codes(&format!("{imports}\nplatform {{ cores: 9 }}")),
        [""; 0]
    );
}

#[test]
fn any_other_ignored_platform_is_a_warning() {
    assert_eq!(codes("import \"tasks.dag\""), ["ignored-platform"]);
    assert_eq!(codes("import \"upgrade.dag\""), ["ignored-platform"]);
    for imports in [
        "import \"small.dag\"; import \"large.dag\"",
        "import \"large.dag\"; import \"small.dag\"",
    ] {
        assert_eq!(codes(imports), ["ignored-platform", "platform-overloaded"]);
    }
}
