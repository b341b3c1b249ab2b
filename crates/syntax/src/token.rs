//! The lexer.

use logos::{Lexer, Logos};

use crate::{Span, Unit};

/// A word that means something in the right place, and is a name anywhere else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the word itself")]
pub enum Keyword {
    Assert,
    Const,
    Core,
    Cores,
    Deadline,
    Finish,
    Import,
    Length,
    Measured,
    Node,
    On,
    Order,
    Period,
    Platform,
    Response,
    Shared,
    Task,
    Utilization,
    Volume,
    Latency,
    MaxPeriod,
    Pin,
    Pool,
    Priority,
    Releases,
}

impl Keyword {
    /// The word as it is written.
    pub fn text(self) -> &'static str {
        match self {
            Keyword::Assert => "assert",
            Keyword::Const => "const",
            Keyword::Core => "core",
            Keyword::Cores => "cores",
            Keyword::Deadline => "deadline",
            Keyword::Finish => "finish",
            Keyword::Import => "import",
            Keyword::Length => "length",
            Keyword::Measured => "measured",
            Keyword::Node => "node",
            Keyword::On => "on",
            Keyword::Order => "order",
            Keyword::Period => "period",
            Keyword::Platform => "platform",
            Keyword::Response => "response",
            Keyword::Shared => "shared",
            Keyword::Task => "task",
            Keyword::Utilization => "utilization",
            Keyword::Volume => "volume",
            Keyword::Latency => "latency",
            Keyword::MaxPeriod => "max_period",
            Keyword::Pin => "pin",
            Keyword::Pool => "pool",
            Keyword::Priority => "priority",
            Keyword::Releases => "releases",
        }
    }
}

/// What a token is. Typos such as `→` have the kind of what they stand for; the parser reports them.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[ \t\x0B\x0C\u{A0}\u{1680}\u{2000}-\u{200B}\u{202F}\u{205F}\u{3000}\u{FEFF}]+")]
#[non_exhaustive]
pub enum TokenKind {
    /// An identifier that is no keyword.
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Identifier,
    /// An identifier that is a keyword in some places.
    #[token("assert", |_| Keyword::Assert)]
    #[token("const", |_| Keyword::Const)]
    #[token("core", |_| Keyword::Core)]
    #[token("cores", |_| Keyword::Cores)]
    #[token("deadline", |_| Keyword::Deadline)]
    #[token("finish", |_| Keyword::Finish)]
    #[token("import", |_| Keyword::Import)]
    #[token("length", |_| Keyword::Length)]
    #[token("measured", |_| Keyword::Measured)]
    #[token("node", |_| Keyword::Node)]
    #[token("on", |_| Keyword::On)]
    #[token("order", |_| Keyword::Order)]
    #[token("period", |_| Keyword::Period)]
    #[token("platform", |_| Keyword::Platform)]
    #[token("response", |_| Keyword::Response)]
    #[token("shared", |_| Keyword::Shared)]
    #[token("task", |_| Keyword::Task)]
    #[token("utilization", |_| Keyword::Utilization)]
    #[token("volume", |_| Keyword::Volume)]
    #[token("latency", |_| Keyword::Latency)]
    #[token("max_period", |_| Keyword::MaxPeriod)]
    #[token("pin", |_| Keyword::Pin)]
    #[token("pool", |_| Keyword::Pool)]
    #[token("priority", |_| Keyword::Priority)]
    #[token("releases", |_| Keyword::Releases)]
    Keyword(Keyword),
    /// A string in quotes.
    #[regex(r#"["“”„'‘’]"#, quoted)]
    Quoted,
    /// A quote that its line does not close, and the rest of that line.
    UnclosedQuote,
    /// Digits, perhaps with a fraction and an exponent.
    #[regex(r"([0-9]+(_[0-9]+)*(\.[0-9]+(_[0-9]+)*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    /// A misspelt number. Only the parser makes these.
    BadNumber,
    /// A unit after a number. Only the parser makes these; the lexer sees an identifier.
    Unit(Unit),
    /// `->`
    #[regex("->|-->|→|⟶|➔|–>|—>|−>")]
    Arrow,
    /// `=>`
    #[regex("=>|==>|⇒")]
    PairArrow,
    /// `{`
    #[token("{")]
    OpenBrace,
    /// `}`
    #[token("}")]
    CloseBrace,
    /// `(`
    #[token("(")]
    OpenParen,
    /// `)`
    #[token(")")]
    CloseParen,
    /// `[`
    #[token("[")]
    OpenBracket,
    /// `]`
    #[token("]")]
    CloseBracket,
    /// `:`
    #[regex(":|：")]
    Colon,
    /// `,`
    #[regex(",|，")]
    Comma,
    /// `;`
    #[token(";")]
    Semicolon,
    /// `=`
    #[token("=")]
    Equals,
    /// `<=`
    #[regex("<=|=<|≤")]
    AtMost,
    /// `<`
    #[token("<")]
    Below,
    /// `+`
    #[token("+")]
    Plus,
    /// `-`
    #[regex("-|−|–")]
    Minus,
    /// `*`
    #[regex(r"\*|×")]
    Star,
    /// `/`
    #[regex("/|÷")]
    Slash,
    /// LF, CRLF or CR.
    #[regex(r"\r\n|\n|\r")]
    LineEnd,
    /// A comment up to its line's end.
    #[regex("//|#", rest_of_line)]
    LineComment,
    /// A comment between `/*` and `*/`.
    #[token("/*", block_comment)]
    BlockComment,
    /// A `/*` that nothing closes, and the rest of the text.
    UnclosedComment,
    /// Anything else.
    #[regex(r">=|==|!=|<-|\.\.[.=]?")]
    Invalid,
    /// `.`
    #[token(".")]
    Dot,
    /// The word `ticks` as the unit of samples. Only the parser makes these.
    Ticks,
}

