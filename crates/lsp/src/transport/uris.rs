//! One file has many URIs: `%c3%bc` or `%C3%BC`, `c%3A` or `C:`, `file:/` or `file://localhost/`.
//!
//! Incoming URIs are put in one canonical form, so the rest of the server sees one URI for each path.
//! Outgoing ones are put back in the client's spelling.

use rustc_hash::FxHashMap;
use serde_json::Value;
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::lsp_types::Url;

use crate::paths::file_path;

const PUBLISH: &str = "textDocument/publishDiagnostics";

#[derive(Default)]
pub(super) struct Spellings {
    /// The client's spelling of each file and folder, by its canonical URI without a final `/`.
    known: FxHashMap<String, String>,
    /// Whether the client has ever used a spelling that is not canonical.
    any_differs: bool,
    /// The spelling under which the client holds each file's diagnostics.
    published: FxHashMap<String, String>,
}

impl Spellings {
    /// Makes the URIs of a client's request canonical, and remembers how they were spelt.
    pub(super) fn read(&mut self, request: &mut Value) {
        let is_opening = request["method"] == "textDocument/didOpen";
        let Some(params) = request.get_mut("params") else {
            return;
        };
        for_each_uri(params, &mut |uri| {
            let Some(plain) = canonical(uri) else { return };
            let spelt = std::mem::replace(uri, plain);
            let spelt = spelt.strip_suffix('/').unwrap_or(&spelt);
            if is_opening {
                self.known.remove(uri.as_str());
            }
            if !self.known.contains_key(uri.as_str()) {
                self.learn(spelt);
            }
        });
    }

    /// Also learns the folders above, which tell how the client would spell a file that is not open.
    fn learn(&mut self, spelt: &str) {
        let ends = spelt.match_indices('/').map(|(at, _)| at);
        for prefix in ends.chain([spelt.len()]).map(|end| &spelt[..end]) {
            if let Some(plain) = canonical(prefix).filter(|plain| !plain.ends_with('/')) {
                self.any_differs |= plain != prefix;
                self.known.entry(plain).or_insert_with(|| prefix.to_owned());
            }
        }
    }

    fn respell(&self, uri: &mut String) {
        let ends = uri.match_indices('/').map(|(at, _)| at).chain([uri.len()]);
        let mut longest_first = ends.collect::<Vec<_>>().into_iter().rev();
        if let Some((end, spelt)) =
            longest_first.find_map(|end| Some((end, self.known.get(&uri[..end])?)))
        {
            uri.replace_range(..end, spelt);
        }
    }

    fn respell_all(&self, value: &mut Value) {
        if self.any_differs {
            for_each_uri(value, &mut |uri| self.respell(uri));
        }
    }

    pub(super) fn write_response(&self, response: Response) -> Response {
        let (id, mut result) = response.into_parts();
        result.iter_mut().for_each(|value| self.respell_all(value));
        Response::from_parts(id, result)
    }

    /// The server's request in the client's spelling. If that has changed since a file's diagnostics
    /// were published, the old ones are cleared first.
    pub(super) fn write_request(&mut self, request: Request) -> Vec<Request> {
        let (method, id, params) = request.into_parts();
        let (mut requests, mut request) = (Vec::new(), Request::build(method.clone()));
        if let Some(mut params) = params {
            let uri = |params: &Value| params["uri"].as_str().unwrap_or_default().to_owned();
            let file = uri(&params);
            self.respell_all(&mut params);
            if method == PUBLISH
                && let Some(old) = self.published.insert(file, uri(&params))
                && old != params["uri"]
            {
                let nothing = serde_json::json!({"uri": old, "diagnostics": []});
                requests.push(Request::build(PUBLISH).params(nothing).finish());
            }
            request = request.params(params);
        }
        requests.push(match id {
            Some(id) => request.id(id).finish(),
            None => request.finish(),
        });
        requests
    }
}

fn canonical(uri: &str) -> Option<String> {
    let url = Url::parse(uri).ok()?;
    let path = file_path(&url).filter(|_| url.query().or(url.fragment()).is_none());
    let from_path = path.and_then(|path| Url::from_file_path(path).ok());
    Some(from_path.unwrap_or(url).into())
}

fn for_each_uri(value: &mut Value, visit: &mut dyn FnMut(&mut String)) {
    match value {
        Value::Array(items) => (items.iter_mut()).for_each(|item| for_each_uri(item, visit)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri" | "baseUri" | "target", Value::String(uri)) => visit(uri),
                    ("changes", Value::Object(edits_by_uri)) => {
                        for (mut uri, edits) in std::mem::take(edits_by_uri) {
                            visit(&mut uri);
                            edits_by_uri.insert(uri, edits);
                        }
                    }
                    (_, field) => for_each_uri(field, visit),
                }
            }
        }
        _ => {}
    }
}
