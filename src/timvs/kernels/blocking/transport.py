"""A transportation problem, solved again and again from the last solution.

Each row ships its supply over its arcs to columns with a demand. When costs change, only the
shipments that are no longer a row's best are taken back, and sent anew on shortest paths. So the
work goes with the change, where a network simplex would pivot through the whole tree.
"""

from heapq import heappop, heappush

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Ints

_FAR = 2**61
_NONE = -1  # as an arc, it is a spare row at the end of the lists
_SEARCH, _LABEL, _VIA, _FIRST = range(4)
_BEFORE, _AFTER = range(2)
_VECTOR = "int64[::1]"


@compiled()
def _ship(arc: int, amount: int, column: int, flows: Ints, marks: Ints, lists: Ints) -> None:
    """Each column has a list of the arcs that ship to it, which is linked both ways."""
    if not flows[arc]:
        after, marks[column, _FIRST] = marks[column, _FIRST], arc
        lists[arc, _BEFORE], lists[arc, _AFTER], lists[after, _BEFORE] = _NONE, after, arc
    flows[arc] += amount
    if not flows[arc]:
        before, after = lists[arc, _BEFORE], lists[arc, _AFTER]
        lists[before, _AFTER], lists[after, _BEFORE] = after, before
        if before == _NONE:
            marks[column, _FIRST] = after


@compiled(f"int64({', '.join([_VECTOR] * 9)})")
def transport(
    order: Ints,
    starts: Ints,
    rows: Ints,
    columns: Ints,
    costs: Ints,
    supplies: Ints,
    demands: Ints,
    prices: Ints,
    flows: Ints,
) -> int:
    """Make the `flows` optimal, with the columns' `prices` as the proof. Any may be the start.

    The arcs of row i are those from `starts[i]` on, and the rows are served in some `order`. Some
    flow must meet all demands. The result is the number of arcs that the searches have scanned.
    """
    excess, unmet = supplies.copy(), demands.copy()
    least, lists = np.empty(len(supplies), np.int64), np.empty((len(costs) + 1, 2), np.int64)
    marks = np.full((len(demands), 4), _NONE)
    # Keep the shipments that are still their row's best, and take back the others.
    for row in range(len(supplies)):
        best = _FAR
        for arc in range(starts[row], starts[row + 1]):
            best = min(best, costs[arc] - prices[columns[arc]])
        least[row] = best
        for arc in range(starts[row], starts[row + 1]):
            if flows[arc]:
                column = columns[arc]
                amount, flows[arc] = min(flows[arc], excess[row], unmet[column]), 0
                if amount and costs[arc] - prices[column] == best:
                    _ship(arc, amount, column, flows, marks, lists)
                    excess[row] -= amount
                    unmet[column] -= amount

    row_marks = np.full((len(supplies), 3), _NONE)
    scanned, settled = np.empty(len(supplies), np.int64), np.empty(len(demands), np.int64)
    heap, search, work = [(0, 0)], 0, 0
    for source in order:
        while excess[source]:
            # Dijkstra's algorithm on the reduced costs, from this row to columns with unmet demand.
            search, horizon, is_single = search + 1, _FAR, excess[source] == 1
            row_marks[source, _SEARCH], row_marks[source, _LABEL] = search, 0
            scanned[0], found, done, count, label = source, 1, 0, 0, 0
            heap.clear()
            while True:
                while done < found:
                    row = scanned[done]
                    done += 1
                    work += starts[row + 1] - starts[row]
                    for arc in range(starts[row], starts[row + 1]):
                        column = columns[arc]
                        way = label + costs[arc] - least[row] - prices[column]
                        if way >= horizon:
                            continue
                        if marks[column, _SEARCH] != search or way < marks[column, _LABEL]:
                            marks[column, _SEARCH], marks[column, _LABEL] = search, way
                            marks[column, _VIA] = arc
                            heappush(heap, (2 * way + (not unmet[column]), column))
                            if is_single and unmet[column]:
                                horizon = way
                if not heap:
                    break
                key, column = heappop(heap)
                if key >> 1 != marks[column, _LABEL]:
                    continue
                label, settled[count] = key >> 1, column
                count += 1
                if unmet[column]:  # augment along the path to it
                    amount, row = min(unmet[column], excess[source]), rows[marks[column, _VIA]]
                    while row != source:
                        amount = min(amount, flows[row_marks[row, _VIA]])
                        row = rows[marks[columns[row_marks[row, _VIA]], _VIA]]
                    unmet[column] -= amount
                    excess[source] -= amount
                    end = column
                    while amount:
                        _ship(marks[end, _VIA], amount, end, flows, marks, lists)
                        row = rows[marks[end, _VIA]]
                        if row == source:
                            break
                        end = columns[row_marks[row, _VIA]]
                        _ship(row_marks[row, _VIA], -amount, end, flows, marks, lists)
                    if not excess[source]:
                        break
                arc = marks[column, _FIRST]
                while arc != _NONE:
                    row = rows[arc]
                    if row_marks[row, _SEARCH] != search:
                        row_marks[row, _SEARCH], row_marks[row, _LABEL] = search, label
                        row_marks[row, _VIA], scanned[found] = arc, row
                        found += 1
                    arc = lists[arc, _AFTER]
            # Update the duals, so that no reduced cost is negative.
            for row in scanned[:found]:
                least[row] += label - row_marks[row, _LABEL]
            for column in settled[:count]:
                prices[column] -= label - marks[column, _LABEL]
    return work
