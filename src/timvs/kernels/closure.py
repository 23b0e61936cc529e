"""Difference constraints between some chosen nodes, as all the others imply them.

An arc says that its head moves at most its length later than its tail. No length is negative, and
no cycle has length 0. Each node can move at most `earlier` and `later`, so a path is of interest
only while it is shorter than its first node's `earlier` and its last node's `later` together.
"""

import heapq

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Ints, Mask

_MOST_VISITS = 1500  # for each source: further paths cost much time, and bind little


@compiled("i8[:, ::1](i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], b1[::1])")
def paths_between(
    starts: Ints, heads: Ints, lengths: Ints, earlier: Ints, later: Ints, chosen: Mask
) -> Ints:
    """A row with tail, head and length for shortest paths that join two chosen nodes and
    pass no third. The arcs of node n are those from `starts[n]` to `starts[n + 1]`.
    """
    found = [0][:0]
    # Twice the distance, and 1 more for a path that has passed no chosen node, so that it loses
    # ties. The search ends when no such path is left.
    label, seen_from = np.zeros(len(chosen), np.int64), np.full(len(chosen), -1)
    for source in np.flatnonzero(chosen):
        label[source], seen_from[source] = 1, source
        heap, direct, visits = [(1, source)], 1, 0
        while direct and visits < _MOST_VISITS:
            key, node = heapq.heappop(heap)
            direct -= key & 1
            if key > label[node]:
                continue
            visits += 1
            if chosen[node] and node != source and key & 1:
                found.extend((int(source), int(node), key >> 1))
                key -= 1
            for arc in range(starts[node], starts[node + 1]):
                head, further = heads[arc], key + 2 * lengths[arc]
                is_shorter = seen_from[head] != source or further < label[head]
                if is_shorter and further >> 1 < earlier[source] + later[head]:
                    label[head], seen_from[head] = further, source
                    heapq.heappush(heap, (further, head))
                    direct += further & 1
    return np.array(found, dtype=np.int64).reshape(-1, 3)
