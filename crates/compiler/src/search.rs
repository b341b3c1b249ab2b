//! Finds the `.dag` files under a folder, for the command line and the language server alike.
//!
//! A checkout must give the same files on every machine. So only the `.gitignore` files of the
//! repository itself count: none above its root, no `.git/info/exclude` and no global ignore file.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::{Disk, Sources};

/// Whether the file name ends in `.dag`, in any case.
pub fn is_dag_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("dag"))
}

/// What a search of a folder found, in the order of the names.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// The `.dag` files.
    pub files: Vec<PathBuf>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
    /// The folders that could not be searched.
    pub errors: Vec<(PathBuf, io::Error)>,
}

impl Listing {
    /// Searches `folder`, but for hidden entries, those that `.gitignore` names, and those that
    /// `is_excluded` rejects given their path and whether they are folders.
    ///
    /// Links to files are followed. Links to folders are not, so the search cannot loop.
    pub fn of(folder: &Path, is_excluded: impl FnMut(&Path, bool) -> bool) -> Listing {
        let real = Disk.identity(folder);
        // Outside a repository, nothing above the folder counts.
        let levels = real.ancestors().position(is_repository).unwrap_or(0);
        let above: Vec<&Path> = real.ancestors().skip(1).take(levels).collect();
        let rules: Vec<IgnoreFile> = above
            .into_iter()
            .rev()
            .filter_map(IgnoreFile::read)
            .collect();
        let mut search = Search {
            listing: Listing::default(),
            is_excluded,
        };
        search.visit(folder, &real, &rules.iter().collect::<Vec<_>>());
        search.listing
    }
}

/// In a submodule or a linked worktree, `.git` is a file.
fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

struct IgnoreFile {
    folder: PathBuf,
    patterns: Gitignore,
}

impl IgnoreFile {
    /// As in Git, a link is not followed, and a malformed pattern matches nothing.
    fn read(folder: &Path) -> Option<IgnoreFile> {
        let path = folder.join(".gitignore");
        path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
        let bytes = fs::read(path).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        let mut patterns = GitignoreBuilder::new(".");
        for line in text.trim_start_matches('\u{FEFF}').lines() {
            // The library reads `{a,b}` as a choice, and Git does not.
            let _ = patterns.add_line(None, &line.replace('{', r"\{").replace('}', r"\}"));
        }
        Some(IgnoreFile {
            folder: folder.to_owned(),
            patterns: patterns.build().ok()?,
        })
    }

    /// `None` if no pattern matches.
    fn ignores(&self, path: &Path, is_folder: bool) -> Option<bool> {
        let found = (self.patterns).matched(path.strip_prefix(&self.folder).ok()?, is_folder);
        (!found.is_none()).then(|| found.is_ignore())
    }
}

struct Search<F> {
    listing: Listing,
    is_excluded: F,
}

impl<F: FnMut(&Path, bool) -> bool> Search<F> {
    /// `real` is the canonical path of `folder`, and `outer` the rules from above it, outermost first.
    fn visit(&mut self, folder: &Path, real: &Path, outer: &[&IgnoreFile]) {
        self.listing.folders.push(folder.to_owned());
        let mut entries: Vec<DirEntry> = match fs::read_dir(folder).and_then(Iterator::collect) {
            Ok(entries) => entries,
            Err(error) => return self.listing.errors.push((folder.to_owned(), error)),
        };
        entries.sort_by_cached_key(DirEntry::file_name);
        let own = IgnoreFile::read(real);
        let outer = if is_repository(real) { &[] } else { outer };
        let rules: Vec<&IgnoreFile> = outer.iter().copied().chain(&own).collect();
        for entry in entries {
            let (name, path) = (entry.file_name(), entry.path());
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            if name.as_encoded_bytes().starts_with(b".") || !is_folder && !is_dag_file(&path) {
                continue;
            }
            let real = real.join(name);
            let nearest = (rules.iter().rev()).find_map(|file| file.ignores(&real, is_folder));
            if nearest == Some(true) || (self.is_excluded)(&path, is_folder) {
                continue;
            }
            if is_folder {
                self.visit(&path, &real, &rules);
            } else if !path.is_dir() {
                self.listing.files.push(path);
            }
        }
    }
}
