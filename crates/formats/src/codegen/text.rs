//! Users' names as C identifiers and strings, and the filling of templates.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

const MAX_IDENTIFIER_BYTES: usize = 60;

/// ASCII letters and digits, with one `_` for whatever stands between them.
fn simplify(name: &str) -> String {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric());
    let mut simple = (words.filter(|word| !word.is_empty()).collect::<Vec<_>>()).join("_");
    simple.truncate(MAX_IDENTIFIER_BYTES);
    match simple.trim_end_matches('_') {
        "" => "unnamed".to_owned(),
        simple => simple.to_owned(),
    }
}

/// A distinct identifier for each name. A name that is safe as it stands keeps its spelling.
/// With `starts_identifier`, none begins with a digit.
pub(super) fn identifiers(names: &[&str], starts_identifier: bool) -> Vec<String> {
    let simple = names.iter().map(|name| match simplify(name) {
        simple if starts_identifier && simple.starts_with(|it: char| it.is_ascii_digit()) => {
            format!("task_{simple}")
        }
        simple => simple,
    });
    let mut identifiers: Vec<String> = simple.collect();
    let (kept, mut changed): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&index| identifiers[index] == names[index]);
    let mut taken: FxHashSet<String> = kept.iter().map(|&it| names[it].to_owned()).collect();
    let mut last_suffix = FxHashMap::default();
    // By name, so that moving a statement does not swap two functions.
    changed.sort_by_key(|&index| names[index]);
    for index in changed {
        let stem = identifiers[index].clone();
        let suffix = last_suffix.entry(stem.clone()).or_insert(1);
        while !taken.insert(identifiers[index].clone()) {
            *suffix += 1;
            identifiers[index] = format!("{stem}_{suffix}");
        }
    }
    identifiers
}

/// A string literal in ASCII. It is also safe within a `//` comment.
pub(super) fn literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            // `??/` would be a trigraph.
            b'"' | b'\\' | b'?' => literal.extend(['\\', char::from(byte)]),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => drop(write!(literal, "\\{byte:03o}")),
        }
    }
    literal + "\""
}

/// What stands between the quotes of a JSON string.
pub(super) fn json_content(text: &str) -> String {
    let quoted = serde_json::Value::from(text).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}

/// Replaces each `$key`, the longest that fits. Values are not searched again, so they may hold `$`.
pub(super) fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (key, value) = (values.iter())
            .filter(|(key, _)| part.starts_with(key))
            .max_by_key(|(key, _)| key.len())
            .unwrap_or(&("", "$"));
        text.extend([value, &part[key.len()..]]);
    }
    text
}
