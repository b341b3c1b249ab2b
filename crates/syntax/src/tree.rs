//! The syntax tree.

use std::ops::Range;

use crate::{Keyword, Name, Span, SyntaxError, Unit};

/// A parsed file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    /// The top-level statements.
    pub statements: Vec<Statement>,
    /// Every comment, in order.
    pub comments: Vec<Span>,
    /// Every error, in order.
    pub errors: Vec<SyntaxError>,
    /// One array for all edge statements, since a file can hold millions.
    pub(crate) endpoints: Vec<Endpoint>,
}

impl Tree {
    /// The nodes that an edge statement names, from left to right.
    #[inline]
    pub fn endpoints(&self, edges: &Edges) -> &[Endpoint] {
        &self.endpoints[edges.endpoints.start as usize..edges.endpoints.end as usize]
    }

    /// The endpoints of all the edge statements of a task, in order.
    pub fn endpoints_in(&self, task: &Block) -> &[Endpoint] {
        let before = |offset| (self.endpoints).partition_point(|it| it.name.span.start < offset);
        &self.endpoints[before(task.body.start)..before(task.body.end)]
    }

    /// The groups between an edge statement's arrows. A lone node is a group of one, and a group's
    /// first endpoint holds the arrow before it.
    pub fn groups(&self, edges: &Edges) -> impl Iterator<Item = &[Endpoint]> + Clone + use<'_> {
        self.endpoints(edges)
            .chunk_by(|_, next| next.link == Link::Comma)
    }
}

/// A statement, without its `;` and the comments around it.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Its span in the text.
    pub span: Span,
    /// The kind of statement, with its parts.
    pub kind: StatementKind,
}

impl Statement {
    /// The statements in a task or the platform; none for any other statement.
    pub fn children(&self) -> &[Statement] {
        match &self.kind {
            StatementKind::Task(block) | StatementKind::Platform(block) => &block.statements,
            _ => &[],
        }
    }
}

/// The kinds of [`Statement`]. Each appears only where the language allows it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StatementKind {
    /// `import "path"`
    Import(Name),
    /// `platform { ... }`
    Platform(Box<Block>),
    /// `task name { ... }`
    Task(Box<Block>),
    /// `const name = value`
    Const(Box<Const>),
    /// `period: value` and the like.
    Property(Box<Property>),
    /// `node name[copies]: time`
    Node(Box<Node>),
    /// `a -> {b, c} -> d`
    Edges(Edges),
    /// `assert left <= limit`
    Assert(Box<Assertion>),
    /// Text that could not be read. An error says why.
    Broken,
    /// `pool name: units`
    Pool(Box<Pool>),
}

/// A task or the platform.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The task's name, or the word `platform`.
    pub name: Name,
    /// From `{` to `}`.
    pub body: Span,
    /// The statements within.
    pub statements: Vec<Statement>,
    /// Whether the whole block was read without an error.
    pub is_intact: bool,
}

/// A named value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Const {
    /// Its name.
    pub name: Name,
    /// Its value.
    pub value: Expr,
}

/// A setting of a task or the platform.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Property {
    /// Which setting it is.
    pub kind: PropertyKind,
    /// The keyword of [`Property::kind`].
    pub key: Keyword,
    /// Its value.
    pub value: Expr,
}

/// The kinds of [`Property`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PropertyKind {
    /// `period`
    Period,
    /// `deadline`
    Deadline,
    /// `max_period`
    MaxPeriod,
    /// `cores`
    Cores,
    /// `releases`
    Releases,
    /// `priority`
    Priority,
    /// `pin`
    Pin,
    /// `shared`
    Shared,
}

impl PropertyKind {
    /// Every kind.
    pub const ALL: &[PropertyKind] = &[
        Self::Period,
        Self::Deadline,
        Self::MaxPeriod,
        Self::Cores,
        Self::Releases,
        Self::Priority,
        Self::Pin,
        Self::Shared,
    ];

    /// The property's name.
    pub fn text(self) -> &'static str {
        self.keyword().text()
    }

    /// Whether a task may have it.
    pub fn in_task(self) -> bool {
        self != Self::Shared
    }

    /// Whether the platform may have it.
    pub fn in_platform(self) -> bool {
        matches!(self, Self::Cores | Self::Shared)
    }

    /// Whether its value is one of a few words, rather than an expression.
    pub fn takes_word(self) -> bool {
        matches!(self, Self::Releases | Self::Shared)
    }

    pub(crate) fn keyword(self) -> Keyword {
        match self {
            Self::Period => Keyword::Period,
            Self::Deadline => Keyword::Deadline,
            Self::MaxPeriod => Keyword::MaxPeriod,
            Self::Cores => Keyword::Cores,
            Self::Releases => Keyword::Releases,
            Self::Priority => Keyword::Priority,
            Self::Pin => Keyword::Pin,
            Self::Shared => Keyword::Shared,
        }
    }

    pub(crate) fn of(keyword: Keyword) -> Option<PropertyKind> {
        (Self::ALL.iter().copied()).find(|kind| kind.keyword() == keyword)
    }
}

