//! Recognises the files of other tools, for the parser and the importer.

use crate::{Keyword, Span, SyntaxError, SyntaxErrorKind, TokenKind, tokens};

/// How much of a file is looked at, apart from the search for the keys of JSON and YAML.
pub const HEAD_BYTES: usize = 64 << 10;

/// The keys that mark each format written in JSON or YAML, the most specific first.
pub const MARKER_KEYS: [(&str, &str); 9] = [
    ("dagc_system", "json"),
    ("adjacency_matrix", "rt-dag"),
    ("tasks_wcet", "rt-dag"),
    ("workflow", "wfcommons"),
    ("nodes", "node-link"),
    ("vertices", "dag-scheduling"),
    ("links", "node-link"),
    ("task_graph", "node-link"),
    ("tasks", "node-link"),
];

/// The one error for a file that is not in the `.dag` language at all.
pub(crate) fn recognise(text: &str) -> Option<SyntaxError> {
    other_dag_file(text).or_else(|| importable_graph(text))
}

fn importable_graph(text: &str) -> Option<SyntaxError> {
    let head = &text[..text.floor_char_boundary(HEAD_BYTES)];
    if starts_with_statement(text) || has_task(head) {
        return None;
    }
    let format = graph_format(head, text).or_else(|| is_table(head).then_some("csv"))?;
    let start = text.len() - text.trim_start().len();
    let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
    let span = Span::from(start..start + line.trim_end().floor_char_boundary(60));
    let message = format!("this is a graph in the `{format}` format: import it first");
    let error = SyntaxError::new(span, message).with_help("`dagc import` prints it as a .dag file");
    Some(SyntaxError {
        kind: SyntaxErrorKind::ImportableGraph,
        ..error
    })
}

/// Whether it starts as every correct file does, and not as a table whose first column is `task`.
fn starts_with_statement(text: &str) -> bool {
    let is_filler = |word: &str| word.trim().is_empty() || word == ";" || word.starts_with('/');
    let mut words = tokens(text).skip_while(|token| is_filler(&text[token.span.range()]));
    let Some(first) = words.next() else {
        return true;
    };
    let is_keyword = matches!(
        first.kind,
        TokenKind::Keyword(
            Keyword::Task | Keyword::Platform | Keyword::Const | Keyword::Import | Keyword::Assert
        )
    );
    is_keyword
        && !text[first.span.range().end..]
            .trim_start()
            .starts_with([',', ';', '|'])
}

fn has_task(head: &str) -> bool {
    let opens_task = |line: &str| line.to_lowercase().starts_with("task ") && line.contains('{');
    head.split(['\n', '\r'])
        .any(|line| opens_task(line.trim_start()))
}

/// Whether two lines in a row have the same separator. The importer looks closer.
fn is_table(head: &str) -> bool {
    let lines: Vec<&str> = head
        .split(['\n', '\r'])
        .filter(|it| !it.is_empty())
        .collect();
    let are_rows = |pair: &[&str]| {
        let has = |separator| pair.iter().all(|line| line.trim().contains(separator));
        [',', ';', '\t', '|'].into_iter().any(has)
    };
    !head.contains('{') && !head.contains("->") && lines.windows(2).any(are_rows)
}

/// The name that `dagc import --from` has for the format of `text`, unless that is a table. `head` is
/// the start of `text`.
pub fn graph_format(head: &str, text: &str) -> Option<&'static str> {
    let start = skip_trivia(head);
    let (word, after) = first_word(start);
    match word.to_ascii_lowercase().as_str() {
        "graph" if after.starts_with('[') => return Some("gml"),
        "creator" | "version" | "comment" if opens_gml_graph(after) => return Some("gml"),
        "strict" if opens_dot_graph(first_word(after).1) => return Some("dot"),
        "digraph" | "graph" if opens_dot_graph(after) || start.starts_with("digraph ") => {
            return Some("dot");
        }
        _ => {}
    }
    if start.starts_with('<') {
        return start.split('<').find_map(|tag| {
            let name = tag
                .split(|c: char| c.is_whitespace() || matches!(c, '>' | '/'))
                .next()?;
            match name.rsplit(':').next()? {
                "graphml" => Some("graphml"),
                "adag" => Some("dax"),
                _ => None,
            }
        });
    }
    if start.starts_with('@') && start.contains('{') {
        return Some("tgff");
    }
    if is_stg(start) {
        return Some("stg");
    }
    let mut markers = MARKER_KEYS.iter().filter(|_| is_json_or_yaml(start));
    markers
        .find(|(key, _)| has_key(text, key))
        .map(|marker| marker.1)
}

