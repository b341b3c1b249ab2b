//! The figures and the doc comment of what is under the cursor.

use dagc_analysis::{Bound, Cores, NodeId, Time};
use dagc_compiler::{File, Headroom, Placement, System, Task, Verdict, count};
use dagc_syntax::tree::StatementKind;
use dagc_syntax::{Name, Span, quote_name};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::context::{Context, touches};
use crate::figures::{
    assertion_value, is_settled, judged_assertions, longest_through, place, selected_nodes, slack,
    task_at,
};
use crate::names::{Kind, Mention, Names, children};

const BOUNDS: [(Bound, &str); 3] = [
    (Bound::Graham, "Graham"),
    (Bound::LongPath, "long-path"),
    (Bound::MultiPath, "multi-path"),
];

/// Each copy's headroom takes a search. For a larger array, hover on one copy, such as `name[0]`.
const COPIES_WITH_HEADROOM: usize = 256;

/// What a hover says, before it is laid out.
struct HoverText {
    /// Source text.
    heading: String,
    doc: Option<String>,
    facts: Vec<Fact>,
}

struct Fact {
    label: &'static str,
    value: String,
    /// Names from the source, which must not be read as Markdown.
    quote: Option<String>,
}

fn fact(label: &'static str, value: impl Into<String>) -> Fact {
    Fact {
        label,
        value: value.into(),
        quote: None,
    }
}

fn no_figures() -> Vec<Fact> {
    vec![fact("no figures", "fix the errors first")]
}

pub(crate) fn hover(context: &Context, offset: u32) -> Option<Hover> {
    let (span, card) = match Names::new(&context.compilation.files).at(offset) {
        Some(mention) => (mention.span, of_name(context, &mention)),
        None => of_statement(context, Span::at(offset))?,
    };
    let (kind, value) = match context.snapshot.client.shows_markdown {
        true => (MarkupKind::Markdown, card.lay_out(true)),
        false => (MarkupKind::PlainText, card.lay_out(false)),
    };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(context.range(span)),
    })
}

fn of_name(context: &Context, mention: &Mention<'_>) -> HoverText {
    let (compilation, symbol) = (&*context.compilation, mention.symbol);
    let (file, system) = (compilation.file(symbol.name.file), &compilation.system);
    let span = symbol.name.span;
    let name = file.name(Name { span });
    let facts = match symbol.kind {
        Kind::Task => task_at(compilation, symbol.name).map(|task| of_task(system, task)),
        Kind::Node => symbol.task.and_then(|task| {
            let task = task_at(compilation, task)?;
            let nodes = selected_nodes(task.nodes.find(&name)?, mention.index, context.text());
            of_nodes(system, task, &nodes.collect::<Vec<_>>())
        }),
        Kind::Constant => (compilation.constants.iter())
            .find(|constant| constant.location == symbol.name)
            .and_then(|constant| Some(vec![fact("value", constant.value.clone()?)])),
    };
    HoverText {
        heading: match symbol.kind {
            Kind::Task => format!("task {}", quote_name(&name)),
            _ => file.source.text()[symbol.statement.range()].to_owned(),
        },
        doc: doc_comment(file, symbol.statement),
        facts: facts.unwrap_or_else(no_figures),
    }
}

/// An assertion, a task's period or deadline, or the word `platform`.
fn of_statement(context: &Context, cursor: Span) -> Option<(Span, HoverText)> {
    let (file, system) = (context.file(), &context.compilation.system);
    let outer = (file.tree.statements.iter()).find(|outer| touches(outer.span, cursor))?;
    let inner = (children(outer).iter()).find(|inner| touches(inner.span, cursor));
    let statement = inner.unwrap_or(outer);
    let (span, facts) = match (&outer.kind, &statement.kind) {
        (_, StatementKind::Assert(_)) => (statement.span, of_assertion(system, statement.span)),
        (_, StatementKind::Platform(block)) if touches(block.name.span, cursor) => {
            (block.name.span, of_platform(system))
        }
        (StatementKind::Task(block), StatementKind::Property(_)) => {
            let task = task_at(&context.compilation, file.id.at(block.name.span));
            (statement.span, task.map(|task| of_timing(system, task)))
        }
        _ => return None,
    };
    let card = HoverText {
        heading: context.text()[span.range()].to_owned(),
        doc: doc_comment(file, statement.span),
        facts: facts.unwrap_or_else(no_figures),
    };
    Some((span, card))
}

