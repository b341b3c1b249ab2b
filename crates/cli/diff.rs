//! `--diff`: a change to a file as a unified diff.

use std::io::Write;
use std::path::Path;

use dagc_compiler::Source;
use dagc_render::printable;
use dagc_syntax::Encoding;
use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, capture_diff_slices, group_diff_ops};

use crate::console::Console;
use crate::rewrite;

const CONTEXT_LINES: usize = 3;

/// A pipe gets the file's own bytes, so that `patch -p0` and `git apply -p0` take the diff. A terminal
/// gets readable text.
pub(crate) fn write(
    console: &mut Console,
    path: &Path,
    old: &Source,
    new: &str,
) -> anyhow::Result<()> {
    let name = printable(&path.to_string_lossy()).into_owned();
    let as_text = || unified(&name, old.text().as_bytes(), new.as_bytes());
    if console.out.is_terminal {
        let diff = String::from_utf8(as_text())?;
        return Ok(rewrite::write_for_terminal(&mut console.out, &diff)?);
    }
    let diff = if matches!(old.encoding(), Encoding::Utf16Le | Encoding::Utf16Be) {
        console.say(format_args!(
            "warning: the diff of `{name}` cannot be applied, because `patch` and `git apply` do \
             not read UTF-16; let dagc rewrite the file, or save it as UTF-8"
        ));
        as_text()
    } else {
        let (before, after) = (
            rewrite::encode(old, old.text())?,
            rewrite::encode(old, new)?,
        );
        unified(&name, &before, &after)
    };
    Ok(console.out.write_all(&diff)?)
}

/// Lines end at LF alone, as they do for `patch`.
fn unified(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let [old, new]: [Vec<&[u8]>; 2] =
        [old, new].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect());
    let steps = capture_diff_slices(Algorithm::Myers, &old, &new);
    let mut diff = Vec::new();
    for hunk in group_diff_ops(steps, CONTEXT_LINES) {
        if diff.is_empty() {
            // Without a tab after it, a name ends at its first space.
            let end = if name.contains(' ') { "\t" } else { "" };
            diff.extend(format!("--- {name}{end}\n+++ {name}{end}\n").bytes());
        }
        diff.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for change in hunk.iter().flat_map(|step| step.iter_changes(&old, &new)) {
            diff.extend(change.tag().to_string().bytes());
            diff.extend(change.value());
            if !diff.ends_with(b"\n") {
                diff.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    diff
}
