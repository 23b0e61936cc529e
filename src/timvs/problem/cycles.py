"""The proof that no timetable exists: a cycle of negative length (§2.5.1, Theorem 2.59)."""

import numpy as np

from timvs.problem.constraints import Arcs, Constraints
from timvs.support.arrays import Ints

_ROUNDS_BETWEEN_CHECKS = 16


def timetable_or_cycle(constraints: Constraints, times: Ints) -> Ints | Constraints:
    """A timetable that meets the constraints, or some of them that cannot all hold.

    This is Bellman-Ford, started from any timetable: the fewer constraints it breaks, the
    sooner the labels settle. A cycle among the arcs that last lowered them is negative.
    """
    arcs = constraints.arcs()
    labels = np.append(times, 0)
    lowered_by = np.full(len(labels), -1)
    while True:
        for _ in range(_ROUNDS_BETWEEN_CHECKS):
            offers = labels[arcs.tail] + arcs.length
            better = np.flatnonzero(offers < labels[arcs.head])
            if not len(better):
                return np.subtract(labels[:-1], labels[-1])
            np.minimum.at(labels, arcs.head[better], offers[better])
            taken = better[offers[better] == labels[arcs.head[better]]]
            lowered_by[arcs.head[taken]] = taken
        if cycle := _cycle(arcs, lowered_by):
            return constraints[arcs.row[cycle]]


def _cycle(arcs: Arcs, lowered_by: Ints) -> list[int]:
    root = len(lowered_by)
    ancestor = np.append(np.where(lowered_by < 0, root, arcs.tail[lowered_by]), root)
    for _ in range(root.bit_length()):
        ancestor = ancestor[ancestor]
    start = ancestor.min()
    if start == root:
        return []
    cycle = [int(lowered_by[start])]
    while arcs.tail[cycle[-1]] != start:
        cycle.append(int(lowered_by[arcs.tail[cycle[-1]]]))
    return cycle
