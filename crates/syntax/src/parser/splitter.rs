//! Cuts the tokens into statements, and sets the comments aside.

use super::typos;
use crate::token::Tokens;
use crate::{Keyword, Span, SyntaxError, Token, TokenKind as Kind, limits};

pub(super) struct Splitter<'a> {
    text: &'a str,
    lexer: Tokens<'a>,
    /// The next token that is neither a comment nor a line end.
    next: Option<Token>,
    next_starts_line: bool,
    may_have_skipped_brace: bool,
    comments: Vec<Span>,
    errors: Vec<SyntaxError>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut splitter = Splitter {
            text,
            lexer: Tokens::new(text),
            next: None,
            next_starts_line: true,
            may_have_skipped_brace: false,
            comments: Vec::new(),
            errors: Vec::new(),
        };
        splitter.bump();
        splitter
    }

    pub(super) fn finish(self) -> (Vec<Span>, Vec<SyntaxError>) {
        (self.comments, self.errors)
    }

    /// Goes on after statements that were read without the splitter, and that end at `offset`.
    pub(super) fn resume_at(&mut self, offset: usize) {
        self.lexer = Tokens::starting_at(self.text, offset);
        self.may_have_skipped_brace = false;
        self.bump();
    }

    #[inline]
    pub(super) fn bump(&mut self) {
        self.next_starts_line = false;
        loop {
            self.next = self.lexer.next();
            let Some(token) = self.next else { return };
            match token.kind {
                Kind::LineEnd => self.next_starts_line = true,
                Kind::Identifier | Kind::Keyword(_) => return,
                Kind::LineComment | Kind::BlockComment | Kind::UnclosedComment => {
                    self.comment(token);
                    self.stop_at_error_limit(0);
                }
                _ => {
                    if let Some(typo) = typos::misspelt_token(self.text, token) {
                        self.errors.push(typo);
                        self.stop_at_error_limit(0);
                    }
                    return;
                }
            }
        }
    }

    /// Stops reading once its own errors and `other_errors` together pass the limit.
    pub(super) fn stop_at_error_limit(&mut self, other_errors: usize) {
        if self.errors.len() + other_errors > limits::SYNTAX_ERRORS
            && let Some(token) = self.next.take()
        {
            let message = format!(
                "there are over {} syntax errors, so the rest of the file is not read",
                limits::SYNTAX_ERRORS
            );
            self.errors.push(SyntaxError::limit(token.span, message));
            (self.lexer, self.may_have_skipped_brace) = (Tokens::new(""), true);
        }
    }

    fn comment(&mut self, token: Token) {
        self.comments.push(token.span);
        self.errors.extend(typos::misspelt_token(self.text, token));
        if token.kind == Kind::LineComment {
            self.errors
                .extend(typos::hidden_line(self.text, token.span));
        }
        self.may_have_skipped_brace |= token.kind == Kind::UnclosedComment;
    }

    pub(super) fn eat(&mut self, kind: Kind) -> Option<Span> {
        let token = self.next.filter(|token| token.kind == kind)?;
        self.bump();
        Some(token.span)
    }

    /// Whether an error that is already reported may have swallowed the block's `}`.
    pub(super) fn may_have_skipped_brace(&self) -> bool {
        self.may_have_skipped_brace
    }

    /// Moves to the first token of the next statement.
    pub(super) fn skip_separators(&mut self) -> Option<Token> {
        while self.eat(Kind::Semicolon).is_some() {}
        self.next
    }

    /// The token after the next one, and whether a line end lies between them.
    fn second(&self) -> (Option<Kind>, bool) {
        let mut after_line_end = false;
        for token in self.lexer.clone() {
            match token.kind {
                Kind::LineEnd => after_line_end = true,
                Kind::LineComment | Kind::BlockComment => {}
                kind => return (Some(kind), after_line_end),
            }
        }
        (None, true)
    }

    /// `task` or `platform`, if the next statement is the header of one.
    #[inline]
    pub(super) fn at_header(&self) -> Option<Keyword> {
        let word = &self.text.as_bytes()[self.next?.span.range()];
        let keyword = [Keyword::Task, Keyword::Platform]
            .into_iter()
            .find(|keyword| word.eq_ignore_ascii_case(keyword.text().as_bytes()))?;
        let is_node = self
            .second()
            .0
            .is_some_and(|kind| kind.is_arrow() || kind == Kind::OpenBracket);
        (!is_node).then_some(keyword)
    }

    /// Whether the statement just taken ended at a `{` on its own line.
    pub(super) fn at_block_opener(&self) -> bool {
        !self.next_starts_line && self.next.is_some_and(|token| token.kind == Kind::OpenBrace)
    }

    /// Skips from a `{` to its `}`, and returns the span of the last token. Within a task, the
    /// next header ends the search, so that a stray `{` does not take other tasks with it.
    pub(super) fn skip_block(&mut self, in_task: bool) -> Span {
        let (mut depth, mut last) = (0_usize, Span::default());
        while let Some(token) = self.next {
            match token.kind {
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace => depth -= 1,
                _ if in_task && self.next_starts_line && self.at_header().is_some() => break,
                _ => {}
            }
            last = token.span;
            self.bump();
            if depth == 0 {
                break;
            }
        }
        last
    }

    /// Takes one statement, which has at least one token. At the top level it stops before a
    /// block's `{`.
    pub(super) fn statement(&mut self, tokens: &mut Vec<Token>, at_top: bool) {
        tokens.clear();
        self.may_have_skipped_brace = false;
        let (mut groups, mut parens) = (0_u32, 0_u32);
        let mut follows_on = false;
        while let Some(token) = self.next {
            if let Some(previous) = tokens.last().map(|token| token.kind) {
                let ends = match token.kind {
                    Kind::Semicolon => true,
                    Kind::CloseBrace => groups == 0,
                    Kind::OpenBrace if at_top && !opens_group(previous, tokens.len()) => true,
                    Kind::Arrow | Kind::PairArrow => false,
                    _ if !self.next_starts_line => false,
                    _ => {
                        let is_unfinished = groups + parens > 0 || continues_after(previous);
                        !is_unfinished
                            || previous == Kind::UnclosedQuote
                            || self.at_new_statement(groups > 0, follows_on)
                    }
                };
                if ends {
                    return;
                }
            }
            match token.kind {
                Kind::OpenBrace
                    if groups == 0
                        && tokens
                            .last()
                            .is_some_and(|last| !opens_group(last.kind, tokens.len())) =>
                {
                    // Blocks do not nest, so this one is an error as a whole.
                    let span = self.skip_block(true);
                    self.may_have_skipped_brace = true;
                    push(tokens, token);
                    push(
                        tokens,
                        Token {
                            kind: Kind::CloseBrace,
                            span,
                        },
                    );
                    continue;
                }
                Kind::OpenBrace => groups += 1,
                Kind::CloseBrace => groups = groups.saturating_sub(1),
                Kind::OpenParen | Kind::OpenBracket => parens += 1,
                Kind::CloseParen | Kind::CloseBracket => parens = parens.saturating_sub(1),
                Kind::Keyword(Keyword::On) => follows_on = true,
                Kind::UnclosedQuote => self.may_have_skipped_brace = true,
                _ => {}
            }
            push(tokens, token);
            self.bump();
        }
    }

    /// Whether the next line can only start a statement, however unfinished the last one is.
    /// `follows_on` says that the last one may be within `on N cores`.
    fn at_new_statement(&self, in_group: bool, follows_on: bool) -> bool {
        if !self.next.is_some_and(|token| token.kind.is_name()) {
            return false;
        }
        match self.second() {
            (Some(Kind::Colon), false) => true,
            (Some(kind), false) if kind.is_arrow() => in_group,
            (Some(Kind::Keyword(Keyword::Cores | Keyword::Core)), false) => !follows_on,
            (Some(kind), false) => kind.is_name() && kind != Kind::Keyword(Keyword::On),
            _ => false,
        }
    }
}

/// Past the limit only the last token is kept, which is enough to find the statement's end.
#[inline]
fn push(tokens: &mut Vec<Token>, token: Token) {
    tokens.truncate(limits::STATEMENT_TOKENS);
    tokens.push(token);
}

fn opens_group(previous: Kind, position: usize) -> bool {
    previous.is_arrow() || (position == 1 && previous == Kind::Keyword(Keyword::Order))
}

/// Whether a statement goes on past a line end that follows this token.
fn continues_after(kind: Kind) -> bool {
    use Kind::{Arrow, AtMost, Below, Colon, Comma, Equals, Minus, PairArrow, Plus, Slash, Star};
    matches!(
        kind,
        Arrow | PairArrow | Comma | Colon | Equals | AtMost | Below | Plus | Minus | Star | Slash
    )
}
