//! Which declaration each name in the text refers to, for editors.
//!
//! This is computed on demand from the syntax trees, so it costs a check nothing, and also works in
//! tasks that have errors. Names in expressions are looked up by the evaluator's own [`Scope`].

mod conflict;
mod walk;

use std::borrow::Cow;

use dagc_syntax::tree::{Block, Statement, StatementKind, Subscript};
use dagc_syntax::{Keyword, Name, Span, TokenKind};
use rustc_hash::FxHashMap;

use crate::eval::Scope;
use crate::{File, Location};

/// What a [`Symbol`] is. Each kind has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A task.
    Task,
    /// A node, or an array of them.
    Node,
    /// A constant.
    Constant,
    /// A pool of the platform.
    Pool,
}

impl SymbolKind {
    /// `task`, `node`, `constant` or `pool`.
    pub fn noun(self) -> &'static str {
        match self {
            SymbolKind::Task => "task",
            SymbolKind::Node => "node",
            SymbolKind::Constant => "constant",
            SymbolKind::Pool => "pool",
        }
    }

    /// What `statement` declares, and under which name. A half-typed declaration counts once it has
    /// its name.
    pub fn declared_by(statement: &Statement, text: &str) -> Option<(SymbolKind, Name)> {
        match &statement.kind {
            StatementKind::Task(block) => Some((SymbolKind::Task, block.name)),
            StatementKind::Node(node) => Some((SymbolKind::Node, node.name)),
            StatementKind::Const(constant) => Some((SymbolKind::Constant, constant.name)),
            StatementKind::Pool(pool) => Some((SymbolKind::Pool, pool.name)),
            StatementKind::Broken => {
                let mut tokens = statement.span.tokens(text);
                let kind = match tokens.next()?.kind {
                    TokenKind::Keyword(Keyword::Node) => SymbolKind::Node,
                    TokenKind::Keyword(Keyword::Const) => SymbolKind::Constant,
                    TokenKind::Keyword(Keyword::Pool) => SymbolKind::Pool,
                    _ => return None,
                };
                let name = tokens.next().filter(|token| token.kind.is_name())?;
                Some((kind, Name { span: name.span }))
            }
            _ => None,
        }
    }
}

/// Something that a statement declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its kind.
    pub kind: SymbolKind,
    /// The name in the declaration.
    pub name: Location,
    /// The whole declaration.
    pub statement: Span,
    /// The name of the task that it is declared in.
    pub task: Option<Location>,
}

/// A name in the text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// Its span in the text.
    pub span: Span,
    /// What it refers to.
    pub symbol: Symbol,
    /// Whether this is the name in the declaration.
    pub is_declaration: bool,
    /// The copy of an array that it picks.
    pub index: Option<&'a Subscript>,
}

/// The declarations of the top level or of one task. Of two with one name, the first counts.
#[derive(Default)]
struct Declarations<'a>(FxHashMap<(SymbolKind, Cow<'a, str>), Symbol>);

impl<'a> Declarations<'a> {
    fn of_task(file: &'a File, block: &Block) -> Self {
        let mut declarations = Declarations::default();
        declarations.add(file, &block.statements, Some(file.id.at(block.name.span)));
        declarations
    }

    fn add(&mut self, file: &'a File, statements: &[Statement], task: Option<Location>) {
        for statement in statements {
            if let Some((kind, name)) = SymbolKind::declared_by(statement, file.source.text()) {
                self.0.entry((kind, file.name(name))).or_insert(Symbol {
                    kind,
                    name: file.id.at(name.span),
                    statement: statement.span,
                    task,
                });
            } else if let StatementKind::Platform(block) = &statement.kind {
                self.add(file, &block.statements, None);
            }
        }
    }

    fn get(&self, kind: SymbolKind, name: &str) -> Option<Symbol> {
        let symbols: &FxHashMap<(SymbolKind, Cow<'_, str>), Symbol> = &self.0;
        symbols.get(&(kind, Cow::Borrowed(name))).copied()
    }
}

/// The names of a file and of all that it imports.
pub struct Names<'a> {
    files: &'a [File],
    top_level: Declarations<'a>,
    constants: Scope<'a>,
}

impl<'a> Names<'a> {
    /// `files` are those of a [`Compilation`](crate::Compilation), or of
    /// [`read_with_imports`](crate::read_with_imports).
    pub fn new(files: &'a [File]) -> Names<'a> {
        let mut top_level = Declarations::default();
        for file in files {
            top_level.add(file, &file.tree.statements, None);
        }
        let statements = files.iter().map(|file| (file, &file.tree.statements[..]));
        Names {
            files,
            top_level,
            constants: Scope::unevaluated(None, statements),
        }
    }

    /// The files that it was made from.
    pub fn files(&self) -> &'a [File] {
        self.files
    }

    /// The task, pool or top-level constant of this name.
    pub fn find(&self, kind: SymbolKind, name: &str) -> Option<Symbol> {
        self.top_level.get(kind, name)
    }

    /// The names of this kind that can be used at the top level, or in the task whose name stands at
    /// `task`. They come in no order.
    pub fn visible(&self, kind: SymbolKind, task: Option<Location>) -> Vec<(Cow<'a, str>, Symbol)> {
        let own = task.map(|task| self.declared_in(task)).unwrap_or_default();
        let outer = (self.top_level.0.iter())
            .filter(|(key, _)| kind != SymbolKind::Node && !own.0.contains_key(key));
        (own.0.iter().chain(outer))
            .filter(|(_, symbol)| symbol.kind == kind)
            .map(|((_, name), symbol)| (name.clone(), *symbol))
            .collect()
    }

    /// The declared names in the statements of `file` that touch `within`, in order.
    pub fn mentions(&self, file: &'a File, within: Span) -> Vec<Mention<'a>> {
        walk::mentions(self, file, within)
    }

    /// The declared name at an offset of `file`, or just before it.
    pub fn at(&self, file: &'a File, offset: u32) -> Option<Mention<'a>> {
        let cursor = Span::at(offset);
        (self.mentions(file, cursor).into_iter()).rfind(|mention| mention.span.touches(cursor))
    }

    /// The declarations of the task whose name stands at `task`.
    fn declared_in(&self, task: Location) -> Declarations<'a> {
        let file = &self.files[task.file.index()];
        let statements = &file.tree.statements;
        let at = statements.partition_point(|statement| statement.span.end < task.span.end);
        match statements.get(at).map(|statement| &statement.kind) {
            Some(StatementKind::Task(block)) => Declarations::of_task(file, block),
            _ => Declarations::default(),
        }
    }
}
