"""The Lagrangian relaxation of "each trip is served once": a trip pays a price to each vehicle
that serves it, and vehicles take shortest paths. Any prices give a valid bound.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.fleets.layers import Layers
from timvs.kernels.paths import shorten
from timvs.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pricing:
    """`lengths` are the arcs' costs less the prices; `ahead` and `behind` the nodes' distances
    from their source and to their sink.
    """

    layers: Layers
    prices: Floats
    lengths: Floats
    ahead: Floats
    behind: Floats

    @classmethod
    def of(cls, layers: Layers, prices: Floats) -> Self:
        arcs, count = layers.arcs, layers.fleet_count
        lengths = arcs.cost - np.append(prices, 0)[layers.nodes.trip][arcs.head]
        ahead, behind = np.full((2, len(layers.nodes)), np.inf)
        ahead[:count] = behind[-count:] = 0
        shorten(arcs.tail, arcs.head, lengths, ahead, behind)
        return cls(layers, prices, lengths, ahead, behind)

    @property
    def shortest(self) -> Floats:
        """The length of each fleet's shortest path."""
        return self.behind[: self.layers.fleet_count]

    @property
    def is_feasible(self) -> bool:
        """Whether there are paths for the least number of vehicles, and through each trip."""
        enough = self.layers.limits[np.isfinite(self.shortest)].sum() >= self.layers.least
        return bool(enough) and self.layers.least <= self.layers.most and self.covering < np.inf

    @property
    def bound(self) -> float:
        """No schedule costs less."""
        if not self.is_feasible:
            return np.inf
        return float(self.prices.sum() + self._vehicles[0].sum())

    @cached_property
    def surplus(self) -> Floats:
        """For each arc: a schedule that uses it costs at least this much more than the bound."""
        arcs = self.layers.arcs
        return self._above_floor[arcs.tail] + self.lengths + self.behind[arcs.head]

    @cached_property
    def covering(self) -> float:
        """The surplus up to which the arcs are needed for each trip to be on some path."""
        least = np.full(self.layers.trip_count + 1, np.inf)
        np.minimum.at(least, self.layers.nodes.trip, self._above_floor + self.behind)
        return float(least[:-1].max())

    def within(self, surplus: float) -> Layers:
        """The part of the network whose arcs have no more surplus."""
        near = np.flatnonzero(self.surplus <= min(surplus, np.finfo(float).max))
        return self.layers.with_arcs(near).compact()[0]

    @cached_property
    def _above_floor(self) -> Floats:
        return self.ahead - np.minimum(self.shortest, self._vehicles[1])[self.layers.nodes.fleet]

    @cached_property
    def _vehicles(self) -> tuple[Floats, float]:
        """The lengths of the best set of vehicles, and the least that one more would replace."""
        layers = self.layers
        lengths = np.sort(np.repeat(self.shortest, layers.limits))[: layers.most]
        chosen = lengths[: max(layers.least, np.count_nonzero(lengths < 0))]
        last = float(chosen[-1]) if len(chosen) else 0.0
        return chosen, last if len(chosen) == layers.most else max(last, 0)
