//! The key to a picture.

use super::markup::{Text, columns, put, shorten};
use super::{COLUMN, LINE, line, rect, text};

pub(crate) const SWATCH: (f64, f64) = (24.0, 14.0);

/// Each entry is the shapes of a swatch and what they stand for.
#[derive(Clone, Default)]
pub(crate) struct Legend(Vec<(String, String)>);

impl Legend {
    pub(crate) fn add(&mut self, shapes: String, label: &str) {
        self.0.push((shapes, shorten(label, 60)));
    }

    pub(crate) fn add_line(&mut self, class: &str, label: &str) {
        let mut shapes = String::new();
        line(&mut shapes, class, (0.0, 7.0), (SWATCH.0, 7.0));
        self.add(shapes, label);
    }

    pub(crate) fn add_block(&mut self, class: &str, label: &str) {
        let mut shapes = String::new();
        rect(&mut shapes, class, (8.0, 1.0), (15.0, 12.0), 3.0);
        self.add(shapes, label);
    }

    /// Draws the entries in rows of at most this width, and returns the height.
    pub(super) fn draw(&self, out: &mut String, (left, top): (f64, f64), room: f64) -> f64 {
        let (mut x, mut rows) = (f64::INFINITY, 0.0);
        for (shapes, label) in &self.0 {
            let width = SWATCH.0 + 14.0 + columns(label) as f64 * (COLUMN - 0.6);
            if x + width > room {
                (x, rows) = (0.0, rows + 1.0);
            }
            let corner = ((left + x).round(), (top + (rows - 1.0) * LINE).round());
            put!(
                out,
                r#"<g transform="translate({} {})">"#,
                corner.0,
                corner.1
            );
            out.push_str(shapes);
            text(out, "muted", (SWATCH.0 + 6.0, 11.0), label);
            out.push_str("</g>");
            x += width;
        }
        rows * LINE
    }

    /// A list that the browser wraps.
    pub(super) fn html(&self) -> String {
        let (width, height) = SWATCH;
        let mut html = String::from(r#"<ul class="legend">"#);
        for (shapes, label) in &self.0 {
            put!(
                html,
                r#"<li><svg class="picture" aria-hidden="true" width="{width}" height="{height}">{shapes}</svg>{}</li>"#,
                Text(label)
            );
        }
        html + "</ul>"
    }
}
