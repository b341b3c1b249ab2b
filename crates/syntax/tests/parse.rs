//! What the parser accepts, and how it recovers.

use dagc_syntax::tree::{StatementKind, Tree};
use dagc_syntax::{SyntaxErrorKind, parse};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

fn in_task(body: &str) -> String {
    format!("task t {{\n{body}\nnode last: 1\n}}\ntask next {{ node a: 1 }}\n")
}

fn blocks_intact(tree: &Tree) -> Vec<bool> {
    let tasks = tree
        .statements
        .iter()
        .filter_map(|statement| match &statement.kind {
            StatementKind::Task(block) => Some(block.is_intact),
            _ => None,
        });
    tasks.collect()
}

#[test]
fn each_of_these_is_one_statement() {
    for statement in [
        "node node: 1",
        "node \"a \\\" b\"[2 * n]: -(1_000.5e-3 µs + 30Hz) / 2",
        "node größe:\u{A0}1\u{A0}ms",
        "node a: measured(\"t.txt\", us, 99.9) * 1.2",
        "node a: measured(\n\"t.txt\",\n ticks\n)",
        "node a: 1 +\n // why\n\n 2",
        "const measured = measured",
        "const \"my limit\" =\n on",
        "order -> ship",
        "order[0] -> task",
        "task -> platform",
        "platform\n -> task",
        "order order -> order",
        "order {a, b} => c",
        "deadline -> period",
        "a\n  -> b\n  => c",
        "a ->\n b -> c",
        "{\n a,\n b[1],\n} -> c",
        "a /* over\n lines */ -> b",
        "assert -> b",
        "pool -> pin -> priority -> latency",
        "releases[0] => max_period",
        "node on: on on on",
        "node a: 5 on ms",
        "node a:\n time on \"the gpu\"",
        "releases: pipelined",
        "priority: -1",
        "node a: measured(\"run.json\", \"event\", high)",
        "assert finish(a[0]) < deadline - 1ms on 1 core",
        "assert response <=\n on on on cores",
        "assert response <= 50 on 4 cores",
        "assert response <= 50 on 2 *\n n cores",
        "assert response <= 50 on n -\n m core",
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = in_task(statement).replace('\n', line_end);
            let tree = parse(&text);
            assert_eq!(tree.errors, [], "{statement}");
            let StatementKind::Task(task) = &tree.statements[0].kind else {
                panic!()
            };
            assert_eq!(task.statements.len(), 2, "{statement}");
            assert_eq!(
                text[task.statements[0].span.range()],
                statement.replace('\n', line_end)
            );
        }
    }
}

#[test]
fn a_block_may_open_on_the_next_line() {
    let tree = parse("platform\n{ cores: 2 }; task task // why\n{ deadline: 1; node a: 1; }");
    assert_eq!(
        (
            tree.errors.len(),
            tree.statements.len(),
            tree.comments.len()
        ),
        (0, 2, 1)
    );
}

#[test]
fn a_typo_gets_one_error_and_the_right_repair() {
    for (typo, right) in [
        ("node a: 2,5ms", "node a: 2.5ms"),
        ("node a: 0,125ms", "node a: 0.125ms"),
        ("node a: .5ms", "node a: 0.5ms"),
        ("node a: 10MS", "node a: 10ms"),
        ("node a: 10 msec", "node a: 10 ms"),
        (
            "node a: measured(\"f\", USEC)",
            "node a: measured(\"f\", us)",
        ),
        ("period: 30hz", "period: 30Hz"),
        ("period: 30fps", "period: 30Hz"),
        ("Pin: 0", "pin: 0"),
        ("a → b", "a -> b"),
        ("node “a b”: 1", "node \"a b\": 1"),
        ("node 'a': 1", "node \"a\": 1"),
        ("# it's a note", "// it's a note"),
        ("Node a: 1", "node a: 1"),
        ("period = 10ms", "period: 10ms"),
        ("period 10ms", "period: 10ms"),
        ("node a[2] 10ms", "node a[2]: 10ms"),
        ("const a: 1", "const a = 1"),
        ("assert response ≤ 1", "assert response <= 1"),
        ("assert utilisation <= 1", "assert utilization <= 1"),
    ] {
        let mut text = in_task(typo);
        let tree = parse(&text);
        assert_eq!(tree.errors.len(), 1, "{typo}: {:?}", tree.errors);
        assert_eq!(blocks_intact(&tree), [false, true], "{typo}");
        let repair = tree.errors[0]
            .repair
            .as_ref()
            .filter(|repair| repair.is_certain)
            .expect(typo);
        text.replace_range(repair.span.range(), &repair.text);
        assert_eq!(text, in_task(right));
    }
}

