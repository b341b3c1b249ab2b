//! Counts of nodes and edges, taken before anything is expanded.

use dagc_syntax::Span;

use crate::{Code, Diagnostic, Location};

/// A count of nodes or edges.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) total: u64,
    /// The statement that adds most.
    largest: Option<(u64, Location)>,
}

impl Size {
    /// The same count, for statements that have moved.
    pub(super) fn moved(self, to: impl Fn(Span) -> Location) -> Size {
        let largest = self.largest.map(|(count, at)| (count, to(at.span)));
        Size { largest, ..self }
    }

    #[inline]
    pub(super) fn add(&mut self, count: u64, statement: Location) {
        self.total = self.total.saturating_add(count);
        if self.largest.is_none_or(|(most, _)| count > most) {
            self.largest = Some((count, statement));
        }
    }
}

/// The error for `sizes` that together pass `limit`.
pub(super) fn over_limit(
    sizes: impl Iterator<Item = Size> + Clone,
    limit: u64,
    things: &str,
) -> Option<Diagnostic> {
    let total = (sizes.clone()).fold(0_u64, |total, size| total.saturating_add(size.total));
    let largest = sizes.filter_map(|size| size.largest).max();
    let (most, location) = largest.filter(|_| total > limit)?;
    let show = |count: u64| match count {
        u64::MAX => "countless".to_owned(),
        _ => count.to_string(),
    };
    let (total, most) = (show(total), show(most));
    let message = format!("the system has {total} {things}, past the limit of {limit}");
    let diagnostic = Diagnostic::new(Code::LimitExceeded, location, message);
    Some(diagnostic.with_caption(format!("this makes {most}")))
}
