"""Pricing for column generation: each end's links of least reduced cost, without all pairs.

Starts stand in queues by time, one for each terminal. An end catches all of a queue from some
place on, so only the best of each tail of a queue matters. With time reversed, the same finds
ends for starts.
"""

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats, Ints

_INTS, _FLOATS = "int64[::1]", "float64[::1]"
_SIDE = f"Tuple(({_INTS}, {_INTS}, {_FLOATS}))"
_RUNS = f"Tuple(({_INTS}, {_INTS}, {_INTS}, {_FLOATS}))"


@compiled(f"void({_SIDE}, {_SIDE}, {_RUNS}, {_FLOATS}, int64[:, ::1])")
def price_links(
    ends: tuple[Ints, Ints, Floats],
    starts: tuple[Ints, Ints, Floats],
    runs: tuple[Ints, Ints, Ints, Floats],
    floors: Floats,
    best_starts: Ints,
) -> None:
    """Fill in each end's row of `best_starts`: those of different queues for which the values of
    end, run and start have the least sum, if that is negative. Ties go to the earliest.

    Each side has the first place of each queue, and each place's time and value. The runs have
    the first of each queue of ends, and each one's queue of starts, seconds and value, by value.
    No start that an end can catch has a value below that end's floor.
    """
    (end_queues, ready, end_values), (queues, leaves, values) = ends, starts
    first_runs, targets, seconds, run_values = runs
    best = np.arange(len(values))
    least, latest = np.full(len(queues), np.inf), np.zeros(len(queues), np.int64)
    for queue in range(len(queues) - 1):
        for place in range(queues[queue + 1] - 2, queues[queue] - 1, -1):
            if values[best[place + 1]] < values[place]:
                best[place] = best[place + 1]
        if queues[queue] < queues[queue + 1]:
            least[queue], latest[queue] = values[best[queues[queue]]], leaves[queues[queue + 1] - 1]
    sums = np.empty(best_starts.shape[1])
    for source in range(len(end_queues) - 1):
        for end in range(end_queues[source], end_queues[source + 1]):
            sums[:] = 0
            for run in range(first_runs[source], first_runs[source + 1]):
                so_far = end_values[end] + run_values[run]
                if so_far + floors[end] >= sums[-1]:
                    break
                queue, arrives = targets[run], ready[end] + seconds[run]
                if so_far + least[queue] >= sums[-1] or latest[queue] < arrives:
                    continue
                place, last = queues[queue], queues[queue + 1] - 1
                while place < last:  # a binary search, without the cost of a slice
                    middle = (place + last) // 2
                    if leaves[middle] < arrives:
                        place = middle + 1
                    else:
                        last = middle
                if so_far + values[best[place]] >= sums[-1]:
                    continue
                total, rank = so_far + values[best[place]], len(sums) - 1
                while rank and total < sums[rank - 1]:
                    sums[rank], best_starts[end, rank] = sums[rank - 1], best_starts[end, rank - 1]
                    rank -= 1
                sums[rank], best_starts[end, rank] = total, best[place]
