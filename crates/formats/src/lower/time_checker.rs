//! Checks each time, and keeps a system from mixing units that do not go together.

use std::rc::Rc;

use crate::Options;
use crate::attrs::Attr;
use crate::keys::Role;
use crate::message::{RawMessage, Result, cite};
use crate::time::{Scale, Suffix, Time, Unit};
use crate::units::{Amount, WrittenUnit};

/// Bare numbers reach a million times further as nanoseconds than as ticks.
pub(super) const TOO_LARGE_HELP: &str =
    "if the numbers have no unit, pass `--unit ns`, which allows numbers a million times as large";

/// The units of a whole system.
pub(crate) struct TimeChecker {
    /// The unit of bare numbers in the current graph.
    pub(super) unit: Option<Unit>,
    /// The unit that the current graph names for all its times.
    pub(super) graph_unit: Option<Suffix>,
    /// `--unit`
    asked_unit: Option<Unit>,
    /// `--period`
    pub(super) period: Option<Time>,
    /// `--deadline`
    pub(super) deadline: Option<Time>,
    /// `--percentile`
    pub(super) percentile: Option<Time>,
    /// `--wcet-attr`
    asked_key: Option<String>,
    has_units: Option<bool>,
    /// The unit that ticks stand for, such as days or cycles.
    tick_name: Option<Rc<str>>,
    has_bare_ticks: bool,
    /// A unit that was not converted in the current graph, and its place.
    unconverted: Option<(Rc<str>, usize)>,
}

impl TimeChecker {
    pub(crate) fn new(options: &Options) -> Result<Self> {
        let flag = |name: &str, text: &Option<String>| {
            let Some(text) = text else { return Ok(None) };
            match Time::parse(text).filter(|time| !time.is_negative() && !time.is_zero()) {
                Some(time) => Ok(Some(time)),
                None => Err(RawMessage::unplaced(format!(
                    "`{name}` takes a positive time, not {}",
                    cite(text)
                ))
                .help("write it like `100`, `2.5ms` or `30Hz`")),
            }
        };
        Ok(Self {
            unit: None,
            graph_unit: None,
            percentile: options.percentile.as_deref().map(percentile).transpose()?,
            asked_unit: options.unit,
            asked_key: options.wcet_attr.clone(),
            has_units: None,
            tick_name: None,
            has_bare_ticks: false,
            unconverted: None,
            period: flag("--period", &options.period)?,
            deadline: flag("--deadline", &options.deadline)?,
        })
    }

    pub(super) fn has_units(&self) -> bool {
        self.has_units == Some(true)
    }

    pub(super) fn note_scale(&mut self, has_unit: bool, at: usize) -> Result<()> {
        if let Some(name) = self.tick_name.as_ref().filter(|_| has_unit) {
            return Err(cannot_convert(name, "a unit of time", at));
        }
        if *self.has_units.get_or_insert(has_unit) == has_unit {
            return Ok(());
        }
        let (this, earlier) = if has_unit {
            ("a unit", "none")
        } else {
            ("no unit", "one")
        };
        Err(RawMessage::new(
            at,
            format!("this time has {this}, but earlier times have {earlier}"),
        )
        .help("say what bare numbers mean with `--unit`"))
    }

    /// Lets ticks stand for a unit that cannot be converted, if the system has no other.
    fn check_other_unit(&mut self, amount: &Amount, key: &str, at: usize) -> Result<()> {
        let Some(name) = amount
            .other_unit
            .as_ref()
            .filter(|_| !amount.time.is_zero())
        else {
            self.has_bare_ticks |= amount.is_bare() && !amount.time.is_zero();
            return Ok(());
        };
        self.unconverted.get_or_insert((Rc::clone(name), at));
        let is_known = WrittenUnit::known(name).is_some();
        // Both flags together say that the brackets in this header hold no unit.
        let is_overruled = !is_known && self.asked_key.as_deref() == Some(key);
        match (self.unit, &self.tick_name) {
            (Some(_), _) if is_overruled => Ok(()),
            (Some(unit), _) if !is_known => Err(cannot_convert(name, &unit.to_string(), at).help(
                "write the times in ns, us, ms or s; if this is not a unit, remove it, or give \
                     the time's whole header to `--wcet-attr`",
            )),
            (Some(unit), _) => Err(cannot_convert(name, &unit.to_string(), at)),
            (None, _) if self.has_units() => Err(cannot_convert(name, "a unit of time", at)),
            (None, Some(first)) if first != name => Err(cannot_convert(name, &cite(first), at)),
            (None, _) => {
                self.tick_name = Some(Rc::clone(name));
                Ok(())
            }
        }
    }

