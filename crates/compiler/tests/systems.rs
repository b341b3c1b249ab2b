//! Properties of random whole systems, from their text to their diagnostics.

use std::path::Path;
use std::sync::Arc;

use dagc_compiler::{
    Code, Compilation, Diagnostic, Disk, Figure, Options, Severity, Source, Verdict, compile_source,
};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const POLICIES: [&str; 4] = [
    "partitioned_edf",
    "global_edf",
    "partitioned_fp",
    "thread_pool",
];

/// Top-level statements: a head, and the statements in its block if it has one.
type Statements = Vec<(String, Vec<String>)>;

fn random_system(random: &mut ChaCha8Rng, gpus: u32) -> Statements {
    let policy = *POLICIES.choose(random).unwrap();
    let platform = vec![
        format!("cores: {}", random.random_range(1..=6)),
        format!("shared: {policy}"),
        format!("pool gpu: {gpus}"),
    ];
    let mut system = vec![("platform".to_owned(), platform)];
    let (tasks, has_priorities) = (
        random.random_range(1..=3),
        policy == "partitioned_fp" && random.random(),
    );
    for task in 0..tasks {
        let period = random.random_range(8..=40);
        let deadline = period * random.random_range(2..=8) / 3;
        let mut body = vec![format!("period: {period}"), format!("deadline: {deadline}")];
        match random.random_range(0..6) {
            0 => body.push(format!("cores: {}", random.random_range(1..=2))),
            1 => body.push("releases: pipelined".to_owned()),
            2 | 3 if policy.starts_with("partitioned") => body.push("pin: 0".to_owned()),
            _ => {}
        }
        if has_priorities && !body.iter().any(|it| it.starts_with("cores")) {
            body.push(format!("priority: {}", random.random_range(1..=3)));
        }
        for node in 0..random.random_range(1..=4) {
            let pool = if random.random_ratio(1, 4) {
                " on gpu"
            } else {
                ""
            };
            body.push(format!(
                "node n{node}: {}{pool}",
                random.random_range(1..=7)
            ));
            body.extend(
                (0..node)
                    .filter(|_| random.random())
                    .map(|parent| format!("n{parent} -> n{node}")),
            );
        }
        if random.random_ratio(1, 4) {
            body.push(format!(
                "assert finish(n0) <= {}",
                random.random_range(4..=20)
            ));
        }
        system.push((format!("task t{task}"), body));
    }
    let steps: Vec<String> = (0..tasks).map(|task| format!("t{task}")).collect();
    let limit = tasks * random.random_range(25..=70);
    system.push((
        format!("assert latency({}) <= {limit}", steps.join(" -> ")),
        Vec::new(),
    ));
    system
}

fn text(system: &Statements) -> String {
    let statement = |(head, body): &(String, Vec<String>)| match body.is_empty() {
        true => format!("{head}\n"),
        false => format!("{head} {{\n  {}\n}}\n", body.join("\n  ")),
    };
    system.iter().map(statement).collect()
}

fn compile(text: &str) -> Compilation {
    let source = Arc::new(Source::new(text.to_owned()));
    let compilation = compile_source(Path::new("a.dag"), source, &Disk, &Options::default());
    assert!(
        compilation.results().model().is_well_formed,
        "{text}\n{:#?}",
        compilation.diagnostics
    );
    compilation
}

/// Each deadline and assertion, by a name that does not depend on where it is written.
fn verdicts(compilation: &Compilation) -> Vec<(String, Verdict, Option<Figure>)> {
    let (results, mut all) = (compilation.results(), Vec::new());
    for task in results.tasks() {
        let (name, response) = (&task.model().name, task.response().ok());
        all.push((
            name.clone(),
            task.verdict().unwrap(),
            response.map(|it| Figure::Time(it.time)),
        ));
        all.extend(
            task.assertions()
                .iter()
                .map(|it| (format!("{name} finish"), it.verdict, it.value)),
        );
    }
    all.extend(
        results
            .assertions()
            .iter()
            .map(|it| ("latency".to_owned(), it.verdict, it.value)),
    );
    all.sort_by(|a, b| a.0.cmp(&b.0));
    all
}

fn errors(compilation: &Compilation) -> impl Iterator<Item = &Diagnostic> {
    (compilation.diagnostics.iter()).filter(|it| it.severity == Severity::Error)
}

fn unmet(compilation: &Compilation) -> usize {
    verdicts(compilation)
        .iter()
        .filter(|it| it.1 != Verdict::Met)
        .count()
}

#[test]
fn a_check_fails_exactly_if_something_is_not_met_and_the_order_of_statements_changes_nothing() {
    let mut passed = 0;
    for seed in 0..150 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut system = random_system(random, 1);
        let (written, first) = (text(&system), compile(&text(&system)));
        assert_eq!(errors(&first).count() > 0, unmet(&first) > 0, "{written}");
        passed += usize::from(unmet(&first) == 0);

        system.shuffle(random);
        system.iter_mut().for_each(|(_, body)| body.shuffle(random));
        assert_eq!(
            verdicts(&first),
            verdicts(&compile(&text(&system))),
            "{written}"
        );
    }
    assert!((20..130).contains(&passed), "{passed}");
}

#[test]
fn more_units_never_lose_a_schedulable_system() {
    for seed in 0..100 {
        let with = |gpus| text(&random_system(&mut ChaCha8Rng::seed_from_u64(seed), gpus));
        let [fewer, more] = [1, 2].map(|gpus| compile(&with(gpus)).results().is_schedulable());
        assert!(more || !fewer, "{}", with(1));
    }
}

#[test]
fn a_suggested_change_proves_something_more() {
    let mut tried = 0;
    for seed in 0..150 {
        let before = text(&random_system(&mut ChaCha8Rng::seed_from_u64(seed), 1));
        let first = compile(&before);
        // More cores for one task may be more than the platform has, which is another error.
        let is_about_cores = |title: &str| title.contains("core");
        for (error, fix) in
            errors(&first).flat_map(|error| error.fixes.iter().map(move |fix| (error, fix)))
        {
            let mut after = before.clone();
            for edit in fix.edits.iter().rev() {
                after.replace_range(edit.span.range(), &edit.text);
            }
            let second = compile(&after);
            if is_about_cores(&fix.title)
                && errors(&second).any(|it| it.code == Code::PlatformOverloaded)
            {
                continue;
            }
            let is_same = |other: &Diagnostic| other.message == error.message;
            assert!(!errors(&second).any(is_same), "{}\n{before}", fix.title);
            assert!(
                is_about_cores(&fix.title) || unmet(&second) < unmet(&first),
                "{}\n{before}",
                fix.title
            );
            tried += 1;
        }
    }
    assert!(tried > 20, "{tried}");
}
