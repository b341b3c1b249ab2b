//! After any series of edits, `reparse` gives the tree that `parse` does.

use dagc_syntax::{parse, reparse};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::programs::program;

const PIECES: &str = "| |\n|\r|;|{|}|(|)|[|]|\"|//|/*|*/|->|=>|,|:|.|+|<=|#|1|2.5|ms|MS|µ|a|task |task u {|\
    platform|node |order |on |cores|\nnode x: 1\n|\na -> {b, c[0]}\n|import \"a\"|\u{2028}|→|“";

#[test]
fn any_series_of_edits_gives_the_tree_of_a_fresh_parse() {
    let pieces: Vec<&str> = PIECES.split('|').collect();
    for seed in 0..150 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let original = program(seed);
        let (mut text, mut tree) = (original.clone(), parse(&original));
        for _ in 0..12 {
            let mut new = original.clone();
            // Errors pile up, so the text goes back to the original now and then.
            if random.random_bool(0.7) {
                new = text.clone();
                let start = new.floor_char_boundary(random.random_range(0..=new.len()));
                let length = *[0, 0, 1, 3, 20].choose(&mut random).unwrap();
                let end = new.floor_char_boundary(start + length);
                new.replace_range(start..end, pieces.choose(&mut random).unwrap());
            }
            tree = reparse(tree, &text, &new);
            assert!(tree == parse(&new), "seed {seed}, from\n{text}\nto\n{new}");
            text = new;
        }
    }
}
