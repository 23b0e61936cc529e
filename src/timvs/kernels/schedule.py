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
    def __init__(self, count: int, tails: Ints, heads: Ints) -> None:
        ends, starts, depot = np.arange(count), count + np.arange(count), np.full(count, 2 * count)
        self._count, self._link_count = count, len(tails)
        self._flow = Flow(
            2 * count + 2,
            np.concatenate([tails, ends, depot + 1, [2 * count] * 2]),
            np.concatenate([count + heads, depot, starts, [2 * count + 1] * 2]),
        )
        self._size = (-1, -1)
        self._scale = 1.0
        self._offset = 0.0

    def solve(self, costs: Floats, fleet: Fleet) -> Ints:
        self._set_size(fleet.least, min(fleet.limit, self._count))
        allowed = np.isfinite(costs)
        # Each trip's start is reached once, so an offset on all ways there changes nothing.
        self._offset = -costs.min(initial=0, where=allowed)
        others = np.concatenate(
            [fleet.pull_in, fleet.pull_out + self._offset, [fleet.vehicle_cost]]
        )
        dearest = max(costs.max(initial=0, where=allowed) + self._offset, others.max(), 1e-100)
        self._scale = 2.0 ** np.floor(np.log2(_PROHIBITIVE / (8 * self._count * dearest)))
        links = np.where(allowed, (costs + self._offset) * self._scale, 2 * _PROHIBITIVE)
        scaled = np.concatenate([links, others * self._scale, [0]]).round().astype(np.int64)
        scaled[-1] = scaled[-2] + _PROHIBITIVE
        self._flow.set_costs(scaled)
        self._flow.solve()
        return np.flatnonzero(self._flow.flows()[: self._link_count])

    def worth(self) -> tuple[Floats, Floats]:
        """The last solve's duals: a further link helps if it costs less than tail's + head's."""
        potentials, count = self._flow.potentials(), self._count
        return (
            -potentials[:count] / self._scale,
            potentials[count : 2 * count] / self._scale - self._offset,
        )

    @property
    def resolution(self) -> float:
        """Costs that differ by less than this may have been taken for equal."""
        return 4 / self._scale

    def _set_size(self, least: int, most: int) -> None:
        if self._size != (least, most):
            self._size, count = (least, most), self._count
            supplies = np.concatenate([np.full(count, 1), np.full(count, -1), [-least, least]])
            capacities = np.full(self._link_count + 2 * count + 2, count + 1)
            capacities[-2] = most - least
            self._flow.set_amounts(supplies, capacities)
