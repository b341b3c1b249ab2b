//! Traces of random tasks, from a scheduler that shares no code with dagc: whole, cut and damaged.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{
    Code, Compilation, Disk, Options, Source, Verification, Verifier, VerifyOptions, compile_source,
};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CASES: u64 = 200;
const RELEASES: usize = 6;

#[derive(Clone, Copy, Debug)]
struct Event {
    node: usize,
    release: usize,
    start: u64,
    end: u64,
}

/// Times are in milliseconds.
struct Case {
    random: ChaCha8Rng,
    text: String,
    compilation: Compilation,
    times: Vec<u64>,
    edges: Vec<(usize, usize)>,
    period: u64,
    deadline: u64,
    /// Sorted by start.
    events: Vec<Event>,
    is_numbered: bool,
}

impl Case {
    fn new(seed: u64) -> Case {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (nodes, cores) = (random.random_range(2..8), random.random_range(1..4));
        let times: Vec<u64> = (0..nodes).map(|_| random.random_range(2..20)).collect();
        let mut edges: Vec<_> = (1..nodes)
            .map(|to| (random.random_range(0..to), to))
            .collect();
        // Reversed, a tree has several sources.
        if random.random_bool(0.5) {
            edges = (edges
                .iter()
                .map(|&(from, to)| (nodes - 1 - to, nodes - 1 - from)))
            .collect();
        }
        let deadline: u64 = times.iter().sum();
        let period = deadline + random.random_range(5..2 * deadline);
        let mut text =
            format!("task t {{\nperiod: {period}ms\ndeadline: {deadline}ms\ncores: {cores}\n");
        for (node, time) in times.iter().enumerate() {
            writeln!(text, "node n{node}: {time}ms").unwrap();
        }
        for (from, to) in &edges {
            writeln!(text, "n{from} -> n{to}").unwrap();
        }
        text.push('}');
        let source = Arc::new(Source::new(text.clone()));
        let mut case = Case {
            compilation: compile_source(Path::new("t.dag"), source, &Disk, &Options::default()),
            is_numbered: seed.is_multiple_of(3),
            events: Vec::new(),
            random,
            text,
            times,
            edges,
            period,
            deadline,
        };
        (0..RELEASES).for_each(|release| case.schedule(release, cores));
        case
    }

    /// Adds a work-conserving schedule with random priorities, in which nodes may end early.
    fn schedule(&mut self, release: usize, cores: usize) {
        let mut waiting: Vec<usize> = (0..self.times.len()).collect();
        waiting.shuffle(&mut self.random);
        let mut ends = vec![u64::MAX; waiting.len()];
        for now in 1000 + release as u64 * self.period.. {
            waiting.retain(|&node| {
                let running = ends.iter().filter(|&&end| now < end && end < u64::MAX);
                let is_ready =
                    (self.edges.iter()).all(|&(from, to)| to != node || ends[from] <= now);
                if running.count() == cores || !is_ready {
                    return true;
                }
                ends[node] = now + self.random.random_range(2..=self.times[node]);
                self.events.push(Event {
                    node,
                    release,
                    start: now,
                    end: ends[node],
                });
                false
            });
            if waiting.is_empty() {
                return;
            }
        }
    }

    fn find(&self, node: usize, release: usize) -> usize {
        (self
            .events
            .iter()
            .position(|it| (it.node, it.release) == (node, release)))
        .unwrap()
    }

    fn verify(&mut self) -> Verification {
        let rows = self.events.iter().map(|event| {
            let number = self.is_numbered.then(|| event.release.to_string());
            format!(
                "n{},{},{},{}\n",
                event.node,
                event.start,
                event.end,
                number.unwrap_or_default()
            )
        });
        let mut rows: Vec<String> = rows.collect();
        rows.shuffle(&mut self.random);
        let csv = format!("node,start_ms,end_ms,release\n{}", rows.concat());
        let mut verifier = Verifier::new(&self.compilation, &VerifyOptions::default()).unwrap();
        verifier.add("run.csv", csv.as_bytes()).unwrap();
        verifier.finish(&Options::default())
    }

