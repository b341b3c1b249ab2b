//! Partitioning: pinned tasks go to their cores, and the rest by first fit in falling density.

use super::first_fit::FirstFit;
use super::fixed_priority::{self, is_deadline_monotonic};
use super::load::FULL;
use super::one_core::{CorePolicy, OneCore, Totals};
use super::sporadic::Sporadic;
use crate::budget::Steps;

/// Just under ln 2. Up to this density, deadline-monotonic priorities pass (Liu and Layland).
const DEADLINE_MONOTONIC_DENSITY: u128 = FULL / 1000 * 693;

/// A load that leaves room for nothing.
const NO_ROOM: u128 = u128::MAX;

pub(super) struct Partition {
    /// The cores that have tasks, in order.
    pub(super) cores: Vec<Core>,
    pub(super) is_exact: bool,
}

pub(super) struct Core {
    pub(super) number: u64,
    /// Under fixed priorities, most urgent first.
    pub(super) tasks: Vec<Sporadic>,
    /// Whether all its tasks are shown to pass. If not, no other task joins them.
    pub(super) passes: bool,
    totals: Totals,
}

impl Core {
    /// Returns the task's position.
    fn insert(&mut self, task: Sporadic) -> usize {
        // Under EDF all priorities are equal, so this is the end.
        let position = (self.tasks).partition_point(|other| other.priority >= task.priority);
        self.tasks.insert(position, task);
        position
    }
}

pub(super) fn partition(tasks: &[Sporadic], policy: CorePolicy, allowance: Steps) -> Partition {
    let mut packer = Packer::new(tasks, policy, allowance);
    packer.place_pinned(tasks, allowance);

    let unpinned = tasks.iter().copied().filter(|task| task.pin.is_none());
    let (mut light, too_long): (Vec<_>, Vec<_>) = unpinned.partition(Sporadic::is_light);
    light.sort_by(|a, b| b.density().compare(a.density()));
    // Each task gets an equal share of the steps left, so a hard one cannot starve the rest.
    let mut steps = allowance;
    for (placed, &task) in light.iter().enumerate() {
        let core = steps.share(light.len() - placed, |steps| packer.choose(task, steps));
        packer.place(core, task);
    }
    for task in too_long {
        packer.place(packer.first_empty(), task);
    }
    packer.cores.retain(|core| !core.tasks.is_empty());
    Partition {
        cores: packer.cores,
        is_exact: packer.is_exact,
    }
}

struct Packer {
    policy: CorePolicy,
    /// Every pinned core, and enough others for each task to have its own.
    cores: Vec<Core>,
    /// Each core's utilization rounded down: a core without room here cannot take the task.
    utilizations: FirstFit,
    /// Each core's density rounded up, which is zero only if it is empty. A core that stays within
    /// `safe_density` can take the task.
    densities: FirstFit,
    safe_density: u128,
    /// Steps for utilizations so near one that rounding cannot settle them.
    tie_steps: Steps,
    is_exact: bool,
}

impl Packer {
    fn new(tasks: &[Sporadic], policy: CorePolicy, tie_steps: Steps) -> Self {
        let pins = tasks.iter().filter_map(|task| task.pin.map(u64::from));
        let mut numbers: Vec<u64> = (0..tasks.len() as u64).chain(pins).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let empty_core = |&number| Core {
            number,
            tasks: Vec::new(),
            passes: true,
            totals: Totals::EMPTY,
        };
        Self {
            policy,
            cores: numbers.iter().map(empty_core).collect(),
            utilizations: FirstFit::new(numbers.len()),
            densities: FirstFit::new(numbers.len()),
            safe_density: match policy {
                CorePolicy::Edf => FULL,
                CorePolicy::FixedPriority if is_deadline_monotonic(tasks) => {
                    DEADLINE_MONOTONIC_DENSITY
                }
                CorePolicy::FixedPriority => 0,
            },
            tie_steps,
            is_exact: true,
        }
    }

    fn place_pinned(&mut self, tasks: &[Sporadic], mut steps: Steps) {
        let mut pinned = Vec::new();
        for &task in tasks {
            if let Some(pin) = task.pin {
                let at = self.cores.partition_point(|core| core.number < pin.into());
                pinned.extend(self.cores[at].tasks.is_empty().then_some(at));
                self.place(at, task);
            }
        }
        for (tested, &at) in pinned.iter().enumerate() {
            let core = OneCore {
                tasks: &self.cores[at].tasks,
                policy: self.policy,
            };
            let passes = steps.share(pinned.len() - tested, |steps| core.passes(steps));
            self.is_exact &= passes.is_some();
            self.cores[at].passes = passes == Some(true);
            self.update_loads(at);
        }
    }

    fn first_empty(&self) -> usize {
        (self.densities.first(0, 0)).expect("there is a core for each task")
    }

    /// Whether a low density is no proof for this task.
    fn needs_more_than_density(&self, task: &Sporadic) -> bool {
        self.policy == CorePolicy::Edf && task.has_late_deadline()
    }

    /// The first core that admits the task, which may be an empty one.
    fn choose(&mut self, task: Sporadic, steps: &mut Steps) -> usize {
        let room = self.safe_density.saturating_sub(task.density().load().high);
        let surely = (self.densities.first(0, room))
            .filter(|_| !self.needs_more_than_density(&task))
            .unwrap_or_else(|| self.first_empty());
        let most_utilization = FULL - task.utilization().load().low;
        let mut from = 0;
        while let Some(core) = self.utilizations.first(from, most_utilization)
            && core < surely
        {
            from = match steps.share(2, |steps| self.admits(core, task, steps)) {
                Some(true) => return core,
                Some(false) => core + 1,
                None => {
                    // With steps running short, skip to the newest candidate: it has most room.
                    self.is_exact = false;
                    (core + 1).max(surely - 1)
                }
            };
        }
        surely
    }

    /// Whether the core would still pass with `task` added. `None` if the steps run out.
    fn admits(&mut self, at: usize, task: Sporadic, steps: &mut Steps) -> Option<bool> {
        let (core, policy) = (&mut self.cores[at], self.policy);
        let totals = core.totals.with(&task, policy);
        if totals.surely_pass() {
            return Some(true);
        }
        if !totals.density_suffices() {
            // Stop here if the exact test is out of reach, before any steps go on a tie.
            steps.try_spend(fixed_priority::HEAP_STEPS * core.tasks.len())?;
        }
        let position = core.insert(task);
        let tasks = &core.tasks;
        let terms = tasks.iter().map(Sporadic::utilization);
        let verdict = match totals.utilization.fits(1, terms, &mut self.tie_steps) {
            Some(true) => OneCore { tasks, policy }.passes_exact_test(totals.utilization, steps),
            verdict => verdict,
        };
        core.tasks.remove(position);
        verdict
    }

    fn place(&mut self, at: usize, task: Sporadic) {
        let core = &mut self.cores[at];
        core.insert(task);
        if task.is_light() {
            core.totals = core.totals.with(&task, self.policy);
        } else {
            core.passes = false;
        }
        self.update_loads(at);
    }

    fn update_loads(&mut self, at: usize) {
        let Core { totals, passes, .. } = self.cores[at];
        let has_late_task = self.policy == CorePolicy::Edf && !totals.density_suffices();
        let (utilization, density) = match (passes, has_late_task) {
            (false, _) => (NO_ROOM, NO_ROOM),
            (true, true) => (totals.utilization.low, NO_ROOM),
            (true, false) => (totals.utilization.low, totals.density.high.max(1)),
        };
        self.utilizations.set(at, utilization);
        self.densities.set(at, density);
    }
}
