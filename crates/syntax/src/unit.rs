/// The unit of a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// `ns`
    Nanosecond,
    /// `us`, `µs` or `μs`
    Microsecond,
    /// `ms`
    Millisecond,
    /// `s`
    Second,
    /// `Hz`: the time of one cycle.
    Hertz,
    /// `kHz`: the time of one cycle.
    Kilohertz,
}

impl Unit {
    /// The unit that `word` spells.
    pub fn parse(word: &str) -> Option<Unit> {
        Some(match word {
            "ns" => Unit::Nanosecond,
            "us" | "µs" | "μs" => Unit::Microsecond,
            "ms" => Unit::Millisecond,
            "s" => Unit::Second,
            "Hz" => Unit::Hertz,
            "kHz" => Unit::Kilohertz,
            _ => return None,
        })
    }

    /// The usual spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            Unit::Nanosecond => "ns",
            Unit::Microsecond => "us",
            Unit::Millisecond => "ms",
            Unit::Second => "s",
            Unit::Hertz => "Hz",
            Unit::Kilohertz => "kHz",
        }
    }

    /// The only unit that a misspelling can mean.
    pub(crate) fn guess(word: &str) -> Option<Unit> {
        // The capital of `µ` looks like `M`, so it could stand for two units.
        if word.contains('Μ') {
            return None;
        }
        let word = word.trim_start_matches('_').to_lowercase();
        let prefix = ["seconds", "second", "secs", "sec", "s"]
            .iter()
            .find_map(|ending| word.strip_suffix(ending));
        match (prefix, word.as_str()) {
            (Some("n" | "nano"), _) => Some(Unit::Nanosecond),
            (Some("u" | "µ" | "μ" | "micro"), _) => Some(Unit::Microsecond),
            (Some("m" | "milli"), _) => Some(Unit::Millisecond),
            (Some(""), _) => Some(Unit::Second),
            (_, "hz" | "hertz" | "fps") => Some(Unit::Hertz),
            (_, "khz" | "kilohertz") => Some(Unit::Kilohertz),
            _ => None,
        }
    }
}
