//! Routes each message to its feature.

use std::sync::Arc;

use serde_json::Value;
use tokio::sync::{Semaphore, watch};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService, async_trait};

use crate::capabilities::{self, ClientSupport};
use crate::context::Context;
use crate::document::Document;
use crate::features::*;
use crate::internal_error::in_background;
use crate::paths::file_path;
use crate::publish;
use crate::snapshot::Snapshot;

/// Further requests wait in a queue, where the client can still cancel them cheaply.
const MAX_CONCURRENT_REQUESTS: usize = 4;

pub(crate) struct Server {
    client: Client,
    /// Every change to it starts a round of diagnostics.
    state: watch::Sender<Snapshot>,
    request_slots: Arc<Semaphore>,
}

pub(crate) fn service() -> (LspService<Server>, ClientSocket) {
    LspService::build(|client| Server {
        client,
        state: watch::Sender::default(),
        request_slots: Arc::new(Semaphore::new(MAX_CONCURRENT_REQUESTS)),
    })
    .custom_method(preview::METHOD, Server::report)
    .finish()
}

impl Server {
    /// Runs `work` off the message loop, on the buffers as they were when the request came.
    async fn with_snapshot<T: Send + 'static>(
        &self,
        work: impl FnOnce(Snapshot) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let snapshot = self.state.borrow().clone();
        let slot = self.request_slots.clone().acquire_owned().await;
        in_background(move || {
            let _slot = slot;
            work(snapshot)
        })
        .await?
    }

    /// Answers a request that can be refused. A document that is not open gets `null`.
    async fn try_answer<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: impl FnOnce(&Context) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        self.with_snapshot(move |snapshot| {
            Context::new(snapshot, &document.uri)?.map_or(Ok(None), |context| feature(&context))
        })
        .await
    }

    async fn answer<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: impl FnOnce(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.try_answer(document, |context| Ok(feature(context)))
            .await
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Context, u32) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.answer(at.text_document, move |context| {
            feature(context, context.offset(at.position))
        })
        .await
    }

    async fn report(&self, params: preview::Params) -> Result<Option<preview::Report>> {
        self.answer(params.text_document, preview::report).await
    }

    async fn resolve(&self, pending: Value) -> Result<WorkspaceEdit> {
        self.with_snapshot(|snapshot| deferred::resolve(snapshot, pending))
            .await
    }

    fn check_again(&self) {
        self.state.send_modify(|_| {});
    }
}

#[async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // See `transport::normalize`, which puts the capabilities here.
        let support = ClientSupport::of(&params.capabilities.experimental.unwrap_or_default());
        let folders = params.workspace_folders.into_iter().flatten();
        self.state.send_modify(|state| {
            state.client = support;
            state.folders = folders
                .filter_map(|folder| file_path(&folder.uri))
                .collect();
        });
        Ok(InitializeResult {
            capabilities: capabilities::offer(support),
            server_info: Some(ServerInfo {
                name: "dagc".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.state.receiver_count() == 0 {
            tokio::spawn(publish::run(self.client.clone(), self.state.subscribe()));
            self.check_again();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.state.send_modify(|state| {
            let workspace = (state.folders.first().cloned())
                .unwrap_or_else(|| std::env::current_dir().unwrap_or_default());
            let document = Document::open(params.text_document, &workspace);
            Arc::make_mut(&mut state.documents).insert(document.uri.clone(), Arc::new(document));
        });
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.state.send_modify(|state| {
            if let Some(document) = Arc::make_mut(&mut state.documents).get_mut(&uri) {
                let columns = state.client.columns;
                *document = Arc::new(document.edited(version, params.content_changes, columns));
            }
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.state.send_modify(|state| {
            Arc::make_mut(&mut state.documents).remove(&params.text_document.uri);
        });
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.check_again();
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.check_again();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: Vec<WorkspaceFolder>| -> Vec<_> {
            let uris = folders.iter().map(|folder| &folder.uri);
            uris.filter_map(file_path).collect()
        };
        let (added, removed) = (paths(params.event.added), paths(params.event.removed));
        self.state.send_modify(|state| {
            state.folders.retain(|folder| !removed.contains(folder));
            state.folders.extend(added);
        });
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        self.with_snapshot(move |snapshot| {
            Ok(diagnostics::pull(&snapshot, &params.text_document.uri))
        })
        .await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.answer_at(params.text_document_position_params, hover::hover)
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(params.text_document, move |context| {
            Some(inlay_hints::hints(context, context.span(params.range)))
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.answer(params.text_document, |context| {
            Some(semantic_tokens::tokens(context, None).into())
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.answer(params.text_document, move |context| {
            Some(semantic_tokens::tokens(context, Some(context.span(params.range))).into())
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let trigger = params.context.and_then(|context| context.trigger_character);
        self.answer_at(params.text_document_position, move |context, offset| {
            Some(completion::complete(context, offset, trigger.as_deref()).into())
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.answer_at(params.text_document_position_params, definition::definition)
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.answer_at(params.text_document_position, move |context, offset| {
            references::references(context, offset, params.context.include_declaration)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer_at(params.text_document_position_params, references::highlights)
            .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.answer_at(params, rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let at = params.text_document_position;
        self.try_answer(at.text_document, move |context| {
            rename::rename(context, context.offset(at.position), &params.new_name).map(Some)
        })
        .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(params.text_document, |context| {
            Some(symbols::in_document(context))
        })
        .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.with_snapshot(move |snapshot| Ok(Some(symbols::search(&snapshot, &params.query))))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(params.text_document, |context| {
            Some(folding::ranges(context))
        })
        .await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.answer(params.text_document, |context| Some(links::links(context)))
            .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(params.text_document, formatting::format).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(params.text_document, move |context| {
            let (span, only) = (context.span(params.range), params.context.only);
            Some(code_actions::actions(context, span, only.as_deref()))
        })
        .await
    }

    async fn code_action_resolve(&self, mut action: CodeAction) -> Result<CodeAction> {
        if let Some(pending) = action.data.clone() {
            action.edit = Some(self.resolve(pending).await?);
        }
        Ok(action)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let pending = (params.arguments.into_iter().next())
            .filter(|_| params.command == deferred::COMMAND)
            .ok_or(Error::invalid_params("no code action has this command"))?;
        let edit = self.resolve(pending).await?;
        let params = ApplyWorkspaceEditParams { label: None, edit };
        publish::ask::<request::ApplyWorkspaceEdit>(&self.client, params);
        Ok(None)
    }
}
