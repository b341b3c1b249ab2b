//! One statement's tokens, each with its role in the layout and the space before it.

use super::tokens_in;
use crate::{Keyword, Span, TokenKind as Kind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    Arrow,
    OpenBrace,
    CloseBrace,
    /// A comma between two members of a group.
    Comma,
    /// Follows every group's last member, and is written only if the group is wrapped.
    TrailingComma,
    /// `+`, or `-` between two values.
    Sum,
    /// `*` or `/`.
    Product,
    LineComment,
    BlockComment,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) span: Span,
    pub(super) role: Role,
    pub(super) follows_space: bool,
    /// Of a statement's own line ends, only those beside a comment are kept.
    pub(super) starts_line: bool,
}

impl Piece {
    pub(super) fn is_comment(&self) -> bool {
        matches!(self.role, Role::LineComment | Role::BlockComment)
    }
}

#[derive(Default)]
pub(super) struct Pieces(Vec<Piece>);

impl Pieces {
    pub(super) fn as_slice(&self) -> &[Piece] {
        &self.0
    }

    /// Reads a statement, or a block's header with its `{`.
    pub(super) fn read(&mut self, text: &str, span: Span) {
        self.0.clear();
        let mut context = Context::default();
        let (mut follows_line_end, mut follows_comment) = (false, false);
        for token in tokens_in(text, span) {
            if token.kind == Kind::LineEnd {
                follows_line_end = true;
                continue;
            }
            let (role, follows_space) = match token.kind {
                Kind::LineComment => (Role::LineComment, true),
                Kind::BlockComment => (Role::BlockComment, true),
                kind => context.advance(kind, follows_comment),
            };
            let mut piece = Piece {
                span: token.span,
                role,
                follows_space,
                starts_line: false,
            };
            piece.starts_line = follows_line_end && (follows_comment || piece.is_comment());
            (follows_line_end, follows_comment) = (false, piece.is_comment());
            self.0.push(piece);
            if role == Role::CloseBrace {
                self.place_trailing_comma();
            }
        }
    }

    /// Gives the group that has just closed one trailing comma, right after its last member.
    fn place_trailing_comma(&mut self) {
        let mut last = self.token_before(self.0.len() - 1);
        if self.0[last].role == Role::Comma {
            let comma = self.0.remove(last);
            self.0[last].starts_line |= comma.starts_line;
            last = self.token_before(last);
        }
        let comma = Piece {
            span: Span::default(),
            role: Role::TrailingComma,
            follows_space: false,
            starts_line: false,
        };
        self.0.insert(last + 1, comma);
    }

    /// Moves a header's `{` up to the header's line, unless that would put it among comments that
    /// need their own lines.
    pub(super) fn raise_brace(&mut self, comment_trails_brace: bool) {
        let brace = self.0.len() - 1;
        let comments = &self.0[self.token_before(brace) + 1..brace];
        if comments.iter().any(|comment| comment.starts_line) {
            return;
        }
        if self.0[brace - 1].role != Role::LineComment {
            self.0[brace].starts_line = false;
        } else if !comment_trails_brace {
            self.0[brace].starts_line = false;
            self.0.swap(brace - 1, brace);
        }
    }

    fn token_before(&self, at: usize) -> usize {
        let before = self.0[..at].iter().rposition(|piece| !piece.is_comment());
        before.unwrap_or(0)
    }
}

/// The state that decides the next token's role and spacing.
#[derive(Default)]
struct Context {
    previous: Option<Kind>,
    /// After a value, `-` subtracts and `on` is a keyword. Elsewhere they are a sign and a name.
    follows_value: bool,
    follows_sign: bool,
    in_group: bool,
    in_subscript: bool,
}

impl Context {
    /// The next token's role, and whether a space stands before it.
    fn advance(&mut self, kind: Kind, follows_comment: bool) -> (Role, bool) {
        let role = match kind {
            Kind::Arrow | Kind::PairArrow => Role::Arrow,
            Kind::OpenBrace => Role::OpenBrace,
            Kind::CloseBrace => Role::CloseBrace,
            Kind::Comma if self.in_group && !self.in_subscript => Role::Comma,
            Kind::Plus | Kind::Minus if self.follows_value && !self.in_subscript => Role::Sum,
            Kind::Star | Kind::Slash if !self.in_subscript => Role::Product,
            _ => Role::Plain,
        };
        let follows_space = match (self.previous, kind) {
            (None, _) => false,
            (_, Kind::Comma | Kind::Colon) => false,
            (_, Kind::CloseBrace | Kind::CloseParen | Kind::CloseBracket) => false,
            _ if follows_comment => true,
            (Some(Kind::Dot), _) | (_, Kind::Dot) => false,
            (Some(Kind::OpenBrace | Kind::OpenParen | Kind::OpenBracket), _) => false,
            (
                Some(Kind::Keyword(Keyword::Measured | Keyword::Finish | Keyword::Latency)),
                Kind::OpenParen,
            ) => false,
            // A unit. No unit could be read as more of the number, and `on` and `cores` are keywords.
            (Some(Kind::Number), Kind::Identifier) => false,
            (_, Kind::OpenBracket) => false,
            _ => !self.follows_sign,
        };
        self.previous = Some(kind);
        self.follows_sign = kind == Kind::Minus && !self.follows_value;
        self.follows_value = match kind {
            Kind::Keyword(Keyword::On) => !self.follows_value,
            Kind::Number | Kind::CloseParen => true,
            _ => kind.is_name(),
        };
        match kind {
            Kind::OpenBrace | Kind::CloseBrace => self.in_group = kind == Kind::OpenBrace,
            Kind::OpenBracket | Kind::CloseBracket => self.in_subscript = kind == Kind::OpenBracket,
            _ => {}
        }
        (role, follows_space)
    }
}
