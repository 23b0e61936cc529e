"""The schedule step on a list of links, for costs that change little from one solve to the next.

The ends of trips ship a vehicle each, and the starts take one. Two depots do both: the first has
the vehicles within the limit, and the second all others, at a prohibitive cost.
"""

from typing import Self

import numpy as np

from timvs.kernels.blocking.transport import transport
from timvs.support.arrays import Floats, Ints

_PROHIBITIVE = 2**52
_DEAREST, _BARRED = _PROHIBITIVE // 8, _PROHIBITIVE * 8


def finest_step(count: int, dearest: float) -> float:
    """The finest step of cost at which any schedule costs less than a vehicle beyond the limit."""
    return float(2.0 ** np.ceil(np.log2(8 * count * max(dearest, 1e-100) / _PROHIBITIVE)))


class Rematcher:
    """Matches the ends of trips to starts by successive shortest paths, from the last solution.

    The ends are at some `arrivals`. Costs are rounded to multiples of `step`, and `work` counts
    the arcs that have been looked at.
    """

    def __init__(self, arrivals: Ints, start_count: int, step: float) -> None:
        counts = len(arrivals), start_count
        # The latest ends have least choice. If they choose first, few must give way later.
        self._order = np.append(np.argsort(-arrivals, kind="stable"), len(arrivals) + np.arange(2))
        ends, starts = (np.arange(count) for count in counts)
        rows, columns = [], []
        for depot in range(2):
            out, back = counts[0] + depot, counts[1] + depot
            rows += [ends, np.full(counts[1] + 1, out)]
            columns += [np.full(counts[0], back), np.append(starts, back)]
        self._rows, self._columns = np.concatenate(rows), np.concatenate(columns)
        self._costs, self._flows = np.zeros((2, len(self._rows)), dtype=np.int64)
        self._runs, self._links = np.arange(len(self._rows)), ends[:0]
        self._supplies, self._demands = (np.ones(count + 2, dtype=np.int64) for count in counts)
        self._prices, self._step = np.zeros_like(self._demands), step
        self.work = 0

    def add(self, tails: Ints, heads: Ints) -> None:
        """Further links, whose rows follow those of the others."""
        old, unused = len(self._rows), np.zeros_like(tails)
        order = np.argsort(rows := np.append(self._rows, tails), kind="stable")
        self._rows, self._columns = rows[order], np.append(self._columns, heads)[order]
        self._costs = np.append(self._costs, unused)[order]
        self._flows = np.append(self._flows, unused)[order]
        self._starts = np.searchsorted(self._rows, np.arange(len(self._supplies) + 1))
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self._runs, self._links = place[self._runs], np.append(place[self._links], place[old:])

    def set_depot(self, pull_in: Floats, pull_out: Floats, least_links: int) -> None:
        """What it costs to end a day and to start one, and the links that the limit asks for."""
        runs = self._scaled(np.concatenate([pull_in, pull_out, [0]]), _BARRED)
        self._costs[self._runs] = np.append(runs, runs + _PROHIBITIVE)
        self._costs[self._runs[-1]] = 0
        self._supplies[-2:] = len(pull_out) - least_links, least_links
        self._demands[-2:] = len(pull_in) - least_links, least_links

    def restart(self, value: float = 0.0) -> None:
        """Forget the last solution. At first, each start is worth its run from the depot and so
        much more. After a large change, that is quicker than to mend what was.
        """
        is_beyond = not self._supplies[-2]
        runs = np.split(self._costs[self._runs], 2)[is_beyond][len(self._supplies) - 2 : -1]
        self._prices[:-2] = runs + round(value / self._step)
        self._prices[-2:], self._flows[:] = (-is_beyond * _PROHIBITIVE, 0), 0

    @property
    def scale(self) -> tuple[float, bool]:
        """Prices can pass between matchers that have the same step, and the same depot in use."""
        return self._step, bool(self._supplies[-2])

    def resume(self, other: Self, theirs: Ints, ours: Ints, rows: Ints) -> None:
        """Start from some rows of links, and from another's prices for the common starts."""
        self.restart()
        depot = -2 if self._supplies[-2] else -1
        offset = self._prices[depot] - other._prices[depot]
        self._prices[ours] = other._prices[theirs] + offset
        self._prices[-2:] = other._prices[-2:] + offset
        self._flows[self._links[rows]] = 1

    def solve(self, costs: Floats) -> Ints:
        """The rows of the cheapest links. An infinite cost bars one."""
        self._costs[self._links] = self._scaled(costs, 4 * _BARRED)  # worse than two barred runs
        self._prices -= self._prices[-2]
        self.work += transport(
            self._order,
            self._starts,
            self._rows,
            self._columns,
            self._costs,
            self._supplies,
            self._demands,
            self._prices,
            self._flows,
        )
        return np.flatnonzero(self._flows[self._links])

    def duals(self) -> tuple[Floats, Floats]:
        """The last solve's duals: a further link helps if it costs less than tail's + head's."""
        least = np.minimum.reduceat(self._costs - self._prices[self._columns], self._starts[:-1])
        return self._step * least[:-2].astype(float), self._step * self._prices[:-2].astype(float)

    def _scaled(self, costs: Floats, barred: int) -> Ints:
        scaled = np.minimum(costs / self._step, _DEAREST).round()
        return np.where(costs == np.inf, barred, scaled).astype(np.int64)
