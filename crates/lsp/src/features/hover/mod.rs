//! The figures and the doc comment of what is under the cursor.

mod facts;

use dagc_compiler::{File, Mention, Symbol, SymbolKind};
use dagc_syntax::tree::StatementKind;
use dagc_syntax::{Name, Span, quote_name};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::context::Context;
use crate::figures::{checked_assertions, pool_loads, selected_nodes, task_at};
use facts::{Fact, fact};

/// What a hover says, before it is laid out.
struct HoverText {
    /// Source text.
    heading: String,
    doc: Option<String>,
    facts: Vec<Fact>,
}

fn no_figures() -> Vec<Fact> {
    vec![fact("no figures", "fix the errors first")]
}

pub(crate) fn hover(context: &Context, offset: u32) -> Option<Hover> {
    let (span, card) = match context.name_at(offset) {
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
    let (file, results) = (compilation.file(symbol.name.file), context.results());
    let span = symbol.name.span;
    let name = file.name(Name { span });
    let facts = match symbol.kind {
        SymbolKind::Task => task_at(results, symbol.name).map(facts::of_task),
        SymbolKind::Node => symbol.task.and_then(|task| {
            let task = task_at(results, task)?;
            let nodes = selected_nodes(
                task.model().nodes.find(&name)?,
                mention.index,
                context.text(),
            );
            facts::of_nodes(task, &nodes.collect::<Vec<_>>())
        }),
        SymbolKind::Constant => (compilation.constants.iter())
            .find(|constant| constant.location == symbol.name)
            .and_then(|constant| Some(vec![fact("value", constant.value.clone()?)])),
        SymbolKind::Pool => (pool_loads(results))
            .find(|(pool, _)| pool.location == symbol.name)
            .map(|(_, load)| facts::of_pool(results, &load)),
        _ => None,
    };
    HoverText {
        heading: heading(file, symbol),
        doc: doc_comment(file, symbol.statement),
        facts: facts.unwrap_or_else(no_figures),
    }
}

/// The declaration, without the body of a task.
pub(super) fn heading(file: &File, symbol: Symbol) -> String {
    let span = symbol.name.span;
    match symbol.kind {
        SymbolKind::Task => format!("task {}", quote_name(&file.name(Name { span }))),
        _ => file.source.text()[symbol.statement.range()].to_owned(),
    }
}

/// An assertion, a task's property, or the word `platform`.
fn of_statement(context: &Context, cursor: Span) -> Option<(Span, HoverText)> {
    let (file, results) = (context.file(), context.results());
    let outer = (file.tree.statements.iter()).find(|outer| outer.span.touches(cursor))?;
    let inner = (outer.children().iter()).find(|inner| inner.span.touches(cursor));
    let statement = inner.unwrap_or(outer);
    let (span, facts) = match (&outer.kind, &statement.kind) {
        (_, StatementKind::Assert(_)) => {
            let found =
                checked_assertions(results).find(|it| it.model.location.span == statement.span);
            (
                statement.span,
                found.map(|it| facts::of_assertion(results, it)),
            )
        }
        (_, StatementKind::Platform(block)) if block.name.span.touches(cursor) => {
            (block.name.span, facts::of_platform(results))
        }
        (StatementKind::Task(block), StatementKind::Property(_)) => {
            let task = task_at(results, file.id.at(block.name.span));
            (statement.span, task.map(facts::of_timing))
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
