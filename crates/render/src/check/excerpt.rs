//! The source lines of a diagnostic, drawn by ariadne.
//!
//! ariadne never cuts a long line, indexes all the text that it is given, and takes more characters
//! for line ends than dagc does. So it gets only the labelled lines, cut and made printable.
//!
//! Its drawing is then edited, because ariadne 0.6 has no way to set the line numbers in the margin
//! (`with_display_line_offset` changes only the heading), the column in the heading, or to leave out
//! its headline. Padding the text with empty lines would cost time in proportion to the file's length
//! for every diagnostic.

use std::io::{self, Write};
use std::ops::Range;

use ariadne::{Cache, Color, Config, Label, ReportKind};
use dagc_compiler::{Location, Severity, Source};
use dagc_syntax::Span;

use super::Entry;
use crate::terminal::stand_in;
use crate::{Palette, printable};

/// A line of up to this many bytes is shown whole.
const WHOLE_LINE: usize = 120;
/// Of a longer line, this many bytes are shown of each label and on either side of it.
const CONTEXT: usize = 30;
/// A placeholder for the file name in ariadne's output. Printable text cannot contain it.
const NAME_MARK: char = '\0';

struct Mark<'a> {
    location: Location,
    line: u32,
    message: Option<&'a str>,
    is_primary: bool,
}

struct Excerpts(Vec<ariadne::Source<String>>);

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, id: &usize) -> Result<&ariadne::Source<String>, impl std::fmt::Debug> {
        self.0.get(*id).ok_or("no such excerpt")
    }

    fn display<'a>(&self, _: &'a usize) -> Option<impl std::fmt::Display + 'a> {
        Some(NAME_MARK)
    }
}

pub(super) fn write(out: &mut dyn Write, entry: Entry<'_>, palette: Palette) -> io::Result<()> {
    let diagnostic = entry.diagnostic;
    if entry.file(diagnostic.location).source.text().is_empty() {
        return Ok(());
    }
    let marks = marks(entry);
    let color = if diagnostic.severity == Severity::Error {
        Color::Red
    } else {
        Color::Yellow
    };
    let (mut excerpts, mut places, mut labels) = (Excerpts(Vec::new()), Vec::new(), Vec::new());
    for group in marks.chunk_by(|a, b| a.location.file == b.location.file) {
        let (text, spans) = cut(&entry.file(group[0].location).source, group);
        for (mark, span) in group.iter().zip(spans) {
            let label = Label::new((places.len(), span)).with_order(labels.len() as i32);
            let label = label.with_message(printable(mark.message.unwrap_or("here")));
            labels.push(label.with_color(if mark.is_primary { color } else { Color::Blue }));
        }
        places.push(
            entry.place(
                group
                    .iter()
                    .find(|mark| mark.is_primary)
                    .unwrap_or(&group[0])
                    .location,
            ),
        );
        excerpts.0.push(ariadne::Source::from(text));
    }

    let mut drawn = Vec::new();
    let config = Config::new().with_color(palette == Palette::Color);
    ariadne::Report::build(ReportKind::Error, (0, 0..0))
        .with_config(config)
        .with_labels(labels)
        .finish()
        .write(excerpts, &mut drawn)?;
    write_renumbered(out, &String::from_utf8_lossy(&drawn), &marks, &places)
}

