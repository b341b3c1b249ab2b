use crate::Span;

/// Something in the text that the parser could not accept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// Its kind.
    pub kind: SyntaxErrorKind,
    /// Its span in the text.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// How to fix it, where the message and the repair do not say.
    pub help: Option<String>,
    /// An edit that fixes it.
    pub repair: Option<Repair>,
}

/// The kinds of [`SyntaxError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyntaxErrorKind {
    /// The text breaks the grammar.
    Grammar,
    /// The text passes one of the [`limits`](crate::limits).
    Limit,
    /// The text is another tool's graph, which `dagc import` converts.
    ImportableGraph,
}

/// A replacement that fixes a [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// What to replace.
    pub span: Span,
    /// What to put there.
    pub text: String,
    /// Whether the author can have meant nothing else.
    pub is_certain: bool,
}

impl SyntaxError {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        let kind = SyntaxErrorKind::Grammar;
        SyntaxError {
            kind,
            span,
            message: message.into(),
            help: None,
            repair: None,
        }
    }

    pub(crate) fn limit(span: Span, message: String) -> Self {
        SyntaxError {
            kind: SyntaxErrorKind::Limit,
            ..SyntaxError::new(span, message)
        }
    }

    /// A typo that has one reading: `text` in place of `span`.
    pub(crate) fn typo(span: Span, message: impl Into<String>, text: impl Into<String>) -> Self {
        let repair = Some(Repair {
            span,
            text: text.into(),
            is_certain: true,
        });
        SyntaxError {
            repair,
            ..SyntaxError::new(span, message)
        }
    }

    pub(crate) fn with_guess(self, span: Span, text: impl Into<String>) -> Self {
        SyntaxError {
            repair: Some(Repair {
                span,
                text: text.into(),
                is_certain: false,
            }),
            ..self
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        SyntaxError {
            help: Some(help.into()),
            ..self
        }
    }
}

/// Source text in backticks, cut short enough for a message.
pub(crate) fn cite(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
