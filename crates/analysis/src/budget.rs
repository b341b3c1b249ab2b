//! Limits on work, counted in steps so that no answer depends on the machine.

/// How much work a search may do before it settles for a sound but looser answer.
///
/// A step is roughly one visit to a node, an edge or a task. The default grows with the input, so
/// that large inputs get their first few dozen passes too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    fixed: u64,
    passes: u64,
}

impl Budget {
    /// So many steps for each search, whatever the size of the input.
    pub const fn steps(steps: u64) -> Self {
        Self {
            fixed: steps,
            passes: 0,
        }
    }

    /// The steps allowed for an input that takes `size` steps to pass over once.
    pub(crate) fn allowance(self, size: u64) -> Steps {
        Steps(self.fixed.saturating_add(self.passes.saturating_mul(size)))
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            fixed: 1 << 24,
            passes: 24,
        }
    }
}

/// What is left of a [`Budget`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steps(u64);

impl Steps {
    pub(crate) const fn new(steps: u64) -> Self {
        Self(steps)
    }

    pub(crate) fn left(self) -> u64 {
        self.0
    }

    pub(crate) fn is_spent(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn spend(&mut self, steps: u64) {
        self.0 = self.0.saturating_sub(steps);
    }

    /// Spends the steps if there are that many left.
    pub(crate) fn try_spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps as u64)?;
        Some(())
    }

    /// Runs `work` with one of `parts` equal shares of the steps, and spends only what it uses.
    pub(crate) fn share<T>(&mut self, parts: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let allowed = self.0 / parts as u64;
        let mut share = Self(allowed);
        let result = work(&mut share);
        self.spend(allowed - share.0);
        result
    }
}
