"""Many tasks with as many latency assertions, beside the same tasks without them."""

from pathlib import Path

from scale import RUNS, process
from shapes import light_tasks
from table import header, row

TASKS = 10_000
STEPS = 4


def run(dagc: Path, folder: Path) -> None:
    tasks = light_tasks(10 * TASKS)
    plain = [line for number, task in enumerate(tasks) for line in task.dag(number)]
    assertions = []
    for first in range(TASKS):
        steps = [(first + step * 2_503) % TASKS for step in range(STEPS)]
        # No task takes longer than its period, so each limit is met.
        limit = sum(2 * tasks[number].deadline for number in steps)
        chain = " -> ".join(f"t{number}" for number in steps)
        assertions.append(f"assert latency({chain}) <= {limit}")
    fixed_priorities = ["platform { shared: partitioned_fp }"]
    systems = {
        "Light tasks": plain,
        "With latency assertions": plain + assertions,
        "The same under fixed priorities": fixed_priorities + plain + assertions,
    }

    header(f"{TASKS:,} tasks", "Time of `check`", "Memory", "Against light tasks")
    file, times = folder / "latency.dag", []
    for name, lines in systems.items():
        file.write_text("\n".join(lines))
        runs = (process(dagc, "check", file, statuses=(0,)) for _ in range(RUNS))
        seconds, megabytes = min(runs)
        times.append(seconds)
        ratio = f"{seconds / times[0]:.1f}×"
        row(name, f"{seconds * 1000:,.0f} ms", f"{megabytes:.0f} MB", ratio)
    print()
