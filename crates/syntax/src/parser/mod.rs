//! Parses tokens into a tree.
//!
//! The text is first cut into statements ([`splitter`]), which is all the recovery that it takes for
//! one mistake to give one error. Each statement then has its typos repaired ([`typos`]) and goes through
//! the chumsky grammar ([`grammar`]). This module fits the statements into blocks.
//! For speed, plain nodes and edges take a [`shortcut`] past all three.

mod grammar;
mod messages;
mod notations;
mod precount;
mod reparse;
mod shift;
mod shortcut;
mod splitter;
mod typos;

use crate::tree::{Block, Edges, MeasureKind, Statement, StatementKind, Tree};
use crate::{Keyword, Name, Span, SyntaxError, Token, TokenKind, limits};
use grammar::{Grammar, Parsed};
pub use reparse::reparse;
use splitter::Splitter;

/// Parses a file. What cannot be read becomes [`StatementKind::Broken`] and an error in the tree.
pub fn parse(text: &str) -> Tree {
    parse_with(text, true)
}

/// The one error for a text that is not parsed at all.
fn refusal(text: &str) -> Option<SyntaxError> {
    // A byte on disk decodes to at most three.
    if text.len() as u64 > 3 * limits::FILE_BYTES {
        let message = format!("the text is larger than {} MiB", limits::FILE_BYTES >> 20);
        return Some(SyntaxError::limit(Span::at(0), message));
    }
    crate::foreign::recognise(text).or_else(|| precount::excess(text))
}

fn parse_with(text: &str, use_shortcut: bool) -> Tree {
    if let Some(error) = refusal(text) {
        return Tree {
            errors: vec![error],
            ..Tree::default()
        };
    }
    let parser = Parser {
        text,
        splitter: Splitter::new(text),
        grammar: None,
        use_shortcut,
        tokens: Vec::new(),
        tree: Tree::default(),
    };
    parser.file()
}

/// The block that a statement is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    File,
    Task,
    Platform,
}

struct Parser<'a> {
    text: &'a str,
    splitter: Splitter<'a>,
    /// Built on first use.
    grammar: Option<Grammar>,
    use_shortcut: bool,
    /// The tokens of the current statement.
    tokens: Vec<Token>,
    tree: Tree,
}

