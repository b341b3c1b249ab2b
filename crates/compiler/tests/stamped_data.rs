//! Latency bounds against data that is stamped at the first step of a simulated system, and passed
//! on from each step to the next.

use std::path::Path;
use std::sync::Arc;

use dagc_analysis::{Analysis, CheckedSchedule, Deployment, Job, Workload, WorkloadTask};
use dagc_compiler::{
    Compilation, Disk, Figure, Goal, NodeId, Options, Policy, Results, Source, Time, compile_source,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The steps of resolution in a tick.
const TICK: u64 = 1_000_000;

fn compile(text: &str) -> Compilation {
    let source = Arc::new(Source::new(text.to_owned()));
    let compilation = compile_source(Path::new("a.dag"), source, &Disk, &Options::default());
    assert!(compilation.results().model().is_well_formed, "{text}");
    compilation
}

fn latency_bound(results: &Results) -> Option<u64> {
    match results.assertions()[0].value? {
        Figure::Time(time) => Some(time.get()),
        other => panic!("a latency of {other:?}"),
    }
}

/// Calls `test` with the system on the cores and at the priorities that dagc gave it.
fn deploy(results: &Results, test: impl FnOnce(&Deployment<'_>)) {
    let model = results.model();
    let graphs: Vec<Analysis> = (model.tasks.iter())
        .map(|task| Analysis::new(task.graph().clone()))
        .collect();
    let tasks = model.tasks.iter().zip(&graphs).map(|(model, graph)| {
        let (period, deadline) = model.period.zip(model.deadline).unwrap();
        let mut task = WorkloadTask::sporadic(graph, period.value, deadline.value);
        (task.pipelined, task.node_pools) = (model.is_pipelined(), model.node_pools());
        task
    });
    let mut workload = Workload::new(model.platform.policy, tasks.collect());
    workload.pools = model
        .platform
        .pools
        .iter()
        .map(|pool| pool.units.value)
        .collect();
    let places = (results.tasks()).map(|task| {
        (
            task.assignment().clone(),
            task.priority().map(|it| it.value),
        )
    });
    test(&Deployment::with_assignments(&workload, places));
}

/// When one release of a step reads its input, and when it writes its output.
struct Access {
    read: u64,
    write: u64,
}

/// A step reads at its release or, if `reads_late`, when its first node starts.
fn accesses(
    results: &Results,
    schedule: &CheckedSchedule,
    (task, goal): (usize, Goal),
    reads_late: bool,
) -> Vec<Access> {
    let nodes = results.task(task).model().graph().topological_order();
    let access = |(release, released): (usize, &Time)| {
        let starts = nodes
            .iter()
            .map(|&node| schedule.start(Job::new(task, release, node)));
        Access {
            read: if reads_late {
                starts.min().unwrap().get()
            } else {
                released.get()
            },
            write: released.get() + schedule.response(task, release, goal).get(),
        }
    };
    schedule
        .releases(task)
        .iter()
        .enumerate()
        .map(access)
        .collect()
}

/// The longest reaction time and the greatest data age up to `until`. A stamp is the time at which
/// the first step read the world. A read misses a write in the same instant.
fn reaction_and_age(steps: &[Vec<Access>], until: u64) -> (u64, u64) {
    // Each output's time, and its stamp if any data has come through yet.
    let mut outputs: Vec<(u64, Option<u64>)> = (steps[0].iter())
        .map(|access| (access.write, Some(access.read)))
        .collect();
    for step in &steps[1..] {
        let newest = |access: &Access| outputs.iter().rfind(|output| output.0 < access.read)?.1;
        outputs = step
            .iter()
            .map(|access| (access.write, newest(access)))
            .collect();
    }
    // The worst time for a change is just after a read. One that never shows counts up to `until`.
    let reactions = steps[0].iter().map(|access| {
        let change = access.read + 1;
        let shown = outputs.iter().find(|output| output.1 >= Some(change));
        shown
            .map_or(until, |output| output.0.min(until))
            .saturating_sub(change)
    });
    // An output is in force until the step before the next is written.
    let ages = (outputs.windows(2))
        .filter_map(|pair| Some((pair[1].0.min(until) - 1).saturating_sub(pair[0].1?)));
    (reactions.fold(0, u64::max), ages.fold(0, u64::max))
}

/// The text of a system, and the steps of its one latency assertion. Some tasks are not steps.
fn random_system(random: &mut ChaCha8Rng) -> (String, Vec<(usize, Goal)>) {
    let policies = [
        "partitioned_edf",
        "global_edf",
        "partitioned_fp",
        "thread_pool",
    ];
    let policy = *policies.choose(random).unwrap();
    let (cores, gpus) = (random.random_range(2..=8), random.random_range(1..=2));
    let mut text = format!("platform {{ cores: {cores}; shared: {policy}; pool gpu: {gpus} }}\n");
    let (mut steps, mut names) = (Vec::new(), Vec::new());
    for task in 0..random.random_range(2..=4) {
        let period = random.random_range(8..=40);
        text += &format!("task t{task} {{\nperiod: {period}\n");
        text += &match random.random_range(0..6) {
            0 => format!("cores: {}\n", random.random_range(1..=2)),
            1 | 2 => format!("releases: pipelined\ndeadline: {}\n", 3 * period),
            3 if policy.starts_with("partitioned") => "pin: 0\n".to_owned(),
            _ => String::new(),
        };
        if random.random_ratio(1, 3) {
            text += &format!("max_period: {}\n", period + random.random_range(0..=period));
        }
        let nodes = random.random_range(1..=4);
        for node in 0..nodes {
            let pool = if random.random_ratio(1, 5) {
                " on gpu"
            } else {
                ""
            };
            text += &format!("node n{node}: {}{pool}\n", random.random_range(0..=7));
            for parent in (0..node).filter(|_| random.random()) {
                text += &format!("n{parent} -> n{node}\n");
            }
        }
        text += "}\n";
        let node = random.random_range(0..nodes);
        match random.random_range(0..5) {
            0 if task >= 2 => {}
            1 | 2 => {
                steps.push((task, Goal::Finish(NodeId::new(node))));
                names.push(format!("t{task}.n{node}"));
            }
            _ => {
                steps.push((task, Goal::Response));
                names.push(format!("t{task}"));
            }
        }
    }
    (
        text + &format!("assert latency({}) <= 1000\n", names.join(" -> ")),
        steps,
    )
}

#[test]
fn no_reaction_time_or_data_age_exceeds_the_bound() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let (mut bounded, mut nearly_reached) = (0, 0);
    for _ in 0..120 {
        let (text, steps) = random_system(random);
        let compilation = compile(&text);
        let results = compilation.results();
        let Some(bound) = latency_bound(results) else {
            continue;
        };
        let (until, mut longest) = (3 * bound, 0);
        deploy(results, |deployment| {
            for _ in 0..10 {
                // Its priorities and early ends are kept, and its releases drawn again to obey
                // `max_period`. On whole ticks they often coincide with reads and writes.
                let mut scenario = deployment.random_scenario(Time::new(until), random.random());
                let grain = *[1, TICK].choose(random).unwrap();
                for (own, task) in scenario.tasks.iter_mut().zip(&results.model().tasks) {
                    let (shortest, longest) = (
                        task.period.unwrap().value.get(),
                        task.longest_period().unwrap().get(),
                    );
                    let mut next = random.random_range(0..=longest / grain) * grain;
                    own.releases.clear();
                    while next <= until {
                        own.releases.push(Time::new(next));
                        let between =
                            random.random_range(shortest / grain..=longest / grain) * grain;
                        next += [shortest, between, longest].choose(random).unwrap();
                    }
                }
                let schedule = deployment.simulate(&scenario).unwrap();
                let steps = steps
                    .iter()
                    .map(|&step| accesses(results, &schedule, step, random.random()));
                let (reaction, age) = reaction_and_age(&steps.collect::<Vec<_>>(), until);
                assert!(
                    reaction.max(age) <= bound,
                    "{reaction} and {age} against {bound} in\n{text}"
                );
                longest = longest.max(reaction.min(age));
            }
        });
        bounded += 1;
        nearly_reached += usize::from(longest >= bound / 10 * 8);
    }
    assert!(
        bounded > 60 && nearly_reached > 30,
        "{bounded} {nearly_reached}"
    );
}

#[test]
fn for_single_nodes_on_their_own_cores_the_worst_phases_come_within_one_step() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    for _ in 0..40 {
        let periods: Vec<u64> = (0..random.random_range(2..=3))
            .map(|_| random.random_range(2..=7))
            .collect();
        let mut text = String::new();
        for (task, &period) in periods.iter().enumerate() {
            let time = random.random_range(1..=period);
            text += &format!("task t{task} {{ period: {period}; cores: 1; node run: {time} }}\n");
        }
        let names = ["t0", "t1", "t2"][..periods.len()].join(" -> ");
        let compilation = compile(&format!("{text}assert latency({names}) <= 1000\n"));
        let results = compilation.results();
        let bound = latency_bound(results).unwrap();
        let (until, mut worst) = (4 * bound, (0, 0));
        deploy(results, |deployment| {
            for mut phases in 0..periods.iter().product() {
                let mut scenario = deployment.periodic_scenario(Time::new(until), Policy::Fifo);
                for (task, period) in scenario.tasks.iter_mut().zip(&periods) {
                    let delayed =
                        |release: &Time| Time::new(release.get() + phases % period * TICK);
                    task.releases = task.releases.iter().map(delayed).collect();
                    phases /= period;
                }
                let schedule = deployment.simulate(&scenario).unwrap();
                let steps = (0..periods.len())
                    .map(|task| accesses(results, &schedule, (task, Goal::Response), false));
                let (reaction, age) = reaction_and_age(&steps.collect::<Vec<_>>(), until);
                worst = (worst.0.max(reaction), worst.1.max(age));
            }
        });
        assert_eq!(worst, (bound - 1, bound - 1), "{text}");
    }
}
