//! The real binary, end to end.

mod analyze;
mod boards;
mod cases;
mod check;
mod ci;
mod config;
mod diagnostics;
mod diff;
mod docs;
mod exchange;
mod fix;
mod fmt;
mod harness;
mod lab;
mod pictures;
mod scale;
mod search;
mod simulate;
mod simulate_system;
mod soundness;
mod system_output;
mod systems;
mod tighten;
mod watch;
mod witness;
