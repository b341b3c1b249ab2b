//! Which name means what.
//!
//! This reads only syntax trees, so it also serves tasks that have errors and files that are not open.

use std::borrow::Cow;

use dagc_compiler::{File, FileId, Location};
use dagc_syntax::tree::{Block, Endpoint, Expr, ExprKind, Statement, StatementKind, Subscript};
use dagc_syntax::{Keyword, Name, Span, Token, TokenKind, tokens};
use rustc_hash::FxHashMap;

use crate::context::touches;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Task,
    Node,
    Constant,
}

impl Kind {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Kind::Task => "task",
            Kind::Node => "node",
            Kind::Constant => "constant",
        }
    }
}

/// Something that a statement declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub(crate) kind: Kind,
    /// The name in the declaration.
    pub(crate) name: Location,
    pub(crate) statement: Span,
    /// The name of the task that it is declared in.
    pub(crate) task: Option<Location>,
}

/// A name in the text.
#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub(crate) span: Span,
    pub(crate) symbol: Symbol,
    pub(crate) is_declaration: bool,
    /// The copy of an array that it picks.
    pub(crate) index: Option<&'a Subscript>,
}

/// What `statement` declares. A half-typed declaration counts once it has its name.
pub(crate) fn declared(statement: &Statement, text: &str) -> Option<(Kind, Name)> {
    match &statement.kind {
        StatementKind::Task(block) => Some((Kind::Task, block.name)),
        StatementKind::Node(node) => Some((Kind::Node, node.name)),
        StatementKind::Const(constant) => Some((Kind::Constant, constant.name)),
        StatementKind::Broken => {
            let mut tokens = tokens_in(text, statement.span);
            let kind = match tokens.next()?.kind {
                TokenKind::Keyword(Keyword::Node) => Kind::Node,
                TokenKind::Keyword(Keyword::Const) => Kind::Constant,
                _ => return None,
            };
            let name = tokens.next().filter(|token| token.kind.is_name())?;
            Some((kind, Name { span: name.span }))
        }
        _ => None,
    }
}

pub(crate) fn tokens_in(text: &str, span: Span) -> impl Iterator<Item = Token> {
    tokens(&text[span.range()]).map(move |token| Token {
        span: Span::at(span.start + token.span.start).to(Span::at(span.start + token.span.end)),
        ..token
    })
}

/// The statements in a task or the platform; none for any other statement.
pub(crate) fn children(statement: &Statement) -> &[Statement] {
    match &statement.kind {
        StatementKind::Task(block) | StatementKind::Platform(block) => &block.statements,
        _ => &[],
    }
}

/// The declarations of the top level, or of one task. Of two with one name, the first counts.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    symbols: FxHashMap<(Kind, Cow<'a, str>), Symbol>,
    /// The keys of the task's `period` and `deadline` statements.
    timing: Vec<Keyword>,
}

impl<'a> Scope<'a> {
    pub(crate) fn top_level(files: &'a [File]) -> Scope<'a> {
        let mut scope = Scope::default();
        for file in files {
            scope.declare(file, &file.tree.statements, None);
        }
        scope
    }

    pub(crate) fn task(file: &'a File, block: &Block) -> Scope<'a> {
        let mut scope = Scope::default();
        scope.declare(file, &block.statements, Some(file.id.at(block.name.span)));
        scope
    }

    fn declare(&mut self, file: &'a File, statements: &[Statement], task: Option<Location>) {
        for statement in statements {
            if let Some((kind, name)) = declared(statement, file.source.text()) {
                let symbol = Symbol {
                    kind,
                    name: file.id.at(name.span),
                    statement: statement.span,
                    task,
                };
                (self.symbols.entry((kind, file.name(name)))).or_insert(symbol);
            } else if let StatementKind::Property(property) = &statement.kind
                && matches!(property.key, Keyword::Period | Keyword::Deadline)
            {
                self.timing.push(property.key);
            }
        }
    }

    pub(crate) fn get(&self, kind: Kind, name: &str) -> Option<Symbol> {
        let symbols: &FxHashMap<(Kind, Cow<'_, str>), Symbol> = &self.symbols;
        symbols.get(&(kind, Cow::Borrowed(name))).copied()
    }

    /// In no order.
    pub(crate) fn all(&self, kind: Kind) -> impl Iterator<Item = (&str, Symbol)> {
        (self.symbols.iter())
            .filter(move |(_, symbol)| symbol.kind == kind)
            .map(|((_, name), symbol)| (&**name, *symbol))
    }

    /// Whether `name` means the task's own period or deadline in `statement`.
    fn means_timing(&self, name: &str, statement: &Statement) -> bool {
        let is_written = self.timing.iter().any(|key| key.text() == name);
        match &statement.kind {
            StatementKind::Property(property) => is_written && property.key.text() != name,
            StatementKind::Assert(_) => {
                matches!(name, "period" | "deadline") && !self.timing.is_empty()
            }
            _ => is_written,
        }
    }
}

/// The names of a file and of all that it imports.
pub(crate) struct Names<'a> {
    pub(crate) files: &'a [File],
    pub(crate) top_level: Scope<'a>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(files: &'a [File]) -> Names<'a> {
        let top_level = Scope::top_level(files);
        Names { files, top_level }
    }

