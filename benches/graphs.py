"""The graphs that the benchmarks run on."""

import random
from dataclasses import dataclass


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered in topological order."""

    times: list[int]
    parents: list[list[int]]

    def length(self) -> int:
        finish: list[int] = []
        for time, parents in zip(self.times, self.parents, strict=True):
            finish.append(time + max((finish[parent] for parent in parents), default=0))
        return max(finish)

    def text(self, deadline: int, name: str = "graph") -> str:
        """As a .dag file, with one edge a line."""
        lines = [f"task {name} {{", f"  deadline: {deadline}", ""]
        lines += [f"  node n{node}: {time}" for node, time in enumerate(self.times)]
        lines.append("")
        for node, parents in enumerate(self.parents):
            lines += [f"  n{parent} -> n{node}" for parent in parents]
        return "\n".join([*lines, "}", ""])


def random_times(nodes: int, seed: int = 1) -> list[int]:
    return random.Random(seed).choices(range(50, 101), k=nodes)


def windowed(nodes: int, seed: int = 1) -> Graph:
    """Each node has five parents, drawn from the 400 nodes before it."""
    draw = random.Random(seed).sample
    parents = [
        draw(range(max(0, node - 400), node), min(node, 5)) for node in range(nodes)
    ]
    return Graph(random_times(nodes, seed), parents)
