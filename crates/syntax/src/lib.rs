//! The text of the `.dag` language: bytes to text, text to tokens, tokens to a tree.
//!
//! [`parse`] always returns a tree, together with the errors that it recovered from. The tree holds
//! spans and no strings, so it is read beside the text that it came from.

mod decimal;
mod encoding;
mod error;
#[doc(hidden)]
pub mod foreign;
mod format;
pub mod limits;
mod line_index;
mod name;
mod parser;
mod span;
mod token;
pub mod tree;
mod unit;

pub use decimal::{Decimal, DecimalError};
pub use encoding::{DecodeError, Decoded, Encoding, decode};
pub use error::{Repair, SyntaxError, SyntaxErrorKind};
pub use format::format;
pub use line_index::{ColumnUnit, LineColumn, LineIndex, line_ending};
pub use name::{Name, quote_name, quote_string};
pub use parser::{parse, reparse};
pub use span::Span;
pub use token::{Keyword, Token, TokenKind, tokens};
pub use unit::Unit;