/// Identical units beside the cores, such as GPUs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pool {
    /// Its name.
    pub name: Name,
    /// How many units it has.
    pub units: Expr,
}

/// The declaration of a node or of an array of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its name.
    pub name: Name,
    /// The size of the array.
    pub copies: Option<Box<Subscript>>,
    /// Its worst-case execution time.
    pub time: Expr,
    /// The name after `on`: the pool that it runs on, in place of a core.
    pub pool: Option<Name>,
}

/// An expression in square brackets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Subscript {
    /// From `[` to `]`.
    pub span: Span,
    /// The expression between the brackets.
    pub value: Expr,
}

/// An edge statement; [`Tree::groups`] gives its nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Edges {
    /// Whether it starts with `order`.
    pub is_order: bool,
    pub(crate) endpoints: Range<u32>,
}

/// A mention of a node, of a whole array, or of one copy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Endpoint {
    /// The name.
    pub name: Name,
    /// Which copy.
    pub index: Option<Box<Subscript>>,
    /// What joins it to the endpoint before it.
    pub link: Link,
}

impl Endpoint {
    /// The name and its index.
    pub fn span(&self) -> Span {
        self.name.span.to(self
            .index
            .as_ref()
            .map_or(self.name.span, |index| index.span))
    }
}

/// The token between two endpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// Nothing: this is the first.
    Start,
    /// `,`: they are in one group.
    Comma,
    /// `->`
    Arrow,
    /// `=>`
    PairArrow,
}

/// An inline check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assertion {
    /// What it measures.
    pub kind: MeasureKind,
    /// The keyword of [`Assertion::kind`].
    pub measure: Keyword,
    /// The argument of `finish`.
    pub node: Option<Endpoint>,
    /// The argument of `latency`.
    pub steps: Vec<Step>,
    /// The whole left side.
    pub left: Span,
    /// Whether the comparison is `<` rather than `<=`.
    pub is_strict: bool,
    /// The right side.
    pub limit: Expr,
    /// The N of `on N cores`.
    pub on: Option<Expr>,
}

/// What an [`Assertion`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MeasureKind {
    /// `response`
    Response,
    /// `finish(node)`
    Finish,
    /// `cores`
    Cores,
    /// `length`
    Length,
    /// `volume`
    Volume,
    /// `utilization`
    Utilization,
    /// `latency(a.x -> b)`
    Latency,
}

impl MeasureKind {
    /// The measure's name.
    pub fn text(self) -> &'static str {
        self.keyword().text()
    }

    pub(crate) fn keyword(self) -> Keyword {
        match self {
            Self::Response => Keyword::Response,
            Self::Finish => Keyword::Finish,
            Self::Cores => Keyword::Cores,
            Self::Length => Keyword::Length,
            Self::Volume => Keyword::Volume,
            Self::Utilization => Keyword::Utilization,
            Self::Latency => Keyword::Latency,
        }
    }
}

/// One step of a latency: `task` or `task.node`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The task's name.
    pub task: Name,
    /// The node that writes the step's output.
    pub node: Option<Endpoint>,
}

impl Step {
    /// The whole step.
    pub fn span(&self) -> Span {
        let last = self.node.as_ref().map_or(self.task.span, Endpoint::span);
        self.task.span.to(last)
    }
}

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// Its span in the text.
    pub span: Span,
    /// Its kind.
    pub kind: ExprKind,
}

/// The kinds of [`Expr`].
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `12.5ms`
    Number {
        /// The number without its unit.
        digits: Span,
        /// Its unit.
        unit: Option<Unit>,
    },
    /// A constant, `period` or `deadline`.
    Name(Name),
    /// `-value`
    Negated(Box<Expr>),
    /// `(value)`
    Parenthesized(Box<Expr>),
    /// Operators of one precedence, applied from left to right. Being flat, a long sum cannot
    /// exhaust the stack.
    Chain(Box<Expr>, Box<[(Operator, Expr)]>),
    /// `measured("file", unit, percentile)`
    Measured(Box<Measured>),
    /// A misspelt number. An error says why.
    Broken,
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
}

/// A time taken from a file of samples, or from a trace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The file, relative to the one that names it.
    pub path: Name,
    /// The name of the trace's events, in place of the node's own.
    pub event: Option<Name>,
    /// The samples' unit; none for ticks.
    pub unit: Option<Unit>,
    /// Where the unit, or the word `ticks`, is written.
    pub unit_span: Option<Span>,
    /// The percentile to take in place of the largest sample.
    pub percentile: Option<Expr>,
}

impl Expr {
    /// Calls `visit` on this expression and on each one within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Negated(inner) | ExprKind::Parenthesized(inner) => inner.walk(visit),
            ExprKind::Chain(first, rest) => {
                first.walk(visit);
                rest.iter().for_each(|(_, operand)| operand.walk(visit));
            }
            ExprKind::Measured(measured) => measured.percentile.iter().for_each(|p| p.walk(visit)),
            ExprKind::Number { .. } | ExprKind::Name(_) | ExprKind::Broken => {}
        }
    }
}
