//! A unit is applied wherever it stands, or refused.

use dagc_formats::Unit;

use crate::{
    code, code_with, fault, in_each_format, options, refuses, refuses_with, strict_code, warns,
    with_time_in,
};

#[test]
fn units_that_cannot_be_converted_do_not_mix() {
    refuses(
        &fault("weeks.csv"),
        "the unit `days` cannot be converted to `weeks`",
    );
    let in_ms = options(|o| o.unit = Some(Unit::Milliseconds));
    for header in [
        "Duration (weeks)",
        "duration_days",
        "WCET [cycles]",
        "Time (10 us)",
        "Time (x100ms)",
        "Dauer (Schichten)",
        "Time (%)",
    ] {
        let text = format!("name,{header},Deadline (ms)\na,5,10");
        refuses(&text, "cannot be converted");
        refuses_with(&text, &in_ms, "cannot be converted");
    }
    for text in [
        "digraph { deadline=\"10ms\"; a [wcet=5, unit=cycles] }",
        "unit: days\ndeadline: 10h\nnodes: [{id: a, wcet: 5}]",
        "name,time,deadline\na,5 weeks,10 days",
        "name,time,deadline\n,weeks,days\na,5,10",
        "Deadline (days),10\nname,time (h)\na,5",
        "@G 0 {\nPERIOD 9 ms\nTASK a TYPE 0\n}\n@C 0 {\n# type time_cycles\n0 1\n}",
    ] {
        refuses(text, "cannot be converted");
    }
}

#[test]
fn one_unit_throughout_becomes_ticks() {
    for text in [
        "name,Duration (days),Deadline (days)\na,5,10",
        "name,Duration,Deadline\na,5 days,10d",
        "unit: cycles\ndeadline: 10\nnodes: [{id: a, wcet: 5}]",
        "name,Time (ticks),Deadline (hard)\na,5,10",
    ] {
        assert_eq!(strict_code(text), "task g { deadline: 10; node a: 5 }");
    }
    warns(
        "name,Duration (days),Deadline\na,5,10",
        "so are bare numbers",
    );
}

#[test]
fn a_unit_attribute_counts_in_every_format() {
    let text = fault("unit.dot");
    let expected = "task g { deadline: 100ms; node a: 9s; node b: 20ms; a -> b }";
    assert_eq!(code(&text), expected);
    warns(&text, "`deadline` has no unit");
    let in_ms = options(|o| o.unit = Some(Unit::Milliseconds));
    assert_eq!(code_with(&text, &in_ms), expected);

    for key in ["unit", "units", "time_unit", "wcetUnit", "time_base"] {
        for text in in_each_format(&[], &[(key, "s")], None) {
            assert_eq!(
                code_with(&text, &in_ms),
                "task g { node a: 2ms; node b: 3s }"
            );
        }
        for text in in_each_format(&[(key, "seconds")], &[], None) {
            assert_eq!(
                code_with(&text, &in_ms),
                "task g { node a: 2s; node b: 3s }"
            );
        }
    }
    for text in [
        "nodes: [{id: a, wcet: {value: 9, unit: s}, deadline: {value: 4, unit: ms}}]",
        "metadata: {time_unit: ms}\nnodes: [{id: a, timing: {wcet: 9s, deadline: 4}}]",
        "name,wcet,unit,deadline,unit\na,9,s,4,ms",
        "units: {wcet: s, deadline: ms}\nnodes: [{id: a, wcet: 9, deadline: 4}]",
        "<graphml><key id='wcet' unit='s'/><key id='deadline'/><graph><node id='a'>\
         <data key='wcet'>9</data><data key='deadline' unit='ms'>4</data></node></graph></graphml>",
        "Unit,s\nname,wcet,deadline (ms)\na,9,4",
        "digraph { subgraph x { a [wcet=9, deadline=\"4ms\"]; unit=s } }",
        "digraph { node [unit=s]; a [wcet=9, deadline_ms=4] }",
    ] {
        assert_eq!(
            strict_code(text),
            "task g { deadline: 4ms; node a: 9s }",
            "{text}"
        );
    }
    warns(
        "digraph { a [wcet_ms=9, unit=s] }",
        "`unit` is not imported",
    );
    refuses(
        "digraph { a [wcet=9, unit=s, time_unit=ms] }",
        "both `s` and `ms`",
    );
}

#[test]
fn a_bare_flag_is_in_the_unit_of_the_unit_flag() {
    let flags = options(|o| (o.unit, o.deadline) = (Some(Unit::Milliseconds), Some("5".into())));
    let output = code_with("<adag><job id='a' runtime='1'/></adag>", &flags);
    assert_eq!(output, "task g { deadline: 5ms; node a: 1s }");
    let flags = options(|o| o.deadline = Some("5".into()));
    let output = code_with("digraph { unit=us; a [wcet=1] }", &flags);
    assert_eq!(output, "task g { deadline: 5us; node a: 1us }");
}

#[test]
fn a_column_may_be_named_after_its_unit() {
    let output = code_with("name,Hours,after\na,2,", &with_time_in("Hours"));
    assert_eq!(output, "task g { node a: 7200s }");
}
