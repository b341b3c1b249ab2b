//! Finds the names in a file's statements.

use dagc_syntax::tree::{Endpoint, Expr, ExprKind, Statement, StatementKind, Subscript};
use dagc_syntax::{Keyword, Name, Span, TokenKind};
use rustc_hash::FxHashMap;

use super::{Declarations, Mention, Names, Symbol, SymbolKind};
use crate::eval::{Scope, Site};
use crate::{File, Location};

pub(super) fn mentions<'a>(names: &Names<'a>, file: &'a File, within: Span) -> Vec<Mention<'a>> {
    let mut walk = Walk {
        file,
        names,
        task: None,
        step_tasks: FxHashMap::default(),
        found: Vec::new(),
    };
    let is_wanted = |statement: &&Statement| statement.span.touches(within);
    for statement in file.tree.statements.iter().filter(is_wanted) {
        walk.task = None;
        walk.statement(statement);
        if let StatementKind::Task(block) = &statement.kind {
            let body = [(file, &block.statements[..])];
            walk.task = Some(Task {
                name: file.id.at(block.name.span),
                declarations: Declarations::of_task(file, block),
                constants: Scope::unevaluated(Some(&names.constants), body.into_iter()),
            });
        }
        let inner = statement.children().iter().filter(is_wanted);
        inner.for_each(|statement| walk.statement(statement));
    }
    walk.found
}

struct Task<'a, 'b> {
    name: Location,
    declarations: Declarations<'a>,
    constants: Scope<'b>,
}

struct Walk<'a, 'b> {
    file: &'a File,
    names: &'b Names<'a>,
    /// The task that the current statement is in.
    task: Option<Task<'a, 'b>>,
    /// The declarations of the tasks that latency steps have named so far.
    step_tasks: FxHashMap<Location, Declarations<'a>>,
    found: Vec<Mention<'a>>,
}

impl<'a> Walk<'a, '_> {
    /// The nearest declaration, half-typed ones included.
    fn declaration(&self, kind: SymbolKind, name: Name) -> Option<Symbol> {
        let name = self.file.name(name);
        let own = (self.task.as_ref()).and_then(|task| task.declarations.get(kind, &name));
        own.or_else(|| (self.names.find(kind, &name)).filter(|_| kind != SymbolKind::Node))
    }

    fn constant(&self, name: Name, site: Site) -> Option<Symbol> {
        let task = self.task.as_ref();
        let scope = task.map_or(&self.names.constants, |task| &task.constants);
        let Some(found) = scope.resolve(&self.file.name(name), site) else {
            return self.declaration(SymbolKind::Constant, name);
        };
        found.is_constant.then(|| Symbol {
            kind: SymbolKind::Constant,
            name: found.name,
            statement: found.statement,
            task: task.filter(|_| found.is_local).map(|task| task.name),
        })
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
        let declaration = SymbolKind::declared_by(statement, self.file.source.text());
        if let Some((kind, name)) = declaration {
            // A second declaration is a symbol of its own, so that renaming it ends the clash.
            let symbol = Symbol {
                kind,
                name: self.file.id.at(name.span),
                statement: statement.span,
                task: self.task.as_ref().map(|task| task.name),
            };
            self.add(name, Some(symbol), None);
        }
        match &statement.kind {
            StatementKind::Const(constant) => self.expression(&constant.value, Site::Elsewhere),
            StatementKind::Pool(pool) => self.expression(&pool.units, Site::Elsewhere),
            StatementKind::Property(property) if !property.kind.takes_word() => {
                self.expression(&property.value, Site::Property(property.kind))
            }
            StatementKind::Node(node) => {
                let size = node.copies.iter().map(|copies| &copies.value);
                for value in size.chain([&node.time]) {
                    self.expression(value, Site::Elsewhere);
                }
                if let Some(pool) = node.pool {
                    self.add(pool, self.declaration(SymbolKind::Pool, pool), None);
                }
            }
            StatementKind::Edges(edges) => {
                for endpoint in self.file.tree.endpoints(edges) {
                    self.own_node(endpoint, Site::Elsewhere);
                }
            }
            StatementKind::Assert(assertion) => {
                if let Some(node) = &assertion.node {
                    self.own_node(node, Site::Assertion);
                }
                for step in &assertion.steps {
                    let task = self.declaration(SymbolKind::Task, step.task);
                    self.add(step.task, task, None);
                    if let Some(node) = &step.node {
                        let symbol = self.node_of(task, node.name);
                        self.endpoint(node, symbol, Site::Assertion);
                    }
                }
                for value in std::iter::once(&assertion.limit).chain(&assertion.on) {
                    self.expression(value, Site::Assertion);
                }
            }
            StatementKind::Broken => {
                let start = declaration.map_or(statement.span.start, |(_, name)| name.span.end);
                let rest = Span::at(start).to(statement.span);
                self.unparsed(rest, declaration.map(|(kind, _)| kind));
            }
            _ => {}
        }
    }

    fn node_of(&mut self, task: Option<Symbol>, node: Name) -> Option<Symbol> {
        let task = task?.name;
        (self.step_tasks.entry(task))
            .or_insert_with(|| self.names.declared_in(task))
            .get(SymbolKind::Node, &self.file.name(node))
    }

    fn own_node(&mut self, endpoint: &'a Endpoint, site: Site) {
        let symbol = self.declaration(SymbolKind::Node, endpoint.name);
        self.endpoint(endpoint, symbol, site);
    }

    fn endpoint(&mut self, endpoint: &'a Endpoint, symbol: Option<Symbol>, site: Site) {
        let index = endpoint.index.as_deref();
        self.add(endpoint.name, symbol, index);
        index.inspect(|index| self.expression(&index.value, site));
    }

    fn expression(&mut self, expression: &Expr, site: Site) {
        expression.walk(&mut |part| {
            if let ExprKind::Name(name) = part.kind {
                self.add(name, self.constant(name, site), None);
            }
        });
    }

    /// Guesses at the names in text that did not parse, from the token before each. After `:`, `=` or
    /// a comparison they are values.
    fn unparsed(&mut self, span: Span, declares: Option<SymbolKind>) {
        use TokenKind::*;
        let (mut is_value, mut in_latency) = (declares.is_some(), false);
        let (mut previous, mut step_task) = (LineEnd, None);
        for token in span.tokens(self.file.source.text()) {
            is_value |= matches!(token.kind, Colon | Equals | AtMost | Below);
            in_latency |= token.kind == Keyword(self::Keyword::Latency);
            if matches!(token.kind, Identifier | Quoted) && previous != Number {
                let name = Name { span: token.span };
                let symbol = match previous {
                    Keyword(self::Keyword::On) if declares == Some(SymbolKind::Node) => {
                        self.declaration(SymbolKind::Pool, name)
                    }
                    _ if is_value || previous == OpenBracket => {
                        self.constant(name, Site::Elsewhere)
                    }
                    Dot if in_latency => self.node_of(step_task, name),
                    _ if in_latency => {
                        step_task = self.declaration(SymbolKind::Task, name);
                        step_task
                    }
                    _ => (self.declaration(SymbolKind::Node, name))
                        .or_else(|| self.constant(name, Site::Elsewhere)),
                };
                self.add(name, symbol, None);
            }
            previous = token.kind;
        }
    }
}