#[test]
fn a_mistake_gets_one_error_and_spares_the_next_task() {
    for (mistake, message) in [
        ("node a:", "expected a value after `:`"),
        ("node a", "expected `:` after `a`"),
        (
            "node a: 1,000ms",
            "the comma in `1,000` can be read in two ways",
        ),
        ("node a: 1,000,000ns", "`1,000,000` is not a number"),
        ("node a: 5min", "`min` is not a unit of time"),
        ("node a: 5MHz", "`MHz` is not a unit of time"),
        ("node a: (1 + 2", "expected `)` after `2`"),
        (
            "node a: 1 node b: 2",
            "expected the end of the statement, found `node`",
        ),
        ("node front-left: 1", "expected `:`, found `-`"),
        ("node \"a: 1", "this quote is not closed on its line"),
        ("node \"a\\n\": 1", "only `\\\"` and `\\\\` are escapes"),
        ("a ->", "expected a name or `{` after `->`"),
        ("a -> {b, c", "expected `,` or `}` after `c`"),
        ("a -> {}", "expected a name, found `}`"),
        ("a", "expected `->` or `=>` after `a`"),
        ("0 -> 1", "expected a statement, found `0`"),
        (
            "a -> \u{1b}",
            "expected a name or `{`, found the character U+001B",
        ),
        ("perod: 10", "unknown property `perod`"),
        ("assert response >= 1", "expected `<=` or `<`, found `>=`"),
        (
            "shared: global_edf",
            "`shared` belongs inside `platform { }`",
        ),
        ("pool gpu: 1", "a pool belongs inside `platform { }`"),
        ("node a: 1 on", "expected a name after `on`"),
        (
            "assert latency(a -> b) <= 1",
            "an assertion on latency belongs at the top level",
        ),
        ("group g {\n node a: 1\n}", "unknown statement `group`"),
        ("}", "a node belongs inside a task"),
    ] {
        let tree = parse(&in_task(mistake));
        let messages: Vec<_> = tree
            .errors
            .iter()
            .map(|error| error.message.as_str())
            .collect();
        assert_eq!(messages, [message], "{mistake}");
        assert_eq!(blocks_intact(&tree), [false, true], "{mistake}");
    }
}

#[test]
fn a_broken_block_gets_one_error() {
    for (block, intact) in [
        ("Task t {\n node a: 1\n}", &[false, true][..]),
        ("task t {\n node a: 1\n", &[false, true]),
        ("task t\n node a: 1\n}", &[false, true]),
        ("task t {\n node a: 1\n}}", &[false, true]),
        ("tsak t {\n node a: 1\n}", &[true]),
        ("task {\n node a: 1\n}", &[true]),
        ("task my-task {\n node a: 1\n}", &[true]),
        ("task \"t {\n node a: 1\n}", &[true]),
        ("platfrom {\n shared: global_edf\n}", &[true]),
        ("task t {\n /* node a: 1\n}", &[false]),
    ] {
        let tree = parse(&format!("{block}\ntask next {{ node a: 1 }}"));
        assert_eq!(tree.errors.len(), 1, "{block}: {:?}", tree.errors);
        assert_eq!(blocks_intact(&tree), intact, "{block}");
    }
}

#[test]
fn another_tools_file_gets_one_error() {
    for (text, tool) in [
        (
            "# A diamond\n\nJOB a a.sub\nJOB b b.sub\nPARENT a CHILD b\n",
            "HTCondor",
        ),
        ("Job a a.sub\n", "HTCondor"),
        (
            "module_config {\n  module_library : \"a.so\"\n}\n",
            "Apollo",
        ),
    ] {
        let errors = parse(text).errors;
        assert!(
            errors.len() == 1 && errors[0].message.contains(tool),
            "{errors:?}"
        );
    }
}

#[test]
fn nesting_is_limited_and_a_long_sum_is_read() {
    let nested = |depth| {
        parse(&format!(
            "const a = {}1{}",
            "(".repeat(depth),
            ")".repeat(depth)
        ))
        .errors
    };
    assert_eq!(nested(64), []);
    assert_eq!(nested(65)[0].kind, SyntaxErrorKind::Limit);
    assert_eq!(
        parse(&format!("const a = 1{}", " + 1".repeat(20_000))).errors,
        []
    );
}

#[test]
fn a_comment_hides_no_line() {
    for line_end in ['\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{2029}'] {
        let tree = parse(&in_task(&format!("// slow{line_end}node a: 99")));
        assert!(tree.errors[0].message.contains("looks like a line end"));
        assert_eq!(blocks_intact(&tree), [false, true]);
        assert_eq!(parse(&in_task(&format!("// slow{line_end} "))).errors, []);
    }
}

#[test]
fn any_text_gives_a_tree_whose_spans_lie_in_it() {
    let pieces: Vec<_> = "task platform node order assert const period measured finish on cores a é \"q\" \" “ 1 , . \
        ms -> => → { } ( ) [ ] : = ; <= - * /* */ // # \\ 😀"
        .split(' ')
        .chain(["\n", "\r", " ", " ", " ", "task t {"])
        .collect();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for _ in 0..5000 {
        let text: String = (0..random.random_range(0..25))
            .map(|_| *pieces.choose(&mut random).unwrap())
            .collect();
        let tree = parse(&text);
        let repairs = tree
            .errors
            .iter()
            .filter_map(|error| error.repair.as_ref().map(|repair| repair.span));
        let statements = tree.statements.iter().map(|statement| statement.span);
        for span in tree
            .errors
            .iter()
            .map(|error| error.span)
            .chain(repairs)
            .chain(statements)
        {
            assert!(text.get(span.range()).is_some(), "{text:?} {span:?}");
        }
    }
}
