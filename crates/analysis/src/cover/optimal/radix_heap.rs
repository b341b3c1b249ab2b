//! A priority queue for keys that never fall below the last one taken, as in Dijkstra's algorithm.

#[derive(Debug)]
pub(super) struct RadixHeap {
    /// The last key taken.
    floor: u64,
    /// Items whose key is the floor.
    level: Vec<u32>,
    /// Bucket `b` holds the keys whose highest bit to differ from the floor is bit `b`.
    buckets: Vec<Vec<(u64, u32)>>,
    occupied: u64,
}

impl RadixHeap {
    pub(super) fn new() -> Self {
        Self {
            floor: 0,
            level: Vec::new(),
            buckets: vec![Vec::new(); u64::BITS as usize],
            occupied: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.floor = 0;
        self.level.clear();
        self.buckets.iter_mut().for_each(Vec::clear);
        self.occupied = 0;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, key: u64, item: u32) {
        match (key ^ self.floor).checked_ilog2() {
            None => self.level.push(item),
            Some(bucket) => {
                self.buckets[bucket as usize].push((key, item));
                self.occupied |= 1 << bucket;
            }
        }
    }

    /// Takes an item with the least key. Entries that are no longer `current` may be dropped.
    #[inline(always)]
    pub(super) fn pop(&mut self, current: impl Fn(u64, u32) -> bool) -> Option<(u64, u32)> {
        loop {
            if let Some(item) = self.level.pop() {
                return Some((self.floor, item));
            }
            let lowest = self.occupied.trailing_zeros() as usize;
            let mut entries = std::mem::take(self.buckets.get_mut(lowest)?);
            self.occupied &= self.occupied - 1;
            entries.retain(|&(key, item)| current(key, item));
            self.floor = entries
                .iter()
                .map(|&(key, _)| key)
                .min()
                .unwrap_or(self.floor);
            for (key, item) in entries.drain(..) {
                self.push(key, item);
            }
            self.buckets[lowest] = entries;
        }
    }
}
