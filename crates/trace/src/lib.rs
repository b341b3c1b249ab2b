//! Reads recorded runs from Chrome trace JSON and CSV.
//!
//! A file is read as a stream, and only the events that the caller asks for are kept. Times are
//! parsed as decimals, never as floating point, and rounded to the nearest nanosecond.
//!
//! ```
//! let text = r#"[{"name": "fuse", "ph": "X", "ts": 1700000000000000.001, "dur": 6000.5}"#;
//! let trace = dagc_trace::Trace::parse(text, None)?;
//! assert_eq!(trace.samples()[0].nanoseconds, [6_000_500]);
//! # Ok::<(), dagc_trace::Error>(())
//! ```

mod chrome;
mod collector;
mod csv;
mod cursor;
mod error;
mod json;
mod number;
mod pairs;
mod samples;
mod trace;

pub use error::{Error, ErrorKind};
pub use number::{Unit, parse_duration};
pub use samples::Samples;
pub use trace::{Event, EventKind, Label, MAX_EVENTS, Trace, function_name, is_trace};
