"""The schedule step as a minimum-cost flow.

A vehicle leaves each trip's end and reaches each trip's start, over links or through the depot.
A second arc through the depot takes the vehicles beyond the limit, at a prohibitive cost.
"""

from dataclasses import replace

import numpy as np

from timvs.kernels.flow import Flow
from timvs.problem.fleets import Fleet
from timvs.support.arrays import Floats, Ints

_PROHIBITIVE = 2**52


class VehicleFlow:
    """Of `count` trips, node t is the end of trip t, and node count + t its start. Further
    nodes may lie between them. No arc costs less than nothing, and an infinite cost bars one.
    """

    def __init__(self, count: int, node_count: int, tails: Ints, heads: Ints) -> None:
        ends, starts, depot = np.arange(count), count + np.arange(count), np.full(count, node_count)
        self._count, self._node_count, self._arc_count = count, node_count, len(tails)
        self._flow = Flow(
            node_count + 2,
            np.concatenate([tails, ends, depot + 1, [node_count] * 2]),
            np.concatenate([heads, depot, starts, [node_count + 1] * 2]),
        )
        self._size = (-1, -1)
        self.scale = 1.0

    def solve(self, costs: Floats, fleet: Fleet, dearest: float = 0) -> Ints:
        """The vehicles on each arc. The duals also hold for further arcs up to `dearest`."""
        self._set_size(fleet.least, min(fleet.limit, self._count))
        costs = np.concatenate([costs, fleet.pull_in, fleet.pull_out, [fleet.vehicle_cost] * 2])
        dearest = costs.max(initial=max(dearest, 1e-100), where=np.isfinite(costs))
        self.scale = 2.0 ** np.floor(np.log2(_PROHIBITIVE / (8 * self._count * dearest)))
        scaled = np.minimum(costs * self.scale, 2 * _PROHIBITIVE).round().astype(np.int64)
        scaled[-1] += _PROHIBITIVE
        self._flow.set_costs(scaled)
        self._flow.solve()
        return self._flow.flows()[: self._arc_count]

    def potentials(self) -> Floats:
        """The last solve's duals: a further arc helps if it costs less than head's − tail's."""
        return self._flow.potentials()[: self._node_count] / self.scale

    @property
    def resolution(self) -> float:
        """Costs that differ by less than this may have been taken for equal."""
        return 4 / self.scale

    def _set_size(self, least: int, most: int) -> None:
        if self._size != (least, most):
            self._size, count = (least, most), self._count
            inner = np.zeros(self._node_count - 2 * count, dtype=np.int64)
            supplies = np.concatenate([np.repeat([1, -1], count), inner, [-least, least]])
            capacities = np.full(self._arc_count + 2 * count + 2, count + 1)
            capacities[-2] = most - least
            self._flow.set_amounts(supplies, capacities)


class FlowMatcher:
    """An arc for each link of a list."""

    def __init__(self, count: int, tails: Ints, heads: Ints) -> None:
        self._count, self._flow = count, VehicleFlow(count, 2 * count, tails, count + heads)
        self._offset = 0.0

    def solve(self, costs: Floats, fleet: Fleet, dearest: float = 0) -> Ints:
        # Each trip's start is reached once, so an offset on all ways there changes nothing.
        self._offset = -costs.min(initial=0)
        if self._offset:
            costs = costs + self._offset
            fleet = replace(fleet, pull_out=fleet.pull_out + self._offset)
        return np.flatnonzero(self._flow.solve(costs, fleet, dearest))

    def worth(self) -> tuple[Floats, Floats]:
        """The last solve's duals: a further link helps if it costs less than tail's + head's."""
        potentials = self._flow.potentials()
        return -potentials[: self._count], potentials[self._count :] - self._offset

    @property
    def resolution(self) -> float:
        return self._flow.resolution
