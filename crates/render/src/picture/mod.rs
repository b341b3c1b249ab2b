//! Pictures as SVG, alone or in a page.

pub(crate) mod bars;
pub(crate) mod chart;
pub(crate) mod comparison;
pub(crate) mod gantt;
pub(crate) mod graph;
mod layout;
pub(crate) mod legend;
pub(crate) mod marks;
pub(crate) mod markup;
pub(crate) mod page;
pub(crate) mod short_names;
pub(crate) mod system_gantt;
mod theme;
pub(crate) mod time_axis;

use legend::Legend;
use markup::{Px, Text, brief, columns, put, shorten};

/// The width of a character in a name, in pixels. Other text is slightly narrower.
const COLUMN: f64 = 7.3;
/// The widths of a chart in a full window, and in a pane beside an editor.
pub(crate) const WIDE: f64 = 1040.0;
pub(crate) const NARROW: f64 = 540.0;
const MARGIN: f64 = 16.0;
const LINE: f64 = 20.0;

/// SVG shapes with their title, legend and notes.
#[derive(Default)]
pub(crate) struct Picture {
    pub(crate) title: String,
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) shapes: String,
    pub(crate) legend: Legend,
    /// Sentences to show below, such as what was left out.
    pub(crate) notes: Vec<String>,
}

impl Picture {
    /// The shapes alone, as an element of a page.
    fn inline(&self) -> String {
        let (width, height) = (Px(self.width), Px(self.height));
        format!(
            r#"<svg class="picture" role="img" aria-label="{}" width="{width}" height="{height}" viewBox="0 0 {width} {height}">{}</svg>"#,
            brief(&self.title),
            self.shapes
        )
    }
}

/// An SVG file with the pictures one below the other, each with its title, legend and notes.
pub(crate) fn document(pictures: &[Picture]) -> String {
    let widths = pictures.iter().map(|picture| picture.width);
    let width = widths.fold(560.0, f64::max);
    let room = (width / COLUMN) as usize;
    let (mut body, mut y) = (String::new(), MARGIN);
    for picture in pictures {
        let title = shorten(&picture.title, room * 4 / 5);
        text(&mut body, "heading", (2.0 * MARGIN, y + LINE), &title);
        y += 1.6 * LINE;
        y += picture
            .legend
            .draw(&mut body, (2.0 * MARGIN, y), width - MARGIN);
        put!(
            body,
            "<g transform=\"translate({MARGIN} {})\">{}</g>\n",
            Px(y),
            picture.shapes
        );
        y += picture.height;
        for line in picture.notes.iter().flat_map(|note| wrap(note, room)) {
            text(&mut body, "muted", (2.0 * MARGIN, y + 12.0), &line);
            y += LINE;
        }
        y += MARGIN / 2.0;
    }
    let (width, height) = (Px(width + 2.0 * MARGIN), Px(y + MARGIN / 2.0));
    let label = pictures.first().map(|picture| brief(&picture.title));
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="picture" role="img" aria-label="{}" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<style>{}</style>
<rect class="paper" width="{width}" height="{height}" rx="8"/>
{body}</svg>
"#,
        label.unwrap_or_default(),
        theme::standalone()
    )
}

fn text(out: &mut String, class: &str, (x, y): (f64, f64), words: &str) {
    let (x, y, words) = (Px(x), Px(y), Text(words));
    put!(
        out,
        r#"<text class="{class}" x="{x}" y="{y}">{words}</text>"#
    );
}

/// Text around a point, moved aside if it would leave the picture.
fn centered(out: &mut String, class: &str, width: f64, (x, y): (f64, f64), label: &str) {
    let half = columns(label) as f64 * COLUMN / 2.0;
    text(
        out,
        &format!("middle {class}"),
        (x.max(half).min(width - half), y),
        label,
    );
}

fn rect(out: &mut String, class: &str, corner: (f64, f64), size: (f64, f64), radius: f64) {
    let [x, y, width, height] = [corner.0, corner.1, size.0, size.1].map(Px);
    put!(
        out,
        r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#
    );
}

fn line(out: &mut String, class: &str, from: (f64, f64), to: (f64, f64)) {
    let [x1, y1, x2, y2] = [from.0, from.1, to.0, to.1].map(Px);
    put!(out, r#"<path class="{class}" d="M{x1} {y1}L{x2} {y2}"/>"#);
}

/// Breaks a sentence into lines of at most `room` columns.
pub(crate) fn wrap(sentence: &str, room: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in sentence.split(' ').map(|word| shorten(word, room)) {
        match lines.last_mut() {
            Some(line) if columns(line) + 1 + columns(&word) <= room => put!(line, " {word}"),
            _ => lines.push(word),
        }
    }
    lines
}
