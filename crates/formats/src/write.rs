//! A system as `.dag` text, in the formatter's style.

use std::collections::HashMap;

use dagc_syntax::limits::FILE_BYTES;
use dagc_syntax::{quote_name, quote_string};

use crate::message::{RawMessage, Result, escaped};
use crate::system::{Node, Platform, System, Task, Work};

const WIDTH: usize = 100;

pub(crate) fn write(system: &System) -> Result<String> {
    let mut out = Writer::default();
    out.comments(&system.comments);
    out.paragraph();
    let platform = system.platform;
    if platform != Platform::default() || !system.pools.is_empty() {
        out.open("platform");
        out.property("cores", platform.cores);
        out.property("shared", platform.shared);
        for (name, units) in &system.pools {
            out.property(&format!("pool {}", quote_name(name)), Some(units));
        }
        out.close();
    }
    for task in &system.tasks {
        out.task(task);
    }
    out.assertions(&system.assertions);
    if out.is_full() {
        let text = format!(
            "limit exceeded: the output would be larger than {} MiB",
            FILE_BYTES >> 20
        );
        return Err(RawMessage::unplaced(text));
    }
    Ok(out.text)
}

#[derive(Default)]
struct Writer {
    text: String,
    indent: &'static str,
    blank_line_due: bool,
}

impl Writer {
    /// Edges repeat names, so a small input can ask for more text than a `.dag` file may hold.
    fn is_full(&self) -> bool {
        self.text.len() as u64 > FILE_BYTES
    }

    fn line(&mut self, parts: &[&str]) {
        if std::mem::take(&mut self.blank_line_due) {
            self.text.push('\n');
        }
        self.text.push_str(self.indent);
        self.text.extend(parts.iter().copied());
        self.text.push('\n');
    }

    fn paragraph(&mut self) {
        self.blank_line_due = !self.text.is_empty() && !self.text.ends_with(" {\n");
    }

    fn open(&mut self, head: &str) {
        self.line(&[head, " {"]);
        self.indent = "  ";
    }

    fn close(&mut self) {
        (self.indent, self.blank_line_due) = ("", false);
        self.line(&["}"]);
        self.paragraph();
    }

    fn property(&mut self, name: &str, value: Option<impl ToString>) {
        if let Some(value) = value {
            self.line(&[name, ": ", &value.to_string()]);
        }
    }

    fn assertions(&mut self, assertions: &[String]) {
        for assertion in assertions {
            self.line(&["assert ", assertion]);
        }
    }

    fn comments(&mut self, comments: &[String]) {
        for comment in comments {
            let mut line = String::from("//");
            for word in escaped(comment).split_whitespace() {
                if line.len() > 2 && line.chars().count() + 1 + word.chars().count() > WIDTH {
                    self.line(&[&line]);
                    line = String::from("//  ");
                }
                line.extend([" ", word]);
            }
            self.line(&[&line]);
        }
    }

    fn task(&mut self, task: &Task) {
        self.comments(&task.comments);
        self.open(&format!("task {}", quote_name(&task.name)));
        self.property("period", task.period);
        self.property("max_period", task.max_period);
        self.property("deadline", task.deadline);
        self.property(
            "releases",
            task.scheduling.is_pipelined.then_some("pipelined"),
        );
        self.property("cores", task.cores);
        self.property("priority", task.scheduling.priority);
        self.property("pin", task.scheduling.pin);
        self.paragraph();

        let names: Vec<_> = task.nodes.iter().map(Node::reference).collect();
        let mut sizes = HashMap::new();
        for node in task.nodes.iter().filter(|node| node.index.is_some()) {
            *sizes.entry(&node.name).or_insert(0_usize) += 1;
        }
        for node in &task.nodes {
            let size = match node.index {
                None => String::new(),
                Some(0) => format!("[{}]", sizes[&node.name]),
                Some(_) => continue,
            };
            let work = match &node.work {
                Work::Fixed(time) => time.to_string(),
                Work::Measured {
                    path,
                    unit,
                    percentile,
                } => {
                    let percentile = percentile.map_or(String::new(), |it| format!(", {it}"));
                    format!("measured({}, {unit}{percentile})", quote_string(path))
                }
            };
            let pool =
                (node.pool.as_ref()).map_or(String::new(), |it| format!(" on {}", quote_name(it)));
            self.line(&["node ", &quote_name(&node.name), &size, ": ", &work, &pool]);
        }
        self.paragraph();

        for edges in task
            .edges
            .chunk_by(|a, b| (a.order, a.from) == (b.order, b.from))
        {
            let keyword = if edges[0].order { "order " } else { "" };
            let head = format!("{keyword}{} -> ", names[edges[0].from as usize]);
            self.fan_out(&head, edges.iter().map(|edge| &*names[edge.to as usize]));
        }
        self.paragraph();
        self.assertions(&task.assertions);
        self.close();
    }

    /// Writes `a -> {b, c}`, starting a new statement where a line would grow too wide.
    fn fan_out<'a>(&mut self, head: &str, targets: impl Iterator<Item = &'a str>) {
        let start = self.indent.len() + head.chars().count();
        let mut targets = targets.peekable();
        while targets.peek().is_some() && !self.is_full() {
            let (mut group, mut width) = (Vec::new(), start);
            // Each name brings two more columns: `, ` or the braces.
            let columns = |name: &str| name.chars().count() + 2;
            while let Some(name) =
                targets.next_if(|name| group.is_empty() || width + columns(name) <= WIDTH)
            {
                width += columns(name);
                group.push(name);
            }
            match group[..] {
                [only] => self.line(&[head, only]),
                _ => self.line(&[head, "{", &group.join(", "), "}"]),
            }
        }
    }
}
