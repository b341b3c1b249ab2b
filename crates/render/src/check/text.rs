//! `--format full` and `--format concise`

use std::io::{self, Write};

use dagc_compiler::count;

use super::{Entry, Report, excerpt};
use crate::terminal::{ADVICE, BOLD};
use crate::{Palette, printable};

impl Report {
    /// Writes up to `most` diagnostics, each with the source that it points at.
    pub fn write_full(&self, out: &mut dyn Write, palette: Palette, most: usize) -> io::Result<()> {
        self.write_some(out, most, |out, entry| {
            writeln!(out, "{}", headline(entry, palette))?;
            excerpt::write(out, entry, palette)?;
            for note in &entry.diagnostic.notes {
                writeln!(
                    out,
                    "  {} {}",
                    palette.paint(BOLD, "note:"),
                    printable(note)
                )?;
            }
            for help in entry.help().iter().flat_map(|help| help.lines()) {
                writeln!(
                    out,
                    "  {} {}",
                    palette.paint(ADVICE, "help:"),
                    printable(help)
                )?;
            }
            writeln!(out)
        })
    }

    /// Writes up to `most` diagnostics, one a line.
    pub fn write_concise(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        most: usize,
    ) -> io::Result<()> {
        self.write_some(out, most, |out, entry| {
            writeln!(
                out,
                "{}: {}",
                entry.place(entry.diagnostic.location),
                headline(entry, palette)
            )
        })
    }

    fn write_some(
        &self,
        out: &mut dyn Write,
        most: usize,
        write: impl Fn(&mut dyn Write, Entry<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (shown, hidden) = self.at_most(most);
        shown.into_iter().try_for_each(|entry| write(out, entry))?;
        if hidden > 0 {
            writeln!(
                out,
                "… and {}; `dagc check --max-diagnostics 0` shows all",
                count(hidden, "more diagnostic")
            )?;
        }
        Ok(())
    }
}

impl Entry<'_> {
    /// `file:line:column`, as terminals and editors link it.
    pub(super) fn place(self, location: dagc_compiler::Location) -> String {
        let file = self.file(location);
        let (line, column) = file.source.position(location.span.start);
        format!("{}:{line}:{column}", printable(&file.path))
    }
}

fn headline(entry: Entry<'_>, palette: Palette) -> String {
    let diagnostic = entry.diagnostic;
    let kind = palette.severity(
        diagnostic.severity,
        format_args!("{}[{}]", diagnostic.severity.name(), diagnostic.code),
    );
    format!(
        "{kind}: {}",
        palette.paint(BOLD, printable(&diagnostic.message))
    )
}
