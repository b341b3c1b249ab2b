//! Turns other tools' task graphs into `.dag` text, and compiled systems into other notations.
//!
//! ```
//! use std::path::Path;
//! use dagc_formats::{Disk, Input, Options, import};
//!
//! let text = r#"digraph { period="10ms"; a [wcet="2ms"]; b [wcet="0.5ms"]; a -> b }"#;
//! let input = Input { path: Path::new("camera.dot"), text };
//! let imported = import(&[input], &Options::default(), &Disk)?;
//! assert!(imported.text.starts_with("task camera {\n  period: 10ms\n"));
//! # Ok::<(), dagc_formats::ImportError>(())
//! ```

mod attrs;
mod codegen;
mod context;
mod costs;
mod export;
mod format;
mod graph;
mod import;
mod keys;
mod link_types;
mod lower;
mod message;
mod name_hash;
mod pool_flag;
mod read;
mod samples;
mod system;
mod text;
mod time;
mod tree;
mod units;
mod unused;
mod views;
mod write;

use std::path::{Path, PathBuf};

pub use codegen::{Generated, Runtime, Unsupported, generate};
pub use export::{Target, export_tasks};
pub use format::{Format, detect};
pub use import::import;
pub use message::{ImportError, Message};
pub use samples::{Disk, Files};
pub use time::Unit;
#[allow(deprecated)]
pub use views::export;

/// A file to import.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// Names the file in messages, names its tasks, and says where to look for sample files.
    pub path: &'a Path,
    /// The decoded content.
    pub text: &'a str,
}

/// The flags of `dagc import`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `--from`: the format of every input. Otherwise each is detected.
    pub from: Option<Format>,
    /// `--unit`: what bare numbers mean where the format does not say. Otherwise they are ticks.
    pub unit: Option<Unit>,
    /// `--sample-unit`: the unit of the numbers in sample files.
    pub sample_unit: Option<Unit>,
    /// `--wcet-attr`: the attribute or column that holds execution times.
    pub wcet_attr: Option<String>,
    /// `--period`: the period of every task, such as `10ms`.
    pub period: Option<String>,
    /// `--deadline`: the deadline of every task.
    pub deadline: Option<String>,
    /// `--edge-costs`
    pub edge_costs: EdgeCosts,
    /// `--ignore-attr`: attributes, columns and elements that are declared harmless. They are not
    /// read, and give no warning.
    pub ignored_attrs: Vec<String>,
    /// `--percentile`: the percentile of each sample file that is a node's time, such as `99.9`.
    /// Otherwise the largest sample is.
    pub percentile: Option<String>,
    /// `--pools`: an attribute, and the size of a pool for some of its values, as in
    /// `type:GPU=1,DLA=2`.
    pub pools: Option<String>,
    /// `--pipelined`: the releases of a task whose deadline is past its period may overlap.
    pub pipelined: bool,
    /// `--strict`: whatever would be dropped or guessed with a warning is an error.
    pub strict: bool,
    /// The folder that will hold the output, where paths in `measured(...)` start. Empty for the
    /// working folder.
    pub output_dir: PathBuf,
}

/// What to do with the time that an edge takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeCosts {
    /// It is left out, with a warning.
    #[default]
    Ignore,
    /// It becomes a node between the edge's ends.
    Nodes,
}

/// The result of an import.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// One formatted system.
    pub text: String,
    /// What was dropped or assumed. Each is also a comment in `text`.
    pub warnings: Vec<Message>,
}
