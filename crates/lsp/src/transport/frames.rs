//! Bytes to JSON messages, and back. A damaged frame is skipped, and reading goes on.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde_json::Value;

const LENGTH: &str = "content-length:";
/// Room for the largest file with every byte escaped.
const MAX_BODY_BYTES: u64 = 8 * dagc_syntax::limits::FILE_BYTES;

/// Each frame's JSON, or what is wrong with the frame.
pub(super) struct Frames<R> {
    input: R,
    /// The `Content-Length` of the current header.
    length: Option<u64>,
    is_in_header: bool,
    /// Whether an error was reported and no valid length has come since.
    is_resyncing: bool,
}

impl<R: BufRead> Frames<R> {
    pub(super) fn new(input: R) -> Self {
        Frames {
            input,
            length: None,
            is_in_header: false,
            is_resyncing: false,
        }
    }

    /// Reads a line of a header, and returns its error if it has one.
    fn header(&mut self, line: &str) -> Option<&'static str> {
        self.is_in_header = true;
        // The rest of a body that was longer than announced runs into the next header.
        let Some(at) = line.rfind(LENGTH) else {
            return (!line.contains(':')).then_some("a line of the header has no `:`");
        };
        let length = line[at + LENGTH.len()..].trim().parse().ok();
        self.length = length.filter(|&length| length <= MAX_BODY_BYTES);
        self.is_resyncing &= self.length.is_none();
        (self.length.is_none()).then_some("`Content-Length` is not a usable number")
    }
}

impl<R: BufRead> Iterator for Frames<R> {
    type Item = Result<Value, String>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let mut bytes = Vec::new();
            if self.input.read_until(b'\n', &mut bytes).ok()? == 0 {
                return None;
            }
            let line = String::from_utf8_lossy(bytes.trim_ascii()).to_ascii_lowercase();
            let problem = if !line.is_empty() {
                self.header(&line)
            } else if let Some(length) = self.length.take() {
                (self.is_in_header, self.is_resyncing) = (false, false);
                bytes.clear();
                let read = (&mut self.input).take(length).read_to_end(&mut bytes);
                return (read.ok()? as u64 == length).then(|| decode(bytes));
            } else {
                std::mem::take(&mut self.is_in_header)
                    .then_some("the header has no `Content-Length`")
            };
            if let Some(problem) = problem
                && !std::mem::replace(&mut self.is_resyncing, true)
            {
                return Some(Err(problem.to_owned()));
            }
        }
    }
}

/// Editors' buffers can hold invalid Unicode. Dropping such an edit would leave our copy of the text
/// wrong from then on, so invalid characters are replaced by ones of the same width.
fn decode(mut body: Vec<u8>) -> Result<Value, String> {
    serde_json::from_slice(&body).or_else(|_| {
        replace_stray_bytes(&mut body);
        replace_lone_surrogates(&mut body);
        serde_json::from_slice(&body).map_err(|error| format!("the body is not JSON: {error}"))
    })
}

fn replace_stray_bytes(mut rest: &mut [u8]) {
    while let Err(error) = std::str::from_utf8(rest) {
        rest = &mut rest[error.valid_up_to()..];
        rest[0] = b'?';
    }
}

fn replace_lone_surrogates(body: &mut [u8]) {
    let unit = |body: &[u8], at: usize| {
        let digits = body.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < body.len() {
        at += match unit(body, at) {
            Some(0xD800..=0xDBFF) if matches!(unit(body, at + 6), Some(0xDC00..=0xDFFF)) => 12,
            Some(0xD800..=0xDFFF) => {
                body[at..at + 6].copy_from_slice(b"\\ufffd");
                6
            }
            _ if body[at] == b'\\' => 2,
            _ => 1,
        };
    }
}

pub(super) fn write(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_vec(message)?;
    let mut frame = format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes();
    frame.extend(body);
    output.write_all(&frame)?;
    output.flush()
}
