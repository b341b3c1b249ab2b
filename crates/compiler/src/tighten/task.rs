//! The search for one task's edges, under its assertions.

use dagc_analysis::{Analysis, Bound, CorePolicy, Cores, NodeId, NotTightened, Tighten, Time};

use super::Outcome;
use crate::results::timing::all_hold;
use crate::words::count;
use crate::{AssertionModel, Measure, TaskModel, TaskResults};

/// What to do to a task: its outcome and, if its generated edges are to be replaced, the new ones.
pub(super) type Decision = (Outcome, Option<Vec<(NodeId, NodeId)>>);

/// `results` are of the task without generated edges, and `current` the task as it stands, if that compiles.
pub(super) fn decide(
    results: TaskResults<'_>,
    current: Option<TaskResults<'_>>,
    on: Option<Cores>,
) -> Decision {
    let (plain, bound) = (results.model(), results.system().bound());
    let unchanged = |reason: &str| (Outcome::Unchanged(reason.to_owned()), None);
    let Some(limit) = plain.limit().map(|limit| limit.value) else {
        return unchanged("it has no deadline");
    };
    if let Err(reason) = results.alone() {
        let reason =
            format!("{reason}, and edges are searched only for one release on identical cores");
        return (
            if on.is_some() {
                Outcome::Failed(reason)
            } else {
                Outcome::Unchanged(reason)
            },
            None,
        );
    }
    let is_on_thread_pool =
        results.system().model().platform.policy == CorePolicy::ThreadPool && plain.cores.is_none();
    if on.is_none() && (is_on_thread_pool || plain.pin.is_some()) {
        return unchanged(match plain.pin {
            Some(_) => "it is pinned, so it runs one node at a time in any order",
            None => {
                "it runs on the thread pool, where edges keep no other task from its cores; give it `cores:` first"
            }
        });
    }
    let Ok(before) = results.cores_needed() else {
        let is_too_long = plain.graph().length() > limit;
        let reason = if is_too_long {
            "its longest path is already too long, and edges never shorten it"
        } else {
            GRAHAM
        };
        return (Outcome::Failed(reason.to_owned()), None);
    };
    // A task that fails on the cores that it names is to be fixed on those.
    let target = on.or(plain
        .cores
        .map(|cores| cores.value)
        .filter(|cores| u64::from(cores.get()) < before));

    // An earlier run's edges may have made further assertions hold. Those are added only if they
    // would be lost, so that a second run otherwise finds what the first did.
    let held = |task: Option<TaskResults<'_>>| {
        let pairs = plain
            .assertions
            .iter()
            .zip(task.map_or(&[][..], TaskResults::assertions));
        pairs
            .filter(|(_, judged)| judged.is_within_limit())
            .map(|(assertion, _)| assertion)
            .collect::<Vec<_>>()
    };
    let (mut required, also) = (held(Some(results)), held(current));
    let request = Request {
        task: plain,
        bound,
        limit,
        target,
    };
    let mut found = request.search(&required);
    if found
        .as_ref()
        .is_ok_and(|found| !request.keeps(found.analysis(), &also))
    {
        required.extend(&also);
        found = request.search(&required);
    }

    let now = current
        .and_then(|task| task.cores_needed().ok())
        .unwrap_or(u64::MAX);
    let is_served = target.map_or(now < before, |target| now <= target.get().into());
    match found {
        Ok(found) => {
            let after = found
                .analysis()
                .cores_needed(bound, limit)
                .unwrap_or(before);
            if target.is_none() && after > now {
                return unchanged(KEPT);
            }
            (
                Outcome::Tightened {
                    before,
                    after,
                    edges: found.edges().len(),
                },
                Some(found.edges().to_vec()),
            )
        }
        Err(NotTightened::Unneeded) if request.keeps(&plain.analysis, &also) => {
            let reason = match target {
                Some(_) => format!(
                    "it needs only {} without added edges",
                    count(before, "core")
                ),
                None if before == 1 => "it needs only one core".to_owned(),
                None => format!(
                    "it needs {}, and no fewer can do its work in time",
                    count(before, "core")
                ),
            };
            (Outcome::Unchanged(reason), Some(Vec::new()))
        }
        Err(_) if is_served => unchanged(KEPT),
        Err(why) => {
            let reason = request.refusal(why, before);
            (
                if target.is_some() {
                    Outcome::Failed(reason)
                } else {
                    Outcome::Unchanged(reason)
                },
                None,
            )
        }
    }
}

const GRAHAM: &str = "edges never lower Graham's bound; try `--bound multi-path`";
const KEPT: &str = "no better edges were found than those that it has";

struct Request<'a> {
    task: &'a TaskModel,
    bound: Bound,
    limit: Time,
    target: Option<Cores>,
}

impl Request<'_> {
    fn search(
        &self,
        required: &[&AssertionModel],
    ) -> Result<dagc_analysis::Tightened, NotTightened> {
        let mut search = Tighten::new(&self.task.analysis, self.bound, self.limit);
        if let Some(cores) = self.target {
            search = search.on(cores);
        }
        for assertion in required {
            let due = Time::new(assertion.largest_passing().try_into().unwrap_or(0));
            search = match assertion.measure {
                Measure::Response | Measure::Length => search.length_at_most(due),
                Measure::Cores | Measure::Volume | Measure::Utilization | Measure::Latency(_) => {
                    search
                }
                Measure::Finish { .. } => assertion
                    .measure
                    .nodes()
                    .fold(search, |search, node| search.due(node, due)),
            };
        }
        search.run_if(|candidate, _| self.keeps(candidate, required))
    }

    /// Whether the assertions hold of a graph, on the cores that it would get.
    fn keeps(&self, candidate: &Analysis, assertions: &[&AssertionModel]) -> bool {
        assertions.is_empty() || all_hold(assertions, self.task, candidate, self.bound)
    }

    fn refusal(&self, why: NotTightened, before: u64) -> String {
        let goal = match self.target {
            Some(cores) => count(cores.get(), "core"),
            None => format!("fewer than {}", count(before, "core")),
        };
        let reason = match why {
            NotTightened::GrahamBound => return GRAHAM.to_owned(),
            NotTightened::Refused => {
                return format!("the edges found for {goal} would break one of its assertions");
            }
            NotTightened::Impossible => format!("{goal} cannot do its work in time, in any order"),
            _ => format!("no edges were found that prove it on {goal}"),
        };
        match self.task.analysis.tightened_cores(self.bound, self.limit) {
            Some(cores)
                if cores < before
                    && self
                        .target
                        .is_some_and(|target| cores > target.get().into()) =>
            {
                format!("{reason}; try `--on {cores}`")
            }
            _ => reason,
        }
    }
}
