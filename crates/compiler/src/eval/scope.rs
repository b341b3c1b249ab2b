//! Constants: the look-up of their names, and the order of their evaluation.

use std::borrow::Cow;

use dagc_syntax::tree::{Block, Expr, ExprKind, PropertyKind, Statement, StatementKind};
use dagc_syntax::{Name, Span, tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, Findings, Samples, Value};
use crate::suggest::Suggester;
use crate::words::{arrows, cite};
use crate::{Code, Constant, Diagnostic, File, Location};

/// A constant, or a task's period or deadline.
pub(super) struct Definition<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) location: Location,
    statement: Span,
    pub(super) file: &'a File,
    expression: &'a Expr,
    /// `Period` or `Deadline`, if it is no constant.
    pub(super) property: Option<PropertyKind>,
    /// `None` until it is evaluated, and after an error.
    pub(super) value: Option<Value>,
    has_error: bool,
}

/// The definitions of the top level, or of one task.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    pub(super) outer: Option<&'a Scope<'a>>,
    pub(super) files: &'a [File],
    task: Option<Name>,
    pub(super) definitions: Vec<Definition<'a>>,
    constants: FxHashMap<Cow<'a, str>, usize>,
    period: Option<usize>,
    deadline: Option<usize>,
    /// The names in statements that could not be read. One of those may have declared them.
    maybe_declared: FxHashSet<Cow<'a, str>>,
    /// Whether an import failed, which may have declared any constant.
    has_failed_import: bool,
}

/// Where an expression stands, which decides what `period` and `deadline` mean in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    /// In the value of `Period` or `Deadline`.
    Property(PropertyKind),
    Assertion,
    Elsewhere,
}

/// The declaration that a name in an expression refers to.
pub(crate) struct Resolved {
    pub(crate) name: Location,
    pub(crate) statement: Span,
    /// False for the task's period or deadline.
    pub(crate) is_constant: bool,
    pub(crate) is_local: bool,
}

impl<'a> Scope<'a> {
    /// A scope that can only [resolve](Self::resolve) names, since it has no values.
    pub(crate) fn unevaluated(
        outer: Option<&'a Scope<'a>>,
        bodies: impl Iterator<Item = (&'a File, &'a [Statement])>,
    ) -> Self {
        let mut scope = Scope {
            outer,
            ..Scope::default()
        };
        let mut ignored = Findings::new(Suggester::new(1));
        for (file, statements) in bodies {
            (statements.iter()).for_each(|statement| scope.declare(file, statement, &mut ignored));
        }
        scope
    }

    pub(crate) fn resolve(&self, name: &str, site: Site) -> Option<Resolved> {
        let (scope, index) = self.lookup(name, site)?;
        let definition = &scope.definitions[index];
        Some(Resolved {
            name: definition.location,
            statement: definition.statement,
            is_constant: definition.property.is_none(),
            is_local: scope.outer.is_some(),
        })
    }

    pub(crate) fn top_level(
        files: &'a [File],
        has_failed_import: bool,
        samples: &Samples<'_>,
        findings: &mut Findings,
    ) -> Self {
        let mut scope = Scope {
            files,
            has_failed_import,
            ..Scope::default()
        };
        // Imported files come first, so that the importer is blamed for a duplicate.
        for file in files.iter().rev() {
            file.tree
                .statements
                .iter()
                .for_each(|statement| scope.declare(file, statement, findings));
        }
        scope.evaluate(samples, findings);
        scope
    }

