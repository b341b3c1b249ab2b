//! The two statements that make up nearly all of a large file, read straight from the bytes:
//! `node name: 12ms`, with or without a pool, and edges between names without an index. Anything
//! else is left to the lexer and the grammar, and a test checks that both ways give the same tree.

use crate::tree::{Edges, Endpoint, Expr, ExprKind, Link, Node, Statement, StatementKind};
use crate::{Name, Span, TokenKind as Kind, Unit, limits, tokens};

/// Reads as many such statements as follow each other from `start`, and returns the end of the last.
pub(super) fn statements(
    text: &str,
    start: usize,
    statements: &mut Vec<Statement>,
    endpoints: &mut Vec<Endpoint>,
) -> Option<usize> {
    let mut cursor = Cursor { text, at: start };
    let mut end = None;
    loop {
        let kept = endpoints.len();
        let Some(statement) = cursor.statement(endpoints) else {
            endpoints.truncate(kept);
            return end;
        };
        end = Some(statement.span.end as usize);
        statements.push(statement);
        make_room(statements, text.len() - cursor.at);
        make_room(endpoints, text.len() - cursor.at);
    }
}

/// Grows a long list that is nearly full eightfold, if `bytes_left` of text could fill that. Doubling
/// would touch twice the memory for its copies, while capacity that stays unused costs nothing.
#[inline]
fn make_room<T>(list: &mut Vec<T>, bytes_left: usize) {
    if list.len() > 2_000 && list.capacity() - list.len() < 64 {
        list.reserve((7 * list.len()).min(bytes_left / 6));
    }
}

