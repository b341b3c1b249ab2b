//! `dagc export --to openmp` and `--to tbb`. `.ci/runtimes` compiles and runs what they write.

use crate::harness::Project;

const TASK: &str = "task t {
  deadline: 20ms
  cores: 2
  node a: 2ms
  node b[2]: 5ms
  a -> b
  order b[0] -> b[1]
}";

#[test]
fn the_header_has_a_function_for_each_statement_and_every_edge() {
    for target in ["openmp", "tbb"] {
        let run = Project::with(TASK)
            .run(&format!("export a.dag --to {target}"))
            .status(0);
        assert!(
            run.stderr.is_empty() && !run.stdout.contains("main(") && !run.stdout.contains('$')
        );
        run.prints("void t_do_b(void *context, unsigned copy); // \"b\", at most 5ms")
            .prints("t_cores = 2, t_node_count = 3")
            .prints("/* 2 */ {\"b[1]\", t_do_b, 1, 2, 3, 0},")
            .prints("  1, 2, // after \"a\"\n  2, // after \"b[0]\"\n")
            .prints("ends within 12ms");
        Project::with(TASK)
            .run(&format!("export a.dag --to {target} --demo"))
            .prints("int main(");
    }
}

#[test]
fn names_become_distinct_identifiers_and_text_stays_text() {
    let text = r#"task "9 $task" { cores: 1; node "a-b": 1; node a_b: 1; node "*/ ??/ é\\": 1 }"#;
    let run = Project::with(text)
        .run("export a.dag --to openmp")
        .status(0);
    assert!(run.stdout.is_ascii());
    run.prints("void task_9_task_do_a_b(void *context, unsigned copy); // \"a_b\"")
        .prints("void task_9_task_do_a_b_2(void *context, unsigned copy); // \"a-b\"")
        .prints(
            r#"task_9_task_do_unnamed(void *context, unsigned copy); // "*/ \?\?/ \303\251\\","#,
        )
        .prints(r#"the task "9 $task""#);
}

#[test]
fn what_the_code_does_not_ensure_is_said_twice() {
    let export = |text: &str| Project::with(text).run("export a.dag --to tbb").status(0);
    (export("task t { deadline: 20ms; cores: 2; node a[3]: 12ms }"))
        .complains("the deadline is missed")
        .prints("// The deadline is missed");
    (export("task t { period: 20ms; node a[3]: 2ms }"))
        .complains("on core 0, under preemptive EDF")
        .prints("t_cores = 1");
}

#[test]
fn what_a_target_cannot_express_is_refused() {
    for (text, reason) in [
        ("task t { node a: 1 }", "give it a deadline, or `cores:`"),
        ("task t { deadline: 1; node a: 2 }", "no cores to run on"),
        ("task t { cores: 1 }", "no nodes"),
        (
            "platform { pool gpu: 1 }\ntask t { period: 9; node a: 1 on gpu }",
            "`a` runs on the pool `gpu`",
        ),
        (
            "task t { period: 2; deadline: 9; releases: pipelined; node a: 1 }",
            "pipelined",
        ),
        (
            "platform { shared: thread_pool }\ntask t { period: 9; node a: 1 }",
            "thread pool",
        ),
        (
            "task t { cores: 2; node a[10001]: 1 }",
            "the limit is 10000",
        ),
        (
            "task t { cores: 1; node a: 1 }\ntask u { cores: 1; node a: 1 }",
            "`--task`",
        ),
    ] {
        Project::with(text)
            .run("export a.dag --to openmp")
            .status(2)
            .complains(reason);
    }
    Project::with(TASK)
        .run("export a.dag --to dot --demo")
        .status(2);
}
