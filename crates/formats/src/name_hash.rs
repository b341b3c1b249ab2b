//! Hashes the names of nodes so that `n41` lands beside `n42`.
//!
//! Files tend to use such names together, and a table of a million names does not fit the cache.

use std::hash::{BuildHasherDefault, Hasher};

use rustc_hash::FxHasher;

pub(crate) type BuildNameHasher = BuildHasherDefault<NameHasher>;

#[derive(Default)]
pub(crate) struct NameHasher {
    /// Of all but `offset`.
    rest: FxHasher,
    /// The lowest four bits of the name's last byte.
    offset: u64,
}

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        if let Some((&last, before)) = bytes.split_last() {
            self.rest.write(before);
            self.rest.write_u8(last >> 4);
            self.offset = u64::from(last & 0xF);
        }
    }

    /// A string's hash ends with one byte that is the same for all.
    fn write_u8(&mut self, byte: u8) {
        self.rest.write_u8(byte);
    }

    fn finish(&self) -> u64 {
        // The table takes a position from the lowest bits, and a tag from the highest seven.
        (self.rest.finish()).wrapping_add(2 * self.offset + (self.offset << 57))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::hash::BuildHasher;

    use super::BuildNameHasher;

    #[test]
    fn numbered_names_land_close_together_and_never_collide() {
        let hash = |name: &str| BuildNameHasher::default().hash_one(name);
        assert_eq!(hash("n42").wrapping_sub(hash("n41")) as u32, 2);
        let hashes: HashSet<u64> = (0..10_000).map(|at| hash(&format!("n{at}"))).collect();
        assert_eq!(hashes.len(), 10_000);
    }
}
