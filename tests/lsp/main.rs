//! `dagc lsp`, driven over standard input and output.

mod actions;
mod client;
mod clients;
mod completion;
mod diagnostics;
mod edits;
mod figures;
#[path = "../cli/harness.rs"]
#[allow(dead_code, reason = "the command line's tests use the rest")]
mod harness;
mod navigation;
mod protocol;
mod systems;
mod text;
