//! Finds a task's nodes by name. Every end of every edge is looked up here.

use std::hash::BuildHasher;

use dagc_syntax::Name;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Declaration;

const FITS_CACHE: usize = 250_000;

/// A name of up to seven bytes with its length, or the hash of a longer name. Short names are thus
/// compared without a look at the text.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key(u64);

impl Key {
    const LONG: u64 = 0xFF << 56;

    #[inline(always)]
    fn new(name: Name, text: &str) -> Key {
        let (start, length) = (name.span.start as usize, name.span.range().len());
        match text.as_bytes()[start..].first_chunk::<8>() {
            Some(&bytes) if length < 8 && bytes[0].is_ascii_alphabetic() => {
                Key::short(bytes, length)
            }
            _ => Key::of_text(name.text(text).as_bytes()),
        }
    }

    #[inline(always)]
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

    /// A table of `size` names that is too large for the cache keeps names that differ only in their
    /// last byte close together, since `n41` is often used beside `n42`. A smaller one is faster without.
    #[inline(always)]
    fn hashed(self, size: usize) -> u64 {
        let shift = ((self.0 >> 56).wrapping_sub(1) & 7) * 8;
        let last = (self.0 >> shift) & if size > FITS_CACHE { 0xF } else { 0 };
        let product = u128::from(self.0 ^ (last << shift)) * 0x9E37_79B9_7F4A_7C15;
        // The table takes a position from the lowest bits, and a tag from the highest seven.
        (product as u64 ^ (product >> 64) as u64).wrapping_add(2 * last + (last << 57))
    }
}

#[derive(Clone)]
pub(super) struct NameTable {
    /// The key of each declaration.
    keys: Vec<Key>,
    /// Indices of declarations. Without their keys, more of them fit the cache.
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
            indices.insert_unique(key.hashed(declarations.len()), at, |&at| {
                keys[at as usize].hashed(declarations.len())
            });
        }
        NameTable { keys, indices }
    }

    /// The declaration of `name`, among those that the table was built from.
    #[inline(always)]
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
        Some(&declarations[*self.indices.find(key.hashed(declarations.len()), is_it)? as usize])
    }
}
