"""Tasks on real threads, before and after `dagc tighten`. Needs GCC and libtbb-dev."""

import json
import os
import re
import statistics
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from table import header, row

RELEASES = 25
CORES = 2
# Nodes spin for this share of their times, which leaves the rest for overhead.
PERCENT = 99
AUTOWARE_DIVISOR = 10
COMPILERS = {
    "openmp": "cc -O2 -fopenmp -x c - -o",
    "tbb": "c++ -O2 -std=c++17 -x c++ - -ltbb -o",
}


@dataclass(frozen=True)
class Measured:
    """Responses in nanoseconds, and what `dagc verify` says."""

    responses: list[float]
    bound: int
    codes: list[str]


def readme_task() -> str:
    readme = (Path(__file__).parent.parent / "README.md").read_text()
    return readme.split("```dag", 1)[1].split("\n", 1)[1].split("```", 1)[0]


def scaled_down(path: Path) -> str:
    """The file's one task on two cores, with every time divided."""
    time = r"(:\s*)([\d_.]+(?:ns|us|ms|s))(?=\s|$)"
    text = re.sub(time, rf"\1\2 / {AUTOWARE_DIVISOR}", path.read_text())
    text = re.sub(r"(?m)^\s*cores:.*$", "", text)
    return re.sub(r"(?m)^(task .*\{)", rf"\1\n  cores: {CORES}", text, count=1)


def responses(trace: Path) -> list[float]:
    """Worked out here, to check those of `dagc verify`."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = defaultdict(float)
    for event in json.loads(trace.read_text())["traceEvents"]:
        release = event["args"]["release"]
        if event["ph"] == "X":
            ends[release] = max(ends[release], event["ts"] + event["dur"])
        else:
            starts[release] = event["ts"]
    return [(ends[release] - start) * 1000 for release, start in starts.items()]


def measure(dagc: Path, dag: Path, target: str) -> Measured:
    program, trace = dag.with_suffix(""), dag.with_suffix(".json")
    export = [str(dagc), "export", str(dag), "--to", target, "--demo"]
    source = subprocess.run(export, capture_output=True, check=True).stdout
    command = [*COMPILERS[target].split(), str(program)]
    subprocess.run(
        [*command, f"-DDAGC_DEMO_PERCENT={PERCENT}"], input=source, check=True
    )
    settings = {**os.environ, "OMP_PROC_BIND": "true", "OMP_WAIT_POLICY": "active"}
    trace.write_bytes(subprocess.check_output([program, str(RELEASES)], env=settings))
    verify = [str(dagc), "verify", str(dag), str(trace), "--format", "json"]
    found = json.loads(subprocess.run(verify, capture_output=True, check=False).stdout)
    task, seen = found["tasks"][0], responses(trace)
    if abs(max(seen) - task["worst_response"]) > 1000:
        raise SystemExit(f"{dag}: `dagc verify` finds another worst response")
    codes = sorted({diagnostic["code"] for diagnostic in found["diagnostics"]})
    return Measured(seen, task["bound"], codes)


def milliseconds(nanoseconds: float) -> str:
    return f"{nanoseconds / 1e6:.1f} ms"


def run(dagc: Path, folder: Path, autoware: Path | None) -> None:
    tasks = {"README": readme_task()}
    if autoware:
        tasks[f"Autoware / {AUTOWARE_DIVISOR}"] = scaled_down(autoware)
    header("Task", "Edges", "Runtime", "Proved", "Median", "Worst", "Findings")
    before, after = folder / "before.dag", folder / "after.dag"
    for name, text in tasks.items():
        before.write_text(text)
        tighten = [str(dagc), "tighten", str(before), "--on", str(CORES)]
        after.write_bytes(
            subprocess.run(tighten, capture_output=True, check=True).stdout
        )
        for edges, dag in [("As written", before), ("Tightened", after)]:
            for target in COMPILERS:
                found = measure(dagc, dag, target)
                seen = found.responses
                times = [found.bound, statistics.median(seen), max(seen)]
                codes = ", ".join(f"`{code}`" for code in found.codes)
                row(name, edges, target, *map(milliseconds, times), codes or "None")
    if not autoware:
        print("\nAutoware's graph is left out; pass its .dag file with --autoware.")
    print()
