"""Runs the benchmarks and prints their tables. `benches/run` prepares and calls it."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import editor
import latency
import peers
import scale
import systems
import threads
import traces

SUITES = ["peers", "editor", "scale", "latency", "systems", "threads", "traces"]


def build() -> dict[str, Path]:
    """The release builds of `dagc` and of the bench target `inner`, by name."""
    command = "cargo build --release --locked --bin dagc --bench inner"
    lines = subprocess.check_output(
        [*command.split(), "--message-format=json-render-diagnostics"], text=True
    ).splitlines()
    return {
        message["target"]["name"]: Path(message["executable"])
        for message in map(json.loads, lines)
        if message.get("executable")
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("suite", nargs="?", choices=SUITES, help="default: all")
    parser.add_argument(
        "--quick", action="store_true", help="leave out what takes minutes"
    )
    parser.add_argument(
        "--autoware", type=Path, metavar="FILE", help="its graph, for `threads`"
    )
    args = parser.parse_args()
    built = build()
    with tempfile.TemporaryDirectory() as folder:
        if args.suite in (None, "peers"):
            peers.run(built["dagc"], built["inner"], Path(folder), not args.quick)
        if args.suite in (None, "editor"):
            editor.run(built["dagc"], Path(folder), not args.quick)
        if args.suite in (None, "scale"):
            scale.run(built["dagc"], Path(folder), not args.quick)
        if args.suite in (None, "latency"):
            latency.run(built["dagc"], Path(folder))
        if args.suite in (None, "systems"):
            systems.run(built["dagc"], Path(folder))
        if args.suite in (None, "threads"):
            threads.run(built["dagc"], Path(folder), args.autoware)
        if args.suite in (None, "traces"):
            traces.run(built["dagc"], Path(folder))


if __name__ == "__main__":
    main()
