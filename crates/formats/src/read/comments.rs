//! Comments in JSON, which many tools allow.

/// `text` with spaces in place of its comments, so that all offsets stay; `None` if it has none or
/// is not JSON.
pub(super) fn blank_out(text: &str) -> Option<String> {
    let is_json = dagc_syntax::foreign::skip_trivia(text).starts_with(['{', '[']);
    if !is_json || !text.contains("//") && !text.contains("/*") {
        return None;
    }
    let mut bytes = text.as_bytes().to_vec();
    let (mut at, mut quote, mut has_comment) = (0, None, false);
    while let Some(&byte) = bytes.get(at) {
        // In YAML's flow style, `http://x` and `it's` need no quotes.
        let before = at.checked_sub(1).map_or(b' ', |before| bytes[before]);
        let starts_token = before.is_ascii_whitespace() || b",{[".contains(&before);
        let may_comment = starts_token || before.is_ascii_digit() || b"}]\"".contains(&before);
        let length = match (quote, &bytes[at..]) {
            (None, [b'/', b'/', ..]) if may_comment => {
                text[at..].find('\n').or(Some(text.len() - at))
            }
            (None, [b'/', b'*', ..]) if may_comment => text[at + 2..].find("*/").map(|end| end + 4),
            _ => None,
        };
        if let Some(length) = length {
            let comment = bytes[at..at + length].iter_mut();
            comment
                .filter(|byte| **byte != b'\n')
                .for_each(|byte| *byte = b' ');
            (at, has_comment) = (at + length, true);
            continue;
        }
        match (quote, byte) {
            (Some(b'"'), b'\\') => at += 1,
            (Some(open), _) if open == byte => quote = None,
            (None, b'"') => quote = Some(byte),
            (None, b'\'') if starts_token => quote = Some(byte),
            _ => {}
        }
        at += 1;
    }
    has_comment.then(|| String::from_utf8(bytes).ok()).flatten()
}
