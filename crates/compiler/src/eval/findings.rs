use dagc_syntax::Unit;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::suggest::Suggester;
use crate::{Diagnostic, File, FileId, Location, TimeBase};

/// The diagnostics and other by-products of lowering one task, or the top level.
pub(crate) struct Findings {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Each use of a constant: where it is declared, and where it is used.
    pub(crate) references: Vec<(Location, Location)>,
    /// The expressions that give a time in ticks.
    in_ticks: Vec<Location>,
    /// The expressions that give a time with a unit.
    in_units: Vec<Location>,
    /// The first unit that was written, as the best guess for one that is missing.
    pub(crate) first_unit: Option<Unit>,
    pub(crate) suggester: Suggester,
    /// The files whose constants a file sees, found on first need.
    visible: FxHashMap<FileId, FxHashSet<FileId>>,
}

impl Findings {
    pub(crate) fn new(suggester: Suggester) -> Findings {
        Findings {
            diagnostics: Vec::new(),
            references: Vec::new(),
            in_ticks: Vec::new(),
            in_units: Vec::new(),
            first_unit: None,
            suggester,
            visible: FxHashMap::default(),
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| !diagnostic.code.is_lint())
    }

    pub(crate) fn times_in(&self, base: TimeBase) -> &[Location] {
        match base {
            TimeBase::Ticks => &self.in_ticks,
            TimeBase::Nanoseconds => &self.in_units,
        }
    }

    #[inline]
    pub(crate) fn note_time(&mut self, base: TimeBase, location: Location) {
        match base {
            TimeBase::Ticks => self.in_ticks.push(location),
            TimeBase::Nanoseconds => self.in_units.push(location),
        }
    }

    /// Whether `user` is `owner` or imports it, however indirectly.
    pub(super) fn sees(&mut self, files: &[File], user: FileId, owner: FileId) -> bool {
        let imported = || {
            let (mut seen, mut pending) = (FxHashSet::default(), vec![user]);
            while let Some(file) = pending.pop() {
                pending.extend(
                    files[file.index()]
                        .imports
                        .iter()
                        .filter(|&&import| seen.insert(import)),
                );
            }
            seen
        };
        user == owner
            || user == FileId::ROOT
            || self
                .visible
                .entry(user)
                .or_insert_with(imported)
                .contains(&owner)
    }
}
