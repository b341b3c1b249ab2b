//! The `platform` block: which file's block counts, and what it says.

#![deny(clippy::wildcard_enum_match_arm)]

use dagc_analysis::PoolId;
use dagc_syntax::tree::{Block, PropertyKind, StatementKind};
use dagc_syntax::{Name, quote_name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::settings;
use crate::eval::{Evaluator, Findings};
use crate::suggest::Suggester;
use crate::words::cite;
use crate::{Diagnostic, File, Location, Platform, Pool};

/// The platform, and what errors in it leave unknown.
#[derive(Default)]
pub(super) struct LoweredPlatform {
    pub(super) model: Platform,
    /// Whether an error that is reported elsewhere may hide a pool or the policy.
    pub(super) has_errors: bool,
    /// The pools whose number of units has an error.
    invalid_pools: FxHashSet<String>,
}

/// The file whose platform counts: the checked file if it has one, or else an imported board, which
/// is a file with a platform and no tasks. A board overrides those that it imports. Of several
/// others, the one with the fewest cores counts, so that the choice makes no proof easier.
pub(super) fn owner<'a>(files: &'a [File], evaluator: &Evaluator<'_>) -> &'a File {
    let is_board =
        |file: &&File| file.platforms().next().is_some() && file.tasks().next().is_none();
    if files[0].platforms().next().is_some() {
        return &files[0];
    }
    let boards: Vec<&File> = files.iter().filter(is_board).collect();
    let mut overridden = FxHashSet::default();
    let mut pending = boards.clone();
    while let Some(file) = pending.pop() {
        let imports = file.imports.iter().filter(|&&id| overridden.insert(id));
        pending.extend(imports.map(|id| &files[id.index()]));
    }
    let cores = |file: &File| {
        let findings = &mut Findings::new(Suggester::new(usize::MAX));
        let platform = lower(&mut Evaluator {
            file,
            findings,
            ..*evaluator
        });
        platform.model.cores.map_or(u32::MAX, |cores| cores.get())
    };
    (boards.into_iter())
        .min_by_key(|board| {
            (
                overridden.contains(&board.id),
                cores(board),
                &board.identity,
            )
        })
        .unwrap_or(&files[0])
}

pub(super) fn lower(evaluator: &mut Evaluator<'_>) -> LoweredPlatform {
    let (file, mut platform) = (evaluator.file, LoweredPlatform::default());
    platform.has_errors = evaluator.scope.may_hide_platform();
    for block in file.platforms() {
        let location = file.id.at(block.name.span);
        let first = *platform.model.location.get_or_insert(location);
        if first != location {
            (evaluator.findings).report(settings::twice("platform", first, location));
        }
        platform.has_errors |= !block.is_intact || first != location;
        platform.read_properties(evaluator, block);
        platform.read_pools(evaluator, block);
    }
    platform.model.pools.sort_by(|a, b| a.name.cmp(&b.name));
    platform
}

impl LoweredPlatform {
    fn read_properties(&mut self, evaluator: &mut Evaluator<'_>, block: &Block) {
        use PropertyKind::{Cores, Deadline, MaxPeriod, Period, Pin, Priority, Releases, Shared};
        for (property, statement) in settings::properties(evaluator, &block.statements) {
            match property.kind {
                Cores => {
                    let cores = evaluator.cores(&property.value);
                    self.model.cores = cores;
                    self.model.cores_setting =
                        settings::exact(cores, statement, property.value.span);
                }
                Shared => {
                    let policy =
                        settings::choice(evaluator, property, "policy", Platform::POLICIES);
                    self.has_errors |= policy.is_none();
                    self.model.policy = policy.unwrap_or_default();
                    self.model.policy_statement = Some(statement);
                }
                Period | Deadline | MaxPeriod | Releases | Priority | Pin | _ => {
                    evaluator.unsupported::<()>(statement.span);
                }
            }
        }
    }

    fn read_pools(&mut self, evaluator: &mut Evaluator<'_>, block: &Block) {
        let file = evaluator.file;
        let mut firsts: FxHashMap<_, Location> = FxHashMap::default();
        for statement in &block.statements {
            let StatementKind::Pool(pool) = &statement.kind else {
                continue;
            };
            let (name, location) = (file.name(pool.name), file.id.at(pool.name.span));
            let units = evaluator.count(&pool.units, "units");
            let units = settings::exact(units, file.id.at(statement.span), pool.units.span);
            let first = *firsts.entry(name.clone()).or_insert(location);
            if first != location {
                let message = format!("there is already a pool {}", cite(&name));
                (evaluator.findings).report(Diagnostic::duplicate(message, first, location));
            }
            let name = name.into_owned();
            match units.filter(|_| first == location) {
                Some(units) => self.model.pools.push(Pool {
                    name,
                    location,
                    units,
                }),
                None => drop(self.invalid_pools.insert(name)),
            }
        }
    }

    /// The pool that a node names after `on`.
    pub(super) fn resolve_pool(&self, evaluator: &mut Evaluator<'_>, name: Name) -> Option<PoolId> {
        let (text, location) = (evaluator.file.name(name), evaluator.file.id.at(name.span));
        if self.invalid_pools.contains(&*text) {
            return None;
        }
        let found = self.model.find_pool(&text);
        if found.is_some() || self.has_errors {
            return found;
        }
        let message = format!("there is no pool {}", cite(&text));
        let known = self.model.pools.iter().map(|pool| &pool.name);
        let mut diagnostic =
            (evaluator.findings.suggester).unknown(location, message, &text, known);
        if matches!(&*text, "core" | "cores" | "cpu") {
            diagnostic = diagnostic.with_help("a node without `on` runs on a core");
        } else if diagnostic.help.is_none() {
            let statement = cite(&format!("pool {}: 1", quote_name(&text)));
            diagnostic =
                diagnostic.with_help(format!("declare it in the platform, as in {statement}"));
        }
        evaluator.fail(diagnostic)
    }
}
