//! What belongs at the cursor. Half-typed code does not parse, so this goes by the tokens before it.

use dagc_syntax::tree::{Block, StatementKind};
use dagc_syntax::{Name, Span, Token, TokenKind};

use crate::context::Context;

#[derive(Clone, Copy)]
pub(super) enum Within<'a> {
    File,
    Platform(&'a Block),
    Task(&'a Block),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Statement,
    Node,
    Value {
        in_assertion: bool,
    },
    Measure,
    Policy,
    Releases,
    Unit,
    /// The task of a latency step.
    Task,
    /// The node of a latency step, after this task and a dot.
    NodeOf(Name),
    /// After a node's time.
    OnPool,
    Pool,
    /// After an assertion's limit.
    On {
        may_be_unit: bool,
    },
    Cores,
    ImportPath,
    SamplesPath,
}

pub(super) struct Site<'a> {
    pub(super) within: Within<'a>,
    pub(super) wanted: Wanted,
    /// The word or string that the cursor is in, which a completion replaces.
    pub(super) word: Span,
    pub(super) is_quoted: bool,
}

impl<'a> Site<'a> {
    pub(super) fn at(context: &'a Context, cursor: u32) -> Option<Site<'a>> {
        use TokenKind::*;
        let text = context.text();
        let (within, start) = surroundings(context, cursor);
        let (mut before, mut word, mut is_quoted) = (Vec::new(), Span::at(cursor), false);
        let rest = Span::from(start as usize..text.len());
        for Token { kind, span } in rest.tokens(text).take_while(|t| t.span.start < cursor) {
            let is_open_ended =
                kind.is_word() || matches!(kind, UnclosedQuote | LineComment | UnclosedComment);
            let has_cursor = cursor < span.end || cursor == span.end && is_open_ended;
            match kind {
                Quoted | UnclosedQuote if has_cursor => (word, is_quoted) = (span, true),
                _ if has_cursor && kind.is_word() => word = span,
                _ if has_cursor => return None,
                LineComment | BlockComment => {}
                LineEnd
                    if before
                        .last()
                        .is_some_and(|last: &Token| continues(last.kind)) => {}
                LineEnd | Semicolon => before.clear(),
                _ => before.push(Token { kind, span }),
            }
        }
        // What follows an unclosed quote is the rest of the statement, and stays.
        if word.tokens(text).any(|token| token.kind == UnclosedQuote) {
            word.end = cursor;
        }
        Some(Site {
            within,
            wanted: wanted(&before, word, text)?,
            word,
            is_quoted,
        })
    }
}

/// The block that holds the cursor, and a place before the cursor that no statement spans.
fn surroundings(context: &Context, cursor: u32) -> (Within<'_>, u32) {
    let statements = &context.file().tree.statements;
    let Some(outer) = statements.iter().rfind(|outer| outer.span.start < cursor) else {
        return (Within::File, 0);
    };
    let (block, within) = match &outer.kind {
        StatementKind::Task(block) => (block, Within::Task(block)),
        StatementKind::Platform(block) => (block, Within::Platform(block)),
        _ => return (Within::File, outer.span.start),
    };
    let body = &context.text()[block.body.range()];
    let is_closed = body.ends_with('}')
        && (block.statements.last()).is_none_or(|last| last.span.end < block.body.end);
    if cursor <= block.body.start {
        (Within::File, outer.span.start)
    } else if is_closed && cursor >= block.body.end {
        (Within::File, block.body.end)
    } else {
        (within, block.body.start + u32::from(body.starts_with('{')))
    }
}

/// Whether a statement goes on over a line end after this token.
fn continues(token: TokenKind) -> bool {
    use TokenKind::*;
    matches!(
        token,
        Arrow
            | PairArrow
            | Comma
            | OpenBrace
            | OpenParen
            | Plus
            | Minus
            | Star
            | Slash
            | AtMost
            | Below
    )
}

/// `tokens` are those of the statement that come before `word`.
fn wanted(tokens: &[Token], word: Span, text: &str) -> Option<Wanted> {
    use TokenKind::{Keyword as Word, *};
    use dagc_syntax::Keyword::*;
    let before = &tokens.iter().map(|token| token.kind).collect::<Vec<_>>()[..];
    let second_last = tokens
        .iter()
        .nth_back(1)
        .map(|token| Name { span: token.span });
    let is_trace = |path: Name| path.text(text).to_lowercase().ends_with(".json");
    let follows_space = tokens.last().is_some_and(|last| last.span.end < word.start);
    let is_open = |open, close| {
        let count = |kind| before.iter().filter(|&&it| it == kind).count();
        count(open) > count(close)
    };
    let in_latency = before.starts_with(&[Word(Assert), Word(Latency)]);
    let in_assertion = before.first() == Some(&Word(Assert));
    let comparison = before
        .iter()
        .position(|token| matches!(token, AtMost | Below));
    let limit = comparison
        .map(|at| &before[at + 1..])
        .filter(|_| in_assertion);
    let has_on = limit.is_some_and(|limit| limit.contains(&Word(On)));
    Some(match before {
        [] => Wanted::Statement,
        [Word(Import)] => Wanted::ImportPath,
        [Word(Assert)] => Wanted::Measure,
        [Word(Shared), Colon] => Wanted::Policy,
        [Word(Releases), Colon] => Wanted::Releases,
        [.., Dot] if in_latency => Wanted::NodeOf(second_last?),
        [_, _, OpenParen] | [.., Arrow] if in_latency => Wanted::Task,
        [Word(Node), _, .., Word(On)] => Wanted::Pool,
        [.., Word(Measured), OpenParen] => Wanted::SamplesPath,
        [.., Word(Measured), OpenParen, Quoted, Comma] if !is_trace(second_last?) => Wanted::Unit,
        [Word(Assert), Word(Finish), OpenParen] | [Word(Order)] => Wanted::Node,
        [.., Comma] if before.contains(&Word(Measured)) && before.contains(&OpenParen) => {
            Wanted::Value { in_assertion }
        }
        [.., Arrow | PairArrow | OpenBrace | Comma] => Wanted::Node,
        [
            ..,
            Colon | Equals | AtMost | Below | OpenParen | OpenBracket,
        ]
        | [_, .., Plus | Minus | Star | Slash] => Wanted::Value { in_assertion },
        [.., Word(On)] if has_on => Wanted::Value {
            in_assertion: false,
        },
        [.., Word(Core | Cores)] => return None,
        _ if has_on => Wanted::Cores,
        [.., last] if limit.is_some() && !in_latency => Wanted::On {
            may_be_unit: *last == Number,
        },
        [Word(Cores | Priority | Pin | Pool), ..] | [.., OpenBracket, Number] => return None,
        [
            Word(Node),
            _,
            rest @ ..,
            Number | Identifier | Quoted | CloseParen,
        ] if follows_space
            && rest.contains(&Colon)
            && !rest.contains(&Word(On))
            && !is_open(OpenParen, CloseParen) =>
        {
            Wanted::OnPool
        }
        [.., Number] => Wanted::Unit,
        _ => return None,
    })
}
