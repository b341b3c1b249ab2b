//! Shortens names so that they can still be told apart.

use std::collections::BTreeSet;

use super::markup::{character_columns, split_at_column};

/// A set of names that appear in one picture.
pub(crate) struct ShortNames {
    /// Sorted, without duplicates.
    names: Vec<String>,
}

impl ShortNames {
    pub(crate) fn new(names: impl IntoIterator<Item = String>) -> ShortNames {
        let mut names = Vec::from_iter(names);
        names.sort_unstable();
        names.dedup();
        ShortNames { names }
    }

    /// The name in at most `room` columns, with every character that tells it from another name.
    /// `None` if those do not fit.
    pub(crate) fn fit(&self, name: &str, room: usize) -> Option<String> {
        if split_at_column(name, room).1.is_empty() {
            return Some(name.to_owned());
        }
        let differences = self.differences(name);
        let (start, _) = split_at_column(name, room.checked_sub(1)?);
        if differences.last().unwrap_or(&0) < &start.chars().count() {
            return Some(format!("{start}…"));
        }
        let mut label = Abbreviation {
            characters: name.chars().collect(),
            kept: differences,
            room,
        };
        if !label.fits() {
            return None;
        }
        label.complete_words();
        label.fill_from_start();
        Some(label.to_text())
    }

    /// The positions, in characters, at which the name first differs from each other name.
    fn differences(&self, name: &str) -> BTreeSet<usize> {
        let mut differences = BTreeSet::new();
        // The names that agree with it so far.
        let mut alike = self.names.as_slice();
        for (position, (offset, character)) in name.char_indices().enumerate() {
            let next = |other: &String| other[offset..].chars().next();
            let start = alike.partition_point(|other| next(other) < Some(character));
            let end = alike.partition_point(|other| next(other) <= Some(character));
            let is_start_of_another =
                offset + character.len_utf8() == name.len() && end - start > 1;
            if end - start < alike.len() || is_start_of_another {
                // A letter says more than the punctuation before it, if it differs as well.
                let following = name[offset..].chars().nth(1);
                let mut others = alike[..start].iter().chain(&alike[end..]);
                let prefers_following = !character.is_alphanumeric()
                    && following.is_some()
                    && others.all(|other| other[offset..].chars().nth(1) != following);
                differences.insert(position + usize::from(prefers_following));
            }
            alike = &alike[start..end];
        }
        differences
    }
}

/// Some of a name's characters. An ellipsis stands for each run of the others.
struct Abbreviation {
    characters: Vec<char>,
    kept: BTreeSet<usize>,
    room: usize,
}

impl Abbreviation {
    fn to_text(&self) -> String {
        let (mut text, mut next) = (String::new(), 0);
        for &position in &self.kept {
            if position > next {
                text.push('…');
            }
            text.push(self.characters[position]);
            next = position + 1;
        }
        if next < self.characters.len() {
            text.push('…');
        }
        text
    }

    /// A combining mark counts as a column, which limits the label's length.
    fn fits(&self) -> bool {
        let width = |character| character_columns(character).max(1);
        self.to_text().chars().map(width).sum::<usize>() <= self.room
    }

    /// Adds a character if there is room, and returns whether it was added.
    fn add(&mut self, position: usize) -> bool {
        if !self.kept.insert(position) {
            return false;
        }
        let fits = self.fits();
        if !fits {
            self.kept.remove(&position);
        }
        fits
    }

    /// Grows each kept part in turn towards the ends of its word.
    fn complete_words(&mut self) {
        loop {
            let neighbors = (self.kept.iter().rev())
                .flat_map(|&position| {
                    let starts_word = self.characters[position] == '[';
                    [
                        position.checked_sub(1).filter(|_| !starts_word),
                        Some(position + 1),
                    ]
                })
                .flatten()
                .filter(|&at| {
                    self.characters
                        .get(at)
                        .is_some_and(|c| c.is_alphanumeric() || "[]".contains(*c))
                });
            let mut has_grown = false;
            for position in Vec::from_iter(neighbors) {
                has_grown |= self.add(position);
            }
            if !has_grown {
                return;
            }
        }
    }

    fn fill_from_start(&mut self) {
        for position in 0..self.characters.len() {
            if !self.kept.contains(&position) && !self.add(position) {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::markup::columns;

    fn labels(names: &[&str], room: usize) -> Vec<Option<String>> {
        let set = ShortNames::new(names.iter().map(|&name| name.to_owned()));
        names.iter().map(|name| set.fit(name, room)).collect()
    }

    #[test]
    fn a_label_keeps_the_part_that_differs() {
        for (names, room, expected) in [
            (
                ["lidar/callback_0", "radar/callback_0"],
                6,
                ["lidar…", "radar…"],
            ),
            (["ID00012", "ID00013"], 4, ["…012", "…013"]),
            (
                ["front_camera_left_node", "front_camera_rear_node"],
                10,
                ["fron…left…", "fron…rear…"],
            ),
            (["rectify[3]", "rectify[4]"], 8, ["rect…[3]", "rect…[4]"]),
        ] {
            assert_eq!(
                labels(&names, room),
                expected.map(|label| Some(label.to_owned()))
            );
        }
    }

    #[test]
    fn labels_fit_and_differ_at_every_width() {
        let mut names = vec!["camera".to_owned(), "camera_left".to_owned()];
        for side in ["left", "right", "画像"] {
            names.extend((8..12).map(|n| format!("camera_{side}_stage_{n}/callback")));
        }
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        for room in 0..40 {
            let labels = Vec::from_iter(labels(&names, room).into_iter().flatten());
            assert!(labels.iter().all(|label| columns(label) <= room));
            assert_eq!(
                BTreeSet::from_iter(&labels).len(),
                labels.len(),
                "{labels:?}"
            );
            assert!(room < 12 || labels.len() == names.len(), "{labels:?}");
        }
    }
}
