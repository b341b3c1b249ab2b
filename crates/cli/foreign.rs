//! Another tool's graph where a `.dag` file is expected.

use dagc_compiler::{Code, Compilation, FileId, Severity};
use dagc_formats::detect;
use dagc_syntax::tree::StatementKind;

/// Replaces the many errors of such a file, and their fixes, with one that says to import it.
pub(crate) fn point_to_import(compilation: &mut Compilation) {
    let root = compilation.file(FileId::ROOT);
    let (text, tree) = (root.source.text(), &root.tree);
    let has_task = || (tree.statements.iter()).any(|it| matches!(it.kind, StatementKind::Task(_)));
    if tree.errors.is_empty() || dagc_compiler::is_dag_file(&root.path) && has_task() {
        return;
    }
    let first = compilation.diagnostics.first();
    let (Some(format), Some(mut diagnostic)) = (detect(text), first.cloned()) else {
        return;
    };
    let start = text.len() - text.trim_start().len();
    let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
    let end = start + line.trim_end().floor_char_boundary(60);
    let path = root.path.to_string_lossy();
    let is_plain = |c: char| c.is_alphanumeric() || "/\\._-".contains(c);
    let argument = match &*path {
        "<stdin>" => "-".to_owned(),
        path if path.chars().all(is_plain) => path.to_owned(),
        path => format!("'{}'", path.replace('\'', r"'\''")),
    };

    diagnostic.code = Code::Syntax;
    diagnostic.severity = Severity::Error;
    diagnostic.location = FileId::ROOT.at((start..end).into());
    diagnostic.message = format!("this is a graph in the `{format}` format: import it first");
    diagnostic.help = Some(format!("`dagc import {argument}` prints it as a .dag file"));
    (diagnostic.caption, diagnostic.verdict) = (None, None);
    diagnostic.labels.clear();
    diagnostic.notes.clear();
    diagnostic.fixes.clear();
    compilation.diagnostics = vec![diagnostic];
    compilation.system.tasks.clear();
}
