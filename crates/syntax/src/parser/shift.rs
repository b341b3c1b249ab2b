//! Moves part of a tree to another place in the text.
//!
//! Every field is named here, so that a new one cannot be left behind unnoticed.

use crate::tree::{
    Assertion, Block, Const, Edges, Endpoint, Expr, ExprKind, Measured, Node, Pool, Property,
    Statement, StatementKind, Step, Subscript,
};
use crate::{Name, Span, SyntaxError};

/// Both amounts are added with wrapping, so they can stand for a move backwards.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub(super) bytes: u32,
    /// Added to indices into the tree's array of endpoints.
    pub(super) endpoints: u32,
}

impl Shift {
    #[inline]
    pub(super) fn span(self, span: &mut Span) {
        span.start = span.start.wrapping_add(self.bytes);
        span.end = span.end.wrapping_add(self.bytes);
    }

    pub(super) fn statements(self, statements: &mut [Statement]) {
        if (self.bytes, self.endpoints) != (0, 0) {
            statements.iter_mut().for_each(|it| self.statement(it));
        }
    }

    /// Moves what the tree keeps beside its statements.
    pub(super) fn lists(
        self,
        endpoints: &mut [Endpoint],
        comments: &mut [Span],
        errors: &mut [SyntaxError],
    ) {
        if self.bytes == 0 {
            return;
        }
        endpoints.iter_mut().for_each(|it| self.endpoint(it));
        comments.iter_mut().for_each(|it| self.span(it));
        for SyntaxError {
            span,
            repair,
            kind: _,
            message: _,
            help: _,
        } in errors
        {
            self.span(span);
            repair.iter_mut().for_each(|it| self.span(&mut it.span));
        }
    }

    #[inline]
    fn statement(self, Statement { span, kind }: &mut Statement) {
        self.span(span);
        match kind {
            StatementKind::Edges(Edges {
                endpoints,
                is_order: _,
            }) => {
                endpoints.start = endpoints.start.wrapping_add(self.endpoints);
                endpoints.end = endpoints.end.wrapping_add(self.endpoints);
            }
            StatementKind::Node(node) => {
                let Node {
                    name,
                    copies,
                    time,
                    pool,
                } = &mut **node;
                self.name(name);
                self.subscript(copies);
                self.expression(time);
                pool.iter_mut().for_each(|it| self.name(it));
            }
            StatementKind::Import(path) => self.name(path),
            StatementKind::Platform(block) | StatementKind::Task(block) => {
                let Block {
                    name,
                    body,
                    statements,
                    is_intact: _,
                } = &mut **block;
                self.name(name);
                self.span(body);
                self.statements(statements);
            }
            StatementKind::Const(constant) => {
                let Const { name, value } = &mut **constant;
                self.name(name);
                self.expression(value);
            }
            StatementKind::Property(property) => {
                let Property {
                    value,
                    kind: _,
                    key: _,
                } = &mut **property;
                self.expression(value);
            }
            StatementKind::Pool(pool) => {
                let Pool { name, units } = &mut **pool;
                self.name(name);
                self.expression(units);
            }
            StatementKind::Assert(assertion) => self.assertion(assertion),
            StatementKind::Broken => {}
        }
    }

    fn assertion(self, assertion: &mut Assertion) {
        let Assertion {
            node,
            steps,
            left,
            limit,
            on,
            kind: _,
            measure: _,
            is_strict: _,
        } = assertion;
        node.iter_mut().for_each(|it| self.endpoint(it));
        for Step { task, node } in steps {
            self.name(task);
            node.iter_mut().for_each(|it| self.endpoint(it));
        }
        self.span(left);
        self.expression(limit);
        on.iter_mut().for_each(|it| self.expression(it));
    }

    #[inline]
    fn name(self, Name { span }: &mut Name) {
        self.span(span);
    }

    #[inline]
    fn endpoint(
        self,
        Endpoint {
            name,
            index,
            link: _,
        }: &mut Endpoint,
    ) {
        self.name(name);
        self.subscript(index);
    }

    #[inline]
    fn subscript(self, subscript: &mut Option<Box<Subscript>>) {
        if let Some(Subscript { span, value }) = subscript.as_deref_mut() {
            self.span(span);
            self.expression(value);
        }
    }

    fn expression(self, Expr { span, kind }: &mut Expr) {
        self.span(span);
        match kind {
            ExprKind::Number { digits, unit: _ } => self.span(digits),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Negated(inner) | ExprKind::Parenthesized(inner) => self.expression(inner),
            ExprKind::Chain(first, rest) => {
                self.expression(first);
                rest.iter_mut().for_each(|(_, it)| self.expression(it));
            }
            ExprKind::Measured(measured) => {
                let Measured {
                    path,
                    event,
                    unit_span,
                    percentile,
                    unit: _,
                } = &mut **measured;
                self.name(path);
                event.iter_mut().for_each(|it| self.name(it));
                unit_span.iter_mut().for_each(|it| self.span(it));
                percentile.iter_mut().for_each(|it| self.expression(it));
            }
            ExprKind::Broken => {}
        }
    }
}
