"""Passes over lines of nodes, each of which holds the times at one terminal in ascending order."""

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats, Ints


@compiled("void(f8[::1], i8[::1], i8[::1])")
def carry(values: Floats, tails: Ints, heads: Ints) -> None:
    """Raise each head's value to its tail's, arc by arc."""
    for arc in range(len(tails)):
        values[heads[arc]] = max(values[heads[arc]], values[tails[arc]])


@compiled("i8[::1](f8[::1], i8[::1], i8[::1], i8[::1], f8[:, ::1])")
def worst_runs(values: Floats, times: Ints, sources: Ints, targets: Ints, seconds: Floats) -> Ints:
    """For each node, the other end of the run along which the value falls most, or -1.

    Source s has the nodes from `sources[s]` to `sources[s + 1]`, and so has each target. A run
    leads from a node to the first that it catches. No line's values may fall.
    """
    partner, fall = np.full(len(values), -1), np.zeros(len(values))
    for source in range(len(sources) - 1):
        for target in range(len(targets) - 1):
            if seconds[source, target] == np.inf:
                continue
            drive, head = int(seconds[source, target]), targets[target]
            for tail in range(sources[source], sources[source + 1]):
                while head < targets[target + 1] and times[head] < times[tail] + drive:
                    head += 1
                if head == targets[target + 1]:
                    break
                drop = values[tail] - values[head]
                if drop > fall[tail]:
                    partner[tail], fall[tail] = head, drop
                if drop > fall[head]:
                    partner[head], fall[head] = tail, drop
    return partner
