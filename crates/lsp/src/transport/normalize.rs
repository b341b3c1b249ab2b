//! Rewrites legal messages that tower-lsp would reject.

use std::path::Path;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

pub(super) fn normalize(request: &mut Value) {
    if request["method"] == "shutdown" {
        // Eglot sends `params: null`.
        (request.as_object_mut()).map(|fields| fields.remove("params"));
    } else if request["method"] == "initialize" {
        request["params"] = initialize_params(&request["params"]);
    } else if request["method"] == "textDocument/codeAction"
        && let Some(diagnostics) = request.pointer_mut("/params/context/diagnostics")
    {
        // They are not used, and those of other servers may not parse.
        *diagnostics = json!([]);
    }
}

/// lsp-types refuses the whole request for one value that it does not know, such as a newer kind of
/// markup. So it gets only the folders, and the capabilities pass through as untyped JSON.
fn initialize_params(params: &Value) -> Value {
    let is_uri = |uri: &&str| Url::parse(uri).is_ok();
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let mut uris: Vec<String> = (listed.filter_map(|folder| folder["uri"].as_str().filter(is_uri)))
        .map(str::to_owned)
        .collect();
    if uris.is_empty() {
        let from_uri = params["rootUri"].as_str().filter(is_uri).map(str::to_owned);
        let from_path = || Url::from_file_path(Path::new(params["rootPath"].as_str()?)).ok();
        uris.extend(from_uri.or_else(|| from_path().map(String::from)));
    }
    let folders: Vec<Value> = (uris.iter().map(|uri| json!({"uri": uri, "name": ""}))).collect();
    json!({"capabilities": {"experimental": params["capabilities"]}, "workspaceFolders": folders})
}