    /// The declared names in the statements of `file` that touch `within`, in order.
    pub(crate) fn mentions(&self, file: &'a File, within: Span) -> Vec<Mention<'a>> {
        let mut walk = Walk {
            file,
            top_level: &self.top_level,
            task: Scope::default(),
            found: Vec::new(),
        };
        let is_wanted = |statement: &&Statement| touches(statement.span, within);
        for statement in file.tree.statements.iter().filter(is_wanted) {
            walk.task = match &statement.kind {
                StatementKind::Task(block) => Scope::task(file, block),
                _ => Scope::default(),
            };
            walk.statement(statement);
            let inner = children(statement).iter().filter(is_wanted);
            inner.for_each(|statement| walk.statement(statement));
        }
        walk.found
    }

    pub(crate) fn all_mentions(&self, file: &'a File) -> Vec<Mention<'a>> {
        self.mentions(file, (0..file.source.text().len()).into())
    }

    /// The name under the cursor in the first file.
    pub(crate) fn at(&self, offset: u32) -> Option<Mention<'a>> {
        let (file, cursor) = (&self.files[FileId::ROOT.index()], Span::at(offset));
        (self.mentions(file, cursor).into_iter()).rfind(|mention| touches(mention.span, cursor))
    }
}

struct Walk<'a, 'b> {
    file: &'a File,
    top_level: &'b Scope<'a>,
    task: Scope<'a>,
    found: Vec<Mention<'a>>,
}

impl<'a> Walk<'a, '_> {
    fn lookup(&self, kind: Kind, name: Name) -> Option<Symbol> {
        let name = self.file.name(name);
        let outer = || {
            self.top_level
                .get(kind, &name)
                .filter(|_| kind != Kind::Node)
        };
        self.task.get(kind, &name).or_else(outer)
    }

    fn add(&mut self, name: Name, symbol: Option<Symbol>, index: Option<&'a Subscript>) {
        self.found.extend(symbol.map(|symbol| Mention {
            span: name.span,
            symbol,
            is_declaration: symbol.name == self.file.id.at(name.span),
            index,
        }));
    }

    fn statement(&mut self, statement: &'a Statement) {
        let declaration = declared(statement, self.file.source.text());
        if let Some((kind, name)) = declaration {
            // A second declaration stands for itself, so that renaming it settles the clash.
            let symbol = self.lookup(kind, name).map(|first| Symbol {
                name: self.file.id.at(name.span),
                statement: statement.span,
                ..first
            });
            self.add(name, symbol, None);
        }
        match &statement.kind {
            StatementKind::Const(constant) => self.expression(&constant.value, statement),
            StatementKind::Property(property) if property.key != Keyword::Shared => {
                self.expression(&property.value, statement)
            }
            StatementKind::Node(node) => {
                let size = node.copies.iter().map(|copies| &copies.value);
                (size.chain([&node.time])).for_each(|value| self.expression(value, statement));
            }
            StatementKind::Edges(edges) => (self.file.tree.endpoints(edges).iter())
                .for_each(|endpoint| self.endpoint(endpoint, statement)),
            StatementKind::Assert(assertion) => {
                (assertion.node.iter()).for_each(|node| self.endpoint(node, statement));
                let values = std::iter::once(&assertion.limit).chain(&assertion.on);
                values.for_each(|value| self.expression(value, statement));
            }
            StatementKind::Broken => {
                let start = declaration.map_or(statement.span.start, |(_, name)| name.span.end);
                self.guess(Span::at(start).to(statement.span), declaration.is_some());
            }
            _ => {}
        }
    }

    fn endpoint(&mut self, endpoint: &'a Endpoint, statement: &Statement) {
        let (name, index) = (endpoint.name, endpoint.index.as_deref());
        self.add(name, self.lookup(Kind::Node, name), index);
        index.inspect(|index| self.expression(&index.value, statement));
    }

    fn expression(&mut self, expression: &Expr, statement: &Statement) {
        expression.walk(&mut |part| {
            if let ExprKind::Name(name) = part.kind {
                let is_hidden = self.task.means_timing(&self.file.name(name), statement);
                let symbol = (self.lookup(Kind::Constant, name))
                    .filter(|symbol| symbol.task.is_some() || !is_hidden);
                self.add(name, symbol, None);
            }
        });
    }

    /// Reads the names in text that did not parse. After `:`, `=` or a comparison they are values.
    fn guess(&mut self, span: Span, mut is_value: bool) {
        use TokenKind::*;
        let mut follows_number = false;
        for token in tokens_in(self.file.source.text(), span) {
            is_value |= matches!(token.kind, Colon | Equals | AtMost | Below);
            if matches!(token.kind, Identifier | Quoted) && !follows_number {
                let name = Name { span: token.span };
                let node = self.lookup(Kind::Node, name).filter(|_| !is_value);
                let symbol = node.or_else(|| self.lookup(Kind::Constant, name));
                self.add(name, symbol, None);
            }
            follows_number = token.kind == Number;
        }
    }
}