impl Parser<'_> {
    fn file(mut self) -> Tree {
        // After a `}` too many or a misspelt header, a task's statements stand at the top level.
        let mut in_orphaned_body = false;
        while let Some(next) = self.next_statement() {
            if next.kind == TokenKind::CloseBrace {
                self.splitter.bump();
                if !std::mem::take(&mut in_orphaned_body) {
                    self.tree
                        .errors
                        .push(SyntaxError::new(next.span, "this `}` closes nothing"));
                    self.mark_last_block_damaged();
                }
                continue;
            }
            let header = self.splitter.at_header();
            self.splitter.statement(&mut self.tokens, true);
            let statement = if header.is_some() || self.splitter.at_block_opener() {
                in_orphaned_body = false;
                self.block(header)
            } else {
                let mut statement = self.statement(Scope::File);
                if let Some(error) = misplaced(&statement, Scope::File) {
                    if !std::mem::replace(&mut in_orphaned_body, true) {
                        self.tree.errors.push(error);
                        self.mark_last_block_damaged();
                    }
                    statement.kind = StatementKind::Broken;
                }
                statement
            };
            self.tree.statements.push(statement);
        }
        self.finish()
    }

    fn next_statement(&mut self) -> Option<Token> {
        self.splitter.stop_at_error_limit(self.tree.errors.len());
        self.splitter.skip_separators()
    }

    /// A misplaced statement or `}` after a block may belong to that block, which is then incomplete.
    fn mark_last_block_damaged(&mut self) {
        let mut statements = self.tree.statements.iter_mut().rev().take(limits::DEPTH);
        statements.any(|statement| match &mut statement.kind {
            StatementKind::Task(block) | StatementKind::Platform(block) => {
                block.is_intact = false;
                true
            }
            _ => false,
        });
    }

    /// Reads a block whose header is the current statement. `keyword` is `None` if the header starts with neither
    /// `task` nor `platform`.
    fn block(&mut self, keyword: Option<Keyword>) -> Statement {
        let header = span_of(&self.tokens);
        let name = self.header_name(keyword);
        if keyword.is_none() {
            // There is no telling what the body of an unknown block should hold.
            let body = self.splitter.skip_block(false);
            return Statement {
                span: header.to(body),
                kind: StatementKind::Broken,
            };
        }
        let errors_before_body = self.tree.errors.len();
        let open = self.splitter.eat(TokenKind::OpenBrace);
        if open.is_none() {
            let error = SyntaxError::new(header, "expected `{` after this header");
            self.tree
                .errors
                .push(error.with_guess(Span::at(header.end), " {"));
        }
        let scope = if keyword == Some(Keyword::Platform) {
            Scope::Platform
        } else {
            Scope::Task
        };
        let statements = self.body(scope);
        let close = self.splitter.eat(TokenKind::CloseBrace);
        if let (Some(open), None, false) = (open, close, self.splitter.may_have_skipped_brace()) {
            let error = SyntaxError::new(open, "this `{` is never closed");
            self.tree
                .errors
                .push(error.with_help("add `}` after the block's last statement"));
        }
        let last = close
            .or(statements.last().map(|last| last.span))
            .or(open)
            .unwrap_or(header);
        let Some(name) = name else {
            // Without its header, there is no telling what the body should have held.
            self.tree.errors.truncate(errors_before_body);
            return Statement {
                span: header.to(last),
                kind: StatementKind::Broken,
            };
        };
        let body = open.unwrap_or(Span::at(header.end)).to(last);
        let block = Box::new(Block {
            name,
            body,
            statements,
            is_intact: close.is_some(),
        });
        let kind = match scope {
            Scope::Platform => StatementKind::Platform(block),
            _ => StatementKind::Task(block),
        };
        Statement {
            span: header.to(last),
            kind,
        }
    }

    fn header_name(&mut self, keyword: Option<Keyword>) -> Option<Name> {
        match (keyword, self.tokens.as_slice()) {
            (Some(keyword @ Keyword::Platform), [word @ name])
            | (Some(keyword @ Keyword::Task), [word, name])
                if name.kind.is_name() =>
            {
                self.tree
                    .errors
                    .extend(typos::misspelt_keyword(self.text, *word, keyword));
                Some(Name { span: name.span })
            }
            _ => {
                self.tree
                    .errors
                    .push(messages::bad_header(self.text, &self.tokens, keyword));
                None
            }
        }
    }

    fn body(&mut self, scope: Scope) -> Vec<Statement> {
        let mut statements = Vec::new();
        while let Some(next) = self.next_statement() {
            if next.kind == TokenKind::CloseBrace || self.splitter.at_header().is_some() {
                break;
            }
            if self.use_shortcut && scope == Scope::Task {
                let (start, endpoints) = (next.span.start as usize, &mut self.tree.endpoints);
                if let Some(end) =
                    shortcut::statements(self.text, start, &mut statements, endpoints)
                {
                    self.splitter.resume_at(end);
                    continue;
                }
            }
            self.splitter.statement(&mut self.tokens, false);
            let mut statement = self.statement(scope);
            if let Some(error) = misplaced(&statement, scope) {
                self.tree.errors.push(error);
                statement.kind = StatementKind::Broken;
            }
            statements.push(statement);
        }
        statements
    }

    /// Parses the current statement.
    fn statement(&mut self, scope: Scope) -> Statement {
        let span = span_of(&self.tokens);
        let kind = self.repair_and_parse(scope).unwrap_or_else(|error| {
            self.tree.errors.push(error);
            StatementKind::Broken
        });
        Statement { span, kind }
    }

    fn repair_and_parse(&mut self, scope: Scope) -> Result<StatementKind, SyntaxError> {
        check_size(&self.tokens)?;
        if let Some(error) = messages::unknown_statement(self.text, &self.tokens, scope) {
            return Err(error);
        }
        notations::refuse(self.text, &self.tokens)?;
        let typos = typos::repair(self.text, &mut self.tokens)?;
        let parsed = self
            .grammar
            .get_or_insert_with(Grammar::new)
            .statement(self.text, &self.tokens)?;
        // Only now is it known that the repairs were the right reading.
        self.tree.errors.extend(typos);
        Ok(match parsed {
            Parsed::Other(kind) => kind,
            Parsed::Edges {
                is_order,
                endpoints,
            } => {
                let start = self.tree.endpoints.len() as u32;
                self.tree.endpoints.extend(endpoints);
                let endpoints = start..self.tree.endpoints.len() as u32;
                StatementKind::Edges(Edges {
                    is_order,
                    endpoints,
                })
            }
        })
    }

    fn finish(self) -> Tree {
        let mut tree = self.tree;
        let (comments, mut lexical_errors) = self.splitter.finish();
        // In a statement that makes no sense, a typo may be something else, such as the `.3` of `1.2.3`.
        lexical_errors
            .retain(|error| error.repair.is_none() || !is_in_broken(&tree.statements, error.span));
        tree.comments = comments;
        tree.errors.extend(lexical_errors);
        tree.errors.sort_by_key(|error| error.span);
        for statement in &mut tree.statements {
            if let StatementKind::Task(block) | StatementKind::Platform(block) = &mut statement.kind
            {
                let first = tree
                    .errors
                    .partition_point(|error| error.span.start < statement.span.start);
                block.is_intact &= tree
                    .errors
                    .get(first)
                    .is_none_or(|error| error.span.start >= statement.span.end);
            }
        }
        tree
    }
}

