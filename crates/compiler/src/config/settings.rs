//! The keys and values of `dagc.toml`.

use std::ops::Range;

use dagc_analysis::Bound;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::suggest::Suggester;
use crate::words::cite;
use crate::{Code, Level, Options};

/// The parser holds many times the text in memory.
const MOST_BYTES: usize = 1 << 20;

/// A place in the text, and what is wrong there.
type Fault = (Range<usize>, String);
type Value<'a> = Spanned<DeValue<'a>>;

/// A key or a string.
struct Word<'a> {
    text: &'a str,
    span: Range<usize>,
}

impl Word<'_> {
    /// `Long_Path` and `long path` are both `long-path`.
    fn plain(&self) -> String {
        self.text.trim().to_lowercase().replace(['_', ' '], "-")
    }

    fn fault(&self, problem: impl std::fmt::Display) -> Fault {
        (self.span.clone(), format!("{} {problem}", cite(self.text)))
    }

    /// The error for a word that is not among the `known` ones.
    fn unknown<'k>(&self, kind: &str, known: impl Iterator<Item = &'k str>, list: &str) -> Fault {
        match Suggester::new(1).nearest(&self.plain(), known) {
            Some(near) => self.fault(format!("is not {kind}; did you mean `{}`?", near.name)),
            None => self.fault(format!("is not {kind}; {list}")),
        }
    }
}

pub(super) fn read(text: &str) -> Result<(Options, Option<Gitignore>), Fault> {
    if text.len() > MOST_BYTES {
        return Err((0..0, "it is larger than the limit of 1 MiB".to_owned()));
    }
    let text = as_toml(text);
    let table = DeTable::parse(&text).map_err(|error| {
        let message = error.message().replace('\n', "; ");
        (error.span().unwrap_or(0..0), message)
    })?;
    let mut options = Options::default();
    let (mut bound, mut exclude) = (None, None);
    for (key, value) in entries(table.get_ref()) {
        let is_repeated = match key.plain().as_str() {
            "bound" => bound.replace(read_bound(value)?).is_some(),
            "exclude" | "excludes" => exclude.replace(read_patterns(value)?).is_some(),
            "lints" | "lint" => {
                let lints = value.get_ref().as_table();
                let lints = lints.ok_or_else(|| expected("a table, under `[lints]`", value))?;
                for (key, value) in entries(lints) {
                    read_lint(&key, value, &mut options)?;
                }
                false
            }
            "allow" | "warn" | "deny" => {
                read_lint(&key, value, &mut options)?;
                false
            }
            name if Code::parse(name).is_some() => {
                return Err(key.fault("belongs under `[lints]`"));
            }
            _ => {
                let known = ["bound", "exclude", "lints"].into_iter();
                let list = "there are `bound`, `exclude` and `[lints]`";
                return Err(key.unknown("a setting", known, list));
            }
        };
        if is_repeated {
            return Err(key.fault("is given twice"));
        }
    }
    options.bound = bound.unwrap_or_default();
    Ok((options, exclude))
}

/// TOML knows no lone CR and no no-break space. Every offset stays as it was.
fn as_toml(text: &str) -> String {
    let lines: Vec<String> = (text.split("\r\n"))
        .map(|part| part.replace('\r', "\n"))
        .collect();
    let text = lines.join("\r\n");
    if text.contains('\u{A0}') && DeTable::parse(&text).is_err() {
        text.replace('\u{A0}', "  ")
    } else {
        text
    }
}

/// In the order written, so that the first fault is the one reported.
fn entries<'a>(table: &'a DeTable<'a>) -> Vec<(Word<'a>, &'a Value<'a>)> {
    let mut entries: Vec<_> = (table.iter())
        .map(|(key, value)| {
            let (text, span) = (key.get_ref(), key.span());
            (Word { text, span }, value)
        })
        .collect();
    entries.sort_by_key(|(key, _)| key.span.start);
    entries
}

