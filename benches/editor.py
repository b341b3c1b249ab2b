"""Times the language server from an edit to its diagnostics, and follows its memory."""

import math
import statistics
import subprocess
import time
from pathlib import Path

import graphs
from client import Editor, editor_on
from table import header, row

# Tasks, and the nodes of each.
SIZES = [(1, 1_000), (1, 10_000), (100, 1_000)]
TIMED_EDITS = 200
MEMORY_EDITS = 10_000
MEMORY_READINGS = [1_000, 2_500, 5_000, 7_500, 10_000]
# The lines of `graphs.Graph.text` before its first node.
HEADER_LINES = 3


class Workload:
    """Each odd edit breaks a deadline, and the next repairs it. Tasks take turns."""

    def __init__(self, tasks: int, nodes: int, folder: Path) -> None:
        self.lines: list[str] = []
        self.deadlines: list[int] = []
        self.first_nodes: list[int] = []
        for task in range(tasks):
            graph = graphs.windowed(nodes, seed=1 + task)
            self.deadlines.append(2 * graph.length())
            self.first_nodes.append(len(self.lines) + HEADER_LINES)
            text = graph.text(self.deadlines[-1], f"graph{task}")
            self.lines += text.splitlines(keepends=True)
        self.path = folder / f"editor-{tasks}-{nodes}.dag"
        self.save(0)

    def change(self, edit: int) -> tuple[int, str]:
        """The number of the line that an edit replaces, and its new text."""
        task = (edit + 1) // 2 % len(self.deadlines)
        time = self.deadlines[task] + edit if edit % 2 else 50 + edit % 50
        return self.first_nodes[task], f"  node n0: {time}\n"

    def save(self, edit: int) -> None:
        number, line = self.change(edit)
        self.lines[number] = line
        self.path.write_text("".join(self.lines))

    def make(self, editor: Editor, edit: int) -> None:
        codes = editor.set_line(*self.change(edit))
        if codes != ["deadline-infeasible"] * (edit % 2):
            raise SystemExit(f"edit {edit} gave {codes}")


def percentile_95(values: list[float]) -> float:
    return sorted(values)[math.ceil(0.95 * len(values)) - 1]


def latency(dagc: Path, work: Workload) -> tuple[list[float], list[float]]:
    """Milliseconds for each edit, and for `dagc check` of the same text after it."""
    edits, checks = [], []
    with editor_on(dagc, work.path) as editor:
        for edit in range(1, TIMED_EDITS + 1):
            start = time.perf_counter()
            work.make(editor, edit)
            edits.append(1e3 * (time.perf_counter() - start))

            work.save(edit)
            start = time.perf_counter()
            status = subprocess.call(
                [dagc, "check", work.path], stdout=subprocess.DEVNULL
            )
            checks.append(1e3 * (time.perf_counter() - start))
            if status != edit % 2:
                raise SystemExit(f"dagc check exited with {status} after edit {edit}")
    return edits, checks


def memory(dagc: Path, work: Workload) -> list[float]:
    """Each edit is followed by the requests that an editor makes after one."""
    readings = []
    with editor_on(dagc, work.path) as editor:
        start, end = ({"line": line, "character": 0} for line in (0, 60))
        screen = {
            "textDocument": {"uri": editor.uri},
            "range": {"start": start, "end": end},
        }
        for edit in range(1, MEMORY_EDITS + 1):
            work.make(editor, edit)
            editor.request("textDocument/inlayHint", screen)
            editor.request("textDocument/semanticTokens/range", screen)
            if edit in MEMORY_READINGS:
                readings.append(editor.megabytes("VmRSS"))
    return readings


def run(dagc: Path, folder: Path, with_memory: bool) -> None:
    times = ["Edit, median", "Edit, p95", "Check, median", "Check, p95"]
    header("Tasks", "Nodes of each", *times, "Edit / check, p95")
    for tasks, nodes in SIZES:
        edits, checks = latency(dagc, Workload(tasks, nodes, folder))
        figures = [
            f"{figure(times):.1f} ms"
            for times in (edits, checks)
            for figure in (statistics.median, percentile_95)
        ]
        ratio = percentile_95(edits) / percentile_95(checks)
        row(str(tasks), f"{nodes:,}", *figures, f"{ratio:.2f}")
    if with_memory:
        print()
        tasks, nodes = SIZES[0]
        header(f"Edits of {nodes:,} nodes", *(f"{at:,}" for at in MEMORY_READINGS))
        readings = memory(dagc, Workload(tasks, nodes, folder))
        row("Resident memory", *(f"{megabytes:.1f} MB" for megabytes in readings))
    print()
