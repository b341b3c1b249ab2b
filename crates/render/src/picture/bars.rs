//! A sum as one bar against its limit, with a row for each term below it.

use super::chart::scale::Scale;
use super::legend::Legend;
use super::markup::{columns, put, tooltip};
use super::short_names::ShortNames;
use super::theme::HUES;
use super::{COLUMN, NARROW, Picture, centered, line, rect, text};

const TOP: f64 = 26.0;
const TOTAL_HEIGHT: f64 = 26.0;
const ROW_PITCH: f64 = 22.0;
const ROW_HEIGHT: f64 = 14.0;
/// With more terms than this, the last ones share a row.
const MAX_ROWS: usize = 16;

pub(crate) struct Bar {
    pub(crate) title: String,
    pub(crate) terms: Vec<Term>,
    /// The sum, in words.
    pub(crate) total: String,
    pub(crate) limit: f64,
    /// The axis reaches a limit only up to this value.
    pub(crate) max_axis_end: f64,
    pub(crate) legend: Legend,
    pub(crate) limit_label: String,
    /// What follows each number on the axis.
    pub(crate) suffix: &'static str,
}

/// A term has an outlined part and then a solid one.
pub(crate) struct Term {
    pub(crate) name: String,
    pub(crate) outlined: f64,
    pub(crate) solid: f64,
    /// Its size in a few words, and in full for the tooltip.
    pub(crate) label: String,
    pub(crate) details: String,
}

impl Bar {
    pub(crate) fn draw(&self, width: f64) -> Picture {
        let (shown, rest) = match self.terms.len() > MAX_ROWS {
            true => self.terms.split_at(MAX_ROWS - 1),
            false => (self.terms.as_slice(), &[][..]),
        };
        let rest = (!rest.is_empty()).then(|| Term {
            name: format!("{} more", rest.len()),
            outlined: rest.iter().map(|term| term.outlined).sum(),
            solid: rest.iter().map(|term| term.solid).sum(),
            label: String::new(),
            details: String::new(),
        });
        let terms = Vec::from_iter(shown.iter().chain(&rest));

        let names = ShortNames::new(terms.iter().map(|term| term.name.clone()));
        let longest_name = terms
            .iter()
            .map(|term| columns(&term.name))
            .fold(5, usize::max);
        let name_room = longest_name.min(if width > NARROW { 30 } else { 14 });
        let longest_label = terms
            .iter()
            .map(|term| columns(&term.label))
            .fold(columns(&self.total), usize::max);
        let left = name_room as f64 * COLUMN + 12.0;
        let right = width - longest_label as f64 * COLUMN - 20.0;
        let sum: f64 = terms.iter().map(|term| term.outlined + term.solid).sum();
        let is_limit_near = self.limit <= self.max_axis_end;
        let end = if is_limit_near {
            sum.max(self.limit)
        } else {
            sum
        };
        let scale = Scale::new((0.0, end), (left, right), (right - left) as usize / 80);
        let rows_top = TOP + TOTAL_HEIGHT + 12.0;
        let bottom = rows_top + terms.len() as f64 * ROW_PITCH;

        let mut picture = Picture {
            title: self.title.clone(),
            width,
            height: bottom + 24.0,
            legend: self.legend.clone(),
            ..Picture::default()
        };
        let out = &mut picture.shapes;
        for (x, label) in scale.ticks() {
            line(out, "grid", (x, TOP - 4.0), (x, bottom + 4.0));
            text(
                out,
                "muted middle",
                (x, bottom + 18.0),
                &(label + self.suffix),
            );
        }
        line(out, "axis", (left, bottom), (right, bottom));
        let total_baseline = TOP + TOTAL_HEIGHT / 2.0 + 4.0;
        text(out, "strong end", (left - 8.0, total_baseline), "total");
        text(
            out,
            "strong end",
            (width - 2.0, total_baseline),
            &self.total,
        );
        let mut start = 0.0;
        for (index, term) in terms.iter().enumerate() {
            let (hue, y) = (index % HUES + 1, rows_top + index as f64 * ROW_PITCH);
            let [from, middle, to] =
                [0.0, term.outlined, term.outlined + term.solid].map(|part| scale.at(start + part));
            put!(out, "<g>{}", tooltip(&[&term.name, &term.details]));
            for (y, height) in [(TOP, TOTAL_HEIGHT), (y, ROW_HEIGHT)] {
                for (class, from, to) in [("tint", from, middle), ("fill", middle, to)] {
                    if to > from {
                        rect(
                            out,
                            &format!("{class}{hue} stroke{hue}"),
                            (from, y),
                            (to - from, height),
                            0.0,
                        );
                    }
                }
            }
            let name = names.fit(&term.name, name_room);
            text(
                out,
                "name end",
                (left - 8.0, y + 11.0),
                name.as_deref().unwrap_or("…"),
            );
            text(out, "muted end", (width - 2.0, y + 11.0), &term.label);
            out.push_str("</g>\n");
            start += term.outlined + term.solid;
        }
        if is_limit_near {
            let x = scale.at(self.limit);
            rect(
                out,
                "late",
                (x, TOP - 4.0),
                (right - x, bottom - TOP + 4.0),
                0.0,
            );
            line(out, "limit", (x, TOP - 8.0), (x, bottom));
            centered(out, "", width, (x, TOP - 13.0), &self.limit_label);
        } else {
            picture
                .notes
                .push(format!("The {} lies far to the right.", self.limit_label));
        }
        picture
    }
}
