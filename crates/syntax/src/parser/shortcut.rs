//! The two statements that make up nearly all of a large file, read without the general grammar:
//! `node name: 12ms` with or without a pool, and edges between plain names. Anything else is left to the grammar, and a
//! test holds the two to the same tree.

use crate::tree::{Edges, Endpoint, Expr, ExprKind, Link, Node, StatementKind};
use crate::{Keyword, Name, Token, TokenKind as Kind, Unit};

#[inline]
pub(super) fn statement(
    text: &str,
    tokens: &[Token],
    endpoints: &mut Vec<Endpoint>,
) -> Option<StatementKind> {
    if let Some(node) = node(text, tokens) {
        return Some(StatementKind::Node(Box::new(node)));
    }
    let (is_order, chain) = match tokens {
        [first, second, ..]
            if first.kind == Kind::Keyword(Keyword::Order) && !second.kind.is_arrow() =>
        {
            (true, &tokens[1..])
        }
        _ => (false, tokens),
    };
    let start = endpoints.len();
    if edges(chain, endpoints).is_none() {
        endpoints.truncate(start);
        return None;
    }
    Some(StatementKind::Edges(Edges {
        is_order,
        endpoints: start as u32..endpoints.len() as u32,
    }))
}

fn node(text: &str, tokens: &[Token]) -> Option<Node> {
    let [keyword, name, colon, number, rest @ ..] = tokens else {
        return None;
    };
    let kinds = [keyword.kind, colon.kind, number.kind];
    if kinds != [Kind::Keyword(Keyword::Node), Kind::Colon, Kind::Number] || !name.kind.is_name() {
        return None;
    }
    let (rest, pool) = match rest {
        [rest @ .., on, pool] if on.kind == Kind::Keyword(Keyword::On) && pool.kind.is_name() => {
            (rest, Some(Name { span: pool.span }))
        }
        _ => (rest, None),
    };
    let (last, unit) = match rest {
        [] => (number, None),
        [unit] => (unit, Some(Unit::parse(&text[unit.span.range()])?)),
        _ => return None,
    };
    let time = Expr {
        span: number.span.to(last.span),
        kind: ExprKind::Number {
            digits: number.span,
            unit,
        },
    };
    Some(Node {
        name: Name { span: name.span },
        copies: None,
        time,
        pool,
    })
}

fn edges(tokens: &[Token], endpoints: &mut Vec<Endpoint>) -> Option<()> {
    let mut tokens = tokens.iter();
    let mut push = |token: &Token, link| {
        let endpoint = Endpoint {
            name: Name { span: token.span },
            index: None,
            link,
        };
        token.kind.is_name().then(|| endpoints.push(endpoint))
    };
    let mut link = Link::Start;
    loop {
        let first = tokens.next()?;
        if first.kind == Kind::OpenBrace {
            push(tokens.next()?, link)?;
            loop {
                match tokens.next()?.kind {
                    // The formatter ends every long group with a comma.
                    Kind::Comma if tokens.as_slice().first()?.kind == Kind::CloseBrace => {}
                    Kind::Comma => push(tokens.next()?, Link::Comma)?,
                    Kind::CloseBrace => break,
                    _ => return None,
                }
            }
        } else {
            push(first, link)?;
        }
        link = match tokens.next().map(|token| token.kind) {
            Some(Kind::Arrow) => Link::Arrow,
            None if link != Link::Start => return Some(()),
            _ => return None,
        };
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
            "node a : 1 ms",
            "a -> { b , \"c\" } -> order",
            "order { a , b } -> node",
            "node node : 2.5",
            "node a : 1 ms on gpu",
            "{ a , } -> { b , c , }",
        ];
        let pieces = [
            "node", "order", "a", "->", "=>", "{", "}", ",", ":", "1", "MS", "us", "\n", "[",
            "Order", "", "on",
        ];
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut valid = 0;
        for _ in 0..3000 {
            let mut words: Vec<&str> = shapes.choose(&mut random).unwrap().split(' ').collect();
            for _ in 0..random.random_range(0..3) {
                let at = random.random_range(0..words.len());
                words[at] = pieces.choose(&mut random).unwrap();
            }
            let text = format!("task t {{\n{}\n}}", words.join(" "));
            let tree = parse_with(&text, true);
            assert_eq!(tree, parse_with(&text, false), "{text}");
            valid += usize::from(tree.errors.is_empty());
        }
        assert!(valid > 1000);
    }
}
