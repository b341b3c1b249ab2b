//! Writes users' files so that no failure loses anything.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use dagc_compiler::Source;
use dagc_render::printable;
use tempfile::NamedTempFile;

use crate::console::Stream;

/// The bytes that store `text` the way `original` was stored.
pub(crate) fn encode(original: &Source, text: &str) -> anyhow::Result<Vec<u8>> {
    original.encoding().encode(text).context(
        "the new text has characters that the file's encoding lacks; save it as UTF-8 first",
    )
}

/// Replaces the text of the file that `original` was read from.
pub(crate) fn save(path: &Path, original: &Source, text: &str) -> anyhow::Result<()> {
    encode(original, text)
        .and_then(|bytes| replace(path, &bytes))
        .with_context(|| format!("cannot rewrite `{}`", path.display()))
}

/// Writes a file that may or may not exist. No reader ever sees half of it.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    ensure!(!path.is_dir(), "it is a folder");
    if path.is_file() {
        return replace(path, bytes);
    } else if path.symlink_metadata().is_ok() {
        // A device, a pipe, or a link to a file that does not exist yet.
        return Ok(fs::write(path, bytes)?);
    }
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    ensure!(folder.is_dir(), "its folder does not exist");
    // Opened as any new file is, so that the umask decides who may read it.
    let mut copy = tempfile::Builder::new()
        .prefix(".dagc-")
        .make_in(folder, |path| File::create_new(path))?;
    write_durably(copy.as_file_mut(), bytes)?;
    copy.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// Writes a complete copy beside the file and only then moves it into place.
fn replace(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let target = path.canonicalize()?;
    let metadata = target.metadata()?;
    ensure!(!metadata.permissions().readonly(), "it is read-only");
    let mut copy = tempfile::Builder::new()
        .prefix(".dagc-")
        .tempfile_in(target.parent().unwrap_or(&target))
        .map_err(|error| anyhow!("no copy can be written in its folder: {}", error.kind()))?;
    write_durably(copy.as_file_mut(), bytes)?;
    if !can_replace_by_rename(&copy, &metadata) {
        return overwrite(&target, bytes, copy);
    }
    fs::set_permissions(&copy, metadata.permissions())?;
    copy.persist(&target).map_err(|failure| failure.error)?;
    Ok(())
}

fn write_durably(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Whether moving the copy into place would keep the file's owner and its hard links.
#[cfg(unix)]
fn can_replace_by_rename(copy: &NamedTempFile, original: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    original.nlink() == 1
        && fchown(copy.as_file(), Some(original.uid()), Some(original.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_replace_by_rename(_copy: &NamedTempFile, _original: &Metadata) -> bool {
    true
}

/// Writes in place. If that fails halfway, the copy stays.
fn overwrite(target: &Path, bytes: &[u8], copy: NamedTempFile) -> anyhow::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    write_durably(&mut file, bytes).map_err(|error| match copy.keep() {
        Ok((_, kept)) => anyhow!("{error}; the whole new text is in `{}`", kept.display()),
        Err(_) => error.into(),
    })
}

/// Writes a file's text with its control characters made visible.
pub(crate) fn write_for_terminal(out: &mut Stream, text: &str) -> io::Result<()> {
    let mut lines = text.lines().flat_map(|line| line.split('\r'));
    lines.try_for_each(|line| writeln!(out, "{}", printable(&line.replace('\t', "    "))))
}
