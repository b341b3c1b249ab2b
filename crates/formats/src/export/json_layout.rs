//! Values that keep their own layout inside indented JSON.

use std::io::{self, Write};

use serde::ser::{Error, Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

/// A number with all its digits, which a float would lose.
pub(super) struct Number(pub(super) String);

/// A value on one line.
pub(super) struct Inline<T>(pub(super) T);

fn verbatim<S: Serializer>(json: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    let value: &RawValue = serde_json::from_slice(json).map_err(Error::custom)?;
    value.serialize(serializer)
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        verbatim(self.0.as_bytes(), serializer)
    }
}

impl<T: Serialize> Serialize for Inline<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut line = serde_json::Serializer::with_formatter(Vec::with_capacity(64), Spaced);
        self.0.serialize(&mut line).map_err(Error::custom)?;
        verbatim(&line.into_inner(), serializer)
    }
}

/// Writes a space after each comma and colon.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.begin_array_value(out, is_first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
