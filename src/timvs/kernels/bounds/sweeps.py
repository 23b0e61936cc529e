"""Passes over the networks of the time-indexed relaxation."""

import heapq

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.kernels.tuning import TUNING
from timvs.support.arrays import Floats, Ints, Mask

_MOST_VISITS = TUNING.most_visits


@compiled("void(f8[::1], i8[::1], i8[::1])")
def carry(values: Floats, tails: Ints, heads: Ints) -> None:
    """Raise each head's value to its tail's, arc by arc."""
    for arc in range(len(tails)):
        values[heads[arc]] = max(values[heads[arc]], values[tails[arc]])


@compiled("i8[::1](f8[::1], i8[::1], i8[::1], i8[::1], f8[:, ::1])")
def steepest_runs(
    values: Floats, times: Ints, sources: Ints, targets: Ints, seconds: Floats
) -> Ints:
    """For each node, the other end of the run along which the value falls most, or -1.

    Source s has the nodes from `sources[s]` to `sources[s + 1]`, and so has each target. A run
    leads from a node to the first that it catches. No timeline's values may fall.
    """
    other_end, fall = np.zeros(len(values), np.int64), np.zeros(len(values))
    for node in range(len(values)):
        other_end[node] = -1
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
                    other_end[tail], fall[tail] = head, drop
                if drop > fall[head]:
                    other_end[head], fall[head] = tail, drop
    return other_end


@compiled("i8[::1](i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], b1[::1])")
def paths_between(
    starts: Ints, heads: Ints, lengths: Ints, earlier: Ints, later: Ints, chosen: Mask
) -> Ints:
    """Dijkstra's algorithm from each chosen node, to the chosen ones that no third lies before.

    It returns the tail, head and length of path after path. The arcs of node n are those from
    `starts[n]` to `starts[n + 1]`, and no cycle has length 0. A path is left out once it is as long
    as its first node can be `earlier` and its last one `later` together.
    """
    found = [0]  # a first entry, from which Numba takes the type
    # Twice the distance, and 1 more for a path that has passed no chosen node, so that it loses
    # ties. The search ends when no such path is left.
    label, seen_from = np.zeros(len(chosen), np.int64), np.zeros(len(chosen), np.int64)
    for source in range(len(chosen)):
        label[source], seen_from[source] = 1, source + 1
        heap, direct, visits = [(1, source)], int(chosen[source]), 0
        while direct and visits < _MOST_VISITS:
            key, node = heapq.heappop(heap)
            direct -= key & 1
            if key > label[node]:
                continue
            visits += 1
            if chosen[node] and node != source and key & 1:
                for entry in (source, node, key >> 1):
                    found.append(entry)
                key -= 1
            for arc in range(starts[node], starts[node + 1]):
                head, further = heads[arc], key + 2 * lengths[arc]
                is_shorter = seen_from[head] != source + 1 or further < label[head]
                if is_shorter and further >> 1 < earlier[source] + later[head]:
                    label[head], seen_from[head] = further, source + 1
                    heapq.heappush(heap, (further, head))
                    direct += further & 1
    paths = np.zeros(len(found) - 1, np.int64)
    for entry in range(len(paths)):
        paths[entry] = found[entry + 1]
    return paths