impl TokenKind {
    /// An identifier, keyword or not.
    pub fn is_word(self) -> bool {
        matches!(self, TokenKind::Identifier | TokenKind::Keyword(_))
    }

    /// An identifier or a quoted string.
    pub fn is_name(self) -> bool {
        self.is_word() || self == TokenKind::Quoted
    }

    pub(crate) fn is_arrow(self) -> bool {
        matches!(self, TokenKind::Arrow | TokenKind::PairArrow)
    }

    /// The right spelling of a token that has only one.
    #[inline]
    pub(crate) fn spelling(self) -> Option<&'static str> {
        Some(match self {
            TokenKind::Keyword(keyword) => keyword.text(),
            TokenKind::Arrow => "->",
            TokenKind::PairArrow => "=>",
            TokenKind::OpenBrace => "{",
            TokenKind::CloseBrace => "}",
            TokenKind::OpenParen => "(",
            TokenKind::CloseParen => ")",
            TokenKind::OpenBracket => "[",
            TokenKind::CloseBracket => "]",
            TokenKind::Colon => ":",
            TokenKind::Comma => ",",
            TokenKind::Dot => ".",
            TokenKind::Equals => "=",
            TokenKind::AtMost => "<=",
            TokenKind::Below => "<",
            TokenKind::Plus => "+",
            TokenKind::Minus => "-",
            TokenKind::Star => "*",
            TokenKind::Slash => "/",
            _ => return None,
        })
    }
}

fn rest_of_line(lexer: &mut Lexer<'_, TokenKind>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    let (length, kind) = match lexer.remainder().find("*/") {
        Some(at) => (at + 2, TokenKind::BlockComment),
        None => (lexer.remainder().len(), TokenKind::UnclosedComment),
    };
    lexer.bump(length);
    kind
}

fn quoted(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    let closers: &[char] = match lexer.slice() {
        "\"" => &['"'],
        "'" | "‘" | "’" => &['\'', '‘', '’'],
        _ => &['"', '“', '”'],
    };
    let mut escaped = false;
    for (at, character) in lexer.remainder().char_indices() {
        if matches!(character, '\n' | '\r') {
            break;
        }
        if !escaped && closers.contains(&character) {
            lexer.bump(at + character.len_utf8());
            return TokenKind::Quoted;
        }
        escaped = !escaped && character == '\\';
    }
    rest_of_line(lexer);
    TokenKind::UnclosedQuote
}

/// A token and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Its kind.
    pub kind: TokenKind,
    /// Its span in the text.
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Tokens<'a>(Lexer<'a, TokenKind>);

impl<'a> Tokens<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Tokens(TokenKind::lexer(text))
    }

    pub(crate) fn starting_at(text: &'a str, offset: usize) -> Self {
        let mut lexer = TokenKind::lexer(text);
        lexer.bump(offset);
        Tokens(lexer)
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        let kind = self.0.next()?.unwrap_or(TokenKind::Invalid);
        Some(Token {
            kind,
            span: self.0.span().into(),
        })
    }
}

/// Every token of `text`, comments and line ends included. Only spaces lie between them.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> + Clone {
    Tokens::new(text)
}
