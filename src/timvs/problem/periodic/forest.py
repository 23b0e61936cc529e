"""Spanning forests, along which durations determine times."""

import heapq
from dataclasses import dataclass

import numpy as np

from timvs.support.arrays import Ints


@dataclass(frozen=True)
class Forest:
    """Rooted trees of events. Each step hangs an event below one that came before."""

    tree: Ints
    """For each event, the number of its tree."""
    steps: list[tuple[int, int, int, int]]
    """Event, parent, the arc between them, and +1 if the arc leads to the event, else -1."""

    @property
    def tree_count(self) -> int:
        return len(self.tree) - len(self.steps)

    def potentials(self, duration: Ints) -> Ints:
        """The times at which the roots are 0 and each arc of the forest has its duration."""
        times, durations = [0] * len(self.tree), duration.tolist()
        for event, parent, arc, sign in self.steps:
            times[event] = times[parent] + sign * durations[arc]
        return np.array(times, dtype=np.int64)


def spanning_forest(event_count: int, tail: Ints, head: Ints) -> Forest:
    """A spanning forest that prefers earlier arcs to later ones (Prim's algorithm)."""
    arcs_at = incidence(event_count, tail, head)
    tree = [-1] * event_count
    steps = []
    tree_count = 0
    for root in range(event_count):
        if tree[root] >= 0:
            continue
        tree[root] = tree_count
        frontier = [(arc, other, root, sign) for arc, other, sign in arcs_at[root]]
        heapq.heapify(frontier)
        while frontier:
            arc, event, parent, sign = heapq.heappop(frontier)
            if tree[event] < 0:
                tree[event] = tree_count
                steps.append((event, parent, arc, sign))
                for onward, other, direction in arcs_at[event]:
                    if tree[other] < 0:
                        heapq.heappush(frontier, (onward, other, event, direction))
        tree_count += 1
    return Forest(np.array(tree, dtype=np.int64), steps)


def incidence(event_count: int, tail: Ints, head: Ints) -> list[list[tuple[int, int, int]]]:
    """For each event its arcs: number, other end, and +1 if the other end is the head, else -1."""
    arcs_at: list[list[tuple[int, int, int]]] = [[] for _ in range(event_count)]
    for arc, (i, j) in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
        arcs_at[i].append((arc, j, 1))
        arcs_at[j].append((arc, i, -1))
    return arcs_at
