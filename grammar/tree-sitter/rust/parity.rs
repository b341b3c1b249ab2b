//! Whatever dagc's parser accepts, tree-sitter must read as the same statements.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use dagc_syntax::tree::{Statement, StatementKind};
use tree_sitter::{Node, Parser, Query};

const AWKWARD: &str = include_str!("../test/awkward.dag");

/// The kind and bytes of each statement, a block before what it holds.
type Outline = Vec<(&'static str, Range<usize>)>;

fn dagc_outline(statements: &[Statement], outline: &mut Outline) {
    for statement in statements {
        let (kind, inner): (_, &[Statement]) = match &statement.kind {
            StatementKind::Import(_) => ("import", &[]),
            StatementKind::Platform(block) => ("platform", &block.statements),
            StatementKind::Task(block) => ("task", &block.statements),
            StatementKind::Pool(_) => ("pool", &[]),
            StatementKind::Const(_) => ("const", &[]),
            StatementKind::Property(_) => ("property", &[]),
            StatementKind::Node(_) => ("node", &[]),
            StatementKind::Edges(edges) if edges.is_order => ("order_edge", &[]),
            StatementKind::Edges(_) => ("edge", &[]),
            StatementKind::Assert(_) => ("assertion", &[]),
            other => panic!("the grammar has no rule for {other:?}"),
        };
        outline.push((kind, statement.span.range()));
        dagc_outline(inner, outline);
    }
}

fn tree_sitter_outline(parent: Node, outline: &mut Outline) {
    let mut cursor = parent.walk();
    for node in parent.named_children(&mut cursor) {
        if !node.is_extra() {
            outline.push((node.kind(), node.byte_range()));
        }
        if let Some(body) = node.child_by_field_name("body") {
            tree_sitter_outline(body, outline);
        }
    }
}

/// Compares the two parsers, and returns whether the text was valid and so could be compared.
fn compare(place: &str, text: &str) -> bool {
    let dagc = dagc_syntax::parse(text);
    if !dagc.errors.is_empty() {
        return false;
    }
    let mut parser = Parser::new();
    parser
        .set_language(&tree_sitter_dag::LANGUAGE.into())
        .unwrap();
    let tree = parser.parse(text, None).unwrap();
    assert!(!tree.root_node().has_error(), "{place}: has an error");

    let (mut expected, mut found) = (Outline::new(), Outline::new());
    dagc_outline(&dagc.statements, &mut expected);
    tree_sitter_outline(tree.root_node(), &mut found);
    for (found, expected) in found.iter().zip(&expected) {
        assert_eq!(found, expected, "{place}: {}", &text[expected.1.clone()]);
    }
    assert_eq!(found.len(), expected.len(), "{place}");
    true
}

fn repository_files(extension: &str) -> Vec<PathBuf> {
    ignore::WalkBuilder::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))
        .require_git(false)
        .parents(false)
        .build()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.is_file() && path.extension().is_some_and(|own| own == extension))
        .collect()
}

/// Compares every text that results from one change to one token of the awkward file.
fn compare_variants(change: impl Fn(&str) -> String) -> usize {
    let mut compared = 0;
    for paragraph in AWKWARD.replace("\r\n", "\n").split("\n// Case") {
        let text = format!("//{paragraph}");
        for token in dagc_syntax::tokens(&text) {
            let range = token.span.range();
            let mut variant = text.clone();
            variant.replace_range(range.clone(), &change(&text[range]));
            compared += usize::from(compare(&variant, &variant));
        }
    }
    compared
}

#[test]
fn every_valid_file_in_the_repository_with_every_line_end() {
    let mut compared = Vec::new();
    for path in repository_files("dag") {
        let bytes = fs::read(&path).unwrap();
        let Ok(decoded) = dagc_syntax::decode(bytes) else {
            continue;
        };
        let text = decoded.text.replace("\r\n", "\n");
        for line_end in ["\n", "\r\n", "\r"] {
            let place = format!("{} with {line_end:?}", path.display());
            if compare(&place, &text.replace('\n', line_end)) && path.ends_with("awkward.dag") {
                compared.push(line_end);
            }
        }
    }
    assert_eq!(compared.len(), 3, "awkward.dag must be found and be valid");
}

#[test]
fn a_gap_before_any_token() {
    let spaces = ["\u{a0}", "\u{2009}", "\u{200b}", "\u{3000}", "\u{feff}"];
    let breaks = ["\n", "\r", ";", " // a\n\n/// b\n", " /* a\n*/ "];
    for gap in spaces.into_iter().chain(breaks) {
        assert!(compare_variants(|token| format!("{gap}{token}")) > 0);
    }
}

#[test]
fn any_keyword_in_place_of_any_token() {
    let words = "assert const core cores deadline finish import length measured ms node on order \
                 period platform response s shared task ticks utilization volume \
                 latency max_period pin pool priority releases \"order\"";
    for word in words.split(' ') {
        assert!(compare_variants(|_| word.to_owned()) > 0);
    }
}

#[test]
fn every_editors_queries_compile() {
    let queries = repository_files("scm");
    assert!(!queries.is_empty());
    for path in queries {
        let source = fs::read_to_string(&path).unwrap();
        if let Err(error) = Query::new(&tree_sitter_dag::LANGUAGE.into(), &source) {
            panic!("{}: {error}", path.display());
        }
    }
}
