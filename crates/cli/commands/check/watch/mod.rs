//! `--watch`. The contents of the files decide whether to check again, so dagc's own fixes and editors'
//! scratch files do not trigger a check. File events only make it look sooner: it also polls, since
//! network drives, WSL and hard links give no events.

mod folders;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::ensure;
use dagc_compiler::{Config, Disk, Sources};
use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher};

use super::{Check, Outcome, fix};
use crate::Status;
use crate::console::Console;
use crate::discover::PathArgs;
use folders::WatchedFolders;

/// A save is several events. It is over after this much silence, or at the latest after `LONGEST_SAVE`.
const SILENCE: Duration = Duration::from_millis(50);
const LONGEST_SAVE: Duration = Duration::from_millis(500);
/// How often to look without an event.
const POLL: Duration = Duration::from_millis(500);
/// A large project is polled less often: the pause is at least this many times as long as a look.
const PAUSE_PER_LOOK: u32 = 10;

/// A hash of each file that bears on the result, or of why it cannot be read.
type Snapshot = BTreeMap<PathBuf, u64>;

pub(super) fn run(check: &Check, console: &mut Console) -> anyhow::Result<Status> {
    ensure!(
        !check.paths.is_stdin(),
        "`--watch` needs files, not standard input"
    );
    check.paths.ensure_exist()?;
    let mut files = Files::new(&check.paths);
    loop {
        if console.out.is_terminal {
            write!(console.out, "\x1b[2J\x1b[H")?;
            console.flush()?;
        }
        let mut status = Status::Fine;
        if check.fix && !check.diff {
            // Whatever stops the search stops the check too, which reports it.
            if let Ok(mut found) = check.paths.find(console) {
                status = fix::apply(&mut found.inputs, &check.flags(), console)?;
            }
        }
        let (seen, outcome) = files.check(check, console);
        if let Err(error) = outcome.and_then(|outcome| check.show(outcome, status, console)) {
            console.error(&error);
        }
        console.flush()?;
        if console.out.is_closed() {
            return Ok(Status::Trouble);
        }
        console.say("watching for changes; Ctrl-C stops");
        while files.wait_and_look() == seen {}
    }
}

struct Files<'a> {
    paths: &'a PathArgs,
    /// What the last check read or looked for.
    dependencies: BTreeSet<PathBuf>,
    /// Folders, not files, are watched, since many editors save by renaming a new file.
    folders: BTreeSet<PathBuf>,
    /// Those of the folders in which any new entry may count.
    searched: BTreeSet<PathBuf>,
    /// The files that count, and the folders above them.
    relevant: BTreeSet<PathBuf>,
    /// `None` if the system gives no events at all.
    watcher: Option<WatchedFolders<RecommendedWatcher>>,
    pause: Duration,
    events: Receiver<notify::Result<Event>>,
}

impl<'a> Files<'a> {
    fn new(paths: &'a PathArgs) -> Self {
        let (sender, events) = channel();
        let forward = move |event: notify::Result<Event>| {
            if !event.as_ref().is_ok_and(is_read) {
                let _ = sender.send(event);
            }
        };
        Files {
            paths,
            dependencies: BTreeSet::new(),
            folders: BTreeSet::new(),
            searched: BTreeSet::new(),
            relevant: BTreeSet::new(),
            watcher: notify::recommended_watcher(forward)
                .ok()
                .map(WatchedFolders::new),
            pause: POLL,
            events,
        }
    }

    /// The outcome of a check, and a snapshot from before it of all that it read.
    fn check(
        &mut self,
        check: &Check,
        console: &mut Console,
    ) -> (Snapshot, anyhow::Result<Outcome>) {
        loop {
            let mut seen = self.look();
            let outcome = self.paths.find(console).map(|found| check.compile(found));
            let Ok(Outcome { dependencies, .. }) = &outcome else {
                return (seen, outcome);
            };
            let old = std::mem::replace(&mut self.dependencies, dependencies.clone());
            if dependencies.iter().all(|path| seen.contains_key(path)) {
                if !old.is_subset(dependencies) {
                    let now = self.look();
                    seen.retain(|path, _| now.contains_key(path) || !old.contains(path));
                }
                return (seen, outcome);
            }
        }
    }

    /// Watches first and reads afterwards, so that no change falls in between.
    fn look(&mut self) -> Snapshot {
        loop {
            if let Some(watcher) = &mut self.watcher {
                watcher.set(&self.folders);
            }
            let (searched, listed) = self.paths.list();
            let mut files = self.dependencies.clone();
            let mut configured = BTreeSet::new();
            for file in listed.into_iter().flat_map(std::path::absolute) {
                if configured.insert(file.parent().map(Path::to_owned)) {
                    files.extend(Config::candidates(&file, &Disk));
                }
                files.extend([Disk.identity(&file), file]);
            }
            for folder in &searched {
                files.insert(Disk.identity(folder).join(Config::FILE_NAME));
            }
            self.searched = searched.iter().map(|it| Disk.identity(it)).collect();
            // A folder has one watch, whose events bear the one name that it was given.
            let real = |path: &Path| Some(Disk.identity(path.parent()?).join(path.file_name()?));
            let steps: BTreeSet<_> = files.iter().flat_map(|file| file.ancestors()).collect();
            self.relevant = steps.into_iter().filter_map(real).collect();
            let above = self.relevant.iter().filter(|path| path.is_dir());
            let folders = above
                .map(|it| Disk.identity(it))
                .chain(self.searched.clone());
            let folders = folders.collect();
            if self.folders == folders {
                return files
                    .into_iter()
                    .map(|it| (it.clone(), stamp(&it)))
                    .collect();
            }
            self.folders = folders;
        }
    }

    fn wait_and_look(&mut self) -> Snapshot {
        if self.wait_for_event() {
            let start = Instant::now();
            while start.elapsed() < LONGEST_SAVE && self.events.recv_timeout(SILENCE).is_ok() {}
        }
        let start = Instant::now();
        let snapshot = self.look();
        self.pause = POLL.max(start.elapsed() * PAUSE_PER_LOOK);
        snapshot
    }

    /// False if the pause ends before a relevant event comes.
    fn wait_for_event(&self) -> bool {
        let end = Instant::now() + self.pause;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            match self.events.recv_timeout(left) {
                Ok(event) if self.may_count(&event) => return true,
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => std::thread::sleep(left),
            }
        }
        false
    }

    fn may_count(&self, event: &notify::Result<Event>) -> bool {
        let counts = |path: &PathBuf| {
            self.relevant.contains(path)
                || path.parent().is_some_and(|it| self.searched.contains(it))
        };
        (event.as_ref()).map_or(true, |it| it.need_rescan() || it.paths.iter().any(counts))
    }
}

fn is_read(event: &Event) -> bool {
    matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write))
}

fn stamp(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    match Disk.read(path) {
        Ok(source) => source.text().hash(&mut hasher),
        Err(error) => error.to_string().hash(&mut hasher),
    }
    let modified = path.metadata().and_then(|it| it.modified());
    modified.ok().hash(&mut hasher);
    hasher.finish()
}
