//! What an attribute says about its node, edge or graph.

use super::Key;
use super::words::{self, LOWER_PARTS, TIME_PARTS, UPPER_PARTS, consists_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A node's execution time.
    Time,
    /// A worst case such as `max` or `p99`, which is the time in a graph without [`Role::Time`].
    UpperTime,
    /// A best or average case.
    LowerTime,
    /// `label` or `cost`: the time in a graph that has nothing better.
    FallbackTime,
    /// `weight` or the like, which is the time only if `--wcet-attr` says so.
    Weight,
    /// The name of a file of measured times.
    Samples,
    Period,
    /// The period, if it is given in hertz.
    Rate,
    /// Counted from the task's release.
    Deadline,
    /// The longest time between releases.
    MaxPeriod,
    /// The task's dedicated cores.
    Cores,
    /// The unit of the bare numbers beside it.
    Unit(UnitOf),
    /// The time that an edge takes. On a node, that of each edge into it.
    Cost,
    /// The size or weight of an edge, which stands for its cost if it is the larger.
    EdgeSize,
    /// The label of an edge, which is harmless unless it is a number.
    Label,
    /// Whether an edge is an `order` edge.
    Order,
    /// A list of other nodes, or of data that other nodes list too.
    Link(Relation),
    /// A row's depth or number in an outline.
    Outline,
    /// `type` or `kind`, whose value decides what it means.
    Type,
    /// The node is drawn as a note, or not at all.
    Annotation,
    /// A place in a drawing.
    Position,
    /// Affects timing but has no counterpart in the language. Holds what a warning calls it.
    Dropped(&'static str),
    Harmless,
    Unknown,
}

/// The numbers that a unit attribute applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitOf {
    All,
    Time,
    Period,
    Deadline,
    Cost,
}

/// What the names in a [`Role::Link`] are to its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Predecessors,
    Successors,
    /// A predecessor, or the group that the node belongs to.
    Parent,
    /// Successors, or the members of a group.
    Children,
    Reads,
    Writes,
}

pub(crate) const AFFINITIES: Role = Role::Dropped("core affinities");
pub(crate) const ENGINES: Role = Role::Dropped("engine types");
pub(crate) const OFFSETS: Role = Role::Dropped("offsets");
pub(crate) const PRIORITIES: Role = Role::Dropped("priorities");
pub(crate) const CORE_COUNTS: Role = Role::Dropped("core counts of single nodes");
pub(crate) const SOFT_DEADLINES: Role = Role::Dropped("soft deadlines");
pub(crate) const LOCAL_DEADLINES: Role = Role::Dropped("per-node relative deadlines");
pub(crate) const CONDITIONS: Role = Role::Dropped("branch conditions");
pub(crate) const OTHER_TIMING: Role = Role::Dropped("timing attributes");

impl Role {
    /// Which unit attributes apply to it; `None` if its values are not times.
    pub(crate) fn measured_by(self) -> Option<UnitOf> {
        match self {
            Self::Time | Self::UpperTime | Self::LowerTime | Self::FallbackTime => {
                Some(UnitOf::Time)
            }
            Self::Period | Self::Rate | Self::MaxPeriod => Some(UnitOf::Period),
            Self::Deadline => Some(UnitOf::Deadline),
            Self::Cost | Self::EdgeSize => Some(UnitOf::Cost),
            _ => None,
        }
    }
}

impl Key {
    pub(crate) fn node_role(&self) -> Role {
        let word = self.word.as_str();
        let lists = [
            (words::TIMES, Role::Time),
            (words::WEIGHTS, Role::Weight),
            (words::RATES, Role::Rate),
            (words::TYPES, Role::Type),
            (words::AFFINITIES, AFFINITIES),
            (words::ENGINES, ENGINES),
            (words::OFFSETS, OFFSETS),
            (words::POSITIONS, Role::Position),
            (words::HARMLESS, Role::Harmless),
        ];
        match word {
            "size" if self.has_unknown_unit() => Role::Unknown,
            "label" | "cost" => Role::FallbackTime,
            "executiontimefile" => Role::Samples,
            "hz" | "fps" => Role::Rate,
            "timebase" | "timescale" | "timeresolution" => Role::Unit(UnitOf::All),
            "lag" | "lagtime" => Role::Cost,
            "outlinelevel" | "outlinenumber" | "wbs" => Role::Outline,
            "softdeadline" => SOFT_DEADLINES,
            "reldeadline" | "localdeadline" => LOCAL_DEADLINES,
            "priority" | "prio" | "priorität" => PRIORITIES,
            "cores" | "corecount" | "numcores" | "threads" => CORE_COUNTS,
            "branchunitid" => CONDITIONS,
            "t" | "d" | "interval" | "due" | "comm" | "communication" | "commcost"
            | "communicationcost" => OTHER_TIMING,
            _ => (lists.iter())
                .find_map(|(list, role)| list.has(word).then_some(*role))
                .or_else(|| self.unit_role())
                .or_else(|| self.period_or_deadline())
                .or_else(|| self.relation().map(Role::Link))
                .or_else(|| self.statistic())
                .or_else(|| self.mentions_timing().then_some(OTHER_TIMING))
                .unwrap_or(Role::Unknown),
        }
    }