    pub(crate) fn task(
        &'a self,
        file: &'a File,
        block: &Block,
        statements: &[&'a Statement],
        samples: &Samples<'_>,
        findings: &mut Findings,
    ) -> Self {
        let mut scope = Scope {
            outer: Some(self),
            files: self.files,
            task: Some(block.name),
            ..Scope::default()
        };
        statements
            .iter()
            .for_each(|statement| scope.declare(file, statement, findings));
        scope.evaluate(samples, findings);
        scope
    }

    #[inline]
    fn declare(&mut self, file: &'a File, statement: &'a Statement, findings: &mut Findings) {
        let index = self.definitions.len();
        let (name, span, expression, property, first) = match &statement.kind {
            StatementKind::Const(constant) => {
                let name = file.name(constant.name);
                let first = *self.constants.entry(name.clone()).or_insert(index);
                (name, constant.name.span, &constant.value, None, first)
            }
            StatementKind::Property(property) => {
                let first = match property.kind {
                    PropertyKind::Period => *self.period.get_or_insert(index),
                    PropertyKind::Deadline => *self.deadline.get_or_insert(index),
                    _ => return,
                };
                (
                    property.kind.text().into(),
                    statement.span,
                    &property.value,
                    Some(property.kind),
                    first,
                )
            }
            StatementKind::Broken => return self.note_broken(file, statement.span),
            _ => return,
        };
        let location = file.id.at(span);
        if let Some(first) = self.definitions.get_mut(first) {
            let what = if property.is_some() {
                "is given twice"
            } else {
                "is already a constant"
            };
            findings.report(Diagnostic::duplicate(
                format!("{} {what}", cite(&name)),
                first.location,
                location,
            ));
            first.has_error = true;
        }
        let has_error = file.has_syntax_error_in(statement.span);
        let statement = statement.span;
        self.definitions.push(Definition {
            name,
            location,
            statement,
            file,
            expression,
            property,
            value: None,
            has_error,
        });
    }

    fn note_broken(&mut self, file: &'a File, span: Span) {
        let text = file.text(span);
        self.has_failed_import |= self.outer.is_none()
            && text
                .get(..6)
                .is_some_and(|word| word.eq_ignore_ascii_case("import"));
        for token in tokens(text) {
            if token.kind.is_name() {
                self.maybe_declared
                    .insert(Name { span: token.span }.text(text));
            } else if token.kind == dagc_syntax::TokenKind::UnclosedQuote {
                let rest =
                    text[token.span.range()].trim_start_matches(|c: char| !c.is_alphanumeric());
                self.maybe_declared.extend(
                    rest.split([':', '=', '['])
                        .next()
                        .map(|name| name.trim().into()),
                );
            }
        }
    }

    /// Whether an error that is already reported may be the reason that `name` is not declared here.
    pub(crate) fn may_declare(&self, name: &str) -> bool {
        self.has_failed_import || self.maybe_declared.contains(name)
    }

    /// Whether an error that is already reported may have hidden the platform.
    pub(crate) fn may_hide_platform(&self) -> bool {
        self.may_declare("platform") || self.may_declare("shared") || self.may_declare("pool")
    }

    /// A task's own constants come first, then its period and deadline, then the top level's
    /// constants. So that `period: period` can mean a constant, a property does not see itself.
    pub(super) fn lookup(&self, name: &str, site: Site) -> Option<(&Scope<'a>, usize)> {
        if let Some(&index) = self.constants.get(name) {
            return Some((self, index));
        }
        let (written, defaulted) = match name {
            "period" => (self.period, self.deadline),
            "deadline" => (self.deadline, self.period),
            _ => (None, None),
        };
        let own = |index: Option<usize>| index.map(|index| (self, index));
        let is_elsewhere =
            |&index: &usize| self.definitions[index].property.map(Site::Property) != Some(site);
        own(written.filter(is_elsewhere))
            .or_else(|| own(defaulted.filter(|_| site == Site::Assertion)))
            .or_else(|| self.outer?.lookup(name, site))
            .or_else(|| own(written.or(defaulted)))
    }

    /// The names that an expression here may use.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let scopes = std::iter::successors(Some(self), |scope| scope.outer);
        let constants = scopes
            .flat_map(|scope| &scope.definitions)
            .filter(|definition| definition.property.is_none());
        let properties = self
            .period
            .or(self.deadline)
            .into_iter()
            .flat_map(|_| ["period", "deadline"]);
        constants
            .map(|definition| &*definition.name)
            .chain(properties)
    }

