//! Finds the first core with room in O(log n).

/// A load for each core, in a tree of minima.
pub(super) struct FirstFit {
    /// Entry 1 is the root, entry `i` has children `2i` and `2i + 1`, and the second half is leaves.
    least: Vec<u128>,
}

impl FirstFit {
    pub(super) fn new(cores: usize) -> Self {
        Self {
            least: vec![0; 2 * cores.next_power_of_two()],
        }
    }

    pub(super) fn set(&mut self, core: usize, load: u128) {
        let mut at = self.least.len() / 2 + core;
        self.least[at] = load;
        while at > 1 {
            at /= 2;
            self.least[at] = self.least[2 * at].min(self.least[2 * at + 1]);
        }
    }

    /// The first core, from `from` on, whose load is at most `most`.
    pub(super) fn first(&self, from: usize, most: u128) -> Option<usize> {
        let leaves = self.least.len() / 2;
        let mut at = leaves + from;
        while *self.least.get(at)? > most {
            // Move to the largest subtree that begins right after this one.
            at = (at + 1) >> (at + 1).trailing_zeros();
            if at == 1 {
                return None;
            }
        }
        while at < leaves {
            at = 2 * at + usize::from(self.least[2 * at] > most);
        }
        Some(at - leaves)
    }
}
