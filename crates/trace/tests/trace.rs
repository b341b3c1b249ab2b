//! Both readers, on files as tools, Windows and spreadsheets write them.

use std::io::Read;

use dagc_trace::{ErrorKind, EventKind, Trace, Unit, function_name, is_trace};
use rand::SeedableRng;
use rand::seq::SliceRandom;

/// Each event as `name start end`, sorted, with `?` for what is unknown.
fn show(trace: &Trace) -> Vec<String> {
    let lines = trace.events.iter().map(|event| {
        let name = &trace.labels[event.label as usize].name;
        match event.kind {
            EventKind::StartOnly => format!("{name} {} ?", event.start),
            EventKind::EndOnly => format!("{name} ? {}", event.end),
            EventKind::Release => format!("released {}", event.start),
            _ => format!("{name} {} {}", event.start, event.end),
        }
    });
    let mut lines: Vec<String> = lines.collect();
    lines.sort();
    lines
}

fn events(text: &str) -> Vec<String> {
    show(&Trace::parse(text, None).unwrap_or_else(|error| panic!("{text}: {error}")))
}

fn error(text: &str) -> String {
    Trace::parse(text, None).expect_err(text).to_string()
}

const EVENT: &str = r#"{"name":"a","ph":"X","ts":1.5,"dur":2,"pid":1,"tid":"main"}"#;

