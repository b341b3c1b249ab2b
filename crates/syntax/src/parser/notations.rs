//! Notations that the language does not have: tolerances, ranges and lists of indices. They are
//! refused before typos are repaired, since they would otherwise read as arithmetic or as a fraction.

use crate::{Keyword, Span, SyntaxError, Token, TokenKind as Kind};

pub(super) fn refuse(text: &str, tokens: &[Token]) -> Result<(), SyntaxError> {
    let mut in_brackets = false;
    for (at, token) in tokens.iter().enumerate() {
        let written = &text[token.span.range()];
        let is_range = token.kind == Kind::Invalid && written.starts_with("..")
            || matches!(written, "…" | "~");
        let is_list = matches!(token.kind, Kind::Comma | Kind::Colon);
        match token.kind {
            // A comma within `measured(...)` separates its arguments.
            Kind::CloseBracket | Kind::Keyword(Keyword::Measured) => in_brackets = false,
            Kind::OpenBracket if at > 0 && starts_value(&tokens[at - 1]) => {
                return Err(range(tokens, token.span));
            }
            Kind::OpenBracket => in_brackets = true,
            _ if in_brackets && (is_range || is_list) && is_closed(&tokens[at..]) => {
                return Err(several_indices(tokens, at));
            }
            _ if is_range && tokens[..at].iter().any(starts_value) => {
                return Err(range(tokens, token.span));
            }
            _ => {}
        }
        if let Some(span) = plus_minus(text, &tokens[at..]) {
            return Err(tolerance(tokens, span));
        }
    }
    Ok(())
}

fn starts_value(token: &Token) -> bool {
    use Kind::{AtMost, Below, Colon, Equals};
    matches!(token.kind, Colon | Equals | AtMost | Below)
}

fn is_closed(rest: &[Token]) -> bool {
    let mut nearby = rest.iter().take(256).map(|token| token.kind);
    nearby.find(|kind| matches!(kind, Kind::OpenBracket | Kind::CloseBracket))
        == Some(Kind::CloseBracket)
}

/// `±`, `+/-`, `+-` or `-+` at the start of `tokens`. `a + -b` adds a negative value.
fn plus_minus(text: &str, tokens: &[Token]) -> Option<Span> {
    let kind = |at: usize| tokens.get(at).map(|token| token.kind);
    let gap = |at: usize| &text[tokens[at].span.end as usize..tokens[at + 1].span.start as usize];
    let is_spaces = |gap: &str| !gap.is_empty() && gap.trim_matches(' ').is_empty();
    let last = match (kind(0)?, kind(1), kind(2)) {
        (Kind::Invalid, ..) if matches!(&text[tokens[0].span.range()], "±" | "∓") => 0,
        (Kind::Plus, Some(Kind::Slash), Some(Kind::Minus))
        | (Kind::Minus, Some(Kind::Slash), Some(Kind::Plus)) => 2,
        (Kind::Plus, Some(Kind::Minus), Some(_)) if gap(0).is_empty() || is_spaces(gap(1)) => 1,
        (Kind::Minus, Some(Kind::Plus), _) => 1,
        _ => return None,
    };
    Some(tokens[0].span.to(tokens[last].span))
}

fn range(tokens: &[Token], span: Span) -> SyntaxError {
    SyntaxError::new(span, "a value is one number, not a range")
        .with_help(format!("write {}", safe_end(tokens)))
}

fn tolerance(tokens: &[Token], span: Span) -> SyntaxError {
    let sign = if wants_smallest(tokens) { "-" } else { "+" };
    SyntaxError::new(span, "a value is one number, without a tolerance")
        .with_help(format!(
            "write {}, as in `8ms {sign} 3ms`",
            safe_end(tokens)
        ))
        .with_guess(span, sign)
}

/// Whether the statement is one whose smallest value is the hardest to meet.
fn wants_smallest(tokens: &[Token]) -> bool {
    use Keyword::{Assert, Cores, Deadline, Period, Pool};
    matches!(
        tokens[0].kind,
        Kind::Keyword(Period | Deadline | Assert | Cores | Pool)
    )
}

fn safe_end(tokens: &[Token]) -> &'static str {
    if wants_smallest(tokens) {
        "the smallest value that can occur"
    } else {
        "the largest time that can occur"
    }
}

fn several_indices(tokens: &[Token], at: usize) -> SyntaxError {
    let is_declaration = tokens[0].kind == Kind::Keyword(Keyword::Node) && tokens[1].kind.is_name();
    let (message, help) = if is_declaration {
        (
            "the size of an array is one whole number",
            "write how many copies there are: `node x[4]` declares `x[0]` to `x[3]`",
        )
    } else {
        (
            "an index is one whole number, not a range or a list",
            "write `x` for all copies of an array, or a group such as `{x[0], x[1]}` for some",
        )
    };
    SyntaxError::new(tokens[at].span, message).with_help(help)
}
