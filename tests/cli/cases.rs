//! The figures in `tests/cases/expected.json`, which come from an independent implementation.

// These tests also keep the released view of the results working.
#![allow(deprecated)]

use std::fs;

use serde_json::Value;

use crate::harness::{Project, repository};

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|number| number.as_f64().unwrap())
        .collect()
}

/// Adds an assertion to the file's last task, and returns the value of its left side.
fn value_of(text: &str, left: &str) -> f64 {
    let (measure, on) = left.split_once(')').unwrap();
    let end = text.rfind('}').unwrap();
    let text = format!("{}assert {measure}) <= 0{on}\n}}", &text[..end]);
    let figures = Project::with(text)
        .run("analyze a.dag --format json")
        .status(0)
        .json();
    figures["tasks"][0]["assertions"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()["value"]
        .as_f64()
        .unwrap()
}

#[test]
fn every_figure_matches() {
    let folder = repository().join("tests/cases");
    let cases: Value =
        serde_json::from_str(&fs::read_to_string(folder.join("expected.json")).unwrap()).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let text = fs::read_to_string(folder.join(name)).unwrap();
        let figures = Project::with(&text)
            .run("analyze a.dag --format json --on 1,2,3,4,5,6,7,8,64")
            .status(0)
            .json();
        let task = &figures["tasks"][0];
        for (key, expected) in case.as_object().unwrap() {
            match key.as_str() {
                "volume" | "length" | "cores_needed" => {
                    assert_eq!(&task[key], expected, "{name} {key}")
                }
                "cores" => assert_eq!(figures["cores"]["needed"], expected["needed"], "{name}"),
                "bounds" => {
                    for row in expected.as_array().unwrap() {
                        let found = &task["bounds"][row["cores"].as_u64().unwrap() as usize - 1];
                        row.as_object().unwrap().iter().for_each(|(key, value)| {
                            assert_eq!(&found[key], value, "{name} {key}")
                        });
                    }
                }
                "long_path_cover" => {
                    let covers =
                        numbers(&task["long_paths"])
                            .into_iter()
                            .scan(0.0, |sum, length| {
                                *sum += length;
                                Some(*sum)
                            });
                    assert_eq!(covers.collect::<Vec<_>>(), numbers(expected), "{name}");
                }
                "optimal_cover" => {
                    let system = dagc_compiler::compile(
                        &folder.join(name),
                        &dagc_compiler::Disk,
                        &Default::default(),
                    )
                    .system;
                    let covers = system.tasks[0]
                        .analysis
                        .cover(dagc_analysis::Bound::MultiPath, 64);
                    let covers: Vec<f64> = covers
                        .into_iter()
                        .map(|cover| system.base.number(cover).parse().unwrap())
                        .collect();
                    assert_eq!(covers, numbers(expected), "{name}");
                }
                "response" => {
                    for task in figures["tasks"].as_array().unwrap() {
                        assert_eq!(
                            task["response"],
                            expected[task["name"].as_str().unwrap()],
                            "{name}"
                        );
                    }
                }
                finish => assert_eq!(
                    value_of(&text, finish),
                    expected.as_f64().unwrap(),
                    "{name} {finish}"
                ),
            }
        }
    }
}
