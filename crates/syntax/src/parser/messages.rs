//! Error messages for statements that the grammar refuses.

use chumsky::error::{Rich, RichPattern};

use super::{Scope, span_of};
use crate::error::cite;
use crate::tree::PropertyKind;
use crate::{Keyword, Span, SyntaxError, Token, TokenKind as Kind};

pub(super) const NAME: &str = "a name";
pub(super) const VALUE: &str = "a value";
pub(super) const UNIT: &str = "a unit";
pub(super) const OPERATOR: &str = "an operator";
pub(super) const ON_POOL: &str = "`on` and a pool";
const END: &str = "the end of the statement";
const STATEMENTS: &[&str] = &["node", "const", "assert", "order", "import", "pool"];
const QUOTE_IT: &str = "a name that is not an identifier goes in quotes, as in `\"front-left\"`";

pub(super) fn unexpected(
    text: &str,
    tokens: &[Token],
    error: Option<&Rich<'_, Kind>>,
) -> SyntaxError {
    if let Some(error) = unclosed_quote(tokens) {
        return error;
    }
    let offset = error
        .filter(|error| error.found().is_some())
        .map(|error| error.span().start);
    let at = offset.map_or(tokens.len(), |offset| {
        tokens.partition_point(|token| (token.span.start as usize) < offset)
    });
    let expected = if at == 0 {
        "a statement".to_owned()
    } else {
        expectation(error)
    };
    let written = |token: &Token| describe(&text[token.span.range()]);
    let previous = at.checked_sub(1).map(|at| tokens[at]);
    let Some(found) = tokens.get(at) else {
        let last = previous.unwrap_or(Token {
            kind: Kind::Invalid,
            span: Span::default(),
        });
        return SyntaxError::new(
            last.span,
            format!("expected {expected} after {}", written(&last)),
        );
    };
    let error = SyntaxError::new(
        found.span,
        format!("expected {expected}, found {}", written(found)),
    );
    let continues_name =
        previous.is_some_and(|token| token.kind.is_word() && token.span.end == found.span.start);
    let is_latency = matches!(tokens, [first, second, ..]
        if [first.kind, second.kind] == [Keyword::Assert, Keyword::Latency].map(Kind::Keyword));
    let is_node = tokens[0].kind == Kind::Keyword(Keyword::Node);
    let follows_on = previous.is_some_and(|token| token.kind == Kind::Keyword(Keyword::On));
    let help = match (&text[found.span.range()], found.kind) {
        (">" | ">=" | "==" | "=", _) if tokens[0].kind == Kind::Keyword(Keyword::Assert) => {
            "dagc proves upper bounds, so an assertion compares with `<=` or `<`"
        }
        (_, Kind::Comma | Kind::OpenBrace | Kind::PairArrow) if is_latency => {
            "a latency is one path of tasks or nodes, as in `latency(camera.track -> plan)`"
        }
        _ if is_node && (matches!(&text[found.span.range()], "on" | "@") || follows_on) => {
            "a pool's name goes after the time, as in `node detect: 12ms on gpu`"
        }
        ("<-", _) => "an edge points from what runs first to what runs next, with `->`",
        (".", _)
            if continues_name
                && tokens.iter().any(|token| token.kind.is_arrow())
                && !is_latency =>
        {
            "an edge joins nodes of one task; a name with a point goes in quotes, as in `\"a.b\"`"
        }
        ("-" | "." | "/", _) if continues_name => QUOTE_IT,
        (_, Kind::Number) if at == 0 || expected.contains(NAME) => QUOTE_IT,
        (_, Kind::Comma) if tokens.iter().any(|token| token.kind.is_arrow()) => {
            "several nodes on one side of an arrow go in braces, as in `a -> {b, c}`"
        }
        (_, kind) if kind.is_name() && expected.contains(END) => {
            "a statement ends at a line end or `;`"
        }
        _ => return error,
    };
    error.with_help(help)
}

/// An invisible character is named by its number.
fn describe(written: &str) -> String {
    let mut characters = written.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) if !only.is_ascii_graphic() && !only.is_alphanumeric() => {
            format!("the character U+{:04X}", u32::from(only))
        }
        _ => cite(written),
    }
}

fn expectation(error: Option<&Rich<'_, Kind>>) -> String {
    let mut choices: Vec<String> = Vec::new();
    for pattern in error.iter().flat_map(|error| error.expected()) {
        let choice = match pattern {
            // These may follow nearly anything, and are seldom what is missing.
            RichPattern::Label(label) if [UNIT, OPERATOR, ON_POOL].contains(&label.as_ref()) => {
                continue;
            }
            RichPattern::Token(kind)
                if matches!(**kind, Kind::OpenBracket | Kind::Keyword(Keyword::Core)) =>
            {
                continue;
            }
            RichPattern::Token(kind) => kind.spelling().map(|spelling| format!("`{spelling}`")),
            RichPattern::Label(label) => Some(label.to_string()),
            RichPattern::EndOfInput => Some(END.to_owned()),
            _ => None,
        };
        choices.extend(choice.filter(|choice| !choices.contains(choice)));
    }
    match choices.pop() {
        None => END.to_owned(),
        Some(last) if choices.is_empty() => last,
        Some(last) => format!("{} or {last}", choices.join(", ")),
    }
}

