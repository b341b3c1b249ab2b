//! Sends the client new diagnostics after each change.
//!
//! One round runs at a time, on the newest text, so a stale result cannot follow a newer one. Edits
//! that come during a round share the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::request::{
    InlayHintRefreshRequest, Request, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url};

use crate::analysis::Inputs;
use crate::features::diagnostics;
use crate::internal_error::in_background;
use crate::snapshot::Snapshot;
use crate::watch::Watcher;

#[derive(Default)]
struct Round {
    snapshot: Snapshot,
    /// The compilations themselves are not kept, so that the next ones can reuse their memory.
    inputs: BTreeMap<Url, Inputs>,
    diagnostics: BTreeMap<Url, Vec<Diagnostic>>,
}

impl Round {
    fn new(snapshot: Snapshot) -> Round {
        let analyses = diagnostics::analyse_all(&snapshot);
        Round {
            diagnostics: diagnostics::by_file(&snapshot, &analyses),
            inputs: (analyses.iter())
                .map(|(document, found)| (document.uri.clone(), found.inputs.clone()))
                .collect(),
            snapshot,
        }
    }

    /// What the client holds for a file once this round is sent. A client that pulls is sent only
    /// those of files that are not open.
    fn pushed(&self, uri: &Url) -> Option<&Vec<Diagnostic>> {
        let is_pulled =
            self.snapshot.client.pulls_diagnostics && self.snapshot.documents.contains_key(uri);
        self.diagnostics.get(uri).filter(|_| !is_pulled)
    }

    fn has_same_buffer(&self, other: &Round, uri: &Url) -> bool {
        let buffer = |round: &Round| round.snapshot.documents.get(uri).map(Arc::as_ptr);
        buffer(self) == buffer(other)
    }

    /// Whether a document's figures may have changed for a reason that the client cannot see.
    fn has_new_inputs(&self, last: &Round) -> bool {
        (self.inputs.iter()).any(|(uri, inputs)| match last.inputs.get(uri) {
            Some(earlier) => earlier != inputs,
            None => inputs.dependencies().next().is_some(),
        })
    }

    async fn send(&self, last: &Round, client: &Client) {
        let gone = (last.diagnostics.keys()).filter(|uri| !self.diagnostics.contains_key(uri));
        // Clear first: a client may take a link and its target for one file.
        for uri in gone.chain(self.diagnostics.keys()) {
            let (before, now) = (last.pushed(uri), self.pushed(uri));
            if before != now || now.is_some() && !self.has_same_buffer(last, uri) {
                let version = self.snapshot.documents.get(uri).map(|open| open.version);
                let diagnostics = now.cloned().unwrap_or_default();
                (client.publish_diagnostics(uri.clone(), diagnostics, version)).await;
            }
        }
    }

    fn ask_to_refresh(&self, last: &Round, client: &Client) {
        let (support, has_new_inputs) = (self.snapshot.client, self.has_new_inputs(last));
        if has_new_inputs && support.refreshes_hints {
            ask::<InlayHintRefreshRequest>(client, ());
        }
        if has_new_inputs && support.refreshes_tokens {
            ask::<SemanticTokensRefresh>(client, ());
        }
        let changed_unedited = |uri| {
            self.has_same_buffer(last, uri)
                && self.diagnostics.get(uri) != last.diagnostics.get(uri)
        };
        if support.pulls_diagnostics
            && (has_new_inputs || self.snapshot.documents.keys().any(changed_unedited))
        {
            ask::<WorkspaceDiagnosticRefresh>(client, ());
        }
    }
}

/// Sends a request without waiting for its answer. It gets a task of its own because tower-lsp
/// panics if the wait is abandoned.
pub(crate) fn ask<R>(client: &Client, params: R::Params)
where
    R: Request + 'static,
    R::Params: Send,
{
    let client = client.clone();
    tokio::spawn(async move { drop(client.send_request::<R>(params).await) });
}

pub(crate) async fn run(client: Client, mut state: watch::Receiver<Snapshot>) {
    let mut watcher = Watcher::new(client.clone(), state.borrow().client);
    let mut last = Round::default();
    while state.changed().await.is_ok() {
        let snapshot = state.borrow_and_update().clone();
        let round = match in_background(move || Round::new(snapshot)).await {
            Ok(round) => round,
            Err(error) => {
                client.show_message(MessageType::ERROR, error.message).await;
                continue;
            }
        };
        if Arc::ptr_eq(&round.snapshot.documents, &state.borrow().documents) {
            round.send(&last, &client).await;
            round.ask_to_refresh(&last, &client);
            watcher.follow(round.inputs.values().flat_map(Inputs::dependencies));
            // Let the messages go out before the old text is freed, which is slow for a large file.
            tokio::task::yield_now().await;
            last = round;
        }
    }
}
