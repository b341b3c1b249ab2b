//! Diagnostics and results, written for people and for programs.
//!
//! Nothing here decides anything about timing. Text from users' files is escaped for wherever it goes.

mod analyze;
mod check;
mod describe;
mod headroom;
mod json;
mod picture;
mod report;
mod simulate;
mod table;
mod terminal;
mod views;

pub use analyze::Figures;
pub use check::{Checked, Report};
pub use picture::chart::{Chart, Series};
pub use picture::graph::tasks_svg;
pub use picture::page::Page;
pub use report::{report_html, report_html_with_traces};
pub use simulate::{Simulation, SystemSimulation};
pub use terminal::{Palette, printable};
#[allow(deprecated)]
pub use views::graph_svg;
