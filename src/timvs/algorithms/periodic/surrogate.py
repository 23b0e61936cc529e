"""Arcs whose cost stands in for journey time, which is too slow to compute for each move.

Passengers are held to the ways that they took in recent timetables, which gives each activity a
weight. Those who choose among several departures wait least if these are evenly spaced. For two
lines of equal frequency their wait is exactly a sum of parabolas, one for each pair of departures,
so such pairs become arcs of negative curvature.
"""

import numpy as np

from timvs.algorithms.periodic.blocks import Blocks
from timvs.algorithms.periodic.contraction import Contraction
from timvs.algorithms.periodic.journeys import PeriodicRouter
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.kernels.periodic.graph import ARC, Records
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.support.arrays import Floats, Ints


class JourneySurrogate:
    def __init__(
        self, instance: PeriodicInstance, contraction: Contraction, blocks: Blocks
    ) -> None:
        self.router = PeriodicRouter(instance)
        self._contraction, self._blocks, self._instance = contraction, blocks, instance
        pesp, period = contraction.pesp, instance.period
        # The copies of a change share its passengers, for the times decide which one they take.
        self._bundle = np.unique(pesp.tail * pesp.event_count + pesp.head, return_inverse=True)[1]

        first, second = self.router.departure_pairs()
        tail, head = contraction.event[first], contraction.event[second]
        lower, is_turned = contraction.lower(first, second, 0), tail > head
        keys = np.minimum(tail, head), np.maximum(tail, head), np.where(is_turned, -lower, lower)
        pairs, pair = np.unique(
            np.column_stack(keys) % [2**62, 2**62, period], axis=0, return_inverse=True
        )
        self._pair, self._pairs = pair.ravel(), blocks.arcs_between(*pairs.T)
        self._flows, self._sharing = np.zeros(len(pesp.tail)), np.zeros(len(pairs))
        self._scale = 0.0

    def measure(self, times: Ints) -> float | None:
        """Return the journey time of a timetable, and learn from its passengers' ways."""
        routes, instance = self.router.route(times), self._instance
        if not routes.seconds:
            return routes.seconds
        memory = PERIODIC_TUNING.flow_memory if self._scale else 0.0
        flows = np.pad(routes.flows, (0, len(self._contraction.activity) - len(routes.flows)))
        sharing = np.bincount(self._pair, routes.sharing, len(self._pairs))
        self._flows += (1 - memory) * (self._contraction.weights(flows) - self._flows)
        self._sharing += (1 - memory) * (sharing - self._sharing)
        if not self._scale:
            total = routes.served * routes.seconds / instance.seconds_per_unit
            self._scale = (instance.network.travel_time(times) or total) / total
        return routes.seconds

    def arcs(self, weight: float) -> Records:
        """The contracted problem's activities and further arcs, for travel time + weight × journey
        time, where the two are scaled to be equal in the first timetable that was measured.
        """
        arcs = np.concatenate([self._blocks.arcs, self._spacing_arcs(weight)], dtype=ARC)
        arcs["weight"][: len(self._flows)] += self._weights(weight)
        return arcs

    def _weights(self, weight: float) -> Floats:
        is_ride = self._contraction.pesp.in_vehicle
        bundled = np.bincount(self._bundle, self._flows * ~is_ride)
        changes = (_heaviest(bundled) / np.bincount(self._bundle))[self._bundle]
        weight *= PERIODIC_TUNING.flow_discount
        return weight * self._scale * np.where(is_ride, self._flows, changes)

    def _spacing_arcs(self, weight: float) -> Records:
        sharing = _heaviest(self._sharing * (self._pairs["tail"] != self._pairs["head"]))
        arcs = self._pairs[sharing > 0]
        arcs["curvature"] = -2 * weight * self._scale * sharing[sharing > 0] / self._instance.period
        return arcs


def _heaviest(weights: Floats) -> Floats:
    if not weights.any():
        return weights
    ascending = np.sort(weights)
    sums = ascending.cumsum()
    return weights * (
        weights >= ascending[sums.searchsorted((1 - PERIODIC_TUNING.covered_flow) * sums[-1])]
    )
