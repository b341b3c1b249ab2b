//! Counts the nodes, edges and operators of a very large text, so that one past a limit is refused
//! before its tree takes many times its size in memory.
//!
//! It counts no more than the compiler would, so it refuses nothing that could have been compiled.

use crate::{Keyword, SyntaxError, Token, TokenKind as Kind, limits, tokens};

/// A smaller text is parsed and refused just as quickly without being counted first.
const LARGE: usize = 12 << 20;

pub(super) fn excess(text: &str) -> Option<SyntaxError> {
    if text.len() < LARGE || is_sparse(text) {
        return None;
    }
    let mut counts = Counts::default();
    tokens(text).find_map(|token| {
        counts.count(token, text);
        Some(SyntaxError::limit(token.span, counts.excess()?))
    })
}

/// Every node, edge and operator needs a punctuation mark, and these are far quicker to count than
/// tokens. With few of them the tree is small, and the compiler's own limits come in time.
fn is_sparse(text: &str) -> bool {
    fn count(text: &str, is_counted: impl Fn(u8) -> bool) -> u64 {
        // Sums of one byte each let the loop use vector instructions.
        let sum = |chunk: &[u8]| {
            chunk
                .iter()
                .map(|&byte| u8::from(is_counted(byte)))
                .sum::<u8>()
        };
        text.as_bytes()
            .chunks(128)
            .map(|chunk| u64::from(sum(chunk)))
            .sum()
    }
    count(text, |byte| byte == b':') <= limits::NODES
        && count(text, |byte| {
            byte.is_ascii_punctuation() && byte != b'_' || byte >= 0xC0
        }) <= 2 * limits::NODES
}

#[derive(Default)]
struct Counts {
    nodes: u64,
    edges: u64,
    operators: u64,
    /// The brackets that are open in this statement.
    parentheses: usize,
    braces: usize,
    /// The names in the last group.
    group: u64,
    /// The edges that each name adds, on the right of an arrow.
    sources: u64,
    /// The last three tokens, latest first.
    recent: [Option<Kind>; 3],
}

impl Counts {
    #[inline]
    fn count(&mut self, token: Token, text: &str) {
        const NODE: Option<Kind> = Some(Kind::Keyword(Keyword::Node));
        let [last, second, third] = self.recent;
        match token.kind {
            Kind::LineComment | Kind::BlockComment => return,
            Kind::LineEnd if matches!(last, Some(Kind::OpenParen | Kind::OpenBrace)) => return,
            Kind::LineEnd | Kind::Semicolon => {
                (self.parentheses, self.braces) = (0, 0);
                // At the end of a statement, `node` is a name.
                self.recent[0] = last.filter(|_| last != NODE);
                return;
            }
            Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash => self.operators += 1,
            Kind::OpenParen => self.parentheses += 1,
            Kind::CloseParen => self.parentheses = self.parentheses.saturating_sub(1),
            Kind::OpenBrace => (self.braces, self.group) = (self.braces + 1, 0),
            Kind::CloseBrace => (self.braces, self.sources) = (self.braces.saturating_sub(1), 0),
            Kind::Colon if second == NODE => self.nodes += 1,
            Kind::Number if last == Some(Kind::OpenBracket) && third == NODE => {
                // Only `node a[8]` is known here: `node a[8 - 6]` is not eight nodes.
                let is_whole = text[token.span.end as usize..].starts_with("]:");
                let copies = text[token.span.range()].parse::<u32>().ok();
                self.nodes += u64::from(copies.filter(|_| is_whole).unwrap_or(0));
            }
            Kind::Arrow | Kind::PairArrow if last == Some(Kind::CloseBrace) => {
                self.sources = self.group;
            }
            Kind::Arrow | Kind::PairArrow => self.sources = 1,
            kind if kind.is_name() => match last {
                Some(Kind::Arrow | Kind::PairArrow) => {
                    self.edges += std::mem::take(&mut self.sources);
                }
                Some(Kind::OpenBrace | Kind::Comma) => {
                    self.group += 1;
                    self.edges += self.sources;
                }
                _ => {}
            },
            _ => {}
        }
        self.recent = [Some(token.kind), last, second];
    }

    #[inline]
    fn excess(&self) -> Option<String> {
        let (nodes, edges, depth) = (limits::NODES, limits::EDGES, limits::DEPTH);
        if self.nodes > nodes {
            Some(format!("the file passes the limit of {nodes} nodes here"))
        } else if self.edges > edges {
            Some(format!("the file passes the limit of {edges} edges here"))
        } else if self.operators > limits::OPERATORS {
            Some(format!(
                "the file passes the limit of {} arithmetic operators here",
                limits::OPERATORS
            ))
        } else if self.parentheses.max(self.braces) > depth {
            Some(format!("brackets nest more than {depth} deep"))
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_what_is_written_and_never_more() {
        for (body, nodes, edges) in [
            ("node a: 1; node node: 2\nnode \"b c\"[7]: 3", 9, 0),
            ("node a[9 - 8]: 1; node -> a[5]", 0, 1),
            ("a -> b -> c\n  -> d; e => f", 0, 4),
            ("{a, b[0],\n c,} -> /* , */ {d, e} -> f", 0, 8),
            ("a -> b\n{c, d} -> e\norder {f, g} -> {\nh\n}", 0, 5),
            ("a -> node\nperiod: 1", 0, 1),
            ("a -> b; node c: measured(\"x\", us, 99)", 1, 1),
        ] {
            let (text, mut counts) = (format!("task t {{ {body} }}"), Counts::default());
            tokens(&text).for_each(|token| counts.count(token, &text));
            assert_eq!((counts.nodes, counts.edges), (nodes, edges), "{body}");
        }
    }
}