fn of_task(system: &System, task: &Task) -> Vec<Fact> {
    let (base, dag) = (system.base, task.analysis.dag());
    let (volume, nodes) = (base.rounded_up(dag.volume()), dag.node_count());
    let mut facts = vec![
        fact("volume", format!("{volume} in {}", count(nodes, "node"))),
        Fact {
            quote: (nodes > 0).then(|| task.nodes.draw(&dag.critical_path())),
            ..fact("longest path", base.rounded_up(dag.length()))
        },
    ];
    if let Some(window) = task.window() {
        let needed = BOUNDS.map(
            |(bound, name)| match task.analysis.cores_needed(bound, window) {
                Some(cores) => format!("{cores} by {name}"),
                None => format!("no count by {name}"),
            },
        );
        facts.push(fact("cores needed", needed.join(", ")));
    }
    facts.extend(of_timing(system, task));
    if let Some(room) = headroom(system, task, &[])
        && let Some(percent) = room.percent()
    {
        let growth = format!("all times may grow by {}{percent}", at_least(&room));
        facts.push(fact("headroom", growth));
    }
    facts
}

fn headroom(system: &System, task: &Task, nodes: &[NodeId]) -> Option<Headroom> {
    is_settled(system, task).then(|| system.headroom(task, nodes))?
}

fn at_least(room: &Headroom) -> &'static str {
    if room.is_exact { "" } else { "at least " }
}

fn of_timing(system: &System, task: &Task) -> Vec<Fact> {
    let (base, mut facts) = (system.base, Vec::new());
    if let Some((deadline, period)) = task.deadline.zip(task.period) {
        let [deadline, period] = [deadline, period].map(|time| base.rounded_down(time.value));
        facts.push(fact("deadline", format!("{deadline}, every {period}")));
    }
    if !is_settled(system, task) {
        let why = "it shares a core, and other parts of the system have errors";
        facts.push(fact("no verdict", why));
        return facts;
    }
    if let Some((response, place)) = task.response.zip(place(task)) {
        let response = base.rounded_up(response);
        facts.push(fact("response", format!("≤ {response} on {place}")));
    }
    facts.extend(slack(task).map(|slack| fact("slack", base.rounded_down(slack))));
    facts.extend(task.verdict.map(|verdict| fact("verdict", verdict.name())));
    if !system.is_well_formed {
        facts.push(fact("system", "no verdict, because of errors"));
    }
    facts
}

/// One node, or the copies of an array.
fn of_nodes(system: &System, task: &Task, nodes: &[NodeId]) -> Option<Vec<Fact>> {
    let (base, dag) = (system.base, task.analysis.dag());
    let time = base.rounded_up(dag.time(*nodes.first()?));
    let mut facts = vec![match nodes.len() {
        1 => fact("time", time),
        copies => fact("time", format!("{time} for each of {copies} copies")),
    }];

    let finish = match &task.placement {
        Placement::Dedicated(cores) => (u32::try_from(cores.end - cores.start).ok())
            .and_then(Cores::new)
            .map(|cores| task.analysis.finish_all(system.bound, nodes, cores)),
        _ => task.response.filter(|_| is_settled(system, task)),
    };
    if let Some((finish, place)) = finish.zip(place(task)) {
        let finish = base.rounded_up(finish);
        facts.push(fact(
            "finish",
            format!("≤ {finish} after release, on {place}"),
        ));
    }

    let through = longest_through(dag);
    let longest = nodes.iter().map(|node| through[node.index()]).max()?;
    let place = match Time::new(dag.length().get() - longest.get()) {
        Time::ZERO => format!("on the longest path ({})", base.rounded_up(longest)),
        gap => format!("{} short of the longest path", base.rounded_down(gap)),
    };
    facts.push(fact("path", place));

    if nodes.len() <= COPIES_WITH_HEADROOM
        && let Some(room) = headroom(system, task, nodes)
        && let Some(&least) = room.nodes.iter().min()
    {
        let subject = if nodes.len() == 1 {
            "it"
        } else {
            "any one copy"
        };
        let least = base.rounded_down(least);
        let growth = format!("{subject} may grow by {}{least}", at_least(&room));
        facts.push(fact("headroom", growth));
    }
    Some(facts)
}

