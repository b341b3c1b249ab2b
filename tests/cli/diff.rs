//! `--diff` holds the bytes that `patch` will look for.

use crate::harness::Project;

fn diff(bytes: &[u8], args: &[&str]) -> Vec<u8> {
    let project = Project::with(bytes);
    project.command(args).output().unwrap().stdout
}

#[test]
fn a_diff_is_in_the_files_own_encoding() {
    let start: &[u8] = b"--- a.dag\n+++ a.dag\n@@ -1 +1 @@\n";
    let no_line_feed: &[u8] = b"\n\\ No newline at end of file\n";
    for (before, after, end) in [
        (&b"\xEF\xBB\xBF"[..], &b"\n"[..], &b""[..]),
        (b"", b" // \xB5s\r\n", b""),
        (b"// old Mac\r", b"\r", no_line_feed),
    ] {
        let [old, new] =
            [b"const a = 1MS", b"const a = 1ms"].map(|it| [before, it, after].concat());
        let expected = [start, b"-", &old, end, b"+", &new, end].concat();
        assert_eq!(
            diff(&old, &["check", "--diff", "--allow", "unused-const"]),
            expected
        );
    }
}

#[test]
fn a_diff_of_utf16_says_why_it_cannot_be_applied() {
    let text = "\u{FEFF}const   a = 1MS\n".encode_utf16();
    let project = Project::with(text.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    (project.run("check --diff").status(1).prints("1ms\n")).complains("do not read UTF-16");
}

#[test]
fn a_name_with_a_space_ends_in_a_tab() {
    let project = Project::new().file("a b.dag", "const   a = 1\n");
    project.run("fmt --diff").prints("--- a b.dag\t\n");
}