    /// The warning for a unit that was not converted in the current graph.
    pub(super) fn take_note(&mut self) -> Option<RawMessage> {
        let (name, at) = self.unconverted.take()?;
        let name = cite(&name);
        Some(match self.unit {
            Some(unit) => {
                RawMessage::new(at, format!("numbers in {name} are read as {unit}")).lossless()
            }
            None if self.has_bare_ticks => {
                let text = format!("numbers in {name} are read as ticks, and so are bare numbers");
                RawMessage::new(at, text).help("give every time its unit")
            }
            None => RawMessage::new(at, format!("numbers in {name} are read as ticks")).lossless(),
        })
    }

    fn check(&mut self, time: Time, at: usize) -> Result<Time> {
        let time = time.or_unit(self.unit);
        if time.steps().is_none() {
            return Err(
                RawMessage::new(at, format!("the time {time} is too large")).help(TOO_LARGE_HELP)
            );
        }
        if time.has_too_many_decimals() {
            let text = format!("the time {time} has too many decimals to compute with");
            return Err(RawMessage::new(at, text));
        }
        if !time.is_zero() || time.scale() != Scale::Bare {
            self.note_scale(time.scale() != Scale::Bare, at)?;
        }
        Ok(time)
    }

    /// Checks the value of the attribute `key`, which must not be a frequency.
    pub(super) fn duration(&mut self, amount: &Amount, key: &str, at: usize) -> Result<Time> {
        self.check_other_unit(amount, key, at)?;
        let time = amount.time;
        if time.scale() == Scale::Hertz {
            return Err(RawMessage::new(
                at,
                format!("{time} is a frequency, which only a period can be"),
            ));
        }
        self.check(time, at)
    }

    /// Checks a period or a deadline.
    pub(super) fn positive(&mut self, attr: &Attr) -> Result<Time> {
        let is_positive = |it: &&Amount| !it.time.is_negative() && !it.time.is_zero();
        match attr.amount.as_ref().filter(is_positive) {
            Some(amount) if attr.role == Role::Deadline => {
                interval(self.duration(amount, &attr.key, attr.at)?, attr.at)
            }
            Some(amount) => {
                self.check_other_unit(amount, &attr.key, attr.at)?;
                interval(self.check(amount.time, attr.at)?, attr.at)
            }
            None => {
                let (key, text) = (cite(&attr.key), cite(&attr.text));
                Err(RawMessage::new(
                    attr.at,
                    format!("{key} is {text}, which is not a positive time"),
                ))
            }
        }
    }

    /// Checks the value of `--period` or `--deadline`.
    pub(super) fn flag(&mut self, name: &str, time: Time) -> Result<Time> {
        let unit = self.asked_unit.map(Suffix::from).or(self.graph_unit);
        let time = unit.map_or(time, |unit| time.or_suffix(unit));
        if let Some(ticks) = self
            .tick_name
            .as_ref()
            .filter(|_| time.scale() != Scale::Bare)
        {
            let text = format!(
                "`{name} {time}` has a unit, but the graph's times are in {}",
                cite(ticks)
            );
            return Err(RawMessage::unplaced(text).help("give it as a bare number in that unit"));
        }
        let has_unit = time.or_unit(self.unit).scale() != Scale::Bare;
        if self.note_scale(has_unit, 0).is_err() {
            let (this, graph) = if has_unit {
                ("a unit", "none")
            } else {
                ("no unit", "one")
            };
            return Err(RawMessage::unplaced(format!(
                "`{name} {time}` has {this}, but the graph's times have {graph}"
            ))
            .help("say what bare numbers mean with `--unit`"));
        }
        (self.check(time, 0).and_then(|time| interval(time, 0))).map_err(|message| RawMessage {
            at: None,
            ..message
        })
    }
}

fn percentile(text: &str) -> Result<Time> {
    let is_in_range = text.parse().is_ok_and(|it: f64| it > 0.0 && it <= 100.0);
    let number = Time::parse(text).filter(|it| is_in_range && !it.has_too_many_decimals());
    number.ok_or_else(|| {
        RawMessage::unplaced(format!(
            "`--percentile` takes a number above 0 and up to 100, not {}",
            cite(text)
        ))
    })
}

fn cannot_convert(name: &str, target: &str, at: usize) -> RawMessage {
    let text = format!("the unit {} cannot be converted to {target}", cite(name));
    RawMessage::new(at, text).help("write all times in one unit, or in ns, us, ms, s, min or h")
}

fn interval(time: Time, at: usize) -> Result<Time> {
    let fault = || {
        RawMessage::new(
            at,
            format!("{time} is out of range for a period or a deadline"),
        )
        .help("the resolution is 1ns, or a millionth of a tick")
    };
    time.can_be_an_interval().then_some(time).ok_or_else(fault)
}
