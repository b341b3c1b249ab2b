"""`dagc verify` on long traces, beside Python's parsers reading the same files."""

import sys
from collections.abc import Iterator
from pathlib import Path

from scale import process
from table import header, row

MODEL = """task t {
  period: 10ms
  cores: 2
  node a: 1ms
  node b[2]: 3ms
  node c: 1ms
  a -> b -> c
}
"""
# Name, start and duration in microseconds.
RELEASE = [("a", 0, 900), ("b[0]", 900, 2900), ("b[1]", 900, 2800), ("c", 3800, 900)]
PEERS = {
    "json": "import json, sys; json.load(open(sys.argv[1]))",
    "csv": "import csv, sys; list(csv.reader(open(sys.argv[1])))",
}


def lines(kind: str, events: int, own_events: int) -> Iterator[str]:
    """Events after the first `own_events` belong to no node."""
    yield "[" if kind == "json" else "node,start_us,end_us\n"
    for index in range(events):
        release, place = divmod(index, len(RELEASE))
        name, start, time = RELEASE[place]
        name = name if index < own_events else "other"
        start += 1_700_000_000_000_000 + release * 10_000
        if kind == "json":
            yield f'{{"name":"{name}","ph":"X","tid":1,"ts":{start}.5,"dur":{time}}},\n'
        else:
            yield f"{name},{start}.5,{start + time}.5\n"
    yield "{}]" if kind == "json" else ""


def run(dagc: Path, folder: Path) -> None:
    model, trace = folder / "traces.dag", folder / "trace"
    model.write_text(MODEL)
    header("Trace", "Time", "Memory", "Python only parses it in")
    for name, kind, events, own_events, status in [
        ("A million events, JSON", "json", 10**6, 10**6, 0),
        ("A million events, CSV", "csv", 10**6, 10**6, 0),
        ("Five million, the limit", "csv", 5 * 10**6, 5 * 10**6, 0),
        ("Ten million, refused", "csv", 10**7, 10**7, 2),
        ("Ten million, of which 1,000 are nodes'", "json", 10**7, 1000, 0),
    ]:
        with trace.open("w") as file:
            file.writelines(lines(kind, events, own_events))
        seconds, megabytes = process(dagc, "verify", model, trace, statuses=(status,))
        peer = ""
        if events == 10**6:
            command = [sys.executable, "-c", PEERS[kind], str(trace)]
            peer = f"{process(*command, statuses=(0,))[0]:.1f} s"
        row(name, f"{seconds:.1f} s", f"{megabytes:.0f} MB", peer)
    trace.unlink()
    print()
