//! From URIs to paths, and from paths to the files that they name.

use std::path::{Path, PathBuf};

use dagc_compiler::{Disk, Sources};
use tower_lsp::lsp_types::Url;

pub(crate) fn file_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

/// As on the disk, but a new file has the same identity before and after it is first saved.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize()
        .unwrap_or_else(|_| match path.parent().zip(path.file_name()) {
            Some((folder, name)) => Disk.identity(folder).join(name),
            None => Disk.identity(path),
        })
}
