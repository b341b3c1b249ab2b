//! The figures that a hover lists.

use dagc_analysis::{Bound, NodeId, Time};
use dagc_compiler::{
    AssertionResult, Assignment, Assumptions, Headroom, Load, NoAnswer, Results, StepResult,
    TaskResults, Verdict, count,
};

use crate::figures::{assertion_value, cores_of, depends_on_errors, longest_through};

/// Each copy's headroom takes a search. For a larger array, hover on one copy, such as `name[0]`.
const COPIES_WITH_HEADROOM: usize = 256;
/// A pool lists this many of its tasks, those with the largest load.
const MAX_POOL_USERS: usize = 8;

pub(super) struct Fact {
    pub(super) label: &'static str,
    pub(super) value: String,
    /// Names from the source, which must not be read as Markdown.
    pub(super) quote: Option<String>,
}

pub(super) fn fact(label: &'static str, value: impl Into<String>) -> Fact {
    Fact {
        label,
        value: value.into(),
        quote: None,
    }
}

fn assumes(assumptions: &[Assumptions]) -> Option<Fact> {
    Some(fact("assumes", Assumptions::describe(assumptions)?))
}

fn at_least(room: &Headroom) -> &'static str {
    if room.is_exact { "" } else { "at least " }
}

pub(super) fn of_task(task: TaskResults<'_>) -> Vec<Fact> {
    let (base, model) = (task.system().model().base, task.model());
    let graph = model.graph();
    let (volume, nodes) = (base.rounded_up(graph.volume()), graph.node_count());
    let mut facts = vec![
        fact("volume", format!("{volume} in {}", count(nodes, "node"))),
        Fact {
            quote: (nodes > 0).then(|| model.nodes.draw(&graph.critical_path())),
            ..fact("longest path", base.rounded_up(graph.length()))
        },
    ];
    if let (Ok(alone), Some(_)) = (task.alone(), model.limit()) {
        let needed = Bound::ALL.map(|bound| {
            let name = if bound == Bound::Graham {
                "Graham"
            } else {
                bound.name()
            };
            match alone.cores_needed(bound) {
                Some(cores) => format!("{cores} by {name}"),
                None => format!("no count by {name}"),
            }
        });
        facts.push(fact("cores needed", needed.join(", ")));
    } else if let (Assignment::Dedicated(_), Ok(cores)) = (task.assignment(), task.cores_needed()) {
        facts.push(fact("cores needed", cores.to_string()));
    }
    facts.extend(of_timing(task));
    if let Ok(room) = task.headroom(&[])
        && let Some(percent) = room.percent()
    {
        let growth = format!("all times may grow by {}{percent}", at_least(&room));
        facts.push(fact("headroom", growth));
    }
    facts
}

pub(super) fn of_timing(task: TaskResults<'_>) -> Vec<Fact> {
    let (system, model, mut facts) = (task.system().model(), task.model(), Vec::new());
    let base = system.base;
    if let Some((deadline, period)) = model.deadline.zip(model.period) {
        let [deadline, period] = [deadline, period].map(|time| base.rounded_down(time.value));
        facts.push(fact("deadline", format!("{deadline}, every {period}")));
    }
    if model.is_pipelined() {
        facts.push(fact("releases", "pipelined, so they may overlap"));
    }
    if depends_on_errors(task) {
        let why = "it shares a core or a pool, and other parts of the system have errors";
        facts.push(fact("no verdict", why));
        return facts;
    }
    if let Some(priority) = task.priority() {
        let origin = if priority.is_chosen {
            ", chosen by dagc: the shortest deadline goes first"
        } else {
            ""
        };
        facts.push(fact("priority", format!("{}{origin}", priority.value)));
    }
    if let (Assignment::Shared(cores), true) = (
        task.assignment(),
        model.pin.is_some() || task.priority().is_some(),
    ) {
        facts.push(fact("core", cores.start.to_string()));
    }
    let response = task.response();
    if let Err(why) = response
        && why != NoAnswer::NoDeadline
    {
        facts.push(fact("no response bound", why.to_string()));
    }
    let response = response.ok();
    if let Some((response, cores)) = response.zip(cores_of(task)) {
        let response = base.rounded_up(response.time);
        facts.push(fact("response", format!("≤ {response} on {cores}")));
    }
    if let Ok(slack) = task.slack() {
        let slack = base.rounded_down(slack);
        facts.push(match model.limit() == model.deadline {
            true => fact("slack", slack),
            false => fact("slack", format!("{slack} before the next release")),
        });
    }
    facts.extend(
        task.verdict()
            .map(|verdict| fact("verdict", verdict.name())),
    );
    facts.extend(response.and_then(|response| assumes(&[response.assumptions])));
    if !system.is_well_formed {
        facts.push(fact("system", "no verdict, because of errors"));
    }
    facts
}

