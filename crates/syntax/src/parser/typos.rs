//! Typos that have one reading. Each gets an error with a repair, and the parser reads on as if it
//! were already made.

use crate::error::cite;
use crate::tree::PropertyKind;
use crate::{
    Keyword, Name, Span, SyntaxError, Token, TokenKind as Kind, Unit, line_ending, quote_string,
    tokens,
};

/// The error for a token that is misspelt whatever its context.
#[inline]
pub(super) fn misspelt_token(text: &str, token: Token) -> Option<SyntaxError> {
    let mut error = typo_in(text, token)?;
    if let Some(repair) = &mut error.repair {
        repair.is_certain = !has_second_reading(text, token);
    }
    Some(error)
}

#[cold]
fn has_second_reading(text: &str, token: Token) -> bool {
    let (before, after) = (
        &text[..token.span.start as usize],
        &text[token.span.end as usize..],
    );
    let written = &text[token.span.range()];
    let follows_word = before.ends_with(char::is_alphanumeric);
    match token.kind {
        // `tile#0`, `node #1: 2ms`, or C's `#include`.
        Kind::LineComment => {
            let before = before.trim_end_matches([' ', '\t']);
            let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
            let is_directive = ["#include", "#import", "#define", "#if"]
                .iter()
                .any(|word| written.starts_with(word));
            let is_set_apart = written[1..]
                .chars()
                .next()
                .is_none_or(|c| c == ' ' || c == '#');
            follows_word || is_directive || !(starts_line || is_set_apart)
        }
        // `a'`.
        Kind::Quoted => follows_word,
        // `v.5`, `x[.5]`.
        Kind::Number => follows_word || before.trim_end().ends_with('['),
        // The range `8ms–12ms`.
        Kind::Minus => follows_word || written == "–",
        // The repair would open a comment.
        Kind::Slash => after.starts_with(['/', '*']),
        _ => false,
    }
}

/// Some editors and terminals start a line at characters that do not end a comment, and so show
/// the rest of the comment as a statement.
pub(super) fn hidden_line(text: &str, comment: Span) -> Option<SyntaxError> {
    let is_break = |c| matches!(c, '\x0B' | '\x0C' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let (at, written) = text[comment.range()]
        .trim_end()
        .match_indices(is_break)
        .next()?;
    let start = comment.start as usize + at;
    let span = Span::from(start..start + written.len());
    let message = format!(
        "U+{:04X} looks like a line end in some editors, but the comment goes on after it",
        u32::from(written.chars().next()?)
    );
    let error =
        SyntaxError::new(span, message).with_help("replace it with a line end, or with a space");
    Some(error.with_guess(span, line_ending(&text[comment.end as usize..])))
}

#[inline]
fn typo_in(text: &str, token: Token) -> Option<SyntaxError> {
    let written = &text[token.span.range()];
    let opener = |length| Span {
        start: token.span.start,
        end: token.span.start + length,
    };
    match token.kind {
        Kind::Quoted => misspelt_string(text, token.span),
        Kind::LineComment if written.starts_with('#') => Some(SyntaxError::typo(
            opener(1),
            "a comment starts with `//`, not `#`",
            "//",
        )),
        Kind::UnclosedComment => Some(
            SyntaxError::new(opener(2), "this comment is never closed")
                .with_help("end it with `*/`"),
        ),
        Kind::Number if written.starts_with('.') => Some(SyntaxError::typo(
            token.span,
            "a number starts with a digit",
            format!("0{written}"),
        )),
        kind => {
            let right = kind.spelling().filter(|&right| right != written)?;
            Some(wrong_spelling(written, token.span, right))
        }
    }
}

#[cold]
fn wrong_spelling(written: &str, span: Span, right: &str) -> SyntaxError {
    SyntaxError::typo(
        span,
        format!("{} is written `{right}`", cite(written)),
        right,
    )
}

fn misspelt_string(text: &str, span: Span) -> Option<SyntaxError> {
    let written = &text[span.range()];
    let is_straight = written.starts_with('"');
    let mut escapes = written.char_indices();
    while let Some((at, _)) = escapes.find(|&(_, character)| character == '\\') {
        if !matches!(escapes.next(), Some((_, '"' | '\\'))) {
            let backslash = span.start + at as u32;
            let error = SyntaxError::new(
                Span {
                    start: backslash,
                    end: backslash + 1,
                },
                r#"only `\"` and `\\` are escapes"#,
            );
            return Some(error.with_help(r"write `\\` for a backslash, or `/` in a path"));
        }
    }
    (!is_straight).then(|| {
        let right = quote_string(&Name { span }.text(text));
        SyntaxError::typo(span, "names are quoted with straight double quotes", right)
    })
}

pub(super) fn misspelt_keyword(text: &str, token: Token, keyword: Keyword) -> Option<SyntaxError> {
    (token.kind != Kind::Keyword(keyword))
        .then(|| wrong_spelling(&text[token.span.range()], token.span, keyword.text()))
}

/// Repairs the typos of one statement and marks its units. Returns the typos.
pub(super) fn repair(text: &str, tokens: &mut Vec<Token>) -> Result<Vec<SyntaxError>, SyntaxError> {
    let mut repairer = Repairer {
        text,
        tokens,
        typos: Vec::new(),
    };
    repairer.keywords();
    repairer.separator();
    repairer.decimal_commas()?;
    repairer.units()?;
    Ok(repairer.typos)
}

struct Repairer<'a> {
    text: &'a str,
    tokens: &'a mut Vec<Token>,
    typos: Vec<SyntaxError>,
}

