//! Edits a buffer, asks for every feature, and compares it with one opened on the expected text.
//!
//! The byte 0xFF separates the first text from each edit: four bytes of range, then the new text.
#![no_main]

use std::io::{self, Cursor, Write};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

const EDITED: &str = "untitled:edited";
const EXPECTED: &str = "untitled:expected";
const AT_THE_CURSOR: &str = "hover completion definition documentHighlight prepareRename \
                             inlayHint codeAction documentSymbol foldingRange formatting";

#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The last place at or before `wanted` where a cursor can stand, as an offset and in UTF-16.
fn cursor(text: &str, wanted: usize) -> (usize, Value) {
    let mut at = text.floor_char_boundary(wanted % (text.len() + 1));
    at -= usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'));
    let before = text[..at].replace("\r\n", "\n").replace('\r', "\n");
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    let line = before.matches('\n').count();
    (at, json!({"line": line, "character": column}))
}

fn open(uri: &str, text: &str) -> Value {
    let item = json!({"uri": uri, "languageId": "dag", "version": 0, "text": text});
    json!({"method": "textDocument/didOpen", "params": {"textDocument": item}})
}

fn session(bytes: &[u8]) -> Option<Vec<Value>> {
    // These would make the server look at the disk.
    let is_closed = |text: &str| {
        let text = text.to_lowercase();
        !text.contains("import") && !text.contains("measured")
    };
    let mut parts = bytes.split(|&byte| byte == 0xFF);
    let mut text = String::from_utf8_lossy(parts.next()?).into_owned();
    is_closed(&text).then_some(())?;
    let mut messages = vec![
        json!({"id": "start", "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "initialized", "params": {}}),
        open(EDITED, &text),
    ];
    let (mut last, mut changes) = (text.len(), Vec::new());
    for (version, part) in parts.enumerate() {
        let (&[high, low, length, flags], new) = part.split_first_chunk()?;
        let new = String::from_utf8_lossy(new);
        let (start, from) = cursor(&text, u16::from_be_bytes([high, low]).into());
        let (end, to) = cursor(&text, text.len().min(start + usize::from(length)));
        text.replace_range(start..end, &new);
        is_closed(&text).then_some(())?;
        last = start + new.len();
        changes.push(json!({"range": {"start": from, "end": to}, "text": new}));
        if flags % 2 == 0 {
            messages.push(change(version, std::mem::take(&mut changes)));
            // Compiles this version, so that the next one starts from it.
            messages.push(pull(&format!("version {version}"), EDITED));
        }
    }
    messages.extend([change(bytes.len(), changes), open(EXPECTED, &text)]);

    let position = cursor(&text, last).1;
    let ask = |id: &str, feature: &str, uri: &str| {
        json!({"id": id, "method": format!("textDocument/{feature}"), "params": {
            "textDocument": {"uri": uri},
            "position": position,
            "range": {"start": {"line": 0, "character": 0}, "end": position},
            "context": {"diagnostics": [], "triggerKind": 1},
            "options": {"tabSize": 2, "insertSpaces": true},
        }})
    };
    let features = AT_THE_CURSOR.split_whitespace();
    messages.extend(features.map(|feature| ask(feature, feature, EDITED)));
    messages.extend([EDITED, EXPECTED].map(|uri| ask(uri, "semanticTokens/full", uri)));
    messages.extend([
        pull("edited diagnostics", EDITED),
        pull("expected diagnostics", EXPECTED),
    ]);
    Some(messages)
}

fn pull(id: &str, uri: &str) -> Value {
    json!({"id": id, "method": "textDocument/diagnostic", "params": {"textDocument": {"uri": uri}}})
}

fn change(version: usize, changes: Vec<Value>) -> Value {
    json!({"method": "textDocument/didChange", "params": {
        "textDocument": {"uri": EDITED, "version": version + 1},
        "contentChanges": changes,
    }})
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(messages) = session(bytes) else {
        return;
    };
    let frame = |mut message: Value| {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    };
    let (input, output) = (messages.into_iter().map(frame), Output::default());
    dagc_lsp::serve(Cursor::new(input.collect::<String>()), output.clone()).unwrap();

    let output = String::from_utf8_lossy(&output.0.lock().unwrap()).into_owned();
    let bodies = output.split("\r\n\r\n").skip(1);
    let answers: Vec<Value> = bodies
        .filter_map(|body| {
            serde_json::Deserializer::from_str(body)
                .into_iter()
                .next()?
                .ok()
        })
        .collect();
    let failed = answers.iter().find(|answer| answer.get("error").is_some());
    assert_eq!(failed, None);
    // The server leaves without the answers that take over a second.
    let answer = |id: &str| answers.iter().find(|answer| answer["id"] == id);
    for ids in [
        [EDITED, EXPECTED],
        ["edited diagnostics", "expected diagnostics"],
    ] {
        if let [Some(edited), Some(expected)] = ids.map(answer) {
            let text = |answer: &Value| answer["result"].to_string().replace(EXPECTED, EDITED);
            assert_eq!(text(edited), text(expected));
        }
    }
});
