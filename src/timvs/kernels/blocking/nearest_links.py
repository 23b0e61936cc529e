"""For the end of each trip, the few starts that are worth a link, without looking at all pairs.

With time reversed, the same finds ends for starts.
"""

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.kernels.tuning import TUNING
from timvs.support.arrays import Floats, Ints

TERMINAL, MOMENT, GIVE, LINE = range(4)
"""The columns of the trips' tables. To `give` is to move so that a link gains time."""

_FITS, _VIOLATED, _CHEAP = range(3)
_HOME_TERMINALS = TUNING.home_terminals
_HOME_FACTOR = TUNING.home_factor
_TABLE, _MATRIX = "int64[:, ::1]", "float64[:, :]"


@compiled(inline="always")
def _rank(scores: Floats, ranked: Ints, score: float, start: int) -> None:
    place = len(scores) - 1
    if score < scores[place]:
        while place and score < scores[place - 1]:
            scores[place], ranked[place] = scores[place - 1], ranked[place - 1]
            place -= 1
        scores[place], ranked[place] = score, start


@compiled(
    f"void({_TABLE}, {_TABLE}, int64[::1], {_TABLE}, {_MATRIX}, {_MATRIX}, "
    "UniTuple(float64, 2), UniTuple(int64, 2), float64[::1], int64[:, :, ::1])"
)
def rank_starts(
    ends: Ints,
    starts: Ints,
    first_at: Ints,
    nearest: Ints,
    seconds: Floats,
    costs: Floats,
    prices: tuple[float, float],
    counts: tuple[int, int],
    ties: Floats,
    ranked: Ints,
) -> None:
    """Fill in three rankings for each end: of the starts that it just catches, of those that it
    just misses, and of the cheapest. A ranking that is too short keeps its other entries.

    `starts` is ordered by terminal and moment, with each terminal's from `first_at` on. `prices`
    are those of a change of line and of a violated second. `counts` are the terminals to look at,
    in the order of `nearest`, and the starts on either side of just fitting; ever fewer of the
    later ones follow. Each start has a small number that breaks `ties` in cost.
    """
    scores = np.empty(ranked.shape[1:])
    for end in range(len(ends)):
        source, visited = ends[end, TERMINAL], 0
        scores[:] = np.inf
        for target in nearest[source]:
            first, stop, drive = first_at[target], first_at[target + 1], seconds[source, target]
            if visited == counts[0] or drive == np.inf:
                break
            if first == stop:
                continue
            visited += 1
            width = counts[1] * (_HOME_FACTOR if visited <= _HOME_TERMINALS else 1)
            there, caught, beyond = ends[end, MOMENT] + drive, first, stop
            while caught < beyond:
                middle = (caught + beyond) // 2
                caught, beyond = (
                    (middle + 1, beyond) if starts[middle, MOMENT] < there else (caught, middle)
                )
            start, stride = max(caught - width, first), 1
            while start < stop:
                slack = starts[start, MOMENT] - there
                if slack + ends[end, GIVE] + starts[start, GIVE] >= 0:
                    side = _VIOLATED if slack < 0 else _FITS
                    _rank(scores[side], ranked[end, side], abs(slack) + drive / 2, start)
                    cost = costs[source, target] + prices[1] * max(-slack, 0) + ties[start]
                    cost += prices[0] * (ends[end, LINE] != starts[start, LINE])
                    _rank(scores[_CHEAP], ranked[end, _CHEAP], cost, start)
                start += stride
                stride *= 2 if start >= caught + width else 1
