use crate::{code, code_with, options, refuses, warns};

#[test]
fn tables_as_people_write_them() {
    for text in [
        "name,time (ms),predecessors\na,1200.5,\nb c,2,a\nd,0.25,\"a, b c\"\n",
        "sep=;\nMy graph;;\n;;\nTask;WCET [ms];Depends on\na;1.200,5;-\nb c;2;a\n\nd;0,25;a, b c\n",
        "Predecessor(s)\tNode Name\tduration_ms\nnone\ta\t1,200.5\na\tb c\t2\n['a', 'b c']\td\t.25\n",
        "ID,Name,Execution time,Deps\n,,ms,\n1,a,1 200.5,\n2,b c,2,1.0\n3,d,0.25,1 2\n,Total,1202.75,\n",
        "node | wcet | successors\na | 1200.5 ms | b c; d\nb c | 2ms | d\nd | 0.25ms\n",
        "a,1200.5ms\nb c,2ms,a\nd,0.25ms,a,b c\n",
    ] {
        assert_eq!(
            code(text),
            r#"task g { node a: 1200.5ms; node "b c": 2ms; node d: 0.25ms; a -> {"b c", d}; "b c" -> d }"#
        );
    }
}

#[test]
fn a_mark_before_three_digits_needs_evidence() {
    refuses(
        "name;time\na;1.250\n",
        "g.in:2:3: `1.250` could mean 1250 or 1.250",
    );
    refuses("name,time\na,\"1,250\"\n", "could mean");
    assert_eq!(
        code("name;time\na;1.250\nb;0,5"),
        "task g { node a: 1250; node b: 0.5 }"
    );
    assert_eq!(
        code("name;time\na;1,250\nb;0,5"),
        "task g { node a: 1.25; node b: 0.5 }"
    );
    assert_eq!(code("name,time\na,1.250"), "task g { node a: 1.25 }");
}

#[test]
fn title_rows_and_other_columns() {
    let text = "Period:,2 min\nname,time (s),deadline (ms),core\na,1,1500,3\n";
    assert_eq!(
        code(text),
        "task g { period: 120s; deadline: 1500ms; node a: 1s }"
    );
    warns(text, "core affinities");
    warns("The deadline is tight\nname,time\na,1", "--deadline");
    let chosen = options(|o| o.wcet_attr = Some("worst".into()));
    assert_eq!(
        code_with("name,time,Worst (us),after\na,1,2,", &chosen),
        "task g { node a: 2us }"
    );
}

#[test]
fn a_minimum_is_not_minutes() {
    assert_eq!(
        code("name,Time min,Time max,after\na,1,2,"),
        "task g { node a: 2 }"
    );
    let both = "name,Time (min),Time (max),after\na,1,2,";
    refuses(both, "`--wcet-attr \"Time (max)\"`");
    let largest = options(|o| o.wcet_attr = Some("Time (max)".into()));
    assert_eq!(code_with(both, &largest), "task g { node a: 2 }");
}

#[test]
fn a_node_called_sum_stays() {
    assert!(code("name,time\na,1\nb,1\nsum,5").contains("node sum: 5"));
}

#[test]
fn faults() {
    refuses(
        "name,time,after\na,1,\nb,,a",
        "g.in:3:1: node `b` has no time",
    );
    refuses(
        "name,time,after\na,1,\nb,1,c",
        "g.in:3:5: an edge names the undeclared node `c`",
    );
    refuses(
        "name,time,links to\na,1,b\nb,1,",
        "no column of predecessors, unless it is `links to`",
    );
    refuses("name,after,time\na,,2,5", "`5` stands under no header");
    refuses(
        "name,time,after\na,1,\"b\nb,1,",
        "g.in:2:5: this quote is never closed",
    );
    refuses("name,time,wcet\na,1,2", "--wcet-attr");
}

#[test]
fn an_id_is_never_mistaken_for_another() {
    let edge = |text: &str| code(text).rsplit("; ").next().unwrap().to_owned();
    assert_eq!(
        edge("index,id,time,after\n0,1,9,\n1,2,1,\n2,3,2,1"),
        r#""1" -> "3" }"#
    );
    refuses(
        "index,node,time,after\n0,1,9,\n1,2,1,\n2,3,2,1",
        "the `index` of another",
    );
    assert_eq!(edge("No,node,time,after\n1,a,9,0\n2,b,1,1"), "a -> b }");
    assert_eq!(edge("id;time;after\n1;1,5;\n2;2;1,0"), r#""1" -> "2" }"#);
    refuses(
        "id;time;after\n0;9;\n1;1,5;\n2;2;1,0",
        "decimal comma, or two",
    );
    assert_eq!(
        edge("id,time,after\n1.0,2,\n2.0,3,1"),
        r#""1.0" -> "2.0" }"#
    );
}

#[test]
fn every_column_of_predecessors_counts() {
    for header in [
        "pred1,pred2",
        "Parent IDs,dep2",
        "depends on,,,note",
        "Upstream",
    ] {
        let text = format!("name,time,{header}\na,1\nb,1\nc,1,a,b");
        assert!(code(&text).ends_with("a -> c; b -> c }"), "{header}");
    }
    assert!(code("name,time,after\na,1,()\nb,1,\"('a',)\"").ends_with("a -> b }"));
}

#[test]
fn settings_and_totals_within_the_table_are_no_nodes() {
    let text = "name,time (ms),after\na,2,\nb,3,a\nTotal,5\n\nPeriod,1s\nDeadline,20";
    assert_eq!(
        code(text),
        "task g { period: 1s; deadline: 20ms; node a: 2ms; node b: 3ms; a -> b }"
    );
    warns(text, "`Deadline` is read as a setting");
    warns("name,time\na,2\nb,3\nTotal,5.1", "is imported as a node");
    refuses(
        "name,time,after\nperiod,2,\nb,3,period",
        "undeclared node `period`",
    );
}

#[test]
fn units_stand_in_a_column_or_in_another_language() {
    let expected = "task g { node a: 2s; node b: 300us }";
    assert_eq!(code("name,time,unit\na,2,s\nb,300,us"), expected);
    assert_eq!(code("Name;Dauer (Sekunden)\na;2\nb;300us"), expected);
    refuses(
        "name,time,unit\na,2,cycles\nb,1,s",
        "`cycles` cannot be converted",
    );
    refuses("name,Size (KB),after\na,2,", "no execution times");
}

#[test]
fn an_unknown_header_goes_by_position_with_a_warning() {
    let text = "名前,実行時間 (ms),先行\na,2,\nb,3,a";
    assert_eq!(code(text), "task g { node a: 2ms; node b: 3ms; a -> b }");
    warns(text, "read as name, time and predecessors");
    warns("My pipeline\na,2,\nb,3,a", "skipped as a title");
}

#[test]
fn what_affects_timing_is_not_dropped_in_silence() {
    for header in [
        "Comm time (ms)",
        "comm",
        "Cycle time",
        "Interval",
        "Kern",
        "threads",
    ] {
        warns(&format!("name,time,after,{header}\na,2,,7"), header);
    }
    warns("Rate,30 Hz\nname,time\na,2", "`Rate` is not imported");
    warns("Task,Node,WCET\ncam,a,1\nimu,b,2", "all rows form one task");
    refuses("name,Time,Worst case\na,2,5", "--wcet-attr");
}
