//! `// dagc: allow(code, ...)` comments.

use dagc_syntax::tree::{Block, Statement, StatementKind};
use dagc_syntax::{Span, line_ending};
use rustc_hash::FxHashMap;

use crate::fix::removal;
use crate::suggest::Suggester;
use crate::words::cite;
use crate::{Code, Compilation, Diagnostic, File, FileId, Fix, Location, Options};

/// One code in one comment.
struct Allow<'a> {
    name: &'a str,
    location: Location,
    /// The comment, if it holds nothing but this code.
    whole_comment: Option<Span>,
    is_used: bool,
}

/// Drops the warnings that comments allow, and reports comments that allow nothing. `is_complete` says
/// whether every lint had the chance to run.
pub(crate) fn apply(
    files: &[File],
    options: &Options,
    is_complete: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut allows = Allows {
        files,
        list: Vec::new(),
        by_target: FxHashMap::default(),
    };
    for file in files {
        file.tree
            .comments
            .iter()
            .for_each(|&comment| allows.read(file, comment));
    }
    if allows.list.is_empty() {
        return;
    }
    diagnostics.retain(|diagnostic| !allows.silence(diagnostic));
    let mut suggester = Suggester::new(1);
    // An imported file may need its comments when it is checked on its own.
    let unused: Vec<Diagnostic> = (allows.list.iter())
        .filter(|allow| !allow.is_used && allow.location.file == FileId::ROOT)
        .filter_map(|allow| report(allow, &files[0], options, is_complete, &mut suggester))
        .collect();
    diagnostics.extend(
        unused
            .into_iter()
            .filter(|diagnostic| !allows.silence(diagnostic)),
    );
}

/// The edit that adds a comment to allow one of the compilation's diagnostics, if a comment can.
pub fn allowing_fix(compilation: &Compilation, diagnostic: &Diagnostic) -> Option<Fix> {
    let (code, span) = (diagnostic.code, diagnostic.location.span);
    let file = compilation.file(diagnostic.location.file);
    let statements = &file.tree.statements;
    let start = match code {
        _ if !code.is_lint() => return None,
        Code::Encoding => 0,
        Code::UnusedAllow => target(file, span)?.start,
        _ => {
            let outer = enclosing(statements, span)?;
            let inner = block(outer).and_then(|block| enclosing(&block.statements, span));
            inner.unwrap_or(outer).span.start
        }
    };
    let (text, lines) = (file.source.text(), file.source.lines());
    let before = file.text(lines.line_span(text, lines.line(start)).to(Span::at(start)));
    let indent = &before[..before.len() - before.trim_start().len()];
    let new_line = format!("{}{indent}", line_ending(text));
    // The comment needs a line of its own, or it would trail the statement before.
    let (lead, gap) = match indent == before {
        true => ("", 0),
        false => (&*new_line, before.len() - before.trim_end().len()),
    };
    Some(Fix::offer(
        format!("Allow `{code}` here"),
        (start as usize - gap..start as usize).into(),
        format!("{lead}// dagc: allow({code}){new_line}"),
    ))
}

struct Allows<'a> {
    files: &'a [File],
    list: Vec<Allow<'a>>,
    by_target: FxHashMap<(Location, Code), Vec<usize>>,
}

impl<'a> Allows<'a> {
    fn read(&mut self, file: &'a File, comment: Span) {
        let text = file.text(comment);
        let Some((list, rest)) = (text.strip_prefix("//"))
            .and_then(|text| text.trim_start().strip_prefix("dagc:"))
            .and_then(|text| text.trim_start().strip_prefix("allow"))
            .and_then(|text| text.trim_start().strip_prefix('('))
            .and_then(|text| text.split_once(')'))
        else {
            return;
        };
        let is_alone = !list.contains(',') && rest.trim().is_empty();
        let statement = target(file, comment);
        let mut start = comment.end as usize - rest.len() - 1 - list.len();
        for item in list.split(',') {
            let name = item.trim();
            let name_start = start + item.len() - item.trim_start().len();
            start += item.len() + 1;
            if name.is_empty() {
                continue;
            }
            let code = Code::parse(name).filter(|code| code.is_lint());
            let target = if code == Some(Code::Encoding) {
                Some(WHOLE_FILE)
            } else {
                statement
            };
            if let (Some(code), Some(target)) = (code, target) {
                self.by_target
                    .entry((file.id.at(target), code))
                    .or_default()
                    .push(self.list.len());
            }
            let location = file.id.at((name_start..name_start + name.len()).into());
            self.list.push(Allow {
                name,
                location,
                whole_comment: is_alone.then_some(comment),
                is_used: false,
            });
        }
    }

