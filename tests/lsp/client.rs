//! A small editor.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::Project;
use crate::text::{position, range};

/// Only a hang takes so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Editor {
    pub(crate) project: Project,
    pub(crate) offer: Value,
    server: Child,
    pub(crate) input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// Messages that came while another was awaited.
    pub(crate) unread: Vec<Value>,
    buffers: HashMap<String, (i64, String)>,
    last_id: i64,
}

impl Editor {
    pub(crate) fn new(project: Project) -> Editor {
        Editor::with_abilities(project, json!({}))
    }

    /// With `a.dag` open, and not on the disk.
    pub(crate) fn on(text: &str) -> Editor {
        let mut editor = Editor::new(Project::new());
        editor.open("a.dag", text);
        editor
    }

    /// It also takes code actions as literals, as nearly every editor does.
    pub(crate) fn with_abilities(project: Project, mut abilities: Value) -> Editor {
        abilities["textDocument"]["codeAction"]["codeActionLiteralSupport"] =
            json!({"codeActionKind": {"valueSet": []}});
        let mut editor = Editor::uninitialized(project);
        editor.initialize(json!({"rootUri": editor.uri(""), "capabilities": abilities}));
        editor
    }

    pub(crate) fn initialize(&mut self, params: Value) {
        self.offer = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub(crate) fn uninitialized(project: Project) -> Editor {
        let mut command = project.command(&["lsp", "--stdio"]);
        let mut server = command.stderr(std::io::stderr()).spawn().unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = channel();
        thread::spawn(move || {
            let mut header = String::new();
            while stdout.read_line(&mut header).unwrap() > 0 {
                if let Some(length) = header.strip_suffix("\r\n\r\n") {
                    let length = length.strip_prefix("Content-Length: ").unwrap();
                    let body = (&mut stdout).take(length.parse().unwrap());
                    let _ = sender.send(serde_json::from_reader(body).unwrap());
                    header.clear();
                }
            }
        });
        Editor {
            project,
            offer: Value::Null,
            input: server.stdin.take(),
            server,
            output,
            unread: Vec::new(),
            buffers: HashMap::new(),
            last_id: 0,
        }
    }

    /// A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let path = self.project.path(name).to_str().unwrap().replace('\\', "/");
        let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/.-_:~".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let escaped: String = path.trim_start_matches('/').bytes().map(escape).collect();
        format!("file:///{escaped}")
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn frame(&mut self, body: &[u8]) {
        self.write(
            &[
                format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
                body,
            ]
            .concat(),
        );
    }

    pub(crate) fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.frame(message.to_string().as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// The earliest unread message that is wanted.
    #[track_caller]
    pub(crate) fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(at) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(at);
        }
        loop {
            let Ok(message) = self.output.recv_timeout(PATIENCE) else {
                panic!("the server is silent after {:#?}", self.unread)
            };
            if message.get("method").and(message.get("id")).is_some() {
                self.send(json!({"id": message["id"], "result": null}));
            }
            if is_wanted(&message) {
                return message;
            }
            self.unread.push(message);
        }
    }

    pub(crate) fn start(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        self.last_id
    }

    pub(crate) fn response(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.start(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        let language = if name.ends_with(".txt") {
            "plaintext"
        } else {
            "dag"
        };
        self.buffers.insert(name.to_owned(), (1, text.to_owned()));
        let item =
            json!({"uri": self.uri(name), "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", self.about(name));
    }

    pub(crate) fn text(&self, name: &str) -> String {
        self.buffers[name].1.clone()
    }

    pub(crate) fn change(&mut self, name: &str, changes: Vec<Value>, result: String) {
        let version = self.buffers[name].0 + 1;
        self.buffers.insert(name.to_owned(), (version, result));
        let document = json!({"uri": self.uri(name), "version": version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    pub(crate) fn set(&mut self, name: &str, text: &str) {
        self.change(name, vec![json!({"text": text})], text.to_owned());
    }

    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let at = text.find(old).unwrap();
        let change = json!({"range": range(&text, at, at + old.len()), "text": new});
        self.change(name, vec![change], text.replacen(old, new, 1));
    }

    /// The parameters of a request about the whole of a document.
    pub(crate) fn about(&self, name: &str) -> Value {
        let text = self.buffers.get(name).map_or("", |(_, text)| text);
        json!({
            "textDocument": {"uri": self.uri(name)},
            "range": range(text, 0, text.len()),
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
            "options": {"tabSize": 8, "insertSpaces": false},
        })
    }

    /// The same with a cursor, which `|` marks in a piece of the document.
    pub(crate) fn at(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let offset = text.find(&marked.replace('|', "")).unwrap() + marked.find('|').unwrap();
        let mut params = self.about(name);
        params["position"] = position(&text, offset);
        params["range"] = range(&text, offset, offset);
        params
    }

    #[track_caller]
    pub(crate) fn ask(&mut self, feature: &str, name: &str) -> Value {
        self.request(&format!("textDocument/{feature}"), self.about(name))
    }

    #[track_caller]
    pub(crate) fn ask_at(&mut self, feature: &str, name: &str, marked: &str) -> Value {
        self.request(&format!("textDocument/{feature}"), self.at(name, marked))
    }

    /// The next diagnostics that are pushed for the file's present version.
    #[track_caller]
    pub(crate) fn pushed(&mut self, name: &str) -> Value {
        let (uri, version) = (
            self.uri(name),
            json!(self.buffers.get(name).map(|open| open.0)),
        );
        let mut message = self.wait(|message| {
            message["params"]["uri"] == uri && message["params"]["version"] == version
        });
        message["params"]["diagnostics"].take()
    }

    /// The server's exit status. Its input stays open.
    pub(crate) fn status(&mut self) -> Option<i32> {
        for _ in 0..PATIENCE.as_millis() / 10 {
            if let Some(status) = self.server.try_wait().unwrap() {
                return status.code();
            }
            thread::sleep(Duration::from_millis(10));
        }
        panic!("the server does not exit")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
