//! A system has units everywhere or nowhere.

use dagc_syntax::{TokenKind, tokens};

use crate::eval::{Findings, add_unit};
use crate::words::cite;
use crate::{Code, Diagnostic, File, Fix, Location, TimeBase};

/// Chooses units or ticks, whichever most of the system's times use, and reports the other times.
pub(super) fn choose_base<'a>(
    files: &[File],
    top: &'a mut Findings,
    mut all: Vec<&'a mut Findings>,
) -> TimeBase {
    all.push(top);
    let count = |base| {
        all.iter()
            .map(|findings| findings.times_in(base).len())
            .sum::<usize>()
    };
    let (ticks, units) = (count(TimeBase::Ticks), count(TimeBase::Nanoseconds));
    let (base, other) = match units > 0 && units >= ticks {
        true => (TimeBase::Nanoseconds, TimeBase::Ticks),
        false => (TimeBase::Ticks, TimeBase::Nanoseconds),
    };
    if ticks == 0 || units == 0 {
        return base;
    }
    let first_of = |findings: &Findings| findings.times_in(base).iter().min().copied();
    let first = all.iter().filter_map(|findings| first_of(findings)).min();
    let first_unit = all.iter().find_map(|findings| findings.first_unit);
    for findings in all {
        let example = first_of(findings).or(first);
        for location in findings.times_in(other).to_vec() {
            let file = &files[location.file.index()];
            let time = cite(file.text(location.span));
            let (message, label, fix) = match base {
                TimeBase::Nanoseconds => (
                    format!("{time} has no unit, but the system's other times have one"),
                    "this has a unit",
                    add_unit(file, location.span, findings.first_unit.or(first_unit)),
                ),
                TimeBase::Ticks => (
                    format!("{time} has a unit, but the system's other times are bare ticks"),
                    "this is in ticks",
                    remove_unit(file, location),
                ),
            };
            let diagnostic = Diagnostic::new(Code::UnitMismatch, location, message)
                .with_help("give every time a unit, or none")
                .with_fix(fix);
            findings.report(example.into_iter().fold(diagnostic, |diagnostic, example| {
                diagnostic.with_label(example, label)
            }));
        }
    }
    base
}

fn remove_unit(file: &File, location: Location) -> Option<Fix> {
    let text = file.text(location.span);
    match tokens(text).take(3).collect::<Vec<_>>()[..] {
        [number, _unit] if number.kind == TokenKind::Number && !text.ends_with("Hz") => {
            let number = &text[number.span.range()];
            Some(Fix::offer(
                format!("Write {}", cite(number)),
                location.span,
                number,
            ))
        }
        _ => None,
    }
}
