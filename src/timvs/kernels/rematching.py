"""The schedule step on a list of links, for costs that change little from one solve to the next.

The ends of trips ship a vehicle each, and the starts take one. Two depots do both: the first has
the vehicles within the limit, and the second all others, at a prohibitive cost.
"""

import numpy as np

from timvs.kernels.transport import transport
from timvs.support.arrays import Floats, Ints

_UNIT = 2**8
_DEAREST, _PROHIBITIVE, _BARRED = 2**42, 2**52, 2**55


class Rematcher:
    """For links between `counts` ends and starts. Costs are rounded to a small part of `unit`.

    `work` counts the arcs that it has looked at.
    """

    def __init__(self, counts: tuple[int, int], tails: Ints, heads: Ints, unit: float) -> None:
        ends, starts = (np.arange(count) for count in counts)
        rows, columns = [tails], [heads]
        for depot in range(2):
            out, back = counts[0] + depot, counts[1] + depot
            rows += [ends, np.full(counts[1] + 1, out)]
            columns += [np.full(counts[0], back), np.append(starts, back)]
        order = np.argsort(np.concatenate(rows), kind="stable")
        self._rows, self._columns = np.concatenate(rows)[order], np.concatenate(columns)[order]
        self._starts = np.searchsorted(self._rows, np.arange(counts[0] + 3))
        self._links, self._runs = np.split(np.argsort(order), [len(tails)])
        self._costs, self._flows = np.zeros((2, len(order)), dtype=np.int64)
        self._supplies, self._demands = (np.ones(count + 2, dtype=np.int64) for count in counts)
        self._prices, self._scale = np.zeros_like(self._demands), _UNIT / unit
        self.work = 0

    def set_depot(self, pull_in: Floats, pull_out: Floats, least_links: int) -> None:
        """What it costs to end a day and to start one, and the links that the limit asks for."""
        runs = self._scaled(np.concatenate([pull_in, pull_out, [0]]), _BARRED)
        self._costs[self._runs] = np.append(runs, runs + _PROHIBITIVE)
        self._costs[self._runs[-1]] = 0
        self._supplies[-2:] = len(pull_out) - least_links, least_links
        self._demands[-2:] = len(pull_in) - least_links, least_links

    def solve(self, costs: Floats) -> Ints:
        """The rows of the cheapest links. An infinite cost bars one."""
        self._costs[self._links] = self._scaled(costs, 4 * _BARRED)  # worse than two barred runs
        self._prices -= self._prices[-2]
        self.work += transport(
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

    def _scaled(self, costs: Floats, barred: int) -> Ints:
        scaled = np.minimum(costs * self._scale, _DEAREST)
        return np.where(costs == np.inf, barred, scaled).astype(np.int64)
