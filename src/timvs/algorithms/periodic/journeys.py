"""Journey time in a periodic timetable, and its surrogate for the annealing."""

from typing import NamedTuple

import numpy as np

from timvs.algorithms.periodic.blocks import Blocks
from timvs.algorithms.periodic.contraction import Contraction
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.kernels.periodic.graph import ARC, Records
from timvs.kernels.periodic.routing import Transit, route
from timvs.problem.periodic.demand import Demand
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.trips import on_board
from timvs.support.arrays import Floats, Ints, positions, ranges


class PassengerRoutes(NamedTuple):
    """`seconds` is the journey time, or None if nobody is served. `flows` has the passengers of
    each activity, and `sharing` a measure of those who choose between each pair of departures.
    """

    seconds: float | None
    served: float
    flows: Floats
    sharing: Floats


class PeriodicRouter:
    """Passengers set out evenly over the period, and each takes the way that arrives first."""

    def __init__(self, instance: PeriodicInstance) -> None:
        self._instance, network = instance, instance.network
        events, activities = network.events, network.activities
        is_change = np.equal(activities.kinds, "change")
        rows = np.flatnonzero(on_board(activities) | is_change)
        self._rows = rows = rows[np.argsort(activities.head[rows], kind="stable")]
        self._penalties = instance.change_penalty * is_change[rows]

        stops, stop_of = np.unique(events.stop, return_inverse=True)
        by_stop = np.argsort(stop_of, kind="stable")
        arrivals = by_stop[~events.is_departure[by_stop]]
        departures = by_stop[events.is_departure[by_stop]]
        self._stop_of_departure = stop_of[departures]
        first_departure = _starts(self._stop_of_departure, len(stops))

        demand = instance.demand or Demand.none()
        origin, destination = positions(stops, demand.origin), positions(stops, demand.destination)
        pairs = np.flatnonzero((origin >= 0) & (destination >= 0))
        pairs = pairs[np.argsort(destination[pairs], kind="stable")]
        self._transit = Transit(
            network.period,
            first_arc=_starts(activities.head[rows], len(events)),
            tail=activities.tail[rows],
            head=activities.head[rows],
            first_arrival=_starts(stop_of[arrivals], len(stops)),
            arrivals=arrivals,
            first_departure=first_departure,
            departures=departures,
            first_pair=np.append(0, np.cumsum(np.diff(first_departure) ** 2)),
            first_origin=_starts(destination[pairs], len(stops)),
            origins=origin[pairs],
            passengers=demand.passengers[pairs],
        )

    @property
    def work(self) -> int:
        """About the nanoseconds that one routing takes."""
        destinations = np.count_nonzero(np.diff(self._transit.first_origin))
        return int(destinations) * (4 * len(self._rows) + 40 * len(self._instance.network.events))

    def departure_pairs(self) -> tuple[Ints, Ints]:
        """The two events of each entry of `sharing`."""
        first, departures = self._transit.first_departure, self._transit.departures
        starts, ends = first[self._stop_of_departure], first[self._stop_of_departure + 1]
        return np.repeat(departures, ends - starts), departures[ranges(starts, ends)]

    def route(self, times: Ints) -> PassengerRoutes:
        network, transit = self._instance.network, self._transit
        times = times % network.period
        lengths = np.maximum(network.durations(times)[self._rows] + self._penalties, 0.0)
        order = np.lexsort((times[transit.departures], self._stop_of_departure))
        places = order - transit.first_departure[self._stop_of_departure]
        loads, sharing = np.zeros(len(lengths)), np.zeros(transit.first_pair[-1])
        by_time = transit.departures[order]
        total, served = route(transit, times, lengths, by_time, places, loads, sharing)
        flows = np.zeros(len(network.activities))
        flows[self._rows] = loads
        seconds = total / served * self._instance.seconds_per_unit if served else None
        return PassengerRoutes(seconds, served, flows, sharing)


def _starts(ascending: Ints, count: int) -> Ints:
    """Where each of the values 0 to `count` begins."""
    return np.searchsorted(ascending, np.arange(count + 1))


class PeriodicSurrogate:
    """Arcs whose cost stands in for journey time, which is too slow to compute for each move.

    Passengers are held to the ways that they took in recent timetables, which gives each activity a
    weight. Those who choose among several departures wait least if these are evenly spaced. For two
    lines of equal frequency their wait is a sum of parabolas, one for each pair of departures, so
    such pairs become arcs of negative curvature.
    """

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
        bundled = np.bincount(self._bundle, self._flows * ~is_ride).astype(np.float64)
        changes = (_heaviest(bundled) / np.bincount(self._bundle))[self._bundle]
        weight *= PERIODIC_TUNING.flow_discount
        return weight * self._scale * np.where(is_ride, self._flows, changes)

    def _spacing_arcs(self, weight: float) -> Records:
        sharing = _heaviest(self._sharing * (self._pairs["tail"] != self._pairs["head"]))
        arcs = self._pairs[sharing > 0]
        arcs["curvature"] = -2 * weight * self._scale * sharing[sharing > 0] / self._instance.period
        return arcs


def _heaviest(weights: Floats) -> Floats:
    """The weights, with 0 for the many light ones that add little to the sum."""
    if not weights.any():
        return weights
    ascending = np.sort(weights)
    sums = ascending.cumsum()
    return weights * (
        weights >= ascending[sums.searchsorted((1 - PERIODIC_TUNING.covered_flow) * sums[-1])]
    )
