//! `dagc/report`, a request of dagc's own: the page of `dagc report` for an open document.

use dagc_analysis::Effort;
use dagc_render::report_html;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::TextDocumentIdentifier;

use crate::context::Context;

pub(crate) const METHOD: &str = "dagc/report";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params {
    pub(crate) text_document: TextDocumentIdentifier,
}

#[derive(Serialize)]
pub(crate) struct Report {
    html: String,
}

/// Half-typed text gets no page, so that the editor can keep the last one. The search for the worst
/// schedule is the quick one, since a page is asked for at each pause in typing.
pub(crate) fn report(context: &Context) -> Option<Report> {
    (context.results().model().is_well_formed).then(|| Report {
        html: report_html(&context.compilation, Effort::Quick),
    })
}