fn expected(what: &str, value: &Value<'_>) -> Fault {
    let found = value.get_ref().type_str();
    (value.span(), format!("expected {what}, not this {found}"))
}

fn string<'a>(value: &'a Value<'a>, what: &str) -> Result<Word<'a>, Fault> {
    let text = value.get_ref().as_str();
    Ok(Word {
        text: text.ok_or_else(|| expected(what, value))?,
        span: value.span(),
    })
}

/// A list of strings, or one by itself.
fn strings<'a>(value: &'a Value<'a>, what: &str) -> Result<Vec<Word<'a>>, Fault> {
    match value.get_ref().as_array() {
        Some(items) => items.iter().map(|item| string(item, what)).collect(),
        None => Ok(vec![string(value, what)?]),
    }
}

fn read_bound(value: &Value<'_>) -> Result<Bound, Fault> {
    const CHOICES: &str = r#""graham", "long-path" or "multi-path""#;
    let word = string(value, CHOICES)?;
    match word.plain().replace('-', "").as_str() {
        "graham" => Ok(Bound::Graham),
        "longpath" => Ok(Bound::LongPath),
        "multipath" => Ok(Bound::MultiPath),
        _ => Err(word.fault(format!("is not a bound; use {CHOICES}"))),
    }
}

fn read_patterns(value: &Value<'_>) -> Result<Gitignore, Fault> {
    let mut patterns = GitignoreBuilder::new(".");
    for word in strings(value, "a pattern in quotes")? {
        let (negation, pattern) = word.text.split_at(usize::from(word.text.starts_with('!')));
        if pattern.starts_with("../") {
            return Err(word.fault("is outside the folder that this file applies to"));
        }
        // To git, `./a` matches nothing.
        let pattern = (pattern.strip_prefix('.'))
            .filter(|rest| rest.starts_with('/'))
            .unwrap_or(pattern);
        if let Err(error) = patterns.add_line(None, &format!("{negation}{pattern}")) {
            let reason = match error {
                ignore::Error::Glob { err, .. } => err,
                other => other.to_string(),
            };
            return Err(word.fault(format!("is not a pattern: {reason}")));
        }
    }
    (patterns.build()).map_err(|error| (value.span(), error.to_string()))
}

fn level(word: &Word<'_>) -> Option<Level> {
    match word.plain().as_str() {
        "allow" | "off" | "ignore" => Some(Level::Allow),
        "warn" | "warning" => Some(Level::Warn),
        "deny" | "error" => Some(Level::Deny),
        _ => None,
    }
}

/// `code = "level"`, or `level = ["code", ...]`.
fn read_lint(key: &Word<'_>, value: &Value<'_>, options: &mut Options) -> Result<(), Fault> {
    const CHOICES: &str = r#""allow", "warn" or "deny""#;
    if let Some(level) = level(key) {
        let names = strings(value, "a code in quotes")?;
        return (names.iter()).try_for_each(|name| set(name, code(name)?, level, options));
    }
    if matches!(key.plain().as_str(), "bound" | "exclude" | "excludes") {
        return Err(key.fault("must stand above `[lints]`"));
    }
    let code = code(key)?;
    let word = string(value, CHOICES)?;
    let level = level(&word).ok_or_else(|| word.fault(format!("is not a level; use {CHOICES}")))?;
    set(key, code, level, options)
}

fn code(name: &Word<'_>) -> Result<Code, Fault> {
    Code::parse(&name.plain()).ok_or_else(|| {
        let known = Code::ALL.iter().map(|code| code.name());
        name.unknown("a code", known, "`dagc explain` lists them")
    })
}

fn set(name: &Word<'_>, code: Code, level: Level, options: &mut Options) -> Result<(), Fault> {
    if !code.is_lint() && level != Level::Deny {
        return Err(name.fault("is an error, and errors cannot be silenced"));
    }
    match options.levels.insert(code, level) {
        Some(earlier) if earlier != level => Err(name.fault("is given two levels")),
        _ => Ok(()),
    }
}
