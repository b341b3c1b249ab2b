use dagc_syntax::{format, parse};

use crate::formatted;

/// The first line end of each text is only there to make the example readable.
#[track_caller]
fn check(before: &str, after: &str) {
    let after = after.strip_prefix('\n').unwrap_or(after);
    for line_end in ["\n", "\r\n", "\r"] {
        let [before, after] = [before, after].map(|text| text.replace('\n', line_end));
        assert_eq!(formatted(&before), after);
        assert_eq!(formatted(&after), after);
    }
}

#[test]
fn pools_and_latency() {
    assert_eq!(
        formatted(
            "platform{pool  gpu :1}\ntask t{priority:- 1;node a:5on gpu}\nassert latency (t . a [0]->\"u\".b)<1"
        ),
        "platform {\n  pool gpu: 1\n}\n\ntask t {\n  priority: -1\n  node a: 5 on gpu\n}\n\nassert latency(t.a[0] -> \"u\".b) < 1\n"
    );
}

#[test]
fn spaces() {
    check(
        r#"
const  frame=1_000.50 µs*( 2+ -n )/1e3
task "t"
{
      period :30 Hz;node n [ 4 ] :12.5 ms
	node "a  b":measured ( "t.txt",us,99.9 )*1.2;;
  order{ n [0],"a  b", }=>
  x->y
  assert finish ( n[n-1] )< - 1 on(2)cores
  assert response<=on-1 on - on cores
  assert response<=5on 4cores }"#,
        r#"
const frame = 1_000.50µs * (2 + -n) / 1e3

task "t" {
  period: 30Hz
  node n[4]: 12.5ms
  node "a  b": measured("t.txt", us, 99.9) * 1.2
  order {n[0], "a  b"} => x -> y
  assert finish(n[n - 1]) < -1 on (2) cores
  assert response <= on - 1 on -on cores
  assert response <= 5 on 4 cores
}
"#,
    );
}

#[test]
fn blank_lines() {
    check(
        "

import \"a.dag\"
const a = 1
// About the platform.
platform {

  cores: 2


  // The end.

}
/// About t.
task t {}
assert cores <= 2


",
        "
import \"a.dag\"
const a = 1

// About the platform.
platform {
  cores: 2

  // The end.
}

/// About t.
task t {
}

assert cores <= 2
",
    );
}

#[test]
fn comments_stay_with_their_statements() {
    check(
        "
task t { node a: 1 }   // the task
task u // the task
{ node a: 1; /* b */ node b: 2// b
}
task v // the task
{ // the task too
    /* as
       written */
node a: 1 }
",
        "
task t {
  node a: 1
} // the task

task u { // the task
  node a: 1
  /* b */ node b: 2 // b
}

task v // the task
{ // the task too
  /* as
       written */
  node a: 1
}
",
    );
}

#[test]
fn comments_stay_with_their_tokens() {
    check(
        "
task t {
a -> {b, // slow
// optional
c, /* new */ d // last
}
a // first
-> b -> // second
c
node n: 1 + // setup
2 /* measured */ * 3
}",
        "
task t {
  a -> {
    b, // slow
    // optional
    c, /* new */ d, // last
  }
  a // first
    -> b -> // second
    c
  node n: 1 + // setup
    2 /* measured */ * 3
}
",
    );
}

#[test]
fn long_statements_wrap() {
    // Each capital stands for a name of 30 characters.
    let long = |text: &str| text.replace('N', &"é".repeat(30));
    check(
        &long(
            "
task t {
  N -> N -> {a, b} => N
  a -> {N, N, N, N}
  {N, N} -> NN
  a -> {N, N, N, N} -> b
  NN -> NN
  node a: N + N + N * N
}",
        ),
        &long(
            "
task t {
  N
    -> N
    -> {a, b}
    => N
  a -> {
    N, N, N,
    N,
  }
  {
    N, N,
  } -> NN
  a
    -> {
      N, N,
      N, N,
    }
    -> b
  NN -> NN
  node a: N + N +
    N * N
}
",
        ),
    );
}

#[test]
fn the_margin_is_100_columns_and_ignores_a_trailing_comment() {
    let lines = |columns: usize| {
        let name = "n".repeat(columns - "  a -> {b, }".len());
        let text = format!("task t {{\n  a -> {{b, {name}}} // note\n}}\n");
        formatted(&text).lines().count()
    };
    assert_eq!([lines(100), lines(101)], [3, 5]);
}

#[test]
fn the_edges_of_a_file() {
    for (before, after) in [
        ("", ""),
        (" ;\n\n", ""),
        ("// only", "// only\n"),
        ("\u{FEFF}const a=1", "\u{FEFF}const a = 1\n"),
        (
            "\r\n/* a\nb */\rconst a=1",
            "/* a\r\nb */\r\nconst a = 1\r\n",
        ),
    ] {
        assert_eq!(formatted(before), after);
    }
}

#[test]
fn text_with_an_error_is_left_alone() {
    for text in [
        "task t {",
        "const a = 2,5ms",
        "# note",
        "/* open",
        "JOB a b",
    ] {
        assert_eq!(format(text, &parse(text)), None, "{text}");
    }
}
