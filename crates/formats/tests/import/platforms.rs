//! Pools, pipelines, priorities and latencies, into and out of the language.

use std::path::Path;

use dagc_formats::{Disk, Input, Options, Target, import};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::export::{compiled, exported, names};
use crate::{code_with, fault, in_each_format, options, refuses, refuses_with, run, warns};

/// Both are written as the importer writes them.
const THREAD_POOL: &str = "platform {
  cores: 8
  shared: thread_pool
  pool gpu: 2
}

task camera {
  period: 33ms
  max_period: 40ms
  deadline: 100ms
  releases: pipelined

  node decode: 14ms
  node detect[2]: 12ms on gpu

  decode -> {detect[0], detect[1]}
}

task plan {
  period: 100ms
  deadline: 100ms

  node solve: 20ms
}

assert latency(camera.detect[1] -> plan) <= 400ms
assert latency(camera.detect -> plan.solve) < 1000000000ns / 3
";
const FIXED_PRIORITY: &str = "platform {
  shared: partitioned_fp
}

task a {
  period: 5
  deadline: 5
  priority: 2
  pin: 1

  node run: 1
}
";

#[test]
fn whole_systems_survive_json_and_dot() {
    for text in [THREAD_POOL, FIXED_PRIORITY] {
        for to in [Target::Json, Target::Dot] {
            let back = run(&exported(text, to), &Options::default()).unwrap();
            assert_eq!((&*back.text, &back.warnings[..]), (text, &[][..]));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_name_survives_as_a_pool_and_a_step(names in names(4)) {
        for name in names {
            let text = format!(
                "platform {{ pool {name}: 2 }}
                task {name} {{ period: 9; node {name}: 1 on {name}; node last: 1 }}
                task other_task {{ period: 9; node b: 1 }}
                assert latency({name}.{name} -> other_task) <= 50"
            );
            let json = exported(&text, Target::Json);
            for to in [Target::Json, Target::Dot] {
                let back = run(&exported(&text, to), &Options::default()).unwrap();
                assert_eq!(exported(&back.text, Target::Json), json);
            }
        }
    }
}

#[test]
fn each_feature_that_version_1_lacks_raises_the_version() {
    let task = |inside: &str| format!("task t {{ period: 9; node a: 1; {inside} }}\n");
    let version = |text: &str| {
        let json: serde_json::Value = serde_json::from_str(&exported(text, Target::Json)).unwrap();
        json["version"].as_u64()
    };
    assert_eq!(version(&task("releases: exclusive")), Some(1));
    for text in [
        task("releases: pipelined"),
        task("max_period: 10"),
        task("pin: 0"),
        task("") + "platform { shared: thread_pool }",
        task("") + "platform { shared: partitioned_fp }",
        task("node b: 1 on gpu") + "platform { pool gpu: 1 }",
        task("") + "assert latency(t) <= 20",
    ] {
        assert_eq!(version(&text), Some(2), "{text}");
    }
}

#[test]
fn an_edited_export_is_checked() {
    let json = exported(THREAD_POOL, Target::Json);
    refuses(
        &json.replace(r#""pool": "gpu""#, r#""pool": "dla""#),
        "`dla` is not declared",
    );
    refuses(
        &json.replacen(r#""pool": "gpu""#, r#""pool": null"#, 1),
        "the same pool",
    );
    refuses(
        &json.replace("\"pipelined\"", "\"queued\""),
        "`releases` is",
    );
    warns(
        &json.replace("\"pin\"", "\"jitter\""),
        "`jitter` is not imported",
    );
    let input = Input {
        path: Path::new("g.json"),
        text: &json,
    };
    let twice = import(&[input, input], &Options::default(), &Disk).unwrap_err();
    assert!(twice.to_string().contains("a latency may refer to it"));
}

#[test]
fn pictures_show_pools_and_latencies() {
    let dot = exported(THREAD_POOL, Target::Dot);
    for part in [
        r"detect[0]\n12ms on gpu",
        "pipelined\"",
        "pool gpu: 2 units",
        "limit 400ms met",
    ] {
        assert!(dot.contains(part), "{dot}");
    }
    let mermaid = exported(THREAD_POOL, Target::Mermaid);
    for part in [
        "12ms on gpu\"]]",
        "camera, pipelined",
        "limit 400ms met\"| t1",
    ] {
        assert!(mermaid.contains(part), "{mermaid}");
    }
}

fn with_pools(argument: &str) -> Options {
    options(|o| (o.pools, o.strict) = (Some(argument.into()), true))
}

#[test]
fn a_device_attribute_becomes_a_pool() {
    let text = fault("gpu.dot");
    warns(&text, "`--pools type:GPU=1`");
    assert_eq!(
        code_with(&text, &with_pools("type:gpu=1")),
        "platform { pool gpu: 1 }; task g { node a: 1; node g1: 10 on gpu; node g2: 10 on gpu; a -> {g1, g2} }"
    );
    for (deadline, is_met) in [("20", false), ("21", true)] {
        let mut flags = with_pools("type:GPU=1");
        flags.deadline = Some(deadline.into());
        let compilation = compiled(&run(&text, &flags).unwrap().text);
        assert_eq!(compilation.results().is_schedulable(), is_met);
    }
    for text in in_each_format(&[], &[("where", "DLA")], None) {
        assert!(code_with(&text, &with_pools("where:DLA=2")).ends_with("node b: 3 on DLA }"));
    }
    for (text, flag, pool) in [
        ("name,time,Device\na,1,CPU\nb,1,GPU", "device:GPU=1", "GPU"),
        ("tasks: [{vertices: [{id: b, c: 1, s: 1}]}]", "s:1=2", "s1"),
        (
            "digraph { i [D=5]; b [label=\"1(0, p:3)\"] }",
            "p:3=1",
            "p3",
        ),
        (
            "tasks_name: [b]\ntasks_wcet: [1]\ntasks_type: [fred]\nadjacency_matrix: [[0]]",
            "tasks_type:fred=1",
            "fred",
        ),
    ] {
        assert!(code_with(text, &with_pools(flag)).ends_with(&format!(" on {pool} }}")));
    }
    refuses_with(&text, &with_pools("type:DLA=1"), "`type` on 2 nodes");
    refuses_with(&text, &with_pools("kind:GPU=1"), "no node's `kind`");
    for argument in ["GPU=1", "type:GPU", "type:GPU=0", "type:a=1,A=2"] {
        refuses_with(
            &text,
            &with_pools(argument),
            "write it like `type:GPU=1,DLA=2`",
        );
    }
}

#[test]
fn measured_times_at_a_percentile_prove_a_pipeline() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.txt"), "7000\n8000\n50000\n").unwrap();
    let text = "nodes:\n- {id: a, execution_time_file: a.txt, period: 10}
- {id: b, execution_time_file: a.txt, relative_deadline: 30}\nlinks: [{source: a, target: b}]";
    let input = Input {
        path: &folder.path().join("g.yaml"),
        text,
    };
    let is_proved = |percentile: Option<&str>, pipelined| {
        let flags = options(|o| {
            (o.percentile, o.pipelined) = (percentile.map(String::from), pipelined);
            o.output_dir = folder.path().to_owned();
        });
        let path = folder.path().join("g.dag");
        std::fs::write(&path, import(&[input], &flags, &Disk).unwrap().text).unwrap();
        let compilation = dagc_compiler::compile(&path, &dagc_compiler::Disk, &Default::default());
        assert!(compilation.results().model().is_well_formed);
        compilation.results().is_schedulable()
    };
    assert!(is_proved(Some("50"), true));
    assert!(!is_proved(Some("50"), false) && !is_proved(None, true));

    let pipelined = options(|o| o.pipelined = true);
    assert!(
        !code_with("digraph { period=5; deadline=5; a [c=1] }", &pipelined).contains("releases")
    );
    refuses_with(
        text,
        &options(|o| o.percentile = Some("101".into())),
        "up to 100",
    );
}
