//! A task with its names resolved and its size known, before anything is expanded.

use dagc_analysis::{PoolId, Time};
use dagc_syntax::tree::{Block, StatementKind};

use super::assertions;
use super::cache::{self, Resolved, Statements, TaskCache};
use super::edges::Edges;
use super::nodes::Target;
use super::platform::LoweredPlatform;
use super::properties::Properties;
use super::size::Size;
use crate::eval::{Evaluator, Findings, Samples, Scope, Site};
use crate::{AssertionModel, Constant, Declaration, File};

pub(super) struct Outline<'a> {
    pub(super) file: &'a File,
    pub(super) block: &'a Block,
    pub(super) properties: Properties,
    pub(super) declarations: Vec<Declaration>,
    /// One for each declaration.
    pub(super) times: Vec<Time>,
    pub(super) pools: Vec<(Target, PoolId)>,
    pub(super) edges: Edges<'a>,
    pub(super) assertions: Vec<AssertionModel>,
    pub(super) node_count: Size,
    pub(super) edge_count: Size,
    pub(super) constants: Vec<Constant>,
    pub(super) findings: Findings,
    /// False if anything is missing, also for an error that is reported elsewhere.
    pub(super) is_complete: bool,
    /// What to cache, if the task turns out to have no error.
    pub(super) statements: Option<Statements>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(
        file: &'a File,
        block: &'a Block,
        outer: &Scope<'_>,
        platform: &LoweredPlatform,
        samples: &Samples<'_>,
        mut findings: Findings,
        cache: Option<&TaskCache>,
    ) -> Self {
        let lookup = cache::Lookup::new(file, block, cache);
        let others = lookup.other_statements();
        let scope = outer.task(file, block, &others, samples, &mut findings);
        let mut evaluator = Evaluator {
            file,
            scope: &scope,
            samples,
            site: Site::Elsewhere,
            task: Some(block.name),
            node: None,
            findings: &mut findings,
        };

        let Resolved {
            declared,
            edges,
            edge_count,
            edges_are_complete,
            statements,
        } = lookup.resolve(&mut evaluator, platform);
        let mut is_complete = block.is_intact && declared.is_complete && edges_are_complete;

        let properties = Properties::new(&mut evaluator, block, &others, platform);
        is_complete &= properties.is_complete;
        let mut assertions = Vec::new();
        for statement in others {
            if let StatementKind::Assert(assertion) = &statement.kind {
                let lowered =
                    assertions::lower(&mut evaluator, statement.span, assertion, Some(&declared));
                is_complete &= lowered.is_some();
                assertions.extend(lowered);
            }
        }
        Outline {
            file,
            block,
            properties,
            pools: declared.pools,
            node_count: declared.size,
            declarations: declared.declarations,
            times: declared.times,
            edges,
            assertions,
            edge_count,
            constants: scope.constants().collect(),
            findings,
            is_complete,
            statements,
        }
    }
}