fn unclosed_quote(tokens: &[Token]) -> Option<SyntaxError> {
    let token = tokens
        .iter()
        .find(|token| token.kind == Kind::UnclosedQuote)?;
    Some(SyntaxError::new(
        token.span,
        "this quote is not closed on its line",
    ))
}

/// `perod: 10ms` and `nod a: 1` are better not read as edges that lack an arrow.
pub(super) fn unknown_statement(text: &str, tokens: &[Token], scope: Scope) -> Option<SyntaxError> {
    let [first, second, rest @ ..] = tokens else {
        return None;
    };
    let word = &text[first.span.range()];
    // A keyword in the wrong case is a typo with a repair of its own.
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
    let is_known = STATEMENTS.iter().any(|keyword| is(keyword))
        || PropertyKind::ALL.iter().any(|kind| is(kind.text()));
    if !first.kind.is_word() || is_known || unclosed_quote(tokens).is_some() {
        return None;
    }
    let opens_block = tokens.last()?.kind == Kind::CloseBrace
        && !tokens.iter().any(|token| token.kind.is_arrow());
    match second.kind {
        Kind::Colon | Kind::Equals => Some(unknown_property(word, first.span, scope)),
        kind if kind.is_name() && !rest.is_empty() || opens_block => {
            let error = SyntaxError::new(first.span, format!("unknown statement {}", cite(word)));
            Some(match nearest(word, STATEMENTS) {
                Some(keyword) => did_you_mean(error, keyword),
                None if ["for", "foreach", "while", "loop", "repeat"]
                    .iter()
                    .any(|word| is(word)) =>
                {
                    error.with_help(
                        "there are no loops; `node x[4]: 1ms` declares four copies of a node",
                    )
                }
                None => error.with_help(contents(scope)),
            })
        }
        _ => None,
    }
}

fn unknown_property(word: &str, span: Span, scope: Scope) -> SyntaxError {
    let error = SyntaxError::new(span, format!("unknown property {}", cite(word)));
    let belongs = |kind: &&PropertyKind| match scope {
        Scope::Task => kind.in_task(),
        Scope::Platform => kind.in_platform(),
        Scope::File => false,
    };
    let known: Vec<_> = (PropertyKind::ALL.iter().filter(belongs))
        .map(|kind| kind.text())
        .collect();
    match (scope, word.to_ascii_lowercase().as_str()) {
        // No fix, since `rate: 30` is not `period: 30`.
        (Scope::Task, "rate" | "frequency" | "freq" | "fps" | "hz") => {
            error.with_help("a rate is written as a period, as in `period: 30Hz`")
        }
        (Scope::Task, "interval" | "cycle") => did_you_mean(error, "period"),
        (Scope::Task, "pipelined" | "pipeline") => error.with_help("write `releases: pipelined`"),
        (Scope::Task, "prio") => did_you_mean(error, "priority"),
        (Scope::Task, "core" | "cpu" | "affinity") => error.with_help(
            "did you mean `cores: N` for N dedicated cores, or `pin: K` to run on core K?",
        ),
        (Scope::Platform, "cpu" | "cpus" | "processors" | "threads") => {
            did_you_mean(error, "cores")
        }
        (Scope::Platform, "scheduler" | "policy") => did_you_mean(error, "shared"),
        (_, word) => match nearest(word, &known) {
            Some(keyword) => did_you_mean(error, keyword),
            None => error.with_help(contents(scope)),
        },
    }
}

fn did_you_mean(error: SyntaxError, keyword: &str) -> SyntaxError {
    let span = error.span;
    error
        .with_help(format!("did you mean `{keyword}`?"))
        .with_guess(span, keyword)
}

/// What may stand in a scope.
fn contents(scope: Scope) -> &'static str {
    match scope {
        Scope::File => {
            "the top level has `import`, `platform`, `task`, `const name = value` and `assert`"
        }
        Scope::Platform => {
            "the platform has `cores`, `shared`, and pools of other units, as in `pool gpu: 1`"
        }
        Scope::Task => {
            "a task has `node name: time`, edges such as `a -> b`, `const`, `assert`, and the properties \
             `period`, `deadline`, `max_period`, `cores`, `releases`, `priority` and `pin`"
        }
    }
}

fn nearest(word: &str, known: &[&'static str]) -> Option<&'static str> {
    let is_near =
        |known: &&str| word.len() < 12 && strsim::osa_distance(word, known) <= known.len() / 3;
    known.iter().copied().find(is_near)
}

pub(super) fn bad_header(text: &str, tokens: &[Token], keyword: Option<Keyword>) -> SyntaxError {
    let header = span_of(tokens);
    unclosed_quote(tokens).unwrap_or_else(|| match keyword {
        Some(Keyword::Platform) => SyntaxError::new(header, "expected `{` right after `platform`"),
        Some(_) if tokens.len() == 1 => {
            SyntaxError::new(header, "expected the task's name after `task`")
        }
        Some(_) => {
            SyntaxError::new(header, "expected one name between `task` and `{`").with_help(QUOTE_IT)
        }
        None => {
            let first = tokens.first().map_or(header, |token| token.span);
            let word = &text[first.range()];
            let error = SyntaxError::new(
                first,
                format!("expected `task` or `platform`, found {}", describe(word)),
            );
            match nearest(word, &["task", "platform"]) {
                Some(keyword) => error.with_guess(first, keyword),
                None => error,
            }
        }
    })
}
