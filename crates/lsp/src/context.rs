//! What a request about one document works with.

use std::sync::Arc;

use dagc_compiler::{Compilation, File, FileId, Mention, Names, Options, Results};
use dagc_syntax::Span;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Position, Range, Url};

use crate::analysis::CompileFailure;
use crate::document::{Document, line_column};
use crate::snapshot::Snapshot;

/// The protocol's code for a valid request that cannot be carried out.
const REQUEST_FAILED: i64 = -32803;

pub(crate) struct Context {
    pub(crate) snapshot: Snapshot,
    pub(crate) document: Arc<Document>,
    /// The compilation of exactly this version of the document.
    pub(crate) compilation: Arc<Compilation>,
    pub(crate) options: Options,
    pub(crate) is_excluded: bool,
}

impl Context {
    /// `None` unless the document is an open `.dag` buffer whose settings can be read.
    pub(crate) fn new(snapshot: Snapshot, uri: &Url) -> Result<Option<Context>> {
        let Some(document) = snapshot.documents.get(uri).filter(|open| open.is_dag) else {
            return Ok(None);
        };
        let analysis = document.analysis(&snapshot);
        let compiled = match &analysis.outcome {
            Ok(compiled) => compiled,
            Err(CompileFailure::Settings(_)) => return Ok(None),
            Err(CompileFailure::Internal(fault)) => return Err(fault.clone().into()),
        };
        Ok(Some(Context {
            document: document.clone(),
            compilation: compiled.compilation.clone(),
            options: compiled.options.clone(),
            is_excluded: compiled.is_excluded,
            snapshot,
        }))
    }

    pub(crate) fn file(&self) -> &File {
        self.compilation.file(FileId::ROOT)
    }

    pub(crate) fn results(&self) -> &Results {
        self.compilation.results()
    }

    pub(crate) fn names(&self) -> Names<'_> {
        Names::new(&self.compilation.files)
    }

    /// The name under the cursor.
    pub(crate) fn name_at(&self, offset: u32) -> Option<Mention<'_>> {
        self.names().at(self.file(), offset)
    }

    pub(crate) fn whole(&self) -> Span {
        (0..self.text().len()).into()
    }

    pub(crate) fn text(&self) -> &str {
        self.document.source.text()
    }

    pub(crate) fn offset(&self, position: Position) -> u32 {
        let columns = self.snapshot.client.columns;
        (self.document.source.lines()).offset(self.text(), line_column(position), columns)
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (a, b) = (self.offset(range.start), self.offset(range.end));
        Span::at(a.min(b)).to(Span::at(a.max(b)))
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        self.snapshot.position(&self.document.source, offset)
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        self.snapshot.range(&self.document.source, span)
    }
}

/// An error that editors show to the user.
pub(crate) fn refusal(message: impl Into<String>) -> Error {
    Error {
        message: message.into().into(),
        ..Error::new(ErrorCode::ServerError(REQUEST_FAILED))
    }
}
