//! Asks the client to report changes to the files that verdicts depend on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::request::{RegisterCapability, UnregisterCapability};
use tower_lsp::lsp_types::*;

use crate::capabilities::ClientSupport;
use crate::paths::identity;
use crate::publish::ask;

pub(crate) struct Watcher {
    client: Client,
    support: ClientSupport,
    /// Files of samples have any name, and imports may lie outside the workspace.
    inputs: BTreeSet<PathBuf>,
    registrations: u64,
}

impl Watcher {
    pub(crate) fn new(client: Client, support: ClientSupport) -> Watcher {
        let watcher = Watcher {
            client,
            support,
            inputs: BTreeSet::new(),
            registrations: 0,
        };
        if support.watches_files {
            let patterns = ["**/*.dag", "**/dagc.toml"].map(|glob| glob.to_owned().into());
            watcher.register("workspace".to_owned(), patterns);
        }
        watcher
    }

    /// Watches these files in place of those given before.
    pub(crate) fn follow<'a>(&mut self, inputs: impl Iterator<Item = &'a Path>) {
        let inputs: BTreeSet<PathBuf> = inputs.map(Path::to_owned).collect();
        if !self.support.watches_files || inputs == self.inputs {
            return;
        }
        let id = |number| format!("inputs-{number}");
        if !inputs.is_empty() {
            let patterns = inputs.iter().flat_map(|path| self.patterns(path));
            self.register(id(self.registrations + 1), patterns);
        }
        if !self.inputs.is_empty() {
            let unregisterations = vec![Unregistration {
                id: id(self.registrations),
                method: DidChangeWatchedFiles::METHOD.to_owned(),
            }];
            ask::<UnregisterCapability>(&self.client, UnregistrationParams { unregisterations });
        }
        self.inputs = inputs;
        self.registrations += 1;
    }

    /// A relative pattern also reaches outside the workspace. The plain glob is always sent too, since
    /// Helix drops every other kind.
    fn patterns(&self, path: &Path) -> Vec<GlobPattern> {
        let path = identity(path);
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Vec::new();
        };
        // Globs have no escape that every client knows.
        let name = (name.to_string_lossy()).replace(['*', '[', ']', '{', '}', '\\'], "?");
        let mut patterns = vec![GlobPattern::String(format!("**/{name}"))];
        if self.support.watches_any_folder
            && let Ok(folder) = Url::from_file_path(folder)
        {
            patterns.push(GlobPattern::Relative(RelativePattern {
                base_uri: OneOf::Right(folder),
                pattern: name,
            }));
        }
        patterns
    }

    fn register(&self, id: String, patterns: impl IntoIterator<Item = GlobPattern>) {
        let watchers = (patterns.into_iter())
            .map(|glob_pattern| FileSystemWatcher {
                glob_pattern,
                kind: None,
            })
            .collect();
        let options = DidChangeWatchedFilesRegistrationOptions { watchers };
        let registrations = vec![Registration {
            id,
            method: DidChangeWatchedFiles::METHOD.to_owned(),
            register_options: serde_json::to_value(options).ok(),
        }];
        ask::<RegisterCapability>(&self.client, RegistrationParams { registrations });
    }
}