/// One node, or the copies of an array.
pub(super) fn of_nodes(task: TaskResults<'_>, nodes: &[NodeId]) -> Option<Vec<Fact>> {
    let (base, graph) = (task.system().model().base, task.model().graph());
    let time = base.rounded_up(graph.time(*nodes.first()?));
    let mut facts = vec![match nodes.len() {
        1 => fact("time", time),
        copies => fact("time", format!("{time} for each of {copies} copies")),
    }];

    let platform = &task.system().model().platform;
    let pool = task.model().pool_of(nodes[0]).map(|id| platform.pool(id));
    facts.extend(pool.map(|pool| Fact {
        quote: Some(pool.name.clone()),
        ..fact(
            "runs on",
            format!("a pool of {}", count(pool.units.value.get(), "unit")),
        )
    }));
    let finish = task.finish(nodes).ok();
    if let Some(finish) = finish {
        let cores = cores_of(task).filter(|_| pool.is_none());
        let on = cores.map_or(String::new(), |cores| format!(", on {cores}"));
        let finish = base.rounded_up(finish.time);
        facts.push(fact("finish", format!("≤ {finish} after release{on}")));
    }

    let through = longest_through(graph);
    let longest = nodes.iter().map(|node| through[node.index()]).max()?;
    let path = match Time::new(graph.length().get() - longest.get()) {
        Time::ZERO => format!("on the longest path ({})", base.rounded_up(longest)),
        gap => format!("{} short of the longest path", base.rounded_down(gap)),
    };
    facts.push(fact("path", path));

    if nodes.len() <= COPIES_WITH_HEADROOM
        && let Ok(room) = task.headroom(nodes)
        && let Some(&least) = room.nodes.iter().min()
    {
        let subject = if nodes.len() == 1 {
            "it"
        } else {
            "any one copy"
        };
        let least = base.rounded_down(least);
        let growth = format!("{subject} may grow by {}{least}", at_least(&room));
        facts.push(fact("headroom", growth));
    }
    facts.extend(finish.and_then(|finish| assumes(&[finish.assumptions])));
    Some(facts)
}

pub(super) fn of_assertion(results: &Results, assertion: &AssertionResult) -> Vec<Fact> {
    let base = results.model().base;
    let mut facts = Vec::from_iter(assertion_value(assertion, base).map(|it| fact("value", it)));
    facts.push(fact("limit", assertion.model.limit.rounded_down(base)));
    facts.push(fact("verdict", assertion.verdict.name()));
    if assertion.verdict != Verdict::Met && assertion.is_within_limit() {
        facts.push(fact(
            "why",
            "a task lacks its cores, or may overrun its period",
        ));
    }
    facts.extend(assertion.steps.iter().map(|step| of_step(results, step)));
    facts.extend(assumes(&assertion.assumptions));
    facts
}

/// Where one step of a latency spends its time.
fn of_step(
    results: &Results,
    StepResult {
        step, wait, finish, ..
    }: &StepResult,
) -> Fact {
    let base = results.model().base;
    let part = |time: &Option<Time>| match time {
        Some(time) => format!("≤ {}", base.rounded_up(*time)),
        None => "no bound".to_owned(),
    };
    Fact {
        quote: Some(results.model().step_name(*step)),
        ..fact(
            "step",
            format!(
                "{} until a release and {} to finish",
                part(wait),
                part(finish)
            ),
        )
    }
}

pub(super) fn of_pool(results: &Results, pool: &Load) -> Vec<Fact> {
    let (model, share) = (results.model(), |load: dagc_compiler::Figure| {
        load.percent_of(pool.units)
    });
    let excess = if pool.is_overloaded {
        ", which is an overload"
    } else {
        ""
    };
    let units = count(pool.units, "unit");
    let total = fact("load", format!("{} of {units}{excess}", share(pool.load)));
    let users = pool.shares.iter().take(MAX_POOL_USERS).map(|user| {
        let work = format!("{} a release", model.base.rounded_up(user.work));
        let share = user.load.map(share).map(|share| format!(" ({share})"));
        Fact {
            quote: Some(model.tasks[user.task].name.clone()),
            ..fact("task", work + &share.unwrap_or_default())
        }
    });
    let unlisted = pool.shares.len().saturating_sub(MAX_POOL_USERS);
    let rest = (unlisted > 0).then(|| fact("not listed", count(unlisted, "more task")));
    std::iter::once(total).chain(users).chain(rest).collect()
}

pub(super) fn of_platform(results: &Results) -> Option<Vec<Fact>> {
    let model = results.model();
    if !model.is_well_formed {
        return None;
    }
    let available = (model.platform.cores).map_or(String::new(), |it| format!(" of {}", it.get()));
    let needed = results
        .cores_needed()
        .map(|cores| format!("{cores}{available}"));
    let mut facts = Vec::from_iter(needed.map(|needed| fact("cores needed", needed)));
    if let Some(pool) = results.thread_pool() {
        let share = pool.load.percent_of(pool.units);
        facts.push(fact(
            "thread pool load",
            format!("{share} of {}", count(pool.units, "core")),
        ));
    }
    facts.push(match results.is_schedulable() {
        true => fact("system", "schedulable"),
        false => fact("system", "not proved schedulable"),
    });
    facts.extend(assumes(&results.assumptions()));
    Some(facts)
}