#[test]
fn every_wrapping_of_the_events_is_read() {
    for text in [
        format!("[{EVENT}]"),
        format!("[{EVENT}"),
        format!("\r\n[\r\n{EVENT},\r\n"),
        format!("[{EVENT},]"),
        format!("[{EVENT},{{}}]"),
        format!(r#"{{"meta":{{"traceEvents":[1]}},"traceEvents":[{EVENT}],"more":[NaN]}}"#),
        format!(r#"{{"traceEvents":[{EVENT}"#),
        format!(r#"[{{"name":"a","ph":"C","args":{{"release":[-Infinity]}}}},{EVENT}]"#),
    ] {
        assert_eq!(events(&text), ["a 1500 3500"], "{text}");
    }
}

#[test]
fn a_file_cut_anywhere_keeps_its_whole_events_only() {
    let text = format!("[{EVENT},{EVENT}]");
    for cut in EVENT.len() + 3..text.len() - 1 {
        let trace = Trace::parse(&text[..cut], None).unwrap();
        assert_eq!(show(&trace), ["a 1500 3500"]);
        assert!(trace.is_cut_short);
    }
}

#[test]
fn times_are_exact() {
    for (ts, dur, expected) in [
        (
            "1700000000000000.001",
            "0.002",
            "a 1700000000000000001 1700000000000000003",
        ),
        ("1.5e3", "25E-3", "a 1500000 1500025"),
        ("\"7\"", "12000.000000000002", "a 7000 12007000"),
        ("0.0004", "0.0004", "a 0 1"),
        ("-2", "0e999999999", "a -2000 -2000"),
        ("3", "-1", "a 3000 ?"),
    ] {
        let text = format!(r#"[{{"name":"a","ph":"X","ts":{ts},"dur":{dur}}}]"#);
        assert_eq!(events(&text), [expected]);
    }
}

fn boundaries(list: &[(&str, &str, u32)]) -> String {
    let events = list.iter().map(|(phase, name, time)| {
        format!(r#"{{"ph":"{phase}","name":"{name}","ts":0.{time:03},"tid":1}}"#)
    });
    format!("[{}]", events.collect::<Vec<_>>().join(","))
}

#[test]
fn begins_and_ends_are_joined_in_any_order() {
    let mut list = [
        ("E", "cut", 1),
        ("B", "a", 2),
        ("B", "inner", 2),
        ("E", "inner", 4),
        ("E", "a", 5),
        ("B", "zero", 5),
        ("E", "zero", 5),
        ("B", "a", 5),
        ("E", "a", 9),
        ("B", "open", 9),
    ];
    let expected = ["a 2 5", "a 5 9", "cut ? 1", "inner 2 4", "open 9 ?"];
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let found = events(&boundaries(&list));
        assert_eq!(found, [&expected[..], &["zero 5 5"]].concat(), "{list:?}");
        list.shuffle(&mut random);
    }
}

#[test]
fn an_end_without_a_name_follows_the_file_or_is_refused() {
    let mut list = [("B", "a", 1), ("B", "z", 3), ("E", "", 3), ("E", "", 7)];
    assert_eq!(events(&boundaries(&list)), ["a 1 7", "z 3 3"]);
    list.reverse();
    assert_eq!(events(&boundaries(&list)), ["a 1 7", "z 3 3"]);
    let list = [("B", "z", 3), ("E", "", 3), ("B", "a", 1), ("E", "", 7)];
    assert!(error(&boundaries(&list)).contains("could end `a` or `z`"));
}

#[test]
fn slices_of_one_release_are_one_sample() {
    let text = "task,node,release,start_ns,end_ns\nt,a,0,0,2\nt,a,1,9,10\nt,a,0,5,8\nt,a,2,20,\nu,a,0,0,4\n";
    let trace = Trace::parse(text, None).unwrap();
    let samples = trace.samples();
    assert_eq!(samples[0].label.task.as_deref(), Some("t"));
    assert_eq!(samples[0].nanoseconds, [1, 5]);
    assert_eq!(samples[0].incomplete, 1);
    assert_eq!(samples[1].nanoseconds, [4]);
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    for text in [
        "node,start_us,end_us\né,1250,2500.5",
        "Run 7\r\n\r\nsep=;\r\nNode;Start (µs);End (µs);\r\né;1.250;2.500,5;\r\n;;;\r\n",
        "\tName\tStart time [ms]\tDuration [ms]\r\té\t1,250\t1,2505\r",
        "\"node\",\"startUs\",\"endUs\"\n\"é\",\"1,250\",\"2,500.5\"\nnode,startUs,endUs\n",
        "end , node , start\n 2.5005 ms , é , 1250us\n# done\n",
        "node,start,end\n,[us],[ms]\né,1250,2.5005\n",
        "node,start,end,unit\né,=\"1250\",2.5005E+03,us\n",
    ] {
        assert!(is_trace(text), "{text}");
        assert_eq!(events(text), ["é 1250000 2500500"], "{text}");
    }
    assert!(!is_trace("# node, in ms\n1.5\n"));
    let later = "node;start_ns;end_ns\na;1.000;2.000\nb;3,0;4\n";
    assert_eq!(events(later), ["a 1000 2000", "b 3 4"]);
    let released = "node,release_time_ns,start_ns,end_ns\na,1,2,3\n";
    assert_eq!(events(released), ["a 2 3", "released 1"]);
}

#[test]
fn encodings_are_recognised() {
    for text in [
        "node,start_ns,end_ns\r\né,1,2\r\n",
        r#"[{"name":"é","ph":"X","ts":0.001,"dur":0.001}]"#,
    ] {
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        for bytes in [
            format!("\u{feff}{text}").into_bytes(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|character| character as u8).collect(),
        ] {
            let trace = Trace::read(bytes.as_slice(), None, &|_| true).unwrap();
            assert_eq!(show(&trace), ["é 1 2"]);
        }
    }
}

#[test]
fn a_unit_is_never_guessed() {
    let text = "node,start,end\na,1,2\n";
    let refused = Trace::parse(text, None).unwrap_err();
    assert_eq!(
        (refused.kind, refused.line),
        (ErrorKind::MissingUnit, Some(2))
    );
    let trace = Trace::parse(text, Some(Unit::Microseconds)).unwrap();
    assert_eq!(show(&trace), ["a 1000 2000"]);
}

#[test]
fn errors_name_the_cause_and_the_place() {
    let row = |row: &str| format!("node,start_us,end_us\n{row}\n");
    let event = |fields: &str| format!("[\n{{\"name\":\"a\",\"ph\":\"X\",{fields}}}]");
    for (text, expected) in [
        (String::new(), "it is empty"),
        ("{\"nodes\":[]}".into(), "no `traceEvents`"),
        ("[1]".into(), "line 1, column 2: expected an event"),
        (format!("[{EVENT}][{EVENT}]"), "expected the end"),
        (format!("[{EVENT}{EVENT}]"), "expected `,` or `]`"),
        (event("\"dur\":1"), "line 2, column 1: this event has no"),
        (event("\"ts\":NaN"), "`NaN` is not a number"),
        (event("\"ts\":1e30"), "too large"),
        (event("\"ts\":1,\"ts\":2"), "`ts` twice"),
        (event("\"ts\":1,\"dur\":-2"), "negative"),
        (event(&format!("\"x\":{}", "[".repeat(999))), "nest deeper"),
        ("a,1,2\n".into(), "neither"),
        ("node,start (cycles),end\n".into(), "line 1: the unit of"),
        ("node,start_ms,start_us,end\n".into(), "could mean the same"),
        ("node;start_us;end_us\na;1.250;9".into(), "1250 or 1.250"),
        (row("a,3,2"), "line 2: `a` ends before it starts"),
        (row("a,1,5,2,5"), "more cells"),
        (row("a;1;2"), "not separated by `,`"),
        (row("a,#N/A,2"), "`#N/A` is not a number"),
        (row(",1,2"), "no node"),
        (row("\"a,1,2"), "never closed"),
        (row("a,1.7E+15,1.7E+15"), "lost digits"),
        (row("a,1.5,\"2,5\""), "`2,5` is not a number"),
    ] {
        let message = error(&text);
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn unwanted_events_are_not_kept() {
    let others = r#"{"name":"other","ph":"X","ts":"bad"},"#.repeat(5_000);
    let stream = b"[".chain(others.as_bytes()).chain(EVENT.as_bytes());
    let trace = Trace::read(stream, None, &|name| name == "a").unwrap();
    assert_eq!(show(&trace), ["a 1500 3500"]);
    assert_eq!(trace.other_names, ["other"]);
}

#[test]
fn the_place_of_a_python_function_is_dropped() {
    assert_eq!(function_name(r"fuse (C:\Files (x86)\a.py:12)"), "fuse");
    assert_eq!(function_name("fuse (left)"), "fuse (left)");
}

#[test]
fn a_run_without_an_end_counts_until_the_recording_ends() {
    let samples = |rows: &str| {
        let text = format!("node,start_ns,end_ns\n{rows}");
        let trace = Trace::read(text.as_bytes(), None, &|name| name == "a").unwrap();
        trace.samples().remove(0).nanoseconds
    };
    assert_eq!(samples("a,0,2\na,10,\nother,890,900\n"), [2, 890]);
    assert_eq!(samples("a,0,2\na,10,\nother,10,11\n"), [2]);
    assert_eq!(samples("a,0,\na,10,12\nother,890,900\n"), [2]);
}

#[test]
fn asynchronous_events_are_paired_by_their_id() {
    let text = r#"[{"name":"a","ph":"b","id":1,"ts":1,"tid":1},{"name":"a","ph":"b","id":2,"ts":2,"tid":1},
        {"name":"a","ph":"e","id":1,"ts":3,"tid":2},{"name":"a","ph":"e","id":2,"ts":9,"tid":1}]"#;
    assert_eq!(events(text), ["a 1000 3000", "a 2000 9000"]);
}
