//! A limit on the work behind one task's checks.

use dagc_analysis::{Dag, Effort, Workload};

/// The steps that a task's checks may take together, so that thousands of them stay quick. Past it,
/// bounds are coarser and no counter-example is looked for.
pub(super) struct SearchBudget {
    left: u64,
    shared: u64,
    /// The steps of one pass over the graph.
    pass: u64,
    is_small: bool,
}

impl SearchBudget {
    /// Shared between the tasks that have something to spend it on.
    const SHARED_STEPS: u64 = 20_000_000;
    /// Each task gets so many passes over its graph on top.
    const PASSES: u64 = 100;
    /// Graphs of so many nodes get the thorough search, which is exhaustive on the smallest.
    const SMALL: usize = 16;
    const THOROUGH_STEPS: u64 = 4_000_000;
    const QUICK_STEPS: u64 = 50_000;
    const QUICK_PASSES: u64 = 20;
    const SYSTEM_PASSES: u64 = 50;

    pub(super) fn new(dag: &Dag, searching_tasks: usize) -> SearchBudget {
        let pass = (dag.node_count() + dag.edge_count()) as u64;
        let shared = Self::SHARED_STEPS / searching_tasks.max(1) as u64;
        SearchBudget {
            left: shared + Self::PASSES * pass,
            shared,
            pass,
            is_small: dag.node_count() <= Self::SMALL,
        }
    }

    /// A share for work that only lowers the figure of a check that is met anyway. It does not grow
    /// with the graph.
    pub(super) fn for_met_checks(&self) -> SearchBudget {
        SearchBudget {
            left: self.shared,
            ..*self
        }
    }

    /// Whether there were steps left. The last piece of work may take more than is left.
    pub(super) fn spend(&mut self, steps: u64) -> bool {
        let had_some = self.left > 0;
        self.left = self.left.saturating_sub(steps);
        had_some
    }

    pub(super) fn spend_on_passes(&mut self, passes: u64) -> bool {
        self.spend(self.pass.saturating_mul(passes))
    }

    /// For analysing the whole system again. Each task pays from its part of the shared steps, so
    /// that a system of many tasks is not analysed once for each.
    pub(super) fn spend_on_system(&mut self, workload: &Workload<'_>) -> bool {
        let steps = super::what_if::size(workload).saturating_mul(Self::SYSTEM_PASSES);
        (self.shared >= Self::SHARED_STEPS / 4 || steps <= self.shared) && self.spend(steps)
    }

    /// The search for a counter-example that there are steps for, if any.
    pub(super) fn spend_on_search(&mut self) -> Option<Effort> {
        // Half is kept for the bounds, on which "met" depends.
        if self.is_small && self.left >= 2 * Self::THOROUGH_STEPS {
            self.left -= Self::THOROUGH_STEPS;
            return Some(Effort::Thorough { seed: 0 });
        }
        self.spend(Self::QUICK_STEPS + Self::QUICK_PASSES * self.pass)
            .then_some(Effort::Quick)
    }
}
