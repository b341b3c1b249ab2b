//! `--tracked`: the files that Git has in its index.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use dagc_compiler::{Disk, Sources, is_dag_file};

/// The tracked `.dag` files at or under `paths`, but for hidden ones and those deleted since.
pub(crate) fn dag_files(paths: &[PathBuf]) -> anyhow::Result<Vec<PathBuf>> {
    let listed = ls_files(
        Command::new("git")
            .args(["--literal-pathspecs", "ls-files", "-z", "--"])
            .args(paths),
    )?;
    let is_hidden = |path: &Path| {
        let starts_with_dot = |part: Component<'_>| matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b"."));
        let below = paths
            .iter()
            .filter_map(|named| path.strip_prefix(named).ok());
        (below
            .min_by_key(|below| below.as_os_str().len())
            .unwrap_or(path))
        .components()
        .any(starts_with_dot)
    };
    Ok(listed
        .into_iter()
        .filter(|path| is_dag_file(path) && !is_hidden(path) && path.symlink_metadata().is_ok())
        .collect())
}

/// Those of `identities` that somebody forgot to add: Git neither tracks nor ignores them.
pub(crate) fn forgotten(identities: &BTreeSet<PathBuf>) -> anyhow::Result<Vec<PathBuf>> {
    let others = [
        "ls-files",
        "-z",
        "--others",
        "--exclude-standard",
        "--",
        ":/",
    ];
    let mut files = ls_files(Command::new("git").args(others))?;
    files.retain(|file| !file.is_symlink() && identities.contains(&Disk.identity(file)));
    Ok(files)
}

fn ls_files(git: &mut Command) -> anyhow::Result<Vec<PathBuf>> {
    let output = (git.stdin(Stdio::null()).output())
        .context("`--tracked` needs Git, which cannot be run")?;
    ensure!(
        output.status.success(),
        "Git cannot list the tracked files: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    let names = output.stdout.split(|&byte| byte == 0);
    Ok(names
        .filter(|name| !name.is_empty())
        .map(path_from)
        .collect())
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
