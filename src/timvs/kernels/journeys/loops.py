"""The loops of the scan. They are plain Python, which `native` compiles to the same results.

The tables have a column for each destination of a block, and a row for each drive. A stop's rows
lie together from `starts[stop]` on: first one for leaving never, then its departures from the
last to the first. `best` holds the best arrival for one who is at the stop in time for a row,
and `on_board` for one who takes that very drive. Arrivals include the penalties of changes.
"""

import numpy as np

from timvs.support.arrays import Floats, Ints


def connect(
    order: Ints,
    here: Ints,
    there: Ints,
    staying: Ints,
    leaves: Floats,
    arrives: Floats,
    change_time: float,
    starts: Ints,
    departures: Floats,
    moves: Ints,
) -> None:
    """Fill `departures` by row, and `moves` for the drives in `order`, the latest first: a
    drive's row, the row for staying on board after it, and the first that a change reaches.
    """
    latest = starts[:-1].copy()
    row_of = np.zeros(len(order) + 1, dtype=np.int64)  # row 0 is never, also for NONE
    for turn in range(len(order)):
        drive = order[turn]
        low, high = starts[there[drive]], latest[there[drive]]
        while low < high:
            middle = (low + high + 1) // 2
            if departures[middle] >= arrives[drive] + change_time:
                low = middle
            else:
                high = middle - 1
        latest[here[drive]] += 1
        row = latest[here[drive]]
        moves[turn, 0], moves[turn, 1], moves[turn, 2] = row, row_of[staying[drive]], low
        row_of[drive], departures[row] = row, leaves[drive]


def scan(
    moves: Ints, columns: Ints, arrives: Floats, penalty: float, on_board: Floats, best: Floats
) -> None:
    """Fill the tables. For each move, `columns` has that of the stop where it ends, or -1."""
    for turn in range(len(moves)):
        row, stay, change = moves[turn, 0], moves[turn, 1], moves[turn, 2]
        # Loops over whole rows are those that the compiler turns into vector instructions.
        ridden, staying, changing = on_board[row], on_board[stay], best[change]
        for column in range(len(ridden)):
            ridden[column] = min(staying[column], changing[column] + penalty)
        if columns[turn] >= 0:
            ridden[columns[turn]] = arrives[turn]
        own, later = best[row], best[row - 1]
        for column in range(len(own)):
            own[column] = min(later[column], ridden[column])


def find_windows(
    origins: Ints,
    columns: Ints,
    starts: Ints,
    departures: Floats,
    best: Floats,
    period: float,
    windows: Floats,
) -> None:
    """For each served pair: the ends of its departure window, and the latest arrival to count."""
    for pair in range(len(origins)):
        count, first, last, last_arrival = 0, np.inf, np.inf, np.inf
        for row in range(starts[origins[pair]] + 1, starts[origins[pair] + 1]):
            arrival = best[row, columns[pair]]
            if arrival < best[row - 1, columns[pair]]:
                if departures[row] < first:
                    count, first = count + 1, departures[row]
                if count == 1:
                    last, last_arrival = first, arrival
        if count:
            gap = (last - first) / (count - 1) if count > 1 else period
            windows[pair, 0], windows[pair, 1] = first - gap, last + gap
            windows[pair, 2] = last_arrival + gap


def average(
    origins: Ints,
    columns: Ints,
    windows: Floats,
    starts: Ints,
    departures: Floats,
    best: Floats,
    means: Floats,
) -> None:
    """The mean journey time of each pair. Those of one origin lie together, and share a pass."""
    width = best.shape[1]
    begin, until, latest, total = np.zeros(width), np.zeros(width), np.zeros(width), np.zeros(width)
    first = 0
    while first < len(origins):
        stop, after = origins[first], first
        while after < len(origins) and origins[after] == stop:
            column = columns[after]
            begin[column], until[column] = windows[after, 0], windows[after, 1]
            latest[column], total[column] = windows[after, 2], 0.0
            after += 1
        for row in range(starts[stop], starts[stop + 1]):
            earlier = departures[row + 1] if row + 1 < starts[stop + 1] else -np.inf
            arrivals = best[row]
            for column in range(width):
                since = min(max(earlier, begin[column]), until[column])
                arrival = min(arrivals[column], latest[column])
                total[column] += (until[column] - since) * (arrival - (until[column] + since) / 2)
                until[column] = since
        for pair in range(first, after):
            means[pair] = total[columns[pair]] / (windows[pair, 1] - windows[pair, 0])
        first = after