    /// The value of the task's own `period` or `deadline` statement.
    pub(crate) fn property(&self, kind: PropertyKind) -> Option<Value> {
        let mut own = self
            .period
            .iter()
            .chain(&self.deadline)
            .map(|&at| &self.definitions[at]);
        own.find(|definition| definition.property == Some(kind))?
            .value
    }

    /// The constants, without their references.
    pub(crate) fn constants(&self) -> impl Iterator<Item = Constant> {
        self.definitions
            .iter()
            .filter(|definition| definition.property.is_none())
            .map(|definition| Constant {
                name: definition.name.to_string(),
                location: definition.location,
                statement: definition.statement,
                is_local: self.outer.is_some(),
                value: definition.value.and_then(Value::show),
                references: Vec::new(),
            })
    }

    /// Evaluates each definition after those that it uses. The search keeps its own stack, since
    /// constants can form a chain of any length.
    fn evaluate(&mut self, samples: &Samples<'_>, findings: &mut Findings) {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            /// At this depth of the stack.
            Open(usize),
            Done,
        }
        let mut states = vec![State::New; self.definitions.len()];
        let mut stack = Vec::new();
        for root in 0..states.len() {
            if states[root] == State::New {
                states[root] = State::Open(0);
                stack.push((root, self.uses(root)));
            }
            while let Some((index, uses)) = stack.last_mut() {
                let index = *index;
                match uses.pop().map(|(used, span)| (used, span, states[used])) {
                    Some((used, _, State::New)) => {
                        states[used] = State::Open(stack.len());
                        stack.push((used, self.uses(used)));
                    }
                    Some((used, span, State::Open(depth))) if !self.definitions[used].has_error => {
                        self.definitions[used].has_error = true;
                        findings.report(
                            self.cycle(&stack[depth..], self.definitions[index].file.id.at(span)),
                        );
                    }
                    Some(_) => {}
                    None => {
                        self.definitions[index].value = self.value_of(index, samples, findings);
                        states[index] = State::Done;
                        stack.pop();
                    }
                }
            }
        }
    }

    fn site_of(&self, index: usize) -> Site {
        self.definitions[index]
            .property
            .map_or(Site::Elsewhere, Site::Property)
    }

    /// The definitions of this scope that one of them names.
    fn uses(&self, index: usize) -> Vec<(usize, Span)> {
        let definition = &self.definitions[index];
        let mut uses = Vec::new();
        definition.expression.walk(&mut |expression| {
            if let ExprKind::Name(name) = expression.kind
                && let Some((scope, used)) =
                    self.lookup(&definition.file.name(name), self.site_of(index))
                && std::ptr::eq(scope, self)
            {
                uses.push((used, name.span));
            }
        });
        uses
    }

    fn value_of(
        &self,
        index: usize,
        samples: &Samples<'_>,
        findings: &mut Findings,
    ) -> Option<Value> {
        let definition = &self.definitions[index];
        let mut evaluator = Evaluator {
            file: definition.file,
            scope: self,
            samples,
            site: self.site_of(index),
            task: self.task,
            node: None,
            findings,
        };
        let value = evaluator
            .value(definition.expression)
            .filter(|_| !definition.has_error)?;
        let base = match definition.property {
            Some(_) => value.base_as_time(),
            None => value.base,
        };
        Some(Value { base, ..value })
    }

    fn cycle<T>(&self, members: &[(usize, T)], closing: Location) -> Diagnostic {
        let first = &self.definitions[members[0].0];
        let drawn = arrows(members, |(index, _)| {
            self.definitions[*index].name.to_string()
        });
        let message = format!(
            "{} is defined by itself: {drawn} -> {}",
            cite(&first.name),
            arrows(&[first], |first| first.name.to_string())
        );
        let diagnostic =
            Diagnostic::new(Code::Cycle, closing, message).with_caption("closes the cycle");
        members[..members.len() - 1]
            .iter()
            .take(4)
            .fold(diagnostic, |diagnostic, (index, _)| {
                diagnostic.with_label(self.definitions[*index].location, "part of the cycle")
            })
    }
}
