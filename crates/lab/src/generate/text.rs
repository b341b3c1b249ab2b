//! A random system as `.dag` text.

use std::fmt::{self, Write};

use dagc_analysis::{Cores, Dag, Time};
use dagc_syntax::limits;

use super::{DEFAULT_CORES, Generator, Size, SpareUtilization};
use crate::Error;
use crate::interval::Decimal;
use crate::random::SampleId;

impl Generator {
    /// The system of this seed, formatted. Its first line is the command that reproduces it.
    ///
    /// Fails if a parameter is impossible, or if the system would pass a limit of `.dag` files.
    pub fn text(&self, seed: u64) -> Result<String, Error> {
        self.validate()?;
        let id = SampleId { seed, sample: 0 };
        let (count, cores, mut spare) = match self.size {
            Size::Tasks(count) => (count.get() as usize, self.cores, None),
            Size::Utilization(share) => {
                let cores = self.cores.unwrap_or(DEFAULT_CORES);
                (
                    usize::MAX,
                    Some(cores),
                    Some(SpareUtilization::draw(id, share, cores)),
                )
            }
        };
        let (mut text, mut nodes) = (self.header(cores, seed), 0);
        for task in 0..count {
            let dag = self.graph(id, task);
            let period = self.deadline(id, task, &dag);
            if spare
                .as_mut()
                .is_some_and(|spare| !spare.try_take(&dag, period))
            {
                break;
            }
            nodes += dag.node_count() as u64;
            // Writing to a `String` cannot fail.
            let _ = write_task(&mut text, task, &dag, period);
            within_limits(&text, nodes)?;
        }
        let text = dagc_syntax::format(&text, &dagc_syntax::parse(&text));
        let text = text.expect("the generator writes no syntax errors");
        within_limits(&text, nodes).map(|()| text)
    }

    /// Names every parameter, defaults too.
    fn header(&self, cores: Option<Cores>, seed: u64) -> String {
        let size = match self.size {
            Size::Tasks(count) => format!("--tasks {count}"),
            Size::Utilization(share) => format!("--utilization {share}"),
        };
        let cores = cores.map(Cores::get);
        let flag = cores.map_or_else(String::new, |cores| format!(" --cores {cores}"));
        let platform = cores.map(|cores| format!("platform {{ cores: {cores} }}\n"));
        format!(
            "// dagc generate {size}{flag} --nodes {} --wcet {} --pf {} --alpha {} --shape {} --seed {seed}\n\n{}",
            self.nodes,
            self.wcet,
            self.pf,
            self.alpha,
            self.shape,
            platform.unwrap_or_default()
        )
    }
}

/// Each edge takes more than four bytes, so the limit on edges is never the first one passed.
fn within_limits(text: &str, nodes: u64) -> Result<(), Error> {
    let limit = if nodes > limits::NODES {
        format!("{} nodes", limits::NODES)
    } else if text.len() as u64 > limits::FILE_BYTES {
        format!("{} MiB", limits::FILE_BYTES >> 20)
    } else {
        return Ok(());
    };
    Err(Error(format!(
        "the system would pass the {limit} that a .dag file may have; ask for fewer tasks, nodes or edges"
    )))
}

/// Leaves indents and wrapping to the formatter.
fn write_task(out: &mut String, task: usize, dag: &Dag, period: Time) -> fmt::Result {
    writeln!(out, "task t{task} {{\nperiod: {}\n", Decimal(period.get()))?;
    for &node in dag.topological_order() {
        let time = Decimal(dag.time(node).get());
        write!(out, "node v{}: {time}", node.index())?;
        if dag.edge_count() > 0 && dag.parents(node).len() + dag.children(node).len() == 0 {
            out.push_str(" // dagc: allow(isolated-node)");
        }
        out.push('\n');
    }
    out.push('\n');
    for &node in dag.topological_order() {
        let children = dag.children(node);
        let (open, close) = match children.len() {
            0 => continue,
            1 => ("", ""),
            _ => ("{", "}"),
        };
        write!(out, "v{} -> ", node.index())?;
        for (place, child) in children.enumerate() {
            let before = if place == 0 { open } else { ", " };
            write!(out, "{before}v{}", child.index())?;
        }
        writeln!(out, "{close}")?;
    }
    writeln!(out, "}}")
}