/// Replaces the line numbers and locations of the cut text with the file's own, and drops ariadne's headline.
fn write_renumbered(
    out: &mut dyn Write,
    drawn: &str,
    marks: &[Mark<'_>],
    places: &[String],
) -> io::Result<()> {
    let lines = marks.chunk_by(|a, b| (a.location.file, a.line) == (b.location.file, b.line));
    let mut numbers = lines.map(|marks| marks[0].line + 1);
    let width = numbers.clone().max().unwrap_or(1).to_string().len();
    let mut places = places.iter();
    for row in drawn.lines().skip(1) {
        let (gutter, rest) = row.split_at(row.find(['│', '╭', '├', '╯', '┆']).unwrap_or(0));
        let (colors, shown) = split_colors(gutter);
        let gutter = if shown.contains('─') {
            "─".repeat(width + 2)
        } else {
            let number = shown
                .contains(|c: char| c.is_ascii_digit())
                .then(|| numbers.next())
                .flatten();
            format!(
                " {:>width$} ",
                number.map(|number| number.to_string()).unwrap_or_default()
            )
        };
        let rest = match rest.split_once(NAME_MARK) {
            Some((before, after)) => {
                let place = places.next().map_or("", String::as_str);
                format!("{before}{place}{}", &after[after.find(' ').unwrap_or(0)..])
            }
            None => rest.to_owned(),
        };
        writeln!(out, "{colors}{gutter}{}", rest.trim_end())?;
    }
    Ok(())
}

/// The escape sequences of a text, and the rest of it.
fn split_colors(text: &str) -> (String, String) {
    let mut is_escape = false;
    text.chars().partition(|&character| {
        let belongs = is_escape || character == '\x1B';
        is_escape = belongs && character != 'm';
        belongs
    })
}

/// In the order of the text, the diagnostic's own file first.
fn marks(entry: Entry<'_>) -> Vec<Mark<'_>> {
    let diagnostic = entry.diagnostic;
    let mark = |location: Location, message, is_primary| Mark {
        location,
        line: entry
            .file(location)
            .source
            .lines()
            .line(location.span.start),
        message,
        is_primary,
    };
    let (same, others): (Vec<_>, Vec<_>) = diagnostic
        .labels
        .iter()
        .partition(|label| label.location == diagnostic.location);
    let caption = diagnostic
        .caption
        .as_deref()
        .or(same.first().map(|label| label.message.as_str()));
    let mut marks = vec![mark(diagnostic.location, caption, true)];
    marks.extend(
        others
            .into_iter()
            .map(|label| mark(label.location, Some(&label.message), false)),
    );
    marks.sort_by_key(|mark| {
        (
            mark.location.file != diagnostic.location.file,
            mark.location,
        )
    });
    marks
}

/// The marked lines with an empty one for each gap, and each mark's characters in that text.
fn cut(source: &Source, marks: &[Mark<'_>]) -> (String, Vec<Range<usize>>) {
    let (mut text, mut spans): (Vec<char>, _) = (Vec::new(), Vec::new());
    let mut previous = marks[0].line;
    for marks in marks.chunk_by(|a, b| a.line == b.line) {
        text.extend((previous..marks[0].line).take(2).map(|_| '\n'));
        previous = marks[0].line;
        let line = source.lines().line_span(source.text(), marks[0].line);
        let shown = shown_characters(source.text(), line, marks);
        let index =
            |offset: u32| text.len() + shown.partition_point(|&(at, _)| at < offset as usize);
        // An empty span marks the character after it, and the space added below is there for that.
        spans.extend(marks.iter().map(|mark| {
            let start = index(mark.location.span.start);
            start..index(mark.location.span.end).max(start + 1)
        }));
        text.extend(shown.iter().map(|&(_, character)| character).chain([' ']));
    }
    (text.into_iter().collect(), spans)
}

/// What to show of a line: characters with their offsets, and `…` where some are left out.
fn shown_characters(text: &str, line: Span, marks: &[Mark<'_>]) -> Vec<(usize, char)> {
    let line = line.range();
    let around = |mark: &Mark<'_>| {
        let span = mark.location.span.range();
        let start = text.floor_char_boundary(span.start.saturating_sub(CONTEXT).max(line.start));
        start..text.ceil_char_boundary((span.end.min(span.start + CONTEXT) + CONTEXT).min(line.end))
    };
    let (mut shown, mut done) = (Vec::new(), line.start);
    for mark in marks {
        let window = if line.len() <= WHOLE_LINE {
            line.clone()
        } else {
            around(mark)
        };
        if window.start > done {
            shown.push((done, '…'));
        }
        let start = window.start.max(done);
        done = window.end.max(start);
        let visible = |character| {
            if character == '\t' {
                '\t'
            } else {
                stand_in(character).unwrap_or(character)
            }
        };
        shown.extend(
            text[start..done]
                .char_indices()
                .map(|(at, character)| (start + at, visible(character))),
        );
    }
    if done < line.end {
        shown.push((done, '…'));
    }
    shown
}
