//! Applies the fixes that are safe, and builds the edits that several diagnostics share.

use std::sync::Arc;

use dagc_syntax::{Span, line_ending};
use rustc_hash::FxHashSet;

use crate::{Compilation, Diagnostic, Edit, FileId, Fix, Options, Source, Sources, compile_source};

/// A fix can uncover another finding, so fixes are applied in rounds.
const ROUNDS: usize = 16;

/// Applies safe fixes to the checked file's text, in memory, until none is left. Returns the
/// compilation of the fixed text and the number of fixes.
///
/// A fix that would leave its statement with a new error is not applied, and loses its mark as safe.
pub fn apply_safe_fixes(
    mut compilation: Compilation,
    sources: &dyn Sources,
    options: &Options,
) -> (Compilation, usize) {
    let mut applied = 0;
    for _ in 0..ROUNDS {
        let fixes = next_fixes(&compilation);
        if fixes.is_empty() {
            break;
        }
        let root = compilation.file(FileId::ROOT);
        let edits: Vec<&Edit> = fixes.iter().flat_map(|fix| &fix.edits).collect();
        let source = root
            .source
            .with_text(edited(root.source.text(), edits.iter().copied()));
        let fixed = compile_source(&root.path, Arc::new(source), sources, options);
        let (count, harmed) = (fixes.len(), harmed_statements(&compilation, &edits, &fixed));
        if harmed.is_empty() {
            (compilation, applied) = (fixed, applied + count);
            continue;
        }
        let root = &compilation.files[FileId::ROOT.index()];
        let found = compilation
            .diagnostics
            .iter_mut()
            .filter(|found| found.location.file == root.id);
        for fix in found.flat_map(|found| &mut found.fixes) {
            let is_harmful = |edit: &Edit| {
                root.statement_at(edit.span)
                    .is_some_and(|at| harmed.contains(&at))
            };
            fix.is_safe &= !fix.edits.iter().any(is_harmful);
        }
    }
    (compilation, applied)
}

/// The fixes of one round, in order. Of fixes that overlap, the later waits for the next round.
fn next_fixes(compilation: &Compilation) -> Vec<&Fix> {
    let mut fixes: Vec<&Fix> = (compilation.diagnostics.iter())
        .filter(|diagnostic| diagnostic.location.file == FileId::ROOT)
        .filter_map(|diagnostic| diagnostic.fixes.iter().find(|fix| fix.is_safe))
        .collect();
    fixes.sort_by_key(|fix| fix.edits.first().map(|edit| edit.span));
    let mut free_from = 0;
    fixes.retain(|fix| {
        let ends = fix.edits.first().zip(fix.edits.last());
        ends.filter(|(first, _)| first.span.start >= free_from)
            .inspect(|(_, last)| free_from = last.span.end)
            .is_some()
    });
    fixes
}

/// The statements of `before` that `edits` change, and that have an error in `after` which is new
/// and has no safe fix. Verdicts do not count, since a task with an error has none.
fn harmed_statements(
    before: &Compilation,
    edits: &[&Edit],
    after: &Compilation,
) -> FxHashSet<Span> {
    fn errors(compilation: &Compilation) -> impl Iterator<Item = (Span, &Diagnostic)> {
        let root = compilation.file(FileId::ROOT);
        (compilation.diagnostics.iter())
            .filter(|found| !found.code.is_lint() && found.verdict.is_none())
            .flat_map(move |found| {
                let labels = found.labels.iter().map(|label| label.location);
                (labels.chain([found.location]))
                    .filter(|location| location.file == FileId::ROOT)
                    .filter_map(move |location| Some((root.statement_at(location.span)?, found)))
            })
    }
    let known: FxHashSet<_> = errors(before)
        .map(|(at, found)| (at, &found.message))
        .collect();
    let mut remaining: Vec<_> = errors(after)
        .filter(|(_, found)| !found.fixes.iter().any(|fix| fix.is_safe))
        .map(|(at, found)| (at, &found.message))
        .collect();
    remaining.sort_unstable();
    let (mut harmed, mut growth, mut last) = (FxHashSet::default(), 0_u32, None);
    for edit in edits {
        let moved = Span::at(edit.span.start.wrapping_add(growth));
        growth = (growth.wrapping_add(edit.text.len() as u32))
            .wrapping_sub(edit.span.end - edit.span.start);
        let old = before.file(FileId::ROOT).statement_at(edit.span);
        // A statement that is removed can have no error.
        let new = after
            .file(FileId::ROOT)
            .statement_at(moved)
            .filter(|_| !edit.text.is_empty());
        let Some((old, new)) = old
            .zip(new)
            .filter(|&pair| last.replace(pair) != Some(pair))
        else {
            continue;
        };
        let errors = &remaining[remaining.partition_point(|(at, _)| *at < new)..];
        let mut errors = errors.iter().take_while(|(at, _)| *at == new);
        if errors.any(|(_, message)| !known.contains(&(old, message))) {
            harmed.insert(old);
        }
    }
    harmed
}

/// `text` after edits that are in order and apart.
pub(crate) fn edited<'a>(text: &str, edits: impl IntoIterator<Item = &'a Edit>) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits {
        result += &text[copied..edit.span.start as usize];
        result += &edit.text;
        copied = edit.span.end as usize;
    }
    result + &text[copied..]
}

/// What to delete so that `span` is gone: its whole line if nothing else stands there.
pub(crate) fn removal(text: &str, span: Span) -> Span {
    const BLANK: [char; 2] = [' ', '\t'];
    let before = text[..span.start as usize].trim_end_matches(BLANK);
    let after = text[span.end as usize..].trim_start_matches(BLANK);
    let after = after
        .strip_prefix(';')
        .map_or(after, |rest| rest.trim_start_matches(BLANK));
    let next_line = ["\r\n", "\n", "\r"]
        .iter()
        .find_map(|end| after.strip_prefix(end))
        .or(after.is_empty().then_some(""));
    let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
    let (start, rest) = match next_line {
        Some(next_line) if starts_line => (before.len(), next_line),
        Some(_) => (before.len(), after),
        None => (span.start as usize, after),
    };
    (start..text.len() - rest.len()).into()
}

/// The text that, put in front of the statement at `offset`, adds `statement` before it.
pub(crate) fn statement_before(source: &Source, offset: u32, statement: &str) -> String {
    let lines = source.lines();
    let line_start = lines.line_span(source.text(), lines.line(offset)).start;
    let indent = &source.text()[line_start as usize..offset as usize];
    if indent.len() <= 80 && indent.trim().is_empty() {
        format!(
            "{statement}{}{indent}",
            line_ending(&source.text()[offset as usize..])
        )
    } else {
        format!("{statement}; ")
    }
}
