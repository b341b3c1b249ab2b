//! `node` statements, and the look-up of their names.

use std::ops::Range;

use dagc_analysis::{PoolId, Time};
use dagc_syntax::tree::{Block, Endpoint, StatementKind};
use dagc_syntax::{Span, limits, quote_name};

use super::name_table::NameTable;
use super::platform::LoweredPlatform;
use super::size::Size;
use crate::eval::Evaluator;
use crate::fix::statement_before;
use crate::nodes::sort_key;
use crate::words::{cite, count};
use crate::{Code, Declaration, Diagnostic, File, FileId, Fix, TimeBase};

/// The nodes that a name stands for. It is empty after an error, such as an array of unknown size.
pub(super) type Target = Range<u32>;

#[derive(Clone)]
pub(super) struct Declared {
    pub(super) declarations: Vec<Declaration>,
    pub(super) times: Vec<Time>,
    /// The declarations that name a pool, by their nodes.
    pub(super) pools: Vec<(Target, PoolId)>,
    pub(super) size: Size,
    pub(super) is_complete: bool,
    by_name: NameTable,
}

impl Declared {
    pub(super) fn new(
        evaluator: &mut Evaluator<'_>,
        file: &File,
        block: &Block,
        platform: &LoweredPlatform,
    ) -> Self {
        let mut statements: Vec<_> = (block.statements.iter())
            .filter_map(|statement| match &statement.kind {
                StatementKind::Node(node) => Some((file.name(node.name), statement.span, &**node)),
                _ => None,
            })
            .collect();
        statements.sort_by(|(a, ..), (b, ..)| sort_key(a).cmp(&sort_key(b)));

        let mut declarations: Vec<Declaration> = Vec::with_capacity(statements.len());
        let mut times = Vec::with_capacity(statements.len());
        let (mut pools, mut size, mut is_complete) = (Vec::new(), Size::default(), true);
        let mut previous = None;
        for (name, span, node) in &statements {
            evaluator.node = Some(node.name);
            let time = evaluator.execution_time(&node.time);
            evaluator.node = None;
            let pool = node.pool.map(|name| platform.resolve_pool(evaluator, name));
            let copies = node.copies.as_ref().map_or(Some(1), |size| {
                evaluator.whole(&size.value, "the size of an array", 1)
            });
            is_complete &= time.is_some() && copies.is_some() && pool != Some(None);
            if previous.replace(name) == Some(name)
                && let Some(first) = declarations.last()
            {
                let message = format!("there is already a node {}", cite(name));
                let [first, again] = [first.name, node.name].map(|name| file.id.at(name.span));
                (evaluator.findings).report(Diagnostic::duplicate(message, first, again));
                continue;
            }
            let first = declarations.last().map_or(0, |last| last.ids.end);
            size.add(copies.unwrap_or(0), file.id.at(*span));
            let end = if size.total <= limits::NODES {
                size.total as u32
            } else {
                first
            };
            let (time, is_rounded) = time.unwrap_or_default();
            declarations.push(Declaration {
                name: node.name,
                span: *span,
                is_array: node.copies.is_some(),
                is_rounded,
                ids: first..end,
            });
            times.push(time);
            pools.extend(pool.flatten().map(|pool| (first..end, pool)));
        }
        Declared {
            by_name: NameTable::new(&declarations, file.source.text()),
            declarations,
            times,
            pools,
            size,
            is_complete,
        }
    }

    #[inline(always)]
    pub(super) fn declaration(&self, file: &File, endpoint: &Endpoint) -> Option<&Declaration> {
        (self.by_name).find(endpoint.name, &self.declarations, file.source.text())
    }

    /// The nodes that `endpoint`, which stands in `statement`, names.
    #[inline]
    pub(super) fn resolve(
        &self,
        evaluator: &mut Evaluator<'_>,
        endpoint: &Endpoint,
        statement: Span,
    ) -> Target {
        match (self.declaration(evaluator.file, endpoint), &endpoint.index) {
            (Some(declaration), None) => declaration.ids.clone(),
            (Some(declaration), Some(_)) => {
                select(evaluator, endpoint, declaration, evaluator.file.id).unwrap_or(0..0)
            }
            (None, index) => {
                // Visited for its own errors and its uses of constants.
                index
                    .iter()
                    .for_each(|index| _ = evaluator.whole(&index.value, "an index", 0));
                self.unknown(evaluator, endpoint, statement).unwrap_or(0..0)
            }
        }
    }

    #[cold]
    fn unknown(
        &self,
        evaluator: &mut Evaluator<'_>,
        endpoint: &Endpoint,
        statement: Span,
    ) -> Option<Target> {
        let (file, findings) = (evaluator.file, &mut *evaluator.findings);
        let name = file.name(endpoint.name);
        if evaluator.scope.may_declare(&name) {
            return None;
        }
        let message = format!("there is no node {} in this task", cite(&name));
        let known = self
            .declarations
            .iter()
            .map(|declaration| file.name(declaration.name));
        let diagnostic =
            findings
                .suggester
                .unknown(file.id.at(endpoint.name.span), message, &name, known);
        // The time is a placeholder, which is why the fix is not safe.
        let time = if findings.times_in(TimeBase::Nanoseconds).is_empty() {
            "1"
        } else {
            "1ms"
        };
        let text = statement_before(
            &file.source,
            statement.start,
            &format!("node {}: {time}", quote_name(&name)),
        );
        let declare = Fix::offer(
            format!("Declare the node {} with a placeholder time", cite(&name)),
            Span::at(statement.start),
            text,
        );
        evaluator.fail(diagnostic.with_fix(endpoint.index.is_none().then_some(declare)))
    }
}

/// The nodes that `endpoint` names, given the declaration of its name in the file `owner`.
pub(super) fn select(
    evaluator: &mut Evaluator<'_>,
    endpoint: &Endpoint,
    declaration: &Declaration,
    owner: FileId,
) -> Option<Target> {
    let Some(index) = &endpoint.index else {
        return Some(declaration.ids.clone());
    };
    let index = evaluator.whole(&index.value, "an index", 0)?;
    let copies = declaration.ids.len() as u64;
    if declaration.is_array && index < copies {
        let id = declaration.ids.start + index as u32;
        return Some(id..id + 1);
    }
    let name = cite(&evaluator.file.name(endpoint.name));
    let message = match copies {
        0 => return None,
        _ if !declaration.is_array => format!("{name} is a single node, so it takes no index"),
        _ => format!(
            "{name} has {}, numbered 0 to {}",
            count(copies, "node"),
            copies - 1
        ),
    };
    let diagnostic = evaluator.diagnostic(Code::InvalidValue, endpoint.span(), message);
    evaluator.fail(diagnostic.with_label(owner.at(declaration.span), "declared here"))
}
