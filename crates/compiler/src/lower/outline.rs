//! A task with its names resolved and its size known, before anything is expanded.

use dagc_analysis::{Cores, Time};
use dagc_syntax::tree::{Block, PropertyKind, StatementKind};

use super::edges::{self, Edges};
use super::nodes::Declared;
use super::size::Size;
use super::{assertions, platform};
use crate::eval::{Evaluator, Findings, Samples, Scope, Site};
use crate::{AssertionModel, Constant, Declaration, File, Setting};

pub(super) struct Outline<'a> {
    pub(super) file: &'a File,
    pub(super) block: &'a Block,
    pub(super) period: Option<Setting<Time>>,
    pub(super) deadline: Option<Setting<Time>>,
    pub(super) cores: Option<Setting<Cores>>,
    pub(super) declarations: Vec<Declaration>,
    /// One for each declaration.
    pub(super) times: Vec<Time>,
    pub(super) edges: Edges<'a>,
    pub(super) assertions: Vec<AssertionModel>,
    pub(super) node_count: Size,
    pub(super) edge_count: Size,
    pub(super) constants: Vec<Constant>,
    pub(super) findings: Findings,
    /// False if anything is missing, also for an error that is reported elsewhere.
    pub(super) is_complete: bool,
}

impl<'a> Outline<'a> {
    pub(super) fn new(
        file: &'a File,
        block: &'a Block,
        outer: &Scope<'_>,
        samples: &Samples<'_>,
        mut findings: Findings,
    ) -> Self {
        let scope = outer.task(file, &block.statements, samples, &mut findings);
        let mut evaluator = Evaluator {
            file,
            scope: &scope,
            samples,
            site: Site::Elsewhere,
            findings: &mut findings,
        };

        let declared = Declared::new(&mut evaluator, file, block);
        let (edges, edge_count) = edges::resolve(&mut evaluator, file, block, &declared);
        let mut is_complete = block.is_intact && declared.is_complete && edges.is_complete();

        let (mut period, mut deadline, mut cores, mut assertions) = (None, None, None, Vec::new());
        let mut first_cores = None;
        for statement in &block.statements {
            let location = file.id.at(statement.span);
            match &statement.kind {
                StatementKind::Property(property) if property.kind == PropertyKind::Cores => {
                    platform::once(&mut evaluator, &mut first_cores, location, "cores");
                    cores = platform::cores(&mut evaluator, location, property);
                    is_complete &= cores.is_some();
                }
                StatementKind::Property(property) => {
                    let (slot, what) = match property.kind {
                        PropertyKind::Period => (&mut period, "a period"),
                        PropertyKind::Deadline => (&mut deadline, "a deadline"),
                        _ => continue,
                    };
                    let expression = property.value.span;
                    *slot = (scope.property(property.kind))
                        .and_then(|value| evaluator.interval(value, expression, what))
                        .map(|(value, is_rounded)| Setting {
                            value,
                            is_rounded,
                            statement: location,
                            expression,
                        });
                    is_complete &= slot.is_some();
                }
                StatementKind::Assert(assertion) => {
                    let lowered = assertions::lower(
                        &mut evaluator,
                        statement.span,
                        assertion,
                        Some(&declared),
                    );
                    is_complete &= lowered.is_some();
                    assertions.extend(lowered);
                }
                _ => {}
            }
        }
        Outline {
            file,
            block,
            period: period.or(deadline),
            deadline: deadline.or(period),
            cores,
            node_count: declared.size,
            declarations: declared.declarations,
            times: declared.times,
            edges,
            assertions,
            edge_count,
            constants: scope.constants().collect(),
            findings,
            is_complete,
        }
    }
}