fn of_assertion(system: &System, statement: Span) -> Option<Vec<Fact>> {
    let assertion = judged_assertions(system).find(|found| found.location.span == statement)?;
    let value = assertion_value(system, assertion).map(|value| fact("value", value));
    let rest = [
        fact("limit", assertion.limit.rounded_down(system.base)),
        fact("verdict", assertion.verdict.name()),
    ];
    let doubt = (assertion.verdict != Verdict::Met && assertion.is_within_limit())
        .then(|| fact("why", "the task lacks its cores, or may overrun its period"));
    Some(value.into_iter().chain(rest).chain(doubt).collect())
}

fn of_platform(system: &System) -> Option<Vec<Fact>> {
    let available = system
        .cores_available
        .map(|cores| format!(" of {}", cores.get()));
    let needed = format!("{}{}", system.cores_needed?, available.unwrap_or_default());
    let verdict = match system.is_schedulable {
        true => "schedulable",
        false => "not proved schedulable",
    };
    Some(vec![fact("cores needed", needed), fact("system", verdict)])
}

/// The `///` lines right above a statement. Other comments may stand among them.
pub(super) fn doc_comment(file: &File, statement: Span) -> Option<String> {
    let (text, lines, comments) = (file.source.text(), file.source.lines(), &file.tree.comments);
    let above = &comments[..comments.partition_point(|comment| comment.end <= statement.start)];
    let (mut doc, mut next) = (Vec::new(), statement.start);
    for comment in above.iter().rev() {
        let line_start = lines.line_span(text, lines.line(comment.start)).start;
        let is_blank = |start: u32, end: u32| text[start as usize..end as usize].trim().is_empty();
        if lines.line(next) > lines.line(comment.end) + 1
            || !is_blank(comment.end, next)
            || !is_blank(line_start, comment.start)
        {
            break;
        }
        let line = text[comment.range()].strip_prefix("///");
        let line = line.filter(|line| !line.starts_with('/'));
        doc.extend(line.map(|line| line.strip_prefix(' ').unwrap_or(line)));
        next = comment.start;
    }
    doc.reverse();
    (!doc.is_empty()).then(|| doc.join("\n"))
}

impl HoverText {
    fn lay_out(self, is_markdown: bool) -> String {
        let facts = self.facts.into_iter().map(
            |Fact {
                 label,
                 value,
                 quote,
             }| {
                let quote = quote.map(|quote| match is_markdown {
                    true => format!(", {0} {quote} {0}", fence(&quote, 1)),
                    false => format!(", {quote}"),
                });
                format!("- {label}: {value}{}", quote.unwrap_or_default())
            },
        );
        let facts = facts.collect::<Vec<_>>().join("\n");
        let heading = match is_markdown {
            true => format!("{0}dag\n{1}\n{0}", fence(&self.heading, 3), self.heading),
            false => self.heading,
        };
        let parts = [Some(heading), Some(facts), self.doc];
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
    }
}

/// Backticks that nothing in `text` can close.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}
