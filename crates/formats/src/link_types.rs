//! The links of project planners, such as `3FS+2d`. Only finish-to-start is an edge.

use crate::keys::split_words;
use crate::message::{RawMessage, Result, cite};

/// Whether `text` names the finish-to-start link. Any other type of link is an error.
pub(crate) fn is_finish_to_start(text: &str, at: usize) -> Result<bool> {
    let mut words = split_words(&text[..text.floor_char_boundary(32)]);
    words.retain(|word| !matches!(word.as_str(), "to" | "pr"));
    match words.concat().as_str() {
        "fs" | "finishstart" | "endstart" => Ok(true),
        "ss" | "ff" | "sf" | "startstart" | "finishfinish" | "startfinish" | "endend"
        | "startend" => {
            let text = format!("links of the type {} cannot be imported", cite(text));
            Err(RawMessage::new(at, text).help(
                "an edge is a finish-to-start link (`FS`); split the nodes so that such links do",
            ))
        }
        _ => Ok(false),
    }
}

/// Splits `3FS+2d` into the node that `find` knows as `3`, and the lag `+2d`, which may be empty.
pub(crate) fn split_link<T>(
    text: &str,
    at: usize,
    find: impl Fn(&str) -> Result<Option<T>>,
) -> Result<Option<(T, &str)>> {
    for kind in ["FS", "SS", "FF", "SF", "fs", "ss", "ff", "sf"] {
        let Some((name, lag)) = text.rsplit_once(kind) else {
            continue;
        };
        let lag = lag.trim_matches([' ', ')', ']']);
        if (lag.is_empty() || lag.starts_with(['+', '-']))
            && let Some(node) = find(name.trim_end_matches([' ', ':', '(', '[']))?
            && is_finish_to_start(kind, at)?
        {
            return Ok(Some((node, lag.trim_start_matches(['+', ' ']))));
        }
    }
    Ok(None)
}