fn span_of(tokens: &[Token]) -> Span {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => first.span.to(last.span),
        _ => Span::default(),
    }
}

fn is_in_broken(statements: &[Statement], span: Span) -> bool {
    let at = statements.partition_point(|statement| statement.span.end <= span.start);
    let around = statements
        .get(at)
        .filter(|statement| statement.span.contains(span));
    around.is_some_and(|statement| match &statement.kind {
        StatementKind::Task(block) | StatementKind::Platform(block) => {
            is_in_broken(&block.statements, span)
        }
        kind => *kind == StatementKind::Broken,
    })
}

/// The grammar takes memory for each token, and recurses once for each open parenthesis.
fn check_size(tokens: &[Token]) -> Result<(), SyntaxError> {
    if tokens.len() > limits::STATEMENT_TOKENS {
        let message = format!(
            "this statement is longer than the limit of {} tokens",
            limits::STATEMENT_TOKENS
        );
        return Err(SyntaxError::limit(tokens[0].span, message).with_help("split it into several"));
    }
    let mut depth = 0_usize;
    for token in tokens {
        match token.kind {
            TokenKind::OpenParen => depth += 1,
            TokenKind::CloseParen => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::DEPTH {
            let message = format!("parentheses nest more than {} deep", limits::DEPTH);
            return Err(SyntaxError::limit(token.span, message));
        }
    }
    Ok(())
}

#[inline]
fn misplaced(statement: &Statement, scope: Scope) -> Option<SyntaxError> {
    use Scope::{File, Platform, Task};
    let name;
    let (what, allowed): (&str, &[Scope]) = match &statement.kind {
        StatementKind::Import(_) => ("an import", &[File]),
        StatementKind::Const(_) => ("a constant", &[File, Task]),
        StatementKind::Assert(assertion) if assertion.kind == MeasureKind::Latency => {
            ("an assertion on latency", &[File])
        }
        StatementKind::Pool(_) => ("a pool", &[Platform]),
        StatementKind::Assert(_) => ("an assertion", &[File, Task]),
        StatementKind::Node(_) => ("a node", &[Task]),
        StatementKind::Edges(_) => ("an edge", &[Task]),
        StatementKind::Property(property) => {
            name = format!("`{}`", property.kind.text());
            match (property.kind.in_task(), property.kind.in_platform()) {
                (true, true) => (&name, &[Task, Platform]),
                (true, false) => (&name, &[Task]),
                (false, _) => (&name, &[Platform]),
            }
        }
        StatementKind::Platform(_) | StatementKind::Task(_) | StatementKind::Broken => return None,
    };
    (!allowed.contains(&scope)).then(|| {
        let allowed = allowed.iter().map(|scope| match scope {
            File => "at the top level",
            Task => "inside a task",
            Platform => "inside `platform { }`",
        });
        let allowed = allowed.collect::<Vec<_>>().join(" or ");
        SyntaxError::new(statement.span, format!("{what} belongs {allowed}"))
    })
}