/// The bytes of an ASCII identifier.
const IS_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// After a method returns `None`, the position is of no further use.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl Cursor<'_> {
    /// The next byte, or 0 at the end.
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while is_skipped(self.peek()) {
            self.at += 1;
        }
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        self.skip(|byte| byte == b' ' || byte == b'\t');
    }

    #[inline(always)]
    fn skip_spaces_and_lines(&mut self) {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    #[inline(always)]
    fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(expected.as_bytes());
        self.at += if is_next { expected.len() } else { 0 };
        is_next
    }

    /// Takes `keyword` if a name or a group follows it on its line. Otherwise it is a name itself.
    #[inline(always)]
    fn eat_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        if !(ahead.eat(keyword) && ahead.peek() == b' ') {
            return false;
        }
        ahead.skip_spaces();
        let is_keyword = !matches!(ahead.peek(), b'-' | b'\n' | b'\r');
        self.at = if is_keyword { ahead.at } else { self.at };
        is_keyword
    }

    #[inline(always)]
    fn name(&mut self) -> Option<Name> {
        let start = self.at;
        if self.peek().is_ascii_alphabetic() {
            self.skip(|byte| IS_WORD[usize::from(byte)]);
            if self.peek().is_ascii() {
                let span = (start..self.at).into();
                return Some(Name { span });
            }
            self.at = start;
        }
        let is_plain = |kind: Kind, text: &str| {
            kind.is_word() || kind == Kind::Quoted && text.starts_with('"') && !text.contains('\\')
        };
        self.token(is_plain).map(|span| Name { span })
    }

    /// The next token by the lexer, if it starts right here and `is_wanted`.
    fn token(&mut self, is_wanted: impl Fn(Kind, &str) -> bool) -> Option<Span> {
        let rest = &self.text[self.at..];
        let token = tokens(rest).next().filter(|token| token.span.start == 0)?;
        let start = self.at;
        self.at += token.span.end as usize;
        is_wanted(token.kind, &rest[token.span.range()]).then(|| (start..self.at).into())
    }

    /// Reads one statement, and moves past the white space after it.
    #[inline(always)]
    fn statement(&mut self, endpoints: &mut Vec<Endpoint>) -> Option<Statement> {
        let start = self.at;
        let (kind, end) = if self.eat_keyword("node") {
            self.node()?
        } else {
            self.edges(endpoints)?
        };
        self.at = end;
        self.skip_spaces();
        let ends_line = matches!(self.peek(), b'\n' | b'\r');
        self.skip_spaces_and_lines();
        let span = (start..end).into();
        let is_whole = ends_line && self.peek().is_ascii_alphabetic() || self.ends_statement(end);
        is_whole.then_some(Statement { span, kind })
    }

    /// Whether a statement that could end at `end` does so.
    fn ends_statement(&self, end: usize) -> bool {
        let mut ends_line = false;
        for token in tokens(&self.text[end..]) {
            match token.kind {
                Kind::LineEnd => ends_line = true,
                Kind::LineComment | Kind::BlockComment => {}
                Kind::Semicolon | Kind::CloseBrace => return true,
                kind => return ends_line && !kind.is_arrow(),
            }
        }
        true
    }

    /// What follows the word `node`, and its end.
    fn node(&mut self) -> Option<(StatementKind, usize)> {
        let name = self.name()?;
        self.eat(":").then(|| self.skip_spaces())?;
        let digits = self.token(|kind, text| kind == Kind::Number && !text.starts_with('.'))?;
        let (mut span, mut unit, mut pool) = (digits, None, None);
        self.skip_spaces();
        let mut has_pool = self.eat_keyword("on");
        if !has_pool && (self.peek().is_ascii_alphabetic() || !self.peek().is_ascii()) {
            let word = self.name()?.span;
            (span, unit) = (
                digits.to(word),
                Some(Unit::parse(&self.text[word.range()])?),
            );
            self.skip_spaces();
            has_pool = self.eat_keyword("on");
        }
        if has_pool {
            pool = Some(self.name()?);
        }
        let end = pool.map_or(span, |pool| pool.span).end as usize;
        let time = Expr {
            span,
            kind: ExprKind::Number { digits, unit },
        };
        let node = Node {
            name,
            copies: None,
            time,
            pool,
        };
        Some((StatementKind::Node(Box::new(node)), end))
    }

    /// An edge statement, and its end.
    #[inline(always)]
    fn edges(&mut self, endpoints: &mut Vec<Endpoint>) -> Option<(StatementKind, usize)> {
        let (is_order, first) = (self.eat_keyword("order"), endpoints.len());
        let mut link = Link::Start;
        loop {
            self.side(link, endpoints)?;
            let end = self.at;
            self.skip_spaces_and_lines();
            if !self.eat("->") {
                // An endpoint comes with at most four tokens.
                let is_in_limit = endpoints.len() - first <= limits::STATEMENT_TOKENS / 5;
                let endpoints = first as u32..endpoints.len() as u32;
                let edges = StatementKind::Edges(Edges {
                    is_order,
                    endpoints,
                });
                return (link == Link::Arrow && is_in_limit).then_some((edges, end));
            }
            self.skip_spaces_and_lines();
            link = Link::Arrow;
        }
    }

    /// A name, or a group of names.
    #[inline(always)]
    fn side(&mut self, mut link: Link, endpoints: &mut Vec<Endpoint>) -> Option<()> {
        if !self.eat("{") {
            let name = self.name()?;
            endpoints.push(Endpoint {
                name,
                index: None,
                link,
            });
            return Some(());
        }
        self.skip_spaces_and_lines();
        loop {
            let name = self.name()?;
            endpoints.push(Endpoint {
                name,
                index: None,
                link,
            });
            link = Link::Comma;
            self.skip_spaces_and_lines();
            let has_comma = self.eat(",");
            self.skip_spaces_and_lines();
            if self.eat("}") {
                return Some(());
            }
            has_comma.then_some(())?;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    use crate::parser::parse_with;

    #[test]
    fn the_shortcut_builds_the_tree_that_the_grammar_builds() {
        let shapes = [
            "node a: 1 ms",
            "node größe: 1_000.5e3 µs on \"the gpu\"",
            "node node: 2.5 on on",
            "a -> { b , \"c\" } -> order",
            "order { a , b } -> node",
            "{ a , } -> { b , c , }",
            "task -> _b \n -> größe",
        ];
        let pieces: Vec<&str> =
            "node order on task platform a é -> => → --> { } , : ; 1 .5 MS us [ Order \
            /**/ //\n #\n \n \r \t \u{A0} \0 \"\\n\" 'a' "
                .split(' ')
                .collect();
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut valid = 0;
        for _ in 0..10_000 {
            let mut words: Vec<&str> = Vec::new();
            for _ in 0..2 {
                words.extend(shapes.choose(&mut random).unwrap().split(' ').chain(["\n"]));
            }
            for _ in 0..random.random_range(0..3) {
                let at = random.random_range(0..words.len());
                let replaced = at..at + random.random_range(0..2);
                words.splice(replaced, [*pieces.choose(&mut random).unwrap()]);
            }
            let body: String = (words.iter())
                .flat_map(|word| [*word, if random.random_bool(0.9) { " " } else { "" }])
                .collect();
            let text = format!("task t {{\n{body}}}");
            let tree = parse_with(&text, true);
            assert_eq!(tree, parse_with(&text, false), "{text}");
            valid += usize::from(tree.errors.is_empty());
        }
        assert!(valid > 2000, "{valid}");
    }
}
