//! The tokens of DOT.

use std::borrow::Cow;

use dagc_syntax::foreign::skip_trivia;

use crate::message::{RawMessage, Result, cite};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'t> {
    Id(Cow<'t, str>),
    /// The inside of `<...>`.
    Html(&'t str),
    Keyword(&'static str),
    Symbol(&'static str),
    End,
}

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
const SYMBOLS: [&str; 10] = ["->", ";", "[", "]", "=", ",", "{", "}", ":", "--"];

pub(super) struct Lexer<'t> {
    len: usize,
    rest: &'t str,
    pub(super) token: Token<'t>,
    /// Where `token` starts.
    pub(super) at: usize,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str) -> Result<Self> {
        let mut lexer = Self {
            len: text.len(),
            rest: text,
            token: Token::End,
            at: 0,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Returns the current token and moves on.
    pub(super) fn advance(&mut self) -> Result<Token<'t>> {
        self.rest = skip_trivia(self.rest);
        self.at = self.len - self.rest.len();
        let next = self.scan()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    /// Moves past `word`, a symbol or a keyword, if it is next.
    pub(super) fn eat(&mut self, word: &str) -> Result<bool> {
        let found = self.is(word);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub(super) fn is(&self, word: &str) -> bool {
        matches!(self.token, Token::Symbol(next) | Token::Keyword(next) if next == word)
    }

    pub(super) fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word)? {
            Ok(())
        } else {
            Err(self.expected(&cite(word)))
        }
    }

    pub(super) fn optional_id(&mut self) -> Result<Option<Cow<'t, str>>> {
        if !matches!(self.token, Token::Id(_) | Token::Html(_)) {
            return Ok(None);
        }
        Ok(match self.advance()? {
            Token::Id(id) => Some(id),
            Token::Html(markup) => Some(markup.into()),
            _ => None,
        })
    }

    pub(super) fn id(&mut self, what: &str) -> Result<Cow<'t, str>> {
        self.optional_id()?.ok_or_else(|| self.expected(what))
    }

    /// The value of an attribute. Of HTML, only the text between the tags counts.
    pub(super) fn value(&mut self) -> Result<Cow<'t, str>> {
        let is_html = matches!(self.token, Token::Html(_));
        let value = self.id("a value")?;
        if !is_html {
            return Ok(value);
        }
        let texts = value
            .split('<')
            .map(|part| part.split_once('>').map_or(part, |(_, text)| text).trim());
        Ok(texts
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
            .into())
    }

    pub(super) fn expected(&self, what: &str) -> RawMessage {
        let found = match &self.token {
            Token::Id(text) => cite(text),
            Token::Html(text) | Token::Keyword(text) | Token::Symbol(text) => cite(text),
            Token::End => "the end of the file".into(),
        };
        self.invalid(&format!("expected {what}, found {found}"))
    }

    fn invalid(&self, cause: &str) -> RawMessage {
        RawMessage::new(self.at, format!("invalid DOT: {cause}"))
    }

    fn take(&mut self, len: usize) -> &'t str {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }

    fn scan(&mut self) -> Result<Token<'t>> {
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        let is_letter =
            |c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace();
        if !is_letter(first)
            && let Some(symbol) = SYMBOLS.iter().find(|&symbol| self.rest.starts_with(symbol))
        {
            self.take(symbol.len());
            return Ok(Token::Symbol(symbol));
        }
        match first {
            '"' => self.strings().map(Token::Id),
            '<' => self.html(),
            // Wider than DOT's numerals: tools write `1e-05`, and people `2.5ms`, without quotes.
            '0'..='9' | '.' | '-' => {
                let bytes = self.rest.as_bytes();
                let in_exponent = |at: usize| {
                    matches!(bytes[at - 1..], [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..])
                };
                let end = self
                    .rest
                    .char_indices()
                    .skip(1)
                    .find(|&(at, c)| !is_letter(c) && c != '.' && !in_exponent(at));
                let numeral = self.take(end.map_or(self.rest.len(), |(at, _)| at));
                if !numeral.contains(|c: char| c.is_ascii_digit()) {
                    return Err(self.invalid(&format!(
                        "unexpected {}; a name that holds it needs quotes",
                        cite(numeral)
                    )));
                }
                Ok(Token::Id(numeral.into()))
            }
            _ if is_letter(first) => {
                let word = self.take(self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len()));
                // Graphviz would split `a-1` and `a.1` into two nodes without a word.
                if matches!(self.rest.as_bytes(), [b'-' | b'.', b'0'..=b'9', ..]) {
                    return Err(self.invalid("a name that holds `-` or `.` needs quotes"));
                }
                let keyword = KEYWORDS
                    .iter()
                    .find(|keyword| keyword.eq_ignore_ascii_case(word));
                Ok(keyword.map_or(Token::Id(word.into()), |keyword| Token::Keyword(keyword)))
            }
            '/' if self.rest.starts_with("/*") => Err(self.invalid("this comment is never closed")),
            _ => Err(self.invalid(&format!("unexpected `{first}`"))),
        }
    }

    /// A quoted string, with those that `+` joins to it.
    fn strings(&mut self) -> Result<Cow<'t, str>> {
        let mut text = self.string()?;
        while let Some(rest) = skip_trivia(self.rest).strip_prefix('+').map(skip_trivia)
            && rest.starts_with('"')
        {
            self.rest = rest;
            text.to_mut().push_str(&self.string()?);
        }
        Ok(text)
    }

    /// DOT's only escapes are `\"` and a backslash before a line end; `\\` stays two characters.
    fn string(&mut self) -> Result<Cow<'t, str>> {
        self.take(1);
        let mut text = Cow::Borrowed("");
        loop {
            let stop = self
                .rest
                .find(['"', '\\'])
                .ok_or_else(|| self.invalid("this string is never closed"))?;
            text += self.take(stop);
            let (len, meaning) = match self.rest.as_bytes() {
                [b'\\', b'"', ..] => (2, "\""),
                [b'\\', b'\n', ..] => (2, ""),
                [b'\\', b'\\', ..] => (2, "\\\\"),
                [b'\\', ..] => (1, "\\"),
                _ => {
                    self.take(1);
                    return Ok(text);
                }
            };
            self.take(len);
            text += meaning;
        }
    }

    fn html(&mut self) -> Result<Token<'t>> {
        let mut depth = 0usize;
        let end = self.rest.bytes().position(|byte| {
            depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| self.invalid("this `<` is never closed"))?;
        Ok(Token::Html(&self.take(end + 1)[1..end]))
    }
}
