"""A plan as its vehicles live it: trips, empty runs, and idle time between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import Trips
from timvs.support.arrays import Ints, Rows


@dataclass(frozen=True, eq=False)
class Spans(Rows):
    """Stretches of time. Vehicles count from 0, in the order of their first departures."""

    vehicle: Ints
    start: Ints
    end: Ints

    @property
    def seconds(self) -> int:
        return int((self.end - self.start).sum())

    def under_way(self) -> tuple[Ints, Ints]:
        """The moments at which their number changes, and the number from then on."""
        moments = np.unique(np.concatenate([self.start, self.end]))
        begun, ended = (
            np.searchsorted(np.sort(times), moments, side="right")
            for times in (self.start, self.end)
        )
        return moments, begun - ended


@dataclass(frozen=True, eq=False)
class Day:
    """`trips` and `service` have a row for each trip served, vehicle by vehicle.

    A duty lasts from a vehicle's first departure to its last arrival.
    """

    figures: Figures
    times: Ints
    trips: Trips
    service: Spans
    empty_runs: Spans
    duties: Spans

    @classmethod
    def of(cls, instance: Instance, times: Ints, routes: Sequence[Ints], figures: Figures) -> Self:
        routes = sorted(routes, key=lambda route: times[instance.trips.first_event[route[0]]])
        served = np.concatenate([np.empty(0, np.int64), *routes])
        trips, vehicles = instance.trips[served], np.arange(len(routes))
        vehicle = np.repeat(vehicles, [len(route) for route in routes])
        service = Spans(vehicle, times[trips.first_event], times[trips.last_event])

        linked = np.flatnonzero(np.diff(vehicle) == 0)
        before, after = service[linked], service[linked + 1]
        drives = _driving_times(instance, served[linked], served[linked + 1])
        drives = np.clip(drives, 0, np.maximum(after.start - before.end, 0))
        empty_runs = Spans(before.vehicle, before.end, before.end + drives)[drives > 0]

        firsts, ends = (np.searchsorted(vehicle, vehicles, side) for side in ("left", "right"))
        duties = Spans(vehicles, service.start[firsts], service.end[ends - 1])
        return cls(figures, times, trips, service, empty_runs, duties)

    @property
    def idle_seconds(self) -> int:
        return self.duties.seconds - self.service.seconds - self.empty_runs.seconds


def _driving_times(instance: Instance, tails: Ints, heads: Ints) -> Ints:
    """Given links have no distance; between two stops, their lower bound stands in for it."""
    rule, trips = instance.links, instance.trips
    if isinstance(rule, DistanceLinks):
        return rule.drives(tails, heads)
    moves = trips.last_stop[tails] != trips.first_stop[heads]
    return np.where(moves, rule.between(tails, heads).lower, 0)
