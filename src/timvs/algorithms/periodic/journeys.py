"""Journey time in a periodic timetable, and where the passengers go."""

from typing import NamedTuple

import numpy as np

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
    """Wishes are spread evenly over the period, and each takes the way that arrives first."""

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
            *(_starts(activities.head[rows], len(events)), activities.tail[rows]),
            *(activities.head[rows], _starts(stop_of[arrivals], len(stops)), arrivals),
            *(first_departure, departures, np.append(0, np.cumsum(np.diff(first_departure) ** 2))),
            *(_starts(destination[pairs], len(stops)), origin[pairs], demand.passengers[pairs]),
        )

    @property
    def work(self) -> int:
        """About the nanoseconds that one routing takes."""
        destinations = np.count_nonzero(np.diff(self._transit.first_origin))
        return int(destinations) * (3 * len(self._rows) + 70 * len(self._instance.network.events))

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