/// Skips white space and the comments of DOT, JSON and YAML. It stops at a `/*` that is never closed.
pub fn skip_trivia(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with('#') || text.starts_with("//") {
            text = text.split_once(['\n', '\r']).map_or("", |(_, rest)| rest);
        } else if let Some((_, rest)) = text
            .strip_prefix("/*")
            .and_then(|text| text.split_once("*/"))
        {
            text = rest;
        } else {
            return text;
        }
    }
}

/// The word that `text` starts with, and what follows it.
fn first_word(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, skip_trivia(rest))
}

/// Whether what follows `digraph` is an optional name and a `{`.
fn opens_dot_graph(text: &str) -> bool {
    text.starts_with(['"', '<']) && text.contains('{') || first_word(text).1.starts_with('{')
}

fn opens_gml_graph(text: &str) -> bool {
    text.split("graph")
        .skip(1)
        .any(|after| after.trim_start().starts_with('['))
}

fn is_stg(start: &str) -> bool {
    let numbers = |line: &str| {
        let words = || line.split('#').next().unwrap_or(line).split_whitespace();
        let numeric = |word: &str| {
            word.bytes()
                .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'))
        };
        words().all(numeric).then(|| words().count())
    };
    let mut rows = start
        .split(['\n', '\r'])
        .map(numbers)
        .filter(|&count| count != Some(0));
    matches!(
        (rows.next(), rows.next()),
        (Some(Some(1 | 2)), Some(Some(3..)))
    )
}

/// Whether text that starts like this can only be JSON or YAML.
pub fn is_json_or_yaml(start: &str) -> bool {
    let first_word = start.split_whitespace().next().unwrap_or_default();
    start.starts_with(['{', '[', '-', '%', '!', '&'])
        || start
            .strip_prefix('"')
            .is_some_and(|inner| inner.trim_start().starts_with('{'))
        || first_word.ends_with(':')
}

fn has_key(text: &str, key: &str) -> bool {
    text.match_indices(key).any(|(at, _)| {
        !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && text[at + key.len()..]
                .trim_start_matches(['\\', '"', '\'', ' '])
                .starts_with(':')
    })
}

/// Other tools use the `.dag` extension too.
fn other_dag_file(text: &str) -> Option<SyntaxError> {
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let span = Span::from(start..start + line.trim_end().len());
        start += line.len();
        let mut words = line.split_whitespace();
        let Some(first) = words.next().filter(|word| !word.starts_with('#')) else {
            continue;
        };
        let tool = if first.trim_end_matches([':', '{']) == "module_config" {
            "an Apollo Cyber RT module configuration"
        } else if is_dagman_command(first)
            && words
                .next()
                .is_some_and(|word| !word.starts_with(['-', '=', ':']))
        {
            "an HTCondor DAGMan workflow"
        } else {
            return None;
        };
        let error = SyntaxError::new(span, format!("this is {tool}, not a dagc task graph"));
        return Some(
            error.with_help("both use the `.dag` extension; leave this file out of the check"),
        );
    }
    None
}

fn is_dagman_command(word: &str) -> bool {
    const COMMANDS: &str = "JOB PARENT SUBDAG SPLICE SCRIPT VARS RETRY CONFIG DOT FINAL INCLUDE MAXJOBS \
        NODE_STATUS_FILE JOBSTATE_LOG SUBMIT-DESCRIPTION SET_JOB_ATTR PROVISIONER SERVICE ENV CATEGORY";
    // Any letter case is DAGMan's too, but `include "a.dag"` is more likely a typo for `import`.
    ["job", "parent"]
        .iter()
        .any(|command| word.eq_ignore_ascii_case(command))
        || COMMANDS.split_whitespace().any(|command| command == word)
}
