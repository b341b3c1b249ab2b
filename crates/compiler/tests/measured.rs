//! `measured(...)` on traces.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dagc_compiler::{Compilation, Options, ReadError, Source, Sources, compile_source};

const JSON: &str = r#"{"traceEvents": [
    {"name": "a", "ph": "X", "ts": 0, "dur": 1000},
    {"name": "a", "ph": "B", "ts": 10000}, {"name": "a", "ph": "E", "ts": 13000.5},
    {"name": "a", "ph": "X", "ts": 20000, "dur": 2000},
    {"name": "tile[0]", "ph": "X", "ts": 30000, "dur": 4},
    {"name": "tile[1]", "ph": "X", "ts": 31000, "dur": 5},
    {"name": "fuse (robot.py:12)", "ph": "X", "ts": 32000, "dur": 6},
    {"name": "t.both", "ph": "X", "ts": 33000, "dur": 7},
    {"name": "both", "ph": "X", "ts": 34000, "dur": 8},
    {"name": "own", "ph": "X", "ts": 35000, "dur": 9, "args": {"task": "t"}},
    {"name": "own", "ph": "X", "ts": 36000, "dur": 99, "args": {"task": "u"}},
    {"name": "cut", "ph": "B", "ts": 37000}
]}"#;

/// Files in memory, and the paths that were read.
#[derive(Default)]
struct Files(Mutex<Vec<PathBuf>>);

impl Sources for Files {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        self.0.lock().unwrap().push(path.to_owned());
        let text = match path.to_str().unwrap() {
            "run.json" => JSON,
            "run.csv" => "node,start,end\na,0,2\na,10,15\n",
            "gap.csv" => "node,start,end\na,0,2\na,10,\na,20,21\na,30,\n",
            "bad.json" => "[{\"name\": \"a\", \"ph\": \"X\", \"ts\": 0, \"dur\": nonsense}]",
            "list.txt" => "1\n# note\u{2028}7\n",
            _ => return Err(ReadError::Folder),
        };
        Ok(Arc::new(Source::new(text.to_owned())))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

fn compile(body: &str, files: &Files) -> Compilation {
    let source = Source::new(format!("task t {{ period: 1s; {body} }}"));
    compile_source(
        Path::new("a.dag"),
        Arc::new(source),
        files,
        &Options::default(),
    )
}

#[test]
fn a_node_takes_the_times_of_its_events() {
    for (body, nanoseconds) in [
        (r#"node a: measured("run.json")"#, 3_000_500),
        (r#"node a: measured("run.json", 50)"#, 2_000_000),
        (r#"node a: measured("run.json", us, 33) * 2"#, 2_000_000),
        (
            r#"const p = 50; node a: measured("run.json", p)"#,
            2_000_000,
        ),
        (r#"node b: measured("run.json", "a", 50)"#, 2_000_000),
        (
            r#"const c = measured("run.json", "a"); node b: c"#,
            3_000_500,
        ),
        (r#"node tile[2]: measured("run.json")"#, 10_000),
        (r#"node b: measured("run.json", "tile[0]")"#, 4_000),
        (r#"node fuse: measured("run.json")"#, 6_000),
        (r#"node own: measured("run.json")"#, 9_000),
        (r#"node both: measured("run.json")"#, 8_000),
        (
            r#"node both: measured("run.json") }; task u { period: 1s; node both: 0"#,
            7_000,
        ),
        (r#"node a: measured("run.csv", ms)"#, 5_000_000),
        (r#"node b: measured("run.csv", "a", ms, 50)"#, 2_000_000),
        (r#"node a: measured("list.txt", ns)"#, 7),
    ] {
        let compilation = compile(body, &Files::default());
        assert_eq!(compilation.diagnostics, [], "{body}");
        let volume = compilation.results().model().tasks[0].graph().volume();
        assert_eq!(volume.get(), nanoseconds, "{body}");
    }
}

#[test]
fn what_cannot_be_measured_gets_one_diagnostic() {
    for (body, part) in [
        (
            r#"node b: measured("run.json")"#,
            "no complete event named `b`",
        ),
        (
            r#"node cut: measured("run.json")"#,
            "no complete event named `cut`",
        ),
        (
            r#"const c = measured("run.json"); node a: c"#,
            "no node here",
        ),
        (r#"node a: measured("run.json", ms)"#, "are microseconds"),
        (r#"node a: measured("run.csv", ticks)"#, "are not ticks"),
        (r#"node a: measured("run.csv")"#, "unit"),
        (
            r#"node a: measured("gap.csv", ms)"#,
            "the end of 1 run of `a`",
        ),
        (r#"node a: measured("bad.json")"#, "cannot read `bad.json`"),
        (r#"node a: measured("list.txt", "a")"#, "no events to name"),
        (r#"node a: measured("list.txt", 99)"#, "the samples' unit"),
        (
            r#"node a: measured("list.txt", min)"#,
            "`min` is not a unit",
        ),
    ] {
        let found = compile(body, &Files::default()).diagnostics;
        assert!(
            found.len() == 1 && found[0].message.contains(part),
            "{body}: {found:?}"
        );
    }
}

#[test]
fn a_trace_is_read_once_and_is_a_dependency() {
    let files = Files::default();
    let body = r#"node a: measured("run.json"); node fuse: measured("./run.json", us, 99)"#;
    let compilation = compile(body, &files);
    assert_eq!(*files.0.lock().unwrap(), [Path::new("run.json")]);
    assert!(compilation.dependencies.contains(&"run.json".into()));
}
