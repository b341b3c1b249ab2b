//! Finds a task's nodes by name. Every end of every edge is looked up here.

use std::hash::BuildHasher;

use dagc_syntax::Name;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Declaration;

/// A name of up to seven bytes with its length, or the hash of a longer name. Short names are thus
/// compared without a look at the text.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key(u64);

impl Key {
    const LONG: u64 = 0xFF << 56;

    #[inline]
    fn new(name: Name, text: &str) -> Key {
        let (start, length) = (name.span.start as usize, name.span.range().len());
        match text.as_bytes()[start..].first_chunk::<8>() {
            Some(&bytes) if length < 8 && bytes[0].is_ascii_alphabetic() => {
                Key::short(bytes, length)
            }
            _ => Key::of_text(name.text(text).as_bytes()),
        }
    }

    #[inline]
    fn short(bytes: [u8; 8], length: usize) -> Key {
        let mask = (1 << (8 * length)) - 1;
        Key(u64::from_le_bytes(bytes) & mask | (length as u64) << 56)
    }

    fn of_text(name: &[u8]) -> Key {
        if name.len() >= 8 {
            return Key(FxBuildHasher.hash_one(name) | Key::LONG);
        }
        let mut bytes = [0; 8];
        bytes[..name.len()].copy_from_slice(name);
        Key::short(bytes, name.len())
    }

    /// Names differ mostly in their last bytes, so the product's halves are folded together.
    #[inline]
    fn hashed(self) -> u64 {
        let product = u128::from(self.0) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    }
}

#[derive(Clone)]
pub(super) struct NameTable {
    /// The key of each declaration.
    keys: Vec<Key>,
    /// Indices of declarations. Without their keys, a million of them still fit the cache.
    indices: HashTable<u32>,
}

impl NameTable {
    /// The names of `declarations` are all different, and stand in `text`.
    pub(super) fn new(declarations: &[Declaration], text: &str) -> NameTable {
        let keys: Vec<Key> = declarations
            .iter()
            .map(|it| Key::new(it.name, text))
            .collect();
        let mut indices = HashTable::with_capacity(keys.len());
        for (at, key) in (0..).zip(&keys) {
            indices.insert_unique(key.hashed(), at, |&at| keys[at as usize].hashed());
        }
        NameTable { keys, indices }
    }

    /// The declaration of `name`, among those that the table was built from.
    #[inline]
    pub(super) fn find<'a>(
        &self,
        name: Name,
        declarations: &'a [Declaration],
        text: &str,
    ) -> Option<&'a Declaration> {
        let key = Key::new(name, text);
        let is_it = |&at: &u32| {
            self.keys[at as usize] == key
                && (key.0 < Key::LONG
                    || declarations[at as usize].name.text(text) == name.text(text))
        };
        Some(&declarations[*self.indices.find(key.hashed(), is_it)? as usize])
    }
}