    #[track_caller]
    fn expect(&mut self, is_right: impl Fn(&[Code]) -> bool) -> Verification {
        let verification = self.verify();
        let codes: Vec<Code> = verification.diagnostics.iter().map(|it| it.code).collect();
        let rows = self
            .events
            .iter()
            .map(|it| format!("n{},{},{}\n", it.node, it.start, it.end));
        assert!(
            is_right(&codes),
            "{codes:?}, numbered: {}\n{}\n{}",
            self.is_numbered,
            self.text,
            rows.collect::<String>()
        );
        verification
    }
}

/// Set `DAGC_CASES` for a longer search.
fn cases() -> impl Iterator<Item = Case> {
    let cases = std::env::var("DAGC_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    (0..cases).map(Case::new)
}

#[test]
fn a_legal_trace_is_clean_and_gives_its_worst_response() {
    for mut case in cases() {
        let response = |event: &Event| event.end - 1000 - event.release as u64 * case.period;
        let worst = case.events.iter().map(response).max().unwrap();
        let verification = case.expect(<[Code]>::is_empty);
        let task = &verification.tasks[0];
        assert_eq!(task.releases, RELEASES as u64);
        assert_eq!(
            task.worst.as_ref().unwrap().response.get(),
            worst * 1_000_000
        );
    }
}

#[test]
fn a_recording_may_start_and_end_anywhere() {
    for mut case in cases() {
        let size = case.times.len();
        let (head, tail) = (
            case.random.random_range(0..size),
            case.random.random_range(0..size),
        );
        case.events.truncate(case.events.len() - tail);
        case.events.drain(..head);
        let whole = RELEASES - usize::from(head > 0) - usize::from(tail > 0);
        assert_eq!(
            case.expect(<[Code]>::is_empty).tasks[0].releases,
            whole as u64
        );
    }
}

#[test]
fn a_frame_that_is_dropped_as_a_whole_is_no_finding() {
    for mut case in cases() {
        case.events.retain(|event| event.release != 2);
        case.expect(<[Code]>::is_empty);
    }
}

#[test]
fn lost_events_are_reported_and_blamed_on_nothing_else() {
    for mut case in cases() {
        // In neighbouring releases, two losses can look just like one late node.
        for release in [1, case.random.random_range(3..RELEASES - 1)] {
            let node = case.random.random_range(0..case.times.len());
            case.events.remove(case.find(node, release));
            let is_gap = |code: &Code| matches!(code, Code::NotVerified | Code::TraceMismatch);
            let verification = case.expect(|codes| !codes.is_empty() && codes.iter().all(is_gap));
            assert!(!verification.is_complete);
        }
    }
}

#[test]
fn a_node_that_runs_too_long_is_found() {
    for mut case in cases() {
        let index = case.random.random_range(0..case.events.len());
        let event = &mut case.events[index];
        event.end = event.start + case.times[event.node] + 1;
        case.expect(|codes| codes.contains(&Code::TimeExceeded));
    }
}

#[test]
fn a_broken_edge_is_found() {
    for mut case in cases() {
        let (from, to) = *case.edges.choose(&mut case.random).unwrap();
        let release = case.random.random_range(0..RELEASES);
        let (parent, child) = (
            case.events[case.find(from, release)],
            case.find(to, release),
        );
        let start = case.random.random_range(parent.start - 2..parent.end);
        (case.events[child].start, case.events[child].end) = (start, start + 2);
        case.expect(|codes| codes.contains(&Code::EdgeBroken));
    }
}

#[test]
fn an_early_release_is_found() {
    for mut case in cases() {
        let release = case.random.random_range(1..RELEASES);
        let shift = case.random.random_range(1..case.period - 1);
        for event in case.events.iter_mut().filter(|it| it.release >= release) {
            (event.start, event.end) = (event.start - shift, event.end - shift);
        }
        // Without numbers, releases that overlap can be beyond telling apart.
        let may_be_unclear = !case.is_numbered && shift > case.period - case.deadline;
        case.expect(|codes| {
            codes.contains(&Code::EarlyRelease)
                || may_be_unclear && codes.contains(&Code::TraceMismatch)
        });
    }
}

#[test]
fn a_late_node_is_found_as_an_overrun_and_an_idle_core() {
    for mut case in cases() {
        let release = case.random.random_range(0..RELEASES);
        let last = (release + 1) * case.times.len() - 1;
        let delay = case.random.random_range(case.deadline..case.period);
        let event = &mut case.events[last];
        (event.start, event.end) = (event.start + delay, event.end + delay);
        case.expect(|codes| {
            codes.contains(&Code::DeadlineOverrun) && codes.contains(&Code::IdleCore)
        });
    }
}

#[test]
fn a_node_that_is_always_a_period_late_does_not_pass() {
    for mut case in cases() {
        let (sink, delay) = (case.times.len() - 1, case.period);
        for event in case.events.iter_mut().filter(|it| it.node == sink) {
            (event.start, event.end) = (event.start + delay, event.end + delay);
        }
        case.expect(|codes| {
            codes.contains(&Code::DeadlineOverrun) || codes.contains(&Code::TraceMismatch)
        });
    }
}

#[test]
fn an_edge_that_is_broken_in_every_release_does_not_pass() {
    for mut case in cases() {
        let (from, to) = *case.edges.choose(&mut case.random).unwrap();
        let lead = case.random.random_range(0..3);
        for release in 0..RELEASES {
            let (parent, child) = (case.find(from, release), case.find(to, release));
            let start = case.events[parent].start - lead;
            (case.events[child].start, case.events[child].end) = (start, start + 2);
        }
        case.events.sort_by_key(|event| event.start);
        let cut = case.random.random_range(0..case.times.len());
        case.events.drain(..cut);
        // Cut and without numbers, a child that always starts early looks like one that is always late.
        let is_certain = case.is_numbered || cut == 0;
        case.expect(|codes| codes.contains(&Code::EdgeBroken) || !is_certain && !codes.is_empty());
    }
}

#[test]
fn nonsense_at_the_ends_of_the_clock_never_passes_or_panics() {
    let text = "platform { pool gpu: 1 }
        task p { period: 9ms; deadline: 50ms; releases: pipelined; node a: 1ms; node b[2]: 1ms on gpu; a -> b }
        task q { period: 20ms; node c: 1ms; node d: 0; c -> d }
        task r { node e: 1ms; node f: 1ms }";
    let source = Arc::new(Source::new(text.to_owned()));
    let compilation = compile_source(Path::new("t.dag"), source, &Disk, &Options::default());
    assert!(compilation.results().model().is_well_formed);
    let (last, names) = ((1_i64 << 62) - 1, ["a", "b", "b[1]", "c", "d", "e", "f"]);
    let times = [-last, -1, 0, 1, 1_000_000, 9_000_000, 20_000_000, last];
    let numbers = ["0", "1", "18446744073709551615"];
    for seed in 0..5 * CASES {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut csv = format!("node,start_ns,end_ns,release,release_time_ns\nc,0,{last},,\n");
        for _ in 0..random.random_range(0..20) {
            let mut span = [(); 2].map(|()| *times.choose(random).unwrap());
            span.sort_unstable();
            let mut maybe = |chance, text: String| {
                if random.random_bool(chance) {
                    text
                } else {
                    String::new()
                }
            };
            let end = maybe(0.9, span[1].to_string());
            let number = maybe(
                (seed % 3) as f64 / 2.0,
                numbers[span[1] as usize % 3].to_owned(),
            );
            let mark = maybe((seed % 2) as f64 / 2.0, span[0].to_string());
            writeln!(
                csv,
                "{},{},{end},{number},{mark}",
                names.choose(random).unwrap(),
                span[0]
            )
            .unwrap();
        }
        let mut verifier = Verifier::new(&compilation, &VerifyOptions::default()).unwrap();
        verifier.add("run.csv", csv.as_bytes()).unwrap();
        let found = verifier.finish(&Options::default()).diagnostics;
        assert!(
            found.iter().any(|it| it.code == Code::TimeExceeded),
            "{csv}"
        );
    }
}
