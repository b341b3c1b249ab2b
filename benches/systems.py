"""Times whole systems: pools, a thread pool and pipelines."""

import random
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import graphs
from client import editor_on
from editor import percentile_95
from scale import RUNS, process
from table import header, row

TIMED_EDITS = 100
# Every tenth node runs on each of these.
POOLS = ["gpu", "dma"]
# The index of the first node's line in `System.lines`.
FIRST_NODE = 8


@dataclass(frozen=True)
class System:
    """Tasks on a thread pool. It states no core count, so dagc searches for the fewest."""

    tasks: int
    nodes: int
    pipelined: bool = False

    def timed_graphs(self) -> Iterator[tuple[graphs.Graph, int, int]]:
        """Each graph with its period and its deadline, of 4 to 9 longest paths."""
        draw = random.Random(1).randint
        for seed in range(self.tasks):
            graph = graphs.windowed(self.nodes, seed)
            deadline = graph.length() * draw(40, 90) // 10
            yield graph, deadline // 3 if self.pipelined else deadline, deadline

    def lines(self, plain: bool = False) -> list[str]:
        """With `plain`, the same graphs on dedicated and shared cores alone."""
        tasks = list(self.timed_graphs())
        load = sum(sum(graph.times) / period for graph, period, _ in tasks)
        pools = [f"pool {pool}: {int(load) + 2}" for pool in POOLS]
        lines = [] if plain else ["platform {", "shared: thread_pool", *pools, "}"]
        for number, (graph, period, deadline) in enumerate(tasks):
            kind = "pipelined" if self.pipelined else "exclusive"
            lines += [f"task t{number} {{", f"deadline: {deadline}"]
            lines += [] if plain else [f"period: {period}; releases: {kind}"]
            for node, duration in enumerate(graph.times):
                pool = POOLS[node % 10 - 8] if node % 10 >= 8 and not plain else None
                lines.append(
                    f"node n{node}: {duration}" + (f" on {pool}" if pool else "")
                )
            for node, parents in enumerate(graph.parents):
                lines += [f"n{parent} -> n{node}" for parent in parents]
            lines.append("}")
        return lines

    def cells(self) -> list[str]:
        kind = "Pipelined" if self.pipelined else "Exclusive"
        return [kind, f"{self.tasks:,} × {self.nodes:,}"]


def check(dagc: Path, file: Path, lines: list[str]) -> float:
    """The least milliseconds for a check that proves everything."""
    file.write_text("\n".join(lines))
    runs = (process(dagc, "check", file, statuses=(0,)) for _ in range(RUNS))
    return 1e3 * min(runs)[0]


def edits(dagc: Path, file: Path, system: System) -> list[float]:
    """Milliseconds from each change of one node's time to its verdicts."""
    file.write_text("\n".join(system.lines()))
    times = []
    with editor_on(dagc, file) as editor:
        for edit in range(TIMED_EDITS):
            start = time.perf_counter()
            codes = editor.set_line(FIRST_NODE, f"node n0: {50 + edit % 50}\n")
            times.append(1e3 * (time.perf_counter() - start))
            if any(code.startswith(("deadline", "pool", "syntax")) for code in codes):
                raise SystemExit(f"edit {edit} gave {codes}")
    return times


def run(dagc: Path, folder: Path) -> None:
    file = folder / "system.dag"
    header("Releases", "Tasks × nodes", "Edit, median", "Edit, p95")
    for system in (System(10, 100), System(10, 100, pipelined=True)):
        times = edits(dagc, file, system)
        figures = (statistics.median(times), percentile_95(times))
        row(*system.cells(), *(f"{figure:.1f} ms" for figure in figures))
    print()

    header("Releases", "Tasks × nodes", "Check", "Plain check", "Ratio", "Time grows")
    for pipelined in (False, True):
        for tasks, nodes in ((1, 100_000), (10, 10_000), (1_000, 100), (10_000, 10)):
            system = System(tasks, nodes, pipelined)
            tenth = (tasks // 10, nodes) if tasks > nodes else (tasks, nodes // 10)
            smaller = check(dagc, file, System(*tenth, pipelined).lines())
            whole = check(dagc, file, system.lines())
            plain = check(dagc, file, system.lines(plain=True))
            ratios = (f"{whole / other:.1f}×" for other in (plain, smaller))
            row(*system.cells(), f"{whole:,.0f} ms", f"{plain:,.0f} ms", *ratios)
    print("\nThe last column compares with a system a tenth the size.\n")
