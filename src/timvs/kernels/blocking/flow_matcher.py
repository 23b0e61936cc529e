"""The schedule step as a minimum-cost flow.

A vehicle leaves each trip's end and reaches each trip's start, over a link or through the depot.
A second arc through the depot takes the vehicles beyond the limit, at a prohibitive cost.
"""

import numpy as np

from timvs.kernels.flow import Flow
from timvs.problem.fleets import Fleet
from timvs.support.arrays import Floats, Ints

_PROHIBITIVE = 2**52


class FlowMatcher:
    """A `Matcher` on fixed links, by the network simplex method from the last basis.

    Of `count` trips, node t is the end of trip t, and node count + t its start.
    """

    def __init__(self, count: int, tails: Ints, heads: Ints) -> None:
        ends, starts, depot = np.arange(count), count + np.arange(count), np.full(count, 2 * count)
        self._count, self._link_count = count, len(tails)
        self._flow = Flow(
            2 * count + 2,
            np.concatenate([tails, ends, depot + 1, [2 * count] * 2]),
            np.concatenate([count + heads, depot, starts, [2 * count + 1] * 2]),
        )
        self._size, self._scale, self._offset = (-1, -1), 1.0, 0.0

    def solve(self, costs: Floats, fleet: Fleet, dearest: float = 0) -> Ints:
        """An infinite cost bars a link. The duals also hold for further links up to `dearest`."""
        self._set_size(fleet.least, min(fleet.limit, self._count))
        # Each trip's start is reached once, so an offset on all ways there changes nothing.
        self._offset = -costs.min(initial=0)
        runs = fleet.pull_in, fleet.pull_out + self._offset, [fleet.vehicle_cost] * 2
        costs = np.concatenate([costs + self._offset, *runs])
        dearest = costs.max(initial=max(dearest, 1e-100), where=np.isfinite(costs))
        self._scale = 2.0 ** np.floor(np.log2(_PROHIBITIVE / (8 * self._count * dearest)))
        scaled = np.minimum(costs * self._scale, 2 * _PROHIBITIVE).round().astype(np.int64)
        scaled[-1] += _PROHIBITIVE
        self._flow.set_costs(scaled)
        self._flow.solve()
        return np.flatnonzero(self._flow.flows()[: self._link_count])

    def duals(self) -> tuple[Floats, Floats]:
        """The last solve's duals: a further link helps if it costs less than tail's + head's."""
        potentials = self._flow.potentials()[: 2 * self._count] / self._scale
        return -potentials[: self._count], potentials[self._count :] - self._offset

    @property
    def resolution(self) -> float:
        """Costs that differ by less than this may have been taken for equal."""
        return 4 / self._scale

    def _set_size(self, least: int, most: int) -> None:
        if self._size != (least, most):
            self._size, count = (least, most), self._count
            supplies = np.append(np.repeat([1, -1], count), [-least, least])
            capacities = np.full(self._link_count + 2 * count + 2, count + 1)
            capacities[-2] = most - least
            self._flow.set_amounts(supplies, capacities)
