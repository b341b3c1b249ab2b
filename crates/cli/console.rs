//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;
use dagc_render::{Palette, printable};

/// A stream that ignores a broken pipe, so that the command still ends with its own exit status.
pub(crate) struct Stream {
    writer: BufWriter<Box<dyn Write>>,
    is_closed: bool,
    pub(crate) palette: Palette,
    pub(crate) is_terminal: bool,
}

impl Stream {
    fn new(stream: impl RawStream + IsTerminal + 'static, color: ColorChoice) -> Stream {
        let is_colored = match color {
            ColorChoice::Auto => AutoStream::choice(&stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        Stream {
            is_terminal: IsTerminal::is_terminal(&stream),
            palette: if is_colored {
                Palette::Color
            } else {
                Palette::Plain
            },
            is_closed: false,
            writer: BufWriter::with_capacity(1 << 16, Box::new(stream)),
        }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn unless_closed(
        &mut self,
        act: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match if self.is_closed {
            Ok(())
        } else {
            act(&mut self.writer)
        } {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Ok(())
            }
            Err(error) => Err(io::Error::new(
                error.kind(),
                format!("cannot write the output: {error}"),
            )),
            Ok(()) => Ok(()),
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|writer| writer.write_all(bytes))
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(|writer| writer.flush())
    }
}

pub(crate) struct Console {
    /// For results.
    pub(crate) out: Stream,
    /// For progress and errors.
    pub(crate) err: Stream,
}

impl Console {
    pub(crate) fn new(color: ColorChoice) -> Console {
        Console {
            out: Stream::new(io::stdout(), color),
            err: Stream::new(io::stderr(), color),
        }
    }

    pub(crate) fn flush(&mut self) -> anyhow::Result<()> {
        let _ = self.err.flush();
        Ok(self.out.flush()?)
    }

    /// A line on standard error. If that fails, there is nowhere left to say so.
    pub(crate) fn say(&mut self, message: impl Display) {
        let _ = writeln!(self.err, "{}", printable(&message.to_string()))
            .and_then(|()| self.err.flush());
    }

    pub(crate) fn error(&mut self, error: &anyhow::Error) {
        self.say(format_args!("error: {error:#}"));
    }
}
