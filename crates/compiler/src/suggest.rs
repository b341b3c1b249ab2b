//! The nearest name to one that does not exist.

use dagc_syntax::quote_name;

use crate::words::cite;
use crate::{Code, Diagnostic, Fix, Location};

/// Comparisons of names in one compilation, so that many unknown names among many known ones do not
/// take quadratic time.
const COMPARISONS: usize = 1_000_000;
const LONGEST_COMPARED: usize = 200;

pub(crate) struct Suggester {
    comparisons_left: usize,
}

pub(crate) struct Suggestion {
    pub(crate) name: String,
    /// Whether a typo is the only likely reason for the difference.
    is_certain: bool,
}

impl Suggester {
    /// A suggester with one of `parts` equal shares of the budget of comparisons.
    pub(crate) fn new(parts: usize) -> Suggester {
        Suggester {
            comparisons_left: (COMPARISONS / parts.max(1)).max(50),
        }
    }

    pub(crate) fn nearest<S: AsRef<str>>(
        &mut self,
        unknown: &str,
        known: impl Iterator<Item = S>,
    ) -> Option<Suggestion> {
        if unknown.len() > LONGEST_COMPARED {
            return None;
        }
        let lowered = unknown.to_lowercase();
        let max_distance = unknown.chars().count().div_ceil(3).min(4);
        let mut best: Option<(usize, S)> = None;
        let mut is_alone = true;
        for name in known {
            // Long names cost more to compare.
            self.comparisons_left = self
                .comparisons_left
                .checked_sub(1 + unknown.len() * unknown.len() / 64)?;
            if name.as_ref().len().abs_diff(unknown.len()) > 2 * max_distance {
                continue;
            }
            let distance = strsim::osa_distance(&lowered, &name.as_ref().to_lowercase());
            if distance > max_distance || distance >= lowered.chars().count() {
                continue;
            }
            is_alone &= best
                .as_ref()
                .is_none_or(|(least, _)| distance.max(*least) > 1);
            if best
                .as_ref()
                .is_none_or(|(least, other)| (distance, name.as_ref()) < (*least, other.as_ref()))
            {
                best = Some((distance, name));
            }
        }
        let (distance, name) = best?;
        let name = name.as_ref().to_owned();
        let is_certain =
            is_alone && (distance == 0 || distance == 1 && is_typo(&lowered, &name.to_lowercase()));
        Some(Suggestion { name, is_certain })
    }

    /// The error for an unknown name, with the nearest known one as its fix.
    pub(crate) fn unknown<S: AsRef<str>>(
        &mut self,
        location: Location,
        message: String,
        unknown: &str,
        known: impl Iterator<Item = S>,
    ) -> Diagnostic {
        let diagnostic = Diagnostic::new(Code::UnknownName, location, message);
        let Some(Suggestion { name, is_certain }) = self.nearest(unknown, known) else {
            return diagnostic;
        };
        let fix = Fix::offer(
            format!("Replace with {}", cite(&name)),
            location.span,
            quote_name(&name),
        );
        diagnostic
            .with_help(format!("did you mean {}?", cite(&name)))
            .with_fix(fix.safe_if(is_certain))
    }
}

/// Whether two names one edit apart differ by swapped letters, or by one letter more or less inside
/// a word. `lidar_l` for `lidar_r`, or `tile2` for `tile`, is more likely a node that is missing.
fn is_typo(a: &str, b: &str) -> bool {
    let (mut short, mut long): (Vec<char>, Vec<char>) = (a.chars().collect(), b.chars().collect());
    if short.len() > long.len() {
        std::mem::swap(&mut short, &mut long);
    }
    let at = short.iter().zip(&long).take_while(|(a, b)| a == b).count();
    let is_letter = |at: usize| long.get(at).is_some_and(|c| c.is_alphabetic());
    let is_replacement = short.len() == long.len() && short.get(at + 1..) == long.get(at + 1..);
    long.len() >= 4
        && !is_replacement
        && at > 0
        && is_letter(at - 1)
        && is_letter(at)
        && is_letter(at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_typo_is_certain() {
        let known = ["capture", "lidar_r", "tile", "fuse", "fuze", "a"];
        for (unknown, expected) in [
            ("captrue", Some(("capture", true))),
            ("Capture", Some(("capture", true))),
            ("capure", Some(("capture", true))),
            ("lidar_l", Some(("lidar_r", false))),
            ("tile2", Some(("tile", false))),
            ("fusze", Some(("fuse", false))),
            ("b", None),
            ("publish", None),
        ] {
            let found = Suggester::new(1).nearest(unknown, known.iter());
            assert_eq!(
                found
                    .as_ref()
                    .map(|found| (found.name.as_str(), found.is_certain)),
                expected,
                "{unknown}"
            );
        }
    }
}
