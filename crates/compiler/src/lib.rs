//! Turns `.dag` files into task graphs, verdicts and diagnostics.
//!
//! The command line and the language server both call [`compile`], and differ only in the
//! [`Sources`] that they pass. Nothing here prints: diagnostics and fixes are data.
//!
//! A compilation holds a [`Model`] of what was written, the [`Results`] that are proved of it, and
//! [`Diagnostic`]s. The types from other crates that these use are exported here too.
//!
//! ```
//! use std::path::Path;
//! use std::sync::Arc;
//!
//! use dagc_compiler::{Disk, Options, Scheduler, Source, Time, Verdict, compile_source};
//!
//! let text = "
//!     task camera {
//!       period: 40ms
//!       node capture: 2ms
//!       node tile[4]: 12ms
//!       capture -> tile
//!     }";
//! let source = Arc::new(Source::new(text.to_owned()));
//! let compilation = compile_source(Path::new("camera.dag"), source, &Disk, &Options::default());
//! assert!(compilation.diagnostics.is_empty());
//!
//! let camera = compilation.results().task(0);
//! assert_eq!(camera.verdict(), Some(Verdict::Met));
//! assert_eq!(camera.cores_needed()?, 2);
//!
//! let response = camera.response()?;
//! assert_eq!(response.time, Time::new(32_000_000));
//! assert_eq!(compilation.results().model().base.rounded_up(response.time), "32ms");
//! assert_eq!(response.assumptions.scheduler, Scheduler::WorkConserving);
//! # Ok::<(), dagc_compiler::NoAnswer>(())
//! ```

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
mod names;
mod nodes;
mod options;
mod results;
mod search;
mod source;
mod suggest;
mod tighten;
mod time_base;
mod verify;
mod views;
mod words;

pub use allow::allowing_fix;
pub use code::{Code, Level};
pub use compilation::{Compilation, Constant, compile, compile_source, recompile};
pub use config::{Config, ConfigError};
pub use dagc_analysis::{
    Assignment, Bound, CorePolicy, Cores, Dag, Effort, Goal, NodeId, Policy, PoolId, Schedule, Time,
};
pub use dagc_syntax::Span;
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Location, MultiFileFix, Severity};
pub use fix::apply_safe_fixes;
pub use load::{File, FileId, read_with_imports};
pub use model::{
    AssertionModel, Figure, LatencyStep, Measure, Model, Platform, Pool, Setting, TaskModel,
};
pub use names::{Mention, Names, Symbol, SymbolKind};
pub use nodes::{Declaration, Nodes};
pub use options::Options;
pub use results::{
    Alone, Answer, AssertionResult, Assumptions, Chain, Focus, Headroom, Highlights, Load,
    NoAnswer, Priority, Results, Scheduler, Share, Simulator, StepResult, Strategy, SystemRun,
    TaskResults, TaskRun, TimeBound, Verdict,
};
pub use search::{Listing, is_dag_file};
pub use source::{Disk, ReadError, Source, Sources};
pub use tighten::{Outcome, Tightening, tighten};
pub use time_base::TimeBase;
pub use verify::{
    MappingError, RecordedSlice, RecordedTask, Verification, Verifier, VerifyOptions, WorstRelease,
};
#[allow(deprecated)]
pub use views::{Assertion, Placement, System, Task};
pub use words::count;
