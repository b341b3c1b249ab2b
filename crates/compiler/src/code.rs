//! The table of diagnostic codes.

use std::fmt;

/// What becomes of a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// It is not reported.
    Allow,
    /// It is a warning.
    Warn,
    /// It is an error.
    Deny,
}

/// A code cannot exist without its page, which is `pages/NAME.md`.
macro_rules! codes {
    ($($variant:ident $name:literal $level:ident,)*) => {
        /// The kind of a diagnostic.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Code {
            /// Every code, errors first.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            fn row(self) -> (&'static str, Level, &'static str) {
                match self {
                    $(Code::$variant => ($name, Level::$level, include_str!(concat!("../pages/", $name, ".md"))),)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" Deny,
    UnknownName "unknown-name" Deny,
    DuplicateName "duplicate-name" Deny,
    Cycle "cycle" Deny,
    UnitMismatch "unit-mismatch" Deny,
    InvalidValue "invalid-value" Deny,
    UnreadableFile "unreadable-file" Deny,
    LimitExceeded "limit-exceeded" Deny,
    DeadlineInfeasible "deadline-infeasible" Deny,
    DeadlineMissed "deadline-missed" Deny,
    DeadlineUnproven "deadline-unproven" Deny,
    PlatformOverloaded "platform-overloaded" Deny,
    AssertionFailed "assertion-failed" Deny,
    NoDeadline "no-deadline" Warn,
    DeadlineExceedsPeriod "deadline-exceeds-period" Warn,
    EmptyTask "empty-task" Warn,
    DuplicateEdge "duplicate-edge" Warn,
    UnusedConst "unused-const" Warn,
    UnusedAllow "unused-allow" Warn,
    Encoding "encoding" Warn,
    IsolatedNode "isolated-node" Warn,
    ExcessCores "excess-cores" Warn,
    ScaledFrequency "scaled-frequency" Warn,
    LowPercentile "low-percentile" Warn,
    RedundantEdge "redundant-edge" Allow,
    TightSlack "tight-slack" Allow,
    IgnoredPlatform "ignored-platform" Warn,
    UnusedPool "unused-pool" Warn,
    TimeExceeded "time-exceeded" Deny,
    EdgeBroken "edge-broken" Deny,
    EarlyRelease "early-release" Deny,
    DeadlineOverrun "deadline-overrun" Deny,
    TraceMismatch "trace-mismatch" Deny,
    IdleCore "idle-core" Warn,
    NotVerified "not-verified" Warn,
    IncompleteTrace "incomplete-trace" Warn,
}

impl Code {
    /// The code with this name.
    pub fn parse(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// The word that users see, such as `deadline-missed`.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// The level that it has unless the user sets one.
    pub fn default_level(self) -> Level {
        self.row().1
    }

    /// Whether users may set its level. The others are always errors.
    pub fn is_lint(self) -> bool {
        self.default_level() != Level::Deny
    }

    /// Whether it comes from a trace, so that only `dagc verify` reports it.
    pub fn is_about_traces(self) -> bool {
        (Code::TimeExceeded..=Code::NotVerified).contains(&self)
    }

    /// Its page, in Markdown: a one-line summary, the reasons, a bad example and a good one.
    pub fn page(self) -> &'static str {
        self.row().2
    }

    /// The first line of its page.
    pub fn summary(self) -> &'static str {
        self.page().lines().next().unwrap_or_default()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
