//! `dagc check --watch`

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::harness::Project;

const CLEAN: &str = "task t { period: 9ms; node a: 1ms }\n";

struct Watch {
    child: Child,
    verdicts: Receiver<String>,
}

impl Watch {
    fn start(project: &Project, args: &[&str]) -> Watch {
        let mut command = project.command(&["check", "--watch"]);
        let mut child = command.args(args).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let (sender, verdicts) = channel();
        std::thread::spawn(move || {
            (lines.map_while(Result::ok))
                .filter(|line| line.starts_with(['✓', '✗']))
                .try_for_each(|line| sender.send(line))
        });
        Watch { child, verdicts }
    }

    #[track_caller]
    fn says(&self, start: &str) {
        let verdict = self.verdicts.recv_timeout(Duration::from_secs(30)).unwrap();
        assert!(verdict.starts_with(start), "{verdict}");
    }

    #[track_caller]
    fn rests(&self) {
        assert_eq!(
            self.verdicts.recv_timeout(Duration::from_millis(400)).ok(),
            None
        );
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// As many editors do it.
fn save(project: &Project, name: &str, text: &str) {
    fs::create_dir_all(project.path(name).parent().unwrap()).unwrap();
    fs::write(project.path("scratch~"), text).unwrap();
    fs::rename(project.path("scratch~"), project.path(name)).unwrap();
}

#[test]
fn it_follows_all_that_a_check_reads() {
    let project = Project::new().file("p/a.dag", "task e { period: 9ms }\nimport \"../lib/b.dag\"");
    let watch = Watch::start(&project, &["p"]);
    watch.says("✗ p/a.dag: 1 error");
    save(
        &project,
        "lib/b.dag",
        r#"task t { period: 9ms; node a: measured("../data/t.txt", ms) }"#,
    );
    watch.says("✗ p/a.dag: 1 error");
    for (sample, verdict) in [("5", "✓"), ("10", "✗"), ("6", "✓")] {
        save(&project, "data/t.txt", sample);
        watch.says(verdict);
    }
    save(&project, "dagc.toml", "deny = 'empty-task'");
    watch.says("✗");
    save(&project, "dagc.toml", "deny = ");
    watch.rests();
    fs::remove_file(project.path("dagc.toml")).unwrap();
    watch.says("✓ p/a.dag");
    save(&project, "p/new/deep/c.dag", CLEAN);
    watch.says("✓ 2 files");
    save(&project, "p/notes.txt", "");
    watch.rests();
    fs::remove_dir_all(project.path("p/new")).unwrap();
    watch.says("✓ p/a.dag");
}

#[test]
fn its_own_fixes_start_nothing() {
    let project = Project::with(CLEAN.replace("1ms", "1MS"));
    let watch = Watch::start(&project, &["--fix", "a.dag"]);
    for _ in 0..2 {
        watch.says("✓");
        watch.rests();
        assert_eq!(project.read("a.dag"), CLEAN);
        save(&project, "a.dag", &CLEAN.replace("9ms", "9MS"));
    }
}

#[test]
fn it_sees_a_change_that_gives_no_event() {
    let (project, elsewhere) = (Project::with(CLEAN), Project::new());
    fs::hard_link(project.path("a.dag"), elsewhere.path("link")).unwrap();
    let watch = Watch::start(&project, &[]);
    watch.says("✓");
    let mut file = fs::File::options()
        .append(true)
        .open(elsewhere.path("link"))
        .unwrap();
    file.write_all(b"task late { period: 1ms; node a: 2ms }")
        .unwrap();
    watch.says("✗");
}

#[test]
fn it_needs_paths_that_exist() {
    Project::new().run("check --watch -").status(2);
    Project::new().run("check --watch none.dag").status(2);
}
