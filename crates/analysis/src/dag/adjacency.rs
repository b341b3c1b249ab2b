//! Neighbour lists packed into one array.

/// A list of neighbours for each node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    /// The list of node `v` is `targets[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Adjacency {
    /// Groups `(node, neighbour)` pairs by node, keeping their order. `owners` yields the first
    /// halves of the same pairs, in any order.
    pub(crate) fn group(
        nodes: usize,
        owners: impl Iterator<Item = u32>,
        pairs: impl Iterator<Item = (u32, u32)>,
    ) -> Self {
        // Node v is counted at index v + 2. After the prefix sum, index v + 1 holds the start of its
        // list and serves as its write cursor, which ends at the start of the next list.
        let mut starts = vec![0u32; nodes + 2];
        owners.for_each(|node| starts[node as usize + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut targets = vec![0; total as usize];
        pairs.for_each(|(node, neighbour)| {
            let cursor = &mut starts[node as usize + 1];
            targets[*cursor as usize] = neighbour;
            *cursor += 1;
        });
        starts.pop();
        Self { starts, targets }
    }

    /// The same edges seen from their other ends. Each list comes out sorted.
    pub(crate) fn reversed(&self) -> Self {
        let pairs = self.pairs().map(|(node, neighbour)| (neighbour, node));
        Self::group(self.node_count(), self.targets.iter().copied(), pairs)
    }

    /// Drops repeats from sorted lists.
    pub(crate) fn deduplicated(mut self) -> Self {
        let (mut read, mut write) = (0, 0);
        for end in &mut self.starts[1..] {
            let mut previous = None;
            while read < *end as usize {
                let target = self.targets[read];
                self.targets[write] = target;
                write += usize::from(previous != Some(target));
                previous = Some(target);
                read += 1;
            }
            *end = write as u32;
        }
        self.targets.truncate(write);
        self
    }

    pub(crate) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// All lists, end to end.
    pub(crate) fn targets(&self) -> &[u32] {
        &self.targets
    }

    /// Where the list of `node` begins in [`Self::targets`].
    #[inline]
    pub(crate) fn start(&self, node: usize) -> usize {
        self.starts[node] as usize
    }

    #[inline]
    pub(crate) fn of(&self, node: usize) -> &[u32] {
        &self.targets[self.start(node)..self.start(node + 1)]
    }

    /// The length of each list, and the nodes whose list is empty.
    pub(crate) fn counts_and_roots(&self) -> (Vec<u32>, Vec<u32>) {
        let counts: Vec<u32> = self.starts.windows(2).map(|at| at[1] - at[0]).collect();
        let roots = (0..counts.len() as u32).filter(|&node| counts[node as usize] == 0);
        let roots = roots.collect();
        (counts, roots)
    }

    /// Counts down each neighbour of a node that has ended, and reports those that reach zero.
    #[inline]
    pub(crate) fn release(&self, node: usize, waiting: &mut [u32], mut ready: impl FnMut(u32)) {
        for &next in self.of(node) {
            waiting[next as usize] -= 1;
            if waiting[next as usize] == 0 {
                ready(next);
            }
        }
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.node_count())
            .flat_map(|node| self.of(node).iter().map(move |&to| (node as u32, to)))
    }
}