    /// Whether a comment allows this diagnostic. Such comments count as used.
    fn silence(&mut self, diagnostic: &Diagnostic) -> bool {
        let Location { file: id, span } = diagnostic.location;
        let file = &self.files[id.index()];
        let outer = enclosing(&file.tree.statements, span);
        let inner = outer.and_then(|outer| enclosing(&block(outer)?.statements, span));
        // An `unused-allow` stands in a comment, beside the statement and not in it.
        let beside = (diagnostic.code == Code::UnusedAllow).then(|| target(file, span));
        let targets = [
            Some(WHOLE_FILE),
            outer.map(|s| s.span),
            inner.map(|s| s.span),
            beside.flatten(),
        ];
        let mut is_allowed = false;
        for target in targets.into_iter().flatten() {
            if let Some(allows) = self.by_target.get_mut(&(id.at(target), diagnostic.code)) {
                allows.drain(..).for_each(|at| self.list[at].is_used = true);
                is_allowed = true;
            }
        }
        is_allowed
    }
}

/// The target of `allow(encoding)`, which applies to the whole file.
const WHOLE_FILE: Span = Span {
    start: 0,
    end: u32::MAX,
};

fn block(statement: &Statement) -> Option<&Block> {
    match &statement.kind {
        StatementKind::Task(block) | StatementKind::Platform(block) => Some(block),
        _ => None,
    }
}

fn enclosing(statements: &[Statement], span: Span) -> Option<&Statement> {
    let at = statements.partition_point(|statement| statement.span.end <= span.start);
    statements
        .get(at)
        .filter(|statement| statement.span.contains(span))
}

/// The statement that a comment trails or precedes.
fn target(file: &File, comment: Span) -> Option<Span> {
    let lines = file.source.lines();
    let line = lines.line_span(file.source.text(), lines.line(comment.start));
    let mut statements = file.tree.statements.as_slice();
    let mut header = None;
    while let Some(around) = enclosing(statements, comment) {
        let Some(block) = block(around) else {
            return Some(around.span);
        };
        header = (line.start <= block.body.start).then_some(around.span);
        statements = &block.statements;
    }
    let next = statements.partition_point(|statement| statement.span.end <= comment.start);
    let previous = statements[..next].last().map(|previous| previous.span);
    let trailed = previous.filter(|previous| previous.end >= line.start);
    trailed
        .or(header)
        .or(statements.get(next).map(|next| next.span))
}

fn report(
    allow: &Allow<'_>,
    file: &File,
    options: &Options,
    is_complete: bool,
    suggester: &mut Suggester,
) -> Option<Diagnostic> {
    let name = cite(allow.name);
    let unused = |message| Diagnostic::new(Code::UnusedAllow, allow.location, message);
    let Some(code) = Code::parse(allow.name) else {
        let diagnostic = unused(format!("there is no diagnostic called {name}"));
        return Some(
            match suggester.nearest(allow.name, Code::ALL.iter().map(|code| code.name())) {
                Some(near) => diagnostic
                    .with_help(format!("did you mean `{}`?", near.name))
                    .with_fix(Fix::offer(
                        format!("Replace with `{}`", near.name),
                        allow.location.span,
                        near.name,
                    )),
                None => diagnostic.with_help("`dagc explain` lists the codes"),
            },
        );
    };
    let message = if !code.is_lint() {
        format!("{name} is an error, and errors cannot be allowed")
    } else if is_complete
        && options.reports(code)
        && code != Code::UnusedAllow
        && !code.is_about_traces()
    {
        format!("there is no {name} warning here to allow")
    } else {
        return None;
    };
    let remove = |comment| {
        Fix::offer(
            "Remove the comment",
            removal(file.source.text(), comment),
            "",
        )
        .safe_if(true)
    };
    Some(unused(message).with_fix(allow.whole_comment.map(remove)))
}