    pub(crate) fn edge_role(&self) -> Role {
        let word = self.word.as_str();
        let is_lower = ["min", "avg", "mean"].iter().any(|it| word.starts_with(it));
        let is_limit = ["deadline", "period"].iter().any(|it| word.contains(it));
        match self.node_role() {
            _ if word == "order" => Role::Order,
            _ if word == "label" => Role::Label,
            Role::Unit(_) => Role::Unit(UnitOf::All),
            Role::Type => Role::Type,
            Role::Harmless | Role::Position => Role::Harmless,
            _ if is_limit || self.has_unknown_unit() => Role::Unknown,
            _ if matches!(word, "size" | "weight") => Role::EdgeSize,
            // A best or average case counts only if there is nothing larger.
            Role::LowerTime => Role::EdgeSize,
            _ if self.mentions_timing() && is_lower => Role::EdgeSize,
            Role::Cost | Role::UpperTime => Role::Cost,
            _ if words::COSTS.has(word) || self.mentions_timing() => Role::Cost,
            _ => Role::Unknown,
        }
    }

    pub(crate) fn graph_role(&self) -> Role {
        match (self.word.as_str(), self.node_role()) {
            ("t", _) => Role::Period,
            ("d", _) => Role::Deadline,
            ("cores", _) => Role::Cores,
            ("maxperiod", _) => Role::MaxPeriod,
            ("label", _) | (_, Role::Harmless | Role::Position) => Role::Harmless,
            (_, role @ (Role::Period | Role::Rate | Role::Deadline | Role::Unit(_))) => role,
            _ => Role::Unknown,
        }
    }

    fn period_or_deadline(&self) -> Option<Role> {
        let is_in = |list: words::Words| {
            list.has(&self.word) || self.leaf.as_ref().is_some_and(|leaf| list.has(leaf))
        };
        (is_in(words::PERIODS).then_some(Role::Period))
            .or_else(|| is_in(words::DEADLINES).then_some(Role::Deadline))
    }

    /// What `wcet_unit` is the unit of: `wcet`.
    pub(crate) fn unit_subject(&self) -> Option<&str> {
        let subject = |unit| {
            self.word
                .strip_suffix(unit)
                .or(self.word.strip_prefix(unit))
        };
        words::UNITS.iter().find_map(subject)
    }

    fn unit_role(&self) -> Option<Role> {
        match self.unit_subject()? {
            "" | "time" | "oftime" | "zeit" => Some(Role::Unit(UnitOf::All)),
            "comm" | "communication" | "communicationtime" | "delay" | "latency" => {
                Some(Role::Unit(UnitOf::Cost))
            }
            subject => Key::new(subject).node_role().measured_by().map(Role::Unit),
        }
    }

    fn relation(&self) -> Option<Relation> {
        // `dep2` and `Predecessor IDs` say no more than `dep` and `predecessor`.
        let plain = (self.word).trim_end_matches(|c: char| c.is_ascii_digit() || c == 's');
        let stem = (["id", "task", "node", "name", "job"].iter())
            .find_map(|noun| plain.strip_suffix(noun))
            .map_or(plain, |stem| stem.trim_end_matches("task"));
        let has_part = |parts: &[&str]| parts.iter().any(|part| self.word.contains(part));
        Some(match stem {
            _ if has_part(&["num", "count"]) => return None,
            "parent" if plain == self.word => Relation::Parent,
            "parent" => Relation::Predecessors,
            "child" | "children" => Relation::Children,
            "sub" if plain == "subtask" => Relation::Children,
            _ if words::PREDECESSORS.has(stem) || has_part(&["predeces", "prédécess"]) => {
                Relation::Predecessors
            }
            _ if words::SUCCESSORS.has(stem) || has_part(&["successor"]) => Relation::Successors,
            _ if words::READS.has(stem) => Relation::Reads,
            _ if words::WRITES.has(stem) => Relation::Writes,
            _ => return None,
        })
    }

    /// Whether it names a worst, or a best or average, execution time.
    fn statistic(&self) -> Option<Role> {
        const NOT_TIMES: words::Words = words::Words("margin ratio factor percent share samples");
        let word = format!("{}{}", self.word, self.qualifier);
        // `p99`, `time_p95`, `99th percentile`.
        let has_percentile = word.contains('9');
        let word = match has_percentile {
            true => word.replace(|c: char| c.is_ascii_digit(), ""),
            false => word,
        };
        let percentile_parts = words::Words(if has_percentile { "p th pct q" } else { "" });
        if consists_of(&word, &[TIME_PARTS]) {
            None
        } else if consists_of(&word, &[TIME_PARTS, LOWER_PARTS]) {
            Some(Role::LowerTime)
        } else {
            let is_upper = consists_of(&word, &[TIME_PARTS, UPPER_PARTS, percentile_parts])
                || word
                    .strip_prefix("wcet")
                    .is_some_and(|rest| !NOT_TIMES.has(rest))
                || word.ends_with("wcet");
            is_upper.then_some(Role::UpperTime)
        }
    }

    /// Whether its brackets call it a best or average case, as in `Time (avg)`.
    pub(crate) fn is_below_worst_case(&self) -> bool {
        LOWER_PARTS.has(&self.qualifier)
    }

    pub(crate) fn mentions_timing(&self) -> bool {
        const PARTS: words::Words =
            words::Words("deadline period offset jitter delay latency wcet overhead time zeit");
        PARTS.iter().any(|part| self.word.contains(part))
    }
}
