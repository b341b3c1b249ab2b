//! Keeps one watch on each folder. On macOS and Windows, a second request for a folder adds a second
//! watch.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use notify::{RecursiveMode, Watcher};

/// Tells a folder from a later one of the same name: its inode and when it was created.
type Generation = (u64, Option<SystemTime>);

pub(super) struct WatchedFolders<W> {
    watcher: W,
    folders: BTreeMap<PathBuf, Generation>,
}

impl<W: Watcher> WatchedFolders<W> {
    pub(super) fn new(watcher: W) -> Self {
        WatchedFolders {
            watcher,
            folders: BTreeMap::new(),
        }
    }

    /// Watches these folders and no others. One that the system refuses is left to polling.
    pub(super) fn set(&mut self, wanted: &BTreeSet<PathBuf>) {
        let wanted: BTreeMap<PathBuf, Generation> = (wanted.iter())
            .filter_map(|folder| Some((folder.clone(), generation(folder)?)))
            .collect();
        for (folder, generation) in &self.folders {
            if wanted.get(folder) != Some(generation) {
                let _ = self.watcher.unwatch(folder);
            }
        }
        for (folder, generation) in &wanted {
            if self.folders.get(folder) != Some(generation) {
                let _ = self.watcher.watch(folder, RecursiveMode::NonRecursive);
            }
        }
        self.folders = wanted;
    }
}

fn generation(folder: &Path) -> Option<Generation> {
    let metadata = folder.metadata().ok()?;
    #[cfg(unix)]
    let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let inode = 0;
    Some((inode, metadata.created().ok()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use notify::{Config, EventHandler, Result, WatcherKind};

    use super::*;

    struct Log(Vec<String>);

    impl Log {
        fn add(&mut self, sign: char, path: &Path) -> Result<()> {
            (self.0).push(format!("{sign}{}", path.file_name().unwrap().display()));
            Ok(())
        }
    }

    impl Watcher for Log {
        fn new<F: EventHandler>(_: F, _: Config) -> Result<Log> {
            Ok(Log(Vec::new()))
        }

        fn watch(&mut self, path: &Path, _: RecursiveMode) -> Result<()> {
            self.add('+', path)
        }

        fn unwatch(&mut self, path: &Path) -> Result<()> {
            self.add('-', path)
        }

        fn kind() -> WatcherKind {
            WatcherKind::NullWatcher
        }
    }

    #[test]
    fn a_folder_is_watched_again_only_once_it_is_replaced() {
        let root = tempfile::tempdir().unwrap();
        let [a, b] = ["a", "b"].map(|name| root.path().join(name));
        fs::create_dir(&a).unwrap();
        fs::create_dir(&b).unwrap();
        let mut watched = WatchedFolders::new(Log(Vec::new()));
        let both = BTreeSet::from([a.clone(), b.clone()]);
        watched.set(&both);
        watched.set(&both);
        assert_eq!(watched.watcher.0, ["+a", "+b"]);

        fs::remove_dir(&a).unwrap();
        fs::rename(&b, &a).unwrap();
        watched.set(&both);
        assert_eq!(watched.watcher.0[2..], ["-a", "-b", "+a"]);
    }
}
