//! The open buffers at one moment. Files that are not open are read from the disk.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dagc_compiler::{Disk, File, ReadError, Source, Sources};
use dagc_syntax::Span;
use tower_lsp::lsp_types::{Location, Position, Range, Url};

use crate::capabilities::ClientSupport;
use crate::document::Document;
use crate::paths::identity;

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) client: ClientSupport,
    pub(crate) folders: Vec<PathBuf>,
    pub(crate) documents: Arc<BTreeMap<Url, Arc<Document>>>,
}

impl Default for Snapshot {
    fn default() -> Self {
        Snapshot {
            client: ClientSupport::of(&serde_json::Value::Null),
            folders: Vec::new(),
            documents: Arc::default(),
        }
    }
}

impl Snapshot {
    pub(crate) fn dag_documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.documents.values().filter(|document| document.is_dag)
    }

    fn buffer(&self, identity: &Path) -> Option<&Arc<Document>> {
        (self.documents.values()).find(|document| document.identity == identity)
    }

    /// The name by which the client knows a file.
    pub(crate) fn uri(&self, path: &Path) -> Option<Url> {
        let identity = identity(path);
        if let Some(document) = self.buffer(&identity) {
            return Some(document.uri.clone());
        }
        let climbs = path.components().any(|part| part == Component::ParentDir);
        Url::from_file_path(if climbs { &identity } else { path }).ok()
    }

    /// The name of a compiled file. Two buffers can be one file, so their text tells them apart.
    pub(crate) fn uri_of(&self, file: &File) -> Option<Url> {
        (self.documents.values())
            .find(|document| Arc::ptr_eq(&document.source, &file.source))
            .map(|document| document.uri.clone())
            .or_else(|| self.uri(&file.path))
    }

    pub(crate) fn position(&self, source: &Source, offset: u32) -> Position {
        let at = (source.lines()).position(source.text(), offset, self.client.columns);
        Position::new(at.line, at.column)
    }

    pub(crate) fn range(&self, source: &Source, span: Span) -> Range {
        Range::new(
            self.position(source, span.start),
            self.position(source, span.end),
        )
    }

    pub(crate) fn location(&self, file: &File, span: Span) -> Option<Location> {
        let range = self.range(&file.source, span);
        Some(Location::new(self.uri_of(file)?, range))
    }
}

impl Sources for Snapshot {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        match self.buffer(&identity(path)) {
            Some(document) => Ok(document.source.clone()),
            None => Disk.read(path),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }
}
