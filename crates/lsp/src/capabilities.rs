//! What the client can do, and what the server offers it.

use dagc_syntax::ColumnUnit;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::features::{code_actions, completion, deferred, semantic_tokens};

/// The client's capabilities that affect our answers.
#[derive(Clone, Copy)]
pub(crate) struct ClientSupport {
    pub(crate) columns: ColumnUnit,
    /// A verdict also changes with other files, so a client pulls diagnostics only if we can ask
    /// it to pull again.
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) watches_files: bool,
    pub(crate) watches_any_folder: bool,
    pub(crate) prepares_renames: bool,
    /// Otherwise a code action must be sent as a command.
    pub(crate) takes_action_literals: bool,
    pub(crate) resolves_edits: bool,
    pub(crate) takes_versioned_edits: bool,
    pub(crate) nests_symbols: bool,
    pub(crate) shows_markdown: bool,
}

impl ClientSupport {
    pub(crate) fn of(client: &Value) -> ClientSupport {
        let has_section = |path| client.pointer(path).is_some_and(Value::is_object);
        let takes_action_literals =
            has_section("/textDocument/codeAction/codeActionLiteralSupport");
        let has = |path| client.pointer(path) == Some(&Value::Bool(true));
        let lists = |path, item: &str| {
            let list = client.pointer(path).and_then(Value::as_array);
            list.is_some_and(|list| list.iter().any(|listed| listed == item))
        };
        ClientSupport {
            columns: match lists("/general/positionEncodings", "utf-8") {
                true => ColumnUnit::Utf8,
                false => ColumnUnit::Utf16,
            },
            pulls_diagnostics: has_section("/textDocument/diagnostic")
                // Clients that are built on lsp-types send its misspelling.
                && (has("/workspace/diagnostics/refreshSupport") || has("/workspace/diagnostic/refreshSupport")),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            watches_any_folder: has("/workspace/didChangeWatchedFiles/relativePatternSupport"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            takes_action_literals,
            resolves_edits: takes_action_literals
                && lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            shows_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
        }
    }
}

pub(crate) fn offer(client: ClientSupport) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let diagnostics = DiagnosticOptions {
        identifier: Some("dagc".to_owned()),
        inter_file_dependencies: true,
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(match client.columns {
            ColumnUnit::Utf8 => PositionEncodingKind::UTF8,
            _ => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(sync.into()),
        diagnostic_provider: (client.pulls_diagnostics)
            .then_some(DiagnosticServerCapabilities::Options(diagnostics)),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(semantic_tokens::options().into()),
        completion_provider: Some(completion::options()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match client.prepares_renames {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(match client.takes_action_literals {
            true => code_actions::options().into(),
            false => true.into(),
        }),
        execute_command_provider: (!client.resolves_edits).then(|| ExecuteCommandOptions {
            commands: vec![deferred::COMMAND.to_owned()],
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        ..Default::default()
    }
}
