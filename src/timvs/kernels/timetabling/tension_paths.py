"""The loops of a `MinCostTension`: successive shortest paths, compiled.

Arc a has two *ends*: 2a at its tail and 2a + 1 at its head. `spare[2a]` is the force that it can
still take on, and `spare[2a + 1]` the force that it has. `ends` lists them by node, with the node
across and the arc's length, negated at its head. `starts` has a row for the hard arcs' ends and
one for the soft.
"""

from heapq import heappop, heappush

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Ints

_NODE, _ACROSS, _LENGTH, _END = range(4)
_SEARCH, _LABEL, _VIA = range(3)
_FAR = 2**62
_ROW_BITS = 28  # an entry of the heap is a label, followed by a row of the ends
_VECTOR, _TABLE = "int64[::1]", "int64[:, ::1]"


@compiled(f"void({_VECTOR}, {_VECTOR}, {_VECTOR}, int64, {_VECTOR}, {_TABLE})")
def list_ends(
    tails: Ints, heads: Ints, lengths: Ints, first_arc: int, starts: Ints, ends: Ints
) -> None:
    """Fill in the ends of the arcs from the first on, by a counting sort."""
    starts[:] = 0
    for arc in range(len(tails)):
        starts[tails[arc]] += 1
        starts[heads[arc]] += 1
    total = 2 * first_arc
    for node in range(len(starts)):
        total = starts[node] = total + starts[node]
    for arc in range(len(tails)):
        for side in range(2):
            node, across = (heads[arc], tails[arc]) if side else (tails[arc], heads[arc])
            row = starts[node] = starts[node] - 1
            ends[row, _NODE], ends[row, _ACROSS] = node, across
            ends[row, _LENGTH] = (1 - 2 * side) * lengths[arc]
            ends[row, _END] = 2 * (first_arc + arc) + side


@compiled()
def _carry(
    source: int, row: int, rises: int, most: int, marks: Ints, spare: Ints, ends: Ints
) -> int:
    """Pass as much force as can be, up to the most, from the source along a path of ends."""
    last = row
    while True:
        most = min(most, spare[ends[row, _END] ^ rises])
        if ends[row, _NODE] == source:
            break
        row = marks[ends[row, _NODE], _VIA]
    while True:
        spare[ends[last, _END] ^ rises] -= most
        spare[ends[last, _END] ^ rises ^ 1] += most
        if ends[last, _NODE] == source:
            return most
        last = marks[ends[last, _NODE], _VIA]


@compiled(f"int64({_VECTOR}, {_VECTOR}, {_VECTOR}, {_TABLE}, {_TABLE})")
def augment(values: Ints, gradient: Ints, spare: Ints, starts: Ints, ends: Ints) -> int:
    """Move each node down its gradient, until the last node or others have absorbed that force.

    It takes along the nodes that it pushes or drags. Dijkstra's algorithm finds them, with a
    node's label the distance after which it starts to move. The search goes on past each place
    that absorbs force, until a path there is full. The result is the number of nodes scanned.
    """
    origin, search, work = len(values) - 1, 0, 0
    marks, reached = np.zeros((len(values), 3), np.int64), np.empty(len(values), np.int64)
    tight, heap = np.empty(len(ends), np.int64), [0]
    for source in range(origin):
        while gradient[source]:
            rises = int(gradient[source] < 0)
            sign, search, node, horizon = 1 - 2 * rises, search + 1, source, _FAR
            label = count = taken = queued = via = 0
            heap.clear()
            while True:
                if node != origin:
                    marks[node, _SEARCH], marks[node, _LABEL], marks[node, _VIA] = (
                        search,
                        label,
                        via,
                    )
                    reached[count] = node
                    count += 1
                wanted = -sign * gradient[node]
                if node == origin:
                    wanted = spare[ends[via, _END] ^ rises]
                if wanted > 0:
                    most = min(wanted, sign * gradient[source])
                    force = _carry(source, via, rises, most, marks, spare, ends)
                    gradient[source] -= sign * force
                    gradient[node] += sign * force
                    if force < wanted or not gradient[source]:
                        break
                for part in range(0 if node == origin else 2):
                    for row in range(starts[part, node], starts[part, node + 1]):
                        across = ends[row, _ACROSS]
                        room = sign * (ends[row, _LENGTH] + values[node] - values[across])
                        if room < 0 or label + room >= horizon or marks[across, _SEARCH] == search:
                            continue
                        holds = spare[ends[row, _END] ^ rises]
                        if not holds:
                            continue
                        if room:
                            heappush(heap, (label + room) << _ROW_BITS | row)
                        else:
                            tight[queued] = row
                            queued += 1
                        if across == origin and holds >= sign * gradient[source]:
                            horizon = label + room
                while True:
                    if taken < queued:
                        via, taken = tight[taken], taken + 1
                    else:
                        entry = heappop(heap)
                        label, via = entry >> _ROW_BITS, entry & ((1 << _ROW_BITS) - 1)
                    node = ends[via, _ACROSS]
                    if marks[node, _SEARCH] != search:
                        break
            for place in range(count):
                values[reached[place]] -= sign * (label - marks[reached[place], _LABEL])
            work += count
    return work
