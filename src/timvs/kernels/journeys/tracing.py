"""The loops that follow the passengers through the tables of a scan (see `loops`).

`load` has two numbers for a row and a column: the passengers on that drive for that destination,
and the sum of the latest arrivals that count for them. `gaps` and `changes` have a column for
each distance between two rows of a stop.
"""

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.kernels.journeys.native import taking
from timvs.support.arrays import Floats, Ints


@compiled(taking("I I F FF I F FF FFF F FF"))
def set_out(
    origins: Ints,
    columns: Ints,
    passengers: Floats,
    windows: Floats,
    starts: Ints,
    departures: Floats,
    best: Floats,
    load: Floats,
    by_departure: Floats,
    gaps: Floats,
) -> None:
    """Put each pair's passengers on their first drives.

    A later departure is caught by some who would have taken the next: `by_departure`. `gaps`
    gets the passengers a second between two departures, or in column 0 between one and their end.
    """
    for pair in range(len(origins)):
        column, after = columns[pair], starts[origins[pair] + 1]
        begin, end, latest = windows[pair, 0], windows[pair, 1], windows[pair, 2]
        rate, taken, arrival, until = passengers[pair] / (end - begin), 0, latest, end
        for row in range(starts[origins[pair]] + 1, after + 1):
            is_past = row == after or departures[row] <= begin
            if not is_past and best[row, column] >= arrival:
                continue
            since = begin if is_past else min(departures[row], end)
            if taken:
                load[taken, column, 0] += rate * (until - since)
                load[taken, column, 1] += rate * (until - since) * latest
            if is_past:
                gaps[taken, 0] += rate if taken else 0.0
                break
            if since < end:
                by_departure[row] += rate * (best[row, column] - arrival)
                apart = row - taken if taken else 0
                if apart < gaps.shape[1]:
                    gaps[row, apart] += rate
            taken, arrival, until = row, best[row, column], since


@compiled(taking("II I F f F FF FF FFF F FF"))
def ride(
    moves: Ints,
    columns: Ints,
    earliest: Floats,
    penalty: float,
    departures: Floats,
    on_board: Floats,
    best: Floats,
    load: Floats,
    by_arrival: Floats,
    changes: Floats,
) -> None:
    """Carry the load forwards in time, and leave none behind.

    `changes` gets the passenger-seconds that a change saves, or would save if it were not missed.
    Its middle column is for the first row within reach, and none is before a move's `earliest`.
    """
    middle = changes.shape[1] // 2
    for turn in range(len(moves) - 1, -1, -1):
        row, stay, change = moves[turn, 0], moves[turn, 1], moves[turn, 2]
        beyond, most = change + 1, min(change + middle, len(departures))
        while beyond < most and earliest[turn] <= departures[beyond] < np.inf:
            beyond += 1
        for column in range(best.shape[1]):
            riders, latest = load[row, column, 0], load[row, column, 1]
            if riders == 0:
                continue
            load[row, column, 0] = load[row, column, 1] = 0.0
            if column == columns[turn]:
                by_arrival[row] += riders
                continue
            arrival, onward = on_board[row, column], stay
            if arrival < on_board[stay, column]:
                onward = change
                while best[onward - 1, column] == best[onward, column]:
                    onward -= 1
                if change - onward <= middle:
                    fallback = min(on_board[stay, column], best[onward - 1, column] + penalty)
                    loss = min(riders * fallback, latest) - riders * arrival
                    changes[turn, middle + onward - change] += loss
            load[onward, column, 0] += riders
            load[onward, column, 1] += latest
            for missed in range(change + 1, beyond):
                sooner = best[missed, column] + penalty
                if sooner < arrival:
                    changes[turn, middle + missed - change] += riders * (arrival - sooner)
                    arrival = sooner
