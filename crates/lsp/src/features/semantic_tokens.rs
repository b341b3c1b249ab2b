//! Colours names by what they mean, and marks the nodes on a longest path. The rest is left to the
//! grammars.

use dagc_compiler::{Location, Mention, SymbolKind, TaskModel};
use dagc_syntax::{Name, Span};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions,
};

use crate::context::Context;
use crate::figures::{longest_through, selected_nodes};

const DECLARATION: u32 = 1;
const READONLY: u32 = 2;
const CRITICAL: u32 = 4;

pub(crate) fn options() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: vec![
                SemanticTokenType::CLASS,
                SemanticTokenType::FUNCTION,
                SemanticTokenType::VARIABLE,
                SemanticTokenType::TYPE,
            ],
            token_modifiers: vec![
                SemanticTokenModifier::DECLARATION,
                SemanticTokenModifier::READONLY,
                SemanticTokenModifier::new("critical"),
            ],
        },
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

pub(crate) fn tokens(context: &Context, within: Option<Span>) -> SemanticTokens {
    let within = within.unwrap_or(context.whole());
    let tasks: FxHashMap<Location, &TaskModel> = (context.results().model().tasks.iter())
        .map(|task| (task.location, task))
        .collect();
    let mut critical = FxHashMap::default();
    let mut is_critical = |mention: &Mention<'_>| {
        let task = tasks.get(&mention.symbol.task?)?;
        let critical = critical
            .entry(task.location)
            .or_insert_with(|| critical_nodes(task));
        let name = context.file().name(Name { span: mention.span });
        let mut nodes = selected_nodes(task.nodes.find(&name)?, mention.index, context.text());
        Some(nodes.any(|node| critical[node.index()]))
    };

    let mentions = context.names().mentions(context.file(), within);
    let mut last = Position::default();
    let visible = mentions.iter().filter(|found| found.span.touches(within));
    let data = visible.map(|mention| {
        let (token_type, modifiers) = match mention.symbol.kind {
            SymbolKind::Task => (0, 0),
            SymbolKind::Node if is_critical(mention) == Some(true) => (1, CRITICAL),
            SymbolKind::Node => (1, 0),
            SymbolKind::Constant => (2, READONLY),
            _ => (3, 0),
        };
        let Range { start, end } = context.range(mention.span);
        let before = std::mem::replace(&mut last, start);
        let is_same_line = before.line == start.line;
        SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if is_same_line { before.character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: modifiers
                | if mention.is_declaration {
                    DECLARATION
                } else {
                    0
                },
        }
    });
    SemanticTokens {
        result_id: None,
        data: data.collect(),
    }
}

fn critical_nodes(task: &TaskModel) -> Vec<bool> {
    let dag = task.graph();
    let through = longest_through(dag).into_iter();
    through.map(|length| length == dag.length()).collect()
}
