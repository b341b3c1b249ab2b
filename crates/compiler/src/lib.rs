//! Turns `.dag` files into task graphs, verdicts and diagnostics.
//!
//! The command line and the language server both call [`compile`], and differ only in the
//! [`Sources`] that they pass. Nothing here prints: diagnostics and fixes are data.

mod allow;
mod code;
mod compilation;
mod config;
mod diagnose;
mod diagnostic;
mod eval;
mod fix;
mod lints;
mod load;
mod lower;
mod model;
mod nodes;
mod options;
mod results;
mod search;
mod source;
mod suggest;
mod tighten;
mod time_base;
mod views;
mod words;

pub use allow::allowing_fix;
pub use code::{Code, Level};
pub use compilation::{Compilation, Constant, compile, compile_source};
pub use config::{Config, ConfigError};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Location, Severity};
pub use fix::apply_safe_fixes;
pub use load::{File, FileId, read_with_imports};
pub use model::{AssertionModel, Figure, Measure, Model, Platform, Setting, TaskModel};
pub use nodes::{Declaration, Nodes};
pub use options::Options;
pub use results::{
    Alone, Answer, AssertionResult, Assignment, Assumptions, Chain, Headroom, Highlights, NoAnswer,
    Results, Scheduler, TaskResults, TimeBound, Verdict,
};
pub use search::{Listing, is_dag_file};
pub use source::{Disk, ReadError, Source, Sources};
pub use tighten::{Outcome, Tightening, tighten};
pub use time_base::TimeBase;
pub use views::{Assertion, Placement, System, Task};
pub use words::count;
