"""Compares dagc's fixed-priority response times with PROSA's `response-time-analysis`.

Usage: compare.py DAGC
"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from response_time_analysis import fp, model

SETS = 1_000
# Each set is pinned to a core of its own, so one file holds many.
SETS_PER_FILE = 20


@dataclass(frozen=True)
class Task:
    """Times are in nanoseconds."""

    name: str
    core: int
    wcet: int
    period: int
    deadline: int
    priority: int

    def limit(self) -> int:
        return min(self.deadline, self.period)

    def text(self, with_priority: bool) -> str:
        priority = f"priority: {self.priority}; " if with_priority else ""
        return (
            f"task {self.name} {{ period: {self.period}ns; deadline: {self.deadline}ns; "
            f"pin: {self.core}; {priority}node run: {self.wcet}ns }}"
        )

    def for_prosa(self) -> model.Task:
        return model.Task(
            model.Sporadic(self.period),
            model.FullyPreemptive(model.WCET(self.wcet)),
            model.Deadline(self.deadline),
            model.Priority(self.priority),
        )


def random_set(draw: random.Random, core: int, with_priorities: bool) -> list[Task]:
    """Up to ten tasks that load the core to between 30% and 105%.

    Short periods make releases coincide with ends, where rounding mistakes would show.
    """
    count, shortest = draw.randint(2, 10), draw.choice([10, 1_000, 1_000_000])
    periods = draw.sample(range(shortest, 30 * shortest), count)
    shares = [draw.random() for _ in periods]
    scale = draw.uniform(0.3, 1.05) / sum(shares)
    tasks = []
    for index, (period, share) in enumerate(zip(periods, shares, strict=True)):
        wcet = min(period, max(1, round(period * share * scale)))
        deadline = draw.choice([period, period, draw.randint(wcet, 2 * period)])
        tasks.append(Task(f"s{core}t{index}", core, wcet, period, deadline, 0))

    # Deadline-monotonic, which is also what dagc must choose when given none.
    tasks.sort(key=lambda task: (task.limit(), task.name))
    priorities = list(range(count, 0, -1))
    if with_priorities:
        shuffled = draw.sample(priorities, count)
        with_ties = [(priority + 1) // 2 for priority in priorities]
        priorities = draw.choice([priorities, shuffled, with_ties])
    return [replace(t, priority=p) for t, p in zip(tasks, priorities, strict=True)]


def prosa_response(task: Task, tasks: list[Task]) -> int | None:
    """None if the core is overloaded, where PROSA's search would never end."""
    ahead = (other for other in tasks if other.priority >= task.priority)
    if sum(Fraction(other.wcet, other.period) for other in ahead) > 1:
        return None
    all_tasks = model.taskset(*(other.for_prosa() for other in tasks))
    solution = fp.rta(all_tasks, task.for_prosa(), model.IdealProcessor())
    return solution.response_time_bound


def analyze(dagc: str, tasks: list[Task], with_priorities: bool) -> dict[str, Any]:
    """dagc's results for each task, by name."""
    platform = f"platform {{ cores: {SETS_PER_FILE}; shared: partitioned_fp }}"
    lines = [platform, *(task.text(with_priorities) for task in tasks)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sets.dag")
        file.write_text("\n".join(lines))
        command = [dagc, "analyze", "--format", "json", str(file)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    found = json.loads(run.stdout)["tasks"] if run.stdout else []
    if len(found) != len(tasks):
        raise SystemExit(f"dagc did not analyze every task: {run.stderr[-2000:]}")
    return {task["name"]: task for task in found}


def verdicts_allowed(task: Task, tasks: list[Task], response: int | None) -> set[str]:
    if response is not None and response <= task.limit():
        return {"met"}
    if response is not None and response <= task.deadline:
        return {"unproven"}
    # With equal priorities the response time is only a bound.
    is_tied = sum(other.priority == task.priority for other in tasks) > 1
    return {"missed", "unproven"} if is_tied else {"missed"}


def main(dagc: str) -> None:
    draw = random.Random(1)
    verdicts: Counter[str] = Counter()
    for file in range(SETS // SETS_PER_FILE):
        with_priorities = file % 4 > 0
        sets = [random_set(draw, c, with_priorities) for c in range(SETS_PER_FILE)]
        results = analyze(dagc, [t for tasks in sets for t in tasks], with_priorities)
        for tasks in sets:
            for task in tasks:
                expected, found = prosa_response(task, tasks), results[task.name]
                allowed = verdicts_allowed(task, tasks, expected)
                if found["response"] != expected or found["verdict"] not in allowed:
                    listing = "\n".join(other.text(with_priorities) for other in tasks)
                    raise SystemExit(
                        f"{listing}\n{task.name}: PROSA gives {expected}, "
                        f"and dagc {found['response']} ({found['verdict']})"
                    )
                verdicts[found["verdict"]] += 1
    counts = ", ".join(f"{count} {name}" for name, count in verdicts.most_common())
    print(f"ok: all {verdicts.total()} tasks of {SETS} sets agree ({counts})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(sys.argv[1])
