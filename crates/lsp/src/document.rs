//! One version of an open buffer.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagc_compiler::{Source, Sources, is_dag_file};
use dagc_syntax::{ColumnUnit, LineColumn, LineIndex, Span};
use tower_lsp::lsp_types::{
    Position, Range, TextDocumentContentChangeEvent, TextDocumentItem, Url,
};

use crate::analysis::{Analysis, Cache};
use crate::paths::{file_path, identity};

pub(crate) struct Document {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    /// A buffer that is not a file gets a made-up name in the workspace, so that its imports resolve.
    pub(crate) path: PathBuf,
    pub(crate) identity: PathBuf,
    pub(crate) source: Arc<Source>,
    /// False for a buffer that others only read, such as a file of samples.
    pub(crate) is_dag: bool,
    /// All versions of the buffer share it, so that each compilation can start from the last.
    cache: Arc<Cache>,
}

impl Document {
    pub(crate) fn open(item: TextDocumentItem, workspace: &Path) -> Document {
        let file = file_path(&item.uri);
        let is_dag = item.language_id == "dag" || file.as_deref().is_none_or(is_dag_file);
        let path = file.unwrap_or_else(|| workspace.join(item.uri.as_str().replace('/', "%2F")));
        Document {
            uri: item.uri,
            version: item.version,
            identity: identity(&path),
            path,
            source: Arc::new(Source::new(item.text)),
            is_dag,
            cache: Arc::default(),
        }
    }

    pub(crate) fn analysis(&self, sources: &dyn Sources) -> Arc<Analysis> {
        self.cache.get(&self.path, &self.source, sources)
    }

    pub(crate) fn edited(
        &self,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        columns: ColumnUnit,
    ) -> Document {
        Document {
            uri: self.uri.clone(),
            version,
            path: self.path.clone(),
            identity: self.identity.clone(),
            source: Arc::new(apply(&self.source, changes, columns)),
            is_dag: self.is_dag,
            cache: self.cache.clone(),
        }
    }
}

pub(crate) fn line_column(position: Position) -> LineColumn {
    LineColumn {
        line: position.line,
        column: position.character,
    }
}

fn apply(
    source: &Source,
    changes: Vec<TextDocumentContentChangeEvent>,
    columns: ColumnUnit,
) -> Source {
    if let [change] = &changes[..]
        && let Some(Range { start, end }) = change.range
    {
        let offset =
            |position| (source.lines()).offset(source.text(), line_column(position), columns);
        let (start, end) = (offset(start.min(end)), offset(start.max(end)));
        return source.edited(Span { start, end }, &change.text);
    }
    let added: usize = changes.iter().map(|change| change.text.len()).sum();
    let mut text = String::with_capacity(source.text().len() + added);
    text.push_str(source.text());
    // The index holds for the lines above the last change, and editors list changes bottom up.
    let (mut lines, mut first_changed) = (Cow::Borrowed(source.lines()), u32::MAX);
    for change in changes {
        let Some(range) = change.range else {
            (text, first_changed) = (change.text, 0);
            continue;
        };
        let (start, end) = (range.start.min(range.end), range.start.max(range.end));
        if end.line.min(lines.line_count() - 1) >= first_changed {
            lines = Cow::Owned(LineIndex::new(&text));
        }
        let offset = |position| lines.offset(&text, line_column(position), columns) as usize;
        text.replace_range(offset(start)..offset(end), &change.text);
        first_changed = start.line.min(lines.line_count() - 1);
    }
    Source::new(text)
}