impl<'a> Repairer<'a> {
    fn kind(&self, at: usize) -> Option<Kind> {
        self.tokens.get(at).map(|token| token.kind)
    }

    fn written(&self, at: usize) -> &'a str {
        &self.text[self.tokens[at].span.range()]
    }

    /// `Node`, `PERIOD`, `assert Response`.
    fn keywords(&mut self) {
        if self
            .kind(1)
            .is_some_and(|kind| kind.is_arrow() || kind == Kind::OpenBracket)
        {
            return;
        }
        self.keyword(0);
        if self.kind(0) == Some(Kind::Keyword(Keyword::Assert)) {
            self.keyword(1);
        }
    }

    fn keyword(&mut self, at: usize) {
        if self.kind(at) != Some(Kind::Identifier) {
            return;
        }
        let word = self
            .written(at)
            .to_ascii_lowercase()
            .replace("utilisation", "utilization");
        if let Some(Kind::Keyword(keyword)) = tokens(&word).next().map(|token| token.kind) {
            self.typos
                .extend(misspelt_keyword(self.text, self.tokens[at], keyword));
            self.tokens[at].kind = Kind::Keyword(keyword);
        }
    }

    /// `period = 10ms`, `node a 10ms`, `const a: 1`.
    fn separator(&mut self) {
        use Keyword::{Const, Node, Pool};
        let is_named = self.kind(1).is_some_and(Kind::is_name);
        let (at, wanted, other) = match self.kind(0) {
            Some(Kind::Keyword(word)) if PropertyKind::of(word).is_some() => {
                (1, Kind::Colon, Kind::Equals)
            }
            Some(Kind::Keyword(Const)) if is_named => (2, Kind::Equals, Kind::Colon),
            Some(Kind::Keyword(Node | Pool)) if is_named => {
                let close = self
                    .tokens
                    .iter()
                    .position(|token| token.kind == Kind::CloseBracket);
                (
                    close.map_or(2, |close| close + 1),
                    Kind::Colon,
                    Kind::Equals,
                )
            }
            _ => return,
        };
        let Some(&found) = self.tokens.get(at) else {
            return;
        };
        let before = self.tokens[at - 1].span;
        let right = if wanted == Kind::Colon { ":" } else { " =" };
        let message = || {
            format!(
                "expected `{}` after {}",
                right.trim(),
                cite(&self.text[before.range()])
            )
        };
        let starts_value =
            found.kind.is_name() || matches!(found.kind, Kind::Number | Kind::OpenParen);
        if found.kind == other {
            let gap = &self.text[before.end as usize..found.span.start as usize];
            let start = if gap.trim().is_empty() {
                before.end
            } else {
                found.span.start
            };
            let mut typo = SyntaxError::typo(
                Span {
                    start,
                    end: found.span.end,
                },
                message(),
                right,
            );
            typo.message += &format!(", found {}", cite(self.written(at)));
            typo.span = found.span;
            self.typos.push(typo);
            self.tokens[at].kind = wanted;
        } else if starts_value && self.tokens.iter().all(|token| token.kind != wanted) {
            let mut typo = SyntaxError::typo(Span::at(before.end), message(), right);
            typo.span = before;
            // `node front left` may be a name of two words, and `node v.5` a name with a point.
            if at > 1 && (found.kind.is_name() || before.end == found.span.start) {
                typo = typo.with_guess(Span::at(before.end), right);
            }
            self.typos.push(typo);
            self.tokens.insert(
                at,
                Token {
                    kind: wanted,
                    span: Span::at(before.end),
                },
            );
        }
    }

    /// `2,5ms`. No statement has a number on both sides of a comma.
    fn decimal_commas(&mut self) -> Result<(), SyntaxError> {
        use Keyword::{Cores, Pin, Pool, Priority};
        let is_count = matches!(
            self.kind(0),
            Some(Kind::Keyword(Cores | Pin | Pool | Priority))
        );
        let (mut read, mut kept) = (0, 0);
        while read < self.tokens.len() {
            let mut token = self.tokens[read];
            read += 1;
            while matches!(token.kind, Kind::Number | Kind::BadNumber)
                && let [comma, digits, ..] = self.tokens[read..]
                && (comma.kind, digits.kind) == (Kind::Comma, Kind::Number)
                && token.span.end + 1 == digits.span.start
            {
                token = Token {
                    kind: Kind::BadNumber,
                    span: token.span.to(digits.span),
                };
                read += 2;
            }
            if token.kind == Kind::BadNumber {
                let mut error = comma_in_number(&self.text[token.span.range()], token.span);
                let is_alone = read == self.tokens.len()
                    && kept > 0
                    && matches!(self.kind(kept - 1), Some(Kind::Colon | Kind::Equals));
                if is_count {
                    let error = SyntaxError::new(token.span, "expected one whole number");
                    return Err(error.with_help("digits are grouped with `_`, as in `1_000`"));
                } else if is_alone && let Some(repair) = &mut error.repair {
                    // Without a unit, `2,5` may be a list.
                    repair.is_certain = false;
                }
                self.typos.push(error);
            }
            self.tokens[kept] = token;
            kept += 1;
        }
        self.tokens.truncate(kept);
        Ok(())
    }

    /// Marks the word after a number, and the one after the path of `measured`, as a unit.
    fn units(&mut self) -> Result<(), SyntaxError> {
        for at in 1..self.tokens.len() {
            let follows_number = matches!(self.kind(at - 1), Some(Kind::Number | Kind::BadNumber));
            let follows_path = self.follows_path(at);
            // A percentile is the last argument, and may be a constant.
            let may_be_percentile = follows_path && self.kind(at + 1) != Some(Kind::Comma);
            if self.kind(at) != Some(Kind::Identifier) || !(follows_number || follows_path) {
                continue;
            }
            let (word, span) = (self.written(at), self.tokens[at].span);
            if let Some(unit) = Unit::parse(word) {
                self.tokens[at].kind = Kind::Unit(unit);
            } else if let Some(unit) = Unit::guess(word) {
                self.typos.push(wrong_spelling(word, span, unit.symbol()));
                self.tokens[at].kind = Kind::Unit(unit);
            } else if follows_path && word == "ticks" {
                self.tokens[at].kind = Kind::Ticks;
            } else if !may_be_percentile && self.may_be_unit(at) {
                let error = SyntaxError::new(span, format!("{} is not a unit of time", cite(word)));
                return Err(error.with_help(
                    "the units are `ns`, `us`, `ms`, `s`, `Hz` and `kHz`; ticks have none",
                ));
            }
        }
        Ok(())
    }

    /// Whether a token comes after the path in `measured(...)`, or after the path and an event's name.
    fn follows_path(&self, at: usize) -> bool {
        let before = || self.tokens[..at].iter().rev().map(|token| token.kind);
        let path = [Kind::Comma, Kind::Quoted, Kind::OpenParen];
        before().take(3).eq(path)
            || before().take(2).eq([Kind::Comma, Kind::Quoted]) && before().skip(2).take(3).eq(path)
    }

    /// In `node a: 1 b -> c`, it is a line end that is missing.
    fn may_be_unit(&self, at: usize) -> bool {
        !self
            .kind(at + 1)
            .is_some_and(|next| next.is_arrow() || next == Kind::Colon)
    }
}

fn comma_in_number(written: &str, span: Span) -> SyntaxError {
    let (whole, fraction) = written.split_once(',').unwrap_or((written, ""));
    let decimal = format!("{whole}.{fraction}");
    let may_group_thousands = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
    if whole.contains(['.', 'e', 'E']) || fraction.contains([',', '.']) {
        SyntaxError::new(span, format!("{} is not a number", cite(written)))
            .with_help("`.` starts the fraction and `_` groups digits, as in `1_000.5`")
    } else if may_group_thousands {
        SyntaxError::new(
            span,
            format!("the comma in {} can be read in two ways", cite(written)),
        )
        .with_help(format!("write `{decimal}` or `{whole}_{fraction}`"))
    } else {
        SyntaxError::typo(span, "a fraction follows a point, not a comma", decimal)
    }
}
